//! The distances of a stream, by the [bit-sliced](crate::engine::bitvector::antidiagonal::bit_sliced) recurrence.
//!
//! A lane's pattern is cut into as many *bands* of rows as a word has bits. Each band is a column behind the one above it,
//! and a *slice* is the vector that holds one row of every band. So a step takes no sum, and shifts only its last carry.
//!
//! ```text
//!             slice 0   ░░░░░█
//! top bit     slice 1   ░░░░░█
//!             slice 0   ░░░░█        One step computes the cells █, from the top slice down.
//! next bit    slice 1   ░░░░█
//! ```
//!
//! Invariant: left of its table a band's costs rise by one for each move down or left, which reproduces the first column
//! whatever the symbols. So a lane can start at any step.

use std::ops::Range;

use super::{LONGEST, Stream};
use crate::engine::bitvector::antidiagonal::bit_sliced::cell;
use crate::engine::bitvector::lanes::pair::LanePair;
use crate::engine::bitvector::planes::{MOST_PLANES, PlaneEncoder, differs, with_planes};
use crate::engine::bitvector::step::{Deltas, Step};
use crate::engine::bitvector::tile::Stored;
use crate::model::task::Outcomes;
use crate::simd::transpose::transpose;
use crate::simd::{Backend, Block, Buffer, Lanes, Word, enter};

/// The texts lie in a ring of this many columns.
const RING: usize = 2 * LONGEST;

/// The memory of a run.
#[derive(Debug, Default)]
pub struct SlicedMemory {
    vectors: Buffer,
}

/// Records the distance of each pair of `stream`.
pub fn run<V: Lanes, S: Step>(
    backend: V::Backend,
    stream: &mut Stream,
    outcomes: &mut Outcomes,
    memory: &mut SlicedMemory,
) {
    let encoder = stream.encoder;
    let most_slices = stream.waiting.iter().map(slices_of::<V>).max().unwrap_or(0);
    let mut tables = SlicedTables::<V>::new(backend, stream.planes, most_slices, &mut memory.vectors);
    let mut pairs: Vec<Option<&LanePair>> = vec![None; V::COUNT];
    // For each lane, the step at which it ends, above the number of the lane. An idle lane never does.
    let mut ends = Vec::from_iter(0..V::COUNT);
    while let Some(end) = ends.iter().copied().min().filter(|&end| end != usize::MAX) {
        let lane = end % V::COUNT;
        tables.sweep_to::<S>(end / V::COUNT);
        if let Some(pair) = pairs[lane] {
            let distance = enter!(backend, tables.finish::<S>(lane, pair));
            if distance <= pair.limit {
                outcomes.costs[pair.task as usize] = distance.into();
            }
        }
        pairs[lane] = stream.next(|text| tables.load_text(encoder, lane, text));
        ends[lane] = pairs[lane].map_or(usize::MAX, |pair| {
            enter!(backend, tables.start(lane, pair, &mut stream.codes));
            (tables.step + steps_of::<V>(pair)) * V::COUNT + lane
        });
    }
}

/// The rows of each band of `pair`.
#[inline(always)]
fn slices_of<V: Lanes>(pair: &LanePair) -> usize {
    (pair.rows as usize).div_ceil(V::BITS)
}

/// The band that has the last row of `pair`, which is as many columns behind the first.
#[inline(always)]
fn last_band<V: Lanes>(pair: &LanePair) -> usize {
    ((pair.rows - 1) / slices_of::<V>(pair) as u32) as usize
}

#[inline(always)]
fn steps_of<V: Lanes>(pair: &LanePair) -> usize {
    pair.columns as usize + last_band::<V>(pair)
}

/// The running lanes that have so many slices, as a mask.
struct Height<V> {
    slices: usize,
    lanes: V,
}

