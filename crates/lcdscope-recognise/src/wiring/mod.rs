//! Which line is which pin, so far as the user and the channels' names say.

pub(crate) mod assign;
pub(crate) mod lookup;
pub(crate) mod names;
pub(crate) mod pins;
pub(crate) mod plan;
pub(crate) mod vectors;
