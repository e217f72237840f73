//! One pair, laid out so that every rotation is a slice.

use super::CHECKED;
use crate::plan::Pair;
use crate::plan::rules::Rules;

/// A rotation on one of the strands that are tried, and its cost. The order is that of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Placing {
    pub cost: u64,
    pub strand: usize,
    pub rotation: usize,
}

impl Placing {
    /// What stands for the best until one is found: just the placings within `bound` are preferred to it.
    pub fn none_within(bound: u64) -> Self {
        Self { cost: bound, strand: usize::MAX, rotation: 0 }
    }

    /// The placing, unless it stands for [none](Self::none_within).
    pub fn found(self) -> Option<Self> {
        (self.strand != usize::MAX).then_some(self)
    }
}

/// A query on each strand that is tried, and a circular reference.
#[derive(Debug)]
pub struct Circle {
    pub queries: Vec<Vec<u8>>,
    /// The reference, twice.
    pub doubled: Vec<u8>,
    /// How many rotations differ: the others repeat these. At least 1.
    pub period: usize,
}

impl Circle {
    /// The circle of a pair whose symbols have been checked.
    pub fn new(rules: &Rules, (query, reference): Pair) -> Self {
        let matching = rules.config.matching();
        let folded = |symbols: &[u8]| Vec::from_iter(symbols.iter().map(|&symbol| matching.fold(symbol)));
        let on_strand = |&reverse: &bool| {
            let mut symbols = Vec::new();
            rules.on_strand(&folded(query), reverse, &mut symbols).expect(CHECKED);
            symbols
        };
        let queries = rules.strands().iter().map(on_strand).collect();
        let reference = folded(reference);
        Self { queries, period: period(&reference), doubled: reference.repeat(2) }
    }

    /// The length of the query.
    pub fn query_length(&self) -> usize {
        self.queries[0].len()
    }

    /// The length of the reference.
    pub fn length(&self) -> usize {
        self.doubled.len() / 2
    }

    /// The query on a strand, and the reference from `rotation` on.
    pub fn pair(&self, strand: usize, rotation: usize) -> Pair<'_> {
        (&self.queries[strand], &self.doubled[rotation..][..self.length()])
    }
}

/// The smallest rotation above 0 that leaves `symbols` as they are. It divides their number.
fn period(symbols: &[u8]) -> usize {
    let length = symbols.len();
    let small = (1..=length.isqrt()).filter(|&divisor| length.is_multiple_of(divisor));
    let mut divisors = small.clone().chain(small.rev().map(|divisor| length / divisor));
    divisors.find(|&shift| symbols[shift..] == symbols[..length - shift]).unwrap_or(1)
}

/// A copy of `symbols` in the opposite order.
pub fn backwards(symbols: &[u8]) -> Vec<u8> {
    symbols.iter().rev().copied().collect()
}
