//! A sequence at two bits a symbol, to look up its k-mers.
//!
//! The four bases stay distinct. Other symbols fall together with them, so equal k-mers always have equal keys.

use crate::engine::bitvector::planes::{Planes, window};

/// A view of a sequence's planes.
#[derive(Clone, Copy)]
pub struct Kmers<'a>([&'a [u64]; 3]);

impl<'a> Kmers<'a> {
    /// The k-mers of `sequence`.
    pub fn new(sequence: &'a Planes) -> Self {
        Self(sequence.first())
    }

    /// The two bits of the 64 symbols from `start` on.
    #[inline]
    pub fn bits(self, start: i64) -> [u64; 2] {
        // Under IUPAC matching it takes the third plane to tell G from T.
        let third = window(self.0[2], start);
        [window(self.0[0], start) ^ third, window(self.0[1], start) ^ third]
    }
}

/// The key of the `length` symbols from `offset` on in some [`Kmers::bits`].
#[inline]
pub fn key([low, high]: [u64; 2], offset: i64, length: i64) -> usize {
    let mask = (1 << length) - 1;
    ((high >> offset & mask) << length | low >> offset & mask) as usize
}

/// The place of a key among `buckets` buckets, by Fibonacci hashing.
#[inline]
pub fn bucket(key: u32, buckets: usize) -> usize {
    ((u64::from(key.wrapping_mul(0x9E37_79B1)) * buckets as u64) >> 32) as usize
}
