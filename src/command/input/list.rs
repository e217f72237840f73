//! The list of `pairs --from`: a mapper's PAF, or a table of query names and reference names. SAM and BAM are only
//! recognised here.

use super::decode::decode;
use super::error::{Cause, InputError};
use super::rows::{Dialect, Row, Rows, Start, data};
use super::sam::BAM_MAGIC;
use super::source::Source;
use super::text::{BUFFER, Text};
use super::{foreign, sniff};

/// A line of PAF may hold the alignment of a chromosome.
const LONGEST_LINE: usize = 1 << 30;
const PAF_FIELDS: usize = 12;
/// The headings of the two columns, without any `name` or `id` at their end.
const HEADINGS: [&str; 2] = ["query q qseq read", "reference ref r target t subject s sseq"];

/// A range of a sequence, as PAF gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ListedRange {
    /// That of the whole sequence.
    pub length: u32,
    pub start: u32,
    pub end: u32,
}

/// What PAF says of a pair besides its names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mapping {
    /// In the query and in the reference.
    pub ranges: [ListedRange; 2],
    pub is_reverse: bool,
    /// Whether the mapper aligned the ranges base by base, and did not only chain seeds.
    pub is_aligned: bool,
    pub matches: u32,
    pub mapper: MapperFields,
}

/// What only the mapper knows of a mapping, and the output keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MapperFields {
    pub quality: u8,
    /// The letter of the tag `tp`: `P` or `S`, or for an inversion `I` or `i`.
    pub kind: Option<u8>,
    /// The tag `s2`, which is the score of the best secondary chain, or 0.
    pub second_score: u32,
}

impl Mapping {
    /// What the tag `tp` says, if the line has it. With no mapping quality, a `P` only says that the line is not secondary
    /// to any that its writer saw with it.
    pub fn is_secondary(&self) -> Option<bool> {
        let is_secondary = matches!(self.mapper.kind?, b'S' | b'i');
        (is_secondary || self.mapper.quality != u8::MAX).then_some(is_secondary)
    }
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
    rows: Rows,
    is_paf: bool,
    /// The columns of the two names.
    columns: [usize; 2],
    header: Option<Row>,
    /// The first line below any title.
    first_line: u64,
}

/// What `--from` names.
pub enum ListFile {
    Pairs(Box<List>),
    /// SAM or BAM, whose bytes are no longer compressed.
    Alignments {
        source: Source,
        is_bam: bool,
    },
}

impl ListFile {
    /// Reads enough to tell what kind of list this is. Under `raw`, names between tabs have no quotes.
    pub fn open(source: Source, raw: bool) -> Result<Self, InputError> {
        let place = source.name.clone();
        Self::start(source, raw).map_err(|cause| InputError { place, cause })
    }

    fn start(source: Source, raw: bool) -> Result<Self, Cause> {
        let mut text = Text::new(decode(source.bytes)?);
        let start = Start { bytes: text.peek(BUFFER)?.into(), is_whole: true };
        if start.bytes.starts_with(b"CRAM\x02") || start.bytes.starts_with(b"CRAM\x03") {
            return Err(not_a_list("this is CRAM; pipe it in from `samtools view -u --reference GENOME.fa FILE`"));
        }
        let is_bam = start.bytes.starts_with(BAM_MAGIC);
        if is_bam || sniff::is_sam(&start.bytes) {
            return Ok(Self::Alignments { source: Source { bytes: Box::new(text), ..source }, is_bam });
        }
        Ok(Self::Pairs(List::new(&source.name, text, &start, raw)?.into()))
    }

    /// Whether it gives each pair a strand and two ranges.
    pub fn has_mappings(&self) -> bool {
        match self {
            Self::Pairs(list) => list.is_paf,
            Self::Alignments { .. } => true,
        }
    }
}

impl List {
    fn new(name: &str, text: Text, start: &Start, raw: bool) -> Result<Self, Cause> {
        foreign::binary(&start.bytes).map_or(Ok(()), |what| Err(not_a_list(what)))?;
        let sheet = |dialect| (dialect, Vec::from_iter(start.rows(dialect).into_iter().filter(|row| !is_log(row))));
        let sheets = Vec::from_iter([Dialect::VERBATIM].into_iter().chain(Dialect::all()).map(sheet));
        let paf = |dialect, first_line| Self {
            name: name.into(),
            text,
            rows: Rows::new(dialect),
            is_paf: true,
            columns: [0, 5],
            header: None,
            first_line,
        };
        // A mapper that finds nothing writes nothing, so an empty list is PAF.
        if data(&sheets[0].1).next().is_none() {
            return Ok(paf(sheets[0].0, 0));
        }
        for (dialect, rows) in &sheets {
            if let Some(row) = data(rows).find(|row| sniff::is_paf(row.cells.iter())) {
                let is_header =
                    |row: &&Row| row.cells.len() >= PAF_FIELDS && !row.cell(1).iter().any(u8::is_ascii_digit);
                let header = data(rows).next().filter(is_header);
                return Ok(paf(*dialect, header.map_or(0, |header| row.line.min(header.line + 1))));
            }
        }
        if start.bytes.starts_with(b">") {
            return Err(not_a_list("this is FASTA"));
        }
        let fit = |(dialect, rows): &&(Dialect, Vec<Row>)| {
            let pairs = data(rows).filter(|row| row.lone_cell().is_none()).count();
            (pairs > 0 && !dialect.is_padded, pairs)
        };
        let (dialect, rows) = sheets[usize::from(!raw)..].iter().rev().max_by_key(fit).unwrap_or(&sheets[0]);
        let is_title = |row: &Row| row.lone_cell().is_some() && row.cell(0).iter().any(|byte| b" =".contains(byte));
        let first = rows.iter().position(|row| !row.is_comment() && !is_title(row)).unwrap_or(0);
        let headed = |row: &Row| Some([column_of(row, HEADINGS[0])?, column_of(row, HEADINGS[1])?]);
        let (header, columns) =
            rows.iter().take(first + 1).rev().find_map(|row| Some((row.clone(), headed(row)?))).unzip();
        let first_line = rows.get(first).map_or(0, |row| row.line);
        Ok(Self { is_paf: false, columns: columns.unwrap_or([0, 1]), header, ..paf(*dialect, first_line) })
    }

