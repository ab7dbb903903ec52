//! One run: a chip on its board, from reset until its time is up, in strides.

use std::collections::BTreeMap;

use lcdscope_capture::interrupt;
use lcdscope_core::{Error, Result, Span, Time};
use lcdscope_mcu::{I2cPins, Mcu, Part, State};

use crate::board::attach::{Load, Module};
use crate::board::outside::Board;
use crate::devices::sought::Sought;
use crate::log::Log;
use crate::target::Target;

/// Between looks at whether the user wants to stop.
const STRIDE: Span = Span::from_ms(50);

pub(crate) struct Run {
    pub mcu: Box<dyn Mcu>,
    pub board: Board,
    end: Time,
    part: Part,
}

impl Run {
    pub fn new(target: &Target, module: Module, load: Load<'_>, duration: Span) -> Self {
        Self {
            mcu: match load {
                Load::StandIn(_) => target.forgiving().boot(false),
                Load::Module(_) => target.boot(false),
            },
            board: Board::new(load, module, target),
            end: Time::ZERO + duration,
            part: target.part().clone(),
        }
    }

    /// The same, but each stride ends at an instruction that acts on the module's lines.
    pub fn reporting_acts(target: &Target, module: Module, load: Load<'_>, duration: Span) -> Self {
        let mut board = Board::new(load, module, target);
        board.reports_acts = true;
        Self {
            mcu: target.boot(true),
            board,
            end: Time::ZERO + duration,
            part: target.part().clone(),
        }
    }

    pub fn now(&self) -> Time {
        self.mcu.now().min(self.end)
    }

    pub fn is_over(&self) -> bool {
        self.mcu.now() >= self.end || matches!(self.mcu.state(), State::Crashed(_))
    }

    /// Runs on a little. The board's trace must be emptied before the next stride.
    pub fn stride(&mut self) -> Result<()> {
        self.stride_by(STRIDE)
    }

    /// The same, by no more than `length`.
    pub fn stride_by(&mut self, length: Span) -> Result<()> {
        if interrupt::is_requested() {
            return Err(Error::interrupted());
        }
        let until = self.end.min(self.mcu.now() + length);
        self.mcu.run_until(until, &mut self.board);
        Ok(())
    }

    /// Runs to the end, for a caller that wants only the log.
    pub fn finished(mut self) -> Result<Log> {
        while !self.is_over() {
            self.stride()?;
            self.board.trace.take_settled();
        }
        Ok(self.log())
    }

    /// Of the run so far.
    pub fn log(&self) -> Log {
        let mut log = Log {
            state: self.mcu.state(),
            chip: self.mcu.observations(),
            ..self.board.log(self.now())
        };
        log.absent_devices.extend(&log.chip.refused_addresses);
        let by_hand = self.board.by_hand.called.iter();
        let mut calls: BTreeMap<_, _> = by_hand.map(|(&at, &pins)| (at, Some(pins))).collect();
        calls.extend(log.absent_devices.iter().map(|&address| (address, None)));
        for attachment in self.board.devices.attachments() {
            let is_on = |pins: &I2cPins| attachment.pins().has(pins.sda);
            calls.retain(|&at, pins| attachment.address() != Some(at) || !pins.iter().all(is_on));
            (log.absent_devices).retain(|&address| attachment.address() != Some(address));
        }
        (log.sought).extend(Sought::at_addresses(calls));
        (log.chip.notes).extend(log.sought.iter().map(|it| it.note(&self.part)));
        log
    }
}
