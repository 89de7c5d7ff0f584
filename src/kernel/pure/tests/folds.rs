//! Random instances of the laws of folds.

use super::{DEFINITIONS, World, steps};
use crate::kernel::pure::{Deduction, Law};
use crate::logic::{Fold, Folding, Op, Sort, Symbol, Term, Var};
use crate::testing::Fixture;

impl World<'_> {
    /// A fold, mostly a sum. Its index is x and its parameters have the names of free variables, so any capture shows.
    pub(super) fn fold(&mut self) -> Term {
        let kinds = [Folding::Sum, Folding::Sum, Folding::Sum, Folding::Product, Folding::Max, Folding::Min];
        let (kind, index) = (kinds[self.random.usize(..kinds.len())], Var::new("x", Sort::Int));
        let (filter, term) = (if self.random.bool() { self.formula(1) } else { Term::bool(true) }, self.int(1));
        let mut vars = Term::free_vars_of([&filter, &term]);
        vars.retain(|var| *var != index);
        let mut args = vec![self.int(0), self.int(0)];
        args.extend(vars.iter().map(|var| self.term(&var.sort, 0)));
        vars.insert(0, index);
        let fold = Fold { kind, vars, filter, term, label: Symbol { id: 0, name: "x".into() } };
        Term::apply(Op::Fold(fold.into()), args, Sort::Int)
    }

    fn law_of_folds(&mut self, number: u64) -> Option<Law> {
        let (first, second, k) = (self.fold(), self.fold(), self.index());
        let (it, start) = (first.as_fold()?, self.int(0));
        // The laws of two folds say something only where they are as wide.
        let end = if self.random.u8(..4) > 0 { Term::binary(Op::Add, &start, &it.width()) } else { self.int(0) };
        let other = if self.random.bool() { it } else { second.as_fold()? }.over(&start, &end);
        match number {
            0 => Law::short(it),
            1 => Law::parted(it, &start),
            2 => Law::linear(
                &[(self.int(0), it), (self.int(0), other.as_fold()?)][..self.random.usize(..=2)],
                &self.int(0),
                &k,
            ),
            3 => Law::equal_terms(it, other.as_fold()?, &k),
            _ => Law::extreme(it, &k),
        }
    }
}

#[test]
fn no_accepted_instance_of_a_law_of_folds_is_false() {
    World::holds_laws(5, 5, |world, number, deduction| deduction.law(world.law_of_folds(number)));
}

#[test]
fn a_law_of_folds_is_rejected_for_the_wrong_kind_or_index() {
    let fixture = Fixture::new(DEFINITIONS);
    let folds = [
        "sum i : 0 <= i < n : i",
        "product i : 0 <= i < n : i",
        "max i : 0 <= i < n : i",
        "sep i : 0 <= i < n : i |-> 0",
    ];
    let folds = folds.map(|text| fixture.term(&format!("({text})")));
    let [sum, product, max, sep] = folds.each_ref().map(|fold| fold.as_fold().unwrap());
    let ([k, n], one) = (["k", "n"].map(|name| Var::new(name, Sort::Int)), Term::int(1));
    let rejected = [
        Law::short(max),
        Law::short(sep),
        Law::parted(max, &one),
        Law::parted(sep, &one),
        Law::linear(&[(one.clone(), product)], &one, &k),
        Law::linear(&[(k.term(), sum)], &one, &k),
        Law::linear(&[(one.clone(), sum)], &k.term(), &k),
        Law::equal_terms(sum, product, &k),
        Law::equal_terms(sum, sum, &n),
        Law::equal_terms(sep, sep, &k),
        Law::extreme(sum, &k),
        Law::extreme(max, &n),
        Law::extreme(max, &Var::new("k", Sort::Bool)),
    ];
    for law in rejected {
        assert!(Deduction::new(&fixture.theory, &steps()).law(law.clone()).is_err(), "{law:?}");
    }
}
