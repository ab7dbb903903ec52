//! A device's options, as `sigrok-cli` takes them.

use lcdscope_core::Rate;
use lcdscope_core::text::joined;

use crate::spec::{Spec, spelt};

pub(super) fn driver_flag(spec: &str) -> String {
    let spec = Spec(spec);
    let options = spec.scan_options().into_iter().map(spelt);
    let parts = std::iter::once(spec.driver().to_owned()).chain(options);
    format!("--driver={}", joined(parts, ":"))
}

/// A bare key is given its value, since sigrok-cli would take a first one for a channel group.
pub(super) fn config_flag(spec: &str, rate: Option<Rate>) -> String {
    let valued =
        |(key, value): (&str, &str)| spelt((key, if value.is_empty() { "on" } else { value }));
    let settings = Spec(spec).settings().into_iter().map(valued);
    let rate = rate.map(|rate| format!("samplerate={}", rate.hz()));
    format!("--config={}", joined(settings.chain(rate), ":"))
}
