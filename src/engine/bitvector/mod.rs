//! Edit and indel distance by bit vectors: a word holds the differences down a stretch of one column.
//!
//! One [step] serves four ways to fill the lanes of a vector:
//!
//! | Module | For | A lane is |
//! |---|---|---|
//! | [`lanes`] | Global mode | a pair of its own |
//! | [`antidiagonal`] | Global mode | some rows of one long pair, a column behind the lane above |
//! | [`search`] | Prefix and infix mode | a pair, a window of a long reference, or some rows of a long query |
//! | [`profile`] | `cross` | a pattern, against a text that all lanes share |

pub mod antidiagonal;
pub mod lanes;
pub mod planes;
pub mod profile;
pub mod search;
pub mod step;
