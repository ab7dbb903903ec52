//! Fills one column of a gradebook exported from Canvas or Moodle.

mod grid;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use lcdscope_capture::{Error, Result, did_you_mean, limits};

use self::grid::Grid;
use crate::Points;
use crate::naming::folded;
use crate::outputs::Row;

/// Headings, folded, of the columns that name a student, and of the others that a file may be named after.
const NAMES: [&str; 5] = ["student", "fullname", "name", "studentname", "firstname"];
const HANDLES: [&str; 6] = ["sisloginid", "sisuserid", "username", "idnumber", "emailaddress", "email"];
const DEEPEST_HEADING: usize = 40;

pub struct Gradebook {
    grid: Grid,
    column: usize,
    people: Vec<Person>,
    /// The assignment's maximum, as it is written.
    out_of: Option<String>,
}

struct Person {
    row: usize,
    name: String,
    id: Option<String>,
    /// Folded spellings of their name, and their handles.
    keys: Vec<String>,
}

pub struct Filled {
    pub bytes: Vec<u8>,
    /// What the instructor should know: the names that did not match, and any scaling.
    pub remarks: Vec<String>,
}

impl Gradebook {
    pub fn load(path: &Path, column: Option<&str>) -> Result<Self> {
        let load = || {
            let mut bytes = Vec::new();
            if File::open(path)?.take(limits::METADATA_BYTES + 1).read_to_end(&mut bytes)? as u64
                > limits::METADATA_BYTES
            {
                return Err(Error::over_limit("its size", format_args!("{} MiB", limits::METADATA_BYTES >> 20))
                    .help("export one assignment's column"));
            }
            Self::parse(&bytes, column)
        };
        load().map_err(|error| error.in_file(path.display()))
    }

    fn parse(bytes: &[u8], wanted: Option<&str>) -> Result<Self> {
        let is_heading =
            |row: &[String]| row.len() > 1 && row.iter().any(|cell| NAMES.contains(&folded(cell).as_str()));
        let with_headings = |separator: u8| -> Result<Option<(Grid, usize)>> {
            let grid = Grid::new(bytes.to_vec(), separator)?;
            Ok((0..grid.height().min(DEEPEST_HEADING)).find(|&row| is_heading(&grid.row(row))).map(|row| (grid, row)))
        };
        let found = b",;\t|".iter().find_map(|&separator| with_headings(separator).ok().flatten());
        let (grid, top) = found.map_or_else(|| with_headings(b','), |found| Ok(Some(found)))?.ok_or_else(|| {
            Error::new("no column is headed Student, Full name or First name")
                .help("give the CSV that Canvas or Moodle exports, with its headings in English")
        })?;
        let headings = grid.row(top);
        let column = grade_column(&headings, wanted)?;
        let keys: Vec<String> = headings.iter().map(|heading| folded(heading)).collect();

        let (mut people, mut out_of) = (Vec::new(), None);
        for row in top + 1..grid.height() {
            let cells = grid.row(row);
            let under = |wanted: &[&str]| {
                keys.iter()
                    .zip(&cells)
                    .filter(|(key, cell)| wanted.contains(&key.as_str()) && !cell.is_empty())
                    .map(|(_, cell)| cell.clone())
                    .collect::<Vec<_>>()
            };
            let name = [under(&NAMES).into_iter().next(), under(&["lastname", "surname"]).pop()]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(", ");
            out_of = out_of.or(under(&["maximumgrade"]).pop());
            if folded(&name) == "pointspossible" {
                out_of = cells.get(column).cloned();
            } else if !name.is_empty() || !under(&["identifier"]).is_empty() {
                // Moodle writes "Participant 77".
                let id = under(&["id", "identifier"])
                    .pop()
                    .map(|id| id.trim_start_matches(|c: char| !c.is_ascii_digit()).to_owned());
                let turned = name
                    .split_once(", ")
                    .or_else(|| name.rsplit_once(' '))
                    .map(|(first, second)| format!("{second}{first}"));
                let handles = under(&HANDLES)
                    .into_iter()
                    .flat_map(|handle| [handle.split('@').next().unwrap_or_default().to_owned(), handle]);
                let keys = handles
                    .chain([name.clone()])
                    .chain(turned)
                    .chain(id.clone())
                    .map(|key| folded(&key))
                    .filter(|key| !key.is_empty())
                    .collect();
                people.push(Person { row, name, id, keys });
            }
        }
        Ok(Self { grid, column, people, out_of })
    }

    fn matches(&self, row: &Row) -> Vec<&Person> {
        let by_id: Vec<&Person> = self.people.iter().filter(|person| row.id.is_some() && person.id == row.id).collect();
        let name = folded(&row.student);
        // A namesake with another number is someone else.
        let by_name = self
            .people
            .iter()
            .filter(|person| person.keys.contains(&name) && (row.id.is_none() || person.id.is_none()));
        if by_id.is_empty() { by_name.collect() } else { by_id }
    }

