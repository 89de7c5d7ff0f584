//! Each law on its own: an instance whose obligations are true, one with a false obligation, and those it refuses.

use std::sync::Arc;

use super::{Action, Callee, Context, Derivation, Group, Law, Misfit, Standing};
use crate::budget::Budget;
use crate::entail::{self, Verdict};
use crate::kernel::{Reliance, Solver, Theorem};
use crate::logic::{Sort, Term, Var};
use crate::program::{Command, Contract, Step, Target};
use crate::syntax::ast::Line;
use crate::syntax::{self, parse};
use crate::testing::Fixture;

struct Desk {
    fixture: Fixture,
    callees: Vec<Arc<Callee>>,
    derivation: Derivation,
}

fn contracts(fixture: &Fixture, spec: &str) -> Vec<Contract> {
    let Line::Spec(spec) = parse::script(&format!("spec {spec}")).remove(0).unwrap().line else { panic!("{spec}") };
    fixture.vocabulary.read_contracts(&spec).unwrap()
}

impl Desk {
    fn new(spec: &str) -> Desk {
        Desk::after(Fixture::new(""), vec![], spec)
    }

    fn after(mut fixture: Fixture, callees: Vec<Arc<Callee>>, spec: &str) -> Desk {
        let group: Group = contracts(&fixture, spec).into_iter().map(Arc::new).collect();
        fixture.vocabulary.contracts.extend(group.iter().cloned());
        Desk { derivation: Derivation::new(&group, 0, &fixture.theory).unwrap(), fixture, callees }
    }

    fn context(&self) -> Context<'_> {
        Context { theory: &self.fixture.theory, callees: &self.callees, executable: &[] }
    }

    fn next(mut self, spec: &str) -> Desk {
        self.callees.push(self.derivation.callee(self.derivation.contract(), &[], self.context()).into());
        Desk::after(self.fixture, self.callees, spec)
    }

    fn step(&self, id: usize, text: &str) -> Step {
        let statement = parse::script(text).remove(0).unwrap();
        let Line::Step(step) = &statement.line else { panic!("{text}") };
        let context =
            syntax::Context { vars: self.derivation.goal(id).scope(), locals: Some(&[]), ..Default::default() };
        self.fixture.vocabulary.elaborate(context, |reader| reader.step(step, statement.span)).unwrap().value
    }

    fn term(&self, id: usize, text: &str) -> Term {
        let Step::Pre(term) = self.step(id, &format!("pre {text}")) else { panic!("{text}") };
        term
    }

    /// A step as a script has it, or `frame R ; P ; Q`, `restate P ; Q`, or `COMMAND via M`.
    fn law(&self, id: usize, text: &str) -> Law {
        let terms = |rest: &str| rest.split(" ; ").map(|part| self.term(id, part)).collect::<Vec<_>>();
        let (head, via) = text.split_once(" via ").map_or((text, None), |(head, via)| (head, Some(self.term(id, via))));
        match text.split_once(' ') {
            Some(("frame", rest)) if let [aside, pre, post] = &terms(rest)[..] => {
                Law::Frame { aside: aside.clone(), pre: pre.clone(), post: post.clone() }
            }
            Some(("restate", rest)) if let [pre, post] = &terms(rest)[..] => {
                Law::Restate { pre: pre.clone(), post: post.clone() }
            }
            _ => match self.step(id, head) {
                Step::Close(command) => Law::Close(Action { command, via }),
                Step::Leading(command, Some(middle)) => Law::Leading(Action { command, via }, middle),
                Step::Following(command, Some(middle)) => Law::Following(Action { command, via }, middle),
                Step::Seq(middle) => Law::Seq(middle, vec![]),
                Step::If(guard) => Law::If(guard),
                Step::Choose(guards) => Law::Choose(guards),
                Step::While(head) => Law::While(head),
                Step::Pre(pre) => Law::Pre(pre),
                Step::Post(post) => Law::Post(post),
                Step::Var(vars) => Law::Var(vars),
                Step::Keep(fact) => Law::Keep(fact),
                Step::Contract(vars) => Law::Contract(vars),
                Step::Open(names) => Law::Open(names),
                Step::Admit => Law::Admit,
                other => panic!("{other:?}"),
            },
        }
    }

    fn apply(&mut self, id: usize, law: &Law) -> Result<super::Applied, Misfit> {
        self.derivation
            .apply(id, law, Context { theory: &self.fixture.theory, callees: &self.callees, executable: &[] })
            .cloned()
    }

    /// Applies each law to the first open goal and discharges its obligations, unless one is false.
    fn derive(&mut self, laws: &str) -> Result<bool, Misfit> {
        let mut open = vec![0];
        for text in laws.split(" ¦ ") {
            let id = open.pop().unwrap();
            let applied = self.apply(id, &self.law(id, text))?;
            open.extend(applied.goals.rev());
            for place in applied.obligations {
                let (theory, claim) = (&self.fixture.theory, &self.derivation.obligation(place).sequent);
                match entail::check(theory, claim, &Budget::new(3_000_000)) {
                    Verdict::Proved(proved) => self.derivation.discharge(place, proved.theorem, theory).unwrap(),
                    Verdict::Refuted(_) => return Ok(false),
                    Verdict::Undecided(_) => panic!("{text}: {claim}"),
                }
            }
        }
        Ok(true)
    }

    fn standing(&self) -> Standing {
        self.derivation.standing(self.derivation.contract(), &[], self.context())
    }

    fn assumed(&self, claim: &str, reliance: Reliance) -> Theorem {
        Theorem::assumed(&self.fixture.theory, self.fixture.sequent(claim), reliance).unwrap()
    }
}

