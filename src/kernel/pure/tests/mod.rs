//! The rules, held against the evaluator.

mod collections;
mod folds;
mod laws;
mod rewriting;
mod rules;

use fastrand::Rng;

use super::build::{append, choice, collected, empty, index, selected, slice, unit, update};
use super::{Deduction, Derived};
use crate::budget::Budget;
use crate::kernel::Theory;
use crate::logic::{Arm, Kind, Op, Quantifier, Sort, Term, Var};
use crate::semantics::{Evaluator, Store, Value};
use crate::testing::Fixture;

const DEFINITIONS: &str = "
datatype Tree := Leaf | Node(Tree, int, Tree)
fun total(T) := match T with | Leaf => 0 | Node(L, v, R) => total(L) + v + total(R) end
pred even(n) := n = 0 || (n > 0 && even(n - 2))";

fn rounds(quick: u64) -> u64 {
    std::env::var("REFINE_LONG").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(quick)
}

fn steps() -> Budget {
    Budget::new(1_000_000)
}

/// Random terms over a few variables, and random values for those.
struct World<'t> {
    theory: &'t Theory,
    random: Rng,
    /// `int`, `bool`, `seq<int>` and `Tree`.
    sorts: [Sort; 4],
}

impl<'t> World<'t> {
    fn new(fixture: &'t Fixture, seed: u64) -> Self {
        let sorts = [Sort::Int, Sort::Bool, Sort::seq(Sort::Int), fixture.term("Leaf").sort().clone()];
        World { theory: &fixture.theory, random: Rng::with_seed(seed), sorts }
    }

    fn sort(&mut self) -> Sort {
        self.sorts[self.random.usize(..4)].clone()
    }

    fn var(&mut self, sort: &Sort) -> Var {
        let names = [["x", "y"], ["p", "q"], ["A", "B"], ["S", "T"]];
        let place = self.sorts.iter().position(|known| known == sort).unwrap();
        Var::new(names[place][self.random.usize(..2)], sort.clone())
    }

    fn number(&mut self) -> Term {
        Term::int(self.random.i32(-2..=3))
    }

    fn int(&mut self, depth: usize) -> Term {
        self.term(&Sort::Int, depth)
    }

    fn formula(&mut self, depth: usize) -> Term {
        self.term(&Sort::Bool, depth)
    }

    fn sequence(&mut self, depth: usize) -> Term {
        self.term(&Sort::seq(Sort::Int), depth)
    }

    fn tree(&mut self, depth: usize) -> Term {
        self.term(&self.sorts[3].clone(), depth)
    }

    fn call(&self, name: &str, args: Vec<Term>, sort: &Sort) -> Term {
        let function = self.theory.functions.iter().find(|function| &*function.symbol.name == name).unwrap();
        Term::apply(Op::Fun(function.symbol.clone()), args, sort.clone())
    }

    /// One of a sort's constructors, applied to what `field` gives.
    fn built(&mut self, sort: &Sort, is_least: bool, mut field: impl FnMut(&mut Self, &Sort) -> Term) -> Term {
        let (constructor, fields) = self.theory.constructors(sort).remove(usize::from(!is_least));
        constructor.apply(fields.iter().map(|sort| field(self, sort)).collect(), sort.clone())
    }

    fn literal(&mut self, sort: &Sort, depth: usize) -> Term {
        match sort {
            Sort::Int => self.number(),
            Sort::Bool => Term::bool(self.random.bool()),
            Sort::Seq(_) => {
                let elements = (0..self.random.usize(..=2 * depth)).map(|_| self.number()).collect();
                Term::apply(Op::SeqLit, elements, sort.clone())
            }
            Sort::Collection(_, member) => collected(&self.literal(&Sort::Seq(member.clone()), depth), sort),
            _ => {
                let is_least = depth == 0 || self.random.bool();
                self.built(sort, is_least, |world, sort| world.literal(sort, depth - 1))
            }
        }
    }

