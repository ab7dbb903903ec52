//! The criteria that are made of rules. A rule that holds earns its share, and a mistake that
//! breaks several rules is charged once if the rubric forgives consequences.

use lcdscope_check::{Group, Level, NotChecked, RuleId, RuleResult, RuleVerdict, Traits};
use lcdscope_report::phrases::finding::Worded;
use lcdscope_report::phrases::rules::why_not_checked;

use super::doubt::Doubt;
use super::marker::{Assessment, Marker};
use super::share::Share;
use crate::rubric::criterion::{Criterion, Test};

impl Marker<'_> {
    /// `own` are the rules that have a share each. Any further rule that the criterion covers
    /// costs a share only if it does not hold.
    pub(super) fn by_rules(&self, criterion: &Criterion, own: &[RuleId]) -> Assessment {
        let mut assessment = Assessment::default();
        let further = self.report.results.iter().filter(|result| {
            let applies = result.verdict != RuleVerdict::NotChecked;
            applies && self.rubric.adds_to(criterion, result)
        });
        let results = own.iter().map(|&rule| self.report.result(rule));
        let shares: Vec<Share> = results
            .chain(further)
            .map(|result| self.rule(result, &mut assessment))
            .collect();
        assessment.share = if criterion.is_partial {
            Share::of_parts(&shares, own.len())
        } else {
            Share::least_of(&shares)
        };
        assessment
    }

    /// The share that a rule earns. Its reasons go into `assessment`.
    fn rule(&self, result: &RuleResult, assessment: &mut Assessment) -> Share {
        match result.verdict {
            RuleVerdict::Allowed => Share::ALL,
            RuleVerdict::Pass => self.unless_in_doubt(Share::ALL, self.general_doubt(), assessment),
            RuleVerdict::NotChecked => self.unexercised(result, assessment),
            RuleVerdict::Inconclusive => self.inconclusive(result, assessment),
            RuleVerdict::Fail | RuleVerdict::Warning => self.broken(result, assessment),
        }
    }

    fn unexercised(&self, result: &RuleResult, assessment: &mut Assessment) -> Share {
        let doubt = match result.not_checked {
            Some(NotChecked::NoUnit) => Some(Doubt::NoUnit),
            Some(NotChecked::NoLimit | NotChecked::NoVolts | NotChecked::NoBus) => None,
            _ => self.general_doubt(),
        };
        // A working driver cannot help it that an error rule does not apply, as those about nibbles
        // do not on 8 bits.
        if result.rule().level == Level::Error && self.seen.has_written_text {
            return self.unless_in_doubt(Share::ALL, doubt, assessment);
        }
        let reason = why_not_checked(result).unwrap_or_default();
        let reason = format!("{} was never exercised: {reason}", result.id);
        assessment.reasons.push(reason);
        self.unless_in_doubt(Share::NONE, doubt, assessment)
    }

    fn inconclusive(&self, result: &RuleResult, assessment: &mut Assessment) -> Share {
        let (rule, finding) = (result.id, self.finding(result));
        if let Some(share) = self.rubric.inconclusive {
            let percent = share * 100.0;
            assessment.review.push(format!("{rule} is inconclusive"));
            assessment.reasons.push(format!(
                "{rule} cannot be settled by this capture, and earns {percent:.0} % of its \
                 points: {finding}"
            ));
            return Share::sure(share);
        }
        if let Some(payer) = self.charged_under_rule(rule) {
            assessment.reasons.push(format!(
                "{rule} may be broken too, but that mistake is charged under {payer}"
            ));
            return Share::ALL;
        }
        let reason = format!("{rule} cannot be settled by this capture: {finding}");
        assessment.reasons.push(reason);
        self.unless_in_doubt(Share::ALL, Some(Doubt::Rule(rule)), assessment)
    }

    fn broken(&self, result: &RuleResult, assessment: &mut Assessment) -> Share {
        let rule = result.id;
        let forgive = |payer: &str, assessment: &mut Assessment| {
            assessment.reasons.push(format!(
                "{rule} is broken too, but that mistake is charged under {payer}"
            ));
        };
        if let Some(payer) = self.charged_under_rule(rule) {
            forgive(payer.id(), assessment);
            return Share::ALL;
        }
        // What a program has not done yet, it may still do.
        let is_omission = rule.rule().group == Some(Group::StartUp)
            || [RuleId::Blank, RuleId::Screen].contains(&rule);
        let unfinished = self
            .general_doubt()
            .filter(|&it| is_omission && it == Doubt::StillStarting);
        let mut doubt = self.open_cause(rule).or(unfinished);
        if self.rubric.forgives_consequences && rule.has(Traits::GARBLES_SCREEN) {
            let screens = self.screens();
            if let Some((lost, _)) = screens.iter().find(|(_, it)| it.share.most < 1.0) {
                forgive(&format!("\"{}\"", lost.name), assessment);
                return Share::ALL;
            }
            doubt = doubt.or(screens
                .iter()
                .find_map(|(_, it)| it.doubts.first().copied()));
        }
        let reason = format!("{rule}: {}", self.finding(result));
        assessment.reasons.push(reason);
        assessment.broken_rules.push(rule.to_string());
        self.unless_in_doubt(Share::NONE, doubt, assessment)
    }

    /// With the student's own line, where that is known.
    fn finding(&self, result: &RuleResult) -> String {
        let Some(worded) = Worded::of_rule(self.report, result) else {
            return String::new();
        };
        let mut lines = (worded.source.iter()).filter_map(|it| it.file.as_ref().zip(it.line));
        match lines.next() {
            Some((file, line)) => format!("{} ({file}:{line})", worded.sentence),
            None => worded.sentence,
        }
    }

    /// The rules that would pay for the mistake behind `rule`, before it does. A cause that the
    /// rubric does not list is paid for once, by its first consequence.
    fn payers(&self, rule: RuleId) -> impl Iterator<Item = &RuleResult> {
        let cause = self.report.finding(rule).and_then(|it| it.caused_by);
        let cause = cause.filter(|_| self.rubric.forgives_consequences);
        let earlier = cause.into_iter().flat_map(move |cause| {
            let consequences = self.report.consequences(cause).map(|finding| finding.rule);
            std::iter::once(cause).chain(consequences.take_while(move |&other| other != rule))
        });
        let results = earlier.map(|other| self.report.result(other));
        results.filter(|result| self.is_listed(result))
    }

    fn is_listed(&self, result: &RuleResult) -> bool {
        self.rubric.criteria.iter().any(|criterion| {
            matches!(&criterion.test, Test::Rules(listed) if listed.own.contains(&result.id))
                || self.rubric.adds_to(criterion, result)
        })
    }

    fn charged_under_rule(&self, rule: RuleId) -> Option<RuleId> {
        let is_broken =
            |payer: &&RuleResult| matches!(payer.verdict, RuleVerdict::Fail | RuleVerdict::Warning);
        self.payers(rule).find(is_broken).map(|payer| payer.id)
    }

    /// A rule that would pay in the place of `rule`, if it turned out to be broken.
    fn open_cause(&self, rule: RuleId) -> Option<Doubt> {
        let is_open = |payer: &&RuleResult| payer.verdict == RuleVerdict::Inconclusive;
        self.payers(rule).find(is_open).map(|it| Doubt::Rule(it.id))
    }
}
