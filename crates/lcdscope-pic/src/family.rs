//! The 8-bit PICs as a family: which files are theirs, and what their parts are called.

use std::sync::Arc;

use lcdscope_core::{Error, Result, Setting, prose};
use lcdscope_mcu::{Asked, Confidence, Family, Image, Part, Target};

use crate::blueprint::Blueprint;
use crate::identify::{candidates, holds};
use crate::part::catalogue::{PARTS, PicPart};
use crate::program::{self, Program};
use crate::target::PicTarget;

/// The family.
#[derive(Debug, Clone, Copy)]
pub struct Pic;

impl Family for Pic {
    fn name(&self) -> &'static str {
        "a PIC"
    }

    fn claims(&self, image: &Image) -> Confidence {
        program::cores(image).1
    }

    fn names(&self) -> Vec<&'static str> {
        PARTS.iter().map(|part| part.name).collect()
    }

    fn part(&self, name: &str) -> Option<Part> {
        PicPart::named(name).map(PicPart::described)
    }

    fn is_board(&self, _: &str) -> bool {
        false
    }

    fn target(&self, image: &Image, asked: Asked<'_>) -> Result<Arc<dyn Target>> {
        let (cores, confidence) = program::cores(image);
        if let Some(part) = asked.name.and_then(PicPart::named) {
            let core = part.series.core;
            let program = Arc::new(Program::of(image, core));
            if confidence >= Confidence::Strong && !cores.contains(&core) {
                return Err(not_for(part, "it is for a PIC with another core than"));
            }
            if !holds(part, &program) {
                return Err(not_for(part, "it does not fit the flash of"));
            }
            let config = program.config_on(part.series);
            let blueprint = Arc::new(Blueprint::new(part, program, config, false));
            return Ok(Arc::new(PicTarget::new(blueprint, Vec::new())));
        }
        let programs = Vec::from_iter(cores.iter().map(|&core| Arc::new(Program::of(image, core))));
        let mut candidates = candidates(&programs, asked.clock).into_iter();
        let likeliest = candidates.next().ok_or_else(|| {
            Error::unsupported("it is for a PIC that is not simulated").help(prose![
                "if it is for one that is, name that with ",
                Setting::Mcu,
                "; or else judge it on a real board"
            ])
        })?;
        Ok(Arc::new(PicTarget::new(likeliest, candidates.collect())))
    }
}

fn not_for(part: &PicPart, why: &str) -> Error {
    let way_out = prose!["name the MCU that it was built for with ", Setting::Mcu];
    Error::invalid(format!("{why} the {}", part.name)).help(way_out)
}
