//! The list of `pairs --from`: a mapper's PAF, or a table of query names and reference names.

use std::io;

use super::candidate::data;
use super::decode::decode;
use super::error::{Cause, InputError};
use super::rows::{self, Row};
use super::sam::BAM_MAGIC;
use super::sniff;
use super::text::{BUFFER, Bytes, Text};
use crate::model::cells::SEPARATORS;

/// A line of PAF may hold the alignment of a chromosome.
const LONGEST_LINE: usize = 1 << 30;
const PAF_FIELDS: usize = 12;
/// The headings of the two columns, without any `name` or `id` at their end.
const HEADINGS: [&str; 2] = ["query q qseq read", "reference ref r target t subject s sseq"];

/// A stretch of a sequence, as PAF gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stretch {
    /// That of the whole sequence.
    pub length: u32,
    pub start: u32,
    pub end: u32,
}

/// What PAF says of a pair besides its names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mapping {
    /// In the query and in the reference.
    pub stretches: [Stretch; 2],
    pub is_reverse: bool,
    pub matches: u32,
    pub quality: u8,
    /// By the tag `tp`, if the line has it.
    pub is_secondary: Option<bool>,
}

/// A line that names a pair.
#[derive(Debug)]
pub struct Listed<'a> {
    pub line: u64,
    pub query: &'a [u8],
    pub reference: &'a [u8],
    pub mapping: Option<Mapping>,
    /// Whether it reads as the header, which joined tables repeat.
    pub may_be_header: bool,
    pub is_comment: bool,
}

pub struct List {
    name: String,
    text: Text,
    row: Row,
    is_paf: bool,
    /// The columns of the two names.
    columns: [usize; 2],
    header: Option<Row>,
    /// The first line below any title.
    first_line: u64,
}

impl List {
    /// Reads enough to tell what kind of list this is. `name` is what messages call it.
    pub fn open(name: String, source: Bytes) -> Result<Self, InputError> {
        let (text, row) = (Text::new(Box::new(io::empty())), Row::new(b'\t'));
        let mut list = Self { name, text, row, is_paf: true, columns: [0, 5], header: None, first_line: 0 };
        match list.start(source) {
            Ok(()) => Ok(list),
            Err(cause) => Err(InputError { place: list.name, cause }),
        }
    }

    fn start(&mut self, source: Bytes) -> Result<(), Cause> {
        self.text = Text::new(decode(source)?);
        let start = self.text.fill(BUFFER)?;
        let sheet = |separator| (separator, rows::sample(start, true, separator));
        let sheets = Vec::from_iter(SEPARATORS.into_iter().chain([b' ']).map(sheet));
        if sniff::is_sam(start) || start.starts_with(BAM_MAGIC) {
            return Err(foreign("this is SAM or BAM; have the mapper write PAF, as minimap2 does without -a"));
        }
        sniff::archive(start).map_or(Ok(()), |what| Err(foreign(what)))?;
        // A mapper that finds nothing writes nothing, so an empty list is PAF.
        if data(&sheets[0].1).next().is_none() {
            return Ok(());
        }
        for (separator, rows) in &sheets {
            if let Some(row) = data(rows).take(2).find(|row| sniff::is_paf(row.cells())) {
                let is_header = |row: &&Row| row.width() >= PAF_FIELDS && !row.cell(1).iter().any(u8::is_ascii_digit);
                self.first_line = data(rows).next().filter(is_header).map_or(0, |_| row.line);
                self.row = Row::new(*separator);
                return Ok(());
            }
        }
        if start.starts_with(b">") {
            return Err(foreign("this is FASTA"));
        }
        let fit = |(separator, rows): &&(u8, Vec<Row>)| {
            let pairs = data(rows).filter(|row| row.filled() > 1).count();
            (pairs > 0 && *separator != b' ', pairs)
        };
        let (separator, rows) = sheets.iter().rev().max_by_key(fit).unwrap_or(&sheets[0]);
        let is_title = |row: &Row| row.filled() == 1 && row.cell(0).iter().any(|byte| b" =".contains(byte));
        let first =
            rows.iter().position(|row| !row.is_comment() && !is_title(row) && row.cell(0) != b"sep=").unwrap_or(0);
        let headed = |row: &Row| Some([column_of(row, HEADINGS[0])?, column_of(row, HEADINGS[1])?]);
        let header = rows[..=first].iter().rev().find_map(|row| Some((row.clone(), headed(row)?)));
        (self.row, self.is_paf, self.first_line) = (Row::new(*separator), false, rows[first].line);
        self.columns = header.as_ref().map_or([0, 1], |header| header.1);
        self.header = header.map(|header| header.0);
        Ok(())
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_paf(&self) -> bool {
        self.is_paf
    }

    /// Whether it has no text at all, before any pair is read.
    pub fn is_empty(&self) -> bool {
        self.text.window().is_empty()
    }

    /// The next pair, or nothing at the end.
    pub fn read(&mut self) -> Result<Option<Listed<'_>>, InputError> {
        let mapping = match self.advance() {
            Ok(None) => return Ok(None),
            Ok(Some(mapping)) => mapping,
            Err(cause) => return Err(InputError { place: self.name.clone(), cause }),
        };
        let (line, [query, reference]) = (self.row.line, self.columns.map(|column| self.row.cell(column)));
        let may_be_header = self.header.as_ref().is_some_and(|header| header.cells().eq(self.row.cells()));
        let is_comment = mapping.is_none() && self.row.is_comment();
        Ok(Some(Listed { line, query, reference, mapping, may_be_header, is_comment }))
    }

