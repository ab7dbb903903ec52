//! What the user's map says of each role.

use lcdscope_hd44780::{MapKey, Pin, PinMap};

use super::names::Role;
use super::signals::Signals;
use crate::wiring::assign::Assignment;
use crate::wiring::vectors::data_pins;

pub(super) struct Given([Choice; Role::ALL.len()]);

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Open,
    Absent,
    Signal(usize),
}

impl Given {
    /// `None` if the map gives some data lines and not the others.
    pub fn new(signals: &mut Signals<'_>, mapped: &[Assignment], map: &PinMap) -> Option<Self> {
        let mut choice = |pins: &[Pin]| {
            let keys = || pins.iter().map(|&pin| MapKey::Pin(pin));
            let of_key = |key| mapped.iter().find(|each| each.key == key);
            let lines: Vec<&Assignment> = keys().filter_map(of_key).collect();
            if lines.is_empty() {
                let is_absent = keys().any(|key| map.mentions(key));
                return Some(if is_absent {
                    Choice::Absent
                } else {
                    Choice::Open
                });
            }
            let whole = data_pins(lines.len()).unwrap_or(pins);
            let is_whole = whole.iter().all(|&pin| of_key(MapKey::Pin(pin)).is_some());
            let inverted = (0..)
                .zip(&lines)
                .map(|(bit, line)| u16::from(line.inverted) << bit);
            let channels = lines.iter().map(|line| line.channel).collect();
            is_whole.then(|| Choice::Signal(signals.add_given(channels, inverted.sum())))
        };
        let data = choice(&Pin::DATA).filter(|&data| data != Choice::Absent)?;
        let [enable, select, direction] = [Pin::E, Pin::Rs, Pin::Rw].map(|pin| choice(&[pin]));
        Some(Self([enable?, select?, direction?, data]))
    }

    pub fn of(&self, role: Role) -> Option<usize> {
        match self.0[role as usize] {
            Choice::Signal(id) => Some(id),
            Choice::Open | Choice::Absent => None,
        }
    }

    pub fn is_open(&self, role: Role) -> bool {
        self.0[role as usize] == Choice::Open
    }
}
