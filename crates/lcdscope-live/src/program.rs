//! The backend that runs `sigrok-cli`.

use std::io::{self, BufRead, BufReader, Read};
use std::process::{ChildStderr, ChildStdout, Command, Stdio};
use std::sync::{PoisonError, mpsc};
use std::thread;

use lcdscope_capture::{Channel, Error, Rate, Result};

use crate::acquire::{Feed, Request, Stop};
use crate::diagnose::{MOST_LOG_LINES, explain};
use crate::{Device, Rates};

const MOST_OUTPUT: u64 = 1 << 20;

fn spawn(arguments: &[&str], stop: &Stop) -> Result<(ChildStdout, ChildStderr)> {
    let mut command = Command::new("sigrok-cli");
    command.args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // Out of the terminal's reach: Ctrl-C is ours to handle.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command.spawn().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Error::new("the program sigrok-cli is not installed")
            .help("install it (`sudo apt install sigrok-cli`, `brew install sigrok-cli`, or from sigrok.org), or build lcdscope with `--features live`"),
        _ => Error::new(format!("sigrok-cli cannot be started: {error}")),
    })?;
    let pipes = child.stdout.take().zip(child.stderr.take());
    let earlier = stop.child.lock().unwrap_or_else(PoisonError::into_inner).replace(child);
    earlier.map(|mut earlier| earlier.wait());
    pipes.ok_or_else(|| Error::new("sigrok-cli gave no output"))
}

/// What a short command prints, and the last of its log.
fn ask(arguments: &[&str], stop: &Stop) -> Result<(String, Vec<String>)> {
    let (output, log) = spawn(arguments, stop)?;
    let log = thread::Builder::new().spawn(move || read_log(log, |_| ()))?;
    let mut bytes = Vec::new();
    output.take(MOST_OUTPUT).read_to_end(&mut bytes)?;
    Ok((String::from_utf8_lossy(&bytes).into_owned(), log.join().unwrap_or_default()))
}

fn read_log(log: ChildStderr, mut each: impl FnMut(&str)) -> Vec<String> {
    let mut kept = Vec::new();
    for line in BufReader::new(log).split(b'\n').map_while(io::Result::ok) {
        let line = String::from_utf8_lossy(&line).trim().to_owned();
        each(&line);
        if ["fail", "error", "unable", "invalid", "not ", "no dev", "unknown"]
            .iter()
            .any(|word| line.to_lowercase().contains(word))
        {
            kept.push(line);
            kept.drain(..kept.len().saturating_sub(MOST_LOG_LINES));
        }
    }
    kept
}

pub(crate) fn scan(spec: Option<&str>, stop: &Stop) -> Result<Vec<Device>> {
    let driver = spec.map(|spec| format!("--driver={spec}"));
    let (listing, log) = ask(&driver.as_deref().into_iter().chain(["--scan"]).collect::<Vec<_>>(), stop)?;
    let found: Vec<&str> = listing
        .lines()
        .filter(|line| line.contains(" with "))
        .filter_map(|line| Some(line.split_once(" - ")?.0))
        .collect();
    if found.is_empty() && spec.is_some() {
        return Err(explain("no such analyser was found", &log));
    }
    let mut devices = Vec::new();
    for &own_spec in &found {
        let used = spec.filter(|_| found.len() == 1).unwrap_or(own_spec);
        let (shown, log) = ask(&[&format!("--driver={used}"), "--show"], stop)?;
        match parse_shown(used, &shown) {
            Some(device) => devices.push(device),
            None if spec.is_some() || !log.is_empty() => {
                return Err(explain("the analyser cannot be opened", &log).in_file(used));
            }
            None => {}
        }
    }
    Ok(devices)
}

