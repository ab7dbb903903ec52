//! Finding analysers, under a watchdog.

use std::sync::{Arc, mpsc};
use std::thread;

use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result, Span};

use crate::device::{Device, OPENING_TIME};
use crate::spec::Spec;
use crate::stop::Stop;
use crate::{backend, diagnose};

/// With no driver named, every one of them looks in turn.
const FULL_SCAN_TIME: Span = Span::from_ms(32_000);

/// The analysers that `spec` names, or all that can be found.
pub fn scan(spec: Option<&str>, watchdog: Span) -> Result<Vec<Device>> {
    if let Some(spec) = spec {
        Spec(spec).rate().map_err(|error| error.in_file(spec))?;
    }
    let stop = Arc::new(Stop::default());
    let (sender, answer) = mpsc::channel();
    thread::Builder::new().spawn({
        let spec = spec.map(str::to_owned);
        let stop = stop.clone();
        move || sender.send(backend::scan(spec.as_deref(), &stop)).ok()
    })?;
    let patience = watchdog
        + if spec.is_some() {
            OPENING_TIME
        } else {
            FULL_SCAN_TIME
        };
    let answer = answer.recv_timeout(patience.to_duration());
    stop.request();
    let outcome = answer.unwrap_or_else(|_| Err(diagnose::silent("while being opened", patience)));
    match spec {
        Some(spec) => outcome.map_err(|error| error.in_file(spec)),
        None => outcome,
    }
}

/// The one analyser that `spec` names.
pub fn find(spec: &str, watchdog: Span) -> Result<Device> {
    let devices = scan(Some(spec), watchdog)?;
    let error = match &devices[..] {
        [device] => {
            return Ok(Device {
                spec: spec.to_owned(),
                ..device.clone()
            });
        }
        [] => diagnose::explain("no such analyser was found", &[]),
        several => {
            let specs = joined(several.iter().map(|device| &device.spec), ", ");
            let error = Error::ambiguous(format!("{} analysers match", several.len()));
            error.help(format!("choose one of {specs}"))
        }
    };
    Err(error.in_file(spec))
}
