//! `report.html`: one file that uses no network. The template engine escapes everything but our own
//! plots and scripts.

use std::sync::LazyLock;

use lcdscope_check::{Estimate, Listed, MatrixRow, Report, RuleResult};
use lcdscope_core::text::{joined, printable};
use lcdscope_core::{Error, Result};
use minijinja::value::Serde;
use minijinja::{Environment, Output, State, UndefinedBehavior, Value, escape_formatter};
use serde::Serialize;
use serde_json::json;

use crate::explorer;
use crate::phrases::finding::Worded;
use crate::phrases::{budget, headroom, rules, screens, summary};
use crate::plots::{Plot, Plots};

/// A set of templates.
pub type Engine = Environment<'static>;

/// An engine that has the page frame and the finding block, and `templates` to build on them.
pub fn engine(templates: &[(&'static str, &'static str)]) -> Result<Engine> {
    let mut engine = Environment::new();
    engine.set_undefined_behavior(UndefinedBehavior::Strict);
    engine.set_formatter(write_printably);
    let shared = [
        ("page.html", include_str!("../templates/page.html")),
        ("finding.html", include_str!("../templates/finding.html")),
    ];
    for (name, source) in shared.iter().chain(templates) {
        engine.add_template(name, source).map_err(failed)?;
    }
    Ok(engine)
}

/// Shows a control character in users' text as a terminal does. A line may still break.
fn write_printably(
    out: &mut Output,
    state: &mut State,
    value: &Value,
) -> Result<(), minijinja::Error> {
    match value.as_str().filter(|_| !value.is_safe()) {
        Some(text) => {
            let shown = joined(text.split('\n').map(printable), "\n");
            escape_formatter(out, state, &Value::from(shown))
        }
        None => escape_formatter(out, state, value),
    }
}

/// A page from one of an engine's templates.
pub fn fill(engine: &Result<Engine>, template: &str, values: &impl Serialize) -> Result<String> {
    let engine = engine.as_ref().map_err(Error::clone)?;
    let template = engine.get_template(template).map_err(failed)?;
    let page = template
        .render(Value::from(Serde(values)))
        .map_err(failed)?;
    Ok(page + "\n")
}

fn failed(error: minijinja::Error) -> Error {
    Error::internal(format!("cannot make the page: {error}"))
}

/// The values that `finding.html` shows.
pub fn finding(worded: &Worded<'_>, diagram: Option<&str>) -> serde_json::Value {
    let rule = worded.result.rule();
    json!({
        "id": rule.id,
        "verdict": worded.result.verdict,
        "severity": worded.severity,
        "text": worded.sentence,
        "location": worded.location,
        "source": worded.source_line(),
        "help": worded.help,
        "consequences": worded.consequence_lines(),
        "why": rule.why,
        "diagram": diagram,
    })
}

static ENGINE: LazyLock<Result<Engine>> = LazyLock::new(|| {
    engine(&[
        ("report.html", include_str!("../templates/report.html")),
        ("explorer.html", include_str!("../templates/explorer.html")),
    ])
});

/// The whole page.
pub fn render(report: &Report, plots: &Plots) -> Result<String> {
    let findings: Vec<_> = Worded::causes(report)
        .map(|worded| finding(&worded, plots.get(Plot::Timing(worded.result.id))))
        .collect();
    let details: Vec<_> = report
        .results
        .iter()
        .filter_map(|result| detail(report, result, plots))
        .collect();
    let baseline = report
        .baseline
        .as_ref()
        .map(|baseline| json!({ "file": baseline.file, "differences": baseline.differences }));
    let scenarios = (report.scenarios.iter())
        .map(|it| json!({ "name": it.name, "verdict": it.verdict, "lines": it.lines() }));
    let soak = report
        .soak
        .as_ref()
        .map(|soak| (rules::soak_summary(soak), rules::soak_rows(soak)));
    let explorer = explorer::data(report);
    let explorer = explorer.map(|data| json!({ "data": data, "script": explorer::SCRIPT }));
    let values = json!({
        "name": report.capture.name,
        "verdict": report.verdict,
        "lead": summary::lead(report),
        "reasons": summary::reasons_after_lead(report),
        "limits": summary::limits(report),
        "facts": summary::facts(report),
        "notes": summary::notes(report),
        "findings": findings,
        "baseline": baseline,
        "scenarios": scenarios.collect::<Vec<_>>(),
        "screens": screen_figures(report, plots),
        "rows": report.screen.rows,
        "caveat": screens::caveat(report),
        "margins": plots.get(Plot::Margins),
        "edges": plots.get(Plot::Edges),
        "timeline": plots.get(Plot::Timeline),
        "busy": plots.get(Plot::Busy),
        "rule_headings": rules::RULE_HEADINGS,
        "rules": rules::rule_rows(report),
        "idle": rules::unchecked(report).collect::<Vec<_>>(),
        "not_measurable": rules::not_measurable(report),
        "soak_headings": rules::SOAK_HEADINGS,
        "soak": soak,
        "advice": headroom::sentences(report),
        "budget": budget::sentences(report),
        "details": details,
        "matrix": report.matrix.iter().map(matrix_cells).collect::<Vec<_>>(),
        "listed": report.instructions.first.iter().map(listed_cells).collect::<Vec<_>>(),
        "explorer": explorer,
        "search_script": explorer::SEARCH_SCRIPT,
        "total": report.instructions.total,
    });
    fill(&ENGINE, "report.html", &values)
}

/// The caption and the plot of each screen.
fn screen_figures<'a>(report: &Report, plots: &'a Plots) -> Vec<(Option<&'static str>, &'a str)> {
    let kinds = [Plot::Screen, Plot::MeantScreen, Plot::ModuleScreen];
    let drawn = kinds.into_iter().filter_map(|kind| plots.get(kind));
    let captions = screens::captioned(report)
        .into_iter()
        .map(|(caption, _)| caption);
    captions.zip(drawn).collect()
}

/// The section on a rule that measured something.
fn detail(report: &Report, result: &RuleResult, plots: &Plots) -> Option<serde_json::Value> {
    let rule = result.rule();
    let histogram = plots.get(Plot::Histogram(result.id))?;
    let estimate = result
        .estimate()
        .filter(|estimate| estimate.low < estimate.high)
        .map(
            |Estimate {
                 value,
                 low,
                 high,
                 repeats,
             }| {
                format!("{value} ({low} to {high} at 95 % confidence, from {repeats} repeats)")
            },
        );
    // A finding shows its own diagram, unless it is folded under another.
    let diagram = plots.get(Plot::Timing(result.id)).filter(|_| {
        report
            .finding(result.id)
            .is_none_or(|finding| finding.caused_by.is_some())
    });
    Some(json!({
        "id": rule.id,
        "title": rule.title,
        "checks": rule.checks,
        "estimate": estimate,
        "diagram": diagram,
        "histogram": histogram,
    }))
}

fn matrix_cells(row: &MatrixRow) -> serde_json::Value {
    json!([row.profile, row.verdict, rules::matrix_rules(row)])
}

fn listed_cells(listed: &Listed) -> serde_json::Value {
    let byte = format!("0x{:02X}", listed.byte);
    json!([
        listed.at.to_string(),
        byte,
        listed.instruction,
        listed.detail
    ])
}
