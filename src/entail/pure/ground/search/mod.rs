//! Conflict-driven clause learning that decides only what is relevant.
//!
//! Each clause is a *duty* of some literal, its topic. The search starts from the duties of `Lit::TRUE`; a literal that
//! satisfies a duty becomes relevant, and brings its own duties. Other atoms stay unassigned, so the theories and the
//! rules that follow them never hear of a branch that was not taken.

mod core;

use self::core::{Antecedent, Origin};
use super::{Atom, Conflict, Lit, Theories};
use crate::budget::{Budget, Exhausted};

/// How many of the latest learnt clauses are satisfied before any duty, to keep the search near its conflicts.
const RECENT_CLAUSES: usize = 24;

/// The set of numbered premises that a clause rests on.
pub type Support = u128;

pub enum Outcome {
    /// Every relevant clause holds, and the theories accept the assignment, which stays in place until `retract`.
    Consistent,
    Contradiction(Support),
}

struct Clause {
    /// The first two are watched.
    lits: Vec<Lit>,
    support: Support,
    origin: Origin,
}

/// A valid clause that the trail makes false.
struct Falsified {
    lits: Vec<Lit>,
    support: Support,
    source: Antecedent,
}

#[derive(Clone, Copy)]
enum Duty {
    Satisfy(usize),
    Consider(Lit),
}

#[derive(Clone, Default)]
struct Variable {
    level: usize,
    reason: Option<usize>,
    /// Of a variable assigned before any decision.
    support: Support,
    last_value: Option<bool>,
    /// The number of the last conflict that it took part in.
    last_conflict: usize,
}

#[derive(Clone, Default)]
struct Literal {
    is_true: bool,
    is_relevant: bool,
    watchers: Vec<usize>,
    duties: Vec<Duty>,
}

/// The lengths of the search's stacks at a decision.
#[derive(Clone, Copy, Default)]
struct Level {
    trail: usize,
    agenda: usize,
    done: usize,
    relevant: usize,
}

#[derive(Default)]
pub struct Search {
    pub theories: Theories,
    clauses: Vec<Clause>,
    learnt: Vec<usize>,
    variables: Vec<Variable>,
    literals: Vec<Literal>,
    trail: Vec<Lit>,
    propagated: usize,
    levels: Vec<Level>,
    /// The duties of the relevant literals, of which the first `done` are met.
    agenda: Vec<Duty>,
    done: usize,
    relevant: Vec<Lit>,
    /// How many recent learnt clauses may be unsatisfied.
    recent: usize,
    conflicts: usize,
    explained: Vec<Conflict>,
    contradiction: Option<(Support, Vec<Antecedent>)>,
    work: u64,
}

impl Search {
    pub fn new() -> Search {
        let mut search = Search::default();
        let truth = search.new_lit(Atom::Opaque);
        search.assign(truth, None);
        search
    }

    pub fn new_lit(&mut self, atom: Atom) -> Lit {
        self.theories.add_atom(atom);
        self.variables.push(Variable::default());
        self.literals.extend([Literal::default(), Literal::default()]);
        Lit(self.literals.len() - 2)
    }

    /// Makes `other` relevant whenever `topic` is.
    pub fn consider(&mut self, topic: Lit, other: Lit) {
        self.literals[topic.0].duties.push(Duty::Consider(other));
    }

    /// Adds a clause that is true whatever its topic, for the reasons numbered `origin`. No decision may be in force.
    pub fn add_clause(&mut self, topic: Lit, mut lits: Vec<Lit>, support: Support, origin: usize) {
        let mut place = 0;
        lits.retain(|lit| *lit != !Lit::TRUE);
        while place < lits.len() {
            if lits.len() < 64 && lits[..place].contains(&lits[place]) {
                lits.remove(place);
            } else {
                place += 1;
            }
        }
        lits.sort_by_key(|lit| self.is_true(!*lit));
        let open = lits.iter().take_while(|lit| !self.is_true(!**lit)).count();
        let (first, id) = (lits.first().copied(), self.store(lits, support, Origin::Given(origin)));
        self.literals[topic.0].duties.push(Duty::Satisfy(id));
        match (open, first) {
            (0, _) if self.contradiction.is_none() => {
                self.contradiction = Some((self.support_of(id), self.with_units(id).collect()));
            }
            (1, Some(lit)) if !self.is_true(lit) => self.assign(lit, Some(id)),
            _ => {}
        }
    }

