//! Searches for the order that makes the most sense of what one E line latched.
//!
//! A *move* gives one pin another line. A *climb* takes each move that improves the order, until
//! none does.

use fastrand::Rng;
use lcdscope_core::{bits, limits};

use super::lines::Lines;
use super::order::{DB7, Order, RS, RW};
use crate::budget::Budget;
use crate::latch::Latch;
use crate::model::chance::{Chance, OPENING};
use crate::model::{Fit, Sample};
use crate::weights::{Bits, prior, threshold};

/// The best orders that read differently are kept, this many.
const LEADERS: usize = 4;
/// Climbs from random orders, times the latches that each must score. A short capture gives less to
/// go on, and gets more.
const EFFORT: usize = 6_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Tried {
    pub order: Order,
    pub fit: Fit,
    pub prior: Bits,
    /// Its gain and its prior.
    pub score: Bits,
}

/// What a climb may change.
pub(super) struct Freedom {
    /// The pins that must be given a line, by number.
    pub required: Vec<usize>,
    /// Those that may have none.
    pub optional: Vec<usize>,
    pub lines: Vec<u8>,
}

impl Freedom {
    fn is_open(&self, pin: usize) -> bool {
        self.required.contains(&pin) || self.optional.contains(&pin)
    }
}

pub(super) struct Climber<'a> {
    lines: &'a Lines<'a>,
    enable: usize,
    latches: &'a [Latch],
    /// By line.
    by_chance: [Chance; limits::CHANNELS],
    /// The lines that are high just while some other is let go.
    releasing: u64,
    /// DB0–3 were given, and so may be wired even to a 4-bit bus.
    pub has_given_low_lines: bool,
    scratch: Vec<Latch>,
    budget: &'a mut Budget,
    /// Best first.
    pub leaders: Vec<Tried>,
}

impl<'a> Climber<'a> {
    pub fn new(
        lines: &'a Lines<'a>,
        enable: usize,
        latches: &'a [Latch],
        budget: &'a mut Budget,
    ) -> Self {
        let of_line = |line| match lines.edges[line] {
            0 => Chance::default(),
            _ => Chance::of(latches, line),
        };
        Self {
            lines,
            enable,
            latches,
            by_chance: std::array::from_fn(of_line),
            releasing: releasing_lines(latches),
            has_given_low_lines: false,
            scratch: latches.to_vec(),
            budget,
            leaders: Vec::new(),
        }
    }

    /// Whether a line keeps to runs or to a rhythm, as RS and R/W do and as noise does not.
    pub fn is_predictable(&self, line: u8) -> bool {
        let most: Bits = self.latches.iter().map(Latch::weight).sum();
        self.by_chance[usize::from(line)].all < 0.9 * most
    }

    pub fn score(&mut self, order: Order) -> Tried {
        let lines = order.0.iter().flatten();
        let by_chance = lines.map(|&line| self.by_chance[usize::from(line)]).sum();
        let mut fit_of_first = |count: usize, from: usize| {
            for (scratch, latch) in self.scratch[from..count]
                .iter_mut()
                .zip(&self.latches[from..])
            {
                scratch.lines = order.read(latch);
            }
            self.budget.spend(count);
            let is_whole = count == self.latches.len();
            let sample = Sample {
                latches: &self.scratch[..count],
                by_chance,
                has_low_lines: order.has_low_lines(),
                known: self.lines.known,
                is_whole,
            };
            sample.best_fit()
        };
        // Most orders make nonsense of the opening, and the rest need not be read for them.
        let opening = OPENING.min(self.latches.len());
        let mut fit = fit_of_first(opening, 0);
        if opening < self.latches.len() && fit.gain > -2.0 * threshold::FAR_BETTER {
            fit = fit_of_first(self.latches.len(), opening);
        }
        let turns_bus = order.0[RW].is_some_and(|line| bits::is_set(self.releasing, line.into()));
        let is_still = |line: u8| self.lines.edges[usize::from(line)] <= 1;
        let only_reads = order.0[RW].is_some() && order.0[RS].is_some_and(is_still);
        let has_idle_low_lines =
            order.has_low_lines() && !fit.summary.is_wide && !self.has_given_low_lines;
        let prior = order.tidiness(self.enable, self.lines.ports)
            + prior::TURNS_BUS_ROUND * f32::from(turns_bus)
            - prior::ONLY_READS * f32::from(only_reads && !turns_bus);
        // Any lines that move seldom enough would do for those.
        let prior = if has_idle_low_lines {
            -prior::STATED
        } else {
            prior
        };
        let tried = Tried {
            order,
            fit,
            prior,
            score: fit.gain + prior,
        };
        self.remember(tried);
        tried
    }

