//! Sequences that are permutations of each other. The solver makes slow progress with bags, slices and elements all at
//! once, so each permutation is first restated alone: every element of the permuted segment comes from that segment.

use std::slice::from_ref;

use super::Prover;
use crate::budget::Budget;
use crate::entail::pure::evidence::{Evidence, GOAL, Refutation};
use crate::entail::pure::ground::Support;
use crate::entail::pure::problem::{Formulas, Problem};
use crate::entail::pure::replay::Trace;
use crate::entail::pure::rules::segments::{bag_of, borders, counted_in, ranges_between};
use crate::entail::pure::solver::Manner;
use crate::kernel::pure::build::{between, in_range, index, slice};
use crate::logic::{Kind, Op, Sort, Term};

/// The most permutations that are restated, and the steps for each claim about one.
const MOST_PERMUTATIONS: usize = 6;
const CLAIM_STEPS: u64 = 40_000;

type Fact = (Term, Support);

/// A fact that may say that two sequences hold the same values, perhaps only in one range.
struct Permutation<'p> {
    fact: &'p Fact,
    both: [Term; 2],
    range: Option<[Term; 2]>,
}

impl<'p> Permutation<'p> {
    fn read(fact: &'p Fact) -> Option<Self> {
        let both = counted_in(&fact.0).or_else(|| bagged_in(&fact.0))?;
        Some(match both.each_ref().map(|it| it.args_of(&Op::Slice)) {
            [Some([ours, from, to]), Some([theirs, start, end])] if from == start && to == end => {
                Permutation { fact, both: [ours.clone(), theirs.clone()], range: Some([from.clone(), to.clone()]) }
            }
            _ => Permutation { fact, both, range: None },
        })
    }

    /// The ends of the slice, if `formula` equates it in the two sequences.
    fn shared_slice<'t>(&self, formula: &'t Term) -> Option<[&'t Term; 2]> {
        let [ours, theirs] = formula.args_of(&Op::Eq)? else { return None };
        let ([first, from, to], [second, ..]) = (ours.args_of(&Op::Slice)?, theirs.args_of(&Op::Slice)?) else {
            return None;
        };
        (first != second && self.both.contains(first) && self.both.contains(second)).then_some([from, to])
    }

    /// The indices at which `formula` may say that the two sequences begin or cease to agree.
    fn borders(&self, formula: &Term) -> Vec<Term> {
        let sliced = self.shared_slice(formula).map(|ends| ends.map(Term::clone).to_vec());
        sliced.unwrap_or_else(|| borders(formula, &self.both.each_ref()))
    }
}

/// The two sequences whose bags `fact` equates, once the terms that both sides share are cancelled.
fn bagged_in(fact: &Term) -> Option<[Term; 2]> {
    let [left, right] = fact.args_of(&Op::Eq).filter(|sides| sides[0].sort().is_bag())? else { return None };
    let (mut ours, mut theirs) = (left.operands(&Op::Union), right.operands(&Op::Union));
    ours.retain(|term| theirs.iter().position(|other| other == term).map(|place| theirs.remove(place)).is_none());
    let ([ours], [theirs]) = (&ours[..], &theirs[..]) else { return None };
    Some([ours.args_of(&Op::Collect)?[0].clone(), theirs.args_of(&Op::Collect)?[0].clone()])
}

fn same_bag(ours: &Term, theirs: &Term) -> Term {
    bag_of(ours).equals(&bag_of(theirs))
}

/// Whether a formula speaks only of numbers and lengths.
fn is_arithmetic(formula: &Term) -> bool {
    let is_opaque = matches!(formula.kind(), Kind::Quant(..) | Kind::App(Op::Fun(_) | Op::Pred { .. } | Op::Index, _));
    formula.args_of(&Op::Len).is_some()
        || (!is_opaque && matches!(formula.sort(), Sort::Int | Sort::Bool) && formula.children().all(is_arithmetic))
}

/// The sequences in the order of their distance from the goal, by way of the permutations.
fn by_distance<'p>(problem: &Problem, permutations: &'p [Permutation]) -> Vec<Vec<&'p Term>> {
    let all = || permutations.iter().flat_map(|it| &it.both);
    let mut layers = vec![all().filter(|it| problem.goals().any(|goal| goal.any(&|part| part == *it))).collect()];
    loop {
        let seen: Vec<&Term> = layers.concat();
        let linked = permutations.iter().filter(|it| it.both.iter().any(|one| seen.contains(&one)));
        let next: Vec<&Term> = linked.flat_map(|it| &it.both).filter(|it| !seen.contains(it)).collect();
        if next.is_empty() {
            return layers;
        }
        layers.push(next);
    }
}

/// A problem on its way to being restated.
struct Restatement<'a, 'c> {
    prover: &'a Prover<'c>,
    budget: &'a Budget,
    /// The formulas that every claim may use.
    arithmetic: Formulas,
    /// The claims so far. Each may use those before it.
    proved: Vec<(Term, Trace)>,
    evidence: Evidence,
}