    fn store(&mut self, lits: Vec<Lit>, support: Support, origin: Origin) -> usize {
        if let [first, second, ..] = lits[..] {
            self.literals[first.0].watchers.push(self.clauses.len());
            self.literals[second.0].watchers.push(self.clauses.len());
        }
        self.clauses.push(Clause { lits, support, origin });
        self.clauses.len() - 1
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.literals[lit.0].is_true
    }

    /// The literals that the assignment rests on, and the topics that they bring.
    pub fn relevant(&self) -> &[Lit] {
        &self.relevant
    }

    /// Takes back every decision.
    pub fn retract(&mut self) {
        self.backtrack(0);
    }

    pub fn solve(&mut self, budget: &Budget) -> Result<Outcome, Exhausted> {
        self.retract();
        self.rewind_agenda(Level::default());
        self.make_relevant(Lit::TRUE);
        self.recent = 0;
        loop {
            if let Some((support, _)) = self.contradiction {
                return Ok(Outcome::Contradiction(support));
            }
            let conflict = self.propagate(budget).err();
            budget.spend(1 + std::mem::take(&mut self.work) / 4)?;
            if let Some(conflict) = conflict {
                self.learn(conflict);
            } else if let Some(lit) = self.next_decision() {
                let (trail, agenda, relevant) = (self.trail.len(), self.agenda.len(), self.relevant.len());
                self.levels.push(Level { trail, agenda, done: self.done, relevant });
                self.theories.push();
                self.assign(lit, None);
            } else {
                return Ok(Outcome::Consistent);
            }
        }
    }

    /// What a clause rests on, together with the falsity of those of its literals that need no decision.
    fn support_of(&self, id: usize) -> Support {
        let clause = &self.clauses[id];
        clause.lits.iter().fold(clause.support, |support, lit| support | self.variables[lit.variable()].support)
    }

