//! Finds the wiring from the traffic, and refuses to guess.

use lcdscope_capture::text::shell_word;
use lcdscope_capture::{Change, Error, Result};

use super::search::{Scored, Search};
use super::{Wire, Wiring};
use crate::latch::{Latch, edge_counts, latches};
use crate::start::Given;
use crate::{Pin, Pins};

/// An LCD must explain the lines this many bits better than chance.
const CONVINCING_BITS: f32 = 6.0;
/// The best wiring must lead the next by this many bits: odds of 16 to 1.
const CLEAR_LEAD_BITS: f32 = 4.0;
/// A given wiring is questioned only if another leads it by this many.
const NONSENSE_BITS: f32 = 20.0;
const FEWEST_STROBES: usize = 8;
const MOST_ENABLES: usize = 8;

/// The start of a capture, with the inversions of a wiring undone.
struct Traffic {
    changes: Vec<Change>,
    edges: [usize; 64],
}

impl Traffic {
    fn new(wiring: &Wiring, changes: &[Change]) -> Self {
        let inverted = wiring.wires().fold(0, |lines, (_, wire)| lines | u64::from(wire.inverted) << wire.line);
        let changes: Vec<Change> =
            changes.iter().map(|change| Change { high: change.high ^ inverted, ..*change }).collect();
        Self { edges: edge_counts(&changes), changes }
    }

    fn latches(&self, enable: usize) -> Vec<Latch> {
        let steady =
            (0..64).filter(|&line| self.edges[line] <= 2 * self.edges[enable]).fold(0, |lines, line| lines | 1 << line);
        latches(&self.changes, enable, steady)
    }

    fn gain(&self, wiring: &Wiring, enable: usize, given: Given) -> Option<f32> {
        let latches = self.latches(enable);
        (latches.len() >= 2)
            .then(|| Search::new(&latches, given, wiring.labels.len()).score(Search::order_of(wiring)).gain)
    }
}

/// By how many bits an LCD explains the traffic on a complete wiring better than chance. `None` without strobes.
pub(crate) fn score(wiring: &Wiring, changes: &[Change], given: Given) -> Option<f32> {
    Traffic::new(wiring, changes).gain(wiring, wiring.wire(Pin::E)?.line, given)
}

/// Completes `known`.
pub(crate) fn infer(known: &Wiring, changes: &[Change], given: Given) -> Result<Wiring> {
    let traffic = Traffic::new(known, changes);
    let mut spare: Vec<usize> = known.spare_lines().collect();
    spare.sort_by_key(|&line| traffic.edges[line]);
    // E has about the most edges of any line of the bus.
    let enables: Vec<usize> = known
        .wire(Pin::E)
        .map_or_else(|| spare.iter().rev().copied().take(MOST_ENABLES).collect(), |wire| vec![wire.line]);

    let mut found: Vec<(usize, Scored)> = Vec::new();
    for enable in enables {
        let is_beaten = |(other, scored): &(usize, Scored)| {
            scored.gain >= CONVINCING_BITS && 10 * traffic.edges[enable] < 9 * traffic.edges[*other]
        };
        let latches = traffic.latches(enable);
        if latches.len() < FEWEST_STROBES || found.iter().any(is_beaten) {
            continue;
        }
        let others: Vec<usize> = spare.iter().copied().filter(|&line| line != enable).collect();
        let mut search = Search::new(&latches, given, known.labels.len());
        search.run(known, &others);
        found.extend(search.leaders.into_iter().flatten().map(|scored| (enable, scored)));
    }
    found.sort_by(|a, b| b.1.rank.total_cmp(&a.1.rank));

    let wiring = |&(enable, scored): &(usize, Scored)| {
        let mut wiring = Search::apply(scored.order, Wiring { is_inferred: true, ..known.clone() });
        wiring.set(Pin::E, known.wire(Pin::E).or(Some(Wire { line: enable, inverted: false })));
        wiring.absent = wiring.absent | wiring.missing();
        wiring
    };
    let best = found.first().filter(|best| best.1.gain >= CONVINCING_BITS).ok_or_else(|| no_bus(known, &traffic))?;
    let chosen = wiring(best);
    if let Some(both) = with_second_enable(&chosen, &traffic, given) {
        return Err(ambiguous(
            "two lines pulse like E, as on a 40x4 module, and nothing shows which drives the top rows",
            &both[0],
            &both[1],
        ));
    }
    match found.get(1).filter(|next| best.1.rank - next.1.rank < CLEAR_LEAD_BITS) {
        Some(next) => Err(ambiguous(
            "the pins are not all named, and two wirings fit the traffic about as well",
            &chosen,
            &wiring(next),
        )),
        None => Ok(chosen),
    }
}

