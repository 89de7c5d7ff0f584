//! Reading ahead in a script, to spare the long search for a side condition that it goes on to prove by hand.

use super::Instruction;
use super::prove::place_of;
use crate::justify::Spared;
use crate::syntax::Group;
use crate::syntax::ast::Line;

/// The most conditions of one derivation that are spared.
const MOST: usize = 64;

/// The script in runs of commands that stay with one derivation. Any other command is a run of its own.
pub(super) fn stretches(instructions: &[Instruction]) -> impl Iterator<Item = &[Instruction]> {
    let leaves = |it: &Instruction| match it.word() {
        "spec" | "switch" | "import" => true,
        word => word != "goal" && it.group() == Some(Group::Moving),
    };
    instructions.chunk_by(move |first, next| !leaves(first) && !leaves(next))
}

/// For each instruction, the conditions that a later one proves. There is no such list if none does, or if one asks a
/// solver, whose word is taken only once the whole search has failed.
pub(super) fn spared(stretch: &[Instruction]) -> Option<Vec<Spared>> {
    stretch.iter().any(|it| it.word() == "prove").then_some(())?;
    let (mut later, mut all) = (Spared::default(), Vec::new());
    for instruction in stretch.iter().rev() {
        all.push(later.clone());
        match &instruction.parsed.as_ref().ok()?.line {
            Line::Prove(Some(label)) if later.places.len() < MOST => later.places.extend(place_of(label)),
            Line::Prove(None) => later.has_unnamed = true,
            _ if instruction.word() == "smt" => return None,
            _ => {}
        }
    }
    all.reverse();
    Some(all)
}
