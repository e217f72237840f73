//! What the rest of a path must lose, against the highest weight for each symbol that is left.
//!
//! Without a loss, a cell lives as long as a perfect rest could lift it to its target. On noisy pairs that keeps much of
//! the table alive. But a *seed*, a k-mer of one sequence, cannot be matched whole if the other sequence lacks it
//! (as in A\*PA2). Each such seed that is still to come lowers the bound by the price of an edit.

use crate::simd::Word;

/// The codes that seeds are made of are 1 to this one: the four bases.
pub const LAST_BASE: u8 = 4;

/// The symbols between two entries of [`Losses`].
const SPACING: usize = 8;

// Tuned on `memory/nanopore:local`.
/// Seeds are so long that there are this many k-mers for each symbol of the longer sequence.
const KMERS_A_SYMBOL: usize = 4;
/// The longest seed, whose table takes 4 MB.
const LONGEST_SEED: usize = 11;

/// A path may start within a seed, or in a gap that is open already, and it may end within another. Each further seed that
/// it leaves out costs it the weight of k matches.
const UNPAID_SEEDS: i64 = 2;

/// The losses along one sequence. Within its last `r ≥ SPACING × i` symbols, a wanted path gains at most the highest weight
/// for each of the `r`, less entry `i`.
#[derive(Clone, Debug, Default)]
pub struct Losses(Vec<i64>);

impl Losses {
    /// No loss anywhere.
    pub const NONE: &Self = &Self(Vec::new());

    /// Whether nothing is known.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The loss of a path that has at least so many symbols `left`.
    #[inline(always)]
    pub fn with_left(&self, left: i64) -> i64 {
        self.0.get(left.max(0) as usize / SPACING).or(self.0.last()).copied().unwrap_or(0)
    }

    /// Notes the `loss` of a path that has at least so many symbols `left`, which are more than in any earlier note.
    #[inline]
    pub fn note(&mut self, left: usize, loss: i64) {
        debug_assert!(left.div_ceil(SPACING) >= self.0.len(), "notes come in order");
        let before = self.0.last().copied().unwrap_or(0);
        self.0.resize(left.div_ceil(SPACING), before);
        self.0.push(before.max(loss));
    }
}

/// The weights that decide the price of a seed.
#[derive(Clone, Copy, Debug)]
pub struct SeedWeights {
    /// No pair of symbols weighs more.
    pub highest: i64,
    /// No pair of different bases weighs more.
    pub mismatch: i64,
    /// The least penalty of a gap of one symbol, and of a longer one.
    pub short_gap: i64,
    pub longer_gap: i64,
}

impl SeedWeights {
    /// The least that a path loses for each absent seed of `k` bases that it covers.
    ///
    /// The seed has a mismatch, a gap in the other sequence, or symbols that are against a gap. One such gap may run through
    /// several seeds: it takes at least one symbol of the first and of the last, and all of the others.
    fn price(self, k: usize) -> i64 {
        let Self { highest, mismatch, short_gap, longer_gap } = self;
        (highest - mismatch).min(short_gap).min(highest + longer_gap / 2).min(highest * k as i64)
    }
}

/// The codes of each two different bases.
pub fn mismatches_of_bases() -> impl Iterator<Item = [usize; 2]> {
    let bases = || 1..=usize::from(LAST_BASE);
    bases().flat_map(move |a| bases().map(move |b| [a, b])).filter(|[a, b]| a != b)
}

/// The losses along the rows of a table, and along its columns.
#[derive(Debug, Default)]
pub struct PairLosses {
    pub rows: Losses,
    pub columns: Losses,
}

impl PairLosses {
    /// No loss anywhere.
    pub const NONE: &Self = &Self { rows: Losses(Vec::new()), columns: Losses(Vec::new()) };

    /// Whether there are any.
    #[inline]
    pub fn any(&self) -> bool {
        !self.rows.is_empty()
    }

    /// Whether they allow for a path with `total` in a table of so many `rows` and `columns`, where no pair of symbols weighs
    /// more than `highest`.
    pub fn allow(&self, total: i64, highest: i64, rows: usize, columns: usize) -> bool {
        let most = |losses: &Losses, length: usize| highest * length as i64 - losses.with_left(length as i64);
        total <= most(&self.rows, rows).min(most(&self.columns, columns))
    }

    /// The losses by the absent seeds of two sequences of bases. `present` is scratch space.
    pub fn by_seeds<W: Word>(weights: SeedWeights, rows: &[W], columns: &[W], present: &mut Vec<u8>) -> Self {
        let kmers = KMERS_A_SYMBOL * rows.len().max(columns.len());
        let k = LONGEST_SEED.min(kmers.next_power_of_two().ilog2().div_ceil(2) as usize);
        let price = weights.price(k);
        if price <= 0 {
            return Self::default();
        }
        const IN_ROWS: u8 = 1;
        const IN_COLUMNS: u8 = 2;
        present.clear();
        present.resize(1 << (2 * k), 0);
        for (sequence, side) in [(rows, IN_ROWS), (columns, IN_COLUMNS)] {
            kmers_backwards(sequence, k).skip(k - 1).for_each(|kmer| present[kmer] |= side);
        }
        let along = |sequence: &[W], other_side: u8| {
            let mut losses = Vec::with_capacity(sequence.len().div_ceil(SPACING));
            let mut seeds = 0_i64;
            // The symbols since the last seed. Each seed is the first absent k-mer that is clear of the one before.
            let mut free = 0;
            for (passed, kmer) in kmers_backwards(sequence, k).enumerate() {
                if passed.is_multiple_of(SPACING) {
                    losses.push(price * (seeds - UNPAID_SEEDS).max(0));
                }
                let is_seed = (free + 1 >= k) & (present[kmer] & other_side == 0);
                free = std::hint::select_unpredictable(is_seed, 0, free + 1);
                seeds += i64::from(is_seed);
            }
            Losses(losses)
        };
        Self { rows: along(rows, IN_COLUMNS), columns: along(columns, IN_ROWS) }
    }
}

/// For each place of `bases` from the last to the first, the `k` bases from there on as a number.
#[inline]
fn kmers_backwards<W: Word>(bases: &[W], k: usize) -> impl Iterator<Item = usize> {
    let mut kmer = 0;
    bases.iter().rev().map(move |&base| {
        kmer = kmer << 2 | base.into() as usize & 3;
        kmer & ((1 << (2 * k)) - 1)
    })
}
