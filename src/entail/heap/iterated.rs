//! Where the cells of an iterated `**` lie.

use num_integer::Integer;

use super::simplify::{minus, simplify, split_offset};
use crate::kernel::Theory;
use crate::logic::{Folding, Kind, Op, Poly, Ranged, Sort, Subst, Term, Var};

/// A larger call is not looked into, since definitions inside one another can keep doubling it.
const LARGEST_CALL: usize = 40;

pub fn as_iterated(atom: &Term) -> Option<Ranged<'_>> {
    atom.as_fold().filter(|it| it.fold.kind == Folding::Sep)
}

/// The addresses that an assertion names outright: those of its cells and arrays, and the first of each recursive
/// predicate.
pub fn anchors(theory: &Theory, assertion: &Term) -> Vec<Term> {
    let anchors = |part: &Term| anchors(theory, part);
    match assertion.kind() {
        _ if assertion.is_pure() => vec![],
        _ if let Some(it) = as_iterated(assertion) => anchors(&it.at(it.low)[1]),
        Kind::App(op @ Op::Pred { .. }, _)
            if assertion.size() < LARGEST_CALL
                && !theory.is_recursive(op)
                && let Some(body) = theory.unfold(assertion) =>
        {
            anchors(&body)
        }
        Kind::App(Op::PointsTo | Op::Array | Op::Pred { .. }, args) => {
            args.iter().find(|arg| *arg.sort() == Sort::Int).map(simplify).into_iter().collect()
        }
        Kind::Quant(_, vars, body) => anchors(body).into_iter().filter(|it| !it.mentions_any(vars)).collect(),
        _ => assertion.children().flat_map(anchors).collect(),
    }
}

/// The indices at which a share may have the cell at a simplified `address`, going by the form of that.
pub fn indices(theory: &Theory, it: Ranged, address: &Term, index: &Var) -> Vec<Term> {
    let mut found: Vec<Term> = Vec::new();
    for anchor in anchors(theory, &it.at(&index.term())[1]).iter().filter(|anchor| anchor.mentions(&index.name)) {
        let solved = stepped(anchor, address, index).or_else(|| looked_up(anchor, address, index));
        found.extend(solved.map(|it| simplify(&it)).filter(|it| !found.contains(it)));
    }
    found
}

/// For an anchor `base + stride * index`: how many whole strides `address` is from the base.
fn stepped(anchor: &Term, address: &Term, index: &Var) -> Option<Term> {
    let poly = Poly::of(anchor);
    let mut moving = poly.monomials().filter(|(atoms, _)| atoms.iter().any(|atom| atom.mentions(&index.name)));
    let ((atoms, factor), None) = (moving.next()?, moving.next()) else { return None };
    let mut stride = atoms.to_vec();
    stride.remove(atoms.iter().position(|atom| atom.as_var() == Some(index))?);
    let base = anchor.substitute(index, &Term::int(0));
    let (distance, mut count) = (Poly::of(&minus(address, &base)), Poly::default());
    for (atoms, own) in distance.monomials().chain([(&[][..], &distance.constant())]) {
        let mut rest = atoms.to_vec();
        let is_multiple =
            stride.iter().all(|atom| rest.iter().position(|it| it == atom).map(|at| rest.remove(at)).is_some());
        if is_multiple && (rest.is_empty() || own.is_multiple_of(factor)) {
            count.add_monomial(rest, own.div_floor(factor));
        }
    }
    Some(count.to_term())
}

/// For an anchor such as `T[index]`: the index that makes it the base of `address`.
fn looked_up(anchor: &Term, address: &Term, index: &Var) -> Option<Term> {
    let (pattern, mut subst) = (split_offset(anchor).0?, Subst::default());
    let mut matches = |base: &Term| {
        subst = Subst::default();
        subst.match_term(std::slice::from_ref(index), pattern, base)
    };
    Poly::of(address).monomials().any(|(atoms, _)| matches!(atoms, [base] if matches(base))).then_some(())?;
    subst.get(&index.name).cloned()
}
