//! From symbols to the codes in lanes.

use crate::model::alphabet::{self, INVALID, SymbolTable};
use crate::model::error::BadSymbol;
use crate::model::weights::Weights;
use crate::simd::transpose::{block_words, transpose};
use crate::simd::{Backend, Block, Lanes, Word};

// Tuned on `affine/short`.
/// How many symbols of each lane are encoded before they are transposed.
const STAGED: usize = 256;

/// How many codes there can be. Code 0 is the padding.
pub const CODES: usize = 128;

/// A code as an index that is seen to be below [`CODES`].
#[inline(always)]
pub fn index<W: Word>(code: W) -> usize {
    code.into() as usize % CODES
}

/// The code of each symbol that has weights, the commonest first.
pub fn codes_of(weights: &Weights) -> SymbolTable {
    let known = weights.known();
    let ranks = weights.matching.codes();
    alphabet::table(
        |symbol| if known[usize::from(symbol)] == INVALID { INVALID } else { ranks[usize::from(symbol)] + 1 },
    )
}

/// Turns symbols into codes, and keeps the largest.
pub struct SymbolCoder<B: Backend> {
    table: SymbolTable,
    largest: B::Lanes<u8>,
}

impl<B: Backend> SymbolCoder<B> {
    #[inline(always)]
    pub fn new(backend: B, codes: &SymbolTable) -> Self {
        Self { table: *codes, largest: Lanes::of(backend, 0) }
    }

    /// Writes the codes of `symbols` to the start of `codes`, and padding to the rest of their last vector of bytes.
    #[inline(always)]
    pub fn encode<W: Word>(&mut self, symbols: &[u8], codes: &mut [W]) {
        let backend = self.largest.backend();
        let count = B::Lanes::<u8>::COUNT;
        let Some(&first) = symbols.first() else { return };
        let whole = symbols.len() / count * count;
        let rest = symbols.len() % count;
        for at in (0..whole).step_by(count) {
            self.put(backend.lookup(&self.table, Lanes::load(backend, &symbols[at..])), &mut codes[at..]);
        }
        if rest > 0 && whole > 0 {
            self.put(Lanes::of(backend, 0), &mut codes[whole..]);
            let at = symbols.len() - count;
            self.put(backend.lookup(&self.table, Lanes::load(backend, &symbols[at..])), &mut codes[at..]);
        } else if rest > 0 {
            const ONES_THEN_ZEROS: [[u8; 64]; 2] = [[0xFF; 64], [0; 64]];
            let wanted = Lanes::load(backend, &ONES_THEN_ZEROS.as_flattened()[64 - rest..]);
            self.put(backend.lookup(&self.table, backend.load_padded(symbols, first)) & wanted, codes);
        }
    }

    /// Gives each of `sequences` a lane of `vectors`, with padding after its end. `staged` is scratch space.
    #[inline(always)]
    pub fn encode_lanes<'a, W: Word>(
        &mut self,
        sequences: impl Iterator<Item = &'a [u8]> + Clone,
        staged: &mut Vec<W>,
        vectors: &mut [B::Lanes<W>],
    ) {
        let backend = self.largest.backend();
        let side = block_words::<W>();
        let lanes = B::Lanes::<W>::COUNT;
        staged.resize(lanes * STAGED, W::default());
        let staged = &mut staged[..lanes * STAGED];
        for (stage, vectors) in vectors.chunks_mut(STAGED).enumerate() {
            // Lanes without a sequence keep stale codes, and their results are not read.
            for (sequence, codes) in sequences.clone().zip(staged.chunks_exact_mut(STAGED)) {
                let symbols = sequence.get(stage * STAGED..).unwrap_or_default();
                let symbols = &symbols[..symbols.len().min(STAGED)];
                self.encode(symbols, codes);
                let written = symbols.len().next_multiple_of(B::Lanes::<u8>::COUNT);
                if written < vectors.len() {
                    codes[written..].fill(W::default());
                }
            }
            let blocks: &[Block] = bytemuck::cast_slice(staged);
            for (block, vectors) in vectors.chunks_exact_mut(side).enumerate() {
                let square = transpose::<B, W>(
                    backend,
                    #[inline(always)]
                    |lane| blocks[lane * (STAGED / side) + block % (STAGED / side)],
                );
                vectors.copy_from_slice(&square[..side]);
            }
        }
    }

    #[inline(always)]
    fn put<W: Word>(&mut self, vector: B::Lanes<u8>, codes: &mut [W]) {
        self.largest = self.largest.max(vector);
        if W::BITS == 8 {
            return vector.store(bytemuck::cast_slice_mut(codes));
        }
        for (code, &byte) in codes[..B::Lanes::<u8>::COUNT].iter_mut().zip(vector.lanes()) {
            *code = W::truncate(byte.into());
        }
    }

    /// The largest code so far, unless a symbol had no weights.
    #[inline(always)]
    pub fn last_code(&self) -> Result<u8, BadSymbol> {
        let largest = self.largest.lanes().iter().fold(0, |largest, &code| code.max(largest));
        if largest & INVALID == 0 { Ok(largest) } else { Err(BadSymbol) }
    }
}
