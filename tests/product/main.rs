//! The product as its users meet it: scripts, files, processes and a terminal.

mod certified;
mod docs;
mod faults;
mod files;
mod language;
mod laws;
mod library;
mod limits;
mod marking;
mod pitfalls;
mod procedures;
mod prompt;
mod proofs;
#[cfg(unix)]
mod recovery;
mod refusals;
mod search;
mod sessions;
mod support;
#[cfg(unix)]
mod terminal;
