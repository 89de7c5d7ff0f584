//! The laws of the calculus, each with its check against the semantics.

use super::concrete::{Command, Expression, Machine, in_models};
use super::quantale::{Quantale, Set, below};
use super::{Tally, given};

/// A law of refinement.
pub struct Law {
    /// What `help` and the tree of a derivation call it.
    pub name: &'static str,
    pub statement: &'static str,
    /// Empty if there is none.
    pub condition: &'static str,
    /// The step that applies it.
    pub step: &'static str,
    pub check: fn() -> Tally,
}

const fn law(
    name: &'static str,
    statement: &'static str,
    condition: &'static str,
    step: &'static str,
    check: fn() -> Tally,
) -> Law {
    Law { name, statement, condition, step, check }
}

pub const LAWS: &[Law] = &[
    law("skip", "w : [P, Q] ⊑ skip", "P |- Q", "skip", skip),
    law("assign", "w : [P, Q] ⊑ x := e", "x is in w, e is defined in P, and P |- Q[e/x]", "assign x := e", assign),
    law("lookup", "w : [P, Q] ⊑ x := @e", "x is in w, and P |- exists v. e ~> v && Q[v/x]", "assign x := @e", lookup),
    law("mutate", "w : [P, Q] ⊑ @e := v", "P |- e |-> _ ** (e |-> v -* Q)", "mutate @e := v", mutate),
    law(
        "cons",
        "w : [P, Q] ⊑ x := cons(e, …)",
        "x is in w, and P |- forall a. a |-> [e, …] -* Q[a/x]",
        "assign x := cons(e, …)",
        cons,
    ),
    law("dispose", "w : [P, Q] ⊑ dispose e", "P |- e |-> _ ** Q", "dispose e", dispose),
    law(
        "alloc",
        "w : [P, Q] ⊑ x := alloc(n)",
        "x is in w, P |- n >= 0, and P |- forall a A. (array(a, A) && len(A) = n) -* Q[a/x]",
        "assign x := alloc(n)",
        alloc,
    ),
    law("free", "w : [P, Q] ⊑ dispose e, n", "P |- (exists A. array(e, A) && len(A) = n) ** Q", "dispose e, n", free),
    law(
        "pick",
        "w : [P, Q] ⊑ x :in S",
        "x is in w, and P |- size(S) > 0 && (forall v. v in S ==> Q[v/x])",
        "assign x :in S",
        pick,
    ),
    law("assert", "w : [P, Q] ⊑ assert R", "P |- R && Q", "leading assert R", assertion),
    law(
        "call",
        "w : [P, Q] ⊑ call p(…)",
        "p meets v : [Pre, Post], v is in w, and P |- Pre ** (forall v. Post -* Q)",
        "call p(…)",
        call,
    ),
    law("pre", "w : [P, Q] ⊑ w : [P', Q]", "P |- P'", "pre P'", pre),
    law("post", "w : [P, Q] ⊑ w : [P, Q']", "Q' |- Q", "post Q'", post),
    law("seq", "w : [P, Q] ⊑ w : [P, M]; w : [M, Q]", "", "seq M", seq),
    law("leading", "w : [P, Q] ⊑ C; w : [P', Q]", "w : [P, P'] ⊑ C", "leading C to P'", leading),
    law("following", "w : [P, Q] ⊑ w : [P, Q']; C", "w : [Q', Q] ⊑ C", "following C from Q'", following),
    law(
        "if",
        "w : [P, Q] ⊑ if b then w : [P && b, Q] else w : [P && !b, Q] fi",
        "b is defined in P",
        "if b",
        conditional,
    ),
    law(
        "alternation",
        "w : [P, Q] ⊑ a choice of w : [P && g, Q] for each guard g",
        "the guards are defined in P, and P |- g1 || g2 || …",
        "if g1 | g2 | …",
        alternation,
    ),
    law(
        "while",
        "w : [P, Q] ⊑ while b do w : [I && b, I] od",
        "P |- I, I && !b |- Q, and b is defined in I",
        "while b inv I",
        iteration,
    ),
    law(
        "variant",
        "w : [P, Q] ⊑ while b do w : [I && b && E = V, I && E < V] od",
        "P |- I, I && !b |- Q, I && b |- E >= 0, and V is new; the loop then ends",
        "while b inv I variant E",
        variant,
    ),
    law(
        "frame",
        "w : [P, Q] ⊑ v : [P', Q']",
        "P |- P' ** R, Q' ** R |- Q, and v is w less the variables of R",
        "frame R",
        frame,
    ),
    law("var", "w : [P, Q] ⊑ var x in w, x : [P, Q] end", "x is new", "var x", var),
    law(
        "keep",
        "w : [P, Q] ⊑ w : [P && K, Q && K]",
        "K is pure and P |- K; each goal below has K on both sides too",
        "keep K",
        keep,
    ),
    law("contract", "w, x : [P, Q] ⊑ w : [P, Q]", "", "contract x", contract),
    law("open", "w : [exists x. P, Q] ⊑ w : [P, Q]", "x is a new logical constant", "open", open),
];

