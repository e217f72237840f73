//! Scores with up to two decimals, as whole numbers of 1, 0.1 or 0.01.

use crate::model::error::{Error, MAX_WEIGHT};

/// The whole number that `number` is, but for the rounding of floating point: 0.3 − 0.1 is not quite 0.2.
pub fn as_whole(number: f64) -> Option<f64> {
    // Far more than arithmetic on weights loses, and far less than any decimal that is meant.
    const ROUNDING: f64 = 1e-7;
    let whole = number.round();
    (whole == number || (whole - number).abs() < ROUNDING).then_some(whole)
}

/// The least of 1, 10 and 100 that makes `weight` whole, if any does.
pub fn scale_of(weight: f64) -> Option<u32> {
    [1, 10, 100].into_iter().find(|&scale| as_whole(weight * f64::from(scale)).is_some())
}

/// The least scale that makes all `weights` whole.
pub fn common_scale(weights: impl IntoIterator<Item = f64>) -> Result<u32, Error> {
    weights.into_iter().try_fold(1, |common, weight| match scale_of(weight) {
        Some(scale) => Ok(scale.max(common)),
        None => Err(Error::Weights(format!("a weight is a number with at most two decimals, and {weight} is not"))),
    })
}

/// `weight` times a `scale` that makes it whole.
pub fn scaled(weight: f64, scale: u32) -> Result<i32, Error> {
    let whole = (weight * f64::from(scale)).round();
    if whole.abs() <= f64::from(MAX_WEIGHT) {
        return Ok(whole as i32);
    }
    let most = f64::from(MAX_WEIGHT) / f64::from(scale);
    let cause = if scale > 1 { "with these decimals, " } else { "" };
    Err(Error::Weights(format!("{cause}a weight beyond {most} could overflow; scale the weights down")))
}
