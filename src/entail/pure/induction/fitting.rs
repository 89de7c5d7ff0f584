//! Guessing that a function on numbers is a polynomial in other terms, by fitting one to its values.

use super::conjectures::apply;
use super::tester::{Conjecture, Tester};
use crate::budget::Budget;
use crate::entail::pure::context::Context;
use crate::entail::pure::ground::Rational;
use crate::entail::pure::problem::Problem;
use crate::entail::pure::samples::Samples;
use crate::entail::pure::simplify::Simplifier;
use crate::kernel::pure::build::{non_negative, plus, product, times};
use crate::logic::{Function, Op, Poly, Sort, Subst, Term, Var};

/// The most terms that a polynomial is in, and the most monomials that are tried.
const MOST_TERMS: usize = 8;
const MOST_MONOMIALS: usize = 46;
/// The values to fit beyond one for each monomial.
const SPARE: usize = 12;
/// Numbers are drawn below this, and sequences are at least as long.
const RANGE: usize = 7;

/// Each function in terms of its parameters and the problem's other terms; and one that calls itself twice, at a sum.
pub fn relations(context: &Context, problem: &Problem, functions: &[&Function], budget: &Budget) -> Vec<Conjecture> {
    let mut found = Vec::new();
    let is_simple = |param: &Var| param.sort == Sort::Int || param.sort.element() == Some(&Sort::Int);
    for function in functions.iter().filter(|it| it.result == Sort::Int && it.params.iter().all(is_simple)) {
        let (op, params) =
            (Op::Fun(function.symbol.clone()), function.params.iter().map(Var::term).collect::<Vec<_>>());
        let numbers: Vec<Term> =
            params.iter().map(|it| if *it.sort() == Sort::Int { it.clone() } else { it.length() }).collect();
        let call = apply(function, params);
        let others = restated(context, problem, function);
        found.extend(fit(context, &call, &numbers, 4, budget).or_else(|| fit(context, &call, &others, 2, budget)));
        let mut calls = 0;
        function.body.iter().for_each(|body| body.visit(&mut |term| calls += usize::from(term.args_of(&op).is_some())));
        if let [x @ Var { sort: Sort::Int, .. }] = &function.params[..]
            && calls == 2
        {
            let (x, y) = (x.term(), x.fresh(|name| *name == x.name).term());
            let near = [&x, &y].map(|it| [it.clone(), it.offset(1)].map(|at| apply(function, vec![at])));
            let laws = [1, 0].map(|gap| {
                fit(context, &apply(function, vec![plus(&x, &y).offset(gap)]), near.as_flattened(), 2, budget)
            });
            for mut law in laws.into_iter().flatten() {
                law.special.extend(y.as_var().map(|y| (y.clone(), x.clone())));
                found.push(law);
            }
        }
    }
    found
}

/// The problem's elements and calls of other functions, with the parameters of `function` for their variables.
fn restated(context: &Context, problem: &Problem, function: &Function) -> Vec<Term> {
    let (op, mut found) = (Op::Fun(function.symbol.clone()), Vec::<Term>::new());
    let is_other = |term: &Term| {
        let is_atom = context.is_recursive_call(term) || term.as_fold().is_some() || term.args_of(&Op::Index).is_some();
        is_atom && *term.sort() == Sort::Int && !context.theory.reachable([term]).contains(&&op)
    };
    let mut atoms = Vec::new();
    problem.goals().for_each(|goal| goal.visit(&mut |term| atoms.extend(is_other(term).then_some(term))));
    for atom in atoms.into_iter().filter(|atom| atom.free_vars().len() <= 3 && context.readable(atom).is_some()) {
        let mut substs = vec![Subst::default()];
        for var in atom.free_vars() {
            let with = |subst: &Subst, param: &Var| {
                let mut subst = subst.clone();
                subst.insert(var.name.clone(), param.term());
                subst
            };
            let params = || function.params.iter().filter(|param| param.sort == var.sort);
            substs = substs.iter().flat_map(|subst| params().map(|param| with(subst, param))).collect();
        }
        for term in substs.iter().map(|subst| subst.apply(atom)) {
            found.extend((!found.contains(&term)).then_some(term));
        }
    }
    found.truncate(MOST_TERMS);
    found
}

