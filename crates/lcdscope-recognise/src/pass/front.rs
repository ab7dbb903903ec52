//! The front of the pass: hold back the start, settle the set-up, then stream.

use std::mem;

use lcdscope_analogue::Log;
use lcdscope_core::{
    Capture, Change, Ending, Error, ErrorKind, Header, Result, Sampled, Sink, Span, Time, bits,
};
use lcdscope_hd44780::{DecodeOptions, Listener, Pin};

use super::outlet::Outlet;
use super::rival::Rival;
use super::running::Running;
use super::second_enable::SecondEnableWatch;
use super::second_module;
use crate::evidence::{Evidence, Origin};
use crate::latch::edge_counts;
use crate::propose::design;
use crate::settle::{Settled, settle};
use crate::traces::{self, Joined, Traced};
use crate::wiring::plan::Plan;

/// Changes held back between looks at whether they are enough.
const CHANGES_BETWEEN_LOOKS: usize = 4 << 10;
/// Bounds the memory that is held back.
const MOST_CHANGES: usize = 200_000;
/// The log of a trace takes far more for each change.
const MOST_TRACED_CHANGES: usize = 20_000;
/// Where the wiring is known, this many edges of E show where the controller stood.
const ENOUGH_ENABLE_EDGES: usize = 1_000;
/// Of those that crowd the LCD out of the changes that are held.
const MOST_IGNORED_LINES: u32 = 4;

/// What the front knows of a whole capture.
pub(super) struct Passed<L> {
    pub best: Running,
    pub rivals: Vec<Rival<L>>,
    /// Of the capture's samples.
    pub period: Span,
    pub beginning: Time,
    pub ending: Ending,
}

/// Reads `capture` to its end, and puts the module's pins out. Each rival reading gets a copy of
/// `for_rivals`. With none, a rival start is passed over, and a rival wiring is refused.
pub(super) fn pass<L: Listener + Clone>(
    capture: Capture,
    plan: Plan,
    options: &DecodeOptions,
    outlet: &mut dyn Outlet,
    for_rivals: Option<L>,
) -> Result<Passed<L>> {
    let wanted = plan.wanted.clone();
    let joined = traces::inputs(&capture, &plan, &options.typical);
    let mut front = Front::new(&capture.header, plan, options, outlet, for_rivals);
    let Some(Joined { inputs, names }) = joined else {
        let ending = capture.read(&wanted, &mut front)?;
        return front.finish(ending);
    };
    let log = Log::default();
    front.traced = Some(Traced::new(log.clone(), names));
    let ending = lcdscope_analogue::read(capture, &inputs, &log, &mut front)?;
    front.finish(ending)
}

struct Front<'a, L> {
    outlet: &'a mut dyn Outlet,
    options: &'a DecodeOptions,
    plan: Plan,
    beginning: Option<Time>,
    held: Vec<Change>,
    /// Lines that are not the LCD's, or are too busy to be.
    ignored: u64,
    second_enable: Option<SecondEnableWatch>,
    origin: Origin,
    /// The last change before each gap among those held, if any.
    gaps: Vec<Option<Time>>,
    running: Option<Running>,
    for_rivals: Option<L>,
    rivals: Vec<Rival<L>>,
    traced: Option<Traced>,
}

impl<'a, L: Listener + Clone> Front<'a, L> {
    fn new(
        header: &Header,
        plan: Plan,
        options: &'a DecodeOptions,
        outlet: &'a mut dyn Outlet,
        for_rivals: Option<L>,
    ) -> Self {
        Self {
            outlet,
            options,
            beginning: None,
            held: Vec::new(),
            ignored: plan.direct.bystanders,
            second_enable: SecondEnableWatch::new(&plan.direct).filter(|_| plan.is_wired()),
            plan,
            origin: match header.format {
                Header::SIMULATION => Origin::Board,
                _ if header.is_design => Origin::Design,
                _ => Origin::Probes,
            },
            gaps: Vec::new(),
            running: None,
            for_rivals,
            rivals: Vec::new(),
            traced: None,
        }
    }

