//! Whole tables, for pairs so divergent that no band would save much.
//!
//! With no band, lanes need not be at the same column. A lane whose text ends takes the next pair at the
//! next tile, so texts of very different lengths waste nothing; the pairs come by falling pattern length.
//!
//! ```text
//! lane 0  ├─────────────┼───┼──────
//! lane 1  ├───┼──────┼─────────┼───      → tiles
//! ```

use std::cmp::Reverse;

use super::memory::LaneMemory;
use super::pair::LanePair;
use crate::engine::bitvector::planes::{PlaneEncoder, Planes};
use crate::engine::bitvector::step::Step;
use crate::engine::bitvector::tile::{COLUMNS, LANE_WORD, LaneTile, Stored};
use crate::engine::bitvector::transpose::{Transposed, fill_lane};
use crate::model::task::{Outcomes, Task};
use crate::simd::{Backend, Cpu, Lanes, prefetch};

// Tuned on `edit/protein` and `cigar/protein`.
/// The longest text. The texts lie in a ring of this many columns.
const RING: usize = 1 << 13;
/// The longest pattern whose moves are recorded. They take about 25 MB at most.
const MOST_TRACED_ROWS: u32 = 1536;
/// The pairs that show how many planes all are likely to need.
const SAMPLED_PAIRS: usize = 8;

/// Whether `pair` is small enough for a stream.
pub fn holds(pair: &LanePair, traced: bool) -> bool {
    pair.columns as usize <= RING && (!traced || pair.rows <= MOST_TRACED_ROWS)
}

/// Puts `pairs` in the order in which a stream takes them.
pub fn sort(pairs: &mut [LanePair]) {
    pairs.sort_unstable_by_key(|pair| Reverse((words_of(pair), pair.columns)));
}

/// The rows of a pair, once both sequences are padded until the text fills its last tile.
fn padded_rows(pair: &LanePair) -> u32 {
    pair.rows + pair.columns.next_multiple_of(COLUMNS as u32) - pair.columns
}

fn words_of(pair: &LanePair) -> usize {
    (padded_rows(pair) as usize).div_ceil(LANE_WORD)
}

/// What a run works on.
pub struct Stream<'a> {
    /// The back end.
    pub cpu: Cpu,
    /// Turns symbols into planes.
    pub encoder: &'a PlaneEncoder,
    /// The batch.
    pub tasks: &'a [Task<'a>],
    /// The pairs, [sorted](sort).
    pub pairs: &'a [LanePair],
}

/// The pair in a lane, and the tile at which it started.
#[derive(Clone, Copy)]
struct Running<'a> {
    pair: &'a LanePair,
    start: usize,
}

impl Running<'_> {
    fn end(&self) -> usize {
        self.start + (self.pair.columns as usize).div_ceil(COLUMNS)
    }
}

/// What the lanes hold of their pairs.
struct LaneTables<'a, V> {
    planes: usize,
    patterns: &'a mut [V],
    texts: &'a mut [V],
    column: &'a mut [Stored<V>],
    swapped: V,
    /// The sequence that is on its way into a lane.
    loaded: Planes,
}

