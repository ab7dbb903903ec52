//! What lcdscope adds to the captures that it saves. Stored files hold these words, so they never
//! change.

/// Marks a recording that was stopped early: a key in a session's metadata, or a comment in a VCD.
pub(crate) const CUT_SHORT: &str = "lcdscope cut short";
/// Opens the metadata key, ending in a probe's number, that says which pin the probe was on.
pub(crate) const ROLE: &str = "lcdscope role";
/// Opens the VCD comment that gives the time of power-on.
pub(crate) const POWER_ON: &str = "lcdscope power-on at";
/// Is followed by the version of the format, in a VCD's first line and in a session's metadata.
pub(crate) const SIGNATURE: &str = "lcdscope capture";
