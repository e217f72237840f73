//! The charts of a sample's substitutions, and of its gaps by length.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use super::axis::{Axis, extent};
use super::chart::{self, Bar};
use super::plot::Plot;
use super::text::count;
use crate::command::summary::{Differences, Distribution};

/// As many as four bases have.
const MOST_SUBSTITUTIONS: usize = 12;
/// The chart of gaps reaches at least the first of these lengths, and at most the second. Longer gaps share one bar.
const GAP_REACH: [i64; 2] = [10, 60];

/// A word in the colour that its `class` gives the marks of a chart.
pub fn key(class: &str, word: &str) -> String {
    format!(r#"<span class="key"><i class="{class}"></i>{word}</span>"#)
}

pub fn substitutions(out: &mut Formatter, differences: &Differences) -> fmt::Result {
    chart::figure(out, "Substitutions", "reference → query", |out| {
        let bar = |(symbols, &value): (&String, _)| {
            let label = match symbols.as_bytes() {
                &[from, b'>', to] => format!("{} → {}", char::from(from), char::from(to)),
                _ => symbols.clone(),
            };
            Bar { label, value, is_muted: false }
        };
        let mut bars = Vec::from_iter(differences.substitutions.iter().map(bar));
        bars.sort_by_key(|bar| Reverse(bar.value));
        if bars.len() > MOST_SUBSTITUTIONS + 1 {
            let value = bars.drain(MOST_SUBSTITUTIONS..).map(|bar| bar.value).sum();
            bars.push(Bar { label: "Others".into(), value, is_muted: true });
        }
        if bars.is_empty() { none(out) } else { chart::ranked_bars(out, "Substitutions", &bars) }
    })
}

/// Deletions to the left of zero and insertions to its right, as the change in a read's length.
pub fn gaps(out: &mut Formatter, differences: &Differences) -> fmt::Result {
    let [least_reach, most_reach] = GAP_REACH;
    let mut bars = BTreeMap::<i64, u64>::new();
    let mut add = |lengths: &Option<Distribution>, sign: i64| {
        for bin in lengths.iter().flat_map(|lengths| &lengths.histogram) {
            *bars.entry(sign * bin.least.min(most_reach + 1)).or_default() += bin.count;
        }
    };
    add(&differences.deletion_lengths, -1);
    add(&differences.insertion_lengths, 1);
    let note = key("deletion", "deletions") + &key("insertion", "insertions");
    chart::figure(out, "Gaps by length", &note, |out| {
        let Some(&most) = bars.values().max() else { return none(out) };
        let ends = bars.keys().copied().chain([-least_reach, least_reach]);
        let [left, right] = extent(ends.map(|change| change as f64));
        let has_longer = bars.keys().any(|change| change.abs() > most_reach);
        let title = if has_longer { format!("Length (all over {most_reach} share a bar)") } else { "Length".into() };
        // Gaps of one symbol are so many that a linear scale would hide all the others.
        let plot = Plot {
            x: Axis::linear(&title, [left - 1.0, right + 1.0], 1.0),
            y: Axis::logarithmic("Gaps", [0.0, (most as f64 * 1.2).max(10.0)]),
        };
        plot.draw(out, |out| {
            bars.iter().try_for_each(|(&change, &gaps)| {
                let (class, kind) = if change < 0 { ("deletion", "Deletions") } else { ("insertion", "Insertions") };
                let over = if change.abs() > most_reach { "over " } else { "" };
                let tip = format!("{kind} of {over}{}: {}", change.abs().min(most_reach), count(gaps));
                plot.bar(out, [-0.5, 0.5].map(|offset| change as f64 + offset), gaps as f64, class, &tip)
            })
        })
    })
}

fn none(out: &mut Formatter) -> fmt::Result {
    writeln!(out, r#"<p class="none">None</p>"#)
}
