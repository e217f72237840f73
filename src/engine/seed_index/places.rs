//! Where in the references each 5-mer lies, to the nearest *bin* of 64 symbols: for a query that is far from them all.
//!
//! Such a query has more edits than long seeds can prove. A 5-mer is in nearly every gene, but seldom near a given place.
//! So each bin is judged as the start of an alignment: a 5-mer of the query is absent if it is in none of the few bins
//! that the bound lets it reach from there. Disjoint absent ones are chosen greedily, for each bin by itself.
//!
//! ```text
//!            lane 0    lane 1    lane 2    …      The references are one text, of which each bit lane has a stretch.
//!   row 0    bin 0     bin 256   bin 512          A row has a line of 512 bits for each 5-mer, so the next bin is the
//!   row 1    bin 1     bin 257   bin 513          same bit of the next row, and all lanes are judged at once. Some
//!   …                                             more rows hold what follows each stretch.
//! ```

use std::ops::Range;

use super::seeding::{PLACED_SHAPE, Seeding};
use crate::engine::threads::on_threads;
use crate::simd::{Backend, Buffer, Cpu, Lanes, kernel, lanes_of, prefetch, ternary};

/// The symbols of a bin. Tuned on `nearest/classify`, with the length of the seeds.
const BIN: usize = 64;
const LENGTH: usize = PLACED_SHAPE.length;
/// The lanes of a line, and its words.
const LANES: usize = 512;
const LINE_WORDS: usize = LANES / 64;
/// The words of a row. The spare line keeps those of one 5-mer out of each other's place in the cache.
const ROW_WORDS: usize = ((1 << (2 * LENGTH)) + 1) * LINE_WORDS;
/// The most bins of a lane's stretch.
const MOST_STRETCH: usize = 256;
/// The first symbols of a query that are looked at, and the most that gaps may move one.
const LONGEST_QUERY: usize = 1536;
const LONGEST_GAPS: u64 = 384;
/// The rows after a stretch that an alignment from its last bin can reach.
const FOLLOWING_ROWS: usize = (LONGEST_QUERY + LONGEST_GAPS as usize) / BIN + 1;
/// Unrelated DNA lacks about one seed in so many symbols, so a wider bound rules nothing out.
const SYMBOLS_FOR_AN_ABSENT_SEED: usize = 6;
/// The planes of a counter.
const PLANES: usize = 8;

/// What the alignments of a query within some limit can have.
#[derive(Clone, Copy, Debug)]
pub struct Leeway {
    /// The most seeds with an edit.
    seeds: usize,
    /// The most symbols that are only in the query, and only in the reference.
    inserted: usize,
    deleted: usize,
}

impl Leeway {
    /// That of a query of some `length` within `limit`, unless it is too wide for places to tell anything.
    pub fn new(seeding: Seeding, length: usize, limit: u64) -> Option<Self> {
        let [inserted, deleted] = seeding.longest_gaps(limit)?;
        let seeds = limit / seeding.cost;
        let most_seeds = (length.min(LONGEST_QUERY) / SYMBOLS_FOR_AN_ABSENT_SEED).min(1 << PLANES);
        (seeding.shape.is_for_nucleotides && seeds < most_seeds as u64 && inserted + deleted <= LONGEST_GAPS)
            .then_some(Self { seeds: seeds as usize, inserted: inserted as usize, deleted: deleted as usize })
    }

    /// The most symbols of a reference that an alignment of a query of some `length` covers.
    pub fn longest_cover(self, length: usize) -> usize {
        length + self.deleted
    }
}

/// A set of bins, with a bit for each.
#[derive(Debug, Default)]
pub struct Starts(Vec<u64>);

impl Starts {
    /// The parts of the text that its runs of bins are, in order.
    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let words = self.0.iter().enumerate();
        let mut bins = words.flat_map(|(word, &bits)| lanes_of(bits).map(move |bit| 64 * word + bit)).peekable();
        std::iter::from_fn(move || {
            let first = bins.next()?;
            let mut end = first + 1;
            while bins.next_if_eq(&end).is_some() {
                end += 1;
            }
            Some(first * BIN..end * BIN)
        })
    }
}

/// The lines that one 5-mer of a query may be in, from those of an alignment's start.
#[derive(Clone, Copy, Debug, Default)]
struct Lookup {
    first_word: usize,
    /// With none, it is no seed, and never absent.
    rows: usize,
}

/// The stretches of all lanes.
#[derive(Debug)]
struct Sheet {
    first_bin: usize,
    words: Buffer,
}

/// The places of all 5-mers.
#[derive(Debug)]
pub struct Places {
    /// The bins of a lane.
    stretch: usize,
    sheets: Vec<Sheet>,
}

impl Places {
    /// How many sheets a text of so many `symbols` takes, and the bins of a lane. An alignment may start at its very end.
    fn layout(symbols: usize) -> (usize, usize) {
        let bins = symbols / BIN + 1;
        let sheets = bins.div_ceil(LANES * MOST_STRETCH);
        (sheets, bins.div_ceil(sheets * LANES))
    }

    /// How many symbols are read to build the places of a text of so many `symbols`.
    pub fn building_work(symbols: usize) -> usize {
        let (sheets, stretch) = Self::layout(symbols);
        sheets * (stretch + FOLLOWING_ROWS) * LANES * BIN
    }

    /// How many lines are read to search it for a query of some `length`.
    pub fn searching_work(symbols: usize, length: usize) -> usize {
        let (sheets, stretch) = Self::layout(symbols);
        sheets * stretch * length.min(LONGEST_QUERY)
    }

