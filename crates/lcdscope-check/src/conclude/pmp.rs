//! Wait states for the Parallel Master Port of a PIC32.

use lcdscope_core::Rate;
use lcdscope_hd44780::BusInterval;

use crate::profile::limits::Profile;
use crate::report::headroom::{Pmp, WaitStates};

/// No PIC32's peripheral clock is faster.
const FASTEST_CLOCK: Rate = Rate::from_khz(200_000);
/// The steps in which a slower clock is looked for.
const CLOCK_STEP_KHZ: u32 = 100;

pub(super) fn settings(clock: Rate, profile: &Profile) -> Pmp {
    let wait_states = smallest(clock, profile);
    let workable_clock = match wait_states {
        Some(_) => None,
        None => fastest_workable(clock.min(FASTEST_CLOCK), profile),
    };
    Pmp {
        clock,
        wait_states,
        workable_clock,
    }
}

fn fastest_workable(at_most: Rate, profile: &Profile) -> Option<Rate> {
    let steps = at_most.khz() as u32 / CLOCK_STEP_KHZ;
    (1..=steps)
        .rev()
        .map(|step| Rate::from_khz(step * CLOCK_STEP_KHZ))
        .find(|&clock| smallest(clock, profile).is_some())
}

/// All that the port's three fields can be set to.
fn all_wait_states() -> impl Iterator<Item = WaitStates> {
    let all = (1..=4)
        .flat_map(|b| (0..=15).flat_map(move |m| (1..=4).map(move |e| WaitStates { b, m, e })));
    // With M = 0 the port ignores the other two fields.
    all.filter(|states| states.m > 0 || (states.b == 1 && states.e == 1))
}

/// The shortest cycle that meets `profile`. Among equals, the longest strobe, which gives reads the
/// most time.
fn smallest(clock: Rate, profile: &Profile) -> Option<WaitStates> {
    let meets = |states: &WaitStates| {
        BusInterval::all().all(|interval| {
            let needed = clock.cycles_for(profile.minimum(interval));
            periods(*states, interval).is_none_or(|periods| periods >= needed)
        })
    };
    all_wait_states()
        .filter(meets)
        .min_by_key(|states| (states.cycle(), states.b + states.e, states.e))
}

/// What the port allows for an interval. `None` if it has no say in it.
fn periods(states: WaitStates, interval: BusInterval) -> Option<u64> {
    let strobe = states.m + 1;
    match interval {
        BusInterval::Tsu1 => Some(states.b),
        // A read is sampled at the end of the strobe.
        BusInterval::Tw | BusInterval::Td => Some(strobe),
        BusInterval::Tsu2 => Some(states.b + strobe),
        BusInterval::Th1 | BusInterval::Th2 => Some(states.e),
        BusInterval::TwLow => Some(states.e + states.b),
        BusInterval::Tc => Some(states.cycle()),
        BusInterval::Tdh => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn states(mhz: u32, profile: &str) -> Option<(u64, u64, u64)> {
        let states = smallest(
            Rate::from_khz(mhz * 1_000),
            Profile::named(profile).unwrap(),
        )?;
        Some((states.b, states.m, states.e))
    }

    #[test]
    fn wait_states_match_those_worked_by_hand() {
        // 25 ns periods: set-up needs 2, and the cycle 20, of which the strobe can take 16.
        assert_eq!(states(40, "hd44780u-5v"), Some((3, 15, 1)));
        // 100 ns periods: E low needs 5 and E high 5.
        assert_eq!(states(10, "ks0066u-3v"), Some((4, 4, 1)));
        // 24 periods of 25 ns are short of the 1 µs cycle.
        assert_eq!(states(40, "ks0066u-3v"), None);
        assert_eq!(states(1, "hd44780u-5v"), Some((1, 0, 1)));
    }
}
