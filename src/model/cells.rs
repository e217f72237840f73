//! The quotes and separators that spreadsheets write, for tables of weights, of sequences and of names.

/// What may stand between cells, the likeliest first where a line has several.
pub const SEPARATORS: [u8; 3] = [b'\t', b';', b','];

/// The characters or bytes of `line`, each with whether it was in quotes, and whether a quote is still open. Two quotes
/// within quotes are one. A quote opens at the start or after what `ends_cell`, with perhaps spaces between.
pub fn unquote<T>(line: impl IntoIterator<Item = T>, ends_cell: impl Fn(T) -> bool) -> (Vec<(T, bool)>, bool)
where
    T: Copy + PartialEq + From<u8>,
{
    let (mut found, mut quoted, mut may_open) = (Vec::new(), false, true);
    let (mut line, quote) = (line.into_iter().peekable(), T::from(b'"'));
    while let Some(item) = line.next() {
        if item == quote && if quoted { line.next_if_eq(&quote).is_none() } else { may_open } {
            quoted = !quoted;
        } else {
            found.push((item, quoted));
        }
        may_open = ends_cell(item) || (may_open && item == T::from(b' '));
    }
    (found, quoted)
}