/// What the lanes hold of their pairs.
struct SlicedTables<'a, V> {
    planes: usize,
    /// The steps so far.
    step: usize,
    /// The planes of each slice.
    patterns: &'a mut [V],
    /// The planes of each word of the ring.
    texts: &'a mut [V],
    /// Each cell of a slice less the one above it.
    down: &'a mut [Stored<V>],
    /// The last cell of each band less the one to its left.
    across: Deltas<V>,
    /// The planes of the symbol that each band saw last.
    symbols: [V; MOST_PLANES],
    /// By rising number of slices.
    heights: Vec<Height<V>>,
}

impl<'a, V: Lanes> SlicedTables<'a, V> {
    const RING_WORDS: usize = RING / V::BITS;

    fn new(backend: V::Backend, planes: usize, slices: usize, buffer: &'a mut Buffer) -> Self {
        let vectors = buffer.vectors(backend, (slices + Self::RING_WORDS) * planes + 2 * slices);
        let (patterns, rest) = vectors.split_at_mut(slices * planes);
        let (texts, down) = rest.split_at_mut(Self::RING_WORDS * planes);
        let zero = V::of(backend, 0);
        Self {
            planes,
            step: 0,
            patterns,
            texts,
            down: down.as_chunks_mut().0,
            across: Deltas { plus: zero, minus: zero },
            symbols: [zero; _],
            heights: Vec::new(),
        }
    }

    /// Puts `text` in the ring of `lane`, from the next step on. Tells whether the planes were enough.
    fn load_text(&mut self, encoder: &PlaneEncoder, lane: usize, text: &[u8]) -> bool {
        let backend = self.across.plus.backend();
        with_planes!(self.planes, |PLANES| enter!(backend, {
            let first = self.step / 64;
            let offset = self.step % 64;
            let lane = lane % V::COUNT;
            let ring = &mut self.texts.as_chunks_mut::<PLANES>().0[..Self::RING_WORDS];
            let mut put = move |plane: usize, block: usize, bits: u64| {
                let words = &mut ring[(first + block) % (RING / 64) * (64 / V::BITS)..][..64 / V::BITS];
                for (place, word) in words.iter_mut().enumerate() {
                    word[plane].lanes_mut()[lane] = Word::truncate(bits >> (place * V::BITS));
                }
            };
            let mut seen = Lanes::of(backend, 0);
            let mut left_over = [0; PLANES];
            encoder.encode::<_, PLANES>(
                backend,
                text,
                &mut seen,
                #[inline(always)]
                |plane, block, bits| {
                    put(plane, block, bits << offset | left_over[plane]);
                    left_over[plane] = bits >> 1 >> (63 - offset);
                },
            );
            for (plane, bits) in left_over.into_iter().enumerate() {
                put(plane, text.len().div_ceil(64), bits);
            }
            encoder.planes_for(seen).is_ok_and(|needed| needed <= PLANES)
        }))
    }

    /// Puts `lane` left of the table of `pair`, whose pattern has these `codes`.
    #[inline(always)]
    fn start(&mut self, lane: usize, pair: &LanePair, codes: &mut Vec<u8>) {
        let backend = self.across.plus.backend();
        let lane = lane % V::COUNT;
        let slices = slices_of::<V>(pair);
        codes.resize(slices * V::BITS + size_of::<Block>(), 0);
        let patterns = &mut self.patterns[..slices * self.planes];
        for (part, patterns) in patterns.chunks_mut(size_of::<Block>() * self.planes).enumerate() {
            let square = transpose::<_, u8>(
                backend,
                #[inline(always)]
                |bit| {
                    let band = V::BITS - 1 - bit % V::BITS;
                    *codes[band * slices + part * size_of::<Block>()..].first_chunk().expect("the codes are padded")
                },
            );
            for (slice, codes) in patterns.chunks_exact_mut(self.planes).zip(&square) {
                for (plane, bits) in slice.iter_mut().enumerate() {
                    bits.lanes_mut()[lane] = Word::truncate(codes.bit_plane(plane));
                }
            }
        }
        for [plus, minus] in &mut self.down[..slices] {
            plus.lanes_mut()[lane] = Word::MAX;
            minus.lanes_mut()[lane] = Word::truncate(0);
        }
        self.across.plus.lanes_mut()[lane] = Word::truncate(0);
        self.across.minus.lanes_mut()[lane] = Word::MAX;
        let place = self.heights.iter().take_while(|height| height.slices < slices).count();
        if self.heights.get(place).is_none_or(|height| height.slices != slices) {
            self.heights.insert(place, Height { slices, lanes: V::of(backend, 0) });
        }
        self.heights[place].lanes.lanes_mut()[lane] = Word::MAX;
    }

