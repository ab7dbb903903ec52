//! `report.html`: one file that uses no network. The template engine escapes everything but our own plots.

use std::sync::LazyLock;

use lcdscope_capture::{Error, Result};
use lcdscope_check::{Report, Rule, RuleReport};
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, Value};
use serde::Serialize;
use serde_json::json;

use crate::phrases;
use crate::plots::Plots;

pub type Engine = Environment<'static>;

/// An engine that has the page frame and the finding block, and `templates` to build on them.
pub fn engine(templates: &[(&'static str, &'static str)]) -> Result<Engine> {
    let mut engine = Environment::new();
    engine.set_undefined_behavior(UndefinedBehavior::Strict);
    let shared = [
        ("page.html", include_str!("../templates/page.html")),
        ("finding.html", include_str!("../templates/finding.html")),
    ];
    shared.iter().chain(templates).try_for_each(|(name, source)| engine.add_template(name, source)).map_err(failed)?;
    Ok(engine)
}

pub fn fill(engine: &Result<Engine>, template: &str, values: &impl Serialize) -> Result<String> {
    let template = engine.as_ref().map_err(Error::clone)?.get_template(template).map_err(failed)?;
    template.render(Value::from(Serde(values))).map(|page| page + "\n").map_err(failed)
}

fn failed(error: minijinja::Error) -> Error {
    Error::new(format!("cannot make the page: {error}"))
}

/// The values that `finding.html` shows.
pub fn finding(rule: &Rule, result: &RuleReport, diagram: Option<&str>) -> serde_json::Value {
    json!({
        "id": rule.id, "verdict": result.verdict, "severity": phrases::severity(result), "text": result.finding,
        "location": phrases::location(rule, result), "help": result.help, "why": rule.why, "diagram": diagram,
    })
}

static ENGINE: LazyLock<Result<Engine>> =
    LazyLock::new(|| engine(&[("report.html", include_str!("../templates/report.html"))]));

pub fn render(report: &Report, plots: &Plots) -> Result<String> {
    let diagram = |rule: &Rule| plots.get(&format!("timing-{}.svg", rule.id));
    let details = report.results().filter_map(|(rule, result)| {
        let histogram = plots.get(&format!("histogram-{}.svg", rule.id))?;
        let estimate = result.estimate.filter(|estimate| estimate.low < estimate.high).map(|estimate| {
            format!("{} ({} to {} at 95 % confidence, from {} repeats)", estimate.value, estimate.low, estimate.high, estimate.repeats)
        });
        let diagram = diagram(rule).filter(|_| result.finding.is_none());
        Some(json!({ "id": rule.id, "title": rule.title, "checks": rule.checks, "estimate": estimate, "diagram": diagram, "histogram": histogram }))
    });
    let matrix = report.matrix.iter().map(|row| (&row.profile, row.verdict, phrases::matrix_rules(row)));
    let listed = report
        .instructions
        .first
        .iter()
        .map(|each| (each.at.to_string(), format!("0x{:02X}", each.byte), each.instruction, &each.detail));
    let values = json!({
        "name": report.capture.name,
        "verdict": report.verdict,
        "reasons": phrases::reasons(report),
        "facts": phrases::facts(report),
        "notes": report.notes,
        "findings": report.findings().into_iter().map(|(rule, result)| finding(rule, result, diagram(rule))).collect::<Vec<_>>(),
        "baseline": report.baseline,
        "screen": { "plot": plots.get("screen.svg"), "rows": report.screen.rows },
        "module_screen": { "plot": plots.get("screen-module.svg"), "caption": phrases::MODULE_SCREEN },
        "margins": plots.get("margins.svg"),
        "timeline": plots.get("timeline.svg"),
        "busy": plots.get("busy.svg"),
        "rule_headings": phrases::RULE_HEADINGS,
        "rules": phrases::rule_rows(report),
        "idle": report.results().filter_map(|(rule, result)| Some((rule.id, result.reason.as_ref()?))).collect::<Vec<_>>(),
        "not_measurable": phrases::NOT_MEASURABLE,
        "soak_headings": phrases::SOAK_HEADINGS,
        "soak": phrases::soak(report),
        "advice": report.headroom.advice,
        "details": details.collect::<Vec<_>>(),
        "matrix": matrix.collect::<Vec<_>>(),
        "listed": listed.collect::<Vec<_>>(),
        "total": report.instructions.total,
    });
    fill(&ENGINE, "report.html", &values)
}
