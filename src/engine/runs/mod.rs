//! Weighted edit distance in O(mN + Mn) time, for sequences of m and n symbols in M and N runs.
//!
//! The runs cut the table into [`boxes`], and only the boxes' boundaries are computed (Mäkinen, Navarro and
//! Ukkonen, as given in sections 4 and 5 of Hyyrö and Inenaga 2018, doi:10.1142/S0129054118410083).
//!
//! Invariant: the differences of gain along a boundary sum to the same by either way round a row of boxes.

pub mod boxes;

use crate::engine::symbols;
use crate::model::alphabet::Matching;
use crate::model::ends::{End, EndPicker, SemiGlobal};
use crate::model::error::{BadSymbol, Error};
use crate::model::task::Task;
use crate::model::weights::Weights;
use crate::simd::Cpu;
use boxes::Boxes;

// No benchmark covers these. They matter for pairs of long runs of one symbol.
/// A sequence that is shorter than this cannot have runs long enough to pay.
const SHORTEST: u64 = 400;
/// The band that vectors are expected to need, as one part in this many of the shorter sequence.
const BAND_SHARE: u64 = 4;

/// The run-length engine. It finds no alignments.
#[derive(Debug)]
pub struct Runs {
    weights: Weights,
    boxes: Boxes,
    reference_runs: Vec<(u8, usize)>,
    /// The differences along the last row computed.
    row: Vec<u32>,
    /// The differences down the last column computed, in one run of the query.
    column: Vec<u32>,
}

impl Runs {
    /// An engine for `weights`, unless a substitution breaks the triangle inequality with the two gaps.
    pub fn new(weights: &Weights) -> Result<Self, Error> {
        let excess = |weights: &Weights, query, reference| {
            weights
                .substitution(query, reference)
                .saturating_sub(weights.insertion(query) + weights.deletion(reference))
        };
        if !weights.gaps.is_linear() {
            return Err(Error::Unsupported("the runs engine needs linear gaps; choose auto".into()));
        }
        if weights.metric().is_none() && weights.largest(excess) > 0 {
            return Err(Error::Unsupported(
                "the runs engine needs the triangle inequality: no substitution may cost more than an insertion \
                 and a deletion; choose auto"
                    .into(),
            ));
        }
        let weights = weights.clone();
        let boxes = Boxes::default();
        Ok(Self { weights, boxes, reference_runs: Vec::new(), row: Vec::new(), column: Vec::new() })
    }

    /// Whether the engine is quicker than a vector kernel that takes `cells_a_step` cells in the time of one on a box's boundary.
    /// That kernel takes a band of a `global` table, and all of any other.
    ///
    /// For usual sequences it looks at a few symbols only.
    #[inline]
    pub fn beats(matching: Matching, task: Task, global: bool, cells_a_step: u64) -> bool {
        let (shorter, longer) = (task.shorter() as u64, task.longer() as u64);
        if shorter < SHORTEST {
            return false;
        }
        let width = if global { longer - shorter + (shorter / BAND_SHARE).min(task.bound) } else { longer };
        let mut steps = shorter * width / cells_a_step;
        [(task.query, task.reference), (task.reference, task.query)].into_iter().all(|(sequence, other)| {
            let affordable = steps / other.len().max(1) as u64;
            let runs = runs(matching, sequence).take(affordable as usize).count() as u64;
            steps -= runs * other.len() as u64;
            runs < affordable
        })
    }

    /// The global cost, if it is within the bound. Checks every symbol.
    pub fn solve(&mut self, cpu: Cpu, task: Task) -> Result<Option<u64>, BadSymbol> {
        symbols::check_pair(cpu, &self.weights.known(), task)?;
        Ok(self.last_row(task, false).last().filter(|&cost| cost <= task.bound))
    }

    /// Appends the ends of each task, ordered by task and then position. The symbols have been checked.
    pub fn ends(&mut self, tasks: &[Task], SemiGlobal { free_start, pick }: SemiGlobal, ends: &mut Vec<End>) {
        for (index, &task) in tasks.iter().enumerate() {
            let mut picker = EndPicker::new(pick, index, task.bound);
            self.last_row(task, free_start).enumerate().for_each(|(position, cost)| picker.offer(position, cost, ends));
            picker.finish(ends);
        }
    }

    /// The cost of the whole query at each end in the reference, from 0.
    fn last_row(&mut self, task: Task, free_start: bool) -> impl Iterator<Item = u64> {
        let weights = &self.weights;
        self.reference_runs.clear();
        self.reference_runs.extend(runs(weights.matching, task.reference));
        // A free start is a gain that pays for each deletion before it.
        let first_row = |&symbol: &u8| if free_start { weights.deletion(symbol) } else { 0 };
        let total = |differences: &[u32]| differences.iter().copied().map(u64::from).sum::<u64>();
        self.row.clear();
        self.row.extend(task.reference.iter().map(first_row));
        for (query, height) in runs(weights.matching, task.query) {
            self.column.clear();
            self.column.resize(height, 0);
            let mut start = 0;
            let above = cfg!(debug_assertions).then(|| total(&self.row));
            for &(reference, width) in &self.reference_runs {
                self.boxes.cross(weights.gain(query, reference), &mut self.column, &mut self.row[start..][..width]);
                start += width;
            }
            debug_assert_eq!(above.map(|above| above + total(&self.column)), Some(total(&self.row)));
        }
        let first = weights.all_gaps(task.query, &[]);
        let rest = task.reference.iter().zip(&self.row).scan(first, |cost, (&symbol, &gained)| {
            *cost = *cost + u64::from(weights.deletion(symbol)) - u64::from(gained);
            Some(*cost)
        });
        std::iter::once(first).chain(rest)
    }
}

/// The folded symbol and the length of each run of `sequence`.
pub fn runs(matching: Matching, sequence: &[u8]) -> impl Iterator<Item = (u8, usize)> {
    let runs = sequence.chunk_by(move |&a, &b| matching.fold(a) == matching.fold(b));
    runs.map(move |run| (matching.fold(run[0]), run.len()))
}
