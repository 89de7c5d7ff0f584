//! A precondition opened to its cells, and the values that code can get at in it.

use crate::calculus::Goal;
use crate::entail::rearrange::{Setting, Symbolic, eliminate, simplify};
use crate::logic::{Kind, Op, Sequent, Sort, Term, Var};

/// The predicates that are unfolded in one precondition.
const MOST_UNFOLDINGS: usize = 8;

#[derive(Clone, Debug)]
pub struct Cell {
    pub address: Term,
    pub value: Term,
    pub starts_record: bool,
    /// Whether it lies in an `array`, which stays among the summaries.
    pub is_element: bool,
}

#[derive(Clone, Debug)]
pub struct Known {
    /// Its variables are the values that no program variable holds.
    pub case: Symbolic,
    /// The postcondition, in the same terms.
    pub post: Term,
    /// The program variables that the goal speaks of.
    variables: Vec<Var>,
}

impl Known {
    pub fn new(claim: &Sequent, goal: &Goal, setting: &Setting<'_>) -> Known {
        let mut case = Symbolic::of(&claim.left, setting.scope);
        case.vars.splice(..0, goal.scope().iter().filter(|var| !goal.variables().contains(var)).cloned());
        let is_used =
            |var: &&Var| !goal.frame().contains(var) || claim.mentions(&var.name) || goal.post().mentions(&var.name);
        Known { case, post: claim.right.clone(), variables: goal.variables().iter().filter(is_used).cloned().collect() }
            .opened(setting)
    }

    pub fn assuming(&self, fact: &Term, setting: &Setting<'_>) -> Known {
        let mut known = self.clone();
        known.case.assume(fact);
        known.opened(setting)
    }

    /// Unfolds each predicate whose case is decided, and writes each value as a program variable if one has it.
    fn opened(mut self, setting: &Setting<'_>) -> Known {
        for _ in 0..=MOST_UNFOLDINGS {
            self.case.open_wildcards();
            self.case.heap.push(self.post);
            eliminate(&mut self.case.vars, &mut self.case.facts, &mut self.case.heap);
            self.post = self.case.heap.pop().unwrap_or_else(Term::emp);
            let decided = |place| <[Symbolic; 1]>::try_from(setting.cases(&self.case, place)?).ok();
            match (0..self.case.heap.len()).find_map(decided) {
                Some([only]) => self.case = only,
                None => break,
            }
        }
        self
    }

    pub fn entails(&self, fact: &Term) -> Sequent {
        Sequent::new(self.case.body(), fact.clone())
    }

    /// The cells whose addresses code can work out, each after those that it must read to do so.
    pub fn cells(&self) -> Vec<Cell> {
        let mut records: Vec<&[Term]> = self.case.heap.iter().filter_map(|atom| atom.args_of(&Op::PointsTo)).collect();
        let mut cells: Vec<Cell> = Vec::new();
        while let Some(place) = records.iter().position(|args| self.can_compute(&args[0], &cells, &[])) {
            let args = records.remove(place);
            let cell = |(offset, value): (usize, &Term)| Cell {
                address: args[0].offset(offset),
                value: value.clone(),
                starts_record: offset == 0,
                is_element: false,
            };
            cells.extend(args[1..].iter().enumerate().map(cell));
        }
        let mut indices = Vec::new();
        self.post.visit(&mut |part| {
            if let Some((Op::Index | Op::Update, [_, index, ..])) = part.as_app() {
                indices.push(index.clone());
            }
        });
        let indices = distinct(indices.into_iter());
        for block in self.case.heap.iter().filter_map(|atom| atom.args_of(&Op::Array)) {
            for index in &indices {
                let (address, value) = (element(&block[0], index), Term::binary(Op::Index, &block[1], index));
                if self.can_compute(&address, &cells, &[]) {
                    cells.push(Cell { address, value, starts_record: false, is_element: true });
                }
            }
        }
        cells
    }

