//! Summaries as one HTML page, or as a MultiQC section.

mod axis;
mod chart;
pub mod multiqc;
pub mod page;
pub mod sample;
mod text;
mod totals;
