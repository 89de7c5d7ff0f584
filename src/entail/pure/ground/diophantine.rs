//! Linear equations over the integers, solved by Euclid's algorithm on their coefficients.

use rustc_hash::FxHashMap;

use super::{Linear, Rational, Unknown};
use crate::budget::{Budget, Exhausted};

/// If the `equations` have rational solutions but no integer one: a form that is zero in all of them, though its
/// coefficients are integers and its constant is not. A case split on its sign excludes them all at once.
/// Failing that, the same for the equations together with any one of the `probes`.
pub fn obstruction(
    mut equations: Vec<Linear>,
    mut probes: Vec<Linear>,
    budget: &Budget,
) -> Result<Option<Linear>, Exhausted> {
    // A change of variable keeps the unknown's number. This is what the number then means.
    let mut meanings: FxHashMap<Unknown, Linear> = FxHashMap::default();
    let original = |form: &Linear, meanings: &FxHashMap<Unknown, Linear>| {
        form.terms.iter().fold(Linear::constant(form.constant.clone()), |sum, (unknown, factor)| {
            sum.plus(factor, meanings.get(unknown).unwrap_or(&Linear::unknown(*unknown)))
        })
    };
    equations.sort_by_key(|equation| std::cmp::Reverse(equation.terms.len()));
    while let Some(mut equation) = equations.pop() {
        budget.spend(4 * equation.weight() + (equations.len() + probes.len()) as u64 / 4)?;
        if equation.terms.is_empty() {
            continue;
        }
        equation.divide(&equation.content());
        if !equation.constant.is_integer() {
            return Ok(Some(original(&equation, &meanings)));
        }
        let Some((unknown, least)) = equation.terms.iter().min_by_key(|(_, factor)| factor.abs()).cloned() else {
            continue;
        };
        let mut step = equation.clone();
        step.divide(&least);
        if least.abs() != Rational::ONE {
            // With x' = x + Σ ⌊a/least⌋ y in place of x, every other coefficient falls below the least.
            step.terms.iter_mut().for_each(|(_, factor)| *factor = factor.floor());
            step.terms.retain(|(_, factor)| !factor.is_zero());
            step.constant = Rational::ZERO;
            meanings.insert(unknown, original(&step, &meanings));
            step.remove(unknown);
            equations.push(equation);
        }
        for other in equations.iter_mut().chain(&mut probes) {
            if let Some(factor) = other.coefficient(unknown) {
                *other = other.plus(&-factor, &step);
                budget.spend(other.weight())?;
            }
        }
    }
    probes.retain(|probe| !probe.terms.is_empty());
    probes.iter_mut().for_each(|probe| probe.divide(&probe.content()));
    let fractional = probes.iter().filter(|probe| !probe.constant.is_integer());
    Ok(fractional.min_by_key(|probe| probe.weight()).map(|probe| original(probe, &meanings)))
}
