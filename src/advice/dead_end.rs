//! Goals that no code can meet. Each test here gives a reason, and finds nothing where it is unsure.

use crate::calculus::{Goal, GoalId};
use crate::entail::rearrange::Symbolic;
use crate::entail::{prove, refute, satisfy};
use crate::justify::{Checker, Draft};
use crate::kernel::Theory;
use crate::logic::{Kind, Op, Sequent, Sort, Subst, Term, Var};
use crate::semantics::outermost_witnesses;

/// The steps for each question that is asked of the checker.
const STEPS: u64 = 100_000;
/// The goals before this one that are looked at, to find where the loss happened.
const MOST_EARLIER: usize = 40;

pub struct DeadEnd {
    /// What is missing, as a clause.
    pub loss: String,
    /// The goal whose step lost it. Absent if the specification itself cannot be met.
    pub cause: Option<GoalId>,
}

/// Why no code can meet goal `id`, if that is seen.
pub fn dead_end(derivation: &Draft, id: GoalId, checker: &Checker<'_>) -> Option<DeadEnd> {
    let loss = loss(derivation.goal(id), checker)?;
    let earlier: Vec<GoalId> = derivation.lineage(id).into_iter().map(|(parent, ..)| parent).collect();
    let is_viable =
        |(count, id): &(usize, &GoalId)| *count == MOST_EARLIER || self::loss(derivation.goal(**id), checker).is_none();
    Some(DeadEnd { loss, cause: earlier.iter().enumerate().find(is_viable).map(|(_, id)| *id) })
}

pub(super) fn loss(goal: &Goal, checker: &Checker<'_>) -> Option<String> {
    let mut results: Vec<Var> = Vec::new();
    for var in goal.frame() {
        results.push(
            Var::new("result", var.sort.clone())
                .fresh(|name| goal.has(name) || results.iter().any(|other| other.name == *name)),
        );
    }
    let claim = goal.fully_entails(&Subst::renaming(goal.frame(), &results).apply(goal.post()));
    lost_cells(goal, &claim, &results, checker)
        .or_else(|| out_of_reach(goal, &claim, &results, checker))
        .or_else(|| lost_value(goal, &claim, &results, checker))
}

/// In some state of the precondition, no values of the frame variables make the postcondition's pure facts true.
fn out_of_reach(goal: &Goal, claim: &Sequent, results: &[Var], checker: &Checker<'_>) -> Option<String> {
    let wanted = Symbolic::of(&claim.right, &[goal.scope(), results].concat());
    let fails = |facts: &[Term]| {
        let possible = Term::exists([&wanted.vars, results].concat(), Term::and(facts.to_vec()));
        refute(checker.theory, &Sequent::new(claim.left.clone(), possible), &checker.budget(STEPS)).is_some()
    };
    fails(Some(&wanted.facts).filter(|facts| !facts.is_empty())?).then_some(())?;
    let facts = wanted.facts.chunks(1).find(|fact| fails(fact)).unwrap_or(&wanted.facts);
    let facts = Subst::renaming(results, goal.frame()).apply(&Term::and(facts.to_vec()));
    Some(format!("in some states `{facts}` cannot be made true by assigning only the frame"))
}

/// Two states of the precondition look the same to code, and no one outcome suits both.
fn lost_value(goal: &Goal, claim: &Sequent, results: &[Var], checker: &Checker<'_>) -> Option<String> {
    let (theory, mut constants, mut twins) = (checker.theory, claim.free_vars(), Vec::<Var>::new());
    constants.retain(|var| !goal.variables().contains(var) && !results.contains(var));
    for var in &constants {
        let is_taken = |name: &_| goal.has(name) || results.iter().chain(&twins).any(|other| other.name == *name);
        twins.push(Var::new("other", var.sort.clone()).fresh(is_taken));
    }
    let twin = Subst::renaming(&constants, &twins);
    let both = |term: &Term| Term::and([term.clone(), twin.apply(term)]);
    let is_lost = |var: &&Var| {
        let differing = Term::and([both(&claim.left), var.term().differs(&twin.apply(&var.term()))]);
        let Some(state) = satisfy(theory, &differing, &checker.budget(STEPS)) else { return false };
        let values = state.store.iter().map(|(var, value)| Some((var.name.clone(), value.literal(theory, &var.sort)?)));
        let Some(values) = values.collect::<Option<Subst>>() else { return false };
        let outcome = Sequent::new(values.apply(&both(&claim.right)), Term::bool(false));
        prove(theory, &outcome, &checker.budget(STEPS)).is_ok()
    };
    let lost = constants.iter().filter(|var| claim.right.mentions(&var.name)).find(is_lost)?;
    Some(format!(
        "the postcondition needs `{}`, and code cannot work that out from the variables or the heap",
        lost.name
    ))
}

