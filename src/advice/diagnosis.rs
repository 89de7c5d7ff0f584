//! The cause of a refuted step: which assertion failed, and whether the code or an annotation is at fault.

use super::conjecture::conjectures;
use super::loops::{bounds, has_default, reannotated, variants};
use super::origin::{Origin, Unmet, of_knowledge, opened, unmet};
use super::runs::{AT_HEAD, AT_STEP, Reach, fitted, instrument, reach, shortest_wrong, trials};
use super::slips::{slip, unanchored};
use crate::budget::Budget;
use crate::calculus::{Goal, GoalId, Purpose};
use crate::justify::{Checker, Condition, Rule};
use crate::logic::{Term, Var};
use crate::program::{Command, LoopHead, Procedure, Step};
use crate::semantics::run::Trial;
use crate::semantics::{Counterexample, Evaluator, Sampler, Store, Value};
use crate::syntax::{Printer, one_line};
use crate::tactic::{Site, Stack, including};

/// The steps for finding the facts that held on all runs, and for each condition of a mended derivation.
const GUESSING_STEPS: u64 = 2_000_000;
const TRIAL_STEPS: u64 = 300_000;
/// The other annotations that are tried, and the states of an invariant that a new fact must tell apart.
const MOST_TRIED: usize = 6;
const MOST_FACTS: usize = 100;
const SAMPLES: u64 = 40;

/// A step that a counterexample has refuted.
pub struct Mishap<'a> {
    /// As it was before the step.
    pub stack: &'a Stack,
    pub step: &'a Step,
    pub path: &'a [usize],
    pub site: &'a Site,
    pub condition: &'a Condition,
    pub found: &'a Counterexample,
    pub checker: &'a Checker<'a>,
}

#[derive(Default)]
pub struct Diagnosis {
    /// What is not true, where that is more exact than the condition's purpose.
    pub claim: Option<String>,
    pub causes: Vec<String>,
    pub help: Option<String>,
    /// A run from the precondition that shows the fault.
    pub run: Option<Trial>,
}

