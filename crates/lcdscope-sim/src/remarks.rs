//! Words on a run: what was assumed, what the chip did, and why there is nothing to judge.

use lcdscope_core::text::{counted, joined};
use lcdscope_core::{Conflict, Error, Prose, Setting, Span, Time, prose};

use crate::hookup::Hookup;
use crate::job::{self, Crash, Log, Owner, Stop};
use crate::part::Part;
use crate::part::pin::PortPins;
use crate::target::{ClockOrigin, Target, name_the_mcu};

/// More than this many addresses that do not answer are a scan of the bus.
const MOST_ABSENT_DEVICES: usize = 4;

pub(crate) fn on_target(target: &Target, power_on: Time) -> Vec<Prose> {
    let Target { mcu, clock, .. } = target;
    let told = if target.is_told_from_code {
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
        "Simulated: an {mcu}{told} at {clock}{origin}, and a modelled module. The supply came up \
         {supply}."
    );
    vec![note.into()]
}

pub(crate) fn on_run(log: &Log, target: &Target, hookup: &Hookup) -> Vec<Prose> {
    let mut notes = on_chip(log, target);
    if let Some(clock) = log.serial_clock {
        notes.push(match hookup {
            Hookup::I2c { .. } => prose![format!(
                "The TWI's bits are timed from its rate registers, at {clock}. Slow edges make a \
                 real bus slower, and a start or a stop may differ by a clock, {}.",
                clock.period()
            )],
            _ => prose![format!(
                "The SPI's bits are timed from its rate registers, at {clock}. On the chip a byte \
                 may start up to a clock later, {}.",
                clock.period()
            )],
        });
    }
    if matches!(hookup, Hookup::Memory(_)) {
        notes.push(prose![
            "The module is on the external memory bus. E is taken as RD or WR at its addresses, \
             in whole cycles, and R/W as changing with the address. The board's gates and the \
             AVR's own edges can take some 15 ns off each interval."
        ]);
    }
    notes.extend(on_ending(log));
    notes
}

