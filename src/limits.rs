//! Bounds on input, each far above real use. `docs/limits.md` states them.

/// Bytes in one file.
pub const FILE_BYTES: u64 = 16 << 20;
/// Brackets, binders and statements inside one another.
pub const NESTING: usize = 500;
/// Operators in one chain, such as `a + b + …` or `P ** Q ** …`.
pub const CHAIN: usize = 10_000;
/// Levels of a term, once its abbreviations are expanded.
pub const TERM_DEPTH: usize = 12_000;
/// Nodes of a term, once its abbreviations are expanded.
pub const TERM_SIZE: usize = 500_000;
/// Digits in a number.
pub const DIGITS: usize = 10_000;
/// Functions, predicates and datatypes together.
pub const DEFINITIONS: usize = 2_000;
/// Constructors of one datatype.
pub const CONSTRUCTORS: usize = 256;
/// Cases of one proof.
pub const PROOF_CASES: usize = 10_000;
/// Errors that are reported of one file, and as many notes. A later error is reported only if it is graver.
pub const REPORTED: usize = 200;
/// Files that import one another in a chain.
pub const IMPORT_DEPTH: usize = 32;
/// Commands in an export to HTML or LaTeX, which shows each in turn.
pub const EXPORTED_COMMANDS: usize = 2_000;
/// The stack of a thread that walks terms: enough for `TERM_DEPTH` levels. Only the part in use takes memory.
pub const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a thread whose stack is deep enough for any term within the limits.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
