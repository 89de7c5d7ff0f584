//! Values for a bound variable that no trigger suggests: the ends of its range, and then the terms at hand.
//! Instances at these are how an existential goal gets its witness.

use super::bindings::Match;
use super::matching::Matcher;
use super::scheme::is_call;
use crate::budget::Exhausted;
use crate::entail::pure::ground::Node;
use crate::entail::pure::inference::{Agenda, Generation};
use crate::entail::pure::rules::products::multiples;
use crate::kernel::pure::build::unit;
use crate::logic::{Op, Poly, Sort, Term, Var};

/// The most terms at hand that are tried for one variable.
const MOST_TERMS: usize = 16;

/// Matches that bind one variable each. The others stay quantified, and get their turn in the instance.
pub fn guesses(matcher: &Matcher, start: &Match, agenda: &mut Agenda) -> Result<Vec<Match>, Exhausted> {
    let (scheme, candidate) = (matcher.scheme, matcher.spellings.candidate);
    // Binding a variable costs little as long as another is left.
    let is_triggered = scheme.triggers.iter().any(|trigger| trigger.cost == 0);
    let base: Generation = if is_triggered { if scheme.vars.len() == 1 { 3 } else { 1 } } else { 0 };
    if scheme.vars.is_empty() || !agenda.allows(start.generation + base.min(2) + 1) {
        return Ok(vec![]);
    }
    candidate.budget.spend(4 * (scheme.body.size() * scheme.vars.len()) as u64)?;
    let ends = |var| {
        let mut ends = Vec::new();
        borders(&scheme.body, true, var, &mut ends);
        ends
    };
    let options = scheme.vars.iter().map(ends).enumerate();
    let Some((place, ends)) = options.min_by_key(|(_, ends)| ends.is_empty()) else { return Ok(vec![]) };
    let mut terms: Vec<(Term, Generation)> = ends.into_iter().map(|end| (end, base)).collect();
    let (var, is_bounded) = (&scheme.vars[place], !terms.is_empty());

    let delay = if is_triggered { 4 } else { 1 } + if is_bounded { 3 } else { 0 };
    if agenda.allows(start.generation + delay + 1) {
        terms.extend(at_hand(matcher, &var.sort).into_iter().map(|(term, cost)| (term, delay + cost)));
    }
    let bind = |(term, cost): (Term, Generation)| {
        let value = matcher.valuation.value(&term, scheme, start);
        start.with(place, term, value).dearer(cost)
    };
    Ok(terms.into_iter().map(bind).collect())
}

/// Matches that bind one variable each, to what the formula suggests although no trigger of it matches.
pub fn suggested(matcher: &Matcher, start: &Match, agenda: &mut Agenda) -> Vec<Match> {
    let (scheme, candidate, mut found) = (matcher.scheme, matcher.spellings.candidate, Vec::new());
    let Some(var) = scheme.vars.first().filter(|_| agenda.allows(start.generation + 1)) else { return found };
    let bind = |place: usize, term: Term, about: Option<Node>, cost| {
        let value = matcher.valuation.value(&term, scheme, start);
        let generation = start.generation.max(candidate.generation(about.as_slice()));
        Match { generation, about, ..start.with(place, term, value).dearer(cost) }
    };
    found.extend(cofactors(matcher, var).into_iter().map(|term| bind(0, term, None, 0)));
    for (place, var) in scheme.vars.iter().enumerate() {
        let elements = elements(matcher, var).into_iter();
        found.extend(elements.map(|element| bind(place, candidate.term(element).clone(), Some(element), 1)));
        found.extend(successors(matcher, var).into_iter().map(|(call, term)| bind(place, term, Some(call), 1)));
    }
    found
}

/// If `var` counts the steps of a recursion in a wanted formula: one step more than each call of the query has.
fn successors(matcher: &Matcher, var: &Var) -> Vec<(Node, Term)> {
    let (candidate, mut found) = (matcher.spellings.candidate, Vec::new());
    for denied in matcher.scheme.body.operands(&Op::Or).into_iter().filter_map(|case| case.args_of(&Op::Not)) {
        let Some((op, args)) =
            denied[0].as_app().filter(|_| var.sort == Sort::Int && candidate.context.is_recursive_call(&denied[0]))
        else {
            continue;
        };
        let Some(place) = args.iter().position(|arg| arg.as_var() == Some(var)) else { continue };
        let is_given = |call: &&Node| candidate.value(**call) == candidate.truth(true);
        let counts = candidate
            .applications(op)
            .iter()
            .filter(is_given)
            .map(|call| (*call, candidate.term(candidate.args(*call)[place])));
        found.extend(counts.filter(|(_, count)| count.as_var().is_some()).map(|(call, count)| (call, count.offset(1))));
    }
    found
}

/// Where one term of the query has given several variables their values: the same, with one of them left open.
pub fn loosened(matcher: &Matcher, matches: &[Match]) -> Vec<Match> {
    let scheme = matcher.scheme;
    let is_joint =
        (2..=3).contains(&scheme.vars.len()) && scheme.triggers.iter().all(|trigger| trigger.patterns.len() == 1);
    let mut found = Vec::new();
    for whole in matches.iter().filter(|whole| is_joint && whole.generation + whole.cost == 0) {
        for place in 0..scheme.vars.len() {
            let mut part = whole.clone().dearer(1);
            (part.bindings[place], part.about) = (None, None);
            found.push(part);
        }
    }
    found
}

