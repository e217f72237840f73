//! The least cost of crossing a segment of rows within some diagonals, with a segment in each lane.
//!
//! The table is turned, so that all lanes start together: a segment is the text of a tile, and the reference its pattern.
//! A path may start and end anywhere, but in the table's first and last row. A word is dropped once no lane has a wanted path
//! through it.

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
    /// The segment, in whole tiles.
    pub rows: Range<i64>,
    /// They stay on these diagonals.
    pub diagonals: Range<i64>,
    /// They cost less than this.
    pub enough: u32,
}

impl Crossing {
    pub fn height(&self) -> usize {
        (self.rows.end - self.rows.start) as usize
    }

    pub fn width(&self) -> usize {
        (self.diagonals.end - self.diagonals.start) as usize
    }
}

/// For each of `crossings`, a cost that no wanted path is below, and that is at most `enough`.
/// Neighbours should have about one shape.
pub fn least_costs(table: &PairTable, crossings: &[Crossing]) -> Vec<u32> {
    let mut sweep = SegmentSweep { table, vectors: Buffer::default(), tile: TileMemory::default() };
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
    vectors: Buffer,
    tile: TileMemory,
}

impl SegmentSweep<'_> {
    /// Appends the cost of each of `group` to `costs`.
    fn run<B: Backend, S: Step>(&mut self, backend: B, group: &[Crossing], costs: &mut Vec<u32>) {
        let table = self.table;
        let width = group.iter().map(Crossing::width).max().unwrap_or(0);
        let height = group.iter().map(Crossing::height).max().unwrap_or(0);
        let planes = table.plane_count();
        let words = (width + height).div_ceil(LANE_WORD);
        let tiles = height / COLUMNS;
        enter!(backend, {
            let vectors = self.vectors.vectors::<B::Lanes<u32>>(backend, (words + tiles) * planes + 2 * words);
            let (patterns, rest) = vectors.split_at_mut(words * planes);
            let (texts, column) = rest.split_at_mut(tiles * planes);
            let zero = Lanes::of(backend, 0);
            let mut enough = B::Lanes::<u32>::of(backend, 0);
            for (lane, crossing) in group.iter().enumerate() {
                fill_lane(&table.reference, crossing.rows.start + crossing.diagonals.start, patterns, planes, lane);
                fill_lane(&table.query, crossing.rows.start, texts, planes, lane);
                enough.lanes_mut()[lane] = crossing.enough;
            }
            let sequences = Transposed { sides: [patterns, texts], stride: planes, planes };
            let mut band =
                LiveWords { column: column.as_chunks_mut().0, words: 0..width.div_ceil(LANE_WORD), top: zero };
            band.column[band.words.clone()].fill([zero; 2]);
            let mut ends = zero;
            let mut is_last = zero;
            let mut corners = zero;
            for (lane, crossing) in group.iter().enumerate() {
                if crossing.rows.start == 0 {
                    band.start_at(lane, -crossing.diagonals.start);
                }
                ends.lanes_mut()[lane] = crossing.height() as u32;
                is_last.lanes_mut()[lane] = u32::MAX * u32::from(crossing.rows.end == table.corner().row);
                corners.lanes_mut()[lane] =
                    (table.corner().column - crossing.rows.start - crossing.diagonals.start) as u32;
            }
            let mut least = enough;
            for first in (0..height).step_by(COLUMNS) {
                if !band.prune(enough, first / LANE_WORD..(first + COLUMNS + width).div_ceil(LANE_WORD)) {
                    break;
                }
                let tile = LaneTile { columns: first..first + COLUMNS, words: band.words.clone(), resumes: false };
                tile.sweep::<_, S>(backend, &sequences, &mut band.column[band.words.clone()], None, &mut self.tile);
                band.top = band.top.add(Lanes::of(backend, COLUMNS as u64));
                let ending = ends.equals(Lanes::of(backend, (first + COLUMNS) as u64));
                if ending.top_bits() != 0 {
                    least = ending.select(least.min(band.least(is_last, corners)), least);
                    enough = !ending & enough;
                }
            }
            costs.extend(&least.lanes()[..group.len()]);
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

    /// Makes each value of `lane` in the first column its distance from `row`.
    #[inline(always)]
    fn start_at(&mut self, lane: usize, row: i64) {
        self.top.lanes_mut()[lane] = row.unsigned_abs() as u32;
        for word in self.words.clone() {
            let falls = ((1u64 << (row - (word * LANE_WORD) as i64).clamp(0, LANE_WORD as i64)) - 1) as u32;
            let [plus, minus] = &mut self.column[word];
            plus.lanes_mut()[lane] = !falls;
            minus.lanes_mut()[lane] = falls;
        }
    }

    /// The least value of each lane. In the lanes of the mask `is_last`, a value counts with its distance from the row `corners`.
    #[inline(always)]
    fn least(&self, is_last: V, corners: V) -> V {
        let one = V::of(corners.backend(), 1);
        let mut to_corner = is_last & corners.sub(V::of(one.backend(), (self.words.start * LANE_WORD) as u64));
        let mut value = self.top;
        let mut least = value.add(magnitude(to_corner));
        for &[mut plus, mut minus] in &self.column[self.words.clone()] {
            for _ in 0..LANE_WORD {
                value = value.add(plus & one).sub(minus & one);
                to_corner = to_corner.add(is_last);
                least = least.min(value.add(magnitude(to_corner)));
                plus = plus.shr(1);
                minus = minus.shr(1);
            }
        }
        least
    }
}

/// The absolute value of each lane, read as signed.
#[inline(always)]
fn magnitude<V: Lanes>(signed: V) -> V {
    signed.max_signed(V::of(signed.backend(), 0).sub(signed))
}
