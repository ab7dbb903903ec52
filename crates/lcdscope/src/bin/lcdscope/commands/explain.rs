use lcdscope_capture::Result;
use lcdscope_check::RuleId;
use lcdscope_report::lookup;

use crate::{Exit, console};

/// Tell what a rule checks, why it matters and how to fix it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope explain
  lcdscope explain exec")]
pub struct Args {
    /// Without one, all the rules are listed
    rule: Option<RuleId>,
    /// Print the manual's page of all rules and limits
    #[arg(long, conflicts_with = "rule")]
    markdown: bool,
}

pub fn run(args: &Args) -> Result<Exit> {
    console::print(&match args.rule {
        Some(rule) => lookup::explain(rule.0),
        None if args.markdown => lookup::rules_page(),
        None => lookup::rule_list(),
    })?;
    Ok(Exit::Pass)
}