/// A specification, laws that derive it, and wrong ones.
const INSTANCES: [(&str, &str, &[&str]); 27] = [
    ("s x : [x > 1, x > 0]", "skip", &["assign x := 0"]),
    ("s x, y : [x = X && y = Y, x = Y && y = X]", "assign x, y := y, x", &["assign x, y := y, y"]),
    ("s(d) x : [d != 0, true]", "assign x := 1 div d", &["assign x := 1 div x"]),
    ("s(p) x : [p |-> 3, p |-> 3 && x = 3]", "assign x := @p", &["assign x := @(p + 1)"]),
    ("s(p) : [p |-> 3, p |-> 4]", "assign @p := 4", &["assign @p := 5", "assign @(p + 1) := 4"]),
    ("s x : [emp, x |-> 1]", "assign x := cons(1)", &["assign x := cons(1, 2)", "assign x := cons(2)"]),
    ("s(p) : [p |-> 3, emp]", "dispose p", &["dispose p + 1", "skip"]),
    ("s x : [true, x > 0]", "assign x := 2 via x > 1", &["assign x := 1 via x > 1", "assign x := 0 via x = 0"]),
    (
        "s x : [true, x = old(x) + 2]",
        "leading x := x + 1 to x = old(x) + 1 ¦ assign x := x + 1",
        &["leading x := x + 2 to x = old(x) + 1", "leading x := 0 to true ¦ assign x := x + 2"],
    ),
    (
        "s x : [true, x = old(x) + 1]",
        "following x := x + 1 from x = old(x) ¦ skip",
        &["following x := x + 1 from true"],
    ),
    ("s x : [x = 0, x = 1]", "seq x = 1 ¦ assign x := 1 ¦ skip", &["seq true ¦ assign x := 5 ¦ assign x := x + 1"]),
    ("s x : [true, x >= 0]", "if x < 0 ¦ assign x := -x ¦ skip", &["if x < 0 ¦ skip", "if 1 div x > 0"]),
    ("s x : [true, x >= 0]", "if x <= 0 | x >= 0 ¦ assign x := -x ¦ skip", &["if x < 0 | x > 0"]),
    (
        "s x : [x >= 0, x = 0]",
        "while x > 0 inv x >= 0 variant x ¦ assign x := x - 1",
        &[
            "while x > 0 inv x > 0 variant x",
            "while x > 1 inv x >= 0 variant x",
            "while x != 0 inv true variant x",
            "while x > 0 inv x >= 0 variant x ¦ skip",
            "while x > 0 inv x >= 0 variant x ¦ assign x := x - 2",
        ],
    ),
    ("s x : [x > 2, x > 0]", "pre x > 1 ¦ post x > 1 ¦ skip", &["pre x > 3", "post true"]),
    ("s x : [x > 2, x > 0]", "restate x > 1 ; x > 1 ¦ skip", &["restate x > 3 ; x > 1", "restate x > 1 ; true"]),
    (
        "s(p, q) : [p |-> 1 ** q |-> 2, q |-> 2]",
        "frame q |-> 2 ; p |-> 1 ; emp ¦ dispose p",
        &["frame q |-> 2 ; emp ; emp", "frame p |-> 1 ; q |-> 2 ; emp"],
    ),
    (
        "s x, y : [y = 1, x = 1]",
        "contract y ¦ var t ¦ leading t := 1 to t = y ¦ assign x := t",
        &["var t ¦ assign x := t"],
    ),
    ("s x : [exists k. x = 2 * k, x mod 2 = 0]", "open n ¦ pre x = 2 * n ¦ skip", &["open n ¦ pre x = n"]),
    (
        "s x, y : [x = y, x = 1 && y = 1]",
        "keep x = y ¦ assign x, y := 1, 1",
        &[
            "keep x < y",
            "keep x = y ¦ leading x := 1 to true",
            "keep x = y ¦ following y := 1 from x = 1 ¦ assign x := 1",
        ],
    ),
    ("s x : [x > 2, x > 0]", "leading assert x > 1 to x > 1 ¦ skip", &["leading assert x > 3 to x > 1"]),
    ("s(n) x : [emp && n >= 0, true]", "assign x := alloc(n)", &["assign x := alloc(-1)"]),
    ("s(p) : [emp, emp]", "dispose p, 0", &["dispose p, 1"]),
    ("s(S: set<int>) x : [size(S) > 0, x in S]", "assign x :in S", &["assign x :in S - S"]),
    (
        "s M: array[2][2] : [true, M[1][0] = 7]",
        "assign M[1][0] := 7",
        &["assign M[0][1] := 7", "assign M[1][0], M[1][2] := 7, 7", "assign M[1] := [7]"],
    ),
    (
        "s(n: nat) x : [true, x = n]",
        "var A: array[n], k: nat ¦ assign x := len(A)",
        &["var A: array[n - 1]", "var k: nat ¦ assign x, k := n, -1", "var A: array[n] ¦ assign x, A := n, []"],
    ),
    ("s x: nat : [true, x > 0]", "assign x := x + 1", &["leading x := -1 to true"]),
];

