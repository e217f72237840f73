//! The engines for general weights.

pub mod bitpal;
pub mod bytes;
pub mod capped;
mod encode;
mod keys;
pub mod local;
mod losses;
pub(crate) mod pack;
pub mod penalties;
mod profiles;
