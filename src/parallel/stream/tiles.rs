//! The batches of `cross`: a group of queries against a range of the references.
//!
//! A group usually meets all the references in one tile. It is split by references where that
//! bounds the rows in memory, or where the queries are too few to occupy the threads.

use std::collections::VecDeque;
use std::mem;
use std::num::NonZeroUsize;
use std::ops::{Deref, Range};
use std::sync::{Arc, Mutex, PoisonError};

use super::groups::{Group, GroupSizer, LANE_QUERIES};
use super::queue::{BATCH_LOAD, Chunk, Queue, Record, RecordBatch, Tail};
use super::schedule::{Batcher, Demand, Next};
use crate::model::config::Config;
use crate::model::error::Error;
use crate::model::results::Results;
use crate::plan::cross::{References, Selection, merge};

// These matter for few queries on many threads.
/// A group is split by references only if each thread gets so many.
const REFERENCES_FOR_A_THREAD: usize = 8;
/// A split aims for so many tiles for each thread.
const TILES_FOR_A_THREAD: usize = 2;
/// The most rows of a tile of one query. They stay in the cache until they are written.
const ROWS_IN_ORDER: usize = 4 << 10;

/// What is wanted of all the pairs. Per reference, what is said of queries here holds for the references that stream.
#[derive(Clone, Copy, Default)]
pub struct Wanted {
    /// Only so many references for each query.
    pub top: Option<NonZeroUsize>,
    /// Also those that tie with the last of them.
    pub ties: bool,
    /// As [`Selection::per_reference`].
    pub per_reference: bool,
    pub meets: Meets,
    /// Whether all the rows of a query must come from one tile.
    pub whole_queries: bool,
    /// Whether the tiles fill a dense matrix, and so have no rows.
    pub is_dense: bool,
}

/// Which references a query meets. But for `All`, the queries are the references themselves.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Meets {
    #[default]
    All,
    /// Those after it, so that each pair comes once.
    Later,
    /// All but itself.
    Others,
}

impl Wanted {
    /// The same for a collection against itself: each pair once, or each sequence's best among all the others.
    pub fn within(self) -> Self {
        Self { meets: if self.top.is_some() { Meets::Others } else { Meets::Later }, ..self }
    }

    pub(super) fn selection(self, queries: &[Record], references: Range<usize>) -> Selection {
        let places = |meets| (self.meets == meets).then(|| queries.iter().map(|query| query.index as usize).collect());
        Selection {
            references: Some(references),
            after: places(Meets::Later),
            itself: places(Meets::Others),
            top: self.top,
            ties: self.ties,
            per_reference: self.per_reference,
        }
    }
}

/// A group of queries and a range of references.
pub struct Tile<C> {
    pub queries: RecordBatch<C>,
    references: Range<usize>,
    wanted: Wanted,
    /// Its place among the tiles of its group.
    place: usize,
    split: Arc<Mutex<Split>>,
}

/// What the tiles of one group share.
struct Split {
    unfinished: usize,
    has_rows: bool,
    /// The results of each tile, where rows are final only once all are done. Otherwise empty.
    parts: Vec<Results>,
}

/// How a tile leaves its group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TileEnd {
    Unfinished,
    /// No other tile is left. If the group was written tile by tile, it is one query, and others may have had its rows.
    Last {
        others_had_rows: bool,
    },
}

impl<C: Chunk> Tile<C> {
    /// The pairs of the tile, whose `queries` these are.
    pub fn selection(&self, queries: &[Record]) -> Selection {
        self.wanted.selection(queries, self.references.clone())
    }

    /// Takes the `results` of the tile's `selection`, and leaves those that are final. Where rows wait for other tiles,
    /// the last to finish has those of all.
    pub fn finish(&self, selection: &Selection, results: &mut Results) -> TileEnd {
        let mut split = self.split.lock().unwrap_or_else(PoisonError::into_inner);
        split.unfinished -= 1;
        if let Some(part) = split.parts.get_mut(self.place) {
            *part = mem::take(results);
            if split.unfinished == 0 {
                *results = merge(&mem::take(&mut split.parts), self.queries.iter().count(), selection);
            }
        }
        let others_had_rows = split.has_rows;
        split.has_rows |= !results.is_empty();
        if split.unfinished == 0 { TileEnd::Last { others_had_rows } } else { TileEnd::Unfinished }
    }
}

