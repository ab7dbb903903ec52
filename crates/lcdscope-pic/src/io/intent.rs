//! Which pins a program means as outputs, and has left as inputs. The search for the wiring is
//! shown those as outputs, so that the run that is judged can name them.

use lcdscope_mcu::PinSet;

use crate::part::catalogue::PORTS;

#[derive(Debug, Default)]
pub(crate) struct Intent {
    ever_driven: PinSet,
    /// The pins whose level it has asked for.
    asked: PinSet,
    /// Those whose latch a write of a whole port has changed once, and those that are surely meant.
    changed_once: PinSet,
    written: PinSet,
    /// The cycle of the last read of a port, and the bits that are to be written back as they are.
    kept: (u64, u8),
}

impl Intent {
    pub fn note_read(&mut self, port: usize, wanted: u8, kept: u8, cycle: u64) {
        self.asked |= PinSet::of_port(port, wanted);
        self.kept = (cycle, kept);
    }

    /// The bits `changed` of a latch have. Programs fill a whole latch once for their inputs too.
    pub fn note_write(&mut self, port: usize, changed: u8, cycle: u64) {
        let kept = self.kept.1 * u8::from(self.kept.0 == cycle);
        let pins = PinSet::of_port(port, changed & !kept);
        self.written |= if kept == 0 {
            pins & self.changed_once
        } else {
            pins
        };
        self.changed_once |= pins;
    }

    /// `outputs` are the pins that really are.
    pub fn forgotten(&mut self, outputs: PinSet) -> PinSet {
        self.ever_driven |= outputs;
        let mut meant = self.written;
        // Text never sets DB7, so that one may be meant and never written.
        for port in (0..PORTS.len()).filter(|&port| outputs.in_port(port) == 0x7F) {
            meant |= PinSet::of_port(port, 0x80);
        }
        meant - self.ever_driven - self.asked
    }
}
