//! Single commands that a goal all but spells out, and that `auto` does not look for.

use crate::calculus::Goal;
use crate::logic::{Op, Sort, Term, Var};
use crate::program::{Command, Target};

/// Candidates for closing `goal`, none of them checked.
pub fn commands(goal: &Goal) -> Vec<Command> {
    let assignable = |term: &Term| term.as_var().filter(|var| goal.frame().contains(var)).cloned();
    let stated = goal.post().conjuncts().into_iter().filter_map(|fact| match fact.as_app()? {
        (Op::Member, [member, from]) => Some(Command::Pick { target: assignable(member)?, from: from.clone() }),
        (Op::Eq | Op::Iff, [whole, value]) => {
            let (mut place, mut indices) = (whole, Vec::new());
            while let Some([outer, index]) = place.args_of(&Op::Index) {
                indices.insert(0, index.clone());
                place = outer;
            }
            Some(Command::Assign(vec![(Target { var: assignable(place)?, indices }, goal.current().apply(value))]))
        }
        _ => None,
    });
    let made = blocks(goal.post(), goal.frame()).into_iter().map(|(target, count)| Command::Alloc { target, count });
    let freed = blocks(goal.pre(), goal.variables()).into_iter();
    stated.chain(made).chain(freed.map(|(start, count)| Command::Free { address: start.term(), count })).collect()
}

/// Which of `vars` may be the start of a row of cells in `assertion`, each with what may be its length.
fn blocks(assertion: &Term, vars: &[Var]) -> Vec<(Var, Term)> {
    let (mut rows, mut lengths) = (Vec::new(), Vec::new());
    assertion.visit(&mut |part| match part.as_app() {
        Some((Op::Array, [start, _])) => rows.push(start),
        Some((Op::Eq, [length, count])) if length.args_of(&Op::Len).is_some() => lengths.push(count),
        Some((Op::Fold(_), [_, high, values @ ..])) if part.is_spatial() => {
            rows.extend(values);
            lengths.push(high);
        }
        _ => {}
    });
    let starts = rows.into_iter().filter_map(Term::as_var).filter(|var| var.sort == Sort::Int && vars.contains(var));
    starts.flat_map(|start| lengths.iter().map(move |count| (start.clone(), Term::clone(count)))).collect()
}
