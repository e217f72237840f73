//! An index of all the q-mers of the references, which gives a lower bound on a query's cost with each.
//!
//! ```text
//! query       GATTACAG GTCTAACC TGGATCCA TTAGCCGA     Its seeds are disjoint q-mers. One that occurs nowhere in a
//! reference 1     ✓        ✓        ✗        ✓        reference has an edit in any alignment of the whole query,
//! reference 2     ✗        ✓        ✗        ✗        whatever part of the reference that takes.
//! ```
//!
//! Invariant: no alignment costs less than its reference's absent seeds times [the cost of one](Seeding::cost).
//!
//! | File | Job |
//! |---|---|
//! | `seeding` | What a seed is, and what its absence proves under some weights |
//! | `segment` | For some thousand references, those that have each q-mer |
//! | `absences` | One query's counts, from which references are taken, the most promising first |

mod absences;
mod seeding;
mod segment;

use std::ops::Range;

use crate::engine::threads::on_threads;
use crate::simd::Cpu;
pub use absences::Absences;
pub use seeding::{SeedShape, Seeding};
use segment::{LINE_REFERENCES, MOST_REFERENCES, Segment};

/// A segment ends with the reference that gives it so many symbols, so that its places fit 32 bits.
const SEGMENT_SYMBOLS: usize = 1 << 26;

/// The index.
#[derive(Debug)]
pub struct SeedIndex {
    cpu: Cpu,
    seeding: Seeding,
    segments: Vec<Segment>,
}

impl SeedIndex {
    /// The index of the checked `symbols` between each two of `starts`, built on so many `threads`.
    pub fn new(cpu: Cpu, seeding: Seeding, symbols: &[u8], starts: &[usize], threads: usize) -> Self {
        let references = starts.len() - 1;
        let count = references.div_ceil(MOST_REFERENCES).next_multiple_of(threads);
        let size = references.div_ceil(count.max(1)).next_multiple_of(LINE_REFERENCES);
        let mut ranges = Vec::new();
        let mut first = 0;
        while first < references {
            let fitting = starts[first..references].partition_point(|start| start - starts[first] < SEGMENT_SYMBOLS);
            ranges.push(first..first + fitting.min(size));
            first += fitting.min(size);
        }
        let segments = on_threads(threads, ranges, |range| Segment::new(cpu, seeding, symbols, starts, range));
        Self { cpu, seeding, segments }
    }

    /// Whether its counts hold under another `seeding`.
    pub fn serves(&self, seeding: Seeding) -> bool {
        self.seeding.covers(seeding)
    }

    /// Replaces `absences` with those of a query in `references`: for each, the fewest of any of its `strands`.
    pub fn count<'q>(
        &self,
        strands: impl Iterator<Item = &'q [u8]>,
        references: Range<usize>,
        absences: &mut Absences,
    ) {
        absences.reset(references.clone());
        let first = self.segments.partition_point(|segment| segment.references.end <= references.start);
        let end = self.segments.partition_point(|segment| segment.references.start < references.end);
        for strand in strands {
            let seeds = Vec::from_iter(self.seeding.shape.seeds(strand).take(Absences::MOST));
            for segment in &self.segments[first..end] {
                segment.count(self.cpu, &seeds, absences);
            }
        }
    }
}
