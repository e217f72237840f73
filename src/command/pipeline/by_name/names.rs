//! Which names are the same, and what is known of each.

use crate::command::input::{Record, stem};
pub use crate::command::summary::{Key, KeyMap};

/// So many first records of each file tell whether the files are of mates.
pub const TELLING_RECORDS: usize = 2;

/// What is known of a name.
#[derive(Clone, Copy, Default)]
pub struct Known {
    /// Whether the run has come to a query of this name, in any shard.
    pub has_query: bool,
    /// The same for a reference.
    pub has_reference: bool,
    /// Whether a query of this shard has the name, here or further on.
    pub is_wanted: bool,
    /// Whether a look ahead has found it among the references, and has not fetched that record.
    pub is_coming: bool,
}

/// How names become keys. It is the same for both files, so equal names always pair.
#[derive(Clone, Copy, Default)]
pub struct Spelling {
    drops_suffix: bool,
}

impl Spelling {
    /// The spelling that suits the first records of each file.
    ///
    /// The suffix of a mate is no part of a name where each file has its own, as `/1` and `/2`, or one has none. Anywhere else
    /// it tells records apart: the mates in an interleaved file, or the reads `SRR1.1` and `SRR1.2`.
    pub fn of(queries: &[Record], references: &[Record]) -> Self {
        let suffixes = [queries, references].map(common_suffix);
        Self { drops_suffix: matches!(suffixes, [Some(ours), Some(theirs)] if ours != theirs) }
    }

    #[inline]
    pub fn key(self, name: &[u8]) -> Key {
        Key::of(if self.drops_suffix { stem(name) } else { name })
    }
}

/// The suffix of a mate that all the `records` have, which is empty if none has one.
fn common_suffix<'a>(records: &[Record<'a>]) -> Option<&'a [u8]> {
    let suffix = |record: &Record<'a>| record.name[stem(record.name).len()..].get(..2).unwrap_or_default();
    let first = suffix(records.first()?);
    records.iter().all(|record| suffix(record) == first).then_some(first)
}
