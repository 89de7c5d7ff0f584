//! The ways to lay a postcondition's heap over a precondition's, where cells may be written, freed and allocated.

use super::known::{Cell, Known, element, updates};
use crate::entail::rearrange::{Setting, Symbolic, eliminate, simplify};
use crate::logic::{Op, Poly, Sort, Term, Var};

/// The predicates of the postcondition that are unfolded, beyond one for each that it has.
const SPARE_FOLDS: usize = 2;
const MOST_LAYOUTS: usize = 200;
const STEPS_PER_CHOICE: u64 = 300;

/// Where a value ends up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    Variable(Var),
    /// One of [`Known::cells`].
    Cell(usize),
    /// The next field of the new record whose address this variable stands for.
    New(Var),
}

#[derive(Clone, Debug)]
pub struct Layout {
    /// What is still to be laid out, and to be true. Its variables are the unknowns.
    pub wanted: Symbolic,
    pub places: Vec<Place>,
    /// The final value at each of `places`.
    pub values: Vec<Term>,
    /// The cells that have no place, and so are freed.
    pub freed: Vec<usize>,
    /// The precondition's other atoms that are not used yet.
    spare: Vec<Term>,
    /// Whether the postcondition holds of any larger heap.
    is_open: bool,
    folds: usize,
}

struct Overlay<'a> {
    setting: &'a Setting<'a>,
    cells: Vec<Cell>,
    most_folds: usize,
    found: Vec<Layout>,
}

/// The layouts, with those that allocate, free and unfold the least first.
pub fn layouts(known: &Known, results: &[(Var, Var)], setting: &Setting<'_>) -> Vec<Layout> {
    let mut wanted = Symbolic::of(&known.post, &[setting.scope, &known.case.vars].concat());
    wanted.vars.splice(..0, results.iter().map(|(_, result)| result.clone()));
    let (places, values) = results.iter().map(|(var, result)| (Place::Variable(var.clone()), result.term())).unzip();
    let cells = known.cells();
    let most_folds = wanted.heap.len() + SPARE_FOLDS + cells.iter().filter(|cell| cell.starts_record).count();
    let start = Layout {
        wanted,
        places,
        values,
        freed: (0..cells.len()).filter(|cell| !cells[*cell].is_element).collect(),
        spare: known.summaries(),
        is_open: false,
        folds: 0,
    };
    // If only a lemma relates the two heaps, as when a pointer moves along a list, the checker may still see it.
    let mut untouched = Layout { freed: vec![], ..start.clone() };
    untouched.wanted.facts.push(Term::sep(std::mem::take(&mut untouched.wanted.heap)));
    let mut overlay = Overlay { setting, cells, most_folds: 0, found: vec![] };
    while overlay.most_folds <= most_folds {
        overlay.go_on(start.clone());
        overlay.most_folds += 1;
    }
    overlay.found.sort_by_key(|layout| 3 * layout.new_records().len() + layout.freed.len().min(2) + layout.folds);
    overlay.found.extend(Some(untouched).filter(|_| !results.is_empty() && !known.summaries().is_empty()));
    overlay.found
}

impl Layout {
    /// The variables that stand for the addresses of new records.
    pub fn new_records(&self) -> Vec<Var> {
        let mut records: Vec<Var> = self
            .places
            .iter()
            .filter_map(|place| if let Place::New(var) = place { Some(var.clone()) } else { None })
            .collect();
        records.dedup();
        records
    }

    fn requiring(mut self, facts: impl Iterator<Item = Term>) -> Layout {
        facts.for_each(|fact| self.wanted.assume(&fact));
        self
    }

    /// Puts in the unknowns that the facts determine, unless a fact is plainly false.
    pub fn solved(mut self) -> Option<Layout> {
        self.wanted.open_wildcards();
        let facts = Term::and(self.wanted.facts.iter().map(simplify));
        self.wanted.facts = facts.conjuncts().into_iter().cloned().collect();
        let atoms = self.wanted.heap.len();
        self.wanted.heap.append(&mut self.values);
        eliminate(&mut self.wanted.vars, &mut self.wanted.facts, &mut self.wanted.heap);
        self.values = self.wanted.heap.split_off(atoms);
        self.wanted.facts.iter().all(|fact| !fact.is_false()).then_some(self)
    }
}

