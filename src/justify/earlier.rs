//! What the postconditions of commands and of calls share: how they speak of the earlier state.

use super::Condition;
use super::plan::{Ending, Way};
use crate::calculus::Goal;
use crate::entail::Proof;
use crate::entail::rearrange::{Symbolic, simplify};
use crate::logic::{Name, Op, Subst, Term, Var};

/// That if the `conditions` hold, a command run from a goal's precondition does not fault and ends in `post`.
pub(super) struct Effect {
    pub conditions: Vec<Condition>,
    /// Why the first condition holds, if the way to `post` shows that.
    pub evidence: Option<Proof>,
    pub post: Term,
    pub precision: Precision,
    pub way: Way,
}

/// How close a postcondition is to the strongest one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    /// It forgets nothing, and is plain enough to ask the checker about.
    Exact,
    /// It is as plain, but may forget something.
    Plain,
    /// The checker is better asked about the weakest precondition.
    Rough,
}

impl Precision {
    pub fn forgets(self) -> bool {
        self != Precision::Exact
    }
}

/// The heaps that are left of those in `whole` when one in `part` is taken away: `¬(part −∗ ¬whole)`.
pub(super) fn remainder(whole: &Term, part: &Term) -> Term {
    part.wand(&whole.negated()).negated()
}

/// Whether the postcondition orders program variables or tells them apart. Otherwise [`apart`] would only be clutter.
pub(super) fn compares_variables(goal: &Goal) -> bool {
    goal.post().any(&|part| match part.as_app() {
        Some((Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::Not, _)) => part.mentions_any(goal.variables()),
        _ => false,
    })
}

/// What follows from there having been a cell at `address` beside the heap of `rest`.
pub(super) fn apart(address: &Term, rest: &Symbolic) -> Vec<Term> {
    let others = rest.records().map(|other| simplify(&address.differs(other)));
    let positive = simplify(&Term::binary(Op::Gt, address, &Term::int(0)));
    [positive].into_iter().chain(others).filter(|fact| !fact.is_true()).collect()
}

/// Whether `fact` is an equation of the contract's precondition that gives `var` a name, as `x = X` does.
fn names_entry_value(goal: &Goal, fact: &Term, var: &Var) -> bool {
    fact.args_of(&Op::Eq).is_some_and(|sides| sides.contains(&var.term()))
        && goal.on_entry().contains(&fact.substitute(var, &var.old().term()))
}

/// Makes `case` speak of the values that `vars` had before they were assigned, and gives that renaming.
pub(super) fn moved_on(goal: &Goal, case: &mut Symbolic, vars: &[Var]) -> Subst {
    let earlier = |var: &Var| {
        // A value that has a name already, as in `x = X`, is better known by that than as `old(x)`.
        let is_named = case.facts.iter().any(|fact| names_entry_value(goal, fact, var));
        let is_entry_value = goal.unchanged().contains(var) && !is_named;
        let before = if is_entry_value {
            var.old()
        } else {
            case.fresh(&Var::new(Name::from(format!("{}0", var.name)), var.sort.clone()))
        };
        (var.name.clone(), before.term())
    };
    let renaming: Subst = vars.iter().map(earlier).collect();
    case.heap.iter_mut().chain(&mut case.facts).for_each(|part| *part = renaming.apply(part));
    renaming
}

/// What `change` makes of `case`. It gives the names of the earlier values.
pub(super) fn ending(mut case: Symbolic, change: impl FnOnce(&mut Symbolic) -> Subst) -> Ending {
    let names = case.vars.clone();
    let earlier = change(&mut case);
    Ending { names, earlier, tidied: case.tidied() }
}
