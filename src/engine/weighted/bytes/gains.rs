//! The weights as gains between symbol codes.

use crate::model::alphabet::{self, INVALID, SymbolTable};
use crate::model::cigar::Op;
use crate::model::weights::{Weights, greatest_common_divisor};

/// How many codes there can be. Code 0 is the padding, which gains nothing against any other.
pub const CODES: usize = 128;

/// The gains of the commonest symbols, where they depend only on whether the two are equal.
#[derive(Clone, Copy, Debug)]
pub struct TwoGains {
    /// The codes up to this one have these gains among them.
    pub last_code: u8,
    /// The gain of equal codes.
    pub equal: u64,
    /// The gain of unequal ones, which is no larger.
    pub unequal: u64,
}

/// Weights in the form that the kernels take.
#[derive(Debug)]
pub struct LaneGains {
    weights: Weights,
    /// The code of each symbol that has weights, the commonest first.
    pub codes: SymbolTable,
    /// The cost that a gain of 1 saves: the greatest common divisor of all that a lane has to hold.
    pub unit: u64,
    /// The largest gain, or 1 if that is 0.
    pub largest: u64,
    /// The largest value in a lane.
    pub widest: u64,
    /// The shortcut for usual sequences.
    pub two: TwoGains,
    /// Whether the gains stay the same when query and reference change places.
    pub symmetric: bool,
    /// The cheapest insertion and the cheapest deletion.
    pub cheapest_gaps: [u64; 2],
    /// Whether all insertions cost the same, and whether all deletions do.
    pub gaps_are_equal: [bool; 2],
    /// A symbol for each code, or 0.
    symbols: [u8; CODES],
    /// What each two bytes are in a CIGAR, unless two gaps cost less.
    pairings: Vec<Option<Op>>,
}

impl LaneGains {
    /// Outside global mode, lanes also hold the costs of deletions.
    pub fn new(weights: &Weights, global: bool) -> Self {
        let (known, ranks) = (weights.known(), weights.matching.codes());
        let code = |symbol: usize| if known[symbol] == INVALID { INVALID } else { ranks[symbol] + 1 };
        let codes = alphabet::table(|symbol| code(symbol.into()));
        let (mut symbols, mut pairings) = ([0; CODES], vec![None; CODES * CODES]);
        let (mut unit, mut largest, mut widest) = (0, 0, 0);
        for a in weights.symbols() {
            symbols[usize::from(codes[usize::from(a)])] = a;
            for b in weights.symbols() {
                (unit, largest) = (greatest_common_divisor(unit, weights.gain(a, b)), largest.max(weights.gain(a, b)));
                let op = if weights.matching.matches(a, b) { Op::Match } else { Op::Mismatch };
                let pays = weights.substitution(a, b) <= weights.insertion(a) + weights.deletion(b);
                pairings[usize::from(a) * CODES + usize::from(b)] = pays.then_some(op);
            }
            if !global {
                (unit, widest) = (greatest_common_divisor(unit, weights.deletion(a)), widest.max(weights.deletion(a)));
            }
        }
        let unit = unit.max(1);
        let largest = (largest / unit).max(1);
        let gaps = [Weights::insertion, Weights::deletion].map(|gap| weights.symbols().map(move |a| gap(weights, a)));
        Self {
            symmetric: weights.largest(|weights, a, b| weights.gain(a, b).abs_diff(weights.gain(b, a))) == 0,
            cheapest_gaps: gaps.clone().map(|costs| costs.min().unwrap_or(0).into()),
            gaps_are_equal: gaps.map(|costs| costs.clone().min() == costs.max()),
            weights: weights.clone(),
            codes,
            unit: unit.into(),
            largest: largest.into(),
            widest: largest.max(widest / unit).into(),
            two: two_gains(weights, &symbols, unit),
            symbols,
            pairings,
        }
    }

    /// The gain of two codes.
    pub fn gain(&self, query: usize, reference: usize) -> u64 {
        match (self.symbols[query], self.symbols[reference]) {
            (0, _) | (_, 0) => 0,
            (query, reference) => u64::from(self.weights.gain(query, reference) / self.unit as u32),
        }
    }

    /// The cost of deleting a code, in units.
    pub fn deletion(&self, code: usize) -> u64 {
        u64::from(self.weights.deletion(self.symbols[code])) / self.unit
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

    /// The operation that aligns two symbols, unless two gaps cost less.
    #[inline]
    pub fn pairing(&self, query: u8, reference: u8) -> Option<Op> {
        self.pairings[usize::from(query) * CODES + usize::from(reference)]
    }
}

/// The longest start of the codes that has one gain for equal codes and one for the rest.
fn two_gains(weights: &Weights, symbols: &[u8; CODES], unit: u32) -> TwoGains {
    let known = || (0u8..).zip(symbols.iter().copied()).filter(|&(_, symbol)| symbol != 0);
    let (mut equal, mut unequal, mut last_code) = (None, None, 0);
    for (code, a) in known() {
        let others = known().take_while(|other| other.0 < code);
        let mut gains = others.flat_map(|(_, b)| [weights.gain(a, b), weights.gain(b, a)]);
        let own = weights.gain(a, a);
        if own != *equal.get_or_insert(own) || !gains.all(|gain| gain <= own && gain == *unequal.get_or_insert(gain)) {
            break;
        }
        last_code = code;
    }
    let [equal, unequal] = [equal, unequal].map(|gain| u64::from(gain.unwrap_or(0) / unit));
    TwoGains { last_code, equal, unequal }
}
