//! A universal formula with its triggers: the subterms whose likenesses suggest instances.

use crate::entail::pure::context::Context;
use crate::entail::pure::inference::Generation;
use crate::logic::{Kind, Op, Poly, Subst, Term, Var};

/// The most subterms of a formula that are considered, and the most triggers made of several.
const MOST_PATTERNS: usize = 16;
const MOST_JOINT: usize = 3;

/// A set of a scheme's variables. Those beyond the last bit are left to partial instances.
type Variables = u64;

pub struct Scheme {
    pub formula: Term,
    pub vars: Vec<Var>,
    pub body: Term,
    pub triggers: Vec<Trigger>,
}

pub struct Trigger {
    pub patterns: Vec<Term>,
    pub cost: Generation,
}

pub fn is_call(term: &Term) -> bool {
    matches!(term.as_app(), Some((Op::Fun(_) | Op::Pred { .. } | Op::Fold(_) | Op::Member | Op::Copies, _)))
}

pub fn is_nonlinear(term: &Term) -> bool {
    term.args_of(&Op::Mul).is_some() && term.operands(&Op::Mul).iter().all(|factor| factor.as_int().is_none())
}

pub fn is_arithmetic(term: &Term) -> bool {
    matches!(term.as_app(), Some((Op::Add | Op::Sub | Op::Neg | Op::Mul, _)))
}

impl Scheme {
    fn new(formula: &Term) -> Scheme {
        let (vars, body, triggers) = match formula.kind() {
            Kind::Quant(_, vars, body) => (vars.clone(), body.clone(), vec![]),
            _ => (vec![], formula.clone(), vec![Trigger { patterns: vec![], cost: 0 }]),
        };
        Scheme { formula: formula.clone(), vars, body, triggers }
    }

    /// A fact was stated for this very query, so every subterm of it may trigger it.
    pub fn of_fact(formula: &Term) -> Scheme {
        let mut scheme = Scheme::new(formula);
        let patterns = scheme.patterns();
        let is_shape = |pattern: &Term| matches!(pattern.as_app(), Some((Op::Append | Op::SeqLit | Op::Ctor(_), _)));
        let cost = |pattern: &Term| match () {
            () if is_shape(pattern) => 3,
            () if scheme.loops(pattern, &patterns) => 1,
            () => 0,
        };
        let ranked: Vec<_> = patterns.iter().map(|pattern| (pattern, cost(pattern))).collect();
        scheme.choose(&ranked);
        scheme
    }

    /// A lemma is triggered by its outermost calls, and only late by those that would trigger it again.
    pub fn of_lemma(context: &Context, formula: &Term) -> Scheme {
        let mut scheme = Scheme::new(formula);
        let mut patterns = scheme.patterns();
        let is_defined = |term: &Term| is_call(term) && term.as_app().is_some_and(|(op, _)| !context.is_selector(op));
        if formula.any(&is_defined) {
            patterns.retain(|pattern| pattern.any(&is_defined));
        }
        let mut ranked = Vec::new();
        for pattern in &patterns {
            // A product or a remainder may be matched only after arithmetic has been done on it.
            let is_loose =
                |other: &Term| is_nonlinear(other) || other.args_of(&Op::Mod).is_some_and(|args| is_call(&args[0]));
            let encloses = |other: &Term| other != pattern && !is_loose(other) && other.any(&|part| part == pattern);
            if !patterns.iter().any(encloses) && !scheme.loops(pattern, &patterns) {
                ranked.push((pattern, 0));
            } else if is_call(pattern) && is_only_operator(formula, pattern) {
                ranked.push((pattern, 6));
            } else if scheme.determined(pattern) != scheme.all() {
                ranked.push((pattern, 3));
            }
        }
        // A product of calls would lead to ever larger ones, and a fold has many laws of its own to follow.
        let has_whole = ranked
            .iter()
            .any(|(pattern, cost)| *cost == 0 && is_call(pattern) && scheme.mentioned(pattern) == scheme.all());
        let has_fold = |term: &Term| term.any(&|part| part.as_fold().is_some());
        for (pattern, cost) in &mut ranked {
            *cost += if has_whole && is_nonlinear(pattern) { 4 } else { 0 };
            *cost += if has_fold(formula) && !has_fold(pattern) { 2 } else { 0 };
        }
        scheme.choose(&ranked);
        // A quantified premise costs a new variable and the instances at it.
        if scheme.body.any(&|term| matches!(term.kind(), Kind::Quant(..))) {
            scheme.triggers.iter_mut().for_each(|trigger| trigger.cost += 3);
        }
        scheme
    }

    pub fn place(&self, term: &Term) -> Option<usize> {
        let var = term.as_var()?;
        self.vars.iter().position(|own| own.name == var.name)
    }

    fn all(&self) -> Variables {
        self.mentioned(&self.body)
    }

