//! The bit-parallel recurrences: one word of one column to the same word of the next.
//!
//! ```text
//!             above: Carry (its top bits)
//!              ┌─────┐
//!   Deltas in  │  ↓  │  Deltas out       bit 0 is the word's first row
//!              └─────┘
//!             below: Carry (its top bits)
//! ```
//!
//! Bit 0 is the first row, so `shift_up` moves bits down the table.
//!
//! | Here | In Myers (1999) and Hyyrö (2003) |
//! |---|---|
//! | [`Deltas`]: `plus`, `minus` | Pv, Mv |
//! | [`Carry`]: `not_plus`, `minus`; within a step `not_rises`, `falls` | The complement of Ph; Mh |
//! | `differs` | The complement of Eq |
//! | `level`; `substitutes` | D0; its complement |

use crate::simd::{Bits, ternary};

/// The differences down a word of a column: each cell less the one above it.
#[derive(Clone, Copy, Debug)]
pub struct Deltas<V> {
    /// The rows where it is +1.
    pub plus: V,
    /// The rows where it is −1.
    pub minus: V,
}

/// The differences from the column before, for each row of a word. The next word reads only the top bits.
#[derive(Clone, Copy, Debug)]
pub struct Carry<V> {
    /// The rows where it is not +1. Kept inverted, since every back end has an and-not and few have a nor.
    pub not_plus: V,
    /// The rows where it is −1.
    pub minus: V,
}

/// What a step gives beside the new column.
#[derive(Clone, Copy, Debug)]
pub struct Stepped<V> {
    /// The carry for the word below.
    pub below: Carry<V>,
    /// The rows whose cell is one more than its diagonal neighbour, so that a substitution is optimal. Indel distance
    /// has none, and gives `!x & x` for zeros.
    pub substitutes: V,
}

/// The recurrence of a unit-cost distance.
pub trait Step: Copy + 'static {
    /// Whether a substitution is one edit.
    const SUBSTITUTES: bool;
    /// Whether a difference can be 0. Where it cannot, a step reads only `Deltas::plus` and `Carry::minus`.
    const HAS_ZEROS: bool = true;
    /// How much a cell is above its diagonal neighbour, where it is above it at all.
    const RISE: usize = if Self::SUBSTITUTES { 1 } else { 2 };

    /// Advances `column` over one symbol of the text, which mismatches the rows in `differs`.
    fn advance<V: Bits>(column: &mut Deltas<V>, differs: V, above: Carry<V>) -> Stepped<V>;

    /// The same for a band of one word, which then moves down by a row. Also gives the column as it was before that move.
    #[inline(always)]
    fn slide<V: Bits>(band: &mut Deltas<V>, differs: V) -> (Stepped<V>, Deltas<V>) {
        let mut column = *band;
        let zero = !differs & differs;
        let stepped = Self::advance(&mut column, differs, Carry { not_plus: zero, minus: zero });
        *band = Deltas { plus: column.plus.shift_down(!zero), minus: column.minus.shr(1) };
        (stepped, column)
    }

    /// The rows whose cell has risen along its diagonal, in a global table's step from the column `before`.
    #[inline(always)]
    fn rises<V: Bits>(before: Deltas<V>, stepped: &Stepped<V>) -> V {
        if Self::SUBSTITUTES { stepped.substitutes } else { before.plus & !stepped.below.minus }
    }
}

/// Levenshtein distance: Myers (1999), in the form of Hyyrö (2003). Ten operations with ternary logic.
#[derive(Clone, Copy, Debug)]
pub struct Edit;

impl Step for Edit {
    const SUBSTITUTES: bool = true;

    #[inline(always)]
    fn advance<V: Bits>(column: &mut Deltas<V>, differs: V, above: Carry<V>) -> Stepped<V> {
        let Deltas { plus, minus } = *column;
        // A −1 from above acts as a match in the first row. The carries of the sum then are the horizontal −1s.
        let incoming = above.minus.top_bit();
        let starts = ternary!(|incoming, differs, plus| (incoming | !differs) & plus);
        let sum = starts.add(plus);
        let falls = ternary!(|sum, plus, starts| (!sum & plus) | starts);
        let falls_above = falls.shift_up(above.minus);
        let level = ternary!(|differs, minus, falls_above| !differs | minus | falls_above);
        let not_rises = ternary!(|minus, level, plus| !minus & (level | plus));
        let not_rises_above = not_rises.shift_up(above.not_plus);
        *column = Deltas {
            plus: ternary!(|falls_above, level, not_rises_above| falls_above | (!level & not_rises_above)),
            minus: !not_rises_above & level,
        };
        Stepped { below: Carry { not_plus: not_rises, minus: falls }, substitutes: !level }
    }

