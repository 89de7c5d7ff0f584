//! Using known entailments: lemmas, induction hypotheses, guesses once proved, and wands on the left.

use std::rc::Rc;

use super::form::{Heap, as_call, as_cell, same_head};
use super::hint::{Hint, Notes, Use};
use super::left::Left;
use super::overlap::{as_held, views};
use super::prover::{Prover, step};
use super::simplify::is_arithmetic;
use super::subtract::Choice;
use super::unfold::Cases;
use super::want::{Matcher, Stage, Want};
use crate::entail::Proof;
use crate::logic::{Kind, Lemma, Name, Op, Quantifier, Subst, Term, Var};

/// Why a rule holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// A lemma of the theory, which holds at all sorts.
    Lemma(Name),
    Assumption(Name),
    /// The conjecture being proved, which holds when its first atom is a smaller one.
    Hypothesis,
    /// It has to be proved before it is used.
    Guess,
    /// The left atom at this place says so, and is used up.
    Atom(usize),
}

/// `premise |- conclusion`, for all values of `vars`. The premise has no existentials.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub source: Source,
    pub vars: Vec<Var>,
    pub premise: Heap,
    /// Addresses that must be none of the cells of the premise's first atom.
    pub avoids: Vec<Term>,
    pub conclusion: Heap,
}

impl Rule {
    fn new(prover: &Prover, source: Source, vars: &[Var], premise: &Term, conclusion: &Term) -> Rule {
        let mut all = prover.names.fresh_all(vars);
        let renaming = Subst::renaming(vars, &all);
        let [mut premise, conclusion] = [premise, conclusion].map(|it| Heap::of(&renaming.apply(it), &prover.names));
        all.append(&mut premise.vars);
        premise.atoms.sort_by_key(|atom| as_call(atom).is_none());
        Rule { source, vars: all, premise, avoids: vec![], conclusion }
    }

    /// Whether it belongs to the goal in hand, and so is very likely needed.
    pub fn is_local(&self) -> bool {
        matches!(self.source, Source::Hypothesis | Source::Assumption(_) | Source::Atom(_))
    }

    /// The same rule with new variables, at the sorts that `subst` gives.
    pub fn instance(&self, prover: &Prover, mut subst: Subst) -> Rule {
        prover.spend(20 + 2 * self.premise.terms().chain(self.conclusion.terms()).map(Term::size).sum::<usize>());
        let vars: Vec<Var> = self.vars.iter().map(|var| prover.names.fresh(&subst.apply_var(var))).collect();
        self.vars.iter().zip(&vars).for_each(|(old, new)| subst.insert(old.name.clone(), new.term()));
        let (premise, avoids) = (self.premise.map(|it| subst.apply(it)), self.avoids.iter().map(|it| subst.apply(it)));
        let avoids = avoids.collect();
        let conclusion = self.conclusion.instance(subst, &prover.names);
        Rule { source: self.source.clone(), vars, premise, avoids, conclusion }
    }

    /// An instance at the sorts that make each pattern fit its atom.
    fn fitted<'t>(&self, prover: &Prover, pairs: impl IntoIterator<Item = (&'t Term, &'t Term)>) -> Rule {
        let mut subst = Subst::default();
        for (pattern, atom) in pairs.into_iter().filter(|_| matches!(self.source, Source::Lemma(_))) {
            for (a, b) in pattern.children().zip(atom.children()) {
                subst.match_sort(a.sort(), b.sort());
            }
        }
        self.instance(prover, subst)
    }

    fn first_call(&self) -> Option<&Term> {
        self.premise.atoms.first().filter(|atom| as_call(atom).is_some())
    }

    /// Whether its conclusion can simply stand for a wanted atom.
    fn concludes(&self, atom: &Term) -> bool {
        let Heap { vars, atoms, open, .. } = &self.conclusion;
        !open && matches!(atoms.as_slice(), [only] if same_head(only, atom) && !only.mentions_any(vars))
    }

    pub fn formula(&self) -> Term {
        self.premise.to_term().implies(&self.conclusion.to_term())
    }
}

