//! Entailments without predicates or quantifiers, but with any nesting of `**`, `-*` and negation.
//!
//! Such a formula tells heaps apart only by the cells at the addresses that it names and by the number of other
//! cells, up to a bound (Calcagno, Yang and O'Hearn). So its truth on a heap of finitely many symbolic cells is a
//! circuit. An *exact* formula spells out its own cells, which saves trying every split and every extension.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Lit, NIL, Node, Realised};
use super::ground::{Ground, generic, subsumes};
use super::witness::Witness;
use super::{Outcome, Problem};
use crate::entail::Proof;
use crate::logic::{Kind, Op, Sort, Supply, Term, Var};

/// Cells in a heap whose every split is tried.
const MOST_SPLIT: usize = 20;
/// Answers remembered, and heaps listed for one formula.
const MOST_KEPT: usize = 200_000;

/// A cell that may be there. An absent address or value differs from all that the entailment names.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Cell {
    present: Lit,
    address: Option<Node>,
    value: Option<Term>,
}

/// Cells of which those present have different addresses.
type Heap = Vec<Cell>;

/// A heap, under a condition. Its cells are yet to be told apart.
type Case = (Lit, Heap);

pub fn settle(problem: &Problem) -> Option<Outcome> {
    let Problem { theory, sequent, budget } = problem;
    if !is_ground(&sequent.left) || !is_ground(&sequent.right) {
        return None;
    }
    let size = (sequent.left.size() + sequent.right.size()) as u64;
    budget.spend(4 * size).ok()?;
    let namer = problem.budget.names();
    let Ground { left, right, definitions } = Ground::of(theory, sequent, namer);
    let valid = |step| Some(Outcome::Valid(Proof::new(step, vec![], vec![])));
    if subsumes(&left, &right, &budget.slice(20 * size)) {
        return valid("each part of the right side is the same as one on the left, or weaker");
    }
    let failure = Term::and([left, right.negated()]);
    let mut encoder = Encoder::new(problem, &failure)?;
    let cases = encoder.heaps_of(&failure, problem, namer)?;
    let mut circuit = encoder.circuit;
    circuit.require(cases.iter().map(|(condition, _)| *condition));
    while circuit.solve()? {
        let Realised::Store(store) = circuit.realise(1)? else { continue };
        let (_, cells) = cases.iter().find(|(condition, _)| circuit.holds(*condition))?;
        let mut witness = Witness { store, heap: vec![] };
        let named: Vec<Term> = encoder.addresses.iter().map(|&node| circuit.term(node).clone()).collect();
        let mut unnamed = witness.beyond(&named, problem)?;
        for Cell { address, value, .. } in cells.iter().filter(|cell| circuit.holds(cell.present)) {
            let address = address.map_or_else(
                || {
                    unnamed = unnamed.offset(1);
                    unnamed.clone()
                },
                |node| circuit.term(node).clone(),
            );
            witness.heap.push((address, value.clone()?));
        }
        witness.store.extend(definitions);
        return witness.confirm(problem);
    }
    valid("no heap over the addresses named makes the left side true and the right side false")
}

fn is_ground(term: &Term) -> bool {
    match term.kind() {
        _ if term.is_pure() => true,
        Kind::App(Op::Emp | Op::PointsTo, _) => true,
        Kind::App(Op::Sep | Op::Wand | Op::And | Op::Or | Op::Not | Op::Implies | Op::Iff | Op::Ite, args) => {
            args.iter().all(is_ground)
        }
        _ => false,
    }
}

fn is_exact(term: &Term) -> bool {
    match term.as_app() {
        Some((Op::Emp | Op::PointsTo, _)) => true,
        Some((Op::Sep | Op::Or, args)) => args.iter().all(is_exact),
        Some((Op::And, args)) => args.iter().any(is_exact),
        _ => term.is_false(),
    }
}

/// The number of unnamed cells from which on `term` cannot count them.
fn reach(term: &Term) -> usize {
    match term.as_app() {
        _ if term.is_pure() => 0,
        Some((Op::Emp | Op::PointsTo, _)) => 1,
        Some((Op::Sep, args)) => args.iter().map(reach).sum(),
        _ => term.children().map(reach).max().unwrap_or(0),
    }
}

/// The address and value of each cell of a points-to.
fn cells_of(args: &[Term]) -> impl Iterator<Item = (Term, &Term)> {
    args[1..].iter().enumerate().map(|(place, value)| (args[0].offset(place), value))
}

struct Encoder<'a> {
    circuit: Circuit<'a>,
    /// The addresses and values of every points-to.
    addresses: Vec<Node>,
    values: Vec<Term>,
    known: FxHashMap<(Term, Heap), Lit>,
}

