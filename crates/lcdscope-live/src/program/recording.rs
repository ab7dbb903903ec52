//! Recording through `sigrok-cli`.

use std::io::Read;
use std::process::ChildStderr;
use std::sync::mpsc::{self, Sender};
use std::thread;

use lcdscope_core::text::joined;
use lcdscope_core::{Error, Rate, Result};

use super::flags::{config_flag, driver_flag};
use super::process::{ask, read_log, spawn};
use crate::diagnose::{explain, shows_loss};
use crate::feed::{Feed, Request};
use crate::model::Length;

const PIECE_BYTES: usize = 256 << 10;
/// Most drivers send their header as they start. A DSLogic's and a Hantek's wait until the sampling
/// is over, which is too late to reset the board.
const SIGNS_OF_A_START: [&str; 3] = [
    "cli: Received SR_DF_HEADER",
    "dreamsourcelab-dslogic: Getting trigger",
    "hantek-4032l: Starting acquisition",
];

/// Bare samples do not say how wide they are, nor when the device has started. The debugging log
/// says both.
enum Sign {
    Started,
    SampleBytes(usize),
    /// The line that shows lost samples.
    Lost(String),
}

/// Returns the log's complaints.
fn watch_log(log: ChildStderr, signs: &Sender<Sign>) -> Vec<String> {
    let mut has_told_width = false;
    let mut loss = None;
    let complaints = read_log(log, |line| {
        if shows_loss(line) {
            loss.get_or_insert_with(|| line.to_owned());
        } else if SIGNS_OF_A_START.iter().any(|sign| line.contains(sign)) {
            signs.send(Sign::Started).ok();
        } else if !has_told_width && let Some(bytes) = sample_bytes(line) {
            has_told_width = true;
            signs.send(Sign::SampleBytes(bytes)).ok();
        }
    });
    if let Some(line) = loss {
        signs.send(Sign::Lost(line)).ok();
    }
    complaints
}

fn sample_bytes(line: &str) -> Option<usize> {
    let (_, rest) = line.split_once("unitsize = ")?;
    rest.trim_end_matches([')', '.']).parse().ok()
}

pub(crate) fn record(request: &Request, feed: &mut Feed) -> Result<()> {
    let refused = |log: &[String]| {
        explain(
            &format!("the analyser did not start at {}", request.rate),
            log,
        )
    };
    let length = Length::of(&request.device);
    if length == Length::Fixed {
        let error = Error::unsupported("sigrok-cli has no way to start this analyser");
        return Err(error.help("build lcdscope with `--features live`"));
    }
    let driver = driver_flag(&request.device.spec);
    let config = config_flag(&request.device.spec, Some(request.rate));
    let answer = ask(&[&driver, &config, "--get", "samplerate"], &feed.stop)?;
    let was_set = !answer.log.iter().any(|line| line.contains("Failed to set"));
    let reported = match answer.output.trim().parse::<Rate>() {
        Ok(rate) if was_set => rate,
        _ => return Err(refused(&answer.log)),
    };

    let names = joined(request.channels().map(|channel| &channel.name), ",");
    let channels = format!("--channels={names}");
    let count = reported.cycles_for(request.duration);
    feed.enough = (length == Length::Endless).then_some(count);
    let samples = match feed.enough {
        Some(_) => "--continuous".to_owned(),
        None => format!("--samples={count}"),
    };
    let arguments = [
        &driver,
        &config,
        &channels,
        &samples,
        "--output-format=binary",
        "--loglevel=4",
    ];
    let mut pipes = spawn(&arguments, &feed.stop)?;
    let (sender, signs) = mpsc::channel();
    let complaints = thread::Builder::new().spawn(move || watch_log(pipes.log, &sender))?;
    let Ok(Sign::Started) = signs.recv() else {
        return Err(refused(&complaints.join().unwrap_or_default()));
    };
    feed.armed(reported);

    let mut first = signs.iter().find(|sign| !matches!(sign, Sign::Started));
    if let Some(Sign::SampleBytes(unit)) = first {
        first = None;
        let mut piece = vec![0; PIECE_BYTES];
        while let count @ 1.. = pipes.output.read(&mut piece)? {
            if !feed.samples(&piece[..count], unit) {
                feed.stop.request();
                break;
            }
        }
    }
    let mut complaints = complaints.join().unwrap_or_default();
    if let Some(Sign::Lost(line)) = first.or(signs.try_iter().last()) {
        feed.lost(line);
    }
    // Opening the device logs failures that do no harm, so these count only if samples turn out to
    // be missing.
    match complaints.pop() {
        Some(last) => Err(explain("sigrok-cli ended", &[last])),
        None => Ok(()),
    }
}
