//! A query as a set of normal formulas that are to contradict one another, with solved variables replaced.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use super::evidence::{GOAL, Refutation, Solved};
use super::ground::Support;
use super::replay::{Reason, Step};
use super::simplify::Simplifier;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Kind, Name, Op, Poly, Sort, Term, Var};

/// Replacing variables can uncover more equations. What is left after this many passes stays for the solver.
const PASSES: usize = 5;

pub type Formulas = Vec<(Term, Support)>;

#[derive(Clone, Default)]
pub struct Problem {
    /// No conjunction, `true` or negated `forall` is among them.
    pub formulas: Formulas,
    pub solved: Vec<Solved>,
    /// How the formulas, and the equations of the solved variables, follow from those that it was made of.
    steps: Rc<Vec<Step>>,
}

/// Equations chosen so that no variable depends on itself.
#[derive(Default)]
struct Solutions {
    depends: FxHashMap<Name, Vec<Var>>,
    mentioned: FxHashSet<Name>,
    chosen: Vec<Solved>,
    steps: Vec<Step>,
}

impl Problem {
    /// The problem of refuting all `formulas` together, and the simplifier that its terms are normal for.
    pub fn new<'c>(
        context: &'c Context<'c>,
        formulas: Formulas,
        budget: &Budget,
    ) -> Result<(Problem, Simplifier<'c>), Exhausted> {
        Problem::by(Simplifier::new(context, budget), formulas)
    }

    /// The same, with each definition that is not recursive replaced by its body.
    pub fn inlined<'c>(
        context: &'c Context<'c>,
        formulas: Formulas,
        budget: &Budget,
    ) -> Result<(Problem, Simplifier<'c>), Exhausted> {
        let mut simplifier = Simplifier::new(context, budget);
        simplifier.advisor.is_inlining = true;
        Problem::by(simplifier, formulas)
    }

    fn by(mut simplifier: Simplifier<'_>, formulas: Formulas) -> Result<(Problem, Simplifier<'_>), Exhausted> {
        let budget = &simplifier.budget.clone();
        let split = |(formula, support): &(Term, Support)| {
            formula.conjuncts().into_iter().map(|part| (part.clone(), *support)).collect::<Vec<_>>()
        };
        let mut problem = Problem::of(formulas.iter().flat_map(split).collect());
        let mut steps: Vec<Step> = formulas.iter().flat_map(|(formula, _)| Step::conjuncts(formula)).collect();
        for pass in 0..PASSES {
            let mut solutions = Solutions::default();
            for (formula, support) in &problem.formulas {
                solutions.consider(formula, *support, pass > 0, budget)?;
            }
            if pass > 0 && solutions.chosen.is_empty() {
                break;
            }
            simplifier.define(solutions.chosen.iter().map(|solved| (solved.var.clone(), solved.value.clone())));
            problem.solved.append(&mut solutions.chosen);
            steps.append(&mut solutions.steps);
            problem.normalise(&mut simplifier, &mut steps)?;
        }
        Ok((Problem { steps: Rc::new(steps), ..problem }, simplifier))
    }

    /// The problem of formulas that are normal already.
    pub fn of(formulas: Formulas) -> Problem {
        Problem { formulas, ..Problem::default() }
    }

    /// A refutation of this problem, as one of the formulas that it was made of.
    pub fn lift(&self, Refutation { evidence, trace }: Refutation) -> Refutation {
        Refutation { evidence, trace: trace.after(&self.steps) }
    }

    fn normalise(&mut self, simplifier: &mut Simplifier, steps: &mut Vec<Step>) -> Result<(), Exhausted> {
        // Each formula to come, and whether it is a part of a normal one.
        let mut pending: Vec<_> = self.formulas.drain(..).rev().map(|(it, support)| (it, support, false)).collect();
        let (mut seen, mut seen_parts) = (FxHashSet::default(), FxHashSet::default());
        while let Some((mut formula, support, is_part)) = pending.pop() {
            simplifier.budget.spend(1)?;
            // A predicate may be among the parts of its own unfolding, so a part is rewritten only once.
            let is_repeated = is_part && !seen_parts.insert(formula.clone());
            if !is_repeated
                && let rewrite = simplifier.rewrite(&formula)?
                && *rewrite.to() != formula
            {
                let from = std::mem::replace(&mut formula, rewrite.to().clone());
                steps.push(Step { from, to: formula.clone(), reasons: vec![Reason::Rewrite(rewrite)] });
            }
            match (formula.as_app(), formula.args_of(&Op::Not).map(|inner| (&inner[0], inner[0].kind()))) {
                (Some((Op::And, parts)), _) => {
                    pending.extend(parts.iter().rev().map(|part| (part.clone(), support, true)));
                    steps.extend(parts.iter().map(|to| Step {
                        from: formula.clone(),
                        to: to.clone(),
                        reasons: vec![],
                    }));
                }
                (_, Some((general, Kind::Quant(_, vars, body)))) => {
                    let (witnesses, instance) = simplifier.open(vars, body)?;
                    let to = instance.to().negated();
                    pending.push((to.clone(), support, false));
                    let reasons = vec![Reason::Witness(general.clone(), witnesses), Reason::Rewrite(instance)];
                    steps.push(Step { from: formula.clone(), to, reasons });
                }
                _ if formula.is_false() => {
                    self.formulas = vec![(formula, support)];
                    break;
                }
                _ if formula.is_true() || !seen.insert(formula.clone()) => {}
                _ => self.formulas.push((formula, support)),
            }
        }
        Ok(())
    }

    /// The support of all the equations that were solved.
    pub fn solved_support(&self) -> Support {
        self.solved.iter().fold(0, |support, solved| support | solved.support)
    }

    /// The formulas that come from the goal.
    pub fn goals(&self) -> impl Iterator<Item = &Term> {
        self.formulas.iter().filter(|(_, support)| support & GOAL != 0).map(|(formula, _)| formula)
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.formulas.iter().map(|(formula, _)| formula)
    }
}

