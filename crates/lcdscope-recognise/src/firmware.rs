//! Finds the bus among the pins of a simulated microcontroller that has nothing on them yet.
//!
//! They take the same route as a capture's lines. More is known of them: they are seen from reset,
//! they are all outputs, and they come in ports.

use lcdscope_core::{Change, Channel, Error, Gather, Result, Span};
use lcdscope_hd44780::{DecodeOptions, Pin, PinMap, Pins, Via, Wire};

use crate::evidence::{Evidence, Origin};
use crate::hypothesis::Hypothesis;
use crate::latch::edge_counts;
use crate::propose::{self, Proposer, i2c};
use crate::rank::{Choice, Ranking, Scored};
use crate::refusal;
use crate::wiring::plan::Plan;

/// Enough for a start-up and a few screens behind any bridge.
const MOST_CHANGES: usize = 100_000;

/// What a microcontroller did to its pins. Line i is channel i, and a line that was an output and
/// has been let go is unknown.
pub struct PinRecord<'a> {
    /// One for each pin.
    pub channels: &'a [Channel],
    /// They are equal for the lines of one port.
    pub ports: &'a [u8],
    /// From reset.
    pub changes: &'a [Change],
}

/// A bus among those pins.
#[derive(Debug, Clone)]
pub struct FirmwareBus {
    /// All of its wiring.
    pub map: PinMap,
    /// The chip in front of the module.
    pub via: Option<Via>,
    /// That chip's address.
    pub i2c_address: Option<u8>,
    /// Until there is some, RS is a guess.
    pub has_text: bool,
    /// See [`Setup::ranking`](lcdscope_hd44780::Setup::ranking).
    pub ranking: Vec<String>,
}

/// What a search of those pins comes to.
pub enum BusSearch {
    /// One bus is clearly the best.
    Clear(FirmwareBus),
    /// The user must choose among several.
    Open(Error),
    /// The program talks to a chip, and nothing gets through it.
    Blocked(Error),
    /// Nothing reads as an LCD.
    Nothing,
}

fn bus_of(best: &Scored, ranking: &Ranking) -> FirmwareBus {
    let hypothesis = &best.hypothesis;
    FirmwareBus {
        map: hypothesis.wiring.to_map(),
        via: hypothesis.bridge().map(|bridge| bridge.via),
        i2c_address: hypothesis.i2c_address(),
        has_text: best.fit.summary.has_text() || hypothesis.bridge().is_some(),
        ranking: ranking.explain(),
    }
}

/// Whether two wirings differ only in what the program has not shown yet: whether it has an R/W,
/// and which line is RS while there is no text.
fn is_same_bus(best: &Scored, other: &Scored) -> bool {
    let [own, others] = [best, other].map(|it| &it.hypothesis.wiring);
    let is_open = |pin: Pin| match pin {
        Pin::Rs => !best.fit.summary.has_text() && !other.fit.summary.has_text(),
        Pin::Rw => own.wire(pin).is_none() || others.wire(pin).is_none(),
        _ => false,
    };
    Pin::ALL
        .into_iter()
        .all(|pin| own.wire(pin) == others.wire(pin) || is_open(pin))
}

/// `best` with an R/W, if it has none and a spare line latches just as its RS does. The driver may
/// raise both by mistake, and then its text is never written.
fn with_twin_of_select(evidence: &Evidence<'_>, best: &Hypothesis) -> Option<Hypothesis> {
    let is_open = best.bridge().is_none() && !evidence.plan.direct.decided().has(Pin::Rw);
    if !is_open || best.wiring.wire(Pin::Rw).is_some() {
        return None;
    }
    let with_read_line = |line| {
        let mut wiring = best.wiring.clone();
        wiring.absent -= Pin::Rw.mask();
        wiring.set(Pin::Rw, Some(Wire::straight(line)));
        evidence.lines.hypothesis(wiring, best.support)
    };
    best.wiring.spare_lines().map(with_read_line).find(|rival| {
        let meant = rival.latches.iter().filter(|latch| !latch.is_stray);
        let mut controls = meant
            .map(|latch| latch.pins() & Pins::CONTROL)
            .filter(|it| !it.is_empty())
            .peekable();
        controls.peek().is_some() && controls.all(|it| it == Pins::CONTROL)
    })
}

