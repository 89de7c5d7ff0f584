//! Marking in other processes, so that an answer that exhausts the memory or the stack takes no other with it.
//!
//! A worker reads lines of JSON: first the [`Setting`], and then a [`Text`] for each answer, whose marks it writes back.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::budget::Interrupt;
use crate::cli::check::usable_task;
use crate::cli::output;
use crate::render::Look;
use crate::session::mark::{Grade, Mark, Task};
use crate::session::{Checked, Failure, Session, files};

/// The hidden subcommand that a worker runs.
pub const WORKER: &str = "mark-worker";
/// The address space of a worker, where the system can limit it.
#[cfg(unix)]
const MEMORY_BYTES: u64 = 2 << 30;
/// How long a worker gets to answer once its time is up.
const GRACE: Duration = Duration::from_secs(5);

/// A file that has been read.
#[derive(Serialize, Deserialize)]
pub struct Text {
    path: std::ffi::OsString,
    text: String,
}

#[derive(Serialize, Deserialize)]
pub struct Setting {
    pub task: Text,
    pub seconds: u64,
}

impl Text {
    pub fn of(path: &Path) -> Result<Text, Failure> {
        Ok(Text { path: path.into(), text: files::read_text(path)? })
    }

    pub fn as_task(&self, look: Look) -> Result<Task, Failure> {
        let (mut session, path) = (Session::new(None), Path::new(&self.path));
        session.enter(Some(path));
        let checked = Checked::run(session, &files::read_as(path, self.text.clone())?);
        Task::of(usable_task(checked, path, look)?, path)
    }
}

/// The life of a worker.
pub fn serve() -> u8 {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let Rlimit { current, maximum } = getrlimit(Resource::As);
        // Without the limit, the system still ends only this process.
        let _ = setrlimit(
            Resource::As,
            Rlimit { current: Some(current.map_or(MEMORY_BYTES, |it| it.min(MEMORY_BYTES))), maximum },
        );
    }
    let mut lines = io::stdin().lines().map_while(Result::ok);
    let Some(Setting { task, seconds }) = lines.next().and_then(|line| serde_json::from_str(&line).ok()) else {
        return 2;
    };
    let Ok(task) = task.as_task(Look::default()) else { return 2 };
    output::write("\n");
    for answer in lines.map_while(|line| serde_json::from_str::<Text>(&line).ok()) {
        let ((done, finished), interrupt) = (channel::<()>(), Interrupt::default());
        let alarm = interrupt.clone();
        let watch = move || {
            if finished.recv_timeout(Duration::from_secs(seconds)) == Err(RecvTimeoutError::Timeout) {
                alarm.raise();
            }
        };
        // Without the watch, the marker ends this process a little later.
        let _ = std::thread::Builder::new().spawn(watch);
        let marks = task.mark(answer.path.as_ref(), answer.text, &interrupt);
        output::write(&(serde_json::to_string(&marks).unwrap_or_default() + "\n"));
        drop(done);
    }
    0
}

struct Worker {
    child: Child,
    replies: Receiver<String>,
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Worker {
    fn start(setting: &Setting) -> io::Result<Worker> {
        let mut command = Command::new(std::env::current_exe()?);
        let mut child =
            command.arg(WORKER).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let ((sender, replies), output) = (channel(), child.stdout.take().map(BufReader::new));
        let mut worker = Worker { child, replies };
        let mut lines = output.into_iter().flat_map(BufRead::lines).map_while(Result::ok);
        std::thread::Builder::new().spawn(move || lines.try_for_each(|line| sender.send(line)))?;
        worker.send(setting)?;
        worker.replies.recv().map_err(|_| io::Error::other("it ended before it had read the task"))?;
        Ok(worker)
    }

    fn send(&mut self, message: &impl Serialize) -> io::Result<()> {
        let line = serde_json::to_string(message)? + "\n";
        self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(line.as_bytes())
    }

    /// The marks of `answer`, or why the worker gave none.
    fn mark(&mut self, answer: &Text, seconds: u64) -> Result<Vec<Mark>, &'static str> {
        let crashed = "the answer crashed the checker, or exhausted its memory";
        self.send(answer).map_err(|_| crashed)?;
        match self.replies.recv_timeout(Duration::from_secs(seconds) + GRACE) {
            Err(RecvTimeoutError::Timeout) => Err("the answer ran out of time"),
            reply => reply.ok().and_then(|line| serde_json::from_str(&line).ok()).ok_or(crashed),
        }
    }
}

/// For each of `paths` its marks, or the one mark that it gets for every question. `tick` is called after each.
pub fn mark_all(
    setting: &Setting,
    paths: &[PathBuf],
    tick: &(dyn Fn() + Sync),
) -> io::Result<Vec<Result<Vec<Mark>, Mark>>> {
    let next = AtomicUsize::new(0);
    let share = || {
        let (mut idle, mut outcomes) = (None, Vec::new());
        loop {
            let place = next.fetch_add(1, Ordering::Relaxed);
            let Some(path) = paths.get(place) else { return io::Result::Ok(outcomes) };
            let outcome = match Text::of(path) {
                Err(failure) => Err(Mark::nothing(Grade::Unreadable, &failure.message)),
                Ok(answer) => {
                    let mut worker = idle.take().map_or_else(|| Worker::start(setting), Ok)?;
                    let marks = worker.mark(&answer, setting.seconds);
                    idle = marks.is_ok().then_some(worker);
                    marks.map_err(|why| Mark::nothing(Grade::Stopped, why))
                }
            };
            outcomes.push((place, outcome));
            tick();
        }
    };
    let count = std::thread::available_parallelism().map_or(1, usize::from).min(paths.len());
    let shares: io::Result<Vec<_>> = std::thread::scope(|scope| {
        let threads: io::Result<Vec<_>> =
            (0..count).map(|_| std::thread::Builder::new().spawn_scoped(scope, share)).collect();
        threads?
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    let mut outcomes: Vec<_> = shares?.into_iter().flatten().collect();
    outcomes.sort_by_key(|(place, _)| *place);
    Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
}
