//! Pure questions about a left side. Most are about addresses, and are answered without the pure prover.

use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::{Closing, Found};
use super::{Left, Owners};
use crate::entail::heap::form::{as_array, as_cell, as_held, grouped, views};
use crate::entail::heap::oracle::step;
use crate::entail::heap::prover::Prover;
use crate::entail::heap::simplify::{is_plain, length, plus, split_offset};
use crate::entail::pure::Effort;
use crate::entail::{Proof, Proved};
use crate::kernel::Theorem;
use crate::logic::{Kind, Lemma, Name, Op, Sort, Term};

/// The pure prover is told that at most this many addresses differ from one another.
const MOST_ADDRESSES: usize = 24;

/// Why a pure goal holds: with the pure prover's theorem, unless the tables show it.
pub struct Shown {
    pub proof: Proof,
    pub theorem: Option<Theorem>,
}

/// Tables over a left side.
#[derive(Default)]
pub struct Index {
    /// The addresses that the atoms certainly hold.
    pub owners: Owners,
    /// The places of each cell by its address, and of each other atom by itself.
    pub places: FxHashMap<Term, Vec<usize>>,
    /// The places of the atoms that are not cells.
    pub blocks: Vec<usize>,
    /// No state satisfies the left side.
    pub absurd: bool,
    /// The address that makes it so, if one does.
    pub clash: Option<Term>,
    /// The facts are linear arithmetic, which the quick pure prover decides.
    pub linear: bool,
    /// Every address is a variable or a constant, perhaps with an offset.
    pub plain: bool,
    has_offsets: bool,
    has_arrays: bool,
    /// For an address, each heap that held it (0 is the present one) and the atom that did.
    holders: FxHashMap<Term, Vec<(usize, usize)>>,
    unequal: FxHashSet<(Term, Term)>,
    /// The facts that mention each variable, apart from disequalities of plain terms.
    constraints: FxHashMap<Name, Vec<usize>>,
    /// The facts that mention no variable.
    closed: Vec<usize>,
}

impl Index {
    pub fn new(prover: &Prover, left: &Left) -> Index {
        let mut index = Index { linear: prover.assumptions.is_empty(), plain: true, ..Index::default() };
        for (place, atom) in left.atoms.iter().enumerate() {
            let (address, first) = (as_cell(&atom.term).map(|(address, _)| address), index.owners.len());
            index.places.entry(address.unwrap_or(&atom.term).clone()).or_default().push(place);
            index.owners.extend(address.map(|address| (address.clone(), place)));
            index.blocks.extend(address.is_none().then_some(place));
            index.has_arrays |= as_array(&atom.term).is_some();
            if let Some((definition, args)) = prover.called(&atom.term) {
                index.owners.extend(definition.owns.iter().map(|&owned| (args[owned].clone(), place)));
            }
            let held = views(&atom.term).iter().filter_map(as_held).filter_map(as_cell);
            index.owners.extend(held.map(|(address, _)| (address.clone(), place)));
            for (address, _) in &index.owners[first..] {
                index.unequal.extend(atom.avoids.iter().map(|other| (address.clone(), other.clone())));
            }
        }
        for (heap, owners) in [&index.owners].into_iter().chain(left.apart.iter().map(|it| &**it)).enumerate() {
            for (address, owner) in owners {
                let holders = index.holders.entry(address.clone()).or_default();
                if is_nonpositive(address) || holders.iter().any(|it| it.0 == heap && it.1 != *owner) {
                    index.clash = Some(address.clone());
                }
                index.plain &= is_plain(address);
                index.has_offsets |= address.as_var().is_none();
                holders.push((heap, *owner));
            }
        }
        for (place, fact) in left.facts.iter().enumerate() {
            prover.spend(fact.size());
            index.absurd |= fact.is_false();
            index.linear &= is_linear(fact);
            if let Some([a, b]) = fact.args_of(&Op::Ne) {
                index.unequal.insert((a.clone(), b.clone()));
                if a.size() == 1 && b.size() == 1 && *a.sort() == Sort::Int {
                    continue;
                }
            }
            let vars = fact.free_vars();
            index.closed.extend(vars.is_empty().then_some(place));
            vars.into_iter().for_each(|var| index.constraints.entry(var.name).or_default().push(place));
        }
        index.clash =
            index.clash.take().or_else(|| index.unequal.iter().filter(|(a, b)| a == b).map(|it| &it.0).min().cloned());
        index.absurd |= index.clash.is_some();
        index.linear &= !index.has_arrays;
        prover.spend(3 * (left.atoms.len() + index.holders.len()) + index.unequal.len() + 5);
        index
    }

