//! Rewriting the parts of a program.

use crate::program::{Loop, Program, Step};

pub(super) fn parts_mut(program: &mut Program) -> Vec<&mut Program> {
    match program {
        Program::Basic(_) | Program::Hole(..) => vec![],
        Program::Seq(parts) => parts.iter_mut().collect(),
        Program::If(_, yes, no) => vec![yes, no],
        Program::Choose(arms) | Program::While(Loop { arms, .. }) => arms.iter_mut().map(|(_, body)| body).collect(),
        Program::Local(_, body) => vec![body],
    }
}

/// Calls `change` on each program inside `program`, and then on the whole.
pub(super) fn rewrite(program: &mut Program, change: &dyn Fn(&mut Program)) {
    parts_mut(program).into_iter().for_each(|part| rewrite(part, change));
    change(program);
}

/// `step` with `change` made to each statement of its code.
pub fn with_parts(step: &Step, change: &dyn Fn(&mut Program)) -> Step {
    let mut step = step.clone();
    match &mut step {
        Step::Hoare(program) | Step::Refinement(program) => rewrite(program, change),
        Step::Close(command) | Step::Leading(command, _) | Step::Following(command, _) => {
            let mut program = Program::Basic(command.clone());
            change(&mut program);
            if let Program::Basic(changed) = program {
                *command = changed;
            }
        }
        _ => {}
    }
    step
}
