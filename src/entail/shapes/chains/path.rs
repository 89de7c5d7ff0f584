//! Runs put end to end, seen as one row of nodes that are numbered from 0.
//!
//! The address of node `i` and each of its fields are unknown functions of `i`, written as entries of sequences.
//! So another run lies along the path if some arithmetic holds, wherever it starts and ends.

use std::collections::BTreeMap;

use super::super::linear::{minus, sum, tidy};
use super::run::{Column, Range, Run, within};
use crate::logic::{Op, Sort, Supply, Term, Var};

pub struct Path<'h> {
    runs: Vec<&'h Run>,
    /// The number of each run's first node, and then the number of nodes.
    starts: Vec<Term>,
    /// The addresses. One past the last node is where it points, and before the first is where that points back.
    addresses: Term,
    columns: Vec<Term>,
    /// The entries that have been given a name, by sequence and index.
    named: BTreeMap<(Term, Term), Term>,
}

fn entry(sequence: &Term, index: &Term) -> Term {
    Term::binary(Op::Index, sequence, index)
}

fn implies(premises: impl IntoIterator<Item = Term>, conclusion: Term) -> Term {
    Term::or(premises.into_iter().map(|premise| premise.negated()).chain([conclusion]))
}

fn is_inside(inner: Range, outer: Range) -> bool {
    outer[0] <= inner[0] && outer[1].is_none_or(|high| inner[1].is_some_and(|inner| inner <= high))
}

impl<'h> Path<'h> {
    /// The path of one or more runs, of which each starts where the one before it ends.
    pub fn new(runs: Vec<&'h Run>, namer: &Supply) -> Self {
        let starts = (0..=runs.len()).map(|done| sum(runs[..done].iter().map(|run| run.count.clone()))).collect();
        let sequence = || namer.fresh(&Var::new("row", Sort::seq(Sort::Int))).term();
        let (addresses, columns) = (sequence(), runs[0].columns.iter().map(|_| sequence()).collect());
        Path { runs, starts, addresses, columns, named: BTreeMap::new() }
    }

    /// A condition under which the nodes of the path are just those of `strand`, in order.
    pub fn is_made_of(&self, strand: &[&Run]) -> Term {
        let address = |index: &Term| entry(&self.addresses, index);
        let (mut start, mut conditions) = (Term::int(0), Vec::new());
        for run in strand {
            let stop = sum([start.clone(), run.count.clone()]);
            let last = stop.offset(-1);
            conditions.push(Term::int(0).at_most(&run.count));
            conditions.extend([run.head.equals(&address(&start)), run.end.equals(&address(&stop))]);
            if let Some([before, tail]) = &run.back {
                conditions.extend([before.equals(&address(&start.offset(-1))), tail.equals(&address(&last))]);
            }
            for (place, (column, values)) in run.columns.iter().zip(&self.columns).enumerate() {
                conditions
                    .extend([column.first.equals(&entry(values, &start)), column.last.equals(&entry(values, &last))]);
                if last != start && column.rise != [None; 2] {
                    conditions.push(self.rises(place, column.rise, &start, &last));
                }
            }
            start = stop;
        }
        conditions.push(start.equals(&self.starts[self.runs.len()]));
        conditions.extend(strand.iter().any(|run| run.back.is_some()).then(|| self.points_back()));
        Term::and(conditions)
    }

    /// That each node points back to the one before it.
    fn points_back(&self) -> Term {
        let ends: Option<Vec<&[Term; 2]>> = self.runs.iter().map(|run| run.back.as_ref()).collect();
        ends.map_or(Term::bool(false), |ends| Term::and(ends.windows(2).map(|pair| pair[0][1].equals(&pair[1][0]))))
    }

    /// That each rise of a column, from node `first` to node `last`, is within `range`.
    fn rises(&self, column: usize, range: Range, first: &Term, last: &Term) -> Term {
        let (values, mut conditions) = (&self.columns[column], Vec::new());
        for (run, bounds) in self.runs.iter().zip(self.starts.windows(2)) {
            let (start, stop) = (&bounds[0], bounds[1].offset(-1));
            let rise = minus(&entry(values, start), &entry(values, &start.offset(-1)));
            let crosses = [first.less(start), start.at_most(last)];
            conditions.push(implies(crosses, within(&rise, range, &Term::int(1))));
            if !is_inside(run.columns[column].rise, range) {
                let shares_two = [first.less(last), start.less(&stop), first.less(&stop), start.less(last)];
                conditions.push(implies(shares_two, Term::bool(false)));
            }
        }
        Term::and(conditions)
    }

