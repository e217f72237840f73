//! A part of one row of a single pair's table: what one stripe hands to the next, and what a checkpoint keeps.
//!
//! A cell is kept only while its gain, with the largest gain for each pair of symbols that is still to come, reaches
//! the target (Fickett 1984, Spouge 1989). So every path that reaches the target is kept, and exact.
//! [Losses](crate::engine::weighted::losses) lower that bound.

use super::setup::ByteSetup;
use crate::engine::weighted::losses::PairLosses;
use crate::engine::weighted::pack::BandedTable;
use crate::simd::Word;

/// The paths that are wanted: those in the band of `shape` that reach its last cell with at least `gain`.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub shape: BandedTable,
    pub gain: i64,
}

/// The gaps that follow a border of the band: for each piece, its gain less that of the cell that it leaves.
#[derive(Clone, Copy, Debug)]
pub struct Border(pub [i64; 2]);

impl Border {
    /// A border at a cell that no gap runs through.
    pub fn new<W: Word>(setup: &ByteSetup<W>) -> Self {
        Self(setup.gaps.opens.map(|open| -(open.into() as i64)))
    }

    /// The border at the end of a side, given as its difference and its gaps.
    pub fn at_end_of<W: Word>(setup: &ByteSetup<W>, word: impl Fn(usize) -> W) -> Self {
        Self([1, setup.pieces].map(|part| setup.value(word(part.min(setup.pieces))) - setup.value(word(0))))
    }

    /// A side with no difference, as in the kernel.
    pub fn flat<W: Word>(setup: &ByteSetup<W>) -> [W; 3] {
        let [first, second] = Self::new(setup).0;
        [0, first, second].map(|value| W::truncate(value as u64))
    }

    /// Passes `code`, which is the query's for `side` 0 and the reference's for 1. Gives its side, unless that and
    /// all after it are [flat](Self::flat).
    #[inline]
    pub fn pass<W: Word>(&mut self, setup: &ByteSetup<W>, side: usize, code: W) -> Option<[W; 3]> {
        let side = self.rise(setup, side, code, i64::MIN);
        (setup.value(side[0]) < 0 || !setup.gains.openings.ignore_symbols()).then_some(side)
    }

    /// Passes `code` to a cell that gains `least` more than the one before, or what a gap leaves it if that is more.
    /// Gives its side.
    #[inline]
    pub fn rise<W: Word>(&mut self, setup: &ByteSetup<W>, side: usize, code: W, least: i64) -> [W; 3] {
        let opens = setup.gaps.opens.map(|open| open.into() as i64);
        let gaps = [0, 1].map(|piece| self.0[piece] - setup.gaps.extras[side][piece].of_code(code).into() as i64);
        let difference = gaps[0].max(gaps[1]).max(least);
        self.0 = [0, 1].map(|piece| (gaps[piece] - difference).max(-opens[piece]));
        [difference, difference - opens[0], difference - opens[1]].map(|value| W::truncate(value as u64))
    }
}

/// Some cells of a row. Paths go on from the first downwards, and from the last to the right, by gaps.
#[derive(Clone, Debug)]
pub struct GainRow<W> {
    /// How many symbols of the query lie above it.
    pub top: usize,
    /// Its first column.
    pub left: usize,
    /// The gain in that column.
    pub first: i64,
    /// The sides from there on: their differences, and the gaps of each piece that there is.
    pub sides: [Vec<W>; 3],
    /// The gaps down from the first cell, and those on from the last.
    pub down: Border,
    pub right: Border,
}

impl<W: Word> GainRow<W> {
    /// The table's first cell.
    pub fn new(setup: &ByteSetup<W>) -> Self {
        Self {
            top: 0,
            left: 0,
            first: 0,
            sides: Default::default(),
            down: Border::new(setup),
            right: Border::new(setup),
        }
    }

    /// The bytes that it owns.
    pub fn bytes(&self) -> usize {
        self.sides.iter().map(|words| size_of_val(words.as_slice())).sum()
    }

