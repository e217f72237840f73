//! Sequences as bit planes: plane `p` holds bit `p` of each symbol's code.
//!
//! ```text
//! symbols   A C G T N      Two symbols differ where any plane differs, so a column's
//! plane 0   0 1 0 1 0      mismatches cost one operation a plane and no table look-up,
//! plane 1   0 0 1 1 0      whatever the alphabet. A plane that a sequence lacks is zero,
//! plane 2   0 0 0 0 1      and so is every plane past the sequence's end.
//! ```
//!
//! Exact matching takes 2, 3, 5 or 7 planes. IUPAC matching takes 4, one for each base that a code
//! excludes, or 11 where a class must be equal too. So the number of planes tells the rule. Under
//! both rules, zeros match zeros.

use crate::model::alphabet::{CLASSED, INVALID, Matching, SymbolTable};
use crate::model::error::BadSymbol;
use crate::simd::{Backend, Bits, Cpu, Lanes, dispatch, ternary};

const BASE_PLANES: usize = 4;

/// The rows of a word of the pattern that mismatch a symbol of the text, whose planes are given as masks.
#[inline(always)]
pub fn differs<V: Bits, const PLANES: usize>(pattern: &[V; PLANES], text: &[V; PLANES]) -> V {
    let iupac = PLANES == BASE_PLANES || PLANES == BASE_PLANES + 7;
    let mut found = if iupac { pattern[0] | text[0] } else { pattern[0] ^ text[0] };
    for plane in 1..PLANES {
        let (ours, theirs) = (pattern[plane], text[plane]);
        found = if iupac && plane < BASE_PLANES {
            ternary!(|found, ours, theirs| found & (ours | theirs))
        } else {
            ternary!(|found, ours, theirs| found | (ours ^ theirs))
        };
    }
    found
}

/// Evaluates `$body` with the constant `$planes` as the largest [`Encoded::planes`] of the sequences at hand.
macro_rules! with_planes {
    ($count:expr, |$planes:ident| $body:expr) => {
        $crate::engine::bitvector::planes::with_planes!(@among [2, 3, 4, 5, 7], $count, $planes, $body)
    };
    (@among [$($known:literal),*], $count:expr, $planes:ident, $body:expr) => {
        match $count {
            $($known => {
                const $planes: usize = $known;
                $body
            })*
            _ => {
                const $planes: usize = 11;
                $body
            }
        }
    };
}
pub(crate) use with_planes;

/// The place of one sequence in a [`Planes`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Encoded {
    start: usize,
    length: u32,
    planes: u8,
}

impl Encoded {
    /// The number of symbols.
    #[inline(always)]
    pub fn length(self) -> usize {
        self.length as usize
    }

    /// The number of planes.
    #[inline(always)]
    pub fn planes(self) -> usize {
        self.planes.into()
    }
}

/// Turns symbols into planes.
#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    /// The codes, or under IUPAC matching the absent bases.
    codes: SymbolTable,
    /// The classes, which only IUPAC matching reads.
    classes: SymbolTable,
    iupac: bool,
}

impl Encoder {
    /// The encoder for a matching rule.
    pub fn new(matching: Matching) -> Self {
        let codes = if matching.iupac { matching.absent_bases() } else { matching.codes() };
        Self { codes, classes: matching.classes(), iupac: matching.iupac }
    }

    /// The planes that any sequence needs.
    #[inline(always)]
    pub fn fewest_planes(&self) -> usize {
        if self.iupac { BASE_PLANES } else { 2 }
    }

    /// The planes that are needed for the codes that [`Self::encode`] has `seen`.
    #[inline(always)]
    pub fn planes_for<V: Lanes>(&self, seen: V) -> Result<usize, BadSymbol> {
        let below =
            |limit: u8| seen.at_most(V::of(seen.backend(), u64::from(limit) - 1)) == u64::MAX >> (64 - V::COUNT);
        match self.iupac {
            false if below(1 << 2) => Ok(2),
            false if below(1 << 3) => Ok(3),
            false if below(1 << 5) => Ok(5),
            false if below(INVALID) => Ok(7),
            true if below(CLASSED) => Ok(BASE_PLANES),
            true if below(INVALID) => Ok(BASE_PLANES + 7),
            _ => Err(BadSymbol),
        }
    }

