//! A readable record of a run, and what a later run may not change about it.
//!
//! Only what the driver decides is recorded. Status reads, stray pulses, times of day and the
//! module's own figures vary from run to run, and are left out.

use lcdscope_check::{
    BaselineOutcome, Group, Level, Measured, Report, RuleId, RuleResult, RuleVerdict, Traits,
    Verdict,
};
use lcdscope_core::text::{joined, printable};
use lcdscope_core::{Error, Prose, Result, Setting, Span, prose, require_version};
use lcdscope_hd44780::Glass;

use crate::diff;

const OPENING: &str = "lcdscope baseline";
const VERSION: u32 = 1;
/// How far a calibrated RC oscillator moves with the room's temperature and the supply.
const RC_DRIFT: f64 = 0.03;

/// The text of a baseline.
pub fn render(report: &Report) -> String {
    let mut lines = vec![
        format!("{OPENING} {VERSION}"),
        format!("profile {}", printable(&report.profile.name)),
        format!("resolution {} ns", report.capture.resolution.period.ns()),
        "\n[screen]".to_owned(),
    ];
    lines.extend(screen_lines(report));
    lines.push("\n[rules]".to_owned());
    for result in &report.results {
        if result.id.has(Traits::VARIES_BETWEEN_RUNS) {
            continue;
        }
        let margin = result
            .measured()
            .map(|measured| margin_text(measured.margin))
            .unwrap_or_default();
        let line = format!("{:<21} {:<13} {margin}", result.id, result.verdict.id());
        lines.push(line.trim_end().to_owned());
    }
    lines.push("\n[instructions]".to_owned());
    lines.extend(instruction_lines(report));
    lines.join("\n") + "\n"
}

fn margin_text(margin: Span) -> String {
    format!("margin {} ns", margin.ns())
}

fn screen_lines(report: &Report) -> Vec<String> {
    report
        .screen
        .rows
        .iter()
        .map(|row| format!("|{row}|"))
        .collect()
}

fn instruction_lines(report: &Report) -> Vec<String> {
    diff::instruction_lines(&(&report.instructions).into())
}

/// Whether `text` is a baseline at all, and so may be overwritten by one.
pub fn is_baseline(text: &str) -> bool {
    text.trim_start().starts_with(OPENING)
}

#[derive(Default)]
struct Recorded {
    profile: String,
    resolution: Span,
    screen: Vec<String>,
    rules: Vec<RecordedRule>,
    instructions: Vec<String>,
    /// The one being read.
    section: Section,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Top,
    Screen,
    Rules,
    Instructions,
}

/// As text, since a person may have edited it.
struct RecordedRule {
    id: String,
    verdict: String,
    margin: Option<Span>,
    /// It cannot be compared with a run that has several.
    is_of_first_start_up: bool,
}

fn record_it_again() -> Prose {
    prose![
        "restore it, or record it again with ",
        Setting::UpdateBaseline
    ]
}

