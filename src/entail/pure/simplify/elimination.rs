//! Universal formulas: narrowing their scope, and eliminating the variables that an equation or a range determines.

use std::collections::BTreeSet;

use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::sequences::{as_unit, pieces};
use super::{Normal, Simplifier};
use crate::budget::Exhausted;
use crate::entail::pure::build::{index, minus, plus, slice, suffix};
use crate::logic::{Constructor, Int, Kind, Op, Poly, Quantifier, Sort, Subst, Term, Var};

/// The widest range written out value by value: in a formula with free variables, and in one without.
const OPEN_RANGE: usize = 8;
const CLOSED_RANGE: usize = 2_000;

impl Simplifier<'_> {
    /// `forall vars. body`, for a normal body and variables from `Context::fresh`.
    pub(super) fn forall(&mut self, mut vars: Vec<Var>, body: &Term) -> Normal {
        self.budget.spend(2 + body.size() as u64 * (4 + vars.len() as u64) / 8)?;
        vars.retain(|var| body.mentions(&var.name));
        if vars.is_empty() {
            return Ok(body.clone());
        }
        if let Some(parts) = body.args_of(&Op::And) {
            let parts = parts.iter().map(|part| self.forall(vars.clone(), part)).collect::<Result<Vec<_>, _>>()?;
            return self.junction(&Op::And, &parts);
        }
        let cases: Vec<Term> = body.operands(&Op::Or).into_iter().cloned().collect();
        if let Some(solved) = self.solve_equations(&vars, &cases) {
            let body = self.instance(body, &solved)?;
            return self.forall(vars, &body);
        }
        let (linked, others) = self.linked_cases(&vars, &cases)?;
        if !others.is_empty() {
            let parts = [self.forall(vars.clone(), &Term::or(linked))?, self.forall(vars, &Term::or(others))?];
            return self.junction(&Op::Or, &parts);
        }
        for (place, case) in cases.iter().enumerate() {
            if let Kind::Quant(_, inner, rest) = case.kind() {
                let (fresh, mut cases) = (self.context.fresh_like(inner), cases.clone());
                cases[place] = self.instance(rest, &Subst::renaming(inner, &fresh))?;
                let body = self.junction(&Op::Or, &cases)?;
                return self.forall([vars, fresh].concat(), &body);
            }
        }
        if let Some((var, values)) = finite_range(&vars, &cases, body).or_else(|| distinguished(&vars, body)) {
            let mut instances = Vec::new();
            for value in values {
                let instance = self.instance(body, &Subst::from_iter([(var.name.clone(), value)]))?;
                let instance = self.forall(vars.clone(), &instance)?;
                if instance.is_false() {
                    return Ok(instance);
                }
                instances.push(instance);
            }
            return self.junction(&Op::And, &instances);
        }
        // With standard names for what it binds, a formula is equal to its renamings.
        let named = |(place, var): (usize, &Var)| Var::new(format!("|bound{place}"), var.sort.clone());
        let standard: Vec<Var> = vars.iter().enumerate().map(named).collect();
        self.budget.spend(2 * body.size() as u64)?;
        let closed =
            Term::quantified(Quantifier::Forall, standard.clone(), Subst::renaming(&vars, &standard).apply(body));
        self.accept(&closed);
        Ok(closed)
    }

    /// The cases that share variables, directly or through others, with the first to have one; and the rest.
    fn linked_cases(&self, vars: &[Var], cases: &[Term]) -> Result<(Vec<Term>, Vec<Term>), Exhausted> {
        let (mut reached, mut unreached) = (vars[..1].to_vec(), vars[1..].to_vec());
        let mut is_linked = vec![false; cases.len()];
        while let Some(var) = reached.pop() {
            self.budget.spend(1 + cases.len() as u64 / 4)?;
            for (case, linked) in cases.iter().zip(&mut is_linked) {
                if !*linked && case.mentions(&var.name) {
                    *linked = true;
                    reached.extend(unreached.extract_if(.., |other| case.mentions(&other.name)));
                }
            }
        }
        let those = |wanted| cases.iter().zip(&is_linked).filter(move |(_, linked)| **linked == wanted);
        Ok((those(true).map(|(case, _)| case.clone()).collect(), those(false).map(|(case, _)| case.clone()).collect()))
    }

    /// Values that the variables must have for every case to be false. Since the cases stay, they need not suffice.
    fn solve_equations(&self, vars: &[Var], cases: &[Term]) -> Option<Subst> {
        let equations = cases.iter().filter_map(|case| case.args_of(&Op::Not)?[0].args_of(&Op::Eq));
        let sides: Vec<_> = equations.flat_map(|sides| [(&sides[0], &sides[1]), (&sides[1], &sides[0])]).collect();
        let lengths = sides.iter().filter(|(_, length)| !length.mentions_any(vars));
        let lengths = lengths.filter_map(|(side, length)| Some((&side.args_of(&Op::Len)?[0], *length))).collect();
        let mut found = Found { values: vec![], lengths };
        sides.iter().for_each(|(pattern, term)| self.solve(vars, pattern, term, &mut found));
        let found = found.values;
        // Solutions free of the variables can all be used at once. Of others, one at a time.
        let (ground, open): (Vec<_>, Vec<_>) = found.into_iter().partition(|(_, value)| !value.mentions_any(vars));
        let chosen =
            if ground.is_empty() { vec![open.into_iter().min_by_key(|(_, value)| value.size())?] } else { ground };
        let mut ranked = chosen;
        ranked.sort_by_key(|(_, value)| std::cmp::Reverse(value.size()));
        Some(ranked.into_iter().map(|(var, value)| (var.name, value)).collect())
    }

    /// Collects what `pattern = term` forces each of `vars` to be.
    fn solve(&self, vars: &[Var], pattern: &Term, term: &Term, found: &mut Found) {
        match (pattern.kind(), pattern.sort()) {
            (Kind::Var(var), _) if vars.contains(var) && !term.mentions(&var.name) => {
                found.values.push((var.clone(), term.clone()));
            }
            (_, Sort::Int) => {
                let poly = Poly::difference(pattern, term);
                for var in poly.monomials().filter_map(|(atoms, _)| atoms[0].as_var().filter(|var| vars.contains(var)))
                {
                    found.values.extend(
                        poly.solve_for(var).or_else(|| quotient(&poly, var, vars)).map(|value| (var.clone(), value)),
                    );
                }
            }
            _ if term.mentions_any(vars) => {}
            (Kind::App(Op::Ctor(symbol), fields), _) => {
                let values = self.context.fields(term, &Constructor::Data(symbol.clone()));
                fields.iter().zip(&values).for_each(|(field, value)| self.solve(vars, field, value, found));
            }
            (Kind::App(Op::Append | Op::SeqLit, _), _) => {
                let pieces = pieces(pattern);
                for (place, piece) in pieces.iter().enumerate().filter(|(_, piece)| piece.mentions_any(vars)).take(8) {
                    let after = &pieces[place + 1..];
                    let (start, own) = (found.length(&pieces[..place], vars), found.length(&[piece], vars));
                    let end = found.length(after, vars).map(|after| minus(&term.length(), &after));
                    let start = start.or_else(|| Some(minus(end.as_ref()?, own.as_ref()?)));
                    let end = end.or_else(|| Some(plus(start.as_ref()?, own.as_ref()?)));
                    match (as_unit(piece), start, end) {
                        (Some(element), Some(start), _) => self.solve(vars, element, &index(term, &start), found),

                        (None, Some(start), Some(_)) if after.is_empty() => {
                            self.solve(vars, piece, &suffix(term, &start), found);
                        }
                        (None, Some(start), Some(end)) => self.solve(vars, piece, &slice(term, &start, &end), found),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }
}

/// What the equations in hand force.
struct Found<'a> {
    values: Vec<(Var, Term)>,
    lengths: Vec<(&'a Term, &'a Term)>,
}

impl Found<'_> {
    /// The total length of pieces, if it can be told without `vars`.
    fn length(&self, pieces: &[&Term], vars: &[Var]) -> Option<Term> {
        pieces.iter().try_fold(Term::int(0), |sum, piece| match as_unit(piece) {
            Some(_) => Some(sum.offset(1)),
            None if !piece.mentions_any(vars) => Some(plus(&sum, &piece.length())),
            None => Some(plus(&sum, self.lengths.iter().find(|(known, _)| known == piece)?.1)),
        })
    }
}

/// The only value of `var` that can make `c * var + rest` zero, if the rest is free of all `vars`.
fn quotient(poly: &Poly, var: &Var, vars: &[Var]) -> Option<Term> {
    let (atoms, factor) = poly.monomials().find(|(atoms, _)| *atoms == [var.term()])?;
    let mut rest = poly.clone();
    rest.add_monomial(atoms.to_vec(), -factor);
    let rest = Some(rest.to_term()).filter(|rest| !rest.mentions_any(vars))?;
    Some(Term::binary(Op::Div, &rest, &Term::int(-factor)))
}

/// A variable and a few values, outside which one of the cases is true.
fn finite_range(vars: &[Var], cases: &[Term], body: &Term) -> Option<(Var, Vec<Term>)> {
    if let Some(var) = vars.iter().find(|var| var.sort == Sort::Bool) {
        return Some((var.clone(), vec![Term::bool(false), Term::bool(true)]));
    }
    let guards: Vec<Guard> = cases.iter().filter_map(|case| Guard::of(case, vars)).collect();
    let mut ranges: Vec<[Option<Int>; 2]> = vec![[None, None]; vars.len()];
    for guard in guards.iter().cycle().take(guards.len() * vars.len().min(4)) {
        guard.narrow(&mut ranges);
    }
    let width = |range: &[Option<Int>; 2]| (range[1].as_ref()? - range[0].as_ref()? + 1u8).max(Int::ZERO).to_usize();
    let (width, place) = ranges.iter().enumerate().filter_map(|(place, range)| Some((width(range)?, place))).min()?;
    let low = ranges[place][0].as_ref()?;
    (width <= OPEN_RANGE || (width <= CLOSED_RANGE && body.free_vars().len() == vars.len()))
        .then(|| (vars[place].clone(), (0..width).map(|step| Term::int(low + step)).collect()))
}

/// If the only variable is only ever compared for equality with numbers: those, and one other that stands for the rest.
fn distinguished(vars: &[Var], body: &Term) -> Option<(Var, Vec<Term>)> {
    let [var @ Var { sort: Sort::Int, .. }] = vars else { return None };
    let (mut numbers, mut pending) = (BTreeSet::new(), vec![body]);
    while let Some(term) = pending.pop() {
        match term.as_app() {
            _ if !term.mentions(&var.name) => {}
            Some((Op::Eq, [a, b] | [b, a]))
                if a.as_var() == Some(var)
                    && let Some(number) = b.as_int() =>
            {
                numbers.insert(number.clone());
            }
            Some((_, args)) => pending.extend(args),
            None => return None,
        }
    }
    numbers.insert(numbers.last()? + 1);
    Some((var.clone(), numbers.into_iter().map(Term::int).collect()))
}

/// The inequality `Σ factor * variable <= bound`, over the bound variables alone.
struct Guard {
    terms: Vec<(usize, Int)>,
    bound: Int,
}

impl Guard {
    /// What holds when `case` is false.
    fn of(case: &Term, vars: &[Var]) -> Option<Guard> {
        let negated = case.args_of(&Op::Not);
        let [sum, bound] = negated.map_or(case, |inner| &inner[0]).args_of(&Op::Le)? else { return None };
        let (sign, bound) = if negated.is_some() { (1, bound.as_int()?.clone()) } else { (-1, -bound.as_int()? - 1) };
        let term = |(atoms, factor): (&[Term], &Int)| {
            Some((vars.iter().position(|var| atoms.len() == 1 && atoms[0].as_var() == Some(var))?, factor * sign))
        };
        Some(Guard { terms: Poly::of(sum).monomials().map(term).collect::<Option<_>>()?, bound })
    }

    fn narrow(&self, ranges: &mut [[Option<Int>; 2]]) {
        for (place, factor) in &self.terms {
            let least = |(other, factor): &(usize, Int)| {
                Some(ranges[*other][usize::from(factor.is_negative())].as_ref()? * factor)
            };
            let rest: Option<Int> = self.terms.iter().filter(|(other, _)| other != place).map(least).sum();
            let Some(limit) = rest.map(|rest| (&self.bound - rest).div_floor(&factor.abs())) else { continue };
            let [low, high] = &mut ranges[*place];
            if factor.is_positive() {
                *high = high.take().into_iter().chain([limit]).min();
            } else {
                *low = low.take().max(Some(-limit));
            }
        }
    }
}
