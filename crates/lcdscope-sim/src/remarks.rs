//! Words on a run: what was assumed, what the chip did, and why there is nothing to judge.

use lcdscope_core::text::joined;
use lcdscope_core::{Conflict, Error, Prose, Result, Setting, Span, Time, prose};
use lcdscope_hd44780::Pin;
use lcdscope_mcu::{Crash, McuPin, Part, PinSet, SerialClock, State};

use crate::caveats::Caveats;
use crate::hookup::{Hookup, Wire};
use crate::log::Log;
use crate::source::frame::Frame;
use crate::target::{ClockOrigin, Target};

/// More than this many addresses that do not answer are a scan of the bus.
const MOST_ABSENT_DEVICES: usize = 4;

pub(crate) fn on_target(target: &Target, power_on: Time) -> Vec<Prose> {
    let (mcu, clock) = (&target.part().name, target.clock);
    let article = if mcu.starts_with(['a', '8']) {
        "an"
    } else {
        "a"
    };
    let told = if target.fitted().is_told_from_code {
        " (told from its code)"
    } else {
        ""
    };
    let origin = match target.clock_origin {
        ClockOrigin::Given => "",
        ClockOrigin::Firmware => " (from the firmware)",
        ClockOrigin::Unknown => " (one of the clocks that were tried)",
    };
    let supply = match Time::ZERO - power_on {
        Span::ZERO => "with the CPU".to_owned(),
        early if early > Span::ZERO => format!("{early} before the CPU"),
        late => format!("{} after the CPU", -late),
    };
    let note = format!(
        "Simulated: {article} {mcu}{told} at {clock}{origin}, and a modelled module. The supply \
         came up {supply}."
    );
    vec![Prose::from(note).aside()]
}

pub(crate) fn on_run(log: &Log, target: &Target, hookup: &Hookup) -> Vec<Prose> {
    let mut notes = on_chip(log);
    let carries_bus = |it: &&SerialClock| hookup.bridge().is_some() && hookup.pins().has(it.pin);
    if let Some(serial) = log.chip.serial_clocks.iter().find(carries_bus) {
        let (controller, clock) = (serial.controller, serial.rate);
        let note = match hookup {
            Hookup::I2c { .. } => prose![format!(
                "The {controller}'s bits are timed from its rate registers, at {clock}. Slow \
                 edges make a real bus slower, and a start or a stop may differ by a clock, {}.",
                clock.period()
            )],
            _ => prose![format!(
                "The {controller}'s bits are timed from its rate registers, at {clock}. On the \
                 chip a byte may start up to a clock later, {}.",
                clock.period()
            )],
        };
        notes.push(note.aside());
    }
    if matches!(hookup, Hookup::Memory(_)) {
        notes.push(prose![
            "The module is on the external memory bus. E is taken as RD or WR at its addresses, \
             in whole cycles, and R/W as changing with the address. The board's gates and the \
             chip's own edges can take some 15 ns off each interval on an AVR, and up to 100 ns on \
             an 8051."
        ]);
    }
    if let Some(late) = target.inputs.iter().find(|input| input.at >= log.end) {
        notes.push(prose![
            format!(
                "The input at {} comes after the end, {}: raise ",
                late.at, log.end
            ),
            Setting::Duration,
            ".",
        ]);
    }
    if !log.activity.has_text && hookup.bridge().is_none() {
        notes.extend(pulled_up_inputs(log, target.part()).map(|hint| prose![hint, "."]));
    }
    notes.extend(on_ending(log, target.part()));
    notes
}

/// What the chip did that its programmer may not expect.
fn on_chip(log: &Log) -> Vec<Prose> {
    let mut notes = log.chip.notes.clone();
    if let Some(first) = log.open_channels.first() {
        let channels = log.open_channels.iter().map(|it| format!("ADC{it}"));
        notes.push(prose![
            format!("{} read 0 V. ", joined(channels, ", ")),
            "Give a voltage as in ",
            Setting::Input.example(format!("ADC{first}=2.5V")),
            ".",
        ]);
    }
    notes
}

/// What the firmware had not finished.
fn on_ending(log: &Log, part: &Part) -> Vec<Prose> {
    let mut notes = Vec::new();
    let activity = log.activity;
    let is_writing = activity.is_writing(log.end);
    let is_running = matches!(log.state, State::Running);
    if is_writing && is_running && log.awaited_pins.is_empty() {
        notes.push(prose![
            format!(
                "The firmware was still writing after {}. To judge more, raise ",
                log.end
            ),
            Setting::Duration,
            ".",
        ]);
    }
    if let Some(first) = log.awaited_pins.pins().next() {
        let other_level = u8::from(!log.high_pins.has(first));
        let first = part.pins.name(first);
        notes.push(prose![
            format!(
                "At the end the firmware keeps reading {}, ",
                described(log.awaited_pins, part)
            ),
            "so it may be waiting for an input. Give one as in ",
            Setting::Input.example(format!("{first}={other_level}@200ms")),
            ".",
        ]);
    }
    if let Some(index) = log.chip.awaited_uarts.first().filter(|_| !is_writing) {
        notes.push(prose![
            format!("At the end the firmware is listening on UART{index}. Send it text as in "),
            Setting::Input.example(format!("UART{index}=hello@200ms")),
            ".",
        ]);
    }
    if notes.is_empty() && is_running && activity.strobes > 0 {
        notes.push(
            prose![
                format!("The firmware was still running at the end, {}. ", log.end),
                "If it writes more later, raise ",
                Setting::Duration,
                ".",
            ]
            .aside(),
        );
    }
    notes
}

