//! The steps of the search, other than matches and the uses of rules.

use super::tree::Tree;
use super::{ASTRAY, Hand, Replay, named};
use crate::entail::certify::{Certifier, Done};
use crate::entail::heap::definition::Definition;
use crate::entail::heap::form::Heap;
use crate::entail::heap::left::trace::{Event, Seen, Step};
use crate::kernel::heap::Part;
use crate::logic::{Arm, Kind, Sort, Term, Var};

/// What follows a step: the number of each case, and its node.
pub struct Cases<'t, 'a> {
    pub tree: &'t Tree<'a>,
    pub nodes: Vec<(usize, usize)>,
}

impl<'a> Cases<'_, 'a> {
    fn node(&self, number: usize) -> Done<usize> {
        self.nodes.iter().find(|(case, _)| *case == number).map(|(_, node)| *node).ok_or(ASTRAY)
    }

    /// The heap that the search made of what a case yields.
    pub fn heap(&self, number: usize) -> Done<&'a Heap> {
        match self.tree.next(self.node(number)?) {
            Some((Event::Added { heap, .. } | Event::Probed(heap), _)) => Ok(heap),
            _ => Err(ASTRAY),
        }
    }
}

impl<'a> Replay<'a> {
    /// Closes the goal by what follows one case of a step.
    pub(super) fn follow(&mut self, cases: &Cases<'_, 'a>, number: usize, hand: Option<Hand>) -> Done {
        let before = (cases.nodes.len() > 1).then(|| (self.known.clone(), self.left, self.hints.clone()));
        self.play(cases.tree, cases.node(number)?, hand)?;
        if let Some(before) = before {
            (self.known, self.left, self.hints) = before;
        }
        Ok(())
    }

    /// The same for a step with one case, which yields `part`.
    pub(super) fn go_on(&mut self, cases: &Cases<'_, 'a>, part: Part) -> Done {
        self.follow(cases, 0, Some(Hand::Formula(part, None)))
    }

    pub(super) fn step(&mut self, step: &'a Step, cases: &Cases<'_, 'a>) -> Done {
        match step {
            Step::Settled(seen) => self.seen(seen).and_then(|part| self.go_on(cases, part)),
            Step::Choice(seen) => {
                let choice = self.seen(seen)?;
                let (case, count) = self.proof.cases(choice)?;
                (0..count).try_for_each(|number| self.follow(cases, number, Some(Hand::Formula(case, None))))
            }
            Step::Unfold(seen) => self.unfold(seen, cases),
            Step::SpeltOut(seen, most) => self.spell_out(seen, *most, cases),
            Step::Either(condition) => {
                self.either(condition)?;
                (0..2).try_for_each(|number| self.follow(cases, number, None))
            }
            Step::Forms(value, equations) => self.forms(value, equations, cases),
            Step::Disjunction(fact) => {
                self.recall(fact)?;
                let choice = self.proof.cite(fact)?;
                (0..self.proof.cases(choice)?.1).try_for_each(|number| self.follow(cases, number, None))
            }
            Step::Apply(forwards) => self.forwards(forwards, cases),
            Step::Conjectured(seen, conjecture, values) => self.conjectured(seen, conjecture, values, cases),
            Step::Part(seen, left, parting) => {
                self.left = Some(left);
                self.part_array(seen, parting, cases)
            }
            Step::Rejoin(rejoined) => self.rejoin(rejoined).and_then(|part| self.go_on(cases, part)),
            Step::Overlap(seen, left, overlap) => {
                self.left = Some(left);
                self.overlap(seen, overlap, cases)
            }
            Step::Conjuncts(formula) => self.wanting(formula, |this| {
                (0..this.proof.each()?).try_for_each(|number| this.follow(cases, number, None))
            }),
            Step::Fix(formula, names) => self.wanting(formula, |this| {
                this.proof.quantifier(named(names))?;
                this.follow(cases, 0, None)
            }),
            Step::Assume(formula, atoms, whole) => self.wanting(formula, |this| this.assume(atoms, whole, cases)),
            Step::Extend(formula) => {
                self.wanting(formula, |this| this.proof.extend().and_then(|added| this.go_on(cases, added)))
            }
            Step::Separate(heap, pure) => self.separate(heap, pure, cases),
        }
    }

