//! The 74HC595: a shift register, whose outputs follow it on a latch. Some boards save a wire by
//! using the latch line as E too.

use super::kind::{Bridge, BridgeKind, Enable, Layout, Outputs, Transport};
use super::transport::SerialEvent;

const LATCH_LINE: usize = 8;

pub(super) const KIND: BridgeKind = BridgeKind {
    id: "74hc595",
    aliases: &[],
    name: "74HC595",
    transport: Transport::Latched,
    outputs: &["Q0", "Q1", "Q2", "Q3", "Q4", "Q5", "Q6", "Q7", "RCLK"],
    enable: Enable::PinOr(LATCH_LINE),
    layouts: &[
        // The SPI side of Adafruit's backpack.
        Layout {
            rs: 1,
            rw: None,
            e: 2,
            data: &[6, 5, 4, 3],
        },
    ],
    create: |_| Box::new(Hc595::default()),
};

#[derive(Default)]
struct Hc595 {
    register: u8,
    /// Until it is a whole byte, the register holds bits from before the capture.
    bits_shifted: u32,
    latched: Option<u8>,
}

impl Bridge for Hc595 {
    fn take(&mut self, event: SerialEvent, set: &mut dyn FnMut(Outputs)) {
        match event {
            SerialEvent::Shifted(bit) => {
                self.register = self.register << 1 | u8::from(bit);
                self.bits_shifted = self.bits_shifted.saturating_add(1);
            }
            SerialEvent::Latched if self.bits_shifted >= u8::BITS => {
                self.latched = Some(self.register);
                set(Outputs::driven(u16::from(self.register) | 1 << LATCH_LINE));
            }
            SerialEvent::Unlatched => {
                if let Some(latched) = self.latched {
                    set(Outputs::driven(latched.into()));
                }
            }
            _ => {}
        }
    }
}
