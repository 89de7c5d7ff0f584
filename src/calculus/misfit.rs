//! Why a law or a proof step does not apply.

use crate::limits::{NESTING, PROOF_CASES, TERM_DEPTH, TERM_SIZE};
use crate::logic::{IllSorted, Name, Term};

#[derive(Clone, Debug, thiserror::Error)]
pub enum Misfit {
    #[error("`{0}` is not in the frame, so it cannot be assigned here")]
    OutsideFrame(Name),
    #[error("`{0}` is not in the frame")]
    NotInFrame(Name),
    #[error("`{0}` is a logical constant, which code may not mention")]
    Constant(Name),
    #[error("`{0}` is not an expression that code can work out")]
    NotExecutable(Term),
    #[error("`{0}` is assigned twice in one command")]
    AssignedTwice(Name),
    #[error("`{0}` may be changed by the call, so no other argument may mention it")]
    Aliased(Name),
    #[error("the call does not fit the parameters of `{0}`")]
    BadCall(Name),
    #[error("the name `{0}` is in use already")]
    NotNew(Name),
    #[error("`{0}` is used at two different sorts")]
    TwoSorts(Name),
    #[error("the sorts in `{0}` do not fit")]
    IllSorted(Term),
    #[error("nothing says which sort `'{0}` stands for here")]
    OpenSort(Name),
    #[error("`{0}` is not a parameter")]
    NoParameter(Name),
    #[error("there are {given} names, but only {found} witnesses")]
    TooManyNames { given: usize, found: usize },
    #[error("there is nothing here to {0}")]
    NothingTo(&'static str),
    #[error("the precondition does not visibly hold `{0}`")]
    NoSuchHeap(Term),
    #[error("`hoare` takes a whole program, with no specification statement in it")]
    HoleInHoare,
    #[error("`{0}` is not a variable of the claim that is a number, sequence or datatype value")]
    NoInduction(Name),
    #[error("`{0}` is neither a condition nor a value built by constructors")]
    NoCases(Term),
    #[error("the right side has no existential `{0}` of that sort")]
    NoWitness(Name),
    #[error("this goal has been refined already")]
    Refined,
    #[error("blocks are nested more than {NESTING} levels deep")]
    TooDeep,
    #[error("the assertion would have more than {TERM_SIZE} parts")]
    TooLarge,
    #[error("the proof would have more than {PROOF_CASES} cases")]
    TooManyCases,
}

impl From<IllSorted> for Misfit {
    fn from(fault: IllSorted) -> Misfit {
        match fault {
            IllSorted::TwoSorts(name) => Misfit::TwoSorts(name),
            IllSorted::Misapplied(term) => Misfit::IllSorted(term),
            IllSorted::Unbound(name) => Misfit::NoParameter(name),
            IllSorted::Unfixed(name) => Misfit::OpenSort(name),
        }
    }
}

/// Checks that `terms` are small enough to be walked.
pub(super) fn within_limits<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Result<(), Misfit> {
    let is_small = |term: &Term| term.size() <= TERM_SIZE && term.depth() <= TERM_DEPTH;
    if terms.into_iter().all(is_small) { Ok(()) } else { Err(Misfit::TooLarge) }
}

impl Misfit {
    /// Whether the fault lies in how something is written, and not in the choice of a step.
    pub fn is_ill_formed(&self) -> bool {
        use Misfit::*;
        matches!(self, TooDeep | TooLarge | TooManyCases | TwoSorts(_) | IllSorted(_) | OpenSort(_) | NoParameter(_))
    }

    /// What the user might do about it.
    pub fn help(&self) -> Option<&'static str> {
        Some(match self {
            Misfit::OutsideFrame(_) => "a goal `w : [P, Q]` may assign only the variables w; `var` adds a new one",
            Misfit::Constant(_) => "code sees the inputs, the frame and locals; other names exist only in assertions",
            Misfit::NotExecutable(_) => "code may use variables, literals, arithmetic, comparisons, `len` and indexing",
            Misfit::NoSuchHeap(_) => "`open` names the precondition's witnesses, and `pre` can rearrange it",
            Misfit::HoleInHoare => "`refinement` makes a goal of each `[P, Q]`",
            Misfit::OpenSort(_) => "each sort parameter of a body must be in a parameter's sort or the result's",
            Misfit::TooLarge => "state a shorter one, with `to`, `from` or `seq`, or in a proof with `have`",
            _ => return None,
        })
    }
}
