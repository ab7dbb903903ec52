//! Holds each value to its signal's declaration. Parts of an FST have no checksum, so this is all
//! that shows some damage.

use lcdscope_core::{Error, Result};

/// The declared width of each variable whose values are that many levels.
#[derive(Default)]
pub(super) struct Shapes(Vec<Option<u32>>);

impl Shapes {
    /// Variables are numbered as they are declared, so this grows no faster than the file.
    pub fn declare(&mut self, variable: usize, width: u32) {
        if self.0.len() <= variable {
            self.0.resize(variable + 1, None);
        }
        self.0[variable] = Some(width);
    }

    pub fn check(&self, variable: usize, symbols: &[u8]) -> Result<()> {
        let Some(&Some(width)) = self.0.get(variable) else {
            return Ok(());
        };
        if symbols.len() != width as usize {
            return Err(Error::corrupt(format_args!(
                "a signal of {width} bits in the FST has a value of {}",
                symbols.len()
            )));
        }
        if !symbols.iter().all(u8::is_ascii_graphic) {
            return Err(Error::corrupt("a value in the FST is not made of levels"));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_as_many_symbols_as_were_declared() {
        let mut shapes = Shapes::default();
        shapes.declare(1, 4);
        for sound in [b"01xz", b"UW-H"] {
            assert!(shapes.check(1, sound).is_ok());
        }
        for damaged in [&b"010"[..], b"01010", b"0\x0001", b"01\xF10"] {
            assert!(shapes.check(1, damaged).is_err(), "{damaged:?}");
        }
    }

    #[test]
    fn other_variables_may_hold_any_text() {
        let mut shapes = Shapes::default();
        shapes.declare(1, 4);
        assert!(shapes.check(0, b"wait for it").is_ok());
        assert!(shapes.check(2, b"").is_ok());
    }
}
