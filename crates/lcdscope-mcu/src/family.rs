//! A kind of processor, and one of its parts with a program in it.

use std::sync::Arc;

use lcdscope_core::{Rate, Result, Span};

use crate::image::Image;
use crate::mcu::Mcu;
use crate::part::Part;
use crate::pins::McuPin;

/// How strongly a file shows that it is for some family.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Confidence {
    /// It cannot be.
    None,
    /// Nothing speaks for it or against it.
    Possible,
    /// Its code reads as that family's.
    Likely,
    /// It is laid out as only that family's files are.
    Strong,
    /// It says so.
    Sure,
}

/// One kind of processor.
pub trait Family: Sync {
    /// What one of its parts is called, with its article: "an AVR".
    fn name(&self) -> &'static str;

    /// Whether `image` is for it.
    fn claims(&self, image: &Image) -> Confidence;

    /// Its parts and its boards, commonest first.
    fn names(&self) -> Vec<&'static str>;

    /// By the name of a part or a board, as people write it. `None` if that is not one of its own.
    fn part(&self, name: &str) -> Option<Part>;

    /// Whether `name` is one of its boards, which has a clock of its own.
    fn is_board(&self, name: &str) -> bool;

    /// Fits `image` to the part or board that the user named, or else to the one that it shows.
    fn target(&self, image: &Image, asked: Asked<'_>) -> Result<Arc<dyn Target>>;
}

/// What the user has said of the chip.
#[derive(Debug, Clone, Copy, Default)]
pub struct Asked<'a> {
    /// A part or a board.
    pub name: Option<&'a str>,
    /// The oscillator.
    pub clock: Option<Rate>,
}

impl<'a> Asked<'a> {
    /// Only the part.
    pub fn part(name: &'a str) -> Self {
        Self {
            name: Some(name),
            clock: None,
        }
    }
}

/// What a firmware file and the name of its board settle.
#[derive(Debug, Clone)]
pub struct Fitted {
    /// The chip.
    pub part: Part,
    /// Neither the user nor the file named it.
    pub is_told_from_code: bool,
    /// The part that the code looks built for, if that is another.
    pub likelier_part: Option<&'static str>,
    /// The clock that the file states, as by its fuses.
    pub stated_clock: Option<Rate>,
    /// That of the board that the user named.
    pub board_clock: Option<Rate>,
    /// The clock that the code gives away, as the Arduino core does.
    pub shown_clock: Option<Rate>,
    /// Those that it may have if nothing shows it, the likeliest first. Never empty.
    pub usual_clocks: Vec<Rate>,
    /// From the supply's rise until the first instruction.
    pub reset_delay: Span,
    /// The pins in the order of a board's headers, if it is on a board that numbers them.
    pub header_order: Vec<McuPin>,
}

/// For a core whose timing can only be bounded: which bound to run at.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Corner {
    /// The fewest cycles that its manuals allow.
    #[default]
    Fast,
    /// The most.
    Slow,
}

/// The settings of one run.
#[derive(Debug, Clone, Copy)]
pub struct Boot {
    /// The clock at reset.
    pub clock: Rate,
    /// If not, the clock is only being tried, and says nothing of the board.
    pub is_clock_known: bool,
    /// A core that is exact to the cycle runs alike in both.
    pub corner: Corner,
    /// How long any later reset lasts.
    pub reset_delay: Span,
    /// Whether [`Mcu::call_stack`] will be asked for the calls, which takes time.
    pub follows_calls: bool,
    /// The run is to show the wiring, so the chip spares the program the pitfalls that hide that.
    pub is_forgiving: bool,
}

impl Boot {
    /// At a clock that is known, with no delay after a reset.
    pub fn at(clock: Rate) -> Self {
        Self {
            clock,
            is_clock_known: true,
            corner: Corner::default(),
            reset_delay: Span::ZERO,
            follows_calls: false,
            is_forgiving: false,
        }
    }
}

/// A part with a program in it.
pub trait Target: Send + Sync {
    /// What is known of it before it runs.
    fn fitted(&self) -> &Fitted;

    /// Starts it. The same settings and the same outside give the same run.
    fn boot(&self, boot: Boot) -> Box<dyn Mcu>;

    /// The other chips that the file suits as well as this one. A verdict must hold on each.
    fn rivals(&self) -> Vec<Rival> {
        Vec::new()
    }
}

/// Another chip that a program may be meant for. It numbers its pins alike.
pub struct Rival {
    /// What tells it from the others, which is usually its part's name.
    pub label: String,
    /// With the program in it.
    pub target: Arc<dyn Target>,
}
