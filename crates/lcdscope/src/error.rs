use std::fmt;

/// Why a capture could not be judged. It displays the file, the place, the cause and the way out.
#[derive(Debug, Clone)]
pub struct Error(pub(crate) lcdscope_capture::Error);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
