use lcdscope_hd44780::Width;
use lcdscope_recognise::{Decoded, Suspicion, Symptom};

use super::prelude::*;
use crate::measure::digits::DigitWatcher;
use crate::measure::start_up::StartUp;

pub(super) const RULE: Rule = Rule {
    id: "text-as-commands",
    level: Level::Error,
    group: None,
    traits: Traits::NEEDS_BYTES.union(Traits::GARBLES_SCREEN),
    title: "text sent with RS high",
    checks: "That no run of commands spells text: three letters or more, or, in a capture that \
             has no other text, two letters or a number. If RS never moves again it may be a \
             loose probe, and the rule is inconclusive.",
    why: "With RS low the module takes letters for CGRAM addresses, and digits and spaces for \
          function sets. Nothing appears, though every limit is kept.",
    fix: "Hold RS high from before E rises until after it falls, in every strobe of a character.",
    unexercised: "no command was sent",
    unit: "command",
    pins: Pins::empty(),
    timing: None,
};

const FEWEST_LETTERS: usize = 3;
const MOST_QUOTED: usize = 24;

/// Commands in a row that are all printable.
#[derive(Clone)]
struct Run {
    first: (Time, Subject),
    /// Its start.
    text: String,
    /// The width that it began in. A digit or a space may change that, and garble the rest.
    width: Width,
    letters: usize,
    /// They are not one address repeated, nor those of the custom characters' first rows.
    has_odd_address: bool,
    is_in_doubt: bool,
    /// RS rose and fell again before its second character.
    has_rs_pulse: bool,
}

/// The text that some commands spell.
struct Spelling<'a> {
    first: (Time, Subject),
    text: &'a str,
    has_rs_pulse: bool,
}

#[derive(Clone, Default)]
pub(super) struct State {
    run: Option<Run>,
    /// The first that spelled text, or else the first that nearly did.
    found: Option<Run>,
    /// A function set has opened a look-alike's second table, many of whose commands are letters.
    is_in_second_table: bool,
    /// When the last byte with RS high came.
    last_data: Option<Time>,
    /// When the first start-up began.
    started: Option<Time>,
    digits: DigitWatcher,
    last_rise: Time,
    /// RS or R/W has moved since the last command of the run.
    has_control_moved: bool,
    /// So it may be R/W that moves.
    has_read: bool,
}

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, _: &mut Tally) {
        if strobe.rw {
            self.has_read = true;
        } else if self.run.is_some() {
            let set_up = strobe.interval(BusInterval::Tsu1);
            let has_moved = set_up.is_some_and(|it| it.from > self.last_rise);
            self.has_control_moved |= has_moved || strobe.control_moved.is_some();
        }
        self.last_rise = strobe.rise;
        self.digits.strobe(strobe);
    }

    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, tally: &mut Tally) {
        if transfer.rw {
            return;
        }
        if !transfer.rs {
            tally.satisfied();
            self.digits.transfer(transfer);
        }
        let is_printable = matches!(transfer.byte, b' '..=b'~') && transfer.own.is_none();
        if !transfer.rs && is_printable {
            return self.extend_run(&transfer.to_owned(), last);
        }
        if self.run.is_some() {
            self.end_run();
        }
        if transfer.rs {
            self.last_data = Some(transfer.rise);
        }
        self.is_in_second_table &= transfer.instruction != Instruction::Clear;
    }

    fn start_up(&mut self, start_up: &StartUp, _: &Context, _: &mut Tally) {
        let first = start_up
            .steps
            .first()
            .filter(|_| start_up.has(Instruction::DisplayControl));
        self.started = self.started.or(first.map(|step| step.rise));
    }

    fn landmarks(&self) -> impl IntoIterator<Item = Time> {
        self.found.iter().chain(&self.run).map(|run| run.first.0)
    }

    fn finish(&mut self, end: &End<'_>, _: &Context, tally: &mut Tally) {
        let Some(run) = self.spelling() else { return };
        let (at, subject) = run.first;
        let finding = format!(
            "the text \"{}\" was sent as commands, with RS low",
            run.text.trim_end()
        );
        if !self.is_sure(end.decoded, end.last_rs_move) {
            let has_suspect = !end.line_faults.is_empty();
            let way_out = if has_suspect {
                Advice::MendProbeFirst
            } else if self.may_be_misread(end.decoded) {
                Advice::StartEarlier
            } else {
                Advice::CheckRs
            };
            return tally.doubt(at, Some(subject), way_out, || finding);
        }
        let mut help =
            "Set RS high before each character, and keep it high until E has fallen.".to_owned();
        if run.has_rs_pulse && !self.has_read {
            help = "RS goes high for each character, and is low again by the time that E rises. A \
                    later write to its port clears it: keep RS in that value."
                .to_owned();
            // A capture does not show which microcontroller made it.
            if end.decoded.ending.board.is_none() {
                help += " On a PIC, write to LAT and not to PORT, or make the pin digital.";
            }
        }
        tally.fault_with_help(at, Some(subject), || Words::new(finding, help));
    }
}

