//! An assertion taken apart as `exists vars. heap && facts`, and put together again.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::eliminate;
use crate::logic::{Kind, Name, Op, Quantifier, Sort, Subst, Term, Var};

#[derive(Clone, Debug)]
pub struct Symbolic {
    pub vars: Vec<Var>,
    /// The operands of `**`. Among them `true` stands for any heap.
    pub heap: Vec<Term>,
    pub facts: Vec<Term>,
    /// The names that are free in the assertion or in scope around it.
    outer: Arc<FxHashSet<Name>>,
    /// The name that a renamed variable was written with, to go back to once it is free again.
    written: Vec<(Name, Name)>,
}

/// A tidy assertion, with the way to it.
#[derive(Clone, Debug)]
pub struct Tidied {
    /// The body of the untidy one, which entails `term`.
    pub body: Term,
    pub term: Term,
    /// The values that were put for variables, in order.
    pub solved: Vec<(Var, Term)>,
    /// The variables that the outermost binder of `term` stands for.
    pub witnesses: Vec<Var>,
    /// The points-to atoms that were given a binder for `_`.
    pub hidden: Vec<Term>,
}

/// Whether `exists vars. body` is a points-to with `_` for some of its values. Such a binder is not opened.
pub fn is_record(vars: &[Var], body: &Term) -> bool {
    vars.iter().all(is_wildcard) && body.args_of(&Op::PointsTo).is_some_and(|args| !args[0].mentions_any(vars))
}

/// The arguments of a points-to, perhaps below the binders that `_` stands for.
pub(super) fn record(atom: &Term) -> Option<&[Term]> {
    match atom.kind() {
        Kind::Quant(Quantifier::Exists, vars, body) if is_record(vars, body) => body.args_of(&Op::PointsTo),
        _ => atom.args_of(&Op::PointsTo),
    }
}

fn is_wildcard(var: &Var) -> bool {
    var.name.starts_with('_')
}

impl Symbolic {
    /// `assertion` taken apart. Its variables get names that `scope` does not have.
    pub fn of(assertion: &Term, scope: &[Var]) -> Symbolic {
        let outer = assertion.free_vars().into_iter().chain(scope.iter().cloned()).map(|var| var.name).collect();
        Symbolic { vars: vec![], heap: vec![], facts: vec![], outer: Arc::new(outer), written: vec![] }
            .beside(assertion)
    }

    /// With `part`, whose free variables are in scope or among `vars`, as more of the heap.
    pub fn beside(mut self, part: &Term) -> Symbolic {
        let mut atoms = std::mem::take(&mut self.heap);
        self.absorb(part, &mut atoms);
        Symbolic { heap: atoms, ..self }
    }

    /// With such a `part` for the atom at `place`.
    pub fn replaced(mut self, place: usize, part: &Term) -> Symbolic {
        let mut atoms = Vec::new();
        self.absorb(part, &mut atoms);
        self.heap.splice(place..=place, atoms);
        self
    }

    /// A new existential variable, named after `like`.
    pub fn fresh(&mut self, like: &Var) -> Var {
        self.fresh_all(std::slice::from_ref(like)).remove(0)
    }

    fn fresh_all(&mut self, likes: &[Var]) -> Vec<Var> {
        let mut taken: FxHashSet<Name> = self.vars.iter().map(|var| var.name.clone()).collect();
        let first = self.vars.len();
        for like in likes {
            let var = like.fresh(|name| self.outer.contains(name) || taken.contains(name));
            if var.name != like.name {
                self.written.push((var.name.clone(), like.name.clone()));
            }
            taken.insert(var.name.clone());
            self.vars.push(var);
        }
        self.vars[first..].to_vec()
    }

    /// Takes over the variables of a binder, and gives its body.
    pub(super) fn bind(&mut self, vars: &[Var], body: &Term) -> Term {
        Subst::renaming(vars, &self.fresh_all(vars)).apply(body)
    }

    fn absorb(&mut self, term: &Term, heap: &mut Vec<Term>) {
        match term.kind() {
            _ if term.is_pure() => {
                self.assume(term);
                heap.push(Term::bool(true));
            }
            Kind::Quant(Quantifier::Exists, vars, body) if record(term).is_none() => {
                let body = self.bind(vars, body);
                self.absorb(&body, heap);
            }
            Kind::App(Op::Sep, parts) => parts.iter().for_each(|part| self.absorb(part, heap)),
            Kind::App(Op::Emp, _) => {}
            Kind::App(Op::And, parts) => {
                let mut views = Vec::new();
                for part in parts {
                    let mut atoms = Vec::new();
                    self.absorb(part, &mut atoms);
                    views.extend(part.is_spatial().then_some(atoms));
                }
                match views.as_mut_slice() {
                    [only] => heap.append(only),
                    _ => heap.push(Term::and(views.into_iter().map(Term::sep))),
                }
            }
            _ => heap.push(term.clone()),
        }
    }

