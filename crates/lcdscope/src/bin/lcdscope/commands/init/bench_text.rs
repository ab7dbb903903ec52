//! A bench file, with a comment on whatever its owner must check.

use std::path::{Component, Path, PathBuf};

use lcdscope_check::Report;
use lcdscope_check::toml_text::{Parsed, quoted};
use lcdscope_core::SampleRate;
use lcdscope_core::text::joined;
use lcdscope_core::{Channel, Result, Span};
use lcdscope_hd44780::{MapKey, Pin, PinMap, Rom};

use super::survey::{Rig, Survey, Surveyor};

const EXAMPLE_MAP: &str = "rs=0,rw=1,e=2,db4=4,db5=5,db6=6,db7=7";
const STEPS: &str = r#"
# Each command is a list, which no shell reads. It runs in this file's folder.
# [flash]
# command = ["avrdude", "-p", "m328p", "-c", "arduino", "-P", "/dev/ttyACM0", "-U", "main.hex"]

# This runs once the analyser is armed, so that the start-up is in the capture.
# [reset]
# command = ["avrdude", "-p", "m328p", "-c", "arduino", "-P", "/dev/ttyACM0"]
"#;
const BUILD: &str = r#"
# To make the firmware first. The command is a list, which no shell reads.
# [build]
# command = ["make"]
"#;

#[derive(Default)]
struct Text(String);

impl Text {
    fn line(&mut self, line: &str) {
        self.0 += line;
        self.0 += "\n";
    }

    fn key(&mut self, key: &str, value: impl ToString) {
        self.line(&format!("{key} = {}", quoted(&value.to_string())));
    }

    fn optional<T: ToString>(&mut self, key: &str, value: Option<Parsed<T>>) {
        if let Some(Parsed(value)) = value {
            self.key(key, value);
        }
    }

    fn list(&mut self, key: &str, values: impl IntoIterator<Item = impl ToString>) {
        let items = joined(values.into_iter().map(|it| quoted(&it.to_string())), ", ");
        if !items.is_empty() {
            self.line(&format!("{key} = [{items}]"));
        }
    }
}

/// For a file in `folder`.
pub fn render(survey: &Survey, given: &Surveyor, folder: &Path) -> Result<String> {
    let mut text = Text::default();
    text.line("# Run it with: lcdscope run --bench bench.toml");
    text.line("version = 1");
    let report = survey.report.as_ref().ok();
    match &survey.rig {
        Rig::Simulator(firmware) => target(&mut text, &relative(firmware, folder)?, report, given),
        Rig::Analyser { device, .. } => analyser(&mut text, device.as_deref(), report, given),
    }
    text.line("\n[lcd]");
    text.line("# `lcdscope profiles` lists the others. `any` is the strictest of them all.");
    let profile = given.settings.profile_name();
    let profile_file = Path::new(profile)
        .is_file()
        .then(|| relative(profile.as_ref(), folder));
    text.key(
        "profile",
        profile_file.transpose()?.as_deref().unwrap_or(profile),
    );
    text.optional("fosc", given.settings.fosc);
    text.optional("vcc", given.settings.vcc);
    text.optional("power-on", given.settings.power_on);
    text.list("allow", given.settings.allow.iter().map(|rule| rule.0));
    text.list("deny", given.settings.deny.iter().map(|rule| rule.0));
    if let Rig::Analyser { channels, .. } = &survey.rig {
        text.line("# By the numbers of the analyser's channels.");
        match report {
            Some(report) => text.key("map", by_number(&whole_map(report, given), channels)?),
            None => text.line(&format!("# map = \"{EXAMPLE_MAP}\"")),
        }
    }
    if let Some(report) = report {
        module(&mut text, report);
    }
    text.0 += match survey.rig {
        Rig::Simulator(_) => BUILD,
        Rig::Analyser { .. } => STEPS,
    };
    Ok(text.0)
}

