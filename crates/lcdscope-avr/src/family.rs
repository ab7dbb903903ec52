//! The AVRs as a family: which files are theirs, and what their parts are called.

use std::sync::Arc;

use lcdscope_core::{Error, Result, Setting, prose};
use lcdscope_mcu::{Asked, Confidence, Family, Image, Part, Target};

use crate::identify::part::{confidence, likeliest_parts};
use crate::identify::signs::Signs;
use crate::part::arduino::{Arduino, BOARDS};
use crate::part::catalogue::{AvrPart, PARTS};
use crate::part::names::Names;
use crate::program::Program;
use crate::target::{AvrTarget, Chosen, described};

/// An ELF's `e_machine`.
const MACHINE: u16 = 83;

/// The family.
#[derive(Debug, Clone, Copy)]
pub struct Avr;

impl Family for Avr {
    fn name(&self) -> &'static str {
        "an AVR"
    }

    fn claims(&self, image: &Image) -> Confidence {
        match (image.machine, image.uf2_family, Program::of(image)) {
            (Some(MACHINE), ..) => Confidence::Sure,
            (None, None, Ok(program)) => confidence(&Signs::of(&program.flash)),
            _ => Confidence::None,
        }
    }

    fn names(&self) -> Vec<&'static str> {
        let boards = BOARDS.iter().flat_map(|board| board.names).copied();
        PARTS.iter().map(|part| part.name).chain(boards).collect()
    }

    fn part(&self, name: &str) -> Option<Part> {
        let chosen = by_name(name)?;
        Some(described(chosen.name, &Names::of(chosen.part)))
    }

    fn is_board(&self, name: &str) -> bool {
        by_name(name).is_some_and(|chosen| chosen.is_board)
    }

    fn target(&self, image: &Image, asked: Asked<'_>) -> Result<Arc<dyn Target>> {
        let program = Program::of(image)?;
        let given = (asked.name).map(|name| by_name(name).ok_or_else(|| not_simulated(name)));
        let chosen = match (given.transpose()?, &program.built_for) {
            (Some(given), Some(built_for)) if !given.part.runs_code_of(built_for) => {
                return Err(built_for_another(built_for, &given.name));
            }
            (Some(given), Some(_)) => given,
            (None, Some(built_for)) => {
                by_name(built_for).ok_or_else(|| not_simulated(built_for))?
            }
            (given, None) => by_code(given, &likeliest_parts(&Signs::of(&program.flash))),
        };
        Ok(Arc::new(AvrTarget::new(program, chosen)?))
    }
}

/// `ATmega328P-PU`, avrdude's `m328p`, or `uno`.
fn by_name(typed: &str) -> Option<Chosen> {
    let lower = typed.trim().to_lowercase();
    let bare = lower.split('-').next().unwrap_or_default();
    let board = Arduino::named(bare);
    let name = match (board, bare.strip_prefix('m')) {
        (Some(board), _) => board.parts[0].to_owned(),
        (None, Some(number)) => format!("atmega{}", number.trim_start_matches("ega")),
        (None, None) => bare.to_owned(),
    };
    let part = AvrPart::named(&name)?;
    Some(Chosen {
        part,
        fastest_mhz: part.series.fastest_mhz,
        name,
        is_board: board.is_some(),
        is_told_from_code: false,
        likelier_part: None,
    })
}

/// For a file that names no part. `fitting` are those that its code suits best.
fn by_code(given: Option<Chosen>, fitting: &[&'static AvrPart]) -> Chosen {
    let likeliest = fitting.first().copied().unwrap_or(&PARTS[0]);
    let ratings = fitting.iter().map(|part| part.series.fastest_mhz);
    match given {
        Some(given) => Chosen {
            likelier_part: Some(likeliest.name)
                .filter(|_| fitting.iter().all(|it| it.name != given.part.name)),
            ..given
        },
        None => Chosen {
            part: likeliest,
            fastest_mhz: ratings.fold(likeliest.series.fastest_mhz, u32::max),
            name: likeliest.name.to_owned(),
            is_board: false,
            is_told_from_code: true,
            likelier_part: None,
        },
    }
}

fn built_for_another(built_for: &str, given: &str) -> Error {
    let cause = format!("it was built for the {built_for}, not the {given}");
    let way_out = prose![
        "give ",
        Setting::Mcu.value(built_for),
        ", or build it again"
    ];
    Error::invalid(cause).help(way_out)
}

fn not_simulated(part: &str) -> Error {
    Error::unsupported(format!("it is for the {part}, which the simulator lacks"))
        .help("build it for a like part, such as the atmega32, or check it with an analyser")
}
