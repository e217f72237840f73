//! Numbers as text. On short reads, `write!` would cost more than the scoring.

use crate::command::summary::millionths;
use crate::digits::{SHORT, ZEROS, four_digits, short};
pub use crate::digits::{count, integer};

/// Three `counts` and a [`fraction`], each after a tab, and a line end.
#[inline(always)]
pub fn end_of_row(counts: [usize; 3], share: f64, out: &mut Vec<u8>) {
    const ROOM: usize = 32;
    if counts.iter().any(|&count| count >= SHORT) {
        return long_end_of_row(counts, share, out);
    }
    let start = out.len();
    let mut end = 0;
    out.extend_from_slice(&[b'\n'; ROOM]);
    let room = &mut out[start..][..ROOM];
    for count in counts {
        let (digits, length) = short(count as u32);
        room[end] = b'\t';
        room[end + 1..][..4].copy_from_slice(&digits);
        end += 1 + length.min(4);
    }
    room[end] = b'\t';
    room[end + 1..][..8].copy_from_slice(&six_decimals(share));
    out.truncate(start + end + 10);
}

#[inline(never)]
fn long_end_of_row(counts: [usize; 3], share: f64, out: &mut Vec<u8>) {
    for value in counts {
        out.push(b'\t');
        count(value, out);
    }
    out.push(b'\t');
    fraction(share, out);
    out.push(b'\n');
}

/// `value` divided by `scale`, which is 1, 10 or 100, with no trailing zeros.
#[inline]
pub fn decimal(value: i64, scale: u32, out: &mut Vec<u8>) {
    if scale == 1 {
        return integer(value, out);
    }
    let whole = value / i64::from(scale);
    let rest = (value % i64::from(scale)).unsigned_abs() as u32;
    out.extend((value < 0).then_some(b'-'));
    integer(whole.abs(), out);
    match (four_digits(rest * 100 / scale) | ZEROS).to_le_bytes() {
        [.., b'0', b'0'] => {}
        [.., tenths, b'0'] => out.extend_from_slice(&[b'.', tenths]),
        [.., tenths, hundredths] => out.extend_from_slice(&[b'.', tenths, hundredths]),
    }
}

/// A number from 0 to 1 with six decimals, just as `{:.6}` prints it.
#[inline]
pub fn fraction(value: f64, out: &mut Vec<u8>) {
    out.extend_from_slice(&six_decimals(value));
}

/// A number that is not negative, with six decimals.
pub fn quality(value: f64, out: &mut Vec<u8>) {
    let [carry, decimals @ ..] = six_decimals(value.fract());
    count(value as usize + usize::from(carry - b'0'), out);
    out.extend_from_slice(&decimals);
}

#[inline(always)]
fn six_decimals(value: f64) -> [u8; 8] {
    let millionths = millionths(value);
    let [_, units, first, second] = (four_digits(millionths / 10_000) | ZEROS).to_le_bytes();
    let [third, fourth, fifth, sixth] = (four_digits(millionths % 10_000) | ZEROS).to_le_bytes();
    [units, b'.', first, second, third, fourth, fifth, sixth]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_print_as_in_std() {
        for (value, scale) in (-1200..1200).flat_map(|value| [1, 10, 100].map(|scale| (value, scale))) {
            let mut out = Vec::new();
            decimal(value.into(), scale, &mut out);
            assert_eq!(out, (f64::from(value) / f64::from(scale)).to_string().as_bytes());
        }
    }

    #[test]
    fn fractions_print_as_in_std() {
        for whole in (1..300).chain([640, 3200, 16_000]) {
            for value in (0..=whole).map(|part| f64::from(part) / f64::from(whole)) {
                let mut out = Vec::new();
                fraction(value, &mut out);
                assert_eq!(out, format!("{value:.6}").as_bytes());
            }
        }
    }
}
