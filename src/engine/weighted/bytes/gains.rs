//! The weights as gains between symbol codes.

use super::openings::Openings;
use crate::engine::weighted::encode::{CODES, codes_of};
use crate::engine::weighted::losses::{SeedWeights, mismatches_of_bases};
use crate::model::alphabet::SymbolTable;
use crate::model::cigar::Op;
use crate::model::error::Side;
use crate::model::weights::{Weights, greatest_common_divisor};

/// The gains of the commonest symbols, where they depend only on whether the two are equal.
#[derive(Clone, Copy, Debug)]
pub struct TwoGains {
    /// The codes up to this one have these gains among them.
    pub last_code: u8,
    /// The gain of equal codes.
    pub equal: i64,
    /// The gain of unequal ones, which is no larger.
    pub unequal: i64,
}

/// Weights in the form that the kernels take.
#[derive(Debug)]
pub struct LaneGains {
    pub weights: Weights,
    /// The code of each symbol that has weights, the commonest first.
    pub codes: SymbolTable,
    /// The cost that a gain of 1 saves: the greatest common divisor of all that a lane has to hold.
    pub unit: i64,
    /// The largest gain, or 1 if that is 0.
    pub largest: i64,
    /// What gaps cost.
    pub openings: Openings,
    /// The least gain. Below it two gaps are better than a pair, so smaller gains are raised to it.
    least_gain: i64,
    /// Whether any was.
    pub has_raised_gains: bool,
    /// No difference between neighbouring cells is further from 0.
    pub steepest: i64,
    /// The bits that a lane needs. Its words are unsigned where gaps are linear, and signed elsewhere.
    pub bits: u32,
    /// The shortcut for usual sequences.
    pub two: TwoGains,
    /// Whether the gains stay the same when query and reference change places.
    pub symmetric: bool,
    /// The cheapest insertion and the cheapest deletion.
    pub cheapest_gaps: [u64; 2],
    /// Whether all insertions cost the same, and whether all deletions do.
    pub gaps_are_equal: [bool; 2],
    /// A symbol for each code, or 0.
    pub symbols: [u8; CODES],
    /// What each two bytes are in a CIGAR, unless their gain was raised.
    pairings: Vec<Option<Op>>,
}

impl LaneGains {
    /// Outside global mode, lanes also hold the costs of deletions.
    pub fn new(weights: &Weights, global: bool) -> Self {
        let codes = codes_of(weights);
        let least_gain = -2 * Openings::new(weights, 1).most(1);
        let (mut symbols, mut pairings) = ([0; CODES], vec![None; CODES * CODES]);
        let mut unit = 0;
        let mut gains = [0, 0];
        let mut deletion = 0;
        let mut divide = |value: u32| unit = greatest_common_divisor(value, unit);
        for a in weights.symbols() {
            symbols[usize::from(codes[usize::from(a)])] = a;
            for b in weights.symbols() {
                let gain = saving(weights, a, b).max(least_gain);
                divide(gain.unsigned_abs() as u32);
                gains = [gain.min(gains[0]), gain.max(gains[1])];
                let op = if weights.matching.matches(a, b) { Op::Match } else { Op::Mismatch };
                pairings[usize::from(a) * CODES + usize::from(b)] = (gain == saving(weights, a, b)).then_some(op);
            }
            for piece in &weights.gaps.0 {
                [piece.open, piece.extra(Side::Query, a), piece.extra(Side::Reference, a)]
                    .into_iter()
                    .for_each(&mut divide);
            }
            if !global {
                divide(weights.deletion(a));
                deletion = deletion.max(weights.deletion(a));
            }
        }
        let openings = Openings::new(weights, unit.max(1));
        let unit = i64::from(unit.max(1));
        let least = gains[0] / unit;
        let largest = (gains[1] / unit).max(1);
        let extra = openings.0.iter().flat_map(|piece| piece.extras).map(|extras| extras.most).max().unwrap_or(0);
        let steepest = (largest + extra.max(openings.most(1))).max(i64::from(deletion) / unit);
        // The lowest values are a gap that opens at a cell of the least gain, and a gap after a fall in the other direction.
        let bits = match openings.0.iter().map(|piece| piece.open).max() {
            None => steepest.ilog2() + 1,
            Some(open) => {
                let lowest = (open - least).max(open + extra + openings.most(1)).max(openings.most(16));
                (steepest.max(lowest - 1).ilog2() + 2).max(if openings.suit_8_bits() { 0 } else { 16 })
            }
        };
        let gaps = [Weights::insertion, Weights::deletion].map(|gap| weights.symbols().map(move |a| gap(weights, a)));
        let gain = |a, b| saving(weights, a, b).max(least_gain) / unit;
        Self {
            symmetric: weights.symbols().all(|a| weights.symbols().all(|b| gain(a, b) == gain(b, a)))
                && weights.gaps.0.iter().all(|piece| piece.extra[0] == piece.extra[1]),
            has_raised_gains: weights.symbols().any(|a| weights.symbols().any(|b| saving(weights, a, b) < least_gain)),
            cheapest_gaps: gaps.clone().map(|costs| costs.min().unwrap_or(0).into()),
            gaps_are_equal: gaps.map(|costs| costs.clone().min() == costs.max()),
            two: two_gains(gain, &symbols),
            weights: weights.clone(),
            codes,
            unit,
            largest,
            openings,
            least_gain,
            steepest,
            bits,
            symbols,
            pairings,
        }
    }

