//! Between the books' `(sum i, j : RANGE : E)` and folds, which have one index, two ends and no free variable.

use num_traits::{One, Signed};

use crate::logic::{Arm, Fold, Folding, Int, Kind, Name, Op, Poly, Sort, Symbol, Term, Var};

/// A fold as it is written.
#[derive(Clone, Debug)]
pub struct Comprehension {
    pub kind: Folding,
    pub vars: Vec<Var>,
    /// The conjuncts of the range.
    pub range: Vec<Term>,
    pub term: Term,
}

/// What a comparison says of one variable: that it is beyond `limit`, or if not `is_strict`, perhaps at it.
#[derive(Clone)]
struct Limit {
    limit: Term,
    is_strict: bool,
    /// The place of the conjunct, if this says all that it does.
    stands_for: Option<usize>,
}

fn next(term: &Term) -> Term {
    Term::binary(Op::Add, term, &Term::int(1))
}

/// The fold of `term` over the values of `index` from the first end up to the second at which `filter` holds.
///
/// Each largest part without the index becomes an argument, so putting a term for a variable never changes the operator.
pub fn fold(kind: Folding, index: &Var, ends: [Term; 2], filter: &Term, term: &Term) -> Term {
    labelled(kind, index, ends, [filter, term], index.stem().into(), &[])
}

fn labelled(kind: Folding, index: &Var, ends: [Term; 2], parts: [&Term; 2], name: Name, inside: &[Op]) -> Term {
    let own = Var::new("%0", Sort::Int);
    let (mut vars, mut args) = (vec![own.clone()], Vec::from(ends));
    let [filter, term] = parts.map(|part| {
        lift(&part.substitute(index, &own.term()), std::slice::from_ref(&own), inside, &mut |value| {
            vars.push(Var::new(format!("%{}", vars.len()), value.sort().clone()));
            args.push(value.clone());
            vars[vars.len() - 1].term()
        })
    });
    let sort = term.sort().clone();
    Term::apply(Op::Fold(Fold { kind, vars, filter, term, label: Symbol { id: 0, name } }.into()), args, sort)
}

/// `term` with a `parameter` for each largest value in it that has none of the `bound` variables, and applies
/// none of the operators that stay `inside`.
fn lift(term: &Term, bound: &[Var], inside: &[Op], parameter: &mut dyn FnMut(&Term) -> Term) -> Term {
    let stays = |part: &Term| part.as_app().is_some_and(|(op, _)| inside.contains(op));
    match term.kind() {
        Kind::Bool(_) => term.clone(),
        _ if term.is_pure() && !term.mentions_any(bound) && !term.any(&stays) => parameter(term),
        Kind::Quant(_, vars, _) => term.map_children(|body| lift(body, &[bound, vars].concat(), inside, parameter)),
        Kind::Match(subject, arms) => {
            let subject = lift(subject, bound, inside, parameter);
            let arm = |arm: &Arm| Arm {
                body: lift(&arm.body, &[bound, &arm.fields].concat(), inside, parameter),
                ..arm.clone()
            };
            Term::new(Kind::Match(subject, arms.iter().map(arm).collect()), term.sort().clone())
        }
        _ => term.map_children(|part| lift(part, bound, inside, parameter)),
    }
}

/// A comparison as rising pairs, each with whether it is strict.
fn rising(conjunct: &Term) -> Vec<(&Term, &Term, bool)> {
    match conjunct.as_app() {
        Some((op @ (Op::Lt | Op::Le), [a, b]) | (op @ (Op::Gt | Op::Ge), [b, a])) => {
            vec![(a, b, matches!(op, Op::Lt | Op::Gt))]
        }
        Some((Op::Eq, [a, b])) if *a.sort() == Sort::Int => vec![(a, b, false), (b, a, false)],
        _ => vec![],
    }
}

/// The lower and the upper limits that `conjuncts` put on `var`: first those that have it alone on one side.
fn limits(var: &Var, conjuncts: &[Term]) -> [Vec<Limit>; 2] {
    let mut found = [Vec::new(), Vec::new()];
    for (place, conjunct) in conjuncts.iter().enumerate() {
        let pairs = rising(conjunct);
        let stands_for = (pairs.len() == 1).then_some(place);
        for (less, more, is_strict) in pairs {
            let alone = |own: &Term, other: &Term| own.as_var() == Some(var) && !other.mentions(&var.name);
            if alone(more, less) || alone(less, more) {
                let is_upper = alone(less, more);
                let limit = if is_upper { more } else { less }.clone();
                found[usize::from(is_upper)].push(Limit { limit, is_strict, stands_for });
            } else if let Some((is_upper, limit)) = solved(var, less, more, is_strict) {
                found[usize::from(is_upper)].push(Limit { limit, is_strict: false, stands_for: None });
            }
        }
    }
    found.iter_mut().for_each(|side| side.sort_by_key(|limit| limit.stands_for.is_none()));
    found
}

/// Whether a comparison that is linear in `var` bounds it from above, and the last value that it allows.
fn solved(var: &Var, less: &Term, more: &Term, is_strict: bool) -> Option<(bool, Term)> {
    let mut rest = Poly::difference(more, &less.offset(i32::from(is_strict)));
    let factor: Int = rest.monomials().find(|(atoms, _)| *atoms == [var.term()])?.1.clone();
    rest.add_term(&var.term(), &-&factor);
    if factor.is_positive() {
        rest = Poly::difference(&Term::int(&factor - 1), &rest.to_term());
    }
    let rest = Some(rest.to_term()).filter(|rest| !rest.mentions(&var.name))?;
    let limit = if factor.abs().is_one() { rest } else { Term::binary(Op::Div, &rest, &Term::int(factor.abs())) };
    Some((factor.is_negative(), limit))
}

