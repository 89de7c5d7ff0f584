//! Random instances of each law, some of them corrupted.

use super::{DEFINITIONS, World, rounds, steps};
use crate::kernel::pure::build::{append, choice, minus, plus, product, times, unit};
use crate::kernel::pure::{Deduction, Law, Link};
use crate::logic::{Op, Sort, Term, Var};
use crate::testing::Fixture;

/// The laws from this number on have no conditions but their sorts.
const CONDITIONAL: u64 = 13;
const LAWS: u64 = 29;

impl World<'_> {
    fn slip(&mut self, number: i32) -> i32 {
        if self.random.u8(..6) == 0 { self.random.i32(-2..=2) } else { number }
    }

    fn farkas(&mut self) -> Law {
        let ([a, b], whole) = ([(); 2].map(|()| self.int(1)), self.sequence(2));
        let scaled = |term: &Term| times(&Term::int(2), term);
        let parts = match self.random.u8(..3) {
            0 => vec![(a.less(&b), 2), (b.at_most(&whole.length()), 2), (whole.length().at_most(&a), 2)],
            1 => vec![(scaled(&a).at_most(&scaled(&b).offset(1)), 1), (scaled(&b).less(&scaled(&a)), 1)],
            _ => vec![(append(&whole, &unit(&a)).equals(&whole), 1)],
        };
        Law::Farkas(parts.iter().map(|(part, weight)| (self.corrupted(part), self.slip(*weight).into())).collect())
    }

    fn congruence(&mut self) -> Law {
        let ([a, b, c], sort) = ([(); 3].map(|()| self.int(0)), self.sorts[3].clone());
        let leaf = self.literal(&sort, 0);
        let node = |value: &Term| {
            self.theory.constructors(&sort)[1].0.apply(vec![leaf.clone(), value.clone(), leaf.clone()], sort.clone())
        };
        let (left, right) = (node(&a), node(&b));
        let mut links = vec![
            Link::Given(self.corrupted(&left), right.clone()),
            Link::Fields(left, self.corrupted(&right)),
            Link::Congruent(plus(&a, &c), self.corrupted(&plus(&b, &c))),
        ];
        links.swap(0, self.slip(0).unsigned_abs() as usize);
        Law::Congruence(links, vec![(plus(&a, &c), self.corrupted(&plus(&b, &c)))])
    }

    fn law(&mut self, number: u64) -> Law {
        let [a, b, c] = [(); 3].map(|()| self.int(1));
        let [i, j, k] = [(); 3].map(|()| self.int(0));
        let (whole, words) = (self.sequence(2), [(); 4].map(|()| self.sequence(0)));
        let (sort, tree) = (self.sort(), self.sorts[3].clone());
        match number {
            0 => self.farkas(),
            1 => self.congruence(),
            2 => Law::Instance(self.quantified(1), vec![Some(self.term(&sort, 1))]),
            3 => Law::Unfold(if self.random.bool() { self.call("rev", vec![whole], words[0].sort()) } else { a }),
            4 => Law::Distinct(self.term(&sort, 1), self.literal(&sort, 1)),
            5 => {
                let ring = [(); 2].map(|()| (self.tree(0), self.built(&tree, false, |world, it| world.term(it, 0))));
                Law::Acyclic(ring[..self.random.usize(..=2)].to_vec())
            }
            6 => {
                let zero = self.corrupted(&minus(&times(&a, &c), &times(&b, &c)));
                Law::Combination(vec![[a, b, times(&Term::int(self.slip(2)), &c)]], self.slip(2).into(), zero)
            }
            7 => {
                let [small, large] = [[&a, &b], [&i, &j]].map(|both| self.corrupted(&product(&both.map(Term::clone))));
                Law::Magnitudes(vec![(a, i), (b, j)], small, large)
            }
            8 => {
                let lifted = self.corrupted(&plus(&times(&Term::binary(Op::Mod, &a, &i), &b), &times(&i, &c)));
                Law::Residue(lifted, times(&a, &b), i)
            }
            9 => Law::Extensionality(whole, words[0].clone(), Var::new(["x", "k"][self.random.usize(..2)], Sort::Int)),
            10 => Law::Element(whole, i),
            11 => Law::Through([whole, i, j]),
            12 => Law::Constructed(self.term(&sort, 1)),
            13 => Law::Choice(a, choice(&self.formula(1), &b, &c)),
            14 => Law::Size(if self.random.bool() { whole } else { self.tree(1) }),
            15 => Law::Antisymmetry(a, b),
            16 => Law::Square(a),
            17 => Law::Signs(a, b),
            18 => Law::Division(a, b),
            19 => Law::Scaling([times(&i, &j), times(&i, &k), i, j, k]),
            20 => Law::Empty(whole),
            21 => Law::Head(whole),
            22 => Law::Length([whole, i, j]),
            23 => Law::Extremes([whole, i, j]),
            24 => Law::Split([whole, i, j, k]),
            25 => Law::Update([whole, i, j]),
            26 => Law::Cancel(words),
            27 => Law::Front(words),
            _ => Law::Back(words),
        }
    }
}

