//! How the tools behind the presets score symbols other than A, C, G and T.

use super::table::WeightTable;
use crate::model::alphabet::{self, Matching};

/// A tool's rule. Each reads U as T, and the mask X and symbols that are no letters as N.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codes {
    /// Codes that share a base score the rounded mean over the bases of the wider one.
    Blast,
    /// Every other symbol scores −1 against everything, as in BWA and minimap2.
    MinusOne,
}

const ANY_BASE: u8 = 0b1111;

impl Codes {
    /// Whether `symbol` has scores: all do but the letters that only proteins have.
    pub fn scores(symbol: u8) -> bool {
        !b"EFJLOPQZ".contains(&symbol.to_ascii_uppercase())
    }

    /// The scores of all symbols. `matched` and `mismatched` are whole scores times `scale`.
    pub fn table(self, matched: i32, mismatched: i32, scale: u32, matching: Matching) -> WeightTable {
        let bases = |symbol: u8| match alphabet::bases(symbol) {
            0 => ANY_BASE,
            set => set,
        };
        let score = |a: u8, b: u8| {
            let widest = bases(a).count_ones().max(bases(b).count_ones()) as i32;
            let cases_differ = matching.fold(a).is_ascii_lowercase() != matching.fold(b).is_ascii_lowercase();
            if matching.query_codes && bases(b).is_power_of_two() && matching.matches(a, b) {
                matched
            } else if widest > 1 && self != Self::Blast {
                -(scale as i32)
            } else if cases_differ || bases(a) & bases(b) == 0 {
                mismatched
            } else {
                let mean = f64::from(matched + (widest - 1) * mismatched) / f64::from(widest * scale as i32);
                mean.round() as i32 * scale as i32
            }
        };
        let symbols =
            Vec::from_iter((b'!'..=b'~').filter(|&symbol| matching.fold(symbol) == symbol && Self::scores(symbol)));
        WeightTable { for_nucleotides: true, ..WeightTable::from_fn(&symbols, score, "the preset") }
    }
}
