//! Guessing lemmas that relate a predicate P on the left to a wanted predicate Q.
//!
//! A small instance of P is folded into Q. If that uses it up, the guess is `P |- Q`; if one call is still wanted,
//! it is `P ** call |- Q`. The instance's values are then traded for P's parameters. Nothing here is trusted: each
//! guess is proved by induction before its first use.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Searcher;
use super::unfold::Cases;
use crate::entail::heap::form::{Heap, as_bound, as_call, as_cell, same_head};
use crate::entail::heap::left::Left;
use crate::entail::heap::left::trace::Step;
use crate::entail::heap::matcher::{Matcher, Stage, Want};
use crate::entail::heap::oracle::step;
use crate::entail::heap::rule::{Rule, Source};
use crate::entail::heap::simplify::{joined, length, minus, pieces, plus};
use crate::entail::pure::Effort;
use crate::logic::{Op, Poly, Sort, Subst, Term, Var};

/// How many recursive rules go into the small instance.
const STEPS: usize = 2;
const MOST_UNFOLDINGS: usize = 12;

/// The guesses for each pair of predicates, given as calls with numbered variables.
pub type Guesses = FxHashMap<(Term, Term), Rc<[Rc<Rule>]>>;

/// `call` with each argument replaced by a variable.
fn generic(call: &Term, mut name: impl FnMut(usize, &Sort) -> Var) -> Term {
    let mut place = 0;
    call.map_children(|arg| {
        place += 1;
        name(place - 1, arg.sort()).term()
    })
}

