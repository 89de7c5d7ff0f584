//! Small models, and the commands of the language in those with a store and a heap.

use super::Tally;
use super::quantale::{Quantale, Set, below};
use super::resource::{Heap, Multiset};
use super::transformer::Transformer;

/// The models of assertions that have up to `most` states: heaps and multisets, without a store and with one.
pub fn models(most: usize) -> impl Iterator<Item = Quantale> {
    let truth = Quantale::booleans();
    let cell = truth.series(&Heap::all(&[1], &[0]));
    let letter = truth.series(&Multiset::all("a", 1));
    let stores = ["x = 0", "x = 1"];
    let all = [
        truth.over_stores(&stores),
        truth.series(&Heap::all(&[1], &[0])),
        truth.series(&Heap::all(&[1], &[0, 1])),
        truth.series(&Multiset::all("a", 2)),
        truth.series(&Heap::all(&[1, 2], &[0])),
        cell.over_stores(&stores),
        letter.over_stores(&stores),
        truth.series(&Multiset::all("ab", 2)),
        Machine::narrow().assertions,
    ];
    all.into_iter().filter(move |model| model.states() <= most)
}

/// Tries `claim` in each model of up to `most` states.
pub fn in_models(most: usize, claim: impl Fn(&Quantale) -> Tally) -> Tally {
    models(most).map(|model| claim(&model)).sum()
}

/// A store of one variable, x, and a heap.
pub struct Machine {
    pub assertions: Quantale,
    /// The values of x.
    values: [u8; 2],
    heaps: Vec<Heap>,
}

/// An expression, by its value in each of the two stores.
#[derive(Clone, Copy)]
pub struct Expression([u8; 2]);

/// A command, as written and as a transformer.
pub struct Command {
    pub text: String,
    pub meaning: Transformer,
    pub assigns: bool,
}

impl Machine {
    /// One address, whose cell holds 0 or 1: six states.
    pub fn narrow() -> Machine {
        Machine::new([0, 1], Heap::all(&[1], &[0, 1]))
    }

    /// Two addresses, whose cells hold 1: eight states.
    pub fn wide() -> Machine {
        Machine::new([1, 2], Heap::all(&[1, 2], &[1]))
    }

    fn new(values: [u8; 2], heaps: Vec<Heap>) -> Machine {
        let assertions = Quantale::booleans().series(&heaps).over_stores(&values.map(|value| format!("x = {value}")));
        Machine { assertions, values, heaps }
    }

    pub fn values(&self) -> [u8; 2] {
        self.values
    }

    /// Every expression.
    pub fn expressions(&self) -> impl Iterator<Item = Expression> + Clone + use<> {
        let values = self.values;
        values.into_iter().flat_map(move |first| values.map(|second| Expression([first, second])))
    }

    /// The expressions whose values a cell can hold.
    pub fn storable(&self) -> impl Iterator<Item = Expression> + Clone {
        self.expressions().filter(|e| e.0.iter().all(|value| self.heaps.contains(&Heap::default().with(1, *value))))
    }

    pub fn constant(value: u8) -> Expression {
        Expression([value; 2])
    }

    fn show(&self, e: Expression) -> String {
        match e.0 {
            [first, second] if first == second => first.to_string(),
            values if values == self.values => "x".into(),
            [first, second] => format!("({} - x)", first + second),
        }
    }

    fn value(&self, e: Expression, state: usize) -> u8 {
        e.0[state / self.heaps.len()]
    }

    fn x(&self, state: usize) -> u8 {
        self.value(Expression(self.values), state)
    }

    fn heap(&self, state: usize) -> &Heap {
        &self.heaps[state % self.heaps.len()]
    }

    /// The assertion that describes one state. It is false if the model has no such state.
    fn state(&self, x: u8, heap: &Heap) -> Set {
        self.assertions.such_that(|state| self.x(state) == x && self.heap(state) == heap)
    }

    /// `q[e/x]`.
    pub fn substituted(&self, q: Set, e: Expression) -> Set {
        let moved = |state: usize| {
            usize::from(self.value(e, state) != self.values[0]) * self.heaps.len() + state % self.heaps.len()
        };
        self.assertions.such_that(|state| below(1 << moved(state), q))
    }

    pub fn mentions_x(&self, p: Set) -> bool {
        self.values.iter().any(|value| self.substituted(p, Machine::constant(*value)) != p)
    }

    /// `e |-> v`.
    pub fn points_to(&self, e: Expression, v: Expression) -> Set {
        self.assertions
            .such_that(|state| *self.heap(state) == Heap::default().with(self.value(e, state), self.value(v, state)))
    }

