//! The engines for general weights.

pub mod bitpal;
pub mod bytes;
mod encode;
mod keys;
pub mod local;
mod losses;
pub(crate) mod pack;
mod profiles;
