//! What makes a definition sound. Each check is of the last entries of a table, from `first` on.

use std::ops::Range;
use std::sync::Arc;

use super::Flaw;
use super::theorem::require;
use crate::logic::{Definitions, Folding, Kind, Op, Predicate, Ranged, Sort, Symbol, Term, Var};

/// Whether `sort` names only datatypes of `all`, and a sort parameter only if it `may_be_generic`.
fn is_known(all: &Definitions, sort: &Sort, may_be_generic: bool) -> bool {
    match sort {
        Sort::Int | Sort::Bool => true,
        Sort::Seq(element) | Sort::Collection(_, element) => is_known(all, element, may_be_generic),
        Sort::Data(symbol) => symbol.id < all.datatypes.len(),
        Sort::Param(_) => may_be_generic,
    }
}

fn check_head(all: &Definitions, symbol: &Symbol, place: usize, params: &[Var]) -> Result<(), Flaw> {
    require(symbol.id == place, "a symbol's id is its place")?;
    let names: rustc_hash::FxHashSet<_> = params.iter().map(|param| &param.name).collect();
    require(names.len() == params.len(), "the parameters have different names")?;
    require(params.iter().all(|param| is_known(all, &param.sort, true)), "a parameter's sort is defined")
}

/// Each field has a defined sort with no parameter, and each datatype has a finite value.
pub(super) fn check_datatypes(all: &Definitions, first: usize) -> Result<(), Flaw> {
    let mut lacking: Vec<usize> = (first..all.datatypes.len()).collect();
    for (place, datatype) in all.datatypes.iter().enumerate().skip(first) {
        check_head(all, &datatype.symbol, place, &[])?;
        for (place, variant) in datatype.variants.iter().enumerate() {
            check_head(all, &variant.symbol, place, &[])?;
            require(variant.fields.iter().all(|field| is_known(all, field, false)), "a field's sort is defined")?;
        }
    }
    while !lacking.is_empty() {
        let before = lacking.clone();
        let has_value = |sort: &Sort| !matches!(sort, Sort::Data(symbol) if before.binary_search(&symbol.id).is_ok());
        lacking.retain(|place| !all.datatypes[*place].variants.iter().any(|it| it.fields.iter().all(has_value)));
        require(lacking.len() < before.len(), "a datatype has a finite value")?;
    }
    Ok(())
}

/// The body is pure and well sorted, and a call fixes every variable and sort in it.
pub(super) fn check_function(all: &Definitions, place: usize) -> Result<(), Flaw> {
    let function = &all.functions[place];
    check_head(all, &function.symbol, place, &function.params)?;
    require(is_known(all, &function.result, true), "the result's sort is defined")?;
    Ok(all.check_definition(&Op::Fun(function.symbol.clone()))?)
}

/// The bodies are well sorted, a call fixes every variable and sort in them, and they recur only positively.
pub(super) fn check_predicates(all: &Definitions, first: usize) -> Result<(), Flaw> {
    for (place, predicate) in all.predicates.iter().enumerate().skip(first) {
        check_head(all, &predicate.symbol, place, &predicate.params)?;
        all.check_definition(&Op::Pred { symbol: predicate.symbol.clone(), spatial: predicate.spatial })?;
    }
    require(negative_call(&all.predicates[first..]).is_none(), "a predicate recurs only positively")
}

/// `predicates` cut into the shortest runs that call no later one.
pub(super) fn groups(predicates: &[Arc<Predicate>]) -> Vec<&[Arc<Predicate>]> {
    let (mut groups, mut first, mut last) = (Vec::new(), 0, 0);
    for (place, predicate) in predicates.iter().enumerate() {
        predicate.body.visit(&mut |term| {
            if let Some((Op::Pred { symbol, .. }, _)) = term.as_app() {
                last = last.max(symbol.id);
            }
        });
        if last <= place || place + 1 == predicates.len() {
            groups.push(&predicates[std::mem::replace(&mut first, place + 1)..=place]);
        }
    }
    groups
}

/// A call of one of `group`, whose ids are consecutive, that does not occur positively in the body of one.
pub fn negative_call(group: &[Arc<Predicate>]) -> Option<Term> {
    let own = group.first()?.symbol.id..group.last()?.symbol.id + 1;
    group.iter().find_map(|predicate| polarity(&predicate.body, Some(true), &own).err())
}

/// `sign` says whether the body grows with `term`, shrinks with it, or (`None`) may do either.
fn polarity(term: &Term, sign: Option<bool>, own: &Range<usize>) -> Result<(), Term> {
    if let Some((Op::Pred { symbol, .. }, _)) = term.as_app()
        && own.contains(&symbol.id)
        && sign != Some(true)
    {
        return Err(term.clone());
    }
    if let Some(Ranged { fold, .. }) = term.as_fold() {
        polarity(&fold.filter, None, own)?;
        polarity(&fold.term, sign.filter(|_| fold.kind == Folding::Sep), own)?;
    }
    term.children().enumerate().try_for_each(|(place, child)| {
        let inner = match (term.kind(), place) {
            (Kind::App(Op::Not | Op::Implies | Op::Wand, _), 0) => sign.map(|positive| !positive),
            (Kind::Quant(..) | Kind::App(Op::And | Op::Or | Op::Sep, _), _) => sign,
            (Kind::Match(..) | Kind::App(Op::Ite | Op::Implies | Op::Wand, _), 1..) => sign,
            _ => None,
        };
        polarity(child, inner, own)
    })
}
