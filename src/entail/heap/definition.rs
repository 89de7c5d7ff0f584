//! A predicate's rules, and what holds of every heap that it describes.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::form::{Heap, as_bound, as_call, as_cell};
use super::oracle::Oracle;
use super::simplify::{is_arithmetic, simplify, split_offset};
use crate::kernel::heap::{absorbs, distributed};
use crate::logic::{Name, Op, Sort, Subst, Term, Var};

/// Past this many rules, a choice stays inside its rule.
const MOST_RULES: usize = 64;

/// A spatial predicate as a disjunction of symbolic heaps.
#[derive(Clone, Debug)]
pub struct Definition {
    pub params: Vec<Var>,
    /// Without those that no finite heap can come from.
    pub rules: Vec<Heap>,
    /// Where each rule comes from.
    pub shapes: Vec<Shape>,
    /// The paths of the rules that were left out.
    pub void: Vec<Vec<usize>>,
    /// The predicates that it calls and that call it. Empty unless it is recursive.
    pub cycle: Vec<usize>,
    /// For each parameter: recursive calls pass it on unchanged.
    pub fixed: Vec<bool>,
    /// For each parameter: it is counted with or compared by order.
    pub numeric: Vec<bool>,
    /// The parameters from which the cells are found.
    pub roots: Vec<usize>,
    /// The parameters that are always the address of one of its cells.
    pub owns: Vec<usize>,
    /// A parameter that is the address of one of its cells unless it equals the term.
    pub owns_unless: Vec<(usize, Term)>,
    /// It stays true when cells are added.
    pub absorbs: bool,
    /// Pure facts about the parameters.
    pub invariant: Vec<Term>,
}

/// How a rule comes of its predicate's body.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The case that it takes at each choice.
    pub path: Vec<usize>,
    /// The existentials that it then has, each with its value in terms of those that the rule keeps.
    pub binders: Vec<(Var, Term)>,
}

pub type Table = FxHashMap<usize, Rc<Definition>>;

impl Definition {
    pub fn is_recursive(&self) -> bool {
        !self.cycle.is_empty()
    }

    /// Each parameter, and each sort parameter, to its value in a call.
    pub fn binding(&self, args: &[Term]) -> Subst {
        let mut subst = Subst::of(&self.params, args);
        for (param, arg) in self.params.iter().zip(args) {
            subst.match_sort(&param.sort, arg.sort());
        }
        subst
    }

    pub fn invariant_at(&self, args: &[Term]) -> Vec<Term> {
        if self.invariant.is_empty() {
            return vec![];
        }
        let subst = self.binding(args);
        self.invariant.iter().map(|fact| simplify(&subst.apply(fact))).collect()
    }

    /// Each address that a call holds: always, or unless it equals the second term.
    pub fn holdings(&self, args: &[Term]) -> Vec<(Term, Option<Term>)> {
        let unless = |(place, other): &(usize, Term)| (args[*place].clone(), Some(self.binding(args).apply(other)));
        self.owns.iter().map(|&place| (args[place].clone(), None)).chain(self.owns_unless.iter().map(unless)).collect()
    }

    /// The address of the first cell of a recursive rule, if the parameters alone give it.
    pub fn head(&self) -> Option<&Term> {
        let rule = self.rules.iter().find(|rule| self.recursive_calls(rule).next().is_some())?;
        let (address, _) = rule.atoms.iter().find_map(as_cell)?;
        (!address.mentions_any(&rule.vars)).then_some(address)
    }

    /// That the arguments have not gone past an inequality that ends the recursion: `lo <= hi` for `lo >= hi`.
    pub fn in_range(&self, args: &[Term]) -> Vec<Term> {
        let bases = self.rules.iter().filter(|rule| self.is_recursive() && self.recursive_calls(rule).next().is_none());
        let bounds = bases.flat_map(|rule| rule.pure.iter().filter(|fact| !fact.mentions_any(&rule.vars)));
        bounds.filter_map(as_bound).map(|(low, high)| self.binding(args).apply(&high.at_most(low))).collect()
    }

