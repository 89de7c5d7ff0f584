//! Handing what is left of a match over to an induction.

use super::{Matcher, Stage, Want, Wanted};
use crate::entail::heap::form::{Heap, as_call};
use crate::entail::heap::left::trace::{Applied, Entry, How};
use crate::entail::heap::rule::{Rule, Source};
use crate::entail::heap::simplify::rewrite;
use crate::logic::{Op, Term};

/// A goal with more atoms on the left is not tried by induction as it stands.
const MOST_ATOMS: usize = 5;

impl Matcher<'_> {
    pub fn may_induct(&self, want: &Want) -> bool {
        self.stage == Stage::Inductive
            && !want.part.framing
            && want.later.is_empty()
            && want.deferred.is_empty()
            && self.blocks(&want.part).any(|(_, atom)| self.prover.is_recursive(atom))
            && self.unused(&want.part).count() <= MOST_ATOMS * self.cells_per_node(want)
    }

    fn cells_per_node(&self, want: &Want) -> usize {
        let definitions = self.blocks(&want.part).filter_map(|(_, atom)| self.prover.called(atom));
        let cells = |rule: &Heap| rule.atoms.iter().filter(|atom| as_call(atom).is_none()).count();
        definitions.filter_map(|(definition, _)| definition.rules.iter().map(cells).max()).max().unwrap_or(1).max(1)
    }

    /// `term` with each call of a function replaced by what a fact says it equals, which a hypothesis is likelier to fit.
    fn with_values_of_calls(&self, term: &Term) -> Term {
        let equations = || self.left.facts.iter().filter_map(|fact| fact.args_of(&Op::Eq));
        rewrite(term, &|part| {
            let is_call = |term: &Term| matches!(term.as_app(), Some((Op::Fun(_), _)));
            (is_call(part) && self.prover.spend(self.left.facts.len())).then_some(())?;
            let mut values = equations().flat_map(|sides| [(&sides[0], &sides[1]), (&sides[1], &sides[0])]);
            values.find(|(call, value)| *call == part && !is_call(value)).map(|(_, value)| value.clone())
        })
    }

    /// Proves all that is still wanted, `atom` included, as a conjecture about the atoms that are left.
    pub fn by_induction(&self, mut want: Want, atom: Option<Wanted>) -> Option<Want> {
        if self.pay(&mut want.clone()).is_some() {
            self.pay(&mut want)?;
        } else {
            want.waiting.append(&mut want.owed);
        }
        let (prover, part) = (self.prover, &want.part);
        let (ids, atoms) = atom.iter().chain(&part.atoms).map(|it| (it.id, it.term.clone())).unzip();
        let mut conclusion = Heap { vars: vec![], atoms, pure: want.waiting.clone(), open: part.open };
        conclusion = conclusion.map(|term| self.resolve(&want, term));
        conclusion = conclusion.map(|term| self.with_values_of_calls(term));
        conclusion.vars = self.unknowns(&conclusion.to_term());
        let atoms: Vec<Term> = self.unused(part).map(|(_, atom)| atom.clone()).collect();
        let mut vars = Term::free_vars_of(atoms.iter().chain(conclusion.terms()));
        vars.retain(|var| !self.is_unknown(var));
        let implied: Vec<Term> = atoms.iter().flat_map(|atom| prover.invariant(atom)).collect();
        let mut facts = self.left.facts.clone();
        facts.retain(|fact| !implied.contains(fact) && fact.free_vars().iter().all(|var| vars.contains(var)));
        for pure in [vec![]].into_iter().chain((!facts.is_empty()).then_some(facts)) {
            for subject in (0..atoms.len()).filter(|&place| prover.is_recursive(&atoms[place])) {
                let mut premise = Heap { vars: vec![], atoms: atoms.clone(), pure: pure.clone(), open: part.slack };
                premise.atoms[..=subject].rotate_right(1);
                let conclusion = conclusion.clone();
                let rule = Rule { source: Source::Guess, vars: vars.clone(), premise, avoids: vec![], conclusion };
                let proved = |rule: Rule| Some((self.subgoals.conjecture(&rule, 1)?, rule));
                let general = self.generalised(&rule).map(|(rule, start)| (rule, vec![start]));
                let versions = general
                    .into_iter()
                    .chain([(rule.clone(), vec![])])
                    .chain(std::iter::once_with(|| self.without_numbers(&rule)).flatten());
                if let Some(((conjecture, rule), values)) =
                    { versions }.find_map(|(rule, values)| Some((proved(rule)?, values)))
                {
                    want.bound.extend(values.into_iter().map(|(var, value)| (var.name, value)));
                    want.steps.push(conjecture.proof.clone());
                    let mut places = want.part.places();
                    let anchor = Some(places.remove(subject));
                    let (parts, _) = want.number(rule.premise.atoms[1..].to_vec());
                    parts.clone().zip(places).for_each(|(id, place)| want.record(id, How::Same(place)));
                    want.log.push(Entry::Inductive(
                        Box::new(Applied { rule, conjecture: Some(conjecture), anchor, parts }),
                        ids,
                    ));
                    return Some(want);
                }
            }
        }
        None
    }
}
