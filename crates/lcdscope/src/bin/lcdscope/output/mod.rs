//! Writing files, so that nothing already saved is lost or half overwritten.

mod bundle;
mod pending;

pub use bundle::Bundle;
pub use pending::PendingFile;