/// The guess that `target` is a polynomial of at most this degree in `terms`, wherever the numbers are in range.
fn fit(context: &Context, target: &Term, terms: &[Term], degree: usize, budget: &Budget) -> Option<Conjecture> {
    let mut monomials: Vec<Vec<usize>> = vec![vec![]];
    for next in 0.. {
        let Some(shorter) = monomials.get(next).filter(|it| it.len() < degree).cloned() else { break };
        monomials
            .extend((shorter.last().copied().unwrap_or(0)..terms.len()).map(|last| [&shorter[..], &[last]].concat()));
    }
    monomials.truncate(MOST_MONOMIALS);
    let vars = target.free_vars();
    let rows = table(context, &vars, &[terms, std::slice::from_ref(target)].concat(), monomials.len() + SPARE, budget)?;
    let column =
        |atoms: &[usize]| rows.iter().map(|row| atoms.iter().fold(Rational::ONE, |all, at| &all * &row[*at])).collect();
    let factors = combination(monomials.iter().map(|it| column(it)).collect(), column(&[terms.len()]), budget)?;
    let scale = Rational::common_denominator(factors.iter());
    let monomial = |(atoms, factor): (&Vec<usize>, &Rational)| {
        times(
            &Term::int((factor * &scale).to_int()),
            &product(&atoms.iter().map(|at| terms[*at].clone()).collect::<Vec<_>>()),
        )
    };
    let sum = monomials.iter().zip(&factors).map(monomial).fold(Term::int(0), |sum, part| plus(&sum, &part));
    let conclusion = Poly::of(&times(&Term::int(scale.to_int()), target)).to_term().equals(&Poly::of(&sum).to_term());
    let (numbers, sequences): (Vec<Term>, Vec<Term>) =
        vars.iter().map(Var::term).partition(|it| *it.sort() == Sort::Int);
    let within = |number: &Term| sequences.iter().map(|it| number.at_most(&it.length())).collect::<Vec<_>>();
    let bounds: Vec<Term> = numbers.iter().flat_map(|it| [vec![non_negative(it)], within(it)].concat()).collect();
    Tester::new(context, &[], budget).with_fewest(bounds, conclusion)
}

/// The values of `terms` at so many values of `vars`.
fn table(context: &Context, vars: &[Var], terms: &[Term], count: usize, budget: &Budget) -> Option<Vec<Vec<Rational>>> {
    let (mut samples, mut evaluator) = (Samples::new(context), Simplifier::new(context, budget));
    let row = |_| {
        let mut value = |var: &Var| match var.sort {
            Sort::Int => Term::int(samples.below(RANGE)),
            _ => Term::op(
                Op::SeqLit,
                (0..RANGE + samples.below(2)).map(|_| Term::int(samples.below(19) as i64 - 9)).collect(),
            ),
        };
        let values = Subst::of(vars, &vars.iter().map(&mut value).collect::<Vec<_>>());
        terms.iter().map(|term| evaluator.instance(term, &values).ok()?.as_int().map(Rational::from)).collect()
    };
    (0..count).map(row).collect()
}

/// Factors with which the earliest of `columns` add up to `target`, by Gaussian elimination.
fn combination(columns: Vec<Vec<Rational>>, target: Vec<Rational>, budget: &Budget) -> Option<Vec<Rational>> {
    // Each vector is followed by the factors of the columns that have been added to make it.
    let (height, count, mut basis) = (target.len(), columns.len(), Vec::<(usize, Vec<Rational>)>::new());
    for (place, mut vector) in columns.into_iter().chain([target]).enumerate() {
        vector.extend((0..count).map(|other| if other == place { Rational::ONE } else { Rational::ZERO }));
        for (pivot, other) in &basis {
            let factor = &vector[*pivot] / &other[*pivot];
            budget.spend(factor.weight() * vector.len() as u64 / 2).ok()?;
            vector.iter_mut().zip(other).for_each(|(own, other)| *own = &*own - &(&factor * other));
        }
        match vector[..height].iter().position(|entry| !entry.is_zero()) {
            Some(pivot) => basis.push((pivot, vector)),
            None if place == count => return Some(vector[height..].iter().map(|factor| -factor).collect()),
            None => {}
        }
    }
    None
}
