//! Random instances of the laws of sets and bags.

use super::World;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{collected, presence};
use crate::logic::{Collection, Op, Sort, Term, Var};

impl World<'_> {
    /// Two sets, or two bags.
    fn collections(&mut self) -> [Term; 2] {
        let kind = [Collection::Set, Collection::Bag][self.random.usize(..2)];
        [(); 2].map(|()| self.collection(&Sort::Collection(kind, Sort::Int.into()), 2))
    }

    fn collection(&mut self, sort: &Sort, depth: usize) -> Term {
        match self.random.usize(..if depth == 0 { 3 } else { 6 }) {
            0 => Var::new(["M", "N"][self.random.usize(..2)], sort.clone()).term(),
            1 => collected(&self.sequence(1), sort),
            2 => self.literal(sort, 1),
            other => {
                let op = [Op::Union, Op::Minus, Op::Meet][other - 3].clone();
                Term::binary(op, &self.collection(sort, depth - 1), &self.collection(sort, depth - 1))
            }
        }
    }

    /// A term that the rewriter's rules for sets and bags may apply to.
    pub(super) fn about_collections(&mut self) -> Term {
        let ([s, t], x) = (self.collections(), self.int(0));
        match self.random.u8(..4) {
            0 => Term::binary(Op::Member, &x, &s),
            1 => presence(&x, &s),
            2 => Term::binary(Op::Subset, &s, &t),
            _ => s,
        }
    }

    fn law_of_collections(&mut self, number: u64) -> Option<Law> {
        let ([s, t], x) = (self.collections(), self.index());
        match number {
            0 => Law::same_members(&s, &t, &x),
            1 => Some(Law::copies(&self.int(1), &s)),
            2 => Law::inhabited(&s, &x),
            3 => Law::sized(&s),
            4 => Some(Law::common(&s, &t)),
            _ => Some(Law::size(&s)),
        }
    }
}

#[test]
fn no_accepted_instance_of_a_law_of_sets_and_bags_is_false() {
    World::holds_laws(6, 4, |world, number, deduction| deduction.law(world.law_of_collections(number)));
}
