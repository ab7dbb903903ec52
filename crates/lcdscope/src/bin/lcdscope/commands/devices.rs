//! `lcdscope devices`.

use std::path::Path;

use lcdscope_capture::text::read_file;
use lcdscope_check::{Profile, RuleId};
use lcdscope_core::{Rate, Result, Span};
use lcdscope_live::Device;
use lcdscope_report::terminal::{BOLD, DIM, PLAIN, Page};

use crate::console;
use crate::exit::Exit;

/// Each with its lines: the data, RS, R/W and E.
const BUSES: [(&str, usize); 2] = [("4-bit bus", 7), ("8-bit bus", 11)];

/// List the attached analysers, and the rules that each can settle
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope devices  # needs hardware
  lcdscope devices --device demo --profile any  # exits 0")]
pub struct Args {
    /// Look only for this one. An analyser on the network or a serial port is found only so
    #[arg(long, value_name = "DRIVER[:conn=…]")]
    device: Option<String>,
    /// The limits to hold each against
    #[arg(long, value_name = "NAME|FILE", default_value = Profile::DEFAULT)]
    profile: String,
    /// How long an analyser may stay silent
    #[arg(long, default_value = "5s")]
    watchdog: Span,
}

pub fn run(args: &Args) -> Result<Exit> {
    let profile = Profile::load(&args.profile, Path::new(""), read_file)?;
    let devices = lcdscope_live::scan(args.device.as_deref(), args.watchdog)?;
    let mut page = Page::default();
    for device in &devices {
        describe(&mut page, device, &profile);
    }
    if devices.iter().all(Device::is_demonstration) {
        page.line(
            "No physical analyser was found. Check its cable, and that sigrok's udev rules are \
             installed.",
        );
    }
    console::print(&page.finish())?;
    Ok(Exit::Pass)
}

fn describe(page: &mut Page, device: &Device, profile: &Profile) {
    page.styled(&[
        (BOLD, &device.spec),
        (PLAIN, &format!(" ({})", device.description)),
    ]);
    let names: Vec<&str> = device
        .channels
        .iter()
        .map(|channel| channel.name.as_str())
        .collect();
    page.labelled(
        DIM,
        "  channels  ",
        &format!("{}: {}", names.len(), names.join(" ")),
    );
    page.labelled(DIM, "  rates     ", &device.rates.to_string());
    for (bus, lines) in BUSES {
        page.labelled(
            DIM,
            &format!("  {bus} "),
            &suitability(device, lines, profile),
        );
    }
    page.gap();
}

/// What the device can do on a bus of so many lines.
fn suitability(device: &Device, lines: usize, profile: &Profile) -> String {
    if device.channels.len() < lines {
        return format!("needs {lines} channels, or {} with R/W tied low", lines - 1);
    }
    let channels: Vec<usize> = (0..lines).collect();
    match device.fastest_rates(&channels).first() {
        Some(&rate) => {
            let held =
                |samples| format!("; its memory holds {}", rate.period().times(samples as f64));
            let memory = device.memory_for(&channels).map(held);
            rules_settled(rate, profile) + &memory.unwrap_or_default()
        }
        None => "the rate is not known until it records".to_owned(),
    }
}

/// A rule can be proved broken only if its limit is at least a sample. It can always be proved to
/// hold, given margin.
fn rules_settled(rate: Rate, profile: &Profile) -> String {
    let mut either_way = Vec::new();
    let mut pass_only = Vec::new();
    for rule in RuleId::ALL {
        match shortest_limit(rule, profile) {
            Some(limit) if limit >= rate.period() => either_way.push(rule.id()),
            Some(_) => pass_only.push(rule.id()),
            None => {}
        }
    }
    let mut sentence = format!(
        "at {rate}, settles {} under {} when {} or more from the limit",
        either_way.join(", "),
        profile.name,
        rate.period().times(2.0)
    );
    if !pass_only.is_empty() {
        sentence += &format!("; can pass but never fail {}", pass_only.join(", "));
    }
    sentence
}

fn shortest_limit(rule: RuleId, profile: &Profile) -> Option<Span> {
    let cases = rule.rule().timing.as_ref()?.limits.under(profile);
    cases.iter().filter_map(|case| case.limit).min()
}
