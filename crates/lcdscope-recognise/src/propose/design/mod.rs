//! Chooses the module's pins among the signals of a design.
//!
//! A survey of the whole dump tells which [`signals`] move, and which never differ. The [`search`]
//! tries them in sets, a scope at a time. Where several sets read as a bus, their [`rivalry`] is
//! settled by structure. No limit is known here, so no set can be chosen because it passes.

mod given;
mod names;
mod reading;
mod rivalry;
mod search;
mod signals;
mod trace;
mod words;

use std::collections::HashMap;
use std::ptr;

use lcdscope_core::{Capture, Channel, Error, ResolutionSource, Result, Survey};
use lcdscope_hd44780::{DecodeOptions, MapKey, Pin, Pins, SerialLine};

use self::given::Given;
use self::names::Role;
use self::reading::Reading;
use self::search::Candidates;
use self::signals::Signals;
pub(crate) use self::words::{no_bus, no_strobe};
use crate::hypothesis::{Hypothesis, Route, Support};
use crate::model::Known;
use crate::rank::{Choice, Ranking, Scored};
use crate::weights::Bits;
use crate::wiring::assign::{self, Assignment};
use crate::wiring::names::recognise;
use crate::wiring::pins::Wiring;
use crate::wiring::plan::Plan;
use crate::wiring::vectors;

/// What to read of any capture. One that is no dump goes by its names alone.
pub(crate) fn plan(capture: &mut Capture, options: &DecodeOptions) -> Result<Plan> {
    let period = capture.header.resolution.period;
    let by_names = Plan::new(&capture.header.channels, options, period);
    if !capture.header.traces.is_empty() {
        let has_traces = true;
        return by_names.map(|plan| Plan { has_traces, ..plan });
    }
    if !needs_survey(capture, options, by_names.is_ok()) {
        return by_names;
    }
    let Some(survey) = capture.survey()? else {
        return by_names;
    };
    let is_design = capture.header.is_design;
    let channels = &mut capture.header.channels;
    merge_namesakes(channels, &survey);
    let by_names = || Plan::new(channels, options, period);
    if Plan::has_bridge(channels, options) {
        return by_names();
    }

    let mapped = assign::by_map(channels, &options.map, |_| true)?;
    let mut signals = Signals::new(channels, &survey);
    let Some(given) = Given::new(&mut signals, &mapped, &options.map) else {
        return by_names();
    };
    let Candidates {
        readings,
        is_partial,
    } = search::readings(&signals, &given)?;
    if readings.is_empty() {
        if !is_design || has_i2c(channels, &survey) {
            return by_names();
        }
        return match idle_enable(&signals, &given) {
            Some(error) => Err(error),
            None => by_names().map_err(|_| no_bus(survey.end)),
        };
    }
    let unbeaten = rivalry::unbeaten(&signals, &readings);
    let mut ranking = Ranking::default();
    for reading in &readings {
        let is_unbeaten = unbeaten.iter().any(|other| ptr::eq(*other, reading));
        let support = match is_unbeaten {
            true => Support::stated("the design's names and structure"),
            false => Support::new("its place in the design", 0.0).needing(Bits::INFINITY),
        };
        let assigned = assignments(&signals, reading, &mapped, options);
        let pulses = Vec::from_iter(signals.trace(reading.enable).pulses());
        let values = |id| signals.trace(id).before_each(pulses.iter().map(|it| it.to));
        ranking.add(Scored::new(Hypothesis {
            wiring: Plan::settled(channels, assigned.clone(), options, period).direct,
            route: Route::Design(assigned),
            latches: reading.latches(&signals, &pulses, values),
            known: Known::default(),
            support,
        }));
    }
    let assigned = |scored: Scored| match scored.hypothesis.route {
        Route::Design(assigned) => assigned,
        Route::Direct | Route::Bridge(_) => Vec::new(),
    };
    let best = match ranking.choose() {
        Choice::Clear(best) => *best,
        // They differ only in their start, which is settled as the dump is read.
        Choice::Open(mut starts) => starts.swap_remove(0),
        Choice::Several(sets) => {
            return Err(words::ambiguous(channels, sets.into_iter().map(assigned)));
        }
        Choice::Nothing => return Err(no_bus(survey.end)),
    };
    let chosen = unbeaten[0];
    let mut plan = Plan::settled(channels, assigned(best), options, period);
    plan.ranking = ranking.explain();
    plan.direct.is_inferred = chosen.has_unnamed(&signals);
    plan.notes
        .extend(words::rivals(&signals, chosen, &readings, &given));
    plan.notes.extend(is_partial.then(words::partial_search));
    Ok(plan)
}

