//! Things that break no rule, and that the capture's owner would want to know.

use lcdscope_core::text::counted;
use lcdscope_core::{Prose, ResolutionSource, SampleRate, Setting, Span, prose};
use lcdscope_hd44780::{BusInterval, Instruction, Pins, Scope};
use lcdscope_recognise::Decoded;

use super::controller;
use crate::measure::lines::LineFault;
use crate::profile::limits::Profile;
use crate::report::Report;
use crate::report::result::RuleResult;
use crate::rules::RuleId;
use crate::settings::options::CheckOptions;
use crate::verdict::RuleVerdict;
use crate::watch::Observations;

/// `seen` is the bus as the driver meant it, and `as_taken` as the module took it.
pub(super) fn on_capture(
    decoded: &Decoded,
    seen: &Observations,
    as_taken: &Observations,
    period: Span,
) -> Vec<Prose> {
    let setup = &decoded.setup;
    let dropped = as_taken.dropped;
    let has_data = seen
        .instructions
        .counts
        .contains_key(&Instruction::WriteData);
    let shortest_strobe = seen.profile.minimum(BusInterval::Tw);
    let is_broken = |rule| as_taken.tallies[rule].failed > 0;
    let mut remarks = Vec::new();
    let mut remark = |text: &str| remarks.push(text.into());
    if decoded.ending.cut_short {
        remark("The recording was cut short, so it cannot pass.");
    }
    if setup.via.is_none() && period > shortest_strobe {
        remark(&format!(
            "A sample lasts {period}, longer than the shortest legal strobe ({shortest_strobe}). \
             A pulse between two samples would not be seen at all."
        ));
    }
    if dropped > 0 {
        let dropped = counted(dropped, "transfer");
        remark(&format!(
            "The module dropped {dropped} that came while it was busy."
        ));
    }
    if seen.hosts_own_polls > 0 {
        remark(&format!(
            "{} came too soon, and with the wrong address, to be the module's, and did not count: \
             the host may be reading its own lines.",
            counted(seen.hosts_own_polls, "status read")
        ));
    }
    if seen.screen.has_guessed_places {
        remark(
            "Some text was written before the capture shows any address. It is drawn from the top \
             left, which is a guess.",
        );
    }
    if seen.probe_strobes > 0 {
        remark(&format!(
            "The driver probes its backpack before the start-up. That makes {} of E, \
                 which do no harm and are not judged.",
            counted(seen.probe_strobes, "pulse")
        ));
    }
    let has_hidden_row = seen.ends_in_one_line_mode && setup.glass.rows() > 1;
    if has_data && has_hidden_row && !is_broken(RuleId::OffScreen) && !is_broken(RuleId::NibbleSync)
    {
        remark("The controller ends in one-line mode, in which row 2 shows nothing.");
    }
    if let Some(scope) = &setup.scope {
        remarks.extend(on_volts(scope, &seen.profile));
    }
    let sent = &as_taken.instructions.first;
    // A data line that is stuck changes every command.
    let is_stuck = |fault: &LineFault| match fault {
        LineFault::Suspect(odd) => odd.since.is_none() && Pins::DATA.has(odd.pin),
        _ => false,
    };
    let is_misread = seen.line_faults.iter().any(is_stuck) || is_broken(RuleId::TextAsCommands);
    let sent = if is_misread { &[] } else { &sent[..] };
    remarks.extend(controller::remarks(setup, &seen.profile, sent));
    if let Some((size, row)) = seen
        .better_size
        .filter(|_| !is_misread && !is_broken(RuleId::NibbleSync))
    {
        remarks.push(prose![
            format!(
                "Some text goes where a {} shows nothing, to row {row} of a {size} display. If \
                 that is yours, give ",
                setup.glass
            ),
            Setting::Size.value(size),
            "."
        ]);
    }

    remarks
}

/// What a setting that was left out would settle, and which of those given could not be used.
pub(super) fn on_settings(report: &Report, options: &CheckOptions) -> Vec<Prose> {
    let mut remarks = Vec::new();
    let resolution = report.capture.resolution;
    let is_in_doubt = |result: &RuleResult| result.verdict == RuleVerdict::Inconclusive;
    let is_inferred = resolution.source == ResolutionSource::Grid
        || (resolution.source == ResolutionSource::Rounding && resolution.rate.is_none());
    if is_inferred && report.traces.is_none() && report.results.iter().any(is_in_doubt) {
        remarks.push(prose![
            format!(
                "The file does not show its times to be finer than {}. If it was sampled faster, \
                 give the rate with ",
                resolution.period
            ),
            Setting::Samplerate,
            ". If a simulator wrote it, give ",
            Setting::Samplerate.example(SampleRate::Exact),
            "."
        ]);
    }
    let profile = &report.profile;
    if options.vcc.is_some() && profile.supply_range.is_none() && report.traces.is_none() {
        remarks.push(prose![
            format!("The profile {} has no `supply-range`, so ", profile.name),
            Setting::Vcc,
            " was not used."
        ]);
    }
    remarks
}

fn on_volts(scope: &Scope, profile: &Profile) -> Option<Prose> {
    /// A scope's gain and a supply are each out by a few per cent.
    const OVER_SUPPLY: f32 = 1.15;

    let Some(levels) = &profile.levels else {
        let usual = profile.typical_timings().thresholds;
        return Some(prose![format!(
            "The profile has no thresholds, so intervals run between the HD44780U's, {} and {}.",
            usual.low, usual.high
        )]);
    };
    let supply = levels.supply;
    let ceilings = scope
        .pins
        .pins()
        .filter_map(|pin| Some((pin, scope.ceiling(pin)?)));
    let mut too_high = ceilings.filter(|(_, ceiling)| ceiling.0 > supply.0 * OVER_SUPPLY);
    let (pin, ceiling) = too_high.next()?;
    Some(prose![
        format!(
            "{} rests at {ceiling}, above the module's supply of {supply}, which no input may be. \
             If the supply is another, give it with ",
            pin.label()
        ),
        Setting::Vcc,
        ".",
    ])
}
