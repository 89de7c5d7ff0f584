//! The cause of a refuted step: which assertion failed, and whether the code or an annotation is at fault.

use super::loops::has_default;
use super::mishap::{Diagnosis, Mishap, listed};
use super::origin::{Origin, Unmet, of_knowledge, unmet};
use super::runs::{AT_HEAD, AT_STEP, Reach, instrument, reach, shortest_wrong, trials};
use super::slips::{slip, unanchored};
use crate::calculus::{Goal, Purpose};
use crate::justify::Rule;
use crate::logic::Var;
use crate::program::{Command, Procedure};
use crate::syntax::{Printer, one_line};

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
        if matches!(self.condition.purpose, Purpose::Entry) && said.help.is_none() {
            said.own_loop = self.rank(self.site.goal);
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
                return said.causes.push(format!(
                    "in this state the invariant still holds; `{before}` is the variant before the round"
                ));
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
        let trials = trials(&procedures, own, 0, self.checker);
        let claim = self.condition.real.as_ref().unwrap_or(&self.condition.sequent);
        let reached = match shortest_wrong(&trials) {
            Some(wrong) => Reach::Refutes(wrong.clone().into()),
            None => reach(&trials, probe, claim, self.checker),
        };
        let defaulted = head.filter(|head| self.stack.steps().chain([self.step]).any(|step| has_default(step, head)));
        if let Some(invariant) = defaulted.and_then(|head| head.invariant.as_ref()) {
            said.causes
                .push(format!("the loop has no `inv`, so its invariant is what held on reaching it: `{invariant}`"));
        }
        if let Origin::Loop(id, _) = origin {
            said.own_loop = self.rank(*id);
        }
        match (reached, origin) {
            (Reach::Refutes(trial), _) => {
                if let (Some(Unmet::Variant(head)), Origin::Loop(id, _)) = (unmet, origin) {
                    said.help = self.better_variant(*id, head);
                }
                if defaulted.is_some() {
                    said.help.get_or_insert_with(|| {
                        "if the code is right, say what it keeps true with `change inv I`".to_owned()
                    });
                } else if head.is_some() {
                    let verdict =
                        "the program reaches a state that fails, so its code is wrong or an annotation asks too much";
                    said.causes.push(verdict.to_owned());
                }
                said.run = Some(*trial);
            }
            (Reach::Passes(count), Origin::Loop(id, head)) => self.weakness((*id, head), &trials, count, said),
            (Reach::Passes(count @ 1..), Origin::Stated(step, stated)) => said.causes.push(format!(
                "none of {count} runs reached this state; `{stated}`, the assertion of `{step}`, may say too little"
            )),
            _ => {}
        }
    }
}
