//! Known entailments: lemmas, induction hypotheses, guesses once proved, and wands on the left.

use super::form::{Heap, as_call, same_head};
use super::oracle::Oracle;
use crate::entail::refute;
use crate::kernel::Theorem;
use crate::logic::{Kind, Op, Poly, Quantifier, Sequent, Subst, Term, Var};

/// Why a rule holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// The lemma at this place in the theory, which holds at all sorts.
    Lemma(usize),
    Assumption(usize),
    /// The conjecture being proved, which holds when its first atom is a smaller one.
    Hypothesis,
    /// It has to be proved before it is used.
    Guess,
    /// The left atom at this place says so, and is used up.
    Atom(usize),
    /// A law of the kernel, for all values of the first so many variables.
    Law(Stated, usize),
}

/// A theorem, which is known by what it states.
#[derive(Clone, Debug)]
pub struct Stated(pub Theorem);

impl PartialEq for Stated {
    fn eq(&self, other: &Self) -> bool {
        self.0.sequent() == other.0.sequent()
    }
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
    pub fn new(oracle: &Oracle, source: Source, vars: &[Var], premise: &Term, conclusion: &Term) -> Rule {
        let [mut premise, conclusion] = [premise, conclusion].map(|it| Heap::of(it, &oracle.names));
        let all = [vars, &std::mem::take(&mut premise.vars)].concat();
        premise.atoms.sort_by_key(|atom| as_call(atom).is_none());
        Rule { source, vars: all, premise, avoids: vec![], conclusion }
    }

    pub fn of_law(oracle: &Oracle, theorem: Theorem, vars: Vec<Var>) -> Rule {
        let Sequent { left, right, .. } = theorem.sequent().clone();
        oracle.spend(20 + 4 * (left.size() + right.size()));
        Rule::new(oracle, Source::Law(Stated(theorem), vars.len()), &vars, &left, &right)
    }

    /// What the atom at `place` promises, if it is a wand or a `forall`.
    pub fn within(oracle: &Oracle, atom: &Term, place: usize) -> Option<Rule> {
        let (mut vars, mut guards, mut body) = (Vec::new(), Vec::new(), atom.clone());
        loop {
            body = match (body.kind(), body.as_app()) {
                (Kind::Quant(Quantifier::Forall, bound, inner), _) => {
                    let fresh = oracle.names.fresh_all(bound);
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
        Some(Rule::new(oracle, Source::Atom(place), &vars, &premise, &result))
    }

    /// Its variables in the order of their first occurrence, which two rules share if they differ only in names.
    pub fn ordered_vars(&self) -> Vec<Var> {
        Term::free_vars_of(self.premise.terms().chain(self.conclusion.terms()).chain(&self.avoids))
    }

    /// In that order, the existentials of the conclusion if `witnesses`, or else the others.
    pub fn ordered(&self, witnesses: bool) -> Vec<Var> {
        self.ordered_vars().into_iter().filter(|var| self.conclusion.vars.contains(var) == witnesses).collect()
    }

    /// Whether it belongs to the goal in hand, and so is very likely needed.
    pub fn is_local(&self) -> bool {
        matches!(self.source, Source::Hypothesis | Source::Assumption(_) | Source::Atom(_) | Source::Law(..))
    }

    /// The same rule with new variables, at the sorts that `subst` gives.
    pub fn instance(&self, oracle: &Oracle, mut subst: Subst) -> Rule {
        oracle.spend(20 + 2 * self.premise.terms().chain(self.conclusion.terms()).map(Term::size).sum::<usize>());
        let vars: Vec<Var> = self.vars.iter().map(|var| oracle.names.fresh(&subst.apply_var(var))).collect();
        self.vars.iter().zip(&vars).for_each(|(old, new)| subst.insert(old.name.clone(), new.term()));
        let (premise, avoids) = (self.premise.map(|it| subst.apply(it)), self.avoids.iter().map(|it| subst.apply(it)));
        let avoids = avoids.collect();
        let conclusion = self.conclusion.instance(subst, &oracle.names);
        Rule { source: self.source.clone(), vars, premise, avoids, conclusion }
    }

    /// An instance at the sorts that make each pattern fit its atom.
    pub fn fitted<'t>(&self, oracle: &Oracle, pairs: impl IntoIterator<Item = (&'t Term, &'t Term)>) -> Rule {
        let mut subst = Subst::default();
        for (pattern, atom) in pairs.into_iter().filter(|_| matches!(self.source, Source::Lemma(_))) {
            for (a, b) in pattern.children().zip(atom.children()) {
                subst.match_sort(a.sort(), b.sort());
            }
        }
        self.instance(oracle, subst)
    }

    /// The places of the variables that only the premise's pure part mentions of the premise, and whether each is a
    /// counter, compared there by order.
    pub fn loose_vars(&self) -> impl Iterator<Item = (usize, bool)> {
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

    /// Whether a counterexample is found in so many steps. A rule that avoids addresses is not tested.
    pub fn is_refuted(&self, oracle: &Oracle, steps: u64) -> bool {
        let claim = Sequent::new(self.premise.to_term(), self.conclusion.to_term());
        self.avoids.is_empty() && refute(oracle.theory, &claim, &oracle.slice(steps)).is_some()
    }

    pub fn is_hypothesis(&self) -> bool {
        matches!(self.source, Source::Hypothesis | Source::Assumption(_))
    }

    pub fn first_call(&self) -> Option<&Term> {
        self.premise.atoms.first().filter(|atom| as_call(atom).is_some())
    }

    /// Whether its conclusion can simply stand for a wanted atom.
    pub fn concludes(&self, atom: &Term) -> bool {
        let Heap { vars, atoms, open, .. } = &self.conclusion;
        !open && matches!(atoms.as_slice(), [only] if same_head(only, atom) && !only.mentions_any(vars))
    }
}
