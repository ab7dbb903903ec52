//! A device as sigrok spells it: `DRIVER:key=value:key=value`.

use lcdscope_core::text::joined;
use lcdscope_core::{Error, Rate, Result, Setting, prose};

/// The keys that sigrok takes while it looks for a device. Any other is set once it is open.
const SCAN_KEYS: [&str; 7] = [
    "conn",
    "serialcomm",
    "modbusaddr",
    "force_detect",
    "probe_names",
    "logic_channels",
    "analog_channels",
];
const RATE_KEY: &str = "samplerate";
const LENGTH_KEYS: [&str; 3] = ["limit_samples", "limit_time", "limit_frames"];

/// A key and its value, which is empty for a bare key.
pub(crate) type Pair<'a> = (&'a str, &'a str);

#[derive(Clone, Copy)]
pub(crate) struct Spec<'a>(pub &'a str);

impl<'a> Spec<'a> {
    pub fn driver(self) -> &'a str {
        self.0.split(':').next().unwrap_or_default()
    }

    fn pairs(self) -> impl Iterator<Item = Pair<'a>> {
        let options = self.0.split(':').skip(1).filter(|it| !it.is_empty());
        options.map(|option| option.split_once('=').unwrap_or((option, "")))
    }

    pub fn scan_options(self) -> Vec<Pair<'a>> {
        self.pairs()
            .filter(|it| SCAN_KEYS.contains(&it.0))
            .collect()
    }

    /// Those for the open device, but for its rate.
    pub fn settings(self) -> Vec<Pair<'a>> {
        let is_setting = |(key, _): &Pair<'_>| !SCAN_KEYS.contains(key) && *key != RATE_KEY;
        self.pairs().filter(is_setting).collect()
    }

    /// `found`, which names one device, with these settings.
    pub fn settings_on(self, found: &str) -> String {
        let own = self.pairs().filter(|it| !SCAN_KEYS.contains(&it.0));
        joined(std::iter::once(found.to_owned()).chain(own.map(spelt)), ":")
    }

    /// As sigrok reads a switch: a bare key is on.
    pub fn is_on(self, wanted: &str) -> bool {
        self.pairs()
            .any(|(key, value)| key == wanted && is_true(value))
    }

    /// Refuses what would overrule lcdscope's own settings, and returns any rate.
    pub fn rate(self) -> Result<Option<Rate>> {
        if let Some((key, _)) = self.pairs().find(|it| LENGTH_KEYS.contains(&it.0)) {
            let error = Error::invalid(format!("`{key}` cannot be set"));
            return Err(error.help(prose!["say how long to record with ", Setting::Duration]));
        }
        let Some((_, text)) = self.pairs().find(|it| it.0 == RATE_KEY) else {
            return Ok(None);
        };
        // sigrok writes 24 MHz as `24m`.
        let upper_case = text.to_uppercase().replace('K', "k");
        let number = upper_case.trim_end_matches("HZ");
        format!("{number}Hz").parse().map(Some)
    }
}

pub(crate) fn is_true(value: &str) -> bool {
    ["", "1", "on", "yes", "true"].contains(&value.to_lowercase().as_str())
}

pub(crate) fn spelt((key, value): Pair<'_>) -> String {
    match value {
        "" => key.to_owned(),
        _ => format!("{key}={value}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_sorted_by_when_sigrok_takes_them() {
        let spec = Spec("ols:rle:conn=/dev/ttyACM0:samplerate=24m:swap=off");
        assert_eq!(spec.scan_options(), [("conn", "/dev/ttyACM0")]);
        assert_eq!(spec.settings(), [("rle", ""), ("swap", "off")]);
        assert!(spec.is_on("rle") && !spec.is_on("swap"));
        assert_eq!(spec.rate().unwrap(), Some(Rate::from_khz(24_000)));
        assert!(Spec("ols:limit_samples=9").rate().is_err());
    }
}
