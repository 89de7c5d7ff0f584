//! The laws of sets and bags, beyond the rewriter's for members.

use super::Law;
use crate::kernel::pure::build::{minus, non_negative, plus, presence};
use crate::logic::{Op, Term, Var};

impl Law {
    /// `S = T` exactly if each x is as present in both.
    pub fn same_members(s: &Term, t: &Term, x: &Var) -> Option<Law> {
        let agree = Term::forall(vec![x.clone()], presence(&x.term(), s).equals(&presence(&x.term(), t)));
        (!s.mentions(&x.name) && !t.mentions(&x.name)).then(|| Law(s.equals(t).equals(&agree)))
    }

    /// `0 <= count(x, B)`.
    pub fn copies(x: &Term, bag: &Term) -> Law {
        Law(non_negative(&Term::binary(Op::Copies, x, bag)))
    }

    /// `0 < size(S) <==> exists x. x in S`, and of a bag `forall x. count(x, S) <= size(S)`.
    pub fn inhabited(s: &Term, x: &Var) -> Option<Law> {
        let some = Term::exists(vec![x.clone()], Term::binary(Op::Member, &x.term(), s));
        let within =
            s.sort().is_bag().then(|| Term::forall(vec![x.clone()], presence(&x.term(), s).at_most(&s.size_of())));
        (!s.mentions(&x.name))
            .then(|| Law(Term::and([Term::int(0).less(&s.size_of()).equals(&some)].into_iter().chain(within))))
    }

    /// What S and T have in common has one size: `size(S) - size(S - T) = size(T) - size(T - S)`.
    pub fn common(s: &Term, t: &Term) -> Law {
        Law(shared(s, t).equals(&shared(t, s)))
    }

    /// The size of a union or an intersection. That of `bag(A)` is `len(A)`, and that of `set(A)` is at most that.
    pub fn sized(whole: &Term) -> Option<Law> {
        let (size, is_bag) = (whole.size_of(), whole.sort().is_bag());
        Some(Law(match whole.as_app()? {
            (Op::Union, [s, t]) if is_bag => size.equals(&plus(&s.size_of(), &t.size_of())),
            (Op::Union, [s, t]) => size.equals(&plus(&s.size_of(), &Term::binary(Op::Minus, t, s).size_of())),
            (Op::Meet, [s, t]) => size.equals(&shared(s, t)),
            (Op::Collect, [a]) => Term::binary(if is_bag { Op::Eq } else { Op::Le }, &size, &a.length()),
            _ => return None,
        }))
    }
}

/// The size of `S * T`.
fn shared(s: &Term, t: &Term) -> Term {
    minus(&s.size_of(), &Term::binary(Op::Minus, s, t).size_of())
}