fn needs_survey(capture: &Capture, options: &DecodeOptions, names_suffice: bool) -> bool {
    let header = &capture.header;
    let mut pins = (Wiring::REQUIRED | Pin::Rw.mask()).pins();
    let is_mapped = pins.all(|pin| options.map.mentions(MapKey::Pin(pin)));
    let has_rivals = |role: Role| {
        let naming = |channel: &Channel| names::naming(&channel.name, role);
        let namings = header.channels.iter().map(naming);
        namings.filter(|naming| naming.is_pins_own()).count() > 1
    };
    // An analyser's own export may come live through a pipe.
    if header.resolution.source == ResolutionSource::File || (names_suffice && is_mapped) {
        return false;
    }
    !names_suffice || header.is_design || has_rivals(Role::Enable) || has_rivals(Role::Select)
}

/// Makes one wire of channels that have one name and never differ, so that the name selects it.
fn merge_namesakes(channels: &mut [Channel], survey: &Survey) {
    let mut wires = HashMap::new();
    let mut replacements = HashMap::new();
    for (channel, line) in channels.iter_mut().zip(&survey.lines) {
        let known = replacements.get(&channel.wire).copied();
        let key = (channel.name.to_lowercase(), line.fingerprint);
        let wire = *wires.entry(key).or_insert(known.unwrap_or(channel.wire));
        replacements.entry(channel.wire).or_insert(wire);
        channel.wire = wire;
    }
}

fn has_i2c(channels: &[Channel], survey: &Survey) -> bool {
    let moving = channels.iter().zip(&survey.lines);
    let moving = moving.filter(|(_, line)| line.edges > 0);
    let mut claims = moving.filter_map(|(channel, _)| recognise(channel));
    claims.any(|claim| claim.key == MapKey::Serial(SerialLine::Scl))
}

/// Why there is nothing to judge, if E is named and never pulses.
fn idle_enable(signals: &Signals<'_>, given: &Given) -> Option<Error> {
    let naming = |&id: &usize| signals[id].naming(Role::Enable);
    let named = signals.ids().filter(|id| naming(id).is_pins_own());
    let enable = given
        .of(Role::Enable)
        .or_else(|| named.max_by_key(naming))?;
    let trace = signals.trace(enable);
    let is_idle = trace.pulses().next().is_none();
    is_idle.then(|| no_strobe(signals.survey.end, trace.is_ever_known()))
}

/// The user's own, and the reading's for the rest.
fn assignments(
    signals: &Signals<'_>,
    reading: &Reading,
    mapped: &[Assignment],
    options: &DecodeOptions,
) -> Vec<Assignment> {
    let mut assigned = mapped.to_vec();
    let mut assign = |pin: Pin, channel: usize| {
        let key = MapKey::Pin(pin);
        let is_taken = Pins::DATA.has(pin) && options.map.mentions(MapKey::Pin(Pin::Db7));
        if !options.map.mentions(key) && !is_taken {
            assigned.push(Assignment::plain(key, channel));
        }
    };
    for (role, id) in reading.roles() {
        let channels = &signals[id].alias_for(role).channels;
        let pins = match role {
            Role::Enable => &[Pin::E][..],
            Role::Select => &[Pin::Rs],
            Role::Direction => &[Pin::Rw],
            Role::Data => vectors::data_pins(channels.len()).unwrap_or_default(),
        };
        for (&pin, &channel) in pins.iter().zip(channels) {
            assign(pin, channel);
        }
    }
    for pin in [Pin::E2, Pin::Vdd] {
        if let Some(channel) = signals.moving_beside(reading.enable, pin) {
            assign(pin, channel);
        }
    }
    assigned
}
