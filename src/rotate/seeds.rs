//! Where the seeds of a query occur in a circle.
//!
//! The *seeds* are the query's disjoint k-mers of A, C, G and T. Any other symbol is *odd*: a k-mer that has one is
//! no seed, and in the circle it may stand in for a base at no cost, as an N does under IUPAC matching.

use super::circle::Circle;

/// A seed has so many bases more than it takes to tell the circle's places apart, so about 1 in 64 occurs by chance.
const SPARE_BASES: usize = 3;
/// The most bases that 32 bits hold.
const LONGEST_SEED: usize = 16;

/// The code of a symbol that is odd. Those of the bases are below it.
const ODD: u8 = 4;
const CODES: [u8; 256] = {
    let mut codes = [ODD; 256];
    codes[b'A' as usize] = 0;
    codes[b'C' as usize] = 1;
    codes[b'G' as usize] = 2;
    codes[b'T' as usize] = 3;
    codes
};

/// The column of a slot with no k-mer, and that of a k-mer which occurs more than once.
const VACANT: u32 = u32::MAX;
const REPEATED: u32 = u32::MAX - 1;

#[derive(Clone, Copy, Debug)]
struct Slot {
    kmer: u32,
    column: u32,
}

/// A seed that occurs just once in the circle.
#[derive(Clone, Copy, Debug)]
pub struct SeedHit {
    /// Where it starts in the query.
    pub row: usize,
    /// Where it starts in the doubled reference.
    pub column: usize,
    /// How many of the seeds before it occur nowhere.
    pub absent_before: usize,
}

/// What a circle has of the seeds of one query.
pub struct SeedHits {
    /// In the query's order.
    pub unique: Vec<SeedHit>,
    /// How many seeds occur nowhere.
    pub absent: usize,
}

/// The k-mers of one circle, those across its origin included, in a hash table with linear probing.
#[derive(Debug)]
pub struct CircleKmers {
    reference: Vec<u8>,
    /// The bases of a seed.
    pub seed_length: usize,
    slots: Vec<Slot>,
    /// The places of the odd symbols, in order.
    odd: Vec<u32>,
}

impl CircleKmers {
    /// The index of the reference of `circle`, unless that is shorter than a seed.
    pub fn new(circle: &Circle) -> Option<Self> {
        let length = circle.length();
        let seed_length = ((length.next_power_of_two().ilog2() as usize).div_ceil(2) + SPARE_BASES).min(LONGEST_SEED);
        if length < seed_length {
            return None;
        }
        let reference = circle.doubled[..length].to_vec();
        let odd =
            (0..).zip(&reference).filter(|&(_, &symbol)| CODES[usize::from(symbol)] == ODD).map(|(place, _)| place);
        let slots = vec![Slot { kmer: 0, column: VACANT }; (2 * length).next_power_of_two()];
        let mut index = Self { odd: odd.collect(), reference, seed_length, slots };
        let mask = u32::MAX >> (32 - 2 * seed_length);
        let mut kmer = 0;
        let mut bases = 0;
        for (last, &symbol) in circle.doubled[..length + seed_length - 1].iter().enumerate() {
            let code = CODES[usize::from(symbol)];
            kmer = (kmer << 2 | u32::from(code & 3)) & mask;
            bases = if code == ODD { 0 } else { bases + 1 };
            if bases >= seed_length {
                let place = index.place_of(kmer);
                let is_new = index.slots[place].column == VACANT;
                index.slots[place] =
                    Slot { kmer, column: if is_new { (last + 1 - seed_length) as u32 } else { REPEATED } };
            }
        }
        Some(index)
    }

    /// Whether it is the index of the reference of `circle`.
    pub fn is_of(&self, circle: &Circle) -> bool {
        self.reference == circle.doubled[..circle.length()]
    }

    /// The slot that has `kmer`, or the vacant one where it belongs.
    #[inline]
    fn place_of(&self, kmer: u32) -> usize {
        let last = self.slots.len() - 1;
        let mut place = (u64::from(kmer).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize & last;
        while self.slots[place].column != VACANT && self.slots[place].kmer != kmer {
            place = (place + 1) & last;
        }
        place
    }

    /// Looks up the seeds of `query`.
    pub fn hits(&self, query: &[u8]) -> SeedHits {
        let mut hits = SeedHits { unique: Vec::with_capacity(query.len() / self.seed_length), absent: 0 };
        for (number, seed) in query.chunks_exact(self.seed_length).enumerate() {
            let mut kmer = 0;
            let mut all_codes = 0;
            for code in seed.iter().map(|&symbol| CODES[usize::from(symbol)]) {
                kmer = kmer << 2 | u32::from(code);
                all_codes |= code;
            }
            if all_codes >= ODD {
                continue;
            }
            match self.slots[self.place_of(kmer)].column {
                VACANT => hits.absent += 1,
                REPEATED => {}
                column => hits.unique.push(SeedHit {
                    row: number * self.seed_length,
                    column: column as usize,
                    absent_before: hits.absent,
                }),
            }
        }
        hits
    }

    /// How many odd symbols lie before this `column` of the doubled reference.
    pub fn odd_before(&self, column: usize) -> usize {
        let before = |column: usize| self.odd.partition_point(|&place| (place as usize) < column);
        before(column) + before(column.saturating_sub(self.reference.len()))
    }
}
