//! Picks a driver's start-up out of the traffic, for the rules that judge it.

use lcdscope_capture::Time;
use lcdscope_hd44780::{Instruction, Transfer, Width};

use crate::rule::Subject;

/// No start-up procedure is this long.
const MOST_STEPS: usize = 24;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub instruction: Instruction,
    pub byte: u8,
    pub width: Width,
    pub rise: Time,
    pub last: Subject,
    is_stray: bool,
}

/// The commands before the first data.
#[derive(Debug, Default)]
pub(crate) struct StartUp {
    steps: Vec<Step>,
    /// `false` if the capture ended first.
    pub is_over: bool,
}

impl StartUp {
    pub fn meant(&self) -> impl Iterator<Item = &Step> + Clone {
        self.steps.iter().filter(|step| !step.is_stray)
    }

    /// Three function sets in a row that ask for 8 bits. A long first pulse counts if it is needed to make three.
    pub fn wake_up(&self) -> Option<[&Step; 3]> {
        let runs = || {
            self.steps.array_windows::<3>().filter(|run| {
                run.iter().all(|step| step.instruction == Instruction::FunctionSet && step.byte & 0x10 != 0)
            })
        };
        runs().find(|run| run.iter().all(|step| !step.is_stray)).or_else(|| runs().next()).map(|run| run.each_ref())
    }
}

/// Follows one controller.
pub(crate) struct Watcher {
    collecting: Option<StartUp>,
    /// Without power-on in view, only an opening function set shows that this is a start-up.
    is_certain: bool,
}

impl Watcher {
    pub fn new(after_power_on: bool) -> Self {
        Self { collecting: Some(StartUp::default()), is_certain: after_power_on }
    }

    /// Returns the start-up when this transfer ends it.
    #[inline]
    pub fn transfer(&mut self, transfer: &Transfer, last: &Subject) -> Option<StartUp> {
        let start_up = self.collecting.as_mut().filter(|_| transfer.instruction != Instruction::ReadStatus)?;
        let Transfer { instruction, byte, width, rise, is_stray, .. } = *transfer;
        start_up.steps.push(Step { instruction, byte, width, rise, last: *last, is_stray });
        self.is_certain |= instruction == Instruction::FunctionSet && !is_stray;
        // The command 0x02, sent as two nibbles, is a common way into 4-bit mode.
        let may_open = is_stray || matches!(instruction, Instruction::Nop | Instruction::Home);
        start_up.is_over =
            (transfer.rs && !is_stray) || start_up.steps.len() == MOST_STEPS || !(self.is_certain || may_open);
        if start_up.is_over { self.finish() } else { None }
    }

    pub fn finish(&mut self) -> Option<StartUp> {
        self.collecting.take().filter(|_| self.is_certain)
    }
}
