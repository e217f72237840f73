//! Whole tables, for pairs so unlike that no band would save much.
//!
//! With no band, lanes need not be at the same column. A lane whose text ends takes the next pair at the
//! next tile, so texts of very different lengths waste nothing; the pairs come by falling pattern length.
//!
//! ```text
//! lane 0  ├─────────────┼───┼──────
//! lane 1  ├───┼──────┼─────────┼───      → tiles
//! ```

use std::ops::Range;

use super::memory::LaneMemory;
use super::pair::LanePair;
use crate::engine::bitvector::planes::{Planes, word_at};
use crate::engine::bitvector::step::Step;
use crate::engine::bitvector::tile::{COLUMNS, LaneTile, Stored};
use crate::engine::bitvector::transpose::{Transposed, Transposer};
use crate::model::task::{Outcomes, Task};
use crate::simd::{Backend, Cpu, Lanes, prefetch, words_mut};

// Time `edit/protein` when one of these changes.
/// The longest text. The texts lie in a ring of this many columns and a block more.
pub const LONGEST: usize = RING - 128;
const RING: usize = 1 << 13;

/// The rows of a pair, once both sequences are padded until the text fills its last tile.
pub fn padded_rows(pair: &LanePair) -> u32 {
    pair.rows + pair.columns.next_multiple_of(COLUMNS as u32) - pair.columns
}

/// What a run works on.
pub struct Stream<'a> {
    /// The back end.
    pub cpu: Cpu,
    /// Has the encoder, and the planes that are expected to be enough.
    pub transposer: &'a Transposer,
    /// The batch.
    pub tasks: &'a [Task<'a>],
    /// The pairs, by falling [`padded_rows`].
    pub pairs: &'a [LanePair],
}

impl Stream<'_> {
    /// Records the distance of each pair. One that needs more planes, or has a bad symbol, goes to `refused`.
    pub fn run<B: Backend, S: Step>(
        &self,
        backend: B,
        outcomes: &mut Outcomes,
        refused: &mut Vec<LanePair>,
        memory: &mut LaneMemory,
    ) {
        let (planes, mut loaded) = (self.transposer.planes, Planes::default());
        let words_of = |pair: &LanePair| padded_rows(pair).div_ceil(32) as usize;
        let Some(most_words) = self.pairs.first().map(words_of) else { return };
        let column: &mut [Stored<B::Lanes<u32>>] = memory.column.vectors(backend, 2 * most_words).as_chunks_mut().0;
        let (patterns, texts) = memory
            .checkpoints
            .vectors(backend, (most_words + 1 + RING / 32) * planes)
            .split_at_mut((most_words + 1) * planes);
        // For each lane: its pair, and the tile before which that ends.
        let mut running: Vec<Option<(&LanePair, usize)>> = vec![None; B::Lanes::<u32>::COUNT];
        let (mut waiting, mut tile) = (self.pairs, 0);
        loop {
            for (lane, running) in running.iter_mut().enumerate() {
                if let Some((pair, _)) = running.take_if(|&mut (_, end)| end == tile) {
                    let distance = read_lane(column, lane, pair);
                    if distance <= pair.limit {
                        outcomes.costs[pair.task as usize] = distance.into();
                    }
                }
                while running.is_none()
                    && let Some(pair) = waiting.split_off_first()
                {
                    if let Some([pattern, text]) = waiting.first().map(LanePair::sequences(self.tasks)) {
                        (0..pattern.len()).step_by(64).for_each(|at| prefetch(pattern, at));
                        (0..text.len().min(1024)).step_by(64).for_each(|at| prefetch(text, at));
                    }
                    let [pattern, text] = LanePair::sequences(self.tasks)(pair);
                    let tiles = tile..tile + text.len().div_ceil(COLUMNS);
                    if self.load(&mut loaded, pattern, patterns, lane, (0..words_of(pair), usize::MAX))
                        && self.load(&mut loaded, text, texts, lane, (tiles.clone(), RING / 32 - 1))
                    {
                        for [plus, minus] in &mut column[..words_of(pair)] {
                            (plus.lanes_mut()[lane], minus.lanes_mut()[lane]) = (u32::MAX, 0);
                        }
                        *running = Some((pair, tiles.end));
                    } else {
                        refused.push(*pair);
                    }
                }
            }
            let Some(next_end) = running.iter().flatten().map(|&(_, end)| end).min() else { return };
            let words = running.iter().flatten().map(|(pair, _)| words_of(pair)).max().unwrap_or(0);
            let sequences = Transposed { sides: [patterns, texts], stride: planes, planes };
            for first in (tile..next_end).map(|tile| tile * COLUMNS % RING) {
                let tile = LaneTile { columns: first..first + COLUMNS, words: 0..words, resumes: false };
                tile.sweep::<_, S>(backend, &sequences, column, None, &mut memory.tile);
            }
            tile = next_end;
        }
    }

    /// Writes `sequence` to some `words` of `lane`, and maybe one more. `wrap` masks their places.
    /// Tells whether the planes were enough.
    fn load<V: Lanes<Word = u32>>(
        &self,
        loaded: &mut Planes,
        sequence: &[u8],
        side: &mut [V],
        lane: usize,
        (words, wrap): (Range<usize>, usize),
    ) -> bool {
        let (planes, side) = (self.transposer.planes, words_mut(side));
        let fits = loaded.load(self.cpu, &self.transposer.encoder, sequence).is_ok() && loaded.count <= planes;
        for plane in (0..planes).filter(|_| fits) {
            let bits = loaded.plane(plane);
            for (block, word) in words.clone().step_by(2).enumerate() {
                let bits = word_at(bits, block as i64);
                for half in 0..2 {
                    side[(((word + half) & wrap) * planes + plane) * V::COUNT + lane] = (bits >> (32 * half)) as u32;
                }
            }
        }
        fits
    }
}

/// The distance of the pair that has just ended in `lane`.
fn read_lane<V: Lanes<Word = u32>>(column: &[Stored<V>], lane: usize, pair: &LanePair) -> u32 {
    let rows = padded_rows(pair);
    let mut value = pair.columns + rows - pair.rows;
    for (above, [plus, minus]) in (0..rows).step_by(32).zip(column) {
        let wanted = u32::MAX >> (above + 32).saturating_sub(rows);
        value = value + (plus.lanes()[lane] & wanted).count_ones() - (minus.lanes()[lane] & wanted).count_ones();
    }
    value
}
