//! The one pass: hold back the start, settle the set-up, then stream.

use std::mem;

use lcdscope_analogue::Log;
use lcdscope_core::text::counted;
use lcdscope_core::{
    Capture, Change, Ending, Error, ErrorKind, Header, Result, Setting, Sink, Span, Time, prose,
};

use crate::bridge::health::LinkHealth;
use crate::bus::listener::Listener;
use crate::bus::{Bus, PulseCounts};
use crate::dump;
use crate::inference::latch::edge_counts;
use crate::instruction::Width;
use crate::lcd::module::Module;
use crate::options::DecodeOptions;
use crate::pin::Pin;
use crate::probes::{self, Probes};
use crate::running::Running;
use crate::settle::{Origin, Settled, settle};
use crate::setup::Setup;
use crate::traces::{self, Joined, Traced, join_traces};
use crate::wiring::plan::Plan;

/// Changes held back between looks at whether they are enough.
const CHANGES_BETWEEN_LOOKS: usize = 4 << 10;
/// Bounds the memory that is held back.
const MOST_CHANGES: usize = 200_000;
/// The log of a trace takes far more for each change.
const MOST_TRACED_CHANGES: usize = 20_000;
/// Where the wiring is known, this many edges of E show where the controller stood.
const ENOUGH_ENABLE_EDGES: usize = 1_000;
/// A line with two fifths of all changes is a clock, and crowds the LCD out of those held.
const CROWDING_EDGES: usize = MOST_CHANGES * 2 / 5;
const MOST_IGNORED_LINES: u32 = 4;
/// Beyond this, a sample is about as long as the shortest legal pulse.
const COARSE_PERIOD: Span = Span::from_ns(200);

/// What a whole capture came to.
#[derive(Debug, Clone)]
pub struct Decoded {
    /// How it was read.
    pub setup: Setup,
    /// As the module took the bus.
    pub outcome: Outcome,
    /// As the driver meant it, if that is otherwise.
    pub meant: Option<Outcome>,
    /// Stray ones too.
    pub strobes: u64,
    /// Whether any strobe that the driver meant was a write.
    pub has_write: bool,
    /// What is odd about the lines. `None` where they were simulated, or rebuilt from a bridge's.
    pub probes: Option<Probes>,
    /// If there is a bridge.
    pub link: Option<LinkHealth>,
    /// The time of the capture's first sample.
    pub beginning: Time,
    /// How the capture ended.
    pub ending: Ending,
}

/// Where one reading of the bus ends.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// The module.
    pub module: Module,
    /// The bus's width.
    pub width: Width,
    /// When a character was first written in 8-bit mode.
    pub first_wide_character: Option<Time>,
}

impl Outcome {
    fn of(bus: Bus) -> Self {
        Self {
            width: bus.width(),
            first_wide_character: bus.writes().first_wide_character,
            module: bus.into_module(),
        }
    }
}

/// Reads `capture` to its end, and tells `listener` what it means.
pub fn decode(
    mut capture: Capture,
    options: &DecodeOptions,
    listener: impl Listener,
) -> Result<Decoded> {
    let name = capture.name.clone();
    join_traces(&mut capture, options);
    let run = || {
        let plan = dump::plan(&mut capture, options)?;
        let wanted = plan.wanted.clone();
        let joined = traces::inputs(&capture, &plan, &options.yardstick);
        let mut decoder = Decoder::new(&capture.header, plan, options, listener);
        let Some(Joined { inputs, names }) = joined else {
            let ending = capture.read(&wanted, &mut decoder)?;
            return decoder.finish(ending);
        };
        let log = Log::default();
        decoder.traced = Some(Traced::new(log.clone(), names));
        let ending = lcdscope_analogue::read(capture, &inputs, &log, &mut decoder)?;
        decoder.finish(ending)
    };
    run().map_err(|error| error.in_file(name))
}

struct Decoder<L> {
    listener: L,
    options: DecodeOptions,
    plan: Plan,
    beginning: Option<Time>,
    held: Vec<Change>,
    /// Lines too busy to be the LCD's.
    ignored: u64,
    origin: Origin,
    /// The last change before each gap among those held, if any.
    gaps: Vec<Option<Time>>,
    running: Option<Running>,
    traced: Option<Traced>,
}

impl<L: Listener> Decoder<L> {
    fn new(header: &Header, plan: Plan, options: &DecodeOptions, listener: L) -> Self {
        let options = DecodeOptions {
            power_on: options.power_on.or(header.power_on),
            ..options.clone()
        };
        Self {
            listener,
            options,
            plan,
            beginning: None,
            held: Vec::new(),
            ignored: 0,
            origin: match header.format {
                Header::SIMULATION => Origin::Board,
                _ if header.is_design => Origin::Design,
                _ => Origin::Probes,
            },
            gaps: Vec::new(),
            running: None,
            traced: None,
        }
    }

