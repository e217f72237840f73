//! Checks of the records as they are read, for what only the options or the other input make a fault or worth a warning.

pub mod in_step;
pub mod lengths;
pub mod names;
pub mod strand;
