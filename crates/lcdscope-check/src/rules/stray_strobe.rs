use lcdscope_hd44780::Stray;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "stray-strobe",
    level: Level::Warning,
    group: None,
    traits: Traits::VARIES_BETWEEN_RUNS.union(Traits::NEEDS_PINS),
    title: "no stray pulse",
    checks: "Whether a pulse is from before the driver had the pins, at power-up or a reset: E \
             was already high when the capture began, or the other lines float with it. The \
             module latches the byte, but no bus rule counts that pulse. Length alone does not \
             make one: a stalled or slowly clocked driver's pulses are strobes.",
    why: "It is what a floating pin looks like while the microcontroller is in reset. The module \
          takes it as a transfer, which does no harm if a full wake-up follows.",
    fix: "Put a 10 kΩ pull-down on E. If the capture was triggered on E, record some time before \
          the trigger.",
    unexercised: "there was no pulse",
    unit: "pulse",
    pins: Pins::CONTROL,
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn pulse(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        let Strobe { rise, fall, .. } = *strobe;
        let finding = match strobe.stray {
            None | Some(Stray::Glitch(_)) => return tally.satisfied(),
            Some(Stray::HighAtStart) => {
                format!("E was already high when the capture began, and fell at {fall}")
            }
            Some(Stray::Floating) => {
                format!("E floated high with the other lines for {}", fall - rise)
            }
            Some(Stray::HighFromPowerOn) => format!("E was high from power-on until {fall}"),
        };
        tally.fault(rise, Some(strobe.into()), || finding);
    }
}