impl Recorded {
    fn parse(text: &str) -> Result<Self> {
        if !is_baseline(text) {
            return Err(Error::invalid(format!(
                "this is not a baseline: it does not open with `{OPENING}`"
            ))
            .help("name another file"));
        }
        let mut recorded = Self::default();
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            if !line.is_empty() && !line.starts_with('#') {
                recorded.read_line(line, number)?;
            }
        }
        if recorded.section != Section::Instructions || recorded.rules.is_empty() {
            return Err(Error::cut_short("its record").help(record_it_again()));
        }
        recorded.migrate();
        Ok(recorded)
    }

    fn read_line(&mut self, line: &str, number: u64) -> Result<()> {
        let unreadable = || {
            Error::invalid(format!("`{line}` cannot be read"))
                .at_line(number)
                .help(record_it_again())
        };
        let span = |value: &str| {
            format!("{value} ns")
                .parse::<Span>()
                .map_err(|_| unreadable())
        };
        let rule = |id: &str, verdict: &str, margin| RecordedRule {
            id: id.to_owned(),
            verdict: verdict.to_owned(),
            margin,
            is_of_first_start_up: false,
        };
        let words: Vec<&str> = line.split_whitespace().collect();
        match (self.section, words.as_slice()) {
            (_, ["[screen]"]) => self.section = Section::Screen,
            (_, ["[rules]"]) => self.section = Section::Rules,
            (_, ["[instructions]"]) => self.section = Section::Instructions,
            (Section::Top, ["lcdscope", "baseline", version]) => {
                let version = version.parse().map_err(|_| unreadable())?;
                require_version("baseline", version, VERSION)?;
            }
            (Section::Top, ["profile", name @ ..]) => self.profile = name.join(" "),
            (Section::Top, ["resolution", value, "ns"]) => self.resolution = span(value)?,
            (Section::Screen, _) => self.screen.push(line.to_owned()),
            (Section::Rules, [id, verdict]) => self.rules.push(rule(id, verdict, None)),
            (Section::Rules, [id, verdict, "margin", value, "ns"]) => {
                self.rules.push(rule(id, verdict, Some(span(value)?)))
            }
            (Section::Instructions, _) => self.instructions.push(line.to_owned()),
            _ => return Err(unreadable()),
        }
        Ok(())
    }

    /// A baseline with no `probe` in it is of a release that judged only a start-up which opened
    /// the capture. If it saw none, its start-up rules say nothing, and otherwise they are of that
    /// one.
    fn migrate(&mut self) {
        let verdict_of = |id: RuleId| {
            let recorded = self.rules.iter().find(|rule| rule.id == id.id());
            recorded.map(|rule| rule.verdict.as_str())
        };
        if verdict_of(RuleId::Probe).is_some() {
            return;
        }
        let saw_none = verdict_of(RuleId::InitSequence) == Some(RuleVerdict::NotChecked.id());
        self.rules.retain_mut(|rule| {
            let group = RuleId::with_id(&rule.id).and_then(|id| id.rule().group);
            rule.is_of_first_start_up = group == Some(Group::StartUp);
            !(rule.is_of_first_start_up && saw_none)
        });
    }

    /// Whether each error rule has just the margin that is recorded.
    fn has_margins_of(&self, report: &Report) -> bool {
        let errors = report.results.iter().filter(|it| it.level == Level::Error);
        let mut pairs = errors.filter_map(|now| {
            let before = self.rules.iter().find(|rule| rule.id == now.id.id())?;
            Some((before.margin?, now.measured()?.margin))
        });
        pairs.all(|(before, now)| margin_text(before) == margin_text(now))
    }

    /// Two lines for each rule that has got worse. A rule that it does not record cannot have.
    fn worsened_rules(&self, report: &Report) -> Vec<String> {
        let mut lines = Vec::new();
        for before in &self.rules {
            let Some(id) = RuleId::with_id(&before.id) else {
                continue;
            };
            let now = report.result(id);
            if before.is_of_first_start_up && report.result(RuleId::InitSequence).checked > 1 {
                continue;
            }
            if before.is_better_than(now, self.resolution) {
                let margin = now.measured().map(|measured| measured.margin);
                lines.push(rule_line('-', id, &before.verdict, before.margin));
                lines.push(rule_line('+', id, now.verdict.id(), margin));
            }
        }
        lines
    }
}

impl RecordedRule {
    fn is_better_than(&self, now: &RuleResult, resolution: Span) -> bool {
        const BROKEN: [RuleVerdict; 2] = [RuleVerdict::Fail, RuleVerdict::Warning];

        let was = |verdict: RuleVerdict| self.verdict == verdict.id();
        let margins = self.margin.zip(now.measured());
        let has_shrunk =
            margins.is_some_and(|(margin, after)| has_shrunk(margin, resolution, after));
        // Drift can carry a margin across the line of a warning.
        let has_only_drifted = now.level != Level::Error && margins.is_some() && !has_shrunk;
        let is_newly_broken =
            BROKEN.contains(&now.verdict) && !BROKEN.into_iter().any(was) && !has_only_drifted;
        let is_no_longer_checked = now.verdict == RuleVerdict::NotChecked
            && now.level == Level::Error
            && !was(now.verdict);
        is_newly_broken || is_no_longer_checked || has_shrunk
    }
}

/// `margin` is the recorded one, at `resolution`. Exact times come from no oscillator.
fn has_shrunk(margin: Span, resolution: Span, after: Measured) -> bool {
    let is_sampled = resolution + after.uncertainty > Span::ZERO;
    let drift = after.length.abs().times(RC_DRIFT * f64::from(is_sampled));
    let before = Measured {
        margin: margin - drift,
        uncertainty: resolution,
        ..after
    };
    after.margin < before.margin && diff::has_moved(before, after)
}

/// Without the characters that go to `rows`, which count from 0, nor a digest that covers them.
fn without_text_on(rows: &[usize], mut lines: Vec<String>) -> Vec<String> {
    let places: Vec<String> = rows
        .iter()
        .map(|row| format!(" to row {}, ", row + 1))
        .collect();
    let is_on_one = |line: &str| places.iter().any(|place| line.contains(place));
    lines.retain(|line| rows.is_empty() || !(is_on_one(line) || is_digest(line)));
    lines
}

