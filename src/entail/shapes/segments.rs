//! Entailments between symbolic heaps of acyclic list segments, decided by the model-driven method of Navarro Pérez
//! and Rybalchenko.
//!
//! Once it is known which variables are equal, the left side is a graph, and each atom on the right either follows
//! one path in it or fails. A SAT solver proposes equalities under which the entailment might fail. If it does not,
//! the reason for each path goes back to the solver as a lemma.

use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Circuit, Lit, NIL, Node, Realised};
use super::node::Layout;
use super::rules::{Rule, rules};
use super::witness::Witness;
use super::{Outcome, Problem};
use crate::entail::Proof;
use crate::logic::{Int, Op, Subst, Term, Var};

/// The circuit is quadratic in the atoms of the two sides.
const MOST_ATOMS: usize = 200;

/// A predicate that says `from = to && emp || from != to && exists …. from |-> […, link, …] ** again(link, to)`.
struct Segment {
    layout: Layout,
    link: usize,
    /// The places of its parameters. With no `to`, the list ends in 0.
    from: usize,
    to: Option<usize>,
}

fn segment(problem: &Problem, op: &Op) -> Option<Segment> {
    let (params, body) = problem.theory.definition(op).filter(|(params, _)| params.len() <= 2)?;
    let mut cases = rules(body, problem.budget.names(), problem.budget)?;
    cases.sort_by_key(|case| case.cells.len());
    let [base, step] = &cases[..] else { return None };
    let ([(address, values)], [call], [stop]) = (&step.cells[..], &step.calls[..], &base.facts[..]) else {
        return None;
    };
    let from = params.iter().position(|param| address.as_var() == Some(param))?;
    let to = (params.len() == 2).then(|| 1 - from);
    let (nil, args) = (Term::int(0), call.args_of(op)?);
    let end = to.map_or(nil.clone(), |to| params[to].term());
    let (layout, fields) = Layout::of(values)?;
    let differs = |fact: &Term, other: &Term| *fact == address.differs(other) || *fact == other.differs(address);
    let is_free = |(place, field): (usize, &Term)| {
        field.as_var().is_some_and(|var| step.vars.contains(var)) && !fields[..place].contains(field)
    };
    let fits = !(base.loose || step.loose)
        && base.cells.is_empty()
        && base.calls.is_empty()
        && (*stop == address.equals(&end) || *stop == end.equals(address))
        && step.facts.iter().all(|fact| differs(fact, &end) || differs(fact, &nil))
        && to.is_none_or(|to| args[to] == end && step.facts.iter().any(|fact| differs(fact, &end)))
        && fields.iter().enumerate().all(is_free);
    let link = fields.iter().position(|field| *field == args[from])?;
    fits.then_some(Segment { layout, link, from, to })
}

/// The segments of an entailment, which agree with its cells on the layout of a node.
struct Lists {
    segments: FxHashMap<Op, Segment>,
    layout: Layout,
    link: usize,
}

/// A points-to, which has `fields`, or a segment.
struct Edge {
    from: Node,
    to: Node,
    fields: Option<Vec<Node>>,
    nonempty: Lit,
}

impl Lists {
    fn of<'r>(problem: &Problem, sides: impl Iterator<Item = &'r Rule>) -> Option<Lists> {
        let (mut segments, mut layouts, mut link) = (FxHashMap::default(), Vec::new(), None);
        for rule in sides {
            if rule.cells.len() + rule.calls.len() > MOST_ATOMS {
                return None;
            }
            for (op, _) in rule.calls.iter().filter_map(Term::as_app) {
                if !segments.contains_key(op) {
                    let found = segment(problem, op).filter(|found| *link.get_or_insert(found.link) == found.link)?;
                    layouts.push(found.layout.clone());
                    segments.insert(op.clone(), found);
                }
            }
            for (_, values) in &rule.cells {
                layouts.push(Layout::of(values)?.0);
            }
        }
        let layout = layouts.pop().unwrap_or(Layout::ONE_CELL);
        layouts.iter().all(|other| *other == layout).then(|| Lists { segments, layout, link: link.unwrap_or(0) })
    }

    fn edges(&self, rule: &Rule, circuit: &mut Circuit) -> Option<Vec<Edge>> {
        let mut edges = Vec::new();
        for (address, values) in &rule.cells {
            let from = circuit.node(address);
            let fields: Vec<Node> = Layout::of(values)?.1.iter().map(|field| circuit.node(field)).collect();
            edges.push(Edge { from, to: fields[self.link], fields: Some(fields), nonempty: circuit.truth });
        }
        for (op, args) in rule.calls.iter().filter_map(Term::as_app) {
            let segment = &self.segments[op];
            let (from, to) = (circuit.node(&args[segment.from]), segment.to.map_or(NIL, |to| circuit.node(&args[to])));
            edges.push(Edge { from, to, fields: None, nonempty: !circuit.equal(from, to) });
        }
        Some(edges)
    }
}

