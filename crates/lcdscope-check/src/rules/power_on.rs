use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "power-on",
    level: Level::Error,
    group: Some(Group::Waits),
    traits: Traits::empty(),
    title: "power-on wait",
    checks: "The time from the supply coming up to the first strobe. It needs --power-on, a \
             channel mapped as vdd, or the simulator.",
    why: "The controller is still in its own reset, and ignores what it is sent. The display then \
          works after the reset button and stays blank from a cold start.",
    fix: "Wait {} or more before the first strobe. The microcontroller often starts at a lower \
          voltage than the module does.",
    unexercised: "the time of power-on is unknown (see --power-on)",
    unit: "power-on",
    pins: Pin::Vdd.mask(),
    timing: Some(Timing {
        bound: Bound::Minimum,
        limits: Limits::PowerOn,
        finding: "the first strobe came {} after power-on",
        remedy: Some(Remedy {
            direct: "wait {} before the first strobe",
            bridged: "let {} go by before the first strobe",
        }),
    }),
};

#[derive(Clone, Default)]
pub(super) struct State {
    /// Until the first strobe.
    powered_at: Option<Time>,
}

impl Check for State {
    fn power_on(&mut self, at: Time) {
        self.powered_at = Some(at);
    }

    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        if let Some(at) = self.powered_at.take() {
            tally.measure(at.until(strobe.rise), || strobe.into());
        }
    }
}
