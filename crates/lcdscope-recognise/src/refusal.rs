//! What the user is told when no one reading of a capture stands. Only here does the outcome of the
//! ranking become an error.

use lcdscope_core::text::joined;
use lcdscope_core::{Error, Prose, Setting, prose};
use lcdscope_hd44780::bridge::Layout;
use lcdscope_hd44780::{Pin, Via, Wire};

use crate::evidence::Evidence;
use crate::hypothesis::Hypothesis;
use crate::rank::Scored;
use crate::wiring::pins::Wiring;

/// The nearest that a proposer came to an LCD.
pub(crate) enum NearMiss {
    /// The user says that there is an I²C bus.
    NoI2cLines,
    NoLcdOnI2c {
        /// The addresses of backpacks that are called again and again in vain.
        unanswered: Vec<u8>,
        answering: Vec<u8>,
        chips: Vec<Via>,
        /// It tells of pins that are written to, and are inputs.
        undriven: Option<String>,
    },
    NoLcdOnShiftLines {
        chips: Vec<Via>,
        undriven: Option<String>,
    },
}

impl NearMiss {
    /// Whether a chip is surely there, and nothing gets through it.
    pub fn is_blockage(&self) -> bool {
        match self {
            Self::NoI2cLines => false,
            Self::NoLcdOnI2c { .. } => true,
            Self::NoLcdOnShiftLines { undriven, .. } => undriven.is_some(),
        }
    }
}

pub(crate) fn nothing(evidence: &Evidence<'_>, near_miss: Option<NearMiss>) -> Error {
    let plan = evidence.plan;
    let channels = plan.direct.labels.join(", ");
    match near_miss {
        Some(NearMiss::NoI2cLines) => {
            Error::missing(format!("no two of the channels {channels} carry I²C")).help(prose![
                "name them, as in ",
                Setting::Map.example("sda=D0,scl=D1")
            ])
        }
        Some(NearMiss::NoLcdOnI2c {
            unanswered,
            answering,
            ..
        }) if !unanswered.is_empty() => no_answer(&unanswered, &answering),
        Some(NearMiss::NoLcdOnI2c { answering, .. }) if answering.is_empty() => {
            Error::nothing_to_judge(
                "the capture holds no strobe: no device acknowledges a byte on SDA and SCL",
            )
            .help(
                "check the backpack's address and supply, and that the two probes are not swapped",
            )
        }
        Some(NearMiss::NoLcdOnI2c {
            answering,
            chips,
            undriven,
            ..
        }) => {
            let cause = not_behind(
                &format!("the I²C traffic, to {},", listed(&answering)),
                &chips,
            );
            let way_out = chips
                .first()
                .copied()
                .map(name_backpack)
                .unwrap_or_default();
            still_inputs(&cause, undriven)
                .unwrap_or_else(|| Error::nothing_to_judge(cause).help(way_out))
        }
        Some(NearMiss::NoLcdOnShiftLines { chips, undriven }) => {
            let cause = not_behind(&format!("the traffic on the channels {channels}"), &chips);
            let way_out = prose![
                "if there is one, give its chip with ",
                Setting::Via,
                ", and its lines and outputs as in ",
                Setting::Map.example("ser=D0,srclk=D1,rclk=D2,rs=Q0,e=Q1,db4=Q4,…")
            ];
            still_inputs(&cause, undriven).unwrap_or_else(|| Error::missing(cause).help(way_out))
        }
        // A scope's few channels are too few to find a bus by its traffic.
        None if plan.has_traces && !plan.has_lines_for_bytes() => {
            let example = ["e", "rs"].into_iter().zip(&plan.direct.labels);
            let example = joined(example.map(|(key, label)| format!("{key}={label}")), ",");
            Error::missing(format!(
                "no channel is named as E; the channels are {channels}"
            ))
            .help(prose![
                "say which pin each is on, in the form ",
                Setting::Map.value(example)
            ])
        }
        None => no_order(evidence),
    }
}

fn listed(addresses: &[u8]) -> String {
    joined(addresses.iter().map(|it| format!("0x{it:02X}")), ", ")
}

fn not_behind(traffic: &str, chips: &[Via]) -> String {
    let chips = joined(chips.iter().map(|via| via.name()), ", ");
    format!("{traffic} does not read as an LCD behind any of: {chips}")
}

fn still_inputs(cause: &str, undriven: Option<String>) -> Option<Error> {
    let way_out =
        "if the LCD is on those pins, have the driver write 0 to their direction bits first";
    Some(Error::nothing_to_judge(format!("{cause}; {}", undriven?)).help(way_out))
}

