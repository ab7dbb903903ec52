//! Intel HEX.

use ihex::Record;
use lcdscope_core::{Error, Result};

use super::image::Firmware;

pub(super) fn read(text: &str) -> Result<Firmware> {
    let mut firmware = Firmware::default();
    let mut base = 0;
    for (line, number) in text.split(['\n', '\r']).map(str::trim).zip(1..) {
        if line.is_empty() {
            continue;
        }
        let at_line = |error: Error| error.at_line(number);
        let record = Record::from_record_string(line).map_err(Error::corrupt);
        match record.map_err(at_line)? {
            Record::Data { offset, value } => {
                let address = base + usize::from(offset);
                firmware.place(address, &value).map_err(at_line)?;
            }
            Record::ExtendedSegmentAddress(segment) => base = usize::from(segment) << 4,
            Record::ExtendedLinearAddress(upper) => base = usize::from(upper) << 16,
            Record::EndOfFile => return Ok(firmware),
            Record::StartSegmentAddress { .. } | Record::StartLinearAddress(_) => {}
        }
    }
    Err(Error::cut_short("its records"))
}