    /// What a call says of its addresses and of which sequences are empty: `p = 0 && L = [] || 0 < p && L != []`.
    pub fn emptiness(&self, args: &[Term]) -> Option<Term> {
        let summary = |rule: &Heap| {
            let cells = rule.atoms.iter().filter_map(as_cell).take(1).map(|(address, _)| Term::int(0).less(address));
            let facts = rule.pure.iter().map(|fact| match fact.args_of(&Op::Eq) {
                Some([whole, built]) if built.args_of(&Op::Cons).is_some() => Term::int(0).less(&whole.length()),
                _ => fact.clone(),
            });
            Term::and(cells.chain(facts).filter(|fact| !fact.mentions_any(&rule.vars)))
        };
        (self.rules.len() == 2).then(|| self.binding(args).apply(&Term::or(self.rules.iter().map(summary))))
    }

    /// The rule's calls that lead back to this predicate.
    pub fn recursive_calls<'h>(&self, rule: &'h Heap) -> impl Iterator<Item = (usize, &'h [Term])> {
        rule.atoms.iter().filter_map(as_call).filter(|(id, _)| self.cycle.contains(id))
    }
}

/// Works out the definitions of predicates.
pub struct Analysis<'a>(pub &'a Oracle<'a>);

impl Analysis<'_> {
    /// Enters every spatial predicate that `call` reaches in the table.
    pub fn analyse(&self, call: &Term, table: &mut Table) {
        let mut group = Vec::new();
        for op in self.0.theory.reachable([call]) {
            if let Op::Pred { symbol, spatial: true } = op
                && !table.contains_key(&symbol.id)
            {
                table.insert(symbol.id, Rc::new(self.outline(op)));
                group.push(symbol.id);
            }
        }
        drop_unfounded_rules(table, &group);
        for rule in [find_numeric, find_roots, narrow_ownership] {
            self.until_stable(table, &group, &rule);
        }
        for id in &group {
            table.entry(*id).and_modify(|entry| Rc::make_mut(entry).invariant = candidate_invariants(entry));
        }
        self.until_stable(table, &group, &|definition, table| self.narrow_invariant(definition, table));
    }

    fn until_stable(&self, table: &mut Table, group: &[usize], step: &dyn Fn(&mut Definition, &Table) -> bool) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in group.iter().rev() {
                let mut definition = Definition::clone(&table[id]);
                self.0.spend(10);
                if step(&mut definition, table) {
                    table.insert(*id, Rc::new(definition));
                    changed = true;
                }
            }
        }
    }

    /// The rules, with the most hopeful guess at each property that is found by narrowing.
    fn outline(&self, op: &Op) -> Definition {
        let (params, body) =
            self.0.theory.definition(op).map_or((vec![], Term::emp()), |(p, b)| (p.to_vec(), b.clone()));
        // New names keep the parameters apart from the variables that an assumption fixes.
        let fresh = self.0.names.fresh_all(&params);
        let (body, params) = (Subst::renaming(&params, &fresh).apply(&body), fresh);
        let (mut rules, mut shapes, mut pending) = (Vec::new(), Vec::new(), vec![(body, vec![])]);
        while let Some((formula, path)) = pending.pop() {
            self.0.spend(10 * formula.size());
            match distributed(&formula) {
                Some(cases) if rules.len() + pending.len() + cases.len() <= MOST_RULES => {
                    let cases = cases.into_iter().enumerate().rev();
                    pending.extend(cases.map(|(number, case)| (case, [path.as_slice(), &[number]].concat())));
                }
                _ => {
                    let whole = Heap::of(&formula, &self.0.names);
                    let mut values: Vec<Term> = whole.vars.iter().map(Var::term).collect();
                    rules.push(whole.without_aliases(&mut values));
                    shapes.push(Shape { path, binders: whole.vars.into_iter().zip(values).collect() });
                }
            }
        }
        let id_of = |op: &Op| if let Op::Pred { symbol, .. } = op { Some(symbol.id) } else { None };
        let cycle: Vec<usize> = self.0.theory.cycle(op).into_iter().filter_map(id_of).collect();
        let calls =
            || rules.iter().flat_map(|rule| &rule.atoms).filter_map(as_call).filter(|(id, _)| cycle.contains(id));
        let is_fixed = |(place, param): (usize, &Var)| {
            let param = param.term();
            calls().all(|(id, args)| if Some(id) == id_of(op) { args[place] == param } else { args.contains(&param) })
        };
        let fixed = params.iter().enumerate().map(is_fixed).collect();
        let owns: Vec<usize> = (0..params.len()).filter(|&place| params[place].sort == Sort::Int).collect();
        let mut owns_unless = Vec::new();
        for (&place, rule) in owns.iter().flat_map(|place| rules.iter().map(move |rule| (place, rule))) {
            let others = aliases(rule, &params[place]).into_iter().skip(1);
            owns_unless.extend(others.filter(|other| !other.mentions_any(&rule.vars)).map(|other| (place, other)));
        }
        let numeric = vec![false; params.len()];
        Definition {
            params,
            rules,
            shapes,
            void: vec![],
            cycle,
            fixed,
            numeric,
            roots: vec![],
            owns,
            owns_unless,
            absorbs: true,
            invariant: vec![],
        }
    }

    /// Keeps the candidates that each rule establishes, given those of its calls.
    fn narrow_invariant(&self, definition: &mut Definition, table: &Table) -> bool {
        let before = definition.invariant.len();
        for rule in &definition.rules {
            let calls = rule.atoms.iter().filter_map(as_call);
            let mut facts = rule.pure.clone();
            facts.extend(calls.flat_map(|(id, args)| table[&id].invariant_at(args)));
            definition.invariant.retain(|goal| facts.contains(goal) || self.0.follows(&facts, goal));
        }
        definition.invariant.len() < before
    }
}

