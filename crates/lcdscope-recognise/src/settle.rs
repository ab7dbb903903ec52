//! Settles, from the start of a capture, how its lines reach the module and where the controller
//! stood. That is the *set-up*, by which the rest of the capture is read.

use lcdscope_core::{Error, Prose, Result, Setting, Span, prose};
use lcdscope_hd44780::bridge::BridgeStage;
use lcdscope_hd44780::{Glass, Pin, Pins, Setup, Start, StartReason};

use crate::evidence::{Evidence, Origin};
use crate::hypothesis::Bridge;
use crate::latch::{Latch, usual_pulse};
use crate::model::Sample;
use crate::model::start::{lacks_low_halves, lines_in_use};
use crate::rank::{Choice, Scored};
use crate::search::Lines;
use crate::wiring::pins::{Router, Wiring};
use crate::{propose, refusal};

/// A set-up, and the path from the capture's lines to the module's pins.
pub(crate) struct Settled {
    pub setup: Setup,
    pub bridge: Option<BridgeStage>,
    pub wiring: Wiring,
    pub router: Router,
    /// How long a pulse of E usually lasts.
    pub usual_strobe: Span,
    /// For a rival wiring: what the user is told if it does not come to the same as the best.
    pub refusal: Option<Error>,
}

/// The best set-up, and after it any rivals.
pub(crate) fn settle(evidence: &Evidence<'_>) -> Result<Vec<Settled>> {
    let (ranking, near_miss) = propose::rank(evidence, &propose::ALL)?;
    // A design's pins were chosen before it was read, and have had no rival since.
    let explained = match &evidence.plan.ranking[..] {
        [] => ranking.explain(),
        of_design => of_design.to_vec(),
    };
    let readings = match ranking.choose() {
        Choice::Clear(best) => vec![*best],
        Choice::Open(readings) => readings,
        Choice::Several(modules) => return Err(refusal::several_modules(&modules)),
        Choice::Nothing => return Err(refusal::nothing(evidence, near_miss)),
    };
    let best = &readings[0].hypothesis;
    let mut all: Vec<Settled> = Vec::new();
    for reading in &readings {
        let mut settled = settled(evidence, reading)?;
        settled.setup.ranking.clone_from(&explained);
        let is_same_wiring = reading.hypothesis.describe() == best.describe();
        settled.refusal =
            (!is_same_wiring).then(|| refusal::two_wirings(best, &reading.hypothesis));
        let is_new =
            |other: &Settled| other.refusal.is_some() || other.setup.starts != settled.setup.starts;
        if !is_same_wiring || all.iter().all(is_new) {
            all.push(settled);
        }
    }
    Ok(all)
}

fn settled(evidence: &Evidence<'_>, Scored { hypothesis, fit }: &Scored) -> Result<Settled> {
    let (options, wiring) = (evidence.options, &hypothesis.wiring);
    let (bridge, latches, known) = (hypothesis.bridge(), &hypothesis.latches, hypothesis.known);
    if let Some(address) = options
        .i2c_address
        .filter(|_| hypothesis.i2c_address().is_none())
    {
        return Err(no_use_for_address(address));
    }
    let changes = bridge.map_or(evidence.lines.changes, |bridge| &bridge.outputs);
    let lines = Lines::new(changes, known, &[]);
    let wired = wiring.wired();
    let has_low_lines = wired.intersects(Pins::LOW_DATA);
    let protocol = known.protocol(lines_in_use(latches));
    let (open_starts, start_reason) = known.starts(latches, protocol);
    let may_be_half_probed =
        start_reason == StartReason::BestFit && !has_low_lines && bridge.is_none();
    let start = match open_starts {
        _ if wiring.lacks_bytes || (may_be_half_probed && lacks_low_halves(latches)) => {
            Start::EightBit
        }
        &[only] => only,
        _ => fit.start,
    };
    // A second controller that has not been strobed yet is most likely in the first one's mode.
    let second_start = match (&lines.latches_of(wiring, Pin::E2)[..], start) {
        ([], Start::EightBit) => Start::EightBit,
        ([], _) => Start::HighNibble,
        (latches, _) => Sample::new(latches, has_low_lines, known).best_fit().start,
    };
    let may_be_swapped =
        !wiring.is_inferred && !wiring.lacks_bytes && protocol.fixed_width.is_none();
    let better = may_be_swapped.then(|| lines.better_order(wiring)).flatten();

    let enable = wiring.wire(Pin::E);
    let assumed =
        bridge.filter(|it| enable.is_some_and(|wire| it.assumed_outputs >> wire.line & 1 == 1));
    let has_start_up = matches!(start_reason, StartReason::WakeUp | StartReason::PowerOn);
    let is_read = wiring
        .wire(Pin::Rw)
        .is_some_and(|rw| changes.iter().any(|it| rw.is_high(it)));
    let mut notes = evidence.plan.notes.clone();
    notes.extend(missing_low_lines(wired));
    notes.extend(st7066u_conflict(latches, start));
    notes.extend(assumed.map(assumed_outputs));
    let setup = Setup {
        lacks_answers: is_read && bridge.is_some_and(|bridge| !bridge.has_answers),
        lacks_directions: assumed.is_some_and(|bridge| has_start_up || bridge.is_set_up),
        wired,
        lacks_bytes: wiring.lacks_bytes,
        scope: None,
        map: if known.is_bytewise {
            wiring.serial_text()
        } else {
            wiring.map_text()
        },
        is_inferred: wiring.is_inferred,
        is_design: evidence.origin == Origin::Design,
        // Only the simulator has a line for contention, and a saved simulation keeps it.
        is_simulated: evidence.origin == Origin::Board || wired.has(Pin::Contention),
        via: bridge.map(|bridge| bridge.via),
        i2c_address: hypothesis.i2c_address(),
        i2c_clock_pulse: bridge.and_then(|bridge| bridge.link.i2c_clock_pulse()),
        protocol,
        starts: [start, second_start],
        start_reason,
        rival: None,
        ranking: Vec::new(),
        glass: choose_glass(options.glass, wired)?,
        rom: options.rom,
        notes,
        better_map: better.as_ref().map(Wiring::map_text),
        other_enable: None,
    };
    Ok(Settled {
        setup,
        bridge: bridge.map(Bridge::stage),
        wiring: wiring.clone(),
        router: wiring.router(),
        usual_strobe: enable
            .map(|it| usual_pulse(changes, it))
            .unwrap_or_default(),
        refusal: None,
    })
}

