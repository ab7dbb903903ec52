//! A simulated board: a microcontroller with an LCD module on its pins. It takes a firmware file's
//! bytes, and uses no files and no processes, so it runs in a browser too.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! 1. `image` loads the file, `families` finds the processor that it is for, and `target` settles
//!    the part and the clock. Only `families` names any processor: the rest knows the traits of
//!    `lcdscope-mcu`.
//! 2. `survey` runs it with nothing on its pins, and infers a `hookup` as from a capture.
//! 3. `simulation` runs it on the `board`, with the module and any `devices` in place. What comes
//!    out is a [`Capture`](lcdscope_core::Capture) like any other, and `remarks` on what the chip
//!    did.
//! 4. To name the line at fault it is run once more, up to that edge, and `source` reads the debug
//!    data. Every run is the same, so no run has to keep a history.
//! 5. `stage` plays a list of steps on the board, and `scenarios` adds each outcome to the report.
//! 6. `judged` ties these to the rules, at each usual clock if the real one is not known.
//!
//! ```
//! use lcdscope_bench::TargetSettings;
//! use lcdscope_check::Settings;
//!
//! // It jumps to itself, and that is all.
//! let hex = b":02000000FFCF30\n:00000001FF\n".to_vec();
//! let target = TargetSettings::default();
//! let options = target.options(&Settings::default(), |_| unreachable!("no file is named"))?;
//! let refusal = lcdscope_sim::judge("idle.hex", hex, &target, &options).err();
//! assert!(refusal.is_some_and(|it| it.message().contains("no pin moves")));
//! # Ok::<(), lcdscope_core::Error>(())
//! ```

mod blame;
mod board;
mod caveats;
mod devices;
mod families;
mod foreign;
mod hookup;
mod i2c_port;
mod image;
mod input;
mod judged;
mod locate;
mod log;
mod reads;
mod remarks;
mod request;
mod rivals;
mod run;
mod scenarios;
mod simulation;
mod source;
mod stage;
mod surroundings;
mod survey;
mod target;

pub use families::{family_of, is_board, mcu_names};
pub use image::{MOST_FILE_BYTES, is_firmware};
pub use judged::{JudgedFirmware, judge};
pub use source::DEBUG_EXTENSIONS;
