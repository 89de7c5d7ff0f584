//! The lemmas of a theory. Each sleeps until something that it speaks of is met, and wakes at that one's sorts.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::scheme::{Scheme, is_call, is_nonlinear};
use crate::budget::{Budget, Exhausted};
use crate::entail::pure::context::{Context, Definition};
use crate::entail::pure::encoding::Encoding;
use crate::entail::pure::replay::Reason;
use crate::entail::pure::simplify::Simplifier;
use crate::logic::{Lemma, Name, Op, Sort, Subst, Term};

pub struct Library {
    /// The pure lemmas, each with its place among all.
    lemmas: Vec<(usize, Arc<Lemma>)>,
    /// Applications that wake the lemma at a place. They are collected when first needed.
    keys: Option<Vec<(usize, Term)>>,
    /// How many nodes have been looked at, and the operators among them with their sorts.
    scanned: usize,
    heads: FxHashSet<(Op, Vec<Sort>)>,
    woken: FxHashSet<Term>,
    pub awake: Vec<Awake>,
}

/// A part of a lemma at some sorts, and why it holds.
pub struct Awake {
    pub name: Name,
    pub scheme: Scheme,
    pub reason: Reason,
}

fn is_built_in_key(term: &Term) -> bool {
    is_nonlinear(term)
        || matches!(term.as_app(), Some((Op::Div | Op::Mod | Op::Index | Op::Slice | Op::Update | Op::Collect, _)))
}

fn sorts(term: &Term) -> impl Iterator<Item = &Sort> {
    term.children().chain([term]).map(Term::sort)
}

impl Library {
    pub fn new(lemmas: &[Arc<Lemma>]) -> Self {
        let lemmas =
            lemmas.iter().enumerate().filter(|(_, it)| it.is_pure()).map(|(at, it)| (at, it.clone())).collect();
        let (heads, woken) = Default::default();
        Library { lemmas, keys: None, scanned: 0, heads, woken, awake: vec![] }
    }

    pub fn wake(&mut self, encoding: &Encoding) -> Result<(), Exhausted> {
        let (context, budget) = (encoding.simplifier.context, &encoding.simplifier.budget);
        let new = &encoding.nodes[std::mem::replace(&mut self.scanned, encoding.nodes.len())..];
        for term in new.iter().map(|node| &node.term).filter(|term| is_call(term) || is_built_in_key(term)) {
            let Some((op, _)) = term.as_app() else { continue };
            if !self.heads.insert((op.clone(), sorts(term).cloned().collect())) {
                continue;
            }
            if self.keys.is_none() {
                self.keys = Some(keys(context, &self.lemmas, budget)?);
            }
            for (place, key) in self.keys.iter().flatten().filter(|(_, key)| key.args_of(op).is_some()) {
                let ((place, lemma), mut subst) = (&self.lemmas[*place], Subst::default());
                if !sorts(key).zip(sorts(term)).all(|(general, sort)| subst.match_sort(general, sort)) {
                    continue;
                }
                budget.spend(2 * (lemma.premise.size() + lemma.conclusion.size()) as u64)?;
                let formula = subst.apply(&lemma.formula());
                if self.woken.insert(formula.clone()) {
                    let rewrite = Simplifier::new(context, budget).rewrite(&formula)?;
                    let normal = rewrite.to().clone();
                    budget.spend(10 * normal.size() as u64)?;
                    let sorts: Vec<_> = sorts(key).cloned().zip(sorts(term).cloned()).collect();
                    let (place, stated) = (*place, lemma.clone());
                    let reason = Reason::deferred(move |replay| {
                        let facts = [replay.lemma(place, &stated.vars, &sorts)?, replay.kernel.rewritten(&rewrite)?];
                        replay.kernel.follows(rewrite.to().clone(), &facts, &[])
                    });
                    self.awake.extend(normal.conjuncts().into_iter().map(|part| Awake {
                        name: lemma.name.clone(),
                        scheme: Scheme::of_lemma(context, part),
                        reason: reason.clone(),
                    }));
                }
            }
        }
        Ok(())
    }
}

/// How telling a key is. A lemma about `bag(A)` sleeps through a query about sequences alone.
fn rank(key: &Term) -> u8 {
    match key.as_app() {
        Some((Op::Collect, _)) => 3,
        Some((Op::Fold(_), _)) => 1,
        _ => 2 * u8::from(is_call(key)),
    }
}

/// The most telling applications in each lemma.
fn keys(context: &Context, lemmas: &[(usize, Arc<Lemma>)], budget: &Budget) -> Result<Vec<(usize, Term)>, Exhausted> {
    let mut keys = Vec::new();
    for (place, (_, lemma)) in lemmas.iter().enumerate() {
        let (mut pending, mut found) = (vec![lemma.premise.clone(), lemma.conclusion.clone()], Vec::<Term>::new());
        while let Some(part) = pending.pop() {
            budget.spend(1 + part.size() as u64 / 4)?;
            part.visit(&mut |term| match term.as_app() {
                Some((op, _)) if is_call(term) && context.definition(op) == Some(Definition::Plain) => {
                    pending.extend(context.theory.unfold(term));
                }
                Some((op, _)) if is_call(term) || is_built_in_key(term) => {
                    let is_known = found.iter().any(|key| key.args_of(op).is_some() && sorts(key).eq(sorts(term)));
                    found.extend((!is_known).then(|| term.clone()));
                }
                _ => {}
            });
        }
        let highest = found.iter().map(rank).max();
        keys.extend(found.into_iter().filter(|key| Some(rank(key)) == highest).map(|key| (place, key)));
    }
    Ok(keys)
}
