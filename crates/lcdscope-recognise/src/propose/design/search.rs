//! Tries sets of signals as the module's pins.

use std::collections::{BTreeMap, HashSet};

use lcdscope_core::{Error, Interval, Result, Setting, prose};

use super::given::Given;
use super::names::{Naming, Role};
use super::reading::Reading;
use super::signals::Signals;
use super::trace::TIMED_CHANGES;
use crate::budget::Budget;
use crate::model::{Known, Sample};
use crate::weights::threshold;

/// Changes and latches that may be looked at. It takes a second or two.
const MOST_WORK: usize = 300_000_000;
/// What one latch costs to read, beside one change.
const LATCH_WORK: usize = 16;
/// What any reading costs besides. This also bounds how many are remembered.
const READING_WORK: usize = 1_000;
/// Fewer fit almost any signals, so they need a name to speak for them.
const FEWEST_UNNAMED_PULSES: usize = 8;
/// A line of the bus changes no more often for each strobe, polls and glitches included.
const CHANGES_PER_STROBE: u64 = 4;
/// The likeliest RS lines of one E that are tried with each possible R/W.
const TRIED_WITH_DIRECTION: usize = 4;
/// Every pair of readings is compared.
const MOST_READINGS: usize = 48;

/// The sets that may be the pins.
pub(super) struct Candidates {
    pub readings: Vec<Reading>,
    /// A limit on the search left some sets out.
    pub is_partial: bool,
}

/// Sets with names need less to show for it.
pub(super) fn readings(signals: &Signals<'_>, given: &Given) -> Result<Candidates> {
    let mut search = Search {
        signals,
        given,
        tried: HashSet::new(),
        budget: Budget::of(MOST_WORK),
    };
    let given_signals = || Role::ALL.into_iter().filter_map(|role| given.of(role));
    let holds_given =
        |scope: &str| given_signals().all(|id| signals[id].scopes().any(|other| other == scope));
    let scopes = signals
        .by_scope
        .iter()
        .filter(|(scope, _)| holds_given(scope));
    let scopes: Vec<&[usize]> = scopes.map(|(_, members)| &members[..]).collect();
    let everything: Vec<usize> = signals.ids().collect();
    let is_plausible = |reading: &Reading| reading.convinces() || !reading.has_unnamed(signals);

    let mut named = search.in_each(&scopes, Naming::Hint)?;
    if !named.iter().any(is_plausible) {
        let mut scattered = search.in_each(&[&everything], Naming::Hint)?;
        scattered.retain(|reading| reading.select.is_none_or(|id| signals[id].moves()));
        named.extend(scattered);
    }
    let mut found: Vec<Reading> = named.iter().copied().filter(is_plausible).collect();
    let is_firm = |reading: &Reading| reading.least_naming(signals) >= Some(Naming::Plain);
    let is_enough = |reading: &Reading| {
        (reading.convinces() || is_firm(reading))
            && reading.has_named_control(signals)
            && !reading.may_be_input(signals)
    };
    let mut is_partial = false;
    if !found.iter().any(is_enough) {
        match search.in_each(&scopes, Naming::None) {
            Ok(unnamed) => found.extend(unnamed),
            Err(error) if found.is_empty() => return Err(error),
            Err(_) => is_partial = true,
        }
    }
    if found.is_empty() {
        named.retain(|reading| reading.has_named_control(signals));
        found = named;
    }
    found.sort_by(|one, other| {
        let by_names = one.has_unnamed(signals).cmp(&other.has_unnamed(signals));
        by_names.then(other.gain.total_cmp(&one.gain))
    });
    is_partial |= found.len() > MOST_READINGS;
    found.truncate(MOST_READINGS);
    Ok(Candidates {
        readings: found,
        is_partial,
    })
}

struct Search<'a> {
    signals: &'a Signals<'a>,
    given: &'a Given,
    tried: HashSet<[Option<usize>; Role::ALL.len()]>,
    budget: Budget,
}

