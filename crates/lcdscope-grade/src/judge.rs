//! Judges one piece of work and marks it. Every front end comes through here, so that a student's
//! preview and the teacher's run cannot differ. It needs no files and no threads.
//!
//! A *pass* is one reading of a capture by the rules. The caller makes it, and so may listen to it
//! too, or add to its report.

use lcdscope_check::{CheckOptions, Report};
use lcdscope_core::{Capture, Resolution, Result, Time};
use lcdscope_hd44780::Listener;

use crate::marks::Marks;
use crate::rubric::Rubric;
use crate::score::edges::Edges;
use crate::score::mark;
use crate::score::observer::Observer;

const FALSE_RATE: &str = "its edges do not fit the sample rate that the file states, so that rate \
                          was not used";

/// What is to be marked.
pub enum Work<'a> {
    /// A file, whose claims about itself are not trusted. The function opens it from its start,
    /// and is called again if such a claim proves false.
    File(&'a mut dyn FnMut() -> Result<Capture>),
    /// A bus that lcdscope itself observes, in its simulator or through an analyser.
    Observed(Box<Capture>),
}

/// What a piece of work came to.
pub struct Marked {
    /// The report that the marks rest on.
    pub report: Report,
    /// What it earned.
    pub marks: Marks,
    /// The same for files that hold one bus. Two programs can make one bus, so firmware has none.
    pub fingerprint: Option<Vec<u8>>,
}

/// `pass` judges a capture by `options`, and lets the listener hear it, as
/// [`check_with`](lcdscope_check::check_with) does. Only its last call counts.
pub fn judge_and_mark(
    rubric: &Rubric,
    options: &CheckOptions,
    work: Work<'_>,
    mut pass: impl FnMut(Capture, &mut dyn Listener) -> Result<Report>,
) -> Result<Marked> {
    let mut judge = |capture: Capture, edges: Option<&mut Edges>| -> Result<Marked> {
        let mut seen = Observer::new(rubric, options);
        let report = pass(capture, &mut (&mut seen, edges))?;
        Ok(Marked {
            marks: mark(rubric, &report, &seen),
            report,
            fingerprint: None,
        })
    };
    let open = match work {
        Work::Observed(capture) => return judge(*capture, None),
        Work::File(open) => open,
    };
    let capture = without_stated_power_on(open()?);
    let mut edges = Edges::new(&capture.header.resolution);
    let mut marked = judge(capture, Some(&mut edges))?;
    if let Some(grid) = edges.truer_grid() {
        let mut capture = without_stated_power_on(open()?);
        let header = &mut capture.header;
        header.resolution = if header.shows_simulator {
            Resolution::EXACT
        } else {
            grid
        };
        marked = judge(capture, None)?;
        marked.marks.review.push(FALSE_RATE.to_owned());
    }
    marked.fingerprint = edges.fingerprint();
    Ok(marked)
}

/// A comment in a student's file must not move the time at which the supply came up.
fn without_stated_power_on(mut capture: Capture) -> Capture {
    capture.header.power_on.take_if(|at| *at != Time::ZERO);
    capture
}
