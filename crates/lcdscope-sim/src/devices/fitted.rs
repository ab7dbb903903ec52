//! All the devices of one run.

use lcdscope_core::Time;
use lcdscope_mcu::{Drive, PinSet};

use super::attachment::{Attachment, Recipient};
use super::kind::Device;

#[derive(Default)]
pub(crate) struct Devices {
    all: Vec<(Attachment, Box<dyn Device>)>,
    pub pins: PinSet,
    /// When one of them next moves a pin by itself.
    pub next_event: Option<Time>,
}

impl Devices {
    pub fn attach(&mut self, attachment: Attachment) {
        self.pins |= attachment.pins();
        (self.all).extend(attachment.create().map(|device| (attachment, device)));
    }

    pub fn attachments(&self) -> impl Iterator<Item = &Attachment> {
        self.all.iter().map(|(attachment, _)| attachment)
    }

    /// An error says what is wrong with the reading.
    pub fn set(&mut self, at: Time, recipient: Recipient, value: &str) -> Result<(), String> {
        let mut meant = self.all.iter_mut().filter(|it| it.0.is(recipient));
        meant.try_for_each(|(_, device)| device.set(at, recipient.register(), value))
    }

    pub fn was_read(&self, recipient: Recipient) -> bool {
        (self.all.iter()).any(|(attachment, device)| attachment.is(recipient) && device.was_read())
    }

    /// The host does this from `at` on. Returns what they then do to their pins.
    pub fn hear(&mut self, at: Time, host: Drive) -> Drive {
        let mut low = PinSet::NONE;
        for (_, device) in &mut self.all {
            low |= device.hear(at, host);
        }
        self.next_event = self.all.iter().filter_map(|it| it.1.next_event()).min();
        Drive {
            strong: low,
            weak: self.pins - low,
            high: self.pins - low,
        }
    }
}