/// The first pulses of one E, and what other signals stand at as each ends.
struct Strobes {
    enable: usize,
    pulses: Vec<Interval>,
    latched: BTreeMap<usize, Vec<u8>>,
}

impl Search<'_> {
    /// E and RS must have at least this `naming`. If that is none, the traffic must convince.
    fn in_each(&mut self, scopes: &[&[usize]], naming: Naming) -> Result<Vec<Reading>> {
        let mut found = Vec::new();
        for members in scopes {
            let [enables, selects, directions, data] =
                Role::ALL.map(|role| self.candidates(members, role, naming));
            if selects.is_empty() || data.is_empty() {
                continue;
            }
            for enable in enables.into_iter().flatten() {
                let Some(mut strobes) = self.strobes(enable) else {
                    continue;
                };
                self.spend(strobes.pulses.len())?;
                let mut of_enable = self.with(&mut strobes, &data, &selects, &directions)?;
                if directions == [None] && self.given.is_open(Role::Direction) {
                    self.look_for_direction(&mut strobes, members, &mut of_enable)?;
                }
                of_enable.retain(|reading| naming > Naming::None || reading.convinces());
                found.extend(of_enable);
            }
        }
        Ok(found)
    }

    /// `None` among them is for a pin that the bus does without.
    fn candidates(&self, members: &[usize], role: Role, least: Naming) -> Vec<Option<usize>> {
        if !self.given.is_open(role) {
            return vec![self.given.of(role)];
        }
        let least = match role {
            Role::Enable | Role::Select => least,
            Role::Direction => Naming::Loose,
            Role::Data => Naming::None,
        };
        let fits = |&id: &usize| {
            let signal = &self.signals[id];
            let naming = signal.naming(role);
            let is_given = Role::ALL
                .into_iter()
                .any(|role| self.given.of(role) == Some(id));
            (signal.width() > 1) == (role == Role::Data)
                && naming >= least
                && (signal.moves() || naming.is_pins_own())
                && !is_given
        };
        let mut found: Vec<_> = members.iter().copied().filter(fits).map(Some).collect();
        if role == Role::Direction && found.is_empty() {
            found.push(None);
        }
        found
    }

    fn strobes(&self, enable: usize) -> Option<Strobes> {
        let pulses: Vec<Interval> = self.signals.trace(enable).pulses().collect();
        let fewest = match self.signals[enable].naming(Role::Enable) {
            Naming::None => FEWEST_UNNAMED_PULSES,
            _ => 1,
        };
        (pulses.len() >= fewest).then(|| Strobes {
            enable,
            pulses,
            latched: BTreeMap::new(),
        })
    }

    fn with(
        &mut self,
        strobes: &mut Strobes,
        data: &[Option<usize>],
        selects: &[Option<usize>],
        directions: &[Option<usize>],
    ) -> Result<Vec<Reading>> {
        let mut data = data.to_vec();
        if self.signals[strobes.enable].naming(Role::Enable) == Naming::None {
            self.spend(data.len() * TIMED_CHANGES)?;
            let keeps_time = |id: usize| self.signals.trace(id).keeps_time_with(&strobes.pulses);
            data.retain(|id| id.is_some_and(keeps_time));
        }
        let data = self.that_settle(strobes, &data, Role::Data)?;
        if data.is_empty() {
            return Ok(Vec::new());
        }
        let selects = self.that_settle(strobes, selects, Role::Select)?;
        let directions = self.that_settle(strobes, directions, Role::Direction)?;
        let mut found = Vec::new();
        for data in data.into_iter().flatten() {
            for &select in &selects {
                for &direction in &directions {
                    let reading = Reading {
                        enable: strobes.enable,
                        select,
                        direction,
                        data,
                        gain: 0.0,
                    };
                    if self.tried.insert(Role::ALL.map(|role| reading.of(role))) {
                        found.extend(self.scored(strobes, reading)?);
                    }
                }
            }
        }
        Ok(found)
    }

    /// An R/W with no name counts if the traffic makes far more sense with it.
    fn look_for_direction(
        &mut self,
        strobes: &mut Strobes,
        members: &[usize],
        readings: &mut [Reading],
    ) -> Result<()> {
        if readings.is_empty() {
            return Ok(());
        }
        let wires: Vec<Option<usize>> = self.signals.wires_among(members).map(Some).collect();
        let directions = self.that_settle(strobes, &wires, Role::Direction)?;
        readings.sort_by(|one, other| other.gain.total_cmp(&one.gain));
        let mut best = None;
        let mut to_beat = readings[0].gain + threshold::FAR_BETTER;
        // Without R/W, the wire that is R/W may read best as RS.
        let mut selects = HashSet::new();
        let best_of_each = readings.iter().filter(|it| selects.insert(it.select));
        for &without in best_of_each.take(TRIED_WITH_DIRECTION) {
            for &direction in &directions {
                let with = self.scored(
                    strobes,
                    Reading {
                        direction,
                        ..without
                    },
                )?;
                if let Some(with) = with.filter(|with| with.gain > to_beat) {
                    (best, to_beat) = (direction, with.gain);
                }
            }
        }
        for reading in readings.iter_mut().filter(|_| best.is_some()) {
            let with = Reading {
                direction: best,
                ..*reading
            };
            *reading = self.scored(strobes, with)?.unwrap_or(*reading);
        }
        Ok(())
    }

    /// Those that have the pin's name, or that move with the strobes and not far more often.
    fn that_settle(
        &mut self,
        strobes: &mut Strobes,
        candidates: &[Option<usize>],
        role: Role,
    ) -> Result<Vec<Option<usize>>> {
        let most_edges = CHANGES_PER_STROBE * (self.signals[strobes.enable].edges / 2 + 1);
        self.spend(candidates.len())?;
        let mut settled = Vec::new();
        for &candidate in candidates {
            let Some(id) = candidate else {
                settled.push(None);
                continue;
            };
            let is_named = self.signals[id].naming(role).is_pins_own();
            if id == strobes.enable || (!is_named && self.signals[id].edges > most_edges) {
                continue;
            }
            let trace = self.signals.trace(id);
            self.spend(trace.changes() + strobes.pulses.len())?;
            let latched = trace.before_each(strobes.pulses.iter().map(|pulse| pulse.to));
            if is_named || latched.iter().any(|&value| value != latched[0]) {
                strobes.latched.insert(id, latched);
                settled.push(candidate);
            }
        }
        Ok(settled)
    }

    /// `None` if it gives one signal two jobs.
    fn scored(&mut self, strobes: &Strobes, reading: Reading) -> Result<Option<Reading>> {
        let channels = |id: usize, role| &self.signals[id].alias_for(role).channels;
        let bus = channels(reading.data, Role::Data);
        let mut controls = reading.roles().filter(|&(role, _)| role != Role::Data);
        let uses_data_line = controls.any(|(role, id)| bus.contains(&channels(id, role)[0]));
        if uses_data_line || (reading.select.is_some() && reading.select == reading.direction) {
            return Ok(None);
        }
        let values = |id: usize| &strobes.latched[&id][..];
        let latches = reading.latches(self.signals, &strobes.pulses, values);
        self.spend(READING_WORK + strobes.pulses.len() + LATCH_WORK * latches.len())?;
        let sample = Sample::new(&latches, reading.is_wide(self.signals), Known::default());
        Ok(Some(Reading {
            gain: sample.best_fit().gain,
            ..reading
        }))
    }

    fn spend(&mut self, work: usize) -> Result<()> {
        self.budget.spend(work);
        if !self.budget.is_spent() {
            return Ok(());
        }
        let cause = "the LCD's pins are not named, and too many signals move to try them all";
        Err(Error::missing(cause).help(prose![
            "dump only the controller's scope, or name them, as in ",
            Setting::Map.example("e=tb.strobe,rs=tb.select,db=tb.bus"),
        ]))
    }
}
