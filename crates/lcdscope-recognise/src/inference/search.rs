//! Searches for the order of lines that makes the most sense of what one E line latched.

use fastrand::Rng;
use lcdscope_core::{bits, limits};
use lcdscope_hd44780::{Pin, Pins, Width, Wire};

use super::latch::Latch;
use super::likelihood::surprise_alone;
use super::start::{KnownStart, best_reading};
use crate::wiring::pins::Wiring;

/// The pins that a strobe latches. They are the first by number.
const LATCHED: Pins = Pins::DATA.union(Pins::CONTROL);
const LATCHED_COUNT: usize = Pin::Rw as usize + 1;
const RS: usize = Pin::Rs as usize;
const RW: usize = Pin::Rw as usize;
const DB7: usize = Pin::Db7 as usize;
/// Lines beyond this many are not searched.
const MOST_CANDIDATES: usize = 20;
/// Climbs at each width, times the latches that each must score. A short capture gives less to go
/// on, and gets more.
const EFFORT: usize = 6_000;
const MOST_ATTEMPTS: usize = 200;
/// For each pair of data lines on neighbouring channels, which is how most people clip their probes
/// on.
const TIDINESS_BITS: f32 = 2.25;
/// A line that never moves is not taken for R/W, since none at all reads the same.
const STILL_RW_BITS: f32 = 0.01;
/// Enough to leave a local best, and few enough to stay near it.
const MOVES_FROM_BEST: usize = 3;

/// The line on each of DB0–7, RS and R/W, by the pin's number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Order(pub [Option<u8>; LATCHED_COUNT]);

impl Order {
    pub fn of(wiring: &Wiring) -> Self {
        let mut lines = [None; LATCHED_COUNT];
        for pin in LATCHED.pins() {
            lines[pin as usize] = wiring.wire(pin).map(|wire| wire.line as u8);
        }
        Self(lines)
    }

    /// `wiring`, with its latched pins in this order. An inverter stays with its line.
    pub fn applied_to(self, mut wiring: Wiring) -> Wiring {
        let inverted = wiring.inverted_lines();
        for pin in LATCHED.pins() {
            let wire = self.0[pin as usize].map(usize::from).map(|line| Wire {
                line,
                inverted: bits::is_set(inverted, line),
            });
            wiring.set(pin, wire);
        }
        wiring
    }

    /// The lines of `latch`, in the pins' order.
    fn read(&self, latch: &Latch) -> u64 {
        let mut word = 0;
        for (pin, line) in self.0.iter().enumerate() {
            word |= line.map_or(0, |line| (latch.lines >> line) & 1) << pin;
        }
        word
    }

    /// Gives `pin` another line, by a swap if that line is taken.
    fn with(mut self, pin: usize, line: Option<u8>) -> Self {
        if line.is_some()
            && let Some(holder) = self.0.iter().position(|held| *held == line)
        {
            self.0[holder] = self.0[pin];
        }
        self.0[pin] = line;
        self
    }

    fn has_low_lines(&self) -> bool {
        self.0[..Pin::Db4 as usize].iter().any(Option::is_some)
    }

    /// The pairs of neighbouring data pins that are on neighbouring lines, all one way round.
    fn tidy_pairs(&self) -> usize {
        let pairs_apart = |step: i16| {
            let is_apart = |pair: &&[Option<u8>]| match **pair {
                [Some(low), Some(high)] => i16::from(high) - i16::from(low) == step,
                _ => false,
            };
            self.0[..=DB7].windows(2).filter(is_apart).count()
        };
        pairs_apart(1).max(pairs_apart(-1))
    }
}

/// An order, and by how many bits an LCD explains its lines better than chance does.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scored {
    pub order: Order,
    pub gain: f32,
    /// The gain, with the allowance for tidy probes.
    pub rank: f32,
}

/// What a climb may change.
pub(super) struct Freedom {
    /// The pins that may be given another line, by number.
    pub open: Vec<usize>,
    /// Those of them that may have none.
    pub optional: Vec<usize>,
    pub lines: Vec<u8>,
}

impl Freedom {
    fn required(&self) -> impl Iterator<Item = usize> {
        self.open
            .iter()
            .copied()
            .filter(|pin| !self.optional.contains(pin))
    }
}

