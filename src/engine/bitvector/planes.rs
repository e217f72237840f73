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
use crate::simd::{Backend, Bits, Cpu, Lanes, dispatch, enter, ternary};

/// The letters that three planes hold. Their low four bits differ.
const BASES: &[u8] = b"ACGTNU";
const BASE_PLANES: usize = 4;
/// The planes of the largest alphabet.
pub const MOST_PLANES: usize = BASE_PLANES + 7;

/// The rows of a word of the pattern that mismatch a symbol of the text, whose planes are given as masks.
#[inline(always)]
pub fn differs<V: Bits, const PLANES: usize>(pattern: &[V; PLANES], text: &[V; PLANES]) -> V {
    let iupac = PLANES == BASE_PLANES || PLANES == MOST_PLANES;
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

/// Evaluates `$body` with the constant `$planes` as the most planes that the sequences at hand need.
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
                const $planes: usize = $crate::engine::bitvector::planes::MOST_PLANES;
                $body
            }
        }
    };
}
pub(crate) use with_planes;

/// Turns symbols into planes.
#[derive(Clone, Copy, Debug)]
pub struct PlaneEncoder {
    /// The codes, or under IUPAC matching the absent bases.
    codes: SymbolTable,
    /// The classes, which only IUPAC matching reads.
    classes: SymbolTable,
    /// For the low four bits of each of [`BASES`], its letter with its code added by exclusive or.
    bases: [u8; 64],
    /// The bits of a letter that count: all, or all but its case.
    letter_bits: u8,
    iupac: bool,
}

impl PlaneEncoder {
    /// The encoder for a matching rule.
    pub fn new(matching: Matching) -> Self {
        let codes = if matching.iupac { matching.absent_bases() } else { matching.codes() };
        // Any other byte gives at least 8: its low bits differ from an unused entry's, or its high bits from a letter's.
        let mut bases = std::array::from_fn(|low_bits| low_bits as u8 ^ 8);
        for &letter in BASES {
            bases[usize::from(letter % 16)] = letter ^ codes[usize::from(letter)];
        }
        let letter_bits = if matching.case_sensitive { u8::MAX } else { !(b'a' - b'A') };
        Self { codes, classes: matching.classes(), bases, letter_bits, iupac: matching.iupac }
    }

    /// The code of each symbol. Its bits are the planes, unless there are [`MOST_PLANES`].
    pub fn codes(&self) -> &SymbolTable {
        &self.codes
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
            true if below(INVALID) => Ok(MOST_PLANES),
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
            for (plane, &bits) in self.block::<B, PLANES>(backend, block, seen).iter().enumerate() {
                put(plane, word, bits);
            }
        }
        if let Some(last) = sequence.last_chunk::<64>().filter(|_| !rest.is_empty()) {
            // Reading the last 64 symbols, some of them again, spares a partial load.
            for (plane, &bits) in self.block::<B, PLANES>(backend, last, seen).iter().enumerate() {
                put(plane, whole.len(), bits >> (64 - rest.len()));
            }
        } else if !rest.is_empty() {
            for (plane, &bits) in self.block::<B, PLANES>(backend, rest, seen).iter().enumerate() {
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
            let codes = if PLANES < BASE_PLANES && B::PICKED == 16 {
                // A whole table would take six shuffles. Any symbol but a base asks for more planes, and so for that table.
                let letters = bytes & Lanes::splat(backend, self.letter_bits);
                (backend.pick(&self.bases, bytes) ^ letters).min(Lanes::splat(backend, 1 << PLANES))
            } else {
                backend.lookup(&self.codes, bytes)
            };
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

/// The bit planes of one sequence.
#[derive(Clone, Debug, Default)]
pub struct Planes {
    /// The number of symbols.
    pub length: usize,
    /// The number of planes.
    pub count: usize,
    /// One plane after the other. Only grows.
    words: Vec<u64>,
}

impl Planes {
    /// Checks `sequence`, and becomes its planes.
    pub fn load(&mut self, cpu: Cpu, encoder: &PlaneEncoder, sequence: &[u8]) -> Result<(), BadSymbol> {
        let words = sequence.len().div_ceil(64);
        let mut written = self.count.max(encoder.fewest_planes());
        self.length = sequence.len();
        loop {
            self.words.resize(self.words.len().max(written * words), 0);
            let target = &mut self.words[..];
            self.count = dispatch!(cpu, |backend| with_planes!(written, |PLANES| enter!(backend, {
                let mut seen = Lanes::of(backend, 0);
                encoder.encode::<_, PLANES>(
                    backend,
                    sequence,
                    &mut seen,
                    #[inline(always)]
                    |plane, word, bits| target[plane * words + word] = bits,
                );
                encoder.planes_for(seen)
            })))?;
            if self.count <= written {
                return Ok(());
            }
            written = self.count;
        }
    }

    /// The sequence, padded with zeros to `length`, from its end to its start.
    pub fn reversed(&self, length: usize) -> Self {
        let ends = (0..length.div_ceil(64)).map(|word| length as i64 - 64 * word as i64);
        let mut words = Vec::with_capacity(self.count * ends.len());
        for plane in (0..self.count).map(|plane| self.plane(plane)) {
            words.extend(ends.clone().map(|end| window(plane, end - 64).reverse_bits()));
        }
        Self { length, count: self.count, words }
    }

    /// One plane, its first symbol in the lowest bit. Empty where the sequence lacks the plane.
    #[inline(always)]
    pub fn plane(&self, plane: usize) -> &[u64] {
        let words = self.length.div_ceil(64);
        if plane < self.count { &self.words[plane * words..][..words] } else { &[] }
    }

    /// The first planes.
    #[inline(always)]
    pub fn first<const PLANES: usize>(&self) -> [&[u64]; PLANES] {
        std::array::from_fn(|plane| self.plane(plane))
    }
}

/// A word of a plane, which is zero on both sides of the sequence.
#[inline(always)]
pub fn word_at(plane: &[u64], index: i64) -> u64 {
    plane.get(index as usize).copied().unwrap_or(0)
}

/// The 64 bits of a plane from `start` on.
#[inline(always)]
pub fn window(plane: &[u64], start: i64) -> u64 {
    let index = start >> 6;
    let both = u128::from(word_at(plane, index + 1)) << 64 | u128::from(word_at(plane, index));
    (both >> (start & 63)) as u64
}
