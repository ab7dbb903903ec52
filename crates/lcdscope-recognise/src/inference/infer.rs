//! Finds the wiring from the traffic, and refuses to guess.

use lcdscope_core::text::joined;
use lcdscope_core::{Change, Error, Result, Setting, bits, prose};
use lcdscope_hd44780::{Pin, Pins, Wire};

use super::latch::{EdgeCounts, Latch, edge_counts, latches};
use super::search::{Freedom, Order, Scored, Search};
use super::start::KnownStart;
use crate::wiring::pins::Wiring;

/// An LCD must explain the lines this many bits better than chance.
pub(crate) const CONVINCING_BITS: f32 = 6.0;
/// The best wiring must lead the next by this many bits: odds of 16 to 1.
const CLEAR_LEAD_BITS: f32 = 4.0;
/// A given wiring is questioned only if another leads it by this many.
pub(crate) const NONSENSE_BITS: f32 = 20.0;
/// An analyser's default names are overruled by a wiring that leads them by this many.
const DEFAULT_NAME_BITS: f32 = 8.0;
/// Fewer fit almost any order.
const FEWEST_STROBES: usize = 8;
/// A start-up and a few characters.
const OPENING_STROBES: usize = 48;
/// The busiest lines that are tried as E.
const MOST_ENABLES: usize = 8;

/// The start of a capture, with the inversions of a wiring undone.
struct Traffic {
    changes: Vec<Change>,
    edges: EdgeCounts,
    known_start: KnownStart,
}

/// An order of the other lines, with the line that was taken for E.
struct Candidate {
    enable: usize,
    scored: Scored,
}

impl Traffic {
    fn new(wiring: &Wiring, changes: &[Change], known_start: KnownStart) -> Self {
        let inverted = wiring.inverted_lines();
        let changes: Vec<Change> = changes
            .iter()
            .map(|change| Change {
                high: change.high ^ inverted,
                ..*change
            })
            .collect();
        Self {
            edges: edge_counts(&changes),
            changes,
            known_start,
        }
    }

    /// `bus` has lines that are known to be the bus's.
    fn latches(&self, enable: usize, bus: &Wiring) -> Vec<Latch> {
        // A line that is far busier than E is no part of the bus.
        let is_steady = |&line: &usize| self.edges[line] <= 2 * self.edges[enable];
        let steady = bits::mask_of((0..self.edges.len()).filter(is_steady));
        let wired = bits::mask_of(bus.wires().map(|(_, wire)| wire.line));
        latches(&self.changes, enable, steady | wired)
    }

    fn gain(&self, wiring: &Wiring, enable: usize) -> Option<f32> {
        let latches = self.latches(enable, wiring);
        if latches.len() < 2 {
            return None;
        }
        let mut search = Search::new(&latches, self.known_start, wiring.labels.len());
        Some(search.score(Order::of(wiring)).gain)
    }

    /// The best ways to complete `known`, best first.
    fn candidates(&self, known: &Wiring) -> Vec<Candidate> {
        let convinces = |found: &[Candidate]| {
            found
                .first()
                .is_some_and(|best| best.scored.gain >= CONVINCING_BITS)
        };
        let by_all = self.candidates_by_first(usize::MAX, known);
        if convinces(&by_all) {
            return by_all;
        }
        // After one slip of the driver's, the rest reads as nonsense in any order.
        let by_opening = self.candidates_by_first(OPENING_STROBES, known);
        if convinces(&by_opening) {
            by_opening
        } else {
            by_all
        }
    }

