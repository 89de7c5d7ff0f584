//! Reading ahead in a script, to spare the long search for a side condition that it goes on to prove by hand.

use super::Instruction;
use super::prove::place_of;
use crate::syntax::Group;
use crate::syntax::ast::Line;

/// The most conditions of one derivation that are spared.
const MOST: usize = 64;

/// For each instruction, the places of the conditions that are proved later in its derivation. There is no such list if
/// none are, or if the script does more than derive and prove, since it may have to be run again.
pub fn spared(instructions: &[Instruction]) -> Option<Vec<Vec<usize>>> {
    let (mut later, mut all) = (Vec::new(), Vec::new());
    for instruction in instructions.iter().rev() {
        all.push(later.clone());
        match &instruction.parsed.as_ref().ok()?.line {
            Line::Prove(word) => {
                later.extend(word.as_ref().and_then(place_of).filter(|it| !later.contains(it) && later.len() < MOST))
            }
            Line::Spec(_) => later.clear(),
            Line::Goal(_) => {}
            _ if instruction.word() == "smt" => return None,
            _ if matches!(instruction.group(), Some(Group::Moving | Group::Asking)) => return None,
            _ => {}
        }
    }
    all.reverse();
    all.iter().any(|places| !places.is_empty()).then_some(all)
}
