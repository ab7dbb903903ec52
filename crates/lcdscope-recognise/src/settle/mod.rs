//! Settles, from the start of a capture, how its lines reach the module and where the controller
//! stood.

mod device;
mod layout;
mod on_i2c;
mod on_shift;
mod own_port;
mod registers;
mod route;
mod window;

use lcdscope_core::{Change, Error, Prose, Result, Setting, Span, prose};
use lcdscope_hd44780::bridge::BridgeStage;
use lcdscope_hd44780::{
    DecodeOptions, Dialect, Glass, Pin, Pins, Protocol, Setup, Start, StartReason, Width,
};

use self::window::{Found, FoundBridge, Window};
use crate::inference::infer::better_order;
use crate::inference::latch::{Latch, latches, usual_pulse};
use crate::inference::start::{
    KnownStart, best_reading, first_nibble, lacks_low_halves, lines_in_use, opens_with,
};
use crate::wiring::pins::{Router, Wiring};
use crate::wiring::plan::Plan;

/// What the lines are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Probes,
    /// The signals of a simulated design.
    Design,
    /// Those of our own simulated board.
    Board,
    /// The pins of a simulated microcontroller that has no module on them.
    Unattached,
}

/// A set-up, and the path from the capture's lines to the module's pins.
pub(crate) struct Settled {
    pub setup: Setup,
    pub bridge: Option<BridgeStage>,
    pub wiring: Wiring,
    pub router: Router,
    /// How long a pulse of E usually lasts.
    pub usual_strobe: Span,
}

pub(crate) fn settle(
    plan: &Plan,
    held: &[Change],
    options: &DecodeOptions,
    origin: Origin,
) -> Result<Settled> {
    let supply = plan.direct.wire(Pin::Vdd);
    let starts_unpowered = supply
        .zip(held.first())
        .is_some_and(|(supply, first)| !supply.is_high(first));
    let known_start = KnownStart {
        width: options.bus,
        is_power_on: options.power_on.is_some() || starts_unpowered,
        is_unattached: origin == Origin::Unattached,
    };
    let start = held.first().map(|first| first.at);
    let opens_at_reset = starts_unpowered
        || matches!(origin, Origin::Board | Origin::Unattached)
        || options.power_on.is_some_and(|at| Some(at) >= start);
    let Found {
        wiring,
        changes,
        bridge,
    } = route::find(&Window {
        plan,
        options,
        held,
        known_start,
        opens_at_reset,
    })?;
    let is_on_i2c = bridge.as_ref().is_some_and(|bridge| bridge.via.is_on_i2c());
    if let Some(address) = options.i2c_address.filter(|_| !is_on_i2c) {
        return Err(no_use_for_address(address));
    }
    let router = wiring.router();
    let wired = wiring.wired();
    let glass = choose_glass(options.glass, wired)?;

    let on_pins = router.in_pin_order(&changes);
    let has_low_lines = wired.intersects(Pins::LOW_DATA);
    let [first_latches, second_latches] =
        [Pin::E, Pin::E2].map(|enable| latches(&on_pins, enable as usize, u64::MAX));
    let is_bytewise = bridge
        .as_ref()
        .is_some_and(|bridge| bridge.via.is_own_port());
    let lines = options.bus.unwrap_or_else(|| lines_in_use(&first_latches));
    let protocol = Protocol::new(options.dialect, is_bytewise, lines);
    let mut first = best_reading(&first_latches, known_start, has_low_lines);
    let (best_start, rival_start) = (first.start, first.rival(&first_latches));
    if let Some(width) = protocol.fixed_width {
        first.start = match width {
            Width::Eight => Start::EightBit,
            Width::Four if known_start.is_power_on => Start::HighNibble,
            Width::Four => first_nibble(&first_latches),
        };
        first.reason = if is_bytewise {
            StartReason::OwnPort
        } else {
            StartReason::Pins
        };
    }
    let paired_opening = options.dialect.and_then(Dialect::paired_opening);
    if lines == Width::Four && paired_opening.is_some_and(|it| opens_with(&first_latches, it)) {
        first.start = Start::HighNibble;
    }
    let may_be_half_probed =
        first.reason == StartReason::BestFit && !has_low_lines && bridge.is_none();
    let first_start =
        if wiring.lacks_bytes || (may_be_half_probed && lacks_low_halves(&first_latches)) {
            Start::EightBit
        } else {
            first.start
        };
    // A second controller that has not been strobed yet is most likely in the first one's mode.
    let second_start = match (&second_latches[..], first_start) {
        ([], Start::EightBit) => Start::EightBit,
        ([], _) => Start::HighNibble,
        _ => best_reading(&second_latches, known_start, has_low_lines).start,
    };

    // Orders are scored as an HD44780 would take the traffic.
    let better = if wiring.is_inferred || wiring.lacks_bytes || protocol.fixed_width.is_some() {
        None
    } else {
        better_order(&wiring, &changes, known_start)
    };
    let better_map = better.as_ref().map(Wiring::map_text);
    let assumed = bridge.as_ref().filter(|bridge| bridge.is_enable_assumed);
    let has_start_up = matches!(first.reason, StartReason::WakeUp | StartReason::PowerOn);
    let setup = Setup {
        lacks_answers: bridge.as_ref().is_some_and(|bridge| bridge.lacks_answers),
        lacks_directions: assumed.is_some_and(|bridge| has_start_up || bridge.is_set_up),
        wired,
        lacks_bytes: wiring.lacks_bytes,
        scope: None,
        map: if is_bytewise {
            wiring.serial_entries.join(",")
        } else {
            wiring.map_text()
        },
        is_inferred: wiring.is_inferred,
        is_design: origin == Origin::Design,
        // Only the simulator has a line for contention, and a saved simulation keeps it.
        is_simulated: origin == Origin::Board || wired.has(Pin::Contention),
        via: bridge.as_ref().map(|bridge| bridge.via),
        i2c_address: bridge
            .as_ref()
            .and_then(|bridge| bridge.stage.i2c_address()),
        i2c_clock_pulse: bridge
            .as_ref()
            .and_then(|bridge| bridge.stage.i2c_clock_pulse()),
        protocol,
        starts: [first_start, second_start],
        start_reason: first.reason,
        rival_start: rival_start
            .filter(|_| first_start == best_start && protocol.fixed_width.is_none()),
        glass,
        rom: options.rom,
        notes: [
            plan.notes.clone(),
            notes(wired),
            st7066u_conflict(&first_latches, first_start)
                .into_iter()
                .collect(),
            assumed.map(assumed_outputs).into_iter().collect(),
        ]
        .concat(),
        better_map,
        other_enable: None,
    };
    Ok(Settled {
        usual_strobe: usual_pulse(&on_pins, Pin::E as usize),
        wiring,
        setup,
        bridge: bridge.map(|bridge| bridge.stage),
        router,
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

fn assumed_outputs(bridge: &FoundBridge) -> Prose {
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

fn notes(wired: Pins) -> Vec<Prose> {
    let mut notes = Vec::new();
    let missing = Pins::LOW_DATA - wired;
    if wired.intersects(Pins::LOW_DATA) && !missing.is_empty() {
        notes.push(
            format!(
                "Not in the capture, and so read as 0: {}.",
                missing.labels()
            )
            .into(),
        );
    }
    notes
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
