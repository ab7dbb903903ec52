//! What the decoder tells its listener.

use lcdscope_capture::{Result, Span, Time};

use crate::{Cursor, Glass, Instruction, Module, PinChange, Pins, Rom, Setup, Width};

/// Which part of a byte a strobe carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Whole,
    High,
    Low,
}

/// A pulse that no driver meant: a floating pin during reset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stray {
    HighAtStart,
    HeldHigh,
}

impl Stray {
    pub const HELD_FOR: Span = Span::from_ms(20);
}

/// The latest write or data read, and what the busy flag has shown of it since.
#[derive(Debug, Clone, Copy)]
pub struct Executing {
    pub instruction: Instruction,
    pub byte: u8,
    /// Its last fall of E.
    pub since: Time,
    /// The rise of the last read that showed BF = 1.
    pub last_seen_busy: Option<Time>,
    /// The fall of the first read that showed BF = 0.
    pub seen_ready: Option<Time>,
    /// The address counter before it.
    pub address_before: u8,
}

/// One pulse of E, with the levels just before its fall and the edges that its timing is measured from.
#[derive(Debug, Clone, Copy)]
pub struct Strobe {
    /// From 1.
    pub number: u64,
    pub controller: u8,
    pub rise: Time,
    pub fall: Time,
    pub rs: bool,
    pub rw: bool,
    pub data: u8,
    /// Among the lines that count.
    pub unknown: Pins,
    pub part: Part,
    pub stray: Option<Stray>,
    /// The last change of RS or R/W at or before the rise.
    pub control_set: Option<Time>,
    /// The first change of RS or R/W strictly inside the pulse, and which moved.
    pub control_moved: Option<(Time, Pins)>,
    /// The last change of the data lines before the fall.
    pub data_set: Option<Time>,
    /// In a read: when the module's output appeared, if the lines moved at all.
    pub output_ready: Option<Time>,
    /// The rise and fall of this controller's previous pulse, unless that was stray.
    pub previous: Option<(Time, Time)>,
    /// As it stood before this strobe.
    pub executing: Option<Executing>,
}

impl Strobe {
    #[inline]
    pub fn data_lines(&self) -> Pins {
        if self.part == Part::Whole { Pins::DATA } else { Pins::HIGH_DATA }
    }

    #[inline]
    pub fn is_status_read(&self) -> bool {
        !self.rs && self.rw
    }

    /// The busy flag, if this strobe shows it.
    #[inline]
    pub fn busy_flag(&self) -> Option<bool> {
        let shows = self.is_status_read() && self.part != Part::Low && self.stray.is_none();
        (shows && !self.unknown.meets(Pins::CONTROL | crate::Pin::Db7.mask())).then_some(self.data & 0x80 != 0)
    }
}

/// One byte, in one strobe or two.
#[derive(Debug, Clone, Copy)]
pub struct Transfer {
    pub controller: u8,
    /// Of its first strobe.
    pub rise: Time,
    /// Of its last strobe.
    pub fall: Time,
    pub rs: bool,
    pub rw: bool,
    pub byte: u8,
    /// Bits of `byte` that were not seen.
    pub unknown: u8,
    pub instruction: Instruction,
    pub width: Width,
    pub is_stray: bool,
    /// The control lines on which its two halves disagree.
    pub halves_differ: Pins,
    /// Before the transfer took effect.
    pub cursor: Cursor,
    /// In a data read: what the model holds there.
    pub expected: Option<u8>,
    /// In a data read: whether the datasheet vouches for it.
    pub read_is_valid: Option<bool>,
    /// As it stood before its first strobe.
    pub executing: Option<Executing>,
}

impl Transfer {
    /// What it means, beyond the instruction's name.
    pub fn detail(&self, glass: Glass, rom: Rom) -> String {
        let towards = match self.instruction {
            Instruction::WriteData => "to",
            Instruction::ReadData => "from",
            other => return other.settings(self.byte),
        };
        let Cursor { address, in_cgram, is_known, .. } = self.cursor;
        if in_cgram {
            let dots: String = (0..5).rev().map(|dot| if self.byte >> dot & 1 == 1 { '#' } else { '.' }).collect();
            return format!("{dots} {towards} character {}, row {}", address / 8, address % 8);
        }
        let shown = rom.char(self.byte);
        match glass.place_of(self.controller, self.cursor) {
            _ if !is_known => format!("'{shown}' {towards} an unknown address"),
            Some((row, column)) => format!("'{shown}' {towards} row {}, column {}", row + 1, column + 1),
            None => format!("'{shown}' {towards} address 0x{address:02X}, off the glass"),
        }
    }

    /// "write-data 0x48 ('H' to row 1, column 1)".
    pub fn describe(&self, glass: Glass, rom: Rom) -> String {
        match (self.instruction.id(), self.detail(glass, rom)) {
            (id, detail) if detail.is_empty() => format!("{id} 0x{:02X}", self.byte),
            (id, detail) => format!("{id} 0x{:02X} ({detail})", self.byte),
        }
    }
}

/// Hears a capture in time order. At a fall of E come the strobe, then any transfer, then the change itself.
pub trait Listener {
    /// Comes once, before everything else.
    fn begin(&mut self, _setup: &Setup) -> Result<()> {
        Ok(())
    }

    fn power_on(&mut self, _at: Time) {}

    fn strobe(&mut self, _strobe: &Strobe) {}

    /// `module` has taken the transfer in.
    fn transfer(&mut self, _transfer: &Transfer, _module: &Module) {}

    /// Nothing has `moved` in the first change, which gives the starting levels.
    fn change(&mut self, _change: &PinChange, _moved: Pins) {}

    /// Comes after each batch of changes: the place to write out, and to fail.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Listener for () {}

macro_rules! forward {
    ($self:ident => $($target:expr),+) => {
        fn begin(&mut $self, setup: &Setup) -> Result<()> {
            $(for listener in $target { listener.begin(setup)?; })+
            Ok(())
        }

        fn power_on(&mut $self, at: Time) {
            $(for listener in $target { listener.power_on(at); })+
        }

        #[inline]
        fn strobe(&mut $self, strobe: &Strobe) {
            $(for listener in $target { listener.strobe(strobe); })+
        }

        #[inline]
        fn transfer(&mut $self, transfer: &Transfer, module: &Module) {
            $(for listener in $target { listener.transfer(transfer, module); })+
        }

        #[inline]
        fn change(&mut $self, change: &PinChange, moved: Pins) {
            $(for listener in $target { listener.change(change, moved); })+
        }

        fn flush(&mut $self) -> Result<()> {
            $(for listener in $target { listener.flush()?; })+
            Ok(())
        }
    };
}

impl<A: Listener, B: Listener> Listener for (A, B) {
    forward!(self => [&mut self.0], [&mut self.1]);
}

impl<L: Listener> Listener for Option<L> {
    forward!(self => self.iter_mut());
}

impl<L: Listener + ?Sized> Listener for &mut L {
    forward!(self => [&mut **self]);
}