impl Comprehension {
    /// One fold for each variable, nested. The error is a variable that the range does not bound on both sides.
    ///
    /// An argument is worked out even if the range is empty, so the calls of the `recursive` operators become none.
    pub fn build(&self, recursive: &[Op]) -> Result<Term, Var> {
        let (mut vars, mut term) = (self.vars.clone(), self.term.clone());
        // What is `implied` serves only to bound the outer variables.
        let (mut range, mut implied) = (self.range.clone(), Vec::new());
        while let Some(first) = vars.first() {
            let known = [range.as_slice(), &implied].concat();
            let bounded = vars.iter().map(|var| (var, limits(var, &known)));
            let bounded = bounded.filter(|(_, sides)| sides.iter().all(|side| !side.is_empty()));
            // A variable that ends at another goes inside it, so that the outer end is the one that a loop moves.
            let inner = bounded.max_by_key(|(_, [_, upper])| upper[0].limit.mentions_any(&vars));
            let (var, [lower, upper]) = inner.map(|(var, sides)| (var.clone(), sides)).ok_or_else(|| first.clone())?;
            vars.retain(|other| *other != var);
            let (low, high) = (&lower[0], &upper[0]);
            let rest = range
                .iter()
                .enumerate()
                .filter(|(place, _)| ![low.stands_for, high.stands_for].contains(&Some(*place)));
            let (filter, outer): (Vec<Term>, _) =
                rest.map(|(_, it)| it.clone()).partition(|it| vars.is_empty() || it.mentions(&var.name));
            let filter = Term::and(filter);
            range = outer;
            let from = if low.is_strict { next(&low.limit) } else { low.limit.clone() };
            let ends = [from.clone(), if high.is_strict { high.limit.clone() } else { next(&high.limit) }];
            let all: Vec<&str> = self.vars.iter().filter(|_| vars.is_empty()).map(|var| &*var.name).collect();
            let label = [&[&*var.name], all.as_slice()].concat().join(" ");
            term = labelled(self.kind, &var, ends, [&filter, &term], label.into(), recursive);
            implied.retain(|it: &Term| !it.mentions(&var.name));
            implied.extend(lower.iter().flat_map(|low| upper.iter().map(|high| low.limit.at_most(&high.limit))));
            implied.truncate(crate::limits::NESTING);
            // An inner maximum of nothing must not take part in the outer one.
            range.extend(term.as_fold().filter(|it| it.unit().is_none()).map(|it| {
                match (low.is_strict, high.is_strict) {
                    _ if !filter.is_true() => Term::exists(vec![var.clone()], it.has(&var.term())),
                    (false, false) => low.limit.at_most(&high.limit),
                    (true, true) => from.less(&high.limit),
                    _ => low.limit.less(&high.limit),
                }
            }));
        }
        Ok(term)
    }

    /// The fold of one index, which is none of the `taken` ones.
    fn single(whole: &Term, taken: &[Var]) -> Option<Comprehension> {
        let it = whole.as_fold()?;
        let index = Var::new(it.fold.label.name.split(' ').next()?, Sort::Int);
        let index = index.fresh(|name| whole.mentions(name) || taken.iter().any(|var| var.name == *name));
        let at = index.term();
        let before =
            |end: &Term| end.args_of(&Op::Add).filter(|args| args[1] == Term::int(1)).map(|args| args[0].clone());
        let low = before(it.low).map_or_else(|| it.low.at_most(&at), |limit| limit.less(&at));
        let high = before(it.high).map_or_else(|| at.less(it.high), |limit| at.at_most(&limit));
        let [filter, term] = it.at(&at);
        let range = [low, high].into_iter().chain(filter.conjuncts().into_iter().cloned()).collect();
        Some(Comprehension { kind: it.fold.kind, vars: vec![index], range, term })
    }

    /// The nested folds of one comprehension with several variables, as that again.
    fn merged(whole: &Term) -> Option<Comprehension> {
        let order: Vec<&str> = whole.as_fold()?.fold.label.name.split(' ').skip(1).collect();
        let (mut levels, mut taken, mut term) = (Vec::new(), whole.free_vars(), whole.clone());
        for _ in &order {
            let name = term.as_fold()?.fold.label.name.clone();
            let level = Comprehension::single(&term, &taken)?;
            taken.extend(level.vars.clone());
            term = level.term.clone();
            levels.push((order.iter().position(|it| name.split(' ').next() == Some(it)), level));
        }
        levels.sort_by_key(|(place, _)| *place);
        let vars = levels.iter().flat_map(|(_, level)| level.vars.clone()).collect();
        let (ends, filters): (Vec<_>, Vec<_>) = levels.iter().map(|(_, level)| level.range.split_at(2)).unzip();
        Some(Comprehension {
            kind: levels.first()?.1.kind,
            vars,
            range: [ends.concat(), filters.concat()].concat(),
            term,
        })
    }

    /// How to write a fold, with no conjunct in the range that building it would supply.
    pub fn of(whole: &Term) -> Option<Comprehension> {
        let shortest = |mut written: Comprehension| {
            let mut is_exact = false;
            for place in (0..=written.range.len().min(crate::limits::NESTING)).rev() {
                let mut shorter = written.clone();
                shorter.range = [&written.range[..place], written.range.get(place + 1..).unwrap_or_default()].concat();
                if shorter.build(&[]).is_ok_and(|built| built == *whole) {
                    (written, is_exact) = (shorter, true);
                }
            }
            is_exact.then_some(written)
        };
        Comprehension::merged(whole).and_then(shortest).or_else(|| Comprehension::single(whole, &[]))
    }
}
