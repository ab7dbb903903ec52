//! Which of a student's files are to be graded.

use super::entry::{Entry, head_of};
use std::fs::File;
use std::path::Path;

use lcdscope_core::source_code::is_compiled;

use crate::naming::{extension, stem};

const FIRMWARE_EXTENSIONS: [&str; 4] = ["elf", "hex", "ihex", "ihx"];
/// What other processors' tools make, and only a real board can run.
const BOARD_EXTENSIONS: [&str; 8] = ["out", "axf", "uf2", "s19", "srec", "mot", "bit", "bin"];
/// Beyond the readers' own: a compressed capture, and one that is refused with advice.
const OTHER_CAPTURE_EXTENSIONS: [&str; 2] = ["gz", "logicdata"];
/// What measurements and notes are saved as too.
const DATA_EXTENSIONS: [&str; 5] = ["csv", "tsv", "txt", "json", "dat"];
/// In the name of a sketch's second HEX.
const WITH_BOOTLOADER: &str = ".with_bootloader";
/// Where PlatformIO keeps other people's libraries, with their examples.
const LIBRARIES: &str = "libdeps";
/// A build's leftovers, which open as firmware does.
const OBJECT_EXTENSIONS: [&str; 2] = ["o", "eep"];
/// How a VCD and the commonest CSV exports open.
const CAPTURE_OPENINGS: [&[u8]; 3] = [b"$", b"#Digilent", b"Time"];
const ELF_MAGIC: &[u8] = b"\x7FELF";
/// The shortest record of an Intel HEX file has this many after its colon.
const HEX_RECORD_DIGITS: usize = 10;
/// These two bound the work on a folder of thousands of files.
const MOST_TAKEN_BY_NAME: usize = 64;
const MOST_LOOKED_INTO: usize = 256;

/// Whether the file at `path`, by its first bytes or else by `name`, is for the simulator.
pub fn holds_firmware(path: &Path, name: &str) -> bool {
    is_firmware(&File::open(path).map(head_of).unwrap_or_default(), name)
}

/// The extension by which a flashing tool will know the format of the file at `path`, which was
/// handed in or built as `name`.
pub fn extension_for_flashing(path: &Path, name: &str) -> &'static str {
    let head = File::open(path).map(head_of).unwrap_or_default();
    let named = BOARD_EXTENSIONS
        .into_iter()
        .find(|it| *it == extension(name));
    let by_content = if head.starts_with(ELF_MAGIC) {
        "elf"
    } else {
        "hex"
    };
    named.unwrap_or(by_content)
}

fn is_firmware(head: &[u8], name: &str) -> bool {
    let is_elf = head.starts_with(ELF_MAGIC);
    let record = head
        .strip_prefix(b":")
        .and_then(|rest| rest.get(..HEX_RECORD_DIGITS));
    let is_hex = record.is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
    let is_vcd = head.starts_with(b"$");
    is_elf || is_hex || (has_firmware_name(name) && !is_vcd)
}

pub(super) fn has_firmware_name(name: &str) -> bool {
    FIRMWARE_EXTENSIONS.contains(&extension(name).as_str())
}

fn has_capture_name(name: &str) -> bool {
    let extension = extension(name);
    let mut known = lcdscope_capture::extensions().chain(OTHER_CAPTURE_EXTENSIONS);
    known.any(|known| known == extension)
}

pub(super) fn may_be_data(entry: &Entry) -> bool {
    DATA_EXTENSIONS.contains(&entry.extension().as_str())
}

pub(super) fn is_saleae_channel(entry: &Entry) -> bool {
    let name = entry.name().to_lowercase();
    let number = name
        .strip_prefix("digital_")
        .and_then(|rest| rest.strip_suffix(".bin"));
    !entry.folder().is_empty() && number.is_some_and(|number| number.parse::<u8>().is_ok())
}

/// Each group is one file, or the channels of one Saleae export.
pub(super) fn choose(files: &[Entry]) -> Vec<Vec<Entry>> {
    let is_named_as_one =
        |entry: &&Entry| has_capture_name(entry.name()) || has_firmware_name(entry.name());
    let own = files.iter().filter(|entry| !entry.is_under(LIBRARIES));
    let mut named: Vec<&Entry> = own.filter(is_named_as_one).collect();
    // An ELF comes before a HEX that earns the same, since only it can name a line.
    named.sort_by_key(|entry| (may_be_data(entry), entry.extension() != "elf"));
    let mut groups: Vec<Vec<Entry>> = named
        .into_iter()
        .take(MOST_TAKEN_BY_NAME)
        .filter(|entry| !is_duplicate_build(entry, files))
        .map(|entry| vec![entry.clone()])
        .collect();

    let channels: Vec<Entry> = files
        .iter()
        .filter(|entry| is_saleae_channel(entry))
        .cloned()
        .collect();
    let exports = channels.chunk_by(|a, b| a.folder() == b.folder());
    groups.extend(exports.map(<[Entry]>::to_vec));

    if groups.iter().all(|group| may_be_data(&group[0])) {
        // Formats are told by content, so a file with an odd name still gets its chance.
        let may_be_one = |entry: &&Entry| {
            let is_alone = files.len() == 1 && !is_compiled(entry.name());
            !is_named_as_one(entry) && (is_alone || opens_as_one(entry))
        };
        let candidates = files.iter().take(MOST_LOOKED_INTO).filter(may_be_one);
        groups.extend(candidates.map(|entry| vec![entry.clone()]));
    }
    groups
}

/// The same for firmware alone. `is_for_board` takes in that of any processor.
pub(super) fn firmware(files: &[Entry], is_for_board: bool) -> Vec<Vec<Entry>> {
    let mut groups = choose(files);
    groups.retain(|group| is_firmware(&group[0].head(), group[0].name()));
    if !groups.is_empty() || !is_for_board {
        return groups;
    }
    // A build leaves one program in several formats, so only the first format counts.
    let with = |wanted: &str| -> Vec<Vec<Entry>> {
        let own = files
            .iter()
            .filter(|it| !it.is_under(LIBRARIES) && !is_saleae_channel(it));
        let found = own.filter(|entry| entry.extension() == wanted);
        found
            .take(MOST_TAKEN_BY_NAME)
            .map(|it| vec![it.clone()])
            .collect()
    };
    let mut by_format = BOARD_EXTENSIONS.into_iter().map(with);
    by_format.find(|it| !it.is_empty()).unwrap_or_default()
}

/// A build leaves one program as an ELF, a HEX and a HEX with a bootloader.
fn is_duplicate_build(entry: &Entry, files: &[Entry]) -> bool {
    let label = entry.label();
    let mut programs = files
        .iter()
        .filter(|other| has_firmware_name(other.name()))
        .map(Entry::label);
    if let Some(program) =
        (label.contains(WITH_BOOTLOADER)).then(|| label.replace(WITH_BOOTLOADER, ""))
    {
        return programs.any(|other| stem(&other) == stem(&program));
    }
    let is_hex = has_firmware_name(entry.name()) && entry.extension() != "elf";
    is_hex && programs.any(|other| stem(&other) == stem(&label) && extension(&other) == "elf")
}

fn opens_as_one(entry: &Entry) -> bool {
    if OBJECT_EXTENSIONS.contains(&entry.extension().as_str()) {
        return false;
    }
    let head = entry.head();
    is_firmware(&head, "")
        || CAPTURE_OPENINGS
            .iter()
            .any(|opening| head.starts_with(opening))
}
