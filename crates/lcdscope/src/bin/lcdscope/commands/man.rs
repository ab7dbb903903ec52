use std::path::PathBuf;

use clap::CommandFactory;
use lcdscope_capture::{Error, Result};

use crate::{Cli, Exit, console};

/// Print the man page, or write one for each subcommand too
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope man > lcdscope.1
  lcdscope man --out man1")]
pub struct Args {
    /// Write all the pages there
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<Exit> {
    if let Some(folder) = &args.out {
        let write = || std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Cli::command(), folder));
        write().map_err(|error| Error::from(error).in_file(folder.display()))?;
    } else {
        let mut page = Vec::new();
        clap_mangen::Man::new(Cli::command()).render(&mut page)?;
        console::print_exactly(&page)?;
    }
    Ok(Exit::Pass)
}
