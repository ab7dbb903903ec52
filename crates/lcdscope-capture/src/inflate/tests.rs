use std::io::{Read, Write};

use flate2::Compression;
use flate2::write::DeflateEncoder;

use super::*;

fn ours(mut deflated: &[u8], window: &mut Window) -> Result<Vec<u8>> {
    let mut inflated = Vec::new();
    inflate(&mut deflated, window, &mut |piece| {
        inflated.extend_from_slice(piece);
        Ok(())
    })?;
    Ok(inflated)
}

/// With a flush after each of `parts`, which ends a block and adds an empty stored one.
fn deflated(parts: &[Vec<u8>], level: u32) -> Vec<u8> {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(level));
    for part in parts {
        encoder.write_all(part).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

/// Runs of samples of every size, far matches, and bytes so uneven that some get long codes.
fn samples(random: &mut fastrand::Rng, size: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while bytes.len() < size {
        match random.u8(..4) {
            0 if !bytes.is_empty() => {
                let from = random.usize(bytes.len().saturating_sub(33_000)..bytes.len());
                bytes.extend_from_within(from..bytes.len().min(from + random.usize(..600)));
            }
            1 => bytes.extend((0..50).map(|_| random.u32(..).trailing_zeros() as u8)),
            _ => {
                let sample: Vec<u8> = (0..random.usize(1..=20)).map(|_| random.u8(..)).collect();
                bytes.extend(sample.repeat(random.usize(1..300)));
            }
        }
    }
    bytes
}

#[test]
fn what_the_library_deflates_at_any_level_comes_back() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut window = Window::default();
    for level in 0..=9 {
        for sizes in [&[][..], &[1], &[40, 3_000], &[500_000, 9, 100_000]] {
            let parts: Vec<_> = sizes.iter().map(|&it| samples(&mut random, it)).collect();
            let inflated = ours(&deflated(&parts, level), &mut window).unwrap();
            assert!(inflated == parts.concat(), "level {level}, {sizes:?}");
        }
    }
}

#[test]
fn a_line_that_is_quiet_for_longer_than_the_window_comes_back() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut window = Window::default();
    for unit in 1..=9 {
        let mut bytes = Vec::new();
        for samples in [700_000 / unit, 258, 517, 3_000] {
            let sample: Vec<u8> = (0..unit).map(|_| random.u8(..)).collect();
            bytes.extend(sample.repeat(samples));
        }
        for level in [1, 6, 9] {
            let inflated = ours(&deflated(&[bytes.clone()], level), &mut window).unwrap();
            assert!(inflated == bytes, "unit {unit}, level {level}");
        }
    }
}

#[test]
fn a_stream_that_is_cut_anywhere_is_refused() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut window = Window::default();
    for level in [0, 1, 9] {
        let whole = deflated(&[samples(&mut random, 2_000)], level);
        for length in 0..whole.len() {
            assert!(ours(&whole[..length], &mut window).is_err(), "{length}");
        }
    }
}

#[test]
fn a_damaged_stream_that_the_library_reads_is_read_alike() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut window = Window::default();
    let (mut read_alike, mut refused) = (0, 0);
    for trial in 0..3_000 {
        let mut bytes = deflated(&[samples(&mut random, 600)], trial % 10);
        let place = random.usize(..bytes.len());
        bytes[place] ^= 1 << random.u8(..8);
        let mut expected = Vec::new();
        let theirs = flate2::read::DeflateDecoder::new(&bytes[..]).read_to_end(&mut expected);
        match (ours(&bytes, &mut window), theirs) {
            (outcome, Ok(_)) => {
                assert!(outcome.unwrap() == expected, "trial {trial}");
                read_alike += 1;
            }
            (outcome, Err(_)) => refused += usize::from(outcome.is_err()),
        }
    }
    assert!(read_alike > 500 && refused > 500, "{read_alike}, {refused}");
}

#[test]
fn a_match_cannot_reach_into_the_member_before() {
    // A last block with the fixed code: three bytes from one back, and the end.
    let match_first = [0x03, 0x02, 0x00];
    let mut window = Window::default();
    ours(&deflated(&[vec![7; 100]], 6), &mut window).unwrap();
    assert!(ours(&match_first, &mut window).is_err());
}
