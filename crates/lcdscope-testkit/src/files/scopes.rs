//! What oscilloscopes and circuit simulators save.

use std::fmt::Write;

use super::zip;
use crate::scope::Recording;

fn plain(volts: f32) -> String {
    format!(",{volts}")
}

impl Recording {
    fn seconds(&self, index: usize) -> f64 {
        (self.start + index as f64 * self.step) / 1e9
    }

    fn count(&self) -> usize {
        self.volts[0].len()
    }

    /// `top`, and then a row for each sample: its `opening`, and a `cell` for each channel.
    pub fn table(
        &self,
        top: &str,
        opening: impl Fn(usize, f64) -> String,
        cell: impl Fn(f32) -> String,
    ) -> String {
        let mut text = top.to_owned();
        for index in 0..self.count() {
            text += &opening(index, self.seconds(index));
            for volts in &self.volts {
                text += &cell(volts[index]);
            }
            text += "\n";
        }
        text
    }

    fn units(&self, cell: &str) -> String {
        cell.repeat(self.names.len())
    }

    /// A DS1000Z's.
    pub fn rigol_csv(&self) -> String {
        let top = format!(
            "X,{},Start,Increment,\nSequence{},{:e},{:e}\n",
            self.names.join(","),
            ",Volt".repeat(self.names.len()),
            self.seconds(0),
            self.step / 1e9
        );
        self.table(
            &top,
            |index, _| format!("{index},"),
            |volts| {
                let text = format!("{volts:.2e}");
                let (digits, power) = text.split_once('e').unwrap();
                format!("{digits}e{:+03},", power.parse::<i32>().unwrap())
            },
        )
    }

    /// A DS1000E's, whose times were `f32`s.
    fn older_rigol_csv(&self) -> String {
        let top = format!(
            "X,{},\nSecond{},\n",
            self.names.join(","),
            self.units(",Volt")
        );
        self.table(&top, |_, time| format!("{:.7e}", time as f32), plain)
    }

    /// An MSO5000's, which has no column of times.
    fn newer_rigol_csv(&self) -> String {
        let (start, step) = (self.seconds(0), self.step / 1e9);
        let top = format!("{},t0 = {start:e}, tInc = {step:e}\n", self.names.join(","));
        self.table(&top, |_, _| String::new(), |volts| format!("{volts:.3e},"))
    }

    fn keysight_csv(&self) -> String {
        let top = format!(
            "x-axis,{}\nsecond{}\n",
            self.names.join(","),
            self.units(",Volt")
        );
        let time = |_, time: f64| format!("{:+.5}E-06", time * 1e6);
        self.table(&top, time, |volts| format!(",{:+.5}E-03", volts * 1e3))
    }

    /// With too few digits to tell one sample's time from the next.
    fn tektronix_mso_csv(&self) -> String {
        let mut top = "Model,MSO\nFirmware Version,1\n\n".to_owned();
        writeln!(top, "Sample Interval,{:e},", self.step / 1e9).unwrap();
        writeln!(top, "Vertical Units{}\n,,", self.units(",V")).unwrap();
        writeln!(top, "TIME,{}", self.names.join(",")).unwrap();
        self.table(&top, |_, time| format!("{time:.2e}"), plain)
    }

    fn siglent_csv(&self) -> String {
        let mut top = format!("Record Length,Analog:{}\n", self.count());
        writeln!(top, "Sample Interval,CH1:{:.13}", self.step / 1e9).unwrap();
        top += "Horizontal Units,us,,,\nSoftware Version,1.3.26,,,\n";
        writeln!(
            top,
            "Source,{}\nSecond{}",
            self.names.join(","),
            self.units(",Volt")
        )
        .unwrap();
        self.table(&top, |_, time| format!(" {time:.11}"), plain)
    }

    fn waveforms_csv(&self) -> String {
        let mut top = "#Digilent WaveForms Oscilloscope Acquisition\n".to_owned();
        writeln!(top, "#Sample rate: {:e}Hz\n", (1e9 / self.step).round()).unwrap();
        writeln!(top, "Time (s),{} (V)", self.names.join(" (V),")).unwrap();
        self.table(&top, |_, time| time.to_string(), plain)
    }

    /// In millivolts, and with decimal commas.
    fn picoscope_csv(&self) -> String {
        let top = format!(
            "Time;{}\n(us){}\n\n",
            self.names.join(";"),
            self.units(";(mV)")
        );
        let time = |_, time: f64| format!("{:.8}", time * 1e6).replace('.', ",");
        self.table(&top, time, |volts| format!(";{:.0}", volts * 1e3))
    }

    fn saleae_csv(&self) -> String {
        let top = format!("Time [s],{}\n", self.names.join(","));
        self.table(
            &top,
            |_, time| format!("{time:.9}"),
            |volts| format!(",{volts:.3}"),
        )
    }

