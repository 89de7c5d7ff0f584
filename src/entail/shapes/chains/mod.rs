//! Entailments between predicates that each describe one row of singly or doubly linked nodes.
//!
//! However such a predicate recurs (at the front, at the back, two nodes at a time, through another), it has
//! a *summary*: a run of `count` nodes, with linear facts about the count, the data and the parameters. Entailments
//! between runs are arithmetic, so a list of 1,000 nodes is split or turned round as fast as one of 3.
//!
//! A summary is guessed from small unfoldings and then proved by induction, with the same procedure for runs.

mod cover;
mod guess;
mod model;
mod path;
mod routes;
mod run;
mod sample;

use self::run::{Heap, Links};
use self::sample::{Sampler, Sizes};
use super::node::Layout;
use super::rules::{Rule, rules};
use super::{Outcome, Problem};
use crate::entail::Proof;
use crate::logic::{Op, Sort, Supply, Term, Var};

const MOST_PREDICATES: usize = 24;
const MOST_FIELDS: usize = 6;
const MOST_PARAMS: usize = 12;
/// Variables, facts and atoms in one rule.
const MOST_PARTS: usize = 400;

struct Definition<'a> {
    op: &'a Op,
    params: &'a [Var],
    rules: Vec<Rule>,
}

/// The predicates that an entailment reaches, but for those that only abbreviate one symbolic heap.
struct Definitions<'a> {
    all: Vec<Definition<'a>>,
    abbreviations: Vec<&'a Op>,
}

impl<'a> Definitions<'a> {
    fn of(problem: &Problem<'a>, namer: &Supply) -> Option<Self> {
        let Problem { theory, sequent, budget } = *problem;
        let mut ops = theory.reachable([&sequent.left, &sequent.right]);
        ops.retain(|op| matches!(op, Op::Pred { spatial: true, .. }));
        if ops.len() > MOST_PREDICATES {
            return None;
        }
        let (mut definitions, mut kept) = (Definitions { all: vec![], abbreviations: vec![] }, Vec::new());
        for op in ops {
            let (params, body) = theory.definition(op)?;
            if params.len() > MOST_PARAMS || params.iter().any(|param| param.sort != Sort::Int) {
                return None;
            }
            match rules(body, namer, budget)?.len() == 1 && !theory.is_recursive(op) {
                true => definitions.abbreviations.push(op),
                false => kept.push((op, params, body)),
            }
        }
        for (op, params, body) in kept {
            let rules = definitions.rules(problem, body, namer)?;
            definitions.all.push(Definition { op, params, rules });
        }
        Some(definitions)
    }

    /// The rules of `term`, with the abbreviations written out.
    fn rules(&self, problem: &Problem, term: &Term, namer: &Supply) -> Option<Vec<Rule>> {
        let mut all = rules(term, namer, problem.budget)?;
        let is_abbreviated = |call: &Term| call.as_app().is_some_and(|(op, _)| self.abbreviations.contains(&op));
        for rule in &mut all {
            while let Some(place) = rule.calls.iter().position(is_abbreviated).filter(|_| rule.size() <= MOST_PARTS) {
                let body = problem.theory.unfold(&rule.calls.remove(place))?;
                rule.absorb(rules(&body, namer, problem.budget)?.first()?);
            }
        }
        all.iter().all(|rule| rule.size() <= MOST_PARTS).then_some(all)
    }

    /// The place of the predicate that one of the rules calls.
    fn place(&self, call: &Term) -> usize {
        self.all.iter().take_while(|definition| call.args_of(definition.op).is_none()).count()
    }

    /// The places of the predicates that `rules` call, directly or through others.
    fn reached(&self, rules: &[Rule]) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![rules]);
        while let Some(rules) = pending.pop() {
            for place in rules.iter().flat_map(|rule| &rule.calls).map(|call| self.place(call)) {
                if !found.contains(&place) {
                    found.push(place);
                    pending.push(&self.all[place].rules);
                }
            }
        }
        found
    }
}

