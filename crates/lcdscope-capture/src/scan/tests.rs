use super::blocks::moved_bytes;
use super::*;

/// Runs of all lengths, or else a change in nearly every sample.
fn samples(random: &mut fastrand::Rng, unit: usize) -> Vec<u8> {
    let is_noise = random.u8(..4) == 0;
    let mut bytes = Vec::new();
    for _ in 0..random.usize(..if is_noise { 9_000 } else { 60 }) {
        let sample = random.u64(..).to_le_bytes();
        let longest = if is_noise {
            1
        } else {
            [2, 300][random.usize(..2)]
        };
        bytes.extend(sample[..unit].repeat(random.usize(1..=longest)));
    }
    bytes
}

#[test]
fn a_scan_in_pieces_finds_each_sample_that_differs() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..400 {
        let unit = random.usize(1..=8);
        let mask = random.u64(..);
        let bytes = samples(&mut random, unit);
        let sample_of = |(bytes, number): (&[u8], u64)| Sample {
            number,
            value: mask & bytes.iter().rfold(0, |word, &it| word << 8 | u64::from(it)),
        };
        let mut expected: Vec<Sample> = bytes.chunks(unit).zip(7..).map(sample_of).collect();
        expected.dedup_by_key(|sample| sample.value);

        let mut scanner = Scanner::new(unit, mask, 7);
        let mut found = Vec::new();
        let longest_piece = [200, 20_000][random.usize(..2)];
        for piece in bytes.chunks(random.usize(1..longest_piece)) {
            scanner.feed(piece, &mut found);
        }
        assert!(found == expected, "unit {unit}");
        assert_eq!(scanner.samples(), 7 + (bytes.len() / unit) as u64);
    }
}

/// A scan uses only the fastest way that the processor has.
fn assert_both_ways_agree<const UNIT: usize>(random: &mut fastrand::Rng) {
    let bytes = [vec![0; UNIT], samples(random, UNIT)].concat();
    let blocks = Blocks::<UNIT> {
        now: bytes[UNIT..].as_chunks().0,
        earlier: bytes.as_chunks().0,
        first_sample: 7,
        mask: random.u64(..) >> (64 - 8 * UNIT),
    };
    let mut fastest = Vec::new();
    blocks.scan(&mut fastest);
    let mut portable = Vec::new();
    blocks.scan_by(moved_bytes, &mut portable);
    assert!(portable == fastest, "unit {UNIT}");
}

#[test]
fn the_way_for_any_processor_agrees_with_the_fastest() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..50 {
        assert_both_ways_agree::<1>(&mut random);
        assert_both_ways_agree::<2>(&mut random);
        assert_both_ways_agree::<4>(&mut random);
        assert_both_ways_agree::<8>(&mut random);
    }
}
