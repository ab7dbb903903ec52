//! The one ranking. Every hypothesis is scored by the same model, whoever proposed it.
//!
//! A hypothesis's *score* is its gain and its prior together. It *stands* if it gains as much as
//! its support asks for. The best that stands is chosen. Another that stands is its *rival* if it
//! reads the traffic otherwise, and is not clearly behind. So is another start of the same wiring.

use lcdscope_core::text::joined;
use lcdscope_hd44780::{Pins, Start};

use crate::hypothesis::Hypothesis;
use crate::latch::Latch;
use crate::model::start::{come_into_step, first_nibble};
use crate::model::{Fit, Sample};
use crate::weights::{Bits, prior, threshold};

/// The most readings that are judged side by side.
const MOST_RIVALS: usize = 4;
/// Fewer say too little of which nibble comes first.
const FEWEST_LATCHES: usize = 6;
/// The most hypotheses that a report lists.
const MOST_LISTED: usize = 8;

/// A hypothesis from one start.
#[derive(Clone)]
pub(crate) struct Scored {
    pub hypothesis: Hypothesis,
    pub fit: Fit,
}

pub(crate) enum Choice {
    /// One reading is clearly the best.
    Clear(Box<Scored>),
    /// Several are about as good. The best comes first.
    Open(Vec<Scored>),
    /// Each of these is a module of its own, and nothing shows which is meant.
    Several(Vec<Scored>),
    /// None stands.
    Nothing,
}

/// All that has been proposed, best first.
#[derive(Default)]
pub(crate) struct Ranking(Vec<Scored>);

fn sample_of(hypothesis: &Hypothesis) -> Sample<'_> {
    let has_low_lines = hypothesis.wiring.wired().intersects(Pins::LOW_DATA);
    Sample::new(&hypothesis.latches, has_low_lines, hypothesis.known)
}

impl Scored {
    pub fn new(hypothesis: Hypothesis) -> Self {
        Self {
            fit: sample_of(&hypothesis).best_fit(),
            hypothesis,
        }
    }

    fn score(&self) -> Bits {
        self.fit.gain + self.hypothesis.support.prior
    }

    fn is_plausible(&self) -> bool {
        self.fit.gain >= threshold::PLAUSIBLE
    }

    /// Whether judging the one is as good as judging the other.
    fn reads_like(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|it| &it.hypothesis);
        let meant = |latch: &Latch| (!latch.is_stray).then_some(latch.lines);
        // Two lines that latch alike need not keep the same time.
        let moving_lines = |it: &Hypothesis| {
            let ever_high = it
                .latches
                .iter()
                .fold(Pins::ENABLES, |all, it| all | it.pins());
            let wires = it.wiring.wires().filter(|(pin, _)| ever_high.has(*pin));
            wires.fold(0, |all, (_, wire)| all | 1u64 << wire.line)
        };
        let is_bridged = own.bridge().is_some() && others.bridge().is_some();
        own.latches
            .iter()
            .filter_map(meant)
            .eq(others.latches.iter().filter_map(meant))
            && (is_bridged || moving_lines(own) == moving_lines(others))
    }

    fn is_another_module_than(&self, best: &Self) -> bool {
        let addresses = self
            .hypothesis
            .i2c_address()
            .zip(best.hypothesis.i2c_address());
        let is_elsewhere = addresses.is_some_and(|(own, other)| own != other);
        self.hypothesis.support.is_stated()
            || (is_elsewhere && (self.is_plausible() || !best.is_plausible()))
    }

    /// The same wiring from each other start that the traffic leaves open: one that fits about as
    /// well, or that the pauses speak for and that does not read as nonsense.
    fn other_starts(&self) -> Vec<Self> {
        let latches = &self.hypothesis.latches;
        let fits: Vec<Fit> = sample_of(&self.hypothesis).fits().collect();
        let best = fits.iter().map(|fit| fit.gain).fold(Bits::MIN, Bits::max);
        let own = self.fit.start;
        let is_open = |fit: &Fit| {
            let has_better_rhythm = own != Start::EightBit && first_nibble(latches) == fit.start;
            let lead = best - fit.gain;
            fit.start != own
                && (lead < threshold::CLEAR_LEAD
                    || (latches.len() < FEWEST_LATCHES
                        && own != Start::EightBit
                        && fit.start != Start::EightBit)
                    || (has_better_rhythm && lead < threshold::FAR_BETTER))
                && !come_into_step(latches, [own, fit.start])
        };
        let from = |fit| Self {
            fit,
            ..self.clone()
        };
        fits.into_iter().filter(is_open).map(from).collect()
    }
}

