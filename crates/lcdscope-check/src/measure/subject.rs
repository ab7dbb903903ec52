//! What a measurement is of.

use lcdscope_hd44780::{Executing, Instruction, Strobe, StrobeSummary};

/// The strobe that a measurement belongs to.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Subject {
    pub strobe: StrobeSummary,
    /// The instruction whose execution is being timed, and its byte.
    pub after: Option<(Instruction, u8)>,
    /// It opens a transfer, though the last status read showed that instruction still running.
    pub ignores_busy_flag: bool,
}

impl Subject {
    #[inline]
    pub fn following(executing: &Executing, strobe: &Strobe) -> Self {
        Self {
            strobe: strobe.summary(),
            after: Some((executing.instruction, executing.byte)),
            ignores_busy_flag: executing.last_seen_busy.is_some() && !strobe.is_status_read(),
        }
    }
}

impl From<&StrobeSummary> for Subject {
    #[inline]
    fn from(strobe: &StrobeSummary) -> Self {
        Self {
            strobe: *strobe,
            after: None,
            ignores_busy_flag: false,
        }
    }
}

impl From<&Strobe> for Subject {
    #[inline]
    fn from(strobe: &Strobe) -> Self {
        Self::from(&strobe.summary())
    }
}
