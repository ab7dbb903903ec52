use lcdscope_hd44780::Stray;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "stray-strobe",
    level: Level::Warning,
    title: "no stray pulse",
    checks: "Whether E was already high when the capture began, or stayed high for 20 ms or more. The module \
        latches the byte, but no bus rule counts that pulse.",
    why: "It is what a floating pin looks like while the microcontroller is in reset. The module takes it as a \
        transfer, which does no harm if a full wake-up follows.",
    fix: "Put a 10 kΩ pull-down on E. If the capture was triggered on E, record some time before the trigger.",
    unexercised: "there was no pulse",
    unit: "pulse",
    pins: Pins::CONTROL,
    interval: None,
};

#[derive(Default)]
pub(super) struct State;

impl Check for State {
    #[inline]
    fn pulse(&mut self, strobe: &Strobe, tally: &mut Tally) {
        let Some(stray) = strobe.stray else { return tally.satisfied() };
        tally.fault(strobe.rise, Some(strobe.into()), || match stray {
            Stray::HighAtStart => format!("E was already high when the capture began, and fell at {}", strobe.fall),
            Stray::HeldHigh => format!("E stayed high for {}", strobe.fall - strobe.rise),
        });
    }
}
