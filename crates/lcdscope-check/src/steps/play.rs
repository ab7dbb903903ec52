//! Plays a scenario on a stage, and says whether each step holds.

use std::ops::ControlFlow::{self, Break, Continue};

use lcdscope_core::{Result, Span, Time};

use super::expectation::Expectation;
use super::film::Look;
use super::near_miss;
use super::outcome::Outcome;
use super::stage::{Act, Sight, Stage};
use super::step::{Action, Scenario};
use super::timeline::{Timeline, quoted_rows, rounded};
use crate::verdict::Verdict;

/// An eye takes in nothing that is shown for less.
const GLANCE: Span = Span::from_ms(20);
/// A row that is wiped is not merely being redrawn if the screen then stands still for longer.
const LONGEST_PAUSE: Span = Span::from_ms(300);
/// Nor is it if it stays away for longer than this, however busy the driver is.
const LONGEST_REDRAW: Span = Span::from_ms(1_500);
/// A driver may draw a template and then fill it in, but not through so many screens.
const MOST_FLEETING_SCREENS: u32 = 3;
/// A screen that comes no later than this after its time is a near miss.
const LATENESS_SOUGHT: Span = Span::from_ms(1_000);
/// Looking for a near miss is slow, and a program can show a thousand screens a second.
const MOST_SCREENS_SEARCHED: u32 = 100;

/// Why a scenario goes no further.
enum Stop {
    /// With what was seen in place of what was expected.
    Missed(String),
    /// The stage has no more to show, for this reason.
    Ended(String),
}

type Flow<T = ()> = Result<ControlFlow<Stop, T>>;

struct Player<'a> {
    stage: &'a mut dyn Stage,
    /// When the next step begins.
    now: Time,
    /// The latest that the stage gave.
    look: Option<Look>,
    timeline: Timeline,
    near_miss: Option<String>,
    /// The last step's, if it looked at the screen.
    awaited: Option<&'a Expectation>,
    /// An act came late, and the screen that it was meant for had gone by then.
    has_missed_cue: bool,
}

/// Plays `scenario` until a step does not hold. An error is the stage's own.
pub fn play(scenario: &Scenario, stage: &mut dyn Stage) -> Result<Outcome> {
    let start = stage.start().from;
    let mut player = Player {
        stage,
        now: start,
        look: None,
        timeline: Timeline::default(),
        near_miss: None,
        awaited: None,
        has_missed_cue: false,
    };
    let mut outcome = Outcome {
        name: scenario.name.clone(),
        is_criterion: scenario.is_criterion,
        verdict: Verdict::Pass,
        sentence: "every step holds".to_owned(),
        flags: Vec::new(),
        timeline: Vec::new(),
    };
    for (step, number) in scenario.steps.iter().zip(1..) {
        let Break(stop) = player.take(&step.action)? else {
            continue;
        };
        let (verdict, seen) = match stop {
            Stop::Missed(seen) if player.has_missed_cue => (
                Verdict::Inconclusive,
                format!("{seen}; but an input came only after the screen that it was meant for"),
            ),
            Stop::Missed(seen) => (Verdict::Fail, seen),
            Stop::Ended(why) => (Verdict::Inconclusive, why),
        };
        outcome.verdict = verdict;
        outcome.sentence = format!("at step {number}, {}, and {seen}", demand(&step.action));
        let near_miss = player.near_miss.filter(|_| verdict == Verdict::Fail);
        outcome.flags = Vec::from_iter(near_miss.map(|it| format!("a near miss: {it}")));
        outcome.timeline = player.timeline.lines(start, player.now);
        break;
    }
    Ok(outcome)
}

fn demand(action: &Action) -> String {
    match action {
        Action::See(expectation, within) => format!("{expectation} within {within}"),
        Action::Stay(expectation, length) => format!("{expectation} for {length} on end"),
        _ => "an input is due".to_owned(),
    }
}

