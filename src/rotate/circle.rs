//! One pair, laid out so that every rotation is a slice.

use crate::model::error::BadSymbol;
use crate::plan::Pair;
use crate::plan::rules::Rules;

/// A rotation on one of the strands that are tried, and its cost. The order is that of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Placing {
    pub cost: u64,
    pub strand: usize,
    pub rotation: usize,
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
    pub fn new(rules: &Rules, (query, reference): Pair) -> Result<Self, BadSymbol> {
        let matching = rules.config.matching();
        let folded = |symbols: &[u8]| Vec::from_iter(symbols.iter().map(|&symbol| matching.fold(symbol)));
        let on_strand = |&reverse: &bool| {
            let mut symbols = Vec::new();
            rules.on_strand(&folded(query), reverse, &mut symbols).map(|()| symbols)
        };
        let queries = rules.strands().iter().map(on_strand).collect::<Result<_, _>>()?;
        let reference = folded(reference);
        Ok(Self { queries, period: period(&reference), doubled: reference.repeat(2) })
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