impl PinRecord<'_> {
    /// Completes the wiring of `options`. It fails only if that is wrong.
    pub fn find_bus(&self, options: &DecodeOptions) -> Result<BusSearch> {
        Ok(self.search(options, &propose::ALL)?.0)
    }

    /// The same for a run that is still under way. It gives only what [`find_bus`](Self::find_bus)
    /// would take without looking further.
    pub fn find_sure_bus(&self, options: &DecodeOptions) -> Option<FirmwareBus> {
        match self.search(options, &propose::QUICK) {
            Ok((BusSearch::Clear(bus), true)) if bus.has_text => Some(bus),
            _ => None,
        }
    }

    /// With whether the ranking is decided.
    fn search(&self, options: &DecodeOptions, proposers: &[Proposer]) -> Result<(BusSearch, bool)> {
        let plan = Plan::new(self.channels, options, Span::ZERO)?;
        let gather = Gather::in_order(plan.wanted.iter().map(|&line| line as u32));
        let on_wanted_lines = |change: &Change| Change {
            at: change.at,
            high: gather.apply(change.high),
            unknown: gather.apply(change.unknown),
        };
        let changes = Vec::from_iter(self.changes.iter().take(MOST_CHANGES).map(on_wanted_lines));
        let ports = Vec::from_iter(plan.wanted.iter().map(|&line| self.ports[line]));
        let evidence = Evidence::new(&plan, options, &changes, Origin::Unattached, &ports);
        let (ranking, near_miss) = propose::rank(&evidence, proposers)?;
        let outcome = match ranking.choose() {
            Choice::Clear(best) => match with_twin_of_select(&evidence, &best.hypothesis) {
                Some(rival) => BusSearch::Open(refusal::two_wirings(&best.hypothesis, &rival)),
                None => BusSearch::Clear(bus_of(&best, &ranking)),
            },
            Choice::Open(readings) => {
                let best = &readings[0];
                match readings.iter().find(|other| !is_same_bus(best, other)) {
                    Some(rival) => {
                        BusSearch::Open(refusal::two_wirings(&best.hypothesis, &rival.hypothesis))
                    }
                    // A line that is high only in strobes that send nothing new is R/W.
                    None => {
                        let has_rw = |it: &&Scored| it.hypothesis.wiring.wire(Pin::Rw).is_some();
                        BusSearch::Clear(bus_of(
                            readings.iter().find(has_rw).unwrap_or(best),
                            &ranking,
                        ))
                    }
                }
            }
            Choice::Several(modules) => BusSearch::Open(refusal::several_modules(&modules)),
            Choice::Nothing => match near_miss.filter(|it| it.is_blockage()) {
                None => BusSearch::Nothing,
                blockage => BusSearch::Blocked(refusal::nothing(&evidence, blockage)),
            },
        };
        Ok((outcome, ranking.is_decided()))
    }

    /// SDA and SCL, if the program calls a backpack by hand on two of the lines, whether or not it
    /// seems to answer.
    pub fn find_i2c_lines(&self) -> Option<[usize; 2]> {
        // An open-drain line moves between low and no level at all.
        let released = |change: &Change| Change::known(change.at, change.high | change.unknown);
        let changes = Vec::from_iter(self.changes.iter().take(MOST_CHANGES / 5).map(released));
        let edges = edge_counts(&changes);
        let lines = |fewest: usize| (0..edges.len()).filter(move |&line| edges[line] >= fewest);
        // An address and its acknowledge take nine clocks.
        let pairs = lines(2 * 9).flat_map(|scl| lines(2).map(move |sda| [sda, scl]));
        let calls = |pair: [usize; 2]| {
            let bus = i2c::Bus::read(&changes, pair.map(Wire::straight), Span::ZERO, false);
            (bus.sound_calls(), pair)
        };
        let (most, pair) = pairs.filter(|[sda, scl]| sda != scl).map(calls).max()?;
        (most > 0).then_some(pair)
    }
}