fn no_use_for_address(address: u8) -> Error {
    let cause = format!("the I²C address 0x{address:02X} was given, and this module is not on I²C");
    Error::invalid(cause).help(prose![
        "leave out ",
        Setting::I2cAddress,
        ", or name the chip that has that address with ",
        Setting::Via
    ])
}

fn assumed_outputs(bridge: &Bridge) -> Prose {
    let chip = bridge.via.name();
    format!("The {chip}'s pins are taken to have been made outputs before the capture began.")
        .into()
}

/// The nibbles 3, 2, NF, 2, NF.
fn st7066u_conflict(latches: &[Latch], start: Start) -> Option<Prose> {
    let nibble = |latch: &Latch| {
        let is_command = !latch.pins().intersects(Pins::CONTROL);
        is_command.then(|| latch.pins().data() >> 4)
    };
    let meant = latches.iter().filter(|latch| !latch.is_stray);
    let opening: Vec<u8> = meant.map_while(nibble).take(5).collect();
    let [3, 2, lines_and_font @ (0 | 4 | 8 | 12), 2, again] = opening[..] else {
        return None;
    };
    let read_as = if start == Start::EightBit {
        "an HD44780"
    } else {
        "that datasheet"
    };
    (again == lines_and_font).then(|| {
        format!(
            "The start-up is the 4-bit one of the ST7066U's datasheet (pp. 25–26): 3, then 2 \
                 and NF twice. It leaves an HD44780 one nibble out of step, and only hardware can \
                 tell whether an ST7066U differs. It is read here as {read_as} has it. 3, 3, 3, 2 \
                 suits both."
        )
        .into()
    })
}

fn missing_low_lines(wired: Pins) -> Option<Prose> {
    let missing = Pins::LOW_DATA - wired;
    let note = format!(
        "Not in the capture, and so read as 0: {}.",
        missing.labels()
    );
    (wired.intersects(Pins::LOW_DATA) && !missing.is_empty()).then(|| note.into())
}

fn choose_glass(given: Option<Glass>, wired: Pins) -> Result<Glass> {
    let has_second_enable = wired.has(Pin::E2);
    let Some(glass) = given else {
        return Ok(if has_second_enable {
            Glass::TWO_CONTROLLERS
        } else {
            Glass::DEFAULT
        });
    };
    if has_second_enable == (glass.controllers() == 2) {
        return Ok(glass);
    }
    if has_second_enable {
        let way_out = prose![
            "give ",
            Setting::Size.example(Glass::TWO_CONTROLLERS),
            ", or leave one out with ",
            Setting::Map.example("e2=none"),
        ];
        return Err(Error::invalid(format!(
            "there are two E lines, and a {glass} module has one"
        ))
        .help(way_out));
    }
    let way_out = prose!["name the other, as in ", Setting::Map.example("e2=D3")];
    Err(Error::missing(format!(
        "a {glass} module has two E lines, and only one was found"
    ))
    .help(way_out))
}
