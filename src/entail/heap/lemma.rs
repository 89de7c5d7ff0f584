//! Using known entailments: lemmas, induction hypotheses, guesses once proved, and wands on the left.

use std::rc::Rc;

use super::definition::Definition;
use super::form::{Heap, as_call, as_cell, same_head};
use super::hint::{Hint, Notes, Use};
use super::left::Left;
use super::overlap::{as_held, views};
use super::prover::{Prover, step};
use super::simplify::{is_arithmetic, simplify};
use super::subtract::Choice;
use super::unfold::Cases;
use super::want::{Matcher, Stage, Want};
use crate::entail::Proof;
use crate::logic::{Kind, Lemma, Name, Op, Poly, Quantifier, Subst, Term, Var};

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
        let [mut premise, conclusion] = [premise, conclusion].map(|it| Heap::of(it, &prover.names));
        let all = [vars, &std::mem::take(&mut premise.vars)].concat();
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

    /// The places of the variables that only the premise's pure part mentions of the premise, and whether each is a
    /// counter, compared there by order.
    fn loose_vars(&self) -> impl Iterator<Item = (usize, bool)> {
        let is_loose = |var: &Var| {
            self.premise.pure.iter().any(|fact| fact.mentions(&var.name))
                && !self.premise.atoms.iter().any(|atom| atom.mentions(&var.name))
        };
        let bounds = |fact: &Term, var: &Var| match fact.as_app() {
            Some((Op::Lt | Op::Le | Op::Gt | Op::Ge, [a, b])) => Poly::difference(a, b).solve_for(var).is_some(),
            _ => false,
        };
        let loose = self.vars.iter().enumerate().filter(move |(_, var)| is_loose(var));
        loose.map(move |(place, var)| (place, self.premise.pure.iter().any(|fact| bounds(fact, var))))
    }

    fn is_hypothesis(&self) -> bool {
        matches!(self.source, Source::Hypothesis | Source::Assumption(_))
    }

    fn first_call(&self) -> Option<&Term> {
        self.premise.atoms.first().filter(|atom| as_call(atom).is_some())
    }

    /// Whether its conclusion can simply stand for a wanted atom.
    fn concludes(&self, atom: &Term) -> bool {
        let Heap { vars, atoms, open, .. } = &self.conclusion;
        !open && matches!(atoms.as_slice(), [only] if same_head(only, atom) && !only.mentions_any(vars))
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
            let proved = self.theory.lemmas().iter().rev().filter(|it| !it.is_pure());
            let assumed = assumed.map(|it| rule(it, Source::Assumption(it.name.clone())));
            assumed.chain(proved.map(|it| rule(it, Source::Lemma(it.name.clone())))).collect()
        });
        self.spend(lemmas.len() / 4);
        left.hypothesis.iter().chain(lemmas)
    }

    /// The step that gets `result` from `premise` by `rule`, once the rule is known to hold.
    fn justify(&self, rule: &Rule, result: Term, premise: Term) -> Option<Proof> {
        let (source, then) = match &rule.source {
            Source::Lemma(name) => (format!("the lemma {name}"), vec![]),
            Source::Assumption(_) | Source::Hypothesis => ("the induction hypothesis".into(), vec![]),
            Source::Atom(_) => ("a formula on the left".into(), vec![]),
            Source::Guess => ("a new lemma".into(), vec![self.conjecture(rule)?]),
        };
        Some(Proof::new(format!("{source} gives {{}} from {{}}"), vec![result, premise], then))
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
                let counts = rule.loose_vars().map(|(_, counts)| counts).max().filter(|_| rule.is_hypothesis());
                let shifts: &[i32] = counts.map_or(&[], |counts| if counts { &[-1, 0, 1] } else { &[0] });
                for shift in shifts.iter().copied().map(Some).chain([None]) {
                    notes.suggest(Hint::Apply(Use { shift, ..Use::new(rule, anchor, None) }));
                }
            }
        }
        for rule in blocks.iter().filter_map(|&place| self.rule_in(left, place)) {
            notes.suggest(Hint::Apply(Use::new(&rule, None, None)));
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

    /// The left side with the premise of a rule replaced by its conclusion. Where only a pure part of a hypothesis
    /// stands in the way, there is a second case in which that part is false.
    pub fn use_forwards(&self, left: &Left, used: &Use, fuel: i32) -> Option<Cases> {
        let matcher = Matcher::new(self, left, Stage::Thorough, fuel - 1);
        if let Some((step, next)) = self.apply(&matcher, used) {
            return Some(Cases { step, opening: None, lefts: vec![next] });
        }
        let Notes { failed, refused, .. } = matcher.notes.take();
        let condition = failed.or(refused).filter(|it| used.rule.is_hypothesis() && matcher.is_known(it))?;
        // An equation that fails comes from a wrong match, more often than from a missing case.
        condition.args_of(&Op::Eq).is_none().then_some(())?;
        let either = step("either {} or not", [condition.clone()]);
        let mut cases = self.suppose(left, vec![condition.clone(), condition.negated()], either);
        (cases.lefts.len() == 2 && cases.lefts[0].atoms.len() == left.atoms.len()).then_some(())?;
        let (applied, next) = self.apply(&Matcher::new(self, &cases.lefts[0], Stage::Thorough, fuel - 1), used)?;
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
        matcher.want_premise(&mut want, &rule, used.anchor)?;
        want.exported = rule.vars.iter().map(Var::term).collect();
        let is_pure =
            rule.conclusion.atoms.is_empty() && rule.conclusion.open && !matches!(rule.source, Source::Atom(_));
        want.news = (is_pure && rule.conclusion.vars.is_empty()).then(|| rule.conclusion.to_term());
        let want = matcher.run(want)?;
        let conclusion = rule.conclusion.map(|term| matcher.resolve(&want, term));
        let mut step = self.justify(
            &used.rule,
            conclusion.shown(),
            rule.premise.map(|term| matcher.resolve(&want, term)).shown(),
        )?;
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
        // Matching the premise's first atom goes without saying.
        step.then.extend(
            (!want.steps.is_empty()).then(|| Proof::new("the premise holds", vec![], vec![matcher.proof(want)])),
        );
        Some((step, next))
    }
}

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
            if rule.source != Source::Hypothesis && !is_circular && (!is_needless || prover.level.get().guesses) {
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
            for number in (0..rule.conclusion.atoms.len()).filter(|&it| self.may_yield(&rule.conclusion, it, atom)) {
                let args = atom.children().map(|arg| self.is_known(arg).then(|| arg.clone())).collect();
                let used = Use::new(&rule, anchor, Some((number, args)));
                self.notes.borrow_mut().suggest(Hint::Apply(used));
            }
        }
        choices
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
            if let Some(aim) = starting_at(&definition, args, address) {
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
        want.steps.push(self.prover.justify(rule, atom.clone(), instance.premise.shown())?);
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
