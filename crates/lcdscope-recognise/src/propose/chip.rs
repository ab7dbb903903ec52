//! Reads some serial lines as those of one chip, and proposes wirings of its outputs.
//!
//! A *layout* is how a board that the chip is sold on wires it. Those are proposed first, and other
//! wirings are searched for only if none of them convinces.

use std::rc::Rc;

use lcdscope_core::text::joined;
use lcdscope_core::{Change, Span, bits};
use lcdscope_hd44780::bridge::{Account, BridgeStage, Enable, Layout, Link, Onset, Preview};
use lcdscope_hd44780::{Pin, SerialLine, Via, Wire};

use super::strobing::strobes;
use crate::budget::Budget;
use crate::evidence::Evidence;
use crate::hypothesis::{Bridge, Hypothesis, Route, Support};
use crate::model::Known;
use crate::rank::Scored;
use crate::search::{Effort, Lines};
use crate::weights::{Bits, prior, threshold};
use crate::wiring::pins::Wiring;

/// An SSD1306's display off and on. To a character controller they are addresses outside its RAM.
const GRAPHIC_COMMANDS: [u64; 2] = [0xAE, 0xAF];

/// How sure it is that the lines are an LCD's chip's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Certainty {
    /// They only look as if they clock bytes into something.
    Unsure,
    /// They are an I²C bus, or are named as a shift register's.
    KnownBus,
    /// The user has given the chip's address, or all its wiring.
    Given,
}

/// A chip that the traffic may be for.
pub(super) struct Candidate<'a> {
    pub via: Via,
    /// What the user's map says of its outputs.
    pub mapped: &'a Wiring,
    pub link: Link,
    pub wires: Vec<(SerialLine, Wire)>,
    pub spi_address: Option<u8>,
    pub certainty: Certainty,
}

/// What has come of the chips that were tried.
#[derive(Default)]
pub(super) struct Outcome {
    pub hypotheses: Vec<Hypothesis>,
    /// Why nothing reaches the module, if the driver writes to pins that are inputs.
    pub undriven: Option<String>,
    /// One of the hypotheses convinces, so no other lines need be tried.
    pub is_convincing: bool,
}