#[test]
fn each_law_completes_a_right_derivation_and_owes_something_false_for_a_wrong_one() {
    for (spec, right, wrong) in INSTANCES {
        let mut desk = Desk::new(spec);
        assert!(!desk.standing().is_complete() && desk.derive(right).unwrap(), "{spec}: {right}");
        assert!(desk.standing().is_complete() && desk.standing().is_total(), "{spec}: {right}");
        for laws in wrong {
            let mut desk = Desk::new(spec);
            assert!(!desk.derive(laws).unwrap() && !desk.standing().is_complete(), "{spec}: {laws}");
        }
    }
}

#[test]
fn a_law_refuses_code_that_the_goal_does_not_allow() {
    let refusal = |laws: &str| Desk::new("s(n) x : [x = X && (exists k. k > n), true]").derive(laws).unwrap_err();
    assert!(matches!(refusal("assign n := 1"), Misfit::OutsideFrame(_)));
    assert!(matches!(refusal("assign x := X"), Misfit::Constant(_)));
    assert!(matches!(refusal("if X > 0"), Misfit::Constant(_)));
    assert!(matches!(refusal("assign x := abs(n)"), Misfit::NotExecutable(_)));
    assert!(matches!(refusal("contract x ¦ assign x := 1"), Misfit::OutsideFrame(_)));
    assert!(matches!(refusal("frame emp && x = X ; true ; true ¦ assign x := 1"), Misfit::OutsideFrame(_)));
    assert!(matches!(refusal("contract n"), Misfit::NotInFrame(_)));
    assert!(matches!(refusal("open X"), Misfit::NotNew(_)));
    assert!(matches!(refusal("keep emp"), Misfit::Spatial(_)));
    assert!(matches!(refusal("assign n := alloc(1)"), Misfit::OutsideFrame(_)));
    assert!(matches!(refusal("assign n :in {1}"), Misfit::OutsideFrame(_)));
    assert!(matches!(refusal("assign x :in {X}"), Misfit::Constant(_)));
    assert!(matches!(refusal("dispose n, X"), Misfit::Constant(_)));
    assert!(matches!(refusal("var A: array[X]"), Misfit::Constant(_)));
    assert!(matches!(refusal("var M: array[1][1] ¦ assign M[0], M[0][0] := [1], 2"), Misfit::AssignedTwice(_)));
}

