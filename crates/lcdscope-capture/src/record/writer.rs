//! What each saved format provides.

use lcdscope_core::{Change, Ending, Result};

pub(super) trait Writer: Send {
    fn changes(&mut self, changes: &[Change]) -> Result<()>;

    fn finish(self: Box<Self>, ending: &Ending) -> Result<()>;
}
