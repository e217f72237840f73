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
//! | `places` | Shorter seeds with their places, for a query that leaves too many references |

mod absences;
mod places;
mod seeding;
mod segment;

use std::ops::Range;

use crate::engine::repaid::Repaid;
use crate::engine::threads::on_threads;
use crate::simd::Cpu;
pub use absences::Absences;
pub use places::{Leeway, Places, Starts};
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
    places: Repaid<Places>,
    threads: usize,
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
        Self { cpu, seeding, segments, places: Repaid::default(), threads }
    }

    /// Whether its counts hold under another `seeding`.
    pub fn serves(&self, seeding: Seeding) -> bool {
        self.seeding.covers(seeding)
    }

    /// The places of the seeds of the references' `symbols`, once they are [repaid](Repaid::get) by such `share`s.
    pub fn places(&self, symbols: &[u8], share: f64) -> Option<&Places> {
        self.places.get(share, || Places::new(self.seeding, symbols, self.threads))
    }

    /// Whether it has the places of its seeds.
    pub fn has_places(&self) -> bool {
        self.places.built().is_some()
    }

    /// Lowers `absences` to those of one `strand` of a query.
    pub fn count(&self, strand: &[u8], absences: &mut Absences) {
        let Range { start, end } = absences.references();
        let seeds = Vec::from_iter(self.seeding.shape.seeds(strand).take(Absences::MOST));
        let later = &self.segments[self.segments.partition_point(|segment| segment.references.end <= start)..];
        for segment in later.iter().take_while(|segment| segment.references.start < end) {
            segment.count(self.cpu, &seeds, absences);
        }
    }
}
