//! What was found out in working out a postcondition: the witnesses from which its proof is built.

use crate::calculus::Goal;
use crate::entail::Framed;
use crate::entail::rearrange::{Route, Tidied};
use crate::kernel::Theorem;
use crate::logic::{Name, Sequent, Subst, Term, Var};
use crate::program::Command;

/// How a command gets from a goal's precondition to the postcondition that was worked out.
#[derive(Debug)]
pub struct Plan {
    pub goal: Goal,
    pub command: Command,
    pub way: Way,
}

#[derive(Debug)]
pub enum Way {
    Skip,
    Assert,
    /// With the conjuncts of the precondition that mention a target.
    Assign(Term, Ending),
    Cons(Ending),
    Access(Access),
    /// The cell of a lookup was not found, so this variable stands for its value.
    BlindLookup(Var, Ending),
    /// The cell was not found, so the postcondition says only that it has been taken away.
    Blind,
    Call(Box<CallShape>, Framing),
}

/// One case of a postcondition.
#[derive(Debug)]
pub struct Ending {
    /// The names that its existentials got on being opened.
    pub names: Vec<Var>,
    /// What it calls the earlier value of each variable that is assigned.
    pub earlier: Subst,
    pub tidied: Tidied,
}

/// The way to a command's cell, and what follows in each case.
#[derive(Debug)]
pub struct Access {
    pub source: Source,
    pub names: Vec<Var>,
    pub route: Route,
    pub endings: Vec<Ending>,
    /// What the side condition asks of the cases that owe something.
    pub owed: Vec<Sequent>,
}

/// The assertion in which the cell was found.
#[derive(Clone, Debug)]
pub enum Source {
    Precondition,
    /// A consequence of it, and the theorem that leads there.
    Inferred(Term, Theorem),
    /// The same, from a view of each of its cases.
    Viewed(Term, Vec<View>),
}

impl Source {
    pub fn assertion<'a>(&'a self, goal: &'a Goal) -> &'a Term {
        match self {
            Source::Precondition => goal.pre(),
            Source::Inferred(shown, _) | Source::Viewed(shown, _) => shown,
        }
    }
}

/// A consequence of a precondition that describes its heap twice over with `&&`.
#[derive(Clone, Debug)]
pub struct View {
    pub shown: Term,
    /// The case of the precondition, and its existentials.
    pub case: Term,
    pub names: Vec<Var>,
    /// The atom that has the views, and the place of the one that shows the cell.
    pub atom: Term,
    pub chosen: usize,
    /// The heap with only that view, and with only the others.
    pub alone: Term,
    pub others: Term,
    /// The cases that `theorem` gets from `alone`.
    pub cases: Vec<Term>,
    pub theorem: Theorem,
}

/// A callee's contract at the arguments of one call, as the user is shown it.
#[derive(Clone, Debug)]
pub struct CallShape {
    /// Each constant that the law lets the caller choose: its value if the precondition names one, or else itself.
    pub chosen: Vec<Term>,
    /// Those that are still to be chosen.
    pub constants: Vec<Var>,
    pub pre: Term,
    /// For a recursive call under a variant, that the variant falls.
    pub descent: Option<Term>,
    /// It has `changed` for their values before the call, and `results` for their values after it.
    pub post: Term,
    pub changed: Vec<Var>,
    pub results: Vec<Var>,
    /// Whether the callee has a pure contract and never touches the heap.
    pub keeps_heap: bool,
}

impl CallShape {
    pub fn required(&self) -> Term {
        Term::and([self.pre.clone()].into_iter().chain(self.descent.clone()))
    }
}

/// The weakest precondition of a call as the user is shown it.
#[derive(Debug)]
pub struct CallNeeds {
    pub term: Term,
    /// For a callee that keeps the heap, the results that its postcondition determines, and for all values of the
    /// others, what it then says and what must follow.
    pub solved: Vec<(Var, Term)>,
    pub onward: (Term, Term),
    pub unsolved: Vec<Var>,
}

/// A way to see the precondition as `exists vars. taken ** frame`.
#[derive(Clone, Debug)]
pub struct Split {
    pub framed: Framed,
    /// What the callee takes, at the witnesses.
    pub taken: Term,
    /// The precondition in this case, with the witnesses named.
    pub whole: Term,
}

#[derive(Debug)]
pub enum Framing {
    /// The cases of the precondition, which follow by the theorem unless the callee needs nothing.
    Found {
        theorem: Option<Theorem>,
        splits: Vec<Split>,
        /// What the side conditions ask of each case: the pure part of the precondition, and that the variant falls.
        owed: [Vec<Sequent>; 2],
        /// Their names are those of the callee's postcondition and of the frame.
        endings: Vec<Ending>,
    },
    /// No frame was found, or it is of no use. The side conditions say that there is one.
    Blind(Ending, Option<(Theorem, Vec<Split>)>),
}

/// For each of `sequents`, that it fails, and the renaming that was needed to say so: a variable whose name an earlier
/// one has at another sort gets a new name.
pub fn failures(sequents: &[Sequent]) -> Vec<(Term, Vec<(Var, Var)>)> {
    let mut seen: Vec<Var> = Vec::new();
    let failure = |sequent: &Sequent| {
        let (own, mut renamed) = (sequent.free_vars(), Vec::new());
        for var in &own {
            let is_taken = |name: &Name| seen.iter().chain(&own).any(|other| other.name == *name && other != var);
            let new = if is_taken(&var.name) { var.fresh(is_taken) } else { var.clone() };
            renamed.push((var.clone(), new.clone()));
            seen.push(new);
        }
        let apart: Subst = renamed.iter().map(|(var, new)| (var.name.clone(), new.term())).collect();
        (apart.apply(&Term::and([sequent.left.clone(), sequent.right.negated()])), renamed)
    };
    sequents.iter().map(failure).collect()
}

/// One sequent that holds exactly when all of `sequents` do. Their right sides are pure.
pub fn all_of(sequents: &[Sequent]) -> Sequent {
    match sequents {
        [only] => only.clone(),
        _ => Sequent::new(Term::or(failures(sequents).into_iter().map(|(failure, _)| failure)), Term::bool(false)),
    }
}
