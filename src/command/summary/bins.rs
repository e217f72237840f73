//! Integer bins that widen with magnitude, so that any range of values needs a bounded number.
//!
//! Like a floating-point number, a bin keeps a value's leading bits. With three of them:
//!
//! ```text
//! 0 1 2 3 4 5 6 7 | 8-9 10-11 12-13 14-15 | 16-19 20-23 24-27 28-31 | …
//! ```

/// Bins that keep `BITS` leading bits: each value below 2^`BITS` has one to itself.
pub struct Bins<const BITS: u32>;

impl<const BITS: u32> Bins<BITS> {
    /// The position of a magnitude's bin.
    #[inline]
    pub fn of(magnitude: u64) -> usize {
        let dropped = (u64::BITS - magnitude.leading_zeros()).saturating_sub(BITS);
        ((dropped as usize) << (BITS - 1)) + (magnitude >> dropped) as usize
    }

    /// The least and greatest magnitude in a bin.
    pub fn range(bin: usize) -> [u64; 2] {
        let dropped = (bin >> (BITS - 1)).saturating_sub(1);
        let low = ((bin - (dropped << (BITS - 1))) as u64) << dropped;
        [low, low + ((1 << dropped) - 1)]
    }
}

/// Signed bins for values that have been multiplied by a scale. They end where [`Bins`] of the unscaled values do,
/// and below 2^`BITS` each fraction has one to itself.
#[derive(Clone, Copy, Debug)]
pub struct ScaledBins<const BITS: u32>(pub u32);

impl<const BITS: u32> Default for ScaledBins<BITS> {
    fn default() -> Self {
        Self(1)
    }
}

impl<const BITS: u32> ScaledBins<BITS> {
    /// How many more bins there are than without a scale.
    fn added(self) -> usize {
        (self.0 as usize - 1) << BITS
    }

    /// The position of a value's bin. The signs alternate, to keep small values in front.
    #[inline]
    pub fn of(self, value: i64) -> usize {
        let magnitude = value.unsigned_abs();
        let scale = u64::from(self.0);
        let bin = if magnitude < scale << BITS {
            magnitude as usize
        } else {
            Bins::<BITS>::of(magnitude / scale) + self.added()
        };
        2 * bin + usize::from(value < 0)
    }

    /// The least and greatest value in a bin.
    pub fn range(self, bin: usize) -> [i64; 2] {
        let position = bin / 2;
        let scale = u64::from(self.0);
        if (position as u64) < scale << BITS {
            return signed([position as u64; 2], bin);
        }
        let [low, high] = Bins::<BITS>::range(position - self.added());
        signed([low * scale, high * scale + (scale - 1)], bin)
    }
}

/// A range of magnitudes, with the sign of its `bin`.
fn signed(magnitudes: [u64; 2], bin: usize) -> [i64; 2] {
    let [low, high] = magnitudes.map(|end| i64::try_from(end).unwrap_or(i64::MAX));
    if bin.is_multiple_of(2) { [low, high] } else { [-high, -low] }
}

#[cfg(test)]
mod tests {
    use super::{Bins, ScaledBins};

    #[test]
    fn bins_tile_the_integers() {
        let mut next = 0;
        for bin in 0..=Bins::<5>::of(u64::MAX) {
            let [low, high] = Bins::<5>::range(bin);
            assert_eq!(low, next);
            assert_eq!([low, high].map(Bins::<5>::of), [bin, bin]);
            assert!(high - low <= low / 16);
            next = high.wrapping_add(1);
        }
        assert_eq!(next, 0);
    }

    #[test]
    fn a_scaled_value_lies_in_its_bin() {
        for bins in [1, 10, 100].map(ScaledBins::<5>) {
            for value in (-9000..9000).chain([i64::MAX, -i64::MAX]) {
                let [low, high] = bins.range(bins.of(value));
                assert!((low..=high).contains(&value));
                assert_eq!([low, high].map(|end| bins.of(end)), [bins.of(value); 2]);
                assert_eq!(low == high, value.abs() < 32 * i64::from(bins.0));
            }
        }
    }
}