    fn remember(&mut self, tried: Tried) {
        let place = self.leaders.partition_point(|it| it.score >= tried.score);
        if place == LEADERS {
            return;
        }
        let reads_alike = |other: &Tried| {
            let mut meant = self.latches.iter().filter(|latch| !latch.is_stray);
            meant.all(|latch| other.order.read(latch) == tried.order.read(latch))
        };
        if !self.leaders[..place].iter().any(reads_alike) {
            self.leaders.retain(|other| !reads_alike(other));
            self.leaders.insert(place, tried);
            self.leaders.truncate(LEADERS);
        }
    }

    /// Climbs from the best order that has the `data` pins on a row of the lines.
    pub fn climb_from_best_row(&mut self, fixed: Order, data: &[usize], freedom: &Freedom) {
        let mut lines = freedom.lines.clone();
        lines.sort_unstable();
        let open: Vec<usize> = data
            .iter()
            .copied()
            .filter(|&it| freedom.is_open(it))
            .collect();
        let mut rows: Vec<Vec<u8>> = lines.windows(open.len().max(1)).map(Vec::from).collect();
        rows.extend(
            rows.clone()
                .into_iter()
                .map(|row| row.into_iter().rev().collect()),
        );
        rows.truncate(if open.is_empty() { 1 } else { usize::MAX });
        let mut best: Option<Tried> = None;
        for row in rows {
            let mut order = fixed;
            for (&pin, line) in open.iter().zip(row) {
                order.0[pin] = Some(line);
            }
            let orders = self.with_each_line_for(RS, vec![order], freedom);
            for order in self.with_each_line_for(RW, orders, freedom) {
                if !self.budget.is_spent() {
                    best = Some(better(best, self.score(order)));
                }
            }
        }
        let top = best.map(|best| self.climb(best.order, freedom));
        if let Some(top) = top.filter(|it| it.fit.gain > 0.0 && !it.order.is_row(self.lines.ports))
        {
            self.climb_by_several_swaps(top, freedom);
        }
    }

    /// Each of `orders` with each spare line that may be the control line `pin`, if that is open.
    fn with_each_line_for(&self, pin: usize, orders: Vec<Order>, freedom: &Freedom) -> Vec<Order> {
        // A program begins with commands, though its first strobe may be a stray.
        let opening = self.latches.iter().skip(1).take(1);
        let opening = opening.filter(|_| self.lines.known.is_unattached);
        let high_at_start = opening.fold(0, |all, latch| all | latch.lines);
        let meant = self.latches.iter().filter(|latch| !latch.is_stray);
        let ever_high = meant.fold(0, |all, latch| all | latch.lines);
        let may_be_it = |&line: &u8| {
            let lines = if pin == RS { !high_at_start } else { ever_high };
            bits::is_set(lines, line.into()) && self.is_predictable(line)
        };
        let lines = freedom.lines.iter().copied().filter(may_be_it);
        let lines: Vec<u8> = lines.filter(|_| freedom.is_open(pin)).collect();
        let choices = |order: Order| {
            let spare = lines
                .iter()
                .filter(move |&&line| !order.0.contains(&Some(line)));
            let without = (!freedom.required.contains(&pin)).then_some(order);
            without
                .into_iter()
                .chain(spare.map(move |&line| order.with(pin, Some(line))))
        };
        orders.into_iter().flat_map(choices).collect()
    }

    /// Climbs from seeded random orders, until it has found a good one twice.
    pub fn climb_from_anywhere(&mut self, fixed: Order, freedom: &mut Freedom, random: &mut Rng) {
        let mut best: Option<Tried> = None;
        for attempt in 0..(EFFORT / self.latches.len().max(OPENING / 2)) {
            random.shuffle(&mut freedom.lines);
            // Every other climb starts a few moves from the best so far, which is often nearly
            // right.
            let near = best.filter(|_| attempt % 2 == 1 && !freedom.required.is_empty());
            let start = match near {
                Some(best) => order_near(best.order, freedom, random),
                None => random_order(fixed, freedom, random),
            };
            let top = self.climb(start, freedom);
            let is_found_again = near.is_none() && best.is_some_and(|it| it.order == top.order);
            best = Some(better(best, top));
            if (is_found_again && top.fit.gain > 0.0) || self.budget.is_spent() {
                break;
            }
        }
        if let Some(best) = best.filter(|it| it.fit.gain > 0.0) {
            self.climb_by_several_swaps(best, freedom);
        }
    }