impl Overlay<'_> {
    fn go_on(&mut self, layout: Layout) {
        let has_room = self.found.len() < MOST_LAYOUTS && self.setting.budget.spend(STEPS_PER_CHOICE).is_ok();
        let Some(mut layout) = layout.solved().filter(|_| has_room) else { return };
        let is_unknown = |term: &Term| term.mentions_any(&layout.wanted.vars);
        let rank =
            |atom: &Term| (atom.children().next().is_some_and(is_unknown), atom.args_of(&Op::PointsTo).is_none());
        let Some(place) = (0..layout.wanted.heap.len()).min_by_key(|place| rank(&layout.wanted.heap[*place])) else {
            if layout.is_open {
                layout.freed.clear();
            }
            // Layouts with fewer folds were found in an earlier round.
            if layout.folds == self.most_folds && (layout.is_open || layout.spare.is_empty()) {
                self.found.push(layout);
            }
            return;
        };
        let mut rest = layout.clone();
        let atom = rest.wanted.heap.remove(place);
        if atom.is_true() {
            return self.go_on(Layout { is_open: true, ..rest });
        }
        if let Some([address, values @ ..]) = atom.args_of(&Op::PointsTo) {
            return self.record(rest, address, values);
        }
        for (number, other) in rest.spare.iter().enumerate() {
            let mut matched = rest.clone();
            matched.spare.remove(number);
            match (atom.as_app(), other.as_app()) {
                _ if atom.alpha_eq(other) => self.go_on(matched),
                _ if let Some(written) = self.elements(matched.clone(), &atom, other) => self.go_on(written),
                (Some((op @ (Op::Pred { .. } | Op::Array), args)), Some((other, others))) if op == other => {
                    self.go_on(matched.requiring(args.iter().zip(others).map(|(ours, theirs)| ours.equals(theirs))));
                }
                _ => {}
            }
        }
        let cases = match self.setting.theory.unfold(&atom) {
            Some(body) if layout.folds < self.most_folds => {
                layout.folds += 1;
                vec![layout.wanted.clone().replaced(place, &body)]
            }
            _ => layout.wanted.split(place).unwrap_or_default(),
        };
        cases.into_iter().for_each(|wanted| self.go_on(Layout { wanted, ..layout.clone() }));
    }

    /// Lays `array(p, A[i := e]…)` over `array(p, A)`, by writing elements.
    fn elements(&self, mut layout: Layout, wanted: &Term, held: &Term) -> Option<Layout> {
        let (wanted, held) = (wanted.args_of(&Op::Array)?, held.args_of(&Op::Array)?);
        let (_, changes) = Some(updates(&wanted[1])).filter(|(base, _)| wanted[0] == held[0] && **base == held[1])?;
        for (index, value) in changes {
            let address = element(&held[0], index);
            layout.places.push(Place::Cell(self.cells.iter().position(|cell| cell.address == address)?));
            layout.values.push(value.clone());
        }
        Some(layout)
    }

    /// Lays `address |-> values` over cells that exist, or over new ones.
    fn record(&mut self, layout: Layout, address: &Term, values: &[Term]) {
        let at = |address: &Term| {
            layout
                .freed
                .iter()
                .copied()
                .find(|cell| Poly::difference(&self.cells[*cell].address, address).as_constant() == Some(0.into()))
        };
        let over = |base: &Term| {
            let cells: Vec<usize> = (0..values.len()).map(|offset| at(&base.offset(offset))).collect::<Option<_>>()?;
            let mut laid = layout.clone().requiring([address.equals(base)].into_iter());
            laid.freed.retain(|cell| !cells.contains(cell));
            laid.places.extend(cells.into_iter().map(Place::Cell));
            laid.values.extend_from_slice(values);
            Some(laid)
        };
        let starts = self.cells.iter().filter(|cell| cell.starts_record);
        let mut options: Vec<Layout> =
            over(address).map_or_else(|| starts.filter_map(|cell| over(&cell.address)).collect(), |only| vec![only]);
        if address.as_var().is_some_and(|var| layout.wanted.vars.contains(var)) {
            let mut laid = layout.clone();
            let new = Var::new(format!("new {}", laid.places.len()), Sort::Int);
            laid.places.extend(values.iter().map(|_| Place::New(new.clone())));
            laid.values.extend_from_slice(values);
            options.push(laid.requiring([address.equals(&new.term())].into_iter()));
        }
        options.into_iter().for_each(|option| self.go_on(option));
    }
}
