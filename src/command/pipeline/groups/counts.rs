//! The count of a record: a cell of a table, or `;size=N` in a name, as usearch and vsearch write it.

use std::ops::Range;

const SIZE: &[u8] = b";size=";
/// Every whole number up to this is exact as an `f64`.
const MOST_EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// The whole number that `text` spells. pandas may write one as `12.0`, and R as `1e+05`.
pub fn parse(text: &[u8]) -> Option<u64> {
    let text = str::from_utf8(text).ok()?;
    let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..=MOST_EXACT).contains(number);
    text.parse().ok().or_else(|| text.parse().ok().filter(is_whole).map(|number| number as u64))
}

/// Where `name` has `;size=N`.
fn annotation(name: &[u8]) -> Option<Range<usize>> {
    let start = memchr::memchr_iter(b';', name).find(|&at| name[at..].starts_with(SIZE))?;
    let length = memchr::memchr(b';', &name[start + 1..]).map_or(name.len() - start, |next| next + 1);
    Some(start..start + length)
}

/// The N of `;size=N` in `name`.
pub fn size_in(name: &[u8]) -> Option<&[u8]> {
    annotation(name).map(|range| &name[range][SIZE.len()..])
}

/// Writes `name` as one word, with `count` as its only size.
pub fn write_with_size(name: &[u8], count: u64, out: &mut Vec<u8>) {
    let old = annotation(name).unwrap_or(name.len()..name.len());
    let rest = &name[old.end..];
    let kept = name[..old.start].iter().chain(rest.strip_suffix(b";").unwrap_or(rest));
    out.extend(kept.map(|&byte| if byte == b' ' { b'_' } else { byte }));
    out.extend_from_slice(SIZE);
    out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes());
}
