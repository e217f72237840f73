//! The codes of a group's sequences on one side: each in a stretch of its own, and all as vectors.

use crate::engine::weighted::encode::SymbolCoder;
use crate::simd::extend::MARGIN;
use crate::simd::transpose::transpose;
use crate::simd::{Backend, Block, Buffer, Lanes};

/// The codes of the queries, or of the references. Padding follows each sequence.
#[derive(Debug, Default)]
pub struct GroupCodes {
    /// The stretches, after a margin.
    pub stretches: Vec<u8>,
    stride: usize,
    /// A vector for each position.
    pub vectors: Buffer,
}

impl GroupCodes {
    /// Where the stretch of `lane` starts.
    #[inline(always)]
    pub fn start(&self, lane: usize) -> usize {
        MARGIN + lane * self.stride
    }

    /// Gives each of `sequences` a lane, for at least so many `positions`, and gives each lane's largest code. The `stop`
    /// before each stretch ends any run of matches with the other side.
    #[inline(always)]
    pub fn load<'a, B: Backend>(
        &mut self,
        backend: B,
        coder: &mut SymbolCoder<B>,
        sequences: impl Iterator<Item = &'a [u8]>,
        positions: usize,
        stop: u8,
    ) -> B::Lanes<u8> {
        const SIDE: usize = size_of::<Block>();
        let lanes = B::Lanes::<u8>::COUNT;
        let zero = B::Lanes::<u8>::of(backend, 0);
        let padded = positions.next_multiple_of(lanes);
        self.stride = padded + lanes;
        let size = self.start(lanes);
        self.stretches.resize(size.max(self.stretches.len()), 0);
        // Lanes without a sequence keep stale codes, and their results are not read.
        for (lane, sequence) in sequences.enumerate() {
            let start = self.start(lane);
            self.stretches[start - 1] = stop;
            let stretch = &mut self.stretches[start..][..self.stride];
            coder.encode(sequence, stretch);
            for padding in (sequence.len().next_multiple_of(lanes)..padded).step_by(lanes) {
                zero.store(&mut stretch[padding..]);
            }
        }
        let blocks: &[Block] = self.stretches[MARGIN..].as_chunks().0;
        let blocks_a_stretch = self.stride / SIDE;
        let vectors = self.vectors.vectors::<B::Lanes<u8>>(backend, positions.next_multiple_of(SIDE));
        let mut largest = zero;
        for (block, vectors) in vectors.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            *vectors = transpose::<B, u8>(
                backend,
                #[inline(always)]
                |lane| blocks[lane * blocks_a_stretch + block],
            );
            for &codes in &*vectors {
                largest = largest.max(codes);
            }
        }
        largest
    }
}
