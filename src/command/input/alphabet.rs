//! Tells nucleotides from amino acids and words. Only letters count, in either case.

use super::scan::{self, among};

fn bases(symbols: &[u8]) -> usize {
    scan::count(symbols, among(b"ACGTUN"))
}

pub fn letters(symbols: &[u8]) -> usize {
    scan::count(symbols, scan::letter)
}

/// Whether the letters are all IUPAC codes, and at least half of them A, C, G, T, U or N.
pub fn is_nucleotides(symbols: &[u8]) -> bool {
    scan::all(symbols, |bytes| !among(b"EFIJLOPQXZ")(bytes)) && 2 * bases(symbols) >= letters(symbols).max(1)
}

/// Whether four letters in five are A, C, G, T, U or N, and none is foreign. Few words are like that, whereas `away`
/// is nucleotides.
pub fn is_bases(symbols: &[u8]) -> bool {
    !has_foreign_letter(symbols) && 5 * bases(symbols) >= 4 * letters(symbols).max(1)
}

/// Whether a letter is no nucleotide code, nor the I of inosine or the X of a mask.
pub fn has_foreign_letter(symbols: &[u8]) -> bool {
    !symbols.chunks(64).all(|chunk| scan::all(chunk, |bytes| !among(b"EFJLOPQZ")(bytes)))
}

pub fn has_lower_case(symbols: &[u8]) -> bool {
    !scan::all(symbols, |bytes| !scan::within(bytes, b'a', b'z'))
}

/// Whether it is written as `Plate` is.
pub fn is_capitalised(word: &[u8]) -> bool {
    matches!(word, [b'A'..=b'Z', rest @ ..] if rest.len() > 1 && rest.iter().all(u8::is_ascii_lowercase))
}

/// Turns U into T.
pub fn as_dna(symbols: &mut [u8]) {
    symbols.iter_mut().for_each(|symbol| *symbol -= u8::from(*symbol | 0x20 == b'u'));
}
