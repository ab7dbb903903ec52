//! Words on one finding: what, where, and what to do.

use lcdscope_check::{
    Bound, Finding, Level, Limits, Observed, Profile, Report, Rule, RuleId, RuleResult,
    RuleVerdict, SourcePlace, Traits, Verdict,
};
use lcdscope_core::Span;
use lcdscope_core::text::{counted, joined};
use lcdscope_hd44780::Part;

use super::{advice, unknown};
use crate::flags;

/// A finding in words.
pub struct Worded<'a> {
    /// The result of its rule.
    pub result: &'a RuleResult,
    /// The word that opens it.
    pub severity: &'static str,
    /// What went wrong.
    pub sentence: String,
    /// Where, and how often.
    pub location: String,
    /// The line to change, and then each place that it was reached from.
    pub source: &'a [SourcePlace],
    /// The place in any function that this line calls to do it.
    callee: Option<&'a SourcePlace>,
    /// What to know and to do.
    pub help: Vec<String>,
    /// The findings that follow from it.
    pub consequences: Vec<Self>,
}

impl<'a> Worded<'a> {
    /// Each of a report's findings that follows from no other, in order.
    pub fn causes(report: &'a Report) -> impl Iterator<Item = Self> {
        let causes = report
            .findings
            .iter()
            .filter(|finding| finding.caused_by.is_none());
        causes.map(|finding| Self::new(report, finding))
    }

    /// A rule's finding, if it has one.
    pub fn of_rule(report: &'a Report, result: &RuleResult) -> Option<Self> {
        Some(Self::new(report, report.finding(result.id)?))
    }

    pub(crate) fn new(report: &'a Report, finding: &'a Finding) -> Self {
        let result = report.result(finding.rule);
        let rule = result.rule();
        let own_help = finding
            .advice
            .iter()
            .map(|&each| advice::sentence(rule, each, report.setup.via));
        let dependences = finding.depends_on.iter().map(unknown::help);
        Self {
            result,
            severity: severity(result),
            sentence: sentence(rule, &finding.observed, &report.profile),
            location: location(report, result),
            source: &finding.source,
            callee: finding.callee.as_ref(),
            help: finding
                .caused_by
                .map(mend_first)
                .into_iter()
                .chain(dependences.map(|help| flags::spell(&help)))
                .chain(finding.help.clone())
                .chain(own_help)
                .collect(),
            consequences: report
                .consequences(finding.rule)
                .map(|consequence| Self::new(report, consequence))
                .collect(),
        }
    }

    /// What it and its consequences make of the whole verdict.
    pub fn weight(&self) -> Verdict {
        let weights = self.consequences.iter().map(Self::weight);
        weights.fold(self.result.weight(), Verdict::max)
    }

    /// A line for each consequence.
    pub fn consequence_lines(&self) -> Vec<String> {
        let line = |each: &Self| format!("{} {}: {}", each.severity, each.result.id, each.sentence);
        self.consequences.iter().map(line).collect()
    }

    /// The sentence, the location, each help and each consequence.
    pub fn paragraphs(self) -> Vec<String> {
        let consequences = self.consequence_lines().into_iter();
        let consequences = consequences
            .map(|line| format!("It causes {line}"))
            .collect();
        let place = [Some(self.location.clone()), self.source_line()];
        let place = place.into_iter().flatten().collect();
        [vec![self.sentence], place, self.help, consequences].concat()
    }

    /// The line to change alone.
    pub(crate) fn line_to_change(&self) -> Option<String> {
        self.source.first().map(source_place)
    }

    /// "lcd.c:41 in clear (calls send, lcd.c:20), from main.c:12 in main".
    pub fn source_line(&self) -> Option<String> {
        /// The line to change and its nearest callers. The outermost is shown too.
        const MOST_INNER: usize = 3;

        let mut places: Vec<String> = self.source.iter().map(source_place).collect();
        places.dedup();
        if let Some(name) = self.callee.and_then(|it| it.function.as_ref()) {
            let spot = self
                .callee
                .and_then(file_and_line)
                .map(|it| format!(", {it}"));
            *places.first_mut()? += &format!(" (calls {name}{})", spot.unwrap_or_default());
        }
        let outermost = places.pop()?;
        if places.len() > MOST_INNER {
            places.truncate(MOST_INNER - 1);
            places.push("…".to_owned());
        }
        places.push(outermost);
        Some(places.join(", from "))
    }
}

