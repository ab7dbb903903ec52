//! A sampled bus, as each program would save it.

mod saleae;
mod scopes;
mod sigrok;

use std::fmt::Write as _;
use std::io::{Cursor, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use zip::write::SimpleFileOptions;

use crate::wave::{Sampled, level};

const DSVIEW_BLOCK_SAMPLES: usize = 8 << 10;

/// An archive of these names and contents.
pub fn zip<N: AsRef<str>>(members: impl IntoIterator<Item = (N, Vec<u8>)>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(name.as_ref(), SimpleFileOptions::default())
            .unwrap();
        zip.write_all(&bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

impl Sampled {
    /// The bytes in a sample.
    fn unit(&self) -> usize {
        self.wave.names.len().div_ceil(8)
    }

    fn channels(&self) -> impl Iterator<Item = (usize, &String)> {
        self.wave.names.iter().enumerate()
    }

    fn cells(&self, levels: u64, separator: &str) -> String {
        let cells: Vec<String> = self
            .channels()
            .map(|(channel, _)| level(levels, channel).to_string())
            .collect();
        cells.join(separator)
    }

    fn bytes(&self) -> impl Iterator<Item = u8> {
        self.samples()
            .flat_map(|levels| levels.to_le_bytes().into_iter().take(self.unit()))
    }

    /// Bare little-endian samples.
    pub fn raw(&self) -> Vec<u8> {
        self.bytes().collect()
    }

    /// A row a change, with `time` writing each row's seconds.
    pub fn edge_list(
        &self,
        heading: &str,
        separator: &str,
        time: impl Fn(f64) -> String,
    ) -> String {
        let mut text = format!("{heading}{separator}{}\n", self.wave.names.join(separator));
        for change in &self.wave.changes {
            let time = time(self.seconds(change.at));
            writeln!(
                text,
                "{time}{separator}{}",
                self.cells(change.levels, separator)
            )
            .unwrap();
        }
        text
    }

    /// Digilent's export, which starts before the trigger and has a decoder's column.
    pub fn waveforms_csv(&self) -> String {
        let mut text = "#Digilent WaveForms Logic Analyzer Acquisition\n".to_owned();
        writeln!(text, "#Sample rate: {:e}Hz", self.hz as f64).unwrap();
        writeln!(text, "#Samples: {}\n", self.wave.end + 1).unwrap();
        writeln!(text, "Time (s),{},Decoder", self.wave.names.join(",")).unwrap();
        for (levels, sample) in self.samples().zip(0..) {
            let time = self.seconds(sample) - 1e-4;
            writeln!(text, "{time:.12e},{},idle", self.cells(levels, ",")).unwrap();
        }
        text
    }

    /// A Rigol scope's export, with one analogue channel and two pods in hex.
    pub fn rigol_csv(&self) -> String {
        let mut text = "X,CH1,D7-D0,D15-D8,Start,Increment,\n".to_owned();
        writeln!(text, "Sequence,Volt,,,-1.0e-03,{:e}", self.seconds(1)).unwrap();
        for (sample, levels) in self.samples().enumerate() {
            let [low, high, ..] = levels.to_le_bytes();
            writeln!(text, "{sample},4.00e-02,0x{low:02X},0x{high:02X},").unwrap();
        }
        text
    }

    /// A `.dsl`.
    pub fn dsview_session(&self) -> Vec<u8> {
        self.dsview_part(0)
    }

    /// The same, saved between cursors from a capture that has `unsaved` samples more.
    pub fn dsview_part(&self, unsaved: usize) -> Vec<u8> {
        let samples: Vec<u64> = self.samples().collect();
        let mut header = "[header]\ndevice mode = 0\n".to_owned();
        writeln!(header, "total samples = {}", samples.len() + unsaved).unwrap();
        let blocks = samples.len().div_ceil(DSVIEW_BLOCK_SAMPLES);
        writeln!(header, "total blocks = {blocks}").unwrap();
        writeln!(header, "samplerate = {} kHz", self.hz / 1_000).unwrap();
        let mut members = Vec::new();
        for (channel, name) in self.channels() {
            writeln!(header, "probe{channel} = {name}").unwrap();
            let pack = |eight: &[u64]| {
                let last_first = eight.iter().rev();
                last_first.fold(0, |byte, &levels| byte << 1 | level(levels, channel))
            };
            for (number, block) in samples.chunks(DSVIEW_BLOCK_SAMPLES).enumerate() {
                let bytes = block.chunks(8).map(pack).collect();
                members.push((format!("L-{channel}/{number}"), bytes));
            }
        }
        members.insert(0, ("header".to_owned(), header.into_bytes()));
        zip(members)
    }

    /// A `.lac`, of a `version` from 3 to 6.
    pub fn pico(&self, version: u32) -> String {
        let mut channels = Vec::new();
        for (channel, name) in self.channels() {
            let levels = self.samples().map(|levels| level(levels, channel));
            let samples = match version {
                6 => format!("\"{}\"", BASE64.encode(levels.collect::<Vec<u8>>())),
                _ => "null".to_owned(),
            };
            channels.push(match version {
                3 => channel.to_string(),
                _ => format!(
                    r#"{{"ChannelNumber":{channel},"ChannelName":"{name}","Samples":{samples}}}"#
                ),
            });
        }
        let numbers: Vec<u64> = self.samples().collect();
        // An analyser of many boards fills the high bits.
        let wide = |&word: &u64| (u128::from(word) | 1 << 100).to_string();
        let words = match version {
            3 => format!(r#"{numbers:?}, "ChannelTexts": {:?}"#, self.wave.names),
            4 => format!("{numbers:?}"),
            5 => format!("{:?}", numbers.iter().map(wide).collect::<Vec<_>>()),
            _ => "null".to_owned(),
        };
        let settings = format!(
            r#"{{"Frequency": {}, "LoopCount": 0, "CaptureChannels": [{}]}}"#,
            self.hz,
            channels.join(",")
        );
        format!(r#"{{"Settings": {settings}, "Samples": {words}}}"#)
    }
}
