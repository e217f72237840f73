//! Checksums that tell which input a shard was cut from, and which table it wrote.
//!
//! They catch mix-ups, not forgery. The hash is part of the summary format, so it is defined here
//! and must not change within a format version.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::command::input::Record;

/// The multiplier of Fibonacci hashing.
pub(super) const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// A 64-bit hash, written as hexadecimal text since JSON readers round large numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(super) struct Checksum(u64);

impl Checksum {
    #[inline]
    fn then(self, bytes: &[u8]) -> Self {
        let mix = |state: u64, word: u64| {
            let product = u128::from(state ^ word) * u128::from(GOLDEN_RATIO);
            product as u64 ^ (product >> 64) as u64
        };
        let (words, tail) = bytes.as_chunks();
        let words = words.iter().map(|&word| u64::from_le_bytes(word));
        let tail = tail.iter().fold(1, |word, &byte| word << 8 | u64::from(byte));
        Self(mix(words.fold(mix(self.0, bytes.len() as u64), mix), tail))
    }
}

impl From<Checksum> for String {
    fn from(checksum: Checksum) -> Self {
        format!("{:016x}", checksum.0)
    }
}

impl TryFrom<String> for Checksum {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        u64::from_str_radix(&text, 16).map(Self)
    }
}

/// A short text that stands for `bytes` in the settings of a summary.
pub fn digest(bytes: &[u8]) -> String {
    Checksum::default().then(bytes).into()
}

/// A quick hash of a name.
#[inline]
pub fn hash(bytes: &[u8]) -> u64 {
    Checksum::default().then(bytes).0
}

/// Two hashes of a name, for where one would not tell billions of names apart. Their seeds are digits of π.
#[inline]
pub fn wide_hash(bytes: &[u8]) -> [u64; 2] {
    [0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7344].map(|seed| Checksum(seed).then(bytes).0)
}

/// Identifies an input file by its records: all are counted, and a sample is hashed, at no cost that shows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    pub records: u64,
    pub symbols: u64,
    checksum: Checksum,
    /// Of every record, whole. Only shards have it, since theirs must be the same input.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) full_checksum: Option<Checksum>,
}

impl Fingerprint {
    const FIRST_HASHED: u64 = 1024;
    const THEN_ONE_IN: u64 = 64;
    const SYMBOLS_HASHED: usize = 4096;

    pub fn new(is_of_shard: bool) -> Self {
        Self { full_checksum: is_of_shard.then(Checksum::default), ..Self::default() }
    }

    /// Takes the next record of the file, whichever shard it belongs to.
    #[inline]
    pub fn add(&mut self, Record { name, description, sequence, qualities, .. }: Record) {
        if let Some(full) = &mut self.full_checksum {
            *full = full.then(name).then(description).then(sequence).then(qualities);
        }
        if self.records < Self::FIRST_HASHED || self.records.is_multiple_of(Self::THEN_ONE_IN) {
            let start = &sequence[..sequence.len().min(Self::SYMBOLS_HASHED)];
            self.checksum = self.checksum.then(name).then(start);
        }
        self.records += 1;
        self.symbols += sequence.len() as u64;
    }

    /// Whether two files can be the same. A stored summary may lack the full checksum.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        (self.records, self.symbols, self.checksum) == (other.records, other.symbols, other.checksum)
            && self.full_checksum.zip(other.full_checksum).is_none_or(|(ours, theirs)| ours == theirs)
    }

    /// Describes the file, once all its records are added.
    pub fn input(self, path: &Path) -> Input {
        Input { path: path.to_string_lossy().into_owned(), content: self }
    }
}

/// An input file of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Input {
    pub path: String,
    #[serde(flatten)]
    pub content: Fingerprint,
}

/// Identifies the rows of a shard's table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rows {
    pub rows: u64,
    /// The sum of the rows' hashes.
    checksum: Checksum,
    /// The hash of those in their order. Some stored summaries lack this and the next.
    #[serde(default)]
    order_checksum: Option<Checksum>,
    /// The bytes of the longest row, which is as much of a line as `gather` reads.
    #[serde(default)]
    pub longest_row: Option<u64>,
}

impl Rows {
    /// Takes the next row, with its line end.
    #[inline]
    pub fn add(&mut self, row: &[u8]) {
        let hash = hash(row);
        self.rows += 1;
        self.checksum.0 = self.checksum.0.wrapping_add(hash);
        self.order_checksum = Some(self.order_checksum.unwrap_or_default().then(&hash.to_le_bytes()));
        self.longest_row = self.longest_row.max(Some(row.len() as u64));
    }

    /// Takes the next whole `rows`.
    pub fn add_all(&mut self, rows: &[u8]) {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', rows) {
            self.add(&rows[start..=end]);
            start = end + 1;
        }
    }

    /// Whether these are the rows that a summary says were `written`.
    pub fn are(&self, written: &Self) -> bool {
        self.checksum == written.checksum
            && written.order_checksum.is_none_or(|order| self.order_checksum == Some(order))
    }
}
