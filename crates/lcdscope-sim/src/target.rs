//! The microcontroller, its clock and its wiring.

use lcdscope_core::text::joined;
use lcdscope_core::{Error, Rate, Result, Setting, Span, prose};
use lcdscope_hd44780::PinMap;

use crate::avr::{Avr, Port};
use crate::firmware::Firmware;
use crate::wiring::{DEFAULT_MAP, PortWire, wires};

/// An Arduino Uno.
const DEFAULT_MCU: &str = "atmega328p";
const DEFAULT_CLOCK: Rate = Rate::from_khz(16_000);
const DEFAULT_DURATION: Span = Span::from_ms(1_000);
const FASTEST_CLOCK: Rate = Rate::from_khz(100_000);

/// What to simulate.
#[derive(Debug, Clone)]
pub struct Target {
    /// The part, in lower case.
    pub mcu: String,
    /// Its clock.
    pub clock: Rate,
    /// How long it runs.
    pub duration: Span,
    pub(crate) wires: Vec<PortWire>,
    pub(crate) is_default_wiring: bool,
}

impl Target {
    /// What is not given is as on an Arduino Uno that is wired for the conformance firmware.
    pub fn new(
        mcu: Option<&str>,
        clock: Option<Rate>,
        map: Option<&PinMap>,
        duration: Option<Span>,
    ) -> Result<Self> {
        let mcu = mcu.unwrap_or(DEFAULT_MCU).trim().to_lowercase();
        // Every verdict hangs on the clock, so it is assumed only for the board that has but one.
        let usual_clock = (mcu == DEFAULT_MCU).then_some(DEFAULT_CLOCK);
        let Some(clock) = clock.or(usual_clock) else {
            let error = Error::missing(format!("the clock of the {mcu} is not given"));
            return Err(error.help(prose!["give it, as in ", Setting::Clock.example("8MHz")]));
        };
        if clock > FASTEST_CLOCK {
            let way_out = prose![
                "give a ",
                Setting::Clock,
                format!(" of {FASTEST_CLOCK} at most")
            ];
            return Err(Error::invalid(format!("no AVR runs at {clock}")).help(way_out));
        }
        let duration = duration.unwrap_or(DEFAULT_DURATION);
        if duration <= Span::ZERO {
            let way_out = prose!["give one such as ", Setting::Duration.example("100ms")];
            return Err(Error::invalid("the duration is not above zero").help(way_out));
        }
        let wires = wires(map.unwrap_or(&DEFAULT_MAP.parse()?))?;
        Ok(Self {
            mcu,
            clock,
            duration,
            wires,
            is_default_wiring: map.is_none(),
        })
    }

    /// Checks that the simulator has this MCU, and the MCU these pins.
    pub fn validate(&self) -> Result<()> {
        let avr = Avr::new(&self.mcu, self.clock, &Firmware::default())?;
        self.require_pins(&avr.ports())
    }

    pub(crate) fn require_pins(&self, ports: &[Port]) -> Result<()> {
        let exists = |wire: &PortWire| {
            let has_port = ports.iter().any(|port| port.letter == wire.port);
            has_port && wire.bit < pins_in_port(&self.mcu, wire.port)
        };
        let Some(wire) = self.wires.iter().find(|wire| !exists(wire)) else {
            return Ok(());
        };
        let letters = joined(
            ports.iter().map(|port| char::from(port.letter).to_string()),
            ", ",
        );
        let error = Error::invalid(format!("the {} has no pin {}", self.mcu, wire.name()));
        Err(error.help(prose![
            "correct ",
            Setting::Map,
            " or ",
            Setting::Mcu,
            "; its ports are ",
            letters
        ]))
    }

    /// Refuses firmware that says it was built for another part.
    pub(crate) fn require_own(&self, firmware: &Firmware) -> Result<()> {
        let Some(built_for) = &firmware.built_for else {
            return Ok(());
        };
        if family(built_for) == family(&self.mcu) {
            return Ok(());
        }
        let error = Error::invalid(format!(
            "it was built for the {built_for}, not the {}",
            self.mcu
        ));
        Err(error.help(prose![
            "give ",
            Setting::Mcu.value(built_for),
            ", or build it again"
        ]))
    }
}

/// The P and A revisions of a part run the same code.
fn family(mcu: &str) -> &str {
    mcu.trim_end_matches(['p', 'a', 'v'])
}

/// simavr gives every port eight.
fn pins_in_port(mcu: &str, port: u8) -> u8 {
    match (family(mcu), port) {
        ("atmega8" | "atmega8l" | "atmega48" | "atmega88", b'C') => 7,
        ("atmega168" | "atmega328" | "atmega328pb", b'C') => 7,
        ("atmega328pb", b'E') => 4,
        ("atmega128" | "atmega128l", b'G') => 5,
        ("atmega1280" | "atmega1281" | "atmega2560", b'G') => 6,
        ("attiny13" | "attiny25" | "attiny45" | "attiny85", b'B') => 6,
        ("attiny24" | "attiny44" | "attiny84", b'B') => 4,
        ("attiny2313" | "attiny4313", b'A') => 3,
        ("attiny2313" | "attiny4313", b'D') => 7,
        _ => 8,
    }
}
