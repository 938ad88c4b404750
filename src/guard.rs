//! Keeps a failure of the tool on one file or function from costing the rest of the run.
//!
//! A panic is caught where it happens. A crash or a hang cannot be, so the work is done in a second process,
//! the worker, which notes its running tasks in a journal. If the worker dies, the first process reads the
//! journal and starts another that leaves the guilty task out.

use crate::core::Function;
use crate::source::Span;
use crate::timings;
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{Signal, getpid, kill_process};
use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::FileExt;
use std::os::unix::process::{ExitStatusExt, parent_id};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;
use xxhash_rust::xxh3::xxh3_64;

/// Holds a worker's `Orders`, as JSON.
const ORDERS_VARIABLE: &str = "OVERPROOF_WORKER";
const TICKS_PER_SECOND: u64 = 10;
/// Past this many failed tasks, something other than the input is wrong.
const FAILURE_LIMIT: usize = 64;
/// A journal record is a task's hash, or 0 for none, and the timeout that it ran into, or 0.
const RECORD_BYTES: usize = 16;

#[derive(Default, Serialize, Deserialize)]
struct Orders {
    parent: u32,
    /// Inherited from the parent.
    journal: RawFd,
    /// The tasks that ended an earlier worker, by hash, with the reason to give.
    failed: BTreeMap<u64, String>,
    /// Set to find out which of several running tasks crashed.
    one_thread: bool,
}

struct Running {
    task: u64,
    /// Ticks rather than a clock, so that a suspended scan does not count as hung.
    ticks: u64,
}

struct Worker {
    orders: Orders,
    journal: File,
    slots: Mutex<Vec<Option<Running>>>,
}

static WORKER: OnceLock<Worker> = OnceLock::new();
static TIMEOUT_SECONDS: AtomicU64 = AtomicU64::new(u64::MAX);
static ON_FINISH: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Gives the reason if the work on this task did not finish. `task` is the same in every run.
fn run<T>(task: &str, work: impl FnOnce() -> T) -> Result<T, String> {
    let task = xxh3_64(task.as_bytes()).max(1);
    let slot = WORKER.get().map(|worker| worker.start(task).map(|slot| (worker, slot))).transpose()?;
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    if let Some((worker, slot)) = slot {
        worker.finish(slot);
    }
    if let Some(tell) = ON_FINISH.get() {
        tell();
    }
    outcome.map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("overproof failed on it: {}", message.unwrap_or("no message"))
    })
}

pub fn file<T>(path: &str, work: impl FnOnce() -> T) -> Result<T, String> {
    run(&format!("file {path}"), work)
}

pub fn function<T>(function: &Function, work: impl FnOnce() -> T) -> Result<T, String> {
    timings::function(&function.name, || run(&format!("function {} at {}", function.name, function.span), work))
}

pub fn definition<T>(span: &Span, work: impl FnOnce() -> T) -> Result<T, String> {
    run(&format!("definition at {span}"), work)
}

/// A task that runs for longer counts as hung.
pub fn set_timeout(seconds: u64) {
    TIMEOUT_SECONDS.store(seconds, Relaxed);
}

/// Has `tell` called after each task.
pub fn on_finish(tell: impl Fn() + Send + Sync + 'static) {
    ON_FINISH.get_or_init(|| Box::new(tell));
}

/// A panic in a task goes into the report, so Rust need not print it too, unless a backtrace is asked for.
pub fn quieten_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !IS_GUARDED.get() || std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            print(panic);
        }
    }));
}

pub enum Role {
    /// This process is to do the work.
    Work { one_thread: bool },
    /// Workers have done it. Holds their exit code, or why none of them finished.
    Done(Result<u8, String>),
}

/// Runs this process's command line again in workers until one finishes, unless this process is a worker.
pub fn supervise() -> Role {
    if let Some(orders) = std::env::var(ORDERS_VARIABLE).ok().and_then(|text| serde_json::from_str(&text).ok()) {
        return become_worker(orders);
    }
    let mut orders = Orders { parent: std::process::id(), ..Orders::default() };
    while orders.failed.len() < FAILURE_LIMIT {
        // Where no worker can be started, an unprotected scan is better than none.
        let Ok((status, running)) = run_worker(&mut orders) else { return Role::Work { one_thread: false } };
        let stops = [Signal::INT, Signal::TERM, Signal::HUP, Signal::QUIT].map(Signal::as_raw);
        if let Some(signal) = status.signal().filter(|signal| stops.contains(signal)) {
            return Role::Done(Ok(128 + signal as u8));
        }
        let hung = running.iter().find(|(_, seconds)| *seconds > 0);
        let (task, reason) = match (hung, running.as_slice(), status.code()) {
            (Some(&(task, seconds)), ..) => (task, format!("overproof gave up on it after the timeout of {seconds} s")),
            (_, [], Some(code)) => return Role::Done(Ok(code as u8)),
            (_, [], None) => return Role::Done(Err(format!("overproof crashed ({})", describe(status)))),
            (_, [_, _, ..], _) if !orders.one_thread => {
                orders.one_thread = true;
                continue;
            }
            (_, [.., (task, _)], _) => (*task, format!("overproof crashed on it ({})", describe(status))),
        };
        orders.failed.insert(task, reason);
        orders.one_thread = false;
    }
    Role::Done(Err(format!("overproof crashed or hung on {FAILURE_LIMIT} files or functions, and gave up")))
}

