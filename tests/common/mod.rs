//! What the tests share: the plain table that judges every engine, the checks that need none, and seeded inputs.
#![allow(dead_code, unused_imports, reason = "each test binary uses a part")]

mod invariants;
mod oracle;
mod reads;
mod sequences;
mod settings;
mod soak;

pub use invariants::*;
pub use oracle::*;
pub use reads::*;
pub use sequences::*;
pub use settings::*;
pub use soak::*;
