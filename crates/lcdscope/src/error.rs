//! The library's error.

use std::fmt;

use lcdscope_report::flags::spell_error;

/// Why a capture could not be judged. It displays the file, the place, the cause and the way out.
#[derive(Debug, Clone)]
pub struct Error(pub(crate) lcdscope_core::Error);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Each setting of a `Checker` is named after its flag.
        f.write_str(&spell_error(&self.0))
    }
}

impl std::error::Error for Error {}
