//! Judges whether a column of a file's first rows holds sequences, and where its records begin.

use std::borrow::Cow;
use std::collections::HashSet;

use super::biology::{is_nucleotides, share};
use super::cell;
use super::rows::Row;

/// The rows that may stand above the records, unless the last is a header that names the sequences. More are prose.
const TITLE: usize = 6;
const MOST_COLUMNS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Nucleotides,
    AminoAcids,
    Text,
}

/// How surely a column holds the sequences.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// Its cells may as well be short words or codes. That is enough where there is no other column.
    Slight,
    /// Its heading says so, or it has sequences among other symbols.
    Fair,
    Clear,
}

/// A column, most of whose cells are sequences.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub column: usize,
    /// The first row of records.
    pub first: usize,
    /// How many cells are sequences.
    pub count: usize,
    pub evidence: Evidence,
    pub content: Content,
}

/// A cell with a sequence.
struct Found<'a> {
    row: usize,
    symbols: Cow<'a, [u8]>,
    /// Whether it holds nothing else.
    is_clean: bool,
}

/// The rows that are no comments.
pub fn data(rows: &[Row]) -> impl Iterator<Item = &Row> + Clone {
    rows.iter().filter(|row| !row.is_comment())
}

/// The row that heads `column`, among those `above` the records.
pub fn header(above: &[Row], column: usize) -> Option<&Row> {
    above.iter().rev().find(|row| !row.cell(column).is_empty())
}

/// The columns that most surely hold sequences.
pub fn best(rows: &[Row]) -> Vec<Candidate> {
    let width = data(rows).map(Row::width).max().unwrap_or(0).min(MOST_COLUMNS);
    let mut found = Vec::from_iter((0..width).filter_map(|column| Candidate::of(rows, column)));
    found.retain(|own| own.evidence > Evidence::Slight || data(&rows[own.first..]).all(|row| row.filled() == 1));
    let best = found.iter().map(|own| own.evidence).max();
    found.retain(|own| Some(own.evidence) == best);
    found
}

impl Candidate {
    pub fn of(rows: &[Row], column: usize) -> Option<Self> {
        let mut cells = Vec::from_iter((0..rows.len()).filter_map(|row| Found::at(rows, row, column)));
        if cells.first()?.is_heading(rows, cells.get(1)) {
            cells.remove(0);
        }
        let total = |set: &[u8]| cells.iter().map(|cell| share(&cell.symbols, set).0).sum::<usize>();
        let (bases, letters) = (total(b"ACGTUN"), cells.iter().map(|cell| share(&cell.symbols, b"").1).sum::<usize>());
        let content = if 4 * bases >= 3 * letters { Content::Nucleotides } else { Content::AminoAcids };
        let (first, count) = (first_record(rows, column, cells.first()?.row, content), cells.len());
        let (above, body) = (data(&rows[..first]), data(&rows[first..]));
        let header = header(&rows[..first], column);
        let heading = header.map_or(&[][..], |header| header.cell(column));
        let most =
            |holds: &dyn Fn(&Row) -> bool| 2 * body.clone().filter(|row| holds(row)).count() > body.clone().count();
        let is_headed = cell::heads_sequences(heading)
            && header
                .is_some_and(|header| header.filled() > 1 && most(&|row| row.width().abs_diff(header.width()) <= 1));
        let filled = body.clone().filter(|row| !cell::is_missing(row.cell(column))).count();
        let is_mostly =
            if is_headed { 2 * count >= filled } else { 3 * count >= 2 * filled && 2 * count >= body.clone().count() };
        // FASTA or FASTQ that has lost its start.
        let is_marked =
            |row: &Row, marks: &[u8]| row.width() == 1 && marks.iter().any(|&mark| row.cell(0).starts_with(&[mark]));
        let is_fastx = above.clone().any(|row| is_marked(row, b">")) || body.clone().any(|row| is_marked(row, b">+@"));
        if !is_mostly || is_fastx || (above.count() > TITLE && !is_headed) {
            return None;
        }
        let (is_bases, length) = (10 * bases >= 9 * letters, letters / count);
        let is_varied = HashSet::<_>::from_iter(cells.iter().map(|cell| &cell.symbols)).len() >= count.min(3);
        // Words have more vowels than peptides do.
        let is_words = cell::heads_names(heading) || (3 * total(b"AEIOU") >= letters && content == Content::AminoAcids);
        let is_long = length >= 20 || (length >= 8 && is_varied && !is_words);
        let is_clean = 2 * cells.iter().filter(|cell| cell.is_clean).count() >= count;
        let evidence = match is_long || (is_bases && length >= 3) {
            true if is_clean => Evidence::Clear,
            false if !is_headed || length < 3 => Evidence::Slight,
            _ => Evidence::Fair,
        };
        Some(Self { column, first, count, evidence, content })
    }
}

