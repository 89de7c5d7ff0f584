//! An induction as the search sees it, and how the kernel's rules justify it.

use std::collections::BTreeSet;

use crate::entail::pure::problem::Formulas;
use crate::entail::pure::replay::{Clash, Replay, Replayed, Trace, denial};
use crate::kernel::Flaw;
use crate::kernel::pure::build::implication;
use crate::kernel::pure::{Fact, below};
use crate::logic::{Kind, Op, Subst, Term, Var};

/// Cases that are all contradictory only if a problem is.
pub struct Principle {
    pub subjects: Vec<Term>,
    pub cases: Vec<Case>,
    pub descent: Descent,
    /// The problem's formulas, and their variables.
    pub formulas: Vec<Term>,
    pub vars: Vec<Var>,
}

pub enum Descent {
    /// On an integer, with a case for each shape of these variables. The last of them changes most slowly.
    Measure(Term, Vec<Var>),
    /// On the derivation of a call, whose strengthened body is the hypothesis.
    Derivation { call: Term, body: Term, claim: Term, copies: Vec<Var> },
}

pub struct Case {
    /// How a proof introduces it.
    pub title: (&'static str, Vec<Term>),
    pub formulas: Formulas,
    pub hypotheses: Formulas,
    /// The shapes that it gives the variables that are split.
    pub values: Vec<Term>,
    /// Where its hypotheses come from, if they are about a measure.
    pub smaller: Vec<Hypothesis>,
}

/// That a `change` of the variables gives no model: as it stands, and with some variables bound.
pub struct Hypothesis {
    pub instance: Term,
    pub general: Term,
    pub change: Subst,
}

impl Principle {
    /// The refutation of the problem, from one of each case.
    pub fn join(self, traces: Vec<Trace>) -> Trace {
        Trace::new(move |replay| {
            let mut clashes = traces.iter().map(|trace| trace.replay(replay)).collect::<Replayed<Vec<_>>>()?;
            let mut whole = Clash::default();
            let fact = match &self.descent {
                Descent::Measure(measure, split) => {
                    // The claim is only about the formulas that some case uses, which makes its hypothesis stronger.
                    for (case, clash) in self.cases.iter().zip(&clashes) {
                        let pairs = self.formulas.iter().zip(&case.formulas);
                        let used = pairs.filter(|(_, (own, _))| clash.used.contains(own));
                        whole.used.extend(used.map(|(formula, _)| formula.clone()));
                    }
                    self.by_measure(replay, measure, split, &whole.used, clashes)?
                }
                Descent::Derivation { call, body, claim, copies } => {
                    whole.used.extend(self.formulas.iter().cloned());
                    let step = implication(call, &implication(body, claim));
                    let step = replay.prove(step, clashes.pop().unwrap_or_default())?;
                    replay.kernel.derivation(step, &self.vars, copies)?
                }
            };
            whole.facts.push(fact);
            Ok(whole)
        })
    }

    fn by_measure(
        &self,
        replay: &mut Replay,
        measure: &Term,
        split: &[Var],
        used: &BTreeSet<Term>,
        clashes: Vec<Clash>,
    ) -> Replayed<Fact> {
        let (claim, copies) = (denial(used), replay.budget.names().fresh_all(&self.vars));
        let assumed = below(&self.vars, &copies, measure, &claim);
        let (step, mut proved) = (implication(&assumed, &claim), Vec::new());
        for (case, mut clash) in self.cases.iter().zip(clashes) {
            let shapes = Subst::of(split, &case.values);
            let assumed = shapes.apply(&assumed);
            for Hypothesis { instance, general, change } in &case.smaller {
                if !clash.used.contains(instance) && !clash.used.contains(general) {
                    continue;
                }
                let values = self.vars.iter().map(|var| change.apply(&var.term()));
                let values = Subst::of(&copies, &values.collect::<Vec<_>>());
                let mut facts = vec![replay.instance(&assumed, |copy| values.get(&copy.name).cloned())?];
                if !split.is_empty() {
                    let is_smaller = replay.kernel.formula(facts[0])?.children().nth(1);
                    let is_smaller = is_smaller.and_then(|it| it.args_of(&Op::Implies)).map(|it| it[0].clone());
                    facts.push(replay.evident(&is_smaller.ok_or(Flaw::Unmet("the hypothesis has a premise"))?)?);
                }
                clash.facts.extend(&facts);
                clash.clauses.insert(0, vec![(instance.clone(), true)]);
                if let Kind::Quant(_, bound, _) = general.kind()
                    && general != instance
                    && clash.used.contains(general)
                {
                    clash.facts.push(replay.generalise(&assumed, general, bound, facts)?);
                }
            }
            proved.push((&case.values[..], replay.prove(shapes.apply(&step), clash)?));
        }
        let step = by_shapes(replay, step, split, &proved)?;
        replay.kernel.induction(step, &self.vars, &copies, measure)
    }
}

/// Proves a claim from its instances at all the shapes of the variables `split`.
fn by_shapes(replay: &mut Replay, claim: Term, split: &[Var], proved: &[(&[Term], Fact)]) -> Replayed<Fact> {
    let Some((var, others)) = split.split_last() else {
        return proved.first().map(|(_, fact)| *fact).ok_or(Flaw::Unmet("there is a case"));
    };
    let mut cases = Vec::new();
    for alike in proved.chunk_by(|(a, _), (b, _)| a[others.len()] == b[others.len()]) {
        let shape = &alike[0].0[others.len()];
        cases.push((shape.clone(), by_shapes(replay, claim.substitute(var, shape), others, alike)?));
    }
    replay.kernel.cases(claim, var, &cases)
}
