//! `lcdscope profiles`.

use std::path::Path;

use lcdscope_capture::text::read_file;
use lcdscope_check::Profile;
use lcdscope_core::Result;
use lcdscope_report::lookup;

use crate::console;
use crate::exit::Exit;

/// List the built-in limits, or print one profile as a file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope profiles  # exits 0
  lcdscope profiles ks0066u-3v  # exits 0")]
pub struct Args {
    /// A profile to print, with its source. A file is checked and printed as it was understood
    #[arg(value_name = "NAME|FILE")]
    profile: Option<String>,
}

pub fn run(args: &Args) -> Result<Exit> {
    let page = match &args.profile {
        Some(name) => lookup::profile_file(&Profile::load(name, Path::new(""), read_file)?),
        None => lookup::profile_list(),
    };
    console::print(&page)?;
    Ok(Exit::Pass)
}
