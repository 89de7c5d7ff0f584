//! Each way of extending a theory, with the instances that it must refuse.

use std::sync::Arc;

use super::{Recursion, Reliance, Solver, Theorem, Theory};
use crate::budget::Budget;
use crate::entail;
use crate::logic::{Arm, Datatype, Function, Kind, Op, Predicate, Sequent, Sort, Symbol, Term, Var, Variant};
use crate::syntax::ast::Line;
use crate::syntax::{Defined, parse};
use crate::testing::Fixture;

const Z3: Reliance = Reliance::Solver(Solver::Z3);

fn symbol(id: usize) -> Symbol {
    Symbol { id, name: "s".into() }
}

fn datatype(id: usize, variants: &[&[Sort]]) -> Arc<Datatype> {
    let variant = |(id, fields): (usize, &&[Sort])| Variant { symbol: symbol(id), fields: fields.to_vec() };
    Arc::new(Datatype { symbol: symbol(id), variants: variants.iter().enumerate().map(variant).collect() })
}

fn line(text: &str) -> Line {
    parse::script(text).remove(0).unwrap().line
}

fn predicates(fixture: &Fixture, text: &str) -> Vec<Arc<Predicate>> {
    let Line::Pred(equations) = line(text) else { panic!("{text}") };
    let Ok(Defined::Predicates(group)) = fixture.vocabulary.read_predicates(&equations) else { panic!("{text}") };
    group
}

fn function(fixture: &Fixture, text: &str) -> (Function, [Vec<Term>; 1]) {
    let Line::Fun(equations) = line(text) else { panic!("{text}") };
    let (function, variant) = fixture.vocabulary.read_functions(&equations).unwrap().remove(0);
    (function, [variant])
}

fn prove(theory: &Theory, claim: &Sequent) -> Option<Theorem> {
    Some(entail::prove(theory, claim, &Budget::new(300_000)).ok()?.theorem)
}

#[test]
fn a_datatype_has_a_finite_value_and_known_fields() {
    let [own, next] = [0, 1].map(|id| Sort::data(symbol(id)));
    let adds = |group: &[Arc<Datatype>]| {
        let mut theory = Theory::default();
        let is_added = theory.add_datatypes(group).is_ok();
        assert_eq!(theory.datatypes.len(), if is_added { group.len() } else { 0 });
        is_added
    };
    let (holds_own, holds_next) = ([own.clone()], [next]);
    assert!(adds(&[datatype(0, &[&holds_own, &[]])]));
    assert!(adds(&[datatype(0, &[&[Sort::seq(own)]])]));
    assert!(adds(&[datatype(0, &[&holds_next]), datatype(1, &[&holds_own, &[Sort::Int]])]));
    assert!(!adds(&[datatype(0, &[&holds_next]), datatype(1, &[&holds_own])]));
    assert!(!adds(&[datatype(0, &[&holds_own])]) && !adds(&[datatype(0, &[])]));
    assert!(!adds(&[datatype(0, &[&holds_next])]) && !adds(&[datatype(1, &[&[]])]));
    assert!(!adds(&[datatype(0, &[&[Sort::Param("a".into())]])]));
}

#[test]
fn a_predicate_recurs_only_positively_and_is_closed() {
    let fixture = Fixture::new("");
    let adds = |group: &[Arc<Predicate>]| fixture.theory.clone().add_predicates(group).is_ok();
    for body in ["x |-> 0 ** p(x)", "x |-> 0 -* p(x)", "!(!p(x)) && emp", "!list(x, []) && p(x)"] {
        assert!(adds(&predicates(&fixture, &format!("pred p(x) := {body}"))), "{body}");
    }
    for body in ["!p(x)", "p(x) -* emp", "p(x) ==> emp", "p(x) <==> emp", "if p(x) then true else false"] {
        assert!(!adds(&predicates(&fixture, &format!("pred p(x) := {body}"))), "{body}");
    }
    let mutual = predicates(&fixture, "pred p(x) := emp && !q(x) and pred q(x) := p(x)");
    assert!(!adds(&mutual) && !adds(&mutual[..1]) && !adds(&mutual[1..]));

    let good = Predicate::clone(&predicates(&fixture, "pred p(x) := x |-> 0")[0]);
    let faulty = [
        Predicate { params: vec![], ..good.clone() },
        Predicate { params: [good.params.clone(), good.params.clone()].concat(), ..good.clone() },
        Predicate { spatial: false, ..good.clone() },
        Predicate { symbol: symbol(0), ..good.clone() },
        Predicate { body: fixture.term("emp && exists y: 'a, z: 'a. y != z"), ..good },
    ];
    assert!(faulty.into_iter().all(|predicate| !adds(&[Arc::new(predicate)])));
}

