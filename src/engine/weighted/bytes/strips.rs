//! The kernel for a pair in each lane: strips of rows, each over the columns of the band.
//!
//! ```text
//!            columns →                 A slot for each column holds the lower side of the last cell that was
//!   strip 0  ██████░░░░░░░             computed there; slot 0 is for the table's left edge. Paths follow the
//!   strip 1  ░░░██████░░░░             band's borders by gaps. So the slots' differences and the strips'
//!   strip 2  ░░░░░░██████░             descents along their left borders add up to the last cell's gain.
//! ```

use std::ops::Range;

use super::kernel::{CellSide, GainSource, GapWords, Strip, StripLoop};
use super::moves;
use crate::model::task::Task;
use crate::simd::{Backend, Bits, Buffer, Lanes, Word, prefetch};

// Tuned on `affine/short`.
/// How many symbols of each sequence are fetched ahead. The CPU finds the rest by itself.
const FETCHED: usize = 256;

/// The vectors of the tables of a group.
#[derive(Debug, Default)]
pub struct Vectors {
    /// How many lanes have a pair. The others hold leftovers, whose results are not read.
    pub pairs: usize,
    /// The codes of the queries and of the references, a vector for each position.
    pub rows: Buffer,
    pub columns: Buffer,
    /// A [`CellSide`] for each slot.
    pub slots: Buffer,
    /// The last slot that is in use.
    pub filled: usize,
    /// The gaps that lead on to the right from there.
    pub border: Buffer,
    /// For each strip, the gain at the bottom of its left border less that at the top.
    pub descents: Buffer,
}

impl Vectors {
    /// Takes the lowest row on to the slot `end`, by gaps.
    #[inline(always)]
    pub fn extend<V: Lanes, const P: usize>(&mut self, backend: V::Backend, gaps: &GapWords<V::Word>, end: usize) {
        if P > 0 && end > self.filled {
            let (mut border, opens) = ([V::of(backend, 0); P], gaps.opens(backend));
            border.copy_from_slice(self.border.vectors(backend, P));
            let slots = self.slots.vectors::<V>(backend, (end + 1) * (1 + P)).chunks_exact_mut(1 + P);
            for (slot, &codes) in slots.skip(1).zip(self.columns.as_vectors(backend)).skip(self.filled) {
                CellSide::along_border(backend, &mut border, opens, gaps.extras(1, codes)).store(slot);
            }
            self.border.vectors(backend, P).copy_from_slice(&border);
        }
        self.filled = self.filled.max(end);
    }
}

/// The part of the table that a strip takes.
#[derive(Clone, Debug, Default)]
pub struct StripColumns {
    pub columns: Range<usize>,
    /// The columns whose moves are kept, and where they start in the record.
    pub recorded: Range<usize>,
    pub start: usize,
}

/// Some strips of a group.
pub struct Strips<'a> {
    pub vectors: &'a mut Vectors,
    /// The number of the first, and each one's span.
    pub first: usize,
    pub spans: &'a [StripColumns],
    /// The rows that every query has.
    pub unpadded: usize,
    pub record: &'a mut [u8],
    /// The pairs whose starts are fetched meanwhile.
    pub next: &'a [Task<'a>],
}

impl<W: Word> StripLoop<W> for Strips<'_> {
    #[inline(always)]
    fn run<B: Backend, S: GainSource<B, W>, const P: usize, const TRACED: bool>(
        self,
        backend: B,
        mut source: S,
        gaps: &GapWords<W>,
    ) {
        let size = S::ROWS * moves::vector_bytes(B::Lanes::<W>::COUNT, P);
        let mut next = self.next.chunks(self.next.len() / self.spans.len().max(1) + 1);
        for (number, StripColumns { columns, recorded, start }) in (self.first..).zip(self.spans) {
            for sequence in next.next().unwrap_or_default().iter().flat_map(|task| [task.query, task.reference]) {
                (0..sequence.len().min(FETCHED) + 63).step_by(64).for_each(|at| prefetch(sequence, at));
            }
            self.vectors.extend::<B::Lanes<W>, P>(backend, gaps, columns.end);
            let rows = &self.vectors.rows.as_vectors(backend)[number * S::ROWS..][..S::ROWS];
            source.start(backend, rows);
            let mut strip = Strip::<B::Lanes<W>, P>::new(gaps, rows, S::ROWS);
            let slots = self.vectors.slots.vectors::<B::Lanes<W>>(backend, (columns.end + 1) * (1 + P));
            let (edge, slots) = slots[columns.start * (1 + P)..].split_at_mut(1 + P);
            if P > 0 {
                let mut border = CellSide::<_, P>::load(edge).gaps_at_end();
                let mut descent = B::Lanes::<W>::of(backend, 0);
                for row in 0..S::ROWS {
                    strip.left[row] = CellSide::along_border(backend, &mut border, strip.opens, strip.extras[row]);
                    descent = descent.add(strip.left[row].difference & strip.real[row]);
                }
                for piece in 0..P {
                    edge[1 + piece] = border[piece].add(edge[0]);
                }
                self.vectors.descents.vectors(backend, number + 1)[number] = descent;
            }
            let codes = self.vectors.columns.as_vectors::<B::Lanes<W>>(backend);
            macro_rules! sweep {
                ($part:expr, $traced:literal, $padded:literal) => {
                    let slots = slots[($part.start - columns.start) * (1 + P)..].chunks_exact_mut(1 + P);
                    for (column, (codes, slot)) in codes[$part.clone()].iter().zip(slots).enumerate() {
                        let record = if $traced { &mut self.record[start + column * size..][..size] } else { &mut [] };
                        let above = CellSide::load(slot);
                        strip.column::<B, S, $traced, $padded>(&source, codes.lanes(), above, record).store(slot);
                    }
                };
            }
            if TRACED {
                for (unrecorded, recorded) in [
                    (columns.start..recorded.start, recorded.clone()),
                    (recorded.end..columns.end, columns.end..columns.end),
                ] {
                    sweep!(unrecorded, false, true);
                    sweep!(recorded, true, true);
                }
            } else if const { P > 0 && W::BITS == 8 && S::ROWS < 16 } && (number + 1) * S::ROWS <= self.unpadded {
                // Only the quickest kernels would feel the test for padding.
                sweep!(columns, false, false);
            } else {
                sweep!(columns, false, true);
            }
            self.vectors.border.vectors(backend, P).copy_from_slice(&strip.left[S::ROWS - 1].gaps_at_end());
        }
    }
}
