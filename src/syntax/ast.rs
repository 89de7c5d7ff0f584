//! Scripts as they are written, before names and sorts are resolved.

use std::sync::Arc;

use super::Span;
use crate::logic::{Collection, Folding, Int, Name, Op, Quantifier};

#[derive(Clone, Debug)]
pub struct Word {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum SortExpr {
    Named(Word),
    Param(Word),
    Seq(Box<SortExpr>),
    Collection(Collection, Box<SortExpr>),
    /// `array[m][n]…`
    Array(Word, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub word: Word,
    pub sort: Option<SortExpr>,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Int(Int),
    Bool(bool),
    Emp,
    Name(Name),
    Wildcard,
    Call(Word, Vec<Expr>),
    List(Vec<Expr>),
    /// `{a, b, …}`
    Braces(Vec<Expr>),
    Tuple(Vec<Expr>),
    Index(Box<Expr>, Box<Expr>),
    Slice(Box<Expr>, Option<Box<Expr>>, Option<Box<Expr>>),
    Update(Box<Expr>, Box<Expr>, Box<Expr>),
    Ascribed(Box<Expr>, SortExpr),
    Quant(Quantifier, Vec<Binder>, Box<Expr>),
    /// `(sum i : RANGE : E)` and its like.
    Ranged(Ranging, Vec<Binder>, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Patterns are written as expressions.
    Match(Box<Expr>, Vec<(Expr, Expr)>),
    /// Operands and operators, not yet grouped: how a plain `*` binds depends on what its neighbours name.
    Chain(Vec<Item>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ranging {
    Fold(Folding),
    Count,
    Quant(Quantifier),
}

#[derive(Clone, Debug)]
pub enum Item {
    Operand(Expr),
    /// `Op::Not` or `Op::Neg`.
    Prefix(Op, Span),
    Infix(Infix, Span),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Infix {
    Op(Op),
    /// Multiplication or `**`.
    Star,
    /// `~>`
    Holds,
    Power,
    NotIn,
}

#[derive(Clone, Debug)]
pub enum Command {
    Skip,
    /// Targets, each with its indices, and values.
    Assign(Vec<(Word, Vec<Expr>)>, Vec<Expr>),
    Lookup(Word, Expr),
    Mutate(Expr, Expr),
    Cons(Word, Vec<Expr>),

    /// With a number of cells, if it is not one.
    Dispose(Expr, Option<Expr>),
    Pick(Word, Expr),
    Assert(Expr),
    Call(Word, Vec<Expr>, Vec<(Word, Expr)>),
}

/// What follows a loop's guard.
#[derive(Clone, Debug)]
pub struct Annotations {
    pub invariant: Option<Expr>,
    pub variant: Vec<Expr>,
    pub before: Vec<Word>,
    /// The text of each clause, from its keyword on. That of a missing one is empty, and stands where it would go.
    pub invariant_span: Span,
    pub variant_span: Span,
}

#[derive(Clone, Debug)]
pub struct Code {
    pub kind: CodeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum CodeKind {
    Basic(Command),
    Seq(Vec<Code>),
    If(Expr, Box<Code>, Option<Box<Code>>),
    Choose(Vec<(Expr, Code)>),
    While(Vec<(Expr, Code)>, Annotations),
    Local(Vec<Binder>, Box<Code>),
    Hole(Option<Vec<Word>>, Expr, Expr),
}

impl Code {
    /// The programs directly inside this one.
    pub fn parts(&self) -> Vec<&Code> {
        match &self.kind {
            CodeKind::Basic(_) | CodeKind::Hole(..) => vec![],
            CodeKind::Seq(parts) => parts.iter().collect(),
            CodeKind::If(_, yes, no) => [yes.as_ref()].into_iter().chain(no.as_deref()).collect(),
            CodeKind::Choose(arms) | CodeKind::While(arms, _) => arms.iter().map(|(_, body)| body).collect(),
            CodeKind::Local(_, body) => vec![body],
        }
    }

    /// The annotations of its loops, in the order in which these start.
    pub fn loops(&self) -> Vec<&Annotations> {
        let own = if let CodeKind::While(_, notes) = &self.kind { Some(notes) } else { None };
        own.into_iter().chain(self.parts().into_iter().flat_map(Code::loops)).collect()
    }
}

/// A step of a derivation or of a proof. `open`, `unfold`, `fold` and `admit` serve both.
#[derive(Clone, Debug)]
pub enum Step {
    Close(Command),
    Leading(Command, Option<Expr>),
    Following(Command, Option<Expr>),
    Seq(Expr),
    If(Vec<Expr>),
    While(Vec<Expr>, Annotations),
    Pre(Expr),
    Post(Expr),
    Frame(Option<Expr>),
    Var(Vec<Binder>),
    Keep(Expr),
    Contract(Vec<Word>),
    Hoare(Code),
    Refinement(Code),
    Open(Vec<Word>),
    Unfold(Expr),
    Fold(Expr),
    Admit,
    Induct(Word),
    Cases(Expr),
    /// Each value may name the variable that it is for.
    Witness(Vec<(Option<Word>, Expr)>),
    Use(Word, Vec<(Option<Word>, Expr)>),
    Have(Expr),
    Smt(Option<Word>),
    Next,
}

/// The head and body of a `fun` or `pred`.
#[derive(Clone, Debug)]
pub struct Equation {
    pub word: Word,
    pub params: Vec<Binder>,
    pub result: Option<SortExpr>,

    /// Absent for a function of which nothing is known.
    pub body: Option<Expr>,
    pub variant: Vec<Expr>,
}

/// A datatype's name, and those of its constructors with their fields.
pub type Variants = (Word, Vec<(Word, Vec<SortExpr>)>);

#[derive(Clone, Debug)]
pub struct Spec {
    pub word: Word,
    pub inputs: Vec<Binder>,
    pub frame: Vec<Binder>,
    pub pre: Expr,
    pub post: Expr,
    pub variant: Vec<Expr>,
    /// Those that follow it after `and`.
    pub joined: Vec<Spec>,
}

/// A command that changes nothing in the session.
#[derive(Clone, Debug)]
pub enum Query {
    Help(Option<Name>),
    Lemmas(Option<Name>),
    Why(Option<Word>),
    Show,
    Steps,
    Edit,
    Tree,
    Draw,
    Hint,
    Run { spec: Option<Word>, values: Vec<(Expr, Expr)>, trace: bool },
    Display { unicode: bool },
    Save(String),
    Quit,
}

/// What a `change` replaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Step(usize),
    Invariant,
    Variant,
}

/// Marks, in hundredths of a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct Points(pub u64);

/// The terms on which the next spec or lemma is marked.
#[derive(Clone, Debug)]
pub struct Question {
    pub points: Points,
    /// Whether a program need not be shown to end.
    pub is_partial: bool,
    /// Steps by their names, and operators by their main ASCII spellings.
    pub forbidden: Vec<Name>,
}

#[derive(Clone, Debug)]
pub enum Line {
    Datatype(Vec<Variants>),
    Fun(Vec<Equation>),
    Executable(Vec<Word>),
    Pred(Vec<Equation>),
    Let(Word, Arc<Expr>),
    Import(String),
    Load(String),
    Spec(Spec),
    Lemma(Word, Expr, Expr),
    Check(Expr, Expr),
    Step(Step),
    Auto,
    Goal(usize),
    Prove(Option<Word>),
    Done,
    Abort,
    Qed,
    Undo(usize),
    Redo(usize),
    /// With the place of the new text. That of a clause starts at its keyword.
    Change(Part, Span),
    Switch(Word),
    Question(Arc<Question>),
    Query(Query),
}

/// One command of a script, with its place and the comments before it, inside it and at the end of its last line.
#[derive(Clone, Debug)]
pub struct Statement {
    pub line: Line,
    pub span: Span,
    pub comment: String,
}

impl std::fmt::Display for Points {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(format!("{}.{:02}", self.0 / 100, self.0 % 100).trim_end_matches('0').trim_end_matches('.'))
    }
}