fn skip() -> Tally {
    in_models(6, |m| m.for_all(["P", "Q"], |[p, q]| given(below(p, q), || m.spec(p, q).is_refined_by(&m.skip()))))
}

fn pre() -> Tally {
    in_models(4, |m| {
        m.for_all(["P", "Q", "P'"], |[p, q, r]| given(below(p, r), || m.spec(p, q).is_refined_by(&m.spec(r, q))))
    })
}

fn post() -> Tally {
    in_models(4, |m| {
        m.for_all(["P", "Q", "Q'"], |[p, q, r]| given(below(r, q), || m.spec(p, q).is_refined_by(&m.spec(p, r))))
    })
}

fn seq() -> Tally {
    in_models(4, |m| {
        m.for_all(["P", "M", "Q"], |[p, r, q]| Some(m.spec(p, q).is_refined_by(&m.spec(p, r).then(&m.spec(r, q)))))
    })
}

/// Tries `claim` on every expression of both machines.
fn for_expressions(claim: impl Fn(&Machine, Expression) -> Tally) -> Tally {
    [Machine::narrow(), Machine::wide()]
        .iter()
        .flat_map(|machine| machine.expressions().map(|e| claim(machine, e)))
        .sum()
}

/// Tries `claim` on every expression that a cell can hold.
fn for_contents(claim: impl Fn(&Machine, Expression) -> Tally) -> Tally {
    [Machine::narrow(), Machine::wide()].iter().flat_map(|machine| machine.storable().map(|v| claim(machine, v))).sum()
}

/// That `[P, Q] ⊑ command` whenever P entails `needed(Q)`.
pub fn closes(machine: &Machine, command: Command, needed: impl Fn(&Quantale, Set) -> Set) -> Tally {
    let m = &machine.assertions;
    let needed = m.transformer(|q| needed(m, q));
    command.named_in(
        m.for_all(["P", "Q"], |[p, q]| given(needed.takes(p, q), || m.spec(p, q).is_refined_by(&command.meaning))),
    )
}

fn assign() -> Tally {
    for_expressions(|machine, e| closes(machine, machine.assign(e), |_, q| machine.substituted(q, e)))
}

/// `exists v. e ~> v && q[v/x]`.
pub fn reads(machine: &Machine, e: Expression, q: Set) -> Set {
    let m = &machine.assertions;
    let with = |v| m.times(machine.points_to(e, v), m.top()) & machine.substituted(q, v);
    machine.values().map(Machine::constant).into_iter().fold(0, |any, v| any | with(v))
}

fn lookup() -> Tally {
    for_expressions(|machine, e| closes(machine, machine.lookup(e), |_, q| reads(machine, e, q)))
}

fn mutate() -> Tally {
    for_contents(|machine, v| {
        let check = |e| {
            closes(machine, machine.mutate(e, v), |m, q| {
                m.times(machine.allocated(e), m.wand(machine.points_to(e, v), q))
            })
        };
        machine.expressions().map(check).sum()
    })
}

fn cons() -> Tally {
    for_contents(|machine, e| {
        closes(machine, machine.cons(e), |m, q| {
            let at = |a| m.wand(machine.points_to(a, e), machine.substituted(q, a));
            machine.values().map(Machine::constant).into_iter().fold(m.top(), |all, a| all & at(a))
        })
    })
}

fn dispose() -> Tally {
    for_expressions(|machine, e| closes(machine, machine.dispose(e), |m, q| m.times(machine.allocated(e), q)))
}

fn alloc() -> Tally {
    for_expressions(|machine, n| {
        closes(machine, machine.alloc(n), |m, q| {
            let at = |a| m.wand(machine.block(a, n), machine.substituted(q, a));
            machine.values().map(Machine::constant).into_iter().fold(m.top(), |all, a| all & at(a))
        })
    })
}

fn free() -> Tally {
    for_expressions(|machine, e| {
        let check = |n| closes(machine, machine.free(e, n), |m, q| m.times(machine.block(e, n), q));
        machine.expressions().map(check).sum()
    })
}

/// The set has one member or two.
fn pick() -> Tally {
    for_expressions(|machine, e| {
        let check =
            |f| closes(machine, machine.pick([e, f]), |_, q| machine.substituted(q, e) & machine.substituted(q, f));
        machine.expressions().map(check).sum()
    })
}

fn assertion() -> Tally {
    in_models(4, |m| {
        m.for_all(["P", "Q", "R"], |[p, q, r]| {
            let asserts = m.lifted(|state| below(1 << state, r).then_some(1 << state));
            given(below(p, r & q), || m.spec(p, q).is_refined_by(&asserts))
        })
    })
}

/// With a goal split in two, so that K is handed on.
fn keep() -> Tally {
    in_models(4, |m| {
        m.for_all(["P", "M", "Q", "K"], |[p, r, q, k]| {
            given(below(p, k), || m.spec(p, q).is_refined_by(&m.spec(p & k, r & k).then(&m.spec(r & k, q & k))))
        })
    })
}

