//! The right side and its predicates, as rules that each account for one cell.

use super::super::Problem;
use super::super::base::Base;
use super::super::node::Layout;
use super::super::rules::{Rule, rules};
use super::super::system::{Slot, System};
use super::parse::{Atom, Debt, Fragment, Parse, Point};
use crate::logic::{Supply, Var};

/// How often the calls of a rule without a cell are unfolded in search of one.
const MOST_ROUNDS: usize = 6;
const MOST_RULES: usize = 64;

/// The symbol of the right side itself.
pub const GOAL: usize = 0;

/// A rule, as a parse of one fragment in which every variable is open.
pub struct Production {
    pub parse: Parse,
    /// The cell that it accounts for.
    pub cell: Option<Atom>,
}

/// Which arguments of an atom the cell of one rule has as its address, and which as a field.
pub struct Site {
    pub address: Vec<usize>,
    pub fields: Vec<usize>,
}

#[derive(Default)]
pub struct Symbol {
    pub productions: Vec<Production>,
    /// Where it is the root of a rule with a cell, and where it is a hole of one.
    pub as_root: Vec<Site>,
    pub as_hole: Vec<Site>,
}

pub struct Grammar {
    /// The goal, the predicates, and a points-to for each of `layouts`.
    pub symbols: Vec<Symbol>,
    layouts: Vec<Layout>,
}

/// Rules that together imply the predicate of `written`, and of which each has a cell or no call.
fn progressing(problem: &Problem, mut written: Vec<Rule>, namer: &Supply) -> Option<Vec<Rule>> {
    let is_idle = |rule: &mut Rule| rule.cells.is_empty() && !rule.calls.is_empty();
    for _ in 0..MOST_ROUNDS {
        for mut rule in written.extract_if(.., is_idle).collect::<Vec<_>>() {
            let body = problem.theory.unfold(&rule.calls.remove(0))?;
            for mut case in rules(&body, namer, problem.budget)? {
                case.absorb(&rule);
                written.push(case);
            }
        }
        if written.len() > MOST_RULES {
            return None;
        }
    }
    written.retain_mut(|rule| !is_idle(rule));
    Some(written)
}

impl Site {
    fn of(atom: &Atom, cell: &Atom) -> Site {
        let places = |points: &[Point]| (0..atom.args.len()).filter(|&at| points.contains(&atom.args[at])).collect();
        Site { address: places(&cell.args[..1]), fields: places(&cell.args[1..]) }
    }
}

impl Grammar {
    /// The grammar of the right side, whose free variables are `params`, if it says nothing of data.
    pub fn of(problem: &Problem, params: &[Var]) -> Option<Grammar> {
        let right = &problem.sequent.right;
        let system = System::new(problem, params, right, |written, namer| progressing(problem, written, namer))?;
        if system.has_data() || system.clauses().any(|clause| clause.vague) {
            return None;
        }
        let mut layouts: Vec<Layout> = Vec::new();
        for (layout, _) in system.clauses().flat_map(|clause| &clause.nodes) {
            layouts.extend((!layouts.contains(layout)).then(|| layout.clone()));
        }
        let symbols = (0..system.definitions.len() + layouts.len()).map(|_| Symbol::default()).collect();
        let mut grammar = Grammar { symbols, layouts };
        for (symbol, definition) in system.definitions.iter().enumerate() {
            for (clause, base) in definition.clauses.iter().filter_map(|clause| Some((clause, Base::of(clause)?))) {
                let point = |slot: Slot| if base.class[slot] == 0 { Point::NIL } else { Point::Open(base.class[slot]) };
                let atom = |symbol, slots: &[Slot]| Atom { symbol, args: slots.iter().copied().map(point).collect() };
                let root = atom(symbol, &Vec::from_iter(1..=definition.arity));
                let cells = clause.nodes.iter().map(|(layout, slots)| Some(atom(grammar.points_to(layout)?, slots)));
                let mut holes: Vec<Atom> = cells.collect::<Option<_>>()?;
                let own = (0..holes.len()).min_by_key(|&place| !root.args.contains(&holes[place].args[0]));
                let cell = own.filter(|_| symbol != GOAL).map(|place| holes.remove(place));
                holes.extend(clause.calls.iter().map(|(callee, args)| atom(*callee, args)));
                let debts = clause.distinct.iter().map(|&(a, b)| Debt::Distinct(point(a), point(b))).collect();
                grammar.add(Fragment { root, parked: false, holes }, debts, cell);
            }
        }
        for (place, layout) in grammar.layouts.clone().iter().enumerate() {
            let root =
                Atom { symbol: system.definitions.len() + place, args: (0..=layout.width).map(Point::Open).collect() };
            grammar.add(Fragment { root: root.clone(), parked: false, holes: vec![] }, vec![], Some(root));
        }
        Some(grammar)
    }

    fn add(&mut self, fragment: Fragment, debts: Vec<Debt>, cell: Option<Atom>) {
        let symbol = fragment.root.symbol;
        if let Some(cell) = &cell {
            self.symbols[symbol].as_root.push(Site::of(&fragment.root, cell));
            fragment.holes.iter().for_each(|hole| self.symbols[hole.symbol].as_hole.push(Site::of(hole, cell)));
        }
        self.symbols[symbol].productions.push(Production { parse: Parse { fragments: vec![fragment], debts }, cell });
    }

    /// The symbol of the points-to with this layout, if the right side has one.
    pub fn points_to(&self, layout: &Layout) -> Option<usize> {
        let place = self.layouts.iter().position(|known| known == layout)?;
        Some(self.symbols.len() - self.layouts.len() + place)
    }

    /// For each case of the right side, its atoms and what its parameters are.
    pub fn goals(&self) -> impl Iterator<Item = &Fragment> {
        self.symbols[GOAL].productions.iter().map(|production| &production.parse.fragments[0])
    }
}
