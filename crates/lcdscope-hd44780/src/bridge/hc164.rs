//! The 74HC164 on two wires. It has no latch, so its outputs ripple. A diode and a resistor make E
//! of its last output and the data line.

use super::kind::{Bridge, BridgeKind, Enable, Layout, Outputs, Transport};
use super::transport::SerialEvent;

const GATE: usize = 8;

pub(super) const KIND: BridgeKind = BridgeKind {
    id: "74hc164",
    aliases: &["74ls164"],
    name: "74HC164",
    transport: Transport::Clocked,
    outputs: &["Q0", "Q1", "Q2", "Q3", "Q4", "Q5", "Q6", "Q7", "GATE"],
    enable: Enable::Only(GATE),
    layouts: &[Layout {
        rs: 2,
        rw: None,
        e: GATE,
        data: &[3, 4, 5, 6],
    }],
    create: |_| Box::new(Hc164::default()),
};

#[derive(Default)]
struct Hc164 {
    register: u8,
    /// Until it is a whole byte, the register holds bits from before the capture.
    bits_shifted: u32,
    data: bool,
}

impl Bridge for Hc164 {
    fn take(&mut self, event: SerialEvent, set: &mut dyn FnMut(Outputs)) {
        match event {
            SerialEvent::Shifted(bit) => {
                self.register = self.register << 1 | u8::from(bit);
                self.bits_shifted = self.bits_shifted.saturating_add(1);
                self.data = bit;
            }
            SerialEvent::DataMoved(level) => self.data = level,
            _ => return,
        }
        if self.bits_shifted >= u8::BITS {
            let gate = self.data && self.register & 0x80 != 0;
            set(Outputs::driven(
                u16::from(self.register) | u16::from(gate) << GATE,
            ));
        }
    }
}
