//! The external memory interface: which accesses leave the chip, and how long they take.

use crate::avr::core::Avr;
use crate::part::family::MemoryBus;
use crate::part::pin::{Port, PortPins};

const SRE: u8 = 0x80;
/// SRL counts in these.
const SECTOR_BYTES: u16 = 0x2000;

/// A load or a store that leaves the chip.
#[derive(Debug, Clone, Copy)]
pub(super) struct ExternalAccess {
    pub address: u16,
    /// `None` for a load.
    pub written: Option<u8>,
    /// How long RD or WR is low.
    pub strobe_cycles: u64,
    /// What it takes beyond the same access to the chip's own RAM.
    pub extra_cycles: u64,
}

/// MCUCR or XMCRA.
pub(super) fn enable_register(bus: MemoryBus) -> u16 {
    match bus {
        MemoryBus::SplitControls => 0x55,
        MemoryBus::OwnRegister => 0x74,
    }
}

/// XMCRB.
pub(super) fn mask_register(bus: MemoryBus) -> u16 {
    match bus {
        MemoryBus::SplitControls => 0x6C,
        MemoryBus::OwnRegister => 0x75,
    }
}

/// Those that it has at the moment.
pub(super) fn pins(bus: MemoryBus, avr: &Avr) -> PortPins {
    const STROBES_AND_LATCH: u8 = 0x07;

    if avr.read(enable_register(bus)) & SRE == 0 {
        return PortPins::NONE;
    }
    let high_address = match avr.read(mask_register(bus)) & 7 {
        7 => 0,
        released => u8::MAX >> released,
    };
    Port::new(b'A').pins(u8::MAX)
        | Port::new(b'C').pins(high_address)
        | Port::new(b'G').pins(STROBES_AND_LATCH)
}

impl ExternalAccess {
    pub fn new(bus: MemoryBus, avr: &Avr, address: u16, written: Option<u8>) -> Self {
        let (sectors, upper_waits, lower_waits) = match bus {
            MemoryBus::SplitControls => {
                let xmcra = avr.read(0x6D);
                let srw10 = avr.read(enable_register(bus)) >> 6 & 1;
                (xmcra, xmcra & 2 | srw10, xmcra >> 2 & 3)
            }
            MemoryBus::OwnRegister => {
                let xmcra = avr.read(enable_register(bus));
                (xmcra, xmcra >> 2 & 3, xmcra & 3)
            }
        };
        let upper_start = u16::from(sectors >> 4 & 7) * SECTOR_BYTES;
        let waits = u64::from(if address >= upper_start {
            upper_waits
        } else {
            lower_waits
        });
        Self {
            address,
            written,
            // The third wait state comes after the strobe.
            strobe_cycles: 1 + waits.min(2),
            extra_cycles: 1 + waits,
        }
    }
}