impl<'a> Encoder<'a> {
    fn new(problem: &'a Problem, formula: &Term) -> Option<Self> {
        let mut circuit = Circuit::new(problem.theory, problem.budget);
        for fact in formula.conjuncts().into_iter().filter(|conjunct| conjunct.is_pure()) {
            let fact = circuit.formula(fact);
            circuit.require([fact]);
        }
        let (mut addresses, mut values) = (Vec::new(), Vec::new());
        formula.visit(&mut |term| {
            for (address, value) in term.args_of(&Op::PointsTo).into_iter().flat_map(cells_of) {
                addresses.push(circuit.node(&address));
                values.push(value.clone());
            }
        });
        addresses.sort();
        addresses.dedup();
        values.sort();
        values.dedup();
        let one_sort = values.windows(2).all(|pair| pair[0].sort() == pair[1].sort());
        one_sort.then(|| Encoder { circuit, addresses, values, known: FxHashMap::default() })
    }

    /// Heaps that stand for all that satisfy `formula`, each with the condition under which it does.
    fn heaps_of(&mut self, formula: &Term, problem: &Problem, namer: &Supply) -> Option<Vec<Case>> {
        let cases = if is_exact(formula) {
            self.exact_heaps(formula)?
        } else {
            let contents = Var::new("contents", self.values.first().map_or(Sort::Int, |value| value.sort().clone()));
            let addresses = self.addresses.iter().copied().map(Some).chain((0..reach(formula)).map(|_| None));
            let cell = |address| {
                let value = Some(generic(problem.theory, &namer.fresh(&contents), namer));
                Cell { present: self.circuit.unknown(), address, value }
            };
            let heap: Heap = addresses.map(cell).collect();
            vec![(self.holds(formula, &heap)?, heap)]
        };
        let checked = cases.into_iter().map(|(condition, cells)| {
            let (fits, heap) = self.extend(&[], &cells)?;
            Some((self.circuit.and([condition, fits]), heap))
        });
        checked.collect()
    }

    /// The heaps that satisfy an exact formula.
    fn exact_heaps(&mut self, formula: &Term) -> Option<Vec<Case>> {
        let truth = self.circuit.truth;
        let mut cases = match formula.as_app() {
            Some((Op::PointsTo, args)) => {
                let cell = |(address, value): (Term, &Term)| Cell {
                    present: truth,
                    address: Some(self.circuit.node(&address)),
                    value: Some(value.clone()),
                };
                vec![(truth, cells_of(args).map(cell).collect())]
            }
            Some((Op::Or, args)) => args.iter().map(|arg| self.exact_heaps(arg)).collect::<Option<Vec<_>>>()?.concat(),
            Some((Op::Sep | Op::Emp, args)) => args.iter().try_fold(vec![(truth, vec![])], |cases, arg| {
                let others = self.exact_heaps(arg)?;
                self.product(&cases, &others)
            })?,
            Some((Op::And, args)) => {
                let chosen = args.iter().position(is_exact)?;
                let rest = Term::and([&args[..chosen], &args[chosen + 1..]].concat());
                let mut cases = self.exact_heaps(&args[chosen])?;
                for (condition, heap) in &mut cases {
                    let also = self.holds(&rest, heap)?;
                    *condition = self.circuit.and([*condition, also]);
                }
                cases
            }
            _ => vec![],
        };
        cases.retain(|(condition, _)| !self.circuit.is_forced(!*condition));
        Some(cases)
    }

    fn product(&mut self, cases: &[Case], others: &[Case]) -> Option<Vec<Case>> {
        let (mut joined, mut cells) = (Vec::new(), 0);
        for ((a, left), (b, right)) in cases.iter().flat_map(|case| others.iter().map(move |other| (case, other))) {
            cells += 1 + left.len() + right.len();
            self.circuit.spend(2 + left.len() + right.len()).filter(|()| cells < 10 * MOST_KEPT)?;
            joined.push((self.circuit.and([*a, *b]), [&left[..], right].concat()));
        }
        Some(joined)
    }

    /// Heaps that stand for all that satisfy `formula`, for formulas that count up to `unnamed` other cells.
    fn extensions(&mut self, formula: &Term, unnamed: usize) -> Option<Vec<Case>> {
        if is_exact(formula) {
            return self.exact_heaps(formula);
        }
        let present = self.circuit.truth;
        let mut cases: Vec<Case> =
            (0..=unnamed).map(|count| (present, vec![Cell { present, address: None, value: None }; count])).collect();
        for address in self.addresses.clone() {
            let values = self.values.iter().cloned().map(Some).chain([None]);
            let choices = values.map(|value| vec![Cell { present, address: Some(address), value }]).chain([vec![]]);
            cases = self.product(&cases, &choices.map(|cells| (present, cells)).collect::<Vec<_>>())?;
        }
        cases.into_iter().map(|(_, heap)| Some((self.holds(formula, &heap)?, heap))).collect()
    }

    /// The condition under which `cells` can be added to `heap`, and the result.
    fn extend(&mut self, heap: &[Cell], cells: &[Cell]) -> Option<Case> {
        let (circuit, mut heap, mut conditions) = (&mut self.circuit, heap.to_vec(), Vec::new());
        for cell in cells {
            circuit.spend(heap.len())?;
            if let Some(address) = cell.address {
                let term = circuit.term(address).clone();
                let mut clashes = vec![circuit.equal(address, NIL), !circuit.ordered(&Term::int(0), &term)];
                for other in &heap {
                    let same = other.address.map_or(!circuit.truth, |other| circuit.equal(address, other));
                    clashes.push(circuit.and([other.present, same]));
                }
                let clash = circuit.or(clashes);
                conditions.push(!circuit.and([cell.present, clash]));
            }
            heap.push(cell.clone());
        }
        Some((circuit.and(conditions), heap))
    }

