use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "nack",
    level: Level::Error,
    group: None,
    traits: Traits::JUDGES_BENCH,
    title: "writes acknowledged",
    checks: "Behind an I²C backpack, that each write to its address is acknowledged.",
    why: "A write that is not acknowledged never reaches the module. If it was one edge of a \
          strobe, every later nibble is paired with the wrong one. Few drivers look at the result.",
    fix: "Check the backpack's supply, its pull-ups and the length of the wires, and slow the I²C \
          clock to 100 kHz. Have the driver send a refused write again.",
    unexercised: "the module is not on I²C",
    unit: "write",
    pins: Pins::empty(),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State {
    first_refusal: Option<Time>,
}

impl Check for State {
    fn first_refusal(&mut self, at: Time) {
        self.first_refusal = Some(at);
    }

    fn landmarks(&self) -> impl IntoIterator<Item = Time> {
        self.first_refusal
    }

    fn finish(&mut self, end: &End<'_>, _: &Context, tally: &mut Tally) {
        let Some(link) = &end.decoded.link else {
            return;
        };
        let Some(address) = end.decoded.setup.i2c_address else {
            return;
        };
        tally.checked += link.acknowledged;
        for &at in &link.first_refused {
            tally.fault(at, None, || {
                format!("the backpack at 0x{address:02X} did not acknowledge a write")
            });
        }
        let unlisted = link.refused - link.first_refused.len() as u64;
        tally.checked += unlisted;
        tally.failed += unlisted;
    }
}
