//! The law of procedure calls, with the frame law built in.

use std::collections::BTreeSet;

use super::commands::{Effect, Precision, apart, compares_variables, moved_on, remainder};
use super::condition::all_of;
use super::measure::descends;
use super::{Checker, Condition, Goal, Misfit, Purpose, Reliance};
use crate::entail::rearrange::{Symbolic, eliminate, substituted};
use crate::entail::{Framed, Proof};
use crate::logic::{Name, Op, Subst, Term, Var};
use crate::program::Command;

/// A callee's contract at the arguments of one call. None of its own variables is in the goal's scope.
pub(super) struct Call<'a> {
    goal: &'a Goal,
    name: Name,
    /// The callee's logical constants, for the caller to choose.
    constants: Vec<Var>,
    pre: Term,
    /// For a recursive call under a variant, that the variant falls.
    descent: Option<Term>,
    /// It has `changed` for their values before the call, and `results` for their values after it.
    post: Term,
    changed: Vec<Var>,
    results: Vec<Var>,
    /// Whether the callee has a pure contract and never touches the heap.
    keeps_heap: bool,
}

/// A way to see the precondition as `exists vars. callee's precondition ** frame`.
struct Split {
    framed: Framed,
    /// The precondition in this case, with the witnesses named.
    whole: Term,
}

impl<'a> Call<'a> {
    pub fn new(goal: &'a Goal, command: &Command, checker: &Checker<'_>) -> Result<Call<'a>, Misfit> {
        let Command::Call { callee, args, changed } = command else { return Err(Misfit::NothingTo("call")) };
        let bad_call = || Misfit::BadCall(callee.name.clone());
        let is_recursive = callee.id == checker.callees.len();
        let contract =
            checker.contracts.get(callee.id).filter(|_| callee.id <= checker.callees.len()).ok_or_else(bad_call)?;
        let params = contract.parameters();
        let assigned: Vec<(&Var, &Term)> =
            params.iter().zip(args).filter(|(param, _)| contract.frame.contains(param)).collect();
        let fits = params.iter().map(|param| &param.sort).eq(args.iter().map(Term::sort));
        if !fits || !assigned.iter().map(|(_, arg)| arg.as_var()).eq(changed.iter().map(Some)) {
            return Err(bad_call());
        }
        if let Some(var) = changed.iter().find(|var| args.iter().filter(|arg| arg.mentions(&var.name)).count() > 1) {
            return Err(Misfit::Aliased(var.name.clone()));
        }

