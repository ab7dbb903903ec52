//! Wait states for the Parallel Master Port of a PIC32.

use lcdscope_capture::Rate;

use crate::{Pmp, Profile, WaitStates};

/// The shortest cycle that meets `profile`. Among equals, the longest strobe, which gives reads the most time.
fn smallest(clock: Rate, profile: &Profile) -> Option<WaitStates> {
    let all = (1..=4).flat_map(|b| (0..=15).flat_map(move |m| (1..=4).map(move |e| WaitStates { b, m, e })));
    let meets = |&WaitStates { b, m, e }: &WaitStates| {
        let strobe = m + 1;
        let limits = [
            (b, Some(profile.tsu1)),
            (strobe, Some(profile.tw)),
            (strobe, profile.td),
            (b + strobe, Some(profile.tsu2)),
            (e, Some(profile.th1.max(profile.th2))),
            (e + b, profile.tw_low),
            (b + strobe + e, Some(profile.tc)),
        ];
        // With M = 0 the port ignores the other two fields.
        (m > 0 || (b, e) == (1, 1))
            && limits.iter().all(|(periods, limit)| limit.is_none_or(|limit| *periods >= clock.cycles_for(limit)))
    };
    all.filter(meets).min_by_key(|states| (states.b + states.m + states.e, states.b + states.e, states.e))
}

pub(crate) fn advise(clock: Rate, profile: &Profile) -> (Pmp, String) {
    let wait_states = smallest(clock, profile);
    let advice = match wait_states {
        Some(WaitStates { b, m, e }) => format!(
            "On a Parallel Master Port at {clock}, the least that meets {} is B = {b}, M = {m}, E = {e} (WAITB = {}, WAITM = {m}, WAITE = {}): a cycle of {}.",
            profile.name,
            b - 1,
            e - 1,
            clock.period().times((b + m + 1 + e) as f64)
        ),
        None => {
            let slower =
                (1..=clock.hz().min(200_000_000) / 100_000).rev().map(|step| Rate::from_khz(step as u32 * 100));
            let mut slower = slower.filter(|&slower| smallest(slower, profile).is_some());
            let way_out = slower
                .next()
                .map_or_else(String::new, |slower| format!("Lower the peripheral clock to {slower} or less, or "));
            let bit_bang = if way_out.is_empty() { "Drive" } else { "drive" };
            format!(
                "No wait states of a Parallel Master Port at {clock} meet {}. {way_out}{bit_bang} the pins in software.",
                profile.name
            )
        }
    };
    (Pmp { clock, wait_states }, advice)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn states(mhz: u32, profile: &str) -> Option<(u64, u64, u64)> {
        let profile = Profile::load(profile, std::path::Path::new("")).unwrap();
        smallest(Rate::from_khz(mhz * 1_000), &profile).map(|states| (states.b, states.m, states.e))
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
