//! What a rule's file declares: its [`definition`], which names its [`limits`], and a [`check`]
//! that hears the bus.

pub(crate) mod check;
pub(crate) mod definition;
pub(crate) mod limits;
pub(crate) mod traced;
pub(crate) mod wait;
