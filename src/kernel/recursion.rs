//! Defining functions by well-founded recursion.
//!
//! A measure that no call raises settles the calls that lower it, since no endless run can take those again and
//! again. The functions end once a series of measures has settled every call.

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
    /// The places in their group of the function that makes the call, and of the one that it calls.
    pub caller: usize,
    pub callee: usize,
}

/// Functions that may call one another, on their way into a theory. A measure has a term, or a tuple, for each.
#[derive(Clone, Debug)]
pub struct Recursion {
    group: Vec<Function>,
    base: Extent,
    /// It declares them with no bodies, so nothing that is proved in it can rest on the definitions.
    theory: Theory,
    unsettled: Vec<RecursiveCall>,
    rests_on: BTreeSet<Reliance>,
}

impl Recursion {
    /// The functions must be well sorted, and call one another only at their own sorts.
    pub fn new(base: &Theory, group: Vec<Function>) -> Result<Recursion, Flaw> {
        let (mut theory, mut unsettled) = (base.clone(), Vec::new());
        theory.push_functions(&group, &BTreeSet::new())?;
        theory.shrink(base.extent());
        for (caller, function) in group.iter().enumerate() {
            theory.declare_function(Function { body: None, ..function.clone() })?;
            let own = (caller, group.as_slice());
            function.body.iter().for_each(|body| recursions(body, own, &[], &function.params, &mut unsettled));
        }
        let is_plain = |RecursiveCall { call, callee, .. }: &RecursiveCall| {
            let sorts = group[*callee].params.iter().map(|param| &param.sort).chain([&group[*callee].result]);
            call.children().chain([call]).map(Term::sort).eq(sorts)
        };
        require(unsettled.iter().all(is_plain), "a function calls itself at its own sorts")?;
        Ok(Recursion { group, base: base.extent(), theory, unsettled, rests_on: BTreeSet::new() })
    }

    /// The theory in which to prove that the calls are smaller.
    pub fn theory(&self) -> &Theory {
        &self.theory
    }

    pub fn unsettled(&self) -> &[RecursiveCall] {
        &self.unsettled
    }

    /// The callee's part of `measure` at the arguments of a call.
    fn at(&self, each: &RecursiveCall, measure: &[Vec<Term>]) -> Vec<Term> {
        let args = Subst::of(&self.group[each.callee].params, &each.call.children().cloned().collect::<Vec<_>>());
        measure[each.callee].iter().map(|part| args.apply(part)).collect()
    }

    /// That a call lowers a lexicographic measure.
    pub fn lowers(&self, each: &RecursiveCall, measure: &[Vec<Term>]) -> Sequent {
        Sequent::new(each.path.clone(), descends(&self.at(each, measure), &measure[each.caller]))
    }

    /// That a call raises no part of it.
    pub fn keeps(&self, each: &RecursiveCall, measure: &[Vec<Term>]) -> Sequent {
        let parts = self.at(each, measure).into_iter().zip(&measure[each.caller]);
        Sequent::new(each.path.clone(), Term::and(parts.map(|(now, was)| size(&now).at_most(&size(was)))))
    }

    /// Each function has as many well-sorted, pure terms over its parameters, and they mention none of the functions.
    fn check_measure(&self, measure: &[Vec<Term>]) -> Result<(), Flaw> {
        let is_even = measure.iter().all(|parts| !parts.is_empty() && parts.len() == measure[0].len());
        require(is_even && measure.len() == self.group.len(), "each function has a measure of one length")?;
        for (Function { params, .. }, parts) in self.group.iter().zip(measure) {
            let all = Term::op(Op::And, parts.iter().map(|part| part.equals(part)).collect());
            self.theory.check_sorts(params, [&all])?;
            let is_closed = all.free_vars().iter().all(|var| params.contains(var));
            require(
                is_closed && !all.any(&|it| callee(it, &self.group).is_some()),
                "a measure is about the parameters alone",
            )?;
        }
        Ok(())
    }

    /// Settles calls by size. `proofs` has for each unsettled call that it [`Self::lowers`] or [`Self::keeps`] `measure`.
    pub fn by_size(&mut self, measure: &[Vec<Term>], proofs: &[Theorem]) -> Result<(), Flaw> {
        self.check_measure(measure)?;
        require(proofs.len() == self.unsettled.len(), "there is a theorem for each call")?;
        let order =
            |(each, proof): (&RecursiveCall, &Theorem)| match proof.shows(&self.theory, &self.lowers(each, measure)) {
                Ok(()) => Ok(Ordering::Less),
                Err(_) => proof.shows(&self.theory, &self.keeps(each, measure)).map(|()| Ordering::Equal),
            };
        let orders = self.unsettled.iter().zip(proofs).map(order).collect::<Result<_, _>>()?;
        self.settle(orders, proofs)
    }

    /// Settles calls by the weight of the first part of `measure`. `prove` is asked for the bounds of the indices on the way.
    pub fn by_weight(
        &mut self,
        measure: &[Vec<Term>],
        prove: &dyn Fn(&Sequent) -> Option<Theorem>,
    ) -> Result<(), Flaw> {
        self.check_measure(measure)?;
        let used = std::cell::RefCell::new(Vec::new());
        let order = |each: &RecursiveCall| {
            let holds = |fact: Term| {
                let claim = Sequent::new(each.path.clone(), fact);
                let proof = prove(&claim).filter(|proof| proof.shows(&self.theory, &claim).is_ok());
                proof.map(|proof| used.borrow_mut().push(proof)).is_some()
            };
            weight::compare(&self.at(each, measure)[0], &measure[each.caller][0], &each.path, &holds)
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

    /// Adds the functions to `theory`, which must be the one that this began from.
    pub fn define(self, theory: &mut Theory) -> Result<(), Flaw> {
        theory.includes(self.base)?;
        require(self.unsettled.is_empty(), "every recursive call is settled")?;
        theory.push_functions(&self.group, &self.rests_on)
    }
}

/// The place in `group` of the function that `term` applies.
fn callee(term: &Term, group: &[Function]) -> Option<usize> {
    let (Op::Fun(symbol), _) = term.as_app()? else { return None };
    group.iter().position(|function| function.symbol == *symbol)
}

/// Collects the calls that the function at a place in a group makes to that group in `term`.
/// `path` holds there, and `scope` lists the variables in use.
fn recursions(term: &Term, own: (usize, &[Function]), path: &[Term], scope: &[Var], found: &mut Vec<RecursiveCall>) {
    if !term.any(&|part| callee(part, own.1).is_some()) {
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
            if let Some(ranged) = term.as_fold() {
                let (_, scope) = below(&ranged.fold.vars[..1]);
                let index = scope[scope.len() - 1].term();
                let ([filter, share], within) =
                    (ranged.at(&index), [ranged.low.at_most(&index), index.less(ranged.high)]);
                recursions(&filter, own, &given(Term::and(within)), &scope, found);
                recursions(&share, own, &given(ranged.has(&index)), &scope, found);
            }
            let call =
                |callee| RecursiveCall { path: Term::and(path.to_vec()), call: term.clone(), caller: own.0, callee };
            found.extend(callee(term, own.1).map(call));
        }
    }
}
