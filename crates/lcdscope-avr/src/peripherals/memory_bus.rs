//! The external memory interface: which pins it takes, and how long an access lasts.

use lcdscope_core::Span;
use lcdscope_mcu::{BusAccess, McuPin, PinSet};

use super::io::Io;
use crate::part::field::Field;
use crate::part::names::Names;
use lcdscope_mcu::Clock;

/// SRL counts in these.
const SECTOR_BYTES: u16 = 0x2000;
/// With XMM at this, the whole of the high address is released.
const ALL_RELEASED: usize = 7;
/// The chip needs the data this long before RD rises: a cycle less "read low to data valid".
const READ_SET_UP: Span = Span::from_ns(50);

#[derive(Debug, Clone)]
pub(crate) struct MemoryBus {
    /// SRE.
    is_enabled: Field,
    /// SRL.
    upper_sector: Field,
    /// The SRW bits of the lower sector and of the upper one, from the lowest.
    waits: [[Field; 2]; 2],
    /// XMM.
    released: Field,
    data_and_strobes: PinSet,
    /// From A8.
    high_address: Vec<McuPin>,
}

impl MemoryBus {
    pub(super) fn find(names: &Names) -> Option<Self> {
        names.pin("XMEM")?;
        Some(Self {
            is_enabled: names.field("SRE"),
            upper_sector: names.field("SRL"),
            waits: ["SRW0", "SRW1"].map(|stem| [0, 1].map(|index| names.bit(stem, index))),
            released: names.field("XMM"),
            data_and_strobes: names.pins("XMEM").collect(),
            high_address: names.pins("XA8").collect(),
        })
    }

    pub(super) fn settings(&self) -> [Field; 3] {
        [self.is_enabled, self.upper_sector, self.released]
    }

    pub fn is_enabled(&self, io: &Io) -> bool {
        io.is_set(self.is_enabled)
    }

    /// Those that it has at the moment.
    pub fn pins(&self, io: &Io) -> PinSet {
        if !self.is_enabled(io) {
            return PinSet::NONE;
        }
        let kept = match usize::from(io.get(self.released)) {
            ALL_RELEASED => 0,
            released => self.high_address.len() - released,
        };
        self.data_and_strobes | self.high_address[..kept].iter().copied().collect()
    }

    /// For an instruction that would end at `cycle` if it used the chip's own RAM. Returns the
    /// access, and the cycles that it adds.
    pub fn access(
        &self,
        io: &Io,
        address: u16,
        written: Option<u8>,
        cycle: u64,
        clock: &Clock,
    ) -> (BusAccess, u64) {
        let is_upper = address >= u16::from(io.get(self.upper_sector)) * SECTOR_BYTES;
        let waits = u64::from(io.number(&self.waits[usize::from(is_upper)]));
        // The third wait state comes after the strobe.
        let strobe_to = clock.time_of(cycle + 1 + waits.min(2));
        // The first cycle works out the address, and the second latches its low byte.
        let access = BusAccess {
            address,
            written,
            address_at: clock.time_of(cycle - 1),
            data_at: clock.half_before(cycle),
            strobe_from: clock.time_of(cycle),
            strobe_to,
            sampled_at: strobe_to - READ_SET_UP,
        };
        (access, 1 + waits)
    }
}
