//! What each command needs: its weakest precondition.

use super::obligation::defined;
use super::{Call, Context, Goal, Misfit, Obligation, Purpose};
use crate::limits::TERM_SIZE;
use crate::logic::{Kind, Op, Quantifier, Sort, Subst, Term, Var};
use crate::program::{Command, Target};

/// Checks that `command` is code for this goal, and gives the obligation for its expressions to be defined.
pub fn permitted(goal: &Goal, command: &Command, context: Context<'_>) -> Result<Vec<Obligation>, Misfit> {
    command.assigned().iter().try_for_each(|var| goal.assignable(var))?;
    let is_int = |term: &Term| *term.sort() == Sort::Int;
    let fits = match command {
        Command::Assign(pairs) => pairs.iter().all(|(target, value)| target.term().sort() == value.sort()),
        Command::Pick { target, from } => from.sort().member() == Some(&target.sort),
        Command::Lookup { target, address } | Command::Alloc { target, count: address } => {
            target.sort == Sort::Int && is_int(address)
        }
        Command::Cons { target, values } => target.sort == Sort::Int && !values.is_empty() && values.iter().all(is_int),
        Command::Mutate { .. } | Command::Dispose(_) | Command::Free { .. } => command.expressions().iter().all(is_int),
        Command::Skip | Command::Call { .. } | Command::Assert(_) => true,
    };
    if !fits {
        return Err(Misfit::Unmet("the parts of a command have the sorts that it needs"));
    }
    if let Command::Assign(pairs) = command {
        for (place, (target, _)) in pairs.iter().enumerate() {
            goal.assignable(&target.var)?;
            let clashes = |(other, _): &(Target, Term)| {
                other.var == target.var && (target.indices.is_empty() || other.indices.len() != target.indices.len())
            };
            if pairs[..place].iter().any(clashes) {
                return Err(Misfit::AssignedTwice(target.var.name.clone()));
            }
        }
    }
    defined(goal, &command.expressions(), context)
}

/// The obligation that `command` keeps the local invariants, if it assigns a variable of one.
pub fn keeping(goal: &Goal, command: &Command, context: Context<'_>) -> Result<Option<Obligation>, Misfit> {
    let kept = goal.kept_of(&command.assigned());
    if kept.is_true() {
        return Ok(None);
    }
    let needed = weakest(&goal.ending(&kept), command, context)?;
    Ok(Some(Purpose::Kept(command.clone(), kept).needs(goal.entails(&needed))))
}

/// `whole` with `value` in the place that `indices` lead to.
fn updated(whole: &Term, indices: &[Term], value: &Term) -> Term {
    let Some((index, inner)) = indices.split_first() else { return value.clone() };
    Term::op(
        Op::Update,
        vec![whole.clone(), index.clone(), updated(&Term::binary(Op::Index, whole, index), inner, value)],
    )
}

/// The new value of each variable of an assignment. `A[i] := e` is `A := A[i := e]`.
pub fn new_values(pairs: &[(Target, Term)]) -> Subst {
    let mut values = Subst::default();
    for (Target { var, indices }, value) in pairs {
        let so_far = values.get(&var.name).cloned().unwrap_or_else(|| var.term());
        values.insert(var.name.clone(), updated(&so_far, indices, value));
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
/// | `assert P` | `P ∧ Q` |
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
        Command::Assert(claim) => Term::binary(Op::And, claim, post),
        Command::Call { .. } | Command::Alloc { .. } | Command::Free { .. } | Command::Pick { .. } => {
            Call::new(goal, command, context)?.weakest(post)
        }
    };
    // Nobody reads it, so it may be larger than an assertion, but it is walked.
    if needed.size() <= 16 * TERM_SIZE { Ok(needed) } else { Err(Misfit::TooLarge) }
}

/// `address ~> value`
pub fn holds(address: &Term, value: &Var) -> Term {
    Term::sep([Term::points_to(address, [value.term()]), Term::bool(true)])
}
