//! Unit propagation. Each connective is an atom, tied to its parts by the clauses of its truth table.

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::logic::{Kind, Op, Sort, Term};

/// Formulas, each with a truth value. One of them has its value.
pub type Clause = Vec<(Term, bool)>;

/// Twice the number of an atom, and one more for its negation. Atom 0 is `true`.
type Lit = usize;

#[derive(Default)]
struct Propagation {
    lits: FxHashMap<Term, Lit>,
    /// The atoms after `true`, and how many of them have been tied to their parts.
    atoms: Vec<Term>,
    tied: usize,
    is_true: Vec<bool>,
    trail: Vec<Lit>,
    /// A clause is listed under each of its first two literals, and looked at when one of those becomes false.
    clauses: Vec<Vec<Lit>>,
    watchers: Vec<Vec<usize>>,
    is_contradictory: bool,
    work: u64,
}

/// Whether `premises` and the negation of `conclusion` conflict, with the help of `steps` that are checked in turn.
pub fn entails(premises: &[&Term], steps: &[Clause], conclusion: &Term, budget: &Budget) -> bool {
    let mut state = Propagation { is_true: vec![true, false], watchers: vec![vec![]; 2], ..Propagation::default() };
    for (formula, truth) in premises.iter().map(|premise| (*premise, true)).chain([(conclusion, false)]) {
        let lit = state.lit(formula) ^ usize::from(!truth);
        state.add(&[lit]);
    }
    state.tie();
    for step in steps {
        let clause: Vec<Lit> = step.iter().map(|(formula, truth)| state.lit(formula) ^ usize::from(!truth)).collect();
        state.tie();
        if state.is_contradictory || budget.spend(std::mem::take(&mut state.work) / 8).is_err() {
            break;
        }
        let mark = state.trail.len();
        let conflicts = !clause.iter().all(|lit| state.assume(lit ^ 1));
        state.trail.drain(mark..).for_each(|lit| state.is_true[lit] = false);
        if !conflicts {
            return false;
        }
        state.add(&clause);
    }
    budget.spend(state.work / 8).is_ok() && state.is_contradictory
}

impl Propagation {
    /// All comparisons are read as `<=` or `=`. An equation may be turned round, and `t = t` is true.
    fn lit(&mut self, formula: &Term) -> Lit {
        self.work += 4;
        match (formula.kind(), formula.as_app()) {
            (Kind::Bool(truth), _) => usize::from(!truth),
            (_, Some((Op::Not, [inner]))) => self.lit(inner) ^ 1,
            (_, Some((Op::Ne, [a, b]))) => self.lit(&a.equals(b)) ^ 1,
            (_, Some((Op::Lt, [a, b]) | (Op::Gt, [b, a]))) => self.lit(&b.at_most(a)) ^ 1,
            (_, Some((Op::Ge, [a, b]))) => self.lit(&b.at_most(a)),
            (_, Some((Op::Eq, [a, b]))) if a == b => 0,
            _ if let Some(lit) = self.lits.get(formula) => *lit,
            (_, Some((Op::Eq, [a, b]))) if a > b => self.lit(&b.equals(a)),
            _ => {
                self.atoms.push(formula.clone());
                self.is_true.extend([false; 2]);
                self.watchers.extend([vec![], vec![]]);
                self.lits.insert(formula.clone(), 2 * self.atoms.len());
                2 * self.atoms.len()
            }
        }
    }

    /// Adds the truth table of each connective that has been met.
    fn tie(&mut self) {
        while let Some(atom) = self.atoms.get(self.tied).filter(|_| !self.is_contradictory).cloned() {
            self.tied += 1;
            let Some((op @ (Op::And | Op::Or | Op::Implies | Op::Iff | Op::Eq | Op::Ite), args)) = atom.as_app() else {
                continue;
            };
            if args.iter().any(|arg| *arg.sort() != Sort::Bool) {
                continue;
            }
            let (whole, parts): (Lit, Vec<Lit>) = (2 * self.tied, args.iter().map(|arg| self.lit(arg)).collect());
            match (op, &parts[..]) {
                (Op::Or, _) => self.either(whole, parts),
                (Op::And, _) => self.either(whole ^ 1, parts.iter().map(|part| part ^ 1).collect()),
                (Op::Implies, &[a, b]) => self.either(whole, vec![a ^ 1, b]),
                (Op::Iff | Op::Eq, &[a, b]) => self.choice(whole, a, b, b ^ 1),
                (Op::Ite, &[condition, then, otherwise]) => self.choice(whole, condition, then, otherwise),
                _ => {}
            }
        }
    }

    /// `whole` holds exactly if one of `parts` does.
    fn either(&mut self, whole: Lit, mut parts: Vec<Lit>) {
        parts.iter().for_each(|part| self.add(&[whole, part ^ 1]));
        parts.push(whole ^ 1);
        self.add(&parts);
    }

    /// `whole` is `if condition then .. else ..`.
    fn choice(&mut self, whole: Lit, condition: Lit, then: Lit, otherwise: Lit) {
        for (unless, branch) in [(condition ^ 1, then), (condition, otherwise)] {
            self.add(&[unless, whole ^ 1, branch]);
            self.add(&[unless, whole, branch ^ 1]);
        }
    }

    /// Takes a clause as true for good.
    fn add(&mut self, clause: &[Lit]) {
        if self.is_contradictory || clause.iter().any(|lit| self.is_true[*lit]) {
            return;
        }
        let mut open: Vec<Lit> = clause.iter().copied().filter(|lit| !self.is_true[lit ^ 1]).collect();
        open.sort_unstable();
        open.dedup();
        match open[..] {
            [] => self.is_contradictory = true,
            [only] => self.is_contradictory = !self.assume(only),
            [first, second, ..] => {
                [first, second].into_iter().for_each(|lit| self.watchers[lit].push(self.clauses.len()));
                self.clauses.push(open);
            }
        }
    }

    /// Makes a literal true, and with it the last open literal of any clause. Fails on a conflict.
    fn assume(&mut self, lit: Lit) -> bool {
        let mut next = self.trail.len();
        if self.is_true[lit] || self.is_true[lit ^ 1] {
            return self.is_true[lit];
        }
        self.is_true[lit] = true;
        self.trail.push(lit);
        while let Some(falsified) = self.trail.get(next).map(|lit| lit ^ 1) {
            next += 1;
            for place in (0..self.watchers[falsified].len()).rev() {
                self.work += 1;
                let clause = &mut self.clauses[self.watchers[falsified][place]];
                let other = clause[usize::from(clause[0] == falsified)];
                if self.is_true[other] {
                    continue;
                }
                if let Some(open) = (2..clause.len()).find(|at| !self.is_true[clause[*at] ^ 1]) {
                    (clause[0], clause[1], clause[open]) = (other, clause[open], falsified);
                    let id = self.watchers[falsified].swap_remove(place);
                    self.watchers[clause[1]].push(id);
                } else if self.is_true[other ^ 1] {
                    return false;
                } else {
                    self.is_true[other] = true;
                    self.trail.push(other);
                }
            }
        }
        true
    }
}
