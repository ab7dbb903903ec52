//! The modelled module, and the lines between it and whatever drives it.

use lcdscope_check::steps::Film;
use lcdscope_core::Time;
use lcdscope_hd44780::{Drive, ModelledModule, ModuleTimes, Pin, Pins};

use super::trace::Trace;
use crate::log::Activity;

/// A driver that is told this often that the module is ready, and asks again, wants another answer.
const IGNORED_READS: u32 = 6;
/// Any large odd number.
const DIGEST_MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

pub(super) struct Lcd {
    pub module: ModelledModule,
    host: Drive,
    /// The time up to which it has been followed.
    now: Time,
    /// Whether the lines keep an answer after E has fallen, or are pulled up at once.
    keeps_charge: bool,
    /// Since the last write.
    reads_while_ready: u32,
    pub activity: Activity,
    /// Only in a run that has steps to follow it.
    pub film: Option<Box<Film>>,
}

impl Lcd {
    pub fn new(times: ModuleTimes, power_on: Time) -> Self {
        Self {
            module: ModelledModule::new(times, power_on),
            host: Drive::default(),
            now: Time::ZERO,
            keeps_charge: true,
            reads_while_ready: 0,
            activity: Activity::default(),
            film: None,
        }
    }

    pub fn host(&self) -> Drive {
        self.host
    }

    /// The host does this from `at` on.
    #[inline]
    pub fn drive(&mut self, at: Time, host: Drive) {
        let before = self.host.high;
        self.module.hear(at, before, host.high);
        if (before - host.high).intersects(Pins::ENABLES) {
            self.count_strobe(at, before);
        }
        self.host = host;
        self.now = at;
    }

    fn count_strobe(&mut self, at: Time, latched: Pins) {
        let activity = &mut self.activity;
        activity.strobes += 1;
        if latched.has(Pin::Rw) {
            self.reads_while_ready += u32::from(!self.module.is_busy(at));
            if self.reads_while_ready == IGNORED_READS {
                self.reads_while_ready = 0;
                self.keeps_charge = !self.keeps_charge;
            }
            return;
        }
        self.reads_while_ready = 0;
        let mixed = activity.digest ^ u64::from(latched.bits());
        activity.digest = mixed.wrapping_mul(DIGEST_MULTIPLIER).rotate_left(u8::BITS);
        if let Some(film) = &mut self.film {
            let module = film.module_with(self.module.controllers());
            film.write(at, &module, latched.has(Pin::Rs));
        }
        if let Some(last) = activity.last_write.replace(at) {
            activity.longest_pause = activity.longest_pause.max(at - last);
            activity.has_text |= latched.has(Pin::Rs);
        }
    }

    /// The same, for a module whose own lines are recorded.
    #[inline]
    pub fn drive_and_record(&mut self, at: Time, host: Drive, trace: &mut Trace) {
        while let Some(event) = self.next_event().filter(|&event| event < at) {
            self.now = event;
            self.record(trace);
        }
        self.drive(at, host);
        self.record(trace);
    }

    #[inline]
    fn record(&self, trace: &mut Trace) {
        let host = self.host;
        let module = self.module.output(self.now);
        // In a fight the host is shown winning, since that is what it reads back.
        let modules_alone = module.driven - host.driven;
        let mut high = (host.high - modules_alone) | (module.high & modules_alone);
        let is_contended = module.driven.intersects(host.driven);
        high.set(Pin::Contention.mask(), is_contended);
        let lines = Pins::DATA | Pins::CONTROL | Pins::ENABLES;
        let floating = lines - host.driven - host.high - module.driven;
        trace.push(self.now, high.bits().into(), floating.bits().into());
    }

    #[inline]
    pub fn next_event(&self) -> Option<Time> {
        self.module.next_event(self.now)
    }

    /// Whether the host may be after an answer.
    #[inline]
    pub fn is_being_read(&self) -> bool {
        self.host.high.has(Pin::Rw) || self.module.answer(self.now).is_some()
    }

    /// What the data lines read as, where the host lets go of them.
    ///
    /// What a host gets for looking too soon or too late differs from board to board. Here it gets
    /// what lets it go on: `read-sample` names that fault, and the program can show any others.
    #[inline]
    pub fn answer(&self) -> Pins {
        let answer = self.module.answer(self.now);
        let is_there = self.keeps_charge || self.host.high.intersects(Pins::ENABLES);
        let answer = answer.filter(|_| is_there && self.host.high.has(Pin::Rw));
        let Drive { driven, high } = answer.unwrap_or_default();
        // The controller has pull-ups of its own.
        (high | !driven) & Pins::DATA
    }
}
