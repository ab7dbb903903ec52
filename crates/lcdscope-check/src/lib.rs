//! Profiles, rules, findings and verdicts. Knows no files and no flags, and nothing of how a report
//! is shown.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! The folders are the way through it:
//!
//! 1. `settings` and `profile` say what to judge by.
//! 2. `watch` listens to one pass of the decoder, and tells the rules. Where the bus is read twice,
//!    a copy of them hears the second reading.
//! 3. `rules` has a file for each: its text, its limits and the few lines that pick its interval.
//!    `rule` says what such a file declares.
//! 4. `measure` judges each interval against the capture's resolution, and keeps counts, a
//!    histogram and the worst case with the edges around it. So nothing reads the capture twice.
//! 5. `conclude` turns that into findings, causes, advice and headroom.
//! 6. `report` is the result, as data of a fixed size.
//! 7. Where a setting is not known, `trials` combines the reports for each of its values.
//!    `rivals` uses it where the traffic leaves the wiring or the start open.
//!
//! ```
//! use lcdscope_check::{Bound, Verdict};
//! use lcdscope_core::Span;
//!
//! // 250 ns, seen at 24 MHz, may or may not be the 230 ns that the datasheet wants.
//! let period = Span::from_ps(41_666);
//! let verdict = Bound::Minimum.judge(Span::from_ns(250), period, Span::from_ns(230));
//! assert_eq!(verdict, Verdict::Inconclusive);
//! ```

mod conclude;
mod expected;
mod folded;
mod measure;
mod profile;
mod report;
mod rivals;
mod rule;
mod rules;
mod scenario_results;
mod settings;
pub mod steps;
pub mod toml_text;
mod trials;
mod verdict;
mod watch;

use lcdscope_core::{Capture, Error, Result, Setting, prose};
use lcdscope_hd44780::{DecodeOptions, Listener};
use lcdscope_recognise::{decode_with_rivals, join_traces};

pub use self::expected::{ExpectedRow, RowPattern};
pub use self::measure::advice::{Advice, Cure, Extension, Shortening};
pub use self::measure::budget::{Budget, Overwait};
pub use self::measure::busy::Busy;
pub use self::measure::distribution::{Bucket, Distribution, TimelinePoint};
pub use self::measure::estimate::Estimate;
pub use self::measure::evidence::{Dimension, Evidence, StrobeContext};
pub use self::measure::lines::LineFault;
pub use self::measure::listing::{Instructions, Listed};
pub use self::measure::screens::PastScreen;
pub use self::measure::shown::Shown;
pub use self::measure::size::SizeWatcher;
pub use self::measure::source_place::SourcePlace;
pub use self::measure::stretches::{Stretch, Stretches};
pub use self::measure::tally::{CaseLimit, Occurrence};
pub use self::measure::volts::{Drawn, DrawnEdge, Edges, PinLevels, TraceSummary};
pub use self::profile::catalogue::ReadFile;
pub use self::profile::levels::{Levels, Threshold};
pub use self::profile::limits::{ExecutionClass, OscillatorRange, Profile, SupplyRange};
pub use self::profile::start_up::Procedure;
pub use self::report::finding::{Dependence, Finding, Observed};
pub use self::report::fitting_glass;
pub use self::report::headroom::{
    BusHeadroom, Headroom, Oscillator, Pmp, Wait, WaitHeadroom, WaitStates,
};
pub use self::report::result::{Measured, NotChecked, RuleResult, WorstCase};
pub use self::report::{
    BaselineOutcome, CaptureSummary, Margins, MatrixRow, OpenSetting, Report, SimulatedTarget,
    Soak, SoakWorst,
};
pub use self::rule::definition::{Group, Remedy, Rule, Timing, Traits};
pub use self::rule::limits::Limits;
pub use self::rules::RuleId;
pub use self::settings::options::CheckOptions;
pub use self::settings::{Settings, merge_maps};
pub use self::trials::Trials;
pub use self::verdict::{Bound, Level, RuleVerdict, Verdict};
use self::watch::RuleRunner;

/// Judges a capture.
pub fn check(capture: Capture, options: &CheckOptions) -> Result<Report> {
    check_with(capture, options, None)
}

/// Judges a capture, and lets another listener hear the same pass.
pub fn check_with(
    mut capture: Capture,
    options: &CheckOptions,
    other: Option<&mut dyn Listener>,
) -> Result<Report> {
    if let Some(rule) = options
        .allow
        .iter()
        .find(|rule| options.deny.contains(rule))
    {
        return Err(
            Error::invalid(format!("`{rule}` is both allowed and denied"))
                .help("drop one of the two"),
        );
    }
    join_traces(&mut capture, &options.decode);
    let name = capture.name.clone();
    let header = capture.header.clone();
    let mut runner = RuleRunner::new(options, header.resolution.period);
    let decode_options = DecodeOptions {
        typical: options.scaled(&options.profile).typical_timings(),
        dialect: options.profile.dialect,
        ..options.decode.clone()
    };
    let for_rivals = Some(runner.clone());
    let (decoded, rivals) =
        decode_with_rivals(capture, &decode_options, (&mut runner, other), for_rivals)?;
    if !decoded.has_write {
        let cause = "the capture holds no write: R/W is high in every strobe";
        let way_out = prose![
            "check the probe on R/W; if that line is tied low, give ",
            Setting::Map.example("rw=none")
        ];
        return Err(Error::nothing_to_judge(cause).in_file(name).help(way_out));
    }
    rivals::report(&name, &header, (decoded, runner), rivals, options)
}