#[test]
fn tables_of_definitions_are_checked_as_a_whole() {
    let fixture = Fixture::new("");
    assert!(Theory::of(&fixture.theory).is_err(), "its functions have bodies");
    let mut tables = crate::logic::Definitions::clone(&fixture.theory);
    tables.functions.clear();
    let mut with = |text: &str| {
        tables.predicates = [fixture.theory.predicates.clone(), predicates(&fixture, text)].concat();
        Theory::of(&tables).is_ok()
    };
    assert!(with("pred p(x) := q(x) ** !list(x, []) and pred q(x) := p(x)"));
    assert!(!with("pred p(x) := q(x) and pred q(x) := emp && !p(x)"));
}

/// Whether the function is admitted with its variant as the only measure, by size or by weight.
fn ends(text: &str, by_weight: bool) -> bool {
    let mut fixture = Fixture::new("datatype T := N(seq<T>)");
    let (function, variant) = function(&fixture, text);
    let mut recursion = Recursion::new(&fixture.theory, vec![function]).unwrap();
    let theory = recursion.theory().clone();
    let proof =
        |each| prove(&theory, &recursion.lowers(each, &variant)).or(prove(&theory, &recursion.keeps(each, &variant)));
    let proofs: Vec<Theorem> = recursion.unsettled().iter().filter_map(proof).collect();
    let _ = match by_weight {
        true => recursion.by_weight(&variant, &|claim| prove(&theory, claim)),
        false => recursion.by_size(&variant, &proofs),
    };
    recursion.define(&mut fixture.theory).is_ok()
}

#[test]
fn a_function_needs_a_measure_that_every_call_lowers() {
    assert!(ends("fun f(n) := if n > 0 then f(n - 1) else 0 variant n", false));
    assert!(ends(
        "fun f(m, n) := if n > 0 then f(m, n - 1) else if m > 0 then f(m - 1, 9) else 0 variant (m, n)",
        false
    ));
    assert!(!ends("fun f(n) := if n != 0 then f(n - 1) else 0 variant n", false));
    assert!(!ends("fun f(n) := if n > 0 then f(n - 1) + f(n) else 0 variant n", false));
    assert!(!ends("fun f(n): bool := n > 0 && (forall n. f(n - 1)) variant n", false));
    assert!(!ends("fun f(n) := if f(n) = 0 then 0 else 1 variant n", false));
    let child = "fun f(t: T): int := match t with | N(A) => if len(A) > 0 then f(A[PLACE]) else 0 end variant t";
    assert!(ends(&child.replace("PLACE", "0"), true) && !ends(&child.replace("PLACE", "1"), true));
    assert!(!ends("fun f(t: T): int := match t with | N(A) => f(N(A)) end variant t", true));
}

#[test]
fn fields_of_one_name_are_not_taken_to_be_equal() {
    let fixture = Fixture::new("datatype P := Pair(int, int)");
    let start = |body: &str| {
        let (mut function, _) = function(&fixture, &format!("fun f(p) := match p with | Pair(x, y) => {body} end"));
        let body = function.body.take().unwrap();
        let Kind::Match(subject, arms) = body.kind() else { panic!("{body}") };
        let arm = Arm { fields: vec![arms[0].fields[0].clone(); 2], ..arms[0].clone() };
        function.body = Some(Term::new(Kind::Match(subject.clone(), vec![arm]), Sort::Int));
        Recursion::new(&fixture.theory, vec![function])
    };
    let recursion = start("if p = Pair(0, 1) then f(p) + 1 else 0").unwrap();
    assert!(prove(recursion.theory(), &recursion.lowers(&recursion.unsettled()[0], &[vec![Term::int(0)]])).is_none());
    assert!(start("x").is_err());
}

