//! Vector scans for classes of bytes. A class is a function that gives all ones in the lanes of its members.

use wide::i8x16;

#[inline]
pub fn is(bytes: i8x16, byte: u8) -> i8x16 {
    bytes.simd_eq(i8x16::splat(byte as i8))
}

#[inline]
pub fn within(bytes: i8x16, first: u8, last: u8) -> i8x16 {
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

/// The `letters`, in either case.
#[inline(always)]
pub fn among(letters: &'static [u8]) -> impl Fn(i8x16) -> i8x16 {
    #[inline(always)]
    move |bytes| letters.iter().fold(i8x16::ZERO, |any, letter| any | is(bytes | i8x16::splat(0x20), letter | 0x20))
}

/// Letters, stops and gaps.
#[inline]
pub fn residue(bytes: i8x16) -> i8x16 {
    letter(bytes) | within(bytes, b'-', b'.') | is(bytes, b'*')
}

/// How many leading bytes are of `class`. One scan both finds a line's end and checks the line.
#[inline]
pub fn prefix(bytes: &[u8], class: impl Fn(i8x16) -> i8x16) -> usize {
    let members = |block: &[u8; 32]| {
        let [low, high]: [i8x16; 2] = bytemuck::cast(*block);
        class(low).to_bitmask() | class(high).to_bitmask() << 16
    };
    let (blocks, rest) = bytes.as_chunks::<32>();
    for (at, block) in blocks.iter().enumerate() {
        let mask = members(block);
        if mask != u32::MAX {
            return at * 32 + mask.trailing_ones() as usize;
        }
    }
    let mut last = [0; 32];
    last[..rest.len()].copy_from_slice(rest);
    blocks.len() * 32 + (members(&last).trailing_ones() as usize).min(rest.len())
}

/// How many bytes are of `class`, which must not hold 0.
#[inline(always)]
pub fn count(bytes: &[u8], class: impl Fn(i8x16) -> i8x16) -> usize {
    let (vectors, rest) = bytes.as_chunks::<16>();
    let mut last = [0; 16];
    last[..rest.len()].copy_from_slice(rest);
    vectors.iter().chain([&last]).map(|vector| class(bytemuck::cast(*vector)).to_bitmask().count_ones() as usize).sum()
}

/// Whether all bytes are of `class`, which must hold `A`.
#[inline(always)]
pub fn all(bytes: &[u8], class: impl Fn(i8x16) -> i8x16) -> bool {
    // The last vector overlaps the others, or itself.
    let last = match (bytes.last_chunk::<16>(), bytes.first_chunk::<8>().zip(bytes.last_chunk::<8>())) {
        (Some(&last), _) => last,
        (None, Some((&first, &last))) => bytemuck::cast([first, last]),
        (None, None) => std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(b'A')),
    };
    let members = |vector: &[u8; 16]| class(bytemuck::cast(*vector));
    bytes.as_chunks().0.iter().fold(members(&last), |all, vector| all & members(vector)).to_bitmask() == 0xFFFF
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scans_stop_at_exactly_the_bytes_outside_the_class() {
        for byte in 0..=u8::MAX {
            let is_residue = byte.is_ascii_alphabetic() || b"*-.".contains(&byte);
            for (at, length) in [(6, 7), (0, 15), (14, 15), (0, 70), (16, 70), (31, 70), (32, 70), (64, 70), (69, 70)] {
                let mut line = vec![b'A'; length];
                line[at] = byte;
                assert_eq!(prefix(&line, printable), if byte.is_ascii_graphic() { length } else { at });
                assert_eq!(all(&line, residue), is_residue, "{byte} at {at}");
            }
        }
    }
}