fn listed<T: std::fmt::Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Mishap<'_> {
    /// `procedures` gives the programs as they were before the step.
    pub fn diagnose(&self, procedures: impl FnOnce() -> Vec<Procedure>) -> Diagnosis {
        let mut said = Diagnosis::default();
        let unmet = unmet(self.site, self.condition, self.found, self.checker);
        unmet.iter().for_each(|unmet| self.name(unmet, &mut said));
        let slips = self.slips();
        if !slips.is_empty() {
            said.causes.extend(slips);
            return said;
        }
        match of_knowledge(self.site, &self.condition.purpose) {
            Origin::Contract => {}
            origin => self.judge(&origin, unmet.as_ref(), procedures(), &mut said),
        }
        if let (Purpose::Before(Command::Call { callee, .. }) | Purpose::After(Command::Call { callee, .. }), None) =
            (&self.condition.purpose, &said.run)
        {
            let contract =
                self.checker.callees.get(callee.id).map_or(&**self.site.derivation.contract(), |it| it.contract());
            said.causes.push(format!("the contract of `{}` promises only `{}`", callee.name, contract.post));
        }
        said
    }

    fn goal(&self) -> &Goal {
        self.site.derivation.goal(self.site.goal)
    }

    /// Says which of the user's assertions failed.
    fn name(&self, unmet: &Unmet, said: &mut Diagnosis) {
        let command = match &self.condition.purpose {
            Purpose::Before(command) | Purpose::After(command) if *command != Command::Skip => {
                Some(one_line(&Printer::default().command(command)))
            }
            _ => None,
        };
        let (origin, part) = match unmet {
            Unmet::Assertion(origin, part) => (origin, part),
            Unmet::Variant(head) => {
                said.claim = Some(format!("the variant `{}` decreases in each round", listed(&head.variant, ", ")));
                let before = listed(head.before.iter().map(|var| &var.name), ", ");
                return said.causes.push(format!("the invariant is kept; `{before}` is the variant before the round"));
            }
        };
        let whose = match origin {
            Origin::Contract => format!("the postcondition of `{}`", self.site.derivation.contract().symbol.name),
            Origin::Loop(id, _) if *id == self.site.goal => "the invariant".to_owned(),
            Origin::Loop(..) => {
                let is_inner = matches!(self.condition.purpose, Purpose::Exit);
                said.claim = Some(match command {
                    Some(command) => format!("`{command}` keeps the invariant"),
                    None if is_inner => "the outer loop's invariant holds on leaving this one".to_owned(),
                    None => "the invariant holds again here".to_owned(),
                });
                "the invariant".to_owned()
            }
            Origin::Stated(step, stated) if part.is_none() => {
                return said.causes.push(format!("what fails is `{stated}`, the assertion of `{step}`"));
            }
            Origin::Stated(step, _) => format!("the assertion of `{step}`"),
        };
        said.causes.extend(part.iter().map(|part| format!("what fails is `{part}`, in {whose}")));
    }

    /// The logical constants of the false condition that look like slips.
    fn slips(&self) -> Vec<String> {
        let (goal, contract, sequent) = (self.goal(), self.site.derivation.contract(), &self.condition.sequent);
        let mut constants = sequent.free_vars();
        constants.retain(|var| !goal.variables().contains(var));
        let is_stated = |var: &&Var| {
            contract.constants().contains(var) || !goal.has(&var.name) || !sequent.left.mentions(&var.name)
        };
        let remark = |var: &Var| {
            let is_loose =
                unanchored(var, contract) && sequent.right.mentions(&var.name) && !sequent.left.mentions(&var.name);
            let unbound = || {
                let name = &var.name;
                format!(
                    "`{name}` is a logical constant that stands for every value; for some value, write `exists {name}.`"
                )
            };
            slip(var, goal, contract).or_else(|| is_loose.then(unbound))
        };
        constants.iter().filter(is_stated).filter_map(remark).collect()
    }

    /// Runs the program, to tell wrong code from an assertion that says too little.
    fn judge(&self, origin: &Origin, unmet: Option<&Unmet>, mut procedures: Vec<Procedure>, said: &mut Diagnosis) {
        let (own, purpose) = (self.site.derivation.contract().symbol.id, &self.condition.purpose);
        let head = if let Origin::Loop(_, head) = origin { Some(head) } else { None };
        let probe = match (&self.site.rule, purpose) {
            (Rule::While(_), Purpose::Exit | Purpose::Bounded | Purpose::Defined) => AT_HEAD,
            (Rule::Following(..) | Rule::Post(_), _) | (_, Purpose::FrameOn) => return,
            _ => AT_STEP,
        };
        instrument(&mut procedures[own].body, (self.step, self.path), head);
        let trials = trials(&procedures, own, self.checker);
        let claim = self.condition.real.as_ref().unwrap_or(&self.condition.sequent);
        let reached = match shortest_wrong(&trials) {
            Some(wrong) => Reach::Refutes(wrong.clone().into()),
            None => reach(&trials, probe, claim, self.checker),
        };
        if let Some(head) =
            head.filter(|head| self.stack.steps().chain([self.step]).any(|step| has_default(step, head)))
        {
            let invariant = listed(&head.invariant, "");
            said.causes
                .push(format!("the loop has no `inv`, so its invariant is what held on reaching it: `{invariant}`"));
        }
        match (reached, origin) {
            (Reach::Refutes(trial), _) => {
                if let (Some(Unmet::Variant(head)), Origin::Loop(id, _)) = (unmet, origin) {
                    said.help = self.better_variant(*id, head);
                }
                said.causes.extend(
                    head.map(|_| {
                        "a state that the program reaches fails, so a stronger invariant cannot help".to_owned()
                    }),
                );
                said.run = Some(*trial);
            }
            (Reach::Passes(count), Origin::Loop(id, head)) => self.weakness((*id, head), &trials, count, said),
            (Reach::Passes(count @ 1..), Origin::Stated(step, stated)) => said.causes.push(format!(
                "none of {count} runs reached this state; `{stated}`, the assertion of `{step}`, may say too little"
            )),
            _ => {}
        }
    }

    /// Whether all is proved up to and including the refused step, with the annotations of `new` for the loop at `id`.
    fn is_mended_by(&self, (id, old): (GoalId, &LoopHead), new: &LoopHead) -> bool {
        let (checker, revised) = (self.checker.trying(TRIAL_STEPS), |step: &Step| reannotated(step, old, new));
        let start = self.stack.step_at(id).map_or(self.stack.checkpoint(), |(_, before)| before);
        let owed = |stack: &Stack| stack.derivation().conditions().iter().filter(|it| !it.outcome.is_proved()).count();
        self.stack.redone(start, &revised, &checker).is_some_and(|mut again| {
            again.step(&revised(self.step), &checker).is_ok() && owed(&again) <= owed(self.stack)
        })
    }

    /// How to give the loop at `id` this `clause`.
    fn amendment(&self, id: GoalId, clause: String) -> String {
        let laws = self.stack.first_id().map(|first| self.stack.derivation().lineage(first)).unwrap_or_default();
        match laws.iter().find(|(_, law, _)| matches!(law.rule, Rule::While(_))) {
            Some((enclosing, ..)) if *enclosing == id => format!("`change {clause}` mends this"),
            _ => format!("with `{clause}` this step is proved"),
        }
    }

    fn better_variant(&self, id: GoalId, head: &LoopHead) -> Option<String> {
        let mut others = variants(&head.guards, head.invariant.as_ref()?).into_iter().take(MOST_TRIED);
        let found =
            others.find(|it| self.is_mended_by((id, head), &LoopHead { variant: vec![it.clone()], ..head.clone() }))?;
        Some(self.amendment(id, format!("variant {found}")))
    }

    /// Says what the invariant of the loop at `id` leaves open, given that `count` runs have passed the refused step.
    fn weakness(&self, (id, head): (GoalId, &LoopHead), trials: &[Trial], count: usize, said: &mut Diagnosis) {
        let (goal, Some(invariant)) = (self.site.derivation.goal(id), &head.invariant) else { return };
        let at_head = |trial: &Trial| trial.run.visits.iter().filter(|visit| visit.probe == AT_HEAD).count();
        let has_rounds = trials.iter().any(|trial| at_head(trial) > 1);
        let claim = self.condition.real.as_ref().unwrap_or(&self.condition.sequent);
        let is_open = |var: &Var| match goal.frame().contains(var) {
            true => !invariant.mentions(&var.name) && !self.is_written_first(id, var),
            false => !claim.left.mentions(&var.name) && goal.pre().mentions(&var.name),
        };
        let open: Vec<Var> = claim.free_vars().into_iter().filter(is_open).collect();
        let mut facts = match has_rounds {
            true => self.unstated(goal, invariant, trials),
            false => bounds(&head.guards, goal.frame()),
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
        let cure = tried.chunks(1).chain((2..=tried.len().min(3)).map(|count| &tried[..count])).find(mends);
        let gap = match open.as_slice() {
            [] => "it allows this state".to_owned(),
            vars => format!("it says nothing about `{}`", listed(vars.iter().map(|var| &var.name), "` or `")),
        };
        let is_sure = cure.is_some() || (id == self.site.goal && !open.is_empty()) || (has_rounds && count > 0);
        said.causes.push(format!("the invariant {} too weak: {gap}", if is_sure { "is" } else { "may be" }));
        said.causes.extend(
            (has_rounds && count > 0).then(|| format!("none of {count} runs of the program reached such a state")),
        );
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
        let (witnesses, body) = opened(invariant);
        let known = goal.starting(body, goal.frame()).fully_entails(&Term::bool(true)).left;
        let visits = trials.iter().flat_map(|trial| &trial.run.visits).filter(|visit| visit.probe == AT_HEAD);
        let is_usable = |var: &Var| {
            let is_needless_old =
                var.name.of_old().is_some() && !self.site.derivation.contract().post.mentions(&var.name);
            witnesses.contains(var) || (goal.scope().contains(var) && !is_needless_old)
        };
        let store = |visit: &crate::semantics::run::Visit| {
            let mut state = visit.state.clone();
            state.store.retain(|var, _| !witnesses.contains(var));
            let mut store = fitted(&evaluator(), &[body], &state)?.store;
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