    fn candidates_by_first(&self, strobes: usize, known: &Wiring) -> Vec<Candidate> {
        let mut spare: Vec<usize> = known.spare_lines().collect();
        spare.sort_by_key(|&line| self.edges[line]);
        // E has about the most edges of any line of the bus.
        let enables = match known.wire(Pin::E) {
            Some(wire) => vec![wire.line],
            None => spare.iter().rev().copied().take(MOST_ENABLES).collect(),
        };
        let mut found: Vec<Candidate> = Vec::new();
        for enable in enables {
            let is_convincing_and_busier = |other: &Candidate| {
                let is_a_tenth_busier = 10 * self.edges[enable] < 9 * self.edges[other.enable];
                other.scored.gain >= CONVINCING_BITS && is_a_tenth_busier
            };
            let mut latches = self.latches(enable, known);
            latches.truncate(strobes);
            if latches.len() < FEWEST_STROBES || found.iter().any(is_convincing_and_busier) {
                continue;
            }
            let others: Vec<usize> = spare
                .iter()
                .copied()
                .filter(|&line| line != enable)
                .collect();
            let mut search = Search::new(&latches, self.known_start, known.labels.len());
            search.run(known, &others);
            let leaders = search.best.into_iter().chain(search.runner_up);
            found.extend(leaders.map(|scored| Candidate { enable, scored }));
        }
        found.sort_by(|a, b| b.scored.rank.total_cmp(&a.scored.rank));
        found
    }
}

impl Candidate {
    fn completing(&self, known: &Wiring) -> Wiring {
        let mut wiring = self.scored.order.applied_to(known.clone());
        let enable = known.wire(Pin::E).unwrap_or(Wire::straight(self.enable));
        wiring.set(Pin::E, Some(enable));
        wiring.absent |= wiring.missing();
        wiring.is_inferred = true;
        wiring
    }
}

/// By how many bits an LCD explains the traffic on a complete wiring better than chance. `None`
/// without strobes.
pub(crate) fn score(wiring: &Wiring, changes: &[Change], known_start: KnownStart) -> Option<f32> {
    Traffic::new(wiring, changes, known_start).gain(wiring, wiring.wire(Pin::E)?.line)
}

/// Whether the traffic on a complete wiring is surely an LCD's.
pub(crate) fn is_convincing(wiring: &Wiring, changes: &[Change], known_start: KnownStart) -> bool {
    score(wiring, changes, known_start).is_some_and(|gain| gain >= CONVINCING_BITS)
}

/// Completes `named`, in which the pins `by_default` rest on nothing but an analyser's default
/// names. Those stand only if the traffic agrees.
pub(crate) fn confirm_defaults(
    named: &Wiring,
    by_default: Pins,
    changes: &[Change],
    known_start: KnownStart,
) -> Result<Wiring> {
    let as_named = if named.is_complete() {
        Ok(named.clone())
    } else {
        infer(named, changes, known_start)
    };
    let mut freed = named.clone();
    for pin in by_default.pins() {
        freed.set(pin, None);
    }
    let named_gain = as_named
        .as_ref()
        .ok()
        .and_then(|wiring| score(wiring, changes, known_start));
    let named_gain = named_gain.unwrap_or(f32::MIN);
    let to_convince = CONVINCING_BITS.max(named_gain + DEFAULT_NAME_BITS);
    // A wiring that convinces nobody can still show that the names are wrong.
    let to_beat = to_convince.min(named_gain + NONSENSE_BITS);
    let candidates = Traffic::new(&freed, changes, known_start).candidates(&freed);
    if candidates
        .first()
        .is_some_and(|best| best.scored.gain >= to_beat)
    {
        return infer(&freed, changes, known_start);
    }
    as_named
}

/// Completes `known`.
pub(crate) fn infer(known: &Wiring, changes: &[Change], known_start: KnownStart) -> Result<Wiring> {
    let traffic = Traffic::new(known, changes, known_start);
    let candidates = traffic.candidates(known);
    let Some(best) = candidates
        .first()
        .filter(|best| best.scored.gain >= CONVINCING_BITS)
    else {
        return Err(no_bus(known, &traffic));
    };
    let chosen = best.completing(known);
    refuse_second_enable(&chosen, changes)?;
    if let Some(next) = candidates.get(1)
        && best.scored.rank - next.scored.rank < CLEAR_LEAD_BITS
    {
        return Err(ambiguous(
            "the pins are not all named, and two wirings fit the traffic about as well",
            &chosen,
            &next.completing(known),
        ));
    }
    Ok(chosen)
}