impl<'a> Found<'a> {
    fn at(rows: &'a [Row], row: usize, column: usize) -> Option<Self> {
        let cell = Some(rows[row].cell(column)).filter(|cell| !rows[row].is_comment() && !cell::is_missing(cell))?;
        let clean = cell::tidied(cell).map(|symbols| Self { row, symbols, is_clean: true });
        clean.or_else(|| cell::is_decorated(cell).then(|| Self { row, symbols: cell.into(), is_clean: false }))
    }

    /// Whether the first of a column is its heading, such as `PRIMER` or `tag`, given the `next`.
    fn is_heading(&self, rows: &[Row], next: Option<&Self>) -> bool {
        let (cell, next) = (&*self.symbols, next.map(|next| &*next.symbols).filter(|next| next.len() > 5));
        if share(cell, b"ACGT").0 == cell.len() {
            let stands_out = rows[self.row].filled() > 1 || cell.iter().any(u8::is_ascii_lowercase);
            return cell::is_heading(cell) && stands_out && next.is_some();
        }
        let is_word = cell.len() < 8 && 2 * share(cell, b"ACGTUN").0 <= cell.len() && !is_nucleotides(cell);
        cell::is_heading(cell) || (is_word && next.is_some_and(is_nucleotides))
    }
}

/// The first row of records, given that of the first sequence. The rows above that may have lost theirs, or spoilt it.
fn first_record(rows: &[Row], column: usize, first: usize, content: Content) -> usize {
    let (own, above, is_list) = (&rows[first], &rows[..first], rows[first].filled() == 1);
    let has_digit = |cell: &[u8]| cell.iter().any(u8::is_ascii_digit);
    let stem = |name: &[u8]| Vec::from_iter(name.iter().copied().filter(|byte| !byte.is_ascii_digit()));
    let name = (0..own.width()).find(|&other| other != column && has_digit(own.cell(other)));
    let is_record = |row: &Row| {
        let cell = row.cell(column);
        let is_named_alike =
            name.is_some_and(|name| has_digit(row.cell(name)) && stem(row.cell(name)) == stem(own.cell(name)));
        let is_peptide = match content {
            Content::AminoAcids if is_list || row.filled() > 1 => cell::may_be_peptide(cell, is_list),
            _ => false,
        };
        let is_spoilt = is_peptide || row.cells().any(cell::has_bases) || (cell::is_missing(cell) && !cell.is_empty());
        !row.is_comment() && (is_named_alike || is_spoilt)
    };
    let may_head = |row: &Row| (is_list || row.filled() > 1) && !row.cell(column).is_empty();
    let is_known =
        |row: &Row| may_head(row) && cell::heads_sequences(row.cell(column)) && !row.cells().any(cell::has_bases);
    // A title may speak of barcodes too, and so may a remark in place of one. A usual heading is the surest sign.
    let usual = above.iter().rposition(|row| is_known(row) && cell::is_heading(row.cell(column)));
    let known =
        usual.or_else(|| above.iter().position(|row| is_known(row) && !(is_list && row.cell(column).contains(&b' '))));
    let other = || above.iter().position(|row| is_record(row) || (may_head(row) && !is_list && !row.is_comment()));
    known.map(|at| at + 1).or_else(|| other().map(|at| at + usize::from(!is_record(&rows[at])))).unwrap_or(first)
}
