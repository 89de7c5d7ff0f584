//! What is true of each application of a built-in operator. These are added as soon as its node is.

use super::context::Context;
use super::ground::Node;
use super::inference::Inference;
use super::replay::Reason;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{
    absolute, between, built_by, clipped, in_range, index, least, minus, non_negative, plus, times,
};
use crate::logic::{Op, Term};

/// The axioms of the normal `term`, whose node is `node`.
pub fn axioms(context: &Context, term: &Term, node: Node) -> Vec<Inference> {
    let Some((op, args)) = term.as_app() else { return vec![] };
    let zero = || Term::int(0);
    let (formula, law) = match (op, args) {
        (Op::Index, [sequence, place]) => return element(node, sequence, place),
        (Op::Div, [dividend, divisor]) => {
            let remainder = Term::binary(Op::Mod, dividend, divisor);
            let size = absolute(divisor);
            let parts = dividend.equals(&plus(&times(divisor, term), &remainder));
            let formula = divisor.differs(&zero()).implies(&Term::and([parts, between(&zero(), &remainder, &size)]));
            (formula, Law::division(dividend, divisor))
        }
        (Op::Mod, [dividend, divisor]) => {
            let value = minus(dividend, &times(divisor, &Term::binary(Op::Div, dividend, divisor)));
            let law = Law::division(dividend, divisor);
            return vec![Inference::equals(node, value).when(divisor.differs(&zero())).by_law(law)];
        }
        (Op::Mul, [left, right]) if left == right => (non_negative(term), Law::square(left)),
        (Op::SizeOf, [value]) => return vec![Inference::lawful(node, [Law::size(value)])],
        (Op::Copies, [value, bag]) => return vec![Inference::lawful(node, [Law::copies(value, bag)])],
        (Op::Slice, [base, from, to]) => {
            let length = clipped(&minus(&least(to, &base.length()), &clipped(from)));
            (term.length().equals(&length), Law::length([base, from, to]))
        }
        (_, [subject]) if context.is_selector(op) => return vec![is_constructed(context, node, subject)],
        _ => return vec![],
    };
    vec![Inference::holds(node, formula).by_law(law)]
}

/// That some constructor builds `subject`, which matters while `node` does.
pub fn is_constructed(context: &Context, node: Node, subject: &Term) -> Inference {
    let mut constructors = context.theory.constructors(subject.sort());
    constructors.sort_by_key(|(_, fields)| fields.len());
    let cases = constructors.iter().map(|(constructor, _)| built_by(context.theory, subject, constructor));
    let (formula, subject) = (Term::or(cases), subject.clone());
    Inference::holds(node, formula).because([Reason::deferred(move |replay| replay.kernel.constructed(&subject))])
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
    let law = Law::element(sequence, place);
    cases.into_iter().map(axiom).map(|axiom| axiom.by_law(law.clone())).collect()
}
