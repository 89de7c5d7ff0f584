//! Weakest preconditions as a person would write them: without a magic wand where the postcondition shows the cell.

use crate::calculus::{Checker, Goal, Misfit, weakest};
use crate::entail::rearrange::{Exposed, Setting, Symbolic, simplify};
use crate::logic::{Sort, Term, Var};
use crate::program::{Command, definedness};

/// The assertion from which `command` reaches the goal's postcondition.
pub fn precondition(goal: &Goal, command: &Command, checker: &Checker<'_>) -> Result<Term, Misfit> {
    let general = weakest(goal, command, checker)?;
    let plain = checker.within(goal, |setting| plain(goal, command, setting));
    Ok(Term::and(command.expressions().iter().map(definedness).chain([plain.unwrap_or(general)])))
}

fn plain(goal: &Goal, command: &Command, setting: &Setting<'_>) -> Option<Term> {
    // The postcondition, with an existential variable for the new value of `target`.
    let with_result = |target: &Var| {
        let result = target.fresh(|name| goal.has(name));
        let mut case = Symbolic::of(&Term::emp(), goal.scope());
        let result = case.fresh(&result);
        (case.beside(&goal.post().substitute(target, &result.term())), result)
    };
    let cases = match command {
        Command::Lookup { target, address } => {
            let (case, result) = with_result(target);
            let read = |cell: Exposed| {
                let fact = Term::and([cell.owed.clone(), result.term().equals(&cell.value())]);
                let mut case = cell.case;
                case.assume(&fact);
                case
            };
            setting.expose(case, address)?.into_iter().map(read).collect()
        }
        Command::Mutate { address, value } => {
            let unwritten = |mut cell: Exposed| {
                cell.case.facts.push(simplify(&value.equals(&cell.value())));
                let any = cell.case.fresh(&Var::new("_", Sort::Int));
                cell.is_field().then(|| cell.written(&any.term()))?
            };
            let cells = setting.expose(Symbolic::of(goal.post(), goal.scope()), address)?;
            cells.into_iter().map(unwritten).collect::<Option<_>>()?
        }
        Command::Cons { target, values } => {
            let (mut case, place) = with_result(target);
            for (offset, value) in values.iter().enumerate() {
                let [mut cell] = <[Exposed; 1]>::try_from(setting.expose(case, &place.term().offset(offset))?).ok()?;
                cell.case.facts.push(simplify(&cell.value().equals(value)));
                case = cell.is_field().then(|| cell.freed())??;
            }
            if case.body().mentions(&place.name) {
                return None;
            }
            vec![case]
        }
        _ => return None,
    };
    Some(Term::or(cases.into_iter().map(Symbolic::tidy)))
}
