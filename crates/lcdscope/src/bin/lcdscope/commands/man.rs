//! `lcdscope man`.

use std::path::PathBuf;

use lcdscope_core::{Error, Result};

use crate::console;
use crate::exit::Exit;

/// Print the man page, or write one for each subcommand too
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope man > lcdscope.1  # exits 0
  lcdscope man --out man1  # exits 0")]
pub struct Args {
    /// Write all the pages there
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args, cli: clap::Command) -> Result<Exit> {
    if let Some(folder) = &args.out {
        let in_folder = |error| Error::from(error).in_file(folder.display());
        std::fs::create_dir_all(folder).map_err(in_folder)?;
        clap_mangen::generate_to(cli, folder).map_err(in_folder)?;
    } else {
        let mut page = Vec::new();
        clap_mangen::Man::new(cli).render(&mut page)?;
        console::print_exactly(&page)?;
    }
    Ok(Exit::Pass)
}