    /// Hyyrö's (2003) form for a diagonal band. One shift stands for three, and a column waits for five operations, not nine.
    #[inline(always)]
    fn slide<V: Bits>(band: &mut Deltas<V>, differs: V) -> (Stepped<V>, Deltas<V>) {
        let Deltas { plus, minus } = *band;
        let sum = (!differs & plus).add(plus);
        let known = !minus & differs;
        let substitutes = ternary!(|known, sum, plus| known & !(sum ^ plus));
        let falls = !substitutes & plus;
        let rises = ternary!(|minus, substitutes, plus| minus | (substitutes & !plus));
        // The diagonal below the band is reached by a substitution.
        let below = substitutes.shift_down(!differs | differs);
        *band = Deltas { plus: ternary!(|falls, below, rises| falls | (below & !rises)), minus: !below & rises };
        let column = Deltas { plus: band.plus.shl(1), minus: band.minus.shl(1) };
        (Stepped { below: Carry { not_plus: !rises, minus: falls }, substitutes }, column)
    }
}

/// Indel distance, by the longest common subsequence: Crochemore et al. (2001), Hyyrö (2004). Six operations.
#[derive(Clone, Copy, Debug)]
pub struct Indel;

impl Step for Indel {
    const SUBSTITUTES: bool = false;
    const HAS_ZEROS: bool = false;

    #[inline(always)]
    fn advance<V: Bits>(column: &mut Deltas<V>, differs: V, above: Carry<V>) -> Stepped<V> {
        let plus = column.plus;
        let starts = !differs & plus;
        let sum = starts.add(plus).add(above.minus.top_bit());
        let falls = ternary!(|starts, sum, plus| (!sum & plus) | starts);
        let plus = ternary!(|sum, plus, differs| sum | (plus & differs));
        *column = Deltas { plus, minus: !plus };
        Stepped { below: Carry { not_plus: falls, minus: falls }, substitutes: !plus & plus }
    }
}

/// Indel distance where neighbouring cells can be equal, as they are below a row of free starts.
///
/// The step for the longest common subsequence knows only differences of ±1. This one is Myers's with
/// a second chain of carries: a mismatch in a row of +1 hands down the difference from above.
#[derive(Clone, Copy, Debug)]
pub struct FreeIndel;

impl Step for FreeIndel {
    const SUBSTITUTES: bool = false;

    #[inline(always)]
    fn advance<V: Bits>(column: &mut Deltas<V>, differs: V, above: Carry<V>) -> Stepped<V> {
        let Deltas { plus, minus } = *column;
        let falls = handed_down(!differs & plus, plus, above.minus);
        let falls_above = falls.shift_up(above.minus);
        let level = ternary!(|differs, minus, falls_above| !differs | minus | falls_above);
        let not_rises = handed_down(!minus & level, plus, above.not_plus);
        let not_rises_above = not_rises.shift_up(above.not_plus);
        *column = Deltas { plus: falls_above | (!level & (not_rises_above | plus)), minus: !not_rises_above & level };
        Stepped { below: Carry { not_plus: not_rises, minus: falls }, substitutes: !plus & plus }
    }
}

/// The rows of `sources`, and those that they or the top bit of `above` reach through rows of `through`.
#[inline(always)]
fn handed_down<V: Bits>(sources: V, through: V, above: V) -> V {
    let sum = (sources | through).add(sources).add(above.top_bit());
    ternary!(|sources, through, sum| sources | (through & !sum))
}

/// Evaluates `$body` with the type `$step` as the [`Step`] of a [`Metric`](crate::model::task::Metric).
macro_rules! with_step {
    ($metric:expr, |$step:ident| $body:expr) => {
        match $metric {
            $crate::model::task::Metric::Edit => {
                type $step = $crate::engine::bitvector::step::Edit;
                $body
            }
            $crate::model::task::Metric::Indel => {
                type $step = $crate::engine::bitvector::step::Indel;
                $body
            }
        }
    };
}
pub(crate) use with_step;
