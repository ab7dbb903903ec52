//! The stream, once the set-up is settled: through any bridge, and past the look-ahead.

use lcdscope_core::{Change, Result, Sampled, Span, Time};
use lcdscope_hd44780::bridge::Output;
use lcdscope_hd44780::{DecodeOptions, Loss, Marked};

use super::outlet::Outlet;
use crate::lookahead::Lookahead;
use crate::settle::Settled;
use crate::wiring::pins::Router;

/// Changes taken at a time, so that those which wait for the look-ahead stay in the cache.
const PIECE_CHANGES: usize = 2 << 10;

pub(super) struct Running {
    pub settled: Settled,
    pub lookahead: Lookahead,
    marks: Vec<Marked>,
}

impl Running {
    pub fn new(settled: Settled, options: &DecodeOptions, period: Span) -> Self {
        // A simulated CPU starts at 0, however long the supply has been up by then.
        let is_simulated = settled.setup.is_simulated;
        let host_starts = options
            .power_on
            .map(|at| if is_simulated { Time::ZERO } else { at });
        Self {
            lookahead: Lookahead::new(&settled.setup, period, &options.typical, host_starts),
            marks: Vec::new(),
            settled,
        }
    }

    pub fn feed(&mut self, changes: &[Change], outlet: &mut dyn Outlet) -> Result<()> {
        for piece in changes.chunks(PIECE_CHANGES) {
            self.feed_piece(piece.iter().copied(), outlet)?;
        }
        outlet.flush()
    }

    pub fn feed_sampled(&mut self, sampled: Sampled<'_>, outlet: &mut dyn Outlet) -> Result<()> {
        for piece in sampled.pieces(PIECE_CHANGES) {
            self.feed_piece(piece.changes(), outlet)?;
            outlet.flush()?;
        }
        Ok(())
    }

    fn feed_piece(
        &mut self,
        changes: impl Iterator<Item = Change>,
        outlet: &mut dyn Outlet,
    ) -> Result<()> {
        let was_refused = self.first_refusal().is_some();
        self.look_ahead(changes);
        if let Some(at) = self.first_refusal().filter(|_| !was_refused) {
            outlet.first_refusal(at)?;
        }
        let settled = self.lookahead.release(&mut self.marks);
        outlet.read(settled, &self.marks);
        self.marks.clear();
        Ok(())
    }

    fn first_refusal(&self) -> Option<Time> {
        let bridge = self.settled.bridge.as_ref()?;
        bridge.health.first_refused.first().copied()
    }

    fn look_ahead(&mut self, changes: impl Iterator<Item = Change>) {
        let Settled { bridge, router, .. } = &mut self.settled;
        let lookahead = &mut self.lookahead;
        let Some(bridge) = bridge else {
            return lookahead.extend(changes.map(router.route()));
        };
        for change in changes {
            bridge.step(&change, |output| pass_on(output, router, lookahead));
        }
    }

    /// Nothing was recorded for a while.
    pub fn note_gap(&mut self) {
        self.lookahead.note_loss(Loss::Unrecorded);
    }

    /// The capture is over at `end`.
    pub fn finish(&mut self, end: Time, outlet: &mut dyn Outlet) -> Result<()> {
        let Settled { bridge, router, .. } = &mut self.settled;
        if let Some(bridge) = bridge {
            bridge.finish(|output| pass_on(output, router, &mut self.lookahead));
        }
        let rest = self.lookahead.finish(end, &mut self.marks);
        outlet.read(rest, &self.marks);
        outlet.flush()
    }
}

fn pass_on(output: Output, router: &Router, lookahead: &mut Lookahead) {
    match output {
        Output::Levels(change) => lookahead.extend([router.apply(&change)]),
        Output::LostFrame => lookahead.note_loss(Loss::Frame),
    }
}