    fn assign(&mut self, lit: Lit, reason: Option<usize>) {
        let support = reason.filter(|_| self.levels.is_empty()).map_or(0, |id| self.support_of(id));
        let variable = &mut self.variables[lit.variable()];
        (variable.level, variable.reason, variable.support) = (self.levels.len(), reason, support);
        variable.last_value = Some(lit.is_positive());
        self.literals[lit.0].is_true = true;
        self.trail.push(lit);
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&mark) = self.levels.get(level) else { return };
        self.trail.drain(mark.trail..).for_each(|lit| self.literals[lit.0].is_true = false);
        self.propagated = mark.trail;
        self.levels.truncate(level);
        self.theories.pop_to(level);
        self.rewind_agenda(mark);
    }

    fn rewind_agenda(&mut self, mark: Level) {
        self.relevant.drain(mark.relevant..).for_each(|lit| self.literals[lit.0].is_relevant = false);
        self.agenda.truncate(mark.agenda);
        self.done = mark.done;
    }

    /// Draws the consequences of the trail, or finds a valid clause that it makes false.
    fn propagate(&mut self, budget: &Budget) -> Result<(), Falsified> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            self.work += 4;
            self.visit_watchers(!lit)?;
            self.theories.assume(lit).map_err(|conflict| self.refutation(conflict))?;
        }
        self.theories.check(budget).map_err(|conflict| self.refutation(conflict))
    }

    fn refutation(&mut self, mut conflict: Conflict) -> Falsified {
        let lits = std::mem::take(&mut conflict.equal.lits).into_iter().map(|lit| !lit).collect();
        self.explained.push(conflict);
        Falsified { lits, support: 0, source: Antecedent::Theory(self.explained.len() - 1) }
    }

    fn visit_watchers(&mut self, falsified: Lit) -> Result<(), Falsified> {
        let mut place = 0;
        while let Some(&id) = self.literals[falsified.0].watchers.get(place) {
            self.work += 1;
            let (lits, literals) = (&mut self.clauses[id].lits, &mut self.literals);
            if lits[0] == falsified {
                lits.swap(0, 1);
            }
            let other = lits[0];
            if literals[other.0].is_true {
                place += 1;
            } else if let Some(open) = (2..lits.len()).find(|place| !literals[(!lits[*place]).0].is_true) {
                lits.swap(1, open);
                literals[falsified.0].watchers.swap_remove(place);
                literals[lits[1].0].watchers.push(id);
            } else if literals[(!other).0].is_true {
                let (lits, source) = (lits.clone(), Antecedent::Clause(id));
                return Err(Falsified { lits, support: self.clauses[id].support, source });
            } else {
                self.assign(other, Some(id));
                place += 1;
            }
        }
        Ok(())
    }

    /// Resolves a false clause back to its first unique implication point, and backjumps.
    fn learn(&mut self, conflict: Falsified) {
        self.conflicts += 1;
        let level_of = |search: &Search, lit: &Lit| search.variables[lit.variable()].level;
        let level = conflict.lits.iter().map(|lit| level_of(self, lit)).max().unwrap_or(0);
        let Falsified { lits: mut incoming, mut support, source } = conflict;
        let mut antecedents = vec![source];
        let (mut learnt, mut open, mut place) = (Vec::new(), 0, self.trail.len());
        let point = loop {
            self.work += 4 + incoming.len() as u64;
            for lit in incoming.drain(..) {
                let variable = &mut self.variables[lit.variable()];
                support |= variable.support;
                if std::mem::replace(&mut variable.last_conflict, self.conflicts) != self.conflicts {
                    match variable.level {
                        0 => antecedents.push(Antecedent::Unit(lit.variable())),
                        own if own == level => open += 1,
                        _ => learnt.push(lit),
                    }
                }
            }
            let involved = |lit: &Lit| self.variables[lit.variable()].last_conflict == self.conflicts;
            let Some(latest) = self.trail[..place].iter().rposition(involved).filter(|_| open > 0) else {
                self.contradiction = Some((support, antecedents));
                return;
            };
            (place, open) = (latest, open - 1);
            match self.variables[self.trail[place].variable()].reason {
                Some(id) if open > 0 => {
                    incoming.extend_from_slice(&self.clauses[id].lits);
                    support |= self.clauses[id].support;
                    antecedents.push(Antecedent::Clause(id));
                }
                _ => break !self.trail[place],
            }
        };
        learnt.sort_by_key(|lit| std::cmp::Reverse(level_of(self, lit)));
        self.backtrack(learnt.first().map_or(0, |lit| level_of(self, lit)));
        learnt.insert(0, point);
        let id = self.store(learnt, support, Origin::Learnt(antecedents));
        self.learnt.push(id);
        self.recent = self.learnt.len().min(RECENT_CLAUSES);
        self.assign(point, Some(id));
    }

    fn make_relevant(&mut self, lit: Lit) {
        let literal = &mut self.literals[lit.0];
        if !std::mem::replace(&mut literal.is_relevant, true) {
            self.relevant.push(lit);
            self.agenda.extend_from_slice(&literal.duties);
        }
    }

    fn next_decision(&mut self) -> Option<Lit> {
        for age in 1..=self.recent {
            let id = self.learnt[self.learnt.len() - age];
            self.work += 1;
            if !self.clauses[id].lits.iter().any(|lit| self.is_true(*lit)) {
                return self.choose(id);
            }
        }
        self.recent = 0;
        while let Some(&duty) = self.agenda.get(self.done) {
            self.work += 1;
            let lit = match duty {
                Duty::Consider(lit) => lit,
                Duty::Satisfy(id) => {
                    let satisfying = self.clauses[id].lits.iter().filter(|lit| self.is_true(**lit));
                    let cost = |lit: &&Lit| (!self.literals[lit.0].is_relevant, self.variables[lit.variable()].level);
                    let Some(&lit) = satisfying.min_by_key(cost) else { return self.choose(id) };
                    lit
                }
            };
            self.make_relevant(lit);
            self.done += 1;
        }
        None
    }

    /// The literal of an unsatisfied clause that disturbs the theories least; of those, one that held before.
    fn choose(&mut self, id: usize) -> Option<Lit> {
        let lits = &self.clauses[id].lits;
        self.work += 4 * lits.len() as u64;
        lits.iter().copied().filter(|lit| !self.is_true(!*lit)).min_by_key(|lit| {
            let rank = |truth: Option<bool>| truth.map_or(1, |truth| if truth { 0 } else { 2 });
            let held = self.variables[lit.variable()].last_value.map(|value| value == lit.is_positive());
            (rank(self.theories.holds(*lit)), rank(held))
        })
    }
}
