//! Why an assertion is false of a state, and how a true one came out.

use std::collections::BTreeSet;

use super::{Evaluator, Failure, Found, State, Store, Value, Witness};
use crate::logic::{Kind, Op, Quantifier, Sort, Term, Var};

/// Connectives that are looked through for a cause.
const MOST_DEPTH: usize = 40;
/// Values that are listed beside a false part.
const MOST_VALUES: usize = 6;

/// `exists vars. spatial ** … && pure && …`.
#[derive(Default)]
struct Symbolic {
    vars: Vec<Var>,
    spatial: Vec<Term>,
    pure: Vec<Term>,
}

impl Symbolic {
    /// The binders are renamed away from the store.
    fn of(assertion: &Term, store: &Store, evaluator: &Evaluator<'_>) -> Symbolic {
        let (mut found, mut pending) = (Symbolic::default(), vec![assertion.clone()]);
        while let Some(term) = pending.pop() {
            match term.kind() {
                Kind::Quant(Quantifier::Exists, ..) if term.is_spatial() => {
                    let (vars, body) =
                        term.open_exists(|name| store.keys().chain(&found.vars).any(|v| v.name == *name));
                    found.vars.extend(vars);
                    pending.push(body);
                }
                Kind::App(Op::Sep, parts) => pending.extend(parts.iter().rev().cloned()),
                Kind::App(Op::And, parts) if parts.iter().filter(|part| part.is_spatial()).count() == 1 => {
                    found.pure.extend(parts.iter().filter(|part| part.is_pure()).cloned());
                    pending.extend(parts.iter().find(|part| part.is_spatial()).cloned());
                }
                _ if let Some(written) = evaluator.written_out(&term, store) => pending.push(written),
                _ => found.spatial.push(term),
            }
        }
        found
    }
}

/// The variables of the outermost `exists` binders, by the names that a variant knows them by, and what is below.
pub fn outermost_witnesses(mut assertion: &Term) -> (Vec<Var>, &Term) {
    let mut witnesses: Vec<Var> = Vec::new();
    while let Kind::Quant(Quantifier::Exists, vars, body) = assertion.kind() {
        witnesses.retain(|outer| vars.iter().all(|var| var.name != outer.name));
        witnesses.extend_from_slice(vars);
        assertion = body;
    }
    (witnesses, assertion)
}

/// `assertion`, of some of the cells.
pub fn partly(assertion: Term) -> Term {
    if assertion.is_pure() { assertion } else { Term::sep([assertion, Term::bool(true)]) }
}

/// The free variables that have no value.
pub fn unknown_in(assertion: &Term, store: &Store) -> Vec<Var> {
    assertion.free_vars().into_iter().filter(|var| !store.contains_key(var)).collect()
}

