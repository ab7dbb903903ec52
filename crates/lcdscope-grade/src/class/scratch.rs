//! Copies into the scratch folder, keeping a student's faults apart from this machine's.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use lcdscope_core::{Error, ErrorKind, Result};

const PIECE_BYTES: usize = 64 << 10;

/// Whether an error is the fault of the machine that grades. Such a one stops the run, since it
/// would be wrong to tell any student that their work caused it.
pub fn is_machines_fault(error: &Error) -> bool {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, ReadOnlyFilesystem, StorageFull};

    matches!(
        error.kind(),
        ErrorKind::CannotWrite(_)
            | ErrorKind::Equipment(_)
            | ErrorKind::Interrupted
            | ErrorKind::Io(
                StorageFull | QuotaExceeded | FileTooLarge | ReadOnlyFilesystem,
                _
            )
    )
}

/// Makes the folders that `target` needs. `see` gets each piece.
pub(super) fn copy(
    mut reader: impl Read,
    target: &Path,
    mut see: impl FnMut(&[u8]),
) -> Result<u64> {
    let refused = |error| cannot_write(error, target);
    if let Some(folder) = target.parent() {
        fs::create_dir_all(folder).map_err(refused)?;
    }
    let mut writer = File::create(target).map_err(refused)?;
    let mut piece = vec![0; PIECE_BYTES];
    let mut size = 0;
    while let count @ 1.. = reader.read(&mut piece)? {
        see(&piece[..count]);
        writer.write_all(&piece[..count]).map_err(refused)?;
        size += count as u64;
    }
    Ok(size)
}

fn cannot_write(error: io::Error, target: &Path) -> Error {
    use io::ErrorKind::{
        AlreadyExists, InvalidFilename, InvalidInput, IsADirectory, NotADirectory,
    };

    match error.kind() {
        AlreadyExists | InvalidFilename | InvalidInput | IsADirectory | NotADirectory => {
            Error::invalid("a file in it has a name that cannot be used")
                .help("give each file a short name of its own")
        }
        _ => Error::from(error)
            .help("free some space, or set TMPDIR to another folder")
            .while_writing(target.display()),
    }
}
