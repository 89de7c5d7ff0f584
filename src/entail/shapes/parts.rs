//! Entailments of which only a part is within a fragment, or that are too large to be taken whole.

use super::rules::{Rule, rules};
use super::system::is_simple;
use super::{Outcome, Problem, by_fragment, by_induction};
use crate::entail::Proof;
use crate::entail::heap::{CHEAP, Search};
use crate::logic::{Op, Sequent, Term, Var};

const MOST_ATOMS: usize = 200;
const MOST_PAIRS: usize = 6;

/// The one symbolic heap on each side.
fn sides(Problem { sequent, budget, .. }: &Problem) -> Option<[Rule; 2]> {
    let namer = budget.names();
    let side = |term| {
        let [rule] = <[Rule; 1]>::try_from(rules(term, namer, budget)?).ok()?;
        (rule.cells.len() + rule.calls.len() <= MOST_ATOMS).then_some(rule)
    };
    Some([side(&sequent.left)?, side(&sequent.right)?])
}

fn prove(problem: &Problem, left: Term, right: Term) -> Option<Proof> {
    let outcome = by_induction(&Problem { sequent: &Sequent::new(left, right), ..*problem });
    if let Outcome::Valid(proof) = outcome? { Some(proof) } else { None }
}

/// Sets aside the calls that are on both sides, and proves the rest by induction.
pub fn framed(problem: &Problem) -> Option<Proof> {
    let [mut left, mut right] = sides(problem)?;
    let is_on_right =
        |call: &mut Term| right.calls.iter().position(|it| it == call).map(|at| right.calls.remove(at)).is_some();
    let frame: Vec<Term> = left.calls.extract_if(.., is_on_right).collect();
    if frame.is_empty() {
        return None;
    }
    // The witnesses of the left side stay free, since the frame may mention them.
    left.vars.clear();
    let proof = prove(problem, left.term(), right.term())?;
    Some(Proof::new("set aside {}, which is on both sides", vec![Term::sep(frame)], vec![proof]))
}

/// Forgets the facts on the left that do more than compare two variables, since they may put it outside every fragment.
pub fn without_data(problem: &Problem) -> Option<Proof> {
    let is_kept = |fact: &Term| {
        fact.is_spatial() || matches!(fact.as_app(), Some((Op::Eq | Op::Ne, sides)) if sides.iter().all(is_simple))
    };
    let (kept, forgotten): (Vec<Term>, Vec<Term>) =
        problem.sequent.left.conjuncts().into_iter().cloned().partition(is_kept);
    let weaker = (!forgotten.is_empty()).then(|| Sequent { left: Term::and(kept), ..problem.sequent.clone() })?;
    let Outcome::Valid(proof) = by_fragment(Problem { sequent: &weaker, ..*problem })? else { return None };
    Some(Proof::new("forget {}", vec![Term::and(forgotten)], vec![proof]))
}

/// Proves by induction that a predicate which is only on the left implies one on the right at the same arguments,
/// and hands the entailment with the one in place of the other to the general prover.
pub fn renamed(problem: &Problem) -> Option<Proof> {
    let [mut left, right] = sides(problem).filter(|[left, _]| left.calls.len() + left.cells.len() > 1)?;
    let predicates = |rule: &Rule| {
        let mut ops: Vec<Op> = rule.calls.iter().filter_map(|call| Some(call.as_app()?.0.clone())).collect();
        ops.sort();
        ops.dedup();
        ops
    };
    let (given, wanted) = (predicates(&left), predicates(&right));
    let pairs = given.iter().filter(|op| !wanted.contains(op)).flat_map(|a| wanted.iter().map(move |b| (a, b)));
    let mut lemmas = Vec::new();
    for (strong, weak) in pairs.take(MOST_PAIRS) {
        let (params, others) = (problem.theory.definition(strong)?.0, problem.theory.definition(weak)?.0);
        let call = |op: &Op| Term::op(op.clone(), params.iter().map(Var::term).collect());
        if params.iter().map(|param| &param.sort).eq(others.iter().map(|param| &param.sort))
            && let Some(proof) = prove(problem, call(strong), call(weak))
        {
            lemmas.push(Proof::new("{} implies {}", vec![call(strong), call(weak)], vec![proof]));
            for call in &mut left.calls {
                *call = call.args_of(strong).map_or(call.clone(), |args| Term::op(weak.clone(), args.to_vec()));
            }
        }
    }
    let weaker = Sequent { left: left.term(), ..problem.sequent.clone() };
    let rest = (!lemmas.is_empty()).then(|| Search::new(problem.theory, &weaker, problem.budget).prove(CHEAP))??;
    lemmas.push(rest.proof);
    Some(Proof::new("weaken the predicates on the left to those on the right", vec![], lemmas))
}