    /// The condition under which `heap` has all of `cells`, and what is left of it.
    fn subtract(&mut self, heap: &[Cell], cells: &[Cell]) -> Option<Case> {
        let (circuit, mut heap, mut conditions) = (&mut self.circuit, heap.to_vec(), Vec::new());
        for wanted in cells {
            circuit.spend(1 + heap.len())?;
            let (address, value) = (wanted.address?, wanted.value.as_ref()?);
            let sure = heap.iter().position(|cell| cell.address == Some(address) && circuit.is_forced(cell.present));
            let mut found = Vec::new();
            for cell in sure.map_or(0..heap.len(), |place| place..place + 1) {
                let cell = &mut heap[cell];
                let there = cell.address.map_or(!circuit.truth, |other| circuit.equal(address, other));
                let same = cell.value.as_ref().map_or(!circuit.truth, |held| circuit.same(held, value));
                found.push(circuit.and([cell.present, there, same]));
                cell.present = circuit.and([cell.present, !there]);
            }
            conditions.push(circuit.or(found));
            heap.retain(|cell| !circuit.is_forced(!cell.present));
        }
        Some((circuit.and(conditions), heap))
    }

    fn holds(&mut self, formula: &Term, heap: &[Cell]) -> Option<Lit> {
        self.circuit.spend(3 + heap.len() / 2)?;
        if formula.is_pure() {
            return Some(self.circuit.formula(formula));
        }
        let key = (formula.clone(), heap.to_vec());
        if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        let literal = match formula.as_app()? {
            (Op::Emp, _) => self.circuit.and(heap.iter().map(|cell| !cell.present)),
            (Op::PointsTo, _) => self.star(formula, &Term::emp(), heap)?,
            (Op::Sep, parts) => {
                let cost = |&place: &usize| (!is_exact(&parts[place]), parts[place].size());
                self.circuit.spend(parts.len())?;
                let first = (0..parts.len()).min_by_key(cost)?;
                self.star(&parts[first], &Term::sep([&parts[..first], &parts[first + 1..]].concat()), heap)?
            }
            (Op::Wand, [extension, result]) => {
                let cases = self.extensions(extension, reach(formula))?;
                !self.any(cases, |this, (condition, cells)| {
                    let (fits, larger) = this.extend(heap, &cells)?;
                    this.both([condition, fits], |this| Some(!this.holds(result, &larger)?))
                })?
            }
            (Op::Or, args) => self.any(args, |this, arg| this.holds(arg, heap))?,
            (Op::And, args) => !self.any(args, |this, arg| Some(!this.holds(arg, heap)?))?,
            (op, args) => {
                let inputs = args.iter().map(|arg| self.holds(arg, heap)).collect::<Option<Vec<_>>>()?;
                self.circuit.connect(op, &inputs)?
            }
        };
        if self.known.len() < MOST_KEPT && heap.len() <= MOST_SPLIT {
            self.known.insert(key, literal);
        }
        Some(literal)
    }

    /// The truth of `first ** rest`.
    fn star(&mut self, first: &Term, rest: &Term, heap: &[Cell]) -> Option<Lit> {
        if is_exact(first) {
            let cases = self.exact_heaps(first)?;
            return self.any(cases, |this, (condition, cells)| {
                let (found, left) = this.subtract(heap, &cells)?;
                this.both([condition, found], |this| this.holds(rest, &left))
            });
        }
        let splits = (heap.len() <= MOST_SPLIT).then(|| 0..1u32 << heap.len())?;
        self.any(splits, |this, split| {
            let side = |bit| -> Heap {
                heap.iter().enumerate().filter(|(place, _)| split >> place & 1 == bit).map(|(_, c)| c.clone()).collect()
            };
            let one = this.holds(first, &side(1))?;
            this.both([one], |this| this.holds(rest, &side(0)))
        })
    }

    /// The disjunction of `each` of `items`, up to the first that is visibly true.
    fn any<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Self, T) -> Option<Lit>,
    ) -> Option<Lit> {
        let mut inputs = Vec::new();
        for item in items {
            let input = each(self, item)?;
            if self.circuit.is_forced(input) {
                return Some(input);
            }
            inputs.push(input);
        }
        Some(self.circuit.or(inputs))
    }

    /// The conjunction of `conditions` and, unless they are visibly false, `then`.
    fn both<const N: usize>(
        &mut self,
        conditions: [Lit; N],
        then: impl FnOnce(&mut Self) -> Option<Lit>,
    ) -> Option<Lit> {
        let condition = self.circuit.and(conditions);
        let then = if self.circuit.is_forced(!condition) { condition } else { then(self)? };
        Some(self.circuit.and([condition, then]))
    }
}
