//! The chart of a sample's differences along its single reference.

use std::fmt::{self, Formatter};

use super::axis::Axis;
use super::chart::{self, PERCENT};
use super::differences::key;
use super::plot::Plot;
use super::text::{Escaped, count, percent};
use crate::command::summary::{ByPosition, MILLION};

/// A longer reference has several bins to a column, which shows the one that differs most. So one mutation stays whole.
const MOST_COLUMNS: usize = 300;
/// The chart is at least this share high, so that rare errors do not look like edits.
const LEAST_HEIGHT: f64 = 0.05;
const MOST_PEAKS: usize = 5;
/// A peak differs in this many times the share of the median position, and in at least this share.
const PEAK_RATIO: f64 = 4.0;
const LEAST_PEAK: f64 = 0.01;
/// The odds that errors which fall at random give a sample a peak.
const FALSE_PEAKS: f64 = 0.01;
/// The class and the name of each kind of difference, from the bottom of a bar.
const KINDS: [[&str; 2]; 3] =
    [["deletion", "deleted"], ["plain", "substituted"], ["insertion", "followed by an insertion"]];

/// A bin of positions.
#[derive(Clone, Copy)]
struct Site {
    bin: usize,
    depth: f64,
    /// For each of [`KINDS`], its share of the alignments there.
    shares: [f64; 3],
}

impl Site {
    fn new(positions: &ByPosition, bin: usize) -> Self {
        let depth = positions.depth[bin].max(1) as f64;
        let counts = [&positions.deletions, &positions.mismatches, &positions.insertion_opens];
        Self { bin, depth, shares: counts.map(|counts| (counts[bin] as f64 / depth).min(1.0)) }
    }

    fn total(&self) -> f64 {
        self.shares.iter().sum()
    }

    /// Chernoff's bound on the odds of so many differences, where they fall at random at a lower `rate`.
    fn odds(&self, rate: f64) -> f64 {
        let found = self.total() * self.depth;
        let expected = rate * self.depth;
        if found <= expected { 1.0 } else { (found - expected - found * (found / expected).ln()).exp() }
    }
}

/// Some `bins` as positions, from 1.
fn span(positions: &ByPosition, [first, last]: [usize; 2]) -> String {
    let start = first as u64 * positions.bin_width + 1;
    let end = (last as u64 + 1).saturating_mul(positions.bin_width).min(positions.length);
    if start == end { count(start) } else { format!("{}–{}", count(start), count(end)) }
}

/// The kinds of difference at `site` that make up a tenth of it.
fn describe(site: &Site) -> String {
    let kinds = site.shares.iter().zip(KINDS).filter(|(share, _)| **share >= site.total() / 10.0);
    Vec::from_iter(kinds.map(|(&share, [_, name])| format!("{} {name}", percent(share, 1)))).join(", ")
}

fn worst(sites: &[Site]) -> &Site {
    sites.iter().max_by(|one, other| one.total().total_cmp(&other.total())).expect("there is a site")
}

