//! What to tell a student: why a step failed, and what to try next. Nothing here is trusted or changes a derivation.

mod conjecture;
mod dead_end;
mod diagnosis;
mod direct;
mod endless;
mod hint;
mod loops;
mod mend;
mod mishap;
mod origin;
mod programs;
mod runs;
mod slips;
mod unstick;

pub use dead_end::{DeadEnd, dead_end};
pub use endless::endless;
pub use hint::{hints, stronger_invariant};
pub use mishap::{Diagnosis, Mishap};
pub use programs::with_parts;
pub use runs::wrong_run;
pub use slips::slip;
pub use unstick::{Remedy, remedy};
