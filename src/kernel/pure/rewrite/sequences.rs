//! Normal forms of sequences and of their equations.

use num_traits::{Signed, ToPrimitive};

use super::{Advisor, Normal, Rewriter, ordered};
use crate::budget::Exhausted;
use crate::kernel::pure::build::{append, as_unit, concatenation, empty, is_empty, minus, pieces, plus, slice, unit};
use crate::logic::{Op, Poly, Term};

impl<A: Advisor> Rewriter<'_, A> {
    /// An operator on sequences, applied to normal arguments.
    pub(super) fn sequence(&mut self, term: Term) -> Normal {
        let Some((op, args)) = term.as_app() else { return Ok(term) };
        let rewritten = match (op, args) {
            (Op::SeqLit, [_, _, ..]) => {
                self.budget.spend(4 * args.len() as u64)?;
                Some(concatenation(&args.iter().map(unit).collect::<Vec<_>>(), term.sort()))
            }
            (Op::Cons, [head, tail]) => Some(self.join(&unit(head), tail)?),
            (Op::Append, [left, right]) => Some(self.join(left, right)?),
            (Op::Len, [sequence]) => self.length(sequence)?,
            (Op::Index, [sequence, place]) => self.element(sequence, place)?,
            (Op::Slice, [sequence, from, to]) => self.slice(sequence, from, to)?,
            (Op::Update, [sequence, place, value]) => self.update(sequence, place, value)?,
            _ => None,
        };
        Ok(rewritten.unwrap_or(term))
    }

    fn pieces_of<'a>(&self, sequence: &'a Term) -> Result<Vec<&'a Term>, Exhausted> {
        let pieces = pieces(sequence);
        self.budget.spend(1 + 2 * pieces.len() as u64)?;
        Ok(pieces)
    }

    /// `++` is associative, and `[]` is its unit.
    fn join(&mut self, left: &Term, right: &Term) -> Normal {
        if is_empty(right) {
            return Ok(left.clone());
        }
        Ok(self.pieces_of(left)?.into_iter().rev().fold(right.clone(), |rest, piece| append(piece, &rest)))
    }

    /// Lengths add up, and an update keeps the length.
    fn length(&mut self, sequence: &Term) -> Result<Option<Term>, Exhausted> {
        Ok(Some(match sequence.as_app() {
            Some((Op::SeqLit, elements)) => Term::int(elements.len()),
            Some((Op::Append, [first, rest])) => self.simplify(&plus(&first.length(), &rest.length()))?,
            Some((Op::Update, [base, _, _])) => self.simplify(&base.length())?,
            _ => return Ok(None),
        }))
    }

    /// The pieces of a sequence and the number of the one at a constant place, if only elements come up to there.
    fn locate<'a>(&self, sequence: &'a Term, place: &Term) -> Result<Option<(Vec<&'a Term>, usize)>, Exhausted> {
        let Some(place) = place.as_int().and_then(ToPrimitive::to_usize) else { return Ok(None) };
        let pieces = self.pieces_of(sequence)?;
        let visible = pieces.get(..=place).is_some_and(|front| front.iter().all(|piece| as_unit(piece).is_some()));
        Ok(visible.then_some((pieces, place)))
    }

    /// `([e0] ++ … ++ [ek] ++ A)[k] = ek`.
    fn element(&mut self, sequence: &Term, place: &Term) -> Result<Option<Term>, Exhausted> {
        Ok(self.locate(sequence, place)?.and_then(|(pieces, place)| as_unit(pieces[place]).cloned()))
    }

    /// An update of a visible element replaces it, and one out of range changes nothing.
    fn update(&mut self, sequence: &Term, place: &Term, value: &Term) -> Result<Option<Term>, Exhausted> {
        if let Some((mut pieces, place)) = self.locate(sequence, place)? {
            let replacement = unit(value);
            pieces[place] = &replacement;
            return Ok(Some(concatenation(pieces, sequence.sort())));
        }
        let outside = Term::or([place.less(&Term::int(0)), sequence.length().at_most(place)]);
        Ok((is_empty(sequence) || self.simplify(&outside)?.is_true()).then(|| sequence.clone()))
    }

    fn is_surely(&mut self, formula: &Term) -> Result<bool, Exhausted> {
        Ok(self.simplify(formula)?.is_true())
    }

    /// The ends of a slice may be moved to those of its sequence. It is `[]` if no index lies between them, and the
    /// whole if all do. It passes into `A ++ B` if it lies within one half or covers A, and a suffix of `A[k..l]`
    /// is a slice of A.
    fn slice(&mut self, sequence: &Term, from: &Term, to: &Term) -> Result<Option<Term>, Exhausted> {
        let (zero, length) = (Term::int(0), self.simplify(&sequence.length())?);
        if from.as_int().is_some_and(Signed::is_negative) {
            return self.simplify(&slice(sequence, &zero, to)).map(Some);
        }
        if is_empty(sequence)
            || self.is_surely(&Term::or([to.at_most(from), to.at_most(&zero), length.at_most(from)]))?
        {
            return Ok(Some(empty(sequence.sort())));
        }
        let to_the_end = self.is_surely(&length.at_most(to))?;
        if to_the_end && *from == zero {
            return Ok(Some(sequence.clone()));
        }
        let rewritten = match sequence.as_app() {
            Some((Op::Append, [first, rest])) => {
                let border = first.length();
                let back = slice(rest, &minus(from, &border), &minus(to, &border));
                if self.is_surely(&border.at_most(from))? {
                    back
                } else if self.is_surely(&to.at_most(&border))? {
                    slice(first, from, to)
                } else if *from == zero && self.is_surely(&border.at_most(to))? {
                    append(first, &slice(rest, &zero, &minus(to, &border)))
                } else {
                    return Ok(None);
                }
            }
            Some((Op::Slice, [base, start, end]))
                if to_the_end
                    && start.as_int().is_some_and(|start| !start.is_negative())
                    && from.as_int().is_some() =>
            {
                slice(base, &plus(start, from), end)
            }
            _ if to_the_end && Poly::difference(to, &length) != Poly::default() => slice(sequence, from, &length),
            _ => return Ok(None),
        };
        self.simplify(&rewritten).map(Some)
    }

    /// Cancels what two normal sequences visibly share at either end.
    pub(super) fn equal_sequences(&mut self, left: &Term, right: &Term) -> Normal {
        let (ours, theirs) = (self.pieces_of(left)?, self.pieces_of(right)?);
        let mut parts = Vec::new();
        let mut cancel = |(a, b): &(&&Term, &&Term)| match (as_unit(a), as_unit(b)) {
            (Some(x), Some(y)) => {
                parts.push(x.equals(y));
                true
            }
            _ => a == b,
        };
        let front = ours.iter().zip(&theirs).take_while(&mut cancel).count();
        let (ours, theirs) = (&ours[front..], &theirs[front..]);
        let back = ours.iter().rev().zip(theirs.iter().rev()).take_while(&mut cancel).count();
        let (ours, theirs) = (&ours[..ours.len() - back], &theirs[..theirs.len() - back]);
        if ours.is_empty() || theirs.is_empty() {
            for piece in ours.iter().chain(theirs) {
                if as_unit(piece).is_some() {
                    return Ok(Term::bool(false));
                }
                let equation = ordered(Op::Eq, piece, &empty(left.sort()));
                self.accept(&equation);
                parts.push(equation);
            }
        } else if front + back == 0 {
            return Ok(ordered(Op::Eq, left, right));
        } else {
            let [ours, theirs] = [ours, theirs].map(|rest| concatenation(rest.iter().copied(), left.sort()));
            parts.push(ours.equals(&theirs));
        }
        self.junction(&Op::And, &parts)
    }
}
