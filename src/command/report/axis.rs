//! Maps integers to positions along a chart's side, and chooses round values to label.

use super::text::number;

/// A labelled value of an axis.
pub struct Tick {
    /// As [`Axis::fraction`] gives it.
    pub fraction: f64,
    pub label: String,
}

pub struct Axis {
    /// As HTML.
    pub title: String,
    low: f64,
    high: f64,
    /// Values are shown divided by this.
    unit: f64,
    is_logarithmic: bool,
}

impl Axis {
    pub fn linear(title: &str, [low, high]: [f64; 2], unit: f64) -> Self {
        // Far from zero, floating point cannot tell `low` from `low + 1`.
        let high = high.max(low + 1.0).max(low + low.abs() * 1e-6);
        Self { title: title.to_owned(), low, high, unit, is_logarithmic: false }
    }

    pub fn logarithmic(title: &str, range: [f64; 2]) -> Self {
        Self { is_logarithmic: true, ..Self::linear(&format!("{title} (log scale)"), range, 1.0) }
    }

    /// The same axis with a margin at both ends, of at least `least` if it is linear.
    pub fn padded(self, least: f64) -> Self {
        let low = self.warp(self.low);
        let high = self.warp(self.high);
        let margin = (high - low) * 0.03;
        let [low, high] = if self.is_logarithmic {
            [low - margin, high + margin].map(|end| 0.5 * end.sinh())
        } else {
            [low - margin.max(least), high + margin.max(least)]
        };
        // Lengths and distances are never negative, so their axes get no negative label.
        let floor = if self.low >= -0.5 { -0.9 } else { f64::MIN };
        Self { low: low.max(floor), high, ..self }
    }

    /// `asinh` is a logarithm that also serves for zero and for negative scores.
    fn warp(&self, value: f64) -> f64 {
        if self.is_logarithmic { (2.0 * value).asinh() } else { value }
    }

    /// Where a value lies: 0 at the low end and 1 at the high end.
    pub fn fraction(&self, value: f64) -> f64 {
        (self.warp(value) - self.warp(self.low)) / (self.warp(self.high) - self.warp(self.low))
    }

    /// Few enough for their labels to fit the width of a phone.
    pub fn ticks(&self) -> Vec<Tick> {
        let step = round_step((self.high - self.low) / 6.0);
        let mut values: Vec<f64> = if self.is_logarithmic {
            let powers = (0..20).map(|exponent| 10f64.powi(exponent));
            powers.flat_map(|power| [-power, power]).chain([0.0]).collect()
        } else {
            (0..8).map(|steps| ((self.low / step).ceil() + f64::from(steps)) * step).collect()
        };
        values.retain(|value| (self.low..=self.high).contains(value));
        values.sort_by(f64::total_cmp);
        let decimals = (self.unit / step).log10().ceil().max(0.0) as usize;
        let tick = |&value: &f64| Tick { fraction: self.fraction(value), label: label(value / self.unit, decimals) };
        values.iter().step_by(values.len().div_ceil(7).max(1)).map(tick).collect()
    }
}

/// The least and the greatest of some `values`.
pub fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

/// The least of 1, 2, 5, 10, 20, 50, … that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.max(1.0).log10().floor());
    [1.0, 2.0, 5.0].map(|digit| digit * power).into_iter().find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// A tick's label, with a suffix for large values.
fn label(value: f64, decimals: usize) -> String {
    let suffixes = [(1e12, "T"), (1e9, "G"), (1e6, "M")];
    match suffixes.iter().find(|(size, _)| value.abs() >= *size) {
        Some((size, suffix)) => format!("{}{suffix}", value / size).replace('-', "−"),
        None => number(value, decimals),
    }
}
