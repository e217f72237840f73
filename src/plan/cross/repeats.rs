//! Queries that repeat are searched once: amplicon reads are mostly copies of a few.
//!
//! An aligner remembers the rows of its recent queries for as long as the references and the selection stay the same.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::num::NonZeroUsize;
use std::ops::Range;

use super::Crossing;
use super::references::Version;
use crate::model::results::Row;

/// Against fewer symbols than this, a search takes little longer than remembering it.
const FEWEST_SYMBOLS: usize = 1 << 15;
/// A query with more rows is remembered only within its call.
const MOST_ROWS: usize = 64;
/// All is forgotten once it takes so many bytes.
const MOST_BYTES: usize = 16 << 20;
/// About what the table and the allocator add for each query.
const ENTRY_BYTES: usize = 96;

/// All that a query's rows depend on, besides its symbols and the aligner's settings.
#[derive(Debug, PartialEq, Eq)]
struct Search {
    references: Version,
    range: Range<usize>,
    top: Option<NonZeroUsize>,
    ties: bool,
}

/// The rows of recent queries, with no starts and no CIGARs.
#[derive(Debug, Default)]
pub struct Repeats {
    search: Option<Search>,
    known: HashMap<Box<[u8]>, Box<[Row]>>,
    bytes: usize,
}

/// The queries of a call, by whether they must be searched.
#[derive(Default)]
pub struct Sifted {
    /// Those that must.
    pub fresh: Vec<usize>,
    /// Those that equal a fresh one.
    copies: Vec<Repeat>,
    /// The rows of those that an earlier call has had.
    recalled: Vec<Row>,
}

struct Repeat {
    query: usize,
    original: usize,
}

impl Repeats {
    /// Whether the queries of `crossing` are looked at. With `after`, equal ones meet different references.
    fn serves(crossing: Crossing) -> bool {
        crossing.held.symbol_count() >= FEWEST_SYMBOLS && crossing.selection.after.is_none()
    }

    /// Tells which of the `open` queries of `crossing` must be searched.
    pub fn sift(&mut self, crossing: Crossing, open: Vec<usize>) -> Sifted {
        if !Self::serves(crossing) {
            return Sifted { fresh: open, ..Sifted::default() };
        }
        let Crossing { streamed, held, selection, .. } = crossing;
        let range = selection.range(held.len());
        let search = Some(Search { references: held.version(), range, top: selection.top, ties: selection.ties });
        if self.search != search || self.bytes > MOST_BYTES {
            *self = Self { search, ..Self::default() };
        }
        let mut sifted = Sifted::default();
        let mut originals = HashMap::with_capacity(open.len());
        for query in open {
            if let Some(rows) = self.known.get(streamed[query]) {
                sifted.recalled.extend(rows.iter().map(|&row| Row { query, ..row }));
                continue;
            }
            match originals.entry(streamed[query]) {
                Entry::Occupied(original) => sifted.copies.push(Repeat { query, original: *original.get() }),
                Entry::Vacant(entry) => sifted.fresh.push(*entry.insert(query)),
            }
        }
        sifted
    }

    /// Remembers the `rows` of the fresh queries, which are in order, and adds those of the others.
    pub fn complete(&mut self, crossing: Crossing, sifted: Sifted, rows: &mut Vec<Row>) {
        // A call that was stopped lacks some of its rows.
        if !Self::serves(crossing) || crossing.is_stopped() {
            return;
        }
        let rows_of = |query| {
            let later = &rows[rows.partition_point(|row| row.query < query)..];
            &later[..later.partition_point(|row| row.query == query)]
        };
        for &query in &sifted.fresh {
            let own = rows_of(query);
            if own.len() <= MOST_ROWS && self.bytes <= MOST_BYTES {
                self.bytes += ENTRY_BYTES + crossing.streamed[query].len() + size_of_val(own);
                self.known.insert(crossing.streamed[query].into(), own.into());
            }
        }
        let mut added = sifted.recalled;
        for Repeat { query, original } in sifted.copies {
            added.extend(rows_of(original).iter().map(|&row| Row { query, ..row }));
        }
        if !added.is_empty() {
            rows.append(&mut added);
            rows.sort_by_key(|row| row.query);
        }
    }
}
