//! The list of `pairs --from`: a mapper's PAF, or a table of query names and reference names.

use std::io;

use super::decode::decode;
use super::error::{Cause, InputError};
use super::rows::{self, Row};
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
    /// Whether it is the first row, and reads as a header.
    pub may_be_header: bool,
}

pub struct List {
    name: String,
    text: Text,
    row: Row,
    is_paf: bool,
    /// The columns of the two names, and the line that heads them.
    columns: [usize; 2],
    header_line: Option<u64>,
}

impl List {
    /// Reads enough to tell what kind of list this is. `name` is what messages call it.
    pub fn open(name: String, source: Bytes) -> Result<Self, InputError> {
        let text = Text::new(Box::new(io::empty()));
        let mut list = Self { name, text, row: Row::new(b'\t'), is_paf: true, columns: [0, 5], header_line: None };
        match list.start(source) {
            Ok(()) => Ok(list),
            Err(cause) => Err(InputError { place: list.name, cause }),
        }
    }

    fn start(&mut self, source: Bytes) -> Result<(), Cause> {
        self.text = Text::new(decode(source)?);
        let start = self.text.fill(BUFFER)?;
        let first = |separator| rows::sample(start, true, separator).into_iter().find(|row| !row.is_comment());
        let foreign = match sniff::archive(start) {
            _ if sniff::is_sam(start) || start.starts_with(super::sam::BAM_MAGIC) => {
                Some("this is SAM or BAM; have the mapper write PAF, as minimap2 does without -a")
            }
            None if start.starts_with(b">") && first(b'\t').is_some_and(|row| row.width() < PAF_FIELDS) => {
                Some("this is FASTA")
            }
            archive => archive,
        };
        if let Some(what) = foreign {
            return Err(Cause::Table(format!("not PAF, nor a table of two names: {what}")));
        }
        // A mapper that finds nothing writes nothing, so an empty list is PAF.
        let Some(tabbed) = first(b'\t').filter(|row| !sniff::is_paf(row.cells())) else { return Ok(()) };
        let split = |separator| first(separator).filter(|row| row.filled() > 1).map(|row| (separator, row));
        let (separator, row) = SEPARATORS.into_iter().chain([b' ']).find_map(split).unwrap_or((b'\t', tabbed));
        let headed = HEADINGS.map(|words| row.cells().position(|cell| is_heading(words, cell)));
        (self.row, self.is_paf, self.columns) = (Row::new(separator), false, [0, 1]);
        if let [Some(query), Some(reference)] = headed {
            (self.columns, self.header_line) = ([query, reference], Some(row.line));
        }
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
        Ok(Some(Listed { line, query, reference, mapping, may_be_header: self.header_line == Some(line) }))
    }

    /// Goes to the next row that names a pair, and gives its mapping if it has one.
    fn advance(&mut self) -> Result<Option<Option<Mapping>>, Cause> {
        while self.row.read(&mut self.text, LONGEST_LINE)? {
            let row = &self.row;
            if row.is_comment() && !(self.is_paf && sniff::is_paf(row.cells())) {
                continue;
            }
            if self.is_paf && row.width() < PAF_FIELDS {
                return Err(
                    row.fault(format!("truncated or malformed PAF: {} of its {PAF_FIELDS} fields", row.width()))
                );
            }
            if self.columns.iter().any(|&column| row.cell(column).is_empty()) {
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

fn is_heading(words: &str, cell: &[u8]) -> bool {
    let cell = String::from_utf8_lossy(cell).to_lowercase();
    let stem = cell.trim_end_matches("name").trim_end_matches("id").trim_end_matches([' ', '_', '.', '-']);
    words.split(' ').any(|word| word == stem)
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
