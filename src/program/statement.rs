//! Programs, which may still hold specification statements, and procedures.

use super::{Command, Locals, Shape};
use crate::logic::{Symbol, Term, Var};

/// Morgan's `w : [pre, post]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Specification {
    /// Absent in a program that a user wrote without `w :`.
    pub frame: Option<Vec<Var>>,
    pub pre: Term,
    pub post: Term,
}

/// Runs the body of any true guard for as long as there is one. A plain `while` has one arm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    pub arms: Vec<(Term, Program)>,
    /// It may mention logical constants that `open` or an outer loop's variant brought in.
    pub invariant: Option<Term>,
    /// A lexicographic tuple, empty if there is no variant. It may mention the invariant's outermost existentials.
    pub variant: Vec<Term>,
    /// The logical constants that stand, in the body, for the variant's value on entering it.
    pub before: Vec<Var>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Program {
    Basic(Command),
    Seq(Vec<Program>),
    If(Term, Box<Program>, Box<Program>),
    /// Runs the body of any true guard, and faults if there is none.
    Choose(Vec<(Term, Program)>),
    While(Loop),
    Local(Locals, Box<Program>),
    /// A part still to be derived, with its number if it is on the goal stack. An admitted goal has none.
    Hole(Option<usize>, Specification),
}

impl Program {
    /// The programs directly inside this one.
    pub fn parts(&self) -> Vec<&Program> {
        match self {
            Program::Basic(_) | Program::Hole(..) => vec![],
            Program::Seq(parts) => parts.iter().collect(),
            Program::If(_, yes, no) => vec![yes, no],
            Program::Choose(arms) | Program::While(Loop { arms, .. }) => arms.iter().map(|(_, body)| body).collect(),
            Program::Local(_, body) => vec![body],
        }
    }

    /// Calls `f` on this program and then on each one inside it, in program order.
    pub fn visit<'p>(&'p self, f: &mut impl FnMut(&'p Program)) {
        f(self);
        self.parts().into_iter().for_each(|part| part.visit(f));
    }
}

/// What `spec` states: all that a caller may rely on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contract {
    pub symbol: Symbol,
    /// As written; a frame variable may be among them.
    pub inputs: Vec<Var>,
    pub frame: Vec<Var>,
    /// The precondition has their facts too, and the postcondition those that mention the frame.
    pub shapes: Vec<Shape>,
    /// It does not mention `old`.
    pub pre: Term,
    /// `old(x)` in it is the variable [`Var::old`] of a frame variable.
    pub post: Term,
    /// A lexicographic tuple for recursive calls, empty if there is no variant.
    pub variant: Vec<Term>,
}

impl Contract {
    /// The inputs, and then the frame variables that are not among them.
    pub fn parameters(&self) -> Vec<Var> {
        self.inputs.iter().chain(self.frame.iter().filter(|var| !self.inputs.contains(var))).cloned().collect()
    }

    /// The conjuncts of the precondition that the shapes stand for.
    pub fn kept(&self) -> Vec<Term> {
        self.shapes.iter().flat_map(Shape::facts).filter(|fact| self.pre.conjuncts().contains(&fact)).collect()
    }

    /// The precondition and the postcondition without those.
    pub fn stated(&self) -> [Term; 2] {
        let kept = self.kept();
        let without = |whole: &Term| Term::and(whole.conjuncts().into_iter().filter(|it| !kept.contains(it)).cloned());
        [&self.pre, &self.post].map(|whole| if kept.is_empty() { whole.clone() } else { without(whole) })
    }

    /// The logical constants, apart from the entry values `old(x)`.
    pub fn constants(&self) -> Vec<Var> {
        let parameters = self.parameters();
        let mut free = Term::free_vars_of([&self.pre, &self.post].into_iter().chain(&self.variant));
        free.retain(|var| !parameters.contains(var) && var.name.of_old().is_none());
        free
    }
}

/// A contract and the program derived for it so far. A call's symbol is its place in the session's list of these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Procedure {
    pub contract: Contract,
    pub body: Program,
}