/// What the chip did that its programmer may not expect.
fn on_chip(log: &Log, target: &Target) -> Vec<Prose> {
    let mut notes: Vec<Prose> = Vec::new();
    let mut note = |text: String| notes.push(text.into());
    if let Some(job::Prescaled { since, clock }) = log.prescaled {
        note(format!(
            "The firmware sets the prescaler, CLKPR, at {since}: the clock goes from {} to \
             {clock}.",
            target.clock
        ));
    }
    if let Some(pin) = log.untoggled {
        let port = pin.port().letter();
        note(format!(
            "The firmware writes to PIN{port}, which is read-only on the {}, so {pin} does not \
             toggle. Write to PORT{port}.",
            target.mcu
        ));
    }
    if let Some(at) = log.sleepless {
        note(format!(
            "SLEEP at {at} does nothing, since SE is clear. Call sleep_enable() first."
        ));
    }
    if let Stop::Asleep { mode, since } = log.stop {
        note(format!(
            "The CPU has been asleep in {} since {since}. That stops the timers, so only a pin or \
             the watchdog can wake it.",
            mode.name()
        ));
    }
    if log.watchdog_resets > 0 {
        let times = counted(log.watchdog_resets, "time");
        note(format!("The watchdog reset the chip {times}."));
    }
    if (1..=MOST_ABSENT_DEVICES).contains(&log.absent_devices.len()) {
        let addresses = log.absent_devices.iter().map(|at| format!("0x{at:02X}"));
        note(format!(
            "Nothing answers at the I²C address {}: only the LCD's backpack is modelled.",
            joined(addresses, ", ")
        ));
    }
    if !log.unmodelled.is_empty() {
        note(format!(
            "The firmware sets {}, whose effect on the clock or the pins is not modelled.",
            joined(&log.unmodelled, " and ")
        ));
    }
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
fn on_ending(log: &Log) -> Vec<Prose> {
    let mut notes = Vec::new();
    let activity = log.activity;
    let is_writing = activity.is_writing(log.end);
    let is_running = log.stop == Stop::Running;
    if is_writing && is_running && log.awaited_pins.is_empty() {
        notes.push(prose![
            format!("The firmware was still writing at the end, {}. ", log.end),
            "What comes later is not judged: raise ",
            Setting::Duration,
            " to see it.",
        ]);
    }
    if let Some(first) = log.awaited_pins.pins().next() {
        let other_level = u8::from(!log.high_pins.has(first));
        notes.push(prose![
            format!(
                "At the end the firmware keeps reading {}, ",
                described(log.awaited_pins)
            ),
            "so it may be waiting for an input. Give one as in ",
            Setting::Input.example(format!("{first}={other_level}@200ms")),
            ".",
        ]);
    }
    if let Some(index) = log.awaited_uarts.first().filter(|_| !is_writing) {
        notes.push(prose![
            format!("At the end the firmware is listening on UART{index}. Send it text as in "),
            Setting::Input.example(format!("UART{index}=hello@200ms")),
            ".",
        ]);
    }
    if notes.is_empty() && is_running && activity.strobes > 0 {
        notes.push(prose![
            format!("The firmware was still running at the end, {}. ", log.end),
            "If it writes more later, raise ",
            Setting::Duration,
            ".",
        ]);
    }
    notes
}

/// By port, where they are too many to list.
fn described(pins: PortPins) -> String {
    const MOST_LISTED: usize = 4;

    if pins.pins().count() <= MOST_LISTED {
        return pins.to_string();
    }
    let mut letters: Vec<char> = pins.pins().map(|pin| pin.port().letter()).collect();
    letters.dedup();
    joined(letters.iter().map(|it| format!("port {it}")), " and ")
}

pub(crate) fn conflict(conflict: &job::Conflict) -> Conflict {
    let owner = match conflict.owner {
        Owner::Uart(index) => format!("UART{index}, which is switched on"),
        Owner::Twi => "the TWI, which is switched on".to_owned(),
        Owner::Spi => "the SPI, which is switched on".to_owned(),
        Owner::Timer(name) => format!("a compare output of timer {name}"),
        Owner::MemoryBus => "the external memory bus".to_owned(),
        Owner::Jtag => "JTAG, unless its fuse has been changed".to_owned(),
        Owner::Crystal => "the crystal".to_owned(),
        Owner::Reset => "RESET, unless its fuse has been changed".to_owned(),
    };
    let belong = if conflict.pins.pins().count() == 1 {
        "belongs"
    } else {
        "belong"
    };
    Conflict {
        at: conflict.at,
        what: format!("{} {belong} to {owner}", conflict.pins),
        takes_effect: !conflict.owner.depends_on_fuses(),
    }
}

/// `likelier` is the part that the program looks built for, if that is another.
pub(crate) fn crash(log: &Log, target: &Target, likelier: Option<&Part>) -> Option<Error> {
    let Stop::Crashed { cause, address } = log.stop else {
        return None;
    };
    let mcu = &target.mcu;
    let crashed =
        |what: &str| Error::invalid(format!("the firmware crashed at {}: {what}", log.end));
    let error = match cause {
        Crash::StackBeyondRam => {
            Error::invalid(format!("its stack lies beyond the RAM of the {mcu}"))
                .help(name_the_mcu())
        }
        Crash::StackNeverSet => crashed(&format!(
            "it uses the stack at address 0x{address:04X}, and never set the stack pointer, which \
             a reset leaves 0 on the {mcu}"
        ))
        .help("load SPH and SPL with RAMEND before the first call"),
        Crash::LeftProgram => crashed("it ran off the end of its program").help(format!(
            "end it in a loop, look for a stack overflow, and check that it was built for the {mcu}"
        )),
        Crash::InvalidInstruction => crashed(&format!(
            "it met an invalid instruction, at address 0x{address:04X}"
        ))
        .help(format!(
            "look for a stack overflow, and check that it was built for the {mcu}"
        )),
    };
    Some(match likelier {
        Some(part) => error.help(looks_built_for(part)),
        None => error,
    })
}

pub(crate) fn looks_built_for(part: &Part) -> Prose {
    prose![
        format!("it looks built for the {}: try ", part.name),
        Setting::Mcu.value(part.name)
    ]
}

/// The way out is followed by all that was noticed of the run, since any of it may be the cause.
pub(crate) fn nothing_to_judge(what: String, log: &Log, target: &Target, way_out: Prose) -> Error {
    let conflicts = log.conflicts.iter().map(conflict);
    let causes = conflicts.filter(|it| it.takes_effect).map(|it| it.what);
    let error = Error::nothing_to_judge(joined([what].into_iter().chain(causes), ": "));
    let remarks = on_chip(log, target).into_iter().chain(on_ending(log));
    error.help(remarks.fold(way_out.then("."), |all, next| all.then(" ").then(next)))
}