fn describe(status: ExitStatus) -> String {
    match status.signal().and_then(Signal::from_named_raw) {
        Some(Signal::KILL) => "killed, perhaps for lack of memory".to_owned(),
        _ => status.to_string().replace(" (core dumped)", ""),
    }
}

/// Gives how the worker ended, and the records of the tasks that were running then.
fn run_worker(orders: &mut Orders) -> io::Result<(ExitStatus, Vec<(u64, u64)>)> {
    let mut journal = tempfile::tempfile()?;
    fcntl_setfd(&journal, FdFlags::empty())?;
    orders.journal = journal.as_raw_fd();
    let status = Command::new(std::env::current_exe()?)
        .args(std::env::args_os().skip(1))
        .env(ORDERS_VARIABLE, serde_json::to_string(orders)?)
        // libclang's own recovery jumps out of the crash, and leaves locks and memory as they were.
        .env("LIBCLANG_DISABLE_CRASH_RECOVERY", "1")
        .status()?;
    let mut bytes = Vec::new();
    journal.read_to_end(&mut bytes)?;
    let records = bytes.as_chunks::<RECORD_BYTES>().0.iter().map(|record| u128::from_le_bytes(*record));
    Ok((status, records.map(|record| (record as u64, (record >> 64) as u64)).filter(|(task, _)| *task != 0).collect()))
}

fn become_worker(orders: Orders) -> Role {
    let one_thread = orders.one_thread;
    if let Ok(journal) = File::options().write(true).open(format!("/dev/fd/{}", orders.journal)) {
        let worker = WORKER.get_or_init(|| Worker { orders, journal, slots: Mutex::default() });
        // Without the thread, only hangs go unnoticed.
        let _ = std::thread::Builder::new().spawn(|| worker.watch());
    }
    Role::Work { one_thread }
}

impl Worker {
    fn slots(&self) -> MutexGuard<'_, Vec<Option<Running>>> {
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A record that cannot be written only matters after a crash, which then ends the run.
    fn record(&self, slot: usize, task: u64, timeout: u64) {
        let record = u128::from(task) | u128::from(timeout) << 64;
        let _ = self.journal.write_all_at(&record.to_le_bytes(), (slot * RECORD_BYTES) as u64);
    }

    fn start(&self, task: u64) -> Result<usize, String> {
        if let Some(reason) = self.orders.failed.get(&task) {
            return Err(reason.clone());
        }
        let mut slots = self.slots();
        let slot = slots.iter().position(Option::is_none).unwrap_or_else(|| {
            slots.push(None);
            slots.len() - 1
        });
        slots[slot] = Some(Running { task, ticks: 0 });
        drop(slots);
        self.record(slot, task, 0);
        Ok(slot)
    }

    fn finish(&self, slot: usize) {
        let mut slots = self.slots();
        self.record(slot, 0, 0);
        slots[slot] = None;
    }

    /// Ends the process when a task hangs or the parent is gone.
    fn watch(&self) {
        // `exit` would run C++ destructors under the threads that are still working.
        let die = || _ = kill_process(getpid(), Signal::KILL);
        while parent_id() == self.orders.parent {
            std::thread::sleep(Duration::from_millis(1000 / TICKS_PER_SECOND));
            let timeout = TIMEOUT_SECONDS.load(Relaxed);
            for (slot, running) in self.slots().iter_mut().enumerate() {
                let Some(running) = running else { continue };
                running.ticks += 1;
                if running.ticks > timeout.saturating_mul(TICKS_PER_SECOND) {
                    self.record(slot, running.task, timeout);
                    die();
                }
            }
        }
        die();
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_the_reason() {
        let outcome: Result<(), _> = super::file("a.c", || panic!("no {}", "luck"));
        assert_eq!(outcome.unwrap_err(), "overproof failed on it: no luck");
    }
}
