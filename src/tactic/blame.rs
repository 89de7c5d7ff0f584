//! Whether a refuted condition shows that a step is wrong.
//!
//! The assertion that a law works out after a call or a `dispose` may admit states that no run reaches. So a
//! refutation counts only if the weakest precondition of the code since the last exact assertion is refuted too.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::backward::of_command;
use crate::calculus::{Goal, GoalId, Purpose};
use crate::entail::{self, Verdict};
use crate::justify::{Checker, Condition, Doubt, Draft, Rejection, Rule};
use crate::kernel::Theory;
use crate::logic::{Op, Sequent, Sort, Term, Var};
use crate::semantics::{Counterexample, Store, Value};

/// The steps for one search with most values given, and for all the searches together.
const GUIDED_STEPS: u64 = 200_000;
const ALL_STEPS: u64 = 5_000_000;
/// The ways through the branches before a step that are followed.
const MOST_PATHS: usize = 64;

/// Applies a law. A refutation is passed on only if the step is wrong.
pub fn apply(
    derivation: &mut Draft,
    id: GoalId,
    rule: &Rule,
    checker: &Checker<'_>,
) -> Result<Range<GoalId>, Rejection> {
    match derivation.apply(id, rule, checker) {
        Err(Rejection::Refuted(condition, found)) => {
            Err(Past::of(derivation).judge(id, rule, condition, found, checker))
        }
        other => other,
    }
}

/// Whether the side condition at `place` must be true for its step to be right.
pub fn is_real(derivation: &Draft, place: usize) -> bool {
    let mut laws = derivation.refined_since(Default::default()).filter_map(|id| Some((id, derivation.applied(id)?)));
    let condition = &derivation.conditions()[place].condition;
    let law = laws.find(|(_, applied)| applied.conditions.contains(&place));
    law.is_none_or(|(id, applied)| Past::of(derivation).is_real(id, &applied.rule, condition))
}

/// Whether `condition` compares the sizes of values that hold others of their sort inside a sequence.
/// A child may then be larger than its parent, although the recursion ends.
fn measures_nested(theory: &Theory, condition: &Condition) -> bool {
    let is_nested = |sort: &Sort| {
        let fields = theory.constructors(sort).into_iter().flat_map(|(_, fields)| fields);
        fields.into_iter().any(|field| field.nests(sort))
    };
    let is_size = |term: &Term| term.args_of(&Op::SizeOf).is_some_and(|args| is_nested(args[0].sort()));
    matches!(condition.purpose, Purpose::Descends(_))
        && condition.real.as_ref().is_some_and(|it| it.right.any(&is_size))
}

/// How the goals of a derivation came about.
struct Past<'a> {
    derivation: &'a Draft,
    parents: FxHashMap<GoalId, GoalId>,
    vague: FxHashMap<GoalId, bool>,
    /// For each path so far, a goal whose precondition is exact, and what that must entail.
    paths: Vec<(Goal, Term)>,
    /// The variables that are assigned on some path.
    assigned: Vec<Var>,
}

impl<'a> Past<'a> {
    fn of(derivation: &'a Draft) -> Self {
        Past { derivation, parents: derivation.parents(), vague: FxHashMap::default(), paths: vec![], assigned: vec![] }
    }

    fn is_real(&mut self, id: GoalId, rule: &Rule, condition: &Condition) -> bool {
        let is_about_precondition = match rule {
            Rule::While(_) => matches!(condition.purpose, Purpose::Entry),
            Rule::Frame { .. } => matches!(condition.purpose, Purpose::FrameOff),
            _ => !matches!(rule, Rule::Following(..) | Rule::Post(_)),
        };
        !(condition.is_guess || (is_about_precondition && self.is_vague(id)))
    }

    fn judge(
        mut self,
        id: GoalId,
        rule: &Rule,
        mut condition: Box<Condition>,
        found: Box<Counterexample>,
        checker: &Checker<'_>,
    ) -> Rejection {
        let (theory, budget) = (checker.theory, checker.budget(ALL_STEPS));
        if measures_nested(theory, &condition) {
            return Rejection::Unconfirmed(condition, Doubt::Nested);
        }
        if self.is_real(id, rule, &condition) {
            return Rejection::Refuted(condition, found);
        }
        let needed = condition.real.as_ref().unwrap_or(&condition.sequent).right.clone();
        match rule {
            Rule::Following(_, from) => {
                self.paths.extend(starting(self.derivation.goal(id), from, checker).zip(Some(needed)))
            }
            _ => _ = self.before(id, needed, checker),
        }
        if let Purpose::After(command) = &condition.purpose {
            self.assigned.extend(command.assigned());
        }
        let mut shown = Term::free_vars_of([&condition.sequent.left, &condition.sequent.right]);
        shown.retain(|var| self.derivation.goal(id).scope().contains(var));
        let shared: Vec<Var> = shown.iter().filter(|var| !self.assigned.contains(var)).cloned().collect();
        // What a variable of the condition is called at the start of a path, where `old(x)` may still be x.
        let at = |start: &Goal, var: &Var| start.entails(&var.term()).right;
        let refute = |sequent: &Sequent, values: Vec<Term>| {
            let left = Term::and(values.into_iter().chain([sequent.left.clone()]));
            entail::refute(theory, &Sequent { left, ..sequent.clone() }, &budget.slice(GUIDED_STEPS))
        };
        let value = |var: &Var, store: &Store| {
            store.get(var)?.literal(theory, &var.sort).filter(|_| var.sort.param().is_none())
        };
        let guided = |(start, needed): &(Goal, Term), given: &[Var]| {
            let known = given.iter().filter(|var| start.scope().contains(var));
            let same = known.filter_map(|var| Some(at(start, var).equals(&value(var, &found.state.store)?)));
            refute(&start.entails(needed), same.collect())
        };
        if self.paths.iter().any(|path| guided(path, &shared).is_some()) {
            return Rejection::Refuted(condition, found);
        }
        // What was forgotten is mostly that addresses differ, so the other values may still lead to a real failure.
        let is_address =
            |value: &Value| value.as_number().is_some_and(|it| found.state.heap.contains_key(&it.to_int()));
        shown.retain(|var| !found.state.store.get(var).is_some_and(is_address));
        for path @ (start, needed) in &self.paths {
            let real = start.entails(needed);
            let unguided = || match entail::check(theory, &real, &budget.slice(ALL_STEPS / self.paths.len() as u64)) {
                Verdict::Refuted(first) => Some(first),
                _ => None,
            };
            let Some(first) = guided(path, &shown).map(Box::new).or_else(unguided) else { continue };
            let same = |var: &Var| Some(var.term().equals(&value(at(start, var).as_var()?, &first.state.store)?));
            if let Some(plain) = refute(&condition.sequent, shared.iter().filter_map(same).collect()) {
                return Rejection::Refuted(condition, Box::new(plain));
            }
            if let Purpose::After(command) = &condition.purpose {
                condition.purpose = Purpose::Before(command.clone());
            }
            condition.sequent = real;
            return Rejection::Refuted(condition, first);
        }
        Rejection::Unconfirmed(condition, Doubt::Forgotten)
    }

