//! The one search for a wiring, among a capture's lines, a chip's outputs or a microcontroller's
//! pins.
//!
//! Each line that pulses is tried as E, and for each a [`climb`] looks for the best [`order`] of
//! the others. The pins that the wiring already has stay where they are.

mod climb;
mod company;
mod lines;
mod order;

use fastrand::Rng;
use lcdscope_core::bits;
use lcdscope_hd44780::{Pin, Pins, Width, Wire};

use self::climb::{Climber, Freedom, Tried};
use self::company::Company;
pub(crate) use self::lines::{Lines, wiring_latches};
use self::order::{DB7, Order, RS, RW};
use crate::budget::Budget;
use crate::hypothesis::{Hypothesis, Support};
use crate::latch::{Latch, latches, steady_lines};
use crate::weights::{Bits, prior, threshold};
use crate::wiring::pins::Wiring;

/// Lines beyond this many are not searched.
const MOST_LINES: usize = 20;
const FEWEST_CHARACTERS: u32 = 6;

/// Where the climbs start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// From the best order that has the data lines in a row. It is quick, and finds most wirings.
    Rows,
    /// From many orders of any kind.
    AnyOrder,
}

impl Lines<'_> {
    /// Fewer strobes fit almost any order. A program is seen from reset, and so needs only a
    /// function set, a display control and a character.
    fn fewest_strobes(&self) -> usize {
        if self.known.is_unattached { 3 } else { 8 }
    }

    /// The best ways to complete `known`.
    pub fn search(&self, known: &Wiring, effort: Effort, budget: &mut Budget) -> Vec<Hypothesis> {
        let mut spare: Vec<usize> = known.spare_lines().collect();
        spare.sort_by_key(|&line| self.edges[line]);
        // E has about the most edges of any line of the bus.
        let enables: Vec<Wire> = match known.wire(Pin::E) {
            Some(wire) => vec![wire],
            None => spare.iter().rev().copied().map(Wire::straight).collect(),
        };
        let mut found = Vec::new();
        // The lines of a bus that convinces. One that is about as busy as its E may be the real E.
        let mut explained = 0;
        for enable in enables {
            let edges = self.edges[enable.line];
            if edges < 2 * self.fewest_strobes() - 1
                || bits::is_set(explained, enable.line)
                || budget.is_spent()
            {
                continue;
            }
            let leaders = self.leaders(known, enable, &spare, effort, budget);
            if let Some(best) = leaders
                .first()
                .filter(|it| it.fit.gain >= threshold::CONVINCING)
            {
                // A line that is seldom latched high does for R/W, and the real E is one.
                let lines = best.order.0[..RW]
                    .iter()
                    .flatten()
                    .map(|&line| usize::from(line));
                explained |= bits::mask_of(lines.filter(|&line| 10 * self.edges[line] < 9 * edges));
            }
            if !leaders.is_empty() {
                let latched = latches(self.changes, enable, known.inverted_lines(), u64::MAX);
                let company = Company::new(self.changes, enable, &latched);
                found.extend(
                    leaders
                        .iter()
                        .map(|it| self.completed(known, enable, it, &company)),
                );
            }
        }
        found
    }

    fn leaders(
        &self,
        known: &Wiring,
        enable: Wire,
        spare: &[usize],
        effort: Effort,
        budget: &mut Budget,
    ) -> Vec<Tried> {
        let steady = steady_lines(self.changes, enable) | known.lines();
        let latches = latches(self.changes, enable, known.inverted_lines(), steady);
        if latches.len() < self.fewest_strobes() {
            return Vec::new();
        }
        let mut climber = Climber::new(self, enable.line, &latches, budget);
        climber.has_given_low_lines = known.wired().intersects(Pins::LOW_DATA);
        let mut freedom = Freedom {
            required: Vec::new(),
            optional: Vec::new(),
            lines: self.candidates(&latches, enable.line, spare),
        };
        let has_no_select = !freedom.lines.iter().any(|&it| climber.is_predictable(it));
        if has_no_select && !known.decided().has(Pin::Rs) {
            return Vec::new();
        }
        let mut random = Rng::with_seed(0);
        for width in [Width::Four, Width::Eight] {
            let numbers = |pins: Pins| Vec::from_iter(bits::ones(pins.bits().into()));
            let open = numbers((Pins::CONTROL | width.data_lines()) - known.decided());
            // R/W may be tied low, and a driver that never sets an address never raises DB7.
            let may_lack_db7 = width == Width::Eight && !self.known.is_unattached;
            let may_be_empty = |&pin: &usize| pin == RW || (pin == DB7 && may_lack_db7);
            (freedom.optional, freedom.required) = open.into_iter().partition(may_be_empty);
            let fixed = Order::of(known);
            match effort {
                _ if freedom.required.len() > freedom.lines.len() => {}
                Effort::Rows => {
                    climber.climb_from_best_row(fixed, &numbers(width.data_lines()), &freedom)
                }
                Effort::AnyOrder => climber.climb_from_anywhere(fixed, &mut freedom, &mut random),
            }
        }
        climber.leaders
    }

    /// The `spare` lines that may be latched pins: those that vary, and some that stay low.
    fn candidates(&self, latches: &[Latch], enable: usize, spare: &[usize]) -> Vec<u8> {
        let meant = latches.iter().filter(|latch| !latch.is_stray);
        let first = meant.clone().next().map_or(0, |latch| latch.lines);
        let varying = meant.fold(0, |all, it| all | (it.lines ^ first));
        // A clock on one row never raises DB6, which then lies still among the other data lines. A
        // microcontroller's outputs are all there for a purpose: DB6 and DB7 may lie still at the
        // end of the row, and so may RS beside E until there is some text.
        let may_lie_still = if self.known.is_unattached {
            let beside = |lines: u64| lines << 1 | lines >> 1;
            beside(varying) | beside(beside(varying | 1 << enable)) | beside(1 << enable)
        } else {
            varying << 1 & varying >> 1
        };
        let candidates = (varying | (may_lie_still & !first)) & !(1 << enable);
        let lines = spare.iter().filter(|&&line| bits::is_set(candidates, line));
        lines.take(MOST_LINES).map(|&line| line as u8).collect()
    }

    /// Whether anything but its gain speaks against an order. The best that a climb finds may not
    /// be the best that there is, and nonsense that repeats itself gains too.
    fn is_overruled(&self, known: &Wiring, tried: &Tried, company: &Company) -> bool {
        let (order, summary) = (tried.order, tried.fit.summary);
        let lines_of =
            |pins: &[Option<u8>]| bits::mask_of(pins.iter().flatten().map(|&it| it.into()));
        let (data, spare) = (
            lines_of(&order.0[..=DB7]),
            bits::mask_of(known.spare_lines()),
        );
        let is_row = order.is_row(self.ports) || data & spare == 0;
        // Most orders of eight lines make other text of a few characters.
        let is_pinned_down =
            is_row || !order.has_low_lines() || summary.different_characters() >= FEWEST_CHARACTERS;
        if tried.prior <= -prior::STATED || !is_pinned_down {
            return true;
        }
        // A line that moves once may only have been set up.
        let still = bits::mask_of(bits::ones(spare).filter(|&line| self.edges[line] <= 1));
        if self.known.is_unattached {
            return order.borrows_idle_line(still, self.ports);
        }
        let is_polled = summary.signs_of_polling > 0;
        let left_over = company.of_bus(data, is_polled) & spare & !lines_of(&order.0);
        let is_plain =
            summary.has_start_up() && (is_row || tried.fit.gain >= 2.0 * threshold::DECISIVE);
        let may_lack_a_line = order.0[RW].is_none() || !is_row;
        let select = order.0[RS].filter(|&line| bits::is_set(spare, line.into()));
        let has_loose_select = !is_row && select.is_some_and(|it| company.moves_inside_strobes(it));
        let misses_reads = left_over != 0 && order.0[RW].is_none() && company.seems_answered(data);
        misses_reads
            || company.bystanders(data) & data & spare != 0
            || (!is_row && data & still != 0)
            || (!is_plain && ((left_over != 0 && may_lack_a_line) || has_loose_select))
    }

    fn completed(
        &self,
        known: &Wiring,
        enable: Wire,
        tried: &Tried,
        company: &Company,
    ) -> Hypothesis {
        let mut wiring = tried.order.applied_to(known.clone());
        wiring.set(Pin::E, Some(enable));
        wiring.absent |= wiring.missing();
        wiring.is_inferred = true;
        let is_row = tried.order.is_row(self.ports);
        let source = if is_row {
            "a row of lines"
        } else {
            "its order"
        };
        let summary = tried.fit.summary;
        let is_started = summary.is_started && summary.start_up_steps() >= 2;
        let is_busier = |line: &&u8| self.edges[usize::from(**line)] > self.edges[enable.line];
        let has_busier_line = tried.order.0.iter().flatten().any(|line| is_busier(&line));
        let least_gain = match (is_started, is_row) {
            _ if self.is_overruled(known, tried, company) => Bits::INFINITY,
            // There are few rows, so a start-up on one is no accident.
            (true, true) => threshold::PLAUSIBLE,
            // A program is seen from reset, so it should have one, and the model credits that well.
            (false, _) if self.known.is_unattached => 4.0 * threshold::DECISIVE,
            (true, false) if self.known.is_unattached => threshold::DECISIVE,
            // A data line latches some of the text, and that can read well too.
            _ if has_busier_line => 2.0 * threshold::DECISIVE,
            _ => threshold::CONVINCING,
        };
        let support = Support {
            may_trail_by: threshold::FAR_BETTER - threshold::CLEAR_LEAD,
            ..Support::new(source, tried.prior).needing(least_gain)
        };
        self.hypothesis(wiring, support)
    }

    /// Another order of the same lines, if the given one reads as nonsense beside it.
    pub fn better_order(&self, wiring: &Wiring) -> Option<Wiring> {
        let enable = wiring.wire(Pin::E)?;
        let latches = latches(
            self.changes,
            enable,
            wiring.inverted_lines(),
            wiring.lines(),
        );
        if latches.len() < self.fewest_strobes() {
            return None;
        }
        let order = Order::of(wiring);
        let freedom = Freedom {
            required: (0..=RW).filter(|&pin| order.0[pin].is_some()).collect(),
            optional: Vec::new(),
            lines: order.0.iter().flatten().copied().collect(),
        };
        let mut budget = Budget::new();
        let mut climber = Climber::new(self, enable.line, &latches, &mut budget);
        climber.has_given_low_lines = true;
        let as_given = climber.score(order);
        // On a 4-bit bus DB0–3 may have another use.
        let mut without_low_lines = order;
        without_low_lines.0[..Pin::Db4 as usize].fill(None);
        if order != without_low_lines
            && climber.score(without_low_lines).fit.gain >= threshold::FAR_BETTER
        {
            return None;
        }
        // A ribbon that is plugged in backwards is too many moves away for a climb.
        let mut reversed = order;
        let lowest = if order.has_low_lines() {
            Pin::Db0
        } else {
            Pin::Db4
        };
        reversed.0[lowest as usize..=DB7].reverse();
        climber.score(reversed);
        climber.climb(order, &freedom);
        let best = climber.leaders.first()?;
        let is_far_better = best.fit.gain >= threshold::CONVINCING
            && best.fit.gain - as_given.fit.gain >= threshold::FAR_BETTER;
        is_far_better.then(|| best.order.applied_to(wiring.clone()))
    }
}