    /// Whether a plain term has a variable of which nothing but disequalities is known.
    pub fn is_unconstrained(&self, term: &Term) -> bool {
        let var = split_offset(term).0.and_then(Term::as_var);
        var.is_some_and(|var| var.sort == Sort::Int && !self.constraints.contains_key(&var.name))
    }

    /// Whether the pure prover could see more than the tables do.
    fn has_arithmetic(&self) -> bool {
        !self.constraints.is_empty() || !self.closed.is_empty() || !self.plain || !self.linear
    }
}

impl Left {
    /// Whether `address` is none of the cells of the atom at `place`.
    pub fn is_outside(&self, prover: &Prover, address: &Term, place: usize) -> bool {
        let (index, mut seen, mut pending) = (self.index(prover), FxHashSet::default(), vec![address.clone()]);
        while let Some(address) = pending.pop() {
            let mut holders = index.holders.get(&address).into_iter().flatten();
            if is_nonpositive(&address)
                || self.atoms[place].avoids.contains(&address)
                || holders.any(|&(heap, owner)| heap == 0 && owner != place)
            {
                return true;
            }
            // Another atom holds the address unless it equals some term: then that term will do as well.
            prover.spend(index.blocks.len());
            for &other in index.blocks.iter().filter(|&&other| other != place) {
                let Some((definition, args)) = prover.called(&self.atoms[other].term) else { continue };
                for (_, term) in definition.owns_unless.iter().filter(|(owned, _)| args[*owned] == address) {
                    let term = self.resolve(prover, &definition.binding(args).apply(term));
                    pending.extend((seen.len() < MOST_ADDRESSES && seen.insert(term.clone())).then_some(term));
                }
            }
        }
        false
    }

    /// Each address that the atom at `place` holds unless it equals some term, with that term.
    pub fn held_unless(&self, prover: &Prover, place: usize) -> Vec<(Term, Term)> {
        let Some((definition, args)) = prover.called(&self.atoms[place].term) else { return vec![] };
        let value = |term: &Term| self.resolve(prover, &definition.binding(args).apply(term));
        definition.owns_unless.iter().map(|(owned, term)| (args[*owned].clone(), value(term))).collect()
    }

    /// Whether the tables show that two integers differ.
    pub fn differs(&self, prover: &Prover, a: &Term, b: &Term) -> bool {
        let blocks = &self.index(prover).blocks;
        self.plainly_differs(prover, a, b)
            || [(a, b), (b, a)].into_iter().any(|(a, b)| {
                let mut places = blocks
                    .iter()
                    .take(MOST_ADDRESSES)
                    .filter(|&&place| self.atoms[place].term.children().any(|it| it == a));
                places.any(|&place| {
                    self.held_unless(prover, place).iter().any(|(held, other)| {
                        held == a && self.plainly_differs(prover, other, b) && self.is_outside(prover, b, place)
                    })
                })
            })
    }

    fn plainly_differs(&self, prover: &Prover, a: &Term, b: &Term) -> bool {
        let index = self.index(prover);
        let holders = |address: &Term| index.holders.get(address).map_or(&[][..], Vec::as_slice);
        [(a, b), (b, a)].into_iter().any(|(a, b)| {
            index.unequal.contains(&(a.clone(), b.clone()))
                || a.as_int().zip(b.as_int()).is_some_and(|(a, b)| a != b)
                || holders(a).iter().any(|&(heap, owner)| {
                    is_nonpositive(b)
                        || holders(b).iter().any(|other| other.0 == heap && other.1 != owner)
                        || (heap == 0 && self.is_outside(prover, b, owner))
                })
        })
    }

    /// Whether the tables show `condition`, or show that the pure prover could not. It must be resolved.
    pub fn at_a_glance(&self, prover: &Prover, condition: &Term) -> Option<bool> {
        let index = self.index(prover);
        let is_open = |a, b| is_plain(a) && is_plain(b) && (index.is_unconstrained(a) || index.is_unconstrained(b));
        match condition.kind() {
            Kind::Bool(value) => Some(*value),
            Kind::App(Op::Ne, sides) if self.differs(prover, &sides[0], &sides[1]) => Some(true),
            Kind::App(Op::Ne, sides) if !index.has_offsets && !index.has_arrays && condition.size() == 3 => {
                (is_open(&sides[0], &sides[1]) && sides.iter().all(|it| it.as_int().is_none_or(|it| !it.is_negative())))
                    .then_some(false)
            }
            Kind::App(Op::Eq, sides) if is_open(&sides[0], &sides[1]) && prover.assumptions.is_empty() => Some(false),
            Kind::App(Op::Eq, sides) if self.differs(prover, &sides[0], &sides[1]) => Some(false),
            _ => (self.facts.len() < 100 && self.facts.contains(condition)).then_some(true),
        }
    }

