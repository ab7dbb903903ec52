//! The text of `explain` and `profiles`, and the manual's pages that are made from the same words.

use lcdscope_check::{CaseLimit, ExecutionClass, Limits, Profile, Rule, RuleId, Traits};
use lcdscope_core::Span;
use lcdscope_core::text::joined;
use lcdscope_hd44780::BusInterval;

use crate::markdown;
use crate::terminal::{PLAIN, Page};

fn sections(rule: &Rule) -> [(&'static str, String); 3] {
    [
        ("What it checks", rule.checks.to_owned()),
        ("Why it matters", rule.why.to_owned()),
        ("How to fix it", rule.general_fix()),
    ]
}

/// All about one rule.
pub fn explain(id: RuleId) -> String {
    let rule = id.rule();
    let mut page = Page::default();
    page.heading(&format!("{id} ({}): {}", rule.level.id(), rule.title));
    for (heading, text) in sections(rule) {
        page.heading(heading);
        page.labelled(PLAIN, "  ", &text);
    }
    if let Some(timing) = &rule.timing {
        page.gap();
        limit_table(&mut page, timing.limits);
    } else if id.has(Traits::NEEDS_VOLTS) {
        page.gap();
        page.plain_table(&LEVEL_HEADINGS, 1, level_rows());
    }
    page.finish()
}

fn limit_table(page: &mut Page, limits: Limits) {
    let profiles = Profile::built_in();
    let all: Vec<_> = profiles
        .iter()
        .map(|profile| limits.under(profile))
        .collect();
    let mut headings = vec!["profile"];
    let mut columns = Vec::new();
    // Cases of one name share a column, so the profile that tells the most apart sets the columns.
    let distinct = |cases: &&Vec<CaseLimit>| cases.chunk_by(|a, b| a.name == b.name).count();
    let finest = all.iter().max_by_key(distinct).into_iter().flatten();
    for (index, case) in finest.enumerate() {
        let heading = if case.name.is_empty() {
            "limit"
        } else {
            case.name
        };
        if !headings.contains(&heading) {
            headings.push(heading);
            columns.push(index);
        }
    }
    let rows = profiles.iter().zip(&all).map(|(profile, cases)| {
        let mut row = vec![profile.name.clone()];
        for &case in &columns {
            row.push(
                cases[case]
                    .limit
                    .map_or_else(|| "none".to_owned(), |limit| limit.to_string()),
            );
        }
        row
    });
    page.plain_table(&headings, 1, rows);
}

/// A line for each rule.
pub fn rule_list() -> String {
    let mut page = Page::default();
    let rows = RuleId::ALL
        .map(RuleId::rule)
        .map(|rule| [rule.id, rule.level.id(), rule.title].map(str::to_owned));
    page.plain_table(&["rule", "level", ""], 3, rows);
    page.gap();
    page.line("`lcdscope explain RULE` tells what one checks, why it matters and how to fix it.");
    page.finish()
}

/// `docs/rules.md`.
pub fn rules_page() -> String {
    let mut blocks = vec![
        "# Rules".to_owned(),
        "<!-- Made by scripts/regenerate from the rules' own text, which `lcdscope explain` also \
         prints. -->"
            .to_owned(),
        "An error decides the verdict. A warning does not, unless `--deny` names it. `--allow` \
         keeps any rule out of it."
            .to_owned(),
    ];
    for rule in RuleId::ALL.map(RuleId::rule) {
        blocks.push(format!(
            "## `{}` ({}): {}",
            rule.id,
            rule.level.id(),
            rule.title
        ));
        blocks.extend(sections(rule).map(|(heading, text)| format!("**{heading}.** {text}")));
    }
    blocks.push("# Limits".to_owned());
    blocks.push("Bus figures are in ns. A profile marked † has second-hand figures.".to_owned());
    blocks.push(markdown::table(&profile_headings(), profile_rows()));
    blocks.push(
        "For [traces in volts](scope.md). A share is of the supply, which `--vcc` overrules."
            .to_owned(),
    );
    blocks.push(markdown::table(&LEVEL_HEADINGS, level_rows()));
    let source = |profile: &Profile| format!("- `{}`: {}", profile.name, profile.provenance());
    blocks.push(joined(Profile::built_in().iter().map(source), "\n"));
    blocks.join("\n\n") + "\n"
}

const LEVEL_HEADINGS: [&str; 6] = ["profile", "supply", "vil", "vih", "tr", "tf"];

fn level_rows() -> impl Iterator<Item = [String; 6]> {
    let row = |profile: &Profile| {
        let levels = profile.levels.as_ref()?;
        let [tr, tf] =
            [levels.tr, levels.tf].map(|it| it.map_or("–".to_owned(), |it| it.to_string()));
        let [vil, vih] = [levels.vil, levels.vih].map(|it| it.to_string());
        Some([
            profile.name.clone(),
            levels.supply.to_string(),
            vil,
            vih,
            tr,
            tf,
        ])
    };
    Profile::built_in().iter().filter_map(row)
}

fn profile_headings() -> Vec<&'static str> {
    [
        &["profile", "power-on"],
        BusInterval::KEYS,
        &["clear-home", "other", "data", "fosc"],
    ]
    .concat()
}

fn profile_rows() -> impl Iterator<Item = Vec<String>> {
    Profile::built_in().iter().map(profile_row)
}

fn profile_row(profile: &Profile) -> Vec<String> {
    let mark = if profile.second_hand.is_some() {
        " †"
    } else {
        ""
    };
    let in_ns =
        |limit: Option<Span>| limit.map_or_else(|| "–".to_owned(), |limit| limit.ns().to_string());
    let or_dash = |limit: Option<Span>| limit.map_or_else(|| "–".to_owned(), |it| it.to_string());
    let time = |class| or_dash(profile.class_limit(class));
    let mut clear_home = vec![time(ExecutionClass::Clear), time(ExecutionClass::Home)];
    clear_home.dedup();

    let mut row = vec![format!("{}{mark}", profile.name), or_dash(profile.power_on)];
    row.extend(BusInterval::all().map(|interval| in_ns(profile.limit(interval))));
    row.extend([
        clear_home.join(", "),
        time(ExecutionClass::Other),
        time(ExecutionClass::Data),
        profile.fosc.to_string(),
    ]);
    row
}

/// A line for each built-in profile.
pub fn profile_list() -> String {
    let mut page = Page::default();
    page.plain_table(&profile_headings(), 1, profile_rows());
    page.gap();
    page.line("Bus figures are in ns. † has second-hand figures.");
    page.line(
        "`lcdscope profiles NAME` prints one with its source, as a file to start your own from.",
    );
    page.finish()
}

/// A profile as a file that `--profile` takes.
pub fn profile_file(profile: &Profile) -> String {
    match profile.built_in_file() {
        Some(file) => file.to_owned(),
        None => profile.to_toml(),
    }
}
