//! Joins files that hold one channel at a time into one stream of changes.

use crate::formats::runs_backwards;
use crate::grid::Timebase;
use crate::{Emitter, Ending, Result, Source, Time};

/// A channel's level from some time on. `None` where nothing was recorded.
pub(super) type Step = (Time, Option<bool>);

pub(super) trait Track: Send {
    /// The first step gives the starting level.
    fn next(&mut self) -> Result<Option<Step>>;

    /// Where the recording ends. Valid once the steps have run out.
    fn end(&self) -> Time;
}

pub(super) struct Tracks<T> {
    pub tracks: Vec<T>,
    pub timebase: Timebase,
}

impl<T: Track> Source for Tracks<T> {
    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        // Each track is read once, however often it is asked for.
        let mut heads: Vec<(usize, u64, Option<Step>)> = Vec::new();
        for (bit, &track) in wanted.iter().enumerate() {
            match heads.iter_mut().find(|head| head.0 == track) {
                Some(head) => head.1 |= 1 << bit,
                None => heads.push((track, 1 << bit, self.tracks[track].next()?)),
            }
        }
        let (mut high, mut unknown) = (0, heads.iter().fold(0, |all, head| all | head.1));
        let mut is_first = true;
        while let Some(now) = heads.iter().filter_map(|head| Some(head.2?.0)).min() {
            for (track, bits, head) in &mut heads {
                while let Some((_, level)) = head.filter(|(at, _)| *at == now) {
                    high = if level == Some(true) { high | *bits } else { high & !*bits };
                    unknown = if level.is_none() { unknown | *bits } else { unknown & !*bits };
                    *head = self.tracks[*track].next()?;
                }
                if let Some((at, _)) = head.filter(|(at, _)| *at < now) {
                    return Err(runs_backwards(now, at));
                }
            }
            // The start of a recording need not lie on a sample.
            let at = if std::mem::take(&mut is_first) { now } else { self.timebase.snap(now)? };
            out.push(at, high, unknown)?;
        }
        Ok(Ending::at(heads.iter().map(|head| self.tracks[head.0].end()).max().unwrap_or_default()))
    }

    fn is_heavy(&self) -> bool {
        true
    }
}
