//! What Saleae's Logic 2 saves and exports.

use super::zip;
use crate::wave::{Sampled, level};

const MAGIC: &[u8] = b"<SALEAE>";
const EXPORTED_DIGITAL: u32 = 0;
const SESSION_DIGITAL: u32 = 100;

fn words(words: &[u64]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

impl Sampled {
    /// A row a change, to the nanosecond.
    pub fn saleae_csv(&self) -> String {
        self.edge_list("Time [s]", ",", |seconds| format!("{seconds:.9}"))
    }

    /// The files of a binary export, version 0 or 1.
    pub fn saleae_binary(&self, version: u32) -> Vec<(String, Vec<u8>)> {
        let file = |(channel, _)| {
            (
                format!("digital_{channel}.bin"),
                self.exported_channel(channel, version),
            )
        };
        self.channels().map(file).collect()
    }

    fn exported_channel(&self, channel: usize, version: u32) -> Vec<u8> {
        let mut bytes = [
            MAGIC,
            &version.to_le_bytes(),
            &EXPORTED_DIGITAL.to_le_bytes(),
        ]
        .concat();
        if version == 1 {
            let chunks = 1u64;
            bytes.extend(chunks.to_le_bytes());
        }
        bytes.extend(u32::from(self.level_at(channel, 0)).to_le_bytes());
        if version == 1 {
            bytes.extend((self.hz as f64).to_le_bytes());
        }
        bytes.extend(self.seconds(0).to_le_bytes());
        bytes.extend(self.seconds(self.wave.end).to_le_bytes());
        bytes.extend((self.wave.flips(channel).count() as u64).to_le_bytes());
        for sample in self.wave.flips(channel) {
            bytes.extend(self.seconds(sample).to_le_bytes());
        }
        bytes
    }

    fn level_at(&self, channel: usize, sample: u64) -> u8 {
        let so_far = self
            .wave
            .changes
            .iter()
            .take_while(|change| change.at <= sample);
        level(so_far.last().unwrap().levels, channel)
    }

    /// A session whose channels have default names, and whose analyser's settings give the wiring.
    pub fn saleae_session(&self, version: u32) -> Vec<u8> {
        let mut files = Vec::new();
        let mut settings = Vec::new();
        let mut members = Vec::new();
        for (channel, name) in self.channels() {
            let file = format!("digital-{channel}.bin");
            files.push(format!(
                r#"{{"type": "Digital", "deviceChannel": {channel}, "file": "./{file}"}}"#
            ));
            settings.push(format!(
                r#"{{"title": "{name} Signal", "setting": {{"value": {channel}}}}}"#
            ));
            members.push((file, self.session_channel(channel, version)));
        }
        let meta = format!(
            r#"{{"binData": [{}], "data": {{"analyzers": [{{"settings": [{}]}}]}}}}"#,
            files.join(","),
            settings.join(",")
        );
        members.insert(0, ("meta.json".to_owned(), meta.into_bytes()));
        zip(members)
    }

    /// In two chunks, so that a run is split between them.
    fn session_channel(&self, channel: usize, version: u32) -> Vec<u8> {
        let middle = self.wave.end / 2;
        let chunks = [0..middle, middle..self.wave.end + 1];
        let mut bytes = [
            MAGIC,
            &version.to_le_bytes(),
            &SESSION_DIGITAL.to_le_bytes(),
        ]
        .concat();
        bytes.push(1);
        bytes.extend((self.hz as f64).to_le_bytes());
        bytes.extend([0; 18]);
        bytes.extend(words(&[chunks.len() as u64]));
        for chunk in chunks {
            let level = self.level_at(channel, chunk.start);
            let mut edges = vec![chunk.start];
            edges.extend(
                self.wave
                    .flips(channel)
                    .filter(|&at| chunk.start < at && at < chunk.end),
            );
            edges.push(chunk.end);
            let runs: Vec<u8> = edges
                .windows(2)
                .flat_map(|pair| run_length(pair[1] - pair[0] - 1))
                .collect();
            bytes.extend(words(&[chunk.start, chunk.end]));
            if version == 1 {
                bytes.extend(words(&[
                    chunk.end - chunk.start,
                    self.hz,
                    1,
                    runs.len() as u64,
                ]));
                bytes.extend(runs);
                bytes.extend(words(&[1, 0, 0]));
                bytes.extend([level, 0, 0, 0]);
            } else {
                bytes.extend([level, 0]);
                bytes.extend(words(&[runs.len() as u64]));
                bytes.extend(runs);
            }
        }
        bytes
    }
}

/// Big end first: 6 bits, then 7 in each later byte. The bit above them says that more follows.
fn run_length(value: u64) -> Vec<u8> {
    let later_bytes = (0..9).find(|later| value >> (6 + 7 * later) == 0).unwrap();
    let more = if later_bytes > 0 { 0x40 } else { 0 };
    let mut bytes = vec![(value >> (7 * later_bytes)) as u8 | more];
    for part in (0..later_bytes).rev() {
        let more = if part > 0 { 0x80 } else { 0 };
        bytes.push(((value >> (7 * part)) as u8 & 0x7F) | more);
    }
    bytes
}
