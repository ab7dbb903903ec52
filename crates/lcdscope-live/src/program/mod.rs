//! The backend that runs `sigrok-cli`.

mod finding;
mod flags;
mod process;
mod recording;

pub(crate) use self::finding::scan;
pub(crate) use self::recording::record;
