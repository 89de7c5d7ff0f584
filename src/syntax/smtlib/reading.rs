//! The assertions of a `check-sat` as entailments, and which answers each can be trusted for.

use crate::logic::{Definitions, Kind, Op, Sequent, Term, Var};

/// A formula of the logic of scripts that stands for the assertions.
#[derive(Clone)]
pub struct Reading {
    pub theory: Definitions,
    pub formula: Term,
    /// Whether the assertions have a model if the formula has.
    pub shows_sat: bool,
    /// Whether the assertions have no model if the formula has none.
    pub shows_unsat: bool,
    /// The variable that stands for `nil` among `Int` locations, and that by which they are moved to give addresses.
    /// Each is 0 if the formula does not mention it.
    pub nil_and_shift: Option<(Var, Var)>,
    /// The calls of declared functions that variables have replaced.
    pub calls: Vec<(Term, Var)>,
}

impl Reading {
    /// The entailment that holds exactly if the formula has no model.
    pub fn sequent(&self) -> Sequent {
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for conjunct in self.formula.conjuncts() {
            match conjunct.args_of(&Op::Not) {
                Some([denied]) if denied.is_spatial() => right.push(denied.clone()),
                _ => left.push(conjunct.clone()),
            }
        }
        Sequent::new(Term::and(left), Term::or(right))
    }

    /// The bodies of the definitions that the formula reaches.
    pub(super) fn bodies(&self) -> impl Iterator<Item = &Term> {
        self.theory.bodies([&self.formula])
    }

    /// Whether a part of the formula, or of a definition that it reaches, passes `test`.
    pub(super) fn has(&self, test: impl Fn(&Term) -> bool) -> bool {
        self.bodies().chain([&self.formula]).any(|formula| formula.any(&test))
    }

    pub(super) fn has_wand(&self) -> bool {
        self.has(|term| term.args_of(&Op::Wand).is_some())
    }

    pub(super) fn has_quantifier(&self) -> bool {
        self.has(|term| matches!(term.kind(), Kind::Quant(..)))
    }
}

/// `term` with each part replaced by `replace` of it, innermost first. `replace` also gets a test of whether a term is
/// closed there: that it mentions no variable of a binder around the part.
pub fn rewritten(term: &Term, replace: &mut impl FnMut(Term, &dyn Fn(&Term) -> bool) -> Term) -> Term {
    fn walk(term: &Term, bound: &mut Vec<Var>, replace: &mut impl FnMut(Term, &dyn Fn(&Term) -> bool) -> Term) -> Term {
        let outer = bound.len();
        match term.kind() {
            Kind::Quant(_, vars, _) => bound.extend(vars.iter().cloned()),
            Kind::Match(_, arms) => bound.extend(arms.iter().flat_map(|arm| arm.fields.iter().cloned())),
            _ => {}
        }
        let inner = term.map_children(|child| walk(child, bound, replace));
        bound.truncate(outer);
        replace(inner, &|part| !part.mentions_any(bound))
    }
    walk(term, &mut Vec::new(), replace)
}