    /// Whether the precondition of goal `id` may admit more states than the user's own assertions do.
    fn is_vague(&mut self, id: GoalId) -> bool {
        if let Some(known) = self.vague.get(&id) {
            return *known;
        }
        let Some((parent, law)) = self.parents.get(&id).and_then(|it| Some((*it, self.derivation.applied(*it)?)))
        else {
            return false;
        };
        let is_vague = match law.rule {
            Rule::Leading(_, Some(_)) | Rule::While(_) | Rule::Frame { .. } => false,
            Rule::Pre(_) if !law.is_inferred => false,
            Rule::Seq(..) if id > law.goals.start => law.is_inferred && self.ends_vague(law.goals.start),
            _ => law.forgets || self.is_vague(parent),
        };
        self.vague.insert(id, is_vague);
        is_vague
    }

    /// The same, of the assertion that a tactic has worked out for the end of goal `id`.
    fn ends_vague(&mut self, id: GoalId) -> bool {
        match self.derivation.applied(id).map(|law| (&law.rule, law.goals.clone())) {
            None | Some((Rule::While(_) | Rule::Post(_), _)) => false,
            Some((Rule::If(_) | Rule::Choose(_), mut goals)) => goals.any(|goal| self.ends_vague(goal)),
            Some((_, goals)) if goals.is_empty() => self.is_vague(id),
            Some((_, goals)) => self.ends_vague(goals.end - 1),
        }
    }

    /// Adds the paths on which `needed` must hold when goal `id` is reached. One that grows too large is left out.
    fn before(&mut self, id: GoalId, needed: Term, checker: &Checker<'_>) -> Option<()> {
        let (derivation, goal) = (self.derivation, self.derivation.goal(id));
        if !self.is_vague(id) {
            self.paths.push((goal.clone(), needed));
            return Some(());
        }
        let parent = *self.parents.get(&id).filter(|_| self.paths.len() < MOST_PATHS)?;
        let (law, outer) = (derivation.applied(parent)?, derivation.goal(parent));
        let place = id - law.goals.start;
        let needed = match &law.rule {
            Rule::Leading(command, _) => {
                self.assigned.extend(command.assigned());
                of_command(outer, command, &needed, checker).ok()?
            }
            Rule::Seq(..) if place > 0 => return self.after(law.goals.start, needed, checker),
            Rule::If(guard) => if place == 0 { guard.clone() } else { guard.negated() }.implies(&needed),
            Rule::Choose(guards) => guards[place].implies(&needed),
            Rule::Open(_) => goal.pre().implies(&needed),
            Rule::Var(locals) => Term::and(locals.facts()).implies(&needed),
            _ => needed,
        };
        self.before(parent, Term::forall(goal.scope()[outer.scope().len()..].to_vec(), needed), checker)
    }

    /// The same, for when the code of goal `id` has run. `hoare` has ended each of its branches with a `skip`.
    fn after(&mut self, id: GoalId, needed: Term, checker: &Checker<'_>) -> Option<()> {
        let (law, goal) = (self.derivation.applied(id)?, self.derivation.goal(id));
        let stated = match &law.rule {
            Rule::While(head) => head.at_exit(),
            Rule::Post(post) => post.clone(),
            Rule::If(_) | Rule::Choose(_) => {
                law.goals.clone().for_each(|goal| _ = self.after(goal, needed.clone(), checker));
                return Some(());
            }
            _ if law.goals.is_empty() => return self.before(id, needed, checker),
            _ => return self.after(law.goals.end - 1, needed, checker),
        };
        self.paths.push((starting(goal, &stated, checker)?, needed));
        Some(())
    }
}

/// `goal` from the point where `middle` holds.
fn starting(goal: &Goal, middle: &Term, checker: &Checker<'_>) -> Option<Goal> {
    Rule::Seq(middle.clone(), vec![]).refine(goal, checker).ok()?.goals.pop()
}
