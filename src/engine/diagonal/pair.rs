//! The two sequences as the kernels read them: checked, folded, the shorter first, and between margins.

use crate::engine::{UnitSetup, symbols};
use crate::model::alphabet::Matching;
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::extend::{MARGIN, Padded};
use crate::simd::{Backend, Cpu, Lanes, kernel};

/// The row of a table's first cell. Smaller values stand for diagonals that no path has reached.
pub const FIRST_ROW: u32 = MARGIN as u32;

/// One sequence between margins, from the start of a cache line.
#[derive(Debug, Default)]
struct Copied {
    bytes: Vec<u8>,
    padded: std::ops::Range<usize>,
}

impl Copied {
    fn load(&mut self, setup: UnitSetup, sequence: &[u8], margin: u8) -> Result<(), BadSymbol> {
        const LINE: usize = 64;
        let length = sequence.len() + 2 * MARGIN;
        if self.bytes.len() < length + LINE {
            self.bytes = vec![0; length + length / 8 + LINE];
        }
        let start = self.bytes.as_ptr().addr().wrapping_neg() % LINE;
        self.padded = start..start + length;
        let (before, rest) = self.bytes[self.padded.clone()].split_at_mut(MARGIN);
        kernel!(setup.cpu, |backend| copy_symbols(backend, sequence, rest, setup.matching))?;
        before.fill(margin);
        rest[sequence.len()..].fill(margin);
        Ok(())
    }
}

/// Copies `sequence` to `target`, which has room for a vector more. Only a sequence that may have lower case or U
/// takes a second pass.
#[inline(always)]
fn copy_symbols<B: Backend>(
    backend: B,
    sequence: &[u8],
    target: &mut [u8],
    matching: Matching,
) -> Result<(), BadSymbol> {
    let count = B::Lanes::<u8>::COUNT;
    let whole = sequence.len() - sequence.len() % count;
    let tail = backend.load_padded(&sequence[whole..], b'A');
    tail.store(&mut target[whole..]);
    let (mut least, mut most) = (tail, tail);
    for (source, target) in sequence.chunks_exact(count).zip(target.chunks_exact_mut(count)) {
        let symbols = B::Lanes::<u8>::load(backend, source);
        symbols.store(target);
        least = least.min(symbols);
        most = most.max(symbols);
    }
    if least.at_most(Lanes::splat(backend, b' ')) | B::Lanes::<u8>::splat(backend, b'~' + 1).at_most(most) != 0 {
        return Err(BadSymbol);
    }
    let first_folded = if matching.uracil { b'U' } else { b'a' };
    if B::Lanes::<u8>::splat(backend, first_folded).at_most(most) != 0 {
        for symbol in &mut target[..sequence.len()] {
            *symbol = matching.fold(*symbol);
        }
    }
    Ok(())
}

/// The pair that is being compared.
#[derive(Debug)]
pub struct CodedPair {
    /// The back end, metric and matching.
    pub setup: UnitSetup,
    /// The length of the shorter sequence.
    pub rows: isize,
    /// The length of the longer one.
    pub columns: isize,
    /// Whether the query is the longer one.
    pub swapped: bool,
    short: Copied,
    long: Copied,
}

impl CodedPair {
    /// No pair yet.
    pub fn new(setup: UnitSetup) -> Self {
        Self { setup, rows: 0, columns: 0, swapped: false, short: Copied::default(), long: Copied::default() }
    }

    /// Takes the sequences of `task`, unless one has a byte that is not a symbol.
    pub fn load(&mut self, task: Task) -> Result<(), BadSymbol> {
        self.swapped = task.query.len() > task.reference.len();
        let (short, long) = if self.swapped { (task.reference, task.query) } else { (task.query, task.reference) };
        (self.rows, self.columns) = (short.len() as isize, long.len() as isize);
        self.short.load(self.setup, short, 0)?;
        self.long.load(self.setup, long, 1)
    }

    /// Turns both sequences back to front.
    pub fn reverse(&mut self) {
        for Copied { bytes, padded } in [&mut self.short, &mut self.long] {
            symbols::reverse(self.setup.cpu, &mut bytes[padded.clone()]);
        }
    }

    /// The back end.
    pub fn cpu(&self) -> Cpu {
        self.setup.cpu
    }

    /// The diagonal of the table's last cell, which is the difference in length.
    pub fn last_diagonal(&self) -> isize {
        self.columns - self.rows
    }

    /// The row of the table's last cell.
    pub fn last_row(&self) -> u32 {
        FIRST_ROW + self.rows as u32
    }

    /// Both sequences.
    #[inline(always)]
    pub fn padded(&self) -> Padded<'_> {
        Padded { short: &self.short.bytes[self.short.padded.clone()], long: &self.long.bytes[self.long.padded.clone()] }
    }
}
