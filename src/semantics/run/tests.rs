//! Tests of the interpreter. A wrong program is made by editing a derived one, since the kernel derives none.

use super::{Annotation, End, Options, Run, run, start};
use crate::budget::Interrupt;
use crate::logic::{Definitions, Term};
use crate::program::{Command, Procedure, Program};
use crate::semantics::{Failure, Found, Store};
use crate::session::Checked;
use crate::testing::Fixture;

const REVERSE: &str = "
    spec turn i, j, k : [list(i, L), list(j, rev(L))]
    hoare j := 0;
      while i != 0 inv exists A B. list(i, A) ** list(j, B) && rev(L) = rev(A) ++ B variant len(A)
      do k := @(i + 1); @(i + 1) := j; j := i; i := k od
    qed";

const COUNT: &str = "
    spec nodes(p) n : [list(p, L), list(p, L) && n = len(L)] variant L
    var q
    hoare if p = 0 then n := 0 else q := @(p + 1); call nodes(q, n); n := n + 1 fi
    qed";

struct Derived {
    theory: Definitions,
    procedures: Vec<Procedure>,
}

impl Derived {
    fn new(script: &str) -> Derived {
        let checked = Checked::text(script);
        assert!(checked.failures.is_empty(), "{:?}", checked.failures);
        let procedures = checked.session.procedures();
        Derived { theory: Definitions::clone(&checked.session.vocabulary().theory), procedures }
    }

    /// With the `place`-th command changed to what `edit` makes of it.
    fn edited(mut self, place: usize, edit: impl Fn(&Command) -> Command) -> Derived {
        let (mut pending, mut seen) = (vec![&mut self.procedures[0].body], 0);
        while let Some(program) = pending.pop() {
            match program {
                Program::Basic(command) => {
                    *command = if seen == place { edit(command) } else { command.clone() };
                    seen += 1;
                }
                Program::Seq(parts) => pending.extend(parts.iter_mut().rev()),
                Program::If(_, yes, no) => pending.extend([&mut **no, yes]),
                Program::While(the_loop) => pending.push(&mut the_loop.arms[0].1),
                Program::Local(_, body) => pending.push(body),
                Program::Choose(_) | Program::Hole(..) => {}
            }
        }
        self
    }

    fn run(&self, condition: &str, options: &Options) -> Run {
        let (contract, also) = (&self.procedures[0].contract, Fixture::new("").term(condition));
        let before = start(&self.theory, contract, &Store::new(), &also, &Interrupt::default()).one().unwrap();
        run(&self.theory, &self.procedures, &contract.symbol, &before, options)
    }

    fn end(&self, condition: &str) -> End {
        self.run(condition, &Options::default()).end
    }
}

#[test]
fn the_postcondition_is_given_as_it_came_out() {
    let run = Derived::new(REVERSE).run("L = [1, 2, 3]", &Options { trace: true, ..Options::default() });
    let End::Finished(post) = &run.end else { panic!("{:?}", run.end) };
    assert_eq!(*post, Fixture::new("").term("list(j, [3, 2, 1])"));
    assert_eq!((run.checks.passed, run.checks.skipped, run.trace.len()), (4, 0, 13));
}

#[test]
fn a_long_list_is_reversed_with_few_checks_and_no_deep_recursion() {
    let run = Derived::new(REVERSE).run("len(L) = 100000 && L[0] > 0", &Options::default());
    assert!(matches!(run.end, End::Finished(_)));
    assert_eq!((run.after.heap.len(), run.steps), (200_000, 500_002));
    assert!((1..5).contains(&run.checks.passed) && run.checks.skipped > 99_000, "{:?}", run.checks);
}

#[test]
fn calls_recur_to_any_depth() {
    let run = Derived::new(COUNT).run("len(L) = 20000 && L[0] > 0", &Options::default());
    assert!(matches!(run.end, End::Finished(_)), "{:?}", run.end);
    assert!(run.checks.passed > 0);
}

#[test]
fn a_wrong_program_is_caught_where_it_goes_wrong() {
    let without = |script, place| Derived::new(script).edited(place, |_| Command::Skip).end("L = [1, 2]");
    assert!(matches!(without(REVERSE, 2), End::Broken(Annotation::Invariant(_), _)));
    assert!(matches!(without(COUNT, 3), End::Broken(Annotation::Postcondition(_), _)));
    let same_list = |call: &Command| match call.clone() {
        Command::Call { callee, args, changed, with } => {
            Command::Call { callee, args: vec![Fixture::new("").term("p"), args[1].clone()], changed, with }
        }
        other => other,
    };
    assert!(matches!(Derived::new(COUNT).edited(2, same_list).end("L = [1]"), End::Variant { .. }));
    let wild = Derived::new(REVERSE).edited(2, |_| Command::Dispose(Term::int(7)));
    assert!(matches!(wild.end("L = [1]"), End::Fault { address, .. } if address == 7.into()));
    let undefined = Derived::new(REVERSE).edited(2, |_| Command::Dispose(Fixture::new("").term("i div j")));
    assert!(matches!(undefined.end("L = [1]"), End::Undefined(_)));
}

#[test]
fn a_leak_breaks_the_postcondition() {
    let leaky = Derived::new("spec free(p) : [p |-> _, emp]\ndispose p\nqed").edited(0, |_| Command::Skip);
    assert!(matches!(leaky.end("true"), End::Broken(_, failure) if matches!(*failure, Failure::LeftOver(_))));
}

#[test]
fn a_loop_that_stands_still_breaks_its_variant_or_meets_the_step_limit() {
    let stuck = |variant| {
        let script = format!("spec down n : [n >= 0, n = 0]\nwhile n != 0 {variant}\nassign n := n - 1\nqed");
        Derived::new(&script)
            .edited(0, |_| Command::Skip)
            .run("n = 2", &Options { step_limit: 50, ..Options::default() })
    };
    assert!(matches!(stuck("variant n").end, End::Variant { .. }));
    assert!(matches!(stuck(""), Run { end: End::StepLimit, steps: 50, .. }));
}

#[test]
fn a_run_stops_at_an_open_goal() {
    let run = Derived::new("spec half x : [true, x = 2]\nleading x := 1").run("true", &Options::default());
    assert!(matches!(run, Run { end: End::Open(Some(1)), steps: 1, .. }), "{run:?}");
}

#[test]
fn values_that_break_the_precondition_start_nothing() {
    let Derived { theory, procedures } = Derived::new(REVERSE);
    let also = Fixture::new("").term("i = 0 && L = [1]");
    assert!(matches!(
        start(&theory, &procedures[0].contract, &Store::new(), &also, &Interrupt::default()),
        Found::Nothing
    ));
}