    /// Each kind of file that holds all the channels, by a name for it.
    pub fn in_every_format(&self) -> Vec<(&'static str, Vec<u8>)> {
        vec![
            ("rigol.csv", self.rigol_csv().into()),
            ("older-rigol.csv", self.older_rigol_csv().into()),
            ("newer-rigol.csv", self.newer_rigol_csv().into()),
            ("keysight.csv", self.keysight_csv().into()),
            ("tektronix-mso.csv", self.tektronix_mso_csv().into()),
            ("siglent.csv", self.siglent_csv().into()),
            ("waveforms.csv", self.waveforms_csv().into()),
            ("picoscope.csv", self.picoscope_csv().into()),
            ("saleae.csv", self.saleae_csv().into()),
            ("session.sr", self.sigrok_session(&[], &[])),
            ("ltspice.raw", self.ltspice_raw(false)),
            ("ltspice-fast.raw", self.ltspice_raw(true)),
        ]
    }

    /// One channel's file from a TDS2000.
    pub fn tektronix_csv(&self, channel: usize) -> String {
        let settings = [
            format!("Record Length,{:e}", self.count() as f64),
            format!("Sample Interval,{:e}", self.step / 1e9),
            ",".to_owned(),
            format!("Source,{}", self.names[channel]),
            "Vertical Units,V".to_owned(),
            "Firmware Version,FV:v24.26".to_owned(),
        ];
        let mut text = String::new();
        for (index, volts) in self.volts[channel].iter().enumerate() {
            let setting = settings.get(index).map_or(",", String::as_str);
            writeln!(
                text,
                "{setting},,{:17.12},{volts:10.5},",
                self.seconds(index)
            )
            .unwrap();
        }
        text
    }

    fn floats(&self, channel: usize) -> Vec<u8> {
        self.volts[channel]
            .iter()
            .flat_map(|volts| volts.to_le_bytes())
            .collect()
    }

    /// One channel's `analog_N.bin`.
    pub fn saleae_binary(&self, channel: usize) -> Vec<u8> {
        let hertz = (1e9 / self.step).round() as u64;
        let mut bytes = b"<SALEAE>\0\0\0\0\x01\0\0\0".to_vec();
        bytes.extend(self.seconds(0).to_le_bytes());
        bytes.extend(
            [4 * hertz, 4, self.count() as u64]
                .map(u64::to_le_bytes)
                .concat(),
        );
        [bytes, self.floats(channel)].concat()
    }

    /// A `.sr`, beside up to eight digital channels with these names and a byte of `levels` for
    /// each sample.
    pub fn sigrok_session(&self, digital: &[String], levels: &[u8]) -> Vec<u8> {
        const MEMBER_BYTES: usize = 4_000;

        let mut metadata = format!("[device 1]\nsamplerate={}\n", (1e9 / self.step).round());
        let mut members = vec![("version".to_owned(), b"2".to_vec())];
        if !digital.is_empty() {
            metadata += "capturefile=logic-1\nunitsize=1\n";
            members.push(("logic-1-1".to_owned(), levels.to_vec()));
        }
        for (number, name) in (1..).zip(digital) {
            writeln!(metadata, "probe{number}={name}").unwrap();
        }
        for (channel, name) in self.names.iter().enumerate() {
            let number = digital.len() + channel + 1;
            writeln!(metadata, "analog{number}={name}").unwrap();
            for (part, bytes) in (1..).zip(self.floats(channel).chunks(MEMBER_BYTES)) {
                members.push((format!("analog-1-{number}-{part}"), bytes.to_vec()));
            }
        }
        members.push(("metadata".to_owned(), metadata.into_bytes()));
        zip(members)
    }

    /// In UTF-16, with a flag in the sign of some times. With `is_fast`, a variable at a time.
    fn ltspice_raw(&self, is_fast: bool) -> Vec<u8> {
        let flag = if is_fast { " fastaccess" } else { "" };
        let mut header = format!(
            "Title: a board\nPlotname: Transient Analysis\nFlags: real forward{flag}\n\
             No. Variables: {}\nNo. Points: {}\nVariables:\n\t0\ttime\ttime\n",
            self.names.len() + 1,
            self.count()
        );
        for (number, name) in (1..).zip(&self.names) {
            writeln!(header, "\t{number}\tV({name})\tvoltage").unwrap();
        }
        header += "Binary:\n";
        let mut bytes: Vec<u8> = header.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for index in 0..self.count() {
            let sign = if index % 3 == 0 { -1.0 } else { 1.0 };
            bytes.extend((sign * self.seconds(index)).to_le_bytes());
            for volts in self.volts.iter().filter(|_| !is_fast) {
                bytes.extend(volts[index].to_le_bytes());
            }
        }
        for channel in (0..self.names.len()).filter(|_| is_fast) {
            bytes.extend(self.floats(channel));
        }
        bytes
    }
}
