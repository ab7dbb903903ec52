//! What the outside world does to the microcontroller: `PC1=0@100ms`, `ADC0=2.5V`, `UART0=hello`,
//! `ds18b20=21.5`.

use lcdscope_check::steps::Act;
use lcdscope_core::{Error, Result, Time, units};
use lcdscope_mcu::{McuPin, Part, PinSet};

use crate::devices::attachment::{Attachment, Recipient};

const FORMS: &str = "write PC1=0 for a level, PC0=PC4 for a closed key between two pins, PC1=open \
                     to let go, PC1=pull-up, ADC0=2.5V, UART0=text or ds18b20=21.5; add a time \
                     as in PC1=0@100ms";
const KEY_FORMS: &str = "write PD2 for a button to ground, PD2=1 for one to the supply, or \
                         PC0=PC4 for a key between two pins";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Input {
    pub at: Time,
    pub stimulus: Stimulus,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Stimulus {
    Pin(McuPin, Contact),
    /// A contact that overrules the pin's own until it is opened.
    Key(McuPin, Contact),
    Attach(Attachment),
    Reading(Recipient, String),
    Adc {
        channel: u8,
        millivolts: u32,
    },
    /// `index` counts the part's UARTs from 0.
    Uart {
        index: usize,
        bytes: Vec<u8>,
    },
}

/// What a pin is connected to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Contact {
    Level(bool),
    /// By a resistor.
    Pulled(bool),
    /// As by a key in a matrix.
    Pin(McuPin),
    Open,
}

impl Contact {
    /// The pins that it joins, if it is on `pin`.
    pub fn ends(self, pin: McuPin) -> PinSet {
        match self {
            Self::Pin(other) => pin.mask() | other.mask(),
            _ => pin.mask(),
        }
    }
}

impl Stimulus {
    pub fn pin(&self) -> Option<McuPin> {
        match *self {
            Self::Pin(pin, _) | Self::Key(pin, _) => Some(pin),
            _ => None,
        }
    }
}

impl Input {
    /// Its time is 0, unless the act gives one.
    pub fn of_act(act: &Act, part: &Part) -> Result<Self> {
        let key = match act {
            Act::Set(text) => return Self::parse(text, part),
            Act::Press(key) | Act::Release(key) => key,
        };
        let refuse =
            |why: &str| Error::invalid(format!("`{key}` cannot be pressed: {why}")).help(KEY_FORMS);
        let (name, value) = key.split_once('=').unwrap_or((key, "0"));
        let (pin, contact) = contact(name.trim(), value.trim(), part).map_err(|it| refuse(&it))?;
        let contact = match (contact, act) {
            (Contact::Open | Contact::Pulled(_), _) => return Err(refuse("that closes nothing")),
            (_, Act::Release(_)) => Contact::Open,
            _ => contact,
        };
        Ok(Self {
            at: Time::ZERO,
            stimulus: Stimulus::Key(pin, contact),
        })
    }

    pub fn parse(text: &str, part: &Part) -> Result<Self> {
        let refuse = |why: String| {
            Error::invalid(format!("the input `{text}` cannot be given: {why}")).help(FORMS)
        };
        let Some((name, timed_value)) = text.split_once('=') else {
            return Err(refuse("it has no `=`".to_owned()));
        };
        // Text for a UART may have an `@` of its own.
        let timed = timed_value.rsplit_once('@');
        let timed = timed.and_then(|(value, time)| Some((value, time.trim().parse().ok()?)));
        let (value, at) = timed.unwrap_or((timed_value, Time::ZERO));
        let stimulus = stimulus(&name.trim().to_uppercase(), value, part).map_err(refuse)?;
        Ok(Self {
            at: at.max(Time::ZERO),
            stimulus,
        })
    }
}

