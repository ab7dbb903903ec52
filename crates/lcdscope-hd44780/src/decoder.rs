//! The one pass: hold back the start, settle the set-up, then stream.

use lcdscope_capture::text::counted;
use lcdscope_capture::{Capture, Change, Ending, Error, Header, Result, Sink, Span};

use crate::bus::Bus;
use crate::latch::edge_counts;
use crate::setup::{Route, settle};
use crate::wiring::Plan;
use crate::{DecodeOptions, Listener, Module, Pin, Setup, Width};

/// Changes held back where the wiring is known, and at most.
const ENOUGH_CHANGES: usize = 4 << 10;
const MOST_CHANGES: usize = 200_000;

/// Takes a capture's changes and tells a [`Listener`] what they mean.
pub struct Decoder<L> {
    listener: L,
    options: DecodeOptions,
    plan: Plan,
    period: Span,
    held: Vec<Change>,
    /// Lines too busy to be the LCD's, which would crowd it out of the held changes.
    ignored: u64,
    running: Option<(Setup, Route, Bus)>,
}

/// What a whole capture came to.
#[derive(Debug, Clone)]
pub struct Decoded {
    pub setup: Setup,
    pub module: Module,
    /// At the end.
    pub width: Width,
    pub strobes: u64,
}

/// Reads `capture` to its end.
pub fn decode(capture: Capture, options: &DecodeOptions, listener: impl Listener) -> Result<(Decoded, Ending)> {
    let name = capture.name.clone();
    let run = || {
        let mut decoder = Decoder::new(&capture.header, options, listener)?;
        let wanted = decoder.wanted().to_vec();
        let ending = capture.read(&wanted, &mut decoder)?;
        Ok((decoder.finish()?, ending))
    };
    run().map_err(|error: Error| error.in_file(name))
}

impl<L: Listener> Decoder<L> {
    pub fn new(header: &Header, options: &DecodeOptions, listener: L) -> Result<Self> {
        let options = DecodeOptions { power_on: options.power_on.or(header.power_on), ..options.clone() };
        let plan = Plan::new(&header.channels, &options, header.resolution.period)?;
        Ok(Self {
            listener,
            options,
            plan,
            period: header.resolution.period,
            held: Vec::new(),
            ignored: 0,
            running: None,
        })
    }

    /// The channels to read, in the order that their bits must have.
    pub fn wanted(&self) -> &[usize] {
        &self.plan.wanted
    }

    pub fn finish(mut self) -> Result<Decoded> {
        let (mut setup, mut route, mut bus) = match self.running.take() {
            Some(running) => running,
            None => self.start()?,
        };
        if let Some(expander) = &mut route.expander {
            expander.finish(|outputs| bus.step(route.router.apply(&outputs), &mut self.listener));
        }
        self.listener.flush()?;
        if bus.strobes == bus.strays {
            let seen = match (bus.strays, bus.unpowered_pulses) {
                (0, 0) => "E never pulses",
                (_, 0) => "E only floats or stays high",
                _ => "E pulses only while VDD is low",
            };
            let too_slow = if self.period > Span::from_ns(200) {
                ", or sample faster: a pulse may be shorter than a sample"
            } else {
                ""
            };
            return Err(Error::new(format!("the capture holds no strobe: {seen} (wiring {})", setup.map))
                .help(format!("check the probe on E and its ground, and that the target writes to the LCD during the capture{too_slow}")));
        }
        if bus.unpowered_pulses > 0 {
            setup.notes.push(format!(
                "{} of E came while VDD was low, and went unheard.",
                counted(bus.unpowered_pulses, "pulse")
            ));
        }
        Ok(Decoded { setup, width: bus.width(), strobes: bus.strobes, module: bus.module })
    }

    fn start(&mut self) -> Result<(Setup, Route, Bus)> {
        let (setup, mut route) = settle(&self.plan, &self.held, &self.options)?;
        let mut bus = Bus::new(&setup, &self.options);
        self.listener.begin(&setup)?;
        if let Some(at) = self.options.power_on {
            self.listener.power_on(at);
        }
        feed(&std::mem::take(&mut self.held), &mut route, &mut bus, &mut self.listener)?;
        Ok((setup, route, bus))
    }

    fn hold(&mut self, changes: impl Iterator<Item = Change>) {
        for change in changes {
            let change =
                Change { high: change.high & !self.ignored, unknown: change.unknown & !self.ignored, ..change };
            if self.held.last().is_none_or(|last| (last.high, last.unknown) != (change.high, change.unknown)) {
                self.held.push(change);
            }
        }
    }

    /// Starts if enough is held, or makes room to hold on.
    fn try_to_start(&mut self) -> Result<()> {
        let edges = edge_counts(&self.held);
        let is_full = self.held.len() >= MOST_CHANGES;
        if let Some(enable) = self.plan.direct.wire(Pin::E).filter(|_| self.plan.is_wired()) {
            let enables = [Some(enable), self.plan.direct.wire(Pin::E2)];
            let pulses: usize = enables.iter().flatten().map(|wire| edges[wire.line]).sum();
            let supply_moved = self.plan.direct.wire(Pin::Vdd).is_some_and(|wire| edges[wire.line] > 0);
            if pulses == 0 && !supply_moved {
                // Other users of a shared bus. Only its latest changes matter to the first strobe.
                self.held.drain(..self.held.len() - ENOUGH_CHANGES / 2);
            } else if is_full || pulses >= 1_000 {
                self.running = Some(self.start()?);
            }
        } else if is_full {
            let busiest = (0..64).max_by_key(|&line| edges[line]).unwrap_or(0);
            match settle(&self.plan, &self.held, &self.options) {
                Ok(_) => self.running = Some(self.start()?),
                Err(_)
                    if 5 * edges[busiest] > 2 * MOST_CHANGES
                        && self.ignored.count_ones() < 4
                        && self.plan.is_spare(busiest) =>
                {
                    self.ignored |= 1 << busiest;
                    let held = std::mem::take(&mut self.held);
                    self.hold(held.into_iter());
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl<L: Listener> Sink for Decoder<L> {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        if let Some((_, route, bus)) = &mut self.running {
            return feed(changes, route, bus, &mut self.listener);
        }
        let before = self.held.len();
        self.hold(changes.iter().copied());
        if self.held.len() / ENOUGH_CHANGES > before / ENOUGH_CHANGES || self.held.len() >= MOST_CHANGES {
            self.try_to_start()?;
        }
        self.listener.flush()
    }
}

fn feed(changes: &[Change], route: &mut Route, bus: &mut Bus, listener: &mut impl Listener) -> Result<()> {
    let router = &route.router;
    let mut step = |change: &Change| bus.step(router.apply(change), listener);
    match &mut route.expander {
        Some(expander) => changes.iter().for_each(|change| expander.step(change, |outputs| step(&outputs))),
        None => changes.iter().for_each(step),
    }
    listener.flush()
}
