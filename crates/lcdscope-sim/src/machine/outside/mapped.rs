//! A module on the external memory bus, as on the STK200: E is RD or WR at one of its addresses.

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Drive, Pin, Pins};

use super::attached::{Attached, BusCycle};
use super::lcd::Lcd;
use crate::hookup::MemoryMapping;
use crate::job::Activity;
use crate::machine::memory_bus::ExternalAccess;
use crate::machine::pads::{Pads, Pull};
use crate::machine::trace::Trace;

/// The AVR needs the data this long before RD rises: a cycle less "read low to data valid".
const READ_SET_UP: Span = Span::from_ns(50);

pub(super) struct Mapped {
    mapping: MemoryMapping,
    host: Drive,
    lcd: Lcd,
}

impl Mapped {
    pub fn new(mapping: MemoryMapping, lcd: Lcd) -> Self {
        Self {
            mapping,
            host: Drive {
                driven: Pins::CONTROL | Pin::E.mask() | Pins::DATA,
                high: Pins::empty(),
            },
            lcd,
        }
    }

    /// Some boards take R/W from an address line, so a read may differ in one more.
    fn is_selected(&self, access: ExternalAccess) -> bool {
        let select = 1 << self.mapping.select_line;
        let differing = (access.address ^ self.mapping.address) & !select;
        let is_in_same_half = differing.leading_zeros() > 0;
        let may_be_read = access.written.is_none() && differing.count_ones() == 1;
        differing == 0 || (may_be_read && is_in_same_half)
    }

    fn put(&mut self, at: Time, trace: &mut Trace) {
        self.lcd.drive_and_record(at, self.host, trace);
    }
}

impl Attached for Mapped {
    fn hear(&mut self, at: Time, _: &Pads, trace: &mut Trace) -> Pull {
        self.put(at, trace);
        Pull::default()
    }

    fn next_event(&self) -> Option<Time> {
        self.lcd.next_event()
    }

    fn access(&mut self, access: ExternalAccess, cycle: BusCycle, trace: &mut Trace) -> Option<u8> {
        if !self.is_selected(access) {
            return None;
        }
        let is_read = access.written.is_none();
        let selects_data = access.address >> self.mapping.select_line & 1 == 1;
        self.host.high.set(Pin::Rs.mask(), selects_data);
        self.host.high.set(Pin::Rw.mask(), is_read);
        self.put(cycle.address_at, trace);

        let data = Pins::of_data(access.written.unwrap_or(0));
        self.host.driven.set(Pins::DATA, !is_read);
        self.host.high = (self.host.high - Pins::DATA) | data;
        self.put(cycle.data_at, trace);

        self.host.high.insert(Pin::E.mask());
        self.put(cycle.strobe_from, trace);
        self.put(cycle.strobe_to - Span::PICOSECOND, trace);
        let answer = self.lcd.answer().data();
        self.host.high.remove(Pin::E.mask());
        self.put(cycle.strobe_to, trace);
        if !is_read {
            return None;
        }
        trace.toggle(cycle.strobe_to - READ_SET_UP, Pin::Sample as u32);
        Some(answer)
    }

    fn activity(&self) -> Activity {
        self.lcd.activity
    }
}
