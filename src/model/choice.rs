//! The choices that change only the speed: the algorithm and the instruction set.

use std::fmt;

/// The algorithm that scores a pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Chosen pair by pair.
    #[default]
    Auto,
    /// Bit vectors, for edit and indel distance.
    Bitvector,
    /// Diagonal transition, for long pairs that are nearly identical, with unit costs or other uniform weights.
    Wavefront,
    /// O(NP), for pairs that differ mostly in length.
    Onp,
    /// The difference recurrence in byte lanes, for any weights.
    Bytes,
    /// BitPAl, for uniform weights.
    Bitpal,
    /// Box boundaries of run-length encoded sequences.
    Runs,
}

impl Engine {
    /// Every engine that can be forced.
    pub const FORCED: &'static [Self] =
        &[Self::Bitvector, Self::Wavefront, Self::Onp, Self::Bytes, Self::Bitpal, Self::Runs];

    /// The engine's name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Bitvector => "bitvector",
            Self::Wavefront => "wavefront",
            Self::Onp => "onp",
            Self::Bytes => "bytes",
            Self::Bitpal => "bitpal",
            Self::Runs => "runs",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The instruction set that the kernels run on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// The best that this CPU has.
    #[default]
    Auto,
    /// AVX-512 with VBMI2: Ice Lake, Zen 4 and later.
    Avx512,
    /// AVX2: Haswell, Zen and later.
    Avx2,
    /// 128-bit vectors, on any CPU.
    Portable,
}

/// Every [`Simd`]: `Auto`, and then the instruction sets, the best first.
pub const SIMDS: [Simd; 4] = [Simd::Auto, Simd::Avx512, Simd::Avx2, Simd::Portable];

impl Simd {
    /// The instruction set's name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }
}

impl fmt::Display for Simd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
