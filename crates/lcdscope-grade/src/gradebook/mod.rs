//! Fills one column of a gradebook exported from Canvas or Moodle.

mod grid;
mod headings;
mod person;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use lcdscope_capture::limits::METADATA_BYTES;
use lcdscope_core::{Error, Result};

use self::grid::Grid;
use self::headings::Table;
use self::person::Person;
use crate::naming::folded;
use crate::outputs::Row;
use crate::points::Points;

/// A column's maximum outside this is ignored.
const BELIEVABLE_MAXIMUM: Range<f64> = 0.01..1e9;

/// A platform's export, and the column of it to fill.
pub struct Gradebook {
    grid: Grid,
    column: usize,
    people: Vec<Person>,
    /// The assignment's maximum, as it is written.
    out_of: Option<String>,
}

/// A gradebook with its column filled.
pub struct Filled {
    /// The whole file.
    pub bytes: Vec<u8>,
    /// What the instructor should know: the names that did not match, and any scaling.
    pub remarks: Vec<String>,
}

impl Gradebook {
    /// `column` is needed only where the file has several assignments.
    pub fn load(path: &Path, column: Option<&str>) -> Result<Self> {
        read_bounded(path)
            .and_then(|bytes| Self::parse(&bytes, column))
            .map_err(|error| error.in_file(path.display()))
    }

    fn parse(bytes: &[u8], wanted: Option<&str>) -> Result<Self> {
        let table = Table::find(bytes)?;
        let column = table.grade_column(wanted)?;
        let mut people = Vec::new();
        let mut out_of = None;
        for row in table.heading_row + 1..table.grid.height() {
            let cells = table.grid.row(row);
            // Moodle states the maximum in every row.
            if out_of.is_none() {
                out_of = table
                    .under(&cells, &["maximumgrade"])
                    .pop()
                    .map(str::to_owned);
            }
            let Some(person) = Person::in_row(&table, row, &cells) else {
                continue;
            };
            // Canvas gives it a row of its own.
            if folded(&person.name) == "pointspossible" {
                out_of = cells.get(column).cloned();
            } else {
                people.push(person);
            }
        }
        Ok(Self {
            grid: table.grid,
            column,
            people,
            out_of,
        })
    }

    /// Enters each score that surely belongs to one person. `max_score` is the rubric's.
    pub fn fill(&self, rows: &[Row], max_score: Points) -> Filled {
        let mut remarks = Vec::new();
        let scores = self.match_scores(rows, &mut remarks);
        let out_of = self.maximum().unwrap_or(max_score);
        if out_of != max_score {
            remarks.push(format!(
                "the column is out of {out_of} and the rubric out of {max_score}, so the scores \
                 were scaled"
            ));
        }
        let scale = f64::from(out_of) / f64::from(max_score);
        let numbers = scores
            .into_iter()
            .map(|(row, score)| (row, self.spell(score.times(scale))));
        Filled {
            bytes: self.grid.with(self.column, numbers),
            remarks,
        }
    }

    /// By the gradebook's row. Whatever does not pair one to one gets a remark.
    fn match_scores(&self, rows: &[Row], remarks: &mut Vec<String>) -> BTreeMap<usize, Points> {
        let mut claims: BTreeMap<usize, Vec<Points>> = BTreeMap::new();
        for row in rows {
            let student = &row.student;
            match self.matches(row)[..] {
                [person] => claims.entry(person.row).or_default().push(row.marks.score),
                [] => remarks.push(format!("{student} matches no row, and was not entered")),
                _ => remarks.push(format!(
                    "{student} matches several rows, and was not entered"
                )),
            }
        }
        let mut scores = BTreeMap::new();
        for Person { row, name, .. } in &self.people {
            let claimed = claims.remove(row).unwrap_or_default();
            let has = match claimed[..] {
                [score] => {
                    scores.insert(*row, score);
                    continue;
                }
                [] => "no submission".to_owned(),
                _ => format!("{} submissions", claimed.len()),
            };
            remarks.push(format!("{name} has {has}, and was left as it was"));
        }
        scores
    }