    /// The addresses that the runs name, each with its index and the condition under which it is there.
    fn marks(&self) -> Vec<(Term, Term, &'h Term)> {
        let always = Term::bool(true);
        let ends = self.runs.iter().map(|run| &run.head).chain(self.runs.last().map(|run| &run.end));
        let mut marks: Vec<_> = self.starts.iter().zip(ends).map(|(at, it)| (always.clone(), at.clone(), it)).collect();
        let (linked, backs) = (self.points_back(), self.runs.iter().flat_map(|run| &run.back));
        let ends = backs.clone().take(1).map(|[before, _]| before).chain(backs.map(|[_, last]| last));
        marks.extend(self.starts.iter().zip(ends).map(|(at, it)| (linked.clone(), at.offset(-1), it)));
        marks
    }

    /// `formula`, which is tidy, with a name for each entry of this path. Adds what is known of them to `facts`.
    pub fn name_entries(&mut self, formula: &Term, facts: &mut Vec<Term>, namer: &Supply) -> Term {
        let formula = formula.map_children(|child| self.name_entries(child, facts, namer));
        let Some([sequence, index]) = formula.args_of(&Op::Index) else { return formula };
        let column = self.columns.iter().position(|column| column == sequence);
        if column.is_none() && *sequence != self.addresses {
            return formula;
        }
        let key = (sequence.clone(), index.clone());
        if let Some(name) = self.named.get(&key) {
            return name.clone();
        }
        let is_here = |(condition, at, _): &(Term, Term, _)| at == index && tidy(condition).is_true();
        if let Some((.., address)) = self.marks().into_iter().filter(|_| column.is_none()).find(is_here) {
            return address.clone();
        }
        let name = namer.named("entry", &Sort::Int).term();
        for ((_, other), value) in self.named.iter().filter(|((row, _), _)| row == sequence) {
            facts.push(implies([index.equals(other)], name.equals(value)));
            if let Some(column) = column {
                facts.extend(self.between(column, (index, &name), (other, value)));
                facts.extend(self.between(column, (other, value), (index, &name)));
            }
        }
        facts
            .extend(column.map_or_else(|| self.of_address(index, &name), |column| self.of_value(column, index, &name)));
        self.named.insert(key, name.clone());
        name
    }

    fn of_address(&self, index: &Term, address: &Term) -> Vec<Term> {
        let zero = Term::int(0);
        let owned = implies([zero.at_most(index), index.less(&self.starts[self.runs.len()])], zero.less(address));
        let marked = |(condition, at, mark)| implies([condition, index.equals(&at)], address.equals(mark));
        self.marks().into_iter().map(marked).chain([owned]).collect()
    }

    fn of_value(&self, column: usize, index: &Term, value: &Term) -> Vec<Term> {
        let of_run = |(run, bounds): (&&Run, &[Term])| {
            let (Column { first, last, rise }, start, stop) = (&run.columns[column], &bounds[0], bounds[1].offset(-1));
            let known = [
                implies([index.at_most(start)], value.equals(first)),
                implies([stop.at_most(index)], value.equals(last)),
                within(&minus(value, first), *rise, &minus(index, start)),
                within(&minus(last, value), *rise, &minus(&stop, index)),
            ];
            implies([start.at_most(index), index.at_most(&stop)], Term::and(known))
        };
        self.runs.iter().zip(self.starts.windows(2)).map(of_run).collect()
    }

    /// How two entries of a column, each an index and a value, compare if they lie in this order in one run.
    fn between(&self, column: usize, early: (&Term, &Term), late: (&Term, &Term)) -> Vec<Term> {
        let of_run = |(run, bounds): (&&Run, &[Term])| {
            let inside = [bounds[0].at_most(early.0), early.0.less(late.0), late.0.less(&bounds[1])];
            implies(inside, within(&minus(late.1, early.1), run.columns[column].rise, &minus(late.0, early.0)))
        };
        self.runs.iter().zip(self.starts.windows(2)).map(of_run).collect()
    }
}