fn shown(expectation: &Expectation, look: &Look) -> String {
    let rows: Vec<&str> = expectation.rows_of(&look.rows).map(|it| it.1).collect();
    quoted_rows(rows.into_iter())
}

/// Whether `text` is `whole` with some of its characters wiped.
fn is_part_of(text: &str, whole: &str) -> bool {
    let mut pairs = text.chars().zip(whole.chars());
    pairs.all(|(own, other)| own == ' ' || own == other)
}

/// Counts the screens in a row that do not meet a step.
#[derive(Default)]
struct Misses {
    count: u32,
    last: Option<Time>,
}

impl Misses {
    /// Whether they are more than a glimpse of the driver at work, now that `look` is one.
    fn are_seen_with(&mut self, look: &Look) -> bool {
        self.count += u32::from(self.last.replace(look.since) != Some(look.since));
        self.count >= MOST_FLEETING_SCREENS || look.until - look.since >= GLANCE
    }
}

impl<'a> Player<'a> {
    fn take(&mut self, action: &'a Action) -> Flow {
        self.timeline.begin_step();
        self.near_miss = None;
        let flow = match action {
            Action::See(expectation, within) => self.see(expectation, *within)?,
            Action::Stay(expectation, length) => self.stay(expectation, *length)?,
            Action::Set(input) => self.give(&Act::Set(input.clone()))?,
            Action::Press(key, length) => self.press(key, *length)?,
            Action::Pause(length) => {
                self.now = self.now + *length;
                Continue(())
            }
        };
        self.awaited = action.expectation();
        Ok(flow)
    }

    fn press(&mut self, key: &str, length: Span) -> Flow {
        for act in [Act::Press(key.to_owned()), Act::Release(key.to_owned())] {
            if let Break(stop) = self.give(&act)? {
                return Ok(Break(stop));
            }
            self.now = self.now + length;
        }
        Ok(Continue(()))
    }

    fn give(&mut self, act: &Act) -> Flow {
        let due = self.now;
        let given = self.stage.give(act, due)?;
        self.now = given.to.max(due);
        self.timeline.act(self.now, act);
        if let Some(awaited) = self.awaited.take()
            && given.from - due > self.stage.slack()
        {
            match self.look_past(given.from)? {
                Continue(look) => self.has_missed_cue |= awaited.find(&look.rows).is_none(),
                Break(stop) => return Ok(Break(stop)),
            }
        }
        Ok(Continue(()))
    }

    /// The first look that lasts beyond `time`.
    fn look_past(&mut self, time: Time) -> Flow<Look> {
        loop {
            if let Some(look) = self.look.as_ref().filter(|look| look.until > time) {
                return Ok(Continue(look.clone()));
            }
            match self.stage.watch()? {
                Sight::Look(look) => {
                    self.timeline.look(&look);
                    self.look = Some(look);
                }
                Sight::End(why) => {
                    self.now = self.now.max(time);
                    return Ok(Break(Stop::Ended(why)));
                }
            }
        }
    }

