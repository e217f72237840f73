//! Tells an input's format from its content, and reads it a chunk of records at a time.

use std::io::{self, Read};
use std::mem;

use super::clean::Parser;
use super::decode::decode;
use super::error::{Cause, InputError, Warning, locate};
use super::file::SharedFile;
use super::names::split_header;
use super::options::{Columns, ReadOptions};
use super::records::{Draft, Record, Records};
use super::rows::Start;
use super::sam::{BAM_MAGIC, Sam};
use super::source::Source;
use super::table::Table;
use super::text::{Bytes, Text};
use super::{fasta, fastq, foreign, layout, letters, marks, sniff};
use crate::model::cells::{Cells, Splitter};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Fasta,
    Fastq,
    Seq,
}

/// The parser of a file that is not FASTA, FASTQ or `.seq`.
enum Other {
    Sam(Box<Sam>),
    Table(Box<Table>),
}

pub struct Reader {
    name: String,
    options: ReadOptions,
    columns: Columns,
    other: Option<Other>,
    /// The source until the first read, so that making a reader never waits.
    unread: Option<Bytes>,
    plain: Option<SharedFile>,
    text: Text,
    /// That of the last record: FASTA and FASTQ may follow each other.
    format: Format,
    draft: Draft,
    /// For headers in quotes, made at the first.
    splitter: Option<Box<Splitter>>,
    warnings: Vec<Warning>,
    count: u64,
}

impl Reader {
    /// `name` is what messages call the input.
    pub fn new(name: String, source: Bytes, options: ReadOptions) -> Self {
        Self {
            name,
            options,
            columns: Columns::default(),
            other: None,
            unread: Some(source),
            plain: None,
            text: Text::new(Box::new(io::empty())),
            format: Format::Fasta,
            draft: Draft::default(),
            splitter: None,
            warnings: Vec::new(),
            count: 0,
        }
    }

    /// The same for a source that has been opened.
    pub fn open(source: Source, options: ReadOptions) -> Self {
        Self { plain: source.plain, ..Self::new(source.name, source.bytes, options) }
    }

