//! The flags that several subcommands share, and the settings that they resolve to.

mod expected;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::{Args, ValueEnum};
use lcdscope_bench::TargetSettings;
use lcdscope_capture::{InputFormat, OpenOptions, Threads};
use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{RuleId, Settings};
use lcdscope_core::text::joined;
use lcdscope_core::{Rate, SampleRate, Span, Time, Volts};
use lcdscope_hd44780::{Glass, PinMap, Rom, Via, Width};

use self::expected::ExpectedRows;
use crate::features::sim;

static BRIDGES: LazyLock<String> = LazyLock::new(|| joined(Via::all().map(Via::id), "|"));

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// The sample rate, for a file that does not state it, or `exact` if a simulator wrote it
    #[arg(long, value_name = "24MHz|exact")]
    samplerate: Option<SampleRate>,
    /// The format, for a file that does not show it: raw8 and raw16 are bare little-endian samples
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<InputFormat>,
}

impl InputArgs {
    pub fn options(&self) -> OpenOptions {
        OpenOptions {
            format: self.input_format,
            samplerate: self.samplerate,
            threads: Threads::Allowed,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Bus")]
pub struct BusArgs {
    /// The wiring, by channel name or number: rs=D0,rw=none,e=!D2,db4=4,… `!` inverts, and
    /// db=NAME takes a vector whole. Other pins are found as usual
    #[arg(long, value_name = "PIN=CHANNEL,…")]
    map: Option<PinMap>,
    /// The chip that the LCD sits behind. --map then also names its outputs, P0… or Q0…
    #[arg(long, value_name = BRIDGES.as_str())]
    via: Option<Via>,
    /// The backpack's address, where the I²C bus has several
    #[arg(long, value_name = "0x27", value_parser = lcdscope_hd44780::parse_i2c_address)]
    i2c_address: Option<u8>,
    /// The bus width at the start of the capture, where the inference needs overruling
    #[arg(long, value_name = "4|8")]
    bus: Option<Width>,
    /// The glass [default: 16x2]
    #[arg(long, value_name = "20x4")]
    size: Option<Glass>,
    /// The character ROM [default: a00]
    #[arg(long, value_name = "a00|a02")]
    rom: Option<Rom>,
    /// When the supply came up, on the capture's clock. A channel mapped as vdd gives the same
    #[arg(long, value_name = "0ms", allow_hyphen_values = true)]
    power_on: Option<Time>,
}

impl BusArgs {
    pub fn settings(&self) -> Settings {
        Settings {
            map: self.map.clone().map(Parsed),
            via: self.via.map(Parsed),
            i2c_address: self.i2c_address,
            bus: self.bus,
            size: self.size,
            rom: self.rom.map(Parsed),
            power_on: self.power_on.map(Parsed),
            ..Settings::default()
        }
    }
}

#[derive(Args)]
pub struct JudgeArgs {
    #[command(flatten)]
    bus: BusArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitArgs {
    /// The limits: a name from `lcdscope profiles`, or a TOML file [default: hd44780u-5v]
    #[arg(long, value_name = "NAME|FILE")]
    profile: Option<String>,
    /// The module's oscillator. Execution times scale by the profile's frequency over this one
    #[arg(long, value_name = "190kHz")]
    fosc: Option<Rate>,
    /// The module's supply. With no --profile, it chooses hd44780u-5v or -3v [default: the
    /// profile's]
    #[arg(long, value_name = "5V")]
    vcc: Option<Volts>,
    #[command(flatten)]
    expected: ExpectedRows,
    /// Keep a rule out of the verdict
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    allow: Vec<RuleId>,
    /// Make a warning an error
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    deny: Vec<RuleId>,
    /// The target's clock, for fixes in cycles and for the simulator
    #[arg(long, value_name = "16MHz")]
    clock: Option<Rate>,
    /// The peripheral clock of a PIC32, for the wait states of its Parallel Master Port
    #[arg(long, value_name = "40MHz")]
    pmp_clock: Option<Rate>,
}

impl JudgeArgs {
    pub fn settings(&self) -> Settings {
        let rules = |rules: &[RuleId]| rules.iter().copied().map(Parsed).collect();
        Settings {
            profile: self.limits.profile.clone(),
            fosc: self.limits.fosc.map(Parsed),
            vcc: self.limits.vcc.map(Parsed),
            expect: self.limits.expected.0.clone(),
            allow: rules(&self.limits.allow),
            deny: rules(&self.limits.deny),
            pmp_clock: self.limits.pmp_clock.map(Parsed),
            ..self.bus.settings()
        }
    }

    pub fn target(&self) -> TargetSettings {
        TargetSettings {
            clock: self.limits.clock.map(Parsed),
            ..TargetSettings::default()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Simulated microcontroller")]
pub struct SimulatorArgs {
    /// The part, or uno, nano, mega or leonardo [default: the firmware's]
    #[arg(long)]
    mcu: Option<String>,
    /// How long the supply is up before the CPU starts [default: by the ELF's fuses, or 65ms]
    #[arg(long, value_name = "TIME")]
    reset_delay: Option<Span>,
    /// Set a pin (PC1=0@100ms), close a key between two (PC0=PC4), give the ADC a voltage
    /// (ADC0=2.5V) or send a UART text (UART0=hello). Repeat it for each
    #[arg(long, value_name = "PIN=LEVEL[@TIME]")]
    input: Vec<String>,
    /// Put a device on the board: ds18b20:PC0, dht11:PD2, dht22:PD2, ds1307, or registers:0x76 for
    /// any I²C chip. --input gives it a reading, as in ds18b20=21.5. Repeat it for each
    #[arg(long, value_name = "KIND[:PLACE]")]
    attach: Vec<String>,
}

impl SimulatorArgs {
    /// Laid over `target`.
    pub fn target(&self, target: TargetSettings, duration: Option<Span>) -> TargetSettings {
        TargetSettings {
            mcu: self.mcu.clone(),
            is_mcu_a_board: self.mcu.as_deref().is_some_and(sim::is_board),
            duration: duration.map(Parsed),
            reset_delay: self.reset_delay.map(Parsed),
            inputs: self.input.clone(),
            attach: self.attach.clone(),
            ..target
        }
    }
}

#[derive(Clone, Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// What goes to standard output
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// In text, give the whole table of rules, busy times and profiles
    #[arg(long, short)]
    pub verbose: bool,
    /// Also write the report, its page and its plots there
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// With --out, also write every strobe, every transfer and percentiles as tables
    #[arg(long, value_enum, requires = "out")]
    pub tables: Option<TableFormat>,
    /// Exit 0 on an inconclusive verdict. The report still says inconclusive
    #[arg(long)]
    pub allow_inconclusive: bool,
    /// Fail if the instructions or the screen differ from this record, or a margin has shrunk
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Write the baseline from this capture
    #[arg(long, requires = "baseline")]
    pub update_baseline: bool,
    /// Also give the marks that this rubric awards
    #[arg(long, value_name = "FILE")]
    pub rubric: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Junit,
    Markdown,
    Github,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum TextOrJson {
    #[default]
    Text,
    Json,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub enum TableFormat {
    Csv,
    Parquet,
}

impl TableFormat {
    /// Of the table `name` in `folder`.
    pub fn path(self, folder: &Path, name: &str) -> PathBuf {
        let extension = match self {
            Self::Csv => "csv",
            Self::Parquet => "parquet",
        };
        folder.join(name).with_extension(extension)
    }
}