impl Prover<'_> {
    /// The assumptions and lemmas that speak of the heap, the latest first, after the induction hypothesis.
    pub fn rules_for<'r>(&'r self, left: &'r Left) -> impl Iterator<Item = &'r Rc<Rule>> {
        let lemmas = self.lemmas.get_or_init(|| {
            let rule = |lemma: &Lemma, source| {
                Rc::new(Rule::new(self, source, &lemma.vars, &lemma.premise, &lemma.conclusion))
            };
            let assumed = self.assumptions.iter().rev().filter(|it| !it.is_pure());
            let proved = self.theory.lemmas.iter().rev().filter(|it| !it.is_pure());
            let assumed = assumed.map(|it| rule(it, Source::Assumption(it.name.clone())));
            assumed.chain(proved.map(|it| rule(it, Source::Lemma(it.name.clone())))).collect()
        });
        self.spend(lemmas.len() / 4);
        left.hypothesis.iter().chain(lemmas)
    }

    /// The step that uses `instance`, a use of `rule`, once the rule is known to hold.
    pub fn justify(&self, rule: &Rule, result: Term) -> Option<Proof> {
        Some(match &rule.source {
            Source::Lemma(name) => Proof::new(format!("the lemma {name} gives {{}}"), vec![result], vec![]),
            Source::Assumption(_) | Source::Hypothesis => step("the induction hypothesis gives {}", [result]),
            Source::Atom(_) => step("a formula on the left gives {}", [result]),
            Source::Guess => Proof::new("a new lemma gives {}", vec![result], vec![self.conjecture(rule)?]),
        })
    }

    /// Suggests each rule whose premise starts with a predicate that is on the left, and each wand there.
    pub fn suggest_rules(&self, left: &Left, notes: &mut Notes) {
        let blocks = &left.index(self).blocks;
        for rule in self.rules_for(left) {
            let anchors = blocks.iter().filter(|&&place| left.fits(rule, place)).map(|&place| Some(place));
            let is_viewed = |first: &Term| left.terms().flat_map(views).any(|view| same_head(view, first));
            let is_loose =
                rule.first_call().map_or(!rule.premise.atoms.is_empty() && !left.atoms.is_empty(), is_viewed);
            for anchor in anchors.chain(is_loose.then_some(None)) {
                notes.suggest(Hint::Apply(Use { rule: rule.clone(), anchor, aim: None }));
            }
        }
        for rule in blocks.iter().filter_map(|&place| self.rule_in(left, place)) {
            notes.suggest(Hint::Apply(Use { rule, anchor: None, aim: None }));
        }
    }

    /// What the atom at `place` promises, if it is a wand or a `forall`.
    fn rule_in(&self, left: &Left, place: usize) -> Option<Rc<Rule>> {
        let (mut vars, mut guards, mut body) = (Vec::new(), Vec::new(), left.atoms[place].term.clone());
        loop {
            body = match (body.kind(), body.as_app()) {
                (Kind::Quant(Quantifier::Forall, bound, inner), _) => {
                    let fresh = self.names.fresh_all(bound);
                    vars.extend(fresh.iter().cloned());
                    Subst::renaming(bound, &fresh).apply(inner)
                }
                (_, Some((Op::Implies, [guard, inner]))) if guard.is_pure() && !vars.is_empty() => {
                    guards.push(guard.clone());
                    inner.clone()
                }
                _ => break,
            };
        }
        let (needed, result) = match body.args_of(&Op::Wand) {
            Some([needed, result]) => (needed.clone(), result.clone()),
            _ if !vars.is_empty() => (Term::emp(), body),
            _ => return None,
        };
        let premise = Term::and([needed].into_iter().chain(guards));
        Some(Rc::new(Rule::new(self, Source::Atom(place), &vars, &premise, &result)))
    }

    /// The left side with the premise of a rule replaced by its conclusion.
    pub fn use_forwards(&self, left: &Left, used: &Use, fuel: i32) -> Option<Cases> {
        let matcher = Matcher::new(self, left, Stage::Thorough, fuel - 1);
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
        if let Source::Atom(place) = rule.source {
            want.part.gone[place] = true;
        }
        matcher.want_premise(&mut want, &rule, used.anchor)?;
        want.exported = rule.vars.iter().map(Var::term).collect();
        let is_pure =
            rule.conclusion.atoms.is_empty() && rule.conclusion.open && !matches!(rule.source, Source::Atom(_));
        want.news = (is_pure && rule.conclusion.vars.is_empty()).then(|| rule.conclusion.to_term());
        let want = matcher.run(want)?;
        let conclusion = rule.conclusion.map(|term| matcher.resolve(&want, term));
        let mut step = self.justify(&used.rule, conclusion.to_term())?;
        let next = if is_pure {
            // A pure conclusion costs no cells.
            left.copy(self).assuming(self, Term::and(conclusion.pure))
        } else {
            let mut rest = left.without(self, &want.part.gone);
            rest.open = want.part.slack;
            // What a conjunction said of single cells still holds of the same part of the heap.
            let used: Vec<&Term> =
                left.terms().zip(&want.part.gone).filter(|(_, gone)| **gone).map(|(atom, _)| atom).collect();
            let kept = used.iter().flat_map(|atom| views(atom)).filter(|view| as_held(view).is_some()).cloned();
            match used.len() == 1 && !views(used[0]).is_empty() {
                true => {
                    rest.with(self, &Heap::of(&Term::and([conclusion.to_term()].into_iter().chain(kept)), &self.names))
                }
                false => rest.with(self, &conclusion),
            }
        };
        step.then.push(matcher.proof(want));
        Some(Cases { step, lefts: vec![next] })
    }
}

impl Left {
    /// Whether the premise of `rule` may start with the atom at `place`.
    ///
    /// This is the one check of progress: the hypothesis is for an atom that came from unfolding the subject of the
    /// induction, and so holds at an earlier stage of its least fixed point.
    fn fits(&self, rule: &Rule, place: usize) -> bool {
        let atom = &self.atoms[place];
        rule.first_call().is_some_and(|first| same_head(first, &atom.term))
            && (rule.source != Source::Hypothesis || atom.is_smaller)
    }
}

