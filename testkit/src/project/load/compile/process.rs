//! Running a compiler: for a bounded time, a few at once, and never for longer than we run ourselves.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::support::progress::Compilation;

const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// A compiler that prints more than this is stopped.
const MAX_OUTPUT_BYTES: u64 = 1 << 24;
/// How much of what it printed is passed on.
const SHOWN_OUTPUT_BYTES: u64 = 1 << 16;
/// More than one, since a compiler also waits for the disk, and one that hangs should not hold up the rest.
const COMPILERS_PER_CORE: usize = 2;

static RUNNING: Mutex<usize> = Mutex::new(0);
static ONE_ENDED: Condvar = Condvar::new();

/// A program that ended by itself.
pub(in crate::project::load) struct Ended {
    pub status: ExitStatus,
    /// Its output and its errors, in the order printed.
    pub printed: String,
}

/// Runs `command` for the contract called `subject`. An error is what follows the program's name in a message.
pub(in crate::project::load) fn run(command: &mut Command, subject: &str, limit: Duration) -> Result<Ended, String> {
    let _turn = Turn::wait();
    let _shown = Compilation::start(subject);
    let cannot_run = |error: io::Error| format!("cannot be run: {error}");
    // A pipe would keep us waiting for as long as any child of the compiler held it open.
    let mut log = tempfile::tempfile().map_err(cannot_run)?;
    command.stdin(Stdio::null());
    command.stdout(log.try_clone().map_err(cannot_run)?);
    command.stderr(log.try_clone().map_err(cannot_run)?);

    let mut family = Family::spawn(command).map_err(cannot_run)?;
    let started = Instant::now();
    loop {
        if let Some(status) = family.child.try_wait().map_err(cannot_run)? {
            drop(family);
            return Ok(Ended { status, printed: start_of(&mut log).map_err(cannot_run)? });
        }
        if started.elapsed() > limit {
            return Err(format!(
                "was stopped after {} s; to give it longer, set `compile-time` under [limits] in fift-test.toml",
                limit.as_secs_f64()
            ));
        }
        if log.metadata().map_err(cannot_run)?.len() > MAX_OUTPUT_BYTES {
            return Err(format!("was stopped after printing more than {MAX_OUTPUT_BYTES} bytes"));
        }
        thread::sleep(POLL_INTERVAL);
    }
}

fn start_of(log: &mut File) -> io::Result<String> {
    let mut bytes = Vec::new();
    log.rewind()?;
    log.take(SHOWN_OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// A place among the compilers that may run at once.
struct Turn;

impl Turn {
    fn wait() -> Self {
        let places = COMPILERS_PER_CORE * thread::available_parallelism().map_or(1, usize::from);
        let running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = ONE_ENDED.wait_while(running, |running| *running >= places);
        *waited.unwrap_or_else(PoisonError::into_inner) += 1;
        Self
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        *RUNNING.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        ONE_ENDED.notify_one();
    }
}

/// A program with all that it starts. Dropping this ends them.
struct Family {
    child: Child,
    guard: Option<Child>,
}

impl Family {
    fn spawn(command: &mut Command) -> io::Result<Self> {
        let guard = start_guard(command);
        match command.spawn() {
            Ok(child) => Ok(Self { child, guard }),
            Err(error) => {
                release(guard);
                Err(error)
            }
        }
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        release(self.guard.take());
        // These fail only if it has ended already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Puts `command` in a new process group, led by a shell that ends the group once its input closes. The system closes
/// that however we end, even by SIGKILL, so no signal handler is needed.
#[cfg(unix)]
fn start_guard(command: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;

    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read -r line; kill -s KILL 0"]).process_group(0);
    let guard = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    command.process_group(guard.id().cast_signed());
    Some(guard)
}

#[cfg(not(unix))]
fn start_guard(_: &mut Command) -> Option<Child> {
    None
}

fn release(guard: Option<Child>) {
    if let Some(mut guard) = guard {
        // Waiting closes its input first.
        _ = guard.wait();
    }
}
