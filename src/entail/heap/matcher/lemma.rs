//! Using known entailments: lemmas, induction hypotheses, guesses once proved, and wands on the left.

use std::rc::Rc;

use super::{Choice, Hint, Matcher, Stage, Use, Want, Wanted};
use crate::entail::Proof;
use crate::entail::heap::definition::Definition;
use crate::entail::heap::form::{Heap, as_call, as_cell, same_head};
use crate::entail::heap::left::slice;
use crate::entail::heap::left::trace::{Applied, How};
use crate::entail::heap::rule::{Rule, Source};
use crate::entail::heap::simplify::{is_arithmetic, simplify};
use crate::logic::{Poly, Term, Var};

/// For a predicate that steps through memory by arithmetic: the argument with which the rest of a call starts at
/// `address`, if that is worked out from the same variables as the call's first cell.
fn starting_at(definition: &Definition, args: &[Term], address: &Term) -> Option<Vec<Option<Term>>> {
    let (head, params) = (definition.head()?, &definition.params);
    let calls = || definition.rules.iter().flat_map(|rule| definition.recursive_calls(rule));
    let is_stepped = |place: &usize| calls().any(|(_, next)| next.get(*place).is_some_and(is_arithmetic));
    let place = (0..params.len()).filter(is_stepped).find(|&place| head.mentions(&params[place].name))?;
    let mut subst = definition.binding(args);
    let first = simplify(&subst.apply(head));
    (first != *address && address.mentions_any(&first.free_vars())).then_some(())?;
    subst.insert(params[place].name.clone(), params[place].term());
    let value = Poly::difference(&subst.apply(head), address).solve_for(&params[place])?;
    Some((0..args.len()).map(|other| (other == place).then(|| value.clone())).collect())
}

