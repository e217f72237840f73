//! Jobs for `cross`: a group of queries against a range of the references.
//!
//! A group usually meets all the references in one tile. It is split by references where that
//! bounds the rows in memory, or where the queries are too few to occupy the threads.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::ops::{Deref, Range};
use std::sync::{Arc, Mutex, PoisonError};

use super::io::{Io, Record};
use super::queue::{JOB_LOAD, Queue, RecordBatch, Tail};
use super::schedule::Cutter;
use crate::aligner::Aligner;
use crate::engine::bitvector::profile::BLOCK;
use crate::model::config::{Bound, Config, Strands};
use crate::model::error::{Error, Side};
use crate::model::results::{Alignment, Results};
use crate::plan::cross::{References, Selection};
use crate::plan::rules::Rules;

// Time `cross/cross150` and `memory/barcodes:near` when one of these changes.
/// The most rows of a job.
const ROWS: usize = 128 << 10;
/// The most pairs of a job under a bound, where few of them usually give a row.
const BOUNDED_PAIRS: usize = 512 << 10;
/// The table cells of a job, unless that would leave it fewer than `LANE_QUERIES` queries.
const CELLS: u64 = 20_000_000_000;
/// So many queries fill the lanes, and repay a pass over the references.
const LANE_QUERIES: usize = 128;

/// With an index, a pilot counts the rows of one query in this many.
const PILOTED: usize = 64;

/// With an index, a job may hit this many times `BOUNDED_PAIRS` equal references. Time `index/repeated`.
const REPEATED_PAIRS: usize = 2;
/// A group is split by references only if each thread gets so many, and at the edges of blocks only if each tile
/// gets so many of those. A split aims for so many tiles for each thread. They matter for few queries on many threads.
const REFERENCES_FOR_A_THREAD: usize = 8;
const BLOCKS_FOR_A_TILE: usize = 4;
const TILES_FOR_A_THREAD: usize = 2;

/// What is wanted of all the pairs. Per reference, what is said of queries here holds for the references that stream.
#[derive(Clone, Copy, Default)]
pub struct Wanted {
    /// Only so many references for each query.
    pub top: Option<NonZeroUsize>,
    /// Also those that tie with the last of them.
    pub ties: bool,
    /// As [`Selection::per_reference`].
    pub per_reference: bool,
    /// Whether a query meets only the references after the one with its index.
    pub triangular: bool,
    /// Whether all the rows of a query must come from one job.
    pub whole_queries: bool,
}

impl Wanted {
    /// The selection for `queries`, among some `references` or all.
    fn selection(self, queries: &[Record], references: Option<Range<usize>>) -> Selection {
        let after = self.triangular.then(|| queries.iter().map(|query| query.index as usize).collect());
        Selection { references, after, top: self.top, ties: self.ties, per_reference: self.per_reference }
    }
}

/// A group of queries and a range of references.
pub struct TileJob<I: Io> {
    pub queries: RecordBatch<I>,
    references: Range<usize>,
    wanted: Wanted,
    /// The results of the group's tiles and this one's place, where rows are final only once all are done.
    group: Option<(Arc<GroupResults>, usize)>,
}

type GroupResults = Mutex<Vec<Option<Results>>>;

impl<I: Io> TileJob<I> {
    /// The side that its queries are in the rows.
    pub fn streamed(&self) -> Side {
        if self.wanted.per_reference { Side::Reference } else { Side::Query }
    }

    /// Replaces `results` with rows that are final, and tells whether they are the queries' last. Gives nothing
    /// where the rows wait for another tile, which then has those of all.
    pub fn align(
        &self,
        aligner: &mut Aligner,
        references: &References,
        results: &mut Results,
    ) -> Result<Option<bool>, Error> {
        let queries = Vec::from_iter(self.queries.iter());
        let selection = self.wanted.selection(&queries, Some(self.references.clone()));
        aligner.cross(&sequences(&queries), references, &selection, results)?;
        let Some((group, place)) = &self.group else { return Ok(Some(self.references.end == references.len())) };
        let mut tiles = group.lock().unwrap_or_else(PoisonError::into_inner);
        tiles[*place] = Some(std::mem::take(results));
        let Some(tiles) = tiles.iter().map(Option::as_ref).collect::<Option<Vec<_>>>() else { return Ok(None) };
        tiles.iter().for_each(|tile| results.engines.merge(&tile.engines));
        for query in 0..queries.len() {
            let rows: Vec<_> = tiles.iter().flat_map(|tile| tile.of_query(query)).collect();
            best_references(&rows, self.wanted).for_each(|&row| results.push(row));
        }
        Ok(Some(true))
    }
}

