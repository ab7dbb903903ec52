//! Doubt is whatever a capture leaves open that could change a mark. It is *local* if it is about
//! one rule or one criterion, and *general* if the capture may not show all that the driver did.
//! Under general doubt a fault that was seen is still a fault, but its absence proves nothing.

use lcdscope_check::{Advice, LineFault, Report, RuleId, RuleResult, Verdict};
use lcdscope_core::text::joined;
use lcdscope_core::{Rate, Setting};
use lcdscope_report::phrases::finding::Worded;

use super::tail::Breach;

/// How far a capture in general doubt can be trusted. Ordered from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trust {
    /// What it shows is right, and something may be missing.
    Partial,
    /// Any byte may be misread.
    Misread,
}

/// One reason for doubt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Doubt {
    /// The rule is inconclusive.
    Rule(RuleId),
    CutShort,
    Breach(Breach),
    NoUnit,
    UnplacedText,
    UnsureText,
    StillStarting,
    StillWriting,
    NearBudget,
    Clock,
}

impl Doubt {
    /// The general doubt about a report, if there is any.
    pub fn general(report: &Report) -> Option<(Trust, Self)> {
        let is_open = |rule: RuleId| report.result(rule).weight() == Verdict::Inconclusive;
        if report.capture.cut_short {
            return Some((Trust::Partial, Self::CutShort));
        }
        // The simulator has no probe to lose, and takes no samples. What is odd about its lines is
        // the driver's doing, unless the board itself may be the wrong one.
        if let Some(target) = &report.target {
            let doubts_board = |advice: &Advice| {
                use LineFault::{SecondEnable, Unmodelled};
                matches!(advice, Advice::MendProbe(SecondEnable | Unmodelled))
            };
            let mut advice = report
                .finding(RuleId::Probe)
                .into_iter()
                .flat_map(|it| &it.advice);
            if is_open(RuleId::Probe) && advice.any(doubts_board) {
                return Some((Trust::Misread, Self::Rule(RuleId::Probe)));
            }
            return (target.shows_text_later).then_some((Trust::Partial, Self::StillStarting));
        }
        [
            (Trust::Misread, RuleId::Probe),
            (Trust::Partial, RuleId::Sampling),
        ]
        .into_iter()
        .find(|&(_, rule)| is_open(rule))
        .map(|(trust, rule)| (trust, Self::Rule(rule)))
    }

    /// What is open, and what would settle it.
    fn sentence(self, report: &Report) -> String {
        let words = match self {
            Self::Rule(rule) => return on_rule(report, report.result(rule)),
            Self::CutShort => "the recording was cut short: capture it again, to its end",
            Self::Breach(breach) => breach.sentence(),
            Self::NoUnit => "the dump has no unit of time: simulate it again with a `timescale",
            Self::UnplacedText => {
                "the capture does not show where some text went: capture it again, from before \
                 the driver clears the screen"
            }
            Self::UnsureText => {
                "some of the screen rests on strobes that are in doubt: capture it again, at a \
                 higher sample rate"
            }
            Self::StillStarting => {
                "the simulation ended before its first text: raise the rubric's `duration`"
            }
            Self::StillWriting => {
                "it was still writing when the simulation ended: raise the rubric's `duration`"
            }
            Self::NearBudget => {
                "the screen's time is within a sample of the budget: capture it again, at a \
                 higher sample rate"
            }
            Self::Clock => "the mark depends on the firmware's clock: give the rubric a `clock`",
        };
        words.to_owned()
    }

    /// A rule that is in doubt only because another is has that one as its root.
    fn root(self, report: &Report) -> Self {
        let Self::Rule(rule) = self else {
            return self;
        };
        let finding = report.finding(rule);
        let mut dependences = finding.into_iter().flat_map(|it| &it.depends_on);
        if dependences.any(|it| it.setting == Setting::Clock) {
            return Self::Clock;
        }
        let cause = finding.and_then(|finding| finding.caused_by);
        let is_open = |cause: &RuleId| report.result(*cause).weight() == Verdict::Inconclusive;
        cause.filter(is_open).map_or(self, Self::Rule)
    }
}

/// Says each root of `doubts` once. Those that a faster analyser would settle share a sentence.
pub(super) fn sentences(doubts: &[Doubt], report: &Report) -> Vec<String> {
    let mut roots: Vec<Doubt> = Vec::new();
    for root in doubts.iter().map(|doubt| doubt.root(report)) {
        if !roots.contains(&root) {
            roots.push(root);
        }
    }
    let mut sentences = Vec::new();
    let mut too_coarse: Vec<(RuleId, Rate)> = Vec::new();
    for root in roots {
        match root {
            // An analyser that can do no more than this may still be enough for the other rules.
            Doubt::Rule(RuleId::Sampling)
                if let Some(rate) = settling_rate(report, RuleId::Sampling) =>
            {
                sentences.push(format!(
                    "strobes may have been lost: capture it again, at {rate} or faster"
                ));
            }
            Doubt::Rule(rule) if let Some(rate) = settling_rate(report, rule) => {
                too_coarse.push((rule, rate));
            }
            _ => sentences.push(root.sentence(report)),
        }
    }
    if let Some(rate) = too_coarse.iter().map(|&(_, rate)| rate).max() {
        let rules = joined(too_coarse.iter().map(|(rule, _)| rule.id()), ", ");
        sentences.push(format!(
            "the samples are too coarse to settle {rules}: capture it again, at {rate} or faster"
        ));
    }
    sentences
}

fn settling_rate(report: &Report, rule: RuleId) -> Option<Rate> {
    report.finding(rule)?.settling_rate()
}

fn on_rule(report: &Report, result: &RuleResult) -> String {
    let rule = result.id;
    let Some(worded) = Worded::of_rule(report, result) else {
        return format!("{rule} is inconclusive");
    };
    let help = worded.help.last().map(|help| format!(". {help}"));
    let help = help.unwrap_or_default();
    let whole = format!("{rule} is inconclusive: {}{help}", worded.sentence);
    whole.trim_end_matches('.').to_owned()
}
