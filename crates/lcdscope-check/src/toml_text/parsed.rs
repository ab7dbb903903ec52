//! Settings that are written as text, and parsed as they are anywhere else.

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use lcdscope_core::{Error, Rate, SampleRate, Span, Time, Volts};
use lcdscope_hd44780::{Dialect, Instruction, PinMap, Rom, Via};
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer};

/// A setting written as text, such as `"24MHz"`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Parsed<T>(pub T);

impl<T> Parsed<T> {
    /// The setting itself.
    pub fn value(self) -> T {
        self.0
    }
}

/// What can be [`Parsed`].
pub trait Written: FromStr<Err = Error> {
    /// What it is, for someone who wrote something else.
    const KIND: &str;
    /// One way to write it, or nothing.
    const EXAMPLE: &str;
}

macro_rules! written {
    ($($setting:ty: $kind:literal, $example:literal;)+) => {
        $(impl Written for $setting {
            const KIND: &str = $kind;
            const EXAMPLE: &str = $example;
        })+
    };
}

written! {
    Span: "a time with its unit", "230ns";
    Dialect: "a dialect's name", "st7032";
    Time: "a time with its unit", "0ms";
    Rate: "a frequency with its unit", "16MHz";
    SampleRate: "a frequency with its unit, or `exact`", "24MHz";
    Volts: "a voltage with its unit", "3.3V";
    PinMap: "a wiring", "rs=D0,e=D2";
    Via: "a chip's name", "pcf8574";
    Rom: "a ROM's name", "a02";
    Instruction: "an instruction's name", "clear";
}

impl<'de, T: Written> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(Text(PhantomData))
    }
}

struct Text<T>(PhantomData<T>);

impl<T: Written> Visitor<'_> for Text<T> {
    type Value = Parsed<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in quotes", T::KIND)?;
        if !T::EXAMPLE.is_empty() {
            write!(f, ", as in \"{}\"", T::EXAMPLE)?;
        }
        Ok(())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Parsed<T>, E> {
        text.parse().map(Parsed).map_err(E::custom)
    }
}
