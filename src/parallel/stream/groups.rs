//! How many queries of `cross` make a group: enough to fill the lanes, and few enough that their rows fit in memory.
//!
//! Under a bound the rows are not known beforehand, so a pilot counts those of a sample. An estimate changes only time
//! and memory, never a result.

use super::queue::Record;
use super::tiles::{Meets, Wanted};
use crate::aligner::Aligner;
use crate::engine::index::Index;
use crate::model::config::{Bound, Config};
use crate::model::results::Results;
use crate::plan::cross::{IndexRequest, References, SeedSearch, Selection};
use crate::plan::rules::Rules;

// Time `cross/cross150` and `memory/barcodes:near` when one of these changes.
/// The most rows of a tile.
const ROWS: usize = 128 << 10;
/// The most pairs of a tile under a bound, where few of them usually give a row.
const BOUNDED_PAIRS: usize = 4 * ROWS;
/// The table cells of a group, unless that would leave it fewer than `LANE_QUERIES` queries.
const CELLS: u64 = 20_000_000_000;
/// So many queries fill the lanes, and repay a pass over the references.
pub const LANE_QUERIES: usize = 128;
/// A pilot takes one part in this many: of the queries, or of the references' symbols in a search.
const PILOTED: usize = 64;
/// The pilot of a search takes windows of at least so many symbols.
const WINDOW: usize = 1024;
/// With an index, a tile may hit this many references that are equal. Time `index/repeated`.
const REPEATED_PAIRS: usize = 2 * BOUNDED_PAIRS;

/// The next queries that go together.
#[derive(Clone, Copy, Default)]
pub struct Group {
    pub queries: usize,
    /// About how many rows they have, where that may be too many for a tile.
    pub rows: usize,
    pub is_indexed: bool,
}

pub struct GroupSizer {
    rules: Rules,
    wanted: Wanted,
    threads: usize,
    /// Made when it is first needed, which in a small call is never.
    pilot: Option<Aligner>,
    seeds: SeedSearch,
    /// The most references that are equal, once they have an index or lists of neighbours.
    most_equal: Option<usize>,
}

impl GroupSizer {
    pub fn new(config: &Config, wanted: Wanted, threads: usize) -> Result<Self, crate::Error> {
        Ok(Self {
            rules: Rules::new(config)?,
            wanted,
            threads,
            pilot: None,
            seeds: SeedSearch::default(),
            most_equal: None,
        })
    }

    /// The group that starts `upcoming`, which are the first of so many `queued` records. The first call that can use
    /// an index builds it.
    pub fn group(&mut self, upcoming: &[Record], queued: usize, references: &References) -> Group {
        if self.wanted.is_dense {
            return Group { queries: within_time(upcoming, references), ..Group::default() };
        }
        let ranks = self.wanted.top.is_some();
        let holds_queries = self.wanted.per_reference;
        let request = IndexRequest { rules: &self.rules, ranks, holds_queries, threads: self.threads };
        let neighbours = (self.wanted.meets == Meets::Later).then(|| references.neighbours(request, queued)).flatten();
        if self.most_equal.is_none() {
            self.most_equal = match neighbours {
                Some(neighbours) => Some(neighbours.most_equal()),
                None => references.index(request, queued).map(Index::most_equal),
            };
        }
        let Some(most_equal) = self.most_equal else {
            if !holds_queries || self.rules.extent.is_global() {
                self.seeds.index(request, references, &Vec::from_iter(upcoming.iter().map(|record| record.sequence)));
            }
            let group = self.within_rows(upcoming, references);
            return Group { queries: group.queries.clamp(1, within_time(upcoming, references)), ..group };
        };
        let queries = match self.certain_top() {
            Some(_) => self.within_rows(upcoming, references).queries,
            None => self.within_piloted_rows(upcoming, references).min(REPEATED_PAIRS.div_ceil(most_equal)),
        };
        Group { queries: queries.clamp(1, upcoming.len()), rows: 0, is_indexed: true }
    }

    /// How many references each query has at most. Any number may tie, though few do as a rule.
    fn certain_top(&self) -> Option<usize> {
        self.wanted.top.filter(|_| !self.wanted.ties).map(usize::from)
    }

    /// How many rows `queries` have. The tile itself will report a bad symbol, or an engine that cannot do the job.
    fn pilot_rows(&mut self, queries: &[&[u8]], references: &References, selection: &Selection) -> usize {
        let mut results = Results::new();
        self.pilot = self.pilot.take().or_else(|| Aligner::new(&self.rules.config.clone().with_cigar(false)).ok());
        let Some(pilot) = &mut self.pilot else { return 0 };
        pilot.cross(queries, references, selection, &mut results).map_or(0, |()| results.len())
    }