/// Tries `claim` on every command of the narrow machine.
pub fn for_commands(claim: impl Fn(&Machine, &Quantale, &Command) -> Tally) -> Tally {
    let machine = Machine::narrow();
    machine.for_commands(|command| claim(&machine, &machine.assertions, command))
}

/// Each command stands for the body of a procedure. Its weakest precondition is the best that a contract can state.
fn call() -> Tally {
    for_commands(|machine, m, body| {
        m.for_all(["Post", "Q"], |[post, q]| {
            let onward = m.wand(post, q);
            let for_every_x = machine
                .values()
                .iter()
                .fold(m.top(), |all, x| all & machine.substituted(onward, Machine::constant(*x)));
            let p = m.times(body.meaning.of(post), if body.assigns { for_every_x } else { onward });
            Some(m.spec(p, q).is_refined_by(&body.meaning))
        })
    })
}

fn leading() -> Tally {
    for_commands(|_, m, c| {
        m.for_all(["P", "P'", "Q"], |[p, r, q]| {
            given(c.meaning.takes(p, r), || m.spec(p, q).is_refined_by(&c.meaning.then(&m.spec(r, q))))
        })
    })
}

fn following() -> Tally {
    for_commands(|_, m, c| {
        m.for_all(["P", "Q'", "Q"], |[p, r, q]| {
            given(c.meaning.takes(r, q), || m.spec(p, q).is_refined_by(&m.spec(p, r).then(&c.meaning)))
        })
    })
}

fn conditional() -> Tally {
    in_models(4, |m| {
        m.for_all(["P", "Q", "b"], |[p, q, b]| {
            Some(m.spec(p, q).is_refined_by(&m.conditional(b, &m.spec(p & b, q), &m.spec(p & !b, q))))
        })
    })
}

fn alternation() -> Tally {
    in_models(4, |m| {
        m.for_all(["P", "Q", "g1", "g2"], |[p, q, g, h]| {
            given(below(p, g | h), || {
                m.spec(p, q).is_refined_by(&m.alternation(&[(g, &m.spec(p & g, q)), (h, &m.spec(p & h, q))]))
            })
        })
    })
}

fn iteration() -> Tally {
    in_models(4, |m| {
        m.for_all(["P", "Q", "I", "b"], |[p, q, i, b]| {
            given(below(p, i) && below(i & !b, q), || m.spec(p, q).is_refined_by(&m.partial_loop(b, &m.spec(i & b, i))))
        })
    })
}

/// The variant is two bits, and the body meets its specification for every value of V.
fn variant() -> Tally {
    in_models(4, |m| {
        m.for_all(["I", "b", "E >= 2", "E mod 2 = 1"], |[i, b, high, low]| {
            let value = |state: usize| 2 * (high >> state & 1) + (low >> state & 1);
            let body = |v| m.spec(i & b & m.such_that(|s| value(s) == v), i & m.such_that(|s| value(s) < v));
            let body = (1..4).fold(body(0), |all, v| all.join(&body(v)));
            Some(m.spec(i, i & !b).is_refined_by(&m.total_loop(b, &body)))
        })
    })
}

/// That whatever command meets `[P', Q']` meets `[P' ** R, Q' ** R]`, if `allows` the two together.
pub fn framing(allows: fn(&Machine, &Command, Set) -> bool) -> Tally {
    for_commands(|machine, m, c| {
        let allowed: Vec<bool> = m.elements().map(|r| allows(machine, c, r)).collect();
        m.for_all(["R", "P'", "Q'"], |[r, p, q]| {
            given(allowed[r] && c.meaning.takes(p, q), || c.meaning.takes(m.times(p, r), m.times(q, r)))
        })
    })
}

fn frame() -> Tally {
    framing(|machine, command, r| !(command.assigns && machine.mentions_x(r)))
}

/// Outside the block nothing mentions x, and inside it x starts with any value.
fn var() -> Tally {
    let machine = Machine::narrow();
    let m = &machine.assertions;
    let [first, second] = machine.values().map(|value| machine.assign(Machine::constant(value)).meaning);
    let declare = first.meet(&second);
    m.for_all(["P", "Q"], |[p, q]| {
        given(!machine.mentions_x(p) && !machine.mentions_x(q), || {
            let (outer, block) = (machine.spec_fixing_x(p, q), declare.then(&m.spec(p, q)));
            m.elements()
                .filter(|wanted| !machine.mentions_x(*wanted))
                .all(|wanted| below(declare.of(outer.of(wanted)), block.of(wanted)))
        })
    })
}

fn contract() -> Tally {
    let machine = Machine::narrow();
    let m = &machine.assertions;
    m.for_all(["P", "Q"], |[p, q]| Some(m.spec(p, q).is_refined_by(&machine.spec_fixing_x(p, q))))
}

/// The constant has two values, and the code meets its specification for both.
fn open() -> Tally {
    in_models(4, |m| {
        m.for_all(["P[0/x]", "P[1/x]", "Q"], |[p, r, q]| {
            Some(m.spec(p | r, q).is_refined_by(&m.spec(p, q).join(&m.spec(r, q))))
        })
    })
}
