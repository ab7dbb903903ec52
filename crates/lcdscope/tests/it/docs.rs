//! Every `lcdscope` command in the manual and in `--help` runs, and does what the manual says.
//!
//! A command ends in its exit code, as in `# exits 1`, or else in `# needs hardware`, and is then
//! only parsed. In a `console` block, each line shown under a command must be in its output, in
//! order; `…` stands for what is left out.

use std::fs;

use crate::support::{Desk, files_under, root};

const SUBCOMMANDS: [&str; 11] = [
    "check",
    "decode",
    "info",
    "run",
    "grade",
    "compare",
    "explain",
    "profiles",
    "devices",
    "completions",
    "man",
];

struct Page {
    name: String,
    text: String,
}

/// A command, and the lines that are shown under it.
struct Example<'a> {
    command: &'a str,
    shown: Vec<&'a str>,
}

fn pages() -> Vec<Page> {
    let mut names = ["README.md", "CONTRIBUTING.md", "captures/README.md"]
        .map(str::to_owned)
        .to_vec();
    for (name, _) in files_under(&root().join("docs")) {
        names.extend(name.ends_with(".md").then(|| format!("docs/{name}")));
    }
    let read = |name: String| Page {
        text: fs::read_to_string(root().join(&name)).unwrap(),
        name,
    };
    names.into_iter().map(read).collect()
}

/// `block` is what stands between two fences, its language first.
fn examples(block: &str) -> Vec<Example<'_>> {
    let (language, body) = block.split_once('\n').unwrap();
    let prompt = match language {
        "console" => "$ ",
        "yaml" => "run: ",
        "sh" => "",
        _ => return Vec::new(),
    };
    let mut examples: Vec<Example<'_>> = Vec::new();
    for line in body.lines() {
        let command = line
            .trim_start()
            .trim_start_matches("- ")
            .strip_prefix(prompt);
        match command {
            Some(command) => examples.push(Example {
                command,
                shown: Vec::new(),
            }),
            None if language == "console" => examples.last_mut().unwrap().shown.push(line),
            None => {}
        }
    }
    let is_ours = |example: &Example<'_>| {
        let programs = ["lcdscope ", "iverilog ", "ghdl "];
        programs
            .iter()
            .any(|program| example.command.starts_with(program))
    };
    examples.retain(is_ours);
    examples
}

fn run(desk: &Desk, example: &Example<'_>) {
    if let Some(command) = example.command.strip_suffix("# needs hardware") {
        desk.sh(&format!("{command} --help")).exits(0);
        return;
    }
    let Some((command, code)) = example.command.split_once("# exits ") else {
        panic!("`{}` does not state its exit code", example.command);
    };
    let ran = desk.sh(&format!("{{ {command}\n}} 2>&1"));
    let has_all_features = cfg!(all(feature = "sim", feature = "tables"));
    if !has_all_features && ran.stdout.contains("this build of lcdscope has no") {
        ran.exits(2);
        return;
    }
    assert_eq!(
        ran.code,
        Some(code.parse().unwrap()),
        "{command}\n{}",
        ran.stdout
    );
    let mut printed = ran.stdout.lines();
    for line in example.shown.iter().filter(|line| line.trim() != "…") {
        assert!(
            printed.any(|printed| printed == *line),
            "`{command}` does not print {line:?}:\n{}",
            ran.stdout
        );
    }
}

#[test]
fn the_manuals_commands_run() {
    let mut count = 0;
    for page in pages() {
        let desk = Desk::with_captures();
        let text = page.text.replace(" \\\n", " ");
        let blocks = text.split("```").skip(1).step_by(2);
        for example in blocks.flat_map(examples) {
            run(&desk, &example);
            count += 1;
        }
    }
    assert!(count > 30, "only {count} commands were found");
}

#[test]
fn every_help_has_examples_that_run() {
    let desk = Desk::with_captures();
    for subcommand in SUBCOMMANDS.into_iter().chain([""]) {
        let help = desk.run(&format!("{subcommand} --help")).exits(0).stdout;
        let (_, rest) = help.split_once("Examples:\n").unwrap();
        let commands: Vec<&str> = rest
            .lines()
            .map(str::trim)
            .take_while(|line| !line.is_empty())
            .collect();
        assert!(!commands.is_empty(), "{subcommand}");
        for command in commands {
            assert!(
                command.starts_with(&format!("lcdscope {subcommand}")),
                "{command}"
            );
            run(
                &desk,
                &Example {
                    command,
                    shown: Vec::new(),
                },
            );
        }
    }
    assert!(desk.read("man1/lcdscope-check.1").contains("baseline"));
    assert!(desk.read("lcdscope.bash").contains("--until-fail"));
}

#[test]
fn the_manuals_links_lead_somewhere() {
    for Page { name, text } in pages() {
        let folder = root().join(&name).parent().unwrap().to_owned();
        for rest in text.split("](").skip(1) {
            let link = rest.split([')', '#']).next().unwrap();
            let is_remote = link.contains("://");
            assert!(
                is_remote || folder.join(link).exists(),
                "{name} links to {link}"
            );
        }
    }
}
