//! A maximum or minimum is attained, and no term is beyond it.

use rustc_hash::FxHashMap;

use super::Met;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::ground::Node;
use crate::entail::pure::inference::{Agenda, Inference};
use crate::entail::pure::replay::Reason;
use crate::kernel::pure::Law;
use crate::logic::{Kind, Op, Sort, Term, Var};

pub fn check(candidate: &Candidate, agenda: &mut Agenda, all: &[Met], witnesses: &mut FxHashMap<Node, Var>) {
    for met in all {
        let generation = candidate.generation(&[met.node]);
        agenda.offer(generation + 1, ("extreme", met.node), || {
            let witness = candidate.context.fresh(&Sort::Int);
            witnesses.insert(met.node, witness.clone());
            attained(candidate, met, witness).unwrap_or_else(|| Inference::nothing(met.node))
        });
        let mut bound = |generation, index: Term| {
            agenda.offer(generation, ("beyond", met.node, &index), || {
                bounded(candidate, met, &index).unwrap_or_else(|| Inference::nothing(met.node))
            });
        };
        if met.ends[0] < met.ends[1] {
            bound(generation + 2, met.it.high.offset(-1));
            bound(generation + 3, met.it.low.clone());
        }
        // Where one of two is attained, the other has a term to compare with it.
        for other in all.iter().filter(|other| other.node != met.node && other.nesting() == met.nesting()) {
            let Some(place) = witnesses.get(&other.node).and_then(|witness| candidate.find(&witness.term())) else {
                continue;
            };
            if met.contains(&candidate.measure(place)) {
                let cost = if other.it.fold == met.it.fold { 1 } else { 2 };
                bound(candidate.generation(&[met.node, other.node]) + cost, candidate.term(place).clone());
            }
        }
    }
}

fn law(candidate: &Candidate, met: &Met) -> Option<Law> {
    Law::extreme(met.it, &candidate.context.fresh(&Sort::Int))
}

/// The law, with `witness` for the index that it says there is.
fn attained(candidate: &Candidate, met: &Met, witness: Var) -> Option<Inference> {
    let law = law(candidate, met)?;
    let [bound, cases] = law.formula().args_of(&Op::And)? else { return None };
    let [some, none] = cases.args_of(&Op::Or)? else { return None };
    let Kind::Quant(_, vars, body) = some.kind() else { return None };
    let cases = Term::or([body.substitute(vars.first()?, &witness.term()), none.clone()]);
    let named = Reason::Witness(some.clone(), vec![witness]);
    Some(Inference::holds(met.node, Term::and([bound.clone(), cases])).because([named]).by_law(law))
}

/// That the term at `index` is not beyond the extreme.
fn bounded(candidate: &Candidate, met: &Met, index: &Term) -> Option<Inference> {
    let law = law(candidate, met)?;
    let instance = Law::instance(law.formula().children().next()?, &[Some(index.clone())])?;
    let conclusion = instance.formula().children().nth(1)?.clone();
    Some(Inference::holds(met.node, conclusion).by_law(law).by_law(instance))
}
