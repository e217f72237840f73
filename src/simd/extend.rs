//! Match extension: how far two sequences agree along one diagonal, or along many side by side.
//!
//! A *row* is a place in the shorter sequence, counted from the outer edge of its margin. Diagonal `k`
//! pairs row `x` with place `x + k` of the longer one. With `BACK`, both count from the far end.

use super::buffer::prefetch;
use super::lanes::{Backend, Bits, Lanes};

/// The bytes on either side of a sequence, which match nothing. They hold the longest read, and a line more.
pub const MARGIN: usize = 320;

/// The symbols that [`Padded::probe`] compares on each diagonal.
pub const PROBED: u32 = 4;

/// The symbols that are compared at once. Most matches end within them, so that no branch depends on their length.
pub const fn stride<B: Backend>() -> usize {
    if B::Lanes::<u8>::COUNT < 32 { 64 } else { 256 }
}

/// A vector of rows.
pub type Rows<B> = <B as Backend>::Lanes<u32>;

/// Two sequences, each between two [`MARGIN`]s.
#[derive(Clone, Copy, Debug)]
pub struct Padded<'a> {
    /// The rows of the table.
    pub short: &'a [u8],
    /// Its columns.
    pub long: &'a [u8],
}

/// The `count` bytes from `place` on, or those that far from the end.
#[inline(always)]
fn window<const BACK: bool>(sequence: &[u8], place: usize, count: usize) -> &[u8] {
    let start = if BACK { sequence.len().wrapping_sub(count).wrapping_sub(place) } else { place };
    assert!(sequence.len().checked_sub(count).is_some_and(|last| start <= last));
    // SAFETY: the range has just been checked, by one comparison where indexing needs two.
    unsafe { sequence.get_unchecked(start..start + count) }
}

