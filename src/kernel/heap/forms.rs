//! Other ways to write an assertion. Each function gives something that holds of exactly the same states.

use rustc_hash::FxHashSet;

use super::Done;
use crate::logic::{Arm, Definitions, Kind, Op, Quantifier, Sort, Subst, Term, Var};

/// `atoms[0] ** atoms[1] ** … && pure`, with `** true` if it is `open`.
///
/// An atom is one cell, an array, a predicate, a choice (`||`, `if`, `match`, `==>`), or a formula with no finer parts
/// here (`-*`, `forall`, `!`, and `&&` of spatial formulas).
#[derive(Clone, Debug, Default)]
pub struct Spread {
    pub atoms: Vec<Term>,
    pub pure: Vec<Term>,
    pub open: bool,
}

impl Spread {
    /// `assertion`, with the variables of each spatial `exists` replaced as `bind` says.
    pub fn of(assertion: &Term, bind: &mut impl FnMut(&[Var]) -> Done<Subst>) -> Done<Spread> {
        let mut spread = Spread::default();
        spread.join(assertion, bind).map(|()| spread)
    }

    fn join(&mut self, assertion: &Term, bind: &mut impl FnMut(&[Var]) -> Done<Subst>) -> Done {
        match (assertion.kind(), assertion.as_app()) {
            _ if assertion.is_pure() => {
                self.pure.extend(assertion.conjuncts().into_iter().cloned());
                self.open = true;
            }
            (Kind::Quant(Quantifier::Exists, vars, body), _) => self.join(&bind(vars)?.apply(body), bind)?,
            (_, Some((Op::Emp, _))) => {}
            (_, Some((Op::Sep, parts))) => parts.iter().try_for_each(|part| self.join(part, bind))?,
            (_, Some((Op::PointsTo, [address, values @ ..]))) => self.atoms.extend(cells(address, values)),
            (_, Some((Op::And, _))) => {
                let (pure, spatial): (Vec<_>, Vec<_>) =
                    assertion.conjuncts().into_iter().cloned().partition(Term::is_pure);
                self.pure.extend(pure);
                match spatial.as_slice() {
                    [only] => self.join(only, bind)?,
                    _ => self.atoms.push(Term::op(Op::And, spatial)),
                }
            }
            (_, Some((Op::Iff, [a, b]))) => self.join(&Term::and([a.implies(b), b.implies(a)]), bind)?,
            (_, Some((Op::Not, [inner]))) if let Some(pushed) = denial(inner) => self.join(&pushed, bind)?,
            _ => self.atoms.push(assertion.clone()),
        }
        Ok(())
    }

    pub fn term(&self) -> Term {
        let spatial = Term::sep(self.atoms.iter().cloned().chain(self.open.then(|| Term::bool(true))));
        Term::and([spatial].into_iter().chain(self.pure.iter().cloned()))
    }
}

fn cells<'t>(address: &'t Term, values: &'t [Term]) -> impl Iterator<Item = Term> {
    values.iter().enumerate().map(|(offset, value)| Term::points_to(&address.offset(offset), [value.clone()]))
}

/// `!formula`, with the negation moved inwards.
fn denial(formula: &Term) -> Option<Term> {
    match (formula.kind(), formula.as_app()) {
        (Kind::Quant(Quantifier::Forall, vars, body), _) => Some(Term::exists(vars.clone(), body.negated())),
        (_, Some((Op::Not, [inner]))) => Some(inner.clone()),
        (_, Some((Op::Or, parts))) => Some(Term::and(parts.iter().map(Term::negated))),
        (_, Some((Op::Implies, [premise, conclusion]))) => Some(Term::and([premise.clone(), conclusion.negated()])),
        _ => None,
    }
}

/// Variables like `vars` that are free in none of `around`, and that differ from one another and from `taken`.
pub(super) fn apart(vars: &[Var], around: &[&Term], taken: &[Var]) -> Vec<Var> {
    let mut new: Vec<Var> = Vec::new();
    for var in vars {
        new.push(var.fresh(|name| {
            around.iter().any(|term| term.mentions(name)) || taken.iter().chain(&new).any(|other| other.name == *name)
        }));
    }
    new
}

/// The fields of an arm of `whole`, the equation that chooses it, and its body.
fn chosen(whole: &Term, subject: &Term, arm: &Arm) -> (Vec<Var>, Term, Term) {
    let fields = apart(&arm.fields, &[whole], &[]);
    let pattern = arm.constructor.apply(fields.iter().map(Var::term).collect(), subject.sort().clone());
    let body = Subst::renaming(&arm.fields, &fields).apply(&arm.body);
    (fields, subject.equals(&pattern), body)
}

