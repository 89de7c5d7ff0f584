//! Parting the range of a sum or product where the parts can be compared with something else.

use super::Met;
use crate::budget::Exhausted;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::ground::{Node, Rational};
use crate::entail::pure::inference::{Agenda, Generation, Inference};
use crate::entail::pure::rules::segments::borders;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{minus, plus};
use crate::logic::{Op, Poly, Sort, Term};

pub fn check(candidate: &Candidate, agenda: &mut Agenda, all: &[Met]) -> Result<(), Exhausted> {
    for met in all {
        if met.width() <= Rational::ONE {
            let generation = candidate.generation(&[met.node]);
            agenda.offer(generation, ("short", met.node), || Inference::lawful(met.node, Law::short(met.it)));
            continue;
        }
        let mut cutter = Cutter { candidate, agenda, met };
        all.iter()
            .filter(|other| other.node != met.node && other.it.fold.kind == met.it.fold.kind)
            .for_each(|other| cutter.beside(other));
        cutter.at_changes();
        cutter.at_reads()?;
        cutter.at_borders()?;
        cutter.cut(met.node, 6, &(&met.ends[1] - &Rational::ONE), met.it.high.offset(-1));
        cutter.cut(met.node, 7, &(&met.ends[0] + &Rational::ONE), met.it.low.offset(1));
    }
    Ok(())
}

struct Cutter<'a, 'b> {
    candidate: &'a Candidate<'a>,
    agenda: &'b mut Agenda,
    met: &'a Met<'a>,
}

fn are_near(a: &Term, b: &Term) -> bool {
    Poly::difference(a, b).as_constant().is_some()
}

/// The value of a linear term, if the candidate has its atoms.
fn value_of(candidate: &Candidate, term: &Term) -> Option<Rational> {
    let poly = Poly::of(term);
    poly.monomials().try_fold(Rational::from(&poly.constant()), |sum, (atoms, factor)| {
        let [atom] = atoms else { return None };
        Some(&sum + &(&Rational::from(factor) * &candidate.measure(candidate.find(atom)?)))
    })
}

impl Cutter<'_, '_> {
    /// Parts the fold at `middle`, which the node `cause` suggests, if its `value` is inside the range.
    fn cut(&mut self, cause: Node, cost: Generation, value: &Rational, middle: Term) {
        let Met { node, it, ends, .. } = self.met;
        if ends[0] < *value && *value < ends[1] {
            let middle = Poly::of(&middle).to_term();
            let build = || Inference::lawful(*node, Law::parted(*it, &middle));
            self.agenda.offer(self.candidate.generation(&[*node, cause]) + cost, ("cut", node, &middle), build);
        }
    }

    /// Takes the term at `place` out by itself.
    fn isolate(&mut self, cause: Node, cost: Generation, place: Node) {
        let (value, index) = (self.candidate.measure(place), self.candidate.term(place));
        if self.met.contains(&value) {
            let Met { node, it, .. } = self.met;
            self.agenda.offer(self.candidate.generation(&[*node, cause]) + cost, ("isolate", node, place), || {
                let rest = it.over(index, it.high);
                let laws =
                    [Law::parted(*it, index), rest.as_fold().and_then(|rest| Law::parted(rest, &index.offset(1)))];
                Inference::lawful(*node, laws.into_iter().flatten())
            });
        }
    }

    /// At the ends of another fold, or where a part is as wide as that.
    fn beside(&mut self, other: &Met) {
        let (met, ends) = (self.met, [other.it.low, other.it.high]);
        let distance = match () {
            () if met.is_like(other, self.candidate) => 0,
            () if met.it.fold == other.it.fold => 1,
            () if met.nesting() == other.nesting() => 2,
            () => return,
        };
        for (side, own) in [met.it.low, met.it.high].into_iter().enumerate() {
            let is_aligned = met.ends[1 - side] == other.ends[1 - side];
            let cost = match (is_aligned, are_near(own, ends[side])) {
                (true, true) => 0,
                (true, false) => 1,
                (false, _) => 3,
            };
            self.cut(other.node, cost + distance, &other.ends[side], ends[side].clone());
        }
        if are_near(&met.it.width(), &other.it.width()) {
            self.cut(other.node, 4, &(&met.ends[0] + &other.width()), plus(met.it.low, &other.it.width()));
            self.cut(other.node, 4, &(&met.ends[1] - &other.width()), minus(met.it.high, &other.it.width()));
        }
    }

    /// Where a sequence that it reads has been updated or joined.
    fn at_changes(&mut self) {
        let candidate = self.candidate;
        let mut pending: Vec<Node> =
            self.met.values.iter().copied().filter(|it| candidate.term(*it).sort().element().is_some()).collect();
        let mut seen = Vec::new();
        while let Some(sequence) = pending.pop() {
            if seen.contains(&candidate.root(sequence)) {
                continue;
            }
            seen.push(candidate.root(sequence));
            for &shape in candidate.peers(sequence) {
                match (candidate.op(shape), candidate.args(shape)) {
                    (Some(Op::Update), &[base, place, _]) => {
                        self.isolate(shape, 2, place);
                        pending.push(base);
                    }
                    (Some(Op::Append), &[front, _]) => {
                        self.cut(shape, 2, &candidate.measure(front), candidate.term(front).length());
                    }
                    _ => {}
                }
            }
        }
    }

    /// Where a fact about the elements of a sequence that it reads begins or ends.
    fn at_borders(&mut self) -> Result<(), Exhausted> {
        let (candidate, node) = (self.candidate, self.met.node);
        if !self.agenda.allows(candidate.generation(&[node]) + 5) || candidate.generation(&[node]) > 0 {
            return Ok(());
        }
        let read = self.met.values.iter().map(|it| candidate.term(*it)).filter(|it| it.sort().element().is_some());
        for all in read {
            for (_, fact, _) in candidate.universals.iter().filter(|(.., generation)| *generation == 0) {
                candidate.budget.spend(fact.size() as u64)?;
                for end in borders(fact, &[all]) {
                    if let Some(value) = value_of(candidate, &end) {
                        self.cut(node, 5, &value, end);
                    }
                }
            }
        }
        Ok(())
    }

    /// Where the query itself speaks of what may be one of the terms.
    fn at_reads(&mut self) -> Result<(), Exhausted> {
        let (candidate, fold) = (self.candidate, self.met.it.fold);
        if !self.agenda.allows(candidate.generation(&[self.met.node]) + 4) {
            return Ok(());
        }
        let mut heads = Vec::new();
        for part in [&fold.filter, &fold.term] {
            part.visit(&mut |term| {
                heads.extend(
                    term.as_app()
                        .map(|(op, _)| op)
                        .filter(|op| matches!(op, Op::Index | Op::Fun(_)) && !heads.contains(op)),
                )
            });
        }
        for &read in heads.into_iter().flat_map(|op| candidate.applications(op)) {
            candidate.budget.spend(2)?;
            if candidate.generation(&[read]) == 0 {
                let places = candidate.args(read).iter().filter(|arg| *candidate.term(**arg).sort() == Sort::Int);
                places.for_each(|place| self.isolate(read, 4, *place));
            }
        }
        Ok(())
    }
}
