//! Voltages.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::units::{split_quantity, trimmed, volt_power};

/// A voltage against the capture's ground.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Volts(pub f32);

impl Volts {
    /// In volts, without the digits that an `f32` only seems to have.
    pub fn rounded(self) -> f64 {
        self.0.to_string().parse().unwrap_or_default()
    }
}

impl fmt::Display for Volts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = if self.0.abs() < 0.1 { 3 } else { 2 };
        let number = trimmed(self.0.into(), decimals);
        let number = if number == "-0" { "0" } else { &number };
        f.pad(&format!("{number} V"))
    }
}

impl FromStr for Volts {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let volts = split_quantity(text).and_then(|(number, unit)| {
            let power = if unit.is_empty() {
                0
            } else {
                volt_power(&unit)?
            };
            Some(number.to_f64(power) as f32)
        });
        let finite = volts.filter(|volts| volts.is_finite());
        finite.map(Self).ok_or_else(|| {
            Error::invalid(format!("`{text}` is not a voltage"))
                .help("write a number and V or mV, as in 3.3V")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn voltages_are_read_as_people_write_them() {
        for text in ["3.3V", "3,3 v", "3300mV", "3.3"] {
            assert_eq!(text.parse::<Volts>().unwrap().to_string(), "3.3 V");
        }
        assert!("3.3A".parse::<Volts>().is_err());
        assert!("1e999V".parse::<Volts>().is_err());
    }
}