    fn finish(mut self, ending: Ending) -> Result<Decoded> {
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
        running.finish(ending.at, &mut self.listener)?;
        let Running {
            settled,
            lookahead,
            readings,
            ..
        } = running;
        let bus = readings.first;
        let mut setup = settled.setup;
        let counts = bus.counts();
        if counts.strobes == counts.strays {
            return Err(if setup.is_design {
                dump::no_strobe(ending.at, true)
            } else {
                no_strobe(counts, &setup, self.plan.period)
            });
        }
        if counts.unpowered > 0 {
            let pulses = counted(counts.unpowered, "pulse");
            let note = format!("{pulses} of E came while VDD was low, and went unheard.");
            setup.notes.push(note.into());
        }
        let has_probes =
            !setup.is_simulated && !setup.is_design && setup.via.is_none() && !setup.lacks_bytes;
        let mut probes = Probes::default();
        if has_probes {
            let is_power_on = self.options.power_on.is_some();
            let as_meant = readings.second.as_ref().unwrap_or(&bus);
            probes = probes::examine(&lookahead.history, &setup, as_meant, is_power_on);
        }
        // With one line dead from the start, another order may read a little less badly.
        if probes
            .suspected
            .iter()
            .any(|suspicion| suspicion.since.is_none())
        {
            setup.better_map = None;
        }
        if let Some(better) = &setup.better_map {
            probes.suspected.clear();
            probes.hinted.clear();
            probes.seem_swapped = true;
            setup.notes.insert(
                0,
                prose![
                    "As wired, the traffic reads as nonsense, and with ",
                    Setting::Map.value(better),
                    " it reads well. ",
                    if setup.is_design {
                        "Two lines may be swapped."
                    } else {
                        "Two probes, or two wires to the module, may be swapped."
                    },
                ],
            );
        }
        Ok(Decoded {
            setup,
            has_write: bus.writes().any,
            probes: has_probes.then_some(probes),
            link: settled.bridge.map(|bridge| bridge.health),
            strobes: counts.strobes,
            outcome: Outcome::of(bus),
            meant: readings.second.map(Outcome::of),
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

    fn settle(&self) -> Result<Settled> {
        settle(&self.plan, &self.held, &self.options, self.origin)
    }

    /// A design that shows no bus by its `end` has no probes to check.
    fn in_own_terms(&self, error: Error, end: Time) -> Error {
        let lacks_pins = matches!(error.kind(), ErrorKind::Missing(_));
        let has_no_bus = lacks_pins && self.plan.serial.is_empty() && !self.plan.is_wired();
        if self.origin == Origin::Design && has_no_bus {
            dump::no_bus(end)
        } else {
            error
        }
    }

    /// Replays what was held.
    fn start(&mut self, mut settled: Settled) -> Result<Running> {
        // The thresholds are the module's, and not a bridge's.
        if let Some(traced) = self.traced.as_ref().filter(|_| settled.bridge.is_none()) {
            settled.setup.scope = traced.scope(&settled.wiring, self.plan.period);
        }
        self.listener.begin(&settled.setup)?;
        if let Some(at) = self.options.power_on {
            self.listener.power_on(at);
        }
        let mut running = Running::new(settled, &self.options, self.plan.period);
        let held = mem::take(&mut self.held);
        let mut rest = &held[..];
        for last in mem::take(&mut self.gaps) {
            let count = rest.partition_point(|change| Some(change.at) <= last);
            running.feed(&rest[..count], &mut self.listener)?;
            running.note_gap();
            rest = &rest[count..];
        }
        running.feed(rest, &mut self.listener)?;
        Ok(running)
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

    fn settle_wired(&mut self) -> Result<Option<Settled>> {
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

    fn settle_unwired(&mut self) -> Result<Option<Settled>> {
        if !self.is_full() {
            return Ok(None);
        }
        let outcome = self.settle();
        let edges = edge_counts(&self.held);
        let busiest = (0..edges.len())
            .max_by_key(|&line| edges[line])
            .unwrap_or(0);
        let can_ignore_it = edges[busiest] > CROWDING_EDGES
            && self.ignored.count_ones() < MOST_IGNORED_LINES
            && self.plan.is_spare(busiest);
        if outcome.is_ok() || !can_ignore_it {
            return outcome.map(Some);
        }
        self.ignored |= 1 << busiest;
        let held = mem::take(&mut self.held);
        self.hold(&held);
        Ok(None)
    }
}

impl<L: Listener> Sink for Decoder<L> {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        if let Some(running) = &mut self.running {
            return running.feed(changes, &mut self.listener);
        }
        self.beginning = self.beginning.or(changes.first().map(|change| change.at));
        let looks_before = self.held.len() / CHANGES_BETWEEN_LOOKS;
        self.hold(changes);
        if self.held.len() / CHANGES_BETWEEN_LOOKS > looks_before || self.is_full() {
            self.try_to_start()?;
        }
        self.listener.flush()
    }

    fn gap(&mut self) -> Result<()> {
        let last = self.held.last().map(|change| change.at);
        match &mut self.running {
            Some(running) => running.note_gap(),
            None if self.gaps.last() == Some(&last) => {}
            None => self.gaps.push(last),
        }
        Ok(())
    }
}

fn no_strobe(counts: PulseCounts, setup: &Setup, period: Span) -> Error {
    let seen = if counts.unpowered > 0 {
        "E pulses only while VDD is low"
    } else if counts.strays > 0 {
        "E only floats or stays high"
    } else {
        "E never pulses"
    };
    if let Some(peak) = setup.scope.as_ref().and_then(|scope| scope.peak(Pin::E)) {
        let cause = format!(
            "the trace holds no whole strobe: E reaches {peak} (wiring {})",
            setup.map
        );
        return Error::nothing_to_judge(cause).help(
            "trigger on E's rise, and set the time base so that its fall is on the screen too",
        );
    }
    let sample_faster = if period > COARSE_PERIOD {
        ", or sample faster: a pulse may be shorter than a sample"
    } else {
        ""
    };
    Error::nothing_to_judge(format!(
        "the capture holds no strobe: {seen} (wiring {})",
        setup.map
    ))
    .help(format!(
        "check the probe on E and its ground, and that the target writes to the LCD during the \
         capture{sample_faster}"
    ))
}
