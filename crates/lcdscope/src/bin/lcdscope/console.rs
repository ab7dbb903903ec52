//! Standard output, standard error, the progress bar and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use lcdscope_capture::text::printable;
use lcdscope_capture::{Error, Progress, Result, interrupt};
use lcdscope_check::RuleVerdict;
use lcdscope_report::terminal::{BOLD, PLAIN, Page, style_of};

use crate::Exit;

/// Writes to standard output, in colour only on a terminal. A reader that has gone changes no exit code.
pub fn print(text: &str) -> Result<()> {
    let mut out = anstream::stdout().lock();
    quietly_if_closed(out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(Error::from))
}

/// The same for text that has no colour to take out.
pub fn print_exactly(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    quietly_if_closed(out.write_all(bytes).and_then(|()| out.flush()).map_err(Error::from))
}

pub fn quietly_if_closed(outcome: Result<()>) -> Result<()> {
    outcome.or_else(|error| if error.is_closed_pipe() { Ok(()) } else { Err(error.in_file("standard output")) })
}

fn say(page: Page) {
    // With standard error gone there is nowhere left to complain.
    anstream::stderr().write_all(page.finish().as_bytes()).ok();
}

pub fn note(text: &str) {
    let mut page = Page::default();
    page.styled(&[(BOLD, "note: "), (PLAIN, text)]);
    say(page);
}

/// Another program's output, set off so that none of its lines can pass for ours.
pub fn quote(output: &str) {
    let mut page = Page::default();
    output.lines().for_each(|line| page.line(&format!("  | {}", printable(line))));
    say(page);
}

pub fn fail(error: &Error) -> Exit {
    let interrupted = Error::new("interrupted before a verdict; earlier reports and baselines are as they were");
    let error = if interrupt::is_requested() { &interrupted } else { error };
    let mut page = Page::default();
    page.styled(&[(style_of(RuleVerdict::Fail), "error: "), (PLAIN, &error.message())]);
    error.way_out().into_iter().for_each(|help| page.styled(&[(BOLD, "  help: "), (PLAIN, help)]));
    say(page);
    Exit::CouldNotJudge
}

/// Ctrl-C sets a flag that the work looks at. Work that is stuck in a read is ended after a moment.
pub fn handle_interrupts(has_work_to_finish: bool) {
    let grace = Duration::from_secs(if has_work_to_finish { 20 } else { 1 });
    let handler = move || {
        interrupt::request();
        thread::sleep(grace);
        std::process::exit(fail(&Error::new("interrupted")) as i32);
    };
    // Without a handler the signal ends the process, which damages no file either.
    ctrlc::set_handler(handler).ok();
}

pub fn without_panics(work: impl FnOnce() -> Result<Exit>) -> Result<Exit> {
    static LAST: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|info| {
        let place = info.location().map(ToString::to_string).unwrap_or_default();
        LAST.lock()
            .into_iter()
            .for_each(|mut last| *last = format!("{} at {place}", info.payload_as_str().unwrap_or_default()));
    }));
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let cause = LAST.lock().map(|last| last.clone()).unwrap_or_default();
        Err(Error::new(format!("internal error: {cause}"))
            .help("this is a bug in lcdscope: please report it, with the file"))
    })
}

/// Shows a bar while `work` runs, on a terminal and once it has taken long enough to need one.
pub fn with_progress<T>(label: &'static str, progress: Progress, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (done, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut bar = None;
            while finished.recv_timeout(Duration::from_millis(if bar.is_some() { 100 } else { 300 }))
                == Err(RecvTimeoutError::Timeout)
            {
                let template =
                    if progress.fraction().is_some() { "{msg} {bar:40} {percent} %" } else { "{msg}, {elapsed}" };
                let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
                let bar = bar.get_or_insert_with(|| ProgressBar::new(1_000).with_style(style).with_message(label));
                bar.set_position((progress.fraction().unwrap_or(0.0) * 1e3) as u64);
                bar.tick();
            }
            bar.iter().for_each(ProgressBar::finish_and_clear);
        });
        let _done = done;
        work()
    })
}
