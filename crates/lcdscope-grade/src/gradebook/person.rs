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

pub(super) struct Person {
    pub row: usize,
    pub name: String,
    pub id: Option<String>,
    /// Folded spellings of their name, and their handles.
    pub aliases: Vec<String>,
}

impl Person {
    /// `None` for a row that names nobody.
    pub fn in_row(table: &Table, row: usize, cells: &[String]) -> Option<Self> {
        let first_name = table.under(cells, &NAMES).first().copied();
        let last_name = table.under(cells, &["lastname", "surname"]).pop();
        let name = joined(first_name.into_iter().chain(last_name), ", ");
        if name.is_empty() && table.under(cells, &["identifier"]).is_empty() {
            return None;
        }
        // Moodle writes "Participant 77".
        let id = table.under(cells, &["id", "identifier"]).pop();
        let id = id.map(|id| id.trim_start_matches(|letter: char| !letter.is_ascii_digit()));

        let mut aliases = vec![folded(&name)];
        aliases.extend(id.map(folded));
        if let Some((first, second)) = name.split_once(", ").or_else(|| name.rsplit_once(' ')) {
            aliases.push(folded(&format!("{second}{first}")));
        }
        for handle in table.under(cells, &HANDLES) {
            aliases.push(folded(handle));
            aliases.extend(handle.split_once('@').map(|(user, _)| folded(user)));
        }
        aliases.retain(|alias| !alias.is_empty());
        Some(Self {
            row,
            name,
            id: id.map(str::to_owned),
            aliases,
        })
    }
}
