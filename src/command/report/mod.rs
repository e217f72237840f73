//! Summaries as one HTML page, or as a MultiQC section.
//!
//! | Files | Job |
//! |---|---|
//! | `sample`, `outliers` | Names the samples, and finds those that stand out |
//! | `page`, `multiqc` | The two outputs, which share the table of `totals` |
//! | `overview` | The chart across the samples |
//! | `details`, `differences`, `positions`, `groups` | What the page shows of each sample |
//! | `chart`, `heat_map`, `plot`, `axis`, `text` | Kinds of charts, and their parts |

mod axis;
mod chart;
mod details;
mod differences;
mod groups;
mod heat_map;
pub mod multiqc;
mod outliers;
mod overview;
pub mod page;
mod plot;
mod positions;
pub mod sample;
pub mod text;
mod totals;