pub fn settle(problem: &Problem) -> Option<Outcome> {
    let Problem { sequent, budget, .. } = problem;
    let namer = problem.budget.names();
    let mut right = rules(&sequent.right, namer, budget).filter(|right| right.len() <= 1)?;
    let right = right.pop().unwrap_or(Rule { facts: vec![Term::bool(false)], loose: true, ..Rule::default() });
    let left = rules(&sequent.left, namer, budget)?;
    let is_pure = right.cells.is_empty() && right.calls.is_empty();
    if !right.vars.is_empty() || (right.loose && !is_pure) || left.iter().any(|case| case.loose) {
        return None;
    }
    let lists = Lists::of(problem, left.iter().chain([&right]))?;
    for case in &left {
        if let Some(refuted) = Search::new(problem, &lists, case, &right)?.run()? {
            return Some(refuted);
        }
    }
    let step = "whichever variables are equal, the cells and segments on the left join up into those on the right";
    Some(Outcome::Valid(Proof::new(step, vec![], vec![])))
}

/// The search for a countermodel in one case of the left side.
struct Search<'a> {
    problem: &'a Problem<'a>,
    lists: &'a Lists,
    circuit: Circuit<'a>,
    left: Vec<Edge>,
    right: Vec<Edge>,
    /// The pure part of the right side.
    facts: Lit,
    /// Whether the right side says nothing of the heap.
    loose: bool,
    /// For each edge on the right: that it has a path, and that the path takes each edge on the left.
    paths: Vec<(Lit, Vec<Lit>)>,
    learnt: FxHashSet<(usize, Lit)>,
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, lists: &'a Lists, case: &Rule, goal: &Rule) -> Option<Self> {
        let mut circuit = Circuit::new(problem.theory, problem.budget);
        for fact in &case.facts {
            let fact = circuit.formula(fact);
            circuit.require([fact]);
        }
        let (left, right) = (lists.edges(case, &mut circuit)?, lists.edges(goal, &mut circuit)?);
        for (place, edge) in left.iter().enumerate() {
            let others = left[..place].iter().map(|other| (other.from, other.nonempty));
            for (address, taken) in others.chain([(NIL, circuit.truth)]) {
                let clash = circuit.equal(edge.from, address);
                circuit.require([!edge.nonempty, !taken, !clash]);
            }
        }
        let facts = circuit.formula(&Term::and(goal.facts.iter().cloned()));
        if !circuit.is_plain() {
            for edge in &left {
                let is_address = circuit.ordered(&Term::int(0), &circuit.term(edge.from).clone());
                circuit.require([!edge.nonempty, is_address]);
            }
        }
        let mut path = |_| (circuit.unknown(), left.iter().map(|_| circuit.unknown()).collect::<Vec<_>>());
        let paths: Vec<_> = right.iter().map(&mut path).collect();
        let mut failures: Vec<Lit> = paths.iter().map(|(found, _)| !*found).chain([!facts]).collect();
        for (place, edge) in left.iter().enumerate().filter(|_| !goal.loose) {
            let mut taken = !circuit.truth;
            for (_, takes) in &paths {
                failures.push(circuit.and([taken, takes[place]]));
                taken = circuit.or([taken, takes[place]]);
            }
            failures.push(circuit.and([edge.nonempty, !taken]));
        }
        circuit.require(failures);
        Some(Search {
            problem,
            lists,
            circuit,
            left,
            right,
            facts,
            loose: goal.loose,
            paths,
            learnt: FxHashSet::default(),
        })
    }

    /// A refutation, or `Some(None)` if there is none.
    fn run(mut self) -> Option<Option<Outcome>> {
        while self.circuit.solve()? {
            self.circuit.spend(5 * (self.left.len() + self.right.len()))?;
            let present = self.left.iter().enumerate().filter(|(_, edge)| self.circuit.holds(edge.nonempty));
            let graph = present.map(|(place, edge)| (self.circuit.class(edge.from), place)).collect();
            let paths: Option<Vec<Vec<usize>>> = self.right.iter().map(|edge| self.path(&graph, edge)).collect();
            let paths = paths.filter(|paths| {
                let taken: FxHashSet<_> = paths.iter().flatten().collect();
                let exact = taken.len() == graph.len() && paths.iter().flatten().count() == graph.len();
                self.circuit.holds(self.facts) && (exact || self.loose)
            });
            let shortcut = paths.as_ref().and_then(|paths| self.shortcut(&graph, paths));
            match paths {
                Some(paths) if shortcut.is_none() => paths.iter().enumerate().for_each(|(j, path)| self.learn(j, path)),
                _ => {
                    if let Realised::Store(store) = self.circuit.realise(self.lists.layout.stride())? {
                        return self.refute(&store, shortcut).map(Some);
                    }
                }
            }
        }
        Some(None)
    }

    /// The edges of `graph`, which are found by the class of their source, that make up `goal`.
    fn path(&self, graph: &FxHashMap<Node, usize>, goal: &Edge) -> Option<Vec<usize>> {
        let class = |node| self.circuit.class(node);
        if let Some(wanted) = &goal.fields {
            let place = *graph.get(&class(goal.from))?;
            let held = self.left[place].fields.as_ref()?;
            return held.iter().zip(wanted).all(|(&a, &b)| class(a) == class(b)).then(|| vec![place]);
        }
        let (mut at, mut path) = (goal.from, Vec::new());
        while class(at) != class(goal.to) {
            let place = *graph.get(&class(at)).filter(|_| path.len() < graph.len())?;
            path.push(place);
            at = self.left[place].to;
        }
        Some(path)
    }

    /// The segments on a path, but for the last edge: those that might pass through the path's end.
    fn inner_segments(&self, path: &[usize]) -> impl Iterator<Item = usize> {
        path.iter().rev().skip(1).copied().filter(|&place| self.left[place].fields.is_none())
    }

    /// A segment on the left, and the end of a path through it that nothing keeps out of that segment.
    fn shortcut(&self, graph: &FxHashMap<Node, usize>, paths: &[Vec<usize>]) -> Option<(usize, Node)> {
        self.right.iter().zip(paths).find_map(|(goal, path)| {
            let end = self.circuit.class(goal.to);
            let dangles = end != self.circuit.class(NIL) && !graph.contains_key(&end);
            self.inner_segments(path).next().filter(|_| dangles).map(|place| (place, goal.to))
        })
    }

    /// Tells the circuit when the edge at place `goal` on the right is made up of `path`.
    fn learn(&mut self, goal: usize, path: &[usize]) {
        let passes_segment = self.inner_segments(path).next().is_some();
        let (circuit, edge) = (&mut self.circuit, &self.right[goal]);
        let (mut at, mut premises) = (edge.from, Vec::new());
        for step in path.iter().map(|&place| &self.left[place]) {
            premises.extend([circuit.equal(at, step.from), step.nonempty]);
            match (&edge.fields, &step.fields) {
                (Some(wanted), Some(held)) => {
                    premises.extend(held.iter().zip(wanted).map(|(&a, &b)| circuit.equal(a, b)))
                }
                _ => premises.push(!circuit.equal(step.from, edge.to)),
            }
            at = step.to;
        }
        premises.push(circuit.equal(at, edge.to));
        if passes_segment {
            let mut anchors = vec![circuit.equal(edge.to, NIL)];
            for other in &self.left {
                let starts_there = circuit.equal(edge.to, other.from);
                anchors.push(circuit.and([starts_there, other.nonempty]));
            }
            premises.push(circuit.or(anchors));
        }
        let premise = circuit.and(premises);
        if self.learnt.insert((goal, premise)) {
            let (found, takes) = &self.paths[goal];
            circuit.require([!premise, *found]);
            for (place, &takes) in takes.iter().enumerate() {
                circuit.require([!premise, if path.contains(&place) { takes } else { !takes }]);
            }
        }
    }

    /// Builds the heap, first with one node to a segment and then with two.
    fn refute(&self, store: &[(Var, Term)], shortcut: Option<(usize, Node)>) -> Option<Outcome> {
        let values: Subst = store.iter().map(|(var, value)| (var.name.clone(), value.clone())).collect();
        let term = |node| values.apply(self.circuit.term(node));
        let top: Int = store.iter().filter_map(|(_, value)| value.as_int()).max().cloned().unwrap_or_default();
        [false, true].into_iter().find_map(|long| {
            let mut witness = Witness { store: store.to_vec(), heap: vec![] };
            let mut unused = Term::int(top.clone().max(Int::ZERO));
            for (place, edge) in self.left.iter().enumerate().filter(|(_, edge)| self.circuit.holds(edge.nonempty)) {
                if let Some(fields) = &edge.fields {
                    let fields = fields.iter().map(|&field| term(field)).collect();
                    witness.heap.extend(self.lists.layout.cells(&term(edge.from), fields));
                    continue;
                }
                let middle = match shortcut {
                    Some((passed, end)) if passed == place => Some(term(end)),
                    _ => long.then(|| {
                        unused = unused.offset(self.lists.layout.stride());
                        unused.clone()
                    }),
                };
                let nodes: Vec<Term> = [term(edge.from)].into_iter().chain(middle).chain([term(edge.to)]).collect();
                for pair in nodes.windows(2) {
                    let mut fields = vec![Term::int(0); self.lists.layout.width];
                    fields[self.lists.link] = pair[1].clone();
                    witness.heap.extend(self.lists.layout.cells(&pair[0], fields));
                }
            }
            witness.confirm(self.problem)
        })
    }
}
