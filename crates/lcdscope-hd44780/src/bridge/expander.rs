//! A chip whose frames are a register's address, and then data.

use super::kind::{Account, Bridge, Outputs};
use super::ports::{Ports, Register};
use super::transport::SerialEvent;

/// Where a chip has its registers, and how its pointer moves among them.
pub(super) trait RegisterMap: Send {
    /// The register at `address`, with its port.
    fn register(&self, address: u8) -> (Register, usize);

    /// Where the pointer goes after a byte at `address`.
    fn next(&self, address: u8) -> u8;

    /// Takes any byte that is written, in case it changes the map.
    fn configure(&mut self, _address: u8, _byte: u8) {}

    /// What it sends from `address`, if that is where it keeps its own settings.
    fn setting(&self, _address: u8) -> Option<u8> {
        None
    }

    /// A frame has named `address`, which may show how the map was set before the capture.
    fn learn(&mut self, _address: u8) {}
}

pub(super) struct Expander<M> {
    pub map: M,
    ports: Ports,
    pointer: u8,
    /// Of the frame at hand, up to 2.
    bytes_written: u8,
}

impl<M: RegisterMap> Expander<M> {
    pub fn new(map: M, ports: Ports) -> Self {
        Self {
            map,
            ports,
            pointer: 0,
            bytes_written: 0,
        }
    }

    /// Moves on from a byte that it has sent, and that the capture does not show.
    pub fn skip(&mut self) {
        self.pointer = self.map.next(self.pointer);
    }

    fn write(&mut self, byte: u8) -> Option<Outputs> {
        let earlier = self.bytes_written;
        self.bytes_written = (earlier + 1).min(2);
        if earlier == 0 {
            self.map.learn(byte);
            self.pointer = byte;
            return None;
        }
        let (register, port) = self.map.register(self.pointer);
        if earlier == 1 {
            self.ports.note_frame(register);
        }
        self.map.configure(self.pointer, byte);
        self.skip();
        self.ports.write(register, port, byte)
    }

    fn hear(&mut self, byte: u8) -> Option<Outputs> {
        let (register, port) = self.map.register(self.pointer);
        self.skip();
        self.ports.hear(register, port, byte)
    }
}

impl<M: RegisterMap> Bridge for Expander<M> {
    fn take(&mut self, event: SerialEvent, set: &mut dyn FnMut(Outputs)) {
        match event {
            SerialEvent::Selected => self.bytes_written = 0,
            SerialEvent::Written(byte) => self.write(byte).into_iter().for_each(set),
            SerialEvent::Read(byte) => self.hear(byte).into_iter().for_each(set),
            _ => {}
        }
    }

    fn byte_to_send(&self, outside: u16) -> u8 {
        let (register, port) = self.map.register(self.pointer);
        let setting = self.map.setting(self.pointer);
        setting.unwrap_or_else(|| self.ports.read(register, port, outside))
    }

    fn account(&self) -> Option<Account> {
        Some(self.ports.account())
    }
}
