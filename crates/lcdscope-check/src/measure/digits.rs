//! A number that is sent with RS low, as the first text after a start-up.
//!
//! Digits are function sets, so a module on four lines changes its width at the first, and the
//! bytes that it takes from then on spell nothing. So the strobes are paired here as the driver
//! meant them.

use lcdscope_hd44780::{Instruction, Part, Strobe, Transfer};

use super::subject::Subject;

const FEWEST_CHARACTERS: usize = 3;
const MOST_CHARACTERS: usize = 24;

#[derive(Clone, Default)]
pub(crate) struct DigitWatcher {
    has_display_control: bool,
    has_clear: bool,
    is_over: bool,
    first: Option<Subject>,
    high_nibble: Option<u8>,
    text: String,
}

impl DigitWatcher {
    #[inline]
    pub fn transfer(&mut self, transfer: &Transfer) {
        self.has_display_control |= transfer.instruction == Instruction::DisplayControl;
        self.has_clear |= transfer.instruction == Instruction::Clear;
    }

    #[inline]
    pub fn strobe(&mut self, strobe: &Strobe) {
        if !self.is_over && self.has_display_control && self.has_clear && !strobe.rw {
            self.read(&strobe.to_owned());
        }
    }

    #[cold]
    fn read(&mut self, strobe: &Strobe) {
        let may_open = strobe.part != Part::Low && matches!(strobe.data >> 4, 2 | 3);
        self.is_over = strobe.rs || strobe.doubt.is_some();
        if self.is_over || self.first.is_none() && !may_open {
            return;
        }
        let first = self.first.get_or_insert(strobe.into());
        let byte = match (first.strobe.part, self.high_nibble.take()) {
            (Part::Whole, _) => strobe.data,
            (_, Some(high)) => high | strobe.data >> 4,
            (_, None) => return self.high_nibble = Some(strobe.data & 0xF0),
        };
        self.is_over = !matches!(byte, b' '..=b'~') || self.text.len() == MOST_CHARACTERS;
        if !self.is_over {
            self.text.push(char::from(byte));
        }
    }

    /// Its first strobe and its text.
    pub fn found(&self) -> Option<(Subject, &str)> {
        // A second start-up, of an HD44780 or of a look-alike, opens with some of these.
        let is_of_start_up = |byte: u8| b" ()*,023489<".contains(&byte);
        let opening = self.text.as_bytes().get(..FEWEST_CHARACTERS)?;
        let is_number = opening
            .iter()
            .all(|it| it.is_ascii_digit() || b" :.,-+/%".contains(it));
        let mut digits = self.text.bytes().take_while(|it| *it < b'@');
        let is_text = is_number && !digits.all(is_of_start_up);
        self.first
            .filter(|_| is_text)
            .map(|first| (first, self.text.as_str()))
    }
}