#[test]
fn termination_takes_only_the_right_theorems() {
    let (fixture, text) = (Fixture::new(""), "fun f(n) := if n > 0 then f(n) + 1 else 0 variant n");
    let (endless, variant) = function(&fixture, text);
    let start = Recursion::new(&fixture.theory, vec![endless.clone()]).unwrap();
    let (call, theory) = (&start.unsettled()[0], start.theory());
    let settles = |measure: &[Vec<Term>], theory: &Theory, claim: Sequent| {
        start.clone().by_size(measure, &[Theorem::assumed(theory, claim, Z3).unwrap()]).is_ok()
    };
    assert!(settles(&variant, theory, start.lowers(call, &variant)));
    assert!(!settles(&variant, theory, start.keeps(call, &variant)));
    assert!(!settles(&variant, theory, fixture.sequent("n > 0 |- n - 1 < n")));
    assert!(!settles(&variant, &Fixture::new(text).theory, start.lowers(call, &variant)), "it may use the definition");
    for measure in [[vec![call.call.clone()]], [vec![Var::new("k", Sort::Int).term()]]] {
        assert!(!settles(&measure, theory, start.lowers(call, &measure)));
    }
    assert!(
        start.clone().by_size(&variant, &[]).is_err() && start.clone().define(&mut fixture.theory.clone()).is_err()
    );
    assert!(fixture.theory.clone().declare_function(endless.clone()).is_err());
    assert!(Recursion::new(&fixture.theory, vec![Function { params: vec![], ..endless }]).is_err());
}

#[test]
fn a_function_that_ends_on_a_solvers_word_labels_what_may_depend_on_it() {
    let mut fixture = Fixture::new("");
    let (endless, variant) = function(&fixture, "fun f(n) := f(n) + 1 variant n");
    let call = Term::apply(Op::Fun(endless.symbol.clone()), vec![Term::int(0)], Sort::Int);
    let (mut recursion, before) = (Recursion::new(&fixture.theory, vec![endless]).unwrap(), fixture.theory.extent());
    let word = Theorem::assumed(recursion.theory(), recursion.lowers(&recursion.unsettled()[0], &variant), Z3).unwrap();
    recursion.by_size(&variant, &[word]).unwrap();
    recursion.define(&mut fixture.theory).unwrap();

    let plain = fixture.sequent("x > 1 |- x > 0");
    let is_labelled = |theory: &Theory| prove(theory, &plain).unwrap().rests_on().contains(&Z3);
    assert!(is_labelled(&fixture.theory) && is_labelled(&fixture.theory.focused([&call])));
    let apart = fixture.theory.focused(plain.terms()).into_owned();
    assert!(!is_labelled(&apart) && apart.unfold(&call).is_none());
    fixture.theory.shrink(before);
    assert!(!is_labelled(&fixture.theory));
}

#[test]
fn a_lemma_keeps_its_labels_and_goes_with_its_definitions() {
    let (mut fixture, other) = (Fixture::new("fun f(x) := 1"), Fixture::new("fun f(x) := 2"));
    let (claim, count) = (fixture.sequent("true |- forall x. f(x) = 1"), fixture.theory.lemmas().len());
    let theorem = Theorem::assumed(&fixture.theory, claim.clone(), Z3).unwrap();
    assert!(other.theory.clone().add_lemma("l".into(), &theorem).is_err());
    let assuming = Sequent { assumptions: vec![fixture.theory.lemmas()[0].as_ref().clone()], ..claim.clone() };
    assert!(fixture.theory.add_lemma("l".into(), &Theorem::assumed(&fixture.theory, assuming, Z3).unwrap()).is_err());

    fixture.theory.add_lemma("l".into(), &theorem).unwrap();
    assert_eq!(fixture.theory.proof_of(count).rests_on(), &[Z3].into());
    let word = Theorem::assumed(&fixture.theory, claim, Reliance::Shapes).unwrap();
    assert_eq!(word.rests_on(), &[Z3, Reliance::Shapes].into());
    fixture.theory.shrink(Fixture::new("").theory.extent());
    assert!(fixture.theory.lemmas().len() == count && theorem.holds_in(&fixture.theory).is_err());
}