    /// Goes to the next row that names a pair, and gives its mapping if it has one.
    fn advance(&mut self) -> Result<Option<Option<Mapping>>, Cause> {
        while self.row.read(&mut self.text, LONGEST_LINE)? {
            let row = &self.row;
            let has_names = self.columns.iter().all(|&column| !row.cell(column).is_empty());
            let is_pair = if self.is_paf { sniff::is_paf(row.cells()) } else { has_names };
            if if row.is_comment() { !is_pair } else { row.line < self.first_line } {
                continue;
            }
            if self.is_paf && row.width() < PAF_FIELDS {
                return Err(
                    row.fault(format!("truncated or malformed PAF: {} of its {PAF_FIELDS} fields", row.width()))
                );
            }
            if !has_names {
                return Err(row.fault("expected the name of a query and that of a reference"));
            }
            // `--paf-no-hit` lists the reads that did not map.
            if !(self.is_paf && row.cell(4) == b"*") {
                return self.is_paf.then(|| mapping(row)).transpose().map(Some);
            }
        }
        Ok(None)
    }
}

fn foreign(what: &str) -> Cause {
    Cause::Table(format!("not PAF, nor a table of two names: {what}"))
}

/// The column of `header` that has the first of these `words`.
fn column_of(header: &Row, words: &str) -> Option<usize> {
    let is = |word: &str, cell: &[u8]| {
        let cell = String::from_utf8_lossy(cell).to_lowercase();
        word == cell.trim_end_matches("name").trim_end_matches("id").trim_matches([' ', '_', '.', '-', '#'])
    };
    words.split(' ').find_map(|word| header.cells().position(|cell| is(word, cell)))
}

fn mapping(row: &Row) -> Result<Mapping, Cause> {
    let number = |column: usize| {
        let number = str::from_utf8(row.cell(column)).ok().and_then(|cell| cell.parse::<u32>().ok());
        number.ok_or_else(|| row.fault(format!("malformed PAF: field {} is not a whole number below 2³²", column + 1)))
    };
    let stretch = |first: usize, side: &str| {
        let [length, start, end] = [number(first)?, number(first + 1)?, number(first + 2)?];
        let problem = match () {
            () if start > end => "ends before it starts".into(),
            () if end > length => format!("lies beyond its length of {length}"),
            () => return Ok(Stretch { length, start, end }),
        };
        Err(row.fault(format!("the stretch {start}..{end} of the {side} {problem}")))
    };
    let kind = row.cells().skip(PAF_FIELDS).find_map(|tag| tag.strip_prefix(b"tp:A:"));
    Ok(Mapping {
        stretches: [stretch(1, "query")?, stretch(6, "reference")?],
        is_reverse: match row.cell(4) {
            b"+" => false,
            b"-" => true,
            _ => return Err(row.fault("malformed PAF: the strand is neither '+' nor '-'")),
        },
        // Some mappers have no count of matches and no quality to give.
        matches: number(9).unwrap_or(0),
        quality: number(11).map_or(u8::MAX, |quality| quality.try_into().unwrap_or(u8::MAX)),
        is_secondary: kind.map(|kind| matches!(kind, b"S" | b"i")),
    })
}
