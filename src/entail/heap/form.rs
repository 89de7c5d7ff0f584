//! Symbolic heaps: the normal form of an assertion.

use super::frame::grouped;
use super::simplify::{is_arithmetic, simplify};
use crate::logic::{Kind, Op, Poly, Quantifier, Sort, Subst, Supply, Term, Var};

/// `exists vars. atoms[0] ** atoms[1] ** … && pure`, with `** true` if it is `open`.
///
/// An atom is one cell, an array, a predicate, a choice that has not been made yet (`||`, `if`, `match`, `==>`),
/// or a formula with no finer parts here (`-*`, `forall`, `!`, and `&&` of spatial formulas).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heap {
    pub vars: Vec<Var>,
    pub atoms: Vec<Term>,
    pub pure: Vec<Term>,
    pub open: bool,
}

impl Heap {
    /// The normal form of `assertion`, with new names for its existentials.
    pub fn of(assertion: &Term, names: &Supply) -> Heap {
        let mut heap = Heap::default();
        heap.join(assertion, names);
        heap
    }

    /// Makes this `self ** assertion`.
    pub fn join(&mut self, assertion: &Term, names: &Supply) {
        match (assertion.kind(), assertion.as_app()) {
            _ if assertion.is_pure() => {
                self.pure.extend(assertion.conjuncts().into_iter().cloned());
                self.open = true;
            }
            (Kind::Quant(Quantifier::Exists, vars, body), _) => {
                let fresh = names.fresh_all(vars);
                let body = Subst::renaming(vars, &fresh).apply(body);
                self.vars.extend(fresh);
                self.join(&body, names);
            }
            (_, Some((Op::Emp, _))) => {}
            (_, Some((Op::Sep, parts))) => parts.iter().for_each(|part| self.join(part, names)),
            (_, Some((Op::PointsTo, [address, values @ ..]))) => {
                let cell = |(offset, value): (usize, &Term)| Term::points_to(&address.offset(offset), [value.clone()]);
                self.atoms.extend(values.iter().enumerate().map(cell));
            }
            (_, Some((Op::And, _))) => {
                let (pure, spatial): (Vec<_>, Vec<_>) =
                    assertion.conjuncts().into_iter().cloned().partition(Term::is_pure);
                self.pure.extend(pure);
                match spatial.as_slice() {
                    [only] => self.join(only, names),
                    _ => self.atoms.push(Term::op(Op::And, spatial)),
                }
            }
            (_, Some((Op::Iff, [left, right]))) => {
                self.join(&Term::and([left.implies(right), right.implies(left)]), names);
            }
            (_, Some((Op::Not, [inner]))) if let Some(pushed) = push_negation(inner) => self.join(&pushed, names),
            _ => self.atoms.push(assertion.clone()),
        }
    }

    /// The atoms alone, with `** true` if the heap is open.
    pub fn spatial(&self) -> Term {
        Term::sep(self.atoms.iter().cloned().chain(self.open.then(|| Term::bool(true))))
    }

    pub fn to_term(&self) -> Term {
        Term::exists(self.vars.clone(), Term::and([self.spatial()].into_iter().chain(self.pure.iter().cloned())))
    }

    /// The same as a person would write it.
    pub fn shown(&self) -> Term {
        let spatial = grouped(self.atoms.iter().cloned().chain(self.open.then(|| Term::bool(true))));
        Term::exists(self.vars.clone(), Term::and([spatial].into_iter().chain(self.pure.iter().cloned())))
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.atoms.iter().chain(&self.pure)
    }

    /// This heap with `f` applied to each atom and pure part.
    pub fn map(&self, f: impl Fn(&Term) -> Term) -> Heap {
        let (atoms, pure) = (self.atoms.iter().map(&f).collect(), self.pure.iter().map(&f).collect());
        Heap { vars: self.vars.clone(), atoms, pure, open: self.open }
    }

    /// This heap under `subst`, with new names for its existentials.
    pub fn instance(&self, mut subst: Subst, names: &Supply) -> Heap {
        let vars: Vec<Var> = self.vars.iter().map(|var| names.fresh(&subst.apply_var(var))).collect();
        self.vars.iter().zip(&vars).for_each(|(old, new)| subst.insert(old.name.clone(), new.term()));
        Heap { vars, ..self.map(|term| subst.apply(term)) }
    }

