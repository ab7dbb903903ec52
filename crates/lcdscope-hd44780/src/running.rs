//! The stream, once the set-up is settled: through any bridge, past the look-ahead, onto the bus.

use lcdscope_core::{Change, Result, Span, Time};

use crate::bridge::stage::Output;
use crate::bus::Bus;
use crate::bus::listener::Listener;
use crate::doubt::Loss;
use crate::lookahead::Lookahead;
use crate::lookahead::seen::Marked;
use crate::options::DecodeOptions;
use crate::pin::PinChange;
use crate::settle::Settled;
use crate::wiring::pins::Router;

/// Changes taken at a time, so that those which wait for the look-ahead stay in the cache.
const PIECE_CHANGES: usize = 2 << 10;

pub(crate) struct Running {
    pub settled: Settled,
    pub lookahead: Lookahead,
    pub readings: Readings,
    marks: Vec<Marked>,
}

pub(crate) struct Readings {
    /// As the module took it.
    pub first: Bus,
    /// As the driver meant it, once the two part.
    pub second: Option<Bus>,
}

impl Readings {
    /// Reads `changes`, and empties `marks`, which are those of their pulses.
    fn read(
        &mut self,
        changes: &[PinChange],
        marks: &mut Vec<Marked>,
        listener: &mut impl Listener,
    ) {
        if self.second.is_none() && marks.iter().any(|marked| marked.marks.mend.is_some()) {
            self.second = Some(self.first.second_reading());
            listener.fork();
        }
        self.first.expect(marks);
        self.first.read(changes, listener);
        if let Some(second) = &mut self.second {
            let mut nobody = ();
            second.expect(marks);
            second.read(
                changes,
                &mut listener.second_reading().unwrap_or(&mut nobody),
            );
        }
        marks.clear();
    }
}

impl Running {
    pub fn new(settled: Settled, options: &DecodeOptions, period: Span) -> Self {
        // A simulated CPU starts at 0, however long the supply has been up by then.
        let is_simulated = settled.setup.is_simulated;
        let host_starts = options
            .power_on
            .map(|at| if is_simulated { Time::ZERO } else { at });
        Self {
            lookahead: Lookahead::new(&settled.setup, period, &options.yardstick, host_starts),
            readings: Readings {
                first: Bus::new(&settled.setup, options),
                second: None,
            },
            marks: Vec::new(),
            settled,
        }
    }

    pub fn feed(&mut self, changes: &[Change], listener: &mut impl Listener) -> Result<()> {
        if let Some(watch) = &mut self.settled.second_enable {
            watch.watch(changes);
        }
        for piece in changes.chunks(PIECE_CHANGES) {
            let was_refused = self.first_refusal().is_some();
            self.look_ahead(piece);
            if let Some(at) = self.first_refusal().filter(|_| !was_refused) {
                listener.first_refusal(at);
            }
            let settled = self.lookahead.release(&mut self.marks);
            self.readings
                .read(settled.as_slice(), &mut self.marks, listener);
        }
        listener.flush()
    }

    fn first_refusal(&self) -> Option<Time> {
        let bridge = self.settled.bridge.as_ref()?;
        bridge.health.first_refused.first().copied()
    }

    fn look_ahead(&mut self, changes: &[Change]) {
        let Settled { bridge, router, .. } = &mut self.settled;
        let lookahead = &mut self.lookahead;
        let Some(bridge) = bridge else {
            return lookahead.extend(changes.iter().map(|change| router.apply(change)));
        };
        for change in changes {
            bridge.step(change, |output| pass_on(output, router, lookahead));
        }
    }

    /// Nothing was recorded for a while.
    pub fn note_gap(&mut self) {
        self.lookahead.note_loss(Loss::Unrecorded);
    }

    /// The capture is over at `end`.
    pub fn finish(&mut self, end: Time, listener: &mut impl Listener) -> Result<()> {
        let Settled {
            bridge,
            router,
            second_enable,
            ..
        } = &mut self.settled;
        if let Some(watch) = second_enable {
            watch.finish()?;
        }
        if let Some(bridge) = bridge {
            bridge.finish(|output| pass_on(output, router, &mut self.lookahead));
        }
        let rest = self.lookahead.finish(end, &mut self.marks);
        self.readings
            .read(rest.as_slice(), &mut self.marks, listener);
        listener.flush()
    }
}

fn pass_on(output: Output, router: &Router, lookahead: &mut Lookahead) {
    match output {
        Output::Levels(change) => lookahead.extend([router.apply(&change)]),
        Output::LostFrame => lookahead.note_loss(Loss::Frame),
    }
}
