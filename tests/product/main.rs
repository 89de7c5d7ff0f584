//! The product as its users meet it: scripts, files, processes and a terminal.

mod attempts;
mod causes;
mod certified;
mod docs;
mod faults;
mod files;
mod hints;
mod language;
mod laws;
mod lectures;
mod library;
mod limits;
mod marking;
mod marks;
mod notation;
mod pitfalls;
mod procedures;
mod prompt;
mod proofs;
mod reach;
#[cfg(unix)]
mod recovery;
mod refusals;
mod revising;
mod search;
mod sessions;
mod support;
#[cfg(unix)]
mod terminal;