fn sequences<'a>(records: &[Record<'a>]) -> Vec<&'a [u8]> {
    records.iter().map(|record| record.sequence).collect()
}

/// The `rows` of one query, or those of its best references. With all hits, a reference ranks by its best row.
fn best_references<'a, 'r>(rows: &'a [Alignment<'r>], wanted: Wanted) -> impl Iterator<Item = &'a Alignment<'r>> {
    let mut references: Vec<_> = rows.chunk_by(|a, b| a.row().reference == b.row().reference).collect();
    if let Some(top) = wanted.top.map(NonZeroUsize::get).filter(|_| !references.is_empty()) {
        let rank = |rows: &&[Alignment]| Reverse(rows.iter().map(|row| row.score()).max());
        references.sort_by_cached_key(rank);
        let last = rank(&references[top.min(references.len()) - 1]);
        references.truncate(if wanted.ties { references.partition_point(|rows| rank(rows) <= last) } else { top });
    }
    references.into_iter().flatten()
}

/// Makes [`TileJob`]s of one queue, for the references behind `R`.
pub struct TileCutter<I: Io, R> {
    references: R,
    wanted: Wanted,
    bounded: bool,
    threads: usize,
    rules: Rules,
    /// Counts the rows of a few pairs, where a group should be large if its rows allow.
    pilot: Option<Aligner>,
    /// The most references that are equal, once they have an index.
    most_equal: Option<usize>,
    tail: Tail,
    waiting: VecDeque<TileJob<I>>,
}

impl<I: Io, R: Deref<Target = References> + Send> Cutter<I, TileJob<I>> for TileCutter<I, R> {
    fn holds(&self, queue: &Queue<I>, jobs: usize) -> bool {
        // Twice as much, since a few long queries are split into tiles only if the input is seen to end with them.
        queue.load() >= JOB_LOAD * (2 * jobs + 1).min(2 * self.threads - 1) as u64
    }

    fn cut(&mut self, queues: &mut [Queue<I>]) -> Result<Option<TileJob<I>>, I::Error> {
        let queue = &mut queues[0];
        if self.waiting.is_empty() {
            if queue.len() == 0 {
                return queue.take_fault().map(|()| None);
            }
            let (count, tiles) = self.group_size(queue);
            self.split(queue.take(count), count, tiles);
        }
        Ok(self.waiting.pop_front())
    }
}

impl<I: Io, R: Deref<Target = References>> TileCutter<I, R> {
    /// A cutter for aligners with `config` on so many `threads`.
    pub fn new(config: &Config, references: R, wanted: Wanted, threads: usize) -> Result<Self, Error> {
        let (rules, (tail, waiting)) = (Rules::new(config)?, Default::default());
        // Any number of references may tie, but few do as a rule.
        let bounded = config.bound != Bound::None || wanted.ties;
        Ok(Self { references, wanted, bounded, threads, rules, pilot: None, most_equal: None, tail, waiting })
    }

    /// How many rows `queries` have with some `references` or all. The job itself will report a bad symbol, in its turn.
    fn piloted(&mut self, queries: &[Record], references: Option<Range<usize>>) -> usize {
        let (config, mut results) = (Config { cigar: false, ..self.rules.config.clone() }, Results::new());
        let selection = self.wanted.selection(queries, references);
        self.pilot = self.pilot.take().or_else(|| Aligner::new(&config).ok());
        let done = self
            .pilot
            .as_mut()
            .map(|pilot| pilot.cross(&sequences(queries), &self.references, &selection, &mut results));
        done.map_or(0, |_| results.len())
    }

    /// How many of the next queries make a job, if the references have an index for them. The first builds it.
    fn indexed(&mut self, queue: &Queue<I>) -> Option<usize> {
        let is_turned = self.wanted.per_reference
            && self.rules.config.strands != Strands::Forward
            && !self.references.are_reversible();
        let index = self
            .references
            .index(&self.rules, self.wanted.top.is_some(), queue.len(), self.threads)
            .filter(|_| !is_turned)?;
        let (most_equal, count) = (*self.most_equal.get_or_insert_with(|| index.most_equal()), queue.fitting(JOB_LOAD));
        if self.wanted.top.is_some() && !self.wanted.ties {
            return Some(count.min(self.within_rows(queue).max(1)));
        }
        let (mut rows, mut sample) = (0, queue.iter().step_by(PILOTED));
        let mut fitting = 0;
        // It stops at the first query that shows that the rows are enough.
        while let Some(query) = sample.next().filter(|_| fitting < count && rows < ROWS) {
            let own = self.piloted(&[query], None).max(1);
            let taken = ((ROWS - rows) / own).clamp(1, PILOTED);
            (fitting, rows) = (fitting + taken, if taken < PILOTED { ROWS } else { rows + taken * own });
        }
        Some(fitting.min(count).min(BOUNDED_PAIRS.div_ceil(most_equal) * REPEATED_PAIRS))
    }

