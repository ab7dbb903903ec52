//! The backend that runs `sigrok-cli`.

mod process;
mod shown;

use std::io::Read;
use std::process::ChildStderr;
use std::sync::mpsc::{self, Sender};
use std::thread;

use lcdscope_core::text::joined;
use lcdscope_core::{Rate, Result};

use self::process::{ask, read_log, spawn};
use crate::device::Device;
use crate::diagnose::explain;
use crate::feed::{Feed, Request};
use crate::stop::Stop;

const PIECE_BYTES: usize = 256 << 10;

pub(crate) fn scan(spec: Option<&str>, stop: &Stop) -> Result<Vec<Device>> {
    let listing = match spec {
        Some(spec) => ask(&[&format!("--driver={spec}"), "--scan"], stop)?,
        None => ask(&["--scan"], stop)?,
    };
    let found = shown::specs(&listing.output);
    if found.is_empty() && spec.is_some() {
        return Err(explain("no such analyser was found", &listing.log));
    }
    let mut devices = Vec::new();
    for &own_spec in &found {
        // The user's spelling may hold options that the listing leaves out.
        let used = spec.filter(|_| found.len() == 1).unwrap_or(own_spec);
        let answer = ask(&[&format!("--driver={used}"), "--show"], stop)?;
        match shown::device(used, &answer.output) {
            Some(device) => devices.push(device),
            None if spec.is_some() || !answer.log.is_empty() => {
                return Err(explain("the analyser cannot be opened", &answer.log).in_file(used));
            }
            None => {}
        }
    }
    Ok(devices)
}

/// Bare samples do not say how wide they are, nor when the device has started. The debugging log
/// says both.
enum Sign {
    Started,
    SampleBytes(usize),
}

/// Returns the log's complaints.
fn watch_log(log: ChildStderr, signs: &Sender<Sign>) -> Vec<String> {
    let mut has_told_width = false;
    read_log(log, |line| {
        if line.starts_with("cli: Received SR_DF_HEADER") {
            signs.send(Sign::Started).ok();
        } else if !has_told_width && let Some(bytes) = sample_bytes(line) {
            has_told_width = true;
            signs.send(Sign::SampleBytes(bytes)).ok();
        }
    })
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
    let driver = format!("--driver={}", request.device.spec);
    let config = format!("--config=samplerate={}", request.rate.hz());
    let answer = ask(&[&driver, &config, "--get", "samplerate"], &feed.stop)?;
    let was_set = !answer.log.iter().any(|line| line.contains("Failed to set"));
    let reported = match answer.output.trim().parse::<Rate>() {
        Ok(rate) if was_set => rate,
        _ => return Err(refused(&answer.log)),
    };

    let names = joined(request.channels().map(|channel| &channel.name), ",");
    let channels = format!("--channels={names}");
    let samples = format!("--samples={}", reported.cycles_for(request.duration));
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

    if let Some(Sign::SampleBytes(unit)) = signs.iter().find(|sign| !matches!(sign, Sign::Started))
    {
        let mut piece = vec![0; PIECE_BYTES];
        while let count @ 1.. = pipes.output.read(&mut piece)? {
            if !feed.samples(&piece[..count], unit) {
                return Ok(());
            }
        }
    }
    // Opening the device logs failures that do no harm, so these count only if samples turn out to
    // be missing.
    match complaints.join().unwrap_or_default().pop() {
        Some(last) => Err(explain("sigrok-cli ended", &[last])),
        None => Ok(()),
    }
}