pub fn draw(out: &mut Formatter, positions: &ByPosition) -> fmt::Result {
    let sites = Vec::from_iter((0..positions.depth.len()).map(|bin| Site::new(positions, bin)));
    let per_column = sites.len().div_ceil(MOST_COLUMNS);
    let height = (worst(&sites).total() * 1.05).max(LEAST_HEIGHT);
    let length = positions.length as f64;
    let plot = Plot {
        x: Axis::linear(&format!("Position in {}", Escaped(&positions.reference)), [0.5, length + 0.5], 1.0),
        y: Axis::linear("Alignments (%)", [0.0, height * MILLION as f64], PERCENT),
    };
    let keys = KINDS.map(|[class, name]| key(class, name)).concat();
    let depths = depths(positions, per_column);
    let note = keys + &if depths.is_some() { key("depth", "relative depth") } else { String::new() };
    write!(out, r#"<div class="wide">"#)?;
    chart::figure(out, "Differences by position", &note, |out| {
        plot.draw(out, |out| {
            // One unit across is a column, and one unit down a thousandth of the height.
            let width = length / (per_column as f64 * positions.bin_width as f64);
            write!(out, r#"<svg viewBox="0 0 {width} 1000" preserveAspectRatio="none">"#)?;
            if let Some(depths) = &depths {
                columns(out, "depth", depths.iter().map(|&depth| [0.0, depth]))?;
            }
            for (kind, [class, _]) in KINDS.iter().enumerate() {
                let part = |site: &Site| [kind, kind + 1].map(|end| site.shares[..end].iter().sum::<f64>() / height);
                columns(out, class, sites.chunks(per_column).map(|column| part(worst(column))))?;
            }
            // Only the taller bars have a tip, which keeps a page of many samples small.
            let tall = sites.chunks(per_column).map(worst).enumerate().filter(|(_, site)| site.total() > height / 4.0);
            for (column, site) in tall {
                let tip = format!("{}: {}", span(positions, [site.bin; 2]), describe(site));
                write!(out, r#"<rect class="tip" x="{column}" width="1" height="1000"><title>{tip}</title></rect>"#)?;
            }
            writeln!(out, "</svg>")
        })?;
        peaks(out, positions, &sites)
    })?;
    writeln!(out, "</div>")
}

/// The mean depth of each column, as a share of the greatest. `None` where they are all much alike.
fn depths(positions: &ByPosition, per_column: usize) -> Option<Vec<f64>> {
    let width = per_column as f64 * positions.bin_width as f64;
    let mean = |(column, depths): (usize, &[u64])| {
        let length = width.min(positions.length as f64 - column as f64 * width);
        depths.iter().map(|&depth| depth as f64).sum::<f64>() / length
    };
    let means = Vec::from_iter(positions.depth.chunks(per_column).enumerate().map(mean));
    let greatest = means.iter().copied().fold(0.0, f64::max);
    means.iter().any(|&mean| mean < 0.9 * greatest).then(|| means.iter().map(|mean| mean / greatest).collect())
}

/// One path for a bar in each column, whose `ends` are shares of the height.
fn columns(out: &mut Formatter, class: &str, ends: impl Iterator<Item = [f64; 2]>) -> fmt::Result {
    write!(out, r#"<path class="{class}" d=""#)?;
    for (column, ends) in ends.enumerate() {
        let [bottom, top] = ends.map(|end| (1000.0 * (1.0 - end)).round());
        if top < bottom {
            write!(out, "M{column} {bottom}V{top}h1V{bottom}")?;
        }
    }
    writeln!(out, r#""/>"#)
}

/// Names the runs of positions that differ far more often than the rest, the highest first.
fn peaks(out: &mut Formatter, positions: &ByPosition, sites: &[Site]) -> fmt::Result {
    let mut totals = Vec::from_iter(sites.iter().filter(|site| positions.depth[site.bin] > 0).map(Site::total));
    totals.sort_by(f64::total_cmp);
    let usual = totals.get(totals.len() / 2).copied().unwrap_or(0.0);
    let sum = |of_site: fn(&Site) -> f64| sites.iter().map(of_site).sum::<f64>();
    let rate = sum(|site| site.total() * site.depth) / sum(|site| site.depth);
    let deepest = sites.iter().map(|site| site.depth).fold(0.0, f64::max);
    let is_high = |site: &Site| {
        // A few alignments, such as that of one clone, prove nothing by their odds. There, what most of them have counts.
        let is_majority = site.total() * site.depth > deepest / 2.0;
        let is_no_chance = is_majority || site.odds(rate) * (sites.len() as f64) < FALSE_PEAKS;
        site.total() >= (PEAK_RATIO * usual).max(LEAST_PEAK) && is_no_chance
    };
    let runs = sites.chunk_by(|one, next| is_high(one) == is_high(next));
    let mut peaks = Vec::from_iter(runs.filter(|run| is_high(&run[0])));
    peaks.sort_by(|one, other| worst(other).total().total_cmp(&worst(one).total()));
    if peaks.is_empty() {
        return Ok(());
    }
    write!(out, r#"<p class="peaks">Peaks"#)?;
    for run in peaks.iter().take(MOST_PEAKS) {
        let top = worst(run);
        let place = span(positions, [run[0].bin, run[run.len() - 1].bin]);
        let is_flat = run.iter().all(|site| site.total() > 0.9 * top.total());
        let at = if is_flat { String::new() } else { format!("at {}, ", span(positions, [top.bin; 2])) };
        write!(out, " <span><b>{place}:</b> {at}{}</span>", describe(top))?;
    }
    if peaks.len() > MOST_PEAKS {
        write!(out, " <span>and {} lower</span>", count((peaks.len() - MOST_PEAKS) as u64))?;
    }
    writeln!(out, "</p>")
}