/// If a call asks about `var` and a sequence of such values, as a count does: the elements read from that sequence.
fn elements(matcher: &Matcher, var: &Var) -> Vec<Node> {
    let candidate = matcher.spellings.candidate;
    let patterns = matcher.scheme.triggers.iter().flat_map(|trigger| &trigger.patterns);
    let calls = patterns.filter(|call| is_call(call) && call.children().any(|arg| arg.as_var() == Some(var)));
    let sequences = calls.flat_map(Term::children).filter(|arg| arg.sort().element() == Some(&var.sort));
    let classes: Vec<Node> = sequences.filter_map(|arg| Some(candidate.root(candidate.encoding.find(arg)?))).collect();
    let reads = candidate.applications(&Op::Index).iter().copied();
    reads.filter(|read| classes.contains(&candidate.root(candidate.args(*read)[0]))).collect()
}

/// Collects the values of `var` at which an atom of `formula` only just fails, or only just holds if not `positive`.
fn borders(formula: &Term, positive: bool, var: &Var, found: &mut Vec<Term>) {
    match formula.as_app() {
        Some((Op::Not, [inner])) => borders(inner, !positive, var, found),
        Some((Op::And | Op::Or, parts)) => parts.iter().for_each(|part| borders(part, positive, var, found)),
        Some((Op::Iff | Op::Ite, parts)) => {
            parts.iter().for_each(|part| [true, false].into_iter().for_each(|side| borders(part, side, var, found)));
        }
        Some((Op::Le, [sum, bound])) if positive => found.extend(root(&Poly::difference(&bound.offset(1), sum), var)),
        Some((Op::Le, [sum, bound])) => found.extend(root(&Poly::difference(sum, bound), var)),
        Some((Op::Eq, [left, right])) if *left.sort() == Sort::Int => match root(&Poly::difference(left, right), var) {
            Some(root) if positive => found.extend([root.offset(1), root.offset(-1)]),
            root => found.extend(root),
        },
        _ => {}
    }
}

/// The values of `var` that make an equation `n = d * var` hold, going by the candidate's equations.
fn cofactors(matcher: &Matcher, var: &Var) -> Vec<Term> {
    let (scheme, cases) = (matcher.scheme, matcher.scheme.body.operands(&Op::Or));
    let denied = cases.into_iter().filter_map(|case| case.args_of(&Op::Not)?[0].args_of(&Op::Eq));
    let linear = denied.filter(|sides| *sides[0].sort() == Sort::Int && scheme.vars.len() == 1).filter_map(|sides| {
        isolated(&Poly::difference(&sides[0], &sides[1]), var).filter(|(_, slope)| slope.as_constant().is_none())
    });
    linear.filter_map(|(dividend, slope)| multiples::quotient(matcher.spellings.candidate, &dividend, &slope)).collect()
}

/// The polynomials n and d, both without `var`, for which `poly` is `d * var - n`.
fn isolated(poly: &Poly, var: &Var) -> Option<(Poly, Poly)> {
    let (own, mut slope, mut rest) = (var.term(), Poly::default(), poly.clone());
    for (atoms, factor) in poly.monomials() {
        if let Some(place) = atoms.iter().position(|atom| *atom == own) {
            slope.add_monomial([&atoms[..place], &atoms[place + 1..]].concat(), factor.clone());
            rest.add_monomial(atoms.to_vec(), -factor);
        }
    }
    let is_linear = slope != Poly::default() && [&slope, &rest].iter().all(|it| !it.to_term().mentions(&var.name));
    is_linear.then(|| (Poly::difference(&Term::int(0), &rest.to_term()), slope))
}

/// The last value of `var` that keeps `poly <= 0`, if the polynomial is linear in it.
fn root(poly: &Poly, var: &Var) -> Option<Term> {
    let (dividend, slope) = isolated(poly, var)?;
    Some(
        multiples::exactly(&dividend, &slope)
            .unwrap_or_else(|| Term::binary(Op::Div, &dividend.to_term(), &slope.to_term())),
    )
}

/// The query's own terms of a sort, its smallest value, and at a higher cost their neighbours.
fn at_hand(matcher: &Matcher, sort: &Sort) -> Vec<(Term, Generation)> {
    let candidate = matcher.spellings.candidate;
    let own = |sort: &Sort| -> Vec<Term> {
        let nodes = candidate.nodes.iter().filter(|node| candidate.generation(&[**node]) == 0);
        let terms = nodes
            .map(|node| candidate.term(*node))
            .filter(|term| term.sort() == sort && !term.any(&|part| part.args_of(&Op::Ite).is_some()))
            .take(MOST_TERMS);
        candidate.context.default_value(sort).into_iter().chain(terms.cloned()).collect()
    };
    let near: Vec<Term> = match sort {
        Sort::Int => own(sort).iter().flat_map(|term| [term.offset(1), term.offset(-1)]).collect(),
        Sort::Seq(element) => own(element).iter().map(unit).collect(),
        _ => {
            let built = candidate.context.theory.constructors(sort).into_iter().filter_map(|(constructor, fields)| {
                let fields = fields.iter().map(|field| candidate.context.default_value(field));
                Some(constructor.apply(fields.collect::<Option<_>>()?, sort.clone()))
            });
            built.collect()
        }
    };
    own(sort).into_iter().map(|term| (term, 0)).chain(near.into_iter().map(|term| (term, 2))).collect()
}
