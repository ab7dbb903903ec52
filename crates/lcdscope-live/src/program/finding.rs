//! Asking `sigrok-cli` what is attached.

use std::thread;
use std::time::{Duration, Instant};

use lcdscope_core::Result;
use lcdscope_core::text::joined;

use super::flags::{config_flag, driver_flag};
use super::process::{Answer, ask};
use crate::device::Device;
use crate::diagnose::{bad_option, explain};
use crate::shown;
use crate::spec::{Spec, spelt};
use crate::stop::Stop;

/// A scan loads a cold FX2's firmware, and it then leaves the bus for up to this long.
const TIME_AWAY: Duration = Duration::from_secs(3);
const RETRY_DELAY: Duration = Duration::from_millis(100);

fn require_settings_taken(spec: &str, stop: &Stop) -> Result<()> {
    let settings = Spec(spec).settings();
    if settings.is_empty() {
        return Ok(());
    }
    let arguments = [
        &driver_flag(spec),
        &config_flag(spec, None),
        "--get",
        "samplerate",
    ];
    let answer = ask(&arguments, stop)?;
    match answer.output.trim().parse::<u64>() {
        Ok(_) => Ok(()),
        Err(_) => Err(bad_option(
            &joined(settings.into_iter().map(spelt), ":"),
            &answer.log,
        )),
    }
}

/// Of a device that a scan has just found.
fn show(spec: &str, stop: &Stop) -> Result<Answer> {
    let started = Instant::now();
    loop {
        let answer = ask(&[&driver_flag(spec), "--show"], stop)?;
        let is_away = answer
            .log
            .iter()
            .any(|line| line.contains("No devices found"));
        if !is_away || started.elapsed() > TIME_AWAY || stop.is_requested() {
            return Ok(answer);
        }
        thread::sleep(RETRY_DELAY);
    }
}

pub(crate) fn scan(spec: Option<&str>, stop: &Stop) -> Result<Vec<Device>> {
    let listing = match spec {
        Some(spec) => ask(&[&driver_flag(spec), "--scan"], stop)?,
        None => ask(&["--scan"], stop)?,
    };
    let found = shown::specs(&listing.output);
    if found.is_empty() && spec.is_some() {
        return Err(explain("no such analyser was found", &listing.log));
    }
    let mut devices = Vec::new();
    for &own_spec in &found {
        // The user's spelling may hold options that the listing leaves out.
        let used = &match spec {
            Some(spec) if found.len() == 1 => spec.to_owned(),
            _ => Spec(spec.unwrap_or_default()).settings_on(own_spec),
        };
        let answer = show(used, stop)?;
        match shown::device(used, &answer.output) {
            Some(device) => {
                require_settings_taken(used, stop)?;
                devices.push(device);
            }
            None if spec.is_some() || !answer.log.is_empty() => {
                return Err(explain("the analyser cannot be opened", &answer.log).in_file(used));
            }
            None => {}
        }
    }
    Ok(devices)
}
