//! The signs that a scope or its probe was set wrongly.

use lcdscope_core::{Error, Result, Span, Time, Volts};

use crate::thresholds::Thresholds;

/// A line rests at a level if it stays there this long. Ringing and crosstalk do not.
const RESTING: Span = Span::from_ns(100);
/// It may wander by this share of that level, beside its noise.
const WANDER: f32 = 0.02;
/// Above any logic level with its overshoot, and below ten times any.
const TEN_TIMES_OVER: f32 = 15.0;
const THOUSAND_TIMES_OVER: f32 = 500.0;
/// A tenth of the swing of any logic.
const TENTH_OF_A_SWING: std::ops::Range<f32> = 0.15..0.7;
/// The least that the datasheets allow an input.
const LEAST_INPUT: f32 = -0.3;
/// A clipped trace repeats its extreme at least this often, and this many times as often as any
/// other value.
const PINNED_SAMPLES: u64 = 16;
const PINNED_FACTOR: u64 = 4;
/// A trace with less noise is a simulator's, whose levels are flat of themselves.
const NOISE_OF_A_SCOPE: f32 = 0.005;

/// What a whole trace shows of how it was taken.
#[derive(Debug, Clone)]
pub struct Health {
    thresholds: Thresholds,
    noise: f32,
    rest: Rest,
    /// The lowest level that it rested at, and the highest.
    resting: Option<(f32, f32)>,
    /// The latest value, and how often it has been repeated.
    run: (f32, u64),
    /// The least value and the greatest, each with its longest run.
    extremes: [(f32, u64); 2],
    longest_other_run: u64,
    beyond_range: Option<Time>,
    /// When its readings stopped, if they have.
    blank_since: Option<Time>,
    has_begun: bool,
    hole: Option<Time>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Rest {
    since: Time,
    until: Time,
    first: f32,
    sum: f64,
    count: u64,
}

impl Health {
    pub(crate) fn new(thresholds: Thresholds, noise: f32) -> Self {
        Self {
            thresholds,
            noise,
            rest: Rest::default(),
            resting: None,
            run: (f32::NAN, 0),
            extremes: [(f32::MAX, 0), (f32::MIN, 0)],
            longest_other_run: 0,
            beyond_range: None,
            blank_since: None,
            has_begun: false,
            hole: None,
        }
    }

    #[inline]
    pub(crate) fn see(&mut self, at: Time, volts: f32) {
        if !volts.is_finite() {
            return self.see_no_value(at, volts);
        }
        self.has_begun = true;
        self.hole = self.hole.or(self.blank_since);
        if volts != self.run.0 {
            self.end_run();
            self.run = (volts, 0);
        }
        self.run.1 += 1;
        let wander = 2.0 * self.noise + WANDER * volts.abs();
        if self.rest.count == 0 || (volts - self.rest.first).abs() > wander {
            self.end_rest();
            self.rest = Rest {
                since: at,
                first: volts,
                ..Rest::default()
            };
        }
        self.rest.until = at;
        self.rest.sum += f64::from(volts);
        self.rest.count += 1;
    }

    #[cold]
    fn see_no_value(&mut self, at: Time, volts: f32) {
        if volts.is_infinite() {
            self.beyond_range.get_or_insert(at);
        } else if self.has_begun {
            self.blank_since.get_or_insert(at);
        }
    }

    #[inline]
    fn end_run(&mut self) {
        let (value, length) = self.run;
        let [least, most] = &mut self.extremes;
        if value > least.0 && value < most.0 {
            self.longest_other_run = self.longest_other_run.max(length);
            return;
        }
        // A line that has never moved has one value for both.
        let are_apart = least.0 < most.0;
        for (is_beyond, extreme) in [(value < least.0, least), (value > most.0, most)] {
            if is_beyond {
                let passed_run = if are_apart { extreme.1 } else { 0 };
                self.longest_other_run = self.longest_other_run.max(passed_run);
                *extreme = (value, length);
            } else if extreme.0 == value {
                extreme.1 = extreme.1.max(length);
            }
        }
    }

