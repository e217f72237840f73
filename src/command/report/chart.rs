//! The charts of a sample, as inline SVG. Their colours come from the page's style sheet.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use super::axis::{Axis, round_step};
use super::text::{count, number, short};
use crate::command::summary::{Distribution, GridBin, MILLION};

const SIZE: [f64; 2] = [520.0, 310.0];
const LEFT: f64 = 74.0;
const RIGHT: f64 = SIZE[0] - 24.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = SIZE[1] - 46.0;
const MOST_BARS: f64 = 60.0;
/// A histogram has room for at least this many bars, so that a single one is not a wall.
const FEWEST_BARS: f64 = 10.0;
/// A cell of the heat map is drawn at least this wide and high, so that one outlier shows.
const SMALLEST_CELL: f64 = 4.0;
/// The heat map is logarithmic where the longest query is this many times the shortest.
const WIDE_RANGE: f64 = 100.0;

/// Bars for a distribution whose values are shown divided by `unit`.
pub fn histogram(out: &mut Formatter, title: &str, values: &Distribution, unit: f64) -> fmt::Result {
    let bins = || values.histogram.iter().map(|bin| (bin.least as f64, bin.greatest as f64, bin.count));
    let widest_bin = bins().map(|(low, high, _)| high - low + 1.0).fold(unit / 1000.0, f64::max);
    let least_width = widest_bin.max((values.max as f64 - values.min as f64) / MOST_BARS);
    let is_similarity = unit == MILLION as f64;
    // A bar must hold whole bins. Those of large values double in width, and mirror each other around 0.
    let is_binary = widest_bin > 1.0 && !is_similarity;
    let width =
        if is_binary { widest_bin * (least_width / widest_bin).log2().ceil().exp2() } else { round_step(least_width) };
    let mut bars = BTreeMap::<i64, u64>::new();
    for (low, _, count) in bins() {
        let low = if is_binary && low < 0.0 { low - 1.0 } else { low };
        *bars.entry((low / width).floor() as i64).or_default() += count;
    }

    // A bar of one whole number stands over that number, not to its right.
    let start = |bar: i64| bar as f64 * width - if width == 1.0 { 0.5 } else { 0.0 };
    let [first, last] = extent(bars.keys().map(|&bar| start(bar)));
    let room = ((FEWEST_BARS - 1.0) * width - (last - first)).max(0.0);
    let before = if first < -0.5 { room } else { room.min(first.max(0.0)) };
    let tallest = bars.values().max().map_or(1.0, |&tallest| tallest as f64);
    let plot = Plot {
        x: Axis::linear(title, [first - before, last + width + room - before], unit),
        y: Axis::linear("Results", [0.0, tallest * 1.05], 1.0),
    };
    plot.open(out)?;
    let shown = |value| if is_similarity { number(value, 3) } else { short(value) };
    for (&bar, &results) in &bars {
        let [left, right] = [start(bar), start(bar) + width].map(|edge| plot.x(edge));
        let top = plot.y(results as f64).min(BOTTOM - 1.5);
        let [low, high] = [0.0, width].map(|offset| shown((bar as f64 * width + offset) / unit));
        let is_one_value = width == 1.0 || (is_similarity && start(bar) >= unit);
        let range = match (is_one_value, is_binary && bar < 0) {
            (true, _) => low,
            (false, true) if bar < -1 => format!("Over {low} to {high}"),
            (false, true) => format!("Over {low} to under 0"),
            (false, false) => format!("{low} to under {high}"),
        };
        let tip = format!("{range}: {}", count(results));
        mark(out, [left + 0.5, right - 0.5], [top, BOTTOM], 1.0, &tip)?;
    }
    out.write_str("</svg>")
}