    fn operator(&mut self, ops: &[Op], sort: &Sort, depth: usize) -> Term {
        Term::binary(ops[self.random.usize(..ops.len())].clone(), &self.term(sort, depth), &self.term(sort, depth))
    }

    fn term(&mut self, sort: &Sort, depth: usize) -> Term {
        let Some(depth) = depth.checked_sub(1).filter(|_| self.random.u8(..6) > 0) else {
            return if self.random.u8(..3) > 0 { self.var(sort).term() } else { self.literal(sort, 1) };
        };
        match (sort, self.random.u8(..12)) {
            (_, 0) => choice(&self.formula(depth), &self.term(sort, depth), &self.term(sort, depth)),
            (_, 1) => {
                let subject = if self.random.bool() { self.tree(depth) } else { self.sequence(depth) };
                let constructors = self.theory.constructors(subject.sort());
                let arm = |(constructor, sorts): (_, Vec<Sort>)| {
                    let mut fields: Vec<Var> = sorts.iter().map(|sort| self.var(sort)).collect();
                    if let [left, _, right] = &mut fields[..] {
                        *right = right.fresh(|name| *name == left.name);
                    }
                    Arm { constructor, fields, body: self.term(sort, depth) }
                };
                let arms = constructors.into_iter().map(arm).collect();
                Term::new(Kind::Match(subject, arms), sort.clone())
            }
            (Sort::Int, 2) => self.sequence(depth).length(),
            (Sort::Int, 3) => index(&self.sequence(depth), &self.int(depth)),
            (Sort::Int, 4) => Term::op(Op::SizeOf, vec![self.tree(depth)]),
            (Sort::Int, 5) => {
                let args = vec![self.tree(depth)];
                self.call("total", args, sort)
            }
            (Sort::Int, _) => self.operator(&[Op::Add, Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Mod], sort, depth),
            (Sort::Bool, 2..=4) => self.operator(&[Op::And, Op::Or, Op::Implies, Op::Iff], sort, depth),
            (Sort::Bool, 5..=6) => self.operator(&[Op::Lt, Op::Le, Op::Gt, Op::Ge], &Sort::Int, depth),
            (Sort::Bool, 7) => Term::op(Op::Not, vec![self.formula(depth)]),
            (Sort::Bool, 8..=9) => self.quantified(depth),
            (Sort::Bool, _) => {
                let sort = self.sort();
                self.operator(&[Op::Eq, Op::Ne], &sort, depth)
            }
            (Sort::Seq(_), 2) => unit(&self.int(depth)),
            (Sort::Seq(_), 3..=5) => slice(&self.sequence(depth), &self.int(depth / 2), &self.int(depth / 2)),
            (Sort::Seq(_), 6) => update(&self.sequence(depth), &self.int(depth / 2), &self.int(depth)),
            (Sort::Seq(_), 7) => {
                let args = vec![self.sequence(depth)];
                self.call("rev", args, sort)
            }
            (Sort::Seq(_), 8..=10) => append(&self.sequence(depth), &self.sequence(depth)),
            _ => self.built(sort, false, |world, sort| world.term(sort, depth)),
        }
    }

    /// A quantifier whose variable is held to a range or by an equation, so that the evaluator can often decide it.
    fn quantified(&mut self, depth: usize) -> Term {
        let sort = self.sort();
        let var = self.var(&sort);
        let pattern = match &sort {
            Sort::Int if self.random.bool() => Term::binary(Op::Mul, &self.number(), &var.term()),
            Sort::Seq(_) => append(&self.sequence(1), &append(&var.term(), &self.sequence(1))),
            Sort::Data(_) => self.built(&sort, false, |world, sort| world.term(sort, 0)),
            _ => var.term(),
        };
        let guard = match sort {
            Sort::Int if self.random.bool() => {
                Term::and([self.number().less(&pattern), pattern.at_most(&self.number())])
            }
            _ => pattern.equals(&self.term(&sort, depth)),
        };
        let (quantifier, op) =
            [(Quantifier::Forall, Op::Implies), (Quantifier::Exists, Op::And)][self.random.usize(..2)].clone();
        Term::quantified(quantifier, vec![var], Term::binary(op, &guard, &self.formula(depth)))
    }

