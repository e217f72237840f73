//! The heat map of distances or scores against the lengths of the queries.

use std::fmt::{self, Formatter};

use super::axis::{Axis, extent};
use super::plot::Plot;
use super::text::{count, short};
use crate::command::summary::GridBin;

/// The axes are logarithmic where the longest query is this many times the shortest.
const WIDE_RANGE: f64 = 100.0;
/// The opacity of a cell with one result.
const FAINTEST: f64 = 0.22;

/// The values of the `cells` are shown divided by `unit`.
pub fn draw(out: &mut Formatter, title: &str, cells: &[GridBin], unit: f64) -> fmt::Result {
    let edges = |[low, high]: [f64; 2]| [low - 0.5, high + 0.5];
    let lengths = |cell: &GridBin| cell.lengths.map(|length| length as f64);
    let values = |cell: &GridBin| cell.values.map(|value| value as f64);
    let value_edges = |cell: &GridBin| edges(values(cell)).map(|edge| edge / unit);
    let x_range = extent(cells.iter().flat_map(|cell| edges(lengths(cell))));
    let y_range = extent(cells.iter().flat_map(value_edges));
    let is_wide = x_range[1] > WIDE_RANGE * x_range[0].max(10.0);
    let axis = |title, range| {
        let is_logarithmic = is_wide && has_decades(range);
        let axis = if is_logarithmic { Axis::logarithmic(title, range) } else { Axis::linear(title, range, 1.0) };
        axis.padded(if range[1] - range[0] < 8.0 { 4.0 } else { 0.0 })
    };
    // From zero, a bin of reads of one length is a thin strip, and not a spread of lengths.
    let x_range = if is_wide { x_range } else { [-0.5, x_range[1]] };
    let plot = Plot { x: axis("Query length", x_range), y: axis(title, y_range) };

    let fullest = cells.iter().map(|cell| cell.count).max().unwrap_or(1).max(2) as f64;
    let span = |ends: [f64; 2]| match ends.map(short) {
        [low, high] if low == high => low,
        [low, high] => format!("{low} to {high}"),
    };
    plot.draw(out, |out| {
        cells.iter().try_for_each(|cell| {
            let opacity = FAINTEST + (1.0 - FAINTEST) * (cell.count as f64).ln() / fullest.ln();
            let shown = span(values(cell).map(|value| value / unit));
            let tip = format!("Length {}, {title} {shown}: {}", span(lengths(cell)), count(cell.count));
            plot.cell(out, edges(lengths(cell)), value_edges(cell), opacity, &tip)
        })
    })
}

/// Whether a logarithmic axis would have at least two labels.
fn has_decades([low, high]: [f64; 2]) -> bool {
    high - low >= WIDE_RANGE * low.abs().min(high.abs()).max(1.0) || (low < -10.0 && high > 10.0)
}
