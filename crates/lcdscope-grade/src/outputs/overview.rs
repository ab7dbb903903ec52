//! What can be said of the class as a whole.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use lcdscope_core::Result;
use lcdscope_core::text::{counted, joined};

use super::row::Row;
use super::rows::Rows;
use crate::points::Points;

const MOST_FAULTS_PLOTTED: usize = 15;
const MOST_FAULTS_LISTED: usize = 5;
/// What fits beside a bar.
const LONGEST_FAULT_NAME: usize = 26;
/// Keeps a score that lies on the edge of a band from rounding down into the one below.
const ROUNDING_ALLOWANCE: f64 = 1e-9;
const FULL_MARKS: usize = 10;

/// Counted in one pass over the rows.
#[derive(Default)]
pub struct Overview {
    /// Of those that have a mark, lowest first.
    scores: Vec<Points>,
    /// Why each of those that could not be judged was not.
    errors: Vec<String>,
    /// How many were judged, and have no mark.
    in_doubt: usize,
    flagged: usize,
    /// How many lost points to each rule, or to each criterion that is not made of rules.
    faults: BTreeMap<String, u64>,
    /// How many fall in each tenth of the marks.
    bands: [u64; FULL_MARKS + 1],
    /// The students who handed in copies of one thing, a group to a line.
    pub(super) identical: Vec<Vec<String>>,
}

impl Overview {
    /// Reads every row once, and flags those of copies.
    pub fn of(rows: &Rows) -> Result<Self> {
        let mut overview = Self::default();
        let mut fingerprints = Vec::new();
        for (index, row) in rows.each().enumerate() {
            let row = row?;
            overview.count(&row);
            fingerprints.extend(row.fingerprint.map(|it| (it.into_boxed_slice(), index)));
        }
        overview.scores.sort_unstable();
        fingerprints.sort_unstable();
        let groups = fingerprints.chunk_by(|one, other| one.0 == other.0);
        for group in groups.filter(|group| group.len() > 1) {
            let name = |&(_, index): &(_, usize)| Ok(rows.get(index)?.owner.name);
            let names: Vec<String> = group.iter().map(name).collect::<Result<_>>()?;
            for (place, &(_, index)) in group.iter().enumerate() {
                let other = &names[usize::from(place == 0)];
                let more = match names.len() - 2 {
                    0 => String::new(),
                    count => format!(" and {count} more"),
                };
                overview.flagged += usize::from(rows.get(index)?.review().is_empty());
                rows.flag(index, format!("the same work as {other}{more}"))?;
            }
            overview.identical.push(names);
        }
        overview.identical.sort();
        Ok(overview)
    }

    fn count(&mut self, row: &Row) {
        self.flagged += usize::from(!row.review().is_empty());
        self.errors.extend(row.outcome.error().map(str::to_owned));
        let Some((marks, score)) = row.marks().zip(row.score()) else {
            self.in_doubt += usize::from(row.marks().is_some());
            return;
        };
        self.scores.push(score);
        self.bands[band_of(score, marks.max_score)] += 1;
        for mark in marks.shortfalls() {
            let own_name = mark.broken_rules.is_empty().then_some(&mark.name);
            for name in mark.broken_rules.iter().chain(own_name) {
                *self.faults.entry(name.clone()).or_default() += 1;
            }
        }
    }

    pub(super) fn headline(&self) -> String {
        let scores = &self.scores;
        let averages = match scores.len() {
            0 => "no marks".to_owned(),
            _ => format!("mean {}, median {}", mean(scores), median(scores)),
        };
        let left_out = [
            (self.errors.len(), "that could not be judged"),
            (self.in_doubt, "in doubt"),
        ];
        let left_out = left_out.iter().filter(|(count, _)| *count > 0);
        let left_out = joined(left_out.map(|(n, why)| format!("{n} {why}")), " and ");
        let left_out = match left_out.as_str() {
            "" => left_out,
            some => format!(" That leaves out {some}."),
        };
        let count = scores.len() + self.errors.len() + self.in_doubt;
        let submissions = counted(count as u64, "submission");
        let flagged = self.flagged;
        format!("{submissions}: {averages}.{left_out} {flagged} flagged for review.")
    }

    /// What cost points, commonest first.
    pub(super) fn faults(&self) -> Vec<(String, u64)> {
        let shorten = |name: &str| name.chars().take(LONGEST_FAULT_NAME).collect();
        let bar = |(name, &count): (&String, &u64)| (shorten(name), count);
        let mut faults: Vec<(String, u64)> = self.faults.iter().map(bar).collect();
        faults.sort_by_key(|(_, count)| Reverse(*count));
        faults.truncate(MOST_FAULTS_PLOTTED);
        faults
    }

    /// How many submissions fall in each tenth of the marks, best first.
    pub(super) fn spread(&self) -> Vec<(String, u64)> {
        let bar = |band: usize| {
            let label = match band {
                FULL_MARKS => "full marks".to_owned(),
                _ => format!("{}–{} %", band * 10, band * 10 + 9),
            };
            (label, self.bands[band])
        };
        (0..=FULL_MARKS).rev().map(bar).collect()
    }

    /// Each with its label.
    pub(super) fn remarks(&self) -> Vec<(&'static str, String)> {
        let mut remarks = Vec::new();
        let faults = self.faults();
        if !faults.is_empty() {
            let commonest = faults
                .iter()
                .take(MOST_FAULTS_LISTED)
                .map(|(name, count)| format!("{name} ({count})"));
            remarks.push(("commonest faults", joined(commonest, ", ")));
        }
        for error in &self.errors {
            remarks.push(("not judged", error.clone()));
        }
        for group in &self.identical {
            remarks.push(("copies", group.join(", ")));
        }
        remarks
    }
}

fn band_of(score: Points, max_score: Points) -> usize {
    let tenths = f64::from(score) * 10.0 / f64::from(max_score);
    ((tenths + ROUNDING_ALLOWANCE) as usize).min(FULL_MARKS)
}

fn mean(scores: &[Points]) -> Points {
    let total: Points = scores.iter().copied().sum();
    total.times(1.0 / scores.len().max(1) as f64)
}

fn median(sorted: &[Points]) -> Points {
    let middle = sorted.len().saturating_sub(1) / 2..=sorted.len() / 2;
    mean(sorted.get(middle).unwrap_or_default())
}