    /// The gain of two codes, if both have weights.
    pub fn known_gain(&self, query: usize, reference: usize) -> Option<i64> {
        let (query, reference) = (self.symbols[query], self.symbols[reference]);
        (query != 0 && reference != 0).then(|| saving(&self.weights, query, reference).max(self.least_gain) / self.unit)
    }

    /// The gains that decide the price of a seed. Linear gaps make it 0, since they lose no gain of their own.
    pub fn for_seeds(&self) -> SeedWeights {
        let mismatches = mismatches_of_bases().filter_map(|[query, reference]| self.known_gain(query, reference));
        SeedWeights {
            highest: self.largest,
            mismatch: mismatches.max().unwrap_or(self.largest),
            short_gap: self.openings.least(1),
            longer_gap: self.openings.least(2),
        }
    }

    /// Whether most sequences will have many symbols.
    pub fn is_for_proteins(&self) -> bool {
        self.weights.is_for_proteins()
    }

    /// The cost of each symbol of `query` and of `reference` against a gap.
    #[inline]
    pub fn gap_cost(&self, query: &[u8], reference: &[u8]) -> u64 {
        let [insertion, deletion] = self.cheapest_gaps;
        match self.gaps_are_equal {
            [true, true] => insertion * query.len() as u64 + deletion * reference.len() as u64,
            [false, true] => self.weights.all_gaps(query, &[]) + deletion * reference.len() as u64,
            _ => self.weights.all_gaps(query, reference),
        }
    }

    /// The operation that aligns two symbols, unless two gaps always cost less.
    #[inline]
    pub fn pairing(&self, query: u8, reference: u8) -> Option<Op> {
        self.pairings[usize::from(query) * CODES + usize::from(reference)]
    }
}

/// What aligning two symbols saves over leaving each in a gap that is open already.
fn saving(weights: &Weights, query: u8, reference: u8) -> i64 {
    i64::from(weights.insertion(query) + weights.deletion(reference))
        - i64::from(weights.substitution(query, reference))
}

/// The longest start of the codes that has one gain for equal codes, which is not negative, and one for the rest.
fn two_gains(gain: impl Fn(u8, u8) -> i64, symbols: &[u8; CODES]) -> TwoGains {
    let known = || (0u8..).zip(symbols.iter().copied()).filter(|&(_, symbol)| symbol != 0);
    let mut equal = None;
    let mut unequal = None;
    let mut last_code = 0;
    for (code, a) in known() {
        let others = known().take_while(|other| other.0 < code);
        let mut gains = others.flat_map(|(_, b)| [gain(a, b), gain(b, a)]);
        let own = gain(a, a);
        let is_alike = own >= 0 && own == *equal.get_or_insert(own);
        if !is_alike || !gains.all(|gain| gain <= own && gain == *unequal.get_or_insert(gain)) {
            break;
        }
        last_code = code;
    }
    TwoGains { last_code, equal: equal.unwrap_or(0), unequal: unequal.unwrap_or(0) }
}
