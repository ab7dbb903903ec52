use lcdscope_hd44780::PinChange;

use super::hold::Hold;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "tdh",
    level: Level::Warning,
    title: "read data hold",
    checks: "In a read, the time from the fall of E to the first change of the data lines (tDHR in Hitachi's \
        datasheet).",
    why: "The module holds its data only briefly. A change sooner than that is the host turning its outputs on \
        too early, or a chip that lets go sooner than its profile says.",
    fix: "Sample the data before lowering E, and drive the lines again only afterwards.",
    unexercised: "the data lines never changed after a read",
    unit: "hold",
    pins: Pins::DATA,
    interval: Some(Interval {
        bound: Bound::Minimum,
        limits: |profile| only(profile.tdh),
        cases: &[],
        finding: "the data changed {} after E fell in a read",
        remedy: "",
        is_bus_minimum: false,
    }),
};

#[derive(Default)]
pub(super) struct State(Hold);

impl Check for State {
    #[inline]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, _: &mut Tally) {
        if strobe.rw && !context.behind_expander {
            self.0.start(strobe, strobe.data_lines());
        }
    }

    #[inline]
    fn change(&mut self, change: &PinChange, moved: Pins, tally: &mut Tally) {
        self.0.change(change, moved, tally);
    }
}
