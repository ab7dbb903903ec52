//! All that follows from a part and a program, and is the same in every run.

use std::sync::Arc;

use crate::decode::decode;
use crate::memory::{self, ADDRESSES, Map};
use crate::op::Op;
use crate::part::catalogue::PicPart;
use crate::part::config::Config;
use crate::peripherals::all::Peripherals;
use crate::peripherals::roles::{Role, role};
use crate::program::Program;

pub(crate) struct Blueprint {
    pub part: &'static PicPart,
    pub program: Arc<Program>,
    pub config: Config,
    /// Nobody named the part, so what it lacks may be what the real one has.
    pub is_guessed: bool,
    pub ops: Vec<Op>,
    pub map: Box<Map>,
    /// By address.
    pub roles: Vec<Role>,
    /// As a reset leaves them.
    pub peripherals: Peripherals,
}

impl Blueprint {
    pub fn new(
        part: &'static PicPart,
        program: Arc<Program>,
        config: Config,
        is_guessed: bool,
    ) -> Self {
        let mut roles = vec![Role::Setting; ADDRESSES];
        for register in &part.table().registers {
            roles[usize::from(register.address) % ADDRESSES] = role(register);
        }
        Self {
            ops: decode(&program.flash, program.core, part.table()),
            map: memory::map(part),
            peripherals: Peripherals::new(part, &program, &config),
            part,
            program,
            config,
            is_guessed,
            roles,
        }
    }
}
