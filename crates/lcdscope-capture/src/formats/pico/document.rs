//! The JSON of a `.lac`, in each of its versions.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use lcdscope_core::Rate;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// The hardware holds far fewer than this.
pub(super) const MOST_WORDS: usize = 2 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
pub(super) struct Document<'a> {
    #[serde(borrow)]
    pub settings: Settings<'a>,
    /// Up to version 5.
    pub samples: Option<Words>,
    /// In version 3.
    pub channel_texts: Option<Vec<Option<String>>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
pub(super) struct Settings<'a> {
    pub frequency: Rate,
    #[serde(default)]
    pub loop_count: u32,
    #[serde(borrow)]
    pub capture_channels: Vec<Recorded<'a>>,
    /// In early files of version 4.
    pub channel_texts: Option<Vec<Option<String>>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a channel, or a channel's number")]
pub(super) enum Recorded<'a> {
    Bare(u32),
    #[serde(rename_all = "PascalCase")]
    Described {
        channel_number: u32,
        channel_name: Option<String>,
        /// From version 6: base64 of a byte a sample.
        #[serde(borrow)]
        samples: Option<Cow<'a, str>>,
    },
}

/// One for each sample, in which bit i is the i-th channel listed. No more than one past the limit
/// are kept.
pub(super) struct Words(pub Arc<Vec<u128>>);

impl<'de> Deserialize<'de> for Words {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(WordsVisitor)
    }
}

struct WordsVisitor;

impl<'de> Visitor<'de> for WordsVisitor {
    type Value = Words;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of samples")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Words, A::Error> {
        let mut words = Vec::new();
        while let Some(Word(word)) = list.next_element()? {
            if words.len() <= MOST_WORDS {
                words.push(word);
            }
        }
        Ok(Words(Arc::new(words)))
    }
}

/// A number in version 3, and the same in a string from then on.
struct Word(u128);

impl<'de> Deserialize<'de> for Word {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(WordVisitor)
    }
}

struct WordVisitor;

impl Visitor<'_> for WordVisitor {
    type Value = Word;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sample, as a whole number")
    }

    fn visit_u64<E: de::Error>(self, word: u64) -> Result<Word, E> {
        Ok(Word(word.into()))
    }

    fn visit_str<E: de::Error>(self, digits: &str) -> Result<Word, E> {
        let word = digits.parse().map(Word);
        word.map_err(|_| E::custom("a sample is not a whole number"))
    }
}