    /// Whether it is not even worth asking the pure prover for `condition`.
    pub fn rules_out(&self, prover: &Prover, condition: &Term) -> bool {
        self.at_a_glance(prover, condition) == Some(false)
    }

    /// Whether a resolved `condition` quickly follows.
    pub fn shows(&self, prover: &Prover, condition: &Term) -> bool {
        self.at_a_glance(prover, condition).unwrap_or_else(|| self.quickly(prover, condition).is_some())
    }

    /// What the pure prover quickly makes of a resolved `condition` and the facts that bear on it.
    pub fn quickly(&self, prover: &Prover, condition: &Term) -> Option<Proved> {
        prover.ask(&self.context(prover, condition, false), condition, Effort::Quick)
    }

    /// A proof of a resolved `goal` from all the facts.
    pub fn establish(&self, prover: &Prover, goal: &Term, effort: Effort) -> Option<Shown> {
        if self.at_a_glance(prover, goal) == Some(true) {
            return Some(Shown { proof: step("{} is known", [goal.clone()]), theorem: None });
        }
        let is_easy = self.index(prover).linear && is_linear(goal);
        let effort = if is_easy { Effort::Quick } else { effort };
        let Proved { proof, theorem } = prover.ask(&self.context(prover, goal, true), goal, effort)?;
        Some(Shown { proof, theorem: Some(theorem) })
    }

    /// Why no state satisfies this side: `None` inside, if the tables show it.
    pub fn impossibility(&self, prover: &Prover, effort: Effort) -> Option<Option<Shown>> {
        match self.index(prover) {
            index if index.absurd => Some(None),
            index if index.has_arithmetic() => self.establish(prover, &Term::bool(false), effort).map(Some),
            _ => None,
        }
    }

    /// A proof that no state satisfies this side.
    pub fn contradiction(&self, prover: &Prover, effort: Effort) -> Option<Found> {
        let (then, theorem) = self.impossibility(prover, effort)?.map(|it| (it.proof, it.theorem)).unzip();
        let proof =
            Proof::new("this case cannot arise: nothing satisfies {}", vec![self.shown()], Vec::from_iter(then));
        Some(Found::at(self, Closing::Absurd(theorem.flatten()), proof))
    }

    /// The left side as the user would write it.
    pub fn shown(&self) -> Term {
        let atoms = self.atoms.iter().map(|atom| atom.shown.clone()).chain(self.open.then(|| Term::bool(true)));
        Term::and([grouped(atoms)].into_iter().chain(self.stated.iter().cloned()))
    }