#[test]
fn a_law_refuses_what_is_ill_sorted() {
    let (mut desk, x) = (Desk::new("s x : [true, true]"), Var::new("x", Sort::Int));
    let assign = |var: &Var, value| Command::Assign(vec![(Target { var: var.clone(), indices: vec![] }, value)]);
    let sum = Term::binary(crate::logic::Op::Add, &x.term(), &Term::bool(true));
    for command in [assign(&x, Term::bool(true)), assign(&x, sum), Command::Cons { target: x.clone(), values: vec![] }]
    {
        assert!(desk.apply(0, &Law::Close(Action { command, via: None })).is_err());
    }
    for law in [Law::Pre(Var::new("x", Sort::Bool).term()), Law::If(x.term()), Law::Var(vec![x].into())] {
        assert!(desk.apply(0, &law).is_err(), "{law:?}");
    }
    desk.apply(0, &Law::Admit).unwrap();
    assert!(matches!(desk.apply(0, &Law::Admit), Err(Misfit::Refined)) && !desk.standing().is_complete());
}

#[test]
fn a_contract_is_checked() {
    let fixture = Fixture::new("");
    let good = contracts(&fixture, "s(n) x : [n > 0, x = old(x)]").remove(0);
    let is_well_formed = |contract| Derivation::new(&[Arc::new(contract)].into(), 0, &fixture.theory).is_ok();
    let (n, x) = (&good.inputs[0], &good.frame[0]);
    let faulty = [
        Contract { pre: good.post.clone(), ..good.clone() },
        Contract { post: n.old().term().equals(&x.term()), ..good.clone() },
        Contract { post: Var::new("n", Sort::Bool).term(), ..good.clone() },
        Contract { inputs: vec![n.clone(), n.clone()], ..good.clone() },
        Contract { variant: vec![x.old().term()], ..good.clone() },
        Contract { variant: vec![good.pre.clone()], ..good.clone() },
    ];
    assert!(!faulty.into_iter().any(is_well_formed));
    assert!(is_well_formed(good));
}

#[test]
fn only_the_right_theorem_discharges_an_obligation() {
    let mut desk = Desk::new("s x : [x > 1 && x < 9, x > 0]");
    desk.apply(0, &desk.law(0, "skip")).unwrap();
    let (theory, mark) = (desk.fixture.theory.clone(), desk.derivation.mark());
    for other in ["x > 1 |- x >= 0", "x > 2 |- x > 0", "y > 1 |- y > 0", "x > 1 && emp |- x > 0"] {
        assert!(desk.derivation.discharge(0, desk.assumed(other, Reliance::Shapes), &theory).is_err(), "{other}");
    }
    for (reliance, is_complete) in [(Reliance::Admit, false), (Reliance::Solver(Solver::Z3), true)] {
        desk.derivation.discharge(0, desk.assumed("x > 1 |- x > 0", reliance.clone()), &theory).unwrap();
        let standing = desk.standing();
        assert!(
            standing.is_complete() == is_complete
                && !standing.is_certified()
                && standing.rests_on().contains(&reliance)
        );
        desk.derivation.rewind(mark);
        assert!(!desk.standing().is_discharged());
    }
}

#[test]
fn nothing_outlives_a_definition_that_is_undone() {
    let (early, late) = (Fixture::new("fun f(x) := 1"), Fixture::new("fun f(x) := 2"));
    let claim = early.sequent("true |- f(x) = 1");
    let theorem = entail::prove(&early.theory, &claim, &Budget::new(100_000)).unwrap().theorem;
    assert!(Standing::of_claim(&early.theory, &claim, Some(&theorem)).is_complete());
    assert!(!Standing::of_claim(&late.theory, &claim, Some(&theorem)).is_complete());

    let mut desk = Desk::after(late, vec![], "s x : [true, f(x) = 1]");
    assert!(
        desk.derivation
            .apply(0, &Law::Admit, Context { theory: &early.theory, callees: &[], executable: &[] })
            .is_err()
    );
    desk.apply(0, &desk.law(0, "skip")).unwrap();
    for theory in [&desk.fixture.theory, &early.theory] {
        assert!(desk.derivation.discharge(0, theorem.clone(), theory).is_err());
    }
    let mut done = Desk::after(early, vec![], "s x : [true, f(x) = 1]");
    assert!(
        done.derive("skip").unwrap()
            && !done.derivation.standing(done.derivation.contract(), &[], desk.context()).is_complete()
    );
}

