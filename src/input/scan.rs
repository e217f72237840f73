//! Vector scans for classes of bytes. A class is a function that gives all ones in the lanes of its members.

use bytemuck::Pod;
use wide::{i8x16, u8x16};

#[inline]
pub fn is(bytes: i8x16, byte: u8) -> i8x16 {
    bytes.simd_eq(i8x16::splat(byte as i8))
}

#[inline]
fn within(bytes: i8x16, first: u8, last: u8) -> i8x16 {
    // The sum moves `last` to the largest signed byte, so what lies above it wraps round.
    (bytes + i8x16::splat((127 - last) as i8)).simd_gt(i8x16::splat((126 - (last - first)) as i8))
}

#[inline]
pub fn printable(bytes: i8x16) -> i8x16 {
    within(bytes, b'!', b'~')
}

#[inline]
pub fn letter(bytes: i8x16) -> i8x16 {
    within(bytes | i8x16::splat(0x20), b'a', b'z')
}

/// Letters, stops and gaps.
#[inline]
pub fn residue(bytes: i8x16) -> i8x16 {
    letter(bytes) | within(bytes, b'-', b'.') | is(bytes, b'*')
}

/// How many leading bytes are of `class`. One scan both finds a line's end and checks the line.
#[inline]
pub fn prefix(bytes: &[u8], class: impl Fn(i8x16) -> i8x16) -> usize {
    let members = |vector: &[u8; 16]| class(bytemuck::cast(*vector)).to_bitmask();
    let (blocks, rest) = bytes.as_chunks::<32>();
    for (at, block) in blocks.iter().enumerate() {
        let halves = block.as_chunks::<16>().0;
        let mask = members(&halves[0]) | members(&halves[1]) << 16;
        if mask != u32::MAX {
            return at * 32 + mask.trailing_ones() as usize;
        }
    }
    blocks.len() * 32 + rest.iter().take_while(|&&byte| members(&[byte; 16]) != 0).count()
}

/// Folds vectors that cover `bytes`. They may overlap, or be filled up with `A`.
#[inline(always)]
fn fold<V: Pod>(bytes: &[u8], map: impl Fn(V) -> V, join: impl Fn(V, V) -> V) -> V {
    let last = bytes.last_chunk::<16>().copied().unwrap_or_else(|| {
        let mut padded = [b'A'; 16];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    });
    let map = |vector: &[u8; 16]| map(bytemuck::cast(*vector));
    bytes.as_chunks().0.iter().fold(map(&last), |all, vector| join(all, map(vector)))
}

/// Whether all bytes are of `class`, which must hold `A`.
#[inline(always)]
pub fn all(bytes: &[u8], class: impl Fn(i8x16) -> i8x16) -> bool {
    fold(bytes, class, |a, b| a & b).to_bitmask() == 0xFFFF
}

/// The same, but quicker, for the bytes that lie from `first` to `last` once `bits` are set in them.
#[inline(always)]
pub fn all_within(bytes: &[u8], bits: u8, first: u8, last: u8) -> bool {
    let highest = fold(bytes, |vector: u8x16| (vector | u8x16::splat(bits)) - u8x16::splat(first), u8x16::max);
    highest.saturating_sub(u8x16::splat(last - first)) == u8x16::ZERO
}

/// Whether `sequence` has only letters up to `last`, in either case, and `quality`, which is as long, is printable.
#[inline(always)]
pub fn is_usual_read(sequence: &[u8], last: u8, quality: &[u8]) -> bool {
    let (Some(last_letters), Some(last_values)) = (sequence.last_chunk(), quality.last_chunk()) else { return false };
    let above = |letters: &[u8; 16], values: &[u8; 16]| {
        [(u8x16::from(*letters) | u8x16::splat(0x20)) - u8x16::splat(b'a'), u8x16::from(*values) - u8x16::splat(b'!')]
    };
    let [mut letter, mut value] = above(last_letters, last_values);
    for (letters, values) in sequence.as_chunks().0.iter().zip(quality.as_chunks().0) {
        let next = above(letters, values);
        (letter, value) = (letter.max(next[0]), value.max(next[1]));
    }
    letter.saturating_sub(u8x16::splat(last - b'a')) | value.saturating_sub(u8x16::splat(b'~' - b'!')) == u8x16::ZERO
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scans_stop_at_exactly_the_bytes_outside_the_class() {
        for byte in 0..=u8::MAX {
            let is_residue = byte.is_ascii_alphabetic() || b"*-.".contains(&byte);
            for (at, length) in [(0, 1), (14, 15), (0, 70), (15, 70), (16, 70), (31, 70), (32, 70), (64, 70), (69, 70)]
            {
                let mut line = vec![b'A'; length];
                line[at] = byte;
                assert_eq!(prefix(&line, printable), if byte.is_ascii_graphic() { length } else { at });
                let (plain, is_long) = (vec![b'A'; length], length >= 16);
                assert_eq!(is_usual_read(&line, b'z', &plain), is_long && byte.is_ascii_alphabetic());
                assert_eq!(is_usual_read(&plain, b'z', &line), is_long && byte.is_ascii_graphic());
                assert_eq!(all(&line, residue), is_residue, "{byte} at {at}");
                assert_eq!(all_within(&line, 0x20, b'a', b'z'), byte.is_ascii_alphabetic(), "{byte} at {at}");
            }
        }
    }
}
