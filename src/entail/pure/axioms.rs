//! What is true of each application of a built-in operator. These are added as soon as its node is.

use super::build::{absolute, between, clipped, in_range, index, least, minus, non_negative, plus, times};
use super::context::Context;
use super::ground::Node;
use super::inference::Inference;
use crate::logic::{Op, Term};

/// The axioms of the normal `term`, whose node is `node`.
pub fn axioms(context: &Context, term: &Term, node: Node) -> Vec<Inference> {
    let Some((op, args)) = term.as_app() else { return vec![] };
    let zero = || Term::int(0);
    let formula = match (op, args) {
        (Op::Index, [sequence, place]) => return element(node, sequence, place),
        (Op::Div, [dividend, divisor]) => {
            let remainder = Term::binary(Op::Mod, dividend, divisor);
            let size = absolute(divisor);
            let parts = dividend.equals(&plus(&times(divisor, term), &remainder));
            divisor.differs(&zero()).implies(&Term::and([parts, between(&zero(), &remainder, &size)]))
        }
        (Op::Mod, [dividend, divisor]) => {
            let value = minus(dividend, &times(divisor, &Term::binary(Op::Div, dividend, divisor)));
            return vec![Inference::equals(node, value).when(divisor.differs(&zero()))];
        }
        (Op::Mul, [left, right]) if left == right => non_negative(term),
        (Op::SizeOf, _) => Term::int(1).at_most(term),
        (Op::Slice, [base, from, to]) => {
            term.length().equals(&clipped(&minus(&least(to, &base.length()), &clipped(from))))
        }
        (_, [subject]) if context.is_selector(op) => is_constructed(context, subject),
        _ => return vec![],
    };
    vec![Inference::holds(node, formula)]
}

/// The formula that some constructor builds `subject`.
pub fn is_constructed(context: &Context, subject: &Term) -> Term {
    let mut constructors = context.theory.constructors(subject.sort());
    constructors.sort_by_key(|(_, fields)| fields.len());
    Term::or(constructors.iter().map(|(constructor, _)| context.built_by(subject, constructor)))
}

/// Where the element `node` comes from. Out of range nothing is known of it.
fn element(node: Node, sequence: &Term, place: &Term) -> Vec<Inference> {
    let cases = match sequence.as_app() {
        Some((Op::SeqLit, [only])) => vec![(Term::bool(true), only.clone())],
        Some((Op::Append, [front, back])) => {
            let border = front.length();
            vec![
                (place.less(&border), index(front, place)),
                (border.at_most(place), index(back, &minus(place, &border))),
            ]
        }
        Some((Op::Update, [base, changed, value])) => {
            vec![(place.equals(changed), value.clone()), (place.differs(changed), index(base, place))]
        }
        Some((Op::Slice, [base, from, _])) => {
            let shifted = non_negative(from);
            vec![(shifted.negated(), index(base, place)), (shifted, index(base, &plus(from, place)))]
        }
        _ => vec![],
    };
    let axiom = |(condition, value)| Inference::equals(node, value).when(in_range(sequence, place)).when(condition);
    cases.into_iter().map(axiom).collect()
}
