//! Loads a firmware file of any format into an image. Nothing here knows a processor.

mod elf;
mod hex;
mod uf2;

use lcdscope_capture::text;
use lcdscope_core::{Action, Error, Result, prose};
use lcdscope_mcu::Image;

pub(crate) use self::elf::MAGIC as ELF_MAGIC;

/// No firmware file may be larger.
pub const MOST_FILE_BYTES: u64 = 32 << 20;

/// A raw binary has no sign of its own, so it is told by its `name`.
pub(crate) fn load(name: &str, bytes: &[u8]) -> Result<Image> {
    if bytes.len() as u64 > MOST_FILE_BYTES {
        let error = Error::over_size_limit("the size of a firmware file", MOST_FILE_BYTES);
        return Err(error.help("strip it, or give its HEX"));
    }
    if bytes.starts_with(elf::MAGIC) {
        return elf::read(bytes);
    }
    if bytes.starts_with(uf2::MAGIC) {
        return uf2::read(bytes);
    }
    let text = text::read(bytes).unwrap_or_default();
    if hex::is_hex(&text) {
        return hex::read(&text);
    }
    if name.to_lowercase().ends_with(".bin") && !bytes.is_empty() {
        let mut image = Image::default();
        image.place(0, bytes);
        return Ok(image);
    }
    let cause = if bytes.is_empty() {
        "the file is empty"
    } else {
        "this is neither an ELF nor an Intel HEX file"
    };
    let way_out = prose![
        "give the compiled firmware, as ELF, HEX or BIN; a capture goes to ",
        Action::Check
    ];
    Err(Error::unsupported(cause).help(way_out))
}

/// Whether a file that opens with `head` is an ELF, a HEX or a UF2. A BIN cannot be told from a
/// capture.
pub fn is_firmware(head: &[u8]) -> bool {
    const ENOUGH_BYTES: usize = 1 << 10;

    let text = text::read(&head[..head.len().min(ENOUGH_BYTES)]).unwrap_or_default();
    head.starts_with(elf::MAGIC) || head.starts_with(uf2::MAGIC) || hex::is_hex(&text)
}
