//! All the devices of one run.

use lcdscope_core::Time;
use lcdscope_mcu::{Drive, PinSet};

use super::attachment::{Attachment, Recipient};
use super::kind::Device;

struct Fitted {
    attachment: Attachment,
    device: Box<dyn Device>,
    reads_when_set: u64,
}

/// How often the host has had data from a device.
pub(crate) struct ReadCount {
    pub all: u64,
    /// Since its last reading was given.
    pub since_set: u64,
}

#[derive(Default)]
pub(crate) struct Devices {
    all: Vec<Fitted>,
    pub pins: PinSet,
    /// When one of them next moves a pin by itself.
    pub next_event: Option<Time>,
}

impl Devices {
    pub fn attach(&mut self, attachment: Attachment) {
        self.pins |= attachment.pins();
        self.all.extend(attachment.create().map(|device| Fitted {
            attachment,
            device,
            reads_when_set: 0,
        }));
    }

    pub fn attachments(&self) -> impl Iterator<Item = &Attachment> {
        self.all.iter().map(|it| &it.attachment)
    }

    /// An error says what is wrong with the reading.
    pub fn set(&mut self, at: Time, recipient: Recipient, value: &str) -> Result<(), String> {
        for it in self.all.iter_mut().filter(|it| it.attachment.is(recipient)) {
            it.reads_when_set = it.device.reads();
            it.device.set(at, recipient.register(), value)?;
        }
        Ok(())
    }

    pub fn reads(&self, recipient: Recipient) -> ReadCount {
        let meant = || self.all.iter().filter(|it| it.attachment.is(recipient));
        let all = meant().map(|it| it.device.reads()).sum();
        let since_set = all - meant().map(|it| it.reads_when_set).sum::<u64>();
        ReadCount { all, since_set }
    }

    /// The host does this from `at` on. Returns what they then do to their pins.
    pub fn hear(&mut self, at: Time, host: Drive) -> Drive {
        let mut low = PinSet::NONE;
        for Fitted { device, .. } in &mut self.all {
            low |= device.hear(at, host);
        }
        self.next_event = self
            .all
            .iter()
            .filter_map(|it| it.device.next_event())
            .min();
        Drive {
            strong: low,
            weak: self.pins - low,
            high: self.pins - low,
        }
    }
}
