//! What a seed is, and what its absence from a reference proves.
//!
//! Symbols are compared by a few of their bits, their *class*, in which case plays no part and U is T. Unlike symbols
//! of one class only make a seed seem present, which lowers the bound.

use crate::model::weights::Weights;

/// There are at least so many q-mers for each symbol of the mean reference, so that few seeds occur in it by chance.
/// More would make the seeds longer and fewer. Tuned on `nearest/classify`.
const QMERS_FOR_A_SYMBOL: usize = 32;
/// The fewest and the most bits of a q-mer.
const FEWEST_BITS: usize = 12;
const MOST_BITS: usize = 20;
/// So many symbols of the references, from all over, tell whether they are nucleotides.
const SAMPLED_SYMBOLS: usize = 1024;

/// The length and the classes of seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SeedShape {
    /// Whether seeds are of A, C, G, T and U alone, in four classes. Otherwise they are of any symbols, in 32.
    pub(super) is_for_nucleotides: bool,
    /// q, the symbols of a seed.
    pub length: usize,
}

/// The shape of the seeds that have [places](super::places). No others of nucleotides are as short.
pub(super) const PLACED_SHAPE: SeedShape = SeedShape { is_for_nucleotides: true, length: 5 };

impl SeedShape {
    /// The shape for so many `references` with these `symbols`.
    pub fn of(symbols: &[u8], references: usize) -> Self {
        let sample = symbols.iter().step_by((symbols.len() / SAMPLED_SYMBOLS) | 1);
        let is_for_nucleotides = 2 * sample.clone().filter(|&&symbol| is_base(symbol)).count() > sample.count();
        let qmers = QMERS_FOR_A_SYMBOL * symbols.len() / references.max(1);
        let bits = (qmers.next_power_of_two().ilog2() as usize).clamp(FEWEST_BITS, MOST_BITS);
        let shape = Self { is_for_nucleotides, length: 0 };
        Self { length: bits.div_ceil(shape.class_bits()), ..shape }
    }

    #[inline(always)]
    fn class_bits(self) -> usize {
        if self.is_for_nucleotides { 2 } else { 5 }
    }

    #[inline(always)]
    fn class(self, symbol: u8) -> usize {
        usize::from(symbol >> u8::from(self.is_for_nucleotides)) & ((1 << self.class_bits()) - 1)
    }

    /// Whether a query's `symbol` can be in a seed.
    #[inline(always)]
    fn is_plain(self, symbol: u8) -> bool {
        !self.is_for_nucleotides || is_base(symbol)
    }

    /// How many q-mers there are. Each has a number below that.
    #[inline(always)]
    pub(super) fn qmer_count(self) -> usize {
        1 << (self.length * self.class_bits())
    }

    /// Gives `visit` the number of each q-mer of `reference`.
    #[inline(always)]
    fn for_each_qmer(self, reference: &[u8], mut visit: impl FnMut(usize)) {
        let Some((first, rest)) = reference.split_at_checked(self.length - 1) else { return };
        let mask = self.qmer_count() - 1;
        let mut number = self.number(first);
        for &symbol in rest {
            number = number << self.class_bits() | self.class(symbol);
            visit(number & mask);
        }
    }

    #[inline(always)]
    fn number(self, symbols: &[u8]) -> usize {
        symbols.iter().fold(0, |number, &symbol| number << self.class_bits() | self.class(symbol))
    }

    /// The numbers of the seeds of `query`.
    pub(super) fn seeds(self, query: &[u8]) -> impl Iterator<Item = usize> {
        let plain_runs = query.split(move |&symbol| !self.is_plain(symbol));
        plain_runs.flat_map(move |run| run.chunks_exact(self.length)).map(move |seed| self.number(seed))
    }
}

/// As [`is_base`] for the symbols that most references have alone, in a form that is tested a vector at a time.
#[inline(always)]
fn is_usual_base(symbol: u8) -> bool {
    (symbol == b'A') | (symbol == b'C') | (symbol == b'G') | (symbol == b'T')
}

#[inline(always)]
fn is_base(symbol: u8) -> bool {
    const BASES: [bool; 256] = {
        let mut bases = [false; 256];
        let mut byte = 0;
        while byte < 256 {
            bases[byte] = matches!(byte as u8 & !0x20, b'A' | b'C' | b'G' | b'T' | b'U');
            byte += 1;
        }
        bases
    };
    BASES[usize::from(symbol)]
}

