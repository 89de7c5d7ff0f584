//! Datatypes, functions and predicates.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arm, Constructor, Kind, Op, Sort, Subst, Symbol, Term, Var};
use crate::limits::{CONSTRUCTORS, DEFINITIONS};

/// An inductive datatype. It has a finite value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Datatype {
    pub symbol: Symbol,
    pub variants: Vec<Variant>,
}

/// A datatype's constructor. Its symbol's id is its place in the datatype.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    pub symbol: Symbol,
    pub fields: Vec<Sort>,
}

/// The name of the function that `^` stands for.
pub const POWER: &str = "^";

/// A total, pure function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub symbol: Symbol,
    pub params: Vec<Var>,
    pub result: Sort,
    /// Absent while nothing is known of the function, as when its termination is being checked.
    pub body: Option<Term>,
}

/// The least fixed point of a body in which the predicates defined with it occur only positively.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Predicate {
    pub symbol: Symbol,
    pub params: Vec<Var>,
    pub spatial: bool,
    pub body: Term,
}

/// Tables of definitions, as plain data: only the kernel says that they are sound. A symbol's id is its place in the table of its kind.
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    pub datatypes: Vec<Arc<Datatype>>,
    pub functions: Vec<Arc<Function>>,
    pub predicates: Vec<Arc<Predicate>>,
}

impl Definitions {
    pub fn function(&self, symbol: &Symbol) -> &Function {
        &self.functions[symbol.id]
    }

    pub fn predicate(&self, symbol: &Symbol) -> &Predicate {
        &self.predicates[symbol.id]
    }

    /// The size of a datatype's value, as a `match`.
    pub fn size_by_cases(&self, whole: &Term) -> Term {
        let arm = |(constructor, sorts): (Constructor, Vec<Sort>)| {
            let fields: Vec<Var> =
                (1..).zip(sorts).map(|(place, sort)| Var::new(format!("field{place}"), sort)).collect();
            let sizes = fields.iter().filter_map(|field| match field.sort {
                Sort::Data(_) => Some(field.term().size_of()),
                Sort::Seq(_) => Some(field.term().length()),
                _ => None,
            });
            let body = sizes.fold(Term::int(1), |sum, size| Term::binary(Op::Add, &sum, &size));
            Arm { constructor, fields, body }
        };
        Term::new(Kind::Match(whole.clone(), self.constructors(whole.sort()).into_iter().map(arm).collect()), Sort::Int)
    }

    /// Whether `term` rests on a function with no body.
    pub fn is_open(&self, term: &Term) -> bool {
        self.reachable([term]).iter().any(|op| self.definition(op).is_none())
    }

    /// The constructors of a sequence or datatype sort, each with the sorts of its fields. Other sorts have none.
    pub fn constructors(&self, sort: &Sort) -> Vec<(Constructor, Vec<Sort>)> {
        match sort {
            Sort::Seq(element) => {
                vec![(Constructor::Nil, vec![]), (Constructor::Cons, vec![Sort::clone(element), sort.clone()])]
            }
            Sort::Data(symbol) => {
                let variants = self.datatypes[symbol.id].variants.iter();
                variants.map(|variant| (Constructor::Data(variant.symbol.clone()), variant.fields.clone())).collect()
            }
            _ => vec![],
        }
    }

    /// The parameters and body of a defined function or predicate.
    pub fn definition(&self, op: &Op) -> Option<(&[Var], &Term)> {
        match op {
            Op::Fun(symbol) => {
                // A selector is a function with no place among these.
                let function = self.functions.get(symbol.id)?;
                Some((&function.params, function.body.as_ref()?))
            }
            Op::Pred { symbol, .. } => {
                let predicate = self.predicate(symbol);
                Some((&predicate.params, &predicate.body))
            }
            _ => None,
        }
    }

    /// The body of the function or predicate that `call` applies, at its arguments and sorts.
    pub fn unfold(&self, call: &Term) -> Option<Term> {
        let (op, args) = call.as_app()?;
        let (params, body) = self.definition(op)?;
        let mut subst = Subst::of(params, args);
        for (param, arg) in params.iter().zip(args) {
            subst.match_sort(&param.sort, arg.sort());
        }
        subst.match_sort(body.sort(), call.sort());
        Some(subst.apply(body))
    }

    /// The functions and predicates that `terms` apply, directly or through definitions, in the order met.
    pub fn reachable<'t>(&'t self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<&'t Op> {
        let mut found: Vec<&Op> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending: std::collections::VecDeque<&Term> = terms.into_iter().collect();
        while let Some(term) = pending.pop_front() {
            term.visit(&mut |inner| {
                if let Some((op @ (Op::Fun(_) | Op::Pred { .. }), _)) = inner.as_app()
                    && seen.insert(op)
                {
                    found.push(op);
                    pending.extend(self.definition(op).map(|(_, body)| body));
                }
            });
        }
        found
    }

    /// The bodies of the definitions that `terms` reach.
    pub fn bodies<'t>(&'t self, terms: impl IntoIterator<Item = &'t Term>) -> impl Iterator<Item = &'t Term> {
        self.reachable(terms).into_iter().filter_map(|op| Some(self.definition(op)?.1))
    }

    /// Whether a function or predicate is defined, perhaps through others, in terms of itself.
    pub fn is_recursive(&self, op: &Op) -> bool {
        self.definition(op).is_some_and(|(_, body)| self.reachable([body]).contains(&op))
    }

    /// The definitions that `op` reaches and that reach it, in the order met.
    pub fn cycle(&self, op: &Op) -> Vec<&Op> {
        let mut reached = self.reachable(self.definition(op).map(|(_, body)| body));
        let mut callers: FxHashMap<&Op, Vec<&Op>> = FxHashMap::default();
        for (caller, (_, body)) in reached.iter().filter_map(|it| Some((*it, self.definition(it)?))) {
            body.visit(&mut |term| {
                if let Some((called @ (Op::Fun(_) | Op::Pred { .. }), _)) = term.as_app() {
                    callers.entry(called).or_default().push(caller);
                }
            });
        }
        let (mut reaching, mut pending) = (FxHashSet::default(), vec![op]);
        while let Some(called) = pending.pop() {
            pending.extend(callers.remove(called).into_iter().flatten().filter(|caller| reaching.insert(*caller)));
        }
        reached.retain(|other| reaching.contains(other));
        reached
    }

    /// Refuses `more` definitions, or a datatype of so many `constructors`, if that would pass a limit.
    pub fn has_room(&self, more: usize, constructors: usize) -> Result<(), String> {
        let functions = self.functions.iter().filter(|function| function.body.is_some()).count();
        if functions + self.predicates.len() + self.datatypes.len() + more > DEFINITIONS {
            return Err(format!("there may be at most {DEFINITIONS} definitions"));
        }
        if constructors > CONSTRUCTORS {
            return Err(format!("a datatype may have at most {CONSTRUCTORS} constructors"));
        }
        Ok(())
    }
}

impl Term {
    /// The chosen arm, if this is a `match` on a value whose constructor is visible.
    pub fn reduce_match(&self) -> Option<Term> {
        let Kind::Match(subject, arms) = self.kind() else { return None };
        let (constructor, fields) = subject.as_constructed()?;
        let arm = arms.iter().find(|arm| arm.constructor == constructor)?;
        Some(Subst::of(&arm.fields, &fields).apply(&arm.body))
    }
}