    fn matches(&self, row: &Row) -> Vec<&Person> {
        let has_the_id = |person: &&Person| row.id.is_some() && person.id == row.id;
        let by_id: Vec<&Person> = self.people.iter().filter(has_the_id).collect();
        if !by_id.is_empty() {
            return by_id;
        }
        let name = folded(&row.student);
        let has_the_name = |person: &&Person| {
            // A namesake with another number is someone else.
            let has_another_id = row.id.is_some() && person.id.is_some();
            !has_another_id && person.aliases.contains(&name)
        };
        self.people.iter().filter(has_the_name).collect()
    }

    fn maximum(&self) -> Option<Points> {
        let maximum: f64 = self.out_of.as_ref()?.replace(',', ".").parse().ok()?;
        BELIEVABLE_MAXIMUM
            .contains(&maximum)
            .then(|| maximum.into())
    }

    /// With a decimal comma, if the maximum has one.
    fn spell(&self, score: Points) -> String {
        let has_comma = self.out_of.as_ref().is_some_and(|text| text.contains(','));
        let number = score.to_string();
        if has_comma {
            number.replace('.', ",")
        } else {
            number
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
mod tests {
    use super::*;
    use crate::Marks;

    fn fill(
        book: &[u8],
        column: Option<&str>,
        students: &[(&str, Option<&str>, f64)],
    ) -> (Vec<u8>, Vec<String>) {
        let row = |&(student, id, score): &(&str, Option<&str>, f64)| Row {
            student: student.to_owned(),
            id: id.map(str::to_owned),
            file: String::new(),
            verdict: "pass",
            error: None,
            marks: Marks {
                score: score.into(),
                max_score: 100.0.into(),
                criteria: Vec::new(),
                review: Vec::new(),
            },
            slug: String::new(),
            is_one_of_several: false,
            digest: None,
        };
        let filled = Gradebook::parse(book, column)
            .unwrap()
            .fill(&students.iter().map(row).collect::<Vec<_>>(), 100.0.into());
        (filled.bytes, filled.remarks)
    }

    #[test]
    fn canvas_keeps_every_other_byte() {
        let book = |one: &str, two: &str| {
            format!(
                "\u{feff}Student,ID,SIS Login ID,Section,Lab 2 (11),Lab 3 (12)\r\n    Points \
                 Possible,,,,10.00,20.00\r\n\"Öne, Student\",401,s1,\"A, \
                 \"\"x\"\"\",007.50,{one}\r\n\"Two, Student\",402,s2,A,,{two}\r\n\"Three, \
                 Student\",403,s3,A,=1,EX\r\n"
            )
        };
        let students = [
            ("Student One", None, 87.5),
            ("renamed", Some("402"), 0.0),
            ("twostudent", Some("999"), 50.0),
        ];
        let (bytes, remarks) = fill(book("", "3").as_bytes(), Some("lab 3"), &students);
        assert_eq!(String::from_utf8(bytes).unwrap(), book("17.5", "0"));
        assert_eq!(remarks.len(), 3);
        assert!(
            remarks[0].starts_with("twostudent matches no row")
                && remarks[1].starts_with("Three, Student has no")
                && remarks[2].contains("scaled")
        );
    }

    #[test]
    fn moodle_keeps_its_separator_decimal_comma_and_code_page() {
        let book = |grade: &str| {
            [
                &b"Identifier;Full name;Grade;Maximum Grade\nParticipant 77;Student \xC4;"[..],
                grade.as_bytes(),
                b";100,00\n",
            ]
            .concat()
        };
        assert_eq!(
            fill(&book(""), None, &[("x", Some("77"), 87.5)]),
            (book("87,5"), vec![])
        );
    }

    #[test]
    fn a_doubtful_match_is_never_entered() {
        let book = b"Full name,Grade\nStudent A,\nStudent A,\nStudent B,\n";
        let (bytes, remarks) = fill(
            book,
            None,
            &[
                ("student a", None, 1.0),
                ("Student B", None, 2.0),
                ("student_b", None, 3.0),
            ],
        );
        assert_eq!(bytes, book);
        assert!(
            remarks[0].contains("several rows") && remarks[3].contains("2 submissions"),
            "{remarks:?}"
        );
    }
}
