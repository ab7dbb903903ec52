//! What several formats have in common.

pub(super) mod declarations;
pub(super) mod errors;
pub(super) mod format;
pub(super) mod ini;
pub(super) mod levels;
pub(super) mod provenance;
pub(super) mod surveyor;
pub(super) mod tracks;
pub(super) mod values;
pub(super) mod volts;
