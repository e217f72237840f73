//! Vector scans for classes of bytes. A class is a function that gives all ones in the lanes of its members.

use bytemuck::Pod;
use wide::{i8x16, u8x16};

use crate::simd::{Backend, Bits, Lanes};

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

/// Whether `sequence` has only letters up to T, in either case, and `quality`, which is as long, is printable.
#[inline(always)]
pub fn is_usual_read<B: Backend>(backend: B, sequence: &[u8], quality: &[u8]) -> bool {
    let count = B::Lanes::<u8>::COUNT;
    let splat = {
        #[inline(always)]
        |byte| B::Lanes::<u8>::splat(backend, byte)
    };
    let above = {
        #[inline(always)]
        |letters: &[u8], values: &[u8]| {
            let letters = backend.load_padded(letters, b'a');
            let values = backend.load_padded(values, b'!');
            [(letters | splat(0x20)).sub(splat(b'a')), values.sub(splat(b'!'))]
        }
    };
    let last_vector = sequence.len().saturating_sub(count);
    let [mut letter, mut value] = above(&sequence[last_vector..], &quality[last_vector..]);
    for (letters, values) in sequence.chunks_exact(count).zip(quality.chunks_exact(count)) {
        let next = above(letters, values);
        letter = letter.max(next[0]);
        value = value.max(next[1]);
    }
    letter.at_most(splat(b't' - b'a')) & value.at_most(splat(b'~' - b'!')) == u64::MAX >> (64 - count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Cpu, dispatch};

    #[test]
    fn scans_stop_at_exactly_the_bytes_outside_the_class() {
        for byte in 0..=u8::MAX {
            let is_residue = byte.is_ascii_alphabetic() || b"*-.".contains(&byte);
            for (at, length) in [(0, 1), (14, 15), (0, 70), (15, 70), (16, 70), (31, 70), (32, 70), (64, 70), (69, 70)]
            {
                let mut line = vec![b'A'; length];
                line[at] = byte;
                assert_eq!(prefix(&line, printable), if byte.is_ascii_graphic() { length } else { at });
                let plain = vec![b'A'; length];
                for cpu in Cpu::available() {
                    let is_usual = |read, quality| dispatch!(cpu, |backend| is_usual_read(backend, read, quality));
                    assert_eq!(is_usual(&line, &plain), matches!(byte | 0x20, b'a'..=b't'));
                    assert_eq!(is_usual(&plain, &line), byte.is_ascii_graphic());
                }
                assert_eq!(all(&line, residue), is_residue, "{byte} at {at}");
                assert_eq!(all_within(&line, 0x20, b'a', b'z'), byte.is_ascii_alphabetic(), "{byte} at {at}");
            }
        }
    }
}
