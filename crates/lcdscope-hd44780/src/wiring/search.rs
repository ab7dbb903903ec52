//! Searches for the order of lines that makes the most sense of what one E line latched.

use super::{Wire, Wiring};
use crate::latch::Latch;
use crate::likelihood::surprise_alone;
use crate::start::{Given, best_reading};
use crate::{Pin, Pins, Width};

/// The line on each of DB0–7, RS and R/W, by the pin's number.
pub(super) type Order = [Option<u8>; 10];

const RW: usize = Pin::Rw as usize;
/// Lines beyond this many are not searched.
const MOST_CANDIDATES: usize = 20;
/// Climbs at each width, times the latches that each must score. A short capture gives less to go on, and gets more.
const EFFORT: usize = 6_000;
const MOST_ATTEMPTS: usize = 200;
/// For each pair of data lines on neighbouring channels, which is how most people clip their probes on.
const TIDINESS_BITS: f32 = 1.5;

/// An order, and by how many bits an LCD explains its lines better than chance does.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scored {
    pub order: Order,
    pub gain: f32,
    /// The gain, with the allowance for tidy probes.
    pub rank: f32,
}

pub(super) struct Search<'a> {
    latches: &'a [Latch],
    given: Given,
    alone: [f32; 64],
    scratch: Vec<Latch>,
    /// The best two orders that read differently.
    pub leaders: [Option<Scored>; 2],
}

impl<'a> Search<'a> {
    pub fn new(latches: &'a [Latch], given: Given, lines: usize) -> Self {
        let alone = std::array::from_fn(|line| if line < lines { surprise_alone(latches, line) } else { 0.0 });
        Self { latches, given, alone, scratch: latches.to_vec(), leaders: [None; 2] }
    }

    pub fn order_of(wiring: &Wiring) -> Order {
        let mut order = [None; 10];
        wiring
            .wires()
            .filter(|(pin, _)| (*pin as usize) < 10)
            .for_each(|(pin, wire)| order[pin as usize] = Some(wire.line as u8));
        order
    }

    pub fn apply(order: Order, mut wiring: Wiring) -> Wiring {
        let inverted: Vec<usize> =
            wiring.wires().filter(|(_, wire)| wire.inverted).map(|(_, wire)| wire.line).collect();
        for pin in (Pins::DATA | Pins::CONTROL).iter() {
            let line = order[pin as usize].map(usize::from);
            wiring.set(pin, line.map(|line| Wire { line, inverted: inverted.contains(&line) }));
        }
        wiring
    }

    fn word(order: &Order, latch: &Latch) -> u64 {
        order
            .iter()
            .enumerate()
            .fold(0, |word, (pin, line)| word | line.map_or(0, |line| latch.lines >> line & 1) << pin)
    }

    pub fn score(&mut self, order: Order) -> Scored {
        for (scratch, latch) in self.scratch.iter_mut().zip(self.latches) {
            scratch.lines = Self::word(&order, latch);
        }
        let by_chance: f32 = order.iter().flatten().map(|&line| self.alone[usize::from(line)]).sum();
        let gain = by_chance - best_reading(&self.scratch, self.given, order[..4].iter().any(Option::is_some)).surprise;
        let neighbours = |step: i16| {
            order[..8]
                .windows(2)
                .filter(|pair| pair[0].zip(pair[1]).is_some_and(|(a, b)| i16::from(b) - i16::from(a) == step))
                .count()
        };
        let scored = Scored { order, gain, rank: gain + TIDINESS_BITS * neighbours(1).max(neighbours(-1)) as f32 };
        self.remember(scored);
        scored
    }