    pub fn name(&self) -> &str {
        &self.name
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
        let row = &self.rows.row;
        let [query, reference] = self.columns.map(|column| row.cell(column));
        let may_be_header = self.header.as_ref().is_some_and(|header| header.cells.iter().eq(row.cells.iter()));
        let is_comment = mapping.is_none() && row.is_comment();
        Ok(Some(Listed { line: row.line, query, reference, mapping, may_be_header, is_comment }))
    }

    /// Goes to the next row that names a pair, and gives its mapping if it has one.
    fn advance(&mut self) -> Result<Option<Option<Mapping>>, Cause> {
        while self.rows.advance(&mut self.text, LONGEST_LINE)? {
            let row = &self.rows.row;
            let has_names = self.columns.iter().all(|&column| !row.cell(column).is_empty());
            let is_pair = if self.is_paf { sniff::is_paf(row.cells.iter()) } else { has_names };
            let is_skipped = if row.is_comment() { !is_pair } else { row.line < self.first_line };
            if is_skipped || is_log(row) {
                continue;
            }
            if self.is_paf && row.cells.len() < PAF_FIELDS {
                return Err(row.fault(format!(
                    "truncated or malformed PAF: {} of its {PAF_FIELDS} fields; keep a mapper's log lines out of it",
                    row.cells.len()
                )));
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

/// Whether `row` is of minimap2's log, which `2>&1` mixes in. Its errors are not skipped, since the list is then not whole.
fn is_log(row: &Row) -> bool {
    row.cell(0).starts_with(b"[M::") || row.cell(0).starts_with(b"[WARNING]")
}

fn not_a_list(what: &str) -> Cause {
    Cause::Table(format!("not PAF, SAM or BAM, nor a table of two names: {what}"))
}

/// The column of `header` that has the first of these `words`.
fn column_of(header: &Row, words: &str) -> Option<usize> {
    let is = |word: &str, cell: &[u8]| {
        let cell = String::from_utf8_lossy(cell).to_lowercase();
        word == cell.trim_end_matches("name").trim_end_matches("id").trim_matches([' ', '_', '.', '-', '#'])
    };
    words.split(' ').find_map(|word| header.cells.iter().position(|cell| is(word, cell)))
}

fn mapping(row: &Row) -> Result<Mapping, Cause> {
    let number = |column: usize| {
        whole(row.cell(column))
            .ok_or_else(|| row.fault(format!("malformed PAF: field {} is not a whole number below 2³²", column + 1)))
    };
    let range = |first: usize, side: &str| {
        let [length, start, end] = [number(first)?, number(first + 1)?, number(first + 2)?];
        let problem = match () {
            () if start > end => "ends before it starts".into(),
            () if end > length => format!("lies beyond its length of {length}"),
            () => return Ok(ListedRange { length, start, end }),
        };
        Err(row.fault(format!("the range {start}..{end} of the {side} {problem}")))
    };
    let tag = |start: &[u8]| row.cells.iter().skip(PAF_FIELDS).find_map(|tag| tag.strip_prefix(start));
    Ok(Mapping {
        ranges: [range(1, "query")?, range(6, "reference")?],
        is_reverse: match row.cell(4) {
            b"+" => false,
            b"-" => true,
            _ => return Err(row.fault("malformed PAF: the strand is neither '+' nor '-'")),
        },
        is_aligned: [b"AS:", b"cg:", b"cs:"].into_iter().any(|name| tag(name).is_some()),
        // Some mappers have no count of matches and no quality to give.
        matches: number(9).unwrap_or(0),
        mapper: MapperFields {
            quality: number(11).map_or(u8::MAX, |quality| quality.try_into().unwrap_or(u8::MAX)),
            kind: tag(b"tp:A:").and_then(|kind| kind.first().copied()).filter(u8::is_ascii_alphabetic),
            second_score: tag(b"s2:i:").and_then(whole).unwrap_or(0),
        },
    })
}

fn whole(text: &[u8]) -> Option<u32> {
    str::from_utf8(text).ok()?.parse().ok()
}
