//! What is asked and what is answered: settings, alphabets, weights, results and errors.

pub mod alphabet;
pub mod cells;
pub mod choice;
pub mod cigar;
pub mod config;
pub mod ends;
pub mod error;
pub mod extent;
pub mod results;
pub mod task;
pub mod weights;
