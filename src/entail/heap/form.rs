//! Symbolic heaps: the normal form of an assertion.

use super::simplify::{is_arithmetic, simplify};
use crate::kernel::heap::Spread;
use crate::logic::{Kind, Op, Poly, Quantifier, Sort, Subst, Supply, Term, Var};

/// `exists vars. atoms[0] ** atoms[1] ** … && pure`, with `** true` if it is `open`.
/// Its atoms are those of a [`Spread`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heap {
    pub vars: Vec<Var>,
    pub atoms: Vec<Term>,
    pub pure: Vec<Term>,
    pub open: bool,
}

impl Heap {
    /// The normal form of `assertion`, with new names for its existentials.
    pub fn of(assertion: &Term, names: &Supply) -> Heap {
        let mut heap = Heap::default();
        heap.join(assertion, names);
        heap
    }

    /// Makes this `self ** assertion`.
    pub fn join(&mut self, assertion: &Term, names: &Supply) {
        let spread = Spread::of(assertion, &mut |vars| {
            let first = self.vars.len();
            self.vars.extend(names.fresh_all(vars));
            Ok(Subst::renaming(vars, &self.vars[first..]))
        });
        let Spread { atoms, pure, open } =
            spread.unwrap_or_else(|_| Spread { atoms: vec![assertion.clone()], ..Spread::default() });
        self.atoms.extend(atoms);
        self.pure.extend(pure);
        self.open |= open;
    }

    /// The atoms alone, with `** true` if the heap is open.
    pub fn spatial(&self) -> Term {
        Term::sep(self.atoms.iter().cloned().chain(self.open.then(|| Term::bool(true))))
    }

    pub fn to_term(&self) -> Term {
        Term::exists(self.vars.clone(), Term::and([self.spatial()].into_iter().chain(self.pure.iter().cloned())))
    }

    /// The same as a person would write it.
    pub fn shown(&self) -> Term {
        let spatial = grouped(self.atoms.iter().cloned().chain(self.open.then(|| Term::bool(true))));
        Term::exists(self.vars.clone(), Term::and([spatial].into_iter().chain(self.pure.iter().cloned())))
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.atoms.iter().chain(&self.pure)
    }

    /// This heap with `f` applied to each atom and pure part.
    pub fn map(&self, f: impl Fn(&Term) -> Term) -> Heap {
        let (atoms, pure) = (self.atoms.iter().map(&f).collect(), self.pure.iter().map(&f).collect());
        Heap { vars: self.vars.clone(), atoms, pure, open: self.open }
    }

    /// This heap under `subst`, with new names for its existentials.
    pub fn instance(&self, mut subst: Subst, names: &Supply) -> Heap {
        let vars: Vec<Var> = self.vars.iter().map(|var| names.fresh(&subst.apply_var(var))).collect();
        self.vars.iter().zip(&vars).for_each(|(old, new)| subst.insert(old.name.clone(), new.term()));
        Heap { vars, ..self.map(|term| subst.apply(term)) }
    }

    /// The same assertion without the existentials that an equation defines as a variable or a sum. They are
    /// replaced in `others` too.
    pub fn without_aliases(&self, others: &mut [Term]) -> Heap {
        let mut heap = self.map(simplify);
        while let Some((var, value)) = heap.pure.iter().find_map(|fact| {
            let defined = |var: &Var| Some((var.clone(), solve(fact, var)?));
            heap.vars.iter().rev().filter_map(defined).find(|(_, value)| value.size() == 1 || is_arithmetic(value))
        }) {
            heap = heap.map(|term| simplify(&term.substitute(&var, &value)));
            heap.vars.retain(|other| *other != var);
            others.iter_mut().for_each(|other| *other = other.substitute(&var, &value));
        }
        heap.pure = heap.pure.iter().flat_map(Term::conjuncts).cloned().collect();
        heap
    }
}

/// The term without `var` that `equation` says it is equal to.
pub fn solve(equation: &Term, var: &Var) -> Option<Term> {
    let [left, right] = equation.args_of(&Op::Eq)? else { return None };
    let direct = [(left, right), (right, left)].into_iter().find(|(side, _)| side.as_var() == Some(var));
    match direct {
        Some((_, value)) if !value.mentions(&var.name) => Some(value.clone()),
        _ if var.sort == Sort::Int && *left.sort() == Sort::Int && equation.mentions(&var.name) => {
            Poly::difference(left, right).solve_for(var)
        }
        _ => None,
    }
}

/// The address and the value, if `atom` is a cell.
pub fn as_cell(atom: &Term) -> Option<(&Term, &Term)> {
    if let Some([address, value]) = atom.args_of(&Op::PointsTo) { Some((address, value)) } else { None }
}

/// The first address and the contents, if `atom` is an array.
pub fn as_array(atom: &Term) -> Option<(&Term, &Term)> {
    if let Some([address, contents]) = atom.args_of(&Op::Array) { Some((address, contents)) } else { None }
}

/// The predicate's number and the arguments, if `atom` applies a predicate.
pub fn as_call(atom: &Term) -> Option<(usize, &[Term])> {
    if let Some((Op::Pred { symbol, .. }, args)) = atom.as_app() { Some((symbol.id, args)) } else { None }
}

/// The lesser side and the greater, if `fact` is a `<=` or a `>=`.
pub fn as_bound(fact: &Term) -> Option<(&Term, &Term)> {
    if let (Op::Le, [low, high]) | (Op::Ge, [high, low]) = fact.as_app()? { Some((low, high)) } else { None }
}

/// Whether both are applications of one operator or predicate.
pub fn same_head(a: &Term, b: &Term) -> bool {
    a.as_app().zip(b.as_app()).is_some_and(|((a, first), (b, second))| a == b && first.len() == second.len())
}

/// The `**` of `atoms`, with each run of adjacent cells as one `e |-> [a, b]`.
pub fn grouped(atoms: impl IntoIterator<Item = Term>) -> Term {
    let mut runs: Vec<(Term, Vec<Term>)> = Vec::new();
    for atom in atoms {
        let cell = as_cell(&atom).filter(|(_, value)| *value.sort() == Sort::Int);
        match (cell, runs.last_mut()) {
            (Some((address, value)), Some((start, run))) if !run.is_empty() && start.offset(run.len()) == *address => {
                run.push(value.clone());
            }
            (Some((address, value)), _) => runs.push((address.clone(), vec![value.clone()])),
            (None, _) => runs.push((atom, vec![])),
        }
    }
    Term::sep(runs.into_iter().map(|(first, run)| if run.is_empty() { first } else { Term::points_to(&first, run) }))
}

/// The descriptions of the same cells that `atom` joins, if it is a conjunction.
pub fn views(atom: &Term) -> &[Term] {
    atom.args_of(&Op::And).unwrap_or_default()
}

/// The cell, if `view` is `e |-> v ** true`.
pub fn as_held(view: &Term) -> Option<&Term> {
    match view.args_of(&Op::Sep)? {
        [cell, rest] if rest.is_true() && as_cell(cell).is_some() => Some(cell),
        _ => None,
    }
}

/// Whether `Heap::of` would take `atom` apart.
pub fn is_compound(atom: &Term) -> bool {
    match atom.kind() {
        Kind::App(Op::And, parts) => parts.iter().any(Term::is_pure),
        Kind::App(Op::PointsTo, parts) => parts.len() > 2,
        Kind::App(Op::Emp | Op::Sep | Op::Iff, _) | Kind::Quant(Quantifier::Exists, ..) => true,
        _ => atom.is_pure(),
    }
}