    fn mentioned(&self, term: &Term) -> Variables {
        let vars = self.vars.iter().take(Variables::BITS as usize).enumerate();
        vars.filter(|(_, var)| term.mentions(&var.name)).map(|(place, _)| 1 << place).sum()
    }

    /// The variables that matching a pattern is sure to give values. A sum of two of them determines neither.
    fn determined(&self, pattern: &Term) -> Variables {
        match pattern.as_app() {
            Some((Op::Len | Op::Ite, _)) => 0,
            Some(_) if is_arithmetic(pattern) && !is_nonlinear(pattern) => {
                let poly = Poly::of(pattern);
                let mut open =
                    poly.monomials().filter(|(atoms, _)| atoms.iter().any(|atom| self.determined(atom) != 0));
                if open.nth(1).is_some() {
                    0
                } else {
                    pattern.children().fold(0, |set, arg| set | self.determined(arg))
                }
            }
            Some((_, args)) => args.iter().fold(0, |set, arg| set | self.determined(arg)),
            None => pattern.as_var().map_or(0, |_| self.mentioned(pattern)),
        }
    }

    /// The applications with a variable in them, other than those of linear arithmetic and logic.
    fn patterns(&self) -> Vec<Term> {
        let (mut found, mut pending) = (Vec::new(), vec![(&self.body, vec![])]);
        while let Some((term, mut inner)) = pending.pop().filter(|_| found.len() < MOST_PATTERNS) {
            let is_pattern = match term.kind() {
                _ if !term.mentions_any(&self.vars) => continue,
                Kind::App(Op::Index | Op::Slice | Op::Update | Op::Append | Op::SeqLit, _) => true,
                Kind::App(Op::Div | Op::Mod | Op::Ctor(_) | Op::Collect, _) => true,
                Kind::Quant(_, vars, _) => {
                    inner.extend_from_slice(vars);
                    false
                }
                _ => is_call(term) || is_nonlinear(term),
            };
            if is_pattern && !term.mentions_any(&inner) && !found.contains(term) {
                found.push(term.clone());
            }
            let parts = if is_nonlinear(term) { term.operands(&Op::Mul) } else { term.children().collect() };
            pending.extend(parts.into_iter().map(|part| (part, inner.clone())));
        }
        found
    }

    /// Whether an instance made for this pattern brings in a larger term that matches it again.
    fn loops(&self, pattern: &Term, all: &[Term]) -> bool {
        all.iter().any(|other| other.size() > pattern.size() && Subst::default().match_term(&self.vars, pattern, other))
    }

    /// Makes a trigger of each pattern that has all the variables and, if none is cheap, of some sets of patterns.
    fn choose(&mut self, ranked: &[(&Term, Generation)]) {
        let (all, mut is_covered) = (self.all(), false);
        for &(pattern, cost) in ranked.iter().filter(|(pattern, _)| self.mentioned(pattern) == all).collect::<Vec<_>>()
        {
            is_covered |= cost <= 1 && self.determined(pattern) == all;
            self.triggers.push(Trigger { patterns: vec![pattern.clone()], cost });
        }
        let mut parts: Vec<_> =
            ranked.iter().map(|&(pattern, cost)| (pattern, cost, self.determined(pattern))).collect();
        parts.retain(|(.., vars)| !is_covered && *vars != 0 && *vars != all);
        parts.sort_by_key(|(_, cost, vars)| (*cost, vars.count_zeros()));
        let mut sets: Vec<Vec<usize>> = Vec::new();
        // Of three parts, as in transitivity, any two may be the ones at hand.
        let starts = (0..parts.len())
            .map(|first| vec![first])
            .chain((parts.len() == 3 && parts[1].2 | parts[2].2 == all).then(|| vec![1, 2]));
        for mut set in starts {
            let mut covered = set.iter().fold(0, |covered, place| covered | parts[*place].2);
            while let Some(next) = parts.iter().position(|(.., vars)| vars & !covered != 0) {
                set.push(next);
                covered |= parts[next].2;
            }
            set.sort_unstable();
            if sets.len() < MOST_JOINT && !sets.contains(&set) {
                let cost = set.iter().map(|place| parts[*place].1).max().unwrap_or(0).min(3);
                self.triggers
                    .push(Trigger { patterns: set.iter().map(|place| parts[*place].0.clone()).collect(), cost });
                sets.push(set);
            }
        }
    }
}

/// Whether `formula` calls nothing but what `pattern` does, so that an instance brings in no new symbol.
fn is_only_operator(formula: &Term, pattern: &Term) -> bool {
    let is_foreign = |term: &Term| term.as_app().is_some_and(|(op, _)| !pattern.any(&|own| own.args_of(op).is_some()));
    !formula.any(&|term| is_call(term) && is_foreign(term))
}