    /// The atoms other than [`Known::cells`].
    pub fn summaries(&self) -> Vec<Term> {
        let cells = self.cells();
        let is_reached = |atom: &Term| {
            atom.args_of(&Op::PointsTo).is_some_and(|args| cells.iter().any(|cell| cell.address == args[0].offset(0)))
        };
        self.case.heap.iter().filter(|atom| !is_reached(atom)).cloned().collect()
    }

    /// Whether code can work out `term` from the variables, the contents of `cells`, and the values `extra`.
    pub fn can_compute(&self, term: &Term, cells: &[Cell], extra: &[Var]) -> bool {
        use Op::*;
        match term.kind() {
            Kind::Int(_) | Kind::Bool(_) => true,
            Kind::Var(var) if self.variables.contains(var) || extra.contains(var) => true,
            _ if cells.iter().any(|cell| cell.value == *term) => true,
            Kind::App(
                Add | Sub | Mul | Div | Mod | Neg | Len | Index | Update | Eq | Ne | Lt | Le | Gt | Ge | Not | And | Or,
                args,
            ) => args.iter().all(|arg| self.can_compute(arg, cells, extra)),
            _ => false,
        }
    }

    /// The values of one sort that are at hand: the variables' and the cells'.
    pub fn values(&self, sort: &Sort) -> Vec<Term> {
        let all = self.variables.iter().map(Var::term).chain(self.cells().into_iter().map(|cell| cell.value));
        distinct(all.filter(|value| value.sort() == sort && value.as_int().is_none()))
    }

    /// The parts of the postcondition of one sort that code can work out.
    pub fn mentioned(&self, sort: &Sort) -> Vec<Term> {
        let (cells, mut found) = (self.cells(), Vec::new());
        self.post.visit(&mut |part| {
            found.extend((part.sort() == sort && self.can_compute(part, &cells, &[])).then(|| part.clone()))
        });
        distinct(found.into_iter())
    }

    /// Conditions worth testing, the likeliest first.
    pub fn guards(&self) -> Vec<Term> {
        let (zero, mut numbers) = (Term::int(0), self.values(&Sort::Int));
        let is_root = |value: &&Term| self.summaries().iter().any(|atom| atom.children().next() == Some(*value));
        let empty: Vec<Term> = numbers.iter().filter(is_root).map(|root| root.equals(&zero)).collect();
        numbers.retain(|value| self.post.any(&|part| part == value));
        let pairs = || {
            numbers
                .iter()
                .enumerate()
                .flat_map(|(place, first)| numbers[place + 1..].iter().map(move |second| (first, second)))
        };
        let stated = self.mentioned(&Sort::Bool).into_iter().filter(|fact| fact.size() > 1 || fact.as_var().is_some());
        let ordered =
            pairs().map(|(first, second)| first.at_most(second)).chain(numbers.iter().map(|value| value.less(&zero)));
        let equal =
            pairs().map(|(first, second)| first.equals(second)).chain(numbers.iter().map(|value| value.equals(&zero)));
        distinct(stated.chain(empty).chain(ordered).chain(equal))
    }
}

/// The address of an element of the `array` at `base`.
pub fn element(base: &Term, index: &Term) -> Term {
    simplify(&Term::binary(Op::Add, base, index))
}

/// `A[i := e][j := f]` as A, and the indices and values in order.
pub fn updates(mut sequence: &Term) -> (&Term, Vec<(&Term, &Term)>) {
    let mut found = Vec::new();
    while let Some([inner, index, value]) = sequence.args_of(&Op::Update) {
        found.insert(0, (index, value));
        sequence = inner;
    }
    (sequence, found)
}

pub fn distinct(terms: impl Iterator<Item = Term>) -> Vec<Term> {
    let mut seen = rustc_hash::FxHashSet::default();
    terms.filter(|term| seen.insert(term.clone())).collect()
}