    /// The same assertion without the existentials that an equation defines as a variable or a sum.
    pub fn without_aliases(&self) -> Heap {
        let mut heap = self.map(simplify);
        while let Some((var, value)) = heap.pure.iter().find_map(|fact| {
            let defined = |var: &Var| Some((var.clone(), solve(fact, var)?));
            heap.vars.iter().rev().filter_map(defined).find(|(_, value)| value.size() == 1 || is_arithmetic(value))
        }) {
            heap = heap.map(|term| simplify(&term.substitute(&var, &value)));
            heap.vars.retain(|other| *other != var);
        }
        heap.pure = heap.pure.iter().flat_map(Term::conjuncts).cloned().collect();
        heap
    }
}

/// The term without `var` that `equation` says it is equal to.
pub fn solve(equation: &Term, var: &Var) -> Option<Term> {
    let [left, right] = equation.args_of(&Op::Eq)? else { return None };
    let direct = [(left, right), (right, left)].into_iter().find(|(side, _)| side.as_var() == Some(var));
    match direct {
        Some((_, value)) if !value.mentions(&var.name) => Some(value.clone()),
        _ if var.sort == Sort::Int && *left.sort() == Sort::Int && equation.mentions(&var.name) => {
            Poly::difference(left, right).solve_for(var)
        }
        _ => None,
    }
}

/// The address and the value, if `atom` is a cell.
pub fn as_cell(atom: &Term) -> Option<(&Term, &Term)> {
    if let Some([address, value]) = atom.args_of(&Op::PointsTo) { Some((address, value)) } else { None }
}

/// The first address and the contents, if `atom` is an array.
pub fn as_array(atom: &Term) -> Option<(&Term, &Term)> {
    if let Some([address, contents]) = atom.args_of(&Op::Array) { Some((address, contents)) } else { None }
}

/// The predicate's number and the arguments, if `atom` applies a predicate.
pub fn as_call(atom: &Term) -> Option<(usize, &[Term])> {
    if let Some((Op::Pred { symbol, .. }, args)) = atom.as_app() { Some((symbol.id, args)) } else { None }
}

/// The lesser side and the greater, if `fact` is a `<=` or a `>=`.
pub fn as_bound(fact: &Term) -> Option<(&Term, &Term)> {
    if let (Op::Le, [low, high]) | (Op::Ge, [high, low]) = fact.as_app()? { Some((low, high)) } else { None }
}

/// Whether both are applications of one operator or predicate.
pub fn same_head(a: &Term, b: &Term) -> bool {
    a.as_app().zip(b.as_app()).is_some_and(|((a, first), (b, second))| a == b && first.len() == second.len())
}

/// Formulas whose disjunction is `atom`, if it is a choice.
pub fn branches(atom: &Term) -> Option<Vec<Term>> {
    let guarded = |guard: Term, body: &Term| Term::and([guard, body.clone()]);
    match (atom.kind(), atom.as_app()) {
        (_, Some((Op::Or, parts))) => Some(parts.to_vec()),
        (_, Some((Op::Ite, [test, yes, no]))) => Some(vec![guarded(test.clone(), yes), guarded(test.negated(), no)]),
        (_, Some((Op::Implies, [test, body]))) if test.is_pure() => {
            Some(vec![test.negated(), guarded(test.clone(), body)])
        }
        (_, Some((Op::Implies, [premise, conclusion]))) => Some(vec![premise.negated(), conclusion.clone()]),
        (Kind::Match(subject, arms), _) => {
            let cases = arms.iter().map(|arm| {
                // The subject moves under the arm's binders, so they must not capture it.
                let mut fields: Vec<Var> = Vec::new();
                for field in &arm.fields {
                    let taken = |name: &_| atom.mentions(name) || fields.iter().any(|other| other.name == *name);
                    fields.push(field.fresh(taken));
                }
                let pattern = arm.constructor.apply(fields.iter().map(Var::term).collect(), subject.sort().clone());
                let body = Subst::renaming(&arm.fields, &fields).apply(&arm.body);
                Term::exists(fields, guarded(subject.equals(&pattern), &body))
            });
            Some(cases.collect())
        }
        _ => None,
    }
}

/// `!formula`, with the negation moved inwards.
fn push_negation(formula: &Term) -> Option<Term> {
    match (formula.kind(), formula.as_app()) {
        (Kind::Quant(Quantifier::Forall, vars, body), _) => Some(Term::exists(vars.clone(), body.negated())),
        (_, Some((Op::Not, [inner]))) => Some(inner.clone()),
        (_, Some((Op::Or, parts))) => Some(Term::and(parts.iter().map(Term::negated))),
        (_, Some((Op::Implies, [premise, conclusion]))) => Some(Term::and([premise.clone(), conclusion.negated()])),
        _ => None,
    }
}
