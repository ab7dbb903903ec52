//! The one pass. Its [`front`] settles the wiring and looks ahead, and its [`readings`] of the bus
//! tell the listener. A [`rival`] reading has a look-ahead, a bus and a listener of its own.

mod front;
mod outlet;
mod readings;
mod relay;
mod rival;
mod running;
mod second_enable;
mod second_module;

use std::mem;

use lcdscope_core::text::counted;
use lcdscope_core::{Capture, Ending, Error, Result, Setting, Span, Time, prose};
use lcdscope_hd44780::{
    Bus, DecodeOptions, FlatWrites, LinkHealth, Listener, Module, Pin, PulseCounts, Setup, Width,
};

use self::front::Passed;
use self::readings::Readings;
use self::running::Running;
use crate::probes::{self, Probes};
use crate::propose::design;
use crate::traces::join_traces;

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
    /// The capture ends in these, commands and characters alike.
    pub flat_writes: Option<FlatWrites>,
}

impl Outcome {
    fn of(bus: Bus) -> Self {
        Self {
            width: bus.width(),
            first_wide_character: bus.writes().first_wide_character,
            flat_writes: bus.writes().flat.filter(FlatWrites::are_senseless),
            module: bus.into_module(),
        }
    }
}

/// Another reading of a capture, which the traffic supports about as well as the best.
pub struct RivalReading<L> {
    /// What it came to. It fails if there is nothing to judge in it.
    pub decoded: Result<Decoded>,
    /// It has heard that reading.
    pub listener: L,
    /// If its wiring is another: what the user is told, unless it comes to the same as the best.
    pub refusal: Option<Error>,
}

/// Reads `capture` to its end, and tells `listener` what it means. Where the traffic leaves the
/// start open, the best is taken. Where it leaves the wiring open, it fails.
pub fn decode(
    capture: Capture,
    options: &DecodeOptions,
    listener: impl Listener,
) -> Result<Decoded> {
    let (decoded, _) = decode_with_rivals(capture, options, listener, None::<()>)?;
    Ok(decoded)
}

/// The same, but each reading that is about as good as the best is heard by a copy of `for_rivals`.
pub fn decode_with_rivals<R: Listener + Clone + Send + 'static>(
    mut capture: Capture,
    options: &DecodeOptions,
    listener: impl Listener,
    for_rivals: Option<R>,
) -> Result<(Decoded, Vec<RivalReading<R>>)> {
    let name = capture.name.clone();
    join_traces(&mut capture, options);
    let run = || {
        let mut plan = design::plan(&mut capture, options)?;
        plan.add_bystanders(&capture.header);
        let options = DecodeOptions {
            power_on: options.power_on.or(capture.header.power_on),
            ..options.clone()
        };
        let mut readings = Readings::new(listener, &options);
        // A trace's log is forgotten as the listener goes on, so the two must keep in step.
        let mut passed = if capture.allows_threads && capture.traces.is_none() {
            let options = options.clone();
            relay::run(
                move |outlet| front::pass(capture, plan, &options, outlet, for_rivals),
                &mut readings,
            )?
        } else {
            front::pass(capture, plan, &options, &mut readings, for_rivals)?
        };
        let rivals = mem::take(&mut passed.rivals).into_iter();
        let rivals = rivals.map(|mut rival| RivalReading {
            decoded: conclude(&passed, &rival.running, &mut rival.readings, &options),
            listener: rival.readings.listener,
            refusal: rival.running.settled.refusal,
        });
        let rivals = rivals.collect();
        Ok((
            conclude(&passed, &passed.best, &mut readings, &options)?,
            rivals,
        ))
    };
    run().map_err(|error: Error| error.in_file(name))
}

/// What one reading came to. `running` is its front, and `readings` has heard it.
fn conclude<R>(
    passed: &Passed<R>,
    running: &Running,
    readings: &mut Readings<impl Listener>,
    options: &DecodeOptions,
) -> Result<Decoded> {
    let (mut setup, ending) = (running.settled.setup.clone(), passed.ending.clone());
    readings.finish(ending.at);
    let bus = readings.first.take();
    let bus = bus.unwrap_or_else(|| Bus::new(&setup, options));
    let second = readings.second.take();
    let counts = bus.counts();
    if counts.strobes == counts.strays {
        return Err(if setup.is_design {
            design::no_strobe(ending.at, true)
        } else {
            no_strobe(counts, &setup, passed.period)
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
        let is_power_on = options.power_on.is_some();
        let as_meant = second.as_ref().unwrap_or(&bus);
        probes = probes::examine(&running.lookahead.history, &setup, as_meant, is_power_on);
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
        link: running.settled.bridge.as_ref().map(|it| it.health.clone()),
        strobes: counts.strobes,
        outcome: Outcome::of(bus),
        meant: second.map(Outcome::of),
        beginning: passed.beginning,
        ending,
    })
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
