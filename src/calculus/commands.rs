//! What each command needs: its weakest precondition.

use super::obligation::defined;
use super::{Call, Context, Goal, Misfit, Obligation};
use crate::limits::TERM_SIZE;
use crate::logic::{Kind, Op, Quantifier, Sort, Subst, Term, Var};
use crate::program::{Command, Target};

/// Checks that `command` is code for this goal, and gives the obligation for its expressions to be defined.
pub fn permitted(goal: &Goal, command: &Command) -> Result<Vec<Obligation>, Misfit> {
    command.assigned().iter().try_for_each(|var| goal.assignable(var))?;
    let is_int = |term: &Term| *term.sort() == Sort::Int;
    let fits = match command {
        Command::Assign(pairs) => pairs.iter().all(|(Target { var, index }, value)| {
            Some(value.sort()) == if index.is_some() { var.sort.element() } else { Some(&var.sort) }
        }),
        Command::Lookup { target, address } => target.sort == Sort::Int && is_int(address),
        Command::Cons { target, values } => target.sort == Sort::Int && !values.is_empty() && values.iter().all(is_int),
        Command::Mutate { .. } | Command::Dispose(_) => command.expressions().iter().all(is_int),
        Command::Skip | Command::Call { .. } => true,
    };
    if !fits {
        return Err(Misfit::Unmet("the parts of a command have the sorts that it needs"));
    }
    if let Command::Assign(pairs) = command {
        for (place, (target, _)) in pairs.iter().enumerate() {
            goal.assignable(&target.var)?;
            let clashes = |(other, _): &(Target, Term)| {
                other.var == target.var && (other.index.is_none() || target.index.is_none())
            };
            if pairs[..place].iter().any(clashes) {
                return Err(Misfit::AssignedTwice(target.var.name.clone()));
            }
        }
    }
    defined(goal, &command.expressions())
}

/// The new value of each variable of an assignment. `A[i] := e` is `A := A[i := e]`.
pub fn new_values(pairs: &[(Target, Term)]) -> Subst {
    let mut values = Subst::default();
    for (Target { var, index }, value) in pairs {
        let so_far = values.get(&var.name).cloned().unwrap_or_else(|| var.term());
        let updated = index.as_ref().map(|index| Term::op(Op::Update, vec![so_far, index.clone(), value.clone()]));
        values.insert(var.name.clone(), updated.unwrap_or_else(|| value.clone()));
    }
    values
}

/// The weakest precondition of `command` for the goal's postcondition Q, given that its expressions are defined.
///
/// | command | precondition |
/// |---|---|
/// | `x := e` | `Q[e/x]` |
/// | `x := @e` | `∃v. e ↪ v ∧ Q[v/x]` |
/// | `@e := v` | `e ↦ _ ∗ (e ↦ v −∗ Q)` |
/// | `x := cons(e…)` | `∀a. a ↦ [e…] −∗ Q[a/x]` |
/// | `dispose e` | `e ↦ _ ∗ Q` |
pub(super) fn weakest(goal: &Goal, command: &Command, context: Context<'_>) -> Result<Term, Misfit> {
    let post = goal.post();
    let fresh = |name: &str| Var::new(name, Sort::Int).fresh(|name| goal.has(name));
    let all = |quantifier, var: Var, body| Term::new(Kind::Quant(quantifier, vec![var], body), Sort::Bool);
    let needed = match command {
        Command::Skip => post.clone(),
        Command::Assign(pairs) => new_values(pairs).apply(post),
        Command::Lookup { target, address } => {
            let value = fresh("v");
            let read = Term::binary(Op::And, &holds(address, &value), &post.substitute(target, &value.term()));
            all(Quantifier::Exists, value, read)
        }
        Command::Mutate { address, value } => {
            Term::binary(Op::Sep, &Term::allocated(address), &Term::points_to(address, [value.clone()]).wand(post))
        }
        Command::Cons { target, values } => {
            let place = fresh("a");
            let onward = Term::points_to(&place.term(), values.clone()).wand(&post.substitute(target, &place.term()));
            all(Quantifier::Forall, place, onward)
        }
        Command::Dispose(address) => Term::binary(Op::Sep, &Term::allocated(address), post),
        Command::Call { .. } => Call::new(goal, command, context)?.weakest(post),
    };
    // Nobody reads it, so it may be larger than an assertion, but it is walked.
    if needed.size() <= 16 * TERM_SIZE { Ok(needed) } else { Err(Misfit::TooLarge) }
}

/// `address ~> value`
pub fn holds(address: &Term, value: &Var) -> Term {
    Term::sep([Term::points_to(address, [value.term()]), Term::bool(true)])
}
