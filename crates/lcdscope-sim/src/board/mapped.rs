//! A module on the external memory bus, as on the STK200: E is RD or WR at one of its addresses.

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Drive, Pin, Pins};
use lcdscope_mcu::{BusAccess, Pads};

use super::attached::Attached;
use super::lcd::Lcd;
use super::nets::Nets;
use super::trace::Trace;
use crate::hookup::MemoryMapping;
use crate::log::Activity;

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
    fn is_selected(&self, access: &BusAccess) -> bool {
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
    fn hear(&mut self, at: Time, _: &Pads, _: &Nets, trace: &mut Trace) -> lcdscope_mcu::Drive {
        self.put(at, trace);
        lcdscope_mcu::Drive::default()
    }

    fn next_event(&self) -> Option<Time> {
        self.lcd.next_event()
    }

    fn access(&mut self, access: &BusAccess, trace: &mut Trace) -> Option<u8> {
        if !self.is_selected(access) {
            return None;
        }
        let is_read = access.written.is_none();
        let selects_data = access.address >> self.mapping.select_line & 1 == 1;
        self.host.high.set(Pin::Rs.mask(), selects_data);
        self.host.high.set(Pin::Rw.mask(), is_read);
        self.put(access.address_at, trace);

        let data = Pins::of_data(access.written.unwrap_or(0));
        self.host.driven.set(Pins::DATA, !is_read);
        self.host.high = (self.host.high - Pins::DATA) | data;
        self.put(access.data_at, trace);

        self.host.high.insert(Pin::E.mask());
        self.put(access.strobe_from, trace);
        self.put(access.strobe_to - Span::PICOSECOND, trace);
        let answer = self.lcd.answer().data();
        self.host.high.remove(Pin::E.mask());
        self.put(access.strobe_to, trace);
        if !is_read {
            return None;
        }
        trace.toggle(access.sampled_at, Pin::Sample as u32);
        Some(answer)
    }

    fn lcd(&mut self) -> Option<&mut Lcd> {
        Some(&mut self.lcd)
    }

    fn activity(&self) -> Activity {
        self.lcd.activity
    }
}
