//! How far a sample may be from the line's true voltage.

/// Most stretches of this many samples hold no edge. A short trace makes do with the shorter.
const STRETCHES: [usize; 2] = [64, 16];
/// In a quiet stretch of 64, Gaussian noise spans about 4.3 of its standard deviations. A sample is
/// that far out on a given side once in 100,000. These scale each stretch's span to the same.
const SCALES: [f32; 2] = [1.0, 1.45];
/// A stretch that spans more than this share of the trace's range holds an edge.
const EDGE_SHARE: f32 = 0.5;
/// A line that spans less than this has no edge at all.
const LEAST_EDGE: f32 = 1.0;
const FEWEST_STRETCHES: usize = 3;
/// The step of a converter is no larger a share of a trace's range. A larger one is an edge.
const COARSEST_STEP: f32 = 1.0 / 16.0;
/// What to take it for where the samples never show it.
const UNSEEN_STEP: f32 = 1.0 / 64.0;
/// Even a simulator rounds.
pub(crate) const LEAST: f32 = 0.0005;

fn span(volts: &[f32]) -> (f32, f32) {
    let finite = volts.iter().copied().filter(|volts| volts.is_finite());
    finite.fold((f32::MAX, f32::MIN), |(least, most), volts| {
        (least.min(volts), most.max(volts))
    })
}

/// Whether a stretch is part of a slow edge, or the tail of one.
fn drifts(volts: &[f32]) -> bool {
    const DRIFT_SHARE: f32 = 0.25;

    let (least, most) = span(volts);
    let (earlier, later) = volts.split_at(volts.len() / 2);
    let drift = (later.iter().sum::<f32>() - earlier.iter().sum::<f32>()) / later.len() as f32;
    drift.abs() > (most - least) * DRIFT_SHARE
}

/// From the start of a trace. Its high and its low stretches are weighed apart, since one of the
/// two may be clipped.
pub(crate) fn of(volts: &[f32]) -> f32 {
    let (least, most) = span(volts);
    let range = (most - least).max(0.0);
    let of_level = |is_high: bool| {
        STRETCHES
            .into_iter()
            .zip(SCALES)
            .find_map(|(length, scale)| {
                let stretches = volts
                    .chunks_exact(length)
                    .filter(|it| !drifts(it))
                    .map(span);
                let mut spans: Vec<f32> = stretches
                    .filter(|(low, high)| (low.midpoint(*high) > least.midpoint(most)) == is_high)
                    .map(|(low, high)| high - low)
                    .filter(|&span| (0.0..=(range * EDGE_SHARE).max(LEAST_EDGE)).contains(&span))
                    .collect();
                spans.sort_by(f32::total_cmp);
                // The lower quartile passes over ringing and the tails of edges.
                (spans.len() >= FEWEST_STRETCHES).then(|| spans[spans.len() / 4] * scale)
            })
    };
    let steps = volts.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let finest_step = steps.filter(|&step| step > 0.0).reduce(f32::min);
    let rounding = finest_step.filter(|&step| step <= range.max(LEAST_EDGE) * COARSEST_STEP);
    let rounding = rounding.unwrap_or(range * UNSEEN_STEP);
    let bounds = [of_level(false), of_level(true), Some(rounding)];
    bounds.into_iter().flatten().fold(LEAST, f32::max)
}