    /// Two pairs of lines that are both swapped may read better than either pair alone does.
    fn climb_by_several_swaps(&mut self, mut best: Tried, freedom: &Freedom) {
        let pins = Vec::from_iter(
            (0..=RW).filter(|&pin| freedom.is_open(pin) && best.order.0[pin].is_some()),
        );
        let pairs = pins
            .iter()
            .flat_map(|&one| pins.iter().map(move |&other| (one, other)));
        let swaps = Vec::from_iter(pairs.filter(|(one, other)| one < other));
        let start = best.order;
        for (place, &first) in swaps.iter().enumerate() {
            for &second in &swaps[..place] {
                let mut order = start;
                order.0.swap(first.0, first.1);
                order.0.swap(second.0, second.1);
                if !self.budget.is_spent() {
                    best = better(Some(best), self.score(order));
                }
            }
        }
        // DB0–3 differ least in how they are used, so every order of them is tried.
        if (0..4).all(|pin| pins.contains(&pin)) {
            for number in 0..4 * 3 * 2 {
                let mut order = start;
                for (pin, step) in [number % 4, number / 4 % 3, number / 12]
                    .into_iter()
                    .enumerate()
                {
                    order.0.swap(pin, pin + step);
                }
                best = better(Some(best), self.score(order));
            }
        }
        if best.order != start {
            self.climb(best.order, freedom);
        }
    }

    pub fn climb(&mut self, start: Order, freedom: &Freedom) -> Tried {
        let mut best = self.score(start);
        loop {
            let before = best.score;
            for &pin in freedom.required.iter().chain(&freedom.optional) {
                for line in freedom.lines.iter().copied().map(Some).chain([None]) {
                    let order = best.order.with(pin, line);
                    let is_whole = freedom.required.iter().all(|&pin| order.0[pin].is_some());
                    if is_whole && order != best.order {
                        best = better(Some(best), self.score(order));
                    }
                }
            }
            if best.score <= before || self.budget.is_spent() {
                return best;
            }
        }
    }
}

/// Those for which some line is let go in nearly all the latches in which they are high, and in
/// hardly any other.
fn releasing_lines(latches: &[Latch]) -> u64 {
    let all = |lines: fn(&Latch) -> u64| latches.iter().fold(0, |all, latch| all | lines(latch));
    let goes_with = |line: usize, data: usize| {
        let is_high = |latch: &&Latch| bits::is_set(latch.lines, line);
        let is_released = |latch: &&Latch| bits::is_set(latch.released, data);
        let both = latches.iter().filter(is_high).filter(is_released).count();
        let exceptions = latches
            .iter()
            .filter(|it| is_high(it) != is_released(it))
            .count();
        both >= 2 && exceptions <= 1 + both / 10
    };
    let released = all(|latch| latch.released);
    let lines = bits::ones(all(|latch| latch.lines));
    bits::mask_of(lines.filter(|&line| bits::ones(released).any(|data| goes_with(line, data))))
}

/// The first of equals.
fn better(best: Option<Tried>, other: Tried) -> Tried {
    best.filter(|best| best.score >= other.score)
        .unwrap_or(other)
}

/// `freedom`'s lines are already shuffled.
fn random_order(mut order: Order, freedom: &Freedom, random: &mut Rng) -> Order {
    let optional = freedom
        .optional
        .iter()
        .filter(|&&pin| pin == DB7 || random.bool());
    for (&pin, &line) in freedom.required.iter().chain(optional).zip(&freedom.lines) {
        order.0[pin] = Some(line);
    }
    order
}

/// Three moves leave a local best, and stay near it.
fn order_near(mut order: Order, freedom: &Freedom, random: &mut Rng) -> Order {
    for &line in freedom.lines.iter().take(3) {
        let pin = freedom.required[random.usize(..freedom.required.len())];
        order = order.with(pin, Some(line));
    }
    order
}