fn stimulus(name: &str, value: &str, part: &Part) -> Result<Stimulus, String> {
    let number_after = |prefixes: &[&str]| {
        let digits = prefixes.iter().find_map(|it| name.strip_prefix(it))?;
        let number = digits.parse::<u8>().ok();
        number.or(digits.is_empty().then_some(0))
    };
    if let Some(index) = number_after(&["UART", "USART", "SERIAL"]).map(usize::from) {
        if index >= part.uarts {
            return Err(format!("the {} has no such UART", part.name));
        }
        let bytes = unescaped(value).into_bytes();
        return Ok(Stimulus::Uart { index, bytes });
    }
    let value = value.trim();
    if let Some(recipient) = Recipient::parse(name, part) {
        return Ok(Stimulus::Reading(recipient?, value.to_owned()));
    }
    let is_voltage = value.ends_with(['V', 'v']);
    let adc_names: &[&str] = if is_voltage {
        &["ADC", "AN", "A"]
    } else {
        &["ADC"]
    };
    if let Some(channel) = number_after(adc_names) {
        if channel >= part.adc_channels {
            return Err(format!("the {} has no such ADC channel", part.name));
        }
        let supply = f64::from(part.supply_millivolts) / 1e3;
        let millivolts = millivolts(value).filter(|&it| it <= part.supply_millivolts);
        let millivolts =
            millivolts.ok_or_else(|| format!("`{value}` is not a voltage from 0V to {supply}V"))?;
        return Ok(Stimulus::Adc {
            channel,
            millivolts,
        });
    }
    contact(name, value, part).map(|(pin, contact)| Stimulus::Pin(pin, contact))
}

fn contact(name: &str, value: &str, part: &Part) -> Result<(McuPin, Contact), String> {
    let pin_of_part = |name: &str| part.pins.find(name);
    let pin = pin_of_part(name).ok_or_else(|| format!("the {} has no pin {name}", part.name))?;
    let contact = match value.to_lowercase().as_str() {
        "0" | "low" => Contact::Level(false),
        "1" | "high" => Contact::Level(true),
        "pull-up" => Contact::Pulled(true),
        "pull-down" => Contact::Pulled(false),
        "z" | "open" => Contact::Open,
        other => Contact::Pin(
            pin_of_part(other).ok_or_else(|| format!("`{value}` is no level and no pin"))?,
        ),
    };
    Ok((pin, contact))
}

fn millivolts(text: &str) -> Option<u32> {
    let (number, unit) = units::split_quantity(text)?;
    let power = match unit.to_lowercase().as_str() {
        "v" => 3,
        "mv" => 0,
        _ => return None,
    };
    u32::try_from(number.scaled(power)?).ok()
}

fn unescaped(text: &str) -> String {
    text.replace("\\r", "\r").replace("\\n", "\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::part_named;

    fn parse(text: &str) -> Result<Input> {
        Input::parse(text, &part_named("uno")?)
    }

    fn pin(name: &str) -> McuPin {
        part_named("uno").unwrap().pins.exactly(name).unwrap()
    }

    #[test]
    fn each_form_is_read() {
        let uart = |text: &str| Stimulus::Uart {
            index: 0,
            bytes: text.into(),
        };
        let adc = |channel, millivolts| Stimulus::Adc {
            channel,
            millivolts,
        };
        let on_pc1 = |contact| Stimulus::Pin(pin("PC1"), contact);
        for (text, stimulus, at) in [
            ("PC1=0@100ms", on_pc1(Contact::Level(false)), "100ms"),
            ("a1 = HIGH", on_pc1(Contact::Level(true)), "0ms"),
            ("PC1=D4@1s", on_pc1(Contact::Pin(pin("PD4"))), "1s"),
            ("ADC3=2.5V", adc(3, 2_500), "0ms"),
            ("A0=750mV@2ms", adc(0, 750), "2ms"),
            ("UART0=a@b\\n", uart("a@b\n"), "0ms"),
            ("uart=x=1@5ms", uart("x=1"), "5ms"),
        ] {
            let at = at.parse().unwrap();
            assert_eq!(parse(text).unwrap(), Input { at, stimulus }, "{text}");
        }
    }

    #[test]
    fn what_the_part_lacks_is_refused() {
        for text in [
            "PA0=1",
            "PC1",
            "PC1=0@soon",
            "ADC0=9V",
            "ADC0=512",
            "UART1=x",
            "ADC9=1V",
        ] {
            assert!(parse(text).unwrap_err().message().contains(text));
        }
    }
}
