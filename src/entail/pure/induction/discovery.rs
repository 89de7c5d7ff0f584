//! Finding the lemmas that a problem needs: each source of guesses in turn, with a new try at the problem after each.

use std::cell::OnceCell;
use std::sync::Arc;

use super::enumeration::Enumeration;
use super::tester::Conjecture;
use super::{CASE, DEEP, Prover, apart, conjectures, fitting};
use crate::budget::Budget;
use crate::entail::pure::context::Definition;
use crate::entail::pure::evidence::{GOAL, Refutation};

use crate::entail::pure::inference::Source;
use crate::entail::pure::problem::Problem;
use crate::entail::pure::replay::Guessed;
use crate::entail::pure::solver::Manner;
use crate::logic::{Function, Lemma, Op, Sort, Subst, Term};

impl Prover<'_> {
    /// Proves what signs the recursive functions of a problem have, and how those with quantifiers treat `++`, and tries
    /// again with that.
    pub fn by_bounds(&mut self, problem: &Problem, budget: &Budget) -> Option<Refutation> {
        self.in_earnest = false;
        let (known, allowance) = (self.found.len(), budget.slice(budget.left() / 3 * 2));
        for function in conjectures::subjects(self.context, problem) {
            if !self.is_well_known(function) {
                self.establish_all(conjectures::basic(self.context, function, problem, &allowance), &allowance);
            }
        }
        (self.found.len() > known).then(|| self.solve(problem.formulas.clone(), budget))?
    }

    pub(super) fn is_recursive(&self, function: &Function) -> bool {
        self.context.definition(&Op::Fun(function.symbol.clone())) == Some(Definition::Recursive)
    }

    /// Also guesses lemmas about all functions, and nests inductions.
    pub fn refute_in_earnest(&mut self, problem: &Problem, budget: &Budget) -> Option<Refutation> {
        let (context, part) = (self.context, |share: u64| budget.slice(budget.left() / share));
        let subjects = conjectures::subjects(context, problem);
        self.in_earnest = false;
        self.explore(problem, &subjects, &part(5));
        let unknown: Vec<&Function> =
            subjects.into_iter().filter(|it| !self.is_well_known(it) && self.is_recursive(it)).collect();
        self.establish_all(apart::generalisations(context, problem, &part(20)), &part(8));
        let fitted = fitting::relations(context, problem, &unknown, &part(12));
        let allowance = part(4);
        // The equations that are left are few, and their proofs may be long.
        let is_equation = |it: &mut Conjecture| it.conclusion.args_of(&Op::Eq).is_some();
        let laws: Vec<Conjecture> = fitted.into_iter().chain(self.doubtful.extract_if(.., is_equation)).collect();
        self.in_earnest = true;
        for law in laws {
            if !self.establish(&law, 0, &allowance.slice(3 * CASE[1])) {
                self.doubtful.push(law);
            }
        }
        if let Some(found) = self.again(problem, 0, 1, &part(if unknown.is_empty() { 1 } else { 2 })) {
            return Some(found);
        }
        // The terms of a function on numbers alone have many equations, and hardly one that is of use.
        let structural: Vec<&Function> =
            unknown.into_iter().filter(|it| it.params.iter().any(|param| param.sort != Sort::Int)).collect();
        let (mut enumeration, allowance) =
            (Enumeration::new(context, problem, &structural, budget), budget.slice(budget.left() / 4 * 3));
        while let Some(guesses) =
            enumeration.as_mut().and_then(|all| all.next_size(&allowance.slice(allowance.left() / 3)))
        {
            let (known, steps) = (self.found.len(), allowance.slice(allowance.left() / 2));
            self.in_earnest = false;
            self.establish_all(guesses, &steps);
            if self.found.len() > known {
                let doubtful = std::mem::take(&mut self.doubtful);
                self.establish_all(doubtful, &allowance.slice(allowance.left() / 3));
                if let Some(found) = self.again(problem, known, 0, &allowance.slice(8 * CASE[0])) {
                    return Some(found);
                }
            }
        }
        self.in_earnest = true;
        let (known, allowance) = (self.found.len(), part(2));
        for conjecture in std::mem::take(&mut self.doubtful) {
            self.establish(&conjecture, 1, &allowance.slice(2 * CASE[1]));
        }
        self.again(problem, known, 1, budget)
    }

    /// Tries the solver if there are more than `known` guessed lemmas, and then induction with so many `nested` in it.
    fn again(&mut self, problem: &Problem, known: usize, nested: usize, budget: &Budget) -> Option<Refutation> {
        self.in_earnest = nested > 0;
        let steps = if self.found.len() > known { budget.left() / 4 } else { 0 };
        let direct = self.within(problem.formulas.clone(), [steps / 2, steps], budget);
        direct.or_else(|| self.by_views(problem, steps / 4, 0, &budget.slice(steps))).or_else(|| {
            self.in_earnest = nested > 0;
            self.either(problem, nested, budget)
        })
    }

    /// Keeps the guesses that one induction proves, and sets the others aside.
    fn establish_all(&mut self, mut guesses: Vec<Conjecture>, budget: &Budget) {
        guesses.sort_by_cached_key(Conjecture::height);
        for conjecture in guesses {
            let is_variant = |other: &Conjecture| other.is_like(&conjecture);
            if !self.doubtful.iter().any(is_variant)
                && (budget.is_spent() || !self.establish(&conjecture, 0, &budget.slice(3 * CASE[0])))
            {
                self.doubtful.push(conjecture);
            }
        }
    }

    /// Guesses facts about some of the recursive functions of a problem, and keeps those that induction proves.
    pub(super) fn explore(&mut self, problem: &Problem, functions: &[&Function], budget: &Budget) {
        let interests = conjectures::Interests::of(self.context, problem);
        for function in functions {
            if self.explored.contains(&(function.symbol.id, interests)) {
                continue;
            }
            let testing = budget.slice(budget.left() / 2);
            let guesses = conjectures::about(self.context, function, problem, interests, &testing);
            let (is_whole, mut doubtful) = (!testing.is_spent(), Vec::new());
            for conjecture in guesses {
                if !self.establish(&conjecture, 0, &budget.slice(3 * CASE[0])) {
                    doubtful.push(conjecture);
                }
            }
            if is_whole && !budget.is_spent() {
                self.explored.insert((function.symbol.id, interests));
                self.doubtful.extend(doubtful);
            }
        }
    }

    /// Whether a conjecture is shown to hold. It becomes a lemma unless it is an easy consequence of the others.
    fn establish(&mut self, conjecture: &Conjecture, nested: usize, budget: &Budget) -> bool {
        let Conjecture { premise, conclusion, special } = conjecture;
        let key = [premise.clone(), conclusion.clone()];
        if self.established.contains(&key) {
            return true;
        }
        let formulas = vec![(premise.clone(), 0), (conclusion.negated(), GOAL)];
        let Ok((claim, _)) = Problem::new(self.context, formulas.clone(), budget) else { return false };
        let easily = self.solve(formulas.clone(), &budget.slice(CASE[0] / 8));
        // Regrouping is kept however easy it is, since it brings in the terms that a hypothesis must match.
        if easily.is_some() && !is_regrouping(conclusion) {
            self.established.insert(key);
            return true;
        }
        // A law of a definition with quantifiers may need no induction, and still be hard to find among other facts.
        let inlined = || {
            let (inlined, simplifier) =
                Problem::inlined(self.context, formulas, &budget.slice(budget.left() / 2)).ok()?;
            (inlined.formulas != claim.formulas && !inlined.terms().any(|it| self.context.has_recursion(it)))
                .then_some(())?;
            Some(inlined.lift(self.run(&inlined, simplifier, Manner::Usual, DEEP)?))
        };
        let found = easily.or_else(inlined).or_else(|| Some(claim.lift(self.induct(&claim, nested, budget)?)));
        let Some(Refutation { evidence, trace }) = found else { return false };
        self.established.insert(key);
        for special in [None].into_iter().chain(special.iter().cloned().map(Some)) {
            let subst: Subst = special.iter().map(|(var, value)| (var.name.clone(), value.clone())).collect();
            let claim = [premise.clone(), conclusion.clone()];
            self.guessed.push(Guessed { trace: trace.clone(), claim, special, theorem: OnceCell::new() });
            let (premise, conclusion) = (subst.apply(premise), subst.apply(conclusion));
            let (name, vars) = (Source::name_of_guess(self.found.len()), Term::free_vars_of([&premise, &conclusion]));
            self.lemmas.push(Arc::new(Lemma { name, vars, premise, conclusion }));
        }
        self.found.push(evidence.headed(self.context, "first prove {}", vec![premise.implies(conclusion)]));
        true
    }
}

/// Whether a formula is `f(f(x, y), z) = f(x, f(y, z))`.
fn is_regrouping(formula: &Term) -> bool {
    let Some([left, right]) = formula.args_of(&Op::Eq) else { return false };
    let Some((op, [inner, z])) = left.as_app() else { return false };
    let apply = |a: &Term, b: &Term| Term::apply(op.clone(), vec![a.clone(), b.clone()], left.sort().clone());
    matches!(inner.args_of(op), Some([x, y]) if *right == apply(x, &apply(y, z)))
}
