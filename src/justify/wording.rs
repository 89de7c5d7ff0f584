//! What a condition is for, and why a step does not apply, in a user's words.

use std::fmt;

use crate::calculus::{Misfit, Purpose};
use crate::limits::{NESTING, PROOF_CASES, TERM_SIZE};
use crate::program::Command;
use crate::syntax::{Printer, one_line};

impl fmt::Display for Purpose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = |command| one_line(&Printer::default().command(command));
        match self {
            Purpose::Defined => write!(f, "every divisor is non-zero and every index in range"),
            Purpose::Owned(Command::Assert(_)) => write!(f, "the assertion holds"),
            Purpose::Owned(Command::Alloc { count, .. }) => {
                write!(f, "the number of cells, `{count}`, is not negative")
            }
            Purpose::Owned(Command::Pick { from, .. }) => write!(f, "`{from}` is not empty"),
            Purpose::Owned(command @ Command::Free { .. }) => write!(f, "the cells of `{}` are owned", code(command)),
            Purpose::Kept(command, kept) => write!(f, "`{}` keeps `{kept}`", code(command)),
            Purpose::Keepable => write!(f, "the local invariant holds at the start"),
            Purpose::Lengths => write!(f, "no length is negative"),
            Purpose::Owned(command) => write!(f, "the cell of `{}` is owned", code(command)),
            Purpose::Before(Command::Skip) => write!(f, "the precondition implies the postcondition"),
            Purpose::Before(command) | Purpose::After(command) => {
                write!(f, "`{}` establishes its postcondition", code(command))
            }
            Purpose::Weaker => write!(f, "the old precondition implies the new one"),
            Purpose::Stronger => write!(f, "the new postcondition implies the old one"),
            Purpose::SomeGuard => write!(f, "some guard holds"),
            Purpose::Entry => write!(f, "the invariant holds on entry"),
            Purpose::Exit => write!(f, "the postcondition holds on leaving the loop"),
            Purpose::Bounded => write!(f, "the variant is not negative while the loop runs"),
            Purpose::FrameOff => write!(f, "the precondition holds the frame"),
            Purpose::FrameOn => write!(f, "the frame put back gives the postcondition"),
            Purpose::Callable(name) => write!(f, "the precondition of `{name}` holds"),
            Purpose::Descends(name) => write!(f, "the variant of `{name}` decreases"),
        }
    }
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Misfit::*;
        match self {
            OutsideFrame(it) => write!(f, "`{it}` is not in the frame, so it cannot be assigned here"),
            NotInFrame(it) => write!(f, "`{it}` is not in the frame"),
            Constant(it) => write!(f, "`{it}` is a logical constant, which code may not mention"),
            NotExecutable(it) => write!(f, "`{it}` is not an expression that code can work out"),
            Spatial(it) => write!(f, "`{it}` speaks of the heap, and a local invariant must be pure"),
            AssignedTwice(it) => write!(f, "`{it}` is assigned twice in one command"),
            Aliased(it) => write!(f, "`{it}` may be changed by the call, so no other argument may mention it"),
            BadCall(it) => write!(f, "the call does not fit the parameters of `{it}`"),
            NotNew(it) => write!(f, "the name `{it}` is in use already"),
            TwoSorts(it) => write!(f, "`{it}` is used at two different sorts"),
            IllSorted(it) => write!(f, "the sorts in `{it}` do not fit"),
            OpenSort(it) => write!(f, "nothing says which sort `'{it}` stands for here"),
            NoParameter(it) => write!(f, "`{it}` is not a parameter"),
            TooManyNames { given, found } => write!(f, "there are {given} names, but only {found} witnesses"),
            NothingTo(it) => write!(f, "there is nothing here to {it}"),
            NoSuchHeap(it) => write!(f, "the precondition does not visibly hold `{it}`"),
            HoleInHoare => write!(f, "`hoare` takes a whole program, with no specification statement in it"),
            NoInduction(it) => {
                write!(f, "`{it}` is not a variable of the claim that is a number, sequence or datatype value")
            }
            NoCases(it) => write!(f, "`{it}` is neither a condition nor a value built by constructors"),
            NoWitness(it) => write!(f, "the right side has no existential `{it}` of that sort"),
            Refined => write!(f, "this goal has been refined already"),
            TooDeep => write!(f, "blocks are nested more than {NESTING} levels deep"),
            TooLarge => write!(f, "the assertion would have more than {TERM_SIZE} parts"),
            TooManyCases => write!(f, "the proof would have more than {PROOF_CASES} cases"),
            Unmet(it) => write!(f, "the kernel requires that {it}"),
        }
    }
}

impl Misfit {
    /// Whether the fault lies in how something is written, and not in the choice of a step.
    pub fn is_ill_formed(&self) -> bool {
        use Misfit::*;
        matches!(
            self,
            TooDeep | TooLarge | TooManyCases | TwoSorts(_) | IllSorted(_) | OpenSort(_) | NoParameter(_) | Unmet(_)
        )
    }

    /// What the user might do about it.
    pub fn help(&self) -> Option<&'static str> {
        Some(match self {
            Misfit::OutsideFrame(_) => "a goal `w : [P, Q]` may assign only the variables w; `var` adds a new one",
            Misfit::Constant(_) => "code sees the inputs, the frame and locals; other names exist only in assertions",
            Misfit::NotExecutable(_) => {
                "code may use variables, literals, arithmetic, comparisons, `len`, indexing, sets and bags; `executable` allows more"
            }
            Misfit::NoSuchHeap(_) => "`open` names the precondition's witnesses, and `pre` can rearrange it",
            Misfit::HoleInHoare => "`refinement` makes a goal of each `[P, Q]`",
            Misfit::OpenSort(_) => "each sort parameter of a body must be in a parameter's sort or the result's",
            Misfit::TooLarge => "state a shorter one, with `to`, `from` or `seq`, or in a proof with `have`",
            _ => return None,
        })
    }
}