#[test]
fn a_call_has_the_contract_and_the_standing_of_its_callee() {
    let caller = |body: &str| {
        let mut callee = Desk::new("down x : [x >= 0, x = 0]");
        assert!(callee.derive(body).unwrap());
        callee.next("s y, z : [y = 3, y = 0]")
    };
    let standing = |body: &str| {
        let mut desk = caller(body);
        assert!(desk.derive("call down(y)").unwrap());
        (desk.standing().is_complete(), desk.standing().is_total())
    };
    assert_eq!(standing("assign x := 0"), (true, true));
    assert_eq!(standing("while x != 0 inv true ¦ skip"), (true, false));
    assert_eq!(standing("call down(x)"), (true, false));
    assert!(!standing("admit").0 && !standing("seq true").0);
    assert!(!caller("assign x := 0").derive("call down(z)").unwrap());

    let mut stranger = caller("assign x := 0");
    stranger.callees.clear();
    assert!(matches!(stranger.derive("call down(y)"), Err(Misfit::BadCall(_))));
}

#[test]
fn a_derivation_counts_only_for_its_own_contract_and_callees() {
    let caller = |callee: &str| {
        let mut desk = Desk::new(callee);
        assert!(desk.derive("assign x := 1").unwrap());
        desk.next("q x : [true, x = 1]")
    };
    let (mut forged, real) = (caller("p x : [true, x = 1]"), caller("p x : [true, true]"));
    assert!(forged.derive("call p(x)").unwrap() && forged.standing().is_complete());
    let elsewhere = Context { callees: &real.callees, ..forged.context() };
    assert!(!forged.derivation.standing(forged.derivation.contract(), &[], elsewhere).is_complete());
    assert!(!forged.derivation.standing(real.derivation.contract(), &[], forged.context()).is_complete());
}

#[test]
fn a_target_has_its_variables_sort() {
    let target = |sort| Target { var: Var::new("x", sort), indices: vec![] };
    let command = Command::Assign(vec![(target(Sort::Int), Term::int(0)), (target(Sort::Bool), Term::bool(true))]);
    assert!(Desk::new("s x : [true, true]").apply(0, &Law::Close(Action { command, via: None })).is_err());
}

#[test]
fn a_recursive_call_must_lower_the_variant() {
    let derive = |laws: &str| Desk::new("down x : [x >= 0, x = 0] variant x").derive(laws).unwrap();
    assert!(derive("if x = 0 ¦ skip ¦ leading x := x - 1 to x >= 0 && x < old(x) ¦ call down(x)"));
    assert!(!derive("call down(x)"));
}

#[test]
fn joined_contracts_share_a_variant_and_are_complete_only_together() {
    let derive = |laws: [&str; 2]| {
        let mut desk =
            Desk::new("p(n) : [n >= 0, true] variant 2 * n + 1 and spec q(n) : [n >= 0, true] variant 2 * n");
        let second = Derivation::new(desk.derivation.group(), 1, &desk.fixture.theory).unwrap();
        assert!(desk.derive(laws[0]).unwrap());
        let first = std::mem::replace(&mut desk.derivation, second);
        desk.derive(laws[1]).unwrap();
        assert!(!first.standing(first.contract(), &[], desk.context()).is_complete());
        first.standing(first.contract(), &[&desk.derivation], desk.context())
    };
    let right = derive(["call q(n)", "if n > 0 ¦ call p(n - 1) ¦ skip"]);
    assert!(right.is_complete() && right.is_total());
    assert!(!derive(["call q(n)", "call p(n)"]).is_complete() && !derive(["skip", "admit"]).is_complete());
}
