//! The marker holds one report against a rubric. An assessment is what it makes of one criterion.

use lcdscope_check::Report;

use super::behaviour::{self, Attainment};
use super::doubt::{Doubt, Trust};
use super::observer::Observer;
use super::share::Share;
use crate::rubric::Rubric;
use crate::rubric::criterion::{Criterion, ScreenTest, Test};

pub(super) struct Marker<'a> {
    pub rubric: &'a Rubric,
    pub report: &'a Report,
    pub seen: &'a Observer<'a>,
}

pub(super) struct Assessment {
    pub share: Share,
    /// Why points were lost, or were not.
    pub reasons: Vec<String>,
    pub broken_rules: Vec<String>,
    /// What may have left the share open.
    pub doubts: Vec<Doubt>,
    /// The same, where only this criterion can put it into words.
    pub own_doubt: Option<String>,
    /// What a person should look at.
    pub review: Vec<String>,
    pub timeline: Vec<String>,
}

impl Default for Assessment {
    fn default() -> Self {
        Self {
            share: Share::NONE,
            reasons: Vec::new(),
            broken_rules: Vec::new(),
            doubts: Vec::new(),
            own_doubt: None,
            review: Vec::new(),
            timeline: Vec::new(),
        }
    }
}

impl Marker<'_> {
    /// Why a rule that seems to hold may not.
    pub fn general_doubt(&self) -> Option<Doubt> {
        let general = Doubt::general(self.report).map(|(_, doubt)| doubt);
        general.or_else(|| self.breach().filter(|_| !self.has_seen_enough()))
    }

    fn breach(&self) -> Option<Doubt> {
        self.seen.breach(self.report).map(Doubt::Breach)
    }

    /// Every capture of a driver that loops for ever ends while it is writing. One is long enough
    /// once it has the rubric's screens or, if there are none, once the driver has gone round.
    fn has_seen_enough(&self) -> bool {
        let Self { report, seen, .. } = *self;
        let mut tests = self.rubric.screen_tests().peekable();
        if tests.peek().is_none() {
            return seen.has_rewritten;
        }
        tests.all(|(index, test)| behaviour::screen(index, test, report, seen).share == 1.0)
    }

    /// `as_read` is the share if the capture is taken at its word, as it is by a rubric that says
    /// what doubt earns.
    pub fn unless_in_doubt(
        &self,
        as_read: Share,
        doubt: Option<Doubt>,
        assessment: &mut Assessment,
    ) -> Share {
        assessment.doubts.extend(doubt);
        match (doubt, self.rubric.inconclusive) {
            (Some(_), None) => Share::OPEN,
            _ => as_read,
        }
    }

    /// For a criterion that asks what the driver did. `local` is any doubt about that alone.
    pub fn by_behaviour(
        &self,
        criterion: &Criterion,
        attained: Attainment,
        local: Option<Doubt>,
    ) -> Assessment {
        let mut assessment = Assessment::default();
        let is_met = attained.share == 1.0;
        // Steps have a run of their own, which is as long as they need.
        let has_own_run = matches!(criterion.test, Test::Steps(_));
        let general = Doubt::general(self.report);
        let general = general.filter(|&(_, doubt)| !(has_own_run && doubt == Doubt::StillStarting));
        let general = general.filter(|&(trust, _)| !is_met || trust > Trust::Partial);
        let doubt = general.map(|(_, doubt)| doubt);
        let doubt = doubt.or(self.breach().filter(|_| !is_met)).or(local);
        let share = self.unless_in_doubt(Share::sure(attained.share), doubt, &mut assessment);
        assessment.share = if criterion.is_partial {
            share
        } else {
            share.all_or_nothing()
        };
        if !is_met {
            let caveat = if share.is_sure() {
                ""
            } else {
                "as it was read, "
            };
            assessment
                .reasons
                .push(format!("{caveat}{}", attained.shortfall));
        }
        assessment
    }

    /// `index` is that of the criterion.
    pub fn screen(&self, index: usize, test: &ScreenTest) -> Assessment {
        let Self { report, seen, .. } = *self;
        let attained = behaviour::screen(index, test, report, seen);
        let falls_short = attained.share < 1.0;
        let screen = &report.screen;
        let mut rows = screen.is_sure.iter().take(test.rows.len());
        let has_unsure_cell = rows.any(|row| row.contains(&false));
        let doubt = if screen.has_guessed_places || (falls_short && screen.has_unplaced_text) {
            Some(Doubt::UnplacedText)
        } else if falls_short && seen.was_unfinished(report) {
            Some(Doubt::StillWriting)
        } else {
            let is_sampled = report.target.is_none();
            (falls_short && has_unsure_cell && is_sampled).then_some(Doubt::UnsureText)
        };
        self.by_behaviour(&self.rubric.criteria[index], attained, doubt)
    }

    /// Each criterion that asks for a screen, and how it was met.
    pub fn screens(&self) -> Vec<(&Criterion, Assessment)> {
        let tests = self.rubric.screen_tests();
        let screens =
            tests.map(|(index, test)| (&self.rubric.criteria[index], self.screen(index, test)));
        screens.collect()
    }
}
