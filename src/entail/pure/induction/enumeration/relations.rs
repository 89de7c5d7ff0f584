//! Guesses that are not equations: one formula implies another, or one number is at most another.

use super::{Class, Enumeration, SAMPLES, repeats};
use crate::budget::Budget;
use crate::entail::pure::induction::tester::Tester;
use crate::logic::{Op, Sort, Subst, Term};

const MOST_GUESSES: usize = 8;
/// The largest premise or lesser side, and the largest other part.
const SIZES: [usize; 2] = [3, 5];

impl Enumeration<'_> {
    fn column<'a>(&'a self, class: &'a Class) -> impl Iterator<Item = &'a Term> {
        class.values.iter().map(|id| &self.values[*id as usize])
    }

    /// The samples at which a formula has the value `truth`, as bits.
    fn holding(&self, class: &Class, truth: bool) -> u32 {
        self.column(class).enumerate().map(|(place, value)| u32::from(*value == Term::bool(truth)) << place).sum()
    }

    /// Tests the relations between classes of which the larger is of the present size.
    pub(super) fn relate(&mut self, tester: &mut Tester, budget: &Budget) {
        let is_atom =
            |it: &&Class| it.size <= SIZES[1] && it.term.as_var().is_none() && it.term.args_of(&Op::Add).is_none();
        let of_sort =
            |sort: Sort| self.classes.iter().filter(is_atom).filter(|it| *it.term.sort() == sort).collect::<Vec<_>>();
        let is_pair = |a: &Class, b: &Class| {
            let is_linked = a.size == 1 || b.term.mentions_any(&a.term.free_vars());
            a.size.max(b.size) == self.size && (a.is_unknown || b.is_unknown) && a.term != b.term && is_linked
        };
        let mut guesses: Vec<[Term; 2]> = Vec::new();
        let formulas: Vec<_> = of_sort(Sort::Bool)
            .into_iter()
            .map(|it| (it, [false, true].map(|truth| self.holding(it, truth))))
            .collect();
        let is_varied = |masks: &[u32; 2]| masks.iter().all(|mask| mask.count_ones() as usize >= SAMPLES / 12);
        for (premise, ours) in formulas.iter().filter(|(it, masks)| it.size <= SIZES[0] + 1 && is_varied(masks)) {
            for (conclusion, theirs) in formulas.iter().filter(|(_, masks)| is_varied(masks) && budget.spend(1).is_ok())
            {
                let implies = |truth: &usize| ours[*truth] & theirs[0] == 0 && is_pair(premise, conclusion);
                for truth in (0..2).filter(implies) {
                    guesses.push([
                        if truth == 1 { premise.term.clone() } else { premise.term.negated() },
                        conclusion.term.clone(),
                    ]);
                }
            }
        }
        let numbers = of_sort(Sort::Int);
        for less in numbers.iter().filter(|it| it.size <= SIZES[0] + 1) {
            for more in numbers.iter().filter(|it| it.size <= SIZES[0] + 1 && budget.spend(4).is_ok()) {
                let is_below = self
                    .column(less)
                    .zip(self.column(more))
                    .all(|(a, b)| a.as_int().zip(b.as_int()).is_none_or(|(a, b)| a <= b));
                guesses.extend(
                    (is_below && is_pair(less, more)).then(|| [Term::bool(true), less.term.at_most(&more.term)]),
                );
            }
        }
        guesses.sort_by_cached_key(|parts| {
            (parts.iter().map(repeats).sum::<usize>(), Term::free_vars_of(parts).len(), parts[0].size())
        });
        let most = tester.kept.len() + MOST_GUESSES;
        for [premise, conclusion] in guesses {
            let claim = premise.implies(&conclusion);
            let is_instance = |known: &Term| Subst::default().match_term(&known.free_vars(), known, &claim);
            if tester.kept.len() < most
                && !self.claims.iter().any(is_instance)
                && tester.first(&premise, [conclusion]).is_some()
            {
                self.claims.push(claim);
            }
        }
    }
}
