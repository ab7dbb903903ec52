//! The modelled module, and the lines between it and whatever drives it.

use lcdscope_core::Time;
use lcdscope_hd44780::{Drive, ModelledModule, ModuleTimes, Pin, Pins};

use crate::job::Activity;
use crate::machine::trace::Trace;

pub(super) struct Lcd {
    module: ModelledModule,
    host: Drive,
    /// The time up to which it has been followed.
    now: Time,
    pub activity: Activity,
}

impl Lcd {
    pub fn new(times: ModuleTimes, power_on: Time) -> Self {
        Self {
            module: ModelledModule::new(times, power_on),
            host: Drive::default(),
            now: Time::ZERO,
            activity: Activity::default(),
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
            return;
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
    /// A host that looks too soon or too late still gets the answer, as it does on many a board.
    /// `read-sample` then names that one fault, and the program goes on to show any others.
    #[inline]
    pub fn answer(&self) -> Pins {
        let answer = self.module.answer(self.now);
        let answer = answer.filter(|_| self.host.high.has(Pin::Rw));
        let Drive { driven, high } = answer.unwrap_or_default();
        // The controller has pull-ups of its own.
        (high | !driven) & Pins::DATA
    }
}
