//! The parts. What Microchip's files say of each is in `parts/`, which is generated. What only the
//! datasheets say is in `series`.

pub(crate) mod arduino;
pub(crate) mod catalogue;
pub(crate) mod field;
pub(crate) mod fuses;
pub(crate) mod names;
pub(crate) mod port;
pub(crate) mod series;
pub(crate) mod table;
