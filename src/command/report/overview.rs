//! The chart across the samples: a row for each, with the spread of its identities.
//!
//! Among many samples, only the outliers get a row with a name. The others are thin lines, sorted, so that the whole chart
//! fits one screen. Where no sample has alignments, it shows their similarities.

use std::fmt::{self, Formatter};

use super::axis::{extent, round_step};
use super::chart::PERCENT;
use super::outliers::{Standing, standings};
use super::sample::Sample;
use super::text::{Escaped, count, counted, number, percent};
use crate::command::summary::{Distribution, MILLION, Measure, Summary};

/// With more samples than this, the usual ones are thin lines.
const MOST_NAMED: usize = 30;
/// The pixels that the thin lines share.
const CROWD_HEIGHT: f64 = 300.0;
/// The percentiles at the ends of a row's line, and at those of its box.
const WHISKERS: [u8; 2] = [5, 95];
const BOX: [u8; 2] = [25, 75];

/// A sample that has a row.
struct Row<'a> {
    /// Its place among the samples of the page.
    position: usize,
    sample: &'a Sample,
    /// In millionths. `None` if it has no result.
    shares: Option<&'a Distribution>,
    standing: Standing,
}

impl Row<'_> {
    fn mean(&self) -> Option<f64> {
        Some(self.shares?.mean() / MILLION as f64)
    }
}

pub struct Overview<'a> {
    is_of_identity: bool,
    rows: Vec<Row<'a>>,
    samples: &'a [Sample],
}

impl<'a> Overview<'a> {
    pub fn new(samples: &'a [Sample]) -> Self {
        let is_of_identity = samples.iter().any(|sample| sample.summary.statistics.differences.is_some());
        let row = |(position, sample): (usize, &'a Sample)| {
            let statistics = &sample.summary.statistics;
            let (shares, has_row) = if is_of_identity {
                (&statistics.histograms.identity_millionths, statistics.differences.is_some())
            } else {
                let similarities = &statistics.histograms.similarity_millionths;
                (similarities, similarities.is_some() || has_no_result(&sample.summary))
            };
            has_row.then_some(Row { position, sample, shares: shares.as_ref(), standing: Standing::Low })
        };
        let mut rows = Vec::from_iter(samples.iter().enumerate().filter_map(row));
        let means = Vec::from_iter(rows.iter().filter_map(Row::mean));
        if means.is_empty() {
            rows.clear();
        }
        for (row, standing) in rows.iter_mut().filter(|row| row.shares.is_some()).zip(standings(&means)) {
            row.standing = standing;
        }
        if rows.len() > MOST_NAMED {
            let mean = |row: &Row| row.mean().unwrap_or(-1.0);
            rows.sort_by(|one, other| one.standing.cmp(&other.standing).then(mean(one).total_cmp(&mean(other))));
        }
        Self { is_of_identity, rows, samples }
    }