    /// Takes over the variables that `_` stands for, so that every cell has a value.
    pub fn open_wildcards(&mut self) {
        for place in 0..self.heap.len() {
            if let Kind::Quant(Quantifier::Exists, vars, body) = self.heap[place].clone().kind() {
                self.heap[place] = self.bind(vars, body);
            }
        }
    }

    /// The first address of each points-to.
    pub fn records(&self) -> impl Iterator<Item = &Term> {
        self.heap.iter().filter_map(|atom| record(atom)?.first())
    }

    /// Adds a pure fact.
    pub fn assume(&mut self, fact: &Term) {
        for conjunct in fact.conjuncts() {
            match conjunct.kind() {
                Kind::Quant(Quantifier::Exists, vars, body) => {
                    let body = self.bind(vars, body);
                    self.assume(&body);
                }
                _ => self.facts.push(conjunct.clone()),
            }
        }
    }

    /// The cases of the atom at `place`, if it is a disjunction, an `if` or a `match`.
    pub fn split(&self, place: usize) -> Option<Vec<Symbolic>> {
        let atom = &self.heap[place];
        let with = |part: Term| self.clone().replaced(place, &part);
        Some(match (atom.kind(), atom.reduce_match()) {
            (_, Some(arm)) => vec![with(arm)],
            (Kind::App(Op::Or, parts), _) => parts.iter().cloned().map(with).collect(),
            (Kind::App(Op::Ite, parts), _) => {
                let branch = |condition: Term, body: &Term| with(Term::and([condition, body.clone()]));
                vec![branch(parts[0].clone(), &parts[1]), branch(parts[0].negated(), &parts[2])]
            }
            (Kind::Match(subject, arms), _) => {
                let case = |arm: &crate::logic::Arm| {
                    let mut case = self.clone();
                    let fields: Vec<Var> = arm.fields.iter().map(|field| case.fresh(field)).collect();
                    let renaming = Subst::renaming(&arm.fields, &fields);
                    case.facts.push(subject.equals(&renaming.apply(&arm.pattern(subject.sort()))));
                    case.replaced(place, &renaming.apply(&arm.body))
                };
                arms.iter().map(case).collect()
            }
            _ => return None,
        })
    }

    /// The assertion below the binder.
    pub fn body(&self) -> Term {
        let mut open = false;
        let atoms = self.heap.iter().filter(|atom| !atom.is_true() || !std::mem::replace(&mut open, true));
        let (any, owned): (Vec<Term>, Vec<Term>) = atoms.cloned().partition(Term::is_true);
        let mut seen = FxHashSet::default();
        let facts = self.facts.iter().filter(|fact| seen.insert(*fact)).cloned();
        Term::and([Term::sep(owned.into_iter().chain(any))].into_iter().chain(facts))
    }

    /// The assertion, with as few variables as can be, each with the name that it was written with if that is free.
    pub fn tidy(self) -> Term {
        self.tidied().term
    }

    pub fn tidied(mut self) -> Tidied {
        let body = self.body();
        let solved = eliminate(&mut self.vars, &mut self.facts, &mut self.heap);
        let hidden = self.restore_wildcards();
        let mut renamed = self.vars.clone();
        let mut taken: FxHashSet<Name> = renamed.iter().map(|var| var.name.clone()).collect();
        for var in &mut renamed {
            let written = self.written.iter().rfind(|(now, _)| *now == var.name).map(|(_, written)| written.clone());
            if let Some(wanted) = if is_wildcard(var) { Some("v".into()) } else { written } {
                taken.remove(&var.name);
                var.name = wanted.fresh(|name| self.outer.contains(name) || taken.contains(name));
                taken.insert(var.name.clone());
            }
        }
        let plain = self.body();
        let term = Subst::renaming(&self.vars, &renamed).apply(&plain);
        self.vars.retain(|var| plain.mentions(&var.name));
        Tidied { body, term: Term::exists(renamed, term), solved, witnesses: self.vars, hidden }
    }

    /// Binds each `_` that is still only one cell's value at that cell, and gives those cells as they were.
    fn restore_wildcards(&mut self) -> Vec<Term> {
        let mut hidden = Vec::new();
        for place in 0..self.heap.len() {
            let Some(args) = self.heap[place].args_of(&Op::PointsTo) else { continue };
            let is_alone = |var: &&Var| {
                let rest = self.heap.iter().enumerate().filter(|(other, _)| *other != place).map(|(_, atom)| atom);
                let uses = rest.chain(&self.facts).chain(args).filter(|term| term.mentions(&var.name));
                is_wildcard(var) && var.sort == Sort::Int && self.vars.contains(var) && uses.count() == 1
            };
            let alone: Vec<Var> = args[1..].iter().filter_map(Term::as_var).filter(is_alone).cloned().collect();
            self.vars.retain(|var| !alone.contains(var));
            hidden.extend(alone.first().map(|_| self.heap[place].clone()));
            self.heap[place] = Term::exists(alone, self.heap[place].clone());
        }
        hidden
    }
}
