//! A sequence is its letters: what becomes of gaps, stops, joiners and U, and which symbols are errors.
//!
//! Every format but SAM, which has only bases, passes each record through here.
//! The outcome follows from that record and the options alone.

use memchr::{memchr2, memchr3};

use super::alphabet::{as_dna, has_foreign_letter, is_bases, is_nucleotides, letters};
use super::error::{Cause, quoted};
use super::options::ReadOptions;
use super::scan::{self, among};

/// A longer query is no primer, probe or guide.
const LONGEST_PATTERN: usize = 100;
/// What vendors put before a base for its sugar or its phosphate, as in `rArC` and `dTdT`.
const PREFIXES: &[u8] = b"dfmpr";
/// The labels of oligos that read as nucleotides, and the end groups of peptides.
const LABELS: [&str; 5] = ["TAMRA", "MGB", "ABY", "VIC", "ddC"];
const END_GROUPS: [&[u8]; 4] = [b"OH", b"COOH", b"amide", b"Biotin"];

/// A quick test for sequences that [`tidy`] would leave as they are.
#[inline(always)]
pub fn is_plain(sequence: &[u8]) -> bool {
    let is_prefix = |bytes| among(PREFIXES)(bytes) & scan::within(bytes, b'a', b'z');
    let is_capitals = scan::all(sequence, |bytes| scan::within(bytes, b'A', b'Z') & !scan::is(bytes, b'U'));
    let is_letters = || scan::all(sequence, |bytes| scan::letter(bytes) & !among(b"U")(bytes) & !is_prefix(bytes));
    (is_capitals || is_letters()) && !matches!(sequence, [b'X', ..] | [.., b'X'])
}

/// Moves the symbols that are sequence to the front, and gives their number. `qualities` is `None` unless this is a
/// read. Those that it holds move with their symbols.
pub fn tidy(sequence: &mut [u8], mut qualities: Option<&mut [u8]>, options: &ReadOptions) -> Result<usize, Cause> {
    // These two get a short cut, since every record of a file may be RNA, or a protein with its stop.
    match &*sequence {
        _ if options.raw || options.rna => {}
        [protein @ .., b'*'] if is_plain(protein) => return Ok(protein.len()),
        _ if scan::all(sequence, |bytes| scan::within(bytes, b'A', b'Z')) && is_nucleotides(sequence) => {
            as_dna(sequence);
            return Ok(sequence.len());
        }
        _ => {}
    }
    let printable = scan::prefix(sequence, scan::printable);
    if let Some(&byte) = sequence.get(printable) {
        return Err(Cause::Unprintable { byte, position: printable + 1, part: "sequence" });
    }
    let mut length = sequence.len();
    if !options.raw {
        length = without_gem_well(sequence).len();
        check(&sequence[..length], qualities.is_some(), options)?;
    }
    if memchr3(b'-', b'.', b'+', &sequence[..length]).is_some() {
        let drops_gaps = options.ungap || !(options.raw || options.keeps_gaps);
        let drops_dots = options.ungap || (drops_gaps && qualities.is_none());
        for at in 0..std::mem::take(&mut length) {
            let symbol = sequence[at];
            sequence[length] = symbol;
            if let Some(qualities @ [_, ..]) = &mut qualities {
                qualities[length] = qualities[at];
            }
            let is_gap = (symbol == b'-' && drops_gaps) || (symbol == b'.' && drops_dots);
            length += usize::from(!is_gap && (symbol != b'+' || options.raw));
        }
    }
    length -= usize::from(!options.raw && sequence[..length].ends_with(b"*"));
    let sequence = &mut sequence[..length];
    if options.rna || (!options.raw && memchr2(b'U', b'u', sequence).is_some() && is_nucleotides(sequence)) {
        as_dna(sequence);
    }
    Ok(length)
}

/// A barcode of 10x Genomics without the number of its GEM well, such as `-1`.
fn without_gem_well(symbols: &[u8]) -> &[u8] {
    let digits = symbols.iter().rev().take_while(|symbol| symbol.is_ascii_digit()).count();
    match &symbols[..symbols.len() - digits] {
        [barcode @ .., b'-'] if digits > 0 && barcode.len() >= 4 && is_bases(barcode) => barcode,
        _ => symbols,
    }
}