impl Candidate<'_> {
    /// For each state that the capture may have found the chip in, and whose registers suit the
    /// traffic.
    pub fn propose(&self, evidence: &Evidence<'_>, budget: &mut Budget, outcome: &mut Outcome) {
        for is_in_byte_mode in [false, true] {
            let onset = Onset {
                is_reset: evidence.opens_at_reset,
                is_in_byte_mode,
                spi_address: self.spi_address,
            };
            let supply = evidence.plan.direct.wire(Pin::Vdd);
            let stage = BridgeStage::new(self.via.kind(), onset, self.link.clone(), supply);
            let preview = stage.preview(evidence.lines.changes);
            let account = preview.account.unwrap_or_default();
            if evidence.options.via.is_some() || suits_registers(&preview) {
                let outputs = 0..self.via.kind().outputs.len();
                let assumed = outputs.filter(|&line| preview.first_falls_assumed(line));
                let has_miso = self.wires.iter().any(|&(line, _)| line == SerialLine::Miso);
                let bridge = |outputs| Bridge {
                    via: self.via,
                    onset,
                    link: self.link.clone(),
                    supply,
                    outputs,
                    assumed_outputs: bits::mask_of(assumed.clone()),
                    is_set_up: account.is_set_up,
                    has_answers: has_miso || !self.via.is_on_spi(),
                };
                for (mapped, outputs) in self.enables(evidence, &preview.changes) {
                    let bridge = Rc::new(bridge(outputs));
                    self.propose_wirings(evidence, &mapped, &bridge, account, budget, outcome);
                }
                outcome.undriven = outcome.undriven.take().or_else(|| self.undriven(account));
            }
            let may_have_been_set_up = preview.account.is_some() && !account.is_set_up;
            if !may_have_been_set_up || onset.is_reset || self.via.is_own_port() {
                break;
            }
        }
    }

    /// For each thing that may drive E: the map so far, and the changes that matter to it.
    fn enables(&self, evidence: &Evidence<'_>, outputs: &[Change]) -> Vec<(Wiring, Vec<Change>)> {
        let mut mapped = self.mapped.clone();
        mapped.set_serial_lines(self.via, &self.wires, &evidence.plan.direct);
        let given = mapped.wire(Pin::E);
        let on_line = |line: usize| {
            let mut mapped = mapped.clone();
            mapped.set(Pin::E, given.or(Some(Wire::straight(line))));
            (mapped, around_pulses(outputs, line))
        };
        match self.via.kind().enable {
            Enable::Pin | Enable::Inside => vec![(mapped, outputs.to_vec())],
            Enable::Only(line) => vec![on_line(line)],
            Enable::PinOr(line) if given.is_some_and(|wire| wire.line == line) => {
                vec![on_line(line)]
            }
            Enable::PinOr(line) => {
                let on_pins = without(outputs, line);
                let is_on_a_pin =
                    given.is_some() || (0..line).any(|pin| strobes(&on_pins, Wire::straight(pin)));
                let by_line = (!is_on_a_pin && rests_low(outputs, line)).then(|| on_line(line));
                mapped.taken |= 1 << line;
                by_line.into_iter().chain([(mapped, on_pins)]).collect()
            }
        }
    }

    fn propose_wirings(
        &self,
        evidence: &Evidence<'_>,
        mapped: &Wiring,
        bridge: &Rc<Bridge>,
        account: Account,
        budget: &mut Budget,
        outcome: &mut Outcome,
    ) {
        let known = Known {
            is_bytewise: self.via.is_own_port(),
            ..evidence.lines.known
        };
        let lines = Lines::new(&bridge.outputs, known, &[]);
        let mut found = self.on_boards(evidence, mapped, &lines);
        let gains = |hypothesis: &Hypothesis, enough: Bits| {
            Scored::new(hypothesis.clone()).fit.gain >= enough.max(hypothesis.support.least_gain)
        };
        let convinces = |hypothesis: &Hypothesis| gains(hypothesis, threshold::CONVINCING);
        let is_open = !mapped.is_complete() && !self.via.is_own_port();
        for (effort, enough) in [
            (Effort::Rows, threshold::DECISIVE),
            (Effort::AnyOrder, threshold::CONVINCING),
        ] {
            if is_open && !found.iter().any(|it| gains(it, enough)) {
                found.extend(
                    lines
                        .search(mapped, effort, budget)
                        .into_iter()
                        .map(|mut it| {
                            // Any bytes have some bit that can be taken for E.
                            if !it
                                .wiring
                                .wire(Pin::E)
                                .is_some_and(|e| e.inverted || strobes(lines.changes, e))
                            {
                                it.support = it.support.needing(2.0 * threshold::DECISIVE);
                            }
                            it
                        }),
                );
            }
        }
        outcome.is_convincing |= found.iter().any(convinces);
        // Nothing else opens each frame with a control byte.
        let is_plain_to_see = account.is_set_up || self.via.is_own_port();
        let of_chip =
            prior::SUITS_CHIP * f32::from(is_plain_to_see) - account.unexplained.min(8) as Bits;
        for mut hypothesis in found {
            hypothesis.route = Route::Bridge(Rc::clone(bridge));
            // Of chips that read the traffic alike, the commonest is listed first.
            let rarity = Via::all().position(|via| via.id() == self.via.id());
            hypothesis.support.prior += of_chip - rarity.unwrap_or(0) as Bits / 2.0;
            hypothesis.wiring.is_inferred |= evidence.plan.serial.len() < self.wires.len();
            outcome.hypotheses.push(hypothesis);
        }
    }

    /// `mapped`, as each layout completes it.
    fn on_boards(
        &self,
        evidence: &Evidence<'_>,
        mapped: &Wiring,
        lines: &Lines<'_>,
    ) -> Vec<Hypothesis> {
        let layouts = self.via.kind().layouts;
        let wirings = layouts.iter().map(|layout| completed(mapped, layout));
        let wirings = wirings.take(if mapped.is_complete() { 1 } else { usize::MAX });
        let wirings = wirings.chain(layouts.is_empty().then(|| mapped.clone()));
        let hypothesis = |(place, mut wiring): (usize, Wiring)| {
            wiring.is_inferred = place > 0;
            let prior =
                prior::KNOWN_BOARD + lines.tidiness(&wiring) - prior::SLIGHT * place as Bits;
            let mut hypothesis = lines.hypothesis(wiring, Support::new("a known board", prior));
            let is_likely = match self.via.is_own_port() {
                true => is_character_lcd(&hypothesis, evidence.options.via.is_some()),
                false => drives_a_module(&hypothesis.wiring, mapped, lines),
            };
            let support = &mut hypothesis.support;
            match (is_likely, self.certainty) {
                (true, Certainty::Unsure) => support.least_gain = threshold::PLAUSIBLE,
                (true, _) => *support = support.even_for_nonsense(),
                (false, Certainty::Given) if place == 0 => {
                    *support = Support::new("the usual board", -prior::STATED).even_for_nonsense();
                }
                (false, _) => {}
            }
            hypothesis
        };
        let wirings = wirings.enumerate().filter(|(_, it)| it.is_complete());
        wirings.map(hypothesis).collect()
    }

    fn undriven(&self, account: Account) -> Option<String> {
        let usual = self.via.kind().layouts.first()?;
        let enable = completed(self.mapped, usual).wire(Pin::E)?;
        let names = bits::ones(account.inputs.into()).map(|pin| self.via.output_name(pin));
        (account.to_pins > 0 && bits::is_set(account.inputs, enable.line)).then(|| {
            let (chip, names) = (self.via.with_article(), joined(names, ", "));
            format!("as {chip}, its latch is written while {names} are still inputs")
        })
    }
}

