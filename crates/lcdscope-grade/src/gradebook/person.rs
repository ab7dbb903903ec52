//! Who a row of a gradebook is about.

use lcdscope_core::text::joined;

use super::headings::{NAMES, Table};
use crate::naming::folded;

/// Headings, folded, of the other columns that a file may be named after.
const HANDLES: [&str; 6] = [
    "sisloginid",
    "sisuserid",
    "username",
    "idnumber",
    "emailaddress",
    "email",
];
/// Bounds the spellings of a name, of which there is one for each word.
const MOST_WORDS: usize = 12;

pub(super) struct Person {
    pub row: usize,
    pub name: String,
    pub id: Option<String>,
    /// Their team, folded.
    pub team: Option<String>,
    /// Folded spellings of their name, and their handles. Each is enough to know them by.
    pub aliases: Vec<String>,
    /// What else a platform may write for their name, folded. It counts only beside their id.
    stand_ins: Vec<String>,
}

impl Person {
    /// `None` for a row that names nobody.
    pub fn in_row(table: &Table, row: usize, cells: &[String]) -> Option<Self> {
        let first_name = table.under(cells, &NAMES).first().copied();
        let last_name = table.under(cells, &["lastname", "surname"]).pop();
        let name = joined(first_name.into_iter().chain(last_name), ", ");
        // Moodle writes "Participant 77", and no name while marking is anonymous.
        let identifier = table.under(cells, &["identifier"]).pop();
        if name.is_empty() && identifier.is_none() {
            return None;
        }
        let id = table.under(cells, &["id"]).pop().or(identifier);
        let id = id.map(number_in).filter(|id| !id.is_empty());
        let team = table.under(cells, &["group"]).pop().map(folded);

        let mut handles = Vec::new();
        for handle in table.under(cells, &HANDLES) {
            handles.push(folded(handle));
            handles.extend(handle.split_once('@').map(|(user, _)| folded(user)));
        }
        let names = spellings(&name);
        // Canvas's quizzes drop every letter that is not English.
        let mut stand_ins = spellings(&name.replace(|letter: char| !letter.is_ascii(), ""));
        stand_ins.extend(identifier.map(|text| folded(&text.replace(char::is_numeric, ""))));
        // Moodle may put a user's name or a team in front.
        for prefix in handles.iter().chain(&team) {
            stand_ins.extend(names.iter().map(|name| format!("{prefix}{name}")));
        }
        let mut aliases = [names, handles, id.iter().map(|id| folded(id)).collect()].concat();
        aliases.retain(|alias| !alias.is_empty());
        Some(Self {
            row,
            name: identifier
                .filter(|_| name.is_empty())
                .map_or(name, str::to_owned),
            id,
            team,
            aliases,
            stand_ins,
        })
    }

    /// Whether a file that has their id may have this name, folded.
    pub fn may_be_called(&self, name: &String) -> bool {
        self.aliases.contains(name) || self.stand_ins.contains(name)
    }
}

/// Folded, from each of its words on, so that the family name may come first or last.
fn spellings(name: &str) -> Vec<String> {
    let words = name.split([' ', ',']).map(folded);
    let mut words: Vec<String> = words.filter(|word| !word.is_empty()).collect();
    let mut spellings = vec![words.concat()];
    for _ in 1..words.len().min(MOST_WORDS) {
        words.rotate_left(1);
        spellings.push(words.concat());
    }
    spellings
}

/// The id in a cell, which a spreadsheet may have rewritten as `403.0`, `40,211` or `4.03E+02`.
fn number_in(cell: &str) -> String {
    let text = cell.trim_start_matches(|letter: char| !letter.is_ascii_digit());
    let is_separator = |letter: char| ",.' \u{a0}\u{202f}".contains(letter);
    let groups: Vec<&str> = text.split(is_separator).collect();
    let is_thousand = |group: &&str| group.len() == 3 && group.parse::<u16>().is_ok();
    if groups.len() == 1 || (groups[0].len() <= 3 && groups[1..].iter().all(is_thousand)) {
        return groups.concat();
    }
    match text.replace(',', ".").parse::<f64>() {
        Ok(number) if number.fract() == 0.0 => format!("{number:.0}"),
        _ => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_read_through_a_spreadsheets_rewriting() {
        for cell in [
            "40211",
            "40211.0",
            "40211,00",
            "40,211",
            "4.0211E+04",
            "Participant 40211",
        ] {
            assert_eq!(number_in(cell), "40211", "{cell}");
        }
    }
}