fn is_digest(line: &str) -> bool {
    line.starts_with("digest ")
}

fn instruction_changes(recorded: Vec<String>, report: &Report, changing: &[usize]) -> Vec<String> {
    let now = instruction_lines(report);
    let are_cut_off = [&recorded, &now]
        .iter()
        .all(|it| it.iter().any(|line| is_digest(line)));
    let mut before = without_text_on(changing, recorded);
    let mut after = without_text_on(changing, now);
    // Both lists stop at one count, which text of another length reaches at another place.
    if are_cut_off && !changing.is_empty() {
        before.truncate(after.len());
        after.truncate(before.len());
    }
    diff::of_instructions(&before, &after)
}

fn rule_line(sign: char, id: RuleId, verdict: &str, margin: Option<Span>) -> String {
    match margin {
        Some(margin) => format!("{sign} {id} {verdict}, {}", margin_text(margin)),
        None => format!("{sign} {id} {verdict}"),
    }
}

/// Holds `report` to the baseline `text`, which is in `file`. It fails if it differs.
///
/// Where a setting such as the clock is not known, a value that gives the recorded margins is the
/// one that they were recorded with. Failing that, every value must agree.
pub fn hold_to(text: &str, file: String, report: &mut Report) -> Result<()> {
    let recorded = Recorded::parse(text)?;
    let trials = report.open_settings.first().map(|open| &open.reports[..]);
    let trials = trials.unwrap_or(std::slice::from_ref(report));
    let alike = trials.iter().find(|trial| recorded.has_margins_of(trial));
    let compared = alike.map_or(trials, std::slice::from_ref).iter();
    let mut each: Vec<Vec<String>> = compared.map(|it| differences_from(&recorded, it)).collect();
    let is_disputed = each.iter().any(Vec::is_empty) && !each.iter().all(Vec::is_empty);
    if let Some(open) = report.open_settings.first_mut().filter(|_| is_disputed) {
        for ((_, verdict), differences) in open.verdicts.iter_mut().zip(&each) {
            if !differences.is_empty() {
                *verdict = Verdict::Fail;
            }
        }
        let verdicts = open.verdicts.iter().map(|&(_, verdict)| verdict);
        report.verdict = verdicts.fold(report.verdict, Verdict::agreed_with);
        let question = format!("Whether it matches the baseline {file} depends on ");
        report.notes.push(prose![question, open.setting, "."]);
        return Ok(());
    }
    let differences = each.swap_remove(0);
    if !differences.is_empty() {
        report.verdict = Verdict::Fail;
    }
    report.baseline = Some(BaselineOutcome { file, differences });
    Ok(())
}

/// How `report` differs from the baseline `text`, as lines of a diff. Empty if it matches. The
/// text of a row that is held to a pattern is not compared.
pub fn differences(text: &str, report: &Report) -> Result<Vec<String>> {
    Ok(differences_from(&Recorded::parse(text)?, report))
}

fn differences_from(recorded: &Recorded, report: &Report) -> Vec<String> {
    let changing = &report.changing_rows;
    let mut screen = screen_lines(report);
    // One that was recorded with the default size shows the top left corner of the same screen.
    let corner = Glass::DEFAULT;
    if report.is_size_recognised && recorded.screen.len() == usize::from(corner.rows()) {
        let cut = |row: &String| String::from_iter(row.chars().take(corner.columns().into()));
        let rows = report.screen.rows.iter().take(recorded.screen.len());
        screen = rows.map(|row| format!("|{}|", cut(row))).collect();
    }
    for &row in changing {
        if let Some((now, before)) = screen.get_mut(row).zip(recorded.screen.get(row)) {
            now.clone_from(before);
        }
    }
    let profile = joined(printable(&report.profile.name).split_whitespace(), " ");
    let sections = [
        (
            "profile",
            diff::of_lines(std::slice::from_ref(&recorded.profile), &[profile]),
        ),
        ("screen", diff::of_lines(&recorded.screen, &screen)),
        ("rules", recorded.worsened_rules(report)),
        (
            "instructions",
            instruction_changes(recorded.instructions.clone(), report, changing),
        ),
    ];
    let mut lines = Vec::new();
    for (name, changes) in sections {
        if !changes.is_empty() {
            lines.push(format!("{name}:"));
            lines.extend(changes);
        }
    }
    lines
}
