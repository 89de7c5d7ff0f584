//! Running the binary in a folder of its own, and asserting on scripts.

use std::path::{Path, PathBuf};
use std::process::Command;

use refine::{Report, Verdict};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub const REVERSAL: &str = "\
spec reverse i, j : [list(i, A0), list(j, rev(A0))]
var k
leading j := 0
while i != 0 inv exists A B. list(i, A) ** list(j, B) && rev(A0) = rev(A) ++ B variant len(A)
leading k := @(i + 1)
leading @(i + 1) := j
leading j := i
assign i := k
qed
";

/// A derivation whose invariant forgets `b`, up to the body that shows it.
pub const WEAK_FIBONACCI: &str = "\
fun fib(n) := if n <= 1 then n else fib(n - 1) + fib(n - 2)
spec fibonacci(n) a : [n >= 0, a = fib(n)]
var b, i
leading a, b, i := 0, 1, 0
while i != n inv a = fib(i) && 0 <= i <= n variant n - i
assign a, b, i := b, a + b, i + 1
";

/// True, by Fermat's last theorem for cubes, and beyond the checker.
pub const HARD: &str = "a > 0 && b > 0 && c > 0 ==> a * a * a + b * b * b != c * c * c";

/// What a process came to. `text` is its standard error and then its standard output.
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub text: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, Some(code), "{}", self.text);
        self
    }

    #[track_caller]
    pub fn says(self, part: &str) -> Ran {
        assert!(self.text.contains(part), "no `{part}` in:\n{}", self.text);
        self
    }

    #[track_caller]
    pub fn omits(self, part: &str) -> Ran {
        assert!(!self.text.contains(part), "`{part}` in:\n{}", self.text);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Folder {
        self.write(name, bytes);
        self
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `program`, to be run here with no colour and with journals of its own.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("REFINE_STATE", self.path("state")).env("NO_COLOR", "1");
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_refine"));
        command.args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.feed(arguments, "")
    }

    pub fn feed(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
        finish(self.command(arguments), input)
    }
}

pub fn finish(command: Command, input: impl AsRef<[u8]>) -> Ran {
    let output = assert_cmd::Command::from_std(command).write_stdin(input.as_ref()).output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    Ran { code: output.status.code(), text: String::from_utf8(output.stderr).unwrap() + &stdout, stdout }
}

/// The REPL, with `commands` on a pipe.
pub fn typed(commands: &str) -> Ran {
    Folder::new().feed(&[], commands)
}

/// What the REPL prints for the commands `then`, after those of `first`. In both, ` ¦ ` stands for a line break.
pub fn after(first: &str, then: &str) -> Ran {
    let [before, mut ran] = [first.to_owned(), format!("{first}\n{then}")].map(|it| typed(&it.replace(" ¦ ", "\n")));
    ran.text = ran.stdout[before.stdout.len()..].to_owned();
    ran
}

/// The first `count` commands of list reversal.
pub fn reversal(count: usize) -> String {
    REVERSAL.split_inclusive('\n').take(count).collect()
}

/// The project's files in `folder` that end in `extension`.
pub fn shipped(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect();
    assert!(!paths.is_empty(), "{folder}");
    paths.sort();
    paths
}

/// Checks a script in which ` ¦ ` stands for a line break.
#[track_caller]
pub fn comes_to(verdict: Verdict, script: &str) -> Report {
    let report = refine::check(&script.replace(" ¦ ", "\n"));
    assert_eq!(report.verdict(), verdict, "{script}\n{}", report.errors().concat());
    report
}

#[track_caller]
pub fn proved(script: &str) -> Report {
    comes_to(Verdict::Proved, script)
}

#[track_caller]
pub fn incomplete(script: &str) -> Report {
    comes_to(Verdict::Incomplete, script)
}

#[track_caller]
fn fails(verdict: Verdict, script: &str, cause: &str) {
    let errors = comes_to(verdict, script).errors().concat();
    assert!(errors.contains(cause), "{script}\nno `{cause}` in:\n{errors}");
}

#[track_caller]
pub fn wrong(script: &str, cause: &str) {
    fails(Verdict::Wrong, script, cause);
}

#[track_caller]
pub fn refuted(script: &str) {
    wrong(script, "counterexample");
}

#[track_caller]
pub fn unreadable(script: &str, cause: &str) {
    fails(Verdict::Unreadable, script, cause);
}
