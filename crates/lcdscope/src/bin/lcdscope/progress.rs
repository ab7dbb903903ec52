//! The progress bar.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use lcdscope_core::Progress;

/// Work that is over sooner needs no bar.
const FIRST_DELAY: Duration = Duration::from_millis(300);
const REDRAW_DELAY: Duration = Duration::from_millis(100);
const STEPS: u64 = 1_000;

/// Shows a bar while `work` runs, on a terminal and once it has taken long enough to need one.
pub fn with_progress<T>(label: &'static str, progress: Progress, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    thread::scope(|scope| {
        // The sender is dropped when the work ends, even by a panic.
        let (_sender, ended) = mpsc::channel();
        scope.spawn(move || draw(label, &progress, &ended));
        work()
    })
}

fn draw(label: &'static str, progress: &Progress, ended: &Receiver<()>) {
    let is_running_after = |delay| ended.recv_timeout(delay) == Err(RecvTimeoutError::Timeout);
    if !is_running_after(FIRST_DELAY) {
        return;
    }
    let template = match progress.fraction() {
        Some(_) => "{msg} {bar:40} {percent} %",
        None => "{msg}, {elapsed}",
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(STEPS)
        .with_style(style)
        .with_message(label);
    loop {
        let fraction = progress.fraction().unwrap_or(0.0);
        bar.set_position((fraction * STEPS as f64) as u64);
        bar.tick();
        if !is_running_after(REDRAW_DELAY) {
            break;
        }
    }
    bar.finish_and_clear();
}
