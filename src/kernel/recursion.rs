//! Defining a function by well-founded recursion.
//!
//! A measure that no call raises settles the calls that lower it, since no endless run can take those again and
//! again. The function ends once a series of measures has settled every call.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::order::{descends, size};
use super::theorem::require;
use super::{Extent, Flaw, Reliance, Theorem, Theory, weight};
use crate::logic::{Function, Kind, Op, Sequent, Subst, Term, Var};

/// A recursive call, and what holds whenever it is reached.
#[derive(Clone, Debug)]
pub struct RecursiveCall {
    pub path: Term,
    pub call: Term,
}

/// A function on its way into a theory.
#[derive(Clone, Debug)]
pub struct Recursion {
    function: Function,
    base: Extent,
    /// It declares the function with no body, so nothing that is proved in it can rest on the definition.
    theory: Theory,
    unsettled: Vec<RecursiveCall>,
    rests_on: BTreeSet<Reliance>,
}

impl Recursion {
    /// The function must be well sorted, and call itself only at its own sorts.
    pub fn new(base: &Theory, function: Function) -> Result<Recursion, Flaw> {
        let (mut theory, mut unsettled) = (base.clone(), Vec::new());
        theory.push_function(function.clone(), BTreeSet::new())?;
        theory.shrink(base.extent());
        theory.declare_function(Function { body: None, ..function.clone() })?;
        let own = Op::Fun(function.symbol.clone());
        function.body.iter().for_each(|body| recursions(body, &own, &[], &function.params, &mut unsettled));
        let sorts = || function.params.iter().map(|param| &param.sort).chain([&function.result]);
        let is_plain = |it: &RecursiveCall| it.call.children().chain([&it.call]).map(Term::sort).eq(sorts());
        require(unsettled.iter().all(is_plain), "a function calls itself at its own sorts")?;
        Ok(Recursion { function, base: base.extent(), theory, unsettled, rests_on: BTreeSet::new() })
    }

    /// The theory in which to prove that the calls are smaller.
    pub fn theory(&self) -> &Theory {
        &self.theory
    }

    pub fn unsettled(&self) -> &[RecursiveCall] {
        &self.unsettled
    }

    /// `measure` at the arguments of a call.
    fn at(&self, each: &RecursiveCall, measure: &[Term]) -> Vec<Term> {
        let args = Subst::of(&self.function.params, &each.call.children().cloned().collect::<Vec<_>>());
        measure.iter().map(|part| args.apply(part)).collect()
    }

    /// That a call lowers a lexicographic measure.
    pub fn lowers(&self, each: &RecursiveCall, measure: &[Term]) -> Sequent {
        Sequent::new(each.path.clone(), descends(&self.at(each, measure), measure))
    }

    /// That a call raises no part of it.
    pub fn keeps(&self, each: &RecursiveCall, measure: &[Term]) -> Sequent {
        let parts = self.at(each, measure).into_iter().zip(measure).map(|(now, was)| size(&now).at_most(&size(was)));
        Sequent::new(each.path.clone(), Term::and(parts))
    }

    /// A measure is a well-sorted, pure term over the parameters, and does not mention the function.
    fn check_measure(&self, part: &Term) -> Result<(), Flaw> {
        let (params, own) = (&self.function.params, Op::Fun(self.function.symbol.clone()));
        self.theory.check_sorts(params, [&part.equals(part)])?;
        let is_closed = part.free_vars().iter().all(|var| params.contains(var));
        require(is_closed && !part.any(&|it| it.args_of(&own).is_some()), "a measure is about the parameters alone")
    }

    /// Settles calls by size. `proofs` has for each unsettled call that it [`Self::lowers`] or [`Self::keeps`] `measure`.
    pub fn by_size(&mut self, measure: &[Term], proofs: &[Theorem]) -> Result<(), Flaw> {
        measure.iter().try_for_each(|part| self.check_measure(part))?;
        require(proofs.len() == self.unsettled.len(), "there is a theorem for each call")?;
        let order =
            |(each, proof): (&RecursiveCall, &Theorem)| match proof.shows(&self.theory, &self.lowers(each, measure)) {
                Ok(()) => Ok(Ordering::Less),
                Err(_) => proof.shows(&self.theory, &self.keeps(each, measure)).map(|()| Ordering::Equal),
            };
        let orders = self.unsettled.iter().zip(proofs).map(order).collect::<Result<_, _>>()?;
        self.settle(orders, proofs)
    }

