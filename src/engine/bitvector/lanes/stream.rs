//! Whole tables, for pairs so unlike that no band would save much.
//!
//! With no band, lanes need not be at the same column. A lane whose text ends takes the next pair at the
//! next tile, so texts of very different lengths waste nothing; the pairs come by falling pattern length.
//!
//! ```text
//! lane 0  ├─────────────┼───┼──────
//! lane 1  ├───┼──────┼─────────┼───      → tiles
//! ```

use super::Scratch;
use super::group::{Group, Transposed};
use super::job::Job;
use super::tile::{COLUMNS, Stored, Tile};
use crate::engine::bitvector::planes::{Encoder, with_planes};
use crate::engine::bitvector::step::Step;
use crate::model::task::{Outcomes, Task};
use crate::simd::{Backend, Lanes, prefetch, words_mut};

/// The longest text. The texts lie in a ring of this many columns and a block more.
pub const LONGEST: usize = RING - 128;
const RING: usize = 1 << 13;

/// The rows of a job, once both sequences are padded until the text fills its last tile.
pub fn padded_rows(job: &Job) -> u32 {
    job.rows + job.columns.next_multiple_of(COLUMNS as u32) - job.columns
}

/// What a run works on.
pub struct Stream<'a> {
    /// Turns their symbols into planes.
    pub encoder: &'a Encoder,
    /// The planes that are expected to be enough.
    pub planes: usize,
    /// The batch.
    pub tasks: &'a [Task<'a>],
    /// The jobs, by falling [`padded_rows`].
    pub jobs: &'a [Job],
}

impl Stream<'_> {
    /// Records the distance of each job. One that needs more planes, or has a bad symbol, goes to `refused`.
    pub fn run<B: Backend, S: Step>(
        &self,
        backend: B,
        outcomes: &mut Outcomes,
        refused: &mut Vec<Job>,
        scratch: &mut Scratch,
    ) {
        let words_of = |job: &Job| padded_rows(job).div_ceil(32) as usize;
        let Some(most_words) = self.jobs.first().map(words_of) else { return };
        let column: &mut [Stored<B::Lanes<u32>>] = scratch.column.vectors(backend, 2 * most_words).as_chunks_mut().0;
        let (patterns, texts) = scratch
            .checkpoints
            .vectors(backend, (most_words + 1 + RING / 32) * self.planes)
            .split_at_mut((most_words + 1) * self.planes);
        // For each lane: its job, and the tile before which that ends.
        let mut running: Vec<Option<(&Job, usize)>> = vec![None; B::Lanes::<u32>::COUNT];
        let (mut waiting, mut tile) = (self.jobs, 0);
        loop {
            for (lane, running) in running.iter_mut().enumerate() {
                if let Some((job, _)) = running.take_if(|&mut (_, end)| end == tile) {
                    let distance = read_lane(column, lane, job);
                    if distance <= job.limit {
                        outcomes.costs[job.task as usize] = distance.into();
                    }
                }
                while running.is_none()
                    && let Some(job) = waiting.split_off_first()
                {
                    let (next, sides) = (waiting.first(), [&mut *patterns, &mut *texts]);
                    if with_planes!(self.planes, |PLANES| backend.enter(
                        #[inline(always)]
                        || self.load::<B, PLANES>(backend, job, next, lane, tile, sides)
                    )) {
                        for [plus, minus] in &mut column[..words_of(job)] {
                            (plus.lanes_mut()[lane], minus.lanes_mut()[lane]) = (u32::MAX, 0);
                        }
                        *running = Some((job, tile + (job.columns as usize).div_ceil(COLUMNS)));
                    } else {
                        refused.push(*job);
                    }
                }
            }
            let Some(next_end) = running.iter().flatten().map(|&(_, end)| end).min() else { return };
            let words = running.iter().flatten().map(|(job, _)| words_of(job)).max().unwrap_or(0);
            let [pattern, text] = [&*patterns, &*texts].map(|vectors| Transposed::word_by_word(vectors, self.planes));
            let group = Group {
                jobs: &[],
                pattern,
                text,
                turned: Lanes::of(backend, 0),
                planes: self.planes,
                columns: RING,
                words,
            };
            for first in (tile..next_end).map(|tile| tile * COLUMNS % RING) {
                Tile { columns: first..first + COLUMNS, words: 0..words }.sweep::<_, S>(
                    backend,
                    &group,
                    column,
                    &mut [],
                    &mut scratch.tile,
                );
            }
            tile = next_end;
        }
    }

    /// Writes a job's planes into `lane`, its text from `tile` on. Tells whether `PLANES` were enough.
    #[inline(always)]
    fn load<B: Backend, const PLANES: usize>(
        &self,
        backend: B,
        job: &Job,
        next: Option<&Job>,
        lane: usize,
        tile: usize,
        [patterns, texts]: [&mut [B::Lanes<u32>]; 2],
    ) -> bool {
        let count = B::Lanes::<u32>::COUNT;
        if let Some((pattern, text)) = next.map(|next| next.sequences(self.tasks)) {
            (0..pattern.len()).step_by(64).for_each(|at| prefetch(pattern, at));
            (0..text.len().min(1024)).step_by(64).for_each(|at| prefetch(text, at));
        }
        let (patterns, texts, encoder) = (words_mut(patterns), words_mut(texts), *self.encoder);
        let ((pattern, text), mut seen) = (job.sequences(self.tasks), Lanes::of(backend, 0));
        for plane in 0..PLANES {
            patterns[(pattern.len().div_ceil(32) * PLANES + plane) * count + lane] = 0;
        }
        for (sequence, side, first, ring) in [(pattern, patterns, 0, usize::MAX), (text, texts, tile, RING / 32 - 1)] {
            encoder.encode::<B, PLANES>(
                backend,
                sequence,
                &mut seen,
                #[inline(always)]
                |plane, block, bits| {
                    for half in 0..2 {
                        side[(((first + 2 * block + half) & ring) * PLANES + plane) * count + lane] =
                            (bits >> (32 * half)) as u32;
                    }
                },
            );
        }
        encoder.planes_for(seen).is_ok_and(|needed| needed <= PLANES)
    }
}

/// The distance of the job that has just ended in `lane`.
fn read_lane<V: Lanes<Word = u32>>(column: &[Stored<V>], lane: usize, job: &Job) -> u32 {
    let rows = padded_rows(job);
    let mut value = job.columns + rows - job.rows;
    for (above, [plus, minus]) in (0..rows).step_by(32).zip(column) {
        let wanted = u32::MAX >> (above + 32).saturating_sub(rows);
        value = value + (plus.lanes()[lane] & wanted).count_ones() - (minus.lanes()[lane] & wanted).count_ones();
    }
    value
}
