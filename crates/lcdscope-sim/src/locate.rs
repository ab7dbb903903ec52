//! Finds the instructions that moved the module's lines at given times, by running the firmware
//! again.

use lcdscope_core::{Result, Time};
use lcdscope_mcu::Call;

use crate::run::Run;

/// For each of `times`, which are in order: the address of the instruction that last moved a line
/// or read one by then, and then of each call that led to it. `run` reports its acts.
///
/// A serial driver's interrupt sends what the code under it asked for, so behind a bridge the calls
/// are followed through interrupts.
pub(crate) fn sites(mut run: Run, times: &[Time], is_bridged: bool) -> Result<Vec<Vec<u32>>> {
    let mut sites = Vec::new();
    let mut latest: Vec<Call> = Vec::new();
    let addresses = |calls: &[Call]| {
        let own = calls
            .iter()
            .take_while(|&&it| is_bridged || it != Call::Interrupt);
        let address = |call: &Call| match *call {
            Call::At(address) => Some(address),
            Call::Interrupt => None,
        };
        own.filter_map(address).collect::<Vec<u32>>()
    };
    while sites.len() < times.len() && !run.is_over() {
        run.stride()?;
        run.board.trace.take_settled();
        if let Some(at) = run.board.act.take() {
            let passed = times.partition_point(|&time| time < at).max(sites.len());
            sites.resize_with(passed, || addresses(&latest));
            latest = run.mcu.call_stack();
        }
    }
    sites.resize_with(times.len(), || addresses(&latest));
    Ok(sites)
}
