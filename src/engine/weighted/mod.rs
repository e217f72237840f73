//! The engines for general weights.

pub mod bitpal;
pub mod bytes;
pub mod local;