/// Both orders of the two E lines, if a spare line latches sense from the same bus.
fn with_second_enable(wiring: &Wiring, traffic: &Traffic, given: Given) -> Option<[Wiring; 2]> {
    if (wiring.wired() | wiring.absent).has(Pin::E2) {
        return None;
    }
    let first = wiring.wire(Pin::E)?;
    let is_enable = |line: &usize| traffic.gain(wiring, *line, given).is_some_and(|gain| gain >= CONVINCING_BITS);
    let second = Wire { line: wiring.spare_lines().find(is_enable)?, inverted: false };
    Some([(first, second), (second, first)].map(|(top, bottom)| {
        let mut both = wiring.clone();
        both.set(Pin::E, Some(top));
        both.set(Pin::E2, Some(bottom));
        both
    }))
}

fn ambiguous(cause: &str, one: &Wiring, other: &Wiring) -> Error {
    Error::new(cause).help(format!(
        "choose --map {} or --map {}",
        shell_word(&one.map_text()),
        shell_word(&other.map_text())
    ))
}

fn no_bus(known: &Wiring, traffic: &Traffic) -> Error {
    if known.wire(Pin::E).is_some_and(|enable| traffic.edges[enable.line] < 2) {
        return Error::new("the capture holds no strobe: E never pulses").help("check the probe on E and its ground");
    }
    let mut spare = known.spare_lines().map(|line| known.labels[line].as_str());
    let example: Vec<String> =
        known.missing().iter().map(|pin| format!("{}={}", pin.key(), spare.next().unwrap_or("CHANNEL"))).collect();
    let why = match known.spare_lines().count() {
        0 => "",
        _ if traffic.edges.iter().all(|&edges| edges < 2) => ", and no channel carries a strobe",
        _ => ", and the traffic does not clearly read as an LCD bus in any order",
    };
    Error::new(format!(
        "no channel is named as {}{why}; the channels are {}",
        known.missing().labels(),
        known.labels.join(", ")
    ))
    .help(format!("probe those pins, and say which is which, in the form --map {}", shell_word(&example.join(","))))
}

/// Another order of the same lines, if the given one reads as nonsense beside it.
pub(crate) fn better_order(wiring: &Wiring, changes: &[Change], given: Given) -> Option<Wiring> {
    let latches = Traffic::new(wiring, changes).latches(wiring.wire(Pin::E)?.line);
    if latches.len() < FEWEST_STROBES {
        return None;
    }
    let order = Search::order_of(wiring);
    let open: Vec<usize> = (0..order.len()).filter(|&pin| order[pin].is_some()).collect();
    let lines: Vec<u8> = order.iter().flatten().copied().collect();
    let mut reversed = order;
    reversed[if wiring.wired().meets(Pins::LOW_DATA) { 0..8 } else { 4..8 }].reverse();

    let mut search = Search::new(&latches, given, wiring.labels.len());
    let as_given = search.score(order);
    search.score(reversed);
    search.climb(order, &open, &lines, |_| false);
    let best = search.leaders[0]?;
    (best.gain >= CONVINCING_BITS && best.gain - as_given.gain >= NONSENSE_BITS)
        .then(|| Search::apply(best.order, wiring.clone()))
}
