//! The 8051s as a family, and one of them with its program in it.

use std::sync::Arc;

use lcdscope_core::{Error, Rate, Result, Setting, Span, prose};
use lcdscope_mcu::{Asked, Boot, Confidence, Family, Fitted, Image, Mcu, Part, Target};

use crate::chip::Chip;
use crate::cpu::opcodes::{CODE_BYTES, Code};
use crate::part::{ANY, Chosen, MODELS};
use crate::signs;

/// An ELF's `e_machine`.
const MACHINE: u16 = 165;
/// About what the usual 10 µF and 8.2 kΩ on RST give.
const USUAL_RESET_DELAY: Span = Span::from_ms(65);
/// The likeliest first.
const USUAL_CLOCKS_HZ: [u64; 7] = [
    11_059_200, 12_000_000, 16_000_000, 22_118_400, 24_000_000, 6_000_000, 33_000_000,
];

/// The family.
#[derive(Debug, Clone, Copy)]
pub struct Mcs51;

impl Family for Mcs51 {
    fn name(&self) -> &'static str {
        "an 8051"
    }

    fn claims(&self, image: &Image) -> Confidence {
        match (image.machine, image.uf2_family) {
            (Some(MACHINE), _) => Confidence::Sure,
            (None, None) => signs::confidence(image),
            _ => Confidence::None,
        }
    }

    fn names(&self) -> Vec<&'static str> {
        MODELS.iter().map(|model| model.name).collect()
    }

    fn part(&self, name: &str) -> Option<Part> {
        Chosen::named(name).map(Chosen::described)
    }

    fn is_board(&self, _: &str) -> bool {
        false
    }

    fn target(&self, image: &Image, asked: Asked<'_>) -> Result<Arc<dyn Target>> {
        let name = asked.name.unwrap_or(ANY.name);
        let chosen = Chosen::named(name);
        let chosen = chosen.ok_or_else(|| Error::unsupported(format!("{name} is no 8051")))?;
        let flash = image.memory(0..CODE_BYTES as u64);
        let room = chosen.model.flash_bytes;
        if flash.len() > room {
            let name = chosen.model.name;
            let cause = format!("it does not fit the {name}, which has {room} bytes of flash");
            let way_out = prose!["name the MCU that it was built for with ", Setting::Mcu];
            return Err(Error::invalid(cause).help(way_out));
        }
        let usual = USUAL_CLOCKS_HZ.into_iter();
        let fitted = Fitted {
            part: chosen.described(),
            is_told_from_code: asked.name.is_none(),
            likelier_part: None,
            stated_clock: None,
            board_clock: None,
            shown_clock: None,
            usual_clocks: usual.filter_map(|hz| Rate::try_from(hz).ok()).collect(),
            reset_delay: USUAL_RESET_DELAY,
            header_order: Vec::new(),
        };
        Ok(Arc::new(Programmed {
            fitted,
            chosen,
            code: Arc::new(Code::new(&flash)),
        }))
    }
}

struct Programmed {
    fitted: Fitted,
    chosen: Chosen,
    code: Arc<Code>,
}

impl Target for Programmed {
    fn fitted(&self) -> &Fitted {
        &self.fitted
    }

    fn boot(&self, boot: Boot) -> Box<dyn Mcu> {
        Box::new(Chip::new(self.chosen, Arc::clone(&self.code), boot))
    }
}
