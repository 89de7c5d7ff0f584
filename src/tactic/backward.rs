//! Weakest preconditions as a person would write them: without a magic wand where the postcondition shows the cell.

use crate::calculus::{Goal, Misfit};
use crate::entail::rearrange::{Exposed, Setting, Symbolic, simplify};
use crate::justify::{Checker, Rule, weakest};
use crate::logic::{Op, Sort, Term, Var};
use crate::program::{Command, Program, definedness};

/// The assertion from which `command` reaches the goal's postcondition.
pub fn precondition(goal: &Goal, command: &Command, checker: &Checker<'_>) -> Result<Term, Misfit> {
    let general = weakest(goal, command, checker)?;
    let plain = checker.within(goal, |setting| plain(goal, command, setting));
    Ok(Term::and(command.expressions().iter().map(definedness).chain([plain.unwrap_or(general)])))
}

/// The weakest precondition of `command` for `post`, with the variables of `goal` in scope.
pub fn of_command(goal: &Goal, command: &Command, post: &Term, checker: &Checker<'_>) -> Result<Term, Misfit> {
    let ending = Rule::Post(post.clone()).refine(goal, checker)?.goals.remove(0);
    Ok(Term::and(command.expressions().iter().map(definedness).chain([weakest(&ending, command, checker)?])))
}

/// The same, of a sequence of programs without loops or specification statements.
pub fn of_programs(goal: &Goal, programs: &[Program], post: &Term, checker: &Checker<'_>) -> Result<Term, Misfit> {
    programs.iter().try_rfold(post.clone(), |post, program| {
        let part = |goal: &Goal, part: &Program| of_programs(goal, std::slice::from_ref(part), &post, checker);
        Ok(match program {
            Program::Basic(command) => of_command(goal, command, &post, checker)?,
            Program::Seq(parts) => of_programs(goal, parts, &post, checker)?,
            Program::If(guard, yes, no) => Term::and([
                definedness(guard),
                Term::op(Op::Ite, vec![guard.clone(), part(goal, yes)?, part(goal, no)?]),
            ]),
            Program::Choose(arms) => {
                let each =
                    |(guard, body): &(Term, _)| Ok(Term::and([definedness(guard), guard.implies(&part(goal, body)?)]));
                let some = Term::or(arms.iter().map(|(guard, _)| guard.clone()));
                Term::and(arms.iter().map(each).chain([Ok(some)]).collect::<Result<Vec<_>, Misfit>>()?)
            }
            Program::Local(vars, body) => {
                let needed = part(&Rule::Var(vars.clone()).refine(goal, checker)?.goals[0], body)?;
                Term::forall(vars.to_vec(), Term::and(vars.facts()).implies(&needed))
            }
            Program::While(_) | Program::Hole(..) => return Err(Misfit::NothingTo("work out backwards")),
        })
    })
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