    fn remember(&mut self, scored: Scored) {
        let [best, second] = self.leaders;
        if second.is_some_and(|second| second.rank >= scored.rank) {
            return;
        }
        let reads_alike = |other: &Scored| {
            self.latches.iter().all(|latch| Self::word(&other.order, latch) == Self::word(&scored.order, latch))
        };
        self.leaders = match best {
            Some(best) if reads_alike(&best) => [Some(if scored.rank > best.rank { scored } else { best }), second],
            Some(best) if best.rank >= scored.rank => [Some(best), Some(scored)],
            _ => [Some(scored), best],
        };
    }

    /// Climbs from seeded random orders, at both widths. The pins that `known` wires stay where they are.
    pub fn run(&mut self, known: &Wiring, spare: &[usize]) {
        let varies =
            |line: &usize| self.latches.iter().any(|latch| (latch.lines ^ self.latches[0].lines) >> line & 1 == 1);
        let mut candidates: Vec<u8> =
            spare.iter().copied().filter(varies).take(MOST_CANDIDATES).map(|line| line as u8).collect();
        let (fixed, mut random) = (Self::order_of(known), fastrand::Rng::with_seed(0));
        for width in [Width::Four, Width::Eight] {
            let lines = Pins::CONTROL | if width == Width::Four { Pins::HIGH_DATA } else { Pins::DATA };
            let open: Vec<usize> =
                (0..10).filter(|&pin| (lines & !known.absent).0 >> pin & 1 == 1 && fixed[pin].is_none()).collect();
            // R/W may be tied low, and a driver that never sets an address never raises DB7.
            let may_be_empty = |pin: usize| pin == RW || (pin == 7 && width == Width::Eight);
            if open.iter().filter(|&&pin| !may_be_empty(pin)).count() > candidates.len() {
                continue;
            }
            let (optional, required): (Vec<usize>, Vec<usize>) = open.iter().partition(|&&pin| may_be_empty(pin));
            let mut best: Option<Scored> = None;
            for attempt in 0..(EFFORT / self.latches.len()).min(MOST_ATTEMPTS) {
                random.shuffle(&mut candidates);
                let (mut order, mut lines) = (fixed, candidates.iter().copied());
                // Every other climb starts a few moves from the best so far, which is often nearly right.
                if let Some(best) = best.filter(|_| attempt % 2 == 1 && !required.is_empty()) {
                    order = lines.take(3).fold(best.order, |order, line| {
                        moved(order, required[random.usize(..required.len())], Some(line))
                    });
                } else {
                    required.iter().for_each(|&pin| order[pin] = lines.next());
                    optional
                        .iter()
                        .filter(|&&pin| pin != RW || random.bool())
                        .for_each(|&pin| order[pin] = lines.next());
                }
                let top = self.climb(order, &open, &candidates, may_be_empty);
                let is_found_again = best.is_some_and(|best| best.order == top.order) && attempt % 2 == 0;
                best = best.filter(|best| best.rank >= top.rank).or(Some(top));
                if is_found_again && top.gain > 0.0 {
                    break;
                }
            }
        }
    }

    /// Takes each move that improves the order until none does.
    pub fn climb(
        &mut self,
        order: Order,
        open: &[usize],
        candidates: &[u8],
        may_be_empty: impl Fn(usize) -> bool,
    ) -> Scored {
        let mut best = self.score(order);
        loop {
            let before = best.rank;
            for &pin in open {
                for line in candidates.iter().copied().map(Some).chain([None]) {
                    let order = moved(best.order, pin, line);
                    if order != best.order && open.iter().all(|&pin| order[pin].is_some() || may_be_empty(pin)) {
                        let scored = self.score(order);
                        best = if scored.rank > best.rank { scored } else { best };
                    }
                }
            }
            if best.rank <= before {
                return best;
            }
        }
    }
}

/// Gives `pin` another line, by a swap if that line is taken.
fn moved(mut order: Order, pin: usize, line: Option<u8>) -> Order {
    if let Some(holder) = order.iter().position(|held| line.is_some() && *held == line) {
        order[holder] = order[pin];
    }
    order[pin] = line;
    order
}