    /// The facts that bear on `goal`, or `all` of them, with what the heap says about their addresses.
    pub fn context(&self, prover: &Prover, goal: &Term, all: bool) -> Vec<Term> {
        let index = self.index(prover);
        let mut pending: Vec<Name> = goal.free_vars().into_iter().map(|var| var.name).collect();
        let mut chosen: FxHashSet<usize> = index.closed.iter().copied().collect();
        let mut facts = Vec::new();
        if prover.assumptions.iter().any(Lemma::is_pure) {
            // An induction hypothesis may speak of a variable that has since been solved.
            facts.extend(self.solved.values().map(|(var, value)| var.term().equals(value)));
            facts.sort();
        }
        if all {
            pending.extend(index.constraints.keys().cloned());
        }
        let mut names: FxHashSet<Name> = FxHashSet::default();
        while let Some(name) = pending.pop() {
            for &place in index.constraints.get(&name).filter(|_| !names.contains(&name)).into_iter().flatten() {
                if chosen.insert(place) {
                    pending.extend(self.facts[place].free_vars().into_iter().map(|var| var.name));
                }
            }
            names.insert(name);
        }
        let is_named = |term: &Term| term.as_var().is_some_and(|var| names.contains(&var.name));
        let is_near = |term: &Term| term.as_int().is_some() || term.any(&is_named);
        let is_near = |term: &Term| split_offset(term).0.is_none_or(is_near);
        for (place, fact) in self.facts.iter().enumerate() {
            let is_wanted = chosen.contains(&place) || fact.args_of(&Op::Ne).is_some_and(|it| it.iter().all(is_near));
            facts.extend((is_wanted || (all && !index.linear)).then(|| fact.clone()));
        }
        let is_near = |term: &Term| is_near(term) || (goal.is_false() && !index.plain);
        for owners in [&index.owners].into_iter().chain(self.apart.iter().map(|it| &**it)) {
            prover.spend(owners.len() / 2);
            let mut near: Vec<&(Term, usize)> = owners.iter().filter(|(address, _)| is_near(address)).collect();
            near.sort_by_key(|(address, _)| {
                !address.any(&|it| it.as_var().is_some_and(|var| goal.mentions(&var.name)))
            });
            near.truncate(MOST_ADDRESSES);
            for (rank, (address, owner)) in near.iter().enumerate() {
                let others = near[..rank].iter().filter(|(_, other)| other != owner);
                let others = others.filter(|(other, _)| split_offset(other).0 != split_offset(address).0);
                facts.extend(others.map(|(other, _)| other.differs(address)));
                facts.push(Term::int(0).less(address));
            }
        }
        for (address, owner) in index.owners.iter().filter(|(address, _)| is_near(address)).take(MOST_ADDRESSES) {
            facts.extend(self.atoms[*owner].avoids.iter().filter(|it| is_near(it)).map(|it| address.differs(it)));
        }
        for &place in index.blocks.iter().take(MOST_ADDRESSES) {
            for (address, other) in self.held_unless(prover, place).into_iter().filter(|(it, _)| is_near(it)) {
                let others = index.owners.iter().filter(|(it, owner)| *owner != place && is_near(it));
                let apart = others.take(MOST_ADDRESSES).map(|(it, _)| address.differs(it));
                let held = Term::and([Term::int(0).less(&address)].into_iter().chain(apart));
                facts.extend((address != other).then(|| Term::or([address.equals(&other), held])));
            }
            if let Some((definition, args)) = prover.called(&self.atoms[place].term).filter(|_| all)
                && definition.roots.iter().any(|&root| is_named(&args[root]))
                && args.iter().any(|arg| arg.sort().element().is_some() && is_named(arg))
            {
                facts.extend(definition.emptiness(args));
            }
        }
        if index.has_arrays {
            self.array_facts(prover, &is_near, &mut facts);
        }
        let mut seen = FxHashSet::default();
        facts.retain(|fact| seen.insert(fact.clone()));
        prover.spend(self.facts.len() + 3 * facts.len());
        facts
    }

    /// An array that is not empty starts at a positive address, and overlaps no cell and no other array.
    fn array_facts(&self, prover: &Prover, is_near: &dyn Fn(&Term) -> bool, facts: &mut Vec<Term>) {
        let cells = self.index(prover).owners.iter().map(|(address, _)| (address.clone(), address.offset(1)));
        let mut spans: Vec<(Term, Term)> = cells.filter(|(start, _)| is_near(start)).take(MOST_ADDRESSES).collect();
        let is_near = |start: &Term| start.free_vars().first().is_none_or(|base| is_near(&base.term()));
        for (start, contents) in self.terms().filter_map(as_array).filter(|(it, _)| is_near(it)).take(MOST_ADDRESSES) {
            let end = plus(start, &length(contents));
            let empty = start.equals(&end);
            facts.push(Term::or([empty.clone(), Term::int(0).less(start)]));
            for (from, to) in &spans {
                facts.push(Term::or([empty.clone(), from.equals(to), to.at_most(start), end.at_most(from)]));
            }
            spans.push((start.clone(), end));
        }
    }
}

fn is_nonpositive(address: &Term) -> bool {
    address.as_int().is_some_and(|value| !value.is_positive())
}

/// Whether `term` is built from integer variables by linear arithmetic, comparisons and connectives.
pub fn is_linear(term: &Term) -> bool {
    match term.kind() {
        Kind::Int(_) | Kind::Bool(_) => true,
        Kind::Var(var) => matches!(var.sort, Sort::Int | Sort::Bool),
        Kind::App(Op::Mul, factors) => factors.iter().any(|it| it.as_int().is_some()) && factors.iter().all(is_linear),
        Kind::App(Op::Add | Op::Sub | Op::Neg | Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, args)
        | Kind::App(Op::Not | Op::And | Op::Or | Op::Implies | Op::Iff | Op::Ite, args) => args.iter().all(is_linear),
        _ => false,
    }
}
