//! A declared sort may have finitely many values, and the integers that stand for them do not.
//!
//! So a quantifier over one gets a *guard*: an unknown predicate that picks out the sort's true values. Any model of
//! the assertions gives one of the guarded formula, and any model of the unguarded formula is one of the assertions.

use super::reading::rewritten;
use super::signature::{Signature, Unknown, lowered};
use crate::logic::{Kind, Op, Quantifier, Sort, Term, Var};

impl Signature {
    fn guard(&self, sort: &Sort, value: Term) -> Option<Term> {
        Some(Term::apply(self.guards.get(sort)?.clone(), vec![value], Sort::Bool))
    }

    /// The sort that `term` is the guard of, if it is one.
    pub(super) fn guarded_sort(&self, term: &Term) -> Option<&Sort> {
        let (op @ Op::Fun(_), _) = term.as_app()? else { return None };
        self.guards.iter().find(|(_, guard)| *guard == op).map(|(sort, _)| sort)
    }

    /// `body` under a quantifier over `vars`, whose declared sorts are `sorts`.
    pub(super) fn quantified(&self, quantifier: Quantifier, vars: Vec<Var>, sorts: &[Sort], body: Term) -> Term {
        let is_exists = quantifier == Quantifier::Exists;
        let guards = vars.iter().zip(sorts).filter(|(var, sort)| {
            self.contains(sort, |sort| matches!(sort, Sort::Param(_)))
                && body.mentions(&var.name)
                && !(self.heap_of(sort).is_some() && is_on_heap(var, &body, is_exists))
        });
        let guards: Vec<Term> = guards.filter_map(|(var, sort)| self.guard(sort, var.term())).collect();
        // One guard at a time, so that taking them out leaves `body` as it was.
        let op = if is_exists { Op::And } else { Op::Implies };
        let body = guards.iter().fold(body, |body, guard| Term::binary(op.clone(), guard, &body));
        Term::quantified(quantifier, vars, body)
    }

    /// `term` as it reads if every declared sort is infinite.
    pub(super) fn unguarded(&self, term: &Term) -> Term {
        rewritten(term, &mut |part, _| match part.as_app() {
            Some((Op::And | Op::Implies, [guard, body])) if self.guarded_sort(guard).is_some() => body.clone(),
            _ => part,
        })
    }

    /// Whether `formula` could become false when its sorts get more values: whether it denies a guard.
    pub(super) fn may_depend_on_size(&self, formula: &Term) -> bool {
        self.denies_guard(formula, true)
    }

    fn denies_guard(&self, term: &Term, is_asserted: bool) -> bool {
        match term.kind() {
            _ if self.guarded_sort(term).is_some() => !is_asserted,
            Kind::App(Op::And | Op::Or | Op::Sep, _) | Kind::Quant(..) => {
                term.children().any(|part| self.denies_guard(part, is_asserted))
            }
            Kind::App(Op::Not | Op::Implies | Op::Wand, parts) => {
                parts.iter().enumerate().any(|(place, part)| self.denies_guard(part, is_asserted == (place > 0)))
            }
            _ => term.any(&|part| self.guarded_sort(part).is_some()),
        }
    }

    /// That `nil`, the constants and the results of functions are true values of their sorts.
    pub(super) fn domain_facts(&self) -> Term {
        let nils = self.heaps.iter().filter_map(|(sort, _)| self.guard(sort, Term::int(0)));
        let declared = self.unknowns.iter().filter_map(|unknown| {
            let Unknown { params, result, general, .. } = &**unknown;
            let guard = self.guard(result, general.clone())?;
            let vars = general.free_vars().into_iter().filter(|_| !params.is_empty());
            Some(Term::forall(vars.collect(), guard))
        });
        Term::and(nils.chain(declared))
    }

    /// Makes the guard for a new sort.
    pub(super) fn add_guard(&mut self, sort: &Sort) {
        let guard = self.add_unknown("|within", &[lowered(sort)], &Sort::Bool);
        self.guards.insert(sort.clone(), guard);
    }
}

/// Whether `formula` can have the value `truth` only if the location `var` is on the heap, and so needs no guard.
/// The argument of a predicate counts too: SL-COMP, which defines these, has infinitely many locations.
fn is_on_heap(var: &Var, formula: &Term, truth: bool) -> bool {
    fn holds(term: &Term, var: &Var) -> bool {
        term.as_var() == Some(var)
            || matches!(term.as_app(), Some((Op::Ctor(_), fields)) if fields.iter().any(|field| holds(field, var)))
    }
    let within = |part: &Term| is_on_heap(var, part, truth);
    match (formula.kind(), truth) {
        (Kind::App(Op::PointsTo | Op::Pred { .. }, args), true) => args.iter().any(|arg| holds(arg, var)),
        (Kind::App(Op::And | Op::Sep, parts), true) | (Kind::App(Op::Or, parts), false) => parts.iter().any(within),
        (Kind::App(Op::Or, parts), true) | (Kind::App(Op::And, parts), false) => parts.iter().all(within),
        (Kind::App(Op::Not, parts), _) | (Kind::App(Op::Implies, parts), false) => is_on_heap(var, &parts[0], !truth),
        (Kind::Quant(_, vars, body), _) => vars.iter().all(|other| other.name != var.name) && within(body),
        _ => false,
    }
}