impl Solutions {
    /// Takes what `formula` says of a variable, if anything. Sums are solved only with `rearrange`.
    fn consider(
        &mut self,
        formula: &Term,
        support: Support,
        rearrange: bool,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let (mut options, mut is_rearranged): (Vec<(Var, Term)>, _) = (Vec::new(), false);
        match (formula.as_var(), formula.as_app()) {
            (Some(var), _) => options.push((var.clone(), Term::bool(true))),
            (_, Some((Op::Not, [inner]))) => options.extend(inner.as_var().map(|var| (var.clone(), Term::bool(false)))),
            (_, Some((Op::Eq, [a, b]))) => {
                options
                    .extend([(a, b), (b, a)].into_iter().filter_map(|(a, b)| Some((a.as_var()?.clone(), b.clone()))));
                if rearrange && options.is_empty() && *a.sort() == Sort::Int {
                    is_rearranged = true;
                    let poly = Poly::difference(a, b);
                    let mut vars = poly.monomials().filter_map(|(atoms, _)| atoms[0].as_var()).take(4);
                    options.extend(vars.find_map(|var| Some((var.clone(), poly.solve_for(var)?))));
                }
            }
            _ => {}
        }
        for (var, value) in options {
            budget.spend(3 + value.size() as u64 / 2)?;
            let needs = value.free_vars();
            if !self.depends.contains_key(&var.name) && !self.reaches(&needs, &var, budget)? {
                self.mentioned.extend(needs.iter().map(|need| need.name.clone()));
                self.depends.insert(var.name.clone(), needs);
                let to = var.term().equals(&value);
                let reasons = is_rearranged.then(|| Reason::Evident(formula.equals(&to))).into_iter().collect();
                self.steps.push(Step { from: formula.clone(), to, reasons });
                self.chosen.push(Solved { var, value, support });
                break;
            }
        }
        Ok(())
    }

    /// Whether `var` is among `vars` or those that their values depend on.
    fn reaches(&self, vars: &[Var], var: &Var, budget: &Budget) -> Result<bool, Exhausted> {
        let (mut pending, mut seen): (Vec<&Var>, _) = (vars.iter().collect(), FxHashSet::default());
        let is_needed = self.mentioned.contains(&var.name);
        while let Some(next) = pending.pop() {
            if next.name == var.name {
                return Ok(true);
            }
            if is_needed && seen.insert(&next.name) {
                budget.spend(1)?;
                pending.extend(self.depends.get(&next.name).into_iter().flatten());
            }
        }
        Ok(false)
    }
}