    /// How many of the next queries have few enough rows to be held at once.
    fn within_rows(&mut self, queue: &Queue<I>) -> usize {
        /// A pilot counts the rows with so many stretches of so many references, spread evenly.
        const STRETCHES: usize = 8;
        const STRETCH: usize = 16;
        let references = self.references.len();
        let top = self.wanted.top.filter(|_| !self.wanted.ties);
        let rows_each = top.map_or(references, |top| top.get().min(references)).max(1);
        let certain = if self.bounded { BOUNDED_PAIRS } else { ROWS } / rows_each;
        let wanted = LANE_QUERIES.min(queue.len());
        if certain >= wanted || !(self.bounded && top.is_none() && self.rules.extent.is_infix()) {
            return certain;
        }
        let queries = Vec::from_iter(queue.iter().take(wanted));
        let starts = (0..STRETCHES).map(|at| at * references / STRETCHES);
        let rows: usize =
            starts.map(|start| self.piloted(&queries, Some(start..references.min(start + STRETCH)))).sum();
        (BOUNDED_PAIRS * wanted / (rows * references / (STRETCHES * STRETCH)).max(1)).clamp(certain, wanted)
    }

    /// How many of the next queries make enough work for a job.
    fn within_time(&self, queue: &Queue<I>) -> usize {
        let (mut symbols, most) = (0, CELLS / self.references.symbol_count().max(1) as u64);
        let fitting = queue.fitting(JOB_LOAD);
        let by_cells = queue.iter().take(fitting).take_while(|query| {
            symbols += query.sequence.len() as u64;
            symbols <= most
        });
        by_cells.count().max(LANE_QUERIES).min(fitting)
    }

    /// How many queries the next group has, and into how many tiles the threads want it split.
    fn group_size(&mut self, queue: &Queue<I>) -> (usize, usize) {
        let (references, threads) = (self.references.len(), self.threads);
        let indexed = self.indexed(queue);
        let count = indexed.unwrap_or_else(|| self.within_rows(queue).clamp(1, self.within_time(queue)));
        if queue.end.is_none() || threads == 1 {
            return (count, 1);
        }
        if indexed.is_some() {
            return (count.min(self.tail.share(queue.len() as u64, threads) as usize), 1);
        }
        // A split by references keeps the lanes full, but each tile must find its own bound for `--top`.
        let few_queries = if self.wanted.top.is_some() { threads } else { threads * LANE_QUERIES };
        if queue.len() < few_queries && references >= REFERENCES_FOR_A_THREAD * threads && !self.wanted.triangular {
            return (count, (TILES_FOR_A_THREAD * threads).div_ceil(queue.len().div_ceil(count)));
        }
        if queue.len() < threads {
            return (1, (TILES_FOR_A_THREAD * threads).div_ceil(queue.len()));
        }
        // In a triangle, the first queries have twice the mean work.
        let shares = if self.wanted.triangular { 2 * threads } else { threads };
        (count.min(self.tail.share(queue.len() as u64, shares) as usize), 1)
    }

    fn split(&mut self, queries: RecordBatch<I>, count: usize, mut tiles: usize) {
        let (references, wanted) = (self.references.len(), self.wanted);
        let in_order = count == 1 && wanted.top.is_none() && !self.bounded && !wanted.whole_queries;
        if in_order {
            tiles = tiles.max(references.div_ceil(ROWS));
        }
        let tiles = tiles.min(references).max(1);
        let group = (tiles > 1 && !in_order).then(|| Arc::new(Mutex::new(vec![None; tiles])));
        // A tile had best not cut a block of references that share a profile.
        let block = if references >= tiles * BLOCKS_FOR_A_TILE * BLOCK { BLOCK } else { 1 };
        let edge = |tile: usize| (references * tile / tiles).next_multiple_of(block).min(references);
        self.waiting.extend((0..tiles).map(|tile| TileJob {
            queries: queries.clone(),
            references: edge(tile)..edge(tile + 1),
            wanted,
            group: group.clone().map(|group| (group, tile)),
        }));
    }
}
