//! The time of each side condition, for the benchmark. No verdict depends on it.

use std::io::Write;
use std::sync::LazyLock;
use std::time::Instant;

static IS_WANTED: LazyLock<bool> = LazyLock::new(|| std::env::var_os("REFINE_TIMINGS").is_some());

/// Runs `work`. If `REFINE_TIMINGS` is set, writes `took N us` to standard error.
pub fn timed<T>(work: impl FnOnce() -> T) -> T {
    let start = IS_WANTED.then(Instant::now);
    let done = work();
    if let Some(start) = start {
        let _ = writeln!(std::io::stderr(), "took {} us", start.elapsed().as_micros());
    }
    done
}