impl Restatement<'_, '_> {
    /// `claim` as a fact, if it follows from those `given`.
    fn prove(&mut self, given: &[Fact], claim: Term, manner: Manner) -> Option<Fact> {
        let formulas = [given, &self.arithmetic, &[(claim.negated(), GOAL)]].concat();
        let Refutation { evidence, trace } = self.prover.solve_in(manner, formulas, &self.budget.slice(CLAIM_STEPS))?;
        self.evidence.merge(evidence);
        self.proved.push((claim.clone(), trace));
        Some((claim, 0))
    }

    /// That two sequences have equal elements from one index to another, if `fact` equates those slices.
    fn pointwise(&mut self, permutation: &Permutation, fact: &Fact) -> Option<Fact> {
        let ([from, to], k) = (permutation.shared_slice(&fact.0)?, self.prover.context.fresh(&Sort::Int));
        let [ours, theirs] = permutation.both.each_ref().map(|all| index(all, &k.term()));
        let claim = between(from, &k.term(), to).implies(&ours.equals(&theirs));
        self.prove(from_ref(fact), Term::forall(vec![k], claim), Manner::Usual)
    }

    /// The ranges in which the sequences are shown to hold the same values, each with that fact. No range is all of them.
    fn segments(
        &mut self,
        permutation: &Permutation,
        agreements: &[Fact],
        ends: Vec<Term>,
    ) -> Vec<(Option<[Term; 2]>, Fact)> {
        if permutation.range.is_some() {
            return vec![(permutation.range.clone(), permutation.fact.clone())];
        }
        let [ours, theirs] = &permutation.both;
        let Some(whole) = self.prove(from_ref(permutation.fact), same_bag(ours, theirs), Manner::Usual) else {
            return vec![];
        };
        let (given, mut found) = ([from_ref(&whole), agreements].concat(), Vec::new());
        for [from, to] in ranges_between(ends, ours) {
            let claim = same_bag(&slice(ours, &from, &to), &slice(theirs, &from, &to));
            let same =
                self.prove(&[], from.at_most(&to), Manner::Bare).and_then(|_| self.prove(&given, claim, Manner::Bare));
            found.extend(same.map(|same| (Some([from, to]), same)));
        }
        if found.is_empty() { vec![(None, whole)] } else { found }
    }

    /// That each element of `near` in the range is one of `far` there, given that their bags are the `same`.
    fn sources(&mut self, [near, far]: [&Term; 2], range: Option<&[Term; 2]>, same: &Fact) -> Option<Fact> {
        let [k, j] = [(); 2].map(|()| self.prover.context.fresh(&Sort::Int));
        let within =
            |all: &Term, at: Term| range.map_or_else(|| in_range(all, &at), |[from, to]| between(from, &at, to));
        let source = Term::and([within(far, j.term()), index(far, &j.term()).equals(&index(near, &k.term()))]);
        let claim = within(near, k.term()).implies(&Term::exists(vec![j], source));
        self.prove(from_ref(same), Term::forall(vec![k], claim), Manner::Bare)
    }
}

impl Prover<'_> {
    /// Restates the permutations among the formulas, and tries again with that.
    pub fn by_permutations(&self, problem: &Problem, budget: &Budget) -> Option<Refutation> {
        let permutations: Vec<Permutation> =
            problem.formulas.iter().filter_map(Permutation::read).take(MOST_PERMUTATIONS).collect();
        permutations.first()?;
        let arithmetic = problem.formulas.iter().filter(|(it, _)| is_arithmetic(it)).cloned().collect();
        let mut work = Restatement { prover: self, budget, arithmetic, proved: vec![], evidence: Evidence::default() };
        let layers = by_distance(problem, &permutations);
        let distance = |all: &Term| layers.iter().position(|layer| layer.contains(&all));
        let (mut by_elements, mut by_bags) = (problem.formulas.clone(), problem.formulas.clone());
        for permutation in &permutations {
            let [ours, theirs] = &permutation.both;
            by_elements.retain(|fact| fact != permutation.fact);
            let (mut agreements, mut ends) = (Vec::new(), Vec::new());
            for fact in &mut by_elements {
                let own = permutation.borders(&fact.0);
                *fact = work.pointwise(permutation, fact).unwrap_or_else(|| fact.clone());
                agreements.extend((!own.is_empty()).then(|| fact.clone()));
                ends.extend(own.into_iter().filter(|end| end.args_of(&Op::Len).is_none()));
            }
            for (range, same) in work.segments(permutation, &agreements, ends) {
                // One direction leads away from the goal. With both, each element would bring in ever more.
                let ways =
                    [[ours, theirs], [theirs, ours]].into_iter().filter(|[near, far]| distance(near) <= distance(far));
                by_elements.extend(ways.filter_map(|way| work.sources(way, range.as_ref(), &same)));
                by_bags.push(same);
            }
        }
        let found = self.solve(by_elements, &budget.slice(budget.left() / 3 * 2));
        let found = found.or_else(|| self.solve(by_bags, budget))?;
        let mut evidence = work.evidence.headed(self.context, "first, where permuted elements come from", vec![]);
        evidence.merge(found.evidence);
        Some(Refutation { evidence, trace: work.proved.into_iter().rev().fold(found.trace, Trace::given) })
    }
}
