use std::path::Path;

use lcdscope_capture::{Rate, Result, Span};
use lcdscope_check::{Profile, RULES};
use lcdscope_live::Device;
use lcdscope_report::terminal::{BOLD, DIM, PLAIN, Page};

use crate::{Exit, console};

/// List the attached analysers, and the rules that each can settle
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope devices  # needs hardware
  lcdscope devices --device demo --profile any")]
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
    let profile = Profile::load(&args.profile, Path::new(""))?;
    let devices = lcdscope_live::scan(args.device.as_deref(), args.watchdog)?;
    let mut page = Page::default();
    devices.iter().for_each(|device| describe(&mut page, device, &profile));
    if devices.iter().all(|device| device.spec.starts_with("demo")) {
        page.line("No physical analyser was found. Check its cable, and that sigrok's udev rules are installed.");
    }
    console::print(&page.finish())?;
    Ok(Exit::Pass)
}

fn describe(page: &mut Page, device: &Device, profile: &Profile) {
    page.styled(&[(BOLD, &device.spec), (PLAIN, &format!(" ({})", device.description))]);
    let names: Vec<&str> = device.channels.iter().map(|channel| channel.name.as_str()).collect();
    page.labelled(DIM, "  channels  ", &format!("{}: {}", names.len(), names.join(" ")));
    page.labelled(DIM, "  rates     ", &device.rates.to_string());
    for (bus, lines) in [("4-bit bus", 7), ("8-bit bus", 11)] {
        let fastest =
            (names.len() >= lines).then(|| device.fastest_rates(&(0..lines).collect::<Vec<_>>()).first().copied());
        page.labelled(
            DIM,
            &format!("  {bus} "),
            &match fastest {
                None => format!("needs {lines} channels, or {} with R/W tied low", lines - 1),
                Some(None) => "the rate is not known until it records".to_owned(),
                Some(Some(rate)) => reach(rate, profile),
            },
        );
    }
    page.gap();
}

/// A rule can be proved broken only if its limit is at least a sample. It can always be proved to hold, given margin.
fn reach(rate: Rate, profile: &Profile) -> String {
    let limits = RULES
        .iter()
        .filter_map(|rule| Some((rule.id, (rule.interval.as_ref()?.limits)(profile).into_iter().flatten().min()?)));
    let (both, pass_only): (Vec<_>, Vec<_>) = limits.partition(|(_, limit)| *limit >= rate.period());
    let ids = |rules: &[(&str, Span)]| rules.iter().map(|(id, _)| *id).collect::<Vec<_>>().join(", ");
    let rest =
        if pass_only.is_empty() { String::new() } else { format!("; can pass but never fail {}", ids(&pass_only)) };
    format!(
        "at {rate}, settles {} under {} when {} or more from the limit{rest}",
        ids(&both),
        profile.name,
        rate.period().times(2.0)
    )
}
