//! Where the driver's time goes, from its first character on.
//!
//! A *redraw* is a run of writes that ends at a pause, or where a place is written for the second
//! time. A gap shorter than a pause is a *wait*, and its *excess* is what the slowest module does
//! not need of it. Waits of one kind and of about one length most likely come from one line.

use lcdscope_core::{Interval, Span, Time};
use lcdscope_hd44780::{Instruction, Part, Strobe, Transfer};

use super::source_place::SourcePlace;
use crate::profile::limits::Profile;

/// As long as a screen must stand to be listed.
const PAUSE: Span = Span::from_ms(20);
/// No module needs more of a strobe, or of the gap between two nibbles.
const ENOUGH_FOR_STROBE: Span = Span::from_us(1);
/// A gap of this long between a text and the next command is the program's, and not the driver's.
const REST: Span = Span::from_ms(3);
const MOST_LISTED: usize = 3;
/// One for each power of two of a span's picoseconds.
const LENGTHS: usize = 64;

/// Where the driver's time goes.
#[derive(Debug, Clone, Default)]
pub struct Budget {
    /// How many times the screen was drawn.
    pub redraws: u64,
    /// What they took together.
    pub drawing: Span,
    /// The longest of them.
    pub longest: Span,
    /// Those written to the display RAM.
    pub characters: u64,
    /// Those of them that the same place was last sent too.
    pub unchanged: u64,
    /// Of all the waits.
    pub excess: Span,
    /// The waits with most excess, greatest first.
    pub waits: Vec<Overwait>,
    /// Behind a bridge: the least time from one character to the next.
    pub bridged_character: Option<Span>,
}

/// Waits of one kind and about one length, which are longer than they need be.
#[derive(Debug, Clone)]
pub struct Overwait {
    /// Where in the traffic they come: "after a character".
    pub place: &'static str,
    /// The first of them.
    pub first: Interval,
    /// What would do for it.
    pub enough: Span,
    /// How many there were.
    pub count: u64,
    /// Of them all.
    pub excess: Span,
    /// In simulation: the line that made the first.
    pub source: Option<SourcePlace>,
}

#[derive(Clone, Copy)]
enum Place {
    AfterClear,
    AfterCharacter,
    AfterCommand,
    BetweenNibbles,
    InStrobe,
}

const PLACES: [&str; 5] = [
    "after Clear or Home",
    "after a character",
    "after a command",
    "between two nibbles",
    "with E high",
];

#[derive(Clone)]
pub(crate) struct BudgetKeeper {
    needs: [Span; Instruction::COUNT],
    pub is_bridged: bool,
    budget: Budget,
    /// By place, and then by length.
    waits: Vec<Option<Overwait>>,
    last_fall: Time,
    /// Behind a bridge: the least time between two nibbles, which the bus itself takes.
    bus_gap: Span,
    redraw: Option<Interval>,
    last_write: Time,
    /// Of those since the last character.
    first_command: Option<Time>,
    /// For each controller: a bit for each address that the redraw has written.
    written: [u128; 2],
    last_sent: [[Option<u8>; 128]; 2],
    last_character: Option<Time>,
}

impl BudgetKeeper {
    pub fn new(profile: &Profile) -> Self {
        Self {
            needs: profile.at_slowest().execution_times(),
            is_bridged: false,
            budget: Budget::default(),
            waits: vec![None; PLACES.len() * LENGTHS],
            last_fall: Time::ZERO,
            bus_gap: Span::ZERO,
            redraw: None,
            last_write: Time::ZERO,
            first_command: None,
            written: [0; 2],
            last_sent: [[None; 128]; 2],
            last_character: None,
        }
    }

