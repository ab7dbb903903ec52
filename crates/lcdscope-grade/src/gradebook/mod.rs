//! Fills one column of a gradebook exported from Canvas or Moodle.

mod grid;
mod headings;
mod matching;
mod person;
mod scale;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use lcdscope_capture::limits::METADATA_BYTES;
use lcdscope_core::{Error, Result};

use self::grid::Grid;
use self::headings::Table;
use self::matching::people_of;
use self::person::Person;
use self::scale::{Scale, number_in};
use crate::naming::folded;
use crate::outputs::{Row, Rows};
use crate::points::Points;

/// What Canvas has in the cell of a student who is excused, folded.
const EXCUSED: [&str; 2] = ["ex", "excused"];
/// What the platforms have in a cell that holds no mark.
const UNMARKED: [&str; 3] = ["", "-", "Needs Grading"];

/// A platform's export, and the column of it to fill.
pub struct Gradebook {
    grid: Grid,
    column: usize,
    people: Vec<Person>,
    scale: Scale,
    /// Whether to replace a different mark that is already there. That may be a teacher's own
    /// decision, so it stays unless this is set.
    pub replaces_marks: bool,
}

/// A gradebook with its column filled.
pub struct Filled {
    /// The whole file.
    pub bytes: Vec<u8>,
    /// What the instructor should know: what was not entered, and any scaling.
    pub remarks: Vec<String>,
    /// How many marks were not entered because another was there.
    pub kept: usize,
}

impl Gradebook {
    /// `column` is needed only where the file has several assignments, and `out_of` where it
    /// states no maximum.
    pub fn load(path: &Path, column: Option<&str>, out_of: Option<f64>) -> Result<Self> {
        read_bounded(path)
            .and_then(|bytes| Self::parse(&bytes, column, out_of))
            .map_err(|error| error.in_file(path.display()))
    }

    /// The same from a file's bytes.
    pub fn parse(bytes: &[u8], wanted: Option<&str>, out_of: Option<f64>) -> Result<Self> {
        let table = Table::find(bytes)?;
        let column = table.grade_column(wanted)?;
        let mut people = Vec::new();
        let mut maximum = None;
        for row in table.heading_row + 1..table.grid.height() {
            let cells = table.grid.row(row);
            // Moodle states the maximum in every row.
            if maximum.is_none() {
                let stated = table.under(&cells, &["maximumgrade"]).pop();
                maximum = stated.map(str::to_owned);
            }
            let Some(person) = Person::in_row(&table, row, &cells) else {
                continue;
            };
            // Canvas gives it a row of its own.
            if folded(&person.name) == "pointspossible" {
                maximum = cells.get(column).cloned();
            } else {
                people.push(person);
            }
        }
        Ok(Self {
            grid: table.grid,
            column,
            people,
            scale: Scale::new(maximum.as_deref(), out_of)?,
            replaces_marks: false,
        })
    }

    /// Enters each mark that is sure, and surely someone's. Any other is flagged in its row.
    /// `max_score` is the rubric's.
    pub fn fill(&self, rows: &Rows, max_score: Points) -> Result<Filled> {
        let mut remarks = Vec::new();
        let mut leave_out = |index: usize, row: &Row, why: &str| {
            remarks.push(format!("{} was not entered: {why}", row.owner.name));
            rows.flag(index, format!("not in the gradebook: {why}"))
        };
        // By the gradebook's row: the rows of the sheet that are that person's.
        let mut claims: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (index, row) in rows.each().enumerate() {
            let row = row?;
            match people_of(&row.owner, &self.people) {
                Ok(people) => {
                    for person in people {
                        claims.entry(person.row).or_default().push(index);
                    }
                }
                Err(why) => leave_out(index, &row, &why)?,
            }
        }
        let mut cells = Vec::new();
        let mut absent = Vec::new();
        let mut replaced = Vec::new();
        let mut kept = 0;
        for person in &self.people {
            let Some(claimed) = claims.get(&person.row) else {
                absent.push(format!(
                    "{} has no submission, and was left as it was",
                    person.name
                ));
                continue;
            };
            for &index in claimed {
                let row = rows.get(index)?;
                let mark = match self.score_to_enter(person, &row, claimed.len()) {
                    Ok(score) => self.scale.scaled(score, max_score),
                    Err(why) => {
                        leave_out(index, &row, &why)?;
                        continue;
                    }
                };
                let (name, held) = (&person.name, self.cell_of(person));
                if number_in(&held).is_some_and(|it| it >= 0.0 && Points::from(it) == mark) {
                    continue;
                }
                if !UNMARKED.iter().any(|it| it.eq_ignore_ascii_case(&held)) {
                    if !self.replaces_marks {
                        kept += 1;
                        let why = format!("{name} already has {held}, and this work earns {mark}");
                        leave_out(index, &row, &why)?;
                        continue;
                    }
                    replaced.push(format!("{name} had {held}, which was replaced by {mark}"));
                }
                cells.push((person.row, self.scale.cell(mark)));
            }
        }
        remarks.extend(replaced);
        remarks.extend(absent);
        let out_of = self.scale.maximum;
        if out_of != max_score {
            remarks.push(format!(
                "the column is out of {out_of} and the rubric out of {max_score}, so the scores \
                 were scaled"
            ));
        }
        Ok(Filled {
            bytes: self.grid.with(self.column, cells.into_iter()),
            remarks,
            kept,
        })
    }

    fn cell_of(&self, person: &Person) -> String {
        let cell = self.grid.row(person.row).into_iter().nth(self.column);
        cell.unwrap_or_default()
    }

    /// `claims` counts the rows that are this person's.
    fn score_to_enter(&self, person: &Person, row: &Row, claims: usize) -> Result<Points, String> {
        let name = &person.name;
        if EXCUSED.contains(&folded(&self.cell_of(person)).as_str()) {
            return Err(format!("{name} is excused"));
        }
        match row.score() {
            _ if claims > 1 => Err(format!("{name} has {claims} submissions")),
            _ if row.is_disputed => Err("its files earn different marks".to_owned()),
            Some(score) => Ok(score),
            None => Err("it has no mark".to_owned()),
        }
    }
}

fn read_bounded(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(METADATA_BYTES + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > METADATA_BYTES {
        let error = Error::over_size_limit("its size", METADATA_BYTES);
        return Err(error.help("export one assignment's column"));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests;