/// Makes [`Tile`]s of one queue, for the references behind `R`.
pub struct TileBatcher<C, R> {
    references: R,
    wanted: Wanted,
    threads: usize,
    sizer: GroupSizer,
    /// The first of the queued records and how many are queued, until their group has been sized.
    upcoming: Option<(RecordBatch<C>, usize)>,
    group: Option<Group>,
    tail: Tail,
    waiting: VecDeque<Tile<C>>,
}

impl<C: Chunk, R: Deref<Target = References> + Send> Batcher<C> for TileBatcher<C, R> {
    type Batch = Tile<C>;

    fn demand(&self) -> Demand {
        Demand { records: 1, load: BATCH_LOAD }
    }

    fn next(&mut self, queues: &mut [Queue<C>]) -> Next<Tile<C>> {
        let queue = &mut queues[0];
        if let Some(mut group) = self.group.take() {
            let tiles = if queue.has_ended && self.threads > 1 { self.share_out(queue.count(), &mut group) } else { 1 };
            self.split(queue.take(group.queries), group, tiles);
        }
        match self.waiting.pop_front() {
            Some(tile) => Next::Batch(tile),
            None if queue.count() == 0 => Next::End,
            None => {
                self.upcoming = Some((queue.peek(queue.fitting(BATCH_LOAD)), queue.count()));
                Next::Prepare
            }
        }
    }

    fn prepare(&mut self) {
        if let Some((upcoming, queued)) = self.upcoming.take() {
            self.group = Some(self.sizer.group(&Vec::from_iter(upcoming.iter()), queued, &self.references));
        }
    }
}

impl<C: Chunk, R: Deref<Target = References>> TileBatcher<C, R> {
    /// A batcher for aligners with `config` on so many `threads`.
    pub fn new(config: &Config, references: R, wanted: Wanted, threads: usize) -> Result<Self, Error> {
        let sizer = GroupSizer::new(config, wanted, threads)?;
        let (tail, waiting) = Default::default();
        Ok(Self { references, wanted, threads, sizer, upcoming: None, group: None, tail, waiting })
    }

    /// Shrinks a `group` of the last queries, of which so many are `left`, so that all threads finish together. Or
    /// gives the number of tiles to split it into for that.
    fn share_out(&mut self, left: usize, group: &mut Group) -> usize {
        let Self { threads, wanted, .. } = *self;
        let is_triangle = wanted.meets == Meets::Later;
        if !group.is_indexed {
            // A split by references keeps the lanes full, but each tile must find its own bound for `--top`.
            let few_queries = if wanted.top.is_some() { threads } else { threads * LANE_QUERIES };
            if left < few_queries && self.references.len() >= REFERENCES_FOR_A_THREAD * threads && !is_triangle {
                return (TILES_FOR_A_THREAD * threads).div_ceil(left.div_ceil(group.queries));
            }
            if left < threads {
                group.queries = 1;
                return (TILES_FOR_A_THREAD * threads).div_ceil(left);
            }
        }
        // In a triangle, the first queries have twice the mean work.
        let shares = if is_triangle && !group.is_indexed { 2 * threads } else { threads };
        group.queries = group.queries.min(self.tail.share(left as u64, shares) as usize);
        1
    }

    fn split(&mut self, queries: RecordBatch<C>, group: Group, mut tiles: usize) {
        let wanted = self.wanted;
        let references = self.references.len();
        // The tiles of one query follow each other as its rows do, so each can be written as it is.
        let is_in_order = group.queries == 1 && wanted.top.is_none() && !wanted.whole_queries;
        if is_in_order {
            tiles = tiles.max(group.rows.div_ceil(ROWS_IN_ORDER));
        }
        let tiles = tiles.min(references).max(1);
        let parts = vec![Results::new(); if tiles == 1 || is_in_order { 0 } else { tiles }];
        let split = Arc::new(Mutex::new(Split { unfinished: tiles, has_rows: false, parts }));
        // Each tile ends where the next starts, so every reference is in just one, as the merge needs.
        let start = |place| references * place / tiles;
        debug_assert_eq!(start(0)..start(tiles), 0..references, "the tiles cover the references");
        self.waiting.extend((0..tiles).map(|place| Tile {
            queries: queries.clone(),
            references: start(place)..start(place + 1),
            wanted,
            place,
            split: Arc::clone(&split),
        }));
    }
}
