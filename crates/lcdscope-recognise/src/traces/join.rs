//! Which traces take part.

use lcdscope_analogue::{Input, Thresholds};
use lcdscope_core::text::joined;
use lcdscope_core::{Capture, Channel, Setting, Volts, prose};
use lcdscope_hd44780::{DecodeOptions, Pin, TypicalTimings};

use crate::wiring::lookup::find;
use crate::wiring::names::recognise;
use crate::wiring::plan::Plan;

/// Beside digital channels, this tells a trace from the channel of the same name.
const SCOPE: &str = "volts";
/// The supply is up once it is between these shares of its voltage. The datasheets count from 90 %.
const SUPPLY_UP: [f32; 2] = [0.86, 0.9];
const MOST_NAMED: usize = 4;

/// Adds to the header's channels the traces that are to be decoded, and gives it their resolution.
/// Calling it again does nothing.
///
/// Beside digital channels, those are the ones that the map names, or that have the name of a pin
/// that no digital channel has.
pub fn join_traces(capture: &mut Capture, options: &DecodeOptions) {
    let header = &mut capture.header;
    let Some(traces) = capture.traces.as_mut().filter(|_| header.traces.is_empty()) else {
        return;
    };
    let digital = &header.channels;
    if !digital.is_empty() {
        for trace in &mut traces.channels {
            trace.scope = SCOPE.into();
        }
    }
    let typed = options
        .map
        .entries()
        .filter_map(|(_, connection)| connection);
    let is_trace = |name: &str| {
        name.to_lowercase().starts_with(&format!("{SCOPE}.")) || find(digital, name).is_err()
    };
    let typed = typed.filter(|connection| is_trace(&connection.channel));
    let mapped: Vec<usize> = typed
        .filter_map(|it| find(&traces.channels, &it.channel).ok())
        .collect();
    let key_of = |channel: &Channel| recognise(channel).map(|claim| claim.key);
    let has_own_job = |trace: &Channel| {
        key_of(trace).is_some_and(|key| {
            !options.map.mentions(key) && digital.iter().all(|it| key_of(it) != Some(key))
        })
    };
    let is_meant = |index: &usize| {
        digital.is_empty() || mapped.contains(index) || has_own_job(&traces.channels[*index])
    };
    let (meant, others): (Vec<usize>, Vec<usize>) = (0..traces.channels.len()).partition(is_meant);
    if let Some(&first) = others.first() {
        let names = others
            .iter()
            .take(MOST_NAMED)
            .map(|&it| traces.channels[it].full_name());
        header.notes.push(prose![
            format!(
                "Recorded in volts, and not used: {}. To judge a pin by its trace, give ",
                joined(names, ", ")
            ),
            Setting::Map.value(format!("e={}", traces.channels[first].full_name())),
            " or the like.",
        ]);
    }
    if meant.is_empty() {
        capture.traces = None;
        return;
    }
    if traces.resolution.period > header.resolution.period {
        header.resolution = traces.resolution;
    }
    header
        .channels
        .extend(meant.iter().map(|&it| traces.channels[it].clone()));
    header.traces = meant;
}

/// The traces among the lines that are read.
pub(crate) struct Joined {
    pub inputs: Vec<Input>,
    /// Each one's line, and its name.
    pub names: Vec<(usize, String)>,
}

/// `None` if no line that `plan` reads is a trace.
pub(crate) fn inputs(capture: &Capture, plan: &Plan, typical: &TypicalTimings) -> Option<Joined> {
    let header = &capture.header;
    let digital = header.channels.len() - header.traces.len();
    let supply = plan.direct.wire(Pin::Vdd).map(|wire| wire.line);
    let [low, high] = SUPPLY_UP.map(|share| Volts(typical.supply.0 * share));
    let mut names = Vec::new();
    let mut inputs = Vec::new();
    for (line, &channel) in plan.wanted.iter().enumerate() {
        let Some(place) = channel.checked_sub(digital) else {
            inputs.push(Input::Digital(channel));
            continue;
        };
        let thresholds = if supply == Some(line) {
            Thresholds { low, high }
        } else {
            typical.thresholds
        };
        inputs.push(Input::Trace(header.traces[place], thresholds));
        names.push((line, header.channels[channel].name.clone()));
    }
    (!names.is_empty()).then_some(Joined { inputs, names })
}
