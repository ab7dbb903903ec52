//! What an analyser offers.

use std::fmt;

use lcdscope_core::text::joined;
use lcdscope_core::{Channel, Rate, Span};

use crate::spec::Spec;

/// A device may need its firmware loaded, and then to come back on the bus.
pub(crate) const OPENING_TIME: Span = Span::from_ms(4_000);

/// An analyser that was found.
#[derive(Debug, Clone)]
pub struct Device {
    /// What finds it again: its driver, and any options.
    pub spec: String,
    /// Its maker and model.
    pub description: String,
    /// The logic channels.
    pub channels: Vec<Channel>,
    /// What its driver lists.
    pub rates: Rates,
    /// The samples that its driver says it holds, with every channel enabled.
    pub(crate) memory: Option<u64>,
}

/// The sample rates of an analyser.
#[derive(Debug, Clone, PartialEq)]
pub enum Rates {
    /// In rising order.
    List(Vec<Rate>),
    /// From the slowest to the fastest.
    Range(Rate, Rate),
}

impl Rates {
    /// Whether `rate` is worth asking for.
    pub fn offers(&self, rate: Rate) -> bool {
        match self {
            // A device that lists none is asked, and its answer believed.
            Self::List(rates) => rates.is_empty() || rates.contains(&rate),
            Self::Range(slowest, fastest) => (*slowest..=*fastest).contains(&rate),
        }
    }
}

impl fmt::Display for Rates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::List(rates) if rates.is_empty() => f.write_str("no list of rates"),
            Self::List(rates) => f.write_str(&joined(rates.iter().map(Rate::to_string), ", ")),
            Self::Range(slowest, fastest) => write!(f, "{slowest} to {fastest}"),
        }
    }
}

impl Device {
    /// Whether it is sigrok's pattern generator, which every scan finds.
    pub fn is_demonstration(&self) -> bool {
        self.driver() == "demo"
    }

    pub(crate) fn driver(&self) -> &str {
        Spec(&self.spec).driver()
    }
}