/// Formulas whose disjunction is `choice`.
pub fn branches(choice: &Term) -> Option<Vec<Term>> {
    let guarded = |guard: Term, body: &Term| Term::and([guard, body.clone()]);
    Some(match (choice.kind(), choice.as_app()) {
        (_, Some((Op::Or, parts))) => parts.to_vec(),
        (_, Some((Op::Ite, [test, yes, no]))) => vec![guarded(test.clone(), yes), guarded(test.negated(), no)],
        (_, Some((Op::Implies, [test, body]))) if test.is_pure() => vec![test.negated(), guarded(test.clone(), body)],
        (_, Some((Op::Implies, [premise, conclusion]))) => vec![premise.negated(), conclusion.clone()],
        (Kind::Match(subject, arms), _) => {
            let cases = arms.iter().map(|arm| chosen(choice, subject, arm));
            cases.map(|(fields, test, body)| Term::exists(fields, guarded(test, &body))).collect()
        }
        _ => return None,
    })
}

/// The same, for a choice or for an assertion that has one among its atoms: the first is made.
pub fn distributed(assertion: &Term) -> Option<Vec<Term>> {
    if let Some(cases) = branches(assertion) {
        return Some(cases);
    }
    let mut all: Vec<Var> = Vec::new();
    let mut rest = Spread::of(assertion, &mut |vars| {
        let new = apart(vars, &[assertion], &all);
        all.extend_from_slice(&new);
        Ok(Subst::renaming(vars, &new))
    })
    .ok()?;
    let (place, cases) = rest.atoms.iter().enumerate().find_map(|(place, atom)| Some((place, branches(atom)?)))?;
    rest.atoms.remove(place);
    let with = |case: Term| Spread { atoms: [rest.atoms.clone(), vec![case]].concat(), ..rest.clone() }.term();
    Some(cases.into_iter().map(|case| Term::exists(all.clone(), with(case))).collect())
}

/// Whether a disjunct is one that [`conjuncts`] makes a premise of.
pub fn is_deniable(case: &Term) -> bool {
    case.is_pure() || case.args_of(&Op::Not).is_some()
}

/// Formulas whose conjunction is `formula`. Other than for `&&`, each is an implication, perhaps below a `forall`.
pub fn conjuncts(formula: &Term) -> Option<Vec<Term>> {
    let under = |premise: &Term, conclusion: &Term| Term::binary(Op::Implies, premise, conclusion);
    Some(match (formula.kind(), formula.as_app()) {
        (_, Some((Op::And, parts))) => parts.to_vec(),
        (_, Some((Op::Or, cases))) => {
            let (denied, rest): (Vec<Term>, Vec<Term>) = cases.iter().cloned().partition(is_deniable);
            vec![under(&Term::and(denied.iter().map(Term::negated)), &Term::or(rest))]
        }
        (_, Some((Op::Not, [denied]))) => vec![under(denied, &Term::bool(false))],
        (_, Some((Op::Ite, [test, yes, no]))) => vec![under(test, yes), under(&test.negated(), no)],
        (Kind::Match(subject, arms), _) => {
            let cases = arms.iter().map(|arm| chosen(formula, subject, arm));
            cases.map(|(fields, test, body)| Term::forall(fields, under(&test, &body))).collect()
        }
        _ => return None,
    })
}

/// The body of a predicate, or the pieces of an array whose contents are visibly built by `[…]`, `::` or `++`.
pub(super) fn unfolded(definitions: &Definitions, atom: &Term) -> Option<Term> {
    let Some([start, contents]) = atom.args_of(&Op::Array) else { return definitions.unfold(atom) };
    let array = |start: &Term, contents: &Term| Term::binary(Op::Array, start, contents);
    Some(match contents.as_app()? {
        (Op::SeqLit, values) => Term::sep(cells(start, values)),
        (Op::Cons, [first, rest]) => {
            Term::sep([Term::points_to(start, [first.clone()]), array(&start.offset(1), rest)])
        }
        (Op::Append, [front, back]) => {
            Term::sep([array(start, front), array(&Term::binary(Op::Add, start, &front.length()), back)])
        }
        _ => return None,
    })
}

