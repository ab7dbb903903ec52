//! Says which key has a value of the wrong type, and what it takes, in a user's words.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// The deserialiser's names for types, by their starts.
const TYPES: [(&str, &str); 9] = [
    ("a string", "text in quotes"),
    ("path string", "a path in quotes"),
    ("u8", "a whole number from 0 to 255, with no quotes"),
    ("u32", "a whole number, with no quotes"),
    ("f64", "a number, with no quotes"),
    ("a boolean", "true or false, with no quotes"),
    ("a sequence", "a list in square brackets"),
    ("a map", "a table of keys"),
    ("struct ", "a table of keys"),
];

/// `None` unless `message`, about the value at `offset` of `text`, is of a wrong type.
pub(super) fn reword(message: &str, text: &str, offset: usize) -> Option<String> {
    let wanted = wanted(message)?;
    let root = DeTable::parse(text).ok()?;
    let found = in_table(root.get_ref(), offset)?;
    let WrongValue { key, is_item, kind } = found;
    let name = key.rsplit('.').next().unwrap_or(&key);
    Some(if is_item {
        format!("each item of `{key}` takes {wanted}, and this one is {kind}")
    } else if kind == TABLE && message.ends_with("a sequence") {
        format!("`{key}` takes {wanted}, or tables that are each headed [[{name}]]")
    } else {
        format!("`{key}` takes {wanted}, and this is {kind}")
    })
}

fn wanted(message: &str) -> Option<&str> {
    // For a choice among words.
    if message.starts_with("wanted ") || message.starts_with("invalid type: unit variant") {
        return Some("one of its words, in quotes");
    }
    let is_of_type = ["invalid type", "invalid value", "invalid length"]
        .iter()
        .any(|start| message.starts_with(start));
    let (_, expected) = message.rsplit_once(", expected ").filter(|_| is_of_type)?;
    let known = TYPES.iter().find(|(start, _)| expected.starts_with(start));
    Some(known.map_or(expected, |(_, words)| words))
}

const TABLE: &str = "a table";

struct WrongValue {
    /// With the tables that it is in.
    key: String,
    /// The value is one of the key's list.
    is_item: bool,
    kind: &'static str,
}

fn in_table(table: &DeTable<'_>, offset: usize) -> Option<WrongValue> {
    table.iter().find_map(|(key, value)| {
        let mut found = in_value(value, offset)?;
        let dot = if found.key.is_empty() { "" } else { "." };
        found.key = format!("{}{dot}{}", key.get_ref(), found.key);
        Some(found)
    })
}

fn in_value(value: &Spanned<DeValue<'_>>, offset: usize) -> Option<WrongValue> {
    let inside = match value.get_ref() {
        DeValue::Table(table) => in_table(table, offset),
        DeValue::Array(items) if value.span().start != offset => {
            let found = items.iter().find_map(|item| in_value(item, offset));
            found.map(|found| WrongValue {
                is_item: found.is_item || found.key.is_empty(),
                ..found
            })
        }
        DeValue::Array(items) => items.iter().find_map(|item| {
            let table = item.get_ref().as_table()?;
            in_table(table, offset)
        }),
        _ => None,
    };
    let here = || WrongValue {
        key: String::new(),
        is_item: false,
        kind: kind_of(value.get_ref()),
    };
    inside.or_else(|| (value.span().start == offset).then(here))
}

fn kind_of(value: &DeValue<'_>) -> &'static str {
    match value {
        DeValue::String(_) => "text",
        DeValue::Integer(_) => "a whole number",
        DeValue::Float(_) => "a number with a point",
        DeValue::Boolean(_) => "true or false",
        DeValue::Datetime(_) => "a date or a time of day",
        DeValue::Array(_) => "a list",
        DeValue::Table(_) => TABLE,
    }
}