fn check(symbols: &[u8], is_read: bool, options: &ReadOptions) -> Result<(), Cause> {
    if options.has_patterns && !is_read {
        cutadapt_syntax(symbols, options).map_or(Ok(()), |syntax| Err(Cause::Cutadapt(syntax)))?;
    }
    let is_base = |at: Option<usize>| at.and_then(|at| symbols.get(at)).is_some_and(u8::is_ascii_alphabetic);
    let is_dna = std::cell::LazyCell::new(|| is_nucleotides(symbols));
    let mut at = 0;
    loop {
        at += scan::prefix(&symbols[at..], |bytes| scan::letter(bytes) | scan::within(bytes, b'-', b'.'));
        match symbols.get(at) {
            None => break,
            // Between nucleotides, a star is a phosphorothioate bond.
            Some(b'*') if symbols[at + 1..].iter().all(|symbol| b"-.".contains(symbol)) || !*is_dna => {}
            Some(b'+') if *is_dna && is_base(at.checked_sub(1)) && is_base(Some(at + 1)) => {}
            Some(&byte) => return Err(Cause::Symbol { byte, position: at + 1 }),
        }
        at += 1;
    }
    let mark = if is_read { None } else { prefix(symbols).or_else(|| label(symbols)) };
    mark.map_or(Ok(()), |mark| Err(Cause::Modification(quoted(mark))))
}

fn cutadapt_syntax(symbols: &[u8], options: &ReadOptions) -> Option<&'static str> {
    let adapter = symbols.split(|&symbol| symbol == b';').next()?;
    if letters(adapter) > LONGEST_PATTERN {
        return None;
    }
    let has = |syntax: &&str| memchr::memmem::find(symbols, syntax.as_bytes()).is_some();
    let is_linked = !options.ungap && scan::count(adapter, |bytes| scan::is(bytes, b'.')) == 3;
    let inner = adapter.strip_prefix(b"X").or(adapter.strip_suffix(b"X"));
    let is_anchored = inner.is_some_and(|inner| is_bases(inner) && letters(inner) >= 4);
    let syntax = ["^", "$", ";", "{", "="].into_iter().chain(is_linked.then_some("...")).find(has);
    syntax.or(is_anchored.then_some("X"))
}

/// The first base with a prefix, if the record is upper-case bases but for such prefixes.
fn prefix(symbols: &[u8]) -> Option<&[u8]> {
    let first = scan::prefix(symbols, |bytes| !scan::within(bytes, b'a', b'z'));
    let is_marked =
        |at: usize| PREFIXES.contains(&symbols[at]) && symbols.get(at + 1).is_some_and(|base| b"ACGTU".contains(base));
    let is_all_marked =
        first < symbols.len() && (first..symbols.len()).all(|at| !symbols[at].is_ascii_lowercase() || is_marked(at));
    let upper_case = || Vec::from_iter(symbols.iter().copied().filter(u8::is_ascii_uppercase));
    (is_all_marked && is_bases(&upper_case())).then(|| &symbols[first..first + 2])
}

/// A dye or an end group that a hyphen joins to either end of an oligo, as in `FAM-ACGTTGCA-TAMRA`.
fn label(symbols: &[u8]) -> Option<&[u8]> {
    let parts = symbols.split(|&symbol| symbol == b'-');
    if symbols.len() > LONGEST_PATTERN || !(2..=4).contains(&parts.clone().count()) {
        return None;
    }
    let longest = parts.clone().max_by_key(|part| part.len())?;
    let is_dna = longest.len() >= 8 && is_bases(longest);
    let is_named = |part: &[u8]| LABELS.iter().any(|label| label.as_bytes().eq_ignore_ascii_case(part));
    parts
        .into_iter()
        .find(|part| if is_dna { is_named(part) || has_foreign_letter(part) } else { END_GROUPS.contains(part) })
}
