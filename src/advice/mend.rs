//! What a loop's annotations lack, and others with which a refuted step is proved.

use super::conjecture::conjectures;
use super::dead_end::loss;
use super::loops::{bounds, reannotated, variants};
use super::mishap::{Diagnosis, Mishap, listed};
use super::runs::{AT_END, AT_HEAD, fitted};
use crate::budget::Budget;
use crate::calculus::{Goal, GoalId, Purpose};
use crate::justify::Rule;
use crate::logic::{Term, Var};
use crate::program::{Command, LoopHead, Step};
use crate::semantics::run::{Trial, Visit};
use crate::semantics::{Evaluator, Sampler, Store, Value, outermost_witnesses};
use crate::tactic::{Stack, including};

/// The steps for finding the facts that held on all runs, and for each condition of a mended derivation.
const GUESSING_STEPS: u64 = 2_000_000;
const TRIAL_STEPS: u64 = 300_000;
/// The other annotations that are tried, and the states of an invariant that a new fact must tell apart.
const MOST_TRIED: usize = 6;
const MOST_FACTS: usize = 100;
const SAMPLES: u64 = 40;

fn pure_conjuncts(assertion: &Term) -> impl Iterator<Item = Term> {
    assertion.conjuncts().into_iter().filter(|part| part.is_pure()).cloned()
}