impl State {
    #[cold]
    fn extend_run(&mut self, transfer: &Transfer, last: &Subject) {
        let byte = transfer.byte;
        let has_letters = self.run.as_ref().is_some_and(|run| run.letters > 0);
        if transfer.instruction == Instruction::FunctionSet && !has_letters {
            // An HD44780 ignores the two low bits, and only a wake-up sets them by chance.
            self.is_in_second_table = byte & 0x03 != 0 && !matches!(byte, 0x32 | 0x33);
            return;
        }
        if self.is_in_second_table {
            return;
        }
        let run = self.run.get_or_insert_with(|| Run {
            first: (transfer.rise, *last),
            text: String::new(),
            width: transfer.width,
            letters: 0,
            has_odd_address: false,
            is_in_doubt: false,
            has_rs_pulse: false,
        });
        if run.text.len() < MOST_QUOTED && transfer.width == run.width {
            run.text.push(char::from(byte));
        }
        let is_letter = byte.is_ascii_alphabetic();
        run.letters += usize::from(is_letter);
        run.has_odd_address |=
            is_letter && !byte.is_multiple_of(8) && run.text.bytes().any(|it| it != byte);
        run.is_in_doubt |= transfer.doubt.is_some() || !transfer.halves_differ.is_empty();
        run.has_rs_pulse |= std::mem::take(&mut self.has_control_moved) && run.text.len() == 2;
    }

    #[cold]
    fn end_run(&mut self) {
        let run = self.run.take().filter(Run::may_be_text);
        let is_better = |run: &Run| {
            let found = self.found.as_ref();
            found.is_none_or(|it| it.letters < FEWEST_LETTERS && run.letters >= FEWEST_LETTERS)
        };
        if let Some(run) = run.filter(is_better) {
            self.found = Some(run);
        }
    }

    /// With no start-up to go by, a wiring that was inferred, or a bridge's usual one, may have
    /// the wrong line for RS.
    fn may_be_misread(&self, decoded: &Decoded) -> bool {
        let follows_start_up = self
            .started
            .zip(self.spelling())
            .is_some_and(|(at, run)| at < run.first.0);
        let setup = &decoded.setup;
        !follows_start_up && (setup.is_inferred || setup.via.is_some())
    }

    /// The first run that spells text.
    fn spelling(&self) -> Option<Spelling<'_>> {
        let digits = self.digits.found().filter(|_| self.last_data.is_none());
        let digits = digits.map(|(first, text)| Spelling {
            first: (first.strobe.rise, first),
            text,
            has_rs_pulse: false,
        });
        let mut runs = self.found.iter().chain(&self.run);
        let run = runs.find(|run| {
            run.may_be_text() && (run.letters >= FEWEST_LETTERS || self.last_data.is_none())
        });
        let letters = run.map(|run| Spelling {
            first: run.first,
            text: &run.text,
            has_rs_pulse: run.has_rs_pulse,
        });
        letters
            .into_iter()
            .chain(digits)
            .min_by_key(|it| it.first.0)
    }

    /// Whether there is such a run, and no loose probe can have made it.
    pub fn is_sure(&self, decoded: &Decoded, last_rs_move: Option<Time>) -> bool {
        let Some((at, first)) = self.spelling().map(|run| run.first) else {
            return false;
        };
        if self.may_be_misread(decoded) {
            return false;
        }
        let Some(probes) = &decoded.probes else {
            return true;
        };
        let makes_letters = |it: &&Suspicion| it.pin == Pin::Db6 && it.symptom != Symptom::StuckLow;
        let odd = probes.hinted.iter().chain(&probes.odd);
        let odd = odd.filter(|it| makes_letters(it) || it.pin == Pin::Rs && it.since.is_none());
        // A few letters at the very end can leave a data line still by chance.
        let is_chance = |it: &Suspicion| {
            Pins::DATA.has(it.pin) && it.since.is_some() && self.last_data < Some(at)
        };
        last_rs_move > Some(first.strobe.fall) && probes.suspected.iter().chain(odd).all(is_chance)
    }
}

impl Run {
    fn may_be_text(&self) -> bool {
        self.letters >= 2 && self.has_odd_address && !self.is_in_doubt
    }
}