pub(super) struct Search<'a> {
    latches: &'a [Latch],
    known_start: KnownStart,
    /// Each line's surprise by chance.
    alone: [f32; limits::CHANNELS],
    scratch: Vec<Latch>,
    pub best: Option<Scored>,
    /// The best that reads differently from `best`.
    pub runner_up: Option<Scored>,
}

impl<'a> Search<'a> {
    pub fn new(latches: &'a [Latch], known_start: KnownStart, lines: usize) -> Self {
        // The first latch may be half of an earlier byte, so no reading need explain it.
        let pairs = latches.get(1..).unwrap_or_default().array_windows();
        let moving = pairs.fold(0, |all, [one, next]| all | (one.lines ^ next.lines));
        let alone = std::array::from_fn(|line| {
            if line < lines && bits::is_set(moving, line) {
                surprise_alone(latches, line)
            } else {
                0.0
            }
        });
        Self {
            latches,
            known_start,
            alone,
            scratch: latches.to_vec(),
            best: None,
            runner_up: None,
        }
    }

    pub fn score(&mut self, order: Order) -> Scored {
        for (scratch, latch) in self.scratch.iter_mut().zip(self.latches) {
            scratch.lines = order.read(latch);
        }
        let by_chance: f32 = order
            .0
            .iter()
            .flatten()
            .map(|&line| self.alone[usize::from(line)])
            .sum();
        let as_lcd = best_reading(&self.scratch, self.known_start, order.has_low_lines()).surprise;
        let gain = by_chance - as_lcd;
        let has_still_rw = order.0[RW].is_some_and(|line| self.alone[usize::from(line)] == 0.0);
        let guess = if has_still_rw { STILL_RW_BITS } else { 0.0 };
        let scored = Scored {
            order,
            gain,
            rank: gain + TIDINESS_BITS * order.tidy_pairs() as f32 - guess,
        };
        self.remember(scored);
        scored
    }

    fn remember(&mut self, scored: Scored) {
        if self
            .runner_up
            .is_some_and(|runner_up| runner_up.rank >= scored.rank)
        {
            return;
        }
        let Some(best) = self.best else {
            self.best = Some(scored);
            return;
        };
        let leads = scored.rank > best.rank;
        if leads {
            self.best = Some(scored);
        }
        let mut meant = self.latches.iter().filter(|latch| !latch.is_stray);
        let reads_alike = meant.all(|latch| best.order.read(latch) == scored.order.read(latch));
        if !reads_alike {
            self.runner_up = Some(if leads { best } else { scored });
        }
    }

    /// Climbs from seeded random orders, at both widths. The pins that `known` wires stay where
    /// they are.
    pub fn run(&mut self, known: &Wiring, spare: &[usize]) {
        let first = self.latches[0].lines;
        let varying = self
            .latches
            .iter()
            .fold(0, |lines, latch| lines | (latch.lines ^ first));
        // A clock on one row never raises DB6, which then lies still among the other data lines.
        let always_low = !(varying | first);
        let is_flanked = varying << 1 & varying >> 1;
        // Among a microcontroller's outputs, so does DB7 at the end of the row.
        let is_next = varying << 1 | varying >> 1;
        let may_lie_still = if self.known_start.is_unattached {
            is_next
        } else {
            is_flanked
        };
        let candidates = varying | (always_low & may_lie_still);
        let lines = spare
            .iter()
            .filter(|&&line| bits::is_set(candidates, line))
            .take(MOST_CANDIDATES)
            .map(|&line| line as u8)
            .collect();
        let mut freedom = Freedom {
            open: Vec::new(),
            optional: Vec::new(),
            lines,
        };
        let mut random = Rng::with_seed(0);
        for width in [Width::Four, Width::Eight] {
            let data = if width == Width::Four {
                Pins::HIGH_DATA
            } else {
                Pins::DATA
            };
            let undecided = (Pins::CONTROL | data) - known.decided();
            freedom.open = bits::ones(undecided.bits().into()).collect();
            // R/W may be tied low, and a driver that never sets an address never raises DB7.
            let may_be_empty = |&pin: &usize| pin == RW || (pin == DB7 && width == Width::Eight);
            freedom.optional = freedom.open.iter().copied().filter(may_be_empty).collect();
            if freedom.required().count() <= freedom.lines.len() {
                self.climb_from_tidiest(Order::of(known), data, &freedom);
                self.climb_repeatedly(Order::of(known), &mut freedom, &mut random);
            }
        }
    }

