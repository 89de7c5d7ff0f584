//! The laws of sequences. An index i is *in range* of A if `0 <= i < len(A)`.

use super::Law;
use crate::kernel::pure::build::{
    append, between, clipped, empty, in_range, index, least, minus, non_negative, plus, prefix, slice, suffix, unit,
    update,
};
use crate::logic::{Op, Term, Var};

/// That `term` has each value under its condition.
fn by_cases(term: &Term, cases: impl IntoIterator<Item = (Term, Term)>) -> Term {
    Term::and(cases.into_iter().map(|(condition, value)| condition.implies(&term.equals(&value))))
}

/// The index at which a slice from `from` starts: 0 if `from < 0`, and `from` if `0 <= from`.
fn starts(from: &Term) -> [(Term, Term); 2] {
    [(from.less(&Term::int(0)), Term::int(0)), (non_negative(from), from.clone())]
}

impl Law {
    /// `len(A) <= 0 ==> A = []`.
    pub fn emptiness(a: &Term) -> Law {
        Law(by_cases(a, [(a.length().at_most(&Term::int(0)), empty(a.sort()))]))
    }

    /// `A = B`, if neither is longer and `forall k. 0 <= k < len(A) ==> A[k] = B[k]`.
    pub fn extensionality(a: &Term, b: &Term, place: &Var) -> Option<Law> {
        let k = place.term();
        let agree = Term::forall(vec![place.clone()], in_range(a, &k).implies(&index(a, &k).equals(&index(b, &k))));
        let given = Term::and([a.length().at_most(&b.length()), b.length().at_most(&a.length()), agree]);
        (!a.mentions(&place.name) && !b.mentions(&place.name)).then(|| Law(given.implies(&a.equals(b))))
    }

    /// In range, `[e][i]` is e; `(A ++ B)[i]` is `A[i]` or `B[i - len(A)]`; `A[k := e][i]` is e or `A[i]`; and
    /// `A[j..k][i]` is `A[i]` or `A[j + i]`.
    pub fn element(sequence: &Term, i: &Term) -> Option<Law> {
        let cases = match sequence.as_app()? {
            (Op::SeqLit, [only]) => vec![(Term::bool(true), only.clone())],
            (Op::Append, [a, b]) => {
                vec![(i.less(&a.length()), index(a, i)), (a.length().at_most(i), index(b, &minus(i, &a.length())))]
            }
            (Op::Update, [a, k, e]) => vec![(i.equals(k), e.clone()), (i.differs(k), index(a, i))],
            (Op::Slice, [a, j, _]) => {
                vec![(j.less(&Term::int(0)), index(a, i)), (non_negative(j), index(a, &plus(j, i)))]
            }
            _ => return None,
        };
        Some(Law(in_range(sequence, i).implies(&by_cases(&index(sequence, i), cases))))
    }

    /// If it is not empty, A is `[A[0]] ++ A[1..len(A)]`; and `A[i..j]` is `[A[i]] ++ A[i + 1..j]` if `0 <= i`.
    pub fn head(sequence: &Term) -> Law {
        let parted = |a: &Term, i: &Term, j: &Term| append(&unit(&index(a, i)), &slice(a, &i.offset(1), j));
        let mut cases = vec![(Term::bool(true), parted(sequence, &Term::int(0), &sequence.length()))];
        if let Some([a, i, j]) = sequence.args_of(&Op::Slice) {
            cases.push((non_negative(i), parted(a, i, j)));
        }
        Law(sequence.differs(&empty(sequence.sort())).implies(&by_cases(sequence, cases)))
    }

    /// `len(A[i..j]) = max(0, min(j, len(A)) - max(0, i))`.
    pub fn length([a, i, j]: [&Term; 3]) -> Law {
        Law(slice(a, i, j).length().equals(&clipped(&minus(&least(j, &a.length()), &clipped(i)))))
    }

