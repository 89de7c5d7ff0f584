//! The assertions of a `check-sat` as entailments, and which answers each can be trusted for.

use super::signature::Signature;
use super::{functions, integer_heap};
use crate::limits;
use crate::logic::{Definitions, Kind, Op, Sequent, Sort, Term, Var};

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

/// The readings of `assertions`, in the order in which to try them, or why there is none.
pub fn readings(signature: &Signature, assertions: Term) -> Result<Vec<Reading>, String> {
    if assertions.size() > limits::TERM_SIZE {
        return Err(format!("the assertions pass {} nodes", limits::TERM_SIZE));
    }
    let needs_guards = signature.may_depend_on_size(&assertions);
    let (theory, formula) = (signature.theory.clone(), signature.unguarded(&assertions));
    let plain =
        Reading { theory, formula, shows_sat: true, shows_unsat: !needs_guards, nil_and_shift: None, calls: vec![] };
    let guarded = needs_guards.then(|| Reading {
        formula: Term::and([assertions, signature.domain_facts()]),
        shows_sat: false,
        shows_unsat: true,
        ..plain.clone()
    });
    let mut readings = Vec::new();
    for reading in [plain].into_iter().chain(guarded) {
        match signature.heap_of(&Sort::Int) {
            Some(_) => readings.extend(integer_heap::readings(signature, &reading)?),
            None => readings.push(with_addresses(signature, reading)?),
        }
    }
    let for_models = readings.iter().filter(|reading| reading.shows_sat);
    readings.extend(for_models.filter_map(functions::without_calls).collect::<Vec<_>>());
    Ok(readings)
}

/// A wand can tell an integer that is never allocated from a location that merely is not, so it must see none.
fn with_addresses(signature: &Signature, reading: Reading) -> Result<Reading, &'static str> {
    if !reading.has_wand() {
        return Ok(reading);
    }
    let bounds = signature.allocatable(&reading.formula.free_vars()).filter(|_| !reading.has_quantifier());
    let bounds = bounds.ok_or("`wand` is supported only with no quantifier and one sort of locations and records")?;
    Ok(Reading { formula: Term::and([reading.formula.clone()].into_iter().chain(bounds)), ..reading })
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