    /// Settles calls by the weight of `measure`. `prove` is asked for the bounds of the indices on the way.
    pub fn by_weight(&mut self, measure: &Term, prove: &dyn Fn(&Sequent) -> Option<Theorem>) -> Result<(), Flaw> {
        self.check_measure(measure)?;
        let used = std::cell::RefCell::new(Vec::new());
        let order = |each: &RecursiveCall| {
            let holds = |fact: Term| {
                let claim = Sequent::new(each.path.clone(), fact);
                let proof = prove(&claim).filter(|proof| proof.shows(&self.theory, &claim).is_ok());
                proof.map(|proof| used.borrow_mut().push(proof)).is_some()
            };
            weight::compare(&self.at(each, std::slice::from_ref(measure))[0], measure, &each.path, &holds)
        };
        let orders = self.unsettled.iter().map(order).collect::<Option<_>>();
        self.settle(orders.ok_or(Flaw::Unmet("no call raises the measure"))?, &used.into_inner())
    }

    fn settle(&mut self, orders: Vec<Ordering>, proofs: &[Theorem]) -> Result<(), Flaw> {
        require(orders.contains(&Ordering::Less), "some call lowers the measure")?;
        let mut orders = orders.into_iter();
        self.unsettled.retain(|_| orders.next() != Some(Ordering::Less));
        self.rests_on.extend(proofs.iter().flat_map(Theorem::rests_on).cloned());
        Ok(())
    }

    /// Adds the function to `theory`, which must be the one that this began from.
    pub fn define(self, theory: &mut Theory) -> Result<(), Flaw> {
        theory.includes(self.base)?;
        require(self.unsettled.is_empty(), "every recursive call is settled")?;
        theory.push_function(self.function, self.rests_on)
    }
}

/// Collects the calls of `own` in `term`. `path` holds there, and `scope` lists the variables in use.
fn recursions(term: &Term, own: &Op, path: &[Term], scope: &[Var], found: &mut Vec<RecursiveCall>) {
    if !term.any(&|part| part.args_of(own).is_some()) {
        return;
    }
    let below = |vars: &[Var]| {
        let mut scope = scope.to_vec();
        vars.iter().for_each(|var| scope.push(var.fresh(|name| scope.iter().any(|other| other.name == *name))));
        (Subst::renaming(vars, &scope[scope.len() - vars.len()..]), scope)
    };
    let given = |fact: Term| [path, &[fact]].concat();
    match term.kind() {
        Kind::App(Op::Ite, parts) => {
            recursions(&parts[0], own, path, scope, found);
            recursions(&parts[1], own, &given(parts[0].clone()), scope, found);
            recursions(&parts[2], own, &given(parts[0].negated()), scope, found);
        }
        Kind::App(op @ (Op::And | Op::Or | Op::Implies), parts) => {
            let mut path = path.to_vec();
            for part in parts {
                recursions(part, own, &path, scope, found);
                path.push(if *op == Op::Or { part.negated() } else { part.clone() });
            }
        }
        Kind::Match(subject, arms) => {
            recursions(subject, own, path, scope, found);
            for arm in arms {
                let (renaming, scope) = below(&arm.fields);
                let fields = scope[scope.len() - arm.fields.len()..].iter().map(Var::term).collect();
                let chosen = subject.equals(&arm.constructor.apply(fields, subject.sort().clone()));
                recursions(&renaming.apply(&arm.body), own, &given(chosen), &scope, found);
            }
        }
        Kind::Quant(_, vars, body) => {
            let (renaming, scope) = below(vars);
            recursions(&renaming.apply(body), own, path, &scope, found);
        }
        _ => {
            term.children().for_each(|child| recursions(child, own, path, scope, found));
            found.extend(
                term.args_of(own).map(|_| RecursiveCall { path: Term::and(path.to_vec()), call: term.clone() }),
            );
        }
    }
}