impl Searcher<'_> {
    pub fn guessed_rules(&self, found: &Term, wanted: &Term) -> Vec<Rc<Rule>> {
        let splits = self.joins(wanted, found).iter().filter_map(|join| self.split(join)).collect::<Vec<_>>();
        self.joins(found, wanted).iter().cloned().chain(splits).collect()
    }

    fn fresh_call(&self, call: &Term) -> Option<Term> {
        let (definition, _) = self.called(call)?;
        Some(generic(call, |place, sort| {
            self.names.fresh(&Var::new(definition.params[place].name.clone(), sort.clone()))
        }))
    }

    fn joins(&self, found: &Term, wanted: &Term) -> Rc<[Rc<Rule>]> {
        let numbered = |call: &Term| generic(call, |_, sort| Var::new("|", sort.clone()));
        let key = (numbered(found), numbered(wanted));
        self.spend(10);
        if let Some(rules) = self.guessed.borrow().get(&key) {
            return rules.clone();
        }
        let rules: Rc<[Rc<Rule>]> = self.experiment(found, wanted).unwrap_or_default().into();
        if !self.is_spent() {
            self.guessed.borrow_mut().insert(key, rules.clone());
        }
        rules
    }

    fn experiment(&self, found: &Term, wanted: &Term) -> Option<Vec<Rc<Rule>>> {
        let call = self.fresh_call(found)?;
        let left = self.small_instance(&call)?;
        let matcher = self.matcher(&left, Stage::Sketch, 0);
        let (mut want, target) = (matcher.start(false), self.fresh_call(wanted)?);
        want.part.atoms = want.number(vec![target.clone()]).1;
        // Where addresses are sums, any base would fit, so the two are given the same.
        for (wanted, found) in self.bases(&target).iter().zip(self.bases(&call)) {
            matcher.require(&mut want, &wanted.equals(&found))?;
        }
        matcher.run(want);
        let values = call.children().map(|param| (param.clone(), left.resolve(self, param))).collect();
        let sample = Sample { matcher: &matcher, values };
        let mut rules: Vec<Rc<Rule>> = Vec::new();
        for sketch in matcher.notes.take().sketches {
            let rule = sample.rule(&sketch, &call, &target).filter(|it| it.premise.atoms != it.conclusion.atoms);
            rules.extend(rule.filter(|rule| rules.iter().all(|it| self.key(it) != self.key(rule))).map(Rc::new));
        }
        rules.sort_by_key(|rule| rule.premise.atoms.len());
        Some(rules)
    }

    /// The arguments that the addresses of all nodes are counted from.
    fn bases(&self, call: &Term) -> Vec<Term> {
        let Some((definition, args)) = self.called(call) else { return vec![] };
        let is_base = |place: &usize| {
            definition.fixed[*place]
                && definition.head().is_some_and(|head| head.mentions(&definition.params[*place].name))
        };
        (0..args.len()).filter(is_base).map(|place| args[place].clone()).collect()
    }

    /// `call` with its own recursion unfolded to the end. Calls of other predicates inside a node stay.
    fn small_instance(&self, call: &Term) -> Option<Left> {
        let mut left = Left::of(self, &Heap { atoms: vec![call.clone()], ..Heap::default() });
        let (mut spine, mut steps) = (vec![as_call(call)?.0], 0);
        for _ in 0..MOST_UNFOLDINGS {
            let on_spine = |atom: &Term| as_call(atom).is_some_and(|(id, _)| spine.contains(&id));
            let Some(place) = left.terms().position(on_spine) else { return Some(self.tightened(left)) };
            let (definition, args) = self.called(&left.atoms[place].term)?;
            let calls = |rule: &&Heap| (definition.recursive_calls(rule).count(), rule.atoms.len());
            let rules = definition.rules.iter();
            let rule = if steps < STEPS { rules.rev().max_by_key(calls) } else { rules.min_by_key(calls) }?;
            steps += usize::from(definition.is_recursive());
            spine.extend(&definition.cycle);
            spine
                .extend(rule.atoms.iter().filter_map(as_call).map(|(id, _)| id).filter(|_| !definition.is_recursive()));
            left = left.copy(self).replacing(self, place, &rule.instance(definition.binding(args), &self.names), false);
        }
        None
    }

    /// `left` with an equation for each inequality that can only hold as one.
    fn tightened(&self, left: Left) -> Left {
        let bounds = left.facts.iter().filter_map(as_bound).filter(|(low, high)| left.shows(self, &high.at_most(low)));
        let equations = Term::and(bounds.map(|(low, high)| low.equals(high)));
        left.assuming(self, equations)
    }

    /// The converse of `P ** call |- Q`, if P has an argument that says where to cut.
    fn split(&self, join: &Rule) -> Option<Rc<Rule>> {
        let ([front, _], [whole]) = (join.premise.atoms.as_slice(), join.conclusion.atoms.as_slice()) else {
            return None;
        };
        let (definition, args) = self.called(front)?;
        let is_measure = |place: &usize| definition.numeric[*place] || args[*place].sort().element().is_some();
        let measures: Vec<&Term> = (0..args.len()).filter(is_measure).map(|place| &args[place]).collect();
        (!measures.is_empty() && join.premise.pure.iter().all(|it| as_bound(it).is_some()) && join.avoids.is_empty())
            .then_some(())?;
        let vars = Term::free_vars_of([whole].into_iter().chain(measures));
        let middle = join.vars.iter().filter(|var| !vars.contains(var)).cloned().collect();
        let mut pure = join.premise.atoms.iter().flat_map(|atom| self.invariant(atom)).collect::<Vec<_>>();
        pure.extend(join.premise.pure.iter().cloned());
        let conclusion = Heap { vars: middle, ..join.premise.clone() };
        let pure = pure.into_iter().filter(|fact| !fact.mentions_any(&conclusion.vars)).collect();
        let premise = Heap { atoms: vec![whole.clone()], pure, ..Heap::default() };
        Some(Rc::new(Rule { source: Source::Guess, vars, premise, avoids: vec![], conclusion }))
    }

    /// The cases of a segment, read from its far end: as short as can be, or a shorter one and a last node.
    pub fn unfold_last(&self, left: &Left, place: usize) -> Option<Cases> {
        let atom = left.atoms[place].as_shown();
        self.level.get().guesses.then_some(())?;
        self.joins(atom, atom).iter().find_map(|join| {
            let call = self.fresh_call(atom)?;
            let cases = self.last_cases(join, &call)?;
            let vars = call.free_vars();
            let conclusion = Heap::of(&Term::op(Op::Or, cases.iter().map(Heap::to_term).collect()), &self.names);
            let premise = Heap { atoms: vec![call], ..Heap::default() };
            let rule = Rule { source: Source::Guess, vars, premise, avoids: vec![], conclusion };
            let mut step = step("unfold {} from its far end", [atom.clone()]);
            let conjecture = self.conjecture_by(&rule, 0)?;
            step.then.push(conjecture.proof.clone());
            let subst = Subst::of(&rule.vars, atom.as_app()?.1);
            let heaps = cases.iter().map(|case| case.instance(subst.clone(), &self.names)).collect();
            let taken =
                Step::Conjectured(left.atoms[place].seen_as_shown(), conjecture, atom.children().cloned().collect());
            Some(self.replace(left, place, heaps, false, taken, step))
        })
    }

    fn last_cases(&self, join: &Rule, call: &Term) -> Option<Vec<Heap>> {
        let join = join.instance(self, Subst::default());
        let ([front, back], [whole]) = (join.premise.atoms.as_slice(), join.conclusion.atoms.as_slice()) else {
            return None;
        };
        let rules = |call: &Term, recursive: bool| -> Option<Vec<Heap>> {
            let (definition, args) = self.called(call)?;
            let rules =
                definition.rules.iter().filter(|it| definition.recursive_calls(it).next().is_some() == recursive);
            Some(rules.map(|rule| rule.instance(definition.binding(args), &self.names)).collect())
        };
        let mut lasts: Vec<Term> =
            rules(back, false)?.iter().filter(|it| !it.atoms.is_empty()).map(Heap::to_term).collect();
        if lasts.is_empty() {
            for mut rule in rules(back, true)? {
                let place = rule.atoms.iter().position(|atom| same_head(atom, back))?;
                rule.atoms[place] = Term::or(rules(&rule.atoms[place], false)?.iter().map(Heap::to_term));
                lasts.push(rule.to_term());
            }
        }
        let mut cases = rules(call, false)?;
        for last in lasts {
            let mut case = Heap { vars: join.vars.clone(), atoms: vec![front.clone()], ..join.premise.clone() };
            case.pure.extend(call.children().zip(whole.children()).map(|(arg, value)| arg.equals(value)));
            case.join(&last, &self.names);
            cases.push(case.without_aliases(&mut []));
        }
        Some(cases)
    }
}

