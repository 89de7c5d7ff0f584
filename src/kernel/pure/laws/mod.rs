//! The laws: schemes of formulas that are true by the meaning of their operators. `|x|` is the size of an integer.

mod equality;
mod integers;
mod sequences;

pub use equality::Link;

use super::build::{built_by, choice, implication, non_negative, times, unfolded};
use super::sorts::Sorts;
use crate::kernel::Flaw;
use crate::logic::{Definitions, Int, Kind, Op, Quantifier, Subst, Term, Var};

/// An instance of a law. The function that builds a longer statement gives it in full.
#[derive(Clone, Debug)]
pub enum Law {
    /// `(forall xs. P) ==> forall xs. P[σ]`, where σ gives terms for some of the xs.
    Instance(Term, Vec<Option<Term>>),
    /// A call equals the body of its definition.
    Unfold(Term),
    /// `(t = if c then a else b) <==> if c then t = a else t = b`.
    Choice(Term, Term),
    /// The equations that the links take as given imply that the terms of each pair are equal.
    Congruence(Vec<Link>, Vec<(Term, Term)>),
    /// Different constructors build different values.
    Distinct(Term, Term),
    /// No value is a part of itself.
    Acyclic(Vec<(Term, Term)>),
    /// One of its sort's constructors builds t.
    Constructed(Term),
    /// `1 <= size(t)` of a datatype's value, and `0 <= len(t)` of a sequence.
    Size(Term),

    /// Comparisons do not all hold if a sum of their multiples is absurd.
    Farkas(Vec<(Term, Int)>),
    /// `a <= b && b <= a ==> a = b`.
    Antisymmetry(Term, Term),
    /// Equations `a = b` make t zero if the sum of each `c * (a - b)` is `k * t`, where k is not zero.
    Combination(Vec<[Term; 3]>, Int, Term),
    /// `0 <= a * a`.
    Square(Term),
    /// The sign of `a * b`.
    Signs(Term, Term),
    /// If `|x| <= |y|` for each pair, the same holds of the two products.
    Magnitudes(Vec<(Term, Term)>, Term, Term),
    /// What `a div b` and `a mod b` are.
    Division(Term, Term),
    /// A common factor comes out of a remainder.
    Scaling([Term; 5]),
    /// `m != 0 ==> a mod m = b mod m`, if a and b differ only by remainders and multiples of m.
    Residue(Term, Term, Term),

    /// `len(A) <= 0 ==> A = []`.
    Empty(Term),
    /// Sequences are equal if their lengths and their elements are. The variable ranges over the indices.
    Extensionality(Term, Term, Var),
    /// `A[i]`, where A is `[e]`, a concatenation, an update or a slice.
    Element(Term, Term),
    /// A sequence that is not empty is its head followed by its tail.
    Head(Term),
    /// The length of `A[i..j]`.
    Length([Term; 3]),
    /// `A[i..j]` if it is as long as A, or has one element.
    Extremes([Term; 3]),
    /// `i <= j && j <= k ==> A[i..k] = A[i..j] ++ A[j..k]`.
    Split([Term; 4]),
    /// `A[i..j]`, where A is a concatenation, an update or a slice.
    Through([Term; 3]),
    /// `A[i := e]` as a concatenation.
    Update([Term; 3]),
    /// `F ++ X ++ B = F ++ Y ++ B ==> X = Y`.
    Cancel([Term; 4]),
    /// If `W ++ X = P ++ Y`, then the shorter of W and P begins the other.
    Front([Term; 4]),
    /// If `X ++ W = Y ++ P`, then the shorter of W and P ends the other.
    Back([Term; 4]),
}

impl Law {
    /// What this instance says, if it meets the law's conditions. It holds provided that it is well sorted.
    pub(super) fn statement(&self, theory: &Definitions, sorts: &mut Sorts) -> Result<Term, Flaw> {
        let statement = match self {
            Law::Instance(general, values) => instance(general, values),
            Law::Unfold(call) => {
                sorts.check(call)?;
                unfolded(theory, call).map(|body| call.equals(&body))
            }
            Law::Choice(term, other) => match other.args_of(&Op::Ite) {
                Some([test, a, b]) => Some(term.equals(other).equals(&choice(test, &term.equals(a), &term.equals(b)))),
                _ => None,
            },
            Law::Congruence(links, pairs) => {
                links.iter().flat_map(Link::ends).try_for_each(|term| sorts.check(term))?;
                equality::congruence(links, pairs)
            }
            Law::Distinct(a, b) => (!equality::are_built_alike(a, b).unwrap_or(true)).then(|| a.differs(b)),
            Law::Acyclic(ring) => equality::acyclic(ring),
            Law::Constructed(term) => {
                let constructors = theory.constructors(term.sort());
                let cases = constructors.iter().map(|(constructor, _)| built_by(theory, term, constructor));
                (!constructors.is_empty()).then(|| Term::or(cases))
            }
            Law::Size(term) if term.sort().element().is_some() => Some(non_negative(&term.length())),
            Law::Size(term) => Some(Term::int(1).at_most(&Term::op(Op::SizeOf, vec![term.clone()]))),
            Law::Farkas(parts) => integers::farkas(parts),
            Law::Antisymmetry(a, b) => Some(Term::and([a.at_most(b), b.at_most(a)]).implies(&a.equals(b))),
            Law::Combination(parts, scale, zero) => {
                parts.iter().try_for_each(|[.., factor]| sorts.check(&non_negative(factor)))?;
                integers::combination(parts, scale, zero)
            }
            Law::Square(term) => Some(non_negative(&times(term, term))),
            Law::Signs(a, b) => Some(integers::signs(a, b)),
            Law::Magnitudes(pairs, small, large) => integers::magnitudes(pairs, small, large),
            Law::Division(a, b) => Some(integers::division(a, b)),
            Law::Scaling(terms) => Some(integers::scaling(terms)),
            Law::Residue(a, b, modulus) => integers::residue(a, b, modulus),
            Law::Empty(sequence) => Some(sequences::emptiness(sequence)),
            Law::Extensionality(a, b, place) => sequences::extensionality(a, b, place),
            Law::Element(sequence, place) => sequences::element(sequence, place),
            Law::Head(sequence) => Some(sequences::head(sequence)),
            Law::Length(terms) => Some(sequences::length(terms)),
            Law::Extremes(terms) => Some(sequences::extremes(terms)),
            Law::Split(terms) => Some(sequences::split(terms)),
            Law::Through(terms) => sequences::through(terms),
            Law::Update(terms) => Some(sequences::updated(terms)),
            Law::Cancel(terms) => Some(sequences::cancel(terms)),
            Law::Front(terms) => Some(sequences::overlap(terms, true)),
            Law::Back(terms) => Some(sequences::overlap(terms, false)),
        };
        statement.ok_or(Flaw::Unmet("the instance meets the conditions of its law"))
    }
}

fn instance(general: &Term, values: &[Option<Term>]) -> Option<Term> {
    let Kind::Quant(Quantifier::Forall, vars, body) = general.kind() else { return None };
    let given = vars.iter().zip(values).filter_map(|(var, value)| Some((var, value.as_ref()?)));
    let subst = given.map(|(var, value)| (var.sort == *value.sort()).then(|| (var.name.clone(), value.clone())));
    Some(implication(general, &Term::forall(vars.clone(), subst.collect::<Option<Subst>>()?.apply(body))))
}
