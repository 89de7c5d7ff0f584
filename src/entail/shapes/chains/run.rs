//! Runs of linked nodes, and heaps that are made of them.

use super::super::linear::{eliminate, minus, tidy, times};
use super::super::node::Layout;
use super::super::rules::Rule;
use crate::budget::Budget;
use crate::logic::{Subst, Supply, Term, Var};

/// The fields that link a node to its neighbours.
pub struct Links<'a> {
    pub layout: &'a Layout,
    pub next: usize,
    pub previous: Option<usize>,
}

/// The least and the greatest value of something, where there is one.
pub type Range = [Option<i64>; 2];

/// That `gap` is the sum of `count` numbers within `range`.
pub fn within(gap: &Term, range: Range, count: &Term) -> Term {
    let low = range[0].map(|low| times(low, count).at_most(gap));
    Term::and(low.into_iter().chain(range[1].map(|high| gap.at_most(&times(high, count)))))
}

/// What the nodes of a run hold in one field that is not a link. Nothing is said of an empty run.
#[derive(Clone)]
pub struct Column {
    pub first: Term,
    pub last: Term,
    /// The value in a node, less that in the node before it.
    pub rise: Range,
}

/// `count` separate nodes, each of which points to the one after it.
#[derive(Clone)]
pub struct Run {
    pub count: Term,
    /// The address of the first node, and where the last one points. In an empty run they are equal.
    pub head: Term,
    pub end: Term,
    /// If each node points back too: where the first one does, and the address of the last. In an empty run they are
    /// equal.
    pub back: Option<[Term; 2]>,
    pub columns: Vec<Column>,
}

impl Links<'_> {
    /// The run of one node.
    pub fn node(&self, address: &Term, values: &[Term]) -> Option<Run> {
        let (_, fields) = Layout::of(values).filter(|(layout, _)| layout == self.layout)?;
        let data = fields.iter().enumerate().filter(|(place, _)| *place != self.next && Some(*place) != self.previous);
        Some(Run {
            count: Term::int(1),
            head: address.clone(),
            end: fields[self.next].clone(),
            back: self.previous.map(|previous| [fields[previous].clone(), address.clone()]),
            columns: data.map(|(_, it)| Column { first: it.clone(), last: it.clone(), rise: [Some(0); 2] }).collect(),
        })
    }
}

impl Run {
    fn substituted(&self, subst: &Subst) -> Run {
        let of = |term: &Term| tidy(&subst.apply(term));
        let column = |it: &Column| Column { first: of(&it.first), last: of(&it.last), rise: it.rise };
        Run {
            count: of(&self.count),
            head: of(&self.head),
            end: of(&self.end),
            back: self.back.as_ref().map(|back| back.each_ref().map(of)),
            columns: self.columns.iter().map(column).collect(),
        }
    }

    fn terms(&self) -> impl Iterator<Item = &Term> {
        let values = self.columns.iter().flat_map(|column| [&column.first, &column.last]);
        [&self.count, &self.head, &self.end].into_iter().chain(self.back.iter().flatten()).chain(values)
    }

    pub fn is_empty(&self) -> Term {
        self.count.at_most(&Term::int(0))
    }

    /// That the ends are those of an empty run.
    pub fn ends_meet(&self) -> Term {
        let back = self.back.iter().map(|[before, last]| before.equals(last));
        Term::and(back.chain([self.head.equals(&self.end)]))
    }

    /// The addresses that the run owns unless it is empty.
    fn owned(&self) -> Vec<&Term> {
        let last = self.back.iter().map(|[_, last]| last).filter(|last| **last != self.head);
        last.chain([&self.head]).collect()
    }

    /// What follows from the run alone.
    fn facts(&self) -> Term {
        let (zero, steps) = (Term::int(0), self.count.offset(-1));
        let mut present: Vec<Term> = self.owned().iter().map(|address| zero.less(address)).collect();
        let mut single = Vec::new();
        for Column { first, last, rise } in &self.columns {
            present.push(within(&minus(last, first), *rise, &steps));
            single.push(first.equals(last));
        }
        single.extend(self.back.iter().map(|[_, last]| last.equals(&self.head)));
        present.push(Term::or([zero.less(&steps), Term::and(single)]));
        Term::and([
            zero.at_most(&self.count),
            Term::or([self.is_empty().negated(), self.ends_meet()]),
            Term::or([self.is_empty(), Term::and(present)]),
        ])
    }
}

