//! Names that were taken as logical constants, and were probably meant as something else.

use crate::calculus::Goal;
use crate::logic::{Sort, Var};
use crate::program::Contract;
use crate::syntax::did_you_mean;

/// The other names for no address or for the empty sequence.
const NOTHING: [&str; 5] = ["nil", "null", "nullptr", "none", "empty"];

/// Whether nothing ties the logical constant `var` to the state on entry, so that it stands for every value.
pub(super) fn unanchored(var: &Var, contract: &Contract) -> bool {
    !contract.pre.mentions(&var.name) && var.name.of_old().is_none()
}

/// What the logical constant `var` of `goal` may have been meant as.
fn meant(var: &Var, goal: &Goal, contract: &Contract) -> Option<String> {
    if NOTHING.contains(&&*var.name.to_lowercase()) {
        return Some(
            if matches!(var.sort, Sort::Seq(_)) { "did you mean `[]`?" } else { "did you mean `0` or `null`?" }
                .to_owned(),
        );
    }
    let suffixes = ["0", "_0", "_old", "_init"].into_iter().filter_map(|mark| var.name.strip_suffix(mark));
    let mut stems = suffixes.chain(var.name.strip_prefix("old_"));
    let entry = stems.find_map(|stem| contract.frame.iter().find(|it| it.name.eq_ignore_ascii_case(stem)));
    let is_alike = |other: &&Var| other.sort == var.sort || var.sort == Sort::Int;
    let known =
        goal.scope().iter().filter(is_alike).filter(|it| goal.variables().contains(it) || !unanchored(it, contract));
    let guess = match entry {
        Some(it) => Some(format!("did you mean `old({})`?", it.name)),
        None => did_you_mean(&var.name, known.map(|it| &*it.name)),
    };
    guess.filter(|_| unanchored(var, contract))
}

/// A warning about the new logical constant `var` of `goal`, if it looks like a slip.
pub fn slip(var: &Var, goal: &Goal, contract: &Contract) -> Option<String> {
    Some(format!("`{}` is taken as a logical constant; {}", var.name, meant(var, goal, contract)?))
}