/// What seeds prove under some weights.
#[derive(Clone, Copy, Debug)]
pub struct Seeding {
    /// The seeds.
    pub shape: SeedShape,
    /// The least that an absent seed costs.
    pub cost: u64,
    /// The set of the *wild* symbols: those of a reference that cost less than that against a base of another class,
    /// as an N does under IUPAC matching. Only nucleotides have any, and no base is one.
    wild: u128,
    /// The least that a gap costs to open, and that a symbol of an insertion and of a deletion costs.
    opening: u64,
    insertion: u64,
    deletion: u64,
}

impl Seeding {
    /// The seeding for queries that have any of these `weights`, unless an edit can cost nothing.
    ///
    /// An absent seed has a substitution, a deletion between two of its symbols, or a symbol in an insertion. Only an
    /// insertion can serve several seeds. For t ≥ 2 of them it has (t − 2) q + 2 symbols or more, so its cost for each
    /// lies between that for two seeds, and that of q symbols with no opening.
    pub fn new(shape: SeedShape, weights: &[Weights]) -> Option<Self> {
        let substitution = |other: u8| {
            let costs = weights.iter().filter(|weights| weights.known()[usize::from(other)] == 0).flat_map(|weights| {
                let unlike =
                    weights.symbols().filter(|&own| shape.is_plain(own) && shape.class(own) != shape.class(other));
                unlike.map(|own| u64::from(weights.substitution(own, other)))
            });
            costs.min().unwrap_or(u64::MAX)
        };
        let least = |cost: fn(&Weights, u8) -> u32| {
            weights
                .iter()
                .flat_map(|weights| weights.symbols().map(move |symbol| u64::from(cost(weights, symbol))))
                .min()
        };
        let opening = weights.iter().map(|weights| weights.gaps.least_opening()).min()?;
        let insertion = least(Weights::insertion)?;
        let deletion = least(Weights::deletion)?;
        let shortest_seed = shape.length.min(PLACED_SHAPE.length) as u64;
        let gaps = [opening + deletion, opening / 2 + insertion, shortest_seed * insertion];
        let cost = (0..128).filter(|&symbol| shape.is_plain(symbol)).map(substitution).chain(gaps).min()?;
        let wild = (0..128).filter(|&symbol| substitution(symbol) < cost).fold(0, |set, symbol| set | 1 << symbol);
        (cost > 0).then_some(Self { shape, cost, wild, opening, insertion, deletion })
    }

    /// The most symbols that an alignment within `limit` can insert, and delete, unless there is no end to them.
    pub(super) fn longest_gaps(self, limit: u64) -> Option<[u64; 2]> {
        let for_symbols = limit.saturating_sub(self.opening);
        Some([for_symbols.checked_div(self.insertion)?, for_symbols.checked_div(self.deletion)?])
    }

    /// Gives `visit` the number of each q-mer of some `shape` that a part of `reference` can stand in for, with any base in
    /// the place of a wild symbol. It gives only one for a part with more than `most_wild` of them, and tells how many such
    /// parts can be disjoint.
    #[inline(always)]
    pub(super) fn for_each_seed(
        self,
        shape: SeedShape,
        reference: &[u8],
        most_wild: usize,
        mut visit: impl FnMut(usize),
    ) -> usize {
        shape.for_each_qmer(reference, &mut visit);
        let mut unlisted = 0;
        if self.wild == 0 || reference.iter().fold(true, |are_plain, &symbol| are_plain & is_usual_base(symbol)) {
            return unlisted;
        }
        // The bits of the last q symbols' number that belong to wild ones.
        let mut free = 0;
        let mut before = None;
        let mut unlisted_end = 0;
        for (end, &symbol) in (1_usize..).zip(reference) {
            free = (free << 2 | if self.is_wild(symbol) { 3 } else { 0 }) & (shape.qmer_count() - 1);
            let Some(start) = end.checked_sub(shape.length).filter(|_| free != 0) else { continue };
            if free.count_ones() as usize > 2 * most_wild {
                if start >= unlisted_end {
                    unlisted += 1;
                    unlisted_end = end;
                }
                continue;
            }
            let fixed = shape.number(&reference[start..end]) & !free;
            // A run of N has the same ones at every place.
            if before.replace((free, fixed)) != Some((free, fixed)) {
                let subsets = std::iter::successors(Some(free), |&bits| Some(bits.checked_sub(1)? & free));
                subsets.for_each(|bits| visit(fixed | bits));
            }
        }
        unlisted
    }

    #[inline(always)]
    fn is_wild(self, symbol: u8) -> bool {
        self.wild >> symbol & 1 == 1
    }

    /// Whether counts of absent seeds that were made under it hold under `other`.
    pub(super) fn covers(self, other: Self) -> bool {
        self.shape == other.shape && other.wild & !self.wild == 0
    }
}
