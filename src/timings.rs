//! Where a scan's time went, for `--timings`.

use std::fmt::Write;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

static SOLVER_CALLS: AtomicU64 = AtomicU64::new(0);
static SOLVER_MICROS: AtomicU64 = AtomicU64::new(0);
static PHASES: Mutex<Vec<(&str, Duration)>> = Mutex::new(Vec::new());
static FUNCTIONS: Mutex<Vec<(String, Duration)>> = Mutex::new(Vec::new());

const FUNCTIONS_SHOWN: usize = 10;

fn timed<T>(run: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (run(), start.elapsed())
}

pub fn solver_call<T>(run: impl FnOnce() -> T) -> T {
    let (result, time) = timed(run);
    SOLVER_CALLS.fetch_add(1, Relaxed);
    SOLVER_MICROS.fetch_add(time.as_micros() as u64, Relaxed);
    result
}

pub fn phase<T>(name: &'static str, run: impl FnOnce() -> T) -> T {
    let (result, time) = timed(run);
    if let Ok(mut phases) = PHASES.lock() {
        match phases.iter_mut().find(|(known, _)| *known == name) {
            Some((_, total)) => *total += time,
            None => phases.push((name, time)),
        }
    }
    result
}

pub fn function<T>(name: &str, run: impl FnOnce() -> T) -> T {
    let (result, time) = timed(run);
    if let Ok(mut functions) = FUNCTIONS.lock() {
        functions.push((name.to_owned(), time));
    }
    result
}

pub fn summary() -> String {
    let mut text = "phases, in wall time:\n".to_owned();
    let line =
        |text: &mut String, name: &str, time: Duration| _ = writeln!(text, "  {:>9.3} s  {name}", time.as_secs_f64());
    for (name, time) in PHASES.lock().iter().flat_map(|phases| phases.iter()) {
        line(&mut text, name, *time);
    }
    text += "solver, over all threads:\n";
    line(
        &mut text,
        &format!("{} calls", SOLVER_CALLS.load(Relaxed)),
        Duration::from_micros(SOLVER_MICROS.load(Relaxed)),
    );
    let mut totals = std::collections::BTreeMap::<String, Duration>::new();
    for (name, time) in FUNCTIONS.lock().iter().flat_map(|all| all.iter()) {
        *totals.entry(name.clone()).or_default() += *time;
    }
    let mut slowest: Vec<_> = totals.into_iter().collect();
    slowest.sort_by_key(|(_, time)| std::cmp::Reverse(*time));
    text += "slowest functions:\n";
    for (name, time) in slowest.iter().take(FUNCTIONS_SHOWN) {
        line(&mut text, name, *time);
    }
    text
}
