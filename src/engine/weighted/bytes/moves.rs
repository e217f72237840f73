//! The record of moves, and the rule by which a traceback follows it.
//!
//! For each row of each column that a strip takes, the record has *planes* of a bit for each lane. They say which moves
//! gave the cell its gain and, unless gaps are linear, whether a gap that leaves the cell is best opened there.

use crate::simd::Lanes;

/// The plane of the cells that the diagonal reaches.
pub const DIAGONAL: usize = 0;
/// The plane of those that a deletion by the first of two pieces reaches.
pub const FIRST_DELETION: usize = 4;

/// The plane of the cells that an insertion by `piece` reaches.
pub const fn insertion(piece: usize) -> usize {
    1 + 4 * piece
}

/// The plane of the cells where an insertion, or else a deletion, by `piece` is best opened.
pub const fn opens(insertion: bool, piece: usize) -> usize {
    3 - insertion as usize + 4 * piece
}

/// The size of the record of one vector of cells.
pub const fn vector_bytes(lanes: usize, pieces: usize) -> usize {
    (2 << pieces) * lanes.div_ceil(8)
}

/// Writes the lanes where `a` equals `b` to one plane of one row in the record of a column.
#[inline(always)]
pub fn record<V: Lanes, const P: usize>(column: &mut [u8], row: usize, plane: usize, a: V, b: V) {
    let size = V::COUNT.div_ceil(8);
    let target = &mut column[row * vector_bytes(V::COUNT, P) + plane * size..][..size];
    target.copy_from_slice(&a.equals(b).top_bits().to_le_bytes()[..size]);
}

/// The lanes whose tracebacks reach or leave a cell, by each kind of move. Gaps are by their piece.
#[derive(Clone, Copy, Debug, Default)]
pub struct MoveMasks {
    pub diagonal: u64,
    pub insertions: [u64; 2],
    pub deletions: [u64; 2],
}

impl MoveMasks {
    /// The canonical moves on from a cell with the record `plane`, where `may_pair` says which lanes' symbols can be aligned.
    ///
    /// A gap ends as soon as that is optimal. Then the diagonal goes before an insertion, and that before a deletion,
    /// each by the first piece first.
    #[inline(always)]
    pub fn next<const P: usize>(self, plane: impl Fn(usize) -> u64, may_pair: impl Fn(u64) -> u64) -> Self {
        let mut next = Self::default();
        let mut free = self.diagonal;
        for piece in 0..P.max(1) {
            if P > 0 {
                next.insertions[piece] = self.insertions[piece] & !plane(opens(true, piece));
                next.deletions[piece] = self.deletions[piece] & !plane(opens(false, piece));
            }
            free |= (self.insertions[piece] ^ next.insertions[piece]) | (self.deletions[piece] ^ next.deletions[piece]);
        }
        next.diagonal = may_pair(free & plane(DIAGONAL));
        free ^= next.diagonal;
        for piece in 0..P.max(1) {
            next.insertions[piece] |= free & plane(insertion(piece));
            free &= !plane(insertion(piece));
        }
        let first = if P == 2 { plane(FIRST_DELETION) } else { u64::MAX };
        next.deletions = [next.deletions[0] | (free & first), next.deletions[1] | (free & !first)];
        next
    }

    /// The lanes of the insertions, and those of the deletions.
    #[inline(always)]
    pub fn gaps(self) -> [u64; 2] {
        [self.insertions[0] | self.insertions[1], self.deletions[0] | self.deletions[1]]
    }
}
