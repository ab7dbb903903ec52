//! A VCD's identifier codes, numbered in the order of their first declaration.

use std::collections::HashMap;

use lcdscope_core::{Error, Result};

use crate::text::quote;

pub(super) struct Codes {
    /// Nearly every code is one letter, and needs no hashing.
    single_letter: [Option<u32>; 256],
    all: HashMap<Box<[u8]>, u32>,
}

impl Default for Codes {
    fn default() -> Self {
        Self {
            single_letter: [None; 256],
            all: HashMap::new(),
        }
    }
}

impl Codes {
    pub fn declare(&mut self, code: &[u8]) -> usize {
        let next = self.all.len() as u32;
        let variable = *self.all.entry(code.into()).or_insert(next);
        if let &[letter] = code {
            self.single_letter[usize::from(letter)] = Some(variable);
        }
        variable as usize
    }

    #[inline(always)]
    pub fn find(&self, code: &[u8]) -> Result<usize> {
        let variable = match code {
            &[letter] => self.single_letter[usize::from(letter)],
            _ => self.all.get(code).copied(),
        };
        match variable {
            Some(variable) => Ok(variable as usize),
            None => Err(undeclared(code)),
        }
    }
}

#[cold]
fn undeclared(code: &[u8]) -> Error {
    match code {
        [] => Error::corrupt("a value names no variable"),
        _ => Error::corrupt(format_args!(
            "the variable {} was never declared",
            quote(code)
        )),
    }
}