impl Evaluator<'_> {
    /// Why `assertion`, which is false of `state`, is so.
    pub fn explain(&self, assertion: &Term, state: &State) -> Failure {
        self.blame(assertion, state, MOST_DEPTH)
    }

    /// `assertion`, which is true of `state`, with its witnesses and logical constants worked out:
    /// `list(j, [3, 2, 1])`. The variables in `named` keep their names.
    pub fn as_it_came_out(&self, assertion: &Term, state: &State, named: &[Var]) -> Term {
        let (vars, body) = assertion.open_exists(|name| state.store.keys().any(|var| var.name == *name));
        match (!vars.is_empty()).then(|| self.witness(&vars, &body, state)) {
            Some(Found::One(witness)) => self.worked_out(&body, &witness.store, named),
            _ => self.worked_out(assertion, &state.store, named),
        }
    }

    fn worked_out(&self, term: &Term, store: &Store, named: &[Var]) -> Term {
        match term.kind() {
            Kind::Quant(..) | Kind::Match(..) => term.clone(),
            _ if term.as_fold().is_some() && term.mentions_any(named) => term.clone(),
            _ if *term.sort() == Sort::Bool || term.mentions_any(named) => {
                term.map_children(|part| self.worked_out(part, store, named))
            }
            _ => self
                .value(term, store)
                .and_then(|value| value.literal(self.theory, term.sort()))
                .unwrap_or(term.clone()),
        }
    }

    fn blame(&self, assertion: &Term, state: &State, depth: usize) -> Failure {
        let cause = depth.checked_sub(1).and_then(|depth| self.cause(assertion, state, depth));
        cause.unwrap_or_else(|| self.just_false(assertion, &state.store))
    }

    /// An iterated `**` with few terms, as a plain one.
    fn written_out(&self, assertion: &Term, store: &Store) -> Option<Term> {
        let it = assertion.as_fold()?;
        let [low, high] = [it.low, it.high].map(|end| self.value(end, store)?.as_number()?.to_i64());
        let indices = Some(low?..high?).filter(|all| all.end.saturating_sub(all.start) <= MOST_DEPTH as i64)?;
        let part = |[filter, term]: [Term; 2]| {
            Some(if self.value(&filter, store)? == Value::Bool(true) { term } else { Term::emp() })
        };
        Some(Term::sep(indices.map(|index| part(it.at(&Term::int(index)))).collect::<Option<Vec<_>>>()?))
    }

    fn cause(&self, assertion: &Term, state: &State, depth: usize) -> Option<Failure> {
        let is_false = |part: &&Term| self.holds(part, state) == Some(false);
        let part = match assertion.kind() {
            Kind::App(Op::And, parts) => parts.iter().find(is_false)?,
            Kind::App(Op::Implies, sides) => &sides[1],
            Kind::App(Op::Ite, args) => &args[if self.holds(&args[0], state)? { 1 } else { 2 }],
            Kind::App(Op::Wand, sides) => {
                let added = self.extension(&[], &sides[0], &sides[1], state).one()?.heap;
                let mut whole = state.clone();
                whole.heap.extend(added.clone());
                let failure = Box::new(self.blame(&sides[1], &whole, depth));
                return Some(if added.is_empty() {
                    *failure
                } else {
                    Failure::After { cells: Vec::from_iter(added), failure }
                });
            }
            Kind::Quant(Quantifier::Forall, vars, body) => {
                let taken = |name: &_| state.store.keys().any(|var| var.name == *name);
                let (vars, body) = Term::exists(vars.clone(), body.clone()).open_exists(taken);
                let store = self.witness(&vars, &body.negated(), state).one()?.store;
                return Some(self.blame(&body, &State { store, heap: state.heap.clone() }, depth));
            }
            _ if assertion.is_pure() => return None,

            _ => return self.blame_symbolic(&Symbolic::of(assertion, &state.store, self), state, depth),
        };
        Some(self.blame(part, state, depth))
    }

    /// Adds one part at a time, and blames the first that cannot be had.
    fn blame_symbolic(&self, whole: &Symbolic, state: &State, depth: usize) -> Option<Failure> {
        let solve = |assertion: Term| self.witness(&unknown_in(&assertion, &state.store), &assertion, state).one();
        let mut so_far = Witness { store: state.store.clone(), spare: state.heap.keys().cloned().collect() };
        for (place, atom) in whole.spatial.iter().enumerate() {
            match solve(partly(Term::sep(whole.spatial[..=place].to_vec()))) {
                Some(witness) => so_far = witness,
                None if let Some(shared) = self.overlap(&whole.spatial[..place], atom, state) => return Some(shared),
                None => {
                    let heap = so_far.spare.iter().map(|address| (address.clone(), state.heap[address].clone()));
                    let rest = State { heap: heap.collect(), store: so_far.store };
                    let is_whole = whole.spatial.len() == 1 && whole.vars.is_empty() && whole.pure.is_empty();
                    return self.blame_atom(atom, &rest, if is_whole { 0 } else { depth });
                }
            }
        }
        let cells = Term::sep(whole.spatial.clone());
        let Some(mut so_far) = solve(cells.clone()) else {
            let fitting = solve(Term::and([partly(cells)].into_iter().chain(whole.pure.clone())));
            return Some(fitting.unwrap_or(so_far).spare).filter(|spare| !spare.is_empty()).map(Failure::LeftOver);
        };
        for (place, fact) in whole.pure.iter().enumerate() {
            match solve(Term::and(whole.pure[..=place].iter().chain([&cells]).cloned())) {
                Some(witness) => so_far = witness,
                None => {
                    let fact = Term::exists(unknown_in(fact, &so_far.store), fact.clone());
                    return self.blame_if_false(&fact, &State { store: so_far.store, heap: state.heap.clone() }, depth);
                }
            }
        }
        None
    }

    /// The cells that `atom` needs and one of the `earlier` parts has taken, if that is all that stands in its way.
    fn overlap(&self, earlier: &[Term], atom: &Term, state: &State) -> Option<Failure> {
        // A single cell that is needed twice is named by its address, and a wand may hold of a cell only vacuously.
        matches!(atom.as_app(), Some((Op::Pred { .. } | Op::Array, _))).then_some(())?;
        let both = Term::and([partly(Term::sep(earlier.to_vec())), partly(atom.clone())]);
        let store = self.witness(&unknown_in(&both, &state.store), &both, state).one()?.store;
        let solved = State { store, heap: state.heap.clone() };
        let spare = |part: &Term| Some(self.witness(&[], &partly(part.clone()), &solved).one()?.spare);
        let named: Vec<Var> = state.store.keys().filter(|var| var.sort == Sort::Int).cloned().collect();
        let (shown, unused) = (|part| self.worked_out(part, &solved.store, &named), spare(atom)?);
        earlier.iter().find_map(|first| {
            let unused: BTreeSet<_> = spare(first)?.into_iter().chain(unused.iter().cloned()).collect();
            let cells: Vec<_> = state.heap.keys().filter(|cell| !unused.contains(*cell)).cloned().collect();
            (!cells.is_empty()).then(|| Failure::Shared { first: shown(first), second: shown(atom), cells })
        })
    }

    fn blame_if_false(&self, part: &Term, state: &State, depth: usize) -> Option<Failure> {
        (self.holds(part, state) == Some(false)).then(|| self.blame(part, state, depth))
    }

    /// Why no part of the heap of `rest` suits `atom`.
    fn blame_atom(&self, atom: &Term, rest: &State, depth: usize) -> Option<Failure> {
        let value = |term: &Term| self.value(term, &rest.store);
        let closed = Term::exists(unknown_in(atom, &rest.store), atom.clone());
        let (address, wanted): (_, Vec<Option<Value>>) = match atom.as_app() {
            Some((Op::PointsTo, [address, values @ ..])) => (address, values.iter().map(value).collect()),
            Some((Op::Array, [address, contents])) if let Some(Value::Seq(contents)) = value(contents) => {
                (address, contents.iter().cloned().map(Some).collect())
            }
            Some((Op::Pred { .. }, _)) => {
                return self.mismatch(atom, rest).or_else(|| self.blame_if_false(&closed, rest, 0));
            }
            // With its bound variables found, a conjunction can be taken apart.
            Some((Op::And, parts)) if closed != *atom => {
                let first = parts.iter().find(|part| part.is_spatial())?;
                let vars = unknown_in(first, &rest.store);
                let Some(witness) = self.witness(&vars, first, rest).one() else {
                    return self.blame_if_false(&Term::exists(vars, first.clone()), rest, depth);
                };
                let closed = Term::exists(unknown_in(atom, &witness.store), atom.clone());
                let depth = if vars.is_empty() { 0 } else { depth };
                return self.blame_if_false(&closed, &State { store: witness.store, heap: rest.heap.clone() }, depth);
            }
            _ => return self.blame_if_false(&closed, rest, if closed == *atom { depth } else { 0 }),
        };
        let first = value(address)?.as_int()?;
        wanted.into_iter().enumerate().find_map(|(place, wanted)| {
            let (address, at) = (address.offset(place), &first + place);
            match (rest.heap.get(&at), wanted) {
                (None, _) => Some(Failure::Missing { address, at }),
                (Some(found), Some(wanted)) if *found != wanted => {
                    Some(Failure::Differs { address, at, found: found.clone(), wanted })
                }
                _ => None,
            }
        })
    }

    /// The same predicate with one argument changed, if that is true of the heap or else of a part of it.
    fn mismatch(&self, atom: &Term, rest: &State) -> Option<Failure> {
        let (op, args) = atom.as_app()?;
        let named: Vec<Var> = rest.store.keys().filter(|var| var.sort == Sort::Int).cloned().collect();
        let changes = [false, true].into_iter().flat_map(|part| (1..args.len()).rev().map(move |place| (part, place)));
        changes.into_iter().find_map(|(of_part, place)| {
            let other = Var::new("other", args[place].sort().clone()).fresh(|name| atom.mentions(name));
            let mut changed = args.to_vec();
            changed[place] = other.term();
            let changed = Term::op(op.clone(), changed);
            let mut vars = unknown_in(&changed, &rest.store);
            vars.extend(rest.store.contains_key(&other).then_some(other));
            let store = self
                .witness(&vars, &if of_part { partly(changed.clone()) } else { changed.clone() }, rest)
                .one()?
                .store;
            let wanted = self.worked_out(atom, &rest.store, &named);
            Some(Failure::Mismatch { wanted, found: self.worked_out(&changed, &store, &named) })
        })
    }

    fn just_false(&self, part: &Term, store: &Store) -> Failure {
        let operands = part
            .as_app()
            .filter(|_| part.as_fold().is_none())
            .map_or(&[][..], |(_, args)| args)
            .iter()
            .filter(|arg| *arg.sort() != Sort::Bool);
        let mut values: Vec<(Term, Value)> = Vec::new();
        for term in operands.cloned().chain(part.free_vars().iter().map(Var::term)) {
            let is_news = Value::of_term(&term).is_none() && values.iter().all(|(listed, _)| *listed != term);
            if is_news
                && values.len() < MOST_VALUES
                && let Some(value) = self.value(&term, store)
            {
                values.push((term, value));
            }
        }
        Failure::False { part: part.clone(), values }
    }
}