impl Matcher<'_> {
    /// The rules that conclude a wanted predicate. Those that say more are suggested for use forwards.
    pub fn lemma_choices(&self, want: &Want, atom: &Term, near: &[usize]) -> Vec<Choice> {
        let (prover, left) = (self.prover, self.left);
        let mut uses: Vec<(Rc<Rule>, Option<usize>)> = Vec::new();
        for rule in
            prover.rules(&left.hypothesis).filter(|rule| rule.conclusion.atoms.iter().any(|it| same_head(it, atom)))
        {
            let anchors = self.blocks(&want.part).map(|(place, _)| place).filter(|&place| left.fits(rule, place));
            uses.extend(anchors.map(|place| (rule.clone(), Some(place))));
            // With no atom to start from, a recursive lemma would only lead back to itself.
            let is_circular = rule.premise.atoms.iter().any(|it| same_head(it, atom));
            let is_needless = rule.first_call().is_some_and(|first| prover.is_recursive(first) && !rule.is_local());
            if rule.source != Source::Hypothesis && !is_circular && (!is_needless || prover.level.get().guesses) {
                uses.push((rule.clone(), None));
            }
        }
        for (place, other) in self.blocks(&want.part) {
            uses.extend(as_call(other).is_none().then(|| left.rule_in(prover, place)).flatten().map(|it| (it, None)));
            if prover.level.get().guesses && near.contains(&place) {
                uses.extend(self.subgoals.guesses(other, atom).iter().map(|rule| (rule.clone(), Some(place))));
            }
        }
        let mut choices = Vec::new();
        for (rule, anchor) in uses {
            if rule.concludes(atom) && !matches!(rule.source, Source::Atom(_)) {
                choices.push(Choice::Lemma(rule, anchor));
                continue;
            }
            for number in (0..rule.conclusion.atoms.len()).filter(|&it| self.may_yield(&rule.conclusion, it, atom)) {
                let aim = |arg: &Term| {
                    self.is_known(arg)
                        .then(|| arg.clone())
                        .or_else(|| self.front(want, arg, anchor.filter(|_| number == 0)?))
                };
                let args = atom.children().map(aim).collect();
                let used = Use::new(&rule, anchor, Some((number, args)));
                self.notes.borrow_mut().suggest(Hint::Apply(used));
            }
        }
        choices
    }

    /// For a wanted sequence of a known length: that much of the sequence of the call at `place`.
    fn front(&self, want: &Want, sequence: &Term, place: usize) -> Option<Term> {
        let size = self.wanted_length(want, Some(sequence).filter(|it| it.sort().element().is_some())?)?;
        let whole = self.left.atoms[place].term.children().find(|arg| arg.sort() == sequence.sort())?;
        Some(slice(whole, &Term::int(0), &size))
    }

    /// Whether an atom of a conclusion may be the wanted one. It is not if it starts at a new address, of which nothing
    /// is known, and the wanted one starts at a known address.
    fn may_yield(&self, conclusion: &Heap, number: usize, wanted: &Term) -> bool {
        let (atom, Some((definition, args))) = (&conclusion.atoms[number], self.prover.called(wanted)) else {
            return false;
        };
        let is_new =
            |var: &Var| conclusion.vars.contains(var) && !conclusion.pure.iter().any(|it| it.mentions(&var.name));
        let is_astray = |&root: &usize| {
            self.is_known(&args[root]) && atom.children().nth(root).and_then(Term::as_var).is_some_and(is_new)
        };
        same_head(atom, wanted) && !definition.roots.iter().any(is_astray)
    }

    /// Suggests the rules that may yield a missing cell: by naming it, or by cutting a block where it lies.
    pub fn suggest_sources(&self, want: &Want, address: &Term) {
        let (prover, left) = (self.prover, self.left);
        let suggest = |rule: &Rc<Rule>, anchor, aim| {
            self.notes.borrow_mut().suggest(Hint::Apply(Use::new(rule, anchor, Some(aim))))
        };
        for (place, atom) in self.blocks(&want.part).filter(|_| self.stage > Stage::Sketch) {
            for rule in prover.rules(&left.hypothesis).filter(|rule| left.fits(rule, place)) {
                for number in
                    (0..rule.conclusion.atoms.len()).filter(|&it| as_cell(&rule.conclusion.atoms[it]).is_some())
                {
                    suggest(rule, Some(place), (number, vec![Some(address.clone())]));
                }
            }
            let Some((definition, args)) = prover.called(atom).filter(|_| prover.level.get().guesses && !want.folded)
            else {
                continue;
            };
            if let Some(aim) = starting_at(&definition, args, address) {
                for split in self.subgoals.guesses(atom, atom).iter().filter(|rule| rule.conclusion.atoms.len() == 2) {
                    suggest(split, Some(place), (1, aim.clone()));
                }
            }
        }
    }

    /// The step that gets `result` from `premise` by `rule`, once the rule is known to hold. A guess is proved here.
    pub fn justify(&self, rule: &Rule, applied: &mut Applied, result: Term, premise: Term) -> Option<Proof> {
        let source = match &rule.source {
            Source::Lemma(place) => format!("the lemma {}", self.prover.theory.lemmas().get(*place)?.name),
            Source::Assumption(_) | Source::Hypothesis => "the induction hypothesis".into(),
            Source::Atom(_) => "a formula on the left".into(),
            Source::Law(..) => "a law of iterated `**`".into(),
            Source::Guess => {
                applied.conjecture = Some(self.subgoals.conjecture(rule, 0)?);
                "a new lemma".into()
            }
        };
        let then = applied.conjecture.iter().map(|it| it.proof.clone()).collect();
        Some(Proof::new(format!("{source} gives {{}} from {{}}"), vec![result, premise], then))
    }

    /// Wants the premise of a rule in place of the atom that it concludes.
    pub fn use_backwards(&self, want: &mut Want, atom: &Wanted, rule: &Rule, anchor: Option<usize>) -> Option<()> {
        let first = anchor.zip(rule.first_call()).map(|(place, first)| (first, &self.left.atoms[place].term));
        let instance = rule.fitted(self.prover, first.into_iter().chain([(&rule.conclusion.atoms[0], &atom.term)]));
        want.fuel -= i32::from(anchor.is_none());
        want.folded = true;
        self.unify(want, atom.as_app()?.1, instance.conclusion.atoms[0].as_app()?.1)?;
        let premise = instance.premise.shown();
        let mut applied = self.want_premise(want, instance, anchor)?;
        want.steps.push(self.justify(rule, &mut applied, atom.term.clone(), premise)?);
        want.record(atom.id, How::Lemma(Box::new(applied)));
        Some(())
    }

    /// Wants the premise of an instance of a rule, whose first atom is the left one at `anchor`.
    pub fn want_premise(&self, want: &mut Want, rule: Rule, anchor: Option<usize>) -> Option<Applied> {
        let mut premise = rule.premise.clone();
        match anchor {
            Some(place) => {
                (self.left.fits(&rule, place) && !want.part.gone[place]).then_some(())?;
                want.part.gone[place] = true;
                self.unify(want, premise.atoms.remove(0).as_app()?.1, self.left.atoms[place].term.as_app()?.1)?;
                let mut avoided = rule.avoids.iter().map(|address| self.resolve(want, address));
                avoided.all(|address| self.left.is_outside(self.prover, &address, place)).then_some(())?;
            }
            None => (rule.source != Source::Hypothesis && rule.avoids.is_empty()).then_some(())?,
        }
        Some(Applied { parts: self.add(want, premise)?, rule, conjecture: None, anchor })
    }
}
