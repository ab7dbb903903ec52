use std::path::Path;

use lcdscope_capture::Result;
use lcdscope_check::Profile;
use lcdscope_report::lookup;

use crate::{Exit, console};

/// List the built-in limits, or print one profile as a file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope profiles
  lcdscope profiles ks0066u-3v")]
pub struct Args {
    /// A profile to print, with its source. A file is checked and printed as it was understood
    #[arg(value_name = "NAME|FILE")]
    profile: Option<String>,
}

pub fn run(args: &Args) -> Result<Exit> {
    console::print(&match &args.profile {
        Some(name) => lookup::profile_file(&Profile::load(name, Path::new(""))?),
        None => lookup::profile_list(),
    })?;
    Ok(Exit::Pass)
}