fn candidate_invariants(definition: &Definition) -> Vec<Term> {
    let numbers = || definition.params.iter().zip(&definition.numeric).filter(|(_, numeric)| **numeric).map(|(p, _)| p);
    let mut candidates = Vec::from_iter(definition.rules.is_empty().then(|| Term::bool(false)));
    for number in numbers().map(Var::term) {
        candidates.extend([0, 1].map(|bound| Term::int(bound).at_most(&number)));
        candidates.extend(numbers().map(Var::term).filter(|other| *other != number).map(|it| number.at_most(&it)));
        let sequences = definition.params.iter().filter(|param| param.sort.element().is_some());
        candidates.extend(sequences.map(|sequence| number.equals(&sequence.term().length())));
    }
    candidates
}

/// The variable itself, and then each term that the rule says is equal to it.
pub fn aliases(rule: &Heap, var: &Var) -> Vec<Term> {
    let mut found = vec![var.term()];
    for fact in &rule.pure {
        if let Some([left, right]) = fact.args_of(&Op::Eq) {
            let other = [(left, right), (right, left)].into_iter().find(|(side, _)| found.contains(side));
            found.extend(other.map(|(_, other)| other.clone()));
        }
    }
    found
}

/// A predicate is a least fixed point, so a rule is void if it calls one that has no finite derivation.
fn drop_unfounded_rules(table: &mut Table, group: &[usize]) {
    let mut unfounded: FxHashSet<usize> = group.iter().copied().collect();
    let is_founded = |rule: &Heap, unfounded: &FxHashSet<usize>| {
        rule.atoms.iter().filter_map(as_call).all(|(id, _)| !unfounded.contains(&id))
    };
    while let Some(id) =
        group.iter().rfind(|id| unfounded.contains(id) && table[id].rules.iter().any(|it| is_founded(it, &unfounded)))
    {
        unfounded.remove(id);
    }
    for id in group {
        let Some(Definition { rules, shapes, void, .. }) = table.get_mut(id).map(Rc::make_mut) else { continue };
        for place in (0..rules.len()).rev() {
            if !is_founded(&rules[place], &unfounded) {
                rules.remove(place);
                void.push(shapes.remove(place).path);
            }
        }
    }
}

