//! The laws of equality and of constructors.

use rustc_hash::FxHashMap;

use super::Law;
use crate::kernel::pure::build::{choice, implication};
use crate::logic::{Kind, Op, Term};

/// A step that makes terms equal. It may rest on the steps before it.
#[derive(Clone, Debug)]
pub enum Link {
    /// The two are assumed to be equal.
    Given(Term, Term),
    /// The two apply one operator to equal arguments.
    Congruent(Term, Term),
    /// The two are equal, and one constructor builds both. So their fields are equal.
    Fields(Term, Term),
}

/// Classes of equal terms. Each term leads to another of its class, except for one.
#[derive(Default)]
struct Classes<'a>(FxHashMap<&'a Term, &'a Term>);

impl<'a> Classes<'a> {
    fn root(&mut self, term: &'a Term) -> &'a Term {
        let Some(&next) = self.0.get(term) else { return term };
        let root = self.root(next);
        self.0.insert(term, root);
        root
    }

    fn are_equal(&mut self, a: &'a Term, b: &'a Term) -> bool {
        self.root(a) == self.root(b)
    }

    fn merge(&mut self, a: &'a Term, b: &'a Term) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            self.0.insert(a, b);
        }
    }
}

/// Whether the two apply one operator, at one sort, to as many arguments.
fn have_one_head(a: &Term, b: &Term) -> bool {
    let heads = a.as_app().zip(b.as_app());
    a.sort() == b.sort() && heads.is_some_and(|((op, args), (other, others))| op == other && args.len() == others.len())
}

/// `true`, `false`, a datatype's constructors, and `[…]` of each length are free constructors.
fn is_built(term: &Term) -> bool {
    matches!(term.kind(), Kind::Bool(_) | Kind::App(Op::Ctor(_) | Op::SeqLit, _))
}

/// Whether one constructor builds both, if each shows its constructor.
fn are_built_alike(a: &Term, b: &Term) -> Option<bool> {
    (is_built(a) && is_built(b)).then(|| a == b || have_one_head(a, b))
}

impl Law {
    /// `(t = if c then a else b) <==> if c then t = a else t = b`.
    pub fn choice(term: &Term, other: &Term) -> Option<Law> {
        let [test, a, b] = other.args_of(&Op::Ite)? else { return None };
        Some(Law(term.equals(other).equals(&choice(test, &term.equals(a), &term.equals(b)))))
    }

    /// `a != b`, if different constructors build them.
    pub fn distinct(a: &Term, b: &Term) -> Option<Law> {
        (!are_built_alike(a, b)?).then(|| Law(a.differs(b)))
    }

    /// `a1 = b1 && … ==> c1 = d1 && …`, for the given links `(a, b)` and the pairs `(c, d)` that the links make equal.
    /// The other links need no sort check: no link can join an ill-sorted term to a well-sorted one.
    pub fn congruence(links: &[Link], pairs: &[(Term, Term)]) -> Option<Law> {
        let (mut classes, mut given) = (Classes::default(), Vec::new());
        for link in links {
            let (Link::Given(a, b) | Link::Congruent(a, b) | Link::Fields(a, b)) = link;
            let mut parts = a.children().zip(b.children());
            match link {
                Link::Given(..) => {
                    given.push(a.equals(b));
                    classes.merge(a, b);
                }
                Link::Congruent(..) if have_one_head(a, b) && parts.all(|(x, y)| classes.are_equal(x, y)) => {
                    classes.merge(a, b);
                }
                Link::Fields(..) if are_built_alike(a, b)? && classes.are_equal(a, b) => {
                    parts.for_each(|(x, y)| classes.merge(x, y));
                }
                _ => return None,
            }
        }
        let found =
            pairs.iter().map(|(a, b)| classes.are_equal(a, b).then(|| a.equals(b))).collect::<Option<Vec<_>>>()?;
        Some(Law(implication(&Term::and(given), &Term::and(found))))
    }

    /// `a1 != b1 || … || an != bn`, where a constructor builds each b with the next a among its fields, and a1 follows bn.
    pub fn acyclic(ring: &[(Term, Term)]) -> Option<Law> {
        let mut neighbours = ring.iter().zip(ring.iter().cycle().skip(1));
        let is_ring =
            neighbours.all(|((_, built), (next, _))| is_built(built) && built.children().any(|it| it == next));
        (is_ring && !ring.is_empty()).then(|| Law(Term::or(ring.iter().map(|(a, b)| a.differs(b)))))
    }
}