#[test]
fn no_accepted_instance_of_a_law_is_false() {
    let fixture = Fixture::new(DEFINITIONS);
    for number in 0..LAWS {
        let (mut world, mut confirmed, mut rejected) = (World::new(&fixture, number), 0, 0);
        for _ in 0..rounds(150) {
            let mut deduction = Deduction::new(&fixture.theory, &steps());
            match deduction.law(&world.law(number)) {
                Ok(fact) => confirmed += u64::from(world.confirms(deduction.formula(fact).unwrap(), 12)),
                Err(_) => rejected += 1,
            }
        }
        assert!(confirmed * 30 >= rounds(150), "law {number} is confirmed only {confirmed} times");
        assert_eq!(rejected > 0, number < CONDITIONAL, "law {number} is rejected {rejected} times");
    }
}

#[test]
fn a_law_that_misses_its_conditions_is_rejected() {
    let fixture = Fixture::new(DEFINITIONS);
    let term = |text: &str| fixture.term(text);
    let farkas = |parts: &[(&str, i32)]| Law::Farkas(parts.iter().map(|(it, by)| (term(it), (*by).into())).collect());
    let (x, y, sequence) = (term("x + 0"), term("y + 0"), Var::new("x", Sort::seq(Sort::Int)).term());
    let rejected = [
        farkas(&[("x <= y", 1), ("y <= x", 1)]),
        farkas(&[("0 < 1", -1), ("0 < 2", -1)]),
        farkas(&[("2 * x <= 1", 1), ("2 * x >= 0", 1)]),
        farkas(&[("x != x + 1", 1)]),
        Law::Combination(vec![], 0.into(), x.clone()),
        Law::Residue(term("x mod 6"), x.clone(), term("4")),
        Law::Magnitudes(vec![(x.clone(), y.clone())], term("x * x"), y.clone()),
        Law::Congruence(vec![Link::Congruent(x.clone(), y.clone())], vec![(x.clone(), y.clone())]),
        Law::Congruence(
            vec![Link::Given(term("x * 0"), term("y * 0")), Link::Fields(term("x * 0"), term("y * 0"))],
            vec![(x.clone(), y.clone())],
        ),
        Law::Distinct(term("[1]"), term("1 :: []")),
        Law::Acyclic(vec![(term("[1]"), term("[1] ++ [1][0..0]"))]),
        Law::Constructed(x.clone()),
        Law::Size(x.clone()),
        Law::Instance(term("exists k. k > 0"), vec![Some(term("0"))]),
        Law::Instance(term("forall k: int. k = k"), vec![Some(term("[1]"))]),
        Law::Element(sequence, x),
        Law::Unfold(y),
    ];
    for law in rejected {
        assert!(Deduction::new(&fixture.theory, &steps()).law(&law).is_err(), "{law:?}");
    }
}