/// The atoms of `case` whose address no chain of cells or equations leads to from the `known` variables.
/// Nothing, if an atom has no address.
fn unreachable(case: &Symbolic, known: &[Var]) -> Option<Vec<Term>> {
    let (mut known, mut left) = (known.to_vec(), Vec::new());
    for atom in &case.heap {
        let inner = outermost_witnesses(atom).1;
        let is_placed = matches!(inner.as_app(), Some((Op::PointsTo | Op::Array | Op::Pred { .. }, [root, ..])) if *root.sort() == Sort::Int);
        left.push((is_placed.then(|| inner.children().next())??.free_vars(), atom.clone()));
    }
    let links: Vec<&Term> = case.facts.iter().filter(|fact| fact.args_of(&Op::Ne).is_none()).collect();
    loop {
        let count = known.len();
        for (_, atom) in left.extract_if(.., |(root, _)| root.iter().all(|var| known.contains(var))).collect::<Vec<_>>()
        {
            known.extend(atom.free_vars());
        }
        let told = links.iter().filter(|fact| fact.mentions_any(&known)).flat_map(|fact| fact.free_vars());
        known.extend(told.filter(|var| !known.contains(var)).collect::<Vec<_>>());
        if known.len() == count {
            return Some(left.into_iter().map(|(_, atom)| atom).collect());
        }
    }
}

/// Whether every cell of each predicate that `assertion` rests on can be reached from its first argument.
fn has_linked_predicates(theory: &Theory, assertion: &Term) -> bool {
    let is_linked = |params: &[Var], body: &Term| {
        let mut cases = vec![body.clone()];
        while let Some(case) = cases.pop() {
            match case.kind() {
                Kind::Match(_, arms) => cases.extend(arms.iter().map(|arm| arm.body.clone())),
                Kind::App(Op::Or, parts) => cases.extend(parts.iter().cloned()),
                Kind::App(Op::Ite, parts) => cases.extend(parts[1..].iter().cloned()),
                _ if unreachable(&Symbolic::of(&case, params), &params[..1]).is_some_and(|lost| lost.is_empty()) => {}
                _ => return false,
            }
        }
        true
    };
    let spatial = theory.reachable([assertion]).into_iter().filter(|op| matches!(op, Op::Pred { spatial: true, .. }));
    spatial
        .into_iter()
        .all(|op| theory.definition(op).is_some_and(|(params, body)| !params.is_empty() && is_linked(params, body)))
}

/// The precondition may have cells at an address that nothing records, so code can neither use nor free them, and the
/// postcondition has room only for cells that can be reached.
fn lost_cells(goal: &Goal, claim: &Sequent, results: &[Var], checker: &Checker<'_>) -> Option<String> {
    let (theory, scope) = (checker.theory, [goal.scope(), results].concat());
    let (before, after) = (Symbolic::of(&claim.left, &scope), Symbolic::of(&claim.right, &scope));
    let has_no_room = unreachable(&after, &[goal.variables(), results].concat())?.is_empty();
    (has_no_room && has_linked_predicates(theory, &claim.right)).then_some(())?;
    let is_lost = |atom: &&Term| {
        let Some(root) = outermost_witnesses(atom).1.children().next().and_then(Term::as_var) else { return false };
        let is_apart = before.heap.iter().filter(|other| other.mentions(&root.name)).count() == 1
            && before.facts.iter().all(|fact| !fact.mentions(&root.name) || fact.args_of(&Op::Ne).is_some());
        let filled = Term::and([before.body(), Term::sep([Term::allocated(&root.term()), Term::bool(true)])]);
        is_apart && satisfy(theory, &filled, &checker.budget(STEPS)).is_some()
    };
    let lost = unreachable(&before, goal.variables())?.iter().find(is_lost)?.clone();
    Some(format!("no variable or cell holds the address of `{lost}`, so those cells cannot be reached"))
}
