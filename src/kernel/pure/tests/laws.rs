//! Random instances of each law, some of them corrupted.

use super::{DEFINITIONS, World, steps};
use crate::kernel::pure::build::{append, choice, minus, plus, product, times, unit};
use crate::kernel::pure::{Deduction, Derived, Law, Link};
use crate::logic::{Op, Sort, Term, Var};
use crate::testing::Fixture;

/// The laws from this number on have no conditions but their sorts.
const CONDITIONAL: u64 = 13;
const LAWS: u64 = 29;

impl World<'_> {
    fn slip(&mut self, number: i32) -> i32 {
        if self.random.u8(..6) == 0 { self.random.i32(-2..=2) } else { number }
    }

    fn farkas(&mut self) -> Option<Law> {
        let ([a, b], whole) = ([(); 2].map(|()| self.int(1)), self.sequence(2));
        let scaled = |term: &Term| times(&Term::int(2), term);
        let parts = match self.random.u8(..3) {
            0 => vec![(a.less(&b), 2), (b.at_most(&whole.length()), 2), (whole.length().at_most(&a), 2)],
            1 => vec![(scaled(&a).at_most(&scaled(&b).offset(1)), 1), (scaled(&b).less(&scaled(&a)), 1)],
            _ => vec![(append(&whole, &unit(&a)).equals(&whole), 1)],
        };
        let parts = parts.iter().map(|(part, weight)| (self.corrupted(part), self.slip(*weight).into()));
        Law::farkas(&parts.collect::<Vec<_>>())
    }

    fn congruence(&mut self) -> Option<Law> {
        let ([a, b, c], sort) = ([(); 3].map(|()| self.int(0)), self.sorts[3].clone());
        let leaf = self.literal(&sort, 0);
        let node = |value: &Term| {
            self.theory.constructors(&sort)[1].0.apply(vec![leaf.clone(), value.clone(), leaf.clone()], sort.clone())
        };
        let (left, right) = (node(&a), node(&b));
        let mut links = [
            Link::Given(self.corrupted(&left), right.clone()),
            Link::Fields(left, self.corrupted(&right)),
            Link::Congruent(plus(&a, &c), self.corrupted(&plus(&b, &c))),
        ];
        links.swap(0, self.slip(0).unsigned_abs() as usize);
        Law::congruence(&links, &[(plus(&a, &c), self.corrupted(&plus(&b, &c)))])
    }

    fn law(&mut self, number: u64, deduction: &mut Deduction) -> Derived {
        let [a, b, c] = [(); 3].map(|()| self.int(1));
        let [i, j, k] = [(); 3].map(|()| self.int(0));
        let (whole, words) = (self.sequence(2), [(); 4].map(|()| self.sequence(0)));
        let (sort, tree) = (self.sort(), self.sorts[3].clone());
        let law = match number {
            0 => self.farkas(),
            1 => self.congruence(),
            2 => Law::instance(&self.quantified(1), &[Some(self.term(&sort, 1))]),
            3 if self.random.bool() => return deduction.unfold(&self.call("rev", vec![whole], words[0].sort())),
            3 => return deduction.unfold(&a),
            4 => Law::distinct(&self.term(&sort, 1), &self.literal(&sort, 1)),
            5 => {
                let ring = [(); 2].map(|()| (self.tree(0), self.built(&tree, false, |world, it| world.term(it, 0))));
                Law::acyclic(&ring[..self.random.usize(..=2)])
            }
            6 => {
                let zero = self.corrupted(&minus(&times(&a, &c), &times(&b, &c)));
                Law::combination(&[[a, b, times(&Term::int(self.slip(2)), &c)]], &self.slip(2).into(), &zero)
            }
            7 => {
                let [small, large] = [[&a, &b], [&i, &j]].map(|both| self.corrupted(&product(&both.map(Term::clone))));
                Law::magnitudes(&[(a, i), (b, j)], &small, &large)
            }
            8 => {
                let lifted = self.corrupted(&plus(&times(&Term::binary(Op::Mod, &a, &i), &b), &times(&i, &c)));
                Law::residue(&lifted, &times(&a, &b), &i)
            }
            9 => Law::extensionality(&whole, &words[0], &Var::new(["x", "k"][self.random.usize(..2)], Sort::Int)),
            10 => Law::element(&whole, &i),
            11 => Law::through([&whole, &i, &j]),
            12 => return deduction.constructed(&self.term(&sort, 1)),
            13 => Law::choice(&a, &choice(&self.formula(1), &b, &c)),
            _ => Some(match number {
                14 => Law::size(&if self.random.bool() { whole } else { self.tree(1) }),
                15 => Law::antisymmetry(&a, &b),
                16 => Law::square(&a),
                17 => Law::signs(&a, &b),
                18 => Law::division(&a, &b),
                19 => Law::scaling([&times(&i, &j), &times(&i, &k), &i, &j, &k]),
                20 => Law::emptiness(&whole),
                21 => Law::head(&whole),
                22 => Law::length([&whole, &i, &j]),
                23 => Law::extremes([&whole, &i, &j]),
                24 => Law::split([&whole, &i, &j, &k]),
                25 => Law::updated([&whole, &i, &j]),
                26 => Law::cancel(words.each_ref()),
                _ => Law::overlap(words.each_ref(), number == 27),
            }),
        };
        deduction.law(law)
    }
}

#[test]
fn no_accepted_instance_of_a_law_is_false() {
    World::holds_laws(LAWS, CONDITIONAL, |world, number, deduction| world.law(number, deduction));
}

#[test]
fn a_law_that_misses_its_conditions_is_rejected() {
    let fixture = Fixture::new(DEFINITIONS);
    let term = |text: &str| fixture.term(text);
    let farkas = |parts: [(&str, i32); 2]| Law::farkas(&parts.map(|(text, weight)| (term(text), weight.into())));
    let (x, y, sequence) =
        (Var::new("x", Sort::Int).term(), Var::new("y", Sort::Int).term(), Var::new("x", Sort::seq(Sort::Int)).term());
    let (both, zeros) =
        ([(x.clone(), y.clone())], [Link::Given, Link::Fields].map(|link| link(term("x * 0"), term("y * 0"))));
    let rejected = [
        farkas([("x <= y", 1), ("y <= x", 1)]),
        farkas([("0 < 1", -1), ("0 < 2", -1)]),
        farkas([("2 * x <= 1", 1), ("2 * x >= 0", 1)]),
        farkas([("x != x + 1", 1), ("0 <= 0", 1)]),
        Law::combination(&[], &0.into(), &x),
        Law::residue(&term("x mod 6"), &x, &term("4")),
        Law::magnitudes(&both, &term("x * x"), &y),
        Law::congruence(&[Link::Congruent(x.clone(), y.clone())], &both),
        Law::congruence(&zeros, &both),
        Law::distinct(&term("[1]"), &term("1 :: []")),
        Law::acyclic(&[(term("[1]"), term("[1] ++ [1][0..0]"))]),
        Some(Law::size(&x)),
        Law::instance(&term("exists k. k > 0"), &[Some(term("0"))]),
        Law::instance(&term("forall k: int. k = k"), &[Some(term("[1]"))]),
        Some(Law::extremes([&sequence, &x, &y])),
    ];
    for law in rejected {
        assert!(Deduction::new(&fixture.theory, &steps()).law(law.clone()).is_err(), "{law:?}");
    }
}
