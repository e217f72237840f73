//! What a cell of a table holds: a sequence, a heading, or a sign that a value is missing.

use super::alphabet::{has_lower_case, is_bases, is_capitalised, is_nucleotides, letters};
use super::options::ReadOptions;
use super::scan::{self, among};
use super::{letters as sequence, marks};

/// What stands for no sequence. The wild type and a control with no template have none of their own.
const MISSING: &str = "na nan null none tbd wt ntc - .";
/// The words of headings: those for sequences, those for names, and those that only qualify another.
const OF_SEQUENCES: &str = "sequence seq bases barcode bc index primer oligo probe umi cdr junction peptide epitope antigen \
    protein dna rna cdna grna sgrna crrna guide spacer protospacer adapter adaptor motif read tag target query reference \
    forward reverse fwd rev kmer amplicon insert i";
const OF_NAMES: &str = "name id sample gene symbol label";
const QUALIFIERS: &str = "aa nt to cell linker";
/// So many bytes of a cell tell what it is.
const SAMPLE: usize = 1000;

/// How surely a cell is a sequence.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    #[default]
    None,
    /// Letters, such as `kitten`. They are a sequence under a heading that says so.
    Word,
    /// Capitals, such as `ACTB`. They are a sequence in a list too.
    Capitals,
    /// A few bases, a short peptide, or bases among other symbols. They are a sequence where no column is surer.
    Likely,
    Sure,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Content {
    #[default]
    Numbers,
    Text,
    /// As peptides are written.
    Capitals,
    Nucleotides,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Sequences,
    Names,
}

#[inline]
pub fn is_missing(cell: &[u8]) -> bool {
    cell.is_empty() || (cell.len() <= 4 && MISSING.split(' ').any(|word| word.as_bytes().eq_ignore_ascii_case(cell)))
}

pub fn evidence(cell: &[u8]) -> Evidence {
    let cell = marks::visible(&cell[..cell.len().min(SAMPLE)]);
    let words = Vec::from_iter(marks::words(marks::unframed(&cell)));
    let Some((last, blocks)) = words.split_last().filter(|_| !is_missing(&cell)) else { return Evidence::None };
    // Blanks may stand between codons, between blocks of ten, and where a long cell is wrapped.
    let is_in = |size: usize| last.len() <= size && blocks.iter().all(|block| block.len() == size);
    if !(blocks.is_empty() || cell.contains(&b'\n') || is_in(3) || is_in(10)) {
        return Evidence::None;
    }
    let mut symbols = words.concat();
    let Ok(length) = sequence::tidy(&mut symbols, None, &ReadOptions::default()) else {
        let is_one_cell = !symbols.iter().any(|byte| b"\t;,>@".contains(byte));
        return if is_one_cell && has_bases(&symbols) { Evidence::Likely } else { Evidence::None };
    };
    let symbols = &symbols[..length];
    let is_upper_case = !has_lower_case(symbols);
    let is_protein = 20 * scan::count(symbols, among(b"BJOUZ")) <= length;
    // Words have more vowels than peptides do.
    let is_terse = 3 * scan::count(symbols, among(b"AEIOU")) < length;
    match length {
        0 => Evidence::None,
        ..20 if is_capitalised(symbols) => Evidence::Word,
        5.. if is_bases(symbols) => Evidence::Sure,
        3.. if is_bases(symbols) => Evidence::Likely,
        _ if exact_heading(&cell).is_some() => Evidence::None,
        10.. if is_nucleotides(symbols) => Evidence::Sure,
        20.. if is_protein => Evidence::Sure,
        8.. if is_upper_case && is_protein && is_terse => Evidence::Sure,
        6.. if is_upper_case && (is_protein || is_nucleotides(symbols)) => Evidence::Likely,
        _ if is_upper_case => Evidence::Capitals,
        _ => Evidence::Word,
    }
}

/// Whether blanks set whole sequences apart in `cell`, and not the blocks of one.
pub fn is_several(cell: &[u8]) -> bool {
    let mut sequences = marks::words(cell).filter(|word| evidence(word) == Evidence::Sure);
    sequences.nth(1).is_some() && evidence(cell) < Evidence::Sure
}

pub fn content(cell: &[u8]) -> Content {
    let cell = &cell[..cell.len().min(SAMPLE)];
    // `GATA1` is a name.
    let is_named = cell.iter().any(u8::is_ascii_digit) && evidence(cell) < Evidence::Sure;
    match letters(cell) {
        0 => Content::Numbers,
        3.. if !is_named && (is_bases(cell) || (is_nucleotides(cell) && evidence(cell) >= Evidence::Likely)) => {
            Content::Nucleotides
        }
        _ if has_lower_case(cell) || evidence(cell) == Evidence::None => Content::Text,
        _ => Content::Capitals,
    }
}

/// Whether a `-` in `cell` joins two barcodes, and is no gap. Without a `heading` to say so, the two are of one length.
pub fn joins_barcodes(heading: &[u8], cell: &[u8]) -> bool {
    let heading = String::from_utf8_lossy(heading).to_lowercase();
    let is_halved =
        (13..=25).contains(&cell.len()) && 2 * cell.iter().take_while(|&&byte| byte != b'-').count() + 1 == cell.len();
    heading.contains("index") || heading.contains("barcode") || (heading.is_empty() && is_halved && is_bases(cell))
}

/// Whether `text` has bases among whatever else, as `ACG?T` and `/5Phos/ACGTTGCA` do.
pub fn has_bases(text: &[u8]) -> bool {
    let is_mostly = (letters(text) >= 4 && is_bases(text)) || (letters(text) >= 10 && is_nucleotides(text));
    is_mostly || text.split(|byte| !b"ACGTUacgtu".contains(byte)).any(|run| run.len() >= 8)
}

/// What a heading is about if its letters spell nothing but usual words, as those of `Sample_ID` and `index2` do.
pub fn exact_heading(cell: &[u8]) -> Option<Topic> {
    let is_codons = cell.iter().all(|base| b"ACGT".contains(base));
    let spelling = Vec::from_iter(cell.iter().filter(|byte| byte.is_ascii_alphabetic()).map(u8::to_ascii_lowercase));
    // A lone `i` is a word only in `i5` and `i7`.
    let is_letter = spelling.len() < 3 && !matches!(&cell.to_ascii_lowercase()[..], b"i5" | b"i7" | b"id" | b"bc");
    if cell.len() > 40 || is_codons || is_letter { None } else { topic(&spelling, None) }
}

/// The topic of the last word that has one, if all of `spelling` is usual words or their plurals.
fn topic(spelling: &[u8], so_far: Option<Topic>) -> Option<Topic> {
    if spelling.is_empty() {
        return so_far;
    }
    let lists = [(OF_SEQUENCES, Some(Topic::Sequences)), (OF_NAMES, Some(Topic::Names)), (QUALIFIERS, so_far)];
    lists.into_iter().find_map(|(words, own)| {
        let mut rests = words.split(' ').filter_map(|word| spelling.strip_prefix(word.as_bytes()));
        rests.find_map(|rest| if matches!(rest, b"s" | b"es") { own } else { topic(rest, own) })
    })
}

/// What a heading is about by the last of its usual words, as `Barcode of the kit` and `Strain name` are.
pub fn heading(cell: &[u8]) -> Option<Topic> {
    exact_heading(cell).or_else(|| cell.split(|byte| !byte.is_ascii_alphanumeric()).rev().find_map(exact_heading))
}
