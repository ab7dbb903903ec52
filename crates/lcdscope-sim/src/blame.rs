//! Chooses, from the calls that led to a fault, the line to change.
//!
//! A *stack* is the places that led to one edge, innermost first. For most faults the line is the
//! innermost that is the user's own. For a wait it is the call that sent the instruction, which is
//! where the stacks of the wait's two ends part.

use lcdscope_check::{Report, RuleId, SourcePlace, Traits};
use lcdscope_core::{Interval, Result, Time};

use crate::simulation::Simulation;
use crate::source::IsFile;
use crate::source::frame::Frame;
use crate::source::path::{self, Origin};

/// What a line is wanted for.
#[derive(Clone, Copy)]
enum Deed {
    Edge(Time),
    /// A byte that should not have been sent, by the rise of its first strobe.
    Byte(Time),
    Wait(Interval),
}

impl Deed {
    fn ends(self) -> [Time; 2] {
        match self {
            Self::Edge(at) | Self::Byte(at) => [at, at],
            Self::Wait(wait) => [wait.from, wait.to],
        }
    }
}

/// Gives each finding and each wasteful wait its line, unless it has one. The firmware is run again
/// to find them.
pub(crate) fn add_lines(board: &Simulation, report: &mut Report, is_file: IsFile) -> Result<()> {
    if report.capture.cut_short {
        return Ok(());
    }
    let of_findings = report.findings.iter().map(|finding| {
        let result = report.result(finding.rule);
        let is_of_text = finding.rule.has(Traits::JUDGES_TEXT)
            || matches!(
                finding.rule,
                RuleId::Blank | RuleId::TextAsCommands | RuleId::CgramText | RuleId::DdramAddress
            );
        let deed = if is_of_text { Deed::Byte } else { Deed::Edge };
        result
            .short_wait()
            .map(Deed::Wait)
            .or(result.offending_edge().map(deed))
            .filter(|_| finding.source.is_empty())
    });
    let waits = report.budget.iter().flat_map(|it| &it.waits);
    let deeds: Vec<Option<Deed>> = of_findings
        .chain(waits.map(|it| Some(Deed::Wait(it.first))))
        .collect();
    let times: Vec<Time> = deeds.iter().flatten().flat_map(|it| it.ends()).collect();
    let stacks = board.locate(&times)?;
    let mut stacks = stacks.as_chunks::<2>().0.iter();
    let firmware = &report.capture.name;
    let mut lines = deeds.into_iter().map(|deed| {
        let (deed, [start, end]) = (deed?, stacks.next()?);
        Some(choose(deed, start, end, |frame| {
            place(frame, firmware, is_file)
        }))
    });
    for (finding, line) in report.findings.iter_mut().zip(lines.by_ref()) {
        if let Some(line) = line {
            (finding.source, finding.callee) = line;
        }
    }
    for (wait, line) in report
        .budget
        .iter_mut()
        .flat_map(|it| &mut it.waits)
        .zip(lines)
    {
        wait.source = line.and_then(|(source, _)| source.into_iter().next());
    }
    Ok(())
}

/// The line to change with its callers, and the place in the function that it calls.
fn choose(
    deed: Deed,
    start: &[Frame],
    end: &[Frame],
    place: impl Fn(&Frame) -> (SourcePlace, Origin),
) -> (Vec<SourcePlace>, Option<SourcePlace>) {
    // What calls `main` is the same in every program.
    let main = start
        .iter()
        .position(|it| it.function.as_deref() == Some("main"));
    let frames = &start[..main.map_or(start.len(), |main| main + 1)];
    let (mut places, origins): (Vec<SourcePlace>, Vec<Origin>) = frames.iter().map(place).unzip();
    let best = origins.iter().copied().max();
    let is_own = |index: &usize| Some(origins[*index]) == best;
    let innermost = match deed {
        Deed::Edge(_) => 0,
        Deed::Byte(_) => outside_driver(frames),
        Deed::Wait(_) => parting(start, end).min(frames.len().saturating_sub(1)),
    };
    let chosen = (innermost..frames.len())
        .find(is_own)
        .or_else(|| (0..innermost).rfind(is_own));
    let Some(chosen) = chosen else {
        return (places, None);
    };
    let outermost = (chosen..frames.len()).rfind(is_own).unwrap_or(chosen);
    places.truncate(outermost + 1);
    let mut source = places.split_off(chosen);
    // The compiler wraps a global's constructor in a second function, at the file's last line.
    source.dedup_by(|outer, inner| outer.function.is_some() && outer.function == inner.function);
    (source, places.pop())
}

/// The index in `start` of the outermost place that `end` does not share. If that is in the
/// routine that makes every strobe, it is its caller's.
fn parting(start: &[Frame], end: &[Frame]) -> usize {
    let pairs = || start.iter().rev().zip(end.iter().rev());
    // An inlined call has the address of the instruction that is at hand, so only its line tells.
    let is_same = |(one, other): &(&Frame, &Frame)| match one.line {
        Some(_) => {
            (&one.file, one.line) == (&other.file, other.line)
                && !is_other_call(one, other, start, end)
        }
        None => one.address == other.address,
    };
    let shared = pairs().take_while(is_same).count();
    start.len().saturating_sub(shared + 1).max(1)
}

/// Whether two places on one line are two calls, as in `send(1), send(6);`.
fn is_other_call(one: &Frame, other: &Frame, start: &[Frame], end: &[Frame]) -> bool {
    let is_call = |frame: &Frame, stack: &[Frame]| {
        stack
            .iter()
            .filter(|it| it.address == frame.address)
            .count()
            == 1
    };
    one.address != other.address && is_call(one, start) && is_call(other, end)
}

/// The index of the first place outside the file that makes the strobes. A driver only passes on
/// the text that it is given.
fn outside_driver(frames: &[Frame]) -> usize {
    let outside = frames.iter().position(|it| it.file != frames[0].file);
    outside.unwrap_or(frames.len().saturating_sub(1))
}

fn place(frame: &Frame, firmware: &str, is_file: IsFile) -> (SourcePlace, Origin) {
    let found = frame
        .file
        .as_ref()
        .map(|it| path::find(it, firmware, is_file));
    let (file, origin) = found.unzip();
    let place = SourcePlace {
        file,
        is_in_project: origin == Some(Origin::Project),
        line: frame.line,
        function: frame.function.clone(),
        address: frame.address,
    };
    (place, origin.unwrap_or(Origin::Toolchain))
}