fn find_numeric(definition: &mut Definition, table: &Table) -> bool {
    let mut counted: FxHashSet<Name> = FxHashSet::default();
    let mut count = |term: &Term| counted.extend(term.free_vars().into_iter().map(|var| var.name));
    for rule in &definition.rules {
        for (id, args) in rule.atoms.iter().filter_map(as_call) {
            let numbers = args.iter().zip(&table[&id].numeric).filter(|(arg, numeric)| **numeric || is_arithmetic(arg));
            numbers.for_each(|(arg, _)| count(arg));
        }
        let compares =
            |term: &Term| is_arithmetic(term) || matches!(term.as_app(), Some((Op::Lt | Op::Le | Op::Gt | Op::Ge, _)));
        rule.pure.iter().filter(|fact| fact.any(&compares)).for_each(&mut count);
    }
    let is_counted = |term: &Term| term.as_var().is_some_and(|var| counted.contains(&var.name));
    let numeric = definition.params.iter().map(|param| {
        param.sort == Sort::Int && definition.rules.iter().any(|rule| aliases(rule, param).iter().any(is_counted))
    });
    let numeric: Vec<bool> = numeric.collect();
    std::mem::replace(&mut definition.numeric, numeric) != definition.numeric
}

/// A root is where a rule's own cells are, or else a root of a call. Recursive rules have the first say.
fn find_roots(definition: &mut Definition, table: &Table) -> bool {
    if !definition.roots.is_empty() {
        return false;
    }
    let recurs = |rule: &&Heap| !definition.is_recursive() || definition.recursive_calls(rule).next().is_some();
    let atoms = || definition.rules.iter().filter(recurs).flat_map(|rule| &rule.atoms);
    let places = |terms: Vec<&Term>| -> Vec<usize> {
        (0..definition.params.len()).filter(|&it| terms.contains(&&definition.params[it].term())).collect()
    };
    let direct = places(atoms().filter_map(as_cell).filter_map(|(address, _)| split_offset(address).0).collect());
    let moving = (0..definition.params.len())
        .filter(|&it| !definition.fixed[it] && !definition.numeric[it] && definition.params[it].sort == Sort::Int);
    let calls = atoms().filter_map(as_call);
    let indirect = places(calls.flat_map(|(id, args)| table[&id].roots.iter().map(|&root| &args[root])).collect());
    let roots = [direct, moving.collect(), indirect].into_iter().find(|roots| !roots.is_empty());
    definition.roots = roots.unwrap_or_default();
    !definition.roots.is_empty()
}

/// Each property is kept if every rule has it when its calls do, which proves it by induction.
fn narrow_ownership(definition: &mut Definition, table: &Table) -> bool {
    let Definition { params, rules, owns, owns_unless, absorbs: absorbing, .. } = definition;
    let before = (owns.len(), owns_unless.len(), *absorbing);
    let allocates = |rule: &Heap, place: usize| {
        let names = aliases(rule, &params[place]);
        rule.atoms.iter().any(|atom| match (as_cell(atom), as_call(atom)) {
            (Some((address, _)), _) => names.contains(address),
            (_, Some((id, args))) => {
                let called = &table[&id];
                // The call holds the address, or else the address is that of one of the rule's own cells.
                let is_cell = |term: &Term| rule.atoms.iter().filter_map(as_cell).any(|(address, _)| address == term);
                let is_either = |(owned, other): &(usize, Term)| {
                    names.contains(&args[*owned]) && is_cell(&called.binding(args).apply(other))
                };
                called.owns.iter().any(|&owned| names.contains(&args[owned]))
                    || called.owns_unless.iter().any(is_either)
            }
            _ => false,
        })
    };
    owns.retain(|&place| rules.iter().all(|rule| allocates(rule, place)));
    owns_unless.retain(|(place, other)| {
        rules.iter().all(|rule| allocates(rule, *place) || aliases(rule, &params[*place]).contains(other))
    });
    let call_absorbs = |call: &Term| as_call(call).is_some_and(|(id, _)| table[&id].absorbs);
    *absorbing &= rules.iter().all(|rule| absorbs(&rule.spatial(), &call_absorbs));
    before != (owns.len(), owns_unless.len(), *absorbing)
}