    /// Its last column.
    pub fn end(&self) -> usize {
        self.left + self.sides[0].len()
    }

    /// The gain in `column`, which it has.
    pub fn gain(&self, setup: &ByteSetup<W>, column: usize) -> i64 {
        debug_assert!(setup.are_gentle(&self.sides[0][..column - self.left]), "no difference has wrapped");
        // Sums of 32 bits are twice as fast, and a chunk of narrower words cannot overflow one.
        let bias = setup.bias as u32;
        let sum = |chunk: &[W]| i64::from(chunk.iter().map(|&word| word.into() as u32 ^ bias).sum::<u32>());
        let chunks = self.sides[0][..column - self.left].chunks(if W::BITS < 32 { 1 << 16 } else { 1 });
        self.first + chunks.map(sum).sum::<i64>() - i64::from(bias) * (column - self.left) as i64
    }

    /// Makes `end` its last column: by gaps along the `reference`, or for good by dropping cells.
    pub fn end_at(&mut self, setup: &ByteSetup<W>, reference: &[W], end: usize) {
        let count = end - self.left;
        let known = self.sides[0].len();
        self.sides[..=setup.pieces]
            .iter_mut()
            .zip(Border::flat(setup))
            .for_each(|(words, word)| words.resize(count, word));
        for place in known..count {
            let Some(side) = self.right.pass(setup, 1, reference[self.left + place]) else { break };
            self.sides[..=setup.pieces].iter_mut().zip(side).for_each(|(words, word)| words[place] = word);
        }
    }

    /// Drops the first cells that are outside the band, or cannot reach `target` after its `losses`. Gives the last column that
    /// the next `rows` can need, unless no cell is left.
    pub fn prune(&mut self, setup: &ByteSetup<W>, target: Target, losses: &PairLosses, rows: usize) -> Option<usize> {
        let band = target.shape.columns_of(self.top..self.top + rows);
        let width = target.shape.columns as usize;
        let largest = setup.gains.largest;
        let rows_left = target.shape.rows as usize - self.top;
        let by_rows = largest * rows_left as i64 - losses.rows.with_left(rows_left as i64);
        let by_columns = |left: i64| largest * left - losses.columns.with_left(left);
        let reaches = |column: usize, gain: i64| gain + by_rows.min(by_columns((width - column) as i64)) >= target.gain;
        let end = Some(self.end().min(band.end)).filter(|&end| end >= self.left)?;
        let mut start = band.start.clamp(self.left, end);
        let mut first = self.gain(setup, start);
        // The last cell that falls short stays as the border. No moves are recorded there, so no wanted path may follow it.
        while !reaches(start, first) {
            let next = first + setup.value(*self.sides[0][..end - self.left].get(start - self.left)?);
            if reaches(start + 1, next) {
                break;
            }
            first = next;
            start += 1;
        }
        // No cell that is kept gains more than the last, and what a gap to that costs.
        let (mut end, mut last) = (end, self.gain(setup, end));
        while !reaches(end, last) {
            end -= 1;
            last -= setup.value(self.sides[0][end - self.left]);
        }
        let most = last + setup.gains.openings.most(end - start);
        if let Some(place) = (start - self.left).checked_sub(1) {
            self.down = Border::at_end_of(setup, |part| self.sides[part][place]);
            self.sides[..=setup.pieces].iter_mut().for_each(|words| drop(words.drain(..=place)));
        }
        self.left = start;
        self.first = first;
        // A path in the next rows has so many columns left at least. Their losses ask for more columns, and so on.
        let mut columns_left = 0;
        loop {
            let needed = (target.gain - most + losses.columns.with_left(columns_left as i64)).max(0) as u64;
            let more = (needed.div_ceil(largest as u64) as usize).saturating_sub(rows);
            if more == columns_left {
                debug_assert!(width - columns_left >= end, "a cell that reaches the target has enough columns left");
                return Some(band.end.min(width - columns_left));
            }
            columns_left = more;
        }
    }
}