impl Stream<'_> {
    /// Records the outcome of each pair, and gives those that it ran. One that needs more planes, or has a bad symbol,
    /// goes to `refused`.
    pub fn run<B: Backend, S: Step>(
        &self,
        backend: B,
        outcomes: &mut Outcomes,
        refused: &mut Vec<LanePair>,
        memory: &mut LaneMemory,
    ) -> Vec<LanePair> {
        let LaneMemory { column, checkpoints: sides, tile: tile_memory, recording, .. } = memory;
        let planes = self.likely_planes();
        let most_words = self.pairs.first().map_or(0, words_of);
        let (patterns, texts) =
            sides.vectors(backend, (most_words + RING / LANE_WORD) * planes).split_at_mut(most_words * planes);
        let column = column.vectors::<B::Lanes<u32>>(backend, 2 * most_words).as_chunks_mut().0;
        let mut tables =
            LaneTables { planes, patterns, texts, column, swapped: Lanes::of(backend, 0), loaded: Planes::default() };
        let mut lanes: Vec<Option<Running>> = vec![None; B::Lanes::<u32>::COUNT];
        let mut waiting = self.pairs;
        let mut ran = Vec::with_capacity(self.pairs.len());
        let mut tile = 0;
        loop {
            for (lane, running) in lanes.iter_mut().enumerate() {
                if let Some(Running { pair, .. }) = running.take_if(|running| running.end() == tile)
                    && let distance = read_lane(tables.column, lane, pair)
                    && distance <= pair.limit
                {
                    outcomes.costs[pair.task as usize] = distance.into();
                    if outcomes.traced() {
                        outcomes.set_trace(pair.task as usize, recording.trace_back(backend, pair, lane));
                    }
                }
                while running.is_none()
                    && let Some(pair) = waiting.split_off_first()
                {
                    if let Some(after) = waiting.first() {
                        self.fetch(after);
                    }
                    let next = Running { pair, start: tile };
                    if self.load(next, lane, &mut tables) {
                        *running = Some(next);
                        ran.push(*pair);
                    } else {
                        refused.push(*pair);
                    }
                }
            }
            let running = || lanes.iter().flatten();
            let Some(next_end) = running().map(Running::end).min() else { return ran };
            let words = running().map(|running| words_of(running.pair)).max().unwrap_or(0);
            recording.keep(running().map(|running| tile - running.start).max().unwrap_or(0));
            let sequences = Transposed { sides: [tables.patterns, tables.texts], stride: planes, planes };
            for first in (tile..next_end).map(|tile| tile * COLUMNS % RING) {
                let tile = LaneTile { columns: first..first + COLUMNS, words: 0..words, resumes: false };
                let record = outcomes.traced().then(|| (recording.next_tile(backend, words), tables.swapped));
                tile.sweep::<_, S>(backend, &sequences, tables.column, record, tile_memory);
            }
            tile = next_end;
        }
    }

    /// The planes that the first pairs need, which are the longest.
    fn likely_planes(&self) -> usize {
        let mut loaded = Planes::default();
        let sequences = self.pairs.iter().take(SAMPLED_PAIRS).flat_map(LanePair::sequences(self.tasks));
        let needed = |sequence| loaded.load(self.cpu, self.encoder, sequence).ok().map(|()| loaded.count);
        sequences.filter_map(needed).fold(self.encoder.fewest_planes(), usize::max)
    }

    /// Asks for the pattern of `pair`, and the start of its text.
    fn fetch(&self, pair: &LanePair) {
        let [pattern, text] = LanePair::sequences(self.tasks)(pair);
        (0..pattern.len()).step_by(64).for_each(|at| prefetch(pattern, at));
        (0..text.len().min(1024)).step_by(64).for_each(|at| prefetch(text, at));
    }

    /// Sets up `lane` for its next pair. Tells whether the planes were enough.
    fn load<V: Lanes<Word = u32>>(&self, next: Running, lane: usize, tables: &mut LaneTables<V>) -> bool {
        let [pattern, text] = LanePair::sequences(self.tasks)(next.pair);
        let words = words_of(next.pair);
        let planes = tables.planes;
        let loaded = &mut tables.loaded;
        let fits = |loaded: &mut Planes, sequence| {
            loaded.load(self.cpu, self.encoder, sequence).is_ok() && loaded.count <= planes
        };
        if !fits(loaded, pattern) {
            return false;
        }
        fill_lane(loaded, 0, &mut tables.patterns[..words * planes], planes, lane);
        if !fits(loaded, text) {
            return false;
        }
        let first = next.start % (RING / LANE_WORD);
        let tiles = next.end() - next.start;
        let before_wrap = tiles.min(RING / LANE_WORD - first);
        fill_lane(loaded, 0, &mut tables.texts[first * planes..][..before_wrap * planes], planes, lane);
        fill_lane(
            loaded,
            (before_wrap * LANE_WORD) as i64,
            &mut tables.texts[..(tiles - before_wrap) * planes],
            planes,
            lane,
        );
        for [plus, minus] in &mut tables.column[..words] {
            plus.lanes_mut()[lane] = u32::MAX;
            minus.lanes_mut()[lane] = 0;
        }
        tables.swapped.lanes_mut()[lane] = u32::MAX * u32::from(next.pair.swapped);
        true
    }
}

/// The distance of the pair that has just ended in `lane`.
fn read_lane<V: Lanes<Word = u32>>(column: &[Stored<V>], lane: usize, pair: &LanePair) -> u32 {
    let rows = padded_rows(pair);
    let mut value = pair.columns + rows - pair.rows;
    for (above, [plus, minus]) in (0..rows).step_by(LANE_WORD).zip(column) {
        let wanted = u32::MAX >> (above + LANE_WORD as u32).saturating_sub(rows);
        value = value + (plus.lanes()[lane] & wanted).count_ones() - (minus.lanes()[lane] & wanted).count_ones();
    }
    value
}
