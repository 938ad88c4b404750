//! The progress bar, drawn only if standard error is a terminal.

use crate::guard;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// Parsing comes first, and is the only phase whose length is known.
const PARSING: &str = "{spinner} {elapsed:>3} {msg} [{bar:30}] {pos}/{len} files";
const ANALYSING: &str = "{spinner} {elapsed:>3} {msg}: {human_pos} functions";

/// Clears its line when dropped.
pub struct Progress {
    bar: Option<ProgressBar>,
    has_begun: AtomicBool,
}

impl Progress {
    pub fn start(files: usize) -> Progress {
        let bar = std::io::stderr().is_terminal().then(|| ProgressBar::new(files as u64));
        if let Some(bar) = bar.clone() {
            guard::on_finish(move || bar.inc(1));
        }
        Progress { bar, has_begun: AtomicBool::new(false) }
    }

    pub fn enter(&self, phase: &str) {
        let Some(bar) = &self.bar else { return };
        let template = if self.has_begun.swap(true, Relaxed) { ANALYSING } else { PARSING };
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style.progress_chars("=> "));
        }
        bar.set_position(0);
        bar.set_message(phase.to_owned());
        bar.enable_steady_tick(Duration::from_millis(120));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