    pub fn fill(&self, rows: &[Row], max_score: Points) -> Filled {
        let (mut claims, mut remarks) = (BTreeMap::<usize, Vec<&Row>>::new(), Vec::new());
        for row in rows {
            match self.matches(row)[..] {
                [person] => claims.entry(person.row).or_default().push(row),
                [] => remarks.push(format!("{} matches no row, and was not entered", row.student)),
                _ => remarks.push(format!("{} matches several rows, and was not entered", row.student)),
            }
        }
        for person in &self.people {
            match claims.get(&person.row).map_or(0, Vec::len) {
                0 => remarks.push(format!("{} has no submission, and was left as it was", person.name)),
                1 => {}
                count => remarks.push(format!("{} has {count} submissions, and was left as it was", person.name)),
            }
        }
        let out_of = self
            .out_of
            .as_ref()
            .and_then(|text| text.replace(',', ".").parse::<f64>().ok())
            .filter(|out_of| (0.01..1e9).contains(out_of));
        let out_of = out_of.map_or(max_score, Points::from);
        if out_of != max_score {
            remarks.push(format!(
                "the column is out of {out_of} and the rubric out of {max_score}, so the scores were scaled"
            ));
        }
        let has_comma = self.out_of.as_ref().is_some_and(|text| text.contains(','));
        let numbers = claims.iter().filter(|(_, rows)| rows.len() == 1).map(|(&row, rows)| {
            let score = rows[0].marks.score.times(f64::from(out_of) / f64::from(max_score)).to_string();
            (row, if has_comma { score.replace('.', ",") } else { score })
        });
        Filled { bytes: self.grid.with(self.column, numbers), remarks }
    }
}

/// Canvas heads an assignment "Lab 3 (12345)", and Moodle's worksheet has one column "Grade".
fn grade_column(headings: &[String], wanted: Option<&str>) -> Result<usize> {
    let title = |heading: &str| {
        let numbered = heading
            .strip_suffix(')')
            .and_then(|rest| rest.rsplit_once(" ("))
            .filter(|(_, number)| number.parse::<u64>().is_ok());
        numbered.map(|(title, _)| folded(title))
    };
    let is_it = |heading: &String| match wanted.map(folded) {
        Some(wanted) => {
            [Some(folded(heading)), title(heading)].contains(&Some(wanted.clone()))
                || folded(heading) == format!("assignment{wanted}real")
        }
        None => folded(heading) == "grade" || title(heading).is_some(),
    };
    let names = || headings.iter().map(String::as_str).filter(|heading| !heading.is_empty());
    match (headings.iter().enumerate().filter(|(_, heading)| is_it(heading)).collect::<Vec<_>>().as_slice(), wanted) {
        ([(column, _)], _) => Ok(*column),
        ([], Some(wanted)) => {
            Err(Error::new(format!("there is no column `{wanted}`")).help(did_you_mean(wanted, names())))
        }
        _ => Err(Error::new("it is not clear which column to fill")
            .help(format!("name it with --column; {}", did_you_mean("", names())))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Marks;

    fn fill(book: &[u8], column: Option<&str>, students: &[(&str, Option<&str>, f64)]) -> (Vec<u8>, Vec<String>) {
        let row = |&(student, id, score): &(&str, Option<&str>, f64)| Row {
            student: student.to_owned(),
            id: id.map(str::to_owned),
            file: String::new(),
            verdict: "pass",
            error: None,
            marks: Marks { score: score.into(), max_score: 100.0.into(), criteria: Vec::new(), review: Vec::new() },
            slug: String::new(),
            is_one_of_several: false,
            digest: None,
        };
        let filled =
            Gradebook::parse(book, column).unwrap().fill(&students.iter().map(row).collect::<Vec<_>>(), 100.0.into());
        (filled.bytes, filled.remarks)
    }

    #[test]
    fn canvas_keeps_every_other_byte() {
        let book = |one: &str, two: &str| {
            format!(
                "\u{feff}Student,ID,SIS Login ID,Section,Lab 2 (11),Lab 3 (12)\r\n    Points Possible,,,,10.00,20.00\r\n\
                 \"Öne, Student\",401,s1,\"A, \"\"x\"\"\",007.50,{one}\r\n\"Two, Student\",402,s2,A,,{two}\r\n\"Three, Student\",403,s3,A,=1,EX\r\n"
            )
        };
        let students = [("Student One", None, 87.5), ("renamed", Some("402"), 0.0), ("twostudent", Some("999"), 50.0)];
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
        assert_eq!(fill(&book(""), None, &[("x", Some("77"), 87.5)]), (book("87,5"), vec![]));
    }

    #[test]
    fn a_doubtful_match_is_never_entered() {
        let book = b"Full name,Grade\nStudent A,\nStudent A,\nStudent B,\n";
        let (bytes, remarks) =
            fill(book, None, &[("student a", None, 1.0), ("Student B", None, 2.0), ("student_b", None, 3.0)]);
        assert_eq!(bytes, book);
        assert!(remarks[0].contains("several rows") && remarks[3].contains("2 submissions"), "{remarks:?}");
    }
}