/// The small instance of P, with the value that each parameter has in it.
struct Sample<'a> {
    matcher: &'a Matcher<'a>,
    values: Vec<(Term, Term)>,
}

impl Sample<'_> {
    fn rule(&self, sketch: &Want, call: &Term, target: &Term) -> Option<Rule> {
        let (matcher, prover) = (self.matcher, self.matcher.prover);
        let resolved = |term: &Term| matcher.resolve(sketch, term);
        let residue = sketch.residue.as_ref().map(resolved);
        let mut premise = Heap { atoms: vec![call.clone()], ..Heap::default() };
        if let Some(residue) = &residue {
            premise.atoms.push(self.general_arguments(residue)?);
        }
        let mut conclusion = Heap::default();
        let atom = resolved(target).map_children(|arg| {
            self.general(arg).unwrap_or_else(|| {
                conclusion.vars.push(prover.names.fresh(&Var::new("w", arg.sort().clone())));
                conclusion.vars[conclusion.vars.len() - 1].term()
            })
        });
        conclusion.atoms.push(atom);
        (residue.is_none() || conclusion.vars.is_empty()).then_some(())?;
        let calls = premise.atoms.iter().filter(|_| residue.is_some()).filter_map(|atom| prover.called(atom));
        premise.pure = calls.flat_map(|(definition, args)| definition.in_range(args)).collect();
        let mut known = matcher.left.facts.clone();
        known.extend(premise.pure.iter().map(resolved));
        known.extend(residue.iter().flat_map(|residue| prover.invariant(residue)));
        let mut avoids = Vec::new();
        for goal in sketch.waiting.iter().chain(&sketch.owed).map(resolved) {
            let is_cell = |side: &Term| matcher.left.terms().filter_map(as_cell).any(|(address, _)| address == side);
            let sides = goal.args_of(&Op::Ne).unwrap_or_default();
            if let Some(other) = sides.iter().find(|side| !is_cell(side)).filter(|_| sides.iter().any(is_cell)) {
                avoids.extend(self.general(other).filter(|other| other.as_int().is_none() && !avoids.contains(other)));
            } else if prover.ask(&known, &goal, Effort::Quick).is_none() {
                premise.pure.extend(self.general_arguments(&goal).filter(|goal| !premise.pure.contains(goal)));
            }
        }
        let mut vars = Term::free_vars_of(premise.terms().chain(&conclusion.atoms).chain(&avoids));
        vars.retain(|var| !conclusion.vars.contains(var));
        Some(Rule { source: Source::Guess, vars, premise, avoids, conclusion })
    }

    fn general_arguments(&self, term: &Term) -> Option<Term> {
        let (op, args) = term.as_app()?;
        let args = args.iter().map(|arg| self.general(arg)).collect::<Option<_>>()?;
        Some(Term::apply(op.clone(), args, term.sort().clone()))
    }

    /// A term over P's parameters and the unknowns that has the value `term` in the instance.
    fn general(&self, term: &Term) -> Option<Term> {
        let param = self.values.iter().find(|(_, value)| value == term).map(|(param, _)| param.clone());
        match term.sort() {
            _ if param.is_some() => param,
            _ if term.as_var().is_some() => (!self.matcher.is_known(term)).then(|| term.clone()),
            Sort::Int if term.as_int().is_none() || *term != Term::int(0) => self.general_number(term),
            Sort::Seq(_) => self.general_sequence(term),
            _ => self.general_arguments(term).or_else(|| (term.size() == 1).then(|| term.clone())),
        }
    }

    fn general_number(&self, term: &Term) -> Option<Term> {
        let mut open = Poly::default();
        for (atoms, factor) in
            Poly::of(term).monomials().filter(|(atoms, _)| !atoms.iter().all(|it| self.matcher.is_known(it)))
        {
            open.add_monomial(atoms.to_vec(), factor.clone());
        }
        let (open, zero) = (open.to_term(), (Term::int(0), Term::int(0)));
        let rest = minus(term, &open);
        let sizes = self.values.iter().filter(|(param, _)| param.sort().element().is_some());
        let sizes: Vec<(Term, Term)> = sizes.map(|(it, value)| (it.length(), length(value))).collect();
        let numbers =
            || [&zero].into_iter().chain(self.values.iter().filter(|(it, _)| *it.sort() == Sort::Int)).chain(&sizes);
        let mut pairs = numbers().flat_map(|taken| numbers().map(move |added| (added, taken)));
        let difference = pairs.find(|(added, taken)| minus(&added.1, &taken.1) == rest);
        let mut pairs = numbers().flat_map(|first| numbers().map(move |second| (first, second)));
        let sum = || pairs.find(|(a, b)| plus(&a.1, &b.1) == rest).map(|(a, b)| plus(&a.0, &b.0));
        let found = difference.map(|(added, taken)| minus(&added.0, &taken.0)).or_else(sum);
        found.map(|found| plus(&open, &found)).or_else(|| term.as_int().map(|_| term.clone()))
    }

    fn general_sequence(&self, term: &Term) -> Option<Term> {
        let mut parts = pieces(term);
        let mut used = Vec::new();
        for (param, value) in self.values.iter().filter(|(param, _)| param.sort() == term.sort()) {
            let run = pieces(value);
            if let Some(place) = parts.windows(run.len().max(1)).position(|window| window == run) {
                parts.splice(place..place + run.len(), [param.clone()]);
                used.push(param);
            }
        }
        let is_general =
            |part: &Term| used.contains(&part) || part.free_vars().iter().all(|it| self.matcher.is_unknown(it));
        parts.iter().all(is_general).then(|| joined(&parts, term.sort()))
    }
}