        let (own, mut constants) = (contract.constants(), Vec::<Var>::new());
        for var in own.iter().chain(changed) {
            constants.push(var.fresh(|name| goal.has(name) || constants.iter().any(|other| other.name == *name)));
        }
        let results = constants.split_off(own.len());
        let mut values = Subst::of(
            &[params.clone(), own].concat(),
            &[args.clone(), constants.iter().map(Var::term).collect()].concat(),
        );
        let pre = substituted(&contract.pre, &values);
        let descent = (is_recursive && !contract.variant.is_empty()).then(|| {
            let on_entry: Subst = contract.frame.iter().map(|var| (var.name.clone(), var.old().term())).collect();
            let at = |subst: &Subst| contract.variant.iter().map(|part| subst.apply(part)).collect::<Vec<_>>();
            descends(&at(&values), &at(&on_entry))
        });
        for ((param, arg), result) in assigned.into_iter().zip(&results) {
            values.insert(param.old().name, arg.clone());
            values.insert(param.name.clone(), result.term());
        }
        // The call cannot depend on a constant that only the postcondition mentions, so that holds for all values.
        let is_chosen =
            |var: &Var| pre.mentions(&var.name) || descent.as_ref().is_some_and(|it| it.mentions(&var.name));
        let (constants, free): (Vec<Var>, Vec<Var>) = constants.into_iter().partition(is_chosen);
        let post = Term::forall(free, substituted(&contract.post, &values));
        let keeps_heap = checker.callees.get(callee.id).is_some_and(|callee| callee.keeps_heap);
        let call = Call {
            goal,
            name: callee.name.clone(),
            constants,
            pre,
            descent,
            post,
            changed: changed.clone(),
            results,
            keeps_heap,
        };
        Ok(call.with_named_constants())
    }

    /// Chooses each constant that the precondition only gives as a name to a value, as X in `x = X`.
    fn with_named_constants(mut self) -> Self {
        let mut facts: Vec<Term> = self.pre.conjuncts().into_iter().cloned().collect();
        let is_naming = |fact: &Term, var: &Var| {
            let sides = fact.args_of(&Op::Eq)?;
            let value = &sides[1 - sides.iter().position(|side| side.as_var() == Some(var))?];
            (!value.mentions_any(&self.constants)).then(|| value.clone())
        };
        let named = |var: &Var| Some((var.name.clone(), facts.iter().find_map(|fact| is_naming(fact, var))?));
        let values: Subst = self.constants.iter().filter_map(named).collect();
        facts.iter_mut().for_each(|fact| *fact = substituted(fact, &values));
        self.constants.retain(|var| values.get(&var.name).is_none());
        let descent = self.descent.map(|descent| values.apply(&descent));
        Call { pre: Term::and(facts), post: substituted(&self.post, &values), descent, ..self }
    }

    fn required(&self) -> Term {
        Term::and([self.pre.clone()].into_iter().chain(self.descent.clone()))
    }

    /// `∃K. Pre ∗ ∀w'. Post −∗ Q[w'/w]`, with `∧` and `⇒` for a callee that leaves the heap alone.
    pub fn weakest(&self) -> Term {
        let mut wanted = [Subst::renaming(&self.changed, &self.results).apply(self.goal.post())];
        if !self.keeps_heap {
            let onward = Term::forall(self.results.clone(), self.post.wand(&wanted[0]));
            return Term::exists(self.constants.clone(), Term::sep([self.required(), onward]));
        }
        let (mut results, mut facts) = (self.results.clone(), self.post.conjuncts().into_iter().cloned().collect());
        eliminate(&mut results, &mut facts, &mut wanted);
        let onward = Term::forall(results, Term::and(facts).implies(&wanted[0]));
        Term::exists(self.constants.clone(), Term::and([self.required(), onward]))
    }

    /// From `Pre ∗ R`, the call ends in `∃w₀. R[w₀/w] ∗ Post`.
    pub fn strongest(&self, checker: &Checker<'_>) -> Effect {
        let (goal, name) = (self.goal, self.name.clone());
        let holds = |part: &Term| {
            let within = if part.is_pure() { part.clone() } else { Term::sep([part.clone(), Term::bool(true)]) };
            goal.entails(&Term::exists(self.constants.clone(), within))
        };
        let mut callable = Condition::new(Purpose::Callable(name.clone()), holds(&self.pre));
        let mut descent =
            self.descent.as_ref().map(|_| Condition::new(Purpose::Descends(name), holds(&self.required())));
        let owed = |splits: &[Split], fact: &Term| {
            let at = |split: &Split| Subst::of(&self.constants, &split.framed.witnesses).apply(fact);
            all_of(splits.iter().map(|split| goal.claim(&split.whole, &at(split))).collect())
        };
        let (pure, spatial): (Vec<Term>, Vec<Term>) =
            self.pre.conjuncts().into_iter().cloned().partition(Term::is_pure);
        let (needs_nothing, mut rests_on) = (self.pre.is_pure() && self.constants.is_empty(), BTreeSet::new());
        let splits = if needs_nothing {
            let framed = Framed { vars: vec![], witnesses: vec![], frame: goal.pre().clone() };
            Some(vec![Split { framed, whole: goal.pre().clone() }])
        } else if let Some(splits) = self.splits(&self.pre, checker, &mut rests_on) {
            callable.evidence =
                Some(Proof::new("the precondition holds {} beside a frame", vec![self.pre.clone()], vec![]));
            Some(splits)
        } else {
            let heap_only = Some(Term::and(spatial))
                .filter(|heap| !pure.is_empty() && self.constants.iter().all(|var| heap.mentions(&var.name)));
            heap_only
                .and_then(|heap| self.splits(&heap, checker, &mut rests_on))
                .filter(|splits| callable.guess(owed(splits, &Term::and(pure)), checker))
        };
        callable.rests_on = rests_on;
        let descends = |splits: &Vec<Split>| {
            descent.iter_mut().zip(&self.descent).all(|(condition, fact)| condition.guess(owed(splits, fact), checker))
        };
        let splits = splits.filter(descends);
        let post = match &splits {
            Some(splits) => Term::or(splits.iter().map(|split| self.after(&split.framed))),
            None => {
                let frame = match self.pre.is_pure() {
                    true => Term::and([goal.pre().clone(), self.required()]),
                    false => remainder(goal.pre(), &self.required()),
                };
                self.after(&Framed {
                    vars: self.constants.clone(),
                    witnesses: self.constants.iter().map(Var::term).collect(),
                    frame,
                })
            }
        };
        let precision = match splits {
            Some(_) if needs_nothing && self.keeps_heap => Precision::Exact,
            Some(_) => Precision::Plain,
            None => Precision::Rough,
        };
        Effect { conditions: [callable].into_iter().chain(descent).collect(), post, precision }
    }

    /// The cases of the precondition, each with `wanted` taken out. Their variables are new to the goal and the call.
    fn splits(&self, wanted: &Term, checker: &Checker<'_>, rests_on: &mut BTreeSet<Reliance>) -> Option<Vec<Split>> {
        let goal = self.goal;
        let known = goal.givens().iter().chain(goal.entry_facts([goal.pre()])).cloned();
        let left = Term::and([goal.pre().clone()].into_iter().chain(known));
        let cases = checker.frames(&left, &self.constants, wanted, rests_on)?;
        let split = |case: Framed| {
            let mut vars: Vec<Var> = Vec::new();
            for var in &case.vars {
                let in_call = |name: &Name| {
                    self.constants.iter().chain(&self.results).chain(&vars).any(|other| other.name == *name)
                };
                vars.push(var.fresh(|name| goal.has(name) || in_call(name)));
            }
            let renaming = Subst::renaming(&case.vars, &vars);
            let witnesses: Vec<Term> = case.witnesses.iter().map(|witness| renaming.apply(witness)).collect();
            let (frame, taken) = (renaming.apply(&case.frame), Subst::of(&self.constants, &witnesses).apply(wanted));
            let whole =
                if taken.is_pure() { Term::and([frame.clone(), taken]) } else { Term::sep([taken, frame.clone()]) };
            Split { framed: Framed { vars, witnesses, frame }, whole }
        };
        Some(cases.into_iter().map(split).collect())
    }

    /// What the cells that the callee takes, and does not give back, said of their addresses.
    fn consumed(&self, vars: &[Var], witnesses: &[Term], frame: &Term, post: &Term) -> Vec<Term> {
        if !compares_variables(self.goal) {
            return vec![];
        }
        let scope = [self.goal.scope(), vars, &self.results].concat();
        let taken = Subst::of(&self.constants, witnesses).apply(&self.pre);
        let [taken, rest, given] = [&taken, frame, post].map(|part| Symbolic::of(part, &scope));
        let gone = taken.records().filter(|address| given.records().all(|other| other != *address));
        let facts = gone.flat_map(|address| apart(address, &rest));
        facts.filter(|fact| !fact.mentions_any(&taken.vars) && !fact.mentions_any(&rest.vars)).collect()
    }

    fn after(&self, Framed { vars, witnesses, frame }: &Framed) -> Term {
        let post = Subst::of(&self.constants, witnesses).apply(&self.post);
        let frame = &Term::and([frame.clone()].into_iter().chain(self.consumed(vars, witnesses, frame, &post)));
        let both = if self.keeps_heap { Term::and([frame.clone(), post]) } else { Term::sep([post, frame.clone()]) };
        let mut case = Symbolic::of(&Term::exists(vars.clone(), both), &[self.goal.scope(), &self.results].concat());
        moved_on(self.goal, &mut case, &self.changed);
        case.facts.retain(|fact| !self.goal.givens().contains(fact));
        Subst::renaming(&self.results, &self.changed).apply(&case.tidy())
    }
}
