//! Universal formulas: narrowing their scope, and eliminating the variables that an equation or a range determines.

use std::collections::BTreeSet;

use num_integer::Integer;
use num_traits::Signed;

use super::{Advisor, Normal, Range, Rewriter};
use crate::budget::Exhausted;
use crate::kernel::pure::build::{as_unit, fields, index, minus, pieces, plus, slice, suffix};
use crate::logic::{Constructor, Int, Kind, Op, Poly, Quantifier, Sort, Subst, Term, Var};

impl<A: Advisor> Rewriter<'_, A> {
    /// New variables for `vars`, which occur neither in `term` nor in an equation that the rewriter assumes.
    fn fresh(&mut self, vars: &[Var], term: &Term) -> Result<Vec<Var>, Exhausted> {
        let fresh: Vec<Var> = vars.iter().map(|var| self.budget.names().named("", &var.sort)).collect();
        let assumed = self.assumed.get_or_insert_with(|| {
            let mentioned = Term::free_vars_of(self.values.values().map(|(_, value)| value));
            mentioned.into_iter().map(|var| var.name).chain(self.values.keys().cloned()).collect()
        });
        let is_new = fresh.iter().all(|var| !assumed.contains(&var.name)) && !term.mentions_any(&fresh);
        if is_new { Ok(fresh) } else { Err(Exhausted) }
    }

    /// The body is rewritten at new variables, and `exists` is `!forall !`.
    pub(super) fn quantified(&mut self, quantifier: Quantifier, vars: &[Var], body: &Term) -> Normal {
        let fresh = self.fresh(vars, body)?;
        let body = self.bound(|this| this.instance(body, &Subst::renaming(vars, &fresh)))?;
        match quantifier {
            Quantifier::Forall => self.bound(|this| this.forall(fresh, &body)),
            Quantifier::Exists => {
                let negated = self.not(&body)?;
                let never = self.bound(|this| this.forall(fresh, &negated))?;
                self.not(&never)
            }
        }
    }

    /// `forall vars. body`, for new variables. It passes into `&&`, and into cases of `||` that share no variable,
    /// and takes in a `forall` among the cases. A variable need only be given the values at which the body may fail.
    fn forall(&mut self, mut vars: Vec<Var>, body: &Term) -> Normal {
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
            if let Kind::Quant(Quantifier::Forall, inner, rest) = case.kind() {
                let (fresh, mut cases) = (self.fresh(inner, body)?, cases.clone());
                cases[place] = self.instance(rest, &Subst::renaming(inner, &fresh))?;
                let body = self.junction(&Op::Or, &cases)?;
                return self.forall([vars, fresh].concat(), &body);
            }
        }
        if let Some((var, values)) = self.finite_range(&vars, &cases, body).or_else(|| distinguished(&vars, body)) {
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
        let standard = if body.mentions_any(&standard) { vars.clone() } else { standard };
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
        let chosen = self.advisor.solutions(vars, &found.values);
        let chosen =
            chosen.iter().map(|place| found.values.get(*place).map(|(var, it)| (var.name.clone(), it.clone())));
        (chosen.len() > 0).then(|| chosen.collect())?
    }

    /// A variable and a few values, outside which one of the cases is true.
    fn finite_range(&self, vars: &[Var], cases: &[Term], body: &Term) -> Option<(Var, Vec<Term>)> {
        if let Some(var) = vars.iter().find(|var| var.sort == Sort::Bool) {
            return Some((var.clone(), vec![Term::bool(false), Term::bool(true)]));
        }
        let guards: Vec<Guard> = cases.iter().filter_map(|case| Guard::of(case, vars)).collect();
        let mut ranges: Vec<Range> = vec![[None, None]; vars.len()];
        guards.iter().cycle().take(guards.len() * vars.len().min(4)).for_each(|guard| guard.narrow(&mut ranges));
        let place = self.advisor.range(&ranges, body)?;
        let [Some(low), Some(high)] = ranges.get(place)? else { return None };
        let values =
            std::iter::successors(Some(low.clone()), |value| Some(value + 1)).take_while(|value| value <= high);
        Some((vars[place].clone(), values.map(Term::int).collect()))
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
            (Kind::App(Op::Ctor(symbol), parts), _) => {
                let values = fields(self.theory, term, &Constructor::Data(symbol.clone()));
                parts.iter().zip(&values).for_each(|(field, value)| self.solve(vars, field, value, found));
            }
            _ if pattern.args_of(&Op::Append).is_some() || as_unit(pattern).is_some() => {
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
        let poly = Poly::difference(sum, bound);
        let (sign, bound) = if negated.is_some() { (1, -poly.constant()) } else { (-1, poly.constant() - 1) };
        let term = |(atoms, factor): (&[Term], &Int)| {
            Some((vars.iter().position(|var| atoms.len() == 1 && atoms[0].as_var() == Some(var))?, factor * sign))
        };
        Some(Guard { terms: poly.monomials().map(term).collect::<Option<_>>()?, bound })
    }

    /// Bounds each variable by the least that the other terms can be.
    fn narrow(&self, ranges: &mut [Range]) {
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