/// A heat map of values, shown divided by `unit`, against query lengths.
pub fn heat_map(out: &mut Formatter, title: &str, cells: &[GridBin], unit: f64) -> fmt::Result {
    let edges = |[low, high]: [f64; 2]| [low - 0.5, high + 0.5];
    let lengths = |cell: &GridBin| cell.lengths.map(|length| length as f64);
    let values = |cell: &GridBin| cell.values.map(|value| value as f64);
    let value_edges = |cell: &GridBin| edges(values(cell)).map(|edge| edge / unit);
    let x_range = extent(cells.iter().flat_map(|cell| edges(lengths(cell))));
    let y_range = extent(cells.iter().flat_map(value_edges));
    let is_wide = x_range[1] > WIDE_RANGE * x_range[0].max(10.0);
    let axis = |title, range| {
        let has_decades = range_has_decades(range);
        let axis =
            if is_wide && has_decades { Axis::logarithmic(title, range) } else { Axis::linear(title, range, 1.0) };
        axis.padded(if range[1] - range[0] < 8.0 { 4.0 } else { 0.0 })
    };
    // From zero, a bin of reads of one length is a thin strip, and not a spread of lengths.
    let x_range = if is_wide { x_range } else { [-0.5, x_range[1]] };
    let plot = Plot { x: axis("Query length", x_range), y: axis(title, y_range) };
    plot.open(out)?;

    let fullest = cells.iter().map(|cell| cell.count).max().unwrap_or(1).max(2) as f64;
    let visible = |[low, high]: [f64; 2]| {
        let growth = (SMALLEST_CELL - (high - low)).max(0.0) / 2.0;
        [low - growth, high + growth]
    };
    let span = |ends: [f64; 2]| match ends.map(short) {
        [low, high] if low == high => low,
        [low, high] => format!("{low} to {high}"),
    };
    for cell in cells {
        let sides = edges(lengths(cell)).map(|edge| plot.x(edge));
        let [bottom, top] = value_edges(cell).map(|edge| plot.y(edge));
        let opacity = 0.22 + 0.78 * (cell.count as f64).ln() / fullest.ln();
        let tip = format!(
            "Length {}, {title} {}: {}",
            span(lengths(cell)),
            span(values(cell).map(|value| value / unit)),
            count(cell.count)
        );
        mark(out, visible(sides), visible([top, bottom]), opacity, &tip)?;
    }
    out.write_str("</svg>")
}

/// Whether a logarithmic axis would have at least two labels.
fn range_has_decades([low, high]: [f64; 2]) -> bool {
    high - low >= WIDE_RANGE * low.abs().min(high.abs()).max(1.0) || (low < -10.0 && high > 10.0)
}

fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

fn mark(out: &mut Formatter, [left, right]: [f64; 2], [top, bottom]: [f64; 2], opacity: f64, tip: &str) -> fmt::Result {
    let width = right - left;
    let height = bottom - top;
    write!(out, r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" "#)?;
    writeln!(out, r#"opacity="{opacity:.2}"><title>{tip}</title></rect>"#)
}

struct Plot {
    x: Axis,
    y: Axis,
}

impl Plot {
    fn x(&self, value: f64) -> f64 {
        between(LEFT, RIGHT, self.x.fraction(value))
    }

    fn y(&self, value: f64) -> f64 {
        between(BOTTOM, TOP, self.y.fraction(value))
    }

    /// Starts the picture, and draws its grid, labels and titles.
    fn open(&self, out: &mut Formatter) -> fmt::Result {
        let [width, height] = SIZE;
        let x_title = &self.x.title;
        let y_title = &self.y.title;
        writeln!(out, r#"<svg viewBox="0 0 {width} {height}" role="img" aria-label="{y_title} by {x_title}">"#)?;
        for (fraction, label) in self.y.ticks() {
            let x = LEFT - 6.0;
            let y = between(BOTTOM, TOP, fraction);
            write!(out, r#"<path class="grid" d="M{LEFT} {y:.1}H{RIGHT}"/>"#)?;
            writeln!(out, r#"<text class="y" x="{x}" y="{y:.1}">{label}</text>"#)?;
        }
        for (fraction, label) in self.x.ticks() {
            let x = between(LEFT, RIGHT, fraction);
            let y = BOTTOM + 18.0;
            writeln!(out, r#"<path d="M{x:.1} {BOTTOM}v5"/><text x="{x:.1}" y="{y}">{label}</text>"#)?;
        }
        let x = between(LEFT, RIGHT, 0.5);
        let y = between(BOTTOM, TOP, 0.5);
        writeln!(out, r#"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}"/>"#)?;
        writeln!(out, r#"<text x="{x}" y="{}">{x_title}</text>"#, height - 6.0)?;
        writeln!(out, r#"<text transform="translate(12 {y}) rotate(-90)">{y_title}</text>"#)
    }
}

fn between(from: f64, to: f64, fraction: f64) -> f64 {
    from + (to - from) * fraction
}
