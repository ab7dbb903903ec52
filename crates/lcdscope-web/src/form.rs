//! Turns the text in the page's controls into settings, as the command does with its flags.

use std::path::Path;
use std::str::FromStr;

use lcdscope_bench::TargetSettings;
use lcdscope_capture::{OpenOptions, Threads};
use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{ExpectedRow, Settings};
use lcdscope_core::{Error, Result, Setting, prose};
use lcdscope_hd44780::parse_i2c_address;

use crate::controls::Control;

/// What the controls say.
pub struct Form {
    pub open: OpenOptions,
    pub lcd: Settings,
    pub target: TargetSettings,
}

impl Form {
    /// With every control empty.
    pub fn new() -> Self {
        Self {
            open: OpenOptions {
                threads: Threads::Forbidden,
                ..OpenOptions::default()
            },
            lcd: Settings::default(),
            target: TargetSettings::default(),
        }
    }

    /// Takes one control's text. A mistake in it names the control.
    pub fn fill(&mut self, control: &Control, text: &str) -> Result<()> {
        self.set(control.setting, text).map_err(|error| {
            let mut way_out = prose!["correct ", control.setting];
            if let Some(how) = error.way_out() {
                way_out = prose![way_out, ": ", how.clone()];
            }
            error.help(way_out)
        })
    }

    fn set(&mut self, setting: Setting, text: &str) -> Result<()> {
        let Self { open, lcd, target } = self;
        let word = text.trim();
        // A row's leading blanks count, and so does an empty row above another.
        let rows = || text.trim_end().lines();
        let items = |separator| {
            word.split(separator)
                .map(str::trim)
                .filter(|it| !it.is_empty())
        };
        match setting {
            Setting::InputFormat => open.format = Some(word.parse()?),
            Setting::Samplerate => open.samplerate = Some(word.parse()?),
            Setting::Profile => lcd.profile = Some(word.to_owned()),
            Setting::Size => lcd.size = Some(word.parse()?),
            Setting::Fosc => lcd.fosc = Some(parsed(word)?),
            Setting::Vcc => lcd.vcc = Some(parsed(word)?),
            Setting::Rom => lcd.rom = Some(parsed(word)?),
            Setting::Map => lcd.map = Some(parsed(word)?),
            Setting::Via => lcd.via = Some(parsed(word)?),
            Setting::I2cAddress => lcd.i2c_address = Some(parse_i2c_address(word)?),
            Setting::Bus => lcd.bus = Some(word.parse()?),
            Setting::PowerOn => lcd.power_on = Some(parsed(word)?),
            Setting::PmpClock => lcd.pmp_clock = Some(parsed(word)?),
            Setting::Expect => {
                lcd.expect = rows()
                    .map(str::to_owned)
                    .map(ExpectedRow::literal)
                    .collect();
            }
            Setting::ExpectPattern => lcd.expect_pattern = each_parsed(rows())?,
            Setting::Allow => lcd.allow = each_parsed(items(','))?,
            Setting::Deny => lcd.deny = each_parsed(items(','))?,
            Setting::Clock => target.clock = Some(parsed(word)?),
            Setting::Mcu => target.mcu = Some(word.to_owned()),
            Setting::Duration => target.duration = Some(parsed(word)?),
            Setting::ResetDelay => target.reset_delay = Some(parsed(word)?),
            Setting::Input => target.inputs = items('\n').map(str::to_owned).collect(),
            Setting::Attach => target.attach = items('\n').map(str::to_owned).collect(),
            _ => return Err(Error::internal(format!("nothing reads {setting:?}"))),
        }
        Ok(())
    }
}

/// Stands in for the reader of a profile's file.
pub fn read_no_file(path: &Path) -> Result<String> {
    let cause = format!("the page cannot open the profile `{}`", path.display());
    Err(Error::unsupported(cause).help("name a built-in profile, or use the command line"))
}

fn parsed<T: FromStr<Err = Error>>(text: &str) -> Result<Parsed<T>> {
    text.parse().map(Parsed)
}

fn each_parsed<'a, T: FromStr<Err = Error>>(
    texts: impl Iterator<Item = &'a str>,
) -> Result<Vec<Parsed<T>>> {
    texts.map(parsed).collect()
}

#[cfg(test)]
mod tests {
    use lcdscope_core::ErrorKind;

    use super::*;
    use crate::controls::{self, Shape};

    #[test]
    fn every_control_is_read() {
        for control in controls::all() {
            if let Err(error) = Form::new().fill(&control, "?") {
                assert!(!matches!(error.kind(), ErrorKind::Internal(_)), "{error}");
            }
        }
    }

    #[test]
    fn every_choice_and_every_example_is_accepted() {
        for control in controls::all() {
            let texts = match &control.shape {
                Shape::Choice(choices) | Shape::OpenChoice(choices) => choices.clone(),
                _ => Vec::from_iter(control.hint.strip_prefix("as in ")),
            };
            for text in texts {
                Form::new().fill(&control, text).unwrap();
            }
        }
    }

    #[test]
    fn an_address_is_seven_bits_in_either_base() {
        assert_eq!(parse_i2c_address("0X3f").unwrap(), 63);
        assert_eq!(parse_i2c_address("39").unwrap(), 0x27);
        for wrong in ["0x80", "-1", "3F", ""] {
            assert!(parse_i2c_address(wrong).is_err(), "{wrong}");
        }
    }
}
