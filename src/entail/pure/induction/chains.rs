//! A fact that relates each element to its neighbour may relate any two: a guess, until induction proves it.

use crate::entail::pure::cases::replace;
use crate::entail::pure::context::Context;
use crate::logic::{Kind, Op, Poly, Sort, Term};

/// What the normal `fact` would say of distant elements, if it speaks of `A[k]` and `A[k + 1]` for a range of k.
pub fn closure(context: &Context, fact: &Term) -> Option<Term> {
    let Kind::Quant(_, vars, body) = fact.kind() else { return None };
    let [var] = &vars[..] else { return None };
    let is_element = |term: &Term| term.args_of(&Op::Index).is_some_and(|args| args[1].mentions(&var.name));
    let (links, outside): (Vec<&Term>, Vec<&Term>) =
        body.operands(&Op::Or).into_iter().partition(|case| case.any(&is_element));
    let [link] = links[..] else { return None };
    let mut elements: Vec<&Term> = Vec::new();
    link.visit(&mut |term| elements.extend(Some(term).filter(|term| is_element(term) && !elements.contains(term))));
    let [first, second] = elements[..] else { return None };
    let (ours, theirs) = (first.args_of(&Op::Index)?, second.args_of(&Op::Index)?);
    let distance = Poly::difference(&theirs[1], &ours[1]).as_constant().filter(|_| ours[0] == theirs[0])?;
    let later = [(1, second), (-1, first)].into_iter().find(|(step, _)| distance == (*step).into())?.1;
    let [from, to] = [(); 2].map(|()| context.fresh(&Sort::Int));
    let link = replace(link, later, &later.substitute(var, &to.term())).substitute(var, &from.term());
    let outside = [&from, &to].map(|end| Term::or(outside.iter().map(|case| case.substitute(var, &end.term()))));
    let claim = Term::or([to.term().less(&from.term())].into_iter().chain(outside).chain([link]));
    Some(Term::forall(vec![from, to], claim))
}