impl Ranking {
    pub fn add(&mut self, scored: Scored) {
        let Scored { hypothesis, fit } = &scored;
        let (source, prior) = (hypothesis.support.source, hypothesis.support.prior);
        tracing::debug!(
            source,
            gain = fit.gain,
            prior,
            "scored {}",
            hypothesis.describe()
        );
        tracing::trace!(
            "it latches {}",
            joined(hypothesis.latches.iter().map(Latch::to_string), " ")
        );
        let place = self
            .0
            .partition_point(|other| other.score() >= scored.score());
        self.0.insert(place, scored);
    }

    fn stands(&self, scored: &Scored) -> bool {
        let support = scored.hypothesis.support;
        let is_left_behind = scored.fit.gain < threshold::CONVINCING
            && self.0[0].score() - scored.score() > support.may_trail_by;
        // Nonsense may be a faulty driver's. With no start-up, the wiring is as likely to be wrong.
        let least = (scored.fit.gain + threshold::SUSPICIOUS).max(-threshold::SUSPICIOUS);
        let reads_better = |other: &Scored| other.fit.gain > least;
        let is_nonsense = !scored.is_plausible() && !scored.fit.summary.is_started;
        let is_only_likely = support.prior.abs() < prior::STATED / 2.0;
        let is_outread = is_nonsense && is_only_likely && self.0.iter().any(reads_better);
        scored.fit.gain >= support.least_gain && !is_left_behind && !is_outread
    }

    fn standing(&self) -> impl Iterator<Item = &Scored> {
        self.0.iter().filter(|scored| self.stands(scored))
    }

    /// Whether no other proposer need be asked.
    pub fn is_decided(&self) -> bool {
        self.standing().next().is_some_and(|best| {
            best.hypothesis.support.is_stated() || best.fit.gain >= threshold::DECISIVE
        })
    }

    pub fn choose(&self) -> Choice {
        let mut standing = self.standing();
        let Some(best) = standing.next() else {
            return Choice::Nothing;
        };
        let others: Vec<&Scored> = standing.collect();
        let mut readings = vec![best.clone()];
        let modules = others.iter().filter(|it| it.is_another_module_than(best));
        readings.extend(modules.copied().cloned());
        if readings.len() > 1 {
            return Choice::Several(readings);
        }
        for other in others {
            let is_near = best.score() - other.score() < threshold::CLEAR_LEAD;
            if is_near && other.is_plausible() && !readings.iter().any(|it| it.reads_like(other)) {
                readings.push(other.clone());
            }
        }
        readings.truncate(MOST_RIVALS);
        readings.extend(best.other_starts());
        match <[Scored; 1]>::try_from(readings) {
            Ok([clear]) => Choice::Clear(Box::new(clear)),
            Err(readings) => Choice::Open(readings),
        }
    }

    /// A line for each of the best hypotheses, with its score and what became of it.
    pub fn explain(&self) -> Vec<String> {
        let best = self.standing().next();
        let outcome = |scored: &Scored| match best {
            Some(best) if std::ptr::eq(best, scored) => "chosen".to_owned(),
            _ if scored.hypothesis.support.least_gain == Bits::INFINITY => "overruled".to_owned(),
            Some(best) if self.stands(scored) && best.reads_like(scored) => "reads the same".into(),
            Some(best) if self.stands(scored) && !best.hypothesis.support.is_stated() => {
                format!("{:.0} behind", best.score() - scored.score())
            }
            _ => "does not convince".to_owned(),
        };
        let line = |scored: &Scored| {
            let support = scored.hypothesis.support;
            let prior = match support.is_stated() {
                true => format!("as {} say", support.source),
                false => format!("{:+.0} for {}", support.prior, support.source),
            };
            let (gain, reading) = (scored.fit.gain, scored.hypothesis.describe());
            format!(
                "{}: traffic {gain:+.0} bits, {prior}: {reading}",
                outcome(scored)
            )
        };
        let mut lines: Vec<String> = self.0.iter().map(line).collect();
        lines.dedup();
        lines.truncate(MOST_LISTED);
        lines.iter().for_each(|line| tracing::info!("{line}"));
        lines
    }
}
