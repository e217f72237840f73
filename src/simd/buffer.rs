//! Memory that serves as vectors of any back end.

use super::lanes::{Backend, Lanes, Word, words, words_mut};
use super::portable::Portable;

/// One cache line, which is aligned for every vector.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct Line([u8; 64]);

/// Reusable aligned memory, so that an engine's scratch space need not be generic over the back end.
#[derive(Clone, Debug, Default)]
pub struct Buffer(Vec<Line>);

impl Buffer {
    /// The first `count` vectors. They keep what was last written; the buffer grows with zeros.
    #[inline(always)]
    pub fn vectors<V: Lanes>(&mut self, _proof: V::Backend, count: usize) -> &mut [V] {
        let lines = count.div_ceil(size_of::<Line>() / size_of::<V>());
        if self.0.len() < lines {
            self.grow(lines);
        }
        // SAFETY: the lines are initialised and hold `count` vectors; by the contract of `Lanes` they are
        // aligned for `V` and valid as `V`, since its back end exists.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), count) }
    }

    /// All the vectors that the buffer holds, to be read.
    #[inline(always)]
    pub fn as_vectors<V: Lanes>(&self, _proof: V::Backend) -> &[V] {
        let count = size_of_val(self.0.as_slice()) / size_of::<V>();
        // SAFETY: as in `vectors`.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), count) }
    }

    /// The first `count` words, for code that knows no back end.
    pub fn words<W: Word>(&mut self, count: usize) -> &mut [W] {
        let vectors = count.div_ceil(<Portable as Backend>::Lanes::<W>::COUNT);
        &mut words_mut(self.vectors::<<Portable as Backend>::Lanes<W>>(Portable, vectors))[..count]
    }

    /// All its bytes.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        words::<<Portable as Backend>::Lanes<u8>>(self.as_vectors(Portable))
    }

    #[cold]
    fn grow(&mut self, lines: usize) {
        self.0.resize(lines, Line([0; 64]));
    }
}

/// Asks for the cache line of `data[index]`, which may be past the slice's end.
#[inline(always)]
pub fn prefetch<T>(data: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it is a hint that cannot fault on any address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(data.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (data, index);
}
