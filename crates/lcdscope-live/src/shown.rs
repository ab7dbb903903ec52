//! Reads what `sigrok-cli` prints about devices.

use lcdscope_core::{Channel, limits};

use crate::device::{Device, Rates};

/// From the output of `--scan`.
pub fn specs(listing: &str) -> Vec<&str> {
    let devices = listing.lines().filter(|line| line.contains(" with "));
    devices
        .filter_map(|line| line.split_once(" - "))
        .map(|(spec, _)| spec)
        .collect()
}

/// From the output of `--show`. `None` unless it is an open device with logic channels.
pub fn device(spec: &str, shown: &str) -> Option<Device> {
    // "fx2lafw:conn=1.4 - Saleae Logic with 3 channels: D0 D1 A0"
    let mut lines = shown.lines().map(str::trim);
    let (title, names) = lines.find_map(|line| line.split_once(" channels: "))?;
    let (_, title) = title.split_once(" - ")?;
    let (description, _) = title.rsplit_once(" with ")?;
    let channels = logic_channels(names);
    if channels.is_empty() || !shown.contains("Logic analyzer") {
        return None;
    }
    let memory = (shown.lines())
        .find_map(|line| line.trim().strip_prefix("Maximum number of samples: "))
        .and_then(|count| count.parse().ok());
    let heading = lines.find(|line| line.starts_with("samplerate"))?;
    let rates = rate_range(heading).unwrap_or_else(|| {
        let listed = lines.map_while(|line| line.trim_end_matches("(current)").parse().ok());
        Rates::List(listed.collect())
    });
    Some(Device {
        spec: spec.to_owned(),
        description: description.to_owned(),
        channels,
        rates,
        memory,
    })
}

fn logic_channels(names: &str) -> Vec<Channel> {
    // The listing does not give a channel's kind. A Zeroplus or a Hantek has pods A and B.
    let has_pods = names.split(' ').any(|name| name == "B0");
    let is_analogue = |name: &str| {
        let number = name.strip_prefix('A');
        !has_pods && number.is_some_and(|number| number.parse::<u8>().is_ok())
    };
    let numbered = names.split(' ').take(limits::CHANNELS).zip(0..);
    numbered
        .filter(|(name, _)| !is_analogue(name))
        .map(|(name, number)| Channel::new(name, number))
        .collect()
}

/// "samplerate (1 Hz - 1 GHz in steps of 1 Hz)"
fn rate_range(heading: &str) -> Option<Rates> {
    let (_, range) = heading.split_once('(')?;
    let (slowest, rest) = range.split_once(" - ")?;
    let (fastest, _) = rest.split_once(" in ")?;
    Some(Rates::Range(slowest.parse().ok()?, fastest.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_of_rates_is_read_to_its_end() {
        let shown = "\
Driver functions:
    Logic analyzer
fx2lafw:conn=1.4 - Saleae Logic with 3 channels: D0 D1 A0
Supported configuration options:
    samplerate - supported samplerates:
      20 kHz (current)
      24 MHz
    captureratio: 0
";
        let device = device("fx2lafw", shown).unwrap();
        assert_eq!(device.description, "Saleae Logic");
        assert_eq!(device.channels.len(), 2);
        assert_eq!(device.rates.to_string(), "20 kHz, 24 MHz");
    }

    #[test]
    fn a_pod_called_a_is_not_analogue() {
        assert_eq!(logic_channels("A0 B0 A1 B1").len(), 4);
    }
}