/// `mapped`, with its gaps filled from `layout`.
fn completed(mapped: &Wiring, layout: &Layout) -> Wiring {
    let mut wiring = mapped.clone();
    for (pin, output) in layout.pins() {
        if !wiring.decided().has(pin) && wiring.is_spare(output) {
            wiring.set(pin, Some(Wire::straight(output)));
        }
    }
    wiring
}

/// Whether its E strobes, and it takes in all the traffic. If that then makes no sense, the driver
/// is to blame and not the wiring.
fn drives_a_module(wiring: &Wiring, mapped: &Wiring, lines: &Lines<'_>) -> bool {
    let Some(enable) = wiring.wire(Pin::E) else {
        return false;
    };
    // A backlight moves a few times at most, and far less often than a data line does.
    let is_busy = |line: usize| lines.edges[line] > (lines.edges[enable.line] / 16).max(4);
    let leaves_out_traffic = !mapped.is_complete() && wiring.spare_lines().any(is_busy);
    !leaves_out_traffic && (enable.inverted || strobes(lines.changes, enable))
}

/// Graphic controllers share a character controller's addresses and its control bytes. Their
/// columns of dots are often blank, and so never pass for text. A dialect's start-up can read as
/// nonsense.
fn is_character_lcd(hypothesis: &Hypothesis, is_named: bool) -> bool {
    let summary = Scored::new(hypothesis.clone()).fit.summary;
    let mut opening = hypothesis
        .latches
        .iter()
        .filter(|it| !it.pins().has(Pin::Rs))
        .take(3);
    let is_graphic = opening.any(|it| GRAPHIC_COMMANDS.contains(&it.lines));
    (is_named && !hypothesis.latches.is_empty())
        || (!is_graphic && (summary.has_start_up() || summary.is_all_text()))
}

fn suits_registers(preview: &Preview) -> bool {
    preview.account.is_none_or(|account| {
        // A driver may knock at a register or two to learn which chip it has.
        let is_knocking = account.is_set_up && 8 * account.unexplained <= account.to_pins;
        account.to_pins > account.unexplained
            && (account.unexplained <= preview.lost_frames || is_knocking)
    })
}

fn without(changes: &[Change], line: usize) -> Vec<Change> {
    let cleared = |change: &Change| Change {
        high: change.high & !(1 << line),
        ..*change
    };
    let mut changes: Vec<Change> = changes.iter().map(cleared).collect();
    changes.dedup_by(|next, last| next.has_levels_of(last));
    changes
}

/// E does, and the select line of a chip on SPI does not.
fn rests_low(changes: &[Change], line: usize) -> bool {
    let mut times = [Span::ZERO; 2];
    for [before, after] in changes.array_windows() {
        let time = &mut times[usize::from(before.is_high(line))];
        *time = *time + (after.at - before.at);
    }
    times[0] > times[1]
}

/// Those at the edges of `line`. In between, the outputs of a shift register may ripple.
fn around_pulses(changes: &[Change], line: usize) -> Vec<Change> {
    let pairs = changes.array_windows();
    let at_edges = pairs.filter(|[before, after]| before.is_high(line) || after.is_high(line));
    let later = at_edges.map(|[_, after]| after);
    changes.first().into_iter().chain(later).copied().collect()
}