impl Matcher<'_> {
    /// The rules that conclude a wanted predicate. Those that say more are suggested for use forwards.
    pub fn lemma_choices(&self, want: &Want, atom: &Term, near: &[usize]) -> Vec<Choice> {
        let (prover, left) = (self.prover, self.left);
        let mut uses: Vec<(Rc<Rule>, Option<usize>)> = Vec::new();
        for rule in prover.rules_for(left).filter(|rule| rule.conclusion.atoms.iter().any(|it| same_head(it, atom))) {
            let anchors = self.blocks(&want.part).map(|(place, _)| place).filter(|&place| left.fits(rule, place));
            uses.extend(anchors.map(|place| (rule.clone(), Some(place))));
            // With no atom to start from, a recursive lemma would only lead back to itself.
            let is_circular = rule.premise.atoms.iter().any(|it| same_head(it, atom));
            let is_needless = rule.first_call().is_some_and(|first| prover.is_recursive(first) && !rule.is_local());
            if rule.source != Source::Hypothesis && !is_circular && !(is_needless && !prover.level.get().guesses) {
                uses.push((rule.clone(), None));
            }
        }
        for (place, other) in self.blocks(&want.part) {
            uses.extend(as_call(other).is_none().then(|| prover.rule_in(left, place)).flatten().map(|it| (it, None)));
            if prover.level.get().guesses && near.contains(&place) {
                uses.extend(prover.guesses(other, atom).iter().map(|rule| (rule.clone(), Some(place))));
            }
        }
        let mut choices = Vec::new();
        for (rule, anchor) in uses {
            if rule.concludes(atom) && !matches!(rule.source, Source::Atom(_)) {
                choices.push(Choice::Lemma(rule, anchor));
                continue;
            }
            for number in (0..rule.conclusion.atoms.len()).filter(|&it| same_head(&rule.conclusion.atoms[it], atom)) {
                let args = atom.children().map(|arg| self.is_known(arg).then(|| arg.clone())).collect();
                let used = Use { rule: rule.clone(), anchor, aim: Some((number, args)) };
                self.notes.borrow_mut().suggest(Hint::Apply(used));
            }
        }
        choices
    }

    /// Suggests the rules that may yield a missing cell: by naming it, or by cutting a block where it lies.
    pub fn suggest_sources(&self, want: &Want, address: &Term) {
        let (prover, left) = (self.prover, self.left);
        let suggest = |rule: &Rc<Rule>, anchor, aim| {
            self.notes.borrow_mut().suggest(Hint::Apply(Use { rule: rule.clone(), anchor, aim: Some(aim) }))
        };
        for (place, atom) in self.blocks(&want.part).filter(|_| self.stage > Stage::Sketch) {
            for rule in prover.rules_for(left).filter(|rule| left.fits(rule, place)) {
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
            if let [root] = definition.roots[..]
                && *address != args[root]
                && address.mentions_any(&args[root].free_vars())
                && definition
                    .rules
                    .iter()
                    .flat_map(|rule| definition.recursive_calls(rule))
                    .any(|(_, next)| is_arithmetic(&next[root]))
            {
                let aim: Vec<_> = (0..args.len()).map(|it| (it == root).then(|| address.clone())).collect();
                for split in prover.guesses(atom, atom).iter().filter(|rule| rule.conclusion.atoms.len() == 2) {
                    suggest(split, Some(place), (1, aim.clone()));
                }
            }
        }
    }

    /// Wants the premise of a rule in place of the atom that it concludes.
    pub fn use_backwards(&self, want: &mut Want, atom: &Term, rule: &Rule, anchor: Option<usize>) -> Option<()> {
        let first = anchor.zip(rule.first_call()).map(|(place, first)| (first, &self.left.atoms[place].term));
        let instance = rule.fitted(self.prover, first.into_iter().chain([(&rule.conclusion.atoms[0], atom)]));
        want.fuel -= i32::from(anchor.is_none());
        want.folded = true;
        self.unify(want, atom.as_app()?.1, instance.conclusion.atoms[0].as_app()?.1)?;
        self.want_premise(want, &instance, anchor)?;
        want.steps.push(self.prover.justify(rule, self.resolve(want, atom))?);
        Some(())
    }

    fn want_premise(&self, want: &mut Want, rule: &Rule, anchor: Option<usize>) -> Option<()> {
        let mut premise = rule.premise.clone();
        match anchor {
            Some(place) => {
                (self.left.fits(rule, place) && !want.part.gone[place]).then_some(())?;
                want.part.gone[place] = true;
                self.unify(want, premise.atoms.remove(0).as_app()?.1, self.left.atoms[place].term.as_app()?.1)?;
                let mut avoided = rule.avoids.iter().map(|address| self.resolve(want, address));
                avoided.all(|address| self.left.is_outside(self.prover, &address, place)).then_some(())?;
            }
            None => (rule.source != Source::Hypothesis && rule.avoids.is_empty()).then_some(())?,
        }
        self.add(want, premise)
    }
}