/// Reads the output of `--show`. `None` unless it is an open device with logic channels.
fn parse_shown(spec: &str, shown: &str) -> Option<Device> {
    let mut lines = shown.lines().map(str::trim);
    let (title, names) = lines.find_map(|line| line.split_once(" channels: "))?;
    let description = title.split_once(" - ")?.1.rsplit_once(" with ")?.0.to_owned();
    let is_analogue = |name: &str| name.strip_prefix('A').is_some_and(|number| number.parse::<u8>().is_ok());
    let logic = names.split(' ').zip(0..64).filter(|(name, _)| !is_analogue(name));
    let channels: Vec<Channel> = logic.map(|(name, number)| Channel::new(name, number)).collect();

    let heading = lines.find(|line| line.starts_with("samplerate"))?;
    let range = || {
        let (slowest, rest) = heading.split_once('(')?.1.split_once(" - ")?;
        Some(Rates::Range(slowest.parse().ok()?, rest.split_once(" in ")?.0.parse().ok()?))
    };
    let rates = range().unwrap_or_else(|| {
        Rates::List(lines.map_while(|line| line.trim_end_matches("(current)").parse().ok()).collect())
    });
    (shown.contains("Logic analyzer") && !channels.is_empty()).then(|| Device {
        spec: spec.to_owned(),
        description,
        channels,
        rates,
    })
}

enum Sign {
    Started,
    Unit(usize),
}

pub(crate) fn record(request: &Request, feed: &mut Feed) -> Result<()> {
    let names: Vec<&str> =
        request.channels.iter().map(|&channel| request.device.channels[channel].name.as_str()).collect();
    let (driver, config) =
        (format!("--driver={}", request.device.spec), format!("--config=samplerate={}", request.rate.hz()));
    let (answer, log) = ask(&[&driver, &config, "--get", "samplerate"], &feed.stop)?;
    let refused = |log: &[String]| explain(&format!("the analyser did not start at {}", request.rate), log);
    let reported: Rate = answer
        .trim()
        .parse()
        .ok()
        .filter(|_| !log.iter().any(|line| line.contains("Failed to set")))
        .ok_or_else(|| refused(&log))?;

    // Bare samples do not say how wide they are, nor when the device has started. The debugging log says both.
    let (channels, samples) =
        (format!("--channels={}", names.join(",")), format!("--samples={}", reported.cycles_for(request.duration)));
    let (mut output, log) =
        spawn(&[&driver, &config, &channels, &samples, "--output-format=binary", "--loglevel=4"], &feed.stop)?;
    let (sender, signs) = mpsc::channel();
    let log = thread::Builder::new().spawn(move || {
        let mut has_unit = false;
        read_log(log, |line| {
            let unit =
                line.split_once("unitsize = ").and_then(|(_, rest)| rest.trim_end_matches([')', '.']).parse().ok());
            let unit = unit.filter(|_| !std::mem::replace(&mut has_unit, true)).map(Sign::Unit);
            unit.or(line.starts_with("cli: Received SR_DF_HEADER").then_some(Sign::Started))
                .map(|sign| sender.send(sign));
        })
    })?;
    let Ok(Sign::Started) = signs.recv() else { return Err(refused(&log.join().unwrap_or_default())) };
    feed.armed(reported);
    if let Some(unit) = signs.iter().find_map(|sign| if let Sign::Unit(unit) = sign { Some(unit) } else { None }) {
        let mut piece = vec![0; 256 << 10];
        while let count @ 1.. = output.read(&mut piece)? {
            if !feed.samples(&piece[..count], unit) {
                return Ok(());
            }
        }
    }
    // Opening the device logs failures that do no harm, so these count only if samples turn out to be missing.
    match log.join().unwrap_or_default().last() {
        Some(last) => Err(explain("sigrok-cli ended", std::slice::from_ref(last))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_of_rates_is_read_to_its_end() {
        let shown = "Driver functions:\n    Logic analyzer\nfx2lafw:conn=1.4 - Saleae Logic with 3 channels: D0 D1 A0\n\
            Supported configuration options:\n    samplerate - supported samplerates:\n      20 kHz (current)\n      24 MHz\n    captureratio: 0\n";
        let device = parse_shown("fx2lafw", shown).unwrap();
        assert_eq!((device.description.as_str(), device.channels.len()), ("Saleae Logic", 2));
        assert_eq!(device.rates.to_string(), "20 kHz, 24 MHz");
    }
}
