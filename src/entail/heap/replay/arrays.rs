//! Taking an array apart and putting it together, by facts about slices that the pure prover proves once.

use super::steps::Cases;
use super::{ASTRAY, Hand, Replay};
use crate::entail::certify::{Certifier, Done};
use crate::entail::heap::form::as_array;
use crate::entail::heap::left::trace::{Parting, Rejoined, Seen};
use crate::entail::heap::left::{array, in_bounds, slice};
use crate::entail::pure::Effort;
use crate::kernel::heap::Part;
use crate::logic::{Op, Term, Var};

/// A fact about any values: a premise, a sequence, its front, and the rest; and the length of the front.
type Parts = (Term, Term, Term, Term, Term);

fn is_index(all: &Term, at: &Term) -> Term {
    Term::and([Term::int(0).at_most(at), at.less(&all.length())])
}

/// `A[..i] ++ v :: A[i + 1..]`, as a way to write `whole`.
fn around(whole: Term, all: &Term, at: &Term, value: &Term) -> Parts {
    let rest = Term::binary(Op::Cons, value, &slice(all, &at.offset(1), &all.length()));
    (is_index(all, at), whole, slice(all, &Term::int(0), at), rest, at.clone())
}

fn carved([all, at]: &[Term; 2]) -> Parts {
    around(all.clone(), all, at, &Term::binary(Op::Index, all, at))
}

fn updated(values @ [all, at, value]: &[Term; 3]) -> Parts {
    around(Term::op(Op::Update, values.to_vec()), all, at, value)
}

fn cut([all, at]: &[Term; 2]) -> Parts {
    let inside = Term::and([Term::int(0).at_most(at), at.at_most(&all.length())]);
    (inside, all.clone(), slice(all, &Term::int(0), at), slice(all, at, &all.length()), at.clone())
}

fn cut_slice([all, from, to, at]: &[Term; 4]) -> Parts {
    let (whole, middle) = (slice(all, from, to), Term::binary(Op::Add, from, at));
    let inside = Term::and([in_bounds(all, from, to), Term::int(0).at_most(at), at.at_most(&whole.length())]);
    (inside, whole, slice(all, from, &middle), slice(all, &middle, to), at.clone())
}

impl<'a> Replay<'a> {
    /// Makes facts and hints of what `law` says at `values`, and gives the concatenation that it speaks of.
    fn by_law<const N: usize>(&mut self, law: fn(&[Term; N]) -> Parts, values: [&Term; N]) -> Done<Term> {
        let vars: [Var; N] =
            std::array::from_fn(|place| Var::new(format!("s|0s{place}"), values[place].sort().clone()));
        let (premise, whole, front, rest, length) = law(&vars.each_ref().map(Var::term));
        let claim = Term::and([whole.equals(&Term::binary(Op::Append, &front, &rest)), front.length().equals(&length)]);
        let theorem = self.general(premise.clone(), claim.clone(), |replay, _| {
            replay.link(vec![premise], &claim, 0, Effort::Full)?;
            replay.proof.separate(vec![])
        })?;
        let wand = self.proof.recall(&theorem, &vars.into_iter().zip(values.map(Term::clone)).collect::<Vec<_>>())?;
        let [premise, claim] = self.proof.formula(wand)?.args_of(&Op::Wand).ok_or(ASTRAY)? else { return Err(ASTRAY) };
        let (premise, facts) = (premise.clone(), claim.conjuncts().into_iter().cloned().collect::<Vec<_>>());
        // The search may have needed all its strength for the bounds, and the prover remembers that answer.
        let left = self.left.ok_or(ASTRAY)?;
        self.justify(&premise).or_else(|_| {
            let shown = left.establish(self.prover, &self.normal(&premise), Effort::Inductive);
            self.adopt(&shown.and_then(|shown| shown.theorem).ok_or(ASTRAY)?).and_then(|()| self.justify(&premise))
        })?;
        let known = self.proof.cite(&premise)?;
        self.proof.apply(wand, known)?;
        let joined = facts.first().and_then(|equation| equation.children().nth(1)).cloned();
        self.hints.extend(facts);
        joined.ok_or(ASTRAY)
    }

    /// The cells and arrays that an array visibly consists of.
    fn pieces(&mut self, part: Part) -> Done<Vec<Part>> {
        let unfolded = self.proof.unfold(part)?;
        self.open(unfolded, true, &[])
    }

    pub(super) fn part_array(&mut self, seen: &Seen, parting: &Parting, cases: &Cases<'_, 'a>) -> Done {
        let (part, (start, contents)) = (self.seen(seen)?, as_array(&seen.formula).ok_or(ASTRAY)?);
        let Parting::At { offset, inside, carving, is_sure, bounded } = parting else {
            let mut parts = vec![part];
            while let Some(&last) = parts.last()
                && as_array(self.proof.formula(last)?).is_some_and(|(_, rest)| rest.as_constructed().is_some())
            {
                parts.pop();
                parts.extend(self.pieces(last)?);
            }
            return self.follow(cases, 0, Some(Hand::Pieces(parts)));
        };
        if !is_sure {
            self.either(inside)?;
            self.hints.push(inside.clone());
        }
        let joined = match contents.args_of(&Op::Slice) {
            Some([all, from, to]) if *bounded => self.by_law(cut_slice, [all, from, to, offset])?,
            _ => self.by_law(if *carving { carved } else { cut }, [contents, offset])?,
        };
        let mut parts = self.proof.restate(part, &array(start, &joined)).and_then(|whole| self.pieces(whole))?;
        if let Some(rest) = parts.pop_if(|_| *carving) {
            parts.extend(self.pieces(rest)?);
        }
        self.follow(cases, usize::from(!is_sure), Some(Hand::Pieces(parts)))?;
        if *is_sure { Ok(()) } else { self.follow(cases, 0, Some(Hand::Pieces(vec![part]))) }
    }

    pub(super) fn rejoin(&mut self, rejoined: &'a Rejoined) -> Done<Part> {
        let Rejoined { left, pieces, contents, offset, value, whole } = rejoined;
        self.left = Some(left);
        let (start, now) = as_array(whole).ok_or(ASTRAY)?;
        let joined = match now == contents {
            true => self.by_law(carved, [contents, offset])?,
            false => self.by_law(updated, [contents, offset, value])?,
        };
        let parts = pieces.iter().map(|id| self.atom(*id)).collect::<Done<Vec<_>>>()?;
        let regions = parts.iter().map(|part| self.proof.region(*part)).collect::<Done<Vec<_>>>()?;
        let given = self.proof.cut(&regions, whole)?;
        self.proof.restate_wanted(&array(start, &joined))?;
        self.proof.fold()?;
        self.proof.separate(vec![regions[..1].to_vec(), regions[1..].to_vec()])?;
        self.conclude(parts[0])?;
        self.proof.fold()?;
        self.assemble(&parts[1..], Var::term).map(|()| given)
    }
}
