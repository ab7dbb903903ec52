//! Intel HEX.

use ihex::Record;
use lcdscope_core::{Error, Result};
use lcdscope_mcu::Image;

/// The lines with their numbers, but for blank ones and for the comments that some compilers write.
fn records(text: &str) -> impl Iterator<Item = (&str, u64)> {
    let lines = text.lines().flat_map(|line| line.split('\r'));
    let numbered = lines.map(str::trim).zip(1..);
    numbered.filter(|(line, _)| !line.is_empty() && !line.starts_with(';'))
}

pub(super) fn is_hex(text: &str) -> bool {
    let first = records(text).next();
    first.is_some_and(|(line, _)| line.starts_with(':'))
}

pub(super) fn read(text: &str) -> Result<Image> {
    let mut image = Image::default();
    let mut base = 0;
    for (line, number) in records(text) {
        let record = Record::from_record_string(line).map_err(Error::corrupt);
        match record.map_err(|error| error.at_line(number))? {
            Record::Data { offset, value } => image.place(base + u32::from(offset), &value),
            Record::ExtendedSegmentAddress(segment) => base = u32::from(segment) << 4,
            Record::ExtendedLinearAddress(upper) => base = u32::from(upper) << 16,
            Record::EndOfFile => return Ok(image),
            Record::StartSegmentAddress { .. } | Record::StartLinearAddress(_) => {}
        }
    }
    Err(Error::cut_short("its records"))
}