/// `formula` without the units among its connectives, and with the choices made that are plain. Pure parts stay.
pub fn tidied(formula: &Term) -> Term {
    if formula.is_pure() {
        return formula.clone();
    }
    let formula = formula.map_children(tidied);
    match (formula.kind(), formula.as_app()) {
        (_, Some((Op::And, parts))) => Term::and(parts.iter().cloned()),
        (_, Some((Op::Or, parts))) => Term::or(parts.iter().cloned()),
        (_, Some((Op::Sep, parts))) => Term::sep(parts.iter().cloned()),
        (_, Some((Op::Not, [inner]))) => inner.negated(),
        (_, Some((Op::Implies, [premise, _]))) if premise.is_false() => Term::bool(true),
        (_, Some((Op::Implies, [premise, conclusion]))) => premise.implies(conclusion),
        (_, Some((Op::Ite, [test, yes, _]))) if test.is_true() => yes.clone(),
        (_, Some((Op::Ite, [test, _, no]))) if test.is_false() => no.clone(),
        (Kind::Quant(quantifier, vars, body), _) => Term::quantified(*quantifier, vars.clone(), body.clone()),
        _ => formula.reduce_match().unwrap_or(formula),
    }
}

/// Pure facts that make `a` and `b` the same, if they differ only in their pure parts.
pub fn differences(a: &Term, b: &Term) -> Option<Vec<Term>> {
    let below = |ours: &[Var], first: &Term, theirs: &[Var], second: &Term| {
        ours.iter().map(|var| &var.sort).eq(theirs.iter().map(|var| &var.sort)).then_some(())?;
        let common = apart(ours, &[a, b], &[]);
        let terms: Vec<Term> = common.iter().map(Var::term).collect();
        let facts = differences(&Subst::of(ours, &terms).apply(first), &Subst::of(theirs, &terms).apply(second))?;
        Some(facts.into_iter().map(|fact| Term::forall(common.clone(), fact)).collect())
    };
    let lists: Vec<Vec<Term>> = match (a.kind(), b.kind()) {
        _ if a.alpha_eq(b) => vec![],
        _ if a.sort() != b.sort() => return None,
        _ if a.is_pure() && b.is_pure() => return Some(vec![a.equals(b)]),
        (Kind::App(op, ours), Kind::App(other, theirs)) if op == other && ours.len() == theirs.len() => {
            ours.iter().zip(theirs).map(|(a, b)| differences(a, b)).collect::<Option<_>>()?
        }
        (Kind::Quant(kind, ours, first), Kind::Quant(other, theirs, second)) if kind == other => {
            return below(ours, first, theirs, second);
        }
        (Kind::Match(subject, ours), Kind::Match(other, theirs)) => {
            let arms = ours.iter().zip(theirs).map(|(a, b)| below(&a.fields, &a.body, &b.fields, &b.body));
            [differences(subject, other)].into_iter().chain(arms).collect::<Option<_>>()?
        }
        _ => return None,
    };
    Some(lists.concat())
}

/// Whether the form of `formula` shows that it stays true when cells are added, given which calls do.
pub fn absorbs(formula: &Term, call_absorbs: &dyn Fn(&Term) -> bool) -> bool {
    let inner = |part: &Term| absorbs(part, call_absorbs);
    match (formula.kind(), formula.as_app()) {
        _ if formula.is_pure() => *formula.sort() == Sort::Bool,
        (_, Some((Op::Pred { .. }, _))) => call_absorbs(formula),
        (_, Some((Op::Sep, parts))) => parts.iter().any(inner),
        (_, Some((Op::Wand, [_, conclusion]))) => inner(conclusion),
        (_, Some((Op::Implies, [premise, conclusion]))) => premise.is_pure() && inner(conclusion),
        (Kind::Match(_, arms), _) => arms.iter().all(|arm| inner(&arm.body)),
        (Kind::Quant(..), _) | (_, Some((Op::And | Op::Or | Op::Ite, _))) => formula.children().all(inner),
        _ => false,
    }
}

/// The same, where a predicate does if its body does whenever its calls do: the least fixed point is then one of the
/// sets that are closed under adding cells.
pub(super) fn is_absorbing(definitions: &Definitions, formula: &Term) -> bool {
    let mut kept: FxHashSet<&Op> = definitions.reachable([formula]).into_iter().collect();
    loop {
        let holds = |term: &Term| absorbs(term, &|call| call.as_app().is_some_and(|(op, _)| kept.contains(op)));
        let is_kept = |op: &&Op| definitions.definition(op).is_some_and(|(_, body)| holds(body));
        let fewer: FxHashSet<&Op> = kept.iter().copied().filter(is_kept).collect();
        if fewer.len() == kept.len() {
            return holds(formula);
        }
        kept = fewer;
    }
}