impl Mishap<'_> {
    /// Whether all is proved up to and including the refused step, with the annotations of `new` for the loop at `id`.
    fn is_mended_by(&self, (id, old): (GoalId, &LoopHead), new: &LoopHead) -> bool {
        let (checker, revised) = (self.checker.trying(TRIAL_STEPS), |step: &Step| reannotated(step, old, new));
        let start = self.stack.before_step_at(id).unwrap_or(self.stack.checkpoint());
        let owed = |stack: &Stack| stack.derivation().unproved().count();
        self.stack.redone(start, &revised, &checker).is_some_and(|mut again| {
            let is_proved = again.step(&revised(self.step), &checker).is_ok() && owed(&again) <= owed(self.stack);
            let body = again.first().filter(|_| matches!(self.step, Step::While(_)));
            is_proved && body.is_none_or(|body| loss(body, &checker).is_none())
        })
    }

    /// Which of the refused step's own loops is the one at `id`, if it is one of them.
    pub(super) fn rank(&self, id: GoalId) -> Option<usize> {
        let is_loop =
            |other: &GoalId| self.site.derivation.applied(*other).is_some_and(|law| matches!(law.rule, Rule::While(_)));
        let loops = self.site.derivation.refined_since(self.stack.checkpoint().mark).filter(is_loop);
        loops.chain(matches!(self.site.rule, Rule::While(_)).then_some(self.site.goal)).position(|other| other == id)
    }

    /// How to give the loop at `id` this `clause`.
    fn amendment(&self, id: GoalId, clause: String) -> String {
        match self.rank(id).is_some() || self.stack.enclosing_loop().is_some_and(|(other, _)| other == id) {
            true => format!("`change {clause}` mends this"),
            false => format!("with `{clause}` this step is proved"),
        }
    }

    /// What the precondition of the inner loop at `id` says of the outer loops' guards and variants.
    fn of_outer_loops(&self, id: GoalId) -> Vec<Term> {
        let outer: Vec<&LoopHead> = self.site.derivation.loops_around(id).map(|(_, head)| head).collect();
        let is_outer =
            |fact: &Term| outer.iter().any(|head| head.guards.contains(fact) || fact.mentions_any(&head.before));
        pure_conjuncts(self.site.derivation.goal(id).pre()).filter(is_outer).collect()
    }

    pub(super) fn better_variant(&self, id: GoalId, head: &LoopHead) -> Option<String> {
        let mut others = variants(&head.guards, head.invariant.as_ref()?).into_iter().take(MOST_TRIED);
        let found =
            others.find(|it| self.is_mended_by((id, head), &LoopHead { variant: vec![it.clone()], ..head.clone() }))?;
        Some(self.amendment(id, format!("variant {found}")))
    }

    /// Says what the invariant of the loop at `id` leaves open, given that `count` runs have passed the refused step.
    pub(super) fn weakness(
        &self,
        (id, head): (GoalId, &LoopHead),
        trials: &[Trial],
        count: usize,
        said: &mut Diagnosis,
    ) {
        let (goal, Some(invariant)) = (self.site.derivation.goal(id), &head.invariant) else { return };
        let has_rounds = trials.iter().flat_map(|trial| &trial.run.visits).any(|visit| visit.probe == AT_END);
        let claim = self.condition.real.as_ref().unwrap_or(&self.condition.sequent);
        let is_open = |var: &Var| match goal.frame().contains(var) {
            true => !invariant.mentions(&var.name) && !self.is_written_first(id, var),
            false => !claim.left.mentions(&var.name) && goal.pre().mentions(&var.name),
        };
        let open: Vec<Var> = claim.free_vars().into_iter().filter(is_open).collect();
        let mut facts = match has_rounds {
            true => self.unstated(goal, invariant, trials),
            false => bounds(&head.guards, goal.frame()).into_iter().chain(pure_conjuncts(goal.post())).collect(),
        };
        let fails = |fact: &Term| self.is_false(fact, &self.found.state.store, &self.checker.budget(TRIAL_STEPS / 30));
        facts.retain(|fact| has_rounds || fails(fact));
        facts.sort_by_cached_key(|fact| (!fact.mentions_any(&open), !fails(fact)));
        let with = |facts: &[Term]| including(invariant, &Term::and(facts.to_vec()), goal.scope());
        let mends = |facts: &&[Term]| {
            with(facts)
                .is_some_and(|it| self.is_mended_by((id, head), &LoopHead { invariant: Some(it), ..head.clone() }))
        };
        let tried = &facts[..facts.len().min(MOST_TRIED)];
        let outer = if has_rounds { vec![] } else { self.of_outer_loops(id) };
        let several = (2..=tried.len().min(3)).map(|count| &tried[..count]);
        let cure =
            [&outer[..]].into_iter().filter(|it| !it.is_empty()).chain(tried.chunks(1)).chain(several).find(mends);
        if cure.is_none()
            && matches!(self.condition.purpose, Purpose::Bounded)
            && let Some(help) = self.better_variant(id, head)
        {
            said.help = Some(help);
            return;
        }
        let gap = match open.as_slice() {
            [] => "it allows this state".to_owned(),
            vars => format!("it says nothing about `{}`", listed(vars.iter().map(|var| &var.name), "` or `")),
        };
        let is_sure = cure.is_some() || (id == self.site.goal && !open.is_empty()) || (has_rounds && count > 0);
        said.causes.push(format!("the invariant {} too weak: {gap}", if is_sure { "is" } else { "may be" }));
        said.causes.extend(
            (has_rounds && count > 0).then(|| format!("none of {count} runs of the program reached such a state")),
        );
        if cure == Some(&outer) {
            said.causes
                .push("an inner loop forgets what held of its frame, unless its invariant says so too".to_owned());
        }
        let guess = facts.first().filter(|_| has_rounds).map(std::slice::from_ref);
        if let Some(facts) = cure.or(guess).filter(|_| has_rounds) {
            said.causes
                .push(format!("`{}` held on every run, and the invariant does not say so", Term::and(facts.to_vec())));
        }
        said.help = cure.and_then(with).map(|stronger| self.amendment(id, format!("inv {stronger}")));
    }

    /// Whether the body of the loop at `id` assigns `var` before the refused step, without reading it first.
    fn is_written_first(&self, id: GoalId, var: &Var) -> bool {
        let mut laws = self.site.derivation.lineage(self.site.goal);
        laws.truncate(laws.iter().position(|(parent, ..)| *parent == id).unwrap_or(laws.len()));
        let rules = laws.iter().rev().map(|(_, law, _)| &law.rule).chain([&self.site.rule]);
        let mut commands =
            rules.filter_map(|rule| if let Rule::Leading(it, _) | Rule::Close(it) = rule { Some(it) } else { None });
        let reads = |command: &Command| command.expressions().iter().any(|it| it.mentions(&var.name));
        commands.find(|it| reads(it) || it.assigned().contains(var)).is_some_and(|first| !reads(first))
    }

    /// The facts that held at the head of the loop at `goal` in all `trials`, and that `invariant` does not imply.
    fn unstated(&self, goal: &Goal, invariant: &Term, trials: &[Trial]) -> Vec<Term> {
        let (theory, budget) = (self.checker.theory, self.checker.budget(GUESSING_STEPS));
        let evaluator = || Evaluator::new(theory, &budget.slice(GUESSING_STEPS / 200));
        let (witnesses, body) = outermost_witnesses(invariant);
        let known = goal.starting(body, goal.frame()).fully_entails(&Term::bool(true)).left;
        let visits = trials.iter().flat_map(|trial| &trial.run.visits).filter(|visit| visit.probe == AT_HEAD);
        let is_usable = |var: &Var| {
            let is_needless_old =
                var.name.of_old().is_some() && !self.site.derivation.contract().post.mentions(&var.name);
            witnesses.contains(var) || (goal.scope().contains(var) && !is_needless_old)
        };
        let store = |visit: &Visit| {
            let mut state = visit.state.clone();
            state.store.retain(|var, _| !witnesses.contains(var));
            let fit = |is_framed| fitted(&evaluator(), body, &state, is_framed).one();
            let mut store = fit(false).or_else(|| fit(true))?.store;
            store.retain(|var, _| is_usable(var));
            Some(store)
        };
        let seen: Vec<Store> = visits.take(300).filter_map(store).collect();
        let vars = [goal.scope(), &witnesses].concat();
        let sample =
            |seed| evaluator().sample(&vars, &known, &Store::new(), Sampler::random(seed, 1 + seed as usize % 4)).one();
        let allowed: Vec<Store> = (0..SAMPLES).filter_map(sample).map(|state| state.store).collect();
        let (contract, changing) = (self.site.derivation.contract(), [goal.frame(), &witnesses].concat());
        let assertions = [body, goal.post(), goal.pre(), &contract.post];
        let mut facts = conjectures(&seen, &changing, &assertions, theory, &budget.afresh(GUESSING_STEPS));
        let budget = budget.afresh(GUESSING_STEPS);
        facts
            .retain(|fact| allowed.iter().any(|store| self.is_false(fact, store, &budget.slice(GUESSING_STEPS / 200))));
        facts.truncate(MOST_FACTS);
        facts
    }

    fn is_false(&self, fact: &Term, store: &Store, budget: &Budget) -> bool {
        fact.free_vars().iter().all(|var| store.contains_key(var))
            && Evaluator::new(self.checker.theory, budget).value(fact, store) == Some(Value::Bool(false))
    }
}