    fn see(&mut self, expectation: &Expectation, within: Span) -> Flow {
        let (start, deadline) = (self.now, self.now.max(self.stage.start().to) + within);
        let mut reached = start;
        // From when the screen has met it, glimpses aside.
        let mut met_since = None;
        let mut misses = Misses::default();
        let mut searches_left = MOST_SCREENS_SEARCHED;
        let mut last_seen: Option<Look> = None;
        let mut was_glimpsed = false;
        loop {
            let look = match self.look_past(reached)? {
                Continue(look) => look,
                Break(stop) => return Ok(Break(stop)),
            };
            reached = look.until;
            let is_met = expectation.find(&look.rows).is_some();
            let appeared = look.since.max(start);
            if is_met && (met_since.is_some() || appeared <= deadline) {
                misses = Misses::default();
                let taken_in = *met_since.get_or_insert(appeared) + GLANCE;
                if look.until >= taken_in {
                    self.now = taken_in.max(appeared);
                    return Ok(Continue(()));
                }
                was_glimpsed = true;
                continue;
            }
            if misses.are_seen_with(&look) {
                met_since = None;
            }
            let is_new = last_seen.as_ref().is_none_or(|it| it.rows != look.rows);
            let is_news = is_new && (!look.is_blank() || look.until - look.since > LONGEST_PAUSE);
            if is_news && (appeared <= deadline || last_seen.is_none()) && !is_met {
                if searches_left > 0 && self.near_miss.is_none() {
                    searches_left -= 1;
                    self.near_miss = near_miss::find(expectation, &look.rows);
                }
                last_seen = Some(look);
            }
            if met_since.is_none() && reached >= deadline {
                break;
            }
        }
        self.now = deadline;
        if was_glimpsed {
            self.near_miss = Some("it was shown, but too briefly to be read".to_owned());
        } else if self.near_miss.is_none() {
            self.near_miss = self.lateness(expectation, deadline)?;
        }
        let seen = last_seen.map_or("nothing".to_owned(), |it| shown(expectation, &it));
        Ok(Break(Stop::Missed(format!("it shows {seen}"))))
    }

    /// In words, if the screen meets `expectation` soon after the `deadline`. The timeline is left
    /// as it stood then.
    fn lateness(&mut self, expectation: &Expectation, deadline: Time) -> Result<Option<String>> {
        while let Some(look) = self.look.take() {
            let delay = look.since - deadline;
            let is_met = expectation.find(&look.rows).is_some();
            if is_met && look.until - look.since >= GLANCE && delay <= LATENESS_SOUGHT {
                return Ok(Some(format!("it came {} too late", rounded(delay))));
            }
            if look.until - deadline < LATENESS_SOUGHT
                && let Sight::Look(next) = self.stage.watch()?
            {
                self.look = Some(next);
            }
        }
        Ok(None)
    }

    fn stay(&mut self, expectation: &Expectation, length: Span) -> Flow {
        let start = self.now;
        let end = start + length;
        // The row that last met it, since a redraw may be under way as the step begins.
        let mut whole: Option<(usize, String)> = None;
        let mut met_until = start;
        let mut is_met = false;
        // How long the screen has stood without it.
        let mut idle = Span::ZERO;
        let mut misses = Misses::default();
        let mut reached = self
            .look
            .as_ref()
            .map_or(self.stage.start().from, |it| it.since);
        loop {
            let look = match self.look_past(reached)? {
                Continue(look) => look,
                Break(stop) => return Ok(Break(stop)),
            };
            let followed = std::mem::replace(&mut reached, look.until);
            if is_met && look.since >= end {
                break;
            }
            let found = expectation.find(&look.rows);
            is_met = found.is_some() && reached > start;
            if let Some((row, text)) = found {
                (whole, misses) = (Some((row, text.to_owned())), Misses::default());
                met_until = reached.max(start);
                if reached >= end {
                    break;
                }
                continue;
            }
            let is_redraw = (whole.as_ref()).is_some_and(|it| is_part_of(&look.rows[it.0], &it.1));
            if reached <= start {
                whole.take_if(|_| !is_redraw);
                continue;
            }
            idle = idle + (reached.min(end) - followed.max(look.since).max(start)).max(Span::ZERO);
            let is_mostly_gone = idle > LONGEST_PAUSE.max(length.times(0.5));
            let is_overdue =
                reached - met_until > LONGEST_REDRAW || reached - look.since > LONGEST_PAUSE;
            if is_overdue || is_mostly_gone || (!is_redraw && misses.are_seen_with(&look)) {
                self.now = look.since.max(start);
                self.near_miss = near_miss::find(expectation, &look.rows);
                let (after, seen) = (rounded(self.now - start), shown(expectation, &look));
                return Ok(Break(Stop::Missed(format!(
                    "after {after} it shows {seen}"
                ))));
            }
        }
        self.now = end;
        Ok(Continue(()))
    }
}