    /// The same, with the columns to take if the input is a table.
    pub fn with_columns(self, columns: Columns) -> Self {
        Self { columns, ..self }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The warnings so far, one for each cause.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// How many records have been read.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Replaces the records of `out` with the next ones, from about `size` bytes. False once the input has ended.
    ///
    /// After an error, `out` holds the records before the faulty one.
    pub fn read(&mut self, out: &mut Records, size: usize) -> Result<bool, InputError> {
        if self.is_near_block(size) && self.text.take_block(out) {
            out.first = self.count;
            self.count += out.len() as u64;
            return Ok(true);
        }
        out.clear();
        if let Some(source) = self.unread.take() {
            self.other = self.start(source).map_err(|cause| InputError { place: self.name.clone(), cause })?;
        }
        while out.is_empty() || out.footprint() < size && !self.is_near_block(size) {
            let Draft { header, sequence, qualities } = &mut self.draft;
            [header, sequence, qualities].into_iter().for_each(Vec::clear);
            let Self { text, draft, options, .. } = self;
            let read = match &mut self.other {
                Some(Other::Table(table)) => table.record(text, draft, options, &mut self.warnings),
                Some(Other::Sam(sam)) => sam.record(text, draft, self.count, options),
                None => self.record(),
            };
            let Draft { header, sequence, qualities } = &mut self.draft;
            let (name, description) =
                if self.other.is_some() { (&header[..], &[][..]) } else { split_header(header, &self.options) };
            let qualities = if self.options.keeps_qualities { &qualities[..] } else { &[] };
            match read {
                Ok(true) => {
                    out.push_with(Record { index: self.count, name, description, sequence: &[], qualities }, sequence)
                }
                Ok(false) => return Ok(false),
                Err(cause @ (Cause::Line { .. } | Cause::Table(_))) => {
                    return Err(InputError { place: self.name.clone(), cause });
                }
                Err(cause) => return Err(InputError { place: locate(&self.name, self.count, name), cause }),
            }
            self.count += 1;
        }
        Ok(true)
    }

    /// The first two records are never left to needletail: they tell what kind of file this is.
    #[inline]
    fn is_near_block(&mut self, size: usize) -> bool {
        let parser = Parser { is_fastq: self.format == Format::Fastq, options: self.options };
        self.count >= 2 && self.other.is_none() && self.format != Format::Seq && self.text.is_near_block(parser, size)
    }

    /// Tells the format, and makes its parser unless that is FASTA, FASTQ or `.seq`.
    fn start(&mut self, source: Bytes) -> Result<Option<Other>, Cause> {
        self.text = Text::new(decode(source)?);
        self.text.plain = self.plain.take();
        // Only as much is waited for as the format needs, since the writer of a pipe may be waiting too.
        let start = self.text.peek(sniff::WINDOW)?;
        if start.starts_with(BAM_MAGIC) {
            return Sam::binary(&mut self.text).map(|bam| Some(Other::Sam(bam.into())));
        } else if sniff::is_sam(start) {
            return Ok(Some(Other::Sam(Sam::text().into())));
        } else if let Some(title) = sniff::title(start) {
            self.text.consume(title);
            return Ok(None);
        }
        let start = Start::of(&mut self.text)?;
        if let Some(title) = sniff::title(&start.bytes) {
            io::copy(&mut (&mut self.text).take(title as u64), &mut io::sink())?;
            return Ok(None);
        } else if let Some(what) =
            foreign::binary(&start.bytes).or(foreign::text(&start.bytes, !self.columns.sequences.is_empty()))
        {
            return Err(Cause::Foreign(what));
        }
        match layout::find(&start, &self.columns, self.options.raw)? {
            Some(layout) => Ok(Some(Other::Table(Table::new(layout, &self.options, &mut self.warnings).into()))),
            None if sniff::lines(&start.bytes).all(|line| b";#".contains(&line[0])) => {
                while self.text.next_line()?.is_some_and(|initial| b";#".contains(&initial)) {
                    self.text.header_line(&mut Vec::new())?;
                }
                Ok(None)
            }
            None => Err(Cause::Foreign(foreign::unknown(&start.bytes))),
        }
    }

    /// Reads one record of FASTA, FASTQ or `.seq`. False at the end of the input.
    #[inline]
    fn record(&mut self) -> Result<bool, Cause> {
        let was_fastq = self.format == Format::Fastq;
        if !self.header()? {
            return Ok(false);
        }
        let Self { text, options, draft, .. } = self;
        let mut is_separated = false;
        match self.format {
            Format::Seq => {
                // Both records of a pair are called by the pair's number. The first was read as if it were a header.
                let line = mem::replace(&mut draft.header, (self.count / 2 + 1).to_string().into());
                let mut first = (self.count == 0).then(|| Text::new(Box::new(io::Cursor::new(line))));
                first.as_mut().unwrap_or(text).symbols("sequence", options.max_length, &mut draft.sequence)?;
            }
            Format::Fasta => {
                is_separated = fasta::sequence(text, &mut draft.sequence, options)?;
                // Qualities that no record accounts for may begin with `>` too.
                if was_fastq && matches!(draft.sequence[..], [] | [b'@', ..]) {
                    return Err(Cause::Marker { expected: '@', found: b'>' });
                } else if !options.raw {
                    fasta::check_header(&draft.header, &draft.sequence)?;
                }
            }
            Format::Fastq => fastq::body(text, draft, options)?,
        }
        let Draft { header, sequence, qualities } = draft;
        if !letters::is_plain(sequence) {
            let length = if options.raw { sequence.len() } else { marks::without_separators(sequence).len() };
            is_separated |= length < sequence.len();
            let length =
                letters::tidy(&mut sequence[..length], (self.format == Format::Fastq).then_some(qualities), options)?;
            sequence.truncate(length);
            qualities.truncate(length);
        }
        if is_separated {
            header.truncate(marks::without_separators(header).len());
        }
        Ok(true)
    }

    /// Consumes the next header, or the marker of a `.seq` line, and sets the format. False at the end of the input.
    #[inline]
    fn header(&mut self) -> Result<bool, Cause> {
        let expected = match self.format {
            Format::Fastq => b'@',
            Format::Seq if self.count % 2 == 1 => b'<',
            Format::Fasta | Format::Seq => b'>',
        };
        let found = loop {
            let Some(found) = self.text.next_line()? else {
                let lone = Cause::Record("truncated .seq file: the last '>' line has no '<' line");
                return if expected == b'<' { Err(lone) } else { Ok(false) };
            };
            let marker = if found == b'"' { self.text.fill(2)?.get(1).copied() } else { Some(found) };
            self.format = match (self.format, marker) {
                (Format::Seq, _) if found == expected => Format::Seq,
                (Format::Fasta | Format::Fastq, Some(b'>')) => Format::Fasta,
                (Format::Fasta | Format::Fastq, Some(b'@')) => Format::Fastq,
                _ if !self.options.raw && sniff::is_filler(self.text.peek(sniff::WINDOW)?) => {
                    self.text.header_line(&mut Vec::new())?;
                    continue;
                }
                _ => return Err(Cause::Marker { expected: expected.into(), found }),
            };
            break found;
        };
        let header = &mut self.draft.header;
        self.text.consume(usize::from(found != b'"'));
        if found == b'"' {
            let mut cells = Cells::default();
            self.text.header_line(header)?;
            let splitter = self.splitter.get_or_insert_with(|| Splitter::new(b'\t').into());
            splitter.split(marks::without_separators(header), &mut cells);
            *header = cells.get(0)[1..].into();
        } else if self.count == 0 && self.format == Format::Fasta {
            self.format =
                if fasta::first_line(&mut self.text, header, &self.options)? { Format::Seq } else { Format::Fasta };
        } else if self.format != Format::Seq {
            self.text.header_line(header)?;
        }
        Ok(true)
    }
}