fn target(text: &mut Text, firmware: &str, report: Option<&Report>, given: &Surveyor) {
    text.line("\n# A simulated AVR.\n[target]");
    text.key("firmware", firmware);
    if let Some((report, target)) = report.and_then(|it| Some((it, it.target.as_ref()?))) {
        text.key("mcu", &target.mcu);
        if target.is_clock_assumed {
            text.line("# The firmware does not show its clock, so each usual one is tried.");
            text.line(&format!("# clock = \"{}\"", target.clock));
        } else {
            text.key("clock", target.clock);
        }
        text.key("map", whole_map(report, given));
        // With no clock, the run that is shown may have been given longer than the others.
        match given.target.duration {
            None if target.is_clock_assumed => {}
            _ => text.key("duration", report.capture.end.since_zero()),
        }
    }
    text.optional("reset-delay", given.target.reset_delay);
    text.list("inputs", &given.target.inputs);
}

fn analyser(text: &mut Text, device: Option<&str>, report: Option<&Report>, given: &Surveyor) {
    text.line("\n[analyser]");
    if device.is_none() {
        text.line("# A capture does not say what made it. `lcdscope devices` names yours.");
    }
    text.key("device", device.unwrap_or("fx2lafw"));
    match given.input.samplerate.and_then(SampleRate::rate) {
        Some(rate) => text.key("samplerate", rate),
        None => text.line("# With no `samplerate`, it runs at the fastest that it can keep up."),
    }
    text.line("# From the reset until the screen is complete.");
    let length = report
        .map(|it| it.capture.end - it.capture.start)
        .unwrap_or_default();
    let whole_seconds = (length.ns() / 1e9).ceil().max(1.0) as i64;
    let duration = given.target.duration.map(Parsed::value);
    text.key(
        "duration",
        duration.unwrap_or(Span::from_ms(whole_seconds * 1_000)),
    );
    if given.target.clock.is_some() {
        text.line("\n# For fixes in cycles.\n[target]");
        text.optional("clock", given.target.clock);
    }
}

fn module(text: &mut Text, report: &Report) {
    if let Some(via) = report.setup.via {
        text.key("via", via.id());
    }
    if let Some(address) = report.setup.i2c_address {
        text.line(&format!("i2c-address = 0x{address:02X}"));
    }
    let screen = report.meant_screen.as_ref().unwrap_or(&report.screen);
    text.line(
        "# The bus does not show the glass, only where the text goes. Correct it if need be.",
    );
    text.key("size", screen.size);
    if screen.rom != Rom::default() {
        text.key("rom", format!("{:?}", screen.rom).to_lowercase());
    }
    text.line("# What the driver had written at the end. Is it right?");
    text.line(r"# For a row that changes, put a pattern in its place: { pattern = '\d\d:\d\d' }");
    if screen.has_guessed_places {
        text.line("# The capture began too late to show where all of this text went.");
    }
    text.list("expect", screen.rows.iter().map(|row| row.trim_end()));
}

/// The wiring that was found does not repeat that there is no second E.
fn whole_map(report: &Report, given: &Surveyor) -> String {
    let mut entries = given.settings.map.iter().flat_map(|map| map.0.entries());
    let is_alone = entries.any(|(key, wire)| key == MapKey::Pin(Pin::E2) && wire.is_none());
    let map = &report.setup.map;
    let is_said = map.contains("e2=");
    format!(
        "{map}{}",
        if is_alone && !is_said { ",e2=none" } else { "" }
    )
}

/// A capture's channels may have been renamed, and the analyser's own have not.
fn by_number(map: &str, channels: &[Channel]) -> Result<String> {
    let map: PinMap = map.parse()?;
    let entries = map.entries().map(|(key, connection)| {
        let Some(connection) = connection else {
            return format!("{}=none", key.key());
        };
        let named = channels.iter().find(|it| it.name == connection.channel);
        // What is no channel is a number already, or a bridge's output.
        let channel = named.map_or(connection.channel.clone(), |it| it.number.to_string());
        let sign = if connection.inverted { "!" } else { "" };
        format!("{}={sign}{channel}", key.key())
    });
    Ok(joined(entries, ","))
}

/// From `folder`, with forward slashes, so that it holds in another checkout.
fn relative(file: &Path, folder: &Path) -> Result<String> {
    let (file, folder) = (file.canonicalize()?, folder.canonicalize()?);
    let pairs = file.components().zip(folder.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir);
    let path: PathBuf = up.chain(file.components().skip(shared)).collect();
    Ok(joined(path.iter().map(|part| part.to_string_lossy()), "/"))
}
