//! The places where the paper must not be followed to the letter, each with the check that fails.

use super::concrete::{Machine, in_models};
use super::laws::{closes, framing, reads};
use super::quantale::below;
use super::{Tally, given};

/// A claim as the paper prints it, which has a countermodel.
pub struct Misprint {
    pub printed: &'static str,
    pub right: &'static str,
    pub check: fn() -> Tally,
}

pub const MISPRINTS: &[Misprint] = &[
    Misprint {
        printed: "[P, Q] ⊑ [P', Q'] if P' |- P and Q |- Q'", right: "P |- P' and Q' |- Q", check: consequence
    },
    Misprint {
        printed: "[P, Q] ⊑ C; [P', Q] for an assignment C of e to x, if P' |- P[e/x]",
        right: "P |- P'[e/x]",
        check: leading,
    },
    Misprint {
        printed: "whatever C meets [P', Q'] meets [P' ** R, Q' ** R]",
        right: "C may not assign a variable of R",
        check: || framing(|_, _, _| true),
    },
    Misprint {
        printed: "[P, Q] is the supremum of the F with {P} F {Q}, and each F below it meets the specification",
        right: "it is the least monotone such F, and each F above it does",
        check: supremum,
    },
    Misprint {
        printed: "the conditional [b]; F + [!b]; G takes P to Q only if {P && b} F {Q}",
        right: "with weakest preconditions, choice is the meet",
        check: join_as_choice,
    },
    Misprint { printed: "F ⊑ [1, 0], where 1 is the unit, emp", right: "1 is true here", check: unit_as_top },
    Misprint {
        printed: "{P} while Q do F od {!b && P} if {P && Q} F {P}",
        right: "the guard is b throughout",
        check: mixed_letters,
    },
    Misprint {
        printed: "[P, Q] ⊑ C for a lookup C of e, as for an assignment: if P |- Q[@e/x]",
        right: "a lookup faults outside the heap, so P must own the cell",
        check: lookup_as_assignment,
    },
];

fn consequence() -> Tally {
    in_models(2, |m| {
        m.for_all(["P", "Q", "P'", "Q'"], |[p, q, r, s]| {
            given(below(r, p) && below(q, s), || m.spec(p, q).is_refined_by(&m.spec(r, s)))
        })
    })
}

fn leading() -> Tally {
    let machine = Machine::narrow();
    let m = &machine.assertions;
    let check = |e| {
        let c = machine.assign(e);
        c.named_in(m.for_all(["P", "P'", "Q"], |[p, r, q]| {
            given(below(r, machine.substituted(p, e)), || m.spec(p, q).is_refined_by(&c.meaning.then(&m.spec(r, q))))
        }))
    };
    machine.expressions().map(check).sum()
}

fn supremum() -> Tally {
    in_models(2, |m| {
        let all = m.monotone();
        m.for_programs("F", |f| {
            m.for_all(["P", "Q"], |[p, q]| {
                let meeting = all.iter().filter(|g| g.takes(p, q));
                given(f.is_refined_by(&meeting.fold(m.transformer(|_| 0), |sum, g| sum.join(g))), || f.takes(p, q))
            })
        })
    })
}

fn join_as_choice() -> Tally {
    in_models(2, |m| {
        m.for_programs("each of F and G", |f| {
            m.for_all(["P", "b", "Q"], |[p, b, q]| {
                let printed = m.assume(b).then(f).join(&m.assume(m.not(b)).then(f));
                given(printed.takes(p, q), || f.takes(p & b, q))
            })
        })
    })
}

fn unit_as_top() -> Tally {
    in_models(2, |m| m.for_programs("F", |f| m.for_all([], |[]| Some(f.is_refined_by(&m.spec(m.unit, 0))))))
}

fn mixed_letters() -> Tally {
    in_models(2, |m| {
        m.for_programs("F", |f| {
            m.for_all(["P", "Q", "b"], |[p, q, b]| given(f.takes(p & q, p), || m.partial_loop(q, f).takes(p, p & !b)))
        })
    })
}

/// Outside the heap, `@e` is read as 0.
fn lookup_as_assignment() -> Tally {
    let machine = Machine::narrow();
    let check = |e| {
        closes(&machine, machine.lookup(e), |m, q| {
            let outside = m.not(m.times(machine.allocated(e), m.top()));
            reads(&machine, e, q) | outside & machine.substituted(q, Machine::constant(0))
        })
    };
    machine.expressions().map(check).sum()
}