fn no_answer(unanswered: &[u8], answering: &[u8]) -> Error {
    let mut cause = format!(
        "the capture holds no strobe: nothing acknowledges the writes to {}",
        listed(unanswered)
    );
    if !answering.is_empty() {
        cause += &format!(", and the traffic to {} is not an LCD's", listed(answering));
    }
    let way_out = "check the backpack's address jumpers and its supply: a PCF8574 answers at \
                   0x20–0x27, and a PCF8574A at 0x38–0x3F";
    Error::nothing_to_judge(cause).help(way_out)
}

fn name_backpack(via: Via) -> Prose {
    let pins = via.kind().layouts.iter().take(1).flat_map(Layout::pins);
    let example: String = pins
        .filter(|(pin, _)| !matches!(pin, Pin::Db5 | Pin::Db6 | Pin::Db7))
        .map(|(pin, output)| format!("{}={},", pin.key(), via.output_name(output)))
        .collect();
    prose![
        "if it is one, give ",
        Setting::Via.example(via.id()),
        " and ",
        Setting::I2cAddress,
        ", and its outputs in ",
        Setting::Map,
        format!(" ({example}…)"),
    ]
}

fn no_order(evidence: &Evidence<'_>) -> Error {
    let mut known = evidence.plan.direct.clone();
    for pin in evidence.plan.by_default.pins() {
        known.set(pin, None);
    }
    let edges = &evidence.lines.edges;
    if known.wire(Pin::E).is_some_and(|it| edges[it.line] < 2) {
        return Error::nothing_to_judge("the capture holds no strobe: E never pulses")
            .help("check the probe on E and its ground");
    }
    let why = match known.spare_lines().count() {
        0 => "",
        _ if edges.iter().all(|&count| count < 2) => ", and no channel carries a strobe",
        _ => ", and the traffic does not clearly read as an LCD bus in any order",
    };
    let mut spare = known.spare_lines().map(|line| known.labels[line].as_str());
    let missing = known.missing();
    let example =
        (missing.pins()).map(|pin| format!("{}={}", pin.key(), spare.next().unwrap_or("CHANNEL")));
    let way_out = prose![
        "probe those pins, and say which is which, in the form ",
        Setting::Map.value(joined(example, ",")),
    ];
    let (pins, channels) = (missing.labels(), known.labels.join(", "));
    Error::missing(format!(
        "no channel is named as {pins}{why}; the channels are {channels}"
    ))
    .help(way_out)
}

/// "choose A or B".
pub(crate) fn choice_of(choices: impl IntoIterator<Item = Prose>) -> Prose {
    let add = |(way_out, joint): (Prose, &str), choice| (prose![way_out, joint, choice], " or ");
    choices.into_iter().fold((prose!["choose "], ""), add).0
}

/// For LCDs at several I²C addresses.
pub(crate) fn several_modules(modules: &[Scored]) -> Error {
    let mut addresses = Vec::from_iter(modules.iter().filter_map(|it| it.hypothesis.i2c_address()));
    addresses.sort_unstable();
    addresses.dedup();
    let choices = addresses
        .iter()
        .map(|&it| Setting::I2cAddress.value(listed(&[it])));
    Error::ambiguous(format!(
        "there are LCDs at the I²C addresses {}",
        listed(&addresses)
    ))
    .help(choice_of(choices.map(Prose::from)))
}

/// For two wirings that fit about as well, and that do not come to the same.
pub(crate) fn two_wirings(one: &Hypothesis, other: &Hypothesis) -> Error {
    let chip = |it: &Hypothesis| it.bridge().map(|bridge| bridge.via.id());
    let choice = |it: &Hypothesis| {
        let map = Setting::Map.value(it.wiring.map_text());
        match chip(it).filter(|_| chip(one) != chip(other)) {
            Some(chip) => prose![Setting::Via.value(chip), " ", map],
            None => map.into(),
        }
    };
    Error::ambiguous("the pins are not all named, and two wirings fit the traffic about as well")
        .help(choice_of([one, other].map(choice)))
}

/// For an inferred wiring on which the lines `first` and `second` both pulse like E.
pub(crate) fn two_enables(wiring: &Wiring, first: Wire, second: Wire) -> Error {
    let cause =
        "two lines pulse like E, as on a 40x4 module, and nothing shows which drives the top rows";
    let choice = |(top, bottom)| {
        Setting::Map
            .value(wiring.with_enables(top, Some(bottom)).map_text())
            .into()
    };
    Error::ambiguous(cause).help(choice_of([(first, second), (second, first)].map(choice)))
}
