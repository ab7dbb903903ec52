//! From one capture or one program to its marks.

use std::path::Path;

use lcdscope_capture::OpenOptions;
use lcdscope_check::{CheckOptions, TargetSettings, check_with};
use lcdscope_core::{Resolution, Result, Time};
use lcdscope_grade::outputs::Graded;
use lcdscope_grade::{Edges, Observer, Rubric, mark};

use crate::features::sim::Simulation;

const FALSE_RATE: &str = "its edges do not fit the sample rate that the file states, so its times \
                          were taken as exact";

/// The rubric, with the flags laid over it. Nothing in it comes from a submission.
pub struct Terms {
    pub rubric: Rubric,
    pub options: CheckOptions,
    pub target: TargetSettings,
}

pub fn firmware(file: &Path, label: &str, terms: &Terms) -> Result<Graded> {
    let simulation = Simulation::new(file, &terms.target, &terms.options)?;
    let mut capture = simulation.capture();
    capture.name = label.to_owned();
    let mut seen = Observer::new(&terms.rubric, &simulation.options);
    let mut report = check_with(capture, &simulation.options, Some(&mut seen))?;
    simulation.complete(&mut report)?;
    let marks = mark(&terms.rubric, &report, &seen);
    Graded::judged(&terms.rubric, &report, marks)
}

pub fn capture(file: &Path, label: &str, terms: &Terms, input: &OpenOptions) -> Result<Graded> {
    let read = |resolution: Option<Resolution>| -> Result<_> {
        let mut capture = lcdscope_capture::open(file, input)?;
        capture.name = label.to_owned();
        let header = &mut capture.header;
        // A comment in a student's file must not decide when the supply came up.
        header.power_on.take_if(|at| *at != Time::ZERO);
        header.resolution = resolution.unwrap_or(header.resolution);
        let seen = Observer::new(&terms.rubric, &terms.options);
        let mut listeners = (seen, Edges::new(&header.resolution));
        let report = check_with(capture, &terms.options, Some(&mut listeners))?;
        let (seen, edges) = listeners;
        Ok((mark(&terms.rubric, &report, &seen), report, edges))
    };
    let (mut marks, mut report, edges) = read(None)?;
    if edges.belie_rate() {
        (marks, report, _) = read(Some(Resolution::EXACT))?;
        marks.review.push(FALSE_RATE.to_owned());
    }
    Ok(Graded {
        fingerprint: edges.fingerprint(),
        ..Graded::judged(&terms.rubric, &report, marks)?
    })
}
