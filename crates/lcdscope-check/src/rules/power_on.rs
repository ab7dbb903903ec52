use lcdscope_capture::Time;
use lcdscope_hd44780::Pin;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "power-on",
    level: Level::Error,
    title: "power-on wait",
    checks: "The time from the supply coming up to the first strobe. It needs --power-on, a channel mapped as \
        vdd, or the simulator.",
    why: "The controller is still in its own reset, and ignores what it is sent. The display then works after \
        the reset button and stays blank from a cold start.",
    fix: "Wait 40 ms or more before the first strobe. The microcontroller often starts at a lower voltage than \
        the module does.",
    unexercised: "the time of power-on is unknown (see --power-on)",
    unit: "power-on",
    pins: Pin::Vdd.mask(),
    interval: Some(Interval {
        bound: Bound::Minimum,
        limits: |profile| only(profile.power_on),
        cases: &[],
        finding: "the first strobe came {} after power-on",
        remedy: "wait {} before the first strobe",
        is_bus_minimum: false,
    }),
};

#[derive(Default)]
pub(super) struct State(Option<Time>);

impl Check for State {
    fn power_on(&mut self, at: Time) {
        self.0 = Some(at);
    }

    #[inline]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        if let Some(at) = self.0.take() {
            tally.measure(0, at, strobe.rise, || strobe.into());
        }
    }
}
