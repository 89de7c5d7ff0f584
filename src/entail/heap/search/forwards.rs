//! Using a known entailment forwards, on the left side.

use super::Searcher;
use super::unfold::Cases;
use crate::entail::Proof;
use crate::entail::heap::form::{Heap, as_held, same_head, views};
use crate::entail::heap::left::trace::{Forwards, Step};
use crate::entail::heap::left::{Atom, Left};
use crate::entail::heap::matcher::{Hint, Matcher, Notes, Stage, Use};
use crate::entail::heap::rule::Source;
use crate::logic::{Op, Term, Var};

impl Searcher<'_> {
    /// Suggests each rule whose premise starts with a predicate that is on the left, and each wand there.
    pub fn suggest_rules(&self, left: &Left, notes: &mut Notes) {
        let blocks = &left.index(self).blocks;
        for rule in self.rules(&left.hypothesis) {
            let anchors = blocks.iter().filter(|&&place| left.fits(rule, place)).map(|&place| Some(place));
            let is_viewed = |first: &Term| left.terms().flat_map(views).any(|view| same_head(view, first));
            let is_loose =
                rule.first_call().map_or(!rule.premise.atoms.is_empty() && !left.atoms.is_empty(), is_viewed);
            for anchor in anchors.chain(is_loose.then_some(None)) {
                let counts = rule.loose_vars().map(|(_, counts)| counts).max().filter(|_| rule.is_hypothesis());
                let shifts: &[Option<i32>] = match counts {
                    None => &[None],
                    Some(_) if self.level.get().splits => &[Some(0)],
                    Some(true) => &[Some(-1), Some(0), Some(1), None],
                    Some(false) => &[Some(0), None],
                };
                for &shift in shifts {
                    notes.suggest(Hint::Apply(Use { shift, ..Use::new(rule, anchor, None) }));
                }
            }
        }
        for rule in blocks.iter().filter_map(|&place| left.rule_in(self, place)) {
            notes.suggest(Hint::Apply(Use::new(&rule, None, None)));
        }
    }

    /// The left side with the premise of a rule replaced by its conclusion. Where only a pure part of a hypothesis
    /// stands in the way, there is a second case in which that part is false.
    pub fn use_forwards(&self, left: &Left, used: &Use, fuel: i32) -> Option<Cases> {
        let matcher = self.matcher(left, Stage::Thorough, fuel - 1);
        if let Some((step, next)) = self.apply(&matcher, used) {
            return Some(Cases { step, opening: None, lefts: vec![next], impossible: vec![] });
        }
        let Notes { failed, refused, .. } = matcher.notes.take();
        let condition = failed.or(refused).filter(|it| used.rule.is_hypothesis() && matcher.is_known(it))?;
        // An equation that fails comes from a wrong match, more often than from a missing case.
        condition.args_of(&Op::Eq).is_none().then_some(())?;
        let mut cases = self.either(left, &condition);
        (cases.lefts.len() == 2 && cases.lefts[0].atoms.len() == left.atoms.len()).then_some(())?;
        let (applied, next) = self.apply(&self.matcher(&cases.lefts[0], Stage::Thorough, fuel - 1), used)?;
        cases.lefts[0] = next;
        cases.opening = Some(applied);
        Some(cases)
    }

    fn apply(&self, matcher: &Matcher, used: &Use) -> Option<(Proof, Left)> {
        let left = matcher.left;
        let anchor = used.anchor.zip(used.rule.first_call());
        let rule = used.rule.fitted(self, anchor.map(|(place, first)| (first, &left.atoms[place].term)));
        let mut want = matcher.start(true);
        want.folded = true;
        if let Some((number, args)) = &used.aim {
            for (pattern, arg) in rule.conclusion.atoms[*number].children().zip(args) {
                if let Some(arg) = arg.as_ref().filter(|_| !pattern.mentions_any(&rule.conclusion.vars)) {
                    matcher.unify(&mut want, std::slice::from_ref(pattern), std::slice::from_ref(arg))?;
                }
            }
        }
        for (shift, (place, counts)) in
            used.shift.iter().flat_map(|it| std::iter::repeat(it).zip(used.rule.loose_vars()))
        {
            let original = used.rule.vars[place].term();
            left.stated.iter().any(|fact| fact.any(&|part| *part == original)).then_some(())?;
            let value = if counts { original.offset(*shift) } else { original };
            matcher.unify(&mut want, &[rule.vars[place].term()], &[value])?;
        }
        if let Source::Atom(place) = rule.source {
            want.part.gone[place] = true;
        }
        let mut applied = matcher.want_premise(&mut want, rule.clone(), used.anchor)?;
        want.exported = rule.vars.iter().map(Var::term).collect();
        let is_pure =
            rule.conclusion.atoms.is_empty() && rule.conclusion.open && !matches!(rule.source, Source::Atom(_));
        want.news = (is_pure && rule.conclusion.vars.is_empty()).then(|| rule.conclusion.to_term());
        let want = matcher.run(want)?;
        let conclusion = rule.conclusion.map(|term| matcher.resolve(&want, term));
        let premise = rule.premise.map(|term| matcher.resolve(&want, term)).shown();
        let mut step = matcher.justify(&used.rule, &mut applied, conclusion.shown(), premise)?;
        // What a conjunction said of single cells still holds of the same part of the heap.
        let gone: Vec<&Atom> =
            left.atoms.iter().zip(&want.part.gone).filter(|(_, gone)| **gone).map(|(it, _)| it).collect();
        let views = if let [only] = gone[..] { views(&only.term) } else { &[] };
        let kept: Vec<usize> = (0..views.len()).filter(|&place| as_held(&views[place]).is_some()).collect();
        let both =
            || Term::and([conclusion.to_term()].into_iter().chain(kept.iter().map(|&place| views[place].clone())));
        let taken = Step::Apply(Box::new(Forwards {
            left: left.clone(),
            applied,
            matched: want.matched(),
            conclusion: conclusion.clone(),
            is_pure,
            kept: (!views.is_empty()).then(|| (gone[0].seen(), kept.clone())),
        }));
        let next = if is_pure {
            // A pure conclusion costs no cells.
            left.copy(self).after(taken).assuming(self, Term::and(conclusion.pure))
        } else {
            let mut rest = left.without(self, &want.part.gone).after(taken);
            rest.open = want.part.slack;
            if views.is_empty() {
                rest.with(self, &conclusion)
            } else {
                rest.with(self, &Heap::of(&both(), &self.names))
            }
        };
        // Matching the premise's first atom goes without saying.
        step.then.extend(
            (!want.steps.is_empty()).then(|| Proof::new("the premise holds", vec![], vec![matcher.proof(want)])),
        );
        Some((step, next))
    }
}
