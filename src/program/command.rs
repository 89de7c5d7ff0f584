//! The commands that have no program inside them.

use crate::logic::{Kind, Name, Op, POWER, Symbol, Term, Var};

/// What an assignment changes: a variable, or the element of a sequence variable that some indices lead to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    pub var: Var,
    pub indices: Vec<Term>,
}

impl Target {
    /// The target as an expression.
    pub fn term(&self) -> Term {
        self.indices.iter().fold(self.var.term(), |whole, index| Term::binary(Op::Index, &whole, index))
    }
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
    /// Allocates so many adjacent cells, with any contents.
    Alloc {
        target: Var,
        count: Term,
    },
    /// Frees so many adjacent cells.
    Free {
        address: Term,
        count: Term,
    },
    /// Takes any member of a set or bag.
    Pick {
        target: Var,
        from: Term,
    },
    /// Does nothing, where the assertion holds.
    Assert(Term),
    /// `changed` lists the arguments that stand for the callee's frame variables. `with` has values for some of its
    /// logical constants, which only guide the proof.
    Call {
        callee: Symbol,
        args: Vec<Term>,
        changed: Vec<Var>,
        with: Vec<(Name, Term)>,
    },
}

impl Command {
    /// The name of the law that refines a goal to this command.
    pub fn law(&self) -> &'static str {
        match self {
            Command::Skip => "skip",
            Command::Assign(_) | Command::Pick { .. } => "assign",
            Command::Alloc { .. } => "alloc",
            Command::Assert(_) => "assert",
            Command::Lookup { .. } => "lookup",
            Command::Mutate { .. } => "mutate",
            Command::Cons { .. } => "cons",
            Command::Dispose(_) | Command::Free { .. } => "dispose",
            Command::Call { .. } => "call",
        }
    }

    /// Whether a precondition and a postcondition say what it does, as for a call.
    pub fn has_contract(&self) -> bool {
        matches!(self, Command::Call { .. } | Command::Alloc { .. } | Command::Free { .. } | Command::Pick { .. })
    }

    /// The variables that the command may change, each once.
    pub fn assigned(&self) -> Vec<Var> {
        match self {
            Command::Skip
            | Command::Mutate { .. }
            | Command::Dispose(_)
            | Command::Free { .. }
            | Command::Assert(_) => vec![],
            Command::Assign(pairs) => {
                let targets: Vec<Term> = pairs.iter().map(|(target, _)| target.var.term()).collect();
                Term::free_vars_of(&targets)
            }
            Command::Lookup { target, .. }
            | Command::Cons { target, .. }
            | Command::Alloc { target, .. }
            | Command::Pick { target, .. } => vec![target.clone()],
            Command::Call { changed, .. } => changed.clone(),
        }
    }

    /// The expressions that the command works out. An element target counts, since its index must be in range.
    pub fn expressions(&self) -> Vec<Term> {
        match self {
            Command::Skip | Command::Assert(_) => vec![],
            Command::Assign(pairs) => {
                let element = |target: &Target| (!target.indices.is_empty()).then(|| target.term());
                pairs.iter().flat_map(|(target, value)| element(target).into_iter().chain([value.clone()])).collect()
            }
            Command::Lookup { address, .. } | Command::Dispose(address) => vec![address.clone()],
            Command::Alloc { count: only, .. } | Command::Pick { from: only, .. } => vec![only.clone()],
            Command::Mutate { address, value } | Command::Free { address, count: value } => {
                vec![address.clone(), value.clone()]
            }
            Command::Cons { values: terms, .. } | Command::Call { args: terms, .. } => terms.clone(),
        }
    }
}

/// When an expression of code can be worked out without a fault: no division by zero, negative power or index out of range.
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
        (Op::Fun(symbol), [_, power]) if *symbol.name == *POWER => {
            Term::and(inner().chain([Term::int(0).at_most(power)]))
        }
        (Op::Ite, [test, yes, no]) => {
            Term::and([definedness(test), test.implies(&definedness(yes)), test.negated().implies(&definedness(no))])
        }
        (Op::Index, [sequence, index]) => {
            Term::and(inner().chain([Term::int(0).at_most(index), index.less(&sequence.length())]))
        }
        _ => Term::and(inner()),
    }
}
