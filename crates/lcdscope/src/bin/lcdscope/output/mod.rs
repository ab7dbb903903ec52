//! Writes files so that nothing of the user's is lost, and nothing is left half written.
//!
//! A file is *ours* if lcdscope wrote it and nobody has edited it since. Only such a file is ever
//! replaced or removed, and never if it is an input of the run. `folder` fills an `--out` folder,
//! whose `record` says which files are ours. `pending` writes a single file. Both write into a
//! `staging` folder first.

mod folder;
mod identity;
mod lock;
mod pending;
mod record;
pub mod report;
mod staging;
#[cfg_attr(not(feature = "tables"), path = "no_tables.rs")]
pub mod tables;
pub mod unrecorded;

pub use folder::{Folder, Kind, Staged};
pub use identity::{is_same_file, resolved};
pub use pending::{PendingFile, require_unprotected};
pub use record::digest_of;
