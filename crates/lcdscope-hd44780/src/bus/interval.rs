//! The intervals of the datasheet's bus timing diagram.

use strum::{IntoStaticStr, VariantArray, VariantNames};

/// An interval between two edges of the bus. [`Strobe::interval`](crate::Strobe::interval) gives
/// those that end by the fall of E, and a [`Hold`](crate::Hold) each of the rest.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr, VariantArray, VariantNames,
)]
#[strum(serialize_all = "kebab-case")]
pub enum BusInterval {
    /// From one rise of E to the next.
    Tc,
    /// From the rise of E to its fall.
    Tw,
    /// From a fall of E to its next rise.
    TwLow,
    /// From the last change of RS or R/W to the rise of E.
    Tsu1,
    /// From the fall of E to the first change of RS or R/W.
    Th1,
    /// In a write, from the last change of the data to the fall of E.
    Tsu2,
    /// In a write, from the fall of E to the first change of the data.
    Th2,
    /// In a read, from the rise of E until the module's data appear.
    Td,
    /// In a read, from the fall of E to the first change of the data.
    Tdh,
}

impl BusInterval {
    /// How many there are, for arrays that are indexed by interval.
    pub const COUNT: usize = <Self as VariantArray>::VARIANTS.len();
    /// Every [`key`](Self::key), in order.
    pub const KEYS: &[&str] = <Self as VariantNames>::VARIANTS;

    /// All of them, in order.
    pub fn all() -> impl Iterator<Item = Self> {
        <Self as VariantArray>::VARIANTS.iter().copied()
    }

    /// As in a profile and in a timing diagram.
    pub fn key(self) -> &'static str {
        self.into()
    }
}
