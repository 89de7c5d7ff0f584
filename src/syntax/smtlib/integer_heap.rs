//! Locations of sort `Int`. Their `nil` is an unspecified integer and every other integer can be allocated, whereas
//! the addresses of scripts are positive. Neither reading here says that exactly, so each states when it is trusted.

use std::sync::Arc;

use super::reading::{Reading, rewritten};
use super::signature::{Signature, nil};
use crate::logic::{Definitions, Kind, Op, Predicate, Sort, Term, Var};

fn shift() -> Var {
    Var::new("|shift", Sort::Int)
}

pub fn readings(signature: &Signature, reading: &Reading) -> Result<Vec<Reading>, &'static str> {
    let reading = &Reading { nil_and_shift: Some((nil(), shift())), ..reading.clone() };
    let (shifted, is_exact) = shifted(reading);
    if !reading.has_wand() {
        return Ok(vec![direct(reading), shifted]);
    }
    // A wand's new cells may hold any integer. That must stand for a record that no term names, or be the record.
    let record = &signature.heaps[0].1;
    let has_spare_record = !reading.has_quantifier() && signature.contains(record, |sort| *sort == Sort::Int);
    match is_exact && (*record == Sort::Int || has_spare_record) {
        true => Ok(vec![shifted]),
        false => Err("`wand` on `Int` locations is supported only for cells that hold integers, at addresses \
            that have no bound variable"),
    }
}

/// Each location as its own address, and `nil` as 0. Without a wand, a model of this is a model as it stands. If
/// integers are only compared for equality, they can be permuted to turn any model into one of this.
fn direct(reading: &Reading) -> Reading {
    let computes = reading.has(|term| {
        use Op::{Add, Div, Ge, Gt, Le, Lt, Mod, Mul, Neg, Sub};
        matches!(term.kind(), Kind::Int(_) | Kind::App(Add | Sub | Mul | Div | Mod | Neg | Lt | Le | Gt | Ge, _))
    });
    let at_zero = |term: &Term| term.substitute(&nil(), &Term::int(0));
    Reading {
        theory: with_predicates(&reading.theory, &[], at_zero),
        formula: at_zero(&reading.formula),
        shows_unsat: reading.shows_unsat && !computes,
        ..reading.clone()
    }
}

/// Each location but `nil` as an address that is `shift` further on, and whether that is exact.
///
/// A heap is finite, so some shift makes all of it positive: without a wand, any model gives one of this. If the
/// formula names finitely many locations and the shift makes those positive too, it extends to a bijection between
/// all locations but `nil` and all addresses, which no formula can detect.
fn shifted(reading: &Reading) -> (Reading, bool) {
    let extra = [nil(), shift()];
    let translate = |term: &Term, bounds: &mut Vec<Option<Term>>| {
        rewritten(term, &mut |part, is_closed| match part.as_app() {
            Some((Op::PointsTo, [location, contents])) => {
                let address = Term::binary(Op::Add, location, &shift().term());
                bounds.push(is_closed(location).then(|| Term::int(0).less(&address)));
                Term::and([location.differs(&nil().term()), Term::points_to(&address, [contents.clone()])])
            }
            Some((op @ Op::Pred { .. }, args)) => {
                bounds.push(None);
                Term::op(op.clone(), args.iter().cloned().chain(extra.iter().map(Var::term)).collect())
            }
            _ => part,
        })
    };
    let mut bounds = Vec::new();
    let formula = translate(&reading.formula, &mut bounds);
    bounds.sort();
    bounds.dedup();
    let is_exact = !bounds.contains(&None);
    let shifted = Reading {
        theory: with_predicates(&reading.theory, &extra, |body| translate(body, &mut Vec::new())),
        formula: Term::and([formula].into_iter().chain(bounds.into_iter().flatten())),
        shows_sat: reading.shows_sat && is_exact,
        ..reading.clone()
    };
    (shifted, is_exact)
}

/// `theory` with `extra` parameters for each predicate, and `translate` of its body.
fn with_predicates(theory: &Definitions, extra: &[Var], translate: impl Fn(&Term) -> Term) -> Definitions {
    let each = |old: &Arc<Predicate>| {
        Arc::new(Predicate { params: [&old.params, extra].concat(), body: translate(&old.body), ..(**old).clone() })
    };
    Definitions { predicates: theory.predicates.iter().map(each).collect(), ..theory.clone() }
}
