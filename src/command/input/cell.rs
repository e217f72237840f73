//! What a cell of a table holds: a sequence, a heading, or a sign that a value is missing.

use std::borrow::Cow;

use super::biology::{is_biological, is_mostly_biological, is_nucleotides, share};
use super::{marks, scan};

/// The no-break and zero-width spaces that come with text from web pages.
const UNSEEN: [&[u8]; 3] = [b"\xC2\xA0", b"\xE2\x80\x8B", b"\xA0"];
const MISSING: &str = "na n/a #n/a nan null none tbd - .";
/// Words in the headings of sequences, and in those of names.
const OF_SEQUENCES: &str = "seq sequence bases barcode index primer oligo probe umi cdr3 junction peptide epitope protein dna rna cdna grna sgrna \
                            guide spacer adapter motif read reads tag tags target query reference aa nt";
const OF_NAMES: &str = "name id gene sample symbol";

fn is_among(words: &str, cell: &[u8]) -> bool {
    words.split(' ').any(|word| word.as_bytes().eq_ignore_ascii_case(cell))
}

fn has_word(words: &str, cell: &[u8]) -> bool {
    let cell = String::from_utf8_lossy(cell).to_lowercase();
    let holds = |part: &str, word: &str| part == word || (word.len() > 2 && part.contains(word));
    cell.split(|letter: char| !letter.is_alphanumeric()).any(|part| words.split(' ').any(|word| holds(part, word)))
}

#[inline]
pub fn is_missing(cell: &[u8]) -> bool {
    cell.len() <= 4 && (cell.is_empty() || is_among(MISSING, cell))
}

/// Whether the whole cell is a usual heading, however like a sequence it reads.
pub fn is_heading(cell: &[u8]) -> bool {
    is_among(OF_SEQUENCES, cell) || is_among(OF_NAMES, cell)
}

pub fn heads_sequences(cell: &[u8]) -> bool {
    // A peptide may spell a heading by chance.
    let is_peptide = cell.len() > 8
        && cell.iter().filter(|byte| byte.is_ascii_uppercase()).count() > 8
        && !cell.iter().any(|byte| b" _".contains(byte));
    cell.len() <= 60 && !is_peptide && has_word(OF_SEQUENCES, cell) && !heads_names(cell)
}

pub fn heads_names(cell: &[u8]) -> bool {
    has_word(OF_NAMES, cell) && !has_word("peptide guide nucleotide acid", cell)
}

/// The nucleotides or amino acids of a cell, without marks and without the blanks between codons or blocks of ten.
#[inline]
pub fn tidied(cell: &[u8]) -> Option<Cow<'_, [u8]>> {
    if scan::all(cell, scan::residue) {
        return is_biological(cell).then_some(cell.into());
    }
    let (mut rest, mut seen) = (cell, Vec::new());
    while let [first, later @ ..] = rest {
        let after = UNSEEN.iter().find_map(|unseen| rest.strip_prefix(*unseen));
        seen.push(if after.is_some() || *first == b'\n' { b' ' } else { *first });
        rest = after.unwrap_or(later);
    }
    let words = Vec::from_iter(marks::unframed(&seen).split(|&byte| byte == b' ').filter(|word| !word.is_empty()));
    let (last, blocks) = words.split_last()?;
    let is_in = |size: usize| last.len() <= size && blocks.iter().all(|block| block.len() == size);
    let is_wrapped = cell.contains(&b'\n');
    let joined = words.concat();
    ((blocks.is_empty() || is_wrapped || is_in(3) || is_in(10)) && is_biological(&joined)).then_some(joined.into())
}

/// Whether it is one word with a sequence among other symbols, such as `/5Phos/ACGTACGTACGT` or `ACGTACGT-1`.
pub fn is_decorated(cell: &[u8]) -> bool {
    !cell.iter().any(|byte| b"\t;, >@".contains(byte)) && is_mostly_biological(cell)
}

/// Whether it holds a run of bases that is too long for a word.
pub fn has_bases(cell: &[u8]) -> bool {
    let mut runs = cell.split(|byte| !b"ACGTUacgtu ".contains(byte));
    runs.any(|run| share(run, b"ACGTU").0 >= 8) || (share(cell, b"ACGT").0 >= 6 && is_nucleotides(cell))
}

/// Whether it is one word that may be a peptide with marks or rare symbols. Only in a list may that be in lower case.
pub fn may_be_peptide(cell: &[u8], is_in_list: bool) -> bool {
    let letters = cell.iter().filter(|byte| byte.is_ascii_uppercase() || (is_in_list && byte.is_ascii_lowercase()));
    letters.count() >= 6 && !cell.contains(&b' ') && !is_heading(cell)
}