/// By port, where they are too many to list.
fn described(pins: PinSet, part: &Part) -> String {
    const MOST_LISTED: usize = 4;

    if pins.pins().count() <= MOST_LISTED {
        return part.pins.listed(pins);
    }
    let ports = part.pins.ports(pins);
    joined(ports.iter().map(|it| format!("port {it}")), " and ")
}

fn absent_addresses(log: &Log) -> String {
    joined(
        log.absent_devices.iter().map(|at| format!("0x{at:02X}")),
        ", ",
    )
}

pub(crate) fn conflicts(log: &Log, part: &Part) -> impl Iterator<Item = Conflict> {
    log.conflicts.iter().map(|(at, claim)| {
        let is_one = claim.pins.pins().count() == 1;
        let belong = if is_one { "belongs" } else { "belong" };
        Conflict {
            at: *at,
            what: format!(
                "{} {belong} to {}",
                part.pins.listed(claim.pins),
                claim.owner
            ),
            takes_effect: claim.is_sure,
        }
    })
}

/// The module's lines whose pins the firmware never made outputs.
pub(crate) fn never_outputs(log: &Log, hookup: &Hookup, part: &Part) -> Vec<String> {
    let Hookup::Direct { wires, .. } = hookup else {
        return Vec::new();
    };
    let inputs = wires.iter().filter(|wire| !log.outputs.has(wire.from));
    let name =
        |wire: &Wire<McuPin>| format!("{} ({})", part.pins.name(wire.from), wire.pin.label());
    inputs.map(name).collect()
}

/// `frames` are those of the instruction at fault.
pub(crate) fn crash(crash: &Crash, at: Time, frames: &[Frame], target: &Target) -> Error {
    let mut place = format!("address 0x{:04X}", crash.address);
    if let Some(frame) = frames.first() {
        let line = frame.file_name().zip(frame.line);
        place.extend(line.map(|(file, line)| format!(", {file}:{line}")));
        place.extend(frame.function.as_ref().map(|name| format!(" in {name}")));
    }
    let cause = format!(
        "the firmware crashed after {at}, at {place}: {}",
        crash.cause
    );
    Error::invalid(cause).help(other_part(target).unwrap_or(crash.way_out.clone()))
}

/// The way out of anything that goes wrong, if the user named a part that the code does not suit.
fn other_part(target: &Target) -> Option<Prose> {
    let part = target.fitted().likelier_part?;
    Some(prose![
        format!("it looks built for the {part}: try "),
        Setting::Mcu.value(part)
    ])
}

/// For a run with no strobe: refuses it if the driver calls others than the backpack's `address`.
pub(crate) fn require_right_address(log: &Log, address: Option<u8>) -> Result<()> {
    let is_scan = log.absent_devices.len() > MOST_ABSENT_DEVICES;
    if log.is_backpack_only_read && !is_scan {
        let cause = "the driver only reads from the backpack, so nothing reaches the module";
        return Err(Error::nothing_to_judge(cause).help("clear bit 0 of the address byte to write"));
    }
    let (Some(address), Some(first), false) = (address, log.absent_devices.first(), is_scan) else {
        return Ok(());
    };
    let cause = format!(
        "the driver talks to the I²C address {}, and the backpack is at 0x{address:02X}, so \
         nothing reaches the module",
        absent_addresses(log)
    );
    if *first == address >> 1 {
        return Err(Error::nothing_to_judge(cause).help(format!(
            "shift the address left by one bit: the byte to send is 0x{:02X}",
            address << 1
        )));
    }
    Err(Error::nothing_to_judge(cause).help(prose![
        format!(
            "have the driver use 0x{address:02X}, or if the backpack is really at the other, give "
        ),
        Setting::I2cAddress.value(format!("0x{first:02X}")),
    ]))
}

/// Parts that cannot be told apart by their code have other vectors and registers. On the wrong one
/// a sound program may never reach its text.
pub(crate) fn require_sure_part(log: &Log, target: &Target) -> Result<()> {
    if log.activity.has_text || !target.fitted().is_told_from_code || !log.chip.has_used_peripherals
    {
        return Ok(());
    }
    let what = format!(
        "the firmware wrote no text in {} on the {}, which is only a guess from its code",
        log.end,
        target.part().name
    );
    let way_out = prose!["name the part with ", Setting::Mcu, ", or give the ELF"];
    Err(nothing_to_judge(what, log, target, way_out))
}