/// Fails if a spare line latches sense from the same bus, since either may drive the top rows.
fn refuse_second_enable(wiring: &Wiring, changes: &[Change]) -> Result<()> {
    let Some(first) = wiring
        .wire(Pin::E)
        .filter(|_| !wiring.decided().has(Pin::E2))
    else {
        return Ok(());
    };
    let traffic = Traffic::new(wiring, changes, KnownStart::default());
    let is_enable = |&line: &usize| {
        traffic
            .gain(wiring, line)
            .is_some_and(|gain| gain >= CONVINCING_BITS)
    };
    let Some(second) = wiring.spare_lines().find(is_enable).map(Wire::straight) else {
        return Ok(());
    };
    Err(two_enables(wiring, first, second))
}

/// The refusal of an inferred wiring on which the lines `first` and `second` both pulse like E.
pub(crate) fn two_enables(wiring: &Wiring, first: Wire, second: Wire) -> Error {
    let cause =
        "two lines pulse like E, as on a 40x4 module, and nothing shows which drives the top rows";
    let one = wiring.with_enables(first, Some(second));
    ambiguous(cause, &one, &wiring.with_enables(second, Some(first)))
}

fn ambiguous(cause: &str, one: &Wiring, other: &Wiring) -> Error {
    Error::ambiguous(cause).help(prose![
        "choose ",
        Setting::Map.value(one.map_text()),
        " or ",
        Setting::Map.value(other.map_text()),
    ])
}

fn no_bus(known: &Wiring, traffic: &Traffic) -> Error {
    let never_pulses = |line: usize| traffic.edges[line] < 2;
    if known
        .wire(Pin::E)
        .is_some_and(|enable| never_pulses(enable.line))
    {
        return Error::nothing_to_judge("the capture holds no strobe: E never pulses")
            .help("check the probe on E and its ground");
    }
    let why = match known.spare_lines().count() {
        0 => "",
        _ if (0..traffic.edges.len()).all(never_pulses) => ", and no channel carries a strobe",
        _ => ", and the traffic does not clearly read as an LCD bus in any order",
    };
    let mut spare = known.spare_lines().map(|line| known.labels[line].as_str());
    let example = known
        .missing()
        .pins()
        .map(|pin| format!("{}={}", pin.key(), spare.next().unwrap_or("CHANNEL")));
    let way_out = prose![
        "probe those pins, and say which is which, in the form ",
        Setting::Map.value(joined(example, ",")),
    ];
    Error::missing(format!(
        "no channel is named as {}{why}; the channels are {}",
        known.missing().labels(),
        known.labels.join(", ")
    ))
    .help(way_out)
}

/// Another order of the same lines, if the given one reads as nonsense beside it.
pub(crate) fn better_order(
    wiring: &Wiring,
    changes: &[Change],
    known_start: KnownStart,
) -> Option<Wiring> {
    let latches =
        Traffic::new(wiring, changes, known_start).latches(wiring.wire(Pin::E)?.line, wiring);
    if latches.len() < FEWEST_STROBES {
        return None;
    }
    let order = Order::of(wiring);
    let freedom = Freedom {
        open: (0..order.0.len())
            .filter(|&pin| order.0[pin].is_some())
            .collect(),
        optional: Vec::new(),
        lines: order.0.iter().flatten().copied().collect(),
    };
    // A ribbon that is plugged in backwards is too many moves away for a climb.
    let lowest = if wiring.wired().intersects(Pins::LOW_DATA) {
        Pin::Db0
    } else {
        Pin::Db4
    };
    let mut reversed = order;
    reversed.0[lowest as usize..=Pin::Db7 as usize].reverse();

    let mut search = Search::new(&latches, known_start, wiring.labels.len());
    let as_given = search.score(order).gain;
    // On a 4-bit bus DB0–3 may have another use.
    let mut without_low_lines = order;
    without_low_lines.0[..Pin::Db4 as usize].fill(None);
    if order != without_low_lines && search.score(without_low_lines).gain >= NONSENSE_BITS {
        return None;
    }
    search.score(reversed);
    search.climb(order, &freedom);
    let best = search.best?;
    let is_far_better = best.gain >= CONVINCING_BITS && best.gain - as_given >= NONSENSE_BITS;
    is_far_better.then(|| best.order.applied_to(wiring.clone()))
}
