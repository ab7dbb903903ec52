//! Picks a driver's start-ups out of the traffic, for the rules that judge them.

use lcdscope_core::Time;
use lcdscope_hd44780::{Doubt, Instruction, Stray, Strobe, Transfer, WAKE_UP_NIBBLE, Width};

use super::subject::Subject;

/// No start-up procedure is this long.
const MOST_STEPS: usize = 24;

/// The commands that power an ST7032's glass, by their high halves.
#[derive(Debug, Clone, Copy)]
pub(crate) enum PowerStep {
    Bias = 1,
    Power = 5,
    Follower = 6,
    Contrast = 7,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub instruction: Instruction,
    /// As an HD44780 would have it.
    pub byte: u8,
    pub width: Width,
    pub rise: Time,
    pub last: Subject,
    /// A poll had shown that the step before it was done.
    pub follows_poll: bool,
}

impl Step {
    /// A function set that asks for 8 bits.
    pub fn is_wake_up(&self) -> bool {
        self.instruction == Instruction::FunctionSet && Width::set_by(self.byte) == Width::Eight
    }

    /// Whether it is this command of an ST7032's second table.
    pub fn is(&self, step: PowerStep) -> bool {
        self.instruction == Instruction::Extended && self.byte >> 4 == step as u8
    }
}

/// The commands before the first data.
#[derive(Debug, Clone, Default)]
pub(crate) struct StartUp {
    /// Those that the driver meant, as the controller paired them.
    pub steps: Vec<Step>,
    /// The strobes of its wake-up, however the controller paired them.
    wake_up: Vec<Subject>,
    /// More of those are still to come.
    is_waking: bool,
    /// `false` if the capture ended first, or the driver began again.
    pub is_over: bool,
    /// The greatest of its steps'.
    pub doubt: Option<Doubt>,
}

impl StartUp {
    /// The strobes of its three steps.
    pub fn wake_up(&self) -> Option<[Subject; 3]> {
        // Polls between the steps can hide the strobes' pattern.
        let by_instructions = || {
            let mut runs = self.steps.array_windows::<3>();
            runs.find(|run| run.iter().all(Step::is_wake_up))
                .map(|run| run.map(|step| step.last))
        };
        self.wake_up.first_chunk().copied().or_else(by_instructions)
    }

    pub fn has(&self, instruction: Instruction) -> bool {
        self.steps
            .iter()
            .any(|step| step.instruction == instruction)
    }
}

/// What shows that some commands are a start-up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Opening {
    /// They open the capture, and may be one if a function set comes first.
    Capture,
    /// Power-on, a wake-up, or a function set that opens the capture.
    Certain,
    /// A function set amid the traffic, which on some modules only sets the brightness.
    FunctionSet,
}

/// Follows one controller.
#[derive(Clone)]
pub(crate) struct StartUpWatcher {
    collecting: Option<StartUp>,
    opening: Opening,
}

impl StartUpWatcher {
    pub fn new(after_power_on: bool) -> Self {
        Self {
            collecting: Some(StartUp::default()),
            opening: if after_power_on {
                Opening::Certain
            } else {
                Opening::Capture
            },
        }
    }

    /// Returns a start-up when this strobe opens the wake-up of another.
    #[inline(always)]
    pub fn strobe(&mut self, strobe: &Strobe) -> Option<StartUp> {
        let mut earlier = None;
        if strobe.opens_wake_up {
            // Commands that a wake-up follows lean on nothing.
            earlier = self
                .finish()
                .filter(|start_up| start_up.wake_up().is_some());
            *self = Self::new(true);
        }
        let start_up = self.collecting.as_mut()?;
        let is_glitch = matches!(strobe.stray, Some(Stray::Glitch(_)));
        let is_step = !is_glitch && !strobe.rs && !strobe.rw && strobe.data >> 4 == WAKE_UP_NIBBLE;
        let is_waking = strobe.opens_wake_up || start_up.is_waking;
        if is_waking && is_step {
            start_up.wake_up.push(strobe.into());
        }
        start_up.is_waking = is_waking && start_up.wake_up.len() < 3;
        earlier
    }

    /// Returns the start-up when this transfer ends it.
    #[inline(always)]
    pub fn transfer(&mut self, transfer: &Transfer, last: &Subject) -> Option<StartUp> {
        let Transfer {
            instruction,
            acts_as: byte,
            width,
            rise,
            ..
        } = *transfer;
        if self.collecting.is_none() && instruction == Instruction::FunctionSet {
            self.collecting = Some(StartUp::default());
            self.opening = Opening::FunctionSet;
        }
        let start_up = self.collecting.as_mut()?;
        if instruction == Instruction::ReadStatus || transfer.is_stray || transfer.is_cut_off {
            return None;
        }
        start_up.steps.push(Step {
            instruction,
            byte,
            width,
            rise,
            last: *last,
            follows_poll: transfer.executing.is_some_and(|it| it.seen_ready.is_some()),
        });
        start_up.doubt = start_up.doubt.max(transfer.doubt);
        if self.opening == Opening::Capture && instruction == Instruction::FunctionSet {
            self.opening = Opening::Certain;
        }
        // The command 0x02, sent as two nibbles, is a common way into 4-bit mode.
        let may_open = matches!(instruction, Instruction::Nop | Instruction::Home);
        let is_no_start_up = self.opening == Opening::Capture && !may_open;
        start_up.is_over = transfer.rs || is_no_start_up || start_up.steps.len() == MOST_STEPS;
        if start_up.is_over {
            self.finish()
        } else {
            None
        }
    }

    pub fn finish(&mut self) -> Option<StartUp> {
        let start_up = self.collecting.take()?;
        let is_one = match self.opening {
            Opening::Capture => false,
            Opening::Certain => true,
            Opening::FunctionSet => {
                start_up.has(Instruction::Clear) && start_up.has(Instruction::DisplayControl)
            }
        };
        is_one.then_some(start_up)
    }
}