    /// Frees `lane`, and gives the distance of `pair`, which has just ended there.
    #[inline(always)]
    fn finish<S: Step>(&mut self, lane: usize, pair: &LanePair) -> u32 {
        let lane = lane % V::COUNT;
        let slices = slices_of::<V>(pair);
        let place = self.heights.iter().take_while(|height| height.slices < slices).count();
        let lanes = &mut self.heights[place].lanes;
        let was_alone = lanes.top_bits() == 1 << lane;
        lanes.lanes_mut()[lane] = Word::truncate(0);
        if was_alone {
            self.heights.remove(place);
        }
        // The way to the corner leads along the first row, and then down each band and left to the next.
        let whole_bands = last_band::<V>(pair);
        let last_rows = pair.rows as usize - whole_bands * slices;
        let count = |bits: &V, bands: usize| (Into::<u64>::into(bits.lanes()[lane]) >> (V::BITS - bands)).count_ones();
        let mut rises = steps_of::<V>(pair) as u32 + count(&self.across.minus, whole_bands);
        let mut falls = match S::HAS_ZEROS {
            true => count(&self.across.plus, whole_bands),
            false => whole_bands as u32 - count(&self.across.minus, whole_bands),
        };
        for (slice, [plus, minus]) in self.down[..slices].iter().enumerate() {
            let bands = whole_bands + usize::from(slice < last_rows);
            rises += count(plus, bands);
            falls += if S::HAS_ZEROS { count(minus, bands) } else { bands as u32 - count(plus, bands) };
        }
        rises - falls
    }

    fn sweep_to<S: Step>(&mut self, end: usize) {
        let steps = self.step..end;
        with_planes!(self.planes, |PLANES| enter!(self.across.plus.backend(), self.sweep::<S, PLANES>(steps)));
        self.step = end;
    }

    #[inline(always)]
    fn sweep<S: Step, const PLANES: usize>(&mut self, steps: Range<usize>) {
        let zero = V::of(self.across.plus.backend(), 0);
        let top_bit = V::of(zero.backend(), 1 << (V::BITS - 1));
        let patterns = self.patterns.as_chunks::<PLANES>().0;
        let texts = self.texts.as_chunks::<PLANES>().0;
        let down = &mut self.down[..patterns.len()];
        let heights = &self.heights[..];
        let mut symbols: [V; PLANES] = *self.symbols.first_chunk().expect("no alphabet has more planes");
        let mut across = self.across;
        for step in steps {
            let text = &texts[step % RING / V::BITS];
            for plane in 0..PLANES {
                symbols[plane] = symbols[plane].shift_down(text[plane].shr(step % V::BITS));
            }
            // The first row rises by one in each column.
            let mut carry = Deltas { plus: across.plus.shr(1) | top_bit, minus: across.minus.shr(1) };
            across = Deltas { plus: zero, minus: zero };
            let mut slice = 0;
            for &Height { slices, lanes } in heights {
                while slice < slices.min(patterns.len()) {
                    let stored = &mut down[slice];
                    let mut deltas = Deltas { plus: stored[0], minus: stored[1] };
                    cell::<S, V>(differs(&patterns[slice], &symbols), &mut deltas, &mut carry);
                    *stored = [deltas.plus, deltas.minus];
                    slice += 1;
                }
                across = Deltas { plus: across.plus | carry.plus & lanes, minus: across.minus | carry.minus & lanes };
            }
        }
        self.symbols[..PLANES].copy_from_slice(&symbols);
        self.across = across;
    }
}