    /// How many of `upcoming` have few enough rows, by those of a sample.
    fn within_piloted_rows(&mut self, upcoming: &[Record], references: &References) -> usize {
        let mut room = ROWS;
        for (at, query) in upcoming.iter().enumerate().step_by(PILOTED) {
            let selection = self.wanted.selection(&[*query], 0..references.len());
            let rows = self.pilot_rows(&[query.sequence], references, &selection);
            if rows * PILOTED > room {
                return at + (room / rows).max(1);
            }
            room -= rows * PILOTED;
        }
        upcoming.len()
    }

    /// The first of `upcoming` that have few enough rows, where every pair is compared.
    fn within_rows(&mut self, upcoming: &[Record], references: &References) -> Group {
        let pairs_each = references.len().min(self.certain_top().unwrap_or(usize::MAX)).max(1);
        if self.rules.config.bound == Bound::None && !self.wanted.ties {
            return Group { queries: ROWS / pairs_each, rows: pairs_each, is_indexed: false };
        }
        let certain = BOUNDED_PAIRS / pairs_each;
        let is_for_ties = self.wanted.ties && !self.wanted.per_reference && !self.rules.config.all_hits;
        if is_for_ties && self.rules.extent.semi_global().is_some() && certain < LANE_QUERIES.min(upcoming.len()) {
            let queries = self.within_piloted_rows(&upcoming[..within_time(upcoming, references)], references);
            return Group { queries: queries.max(certain), ..Group::default() };
        }
        let streamed_symbols: usize = upcoming.iter().map(|record| record.sequence.len()).sum();
        let needs_pilot = if self.rules.config.all_hits {
            // On each strand, a pair has at most one hit for every two symbols of its reference.
            let searched = match self.wanted.per_reference {
                true => streamed_symbols.saturating_mul(references.len()),
                false => references.symbol_count().saturating_mul(upcoming.len()),
            };
            searched / 2 * self.rules.strands().len() > BOUNDED_PAIRS
        } else {
            // A search pays a pass over the references for each group, so its groups should be large if the rows allow.
            let is_search = self.rules.extent.is_infix()
                || (self.rules.extent.semi_global().is_some() && !self.wanted.per_reference);
            is_search && self.certain_top().is_none() && certain < LANE_QUERIES.min(upcoming.len())
        };
        if !needs_pilot {
            return Group { queries: certain, ..Group::default() };
        }
        let streamed = Vec::from_iter(upcoming.iter().map(|record| record.sequence));
        let held = Vec::from_iter((0..).map_while(|index| references.get(index)));
        let per_reference = self.wanted.per_reference;
        let all_rows =
            if per_reference { self.search_rows(&held, &streamed) } else { self.search_rows(&streamed, &held) };
        let mut group = Group::default();
        for sequence in streamed.iter().take(certain.max(LANE_QUERIES)) {
            let share = match per_reference {
                true => sequence.len() as f64 / streamed_symbols.max(1) as f64,
                false => 1.0 / streamed.len() as f64,
            };
            let rows = group.rows + (all_rows * share) as usize;
            if group.queries > 0 && rows > ROWS {
                break;
            }
            group = Group { queries: group.queries + 1, rows, is_indexed: false };
        }
        group
    }

    /// About how many rows a search for `queries` in `references` has, by some of the first and windows of the second.
    fn search_rows(&mut self, queries: &[&[u8]], references: &[&[u8]]) -> f64 {
        let sample = Vec::from_iter(queries.iter().copied().step_by(queries.len().div_ceil(LANE_QUERIES).max(1)));
        let width = sample.iter().map(|query| 2 * query.len()).fold(WINDOW, usize::max);
        let symbols: usize = references.iter().map(|reference| reference.len()).sum();
        let mut windows = Vec::new();
        // How far it is to the next window. Each window stands for the symbols up to the one after it.
        let mut ahead = (symbols / 2).min(width * PILOTED / 2);
        for reference in references {
            while ahead < reference.len() {
                let length = width.min(reference.len());
                windows.push(&reference[ahead.min(reference.len() - length)..][..length]);
                ahead += length * PILOTED;
            }
            ahead -= reference.len();
        }
        let Ok(windows) = References::of(&self.rules.config, windows) else { return 0.0 };
        let rows = self.pilot_rows(&sample, &windows, &Selection::default()) as f64;
        rows * (queries.len() as f64 / sample.len().max(1) as f64)
            * (symbols as f64 / windows.symbol_count().max(1) as f64)
    }
}

/// How many of `upcoming` make enough work for a group.
fn within_time(upcoming: &[Record], references: &References) -> usize {
    let most = CELLS / references.symbol_count().max(1) as u64;
    let mut symbols = 0;
    let fitting = upcoming.iter().take_while(|query| {
        symbols += query.sequence.len() as u64;
        symbols <= most
    });
    fitting.count().max(LANE_QUERIES).min(upcoming.len())
}