    /// Takes a strobe that writes.
    #[inline]
    pub fn strobe(&mut self, strobe: &Strobe) {
        let gap = std::mem::replace(&mut self.last_fall, strobe.fall).until(strobe.rise);
        if self.is_bridged && strobe.part == Part::Low {
            let is_first = self.bus_gap == Span::ZERO;
            self.bus_gap = if is_first {
                gap.length()
            } else {
                self.bus_gap.min(gap.length())
            };
        }
        if self.budget.characters == 0 {
            return;
        }
        if !self.is_bridged {
            self.wait(
                Place::InStrobe,
                strobe.rise.until(strobe.fall),
                ENOUGH_FOR_STROBE,
            );
        }
        match strobe.executing {
            _ if strobe.part == Part::Low => {
                self.wait(Place::BetweenNibbles, gap, ENOUGH_FOR_STROBE)
            }
            Some(last) if last.seen_ready.is_none() => {
                let place = match last.instruction {
                    Instruction::Clear | Instruction::Home => Place::AfterClear,
                    Instruction::WriteData if !strobe.rs && gap.length() >= REST => return,
                    Instruction::WriteData => Place::AfterCharacter,
                    _ => Place::AfterCommand,
                };
                self.wait(
                    place,
                    last.since.until(strobe.rise),
                    self.needs[last.instruction as usize],
                );
            }
            _ => {}
        }
    }

    #[inline]
    fn wait(&mut self, place: Place, wait: Interval, needed: Span) {
        let enough = needed.max(self.bus_gap);
        let length = wait.length();
        if length <= enough || length >= PAUSE || needed == Span::ZERO {
            return;
        }
        let kept = &mut self.waits[place as usize * LENGTHS + length.ps().ilog2() as usize];
        let kept = kept.get_or_insert_with(|| Overwait {
            place: PLACES[place as usize],
            first: wait,
            enough,
            count: 0,
            excess: Span::ZERO,
            source: None,
        });
        kept.count += 1;
        kept.excess = kept.excess + (length - enough);
    }

    /// Takes a transfer that writes.
    #[inline]
    pub fn transfer(&mut self, transfer: &Transfer) {
        let is_character =
            transfer.instruction == Instruction::WriteData && !transfer.cursor.in_cgram;
        if !is_character && self.budget.characters == 0 {
            return;
        }
        let (controller, address) = (
            usize::from(transfer.controller),
            transfer.cursor.address & 0x7F,
        );
        let place = u128::from(is_character) << address;
        let previous = std::mem::replace(
            &mut self.last_character,
            is_character.then_some(transfer.rise),
        );
        // Commands belong to the redraw of the character that comes after them.
        let has_paused =
            transfer.rise - std::mem::replace(&mut self.last_write, transfer.fall) >= PAUSE;
        let start = self
            .first_command
            .take()
            .filter(|_| !has_paused)
            .unwrap_or(transfer.rise);
        if has_paused || self.written[controller] & place != 0 {
            self.end_redraw();
        }
        if !is_character {
            self.first_command = Some(start);
            return;
        }
        self.written[controller] |= place;
        self.redraw = Some(self.redraw.map_or(start, |it| it.from).until(transfer.fall));
        let budget = &mut self.budget;
        let before = self.last_sent[controller][usize::from(address)].replace(transfer.byte);
        budget.characters += 1;
        budget.unchanged += u64::from(before == Some(transfer.byte));
        if let Some(pace) = previous
            .filter(|_| self.is_bridged)
            .map(|it| transfer.rise - it)
        {
            budget.bridged_character = Some(budget.bridged_character.unwrap_or(pace).min(pace));
        }
    }

    fn end_redraw(&mut self) {
        self.written = [0; 2];
        if let Some(redraw) = self.redraw.take() {
            let budget = &mut self.budget;
            budget.redraws += 1;
            budget.drawing = budget.drawing + redraw.length();
            budget.longest = budget.longest.max(redraw.length());
        }
    }

    /// `None` if no character was written.
    pub fn finish(mut self) -> Option<Budget> {
        /// A wait is listed if it has one part in so many of the drawing time to spare.
        const WORTH_LISTING: f64 = 20.0;

        self.end_redraw();
        let mut waits: Vec<Overwait> = self.waits.into_iter().flatten().collect();
        let excess = waits.iter().fold(Span::ZERO, |sum, it| sum + it.excess);
        waits.retain(|it| it.excess.times(WORTH_LISTING) >= self.budget.drawing);
        waits.sort_by_key(|it| std::cmp::Reverse(it.excess));
        waits.truncate(MOST_LISTED);
        (self.budget.characters > 0).then_some(Budget {
            excess,
            waits,
            ..self.budget
        })
    }
}
