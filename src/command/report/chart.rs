//! Charts of bars, and the caption round any chart.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use super::axis::{Axis, extent, round_step};
use super::plot::Plot;
use super::text::{Escaped, count, number, percent, short};
use crate::command::summary::{Bin, Distribution, MILLION};

const MOST_BARS: f64 = 60.0;
/// A histogram has room for at least this many bars, so that a single one is not a wall.
const FEWEST_BARS: f64 = 10.0;
/// More ranked bars than this are drawn as thin columns with no labels.
const MOST_LABELLED: usize = 30;
/// One percent, in millionths.
pub const PERCENT: f64 = MILLION as f64 / 100.0;

/// The caption round what `chart` draws. The `title` and the `note` are HTML.
pub fn figure(
    out: &mut Formatter,
    title: &str,
    note: &str,
    chart: impl FnOnce(&mut Formatter) -> fmt::Result,
) -> fmt::Result {
    write!(out, "<figure><figcaption>{title} <small>{note}</small></figcaption>")?;
    chart(out)?;
    writeln!(out, "</figure>")
}

/// The width of a bin, in the units of its values.
fn width_of(bin: &Bin) -> f64 {
    bin.greatest as f64 - bin.least as f64 + 1.0
}

/// The axis of the counts of some bars.
fn count_axis(title: &str, counts: impl Iterator<Item = u64>) -> Axis {
    Axis::linear(title, [0.0, counts.max().unwrap_or(1) as f64 * 1.05], 1.0)
}

/// Bars for a distribution whose values are shown divided by `unit`.
pub fn histogram(out: &mut Formatter, x_title: &str, y_title: &str, values: &Distribution, unit: f64) -> fmt::Result {
    let widest_bin = values.histogram.iter().map(width_of).fold(1.0, f64::max);
    let least_width = widest_bin.max((values.max as f64 - values.min as f64) / MOST_BARS);
    // A bar must hold whole bins. Those of large values double in width, and mirror each other around 0.
    let is_binary = widest_bin > 1.0;
    let width =
        if is_binary { widest_bin * (least_width / widest_bin).log2().ceil().exp2() } else { round_step(least_width) };
    let mut bars = BTreeMap::<i64, u64>::new();
    for bin in &values.histogram {
        let low = bin.least as f64 - f64::from(is_binary && bin.least < 0);
        *bars.entry((low / width).floor() as i64).or_default() += bin.count;
    }

    // A bar of one whole number stands over that number, not to its right.
    let start = |bar: i64| bar as f64 * width - if width == 1.0 { 0.5 } else { 0.0 };
    let [first, last] = extent(bars.keys().map(|&bar| start(bar)));
    let room = ((FEWEST_BARS - 1.0) * width - (last - first)).max(0.0);
    let before = if first < -0.5 { room } else { room.min(first.max(0.0)) };
    let plot = Plot {
        x: Axis::linear(x_title, [first - before, last + width + room - before], unit),
        y: count_axis(y_title, bars.values().copied()),
    };
    plot.draw(out, |out| {
        bars.iter().try_for_each(|(&bar, &results)| {
            let [low, high] = [0.0, width].map(|offset| short((bar as f64 * width + offset) / unit));
            let range = match bar {
                _ if width == 1.0 => low,
                ..-1 if is_binary => format!("Over {low} to {high}"),
                -1 if is_binary => format!("Over {low} to under 0"),
                _ => format!("{low} to under {high}"),
            };
            let tip = format!("{range}: {}", count(results));
            plot.bar(out, [start(bar), start(bar) + width], results as f64, "plain", &tip)
        })
    })
}

/// Bars for identities or similarities, in millionths. The lowest hundredth shares one bar, so that a few stray results do
/// not squeeze the rest together.
pub fn share_histogram(out: &mut Formatter, title: &str, shares: &Distribution) -> fmt::Result {
    let lowest = shares.quantile(1);
    let widest_bin = shares.histogram.iter().filter(|bin| bin.greatest >= lowest).map(width_of).fold(10.0, f64::max);
    let width = round_step(widest_bin.max((shares.max - lowest) as f64 / MOST_BARS)) as i64;
    let tail = lowest / width - 1;
    let mut bars = BTreeMap::<i64, u64>::new();
    for bin in &shares.histogram {
        *bars.entry((bin.least / width).max(tail)).or_default() += bin.count;
    }

    let [first, last] = extent(bars.keys().map(|&bar| bar as f64));
    let first = first.min(last + 1.0 - FEWEST_BARS).max(0.0);
    let edges = [first, (last + 1.0).max(FEWEST_BARS)].map(|bar| bar * width as f64);
    let plot = Plot {
        x: Axis::linear(&format!("{title} (%)"), edges, PERCENT),
        y: count_axis("Results", bars.values().copied()),
    };
    let decimals = (PERCENT / width as f64).log10().ceil().max(0.0) as usize;
    plot.draw(out, |out| {
        bars.iter().try_for_each(|(&bar, &results)| {
            let edges = [bar, bar + 1].map(|edge| (edge * width) as f64);
            let [low, high] = edges.map(|edge| number(edge / PERCENT, decimals));
            let (class, range) = match bar {
                _ if bar == tail => ("muted", format!("Under {high}%")),
                _ if bar * width == MILLION => ("plain", "100%".into()),
                _ => ("plain", format!("{low}% to under {high}%")),
            };
            plot.bar(out, edges, results as f64, class, &format!("{range}: {}", count(results)))
        })
    })
}

/// One of [`ranked_bars`].
pub struct Bar {
    pub label: String,
    pub value: u64,
    /// Whether it is a remainder, and so is grey.
    pub is_muted: bool,
}

/// Labelled bars in the order given, each with its share of all. `title` says what their values count.
pub fn ranked_bars(out: &mut Formatter, title: &str, bars: &[Bar]) -> fmt::Result {
    let total = bars.iter().map(|bar| bar.value as f64).sum::<f64>().max(1.0);
    let class = |bar: &Bar| if bar.is_muted { "muted" } else { "plain" };
    let share = |bar: &Bar| percent(bar.value as f64 / total, 1);
    let tip = |bar: &Bar| format!("{} ({}): {}", Escaped(&bar.label), share(bar), count(bar.value));
    if bars.len() > MOST_LABELLED {
        let plot = Plot {
            x: Axis::linear("Rank", [0.5, bars.len() as f64 + 0.5], 1.0),
            y: count_axis(title, bars.iter().map(|bar| bar.value)),
        };
        return plot.draw(out, |out| {
            (1..).zip(bars).filter(|(_, bar)| bar.value > 0).try_for_each(|(rank, bar)| {
                let edges = [-0.5, 0.5].map(|offset| f64::from(rank) + offset);
                plot.bar(out, edges, bar.value as f64, class(bar), &tip(bar))
            })
        });
    }
    let largest = bars.iter().map(|bar| bar.value).max().unwrap_or(0).max(1) as f64;
    writeln!(out, r#"<div class="ranked" role="img" aria-label="{title}">"#)?;
    for bar in bars {
        let width = 100.0 * bar.value as f64 / largest;
        write!(out, r#"<span>{}</span><div title="{}">"#, Escaped(&bar.label), tip(bar))?;
        write!(out, r#"<i class="{}" style="width:{width:.1}%"></i></div>"#, class(bar))?;
        writeln!(out, "<span>{}</span><span>{}</span>", count(bar.value), share(bar))?;
    }
    writeln!(out, "</div>")
}