/// `second` is a pin that strobes the lines of `hookup` as its E does.
pub(crate) fn two_modules(hookup: &Hookup, second: McuPin, part: &Part) -> Error {
    let Hookup::Direct { wires, .. } = hookup else {
        return Error::internal("only a module on the port pins has a second E");
    };
    let (enables, others): (Vec<_>, Vec<_>) = wires.iter().partition(|wire| wire.pin == Pin::E);
    let text_of = |wire: &&Wire<McuPin>| {
        let mark = if wire.inverted { "!" } else { "" };
        format!("{}={mark}{}", wire.pin.key(), part.pins.name(wire.from))
    };
    let shared = joined(others.iter().map(text_of), ",");
    let first = joined(enables.iter().map(text_of), ",");
    let second = part.pins.name(second);
    let cause = format!(
        "{second} strobes as E does {}, so there may be two modules on these lines",
        hookup.enable(part)
    );
    Error::ambiguous(cause).help(prose![
        "judge the first with ",
        Setting::Map.value(format!("{shared},{first},e2=none")),
        " and the second with ",
        Setting::Map.value(format!("{shared},e={second},e2=none")),
        ". If they are the halves of a 40x4 module, give ",
        Setting::Map.value(format!("{shared},{first},e2={second}")),
    ])
}

/// The search for the wiring has found nothing. `moved` are the pins that did.
pub(crate) fn no_bus(log: &Log, moved: PinSet, target: &Target) -> Error {
    let part = target.part();
    let seen = if moved.is_empty() {
        "no pin moves".to_owned()
    } else {
        let moved = part.pins.listed(moved);
        format!("what moves, {moved}, does not read as an LCD's bus")
    };
    let outcome = if moved.is_empty() {
        "the firmware made no strobe"
    } else {
        "no LCD was found"
    };
    let what = format!("{outcome} in {} on the {}: {seen}", log.end, part.name);
    let mut way_out = prose![
        "if there is an LCD, name its pins with ",
        Setting::Map,
        ". E alone may be enough"
    ];
    let is_backpack = |address: u8| matches!(address, 0x20..=0x27 | 0x38..=0x3F);
    if let Some(&called) = log.absent_devices.iter().find(|&&it| is_backpack(it << 1))
        && log.absent_devices.len() == 1
    {
        way_out = prose![format!(
            "0x{called:02X} looks like a backpack's address, shifted right. Shift the address left \
             by one bit, so that 0x27 is sent as the byte 0x4E"
        )];
    }
    if let Some(hint) = pulled_up_inputs(log, part).filter(|_| !moved.is_empty()) {
        way_out = way_out.then(format!(". {hint}"));
    }
    nothing_to_judge(what, log, target, way_out)
}

/// A write of 1 to a pin that is no output only turns its pull-up on.
fn pulled_up_inputs(log: &Log, part: &Part) -> Option<String> {
    let pins = log.high_pins - log.outputs;
    (!pins.is_empty()).then(|| {
        format!(
            "If the LCD uses {}, which the firmware pulls up and leaves as input, make that an \
             output",
            described(pins, part)
        )
    })
}

/// The way out is followed by all that was noticed of the run, since any of it may be the cause.
pub(crate) fn nothing_to_judge(what: String, log: &Log, target: &Target, way_out: Prose) -> Error {
    let conflicts = conflicts(log, target.part());
    let causes = conflicts.filter(|it| it.takes_effect).map(|it| it.what);
    let written_inputs = (!log.written_inputs.is_empty()).then(|| {
        let pins = target.part().pins.listed(log.written_inputs);
        format!("it keeps writing to {pins}, which it leaves as input")
    });
    let way_out = match written_inputs {
        Some(_) => prose!["make each of the module's pins an output, in its direction register"],
        None => way_out,
    };
    let traps = Caveats::of_unknown_wiring(&log.chip, target.part(), log.outputs).traps();
    let causes = causes.chain(traps.into_iter().map(|trap| trap.what));
    let causes = [what].into_iter().chain(causes).chain(written_inputs);
    let error = Error::nothing_to_judge(joined(causes, ": "));
    let unmodelled = (!log.chip.unmodelled.is_empty()).then(|| {
        let registers = joined(&log.chip.unmodelled, " and ");
        prose![format!(
            "The firmware uses {registers}, which is not modelled."
        )]
    });
    let remarks = on_chip(log).into_iter().chain(unmodelled);
    let remarks = remarks.chain(on_ending(log, target.part()));
    let way_out = other_part(target).unwrap_or(way_out).then(".");
    error.help(remarks.fold(way_out, |all, next| all.then(" ").then(next)))
}
