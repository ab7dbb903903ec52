//! Which of a scenario's inputs the program has not read. Each answer is a list of words that can
//! follow "the program".

use lcdscope_core::Result;
use lcdscope_mcu::McuPin;

use crate::devices::fitted::Devices;
use crate::input::{Contact, Input, Stimulus};
use crate::log::Log;
use crate::simulation::Simulation;

/// What is known of one run.
pub(crate) struct Reads<'a> {
    /// Without the steps' inputs.
    pub board: &'a Simulation,
    /// Those inputs.
    pub given: &'a [Input],
    pub log: &'a Log,
    pub devices: &'a Devices,
}

impl Reads<'_> {
    /// The inputs that it has never read. Any voltages and readings among `others` count too.
    pub fn never(&self, others: &[Input]) -> Result<Vec<String>> {
        let Self { log, .. } = self;
        let clause = |input: &Input| match input.stimulus {
            Stimulus::Adc { channel, .. } if !log.read_channels.contains(&channel) => {
                Some(format!("never read ADC{channel}"))
            }
            Stimulus::Uart { index, .. } if !log.read_uarts.contains(&index) => {
                Some(format!("never read the text on UART{index}"))
            }
            Stimulus::Reading(device, _) if self.devices.reads(device).all == 0 => {
                Some(format!("never read {device}"))
            }
            _ => None,
        };
        let mut clauses = distinct(self.given.iter().chain(others).filter_map(clause));
        clauses.extend(
            self.ignored_pins(false)?
                .map(|pin| format!("never read {pin}")),
        );
        Ok(clauses)
    }

    /// Those that it has read, but not when it mattered.
    pub fn too_seldom(&self) -> Result<Vec<String>> {
        let Self { log, .. } = self;
        let clause = |input: &Input| {
            let name = match input.stimulus {
                Stimulus::Adc { channel, .. } => {
                    let is_stale = log.read_channels.contains(&channel)
                        && log.unread_channels.contains(&channel);
                    is_stale.then(|| format!("ADC{channel}"))
                }
                Stimulus::Reading(device, _) => {
                    let reads = self.devices.reads(device);
                    (reads.all > 0 && reads.since_set == 0).then(|| device.to_string())
                }
                _ => None,
            };
            Some(format!("never read {} after it was set", name?))
        };
        let mut clauses = distinct(self.given.iter().filter_map(clause));
        let pins = self.ignored_pins(true)?;
        clauses.extend(pins.map(|pin| format!("never read {pin} while the steps held it")));
        Ok(clauses)
    }

    /// The names of the pins whose contacts it took no notice of. `was_read` picks those that it
    /// read at other times, or else the rest.
    fn ignored_pins(&self, was_read: bool) -> Result<impl Iterator<Item = &str>> {
        let is_missed = |input: &Input| match input.stimulus {
            Stimulus::Pin(_, Contact::Open | Contact::Pulled(_)) => None,
            Stimulus::Key(_, Contact::Open) => None,
            Stimulus::Pin(pin, contact) | Stimulus::Key(pin, contact) => {
                let ends = contact.ends(pin);
                let is_picked = ends.intersects(self.log.read_pins) == was_read;
                (is_picked && !ends.intersects(self.log.read_contacts)).then_some(pin)
            }
            _ => None,
        };
        let mut ignored = Vec::new();
        for pin in distinct(self.given.iter().filter_map(is_missed)) {
            // An interrupt or a counter can follow a pin that no instruction reads.
            if !self.has_effect(pin)? {
                ignored.push(self.board.target.part().pins.name(pin));
            }
        }
        Ok(ignored.into_iter())
    }

    /// Whether the module would be sent anything else if `pin` were left alone.
    fn has_effect(&self, pin: McuPin) -> Result<bool> {
        let others = self
            .given
            .iter()
            .filter(|it| it.stimulus.pin() != Some(pin));
        let others: Vec<Input> = others.cloned().collect();
        let without = self.board.with_inputs(&others, self.log.end.since_zero());
        Ok(without.run().finished()?.activity.digest != self.log.activity.digest)
    }
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    Vec::from_iter(std::collections::BTreeSet::from_iter(items))
}
