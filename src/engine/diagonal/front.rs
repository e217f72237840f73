//! The furthest-reaching points of one level, and the recurrence of Ukkonen (1985) that gives them.
//!
//! ```text
//!                 k − 1     k     k + 1
//! level before      a       b       c
//!                     ╲     │     ╱         start = max(a, b + 1, c + 1), or b where there is no substitution
//! this level              start ─► row      and on from there, for as long as the symbols match
//! ```

use std::ops::Range;

use crate::simd::extend::{Padded, Rows};
use crate::simd::{Backend, Bits, Lanes};

/// The unreached diagonals kept on either side of a front, which the next level reads.
pub const GUARD: isize = 2;
/// The most rows in a vector.
const WIDEST: usize = 16;

/// The work of starting a long extension, and the symbols that it passes for the work of one point.
/// Tuned on `sweep/repeats`.
const EXTENSION_WORK: u64 = 8;
const SYMBOLS_PER_POINT: usize = 32;

/// For each of some diagonals, the last row that a path of at most some level reaches.
#[derive(Clone, Debug, Default)]
pub struct Front {
    /// The diagonals that it has.
    pub diagonals: Range<isize>,
    rows: Vec<u32>,
}

impl Front {
    /// Takes other diagonals, whose rows are yet to be written.
    pub fn reshape(&mut self, diagonals: Range<isize>) {
        let room = diagonals.len() + 2 * GUARD as usize + WIDEST;
        if self.rows.len() < room {
            self.rows.resize(room, 0);
        }
        self.diagonals = diagonals;
    }

    #[inline(always)]
    fn place(&self, diagonal: isize) -> usize {
        (diagonal - self.diagonals.start + GUARD) as usize
    }

    /// The rows of `diagonals`.
    #[inline(always)]
    pub fn rows(&self, diagonals: Range<isize>) -> &[u32] {
        &self.rows[self.place(diagonals.start)..self.place(diagonals.end)]
    }

    /// The rows of `diagonals`, to be changed.
    #[inline(always)]
    pub fn rows_mut(&mut self, diagonals: Range<isize>) -> &mut [u32] {
        let places = self.place(diagonals.start)..self.place(diagonals.end);
        &mut self.rows[places]
    }

    /// The row of `diagonal`, if it has that.
    pub fn row(&self, diagonal: isize) -> Option<u32> {
        self.diagonals.contains(&diagonal).then(|| self.rows[self.place(diagonal)])
    }

    /// The rows of all its diagonals.
    #[inline(always)]
    pub fn all_rows(&self) -> &[u32] {
        self.rows(self.diagonals.clone())
    }

    /// Computes the points of `diagonals` from the `previous` level alone, and spoils up to a vector of rows after them.
    /// Gives the end of the furthest long extension, and the work. `substitution` is 1 where there is that edit.
    #[inline(always)]
    pub fn compute<B: Backend, const BACK: bool>(
        &mut self,
        backend: B,
        padded: Padded,
        (previous, substitution): (&Self, u32),
        diagonals: Range<isize>,
        differences: &mut Vec<u32>,
    ) -> (u32, u64) {
        let count = Rows::<B>::COUNT;
        let first = diagonals.start;
        let wanted = diagonals.len();
        let whole = wanted.next_multiple_of(count);
        let previous = previous.rows(first - 1..first + whole as isize + 1);
        let rows = self.rows_mut(first..first + whole as isize);
        differences.resize(differences.len().max(whole), 0);
        let differences = &mut differences[..whole];
        let (one, substitution) = (Rows::<B>::splat(backend, 1), Rows::<B>::splat(backend, substitution));
        extend_points::<B, BACK>(
            backend,
            padded,
            first,
            #[inline(always)]
            |at| {
                let near = &previous[at..at + count + 2];
                let below = Rows::<B>::load(backend, near);
                let same = Rows::<B>::load(backend, &near[1..]);
                below.max(same.add(substitution)).max(Rows::<B>::load(backend, &near[2..]).add(one))
            },
            (rows, wanted),
            differences,
        )
    }
}

/// Fills `rows`, whole vectors for the diagonals from `first` on, with the ends of the matches from what `start` gives for
/// each index. Only the first `wanted` count. Gives the end of the furthest long extension, and the work.
#[inline(always)]
pub fn extend_points<B: Backend, const BACK: bool>(
    backend: B,
    padded: Padded,
    first: isize,
    start: impl Fn(usize) -> Rows<B>,
    (rows, wanted): (&mut [u32], usize),
    differences: &mut [u32],
) -> (u32, u64) {
    let count = Rows::<B>::COUNT;
    let whole = rows.len();
    // All points start together, and each compares its first few symbols.
    padded.probe::<B, BACK>(backend, first, start, rows, differences);

    // Most have met a mismatch by then. The others go on one by one.
    let mut reach = 0;
    let mut work = wanted as u64;
    for block in 0..wanted.div_ceil(64) {
        let mut at = 64 * block;
        let mut unfinished = 0;
        while at < whole.min(64 * block + 64) {
            let rows = &mut rows[at..at + count];
            let differences = Rows::<B>::load(backend, &differences[at..at + count]);
            backend.skip_matches::<BACK>(Lanes::load(backend, rows), differences).store(rows);
            unfinished |= differences.equals(Lanes::splat(backend, 0)).top_bits() << (at % 64);
            at += count;
        }
        unfinished &= u64::MAX >> (64 * block + 64).saturating_sub(wanted);
        while unfinished != 0 {
            let at = 64 * block + unfinished.trailing_zeros() as usize;
            unfinished &= unfinished - 1;
            let start = rows[at] as usize;
            let end = padded.extend_short::<B, BACK>(backend, start, first + at as isize);
            rows[at] = end as u32;
            reach = reach.max(end as u32);
            work += EXTENSION_WORK + ((end - start) / SYMBOLS_PER_POINT) as u64;
        }
    }
    (reach, work)
}
