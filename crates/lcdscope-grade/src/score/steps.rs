//! The criteria that are lists of steps. One earns all of its points or none.

use lcdscope_check::Verdict;
use lcdscope_check::steps::Outcome;

use super::behaviour::Attainment;
use super::marker::{Assessment, Marker};
use super::share::Share;
use crate::rubric::criterion::Criterion;

impl Marker<'_> {
    pub(super) fn by_steps(&self, criterion: &Criterion) -> Assessment {
        let mut outcomes = self.seen.outcomes.iter();
        let Some(outcome) = outcomes.find(|it| it.name == criterion.name) else {
            return self.unsettled(criterion, "its steps were not played");
        };
        let Outcome {
            verdict, sentence, ..
        } = outcome;
        let mut assessment = match verdict {
            Verdict::Inconclusive => self.unsettled(criterion, sentence),
            Verdict::Pass | Verdict::Fail => {
                let attained = Attainment {
                    share: f64::from(*verdict == Verdict::Pass),
                    shortfall: sentence.clone(),
                };
                self.by_behaviour(criterion, attained, None)
            }
        };
        for flag in &outcome.flags {
            assessment.reasons.push(flag.clone());
            assessment
                .review
                .push(format!("{}: {flag}", criterion.name));
        }
        assessment.timeline.clone_from(&outcome.timeline);
        assessment
    }

    fn unsettled(&self, criterion: &Criterion, why: &str) -> Assessment {
        let sentence = format!("\"{}\" cannot be settled: {why}", criterion.name);
        let mut assessment = Assessment {
            share: self.rubric.inconclusive.map_or(Share::OPEN, Share::sure),
            reasons: vec![why.to_owned()],
            ..Assessment::default()
        };
        match self.rubric.inconclusive {
            Some(_) => assessment.review.push(sentence),
            None => assessment.own_doubt = Some(sentence),
        }
        assessment
    }
}