    fn finish(mut self, ending: Ending) -> Result<Passed<L>> {
        let mut running = match self.running.take() {
            Some(running) => running,
            None => {
                let settled = self.settle();
                if settled.is_err() {
                    self.require_sound_traces(None)?;
                }
                self.start(settled.map_err(|error| self.in_own_terms(error, ending.at))?)?
            }
        };
        self.require_sound_traces(Some(&running.settled))?;
        if let Some(watch) = &self.second_enable {
            second_module::note(watch, &mut running.settled)?;
        }
        running.finish(ending.at, self.outlet)?;
        for rival in &mut self.rivals {
            rival.finish(ending.at)?;
        }
        Ok(Passed {
            best: running,
            rivals: self.rivals,
            period: self.plan.period,
            beginning: self.beginning.unwrap_or_default(),
            ending,
        })
    }

    /// Where the wiring is known, only the traces that it uses count.
    fn require_sound_traces(&self, settled: Option<&Settled>) -> Result<()> {
        let is_used = |line: usize| match settled {
            Some(settled) if settled.bridge.is_none() => !settled.wiring.is_spare(line),
            Some(_) => !self.plan.is_spare(line),
            None => true,
        };
        self.traced
            .iter()
            .try_for_each(|traced| traced.require_sound(is_used))
    }

    fn settle(&self) -> Result<Vec<Settled>> {
        settle(&Evidence::new(
            &self.plan,
            self.options,
            &self.held,
            self.origin,
            &[],
        ))
    }

    /// A design that shows no bus by its `end` has no probes to check.
    fn in_own_terms(&self, error: Error, end: Time) -> Error {
        let lacks_pins = matches!(error.kind(), ErrorKind::Missing(_));
        let has_no_bus = lacks_pins && self.plan.serial.is_empty() && !self.plan.is_wired();
        if self.origin == Origin::Design && has_no_bus {
            design::no_bus(end)
        } else {
            error
        }
    }

    /// Replays what was held, for the first of `readings` and for its rivals.
    fn start(&mut self, mut readings: Vec<Settled>) -> Result<Running> {
        // The thresholds are the module's, and not a bridge's.
        for settled in readings.iter_mut().filter(|it| it.bridge.is_none()) {
            let scope = |traced: &Traced| traced.scope(&settled.wiring, self.plan.period);
            settled.setup.scope = self.traced.as_ref().and_then(scope);
        }
        let settled = readings.remove(0);
        for rival in readings {
            match self.for_rivals.clone() {
                Some(listener) => {
                    self.rivals
                        .push(Rival::new(rival, listener, self.options, self.plan.period)?)
                }
                None => rival.refusal.map_or(Ok(()), Err)?,
            }
        }
        self.outlet.begin(&settled.setup)?;
        let held = mem::take(&mut self.held);
        if settled.wiring.is_inferred && settled.bridge.is_none() && self.second_enable.is_none() {
            self.second_enable = SecondEnableWatch::new(&settled.wiring);
            if let Some(watch) = &mut self.second_enable {
                watch.sift(&held, 0);
            }
        }
        let mut running = Running::new(settled, self.options, self.plan.period);
        let mut rest = &held[..];
        for last in mem::take(&mut self.gaps) {
            let count = rest.partition_point(|change| Some(change.at) <= last);
            self.feed_rivals(&rest[..count])?;
            running.feed(&rest[..count], self.outlet)?;
            self.note_gap_in_rivals();
            running.note_gap();
            rest = &rest[count..];
        }
        self.feed_rivals(rest)?;
        running.feed(rest, self.outlet)?;
        Ok(running)
    }

    fn feed_rivals(&mut self, changes: &[Change]) -> Result<()> {
        self.rivals
            .iter_mut()
            .try_for_each(|rival| rival.feed(changes))
    }

    fn note_gap_in_rivals(&mut self) {
        self.rivals
            .iter_mut()
            .for_each(|rival| rival.running.note_gap());
    }

    fn hold(&mut self, changes: &[Change]) {
        for change in changes {
            let change = Change {
                at: change.at,
                high: change.high & !self.ignored,
                unknown: change.unknown & !self.ignored,
            };
            if self
                .held
                .last()
                .is_none_or(|last| !last.has_levels_of(&change))
            {
                self.held.push(change);
            }
        }
    }

