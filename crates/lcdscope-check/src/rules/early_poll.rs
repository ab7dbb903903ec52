use lcdscope_hd44780::Part;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "early-poll",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_READS.union(Traits::NEEDS_EVERY_STROBE),
    title: "wait before a poll",
    checks: "The time from the end of an instruction to the first read of the busy flag, in the \
             profiles that limit it. Only the ST7066U's do, and `any` leaves it out \
             unless the rule is denied.",
    why: "The datasheet does not vouch for the flag any sooner. If it still reads clear, the \
          driver goes on while the controller is busy.",
    fix: "On an ST7066U, wait 80 µs before the first poll. That is longer than most instructions \
          take, so polling then saves time only after Clear and Home.",
    unexercised: "the busy flag was never read after an instruction",
    unit: "poll",
    pins: Pins::CONTROL,
    timing: Some(Timing {
        bound: Bound::Minimum,
        limits: Limits::FirstPoll,
        finding: "the busy flag was read after {}",
        remedy: Some(Remedy {
            direct: "wait {} before the first poll",
            bridged: "let {} go by before the first poll",
        }),
    }),
};

#[derive(Clone, Default)]
pub(super) struct State {
    /// By controller: the end of the last instruction that has been polled.
    polled: [Option<Time>; 2],
}

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, tally: &mut Tally) {
        let opens_poll = strobe.is_status_read() && strobe.part != Part::Low;
        let Some(executing) = strobe.executing.as_ref().filter(|_| opens_poll) else {
            return;
        };
        let polled = &mut self.polled[usize::from(strobe.controller)];
        if polled.replace(executing.since) != Some(executing.since) {
            tally.measure(executing.since.until(strobe.rise), || {
                Subject::following(executing, strobe)
            });
        }
    }
}