    /// `e |-> _`.
    pub fn allocated(&self, e: Expression) -> Set {
        self.values.iter().fold(0, |any, value| any | self.points_to(e, Machine::constant(*value)))
    }

    fn addresses(&self, e: Expression, n: Expression, state: usize) -> std::ops::Range<u8> {
        self.value(e, state)..self.value(e, state) + self.value(n, state)
    }

    /// The heap is just the n cells from e on.
    pub fn block(&self, e: Expression, n: Expression) -> Set {
        self.assertions.such_that(|state| self.heap(state).0.keys().copied().eq(self.addresses(e, n, state)))
    }

    /// `[pre, post]` with an empty frame: x keeps its value.
    pub fn spec_fixing_x(&self, pre: Set, post: Set) -> Transformer {
        let same_x = |state| self.assertions.such_that(|other| self.x(other) == self.x(state));
        self.assertions.lifted(|state| below(1 << state, pre).then(|| post & same_x(state)))
    }

    fn command(&self, text: String, assigns: bool, outcomes: impl Fn(usize, &Heap) -> Option<Set>) -> Command {
        Command { text, assigns, meaning: self.assertions.lifted(|state| outcomes(state, self.heap(state))) }
    }

    pub fn assign(&self, e: Expression) -> Command {
        self.command(format!("x := {}", self.show(e)), true, |state, heap| Some(self.state(self.value(e, state), heap)))
    }

    pub fn lookup(&self, e: Expression) -> Command {
        let outcomes = |state, heap: &Heap| Some(self.state(*heap.0.get(&self.value(e, state))?, heap));
        self.command(format!("x := @{}", self.show(e)), true, outcomes)
    }

    pub fn mutate(&self, e: Expression, v: Expression) -> Command {
        self.command(format!("@{} := {}", self.show(e), self.show(v)), false, |state, heap| {
            let address = self.value(e, state);
            heap.0.contains_key(&address).then(|| self.state(self.x(state), &heap.with(address, self.value(v, state))))
        })
    }

    pub fn cons(&self, e: Expression) -> Command {
        self.command(format!("x := cons({})", self.show(e)), true, |state, heap| {
            let free = self.values.into_iter().filter(|address| !heap.0.contains_key(address));
            Some(free.fold(0, |any, address| any | self.state(address, &heap.with(address, self.value(e, state)))))
        })
    }

    pub fn dispose(&self, e: Expression) -> Command {
        self.command(format!("dispose {}", self.show(e)), false, |state, heap| {
            let mut rest = heap.clone();
            rest.0.remove(&self.value(e, state)).map(|_| self.state(self.x(state), &rest))
        })
    }

    pub fn alloc(&self, n: Expression) -> Command {
        self.command(format!("x := alloc({})", self.show(n)), true, |state, heap| {
            Some(self.assertions.such_that(|next| {
                let block = self.addresses(Machine::constant(self.x(next)), n, state);
                without(self.heap(next), block).as_ref() == Some(heap)
            }))
        })
    }

    pub fn free(&self, e: Expression, n: Expression) -> Command {
        self.command(format!("dispose {}, {}", self.show(e), self.show(n)), false, |state, heap| {
            without(heap, self.addresses(e, n, state)).map(|rest| self.state(self.x(state), &rest))
        })
    }

    pub fn pick(&self, [e, f]: [Expression; 2]) -> Command {
        self.command(format!("x :in {{{}, {}}}", self.show(e), self.show(f)), true, |state, heap| {
            Some(self.state(self.value(e, state), heap) | self.state(self.value(f, state), heap))
        })
    }

    /// Tries `claim` on every command, which a countermodel calls C.
    pub fn for_commands(&self, claim: impl Fn(&Command) -> Tally) -> Tally {
        let plain = self.expressions().flat_map(|e| [self.assign(e), self.lookup(e), self.dispose(e)]);
        let writing =
            self.storable().flat_map(|v| self.expressions().map(move |e| self.mutate(e, v)).chain([self.cons(v)]));
        plain.chain(writing).map(|command| command.named_in(claim(&command))).sum()
    }
}

/// `heap` less the cells at `addresses`, if it has them all.
fn without(heap: &Heap, mut addresses: std::ops::Range<u8>) -> Option<Heap> {
    let mut rest = heap.clone();
    addresses.all(|address| rest.0.remove(&address).is_some()).then_some(rest)
}

impl Command {
    /// Adds this command to the countermodel, as C.
    pub fn named_in(&self, tally: Tally) -> Tally {
        tally.with(|| format!("C is {}", self.text))
    }
}
