//! `lcdscope explain`.

use lcdscope_check::RuleId;
use lcdscope_core::Result;
use lcdscope_report::lookup;

use crate::console;
use crate::exit::Exit;

/// Tell what a rule checks, why it matters and how to fix it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope explain  # exits 0
  lcdscope explain exec  # exits 0")]
pub struct Args {
    /// Without one, all the rules are listed
    rule: Option<RuleId>,
    /// Print the manual's page of all rules and limits
    #[arg(long, conflicts_with = "rule")]
    markdown: bool,
}

pub fn run(args: &Args) -> Result<Exit> {
    let page = match args.rule {
        Some(rule) => lookup::explain(rule),
        None if args.markdown => lookup::rules_page(),
        None => lookup::rule_list(),
    };
    console::print(&page)?;
    Ok(Exit::Pass)
}
