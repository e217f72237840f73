//! Finds the samples whose error rate stands out among the others.
//!
//! The rule is Tukey's fences, on the logarithm of the error rate. The quartiles are those of the other samples, so that one
//! in three can be an outlier. The rate is from the mean, since the median of short reads jumps between few values.

use crate::columns::qv;

/// An outlier lies this many interquartile ranges beyond a quartile.
const FENCE: f64 = 1.5;
/// It also has this many times the errors of that quartile, or as few, however alike the other samples are.
const LEAST_RATIO: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Low,
    Usual,
    High,
}

/// The standing of each sample, from its mean identity or similarity.
pub fn standings(means: &[f64]) -> Vec<Standing> {
    let mut sorted = Vec::from_iter(means.iter().map(|&mean| qv(mean)));
    sorted.sort_by(f64::total_cmp);
    if sorted.len() < 3 {
        return vec![Standing::Usual; means.len()];
    }
    let standing = |&mean: &f64| {
        let own = qv(mean);
        let own_rank = sorted.partition_point(|&other| other < own);
        let other = |rank: usize| sorted[rank + usize::from(rank >= own_rank)];
        let last = sorted.len() - 2;
        let lower = other(last / 4);
        let upper = other(last - last / 4);
        let margin = (FENCE * (upper - lower)).max(10.0 * LEAST_RATIO.log10());
        match own {
            _ if own < lower - margin => Standing::Low,
            _ if own > upper + margin => Standing::High,
            _ => Standing::Usual,
        }
    };
    means.iter().map(standing).collect()
}
