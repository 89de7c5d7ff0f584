//! Running a solver, whatever it does.

use std::io::{ErrorKind, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::{Duration, Instant};

use super::{Failure, Solver};
use crate::budget::Interrupt;

/// The most bytes read from a solver, and the most characters of them shown.
const LONGEST_REPLY: u64 = 1 << 16;
const LONGEST_QUOTE: usize = 200;
const POLL: Duration = Duration::from_millis(2);
/// How long the output of a solver that has ended is waited for.
const GRACE: Duration = Duration::from_secs(1);

/// Succeeds only if `command`, given `script`, prints `unsat` and nothing else, and ends well.
pub fn refute(
    solver: Solver,
    mut command: Command,
    script: String,
    patience: Duration,
    interrupt: &Interrupt,
) -> Result<(), Failure> {
    let unrunnable = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Failure::Missing(solver),
        _ => Failure::Unrunnable(solver, error.to_string()),
    };
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(unrunnable)?;
    // Each pipe has a thread, so a solver that neither reads nor ends cannot block this one.
    let input = child.stdin.take();
    thread::spawn(move || input.map(|mut input| input.write_all(script.as_bytes())));
    let (output, errors, start) = (listen(child.stdout.take()), listen(child.stderr.take()), Instant::now());
    let status = loop {
        let failure = match child.try_wait() {
            _ if interrupt.is_raised() => Failure::Interrupted(solver),
            Ok(Some(status)) => break status,
            Ok(None) if start.elapsed() < patience => {
                thread::sleep(POLL);
                continue;
            }
            Ok(None) => Failure::Hung(solver),
            Err(error) => unrunnable(error),
        };
        // It may have ended by itself since, which is as good.
        let _ = child.kill().and_then(|()| child.wait());
        return Err(failure);
    };
    let reply = output.recv_timeout(GRACE).unwrap_or_default();
    match reply.trim() {
        "unsat" if status.success() => Ok(()),
        "sat" if status.success() => Err(Failure::Satisfiable(solver)),
        "unknown" | "timeout" => Err(Failure::Unknown(solver)),
        reply => {
            let errors = errors.recv_timeout(GRACE).unwrap_or_default();
            let line = errors.lines().chain(reply.lines()).find(|line| !line.trim().is_empty());
            let quote = |line: &str| line.chars().filter(|c| !c.is_control()).take(LONGEST_QUOTE).collect::<String>();
            let said = line.map_or("it gave no answer".to_owned(), |line| format!("it said `{}`", quote(line)));
            Err(Failure::Crashed(solver, format!("{said} ({status})")))
        }
    }
}

fn listen(pipe: Option<impl Read + Send + 'static>) -> Receiver<String> {
    let (sender, receiver) = channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe?.take(LONGEST_REPLY).read_to_end(&mut bytes).ok()?;
        sender.send(String::from_utf8_lossy(&bytes).into_owned()).ok()
    });
    receiver
}
