//! Our inflater, held to the library's.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use lcdscope_capture::inflate::{Window, inflate};
use lcdscope_testkit::Bus;

/// Ours may take a stream whose codes the library finds incomplete, but never reads one otherwise.
pub fn stream(bytes: &[u8]) {
    let mut inflated = Vec::new();
    let outcome = inflate(&mut &*bytes, &mut Window::default(), &mut |piece| {
        inflated.extend_from_slice(piece);
        Ok(())
    });
    let mut expected = Vec::new();
    if DeflateDecoder::new(bytes)
        .read_to_end(&mut expected)
        .is_ok()
    {
        outcome.unwrap();
        assert!(inflated == expected);
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for mut bus in [Bus::four_bit(), Bus::eight_bit()] {
        let wave = bus.commands(&[0x80]).poll(30e3, 0).text("Hello").wave();
        for (level, rate) in [
            (0, 1_000_000),
            (1, 4_000_000),
            (9, 24_000_000),
            (6, 500_000_000),
        ] {
            let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(level));
            encoder.write_all(&wave.sampled(rate, 0.3).raw()).unwrap();
            seeds.push(encoder.finish().unwrap());
        }
    }
    seeds
}