fn file_and_line(place: &SourcePlace) -> Option<String> {
    Some(format!("{}:{}", place.file.as_ref()?, place.line?))
}

pub(super) fn source_place(place: &SourcePlace) -> String {
    let spot = file_and_line(place).unwrap_or_else(|| format!("address 0x{:04X}", place.address));
    match &place.function {
        Some(function) => format!("{spot} in {function}"),
        None => spot,
    }
}

fn mend_first(cause: RuleId) -> String {
    format!("It follows from {cause}, so fix that first.")
}

fn severity(result: &RuleResult) -> &'static str {
    match result.verdict {
        RuleVerdict::Fail => "error",
        RuleVerdict::Inconclusive if result.level == Level::Warning => "unsettled",
        verdict => verdict.id(),
    }
}

fn sentence(rule: &Rule, observed: &Observed, profile: &Profile) -> String {
    let (measured, limit) = match observed {
        Observed::Event(what_happened) => return what_happened.clone(),
        Observed::Interval { measured, limit } => (measured, limit),
    };
    let length = match measured.uncertainty {
        Span::ZERO => measured.length.to_string(),
        uncertainty => format!("{} (±{uncertainty})", measured.length),
    };
    let template = rule.timing.as_ref().map_or("{}", |timing| timing.finding);
    let wants = if rule.traits.contains(Traits::NEEDS_VOLTS) {
        "allows at most"
    } else if rule.bound() == Some(Bound::Maximum) {
        "should take at most"
    } else {
        "needs"
    };
    let oscillator = match rule.timing.as_ref().map(|timing| timing.limits) {
        Some(Limits::SlowestExecution) => format!(" at {}", profile.slowest_fosc()),
        _ => String::new(),
    };
    let seen = template.replace("{}", &length);
    format!("{seen}; {} {wants} {limit}{oscillator}", profile.title)
}

/// Where a rule's worst case is, and how often the rule is broken.
pub(crate) fn location(report: &Report, result: &RuleResult) -> String {
    let Some(worst) = &result.worst else {
        return String::new();
    };
    let parts = [
        Some(format!("at {}", worst.interval.from)),
        worst.strobe.map(|number| format!("strobe {number}")),
        context(report, result),
    ];
    let place = joined(parts.into_iter().flatten(), ", ");
    let all = counted(result.checked, result.rule().unit);
    match (result.failed, result.inconclusive) {
        _ if result.checked == 1 => place,
        (0, 0) => format!("{place}; the worst of {all}"),
        (count, 0) | (0, count) => format!("{place}; {count} of {all}"),
        (failed, unsettled) => {
            format!("{place}; {failed} of {all}, and {unsettled} more unsettled")
        }
    }
}

/// What the strobe of a rule's worst case was part of.
pub(crate) fn context(report: &Report, result: &RuleResult) -> Option<String> {
    let context = &result.worst.as_ref()?.evidence.as_ref()?.context;
    let own = context
        .transfer
        .map(|transfer| transfer.describe(report.setup.glass, report.setup.rom));
    if let Some((instruction, byte)) = context.after {
        let before = format!("{} 0x{byte:02X}", instruction.id());
        return Some(match own {
            Some(own) => format!("between {before} and {own}"),
            None => format!("after {before}"),
        });
    }
    let part = match context.part {
        _ if !result.rule().is_about_edges() => "",
        Part::Whole => "",
        Part::High => "the high nibble of ",
        Part::Low => "the low nibble of ",
    };
    Some(format!("in {part}{}", own?))
}

/// "105 ns short", for the mark under a diagram.
pub(crate) fn margin(rule: &Rule, margin: Span) -> String {
    match margin {
        Span::ZERO => "at the limit".to_owned(),
        _ if margin > Span::ZERO => format!("{margin} to spare"),
        _ if rule.bound() == Some(Bound::Maximum) => format!("{} over", -margin),
        _ => format!("{} short", -margin),
    }
}