impl Padded<'_> {
    /// How many of the eight symbols from `row` match on `diagonal` before the first that does not.
    #[inline(always)]
    pub fn matches_of_eight<const BACK: bool>(self, row: usize, diagonal: isize) -> usize {
        let word = |bytes: &[u8]| u64::from_le_bytes(bytemuck::pod_read_unaligned(bytes));
        let difference = word(window::<BACK>(self.short, row, 8))
            ^ word(window::<BACK>(self.long, row.wrapping_add_signed(diagonal), 8));
        (if BACK { difference.leading_zeros() } else { difference.trailing_zeros() }) as usize / 8
    }

    /// The same for a [`stride`] of symbols.
    #[inline(always)]
    pub fn matches_of_stride<B: Backend, const BACK: bool>(self, backend: B, row: usize, diagonal: isize) -> usize {
        let count = B::Lanes::<u8>::COUNT;
        let stride = stride::<B>();
        let short = window::<BACK>(self.short, row, stride);
        let long = window::<BACK>(self.long, row.wrapping_add_signed(diagonal), stride);
        let mut matched = stride;
        for word in (0..stride / 64).rev() {
            let mut equal = 0;
            for vector in 0..64 / count {
                let at = if BACK { stride - 64 - 64 * word } else { 64 * word } + vector * count;
                let short = B::Lanes::<u8>::load(backend, &short[at..]);
                equal |= short.equals(Lanes::load(backend, &long[at..])).top_bits() << (vector * count);
            }
            let here = 64 * word + (if BACK { equal.leading_ones() } else { equal.trailing_ones() }) as usize;
            matched = std::hint::select_unpredictable(equal == u64::MAX, matched, here);
        }
        matched
    }

    /// The first row from `row` that mismatches on `diagonal`.
    #[inline(always)]
    pub fn extend<B: Backend, const BACK: bool>(self, backend: B, mut row: usize, diagonal: isize) -> usize {
        loop {
            let matched = self.matches_of_stride::<B, BACK>(backend, row, diagonal);
            row += matched;
            if matched < stride::<B>() {
                return row;
            }
        }
    }

    /// As [`Self::extend`], but quicker where few symbols match.
    #[inline(always)]
    pub fn extend_short<B: Backend, const BACK: bool>(self, backend: B, row: usize, diagonal: isize) -> usize {
        let matched = self.matches_of_eight::<BACK>(row, diagonal);
        if matched < 8 {
            return row + matched;
        }
        std::hint::cold_path();
        self.extend::<B, BACK>(backend, row + 8, diagonal)
    }

    /// Starts whole vectors of diagonals from `first` on. Each of `rows` becomes what `start` gives for its index, moved
    /// back into the table, and each of `differences` the exclusive or of the [`PROBED`] symbols there, as a little-endian word.
    ///
    /// The loads are scalar: gather instructions are slower on AMD CPUs, and on Intel's with the Downfall microcode.
    #[inline(always)]
    pub fn probe<B: Backend, const BACK: bool>(
        self,
        backend: B,
        first: isize,
        start: impl Fn(usize) -> Rows<B>,
        rows: &mut [u32],
        differences: &mut [u32],
    ) {
        const PLACES: [u32; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        let count = Rows::<B>::COUNT;
        let (last_row, last_column) =
            (self.short.len() as isize - MARGIN as isize, self.long.len() as isize - MARGIN as isize);
        assert!(0 <= last_row && last_row <= last_column && last_column <= i32::MAX as isize);
        assert!(-last_row <= first && first <= last_column - rows.len() as isize);
        let vectors = rows.len() / count;
        let differences = &mut differences[..rows.len()];

        // `differences` first holds where each word starts in the shorter sequence.
        let last_word = self.short.len() - PROBED as usize;
        let mut diagonals = Rows::<B>::of(backend, first as u64).add(Lanes::load(backend, &PLACES));
        let (last_row, last_column) =
            (Rows::<B>::of(backend, last_row as u64), Rows::<B>::of(backend, last_column as u64));
        for vector in 0..vectors {
            let at = vector * count;
            let columns = start(at).min(last_row).add(diagonals).min(last_column);
            let inside = columns.sub(diagonals).min(last_row);
            inside.store(&mut rows[at..at + count]);
            (if BACK { Rows::<B>::of(backend, last_word as u64).sub(inside) } else { inside })
                .store(&mut differences[at..at + count]);
            diagonals = diagonals.add(Rows::<B>::of(backend, count as u64));
        }

        let (step, shift) = if BACK { (-1, (self.long.len() - self.short.len()) as isize - first) } else { (1, first) };
        let short = self.short.as_ptr();
        let mut long = self.long.as_ptr().wrapping_offset(shift);
        for vector in 0..vectors {
            for lane in 0..count {
                // SAFETY: the index is within the whole vectors of `differences`. By the assertions each diagonal has a cell in
                // `0..=last_row` by `0..=last_column`, and the loop above moved its row to one (a column below 0 wraps and
                // becomes the last). A margin follows both limits. The write is volatile only to keep it scalar.
                unsafe {
                    let word = differences.as_mut_ptr().add(vector * count + lane);
                    let short = short.add(*word as usize).cast::<u32>();
                    let long = long.wrapping_add(*word as usize).wrapping_offset(step * lane as isize).cast::<u32>();
                    word.write_volatile(u32::from_le(short.read_unaligned() ^ long.read_unaligned()));
                }
            }
            long = long.wrapping_offset(step * count as isize);
        }
    }
}

/// Two sequences that will be read soon, to be fetched a little at a time during other work.
#[derive(Clone, Copy, Debug, Default)]
pub struct Upcoming {
    addresses: [usize; 2],
    fetched: usize,
    length: usize,
}

impl Upcoming {
    /// The cache lines of each sequence that one call asks for: few enough not to wait for each other.
    const LINES: usize = 2;

    /// As much of each sequence as the shorter has. They need not outlive this value, which never reads them.
    pub fn new(sequences: [&[u8]; 2]) -> Self {
        let length = sequences[0].len().min(sequences[1].len());
        Self { addresses: sequences.map(|sequence| sequence.as_ptr().addr()), fetched: 0, length }
    }

    /// Asks for a little more.
    #[inline(always)]
    pub fn fetch(&mut self) {
        if self.fetched < self.length {
            let anywhere: &[u8] = &[];
            for line in 0..2 * Self::LINES {
                let address = self.addresses[line % 2] + self.fetched + 64 * (line / 2);
                prefetch(anywhere, address.wrapping_sub(anywhere.as_ptr().addr()));
            }
            self.fetched += 64 * Self::LINES;
        }
    }
}