    /// What marks the sample at `position` wherever it is named, as HTML. It is empty for a usual one.
    pub fn badge(&self, position: usize) -> &'static str {
        self.rows.iter().find(|row| row.position == position).map_or("", badge)
    }

    pub fn draw(&self, out: &mut Formatter) -> fmt::Result {
        if self.rows.is_empty() {
            let is_scored = |sample: &Sample| sample.summary.run.measure == Measure::Score;
            let hint = "<p>To see identity and the differences here, add <code>--cigar</code> to the runs.</p>";
            let lacks_alignments = !self.is_of_identity && self.samples.iter().any(is_scored);
            return out.write_str(if lacks_alignments { hint } else { "" });
        }
        let title = if self.is_of_identity { "Identity" } else { "Similarity" };
        writeln!(out, r#"<section id="overview"><h2>{title}</h2>"#)?;
        self.verdict(out, &title.to_lowercase())?;
        let scale = Scale::new(&self.rows);
        let qv = if self.is_of_identity { "QV" } else { "" };
        write!(out, r#"<div class="spread" style="--steps:{}"><div class="row axis"><span></span><div>"#, scale.steps)?;
        scale.labels(out)?;
        writeln!(out, "</div><span>Mean</span><span>{qv}</span></div>")?;
        let is_thin = |row: &Row| self.rows.len() > MOST_NAMED && row.standing == Standing::Usual;
        for rows in self.rows.chunk_by(|one, next| is_thin(one) && is_thin(next)) {
            match rows {
                [row] => named_row(out, row, &scale)?,
                _ => crowd(out, rows, &scale)?,
            }
        }
        writeln!(out, "</div>")?;
        write!(out, r#"<p class="legend"><span class="key"><i class="whisker"></i>5% to 95% of the results</span>"#)?;
        write!(out, r#"<span class="key"><i class="box"></i>25% to 75%</span>"#)?;
        write!(out, r#"<span class="key"><i class="median"></i>median</span>"#)?;
        writeln!(out, r#"<span class="key"><i class="mean"></i>mean</span></p></section>"#)
    }

    /// The chart in a sentence or two.
    fn verdict(&self, out: &mut Formatter, measure: &str) -> fmt::Result {
        let mut means = Vec::from_iter(self.rows.iter().filter_map(Row::mean));
        means.sort_by(f64::total_cmp);
        match means[..] {
            [only] => write!(out, "<p>The mean {measure} is <b>{}</b>.", share(only))?,
            [least, .., greatest] => {
                let samples = count(means.len() as u64);
                write!(out, "<p>The mean {measure} of {samples} samples runs from <b>{}</b> ", share(least))?;
                write!(out, "to <b>{}</b>.", share(greatest))?;
            }
            [] => unreachable!("a chart has a sample with results"),
        }
        let outliers = self.rows.iter().filter(|row| row.shares.is_some() && row.standing != Standing::Usual).count();
        match outliers {
            0 if means.len() < 3 => {}
            0 => write!(out, " None stands out.")?,
            1 => write!(out, " <b>One stands out.</b>")?,
            _ => write!(out, " <b>{outliers} stand out.</b>")?,
        }
        if means.len() < self.rows.len() {
            write!(out, " Without results: <b>{}</b>.", counted((self.rows.len() - means.len()) as u64, "sample"))?;
        }
        if !self.is_of_identity {
            write!(out, " For identity and the differences, add <code>--cigar</code> to the runs.")?;
        }
        if self.rows.len() < self.samples.len() {
            let left_out = counted((self.samples.len() - self.rows.len()) as u64, "sample");
            write!(out, " Left out, with no {measure}: {left_out}.")?;
        }
        writeln!(out, "</p>")
    }
}

fn has_no_result(summary: &Summary) -> bool {
    let counts = &summary.statistics.counts;
    summary.groups.is_none() && counts.queries_without_result == counts.queries
}

/// A mean, with the decimals that show its error rate.
pub fn share(mean: f64) -> String {
    percent(mean, if mean < 0.999 || mean == 1.0 { 2 } else { 4 })
}

fn badge(row: &Row) -> &'static str {
    match row.standing {
        _ if row.shares.is_none() => r#" <em class="low">no results</em>"#,
        Standing::Low => r#" <em class="low">low</em>"#,
        Standing::Usual => "",
        Standing::High => r#" <em class="high">high</em>"#,
    }
}

/// The axis that the rows share, in millionths. It starts and ends at a round value.
struct Scale {
    start: f64,
    step: f64,
    steps: u32,
}

impl Scale {
    fn new(rows: &[Row]) -> Self {
        let shares = rows.iter().filter_map(|row| row.shares);
        let marks = shares.flat_map(|own| WHISKERS.map(|end| own.quantile(end) as f64).into_iter().chain([own.mean()]));
        let [least, greatest] = extent(marks);
        let step = round_step(((greatest - least) / 5.0).max(10.0));
        let last = (greatest / step).ceil().max(2.0);
        let first = (least / step).floor().min(last - 2.0);
        Self { start: first * step, step, steps: (last - first) as u32 }
    }

    /// How far across a value lies, in percent.
    fn place(&self, value: f64) -> f64 {
        100.0 * (value - self.start) / (self.step * f64::from(self.steps))
    }

    fn labels(&self, out: &mut Formatter) -> fmt::Result {
        let decimals = (PERCENT / self.step).log10().ceil().max(0.0) as usize;
        (0..=self.steps).map(|step| self.start + f64::from(step) * self.step).try_for_each(|value| {
            write!(out, r#"<span style="left:{:.2}%">{}%</span>"#, self.place(value), number(value / PERCENT, decimals))
        })
    }

    fn marks(&self, out: &mut Formatter, shares: &Distribution) -> fmt::Result {
        for (class, ends) in [("whisker", WHISKERS), ("box", BOX)] {
            let [left, right] = ends.map(|end| self.place(shares.quantile(end) as f64));
            write!(out, r#"<i class="{class}" style="left:{left:.2}%;width:{:.2}%"></i>"#, right - left)?;
        }
        for (class, value) in [("median", shares.quantile(50) as f64), ("mean", shares.mean())] {
            write!(out, r#"<i class="{class}" style="left:{:.2}%"></i>"#, self.place(value))?;
        }
        Ok(())
    }
}

fn tip(row: &Row) -> String {
    let name = Escaped(&row.sample.name);
    let Some((shares, mean)) = row.shares.zip(row.mean()) else { return name.to_string() };
    let [low, median, high] =
        [WHISKERS[0], 50, WHISKERS[1]].map(|at| share(shares.quantile(at) as f64 / MILLION as f64));
    format!("{name}: mean {}, median {median}, 5% to 95% from {low} to {high}", share(mean))
}

fn named_row(out: &mut Formatter, row: &Row, scale: &Scale) -> fmt::Result {
    let class = match row.standing {
        Standing::Low => " low",
        Standing::Usual => "",
        Standing::High => " high",
    };
    write!(out, r##"<a class="row{class}" href="#sample-{}" title="{}">"##, row.position, tip(row))?;
    write!(out, r#"<span>{}{}</span><div class="track">"#, Escaped(&row.sample.name), badge(row))?;
    if let Some(shares) = row.shares {
        scale.marks(out, shares)?;
    }
    let mean = row.mean().map(share).unwrap_or_default();
    let qv = row.sample.summary.statistics.differences.as_ref().and_then(|differences| differences.qv());
    writeln!(out, "</div><span>{mean}</span><span>{}</span></a>", qv.map(|qv| number(qv, 1)).unwrap_or_default())
}

/// The thin lines of the usual samples, whose `rows` are sorted.
fn crowd(out: &mut Formatter, rows: &[Row], scale: &Scale) -> fmt::Result {
    let height = (CROWD_HEIGHT / rows.len() as f64).min(6.0);
    let samples = count(rows.len() as u64);
    writeln!(
        out,
        r#"<div class="row crowd" style="--line:{height:.2}px"><span>{samples} usual samples</span><div class="track">"#
    )?;
    for (row, shares) in rows.iter().filter_map(|row| Some((row, row.shares?))) {
        write!(out, r##"<a href="#sample-{}" title="{}" tabindex="-1">"##, row.position, tip(row))?;
        scale.marks(out, shares)?;
        writeln!(out, "</a>")?;
    }
    let [least, greatest] = [0, rows.len() - 1].map(|at| rows[at].mean().map(share).unwrap_or_default());
    writeln!(out, "</div><span>{least} <small>to</small> {greatest}</span></div>")
}
