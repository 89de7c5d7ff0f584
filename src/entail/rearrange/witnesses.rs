//! Getting rid of existential variables that an equation determines or that nothing constrains.

use super::substituted;
use crate::logic::{Op, Poly, Sort, Subst, Term, Var};

/// A larger value is not copied to several places, or a run of assignments could double the assertion each time.
const COPIED_SIZE: usize = 16;

/// Rewrites `exists vars. facts && C[others]`, for any context C, to the same with fewer variables.
/// Gives the values that were put for variables, in order.
pub fn eliminate(vars: &mut Vec<Var>, facts: &mut Vec<Term>, others: &mut [Term]) -> Vec<(Var, Term)> {
    let mut solved = Vec::new();
    while let Some((place, var, value)) = determined(vars, facts, others) {
        facts.remove(place);
        vars.retain(|other| *other != var);
        let subst = Subst::from_iter([(var.name.clone(), value.clone())]);
        solved.push((var, value));
        let changed = Term::and(facts.iter().map(|fact| substituted(fact, &subst)));
        *facts = changed.conjuncts().into_iter().cloned().collect();
        others.iter_mut().for_each(|other| *other = substituted(other, &subst));
    }
    for var in vars.iter().filter(|var| var.sort == Sort::Int) {
        if others.iter().any(|other| other.mentions(&var.name)) {
            continue;
        }
        let mut uses = facts.iter().enumerate().filter(|(_, fact)| fact.mentions(&var.name));
        if let (Some((place, fact)), None) = (uses.next(), uses.next())
            && let Some((Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, [left, right])) = fact.as_app()
            && Poly::difference(left, right).solve_for(var).is_some()
        {
            facts.remove(place);
        }
    }
    let used: rustc_hash::FxHashSet<Var> = Term::free_vars_of(facts.iter().chain(&*others)).into_iter().collect();
    vars.retain(|var| used.contains(var));
    solved
}

/// An equation that gives a variable's value. The latest is taken, and `x = e` before one that must be solved.
fn determined(vars: &[Var], facts: &[Term], others: &[Term]) -> Option<(usize, Var, Term)> {
    let equations = || facts.iter().enumerate().rev().filter_map(|(place, fact)| Some((place, fact.args_of(&Op::Eq)?)));
    let stated = equations().flat_map(|(place, sides)| {
        let alone = move |var: &Var| {
            let side = sides.iter().position(|side| side.as_var() == Some(var))?;
            Some((place, var.clone(), sides[1 - side].clone())).filter(|(.., value)| !value.mentions(&var.name))
        };
        vars.iter().rev().filter_map(alone)
    });
    let solved = equations().filter(|(_, sides)| *sides[0].sort() == Sort::Int).flat_map(|(place, sides)| {
        let difference = Poly::difference(&sides[0], &sides[1]);
        vars.iter().rev().filter_map(move |var| Some((place, var.clone(), difference.solve_for(var)?)))
    });
    stated.chain(solved).find(|(_, var, value)| {
        let mut uses = 0;
        if value.size() > COPIED_SIZE {
            facts
                .iter()
                .chain(others)
                .for_each(|term| term.visit(&mut |part| uses += usize::from(part.as_var() == Some(var))));
        }
        uses <= 2
    })
}