    /// Gives `put` the plane, the place and the bits of each word of the first `PLANES` planes of `sequence`.
    /// Adds its codes to `seen`, which tells whether those planes were enough.
    #[inline(always)]
    pub fn encode<B: Backend, const PLANES: usize>(
        &self,
        backend: B,
        sequence: &[u8],
        seen: &mut B::Lanes<u8>,
        mut put: impl FnMut(usize, usize, u64),
    ) {
        let (whole, rest) = sequence.as_chunks::<64>();
        for (word, block) in whole.iter().enumerate() {
            for (plane, bits) in self.block::<B, PLANES>(backend, block, seen).into_iter().enumerate() {
                put(plane, word, bits);
            }
        }
        if let Some(last) = sequence.last_chunk::<64>().filter(|_| !rest.is_empty()) {
            // Reading the last 64 symbols, some of them again, spares a partial load.
            for (plane, bits) in self.block::<B, PLANES>(backend, last, seen).into_iter().enumerate() {
                put(plane, whole.len(), bits >> (64 - rest.len()));
            }
        } else if !rest.is_empty() {
            for (plane, bits) in self.block::<B, PLANES>(backend, rest, seen).into_iter().enumerate() {
                put(plane, 0, bits);
            }
        }
    }

    /// The planes of up to 64 symbols.
    #[inline(always)]
    fn block<B: Backend, const PLANES: usize>(
        &self,
        backend: B,
        block: &[u8],
        seen: &mut B::Lanes<u8>,
    ) -> [u64; PLANES] {
        let lanes = B::Lanes::<u8>::COUNT;
        let all_zeros = if self.iupac { b'N' } else { b'A' };
        let mut bits = [0; PLANES];
        for part in 0..64 / lanes {
            let bytes = backend.load_padded(&block[block.len().min(part * lanes)..], all_zeros);
            let codes = backend.lookup(&self.codes, bytes);
            let classes = if PLANES > 7 { backend.lookup(&self.classes, bytes) } else { codes };
            *seen = *seen | codes;
            for (plane, bits) in bits.iter_mut().enumerate() {
                let of_part = if PLANES > 7 && plane >= BASE_PLANES {
                    classes.bit_plane(plane - BASE_PLANES)
                } else {
                    codes.bit_plane(plane)
                };
                *bits |= of_part << (part * lanes);
            }
        }
        bits
    }
}

/// The bit planes of many sequences.
#[derive(Clone, Debug)]
pub struct Planes {
    cpu: Cpu,
    encoder: Encoder,
    /// Only grows; the first `used` are in use.
    words: Vec<u64>,
    used: usize,
}

impl Planes {
    /// An empty store.
    pub fn new(cpu: Cpu, matching: Matching) -> Self {
        Self { cpu, encoder: Encoder::new(matching), words: Vec::new(), used: 0 }
    }

    /// Forgets all sequences.
    pub fn clear(&mut self) {
        self.used = 0;
    }

    /// One plane of a sequence, its first symbol in the lowest bit. Empty where the sequence lacks the plane.
    #[inline(always)]
    pub fn plane(&self, sequence: Encoded, plane: usize) -> &[u64] {
        let words = sequence.length().div_ceil(64);
        if plane < sequence.planes() { &self.words[sequence.start + plane * words..][..words] } else { &[] }
    }

    /// Checks and adds a sequence.
    pub fn push(&mut self, sequence: &[u8]) -> Result<Encoded, BadSymbol> {
        dispatch!(self.cpu, |backend| backend.enter(
            #[inline(always)]
            || self.push_inline(backend, sequence)
        ))
    }

    /// [`Self::push`], for a loop that has entered the back end.
    #[inline(always)]
    pub fn push_inline<B: Backend>(&mut self, backend: B, sequence: &[u8]) -> Result<Encoded, BadSymbol> {
        let seen = self.write::<B, 2>(backend, sequence);
        let planes = self.encoder.planes_for(seen)?;
        if planes > 2 {
            self.write_more(backend, sequence, planes);
        }
        let encoded = Encoded { start: self.used, length: sequence.len() as u32, planes: planes as u8 };
        self.used += planes * sequence.len().div_ceil(64);
        Ok(encoded)
    }

    #[inline(never)]
    fn write_more<B: Backend>(&mut self, backend: B, sequence: &[u8], planes: usize) {
        with_planes!(planes, |PLANES| backend.enter(
            #[inline(always)]
            || self.write::<B, PLANES>(backend, sequence)
        ));
    }

    /// Writes `PLANES` planes past the words in use, and gives the codes seen.
    #[inline(always)]
    fn write<B: Backend, const PLANES: usize>(&mut self, backend: B, sequence: &[u8]) -> B::Lanes<u8> {
        let words = sequence.len().div_ceil(64);
        let end = self.used + PLANES * words;
        if self.words.len() < end {
            self.words.resize(end, 0);
        }
        let (target, mut seen) = (&mut self.words[self.used..end], Lanes::of(backend, 0));
        self.encoder.encode::<B, PLANES>(
            backend,
            sequence,
            &mut seen,
            #[inline(always)]
            |plane, word, bits| target[plane * words + word] = bits,
        );
        seen
    }
}
