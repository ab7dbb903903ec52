//! Words on how far the board is from trouble.

use lcdscope_check::{
    BusHeadroom, Oscillator, Pmp, Profile, Report, Wait, WaitHeadroom, WaitStates,
};

/// A sentence for each part of the report's headroom.
pub fn sentences(report: &Report) -> Vec<String> {
    let headroom = &report.headroom;
    let mut sentences = Vec::new();
    // Behind a bridge it is the serial bus that sets the pace, and not the module's limits.
    let is_bridged = report.setup.via.is_some();
    sentences.extend(headroom.bus.filter(|_| !is_bridged).map(bus));
    if let Some(waits) = &headroom.waits {
        sentences.push(coverage(waits, &report.profile));
        sentences.extend(waits.wasteful.iter().filter(|_| !is_bridged).map(waste));
    }
    sentences.extend(headroom.module_fosc.map(module_oscillator));
    sentences.extend(port_settings(report));
    sentences
}

/// The wait states of a Parallel Master Port, if the user gave its clock.
pub(crate) fn port_settings(report: &Report) -> Option<String> {
    Some(pmp(report.headroom.pmp?, &report.profile.name))
}

/// To `decimals` places.
pub(crate) fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale
}

fn bus(
    BusHeadroom {
        rule,
        ratio,
        speed_to_pass,
        is_certain,
    }: BusHeadroom,
) -> String {
    if !is_certain {
        return format!(
            "The bus has no headroom that this capture can show: {rule} is within a sample of its \
             limit."
        );
    }
    if ratio >= 1.0 {
        let times = rounded(ratio, if ratio < 10.0 { 2 } else { 0 });
        return format!("The bus could run {times} times as fast before {rule} reaches its limit.");
    }
    match (speed_to_pass * 100.0).floor() {
        per_cent @ 1.0.. => format!("The whole bus would pass at {per_cent} % of its speed."),
        _ => "No slower clock is sure to fix the bus: two of its edges come together.".to_owned(),
    }
}

/// What to wait instead is for the findings to say.
fn coverage(waits: &WaitHeadroom, profile: &Profile) -> String {
    let slowest = profile.oscillator.slowest.khz();
    let fastest = profile.oscillator.fastest.khz();
    let range = if slowest < fastest {
        format!("the datasheet's {slowest}–{fastest} kHz")
    } else {
        format!("the datasheet's range, which is {slowest} kHz alone")
    };
    let covered = format!("down to {:.0} kHz", waits.slowest_khz.ceil());
    let cover = "The fixed waits cover an oscillator";
    if waits.slowest_khz <= profile.slowest_fosc().khz() {
        format!("{cover} {covered}, so all of {range}.")
    } else if waits.slowest_khz <= slowest {
        format!(
            "{cover} only {covered}, and this module's runs at {}.",
            profile.fosc
        )
    } else if waits.slowest_khz <= fastest {
        format!("{cover} only {covered}, inside {range}.")
    } else {
        format!("The fixed waits are too short for any oscillator in {range}.")
    }
}

fn waste(
    Wait {
        after,
        shortest,
        enough,
    }: &Wait,
) -> String {
    format!("After {after} the driver waits {shortest} or more where {enough} would do.")
}

fn module_oscillator(Oscillator { low_khz, high_khz }: Oscillator) -> String {
    format!(
        "By its busy flag, this module's oscillator runs at {:.0} to {:.0} kHz.",
        low_khz.floor(),
        high_khz.ceil()
    )
}

fn pmp(
    Pmp {
        clock,
        wait_states,
        workable_clock,
    }: Pmp,
    profile: &str,
) -> String {
    let Some(states @ WaitStates { b, m, e }) = wait_states else {
        let way_out = match workable_clock {
            Some(slower) => format!("Lower the peripheral clock to {slower} or less, or drive"),
            None => "Drive".to_owned(),
        };
        return format!(
            "No wait states of a Parallel Master Port at {clock} meet {profile}. {way_out} the \
             pins in software."
        );
    };
    let fields = format!("WAITB = {}, WAITM = {m}, WAITE = {}", b - 1, e - 1);
    let cycle = clock.period().times(states.cycle() as f64);
    format!(
        "On a Parallel Master Port at {clock}, the least that meets {profile} is B = {b}, M = \
         {m}, E = {e} ({fields}): a cycle of {cycle}."
    )
}
