//! The 74HC595: a shift register, whose outputs follow it on a latch.

use super::kind::{Bridge, BridgeKind, Transport};
use super::transport::SerialEvent;

pub(super) const KIND: BridgeKind = BridgeKind {
    id: "74hc595",
    aliases: &[],
    name: "74HC595",
    transport: Transport::Shift,
    outputs: &["Q0", "Q1", "Q2", "Q3", "Q4", "Q5", "Q6", "Q7"],
    create: || Box::new(Hc595::default()),
};

#[derive(Default)]
struct Hc595 {
    register: u8,
    /// Until it is a whole byte, the register holds bits from before the capture.
    bits_shifted: u32,
}

impl Bridge for Hc595 {
    fn take(&mut self, event: SerialEvent) -> Option<u16> {
        match event {
            SerialEvent::Shifted(bit) => {
                self.register = self.register << 1 | u8::from(bit);
                self.bits_shifted = self.bits_shifted.saturating_add(1);
                None
            }
            SerialEvent::Latched if self.bits_shifted >= u8::BITS => Some(self.register.into()),
            _ => None,
        }
    }
}
