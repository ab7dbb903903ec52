//! The text of `explain` and `profiles`, and the manual's pages that are made from the same words.

use lcdscope_check::{Level, Profile, RULES, Rule};

use crate::markdown;
use crate::terminal::{BOLD, PLAIN, Page};

fn level(rule: &Rule) -> &'static str {
    if rule.level == Level::Error { "error" } else { "warning" }
}

fn sections(rule: &Rule) -> [(&'static str, &'static str); 3] {
    [("What it checks", rule.checks), ("Why it matters", rule.why), ("How to fix it", rule.fix)]
}

pub fn explain(rule: &Rule) -> String {
    let mut page = Page::default();
    page.styled(&[(BOLD, &format!("{} ({}): {}", rule.id, level(rule), rule.title))]);
    for (heading, text) in sections(rule) {
        page.gap();
        page.styled(&[(BOLD, heading)]);
        page.labelled(PLAIN, "  ", text);
    }
    if let Some(interval) = &rule.interval {
        let cases = if interval.cases.is_empty() { &["limit"] } else { interval.cases };
        let row = |profile: &Profile| {
            let limits = (interval.limits)(profile)
                .map(|limit| limit.map_or_else(|| "none".to_owned(), |limit| limit.to_string()));
            std::iter::once(profile.name.clone()).chain(limits).take(1 + cases.len()).collect::<Vec<_>>()
        };
        page.gap();
        page.plain_table(&[&["profile"], cases].concat(), 1, Profile::built_in().iter().map(row));
    }
    page.finish()
}

pub fn rule_list() -> String {
    let mut page = Page::default();
    page.plain_table(
        &["rule", "level", ""],
        3,
        RULES.iter().map(|rule| [rule.id, level(rule), rule.title].map(str::to_owned)),
    );
    page.gap();
    page.line("`lcdscope explain RULE` tells what one checks, why it matters and how to fix it.");
    page.finish()
}

/// `docs/rules.md`.
pub fn rules_page() -> String {
    let mut blocks = vec![
        "# Rules".to_owned(),
        "<!-- Made by scripts/regenerate from the rules' own text, which `lcdscope explain` also prints. -->".to_owned(),
        "An error decides the verdict. A warning does not, unless `--deny` names it. `--allow` keeps any rule out of it.".to_owned(),
    ];
    for rule in RULES {
        blocks.push(format!("## `{}` ({}): {}", rule.id, level(rule), rule.title));
        blocks.extend(sections(rule).map(|(heading, text)| format!("**{heading}.** {text}")));
    }
    blocks.push("# Limits".to_owned());
    blocks.push("Bus figures are in ns. A profile marked † has second-hand figures.".to_owned());
    blocks.push(markdown::table(&profile_headings(), profile_rows()));
    let source = |profile: &Profile| format!("- `{}`: {}", profile.name, provenance(profile));
    blocks.push(Profile::built_in().iter().map(source).collect::<Vec<_>>().join("\n"));
    blocks.join("\n\n") + "\n"
}

fn provenance(profile: &Profile) -> String {
    let second_hand =
        profile.second_hand.as_ref().map_or_else(String::new, |figures| format!(" Second-hand: {figures}"));
    format!("{}{second_hand}", profile.source)
}

fn profile_headings() -> Vec<&'static str> {
    let keys = Profile::built_in().iter().take(1).flat_map(|profile| profile.times().map(|(key, _)| key));
    std::iter::once("profile").chain(keys).chain(["fosc"]).collect()
}

fn profile_rows() -> impl Iterator<Item = Vec<String>> {
    Profile::built_in().iter().map(|profile| {
        let name = format!("{}{}", profile.name, if profile.second_hand.is_some() { " †" } else { "" });
        let times = profile.times().map(|(key, time)| match time {
            None => "–".to_owned(),
            Some(time) if key.starts_with('t') => time.ns().to_string(),
            Some(time) => time.to_string(),
        });
        std::iter::once(name).chain(times).chain([profile.fosc.to_string()]).collect()
    })
}

pub fn profile_list() -> String {
    let mut page = Page::default();
    page.plain_table(&profile_headings(), 1, profile_rows());
    page.gap();
    page.line("Bus figures are in ns. † has second-hand figures.");
    page.line("`lcdscope profiles NAME` prints one with its source, as a file to start your own from.");
    page.finish()
}

/// A profile as a file that `--profile` takes.
pub fn profile_file(profile: &Profile) -> String {
    if let Some(file) = profile.file() {
        return file.to_owned();
    }
    let [power_on, bus @ .., clear_home, other, data] = profile
        .times()
        .map(|(key, time)| time.map_or_else(String::new, |time| format!("{key} = \"{}ns\"\n", time.ns())));
    format!(
        "version = 1\nname = {:?}\ntitle = {:?}\nsource = {:?}\n{power_on}start-up = \"{}\"\n\n[bus]\n{}\n[execution]\nfosc = \"{}\"\n{clear_home}{other}{data}",
        profile.name,
        profile.title,
        provenance(profile),
        profile.start_up.key(),
        bus.concat(),
        profile.fosc
    )
}
