//! The `.cdb` file that SDCC's linker writes with `--debug`. Each line that opens with `L:` gives a
//! symbol, in fields between dollar signs, and its address.

use std::collections::BTreeSet;

use super::line_table::LineTable;

/// `None` if `file` is not one.
pub(super) fn read(file: &[u8]) -> Option<LineTable> {
    let text = String::from_utf8_lossy(file.starts_with(b"M:").then_some(file)?);
    let mut table = LineTable::default();
    let functions = text.lines().filter_map(|line| line.strip_prefix("F:"));
    let functions: BTreeSet<&str> = functions.filter_map(|it| it.split('$').nth(1)).collect();
    for (symbol, address) in text.lines().filter_map(linked) {
        let mut fields = symbol.split('$');
        let (kind, name, number) = (fields.next()?, fields.next(), fields.next());
        match (kind, name) {
            ("C", Some(file)) => {
                let line = number.and_then(|it| it.parse().ok());
                (table.lines).extend(line.map(|line| (address, (file.to_owned(), line))));
            }
            ("A", _) => {}
            // That is the address of a function's last instruction.
            _ if kind.starts_with('X') => {
                _ = table
                    .functions
                    .entry(address.saturating_add(1))
                    .or_default();
            }
            (_, Some(name)) if functions.contains(name) => {
                table.functions.insert(address, Some(name.to_owned()));
            }
            _ => {}
        }
    }
    Some(table)
}

fn linked(line: &str) -> Option<(&str, u32)> {
    let (symbol, address) = line.strip_prefix("L:")?.rsplit_once(':')?;
    Some((symbol, u32::from_str_radix(address.trim(), 16).ok()?))
}
