//! One AVR with its program and its fuses, ready to be booted.

use std::sync::Arc;

use lcdscope_core::{Error, Rate, Result, Setting, Span, prose};
use lcdscope_mcu::{Boot, Fitted, Mcu, Part, PinInfo, PinTable, Target};

use crate::chip::blueprint::Blueprint;
use crate::chip::state::Chip;
use crate::identify::millis::arduino_clock;
use crate::part::arduino::{Arduino, BOARD_CLOCK};
use crate::part::catalogue::AvrPart;
use crate::part::names::Names;
use crate::part::port::{Port, pin_name};
use crate::part::series::SUPPLY_MILLIVOLTS;
use crate::program::Program;

/// With the factory's fuses, and with an Arduino's.
const USUAL_RESET_DELAY: Span = Span::from_ms(65);
/// The crystals and internal oscillators that AVRs commonly run on, the likeliest first.
const USUAL_CLOCKS_MHZ: [u32; 7] = [16, 8, 1, 12, 4, 20, 2];
const IMPOSSIBLE_ABOVE: Rate = Rate::from_khz(100_000);

/// A part, and how it came to be the one.
pub(crate) struct Chosen {
    pub part: &'static AvrPart,
    /// In the revision that was named.
    pub name: String,
    pub is_board: bool,
    /// The fastest clock of any part that it may be.
    pub fastest_mhz: u32,
    pub is_told_from_code: bool,
    pub likelier_part: Option<&'static str>,
}

pub(crate) struct AvrTarget {
    fitted: Fitted,
    blueprint: Arc<Blueprint>,
}

impl AvrTarget {
    pub fn new(program: Program, chosen: Chosen) -> Result<Self> {
        let part = chosen.part;
        if program.flash.len() > part.flash_bytes {
            let (name, bytes) = (part.name, part.flash_bytes);
            let cause = format!("it does not fit the {name}, which has {bytes} bytes of flash");
            let way_out = prose!["name the MCU that it was built for with ", Setting::Mcu];
            return Err(Error::invalid(cause).help(way_out));
        }
        let names = Names::of(part);
        let stated_clock = program.clock;
        let mut blueprint = Blueprint::new(&names, chosen.name.clone(), program);
        let shown_clock = arduino_clock(blueprint.code.decoder());
        blueprint.is_sketch = shown_clock.is_some() || chosen.is_board;
        let board = Arduino::with(part).filter(|_| blueprint.is_sketch);
        let oscillator = blueprint.fuses.oscillator();
        let usual = USUAL_CLOCKS_MHZ
            .into_iter()
            .filter(|&mhz| mhz <= chosen.fastest_mhz);
        let fitted = Fitted {
            part: described(chosen.name, &names),
            is_told_from_code: chosen.is_told_from_code,
            likelier_part: chosen.likelier_part,
            stated_clock: stated_clock.or(blueprint.fuses.clock()),
            board_clock: chosen.is_board.then_some(BOARD_CLOCK),
            shown_clock,
            usual_clocks: usual.map(|mhz| Rate::from_khz(1_000 * mhz)).collect(),
            reset_delay: oscillator.map_or(USUAL_RESET_DELAY, |it| it.reset_delay),
            header_order: board.into_iter().flat_map(Arduino::pins).collect(),
        };
        Ok(Self {
            fitted,
            blueprint: Arc::new(blueprint),
        })
    }
}

impl Target for AvrTarget {
    fn fitted(&self) -> &Fitted {
        &self.fitted
    }

    fn boot(&self, boot: Boot) -> Box<dyn Mcu> {
        Box::new(Chip::new(Arc::clone(&self.blueprint), boot))
    }
}

/// The part as a board sees it.
pub(crate) fn described(name: String, names: &Names) -> Part {
    let part = names.part;
    let row = |pin| PinInfo {
        pin,
        name: pin_name(pin),
        port: Port::of(pin).letter(),
    };
    Part {
        name,
        impossible_above: IMPOSSIBLE_ABOVE,
        pins: PinTable {
            rows: part.pins().pins().map(row).collect(),
            aliases: Arduino::with(part).map_or(Vec::new(), Arduino::aliases),
            naming: "name it by port and bit, as in PB2, or on an Arduino as in 12 or A0",
        },
        uarts: names.uart_numbers().count(),
        adc_channels: part.series.adc.channels,
        supply_millivolts: SUPPLY_MILLIVOLTS,
        i2c: names.twi_pins(),
        spi: names.spi_pins(),
        first_external_address: names.pin("XMEM").map(|_| part.ram_end + 1),
    }
}
