//! Wirings that put the module's pins straight on the capture's lines, as far as nobody has said
//! which is which.

use lcdscope_core::Result;

use super::Proposals;
use crate::budget::Budget;
use crate::evidence::Evidence;
use crate::search::Effort;
use crate::weights::prior;

pub(super) fn in_a_row(evidence: &Evidence<'_>, budget: &mut Budget) -> Result<Proposals> {
    Ok(search(evidence, Effort::Rows, budget))
}

pub(super) fn in_any_order(evidence: &Evidence<'_>, budget: &mut Budget) -> Result<Proposals> {
    Ok(search(evidence, Effort::AnyOrder, budget))
}

fn search(evidence: &Evidence<'_>, effort: Effort, budget: &mut Budget) -> Proposals {
    let (plan, lines) = (evidence.plan, &evidence.lines);
    if plan.transport().is_some() {
        return Proposals::default();
    }
    let mut without_defaults = plan.direct.clone();
    for pin in plan.by_default.pins() {
        without_defaults.set(pin, None);
    }
    let mut found = lines.search(&without_defaults, effort, budget);
    if !plan.by_default.is_empty() && !plan.direct.is_complete() {
        for mut hypothesis in lines.search(&plan.direct, effort, budget) {
            hypothesis.support.prior += prior::DEFAULT_NAMES;
            found.push(hypothesis);
        }
    }
    found.into()
}