/// `exists vars. facts && runs`, where the runs are joined by `**`.
#[derive(Clone)]
pub struct Heap {
    pub vars: Vec<Var>,
    pub facts: Term,
    pub runs: Vec<Run>,
    /// Whether it ends in `** true`.
    pub loose: bool,
    /// The cells in a node.
    pub stride: usize,
}

impl Heap {
    /// A rule without its calls.
    pub fn of(rule: &Rule, links: &Links) -> Option<Heap> {
        let runs = rule.cells.iter().map(|(address, values)| links.node(address, values)).collect::<Option<_>>()?;
        Some(Heap {
            vars: rule.vars.clone(),
            facts: Term::and(rule.facts.iter().cloned()),
            runs,
            loose: rule.loose,
            stride: links.layout.stride(),
        })
    }

    /// This heap under a substitution that neither replaces nor brings in one of its `vars`.
    pub fn substituted(&self, subst: &Subst) -> Heap {
        let runs = self.runs.iter().map(|run| run.substituted(subst)).collect();
        Heap { vars: self.vars.clone(), facts: subst.apply(&self.facts), runs, ..*self }
    }

    /// This heap with `args` for `params`, and with new `vars`.
    pub fn instance(&self, params: &[Var], args: &[Term], namer: &Supply) -> Heap {
        let vars: Vec<Var> = self.vars.iter().map(|var| namer.fresh(var)).collect();
        let values: Vec<Term> = vars.iter().map(Var::term).chain(args.iter().cloned()).collect();
        Heap { vars, ..self.substituted(&Subst::of(&[&self.vars, params].concat(), &values)) }
    }

    /// Joins `other` to this heap with `**`.
    pub fn absorb(&mut self, other: Heap) {
        self.vars.extend(other.vars);
        self.facts = Term::and([self.facts.clone(), other.facts]);
        self.runs.extend(other.runs);
        self.loose |= other.loose;
    }

    /// The same heap without those of its `vars` that an equation defines, and their values.
    pub fn solved(&self, budget: &Budget) -> Option<(Heap, Subst)> {
        let mut vars = self.vars.clone();
        let (facts, values) = eliminate(&self.facts, &mut vars, budget)?;
        budget.spend(self.runs.iter().map(|run| 30 + 10 * run.columns.len() as u64).sum()).ok()?;
        let runs = self.runs.iter().map(|run| run.substituted(&values)).collect();
        Some((Heap { vars, facts, runs, ..*self }, values))
    }

    /// The same heap, in which a node that may point back anywhere is not asked to point back.
    pub fn relaxed(mut self) -> Heap {
        for place in 0..self.runs.len() {
            let run = &self.runs[place];
            let Some([before, last]) = run.back.as_ref().filter(|_| run.count == Term::int(1)) else { continue };
            let Some(var) = before.as_var().filter(|var| *last == run.head && self.vars.contains(var)) else {
                continue;
            };
            let terms = self.runs.iter().flat_map(Run::terms).chain([&self.facts]);
            if terms.filter(|term| term.mentions(&var.name)).count() == 1 {
                self.runs[place].back = None;
            }
        }
        self
    }

    /// The pure facts, with what each run adds to them.
    pub fn known(&self) -> Vec<Term> {
        self.runs.iter().map(Run::facts).chain([self.facts.clone()]).collect()
    }

    /// That the nodes at the ends of the runs do not overlap.
    pub fn apart(&self) -> Vec<Term> {
        let differ = |x: &Term, y: &Term| match self.stride {
            1 => x.differs(y),
            stride => Term::or([x.offset(stride).at_most(y), y.offset(stride).at_most(x)]),
        };
        let mut facts = Vec::new();
        for (place, a) in self.runs.iter().enumerate() {
            facts.extend(
                a.back.iter().map(|[_, last]| Term::or([a.count.at_most(&Term::int(1)), differ(last, &a.head)])),
            );
            for b in &self.runs[..place] {
                let all = a.owned().into_iter().flat_map(|x| b.owned().into_iter().map(move |y| differ(x, y)));
                facts.push(Term::or([a.is_empty(), b.is_empty(), Term::and(all)]));
            }
        }
        facts
    }
}
