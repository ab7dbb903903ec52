//! What an analyser offers, and finding one.

use std::fmt;
use std::sync::{Arc, mpsc};
use std::thread;

use lcdscope_capture::{Channel, Error, Rate, Result, Span};

use crate::acquire::Stop;
use crate::backend;

/// A device may need its firmware loaded, and then to come back on the bus.
pub(crate) const OPENING_TIME: Span = Span::from_ms(4_000);

#[derive(Debug, Clone)]
pub struct Device {
    /// What `--device` takes for it.
    pub spec: String,
    pub description: String,
    /// The logic channels.
    pub channels: Vec<Channel>,
    pub rates: Rates,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Rates {
    /// In rising order.
    List(Vec<Rate>),
    Range(Rate, Rate),
}

impl Rates {
    pub fn offers(&self, rate: Rate) -> bool {
        match self {
            // A device that lists none is asked, and its answer believed.
            Self::List(rates) => rates.is_empty() || rates.contains(&rate),
            Self::Range(slowest, fastest) => (*slowest..=*fastest).contains(&rate),
        }
    }
}

impl fmt::Display for Rates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::List(rates) if rates.is_empty() => f.write_str("no list of rates"),
            Self::List(rates) => f.write_str(&rates.iter().map(Rate::to_string).collect::<Vec<_>>().join(", ")),
            Self::Range(slowest, fastest) => write!(f, "{slowest} to {fastest}"),
        }
    }
}

impl Device {
    pub(crate) fn driver(&self) -> &str {
        driver_of(&self.spec)
    }

    /// The rates worth trying with `channels` enabled, fastest first.
    pub fn fastest_rates(&self, channels: &[usize]) -> Vec<Rate> {
        // An FX2 streams 24 MB/s at most, whatever its driver lists, and a ninth channel takes a second byte.
        let is_wide = channels.iter().any(|&channel| self.channels[channel].number >= 8);
        let ceiling = (self.driver() == "fx2lafw").then(|| Rate::from_khz(if is_wide { 12_000 } else { 24_000 }));
        let offered = match &self.rates {
            Rates::List(rates) => rates.iter().rev().copied().collect(),
            Rates::Range(_, fastest) => [1, 2, 4, 10]
                .iter()
                .filter_map(|divisor| Rate::try_from(fastest.hz() / divisor).ok())
                .collect::<Vec<_>>(),
        };
        offered.into_iter().filter(|&rate| ceiling.is_none_or(|ceiling| rate <= ceiling)).collect()
    }
}

pub(crate) fn driver_of(spec: &str) -> &str {
    spec.split(':').next().unwrap_or(spec)
}

/// The analysers that `spec` names, or all that can be found.
pub fn scan(spec: Option<&str>, watchdog: Span) -> Result<Vec<Device>> {
    let (sender, answer) = mpsc::channel();
    let (owned, stop) = (spec.map(str::to_owned), Arc::new(Stop::default()));
    let shared = stop.clone();
    thread::Builder::new().spawn(move || sender.send(backend::scan(owned.as_deref(), &shared)).ok())?;
    let patience = watchdog + if spec.is_some() { OPENING_TIME } else { OPENING_TIME.times(8.0) };
    let outcome = answer
        .recv_timeout(patience.to_duration())
        .unwrap_or_else(|_| Err(crate::diagnose::silent("while being opened", patience)));
    stop.request();
    outcome.map_err(|error| spec.map_or(error.clone(), |spec| error.in_file(spec)))
}

/// The one analyser that `spec` names.
pub fn find(spec: &str, watchdog: Span) -> Result<Device> {
    let mut devices = scan(Some(spec), watchdog)?;
    if devices.len() > 1 {
        let specs: Vec<&str> = devices.iter().map(|device| device.spec.as_str()).collect();
        return Err(Error::new(format!("{} analysers match", devices.len()))
            .in_file(spec)
            .help(format!("choose one of {}", specs.join(", "))));
    }
    let device =
        devices.pop().ok_or_else(|| crate::diagnose::explain("no such analyser was found", &[]).in_file(spec))?;
    Ok(Device { spec: spec.to_owned(), ..device })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ninth_channel_halves_the_rate_of_an_fx2() {
        let device = Device {
            spec: "fx2lafw:conn=1.4".to_owned(),
            description: String::new(),
            channels: (0..16).map(|number| Channel::new(format!("D{number}"), number)).collect(),
            rates: Rates::List([8_000, 12_000, 24_000, 48_000].map(Rate::from_khz).to_vec()),
        };
        assert_eq!(device.fastest_rates(&[0, 7])[0].to_string(), "24 MHz");
        assert_eq!(device.fastest_rates(&[0, 8])[0].to_string(), "12 MHz");
    }
}
