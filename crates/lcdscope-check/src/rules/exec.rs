use lcdscope_core::Interval;
use lcdscope_hd44780::{Executing, Module, Part};

use super::prelude::*;
use crate::measure::busy_wait::BusyWait;
use crate::profile::limits::ExecutionClass;
use crate::rule::wait::{Overdue, Wait, overdue, wait_before};
use crate::verdict::Verdict;

/// An ST7920's start-up opens with this many function sets.
const SETS_OF_A_START_UP: u8 = 2;

pub(super) const RULE: Rule = Rule {
    id: "exec",
    level: Level::Error,
    group: Some(Group::Waits),
    traits: Traits::NEEDS_EVERY_STROBE.union(Traits::NEEDS_BYTES),
    title: "execution wait",
    checks: "The time from the end of a write or a data read to the start of the next transfer \
             other than a status read, against the instruction's execution time. A status read in \
             between that shows the busy flag clear satisfies it, if the module gave it: one that \
             comes in under a quarter of that time, with an address that is not the controller's, \
             is the host reading its own lines. If a read still shows the flag set once that \
             time is over, the next write needs a read that shows it clear, or the whole time \
             again.",
    why: "A busy controller drops what it is sent. The classic sign is a missing first character \
          after Clear, which takes forty times as long as anything else. Execution times follow \
          the module's own oscillator, so a wait that suits one module can fail on the next.",
    fix: "Poll the busy flag until it clears, or wait as long as the slowest module needs: {}.",
    unexercised: "no transfer followed another",
    unit: "wait",
    pins: Pins::CONTROL,
    timing: Some(Timing {
        bound: Bound::Minimum,
        limits: Limits::Execution,
        finding: "the next transfer began after {}",
        remedy: Some(REMEDY),
    }),
};

pub(super) const REMEDY: Remedy = Remedy {
    direct: "wait {} after that instruction",
    bridged: "let {} go by before the next transfer",
};

#[derive(Clone, Default)]
pub(super) struct State {
    /// The driver has been seen to spend a wait with E high.
    waits_with_enable_high: bool,
    /// How many of the latest instructions were function sets.
    function_sets: u8,
}

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        let Some((executing, wait)) = wait_before(strobe, context) else {
            return;
        };
        let case = ExecutionClass::of(executing.instruction) as usize;
        let interval = match wait {
            Wait::Polled => return tally.satisfied_case(case),
            Wait::Timed(pause) => pause,
            Wait::WithEnableHigh(pulse) => {
                self.waits_with_enable_high = true;
                pulse
            }
        };
        if executing.last_seen_busy.is_some() || self.function_sets == SETS_OF_A_START_UP {
            let subject = Subject::following(executing, strobe);
            return self.measure_unusual(interval, executing.to_owned(), subject, context, tally);
        }
        tally.measure_case(case, interval, || Subject::following(executing, strobe));
    }

    fn unfinished_strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        if let Some((executing, Wait::Timed(wait) | Wait::WithEnableHigh(wait))) =
            wait_before(strobe, context)
            && !self.waits_with_enable_high
        {
            let case = ExecutionClass::of(executing.instruction) as usize;
            let subject = Subject::following(executing, strobe);
            tally.measure_in_doubt(case, wait, subject, Advice::RecordLonger);
        }
    }

    #[inline(always)]
    fn executed(&mut self, transfer: &Transfer, _: &Module) {
        self.function_sets = match transfer.instruction {
            Instruction::FunctionSet => self.function_sets.saturating_add(1),
            _ => 0,
        };
    }
}

impl State {
    /// For a wait in which the busy flag was seen set, or which follows a second function set.
    #[cold]
    fn measure_unusual(
        &self,
        wait: Interval,
        executing: Executing,
        subject: Subject,
        context: &Context,
        tally: &mut Tally,
    ) {
        let class = ExecutionClass::of(executing.instruction);
        let case = class as usize;
        let profile = &context.profile;
        let is_start_up = self.function_sets == SETS_OF_A_START_UP;
        let by_start_up = profile.after_second_function_set.filter(|&least| {
            let verdict = Bound::Minimum.judge(wait.length(), context.period, least);
            is_start_up && subject.strobe.part == Part::Whole && verdict != Verdict::Fail
        });
        if subject.ignores_busy_flag && profile.class_limit(class).is_none() {
            return tally.doubt(wait.to, Some(subject), Advice::HeedBusyFlag, || {
                "the busy flag was last seen set, and the profile has no time to wait instead"
                    .to_owned()
            });
        }
        let overdue = overdue(&executing, wait.to, context);
        let measure = |tally: &mut Tally| match (&overdue, by_start_up) {
            (Some(Overdue::Maybe(seen_busy)), _) => {
                let again = seen_busy.until(wait.to);
                tally.measure_in_doubt(case, again, subject, Advice::HeedBusyFlag);
            }
            (None, Some(least)) => {
                tally.measure_in_doubt(case, wait, subject, Advice::DatasheetConflict(least));
            }
            _ => tally.measure_case(case, wait, || subject),
        };
        let is_pause = wait.to == subject.strobe.rise && by_start_up.is_none();
        match BusyWait::new(&executing, wait.to).filter(|_| is_pause) {
            Some(busy) => tally.measure_busy_wait(case, wait.to - executing.since, busy, measure),
            None => measure(tally),
        }
    }
}