    /// Random climbs can all miss the plainest order, which has the `data` lines in a row.
    fn climb_from_tidiest(&mut self, fixed: Order, data: Pins, freedom: &Freedom) {
        let pins: Vec<usize> = bits::ones(data.bits().into()).collect();
        if !pins.iter().all(|pin| freedom.open.contains(pin)) {
            return;
        }
        let mut lines = freedom.lines.clone();
        lines.sort_unstable();
        let mut best: Option<Scored> = None;
        for row in lines.windows(pins.len()) {
            let upwards = row.iter().copied();
            for row in [
                Vec::from_iter(upwards.clone()),
                Vec::from_iter(upwards.rev()),
            ] {
                let mut order = fixed;
                for (&pin, line) in pins.iter().zip(row) {
                    order.0[pin] = Some(line);
                }
                for order in with_each_control(order, freedom) {
                    let scored = self.score(order);
                    if best.is_none_or(|best| scored.rank > best.rank) {
                        best = Some(scored);
                    }
                }
            }
        }
        if let Some(best) = best {
            self.climb(best.order, freedom);
        }
    }

    fn climb_repeatedly(&mut self, fixed: Order, freedom: &mut Freedom, random: &mut Rng) {
        let required: Vec<usize> = freedom.required().collect();
        let mut best: Option<Scored> = None;
        for attempt in 0..(EFFORT / self.latches.len()).min(MOST_ATTEMPTS) {
            random.shuffle(&mut freedom.lines);
            // Every other climb starts a few moves from the best so far, which is often nearly
            // right.
            let is_fresh = attempt % 2 == 0;
            let start = match best {
                Some(best) if !is_fresh && !required.is_empty() => {
                    order_near(best.order, &required, &freedom.lines, random)
                }
                _ => random_order(fixed, freedom, random),
            };
            let top = self.climb(start, freedom);
            let is_found_again = is_fresh && best.is_some_and(|best| best.order == top.order);
            if best.is_none_or(|best| top.rank > best.rank) {
                best = Some(top);
            }
            if is_found_again && top.gain > 0.0 {
                break;
            }
        }
    }

    /// Takes each move that improves the order until none does.
    pub fn climb(&mut self, start: Order, freedom: &Freedom) -> Scored {
        let required: Vec<usize> = freedom.required().collect();
        let mut best = self.score(start);
        loop {
            let before = best.rank;
            for &pin in &freedom.open {
                for line in freedom.lines.iter().copied().map(Some).chain([None]) {
                    let order = best.order.with(pin, line);
                    if order == best.order || required.iter().any(|&pin| order.0[pin].is_none()) {
                        continue;
                    }
                    let scored = self.score(order);
                    if scored.rank > best.rank {
                        best = scored;
                    }
                }
            }
            if best.rank <= before {
                return best;
            }
        }
    }
}

/// `order` with each choice of spare lines for RS and R/W, where those are open.
fn with_each_control(order: Order, freedom: &Freedom) -> Vec<Order> {
    let mut orders = vec![order];
    for pin in [RS, RW]
        .into_iter()
        .filter(|pin| freedom.open.contains(pin))
    {
        let without = if freedom.optional.contains(&pin) {
            orders.clone()
        } else {
            Vec::new()
        };
        let choices = |order: Order| {
            let spare = freedom.lines.iter().map(|&line| Some(line));
            spare
                .filter(move |line| !order.0.contains(line))
                .map(move |line| order.with(pin, line))
        };
        orders = without
            .into_iter()
            .chain(orders.into_iter().flat_map(choices))
            .collect();
    }
    orders
}

/// `freedom`'s lines are already shuffled.
fn random_order(mut order: Order, freedom: &Freedom, random: &mut Rng) -> Order {
    let mut lines = freedom.lines.iter().copied();
    for pin in freedom.required() {
        order.0[pin] = lines.next();
    }
    for &pin in &freedom.optional {
        if pin != RW || random.bool() {
            order.0[pin] = lines.next();
        }
    }
    order
}

fn order_near(mut order: Order, pins: &[usize], shuffled_lines: &[u8], random: &mut Rng) -> Order {
    for &line in shuffled_lines.iter().take(MOVES_FROM_BEST) {
        let pin = pins[random.usize(..pins.len())];
        order = order.with(pin, Some(line));
    }
    order
}
