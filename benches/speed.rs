//! Whole-process time and memory of the release binary. `docs/performance.md` explains the rows.
//!
//! `cargo bench --bench speed [-- WORD]` measures the groups whose name has the word.
//! `REFINE_CASES=FOLDER` adds the scripts in and below a folder to the group "single conditions".

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

const SCRIPTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts");

#[derive(Clone, Copy)]
struct Cost {
    time: Duration,
    bytes: u64,
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.1?}, {:.1} MiB", self.time, self.bytes as f64 / f64::from(1 << 20))
    }
}

fn refine(action: &str, files: &[PathBuf]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_refine"));
    command.arg(action).args(files).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

fn checking(files: &[PathBuf], runs: usize, exit: i32) -> Cost {
    median("check", files, runs, exit)
}

/// The median of `runs` processes, each of which must end with `exit`.
fn median(action: &str, files: &[PathBuf], runs: usize, exit: i32) -> Cost {
    let once = |_| {
        let start = Instant::now();
        let used = refine(action, files).spawn().and_then(|mut child| child.wait4()).expect("the binary runs");
        assert_eq!(used.status.code(), Some(exit), "{}", files[0].display());
        Cost { time: start.elapsed(), bytes: used.rusage.maxrss }
    };
    let mut costs: Vec<Cost> = (0..runs).map(once).collect();
    costs.sort_by_key(|cost| cost.time);
    costs[runs / 2]
}

fn written(name: &str, text: &str) -> Vec<PathBuf> {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.ref"));
    fs::write(&path, text).expect("the folder is writable");
    vec![path]
}

fn library() -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(SCRIPTS).into_iter().flatten().flatten().map(|it| it.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "ref"));
    paths.sort();
    paths
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn start_up() {
    println!("  {}", checking(&written("start", "check true |- true"), 201, 0));
}

fn reversals() {
    let is_reversal = |name: &str| name == "reverse" || name.starts_with("paper-reverse") || name == "paper-nipkow";
    for path in library().into_iter().filter(|path| is_reversal(&stem(path))) {
        println!("  {}: {}", stem(&path), checking(&[path], 51, 0));
    }
}

/// On a pipe, `demo` prints each step as soon as it is checked, under a line that starts with the file's name.
fn steps() {
    let mut steps = Vec::new();
    for path in library() {
        let (heading, mut last) = (format!("{}, step ", path.display()), Instant::now());
        let mut child =
            refine("demo", std::slice::from_ref(&path)).stdout(Stdio::piped()).spawn().expect("the binary runs");
        for line in BufReader::new(child.stdout.take().expect("it is piped")).lines().map_while(Result::ok) {
            if let Some(place) = line.strip_prefix(&heading) {
                steps.push((
                    std::mem::replace(&mut last, Instant::now()).elapsed(),
                    format!("{}, {place}", stem(&path)),
                ));
            }
        }
        assert!(child.wait().is_ok_and(|status| status.success()), "{}", path.display());
    }
    steps.sort();
    for percent in [50, 99, 100] {
        let (time, place) = &steps[(steps.len() * percent).div_ceil(100) - 1];
        println!("  {percent}% of {} steps within {time:.1?} ({place})", steps.len());
    }
}

