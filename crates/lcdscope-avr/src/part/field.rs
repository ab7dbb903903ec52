//! Some bits of an I/O register.

/// A field that the part lacks has no bits, so it reads as 0 and takes no writes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Field {
    /// In the data space.
    pub address: u16,
    pub mask: u8,
}

impl Field {
    pub const fn new(address: u16, mask: u8) -> Self {
        Self { address, mask }
    }

    pub fn exists(self) -> bool {
        self.mask != 0
    }

    /// This, or `other` if the part lacks this.
    pub fn or(self, other: Self) -> Self {
        if self.exists() { self } else { other }
    }

    /// Its bit number `index`, from the lowest.
    pub fn bit(self, index: usize) -> Self {
        let mut bits = (0..u8::BITS)
            .map(|it| 1 << it)
            .filter(|it| self.mask & it != 0);
        Self::new(self.address, bits.nth(index).unwrap_or(0))
    }

    /// Whether a write of `value` to `address` sets any of its bits.
    pub fn is_set_by(self, address: u16, value: u8) -> bool {
        address == self.address && value & self.mask != 0
    }
}
