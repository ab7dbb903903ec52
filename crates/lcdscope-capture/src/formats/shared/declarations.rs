//! The declarations of a VCD or FST: scopes, and vectors split into channels.

use std::sync::Arc;

use lcdscope_core::{Channel, Error, Result};

use crate::limits;

/// Wider vectors are memories and counters, not pins.
const WIDEST_VECTOR: u32 = 64;

/// Where a channel lies in the file's values.
#[derive(Clone, Copy)]
pub(crate) struct VariableBit {
    pub variable: usize,
    /// Counted from the value's last character.
    pub place: u32,
}

#[derive(Default)]
pub(crate) struct Declarations {
    pub channels: Vec<Channel>,
    /// One for each channel.
    pub bits: Vec<VariableBit>,
    pub has_nested_scopes: bool,
    scopes: Vec<Arc<str>>,
    name_bytes: usize,
}

impl Declarations {
    /// Counts `bytes` of memory for `name` against the limits.
    fn account_for(&mut self, name: &str, bytes: usize) -> Result<()> {
        self.name_bytes += bytes;
        if name.len() > limits::NAME_BYTES {
            return Err(Error::over_limit(
                "the length of a name",
                limits::NAME_BYTES,
            ));
        }
        if self.name_bytes > limits::DECLARATION_BYTES {
            return Err(Error::over_size_limit(
                "the size of the declarations",
                limits::DECLARATION_BYTES as u64,
            ));
        }
        Ok(())
    }

    pub fn enter(&mut self, name: &str) -> Result<()> {
        if self.scopes.len() == limits::SCOPE_DEPTH {
            return Err(Error::over_limit(
                "the depth of scopes",
                limits::SCOPE_DEPTH,
            ));
        }
        let path = match self.scopes.last() {
            Some(outer) => format!("{outer}.{name}"),
            None => name.to_owned(),
        };
        self.account_for(name, path.len())?;
        self.has_nested_scopes |= !self.scopes.is_empty();
        self.scopes.push(path.into());
        Ok(())
    }

    /// Whether there is a vector, or more than one scope.
    pub fn has_structure(&self) -> bool {
        let mut neighbours = self.channels.array_windows();
        self.bits.iter().any(|bit| bit.place > 0)
            || neighbours.any(|[one, next]| one.scope != next.scope)
    }

    pub fn leave(&mut self) {
        self.scopes.pop();
    }

    /// Adds a channel for each bit of `reference`, which may end in `[7:0]` or `[3]`.
    pub fn declare(&mut self, variable: usize, width: u32, reference: &str) -> Result<()> {
        if width > WIDEST_VECTOR {
            return Ok(());
        }
        let channel_count = self.channels.len() + width as usize;
        if variable >= limits::DECLARED_CHANNELS || channel_count > limits::DECLARED_CHANNELS {
            return Err(too_many_signals());
        }
        self.account_for(reference, reference.len() * width as usize)?;
        let ranged = RangedName::parse(reference);
        let scope = self.scopes.last().cloned().unwrap_or_default();
        for place in 0..width {
            let name = match &ranged {
                Some(ranged) => ranged.name_of(place),
                None if width > 1 => format!("{reference}[{place}]"),
                None => reference.to_owned(),
            };
            self.channels.push(Channel {
                scope: scope.clone(),
                wire: variable as u32 * WIDEST_VECTOR + place,
                continues_vector: place > 0,
                ..Channel::new(name, self.bits.len() as u32)
            });
            self.bits.push(VariableBit { variable, place });
        }
        Ok(())
    }
}

pub(crate) fn too_many_signals() -> Error {
    Error::over_limit("the number of declared signals", limits::DECLARED_CHANNELS)
}

/// `stem[left:right]`.
struct RangedName<'a> {
    stem: &'a str,
    left: i64,
    right: i64,
}

impl<'a> RangedName<'a> {
    fn parse(reference: &'a str) -> Option<Self> {
        let (stem, range) = reference.strip_suffix(']')?.rsplit_once('[')?;
        let (left, right) = range.split_once(':').unwrap_or((range, range));
        let number = |text: &str| text.trim().parse::<i32>().ok().map(i64::from);
        Some(Self {
            stem: stem.trim_end(),
            left: number(left)?,
            right: number(right)?,
        })
    }

    fn name_of(&self, place: u32) -> String {
        let direction = if self.left < self.right { -1 } else { 1 };
        format!(
            "{}[{}]",
            self.stem,
            self.right + direction * i64::from(place)
        )
    }
}
