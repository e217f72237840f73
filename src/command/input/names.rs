//! The name and the description in a header.

use super::options::ReadOptions;

/// A header up to its first space or tab.
#[inline]
pub fn name_of(header: &[u8]) -> &[u8] {
    &header[..memchr::memchr2(b' ', b'\t', header).unwrap_or(header.len())]
}

/// The name in `header`, and its description if that is wanted.
#[inline]
pub fn split_header<'a>(header: &'a [u8], options: &ReadOptions) -> (&'a [u8], &'a [u8]) {
    let header = if options.raw { header } else { header.trim_ascii_start() };
    let name = name_of(header);
    (name, description_of(header, name, options))
}

/// What follows `name` in its `header`, if that is wanted.
#[inline]
pub fn description_of<'a>(header: &'a [u8], name: &[u8], options: &ReadOptions) -> &'a [u8] {
    if options.keeps_descriptions { header[name.len()..].trim_ascii_end() } else { &[] }
}

/// A name without the suffix that tells mates apart: `.1`, `.2`, or `/1` or `/2` with any `;…` after it.
pub fn stem(name: &[u8]) -> &[u8] {
    let tail = memchr::memchr_iter(b';', name).find(|&at| matches!(name[..at], [.., b'/', b'1' | b'2']));
    match &name[..tail.unwrap_or(name.len())] {
        [stem @ .., b'/' | b'.', b'1' | b'2'] => stem,
        _ => name,
    }
}
