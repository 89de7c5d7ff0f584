//! The commands that have no program inside them.

use crate::logic::{Kind, Op, Symbol, Term, Var};

/// What an assignment changes: a variable, or one element of a sequence variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    pub var: Var,
    pub index: Option<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Skip,
    /// Every index and value is worked out first; then the targets change, from left to right.
    Assign(Vec<(Target, Term)>),
    Lookup {
        target: Var,
        address: Term,
    },
    Mutate {
        address: Term,
        value: Term,
    },
    /// Allocates adjacent cells at any free place.
    Cons {
        target: Var,
        values: Vec<Term>,
    },
    Dispose(Term),
    /// `changed` lists the arguments that stand for the callee's frame variables.
    Call {
        callee: Symbol,
        args: Vec<Term>,
        changed: Vec<Var>,
    },
}

impl Command {
    /// The name of the law that refines a goal to this command.
    pub fn law(&self) -> &'static str {
        match self {
            Command::Skip => "skip",
            Command::Assign(_) => "assign",
            Command::Lookup { .. } => "lookup",
            Command::Mutate { .. } => "mutate",
            Command::Cons { .. } => "cons",
            Command::Dispose(_) => "dispose",
            Command::Call { .. } => "call",
        }
    }

    /// The variables that the command may change, each once.
    pub fn assigned(&self) -> Vec<Var> {
        match self {
            Command::Skip | Command::Mutate { .. } | Command::Dispose(_) => vec![],
            Command::Assign(pairs) => {
                let targets: Vec<Term> = pairs.iter().map(|(target, _)| target.var.term()).collect();
                Term::free_vars_of(&targets)
            }
            Command::Lookup { target, .. } | Command::Cons { target, .. } => vec![target.clone()],
            Command::Call { changed, .. } => changed.clone(),
        }
    }

    /// The expressions that the command works out. An element target counts, since its index must be in range.
    pub fn expressions(&self) -> Vec<Term> {
        match self {
            Command::Skip => vec![],
            Command::Assign(pairs) => {
                let element =
                    |target: &Target| Some(Term::binary(Op::Index, &target.var.term(), target.index.as_ref()?));
                pairs.iter().flat_map(|(target, value)| element(target).into_iter().chain([value.clone()])).collect()
            }
            Command::Lookup { address, .. } | Command::Dispose(address) => vec![address.clone()],
            Command::Mutate { address, value } => vec![address.clone(), value.clone()],
            Command::Cons { values: terms, .. } | Command::Call { args: terms, .. } => terms.clone(),
        }
    }
}

/// When an expression of code can be worked out without a fault: no division by zero and no index out of range.
/// `&&`, `||` and `==>` short-circuit.
pub fn definedness(expression: &Term) -> Term {
    let Kind::App(op, args) = expression.kind() else { return Term::bool(true) };
    let inner = || args.iter().map(definedness);
    match (op, args.as_slice()) {
        (Op::And | Op::Or | Op::Implies, _) => args.iter().rev().fold(Term::bool(true), |later, arg| {
            let goes_on = if *op == Op::Or { arg.negated() } else { arg.clone() };
            Term::and([definedness(arg), goes_on.implies(&later)])
        }),
        (Op::Div | Op::Mod, [_, divisor]) if divisor.as_int().is_none_or(num_traits::Zero::is_zero) => {
            Term::and(inner().chain([divisor.differs(&Term::int(0))]))
        }
        (Op::Index, [sequence, index]) => {
            Term::and(inner().chain([Term::int(0).at_most(index), index.less(&sequence.length())]))
        }
        _ => Term::and(inner()),
    }
}
