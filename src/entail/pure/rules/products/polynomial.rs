//! Polynomials whose atoms are nodes.

use crate::entail::pure::ground::{Node, Rational};

/// Sorted monomials with their coefficients.
pub type Polynomial = Vec<(Vec<Node>, Rational)>;

pub fn joined(left: &[Node], right: &[Node]) -> Vec<Node> {
    let mut atoms = [left, right].concat();
    atoms.sort_unstable();
    atoms
}

/// What is left of a monomial without the atoms of `part`, if it has them all.
pub fn quotient(atoms: &[Node], part: &[Node]) -> Option<Vec<Node>> {
    if !part.iter().all(|atom| atoms.contains(atom)) {
        return None;
    }
    let mut rest = atoms.to_vec();
    for atom in part {
        rest.remove(rest.iter().position(|other| other == atom)?);
    }
    Some(rest)
}

pub fn scaled(poly: &Polynomial, factor: i64) -> Polynomial {
    poly.iter().map(|(atoms, own)| (atoms.clone(), own * &factor.into())).collect()
}

pub fn shifted(mut poly: Polynomial, constant: Rational) -> Polynomial {
    poly.push((vec![], constant));
    collected(poly)
}

pub fn collected(mut poly: Polynomial) -> Polynomial {
    poly.sort();
    poly.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1 = &kept.1 + &next.1;
        }
        same
    });
    poly.retain(|(_, factor)| !factor.is_zero());
    poly
}

pub fn multiplied(left: &Polynomial, right: &Polynomial) -> Polynomial {
    collected(left.iter().flat_map(|(x, a)| right.iter().map(move |(y, b)| (joined(x, y), a * b))).collect())
}
