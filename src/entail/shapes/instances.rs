//! A copy of each generic predicate for each choice of its sorts.
//!
//! The procedures read a predicate's rules once, for all its calls. That is right only if the calls have its sorts.

use std::sync::Arc;

use crate::budget::Budget;
use crate::kernel::Theory;
use crate::logic::{Definitions, Op, Predicate, Sequent, Sort, Subst, Symbol, Term};

/// A predicate that calls itself at ever larger sorts has no end of copies.
const MOST_COPIES: usize = 64;

struct Copies<'t> {
    general: &'t Definitions,
    /// The copies, whose bodies still call the originals.
    predicates: Vec<Predicate>,
    /// The place of the original of each copy, and its sorts.
    made: Vec<(usize, Vec<Sort>)>,
}

fn is_instance(theory: &Definitions, term: &Term) -> bool {
    matches!(term.as_app(), Some((Op::Pred { symbol, spatial: true }, args))
        if !theory.predicate(symbol).params.iter().map(|param| &param.sort).eq(args.iter().map(Term::sort)))
}

/// Whether the entailment leads to a call of a spatial predicate at other sorts than those of its definition.
pub fn has_instances(theory: &Definitions, Sequent { left, right, .. }: &Sequent) -> bool {
    theory.bodies([left, right]).chain([left, right]).any(|term| term.any(&|part| is_instance(theory, part)))
}

/// An entailment of the same meaning without such calls, and its theory.
pub fn without_instances(theory: &Theory, sequent: &Sequent, budget: &Budget) -> Option<(Theory, Sequent)> {
    let mut copies = Copies { general: theory, made: vec![], predicates: vec![] };
    let (left, right) = (copies.term(&sequent.left), copies.term(&sequent.right));
    let most = MOST_COPIES + theory.reachable([&sequent.left, &sequent.right]).len();
    let mut group = Vec::new();
    while let Some(predicate) = copies.predicates.get(group.len()).cloned() {
        budget.spend(predicate.body.size() as u64).ok().filter(|()| copies.made.len() <= most)?;
        group.push(Arc::new(Predicate { body: copies.term(&predicate.body), ..predicate }));
    }
    let mut theory = theory.with_lemmas(|_, _| false);
    theory.add_predicates(&group).ok()?;
    Some((theory, Sequent { left, right, ..sequent.clone() }))
}

impl Copies<'_> {
    fn term(&mut self, term: &Term) -> Term {
        match term.as_app() {
            _ if term.is_pure() => term.clone(),
            Some((Op::Pred { symbol, .. }, args)) => {
                Term::op(Op::Pred { symbol: self.copy(symbol, args), spatial: true }, args.to_vec())
            }
            _ => term.map_children(|child| self.term(child)),
        }
    }

    fn copy(&mut self, original: &Symbol, args: &[Term]) -> Symbol {
        let key = (original.id, args.iter().map(|arg| arg.sort().clone()).collect());
        let place = self.made.iter().position(|made| *made == key).unwrap_or(self.made.len());
        let symbol = Symbol { id: self.general.predicates.len() + place, name: original.name.clone() };
        if place == self.made.len() {
            let (Predicate { params, body, .. }, mut sorts) = (self.general.predicate(original), Subst::default());
            params.iter().zip(args).for_each(|(param, arg)| _ = sorts.match_sort(&param.sort, arg.sort()));
            let (params, body) = (params.iter().map(|param| sorts.apply_var(param)).collect(), sorts.apply(body));
            self.predicates.push(Predicate { symbol: symbol.clone(), params, spatial: true, body });
            self.made.push(key);
        }
        symbol
    }
}