    /// `term` with a `match` for each selector, which the evaluator does not know.
    fn evaluable(&self, term: &Term) -> Term {
        let term = term.map_children(|part| self.evaluable(part));
        let Some(((variant, place), args)) =
            term.as_app().and_then(|(op, args)| Some((selected(self.theory, op)?, args)))
        else {
            return term;
        };
        let arm = |(at, (constructor, sorts)): (usize, (_, Vec<Sort>))| {
            let fields: Vec<Var> =
                sorts.into_iter().enumerate().map(|(at, it)| Var::new(format!("f{at}"), it)).collect();
            let other = Value::plainest(self.theory, term.sort()).to_term(self.theory, term.sort());
            Arm { body: if at == variant { fields[place].term() } else { other }, constructor, fields }
        };
        let arms = self.theory.constructors(args[0].sort()).into_iter().enumerate().map(arm).collect();
        Term::new(Kind::Match(args[0].clone(), arms), term.sort().clone())
    }

    /// Fails if the evaluator refutes `formula`. Gives whether it confirmed it at some values.
    fn confirms(&mut self, formula: &Term, samples: usize) -> bool {
        let (evaluable, mut is_confirmed) = (self.evaluable(formula), false);
        for _ in 0..samples {
            let mut value = |var: Var| (var.clone(), Value::of_term(&self.literal(&var.sort, 2)).unwrap());
            let store: Store = formula.free_vars().into_iter().map(&mut value).collect();
            let evaluator = Evaluator::new(self.theory, &Budget::new(20_000)).interpreting(self.random.i64(0..3));
            let found = evaluator.impatient().value(&evaluable, &store);
            assert!(found != Some(Value::Bool(false)), "{formula} is false of {store:?}");
            is_confirmed |= found.is_some();
        }
        is_confirmed
    }

    /// Holds random instances of each of so many laws against the evaluator, which must confirm a fair share.
    /// The laws below `conditional` must refuse some instances, and the others none.
    fn holds_laws(laws: u64, conditional: u64, law: impl Fn(&mut World<'_>, u64, &mut Deduction) -> Derived) {
        let fixture = Fixture::new(DEFINITIONS);
        for number in 0..laws {
            let (mut world, mut confirmed, mut rejected) = (World::new(&fixture, number), 0, 0);
            for _ in 0..rounds(150) {
                let mut deduction = Deduction::new(&fixture.theory, &steps());
                match law(&mut world, number, &mut deduction) {
                    Ok(fact) => confirmed += u64::from(world.confirms(deduction.formula(fact).unwrap(), 12)),
                    Err(_) => rejected += 1,
                }
            }
            assert!(confirmed * 30 >= rounds(150), "law {number} is confirmed only {confirmed} times");
            assert_eq!(rejected > 0, number < conditional, "law {number} is rejected {rejected} times");
        }
    }

    /// A new variable, or now and then one that the terms may mention.
    fn index(&mut self) -> Var {
        Var::new(["x", "k", "k"][self.random.usize(..3)], Sort::Int)
    }

    /// `term`, or now and then the same with a part replaced, perhaps at another sort.
    fn corrupted(&mut self, term: &Term) -> Term {
        let (parts, chosen) = (term.children().count(), self.random.usize(..8));
        match chosen {
            0 if self.random.u8(..8) == 0 => empty(&self.sorts[2]),
            0 => self.term(term.sort(), 1),
            _ if chosen <= parts => {
                let mut place = 0;
                term.map_children(|part| {
                    place += 1;
                    if place == chosen { self.corrupted(part) } else { part.clone() }
                })
            }
            _ => term.clone(),
        }
    }
}