    fn is_full(&self) -> bool {
        let most = if self.traced.is_some() {
            MOST_TRACED_CHANGES
        } else {
            MOST_CHANGES
        };
        self.held.len() >= most
    }

    /// Starts if enough is held, or makes room to hold on.
    fn try_to_start(&mut self) -> Result<()> {
        let settled = if self.plan.is_wired() {
            self.settle_wired()?
        } else {
            self.settle_unwired()?
        };
        if let Some(settled) = settled {
            self.running = Some(self.start(settled)?);
        }
        Ok(())
    }

    fn settle_wired(&mut self) -> Result<Option<Vec<Settled>>> {
        let edges = edge_counts(&self.held);
        let edges_on = |pin| {
            self.plan
                .direct
                .wire(pin)
                .map_or(0, |wire| edges[wire.line])
        };
        let enable_edges = edges_on(Pin::E) + edges_on(Pin::E2);
        if enable_edges == 0 && edges_on(Pin::Vdd) == 0 {
            // Other users of a shared bus. Only its latest changes matter to the first strobe.
            self.held
                .drain(..self.held.len() - CHANGES_BETWEEN_LOOKS / 2);
            return Ok(None);
        }
        if self.is_full() || enable_edges >= ENOUGH_ENABLE_EDGES {
            return self.settle().map(Some);
        }
        Ok(None)
    }

    fn settle_unwired(&mut self) -> Result<Option<Vec<Settled>>> {
        if !self.is_full() {
            return Ok(None);
        }
        let outcome = self.settle();
        let may_ignore = |lines: &u64| {
            (self.ignored | lines).count_ones() <= MOST_IGNORED_LINES
                && bits::ones(*lines).all(|line| self.plan.is_spare(line))
        };
        let crowding = outcome.is_err().then(|| crowding_lines(&self.held));
        let Some(lines) = crowding.flatten().filter(may_ignore) else {
            return outcome.map(Some);
        };
        self.ignored |= lines;
        let held = mem::take(&mut self.held);
        self.hold(&held);
        Ok(None)
    }
}

/// The lines that move, with no others, in a quarter of all `changes`, as a clock does.
fn crowding_lines(changes: &[Change]) -> Option<u64> {
    let moved = changes
        .array_windows()
        .map(|[one, next]| one.high ^ next.high);
    let mut moves = Vec::from_iter(moved);
    moves.sort_unstable();
    let commonest = moves.chunk_by(u64::eq).max_by_key(|same| same.len())?;
    (4 * commonest.len() > moves.len() && commonest[0] != 0).then(|| commonest[0])
}

impl<L: Listener + Clone> Sink for Front<'_, L> {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        let bystanders = self.plan.direct.bystanders;
        let sifted = self.second_enable.as_mut().and_then(|watch| {
            let is_quiet = watch.passes_over(changes.iter().copied());
            (!is_quiet).then(|| watch.sift(changes, bystanders))
        });
        let changes = sifted.as_deref().unwrap_or(changes);
        self.feed_rivals(changes)?;
        if let Some(running) = &mut self.running {
            return running.feed(changes, self.outlet);
        }
        self.beginning = self.beginning.or(changes.first().map(|change| change.at));
        let looks_before = self.held.len() / CHANGES_BETWEEN_LOOKS;
        self.hold(changes);
        if self.held.len() / CHANGES_BETWEEN_LOOKS > looks_before || self.is_full() {
            self.try_to_start()?;
        }
        self.outlet.flush()
    }

    fn sampled(&mut self, sampled: Sampled<'_>) -> Result<()> {
        if let Some(running) = &mut self.running
            && self.rivals.is_empty()
            && (self.second_enable.as_mut()).is_none_or(|it| it.passes_over(sampled.changes()))
        {
            return running.feed_sampled(sampled, self.outlet);
        }
        sampled.as_changes(|changes| self.changes(changes))
    }

    fn gap(&mut self) -> Result<()> {
        let last = self.held.last().map(|change| change.at);
        self.note_gap_in_rivals();
        match &mut self.running {
            Some(running) => running.note_gap(),
            None if self.gaps.last() == Some(&last) => {}
            None => self.gaps.push(last),
        }
        Ok(())
    }
}