    /// `A[i..j]` is A if it is as long. If its length is 1, it is the element of A at its start.
    pub fn extremes([a, i, j]: [&Term; 3]) -> Law {
        let part = slice(a, i, j);
        let is_single = Term::and([part.length().at_most(&Term::int(1)), Term::int(0).less(&part.length())]);
        let single = by_cases(&part, starts(i).map(|(side, start)| (side, unit(&index(a, &start)))));
        Law(Term::and([by_cases(&part, [(a.length().at_most(&part.length()), a.clone())]), is_single.implies(&single)]))
    }

    /// `i <= j && j <= k ==> A[i..k] = A[i..j] ++ A[j..k]`.
    pub fn split([a, i, j, k]: [&Term; 4]) -> Law {
        Law(by_cases(
            &slice(a, i, k),
            [(Term::and([i.at_most(j), j.at_most(k)]), append(&slice(a, i, j), &slice(a, j, k)))],
        ))
    }

    /// `S[i..j]` in terms of slices of what S is made from: by where i and j lie for `A ++ B`; by whether
    /// `i <= k < j` for `A[k := e]`; and by whether j is past the end for `A[k..l]`.
    pub fn through([shape, i, j]: [&Term; 3]) -> Option<Law> {
        let cases = match shape.as_app()? {
            (Op::Append, [a, b]) => {
                let (border, near) = (a.length(), slice(a, i, j));
                vec![
                    (j.at_most(&border), near.clone()),
                    (border.at_most(i), slice(b, &minus(i, &border), &minus(j, &border))),
                    (i.at_most(&border), append(&near, &prefix(b, &minus(j, &border)))),
                ]
            }
            (Op::Update, [a, k, e]) => {
                let (is_inside, old) = (between(i, k, j), slice(a, i, j));
                let changed =
                    |(side, start)| (Term::and([side, is_inside.clone()]), update(&old, &minus(k, &start), e));
                starts(i).map(changed).into_iter().chain([(is_inside.negated(), old)]).collect()
            }
            (Op::Slice, [a, k, l]) => {
                let ends = [(shape.length().at_most(j), l.clone()), (j.less(&shape.length()), plus(k, j))];
                let case =
                    |(side, end)| (Term::and([non_negative(k), non_negative(i), side]), slice(a, &plus(k, i), &end));
                ends.map(case).into()
            }
            _ => return None,
        };
        Some(Law(by_cases(&slice(shape, i, j), cases)))
    }

    /// Out of range, `A[i := e]` is A. In range it is `A[0..i] ++ [e] ++ A[i + 1..len(A)]`, as A is with `A[i]` for e.
    pub fn updated([a, i, e]: [&Term; 3]) -> Law {
        let around =
            |middle: &Term| (in_range(a, i), append(&prefix(a, i), &append(&unit(middle), &suffix(a, &i.offset(1)))));
        let new = by_cases(&update(a, i, e), [(in_range(a, i).negated(), a.clone()), around(e)]);
        Law(Term::and([new, by_cases(a, [around(&index(a, i))])]))
    }

    /// `F ++ (X ++ B) = F ++ (Y ++ B) ==> X = Y`.
    pub fn cancel([front, x, y, back]: [&Term; 4]) -> Law {
        Law(append(front, &append(x, back)).equals(&append(front, &append(y, back))).implies(&x.equals(y)))
    }

    /// `W ++ X = P ++ Y && len(P) <= len(W) ==> W = P ++ W[len(P)..len(W)]`, and `W = P` if they are as long; or the
    /// mirror image of this, at the back.
    pub fn overlap([w, x, p, y]: [&Term; 4], at_front: bool) -> Law {
        let (long, short) = (w.length(), p.length());
        let join = |end: &Term, rest: &Term| if at_front { append(end, rest) } else { append(rest, end) };
        let rest = if at_front { suffix(w, &short) } else { prefix(w, &minus(&long, &short)) };
        let cases = by_cases(w, [(Term::bool(true), join(p, &rest)), (long.at_most(&short), p.clone())]);
        Law(join(w, x).equals(&join(p, y)).implies(&short.at_most(&long).implies(&cases)))
    }
}
