//! What the user is told of the choice, or of why there is none.

use lcdscope_core::text::joined;
use lcdscope_core::{Action, Channel, Error, Prose, Setting, Time, prose};
use lcdscope_hd44780::{MapKey, Pin, Pins};

use super::given::Given;
use super::names::Role;
use super::reading::Reading;
use super::rivalry::follows;
use super::signals::Signals;
use crate::refusal::choice_of;
use crate::wiring::assign::Assignment;
use crate::wiring::{lookup, vectors};

const MOST_MAPS: usize = 6;
const MOST_RIVALS: usize = 3;

/// For a simulation that ran until `end`.
pub(crate) fn no_strobe(end: Time, is_enable_driven: bool) -> Error {
    if !is_enable_driven {
        return Error::nothing_to_judge(format!(
            "E has no level (x or z) in all the {end} that were simulated"
        ))
        .help("reset the controller in the test bench, and see that it drives E");
    }
    Error::nothing_to_judge(format!(
        "the simulation ends after {end}, before the first strobe"
    ))
    .help(
        "simulate for longer, since a controller first waits 15 ms or more for the supply, \
         and see that the test bench runs the clock and ends the reset",
    )
}

/// For a simulation that ran until `end`.
pub(crate) fn no_bus(end: Time) -> Error {
    let cause = format!("no signals read as an LCD's pins in the {end} that were simulated");
    Error::missing(cause).help(prose![
        "simulate until the controller has written some text, or name the pins, as in ",
        Setting::Map.example("e=tb.strobe,rs=tb.select,db=tb.bus"),
        "; ",
        Action::ListChannels,
        " lists the signals",
    ])
}

pub(super) fn partial_search() -> Prose {
    prose![
        "Too many signals move to try every set as the pins. Check the wiring that was chosen: ",
        Setting::Map,
        " overrules it.",
    ]
}

pub(super) fn ambiguous(
    channels: &[Channel],
    readings: impl ExactSizeIterator<Item = Vec<Assignment>>,
) -> Error {
    let count = readings.len();
    let choice = |it: Vec<Assignment>| Setting::Map.value(map_text(channels, &it)).into();
    let mut way_out = choice_of(readings.take(MOST_MAPS).map(choice));
    if count > MOST_MAPS {
        way_out = way_out.then(", which are the likeliest");
    }
    Error::ambiguous(format!(
        "{count} sets of signals read as the LCD's pins, and nothing shows which is meant"
    ))
    .help(way_out)
}

fn map_text(channels: &[Channel], assigned: &[Assignment]) -> String {
    let of_pin = |pin: Pin| assigned.iter().find(|each| each.key == MapKey::Pin(pin));
    let data: Vec<&Assignment> = Pin::DATA.into_iter().filter_map(of_pin).collect();
    let bits: Vec<usize> = data.iter().map(|line| line.channel).collect();
    let is_straight = data.iter().all(|line| !line.inverted);
    let vector = vectors::label(channels, &bits).filter(|_| is_straight);
    let entry = |pin: Pin| match of_pin(pin) {
        Some(_) if Pins::DATA.has(pin) && vector.is_some() => None,
        Some(line) => {
            let mark = if line.inverted { "!" } else { "" };
            let label = lookup::label(channels, line.channel);
            Some(format!("{}={mark}{label}", pin.key()))
        }
        None => Pins::CONTROL
            .has(pin)
            .then(|| format!("{}=none", pin.key())),
    };
    let entries = Pin::ALL.into_iter().filter_map(entry);
    joined(
        entries.chain(vector.iter().map(|name| format!("db={name}"))),
        ",",
    )
}

/// A note on the pins that other signals had a claim to.
pub(super) fn rivals(
    signals: &Signals<'_>,
    chosen: &Reading,
    readings: &[Reading],
    given: &Given,
) -> Option<Prose> {
    let sentence = |(role, taken): (Role, usize)| {
        let is_rival = |&id: &usize| {
            let signal = &signals[id];
            let is_tried = readings.iter().any(|reading| reading.of(role) == Some(id));
            let is_named = signal.naming(role).is_pins_own();
            let is_near = signal
                .scopes()
                .any(|scope| signals[taken].scopes().any(|it| it == scope));
            let is_claimant = if is_tried {
                is_named || follows(signals, role, id, taken)
            } else {
                is_named && (is_near || signal.naming(role) > signals[taken].naming(role))
            };
            let is_same =
                signal.mirror == Some(taken) || !(signal.moves() || signals[taken].moves());
            let has_other_role = chosen.roles().any(|(_, other)| other == id);
            !has_other_role && is_claimant && !is_same
        };
        let describe = |id: usize| {
            let reason = if !signals[id].moves() {
                " (which never moves)"
            } else if follows(signals, role, taken, id) {
                " (which leads it)"
            } else {
                ""
            };
            format!("`{}`{reason}", signals[id].alias_for(role).full_name())
        };
        let rivals = signals.ids().filter(is_rival).take(MOST_RIVALS);
        let rivals = joined(rivals.map(describe), " or ");
        let pin = match role {
            Role::Data => "The data bus",
            _ => role.pin().label(),
        };
        let name = signals[taken].alias_for(role).full_name();
        let sentence = format!("{pin} is taken to be `{name}`, and not {rivals}. ");
        (!rivals.is_empty()).then_some(sentence)
    };
    let open = chosen.roles().filter(|&(role, _)| given.is_open(role));
    let sentences: String = open.filter_map(sentence).collect();
    (!sentences.is_empty()).then(|| prose![sentences, Setting::Map, " overrules that."])
}
