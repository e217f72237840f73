//! The least cost of crossing a segment of rows within some diagonals, with a segment in each lane.
//!
//! The table is turned, so that all lanes end together: a segment is the text of a tile, and the reference its pattern.
//! The first column is flat, since a path may start anywhere. A word is dropped once no lane has a wanted path through it.

use std::ops::Range;

use super::table::PairTable;
use crate::engine::bitvector::step::{Edit, FreeIndel, Step};
use crate::engine::bitvector::tile::{COLUMNS, LANE_WORD, LaneTile, Stored, TileMemory, value_below};
use crate::engine::bitvector::transpose::{Transposed, fill_lane};
use crate::model::task::Metric;
use crate::simd::{Backend, Bits, Buffer, Lanes, dispatch, enter};

/// The paths through one segment that are wanted.
#[derive(Clone, Debug)]
pub struct Crossing {
    /// The segment's first row.
    pub row: i64,
    /// They stay on these diagonals.
    pub diagonals: Range<i64>,
    /// They cost less than this.
    pub enough: u32,
}

impl Crossing {
    pub fn width(&self) -> usize {
        (self.diagonals.end - self.diagonals.start) as usize
    }
}

/// For each of `crossings`, whose segments are `rows` high, a cost that no wanted path is below, and that is at most `enough`.
/// Neighbours should have about one width.
pub fn least_costs(table: &PairTable, rows: usize, crossings: &[Crossing]) -> Vec<u32> {
    let mut sweep = SegmentSweep { table, rows, vectors: Buffer::default(), tile: TileMemory::default() };
    let mut costs = Vec::with_capacity(crossings.len());
    for group in crossings.chunks(table.vector_rows() as usize / LANE_WORD) {
        dispatch!(table.setup.cpu, |backend| match table.setup.metric {
            Metric::Edit => sweep.run::<_, Edit>(backend, group, &mut costs),
            Metric::Indel => sweep.run::<_, FreeIndel>(backend, group, &mut costs),
        });
    }
    costs
}

struct SegmentSweep<'a> {
    table: &'a PairTable,
    rows: usize,
    vectors: Buffer,
    tile: TileMemory,
}

impl SegmentSweep<'_> {
    /// Appends the cost of each of `group` to `costs`.
    fn run<B: Backend, S: Step>(&mut self, backend: B, group: &[Crossing], costs: &mut Vec<u32>) {
        let table = self.table;
        let width = group.iter().map(Crossing::width).max().unwrap_or(0);
        let planes = table.plane_count();
        let words = (width + self.rows).div_ceil(LANE_WORD);
        let tiles = self.rows / COLUMNS;
        enter!(backend, {
            let vectors = self.vectors.vectors::<B::Lanes<u32>>(backend, (words + tiles) * planes + 2 * words);
            let (patterns, rest) = vectors.split_at_mut(words * planes);
            let (texts, column) = rest.split_at_mut(tiles * planes);
            let zero = Lanes::of(backend, 0);
            let mut enough = B::Lanes::<u32>::of(backend, 0);
            for (lane, crossing) in group.iter().enumerate() {
                fill_lane(&table.reference, crossing.row + crossing.diagonals.start, patterns, planes, lane);
                fill_lane(&table.query, crossing.row, texts, planes, lane);
                enough.lanes_mut()[lane] = crossing.enough;
            }
            let sequences = Transposed { sides: [patterns, texts], stride: planes, planes };
            let mut band =
                LiveWords { column: column.as_chunks_mut().0, words: 0..width.div_ceil(LANE_WORD), top: zero };
            band.column[band.words.clone()].fill([zero; 2]);
            for first in (0..self.rows).step_by(COLUMNS) {
                if !band.prune(enough, first / LANE_WORD..(first + COLUMNS + width).div_ceil(LANE_WORD)) {
                    break;
                }
                let tile = LaneTile { columns: first..first + COLUMNS, words: band.words.clone(), resumes: false };
                tile.sweep::<_, S>(backend, &sequences, &mut band.column[band.words.clone()], None, &mut self.tile);
                band.top = band.top.add(Lanes::of(backend, COLUMNS as u64));
            }
            costs.extend(&band.least(enough).lanes()[..group.len()]);
        });
    }
}

/// The `words` of a column that are computed, below a cell of the value `top`.
struct LiveWords<'a, V> {
    column: &'a mut [Stored<V>],
    words: Range<usize>,
    top: V,
}

impl<V: Lanes<Word = u32>> LiveWords<'_, V> {
    /// Keeps the words among `allowed` that a path of less than `enough` can cross in the next tile. Tells whether any is left.
    #[inline(always)]
    fn prune(&mut self, enough: V, allowed: Range<usize>) -> bool {
        let backend = enough.backend();
        let mut value = self.top;
        let mut alive = 0..0;
        for word in self.words.clone() {
            let [plus, minus] = self.column[word];
            // No cell of the word is below the one above it by more than its falls.
            if word >= allowed.start && value.sub(minus.count_ones()).sub(enough).top_bits() != 0 {
                if alive.is_empty() {
                    alive.start = word;
                    self.top = value;
                }
                alive.end = word + 1;
            }
            value = value_below([plus, minus], value);
        }
        if !alive.is_empty() {
            // A path that leaves the diagonals of the live cells could as well have gone straight down in this column.
            let spare = enough.sub(value.min(enough)).lanes().iter().copied().max().unwrap_or(0);
            alive.end = (alive.end + (COLUMNS + spare as usize).div_ceil(LANE_WORD)).min(allowed.end);
            for word in self.words.end..alive.end {
                self.column[word] = [V::of(backend, u64::MAX), V::of(backend, 0)];
            }
        }
        self.words = alive;
        !self.words.is_empty()
    }

    /// The least value of each lane, or `enough` if that is less.
    #[inline(always)]
    fn least(&self, enough: V) -> V {
        let mut value = self.top;
        let mut least = enough.min(self.top);
        let one = V::of(enough.backend(), 1);
        for &[mut plus, mut minus] in &self.column[self.words.clone()] {
            for _ in 0..LANE_WORD {
                value = value.add(plus & one).sub(minus & one);
                least = least.min(value);
                plus = plus.shr(1);
                minus = minus.shr(1);
            }
        }
        least
    }
}
