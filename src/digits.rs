//! Whole numbers as text. On short reads, `write!` would cost more than the scoring.

/// The four digits of each number below [`SHORT`], with the first in the lowest byte.
static DIGITS: [u32; SHORT] = {
    let mut table = [0; SHORT];
    let mut value = 1;
    while value < SHORT {
        table[value] = table[value / 10] >> 8 | (value as u32 % 10) << 24;
        value += 1;
    }
    table
};

/// The four digits of `value`, which is below [`SHORT`], with the first in the lowest byte.
#[inline]
pub fn four_digits(value: u32) -> u32 {
    DIGITS[value as usize]
}

/// Turns four digits into their characters.
pub const ZEROS: u32 = u32::from_le_bytes(*b"0000");

/// Numbers below this have four digits at most.
pub const SHORT: usize = 10_000;

/// The digits of a `value` below [`SHORT`], and how many they are.
#[inline]
pub fn short(value: u32) -> ([u8; 4], usize) {
    let digits = four_digits(value);
    let leading_zeros = (digits | 1 << 24).trailing_zeros() / 8;
    (((digits | ZEROS) >> (8 * leading_zeros)).to_le_bytes(), 4 - leading_zeros as usize)
}

#[inline]
pub fn integer(value: i64, out: &mut Vec<u8>) {
    if (0..SHORT as i64).contains(&value) {
        let (digits, length) = short(value as u32);
        // Copying a fixed length and cutting back saves a call to `memcpy`.
        out.extend_from_slice(&digits);
        out.truncate(out.len() - 4 + length);
    } else {
        out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    }
}

#[inline]
pub fn count(value: usize, out: &mut Vec<u8>) {
    integer(value as i64, out);
}

#[cfg(test)]
mod tests {
    use super::integer;

    #[test]
    fn integers_print_as_in_std() {
        for value in (-20..10_020).chain([i64::MIN, i64::MAX]) {
            let mut out = Vec::new();
            integer(value, &mut out);
            assert_eq!(out, value.to_string().as_bytes());
        }
    }
}
