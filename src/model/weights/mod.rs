//! Weighted costs and scores: as users give them, and as the engines take them.

mod bases;
mod decimal;
mod gains;
mod gaps;
mod given;
mod lowered;
#[cfg(feature = "matrices")]
mod matrices;
mod parse;
mod presets;
mod sheet;
mod table;

pub use decimal::as_whole;
pub use gains::{Gains, greatest_common_divisor};
pub use given::{Costs, Scores, Uniform};
pub use lowered::Weights;
pub use presets::{Alphabet, is_plainly_nucleotides};
