//! Every `lcdscope` command in the manual and in `--help` runs, and prints what the manual shows.
//!
//! In a `console` block, each line shown under a command must be in its output, in order; `…` stands for what is
//! left out. A command that ends in `# needs hardware` is only parsed.

use crate::support::{Desk, files_under, root};

const SUBCOMMANDS: [&str; 11] =
    ["check", "decode", "info", "run", "grade", "compare", "explain", "profiles", "devices", "completions", "man"];

fn pages() -> Vec<(String, String)> {
    let docs = files_under(&root().join("docs"))
        .into_iter()
        .map(|(name, bytes)| (format!("docs/{name}"), String::from_utf8(bytes).unwrap()));
    docs.chain(
        ["README.md", "captures/README.md"]
            .map(|name| (name.to_owned(), std::fs::read_to_string(root().join(name)).unwrap())),
    )
    .collect()
}

fn run_shown(desk: &Desk, command: &str, shown: &[&str]) {
    if let Some((command, _)) = command.split_once("# needs hardware") {
        return drop(desk.sh(&format!("{command} --help")).exits(0));
    }
    let ran = desk.sh(&format!("{{ {command}\n}} 2>&1"));
    let is_missing_feature =
        !cfg!(all(feature = "sim", feature = "tables")) && ran.stdout.contains("this build of lcdscope has no");
    if is_missing_feature {
        return drop(ran.exits(2));
    }
    assert!(matches!(ran.code, Some(0 | 1 | 3)), "{command}: {}", ran.stdout);
    let mut printed = ran.stdout.lines();
    for line in shown.iter().filter(|line| line.trim() != "…") {
        assert!(printed.any(|printed| printed == *line), "`{command}` does not print {line:?}:\n{}", ran.stdout);
    }
}

#[test]
fn the_manuals_commands_run() {
    let mut count = 0;
    for (_, page) in pages() {
        let (desk, page) = (Desk::with_captures(), page.replace(" \\\n", " "));
        for block in page.split("```").skip(1).step_by(2) {
            let lines: Vec<&str> = block.lines().collect();
            for (index, line) in lines.iter().enumerate() {
                let command =
                    line.trim_start().trim_start_matches("- ").trim_start_matches("run: ").trim_start_matches("$ ");
                if command.starts_with("lcdscope ")
                    && ["console", "sh", "yaml"].contains(&lines[0])
                    && (lines[0] != "console" || line.starts_with("$ "))
                {
                    let shown = lines[index + 1..]
                        .iter()
                        .copied()
                        .take_while(|next| line.starts_with("$ ") && !next.starts_with("$ "));
                    run_shown(&desk, command, &shown.collect::<Vec<_>>());
                    count += 1;
                }
            }
        }
    }
    assert!(count > 30, "only {count} commands were found");
}

#[test]
fn every_help_has_examples_that_run() {
    let desk = Desk::with_captures();
    for subcommand in SUBCOMMANDS.into_iter().chain([""]) {
        let help = desk.run(&format!("{subcommand} --help")).exits(0).stdout;
        let examples: Vec<&str> = help
            .split_once("Examples:\n")
            .unwrap()
            .1
            .lines()
            .take_while(|line| !line.is_empty())
            .map(str::trim)
            .collect();
        assert!(
            !examples.is_empty()
                && examples.iter().all(|example| example.starts_with(&format!("lcdscope {subcommand}"))),
            "{examples:?}"
        );
        examples.iter().for_each(|example| run_shown(&desk, example, &[]));
    }
    assert!(
        desk.read("man1/lcdscope-check.1").contains("baseline") && desk.read("lcdscope.bash").contains("--until-fail")
    );
}

#[test]
fn the_manuals_links_lead_somewhere() {
    for (name, page) in pages() {
        for link in page
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.contains("://"))
        {
            assert!(root().join(&name).parent().unwrap().join(link).exists(), "{name} links to {link}");
        }
    }
}