    fn forms(&mut self, value: &Term, equations: &[Term], cases: &Cases<'_, 'a>) -> Done {
        let arm = |equation: &Term| {
            let (constructor, fields) = equation.children().nth(1)?.as_constructed()?;
            Some(Arm { constructor, fields: Term::free_vars_of(&fields), body: Term::bool(true) })
        };
        let arms: Vec<Arm> = equations.iter().map(arm).collect::<Option<_>>().ok_or(ASTRAY)?;
        let case = self.take_cases(&Term::new(Kind::Match(value.clone(), arms.clone()), Sort::Bool))?;
        for (number, arm) in arms.iter().enumerate() {
            if !arm.fields.is_empty() {
                self.proof.instance(case, named(&arm.fields))?;
            }
            self.follow(cases, number, None)?;
        }
        Ok(())
    }

    /// Names for the existentials of a rule as the kernel has it: those of its `instance`, and new ones for the aliases.
    pub(super) fn names_for(&self, definition: &Definition, rule: usize, call: &Term, instance: &Heap) -> Vec<Var> {
        let sorts = definition.binding(call.as_app().map_or(&[], |(_, args)| args));
        let name = |(binder, _): &(Var, Term)| {
            let kept = definition.rules[rule].vars.iter().zip(&instance.vars).find(|(var, _)| *var == binder);
            kept.map_or_else(|| self.prover.names.fresh(&sorts.apply_var(binder)), |(_, name)| name.clone())
        };
        definition.shapes[rule].binders.iter().map(name).collect()
    }

    fn unfold(&mut self, seen: &Seen, cases: &Cases<'_, 'a>) -> Done {
        let (call, (definition, _)) = (self.seen(seen)?, self.prover.called(&seen.formula).ok_or(ASTRAY)?);
        self.each_rule(call, &mut |this, rule, part| {
            let Some(rule) = rule else { return this.void(part) };
            let names = this.names_for(&definition, rule, &seen.formula, cases.heap(rule)?);
            this.follow(cases, rule, Some(Hand::Formula(part, Some(names))))
        })
    }

    fn spell_out(&mut self, seen: &Seen, most: usize, cases: &Cases<'_, 'a>) -> Done {
        let (mut name, mut pending, mut done) = (named(&cases.heap(0)?.vars), vec![self.seen(seen)?], Vec::new());
        while let Some(part) = pending.pop() {
            let body = self.prover.theory.unfold(self.proof.formula(part)?);
            if done.len() >= most || body.and_then(|body| body.reduce_match()).is_none() {
                done.push(part);
                continue;
            }
            let body = self.proof.unfold(part)?;
            let arm = self.proof.tidy(body)?;
            let (parts, spread) = self.proof.open(arm, true, &mut name)?;
            self.hints.extend(spread.pure);
            pending.extend(parts.into_iter().rev());
        }
        self.follow(cases, 0, Some(Hand::Pieces(done)))
    }

    fn assume(&mut self, atoms: &[Seen], whole: &Term, cases: &Cases<'_, 'a>) -> Done {
        if self.proof.wanted()?.children().next().is_some_and(Term::is_pure) {
            self.proof.assume()?;
            return self.follow(cases, 0, None);
        }
        let (live, parts) =
            (self.proof.live().to_vec(), atoms.iter().map(|it| self.seen(it)).collect::<Done<Vec<_>>>()?);
        let heap = self.proof.cut(&live, whole)?;
        self.assemble(&parts, Var::term)?;
        let premise = self.proof.assume()?;
        let both = self.proof.join(heap, premise)?;
        self.go_on(cases, both)
    }

    fn separate(&mut self, heap: &Heap, pure: &[Term], cases: &Cases<'_, 'a>) -> Done {
        for (number, fact) in (1..).zip(pure) {
            self.proof.have(fact)?;
            self.follow(cases, number, None)?;
        }
        let (live, formula) = (self.proof.live().to_vec(), heap.to_term());
        let rest = self.proof.cut(&live, &formula)?;
        self.follow(cases, 0, None)?;
        let used: Vec<Var> =
            heap.vars.iter().filter(|var| heap.terms().any(|it| it.mentions(&var.name))).cloned().collect();
        let parts = self.open(rest, true, &used)?;
        self.assemble(&parts, named(&heap.vars))
    }
}