    fn end_rest(&mut self) {
        let rest = self.rest;
        if rest.until - rest.since >= RESTING {
            let level = (rest.sum / rest.count as f64) as f32;
            let (floor, ceiling) = self.resting.unwrap_or((level, level));
            self.resting = Some((floor.min(level), ceiling.max(level)));
        }
    }

    pub(crate) fn finish(mut self) -> Self {
        self.end_run();
        self.end_rest();
        self
    }

    /// The highest level that it rested at.
    pub fn ceiling(&self) -> Option<Volts> {
        self.resting.map(|(_, ceiling)| Volts(ceiling))
    }

    /// The greatest of its samples.
    pub fn peak(&self) -> Volts {
        Volts(self.extremes[1].0)
    }

    /// Where its lows, or its highs, seem to have been cut off.
    fn clipped_at(&self, is_high: bool) -> Option<f32> {
        let (value, run) = self.extremes[usize::from(is_high)];
        let is_pinned = run >= PINNED_SAMPLES.max(PINNED_FACTOR * self.longest_other_run);
        let (_, opposite_run) = self.extremes[usize::from(!is_high)];
        let is_noisy = self.noise >= NOISE_OF_A_SCOPE && opposite_run < PINNED_SAMPLES;
        (is_pinned && is_noisy).then_some(value)
    }

    /// Fails if the trace, called `name`, cannot be believed.
    pub fn require_sound(&self, name: &str) -> Result<()> {
        const WIDEN_RANGE: &str = "set the channel's scale and position so that the whole swing is \
            on the screen, and capture again";

        let refuse = |cause: String, way_out: &str| {
            Err(Error::invalid(format!("`{name}` {cause}")).help(way_out))
        };
        let peak = self.peak();
        if let Some(at) = self.beyond_range {
            return refuse(
                format!("is clipped: it is beyond the scope's range at {at}"),
                WIDEN_RANGE,
            );
        }
        if let Some(at) = self.hole {
            return refuse(
                format!("has empty cells at {at}, and goes on after them"),
                "export the file again",
            );
        }
        if peak.0 > THOUSAND_TIMES_OVER {
            return refuse(
                format!("reaches {peak}, so it seems to be in millivolts"),
                "put `(mV)` after the column's name",
            );
        }
        if peak.0 > TEN_TIMES_OVER {
            return refuse(
                format!("reaches {peak}, ten times a logic level"),
                "the channel seems to be set for a ×10 probe, and the probe to ×1: make the two \
                 agree, and capture again",
            );
        }
        for is_high in [false, true] {
            let threshold = self.thresholds.of(is_high).0;
            let hides_threshold = |&value: &f32| {
                (value > threshold) != is_high || (value - threshold).abs() <= self.noise
            };
            if let Some(value) = self.clipped_at(is_high).filter(hides_threshold) {
                return refuse(
                    format!(
                        "is clipped at {}, so it cannot show a valid level",
                        Volts(value)
                    ),
                    WIDEN_RANGE,
                );
            }
        }
        let Some((floor, ceiling)) = self.resting else {
            return Ok(());
        };
        if floor < LEAST_INPUT - self.noise / 2.0 {
            return refuse(
                format!(
                    "rests at {}, below ground, as with AC coupling",
                    Volts(floor)
                ),
                "set the channel to DC coupling, clip its ground to the module's, and capture \
                 again",
            );
        }
        let swing = ceiling - floor;
        if TENTH_OF_A_SWING.contains(&swing)
            && swing > 2.0 * self.noise
            && peak.0 < self.thresholds.switching()
        {
            return refuse(
                format!("swings by only {}, a tenth of a logic level", Volts(swing)),
                "the probe seems to be set to ×10, and the channel to ×1: make the two agree, and \
                 capture again",
            );
        }
        Ok(())
    }
}
