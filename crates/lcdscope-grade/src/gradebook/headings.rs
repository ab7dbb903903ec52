//! Finds a gradebook's row of headings, and what is under each.

use lcdscope_core::{Error, Result, Setting, did_you_mean, prose};

use super::grid::Grid;
use crate::naming::folded;

/// Headings, folded, of the columns that name a student.
pub(super) const NAMES: [&str; 5] = ["student", "fullname", "name", "studentname", "firstname"];
const SEPARATORS: &[u8] = b",;\t|";
/// Rows of titles and notes may stand above the headings.
const DEEPEST_HEADINGS: usize = 40;

/// A gradebook, split by the separator that gives it headings.
pub(super) struct Table {
    pub grid: Grid,
    pub heading_row: usize,
    headings: Vec<String>,
    folded_headings: Vec<String>,
}

impl Table {
    pub fn find(bytes: &[u8]) -> Result<Self> {
        for &separator in SEPARATORS {
            if let Some(table) = Grid::new(bytes, separator)
                .ok()
                .and_then(Self::with_headings)
            {
                return Ok(table);
            }
        }
        // Damage to the file says more than the lack of headings that follows from it.
        Grid::new(bytes, b',')?;
        Err(
            Error::missing("no column is headed Student, Full name or First name")
                .help("give the CSV that Canvas or Moodle exports, with its headings in English"),
        )
    }

    fn with_headings(grid: Grid) -> Option<Self> {
        let has_headings = |&row: &usize| {
            let cells = grid.row(row);
            // Moodle's worksheet has no names while marking is anonymous.
            let names_people =
                |heading: String| NAMES.contains(&&*heading) || heading == "identifier";
            cells.len() > 1 && cells.iter().map(|cell| folded(cell)).any(names_people)
        };
        let heading_row = (0..grid.height().min(DEEPEST_HEADINGS)).find(has_headings)?;
        let headings = grid.row(heading_row);
        let folded_headings = headings.iter().map(|heading| folded(heading)).collect();
        Some(Self {
            grid,
            heading_row,
            headings,
            folded_headings,
        })
    }

    /// Those of a row's `cells` that are filled in, and under one of the `wanted` headings, folded.
    pub fn under<'a>(&self, cells: &'a [String], wanted: &[&str]) -> Vec<&'a str> {
        let columns = self.folded_headings.iter().zip(cells);
        columns
            .filter(|(heading, cell)| wanted.contains(&heading.as_str()) && !cell.is_empty())
            .map(|(_, cell)| cell.as_str())
            .collect()
    }

    /// The column to fill: the one that is `wanted`, or else the only one that holds grades.
    pub fn grade_column(&self, wanted: Option<&str>) -> Result<usize> {
        let is_it = |&column: &usize| holds_grades(&self.headings[column], wanted);
        let columns: Vec<usize> = (0..self.headings.len()).filter(is_it).collect();
        if let [column] = columns[..] {
            return Ok(column);
        }
        let names = self
            .headings
            .iter()
            .map(String::as_str)
            .filter(|heading| !heading.is_empty());
        if let Some(wanted) = wanted
            && columns.is_empty()
        {
            let error = Error::missing(format!("there is no column `{wanted}`"));
            return Err(error.help(did_you_mean(wanted, names)));
        }
        let way_out = prose![
            "name it with ",
            Setting::Column,
            "; ",
            did_you_mean("", names)
        ];
        Err(Error::ambiguous("it is not clear which column to fill").help(way_out))
    }
}

/// Moodle's worksheet has one column "Grade", and its gradebook has "Assignment: Lab 3 (Real)".
fn holds_grades(heading: &str, wanted: Option<&str>) -> bool {
    let title = canvas_title(heading).map(folded);
    let heading = folded(heading);
    let Some(wanted) = wanted.map(folded) else {
        return heading == "grade" || title.is_some();
    };
    heading == wanted || heading == format!("assignment{wanted}real") || title == Some(wanted)
}

/// Canvas heads an assignment "Lab 3 (12345)".
fn canvas_title(heading: &str) -> Option<&str> {
    let (title, number) = heading.strip_suffix(')')?.rsplit_once(" (")?;
    number.parse::<u64>().is_ok().then_some(title)
}
