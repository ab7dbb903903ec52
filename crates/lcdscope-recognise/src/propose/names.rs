//! The wiring that the user's map and the channels' names give.

use lcdscope_core::Result;
use lcdscope_hd44780::Pin;

use super::Proposals;
use crate::budget::Budget;
use crate::evidence::Evidence;
use crate::hypothesis::Support;
use crate::weights::{prior, threshold};

pub(super) fn propose(evidence: &Evidence<'_>, _: &mut Budget) -> Result<Proposals> {
    let (plan, lines) = (evidence.plan, &evidence.lines);
    let wiring = plan.direct.clone();
    let stated = Support::stated("the names and the map");
    let can_judge_edges = plan.has_traces && wiring.wire(Pin::E).is_some();
    let hypothesis = match (wiring.is_complete(), plan.by_default.is_empty()) {
        _ if plan.transport().is_some() => None,
        _ if can_judge_edges && !plan.has_lines_for_bytes() => {
            Some((wiring.for_edges_alone(), stated))
        }
        (true, true) => Some((wiring, stated)),
        // Default names count only if the traffic agrees.
        (true, false) => {
            let prior = prior::DEFAULT_NAMES + lines.tidiness(&wiring);
            let support = Support {
                may_trail_by: threshold::FAR_BETTER - prior::DEFAULT_NAMES,
                ..Support::new("default names", prior).even_for_nonsense()
            };
            Some((wiring, support))
        }
        // A scope's edges can be judged even if its other channels make no bus.
        (false, true) if can_judge_edges => {
            let support = Support::new("E's name", -prior::STATED).even_for_nonsense();
            Some((wiring.for_edges_alone(), support))
        }
        (false, _) => None,
    };
    let hypothesis = hypothesis.map(|(wiring, support)| lines.hypothesis(wiring, support));
    Ok(Vec::from_iter(hypothesis).into())
}
