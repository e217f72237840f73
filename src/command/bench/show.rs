//! The rows of a benchmark as TSV, and as an SVG chart.

use super::MethodRow;
use super::timing::Timing;
use crate::command::report::text::Escaped;

/// The chart's width, where its bars start, the longest bar, and the height of a line, in pixels.
const WIDTH: usize = 760;
const BARS_LEFT: usize = 260;
const LONGEST_BAR: f64 = 380.0;
const LINE: usize = 20;
/// The most characters of a method's name that fit beside its bar.
const LONGEST_LABEL: usize = 32;

/// A number with at least so many significant `digits`.
fn rounded(number: f64, digits: i32) -> String {
    let decimals = if number > 0.0 { digits - 1 - number.log10().floor() as i32 } else { 0 };
    format!("{number:.*}", decimals.max(0) as usize)
}

impl MethodRow {
    fn weights(&self) -> Option<String> {
        self.scores.map(|scores| scores.map(|score| score.to_string()).join(","))
    }
}

/// The table. With `shows_weights`, a last column tells the trials apart.
pub fn table(rows: &[MethodRow], shows_weights: bool) -> String {
    let columns = 7 + usize::from(shows_weights);
    let mut text =
        ["method", "simd", "pairs", "seconds", "gcups", "ratio", "agrees", "weights"][..columns].join("\t") + "\n";
    for row in rows {
        let cells = [
            Some(row.method.replace(char::is_control, " ")),
            row.simd.map(String::from),
            Some(row.timing.map_or(0, |timing| timing.pairs).to_string()),
            row.timing.map(|timing| rounded(timing.seconds, 4)),
            row.timing.map(|timing| rounded(timing.gcups(), 4)),
            row.ratio.map(|ratio| rounded(ratio, 3)),
            row.agrees.map(|agrees| if agrees { "yes" } else { "no" }.into()),
            row.weights(),
        ];
        text += &cells.map(|cell| cell.unwrap_or_else(|| "NA".into()))[..columns].join("\t");
        text.push('\n');
    }
    text
}

/// A bar for the speed of each method that has one. The bars of each set of weights have their own scale.
pub fn chart(rows: &[MethodRow]) -> String {
    let mut parts = Vec::new();
    let mut y = LINE;
    let text = |x: usize, y: usize, attributes: &str, text: &str| {
        format!(r#"<text x="{x}" y="{y}" {attributes}>{}</text>"#, Escaped(text))
    };
    parts.push(text(10, y, "", "Billions of cells a second on one core, and the time over that of auto"));
    for trial in rows.chunk_by(|a, b| a.scores == b.scores) {
        y += LINE / 2;
        if let Some(weights) = trial[0].weights() {
            y += LINE;
            parts.push(text(10, y, r#"font-weight="bold""#, &format!("match, mismatch, gap: {weights}")));
        }
        let fastest = trial.iter().filter_map(|row| row.timing).map(Timing::gcups).fold(f64::MIN_POSITIVE, f64::max);
        for row in trial {
            let Some((timing, ratio)) = row.timing.zip(row.ratio) else { continue };
            y += LINE;
            let mut label = String::from_iter(row.method.chars().take(LONGEST_LABEL));
            label.extend((label.len() < row.method.len()).then_some('…'));
            let colour = match &*row.method {
                "auto" => "#0072b2",
                _ if row.simd.is_none() => "#e69f00",
                _ => "#999",
            };
            let length = LONGEST_BAR * timing.gcups() / fastest;
            let differs = if row.agrees == Some(false) { ", other scores" } else { "" };
            let figures = format!("{} ({}×{differs})", rounded(timing.gcups(), 3), rounded(ratio, 2));
            parts.push(text(BARS_LEFT - 8, y, r#"text-anchor="end""#, &label));
            parts.push(format!(
                r#"<rect x="{BARS_LEFT}" y="{}" width="{length:.1}" height="14" fill="{colour}"/>"#,
                y - 12
            ));
            parts.push(text(BARS_LEFT + length as usize + 6, y, "", &figures));
        }
    }
    let height = y + LINE;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" font-size=\"13\">\n\
         <rect width=\"{WIDTH}\" height=\"{height}\" fill=\"white\"/>\n{}\n</svg>\n",
        parts.join("\n")
    )
}