    /// The places in the checked `text`, built on so many `threads`.
    pub fn new(seeding: Seeding, text: &[u8], threads: usize) -> Self {
        let (sheets, stretch) = Self::layout(text.len());
        let first_bins = Vec::from_iter((0..sheets).map(|sheet| sheet * LANES * stretch));
        Self {
            stretch,
            sheets: on_threads(threads, first_bins, |first_bin| Sheet::new(seeding, text, first_bin, stretch)),
        }
    }

    /// Adds the bins where an alignment of `query` within its `leeway` may start.
    pub fn find_starts(&self, cpu: Cpu, query: &[u8], leeway: Leeway, starts: &mut Starts) {
        starts.0.resize(self.sheets.len() * self.stretch * LINE_WORDS, 0);
        let lookup = |(offset, symbols): (usize, &[u8])| {
            let first = offset.saturating_sub(leeway.inserted) / BIN;
            let last = (BIN - 1 + offset + leeway.deleted) / BIN;
            debug_assert!(last <= FOLLOWING_ROWS, "a sheet has the rows that follow a stretch");
            let of_seed = |seed| Lookup { first_word: first * ROW_WORDS + seed * LINE_WORDS, rows: last + 1 - first };
            PLACED_SHAPE.seeds(symbols).next().map_or_else(Lookup::default, of_seed)
        };
        let mut lookups =
            Vec::from_iter(query[..query.len().min(LONGEST_QUERY)].windows(LENGTH).enumerate().map(lookup));
        lookups.resize(lookups.len().next_multiple_of(LENGTH), Lookup::default());
        for sheet in &self.sheets {
            kernel!(cpu, |backend| sheet.starts(backend, self.stretch, lookups.as_chunks().0, leeway.seeds, starts));
        }
    }
}

impl Sheet {
    fn new(seeding: Seeding, text: &[u8], first_bin: usize, stretch: usize) -> Self {
        let mut words = Buffer::default();
        // A row at a time, since it fits the cache.
        for (row, lines) in words.words::<u64>((stretch + FOLLOWING_ROWS) * ROW_WORDS).chunks_mut(ROW_WORDS).enumerate()
        {
            for lane in 0..LANES {
                let start = (first_bin + lane * stretch + row) * BIN;
                let Some(symbols) = text.get(start..text.len().min(start + BIN + LENGTH - 1)) else { break };
                prefetch(text, start + 4 * stretch * BIN + BIN);
                seeding.for_each_seed(PLACED_SHAPE, symbols, LENGTH, |seed| {
                    lines[seed * LINE_WORDS + lane / 64] |= 1 << (lane % 64)
                });
            }
        }
        Self { first_bin, words }
    }

    /// Adds the bins from which at `most` so many disjoint seeds of `lookups` are absent.
    #[inline(always)]
    fn starts<B: Backend>(
        &self,
        backend: B,
        stretch: usize,
        lookups: &[[Lookup; LENGTH]],
        most: usize,
        Starts(starts): &mut Starts,
    ) {
        let words: &[u64] = bytemuck::cast_slice(self.words.bytes());
        for row in 0..stretch {
            for part in (0..LINE_WORDS).step_by(B::Lanes::<u64>::COUNT) {
                let within: B::Lanes<u64> = lanes_within(backend, &words[row * ROW_WORDS + part..], lookups, most);
                for (word, &bits) in (part..).zip(within.lanes()) {
                    let bins = lanes_of(bits).map(|bit| self.first_bin + (64 * word + bit) * stretch + row);
                    bins.for_each(|bin| starts[bin / 64] |= 1 << (bin % 64));
                }
            }
        }
    }
}

/// The lanes of the first row of `words` from which at `most` so many disjoint seeds of `lookups` are absent.
#[inline(always)]
fn lanes_within<V: Lanes<Word = u64>>(
    backend: V::Backend,
    words: &[u64],
    lookups: &[[Lookup; LENGTH]],
    most: usize,
) -> V {
    /// The steps between two looks at whether any lane is left.
    const UNCHECKED_STEPS: usize = 8;
    let zero = V::of(backend, 0);
    // The count starts such that it overflows with the seed that is one too many.
    let mut count = [zero; PLANES];
    for (bit, plane) in count.iter_mut().enumerate() {
        *plane = V::of(backend, (!most as u64 >> bit & 1).wrapping_neg());
    }
    let mut beyond = zero;
    // The lanes that have chosen each of the last five 5-mers, and those that have chosen any. None has two.
    let mut chosen = [zero; LENGTH];
    let mut covered = zero;
    for steps in lookups.chunks(UNCHECKED_STEPS) {
        for step in steps {
            for (chosen, &Lookup { first_word, rows }) in chosen.iter_mut().zip(step) {
                let mut present = if rows == 0 { !zero } else { zero };
                for row in 0..rows {
                    present = present | V::load(backend, &words[first_word + row * ROW_WORDS..]);
                }
                prefetch(words, first_word + rows * ROW_WORDS);
                let expired = *chosen;
                *chosen = ternary!(|present, covered, expired| !(present | (covered ^ expired)));
                covered = (covered ^ expired) | *chosen;
            }
            let mut carry = covered;
            for plane in &mut count {
                (*plane, carry) = (*plane ^ carry, *plane & carry);
            }
            beyond = beyond | carry;
        }
        if beyond.equals(!zero).top_bits() == (1 << V::COUNT) - 1 {
            break;
        }
    }
    !beyond
}