pub fn settle(problem: &Problem) -> Option<Outcome> {
    let Problem { sequent, budget, .. } = problem;
    let namer = problem.budget.names();
    let definitions = Definitions::of(problem, namer)?;
    let (_, values) = definitions.all.iter().flat_map(|it| &it.rules).find_map(|rule| rule.cells.first())?;
    let (layout, _) = Layout::of(values).filter(|(layout, _)| layout.width <= MOST_FIELDS)?;
    let left = definitions.rules(problem, &sequent.left, namer)?;
    let right = definitions.rules(problem, &sequent.right, namer)?;
    let sizes = Sizes::of(&definitions, budget)?;
    for next in 0..layout.width {
        for previous in (0..layout.width).filter(|&field| field != next).map(Some).chain([None]) {
            let links = Links { layout: &layout, next, previous };
            let sampler = Sampler { definitions: &definitions, sizes: &sizes, links: &links, budget };
            let summaries = (0..definitions.all.len()).map(|place| guess::summary(&sampler, place, namer));
            let Some(summaries) = summaries.collect::<Option<Vec<Heap>>>() else { break };
            if previous.is_some() && summaries.iter().all(|summary| summary.runs[0].back.is_none()) {
                continue;
            }
            let mut prover = Prover { problem, definitions: &definitions, links: &links, summaries, namer };
            if let Some(outcome) = prover.settle(&left, &right) {
                return Some(outcome);
            }
        }
    }
    None
}

struct Prover<'a> {
    problem: &'a Problem<'a>,
    definitions: &'a Definitions<'a>,
    links: &'a Links<'a>,
    /// The guess for each definition.
    summaries: Vec<Heap>,
    namer: &'a Supply,
}

impl Prover<'_> {
    fn settle(&mut self, left: &[Rule], right: &[Rule]) -> Option<Outcome> {
        let goals: Vec<Heap> = right.iter().map(|rule| self.summarised(rule)).collect::<Option<_>>()?;
        for rule in left {
            let heap = self.summarised(rule)?;
            if let Err(values) = cover::entails(self.problem, &heap, &goals, self.namer) {
                return model::witness(&heap, self.links, values?)?.confirm(self.problem);
            }
        }
        self.definitions.reached(left).into_iter().try_for_each(|place| self.implies_summary(place))?;
        self.definitions.reached(right).into_iter().try_for_each(|place| self.follows_from_summary(place))?;
        let step = "the rows on the right lie along those on the left, and their lengths and contents agree";
        let rest = vec![Proof::new(step, vec![], vec![])];
        Some(Outcome::Valid(Proof::new("by induction, each predicate describes a row of linked nodes", vec![], rest)))
    }

    /// `rule` with the summary of each call in its place. Their runs come last.
    fn summarised(&mut self, rule: &Rule) -> Option<Heap> {
        let mut heap = Heap::of(rule, self.links)?;
        for call in &rule.calls {
            let place = self.definitions.place(call);
            let (params, summary) = (self.definitions.all[place].params, &self.summaries[place]);
            self.problem.budget.spend(50 + 2 * summary.facts.size() as u64).ok()?;
            heap.absorb(summary.instance(params, call.as_app()?.1, self.namer));
        }
        Some(heap)
    }

    /// The summaries are closed under the rules, so they hold of the least fixed point.
    fn implies_summary(&mut self, place: usize) -> Option<()> {
        let summary = [self.summaries[place].clone()];
        self.definitions.all[place]
            .rules
            .iter()
            .try_for_each(|rule| cover::entails(self.problem, &self.summarised(rule)?, &summary, self.namer).ok())
    }

    /// A summary entails one of the rules, in which each call that may lead back has fewer nodes. So it entails the
    /// predicate, by induction on the number of nodes.
    fn follows_from_summary(&mut self, place: usize) -> Option<()> {
        let (definitions, summary) = (self.definitions, self.summaries[place].clone());
        let leads_back =
            |call: &Term| definitions.reached(&definitions.all[definitions.place(call)].rules).contains(&place);
        let mut goals = Vec::new();
        for rule in &definitions.all[place].rules {
            let heap = self.summarised(rule)?;
            let calls = rule.calls.iter().zip(&heap.runs[rule.cells.len()..]).filter(|(call, _)| leads_back(call));
            let smaller = calls.map(|(_, run)| run.count.less(&summary.runs[0].count));
            goals.push(Heap { facts: Term::and(smaller.chain([heap.facts.clone()])), ..heap });
        }
        cover::entails(self.problem, &summary, &goals, self.namer).ok()
    }
}