fn scripts_below(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let all = paths.flat_map(|path| if path.is_dir() { scripts_below(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|it| it == "ref")).collect()
}

/// The slowest side conditions, and the script that takes the most memory.
fn conditions() {
    let more = std::env::var_os("REFINE_CASES").map(|folder| scripts_below(Path::new(&folder)));
    let (mut times, mut sizes) = (Vec::new(), Vec::new());
    for path in library().into_iter().chain(more.unwrap_or_default()) {
        let mut command = refine("check", std::slice::from_ref(&path));
        let mut child = command.env("REFINE_TIMINGS", "1").stderr(Stdio::piped()).spawn().expect("the binary runs");
        let lines = BufReader::new(child.stderr.take().expect("it is piped")).lines().map_while(Result::ok);
        let micros = lines.filter_map(|line| line.strip_prefix("took ")?.strip_suffix(" us")?.parse().ok());
        times.extend(micros.map(|micros| (Duration::from_micros(micros), stem(&path))));
        sizes.push((child.wait4().expect("the binary ends").rusage.maxrss, stem(&path)));
    }
    times.sort();
    println!("  {} conditions in {} scripts", times.len(), sizes.len());
    times.iter().rev().take(5).for_each(|(time, name)| println!("  {time:.2?} in {name}"));
    if let Some((bytes, name)) = sizes.iter().max() {
        println!("  at most {:.0} MiB, for {name}", *bytes as f64 / f64::from(1 << 20));
    }
}

fn giving_up() {
    let collatz = "pred ends(n) := n = 1 || (n mod 2 = 0 && ends(n div 2)) || (n mod 2 = 1 && ends(3 * n + 1))";
    let chain = "pred chain(p, n) := (n = 1 && emp) || (exists q. p |-> q ** chain(q, if n mod 2 = 0 then n div 2 else 3 * n + 1))";
    let claims = [
        ("cubes", "check a > 0 && b > 0 && c > 0 |- a * a * a + b * b * b != c * c * c".to_owned()),
        ("a pure predicate", format!("{collatz}\ncheck n > 0 |- ends(n)")),
        ("a heap predicate", format!("{chain}\ncheck n > 0 && emp |- !(chain(p, n) -* false) || p <= 0")),
        ("sequences", "check A ++ B = B ++ A && len(A) > 99 && len(B) = len(A) + 1 |- A[0] = A[77]".to_owned()),
    ];
    for (name, claim) in claims {
        let after_lemma = format!("lemma scale : 0 <= x <= y && z >= 0 |- x * z <= y * z\nqed\n{claim}");
        let [alone, after] = [claim, after_lemma].map(|script| checking(&written("hard", &script), 3, 3));
        println!("  {name}: {alone}; after a lemma, {after}");
    }
}

fn scaling(name: &str, small: usize, script: impl Fn(usize) -> String) {
    let [few, many] = [small, 10 * small].map(|size| checking(&written("scaling", &script(size)), 5, 0));
    let (time, memory) = (many.time.div_duration_f64(few.time), many.bytes as f64 / few.bytes as f64);
    println!("  {name}: {few} -> {many}: {time:.1} times the time, {memory:.1} times the memory");
}

fn long_derivations() {
    let repeated = |spec: String, steps: &str, count| format!("{spec}\n{}skip\nqed", steps.repeat(count));
    scaling("assignments", 1_000, |n| repeated(format!("spec s x : [x = X, x = X + {n}]"), "leading x := x + 1\n", n));
    scaling("backwards", 1_000, |n| repeated(format!("spec s x : [x = X, x = X + {n}]"), "following x := x + 1\n", n));
    scaling("reads and writes", 1_000, |n| {
        repeated(format!("spec s(p) t : [p |-> 0, p |-> {}]", n / 2), "leading t := @p\nleading @p := t + 1\n", n / 2)
    });
}

fn large_entailments() {
    let joined = |atoms: &mut dyn Iterator<Item = String>| atoms.collect::<Vec<_>>().join(" ** ");
    let cell = |k: usize| format!("x{k} |-> [v{k}, x{}]", k + 1);
    scaling("shuffled cells", 100, |n| {
        let cell = |k| format!("x{k} |-> v{k}");
        format!("check {} |- {}", joined(&mut (0..n).map(cell)), joined(&mut (0..n).map(|k| cell(k * 37 % n))))
    });
    scaling("folding a list", 100, |n| {
        format!("check {} |- exists A. lseg(x0, x{}, A)", joined(&mut (0..n / 2).map(cell)), n / 2)
    });
}

fn marking() {
    let script = fs::read_to_string(Path::new(SCRIPTS).join("reverse.ref")).expect("the library has it");
    let task = written("task", script.lines().find(|line| line.starts_with("spec")).expect("it has a spec"));
    for (name, script) in [("right", script.clone()), ("wrong", script.replace("leading j := i", ""))] {
        let answer = |n: usize| written(&n.to_string(), &script.replace('k', &format!("k{n}")));
        let files: Vec<PathBuf> = task.iter().cloned().chain((0..1_000).flat_map(answer)).collect();
        println!("  {name}: {:.2?}", median("mark", &files, 3, 0).time);
    }
}

fn main() {
    let groups: [(&str, fn()); 8] = [
        ("start-up", start_up),
        ("reversals", reversals),
        ("steps of the library", steps),
        ("single conditions", conditions),
        ("giving up", giving_up),
        ("1,000 and 10,000 steps", long_derivations),
        ("100 and 1,000 cells", large_entailments),
        ("marking 1,000 scripts", marking),
    ];
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    for (name, measure) in groups.into_iter().filter(|(name, _)| name.contains(&word)) {
        println!("{name}");
        measure();
    }
}
