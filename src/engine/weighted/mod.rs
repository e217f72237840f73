//! The engines for general weights.

pub mod bitpal;
pub mod bytes;
mod encode;
pub mod local;
mod pack;
