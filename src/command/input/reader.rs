//! Tells an input's format from its content, and reads it a chunk of records at a time.

use std::{io, mem};

use super::clean::Parser;
use super::decode::decode;
use super::error::{Cause, InputError, Warning, locate};
use super::file::SharedFile;
use super::names::split_header;
use super::options::{Columns, ReadOptions};
use super::records::{Builder, Records};
use super::rows::Start;
use super::sam::{BAM_MAGIC, Sam};
use super::source::Source;
use super::table::Table;
use super::text::{BUFFER, Bytes, Symbols, Text};
use super::{fasta, fastq, layout, letters, marks, sniff};
use crate::model::cells::{Cells, Splitter};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Fasta,
    Fastq,
    Seq,
}

/// The parser of a file that is not FASTA, FASTQ or `.seq`.
enum Other {
    Sam(Sam),
    Table(Table),
}

pub struct Reader {
    name: String,
    options: ReadOptions,
    columns: Columns,
    other: Option<Box<Other>>,
    /// The source until the first read, so that making a reader never waits.
    unread: Option<Bytes>,
    plain: Option<SharedFile>,
    text: Text,
    /// That of the last record: FASTA and FASTQ may follow each other.
    format: Format,
    /// The header of the record that is being read.
    header: Vec<u8>,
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
            header: Vec::new(),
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
            self.start(source).map_err(|cause| InputError { place: self.name.clone(), cause })?;
        }
        while out.is_empty() || out.footprint() < size && !self.is_near_block(size) {
            let mut record = Builder::new(out, self.count);
            let read = match self.other.as_deref_mut() {
                Some(Other::Table(table)) => {
                    table.record(&mut self.text, &mut record, &self.options, &mut self.warnings)
                }
                Some(Other::Sam(sam)) => sam.record(&mut self.text, &mut record, &self.options),
                None => self.record(&mut record),
            };
            match read {
                Ok(true) => record.finish(),
                Ok(false) => return Ok(false),
                Err(cause @ (Cause::Line { .. } | Cause::Table(_))) => {
                    return Err(InputError { place: self.name.clone(), cause });
                }
                Err(cause) => {
                    let place = locate(&self.name, self.count, record.name());
                    return Err(InputError { place, cause });
                }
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

    fn start(&mut self, source: Bytes) -> Result<(), Cause> {
        self.text = Text::new(decode(source)?);
        self.text.plain = self.plain.take();
        self.other = self.other_format()?.map(Box::new);
        if self.other.is_none() {
            while self.text.next_line()?.is_some_and(|initial| b";#".contains(&initial)) {
                self.text.header_line(&mut Vec::new())?;
            }
            let title = sniff::title(self.text.peek(sniff::WINDOW)?).map_err(Cause::Foreign)?;
            self.text.consume(title);
        }
        Ok(())
    }

    fn other_format(&mut self) -> Result<Option<Other>, Cause> {
        // Only as much is waited for as the format needs, since the writer of a pipe may be waiting too.
        for size in [sniff::WINDOW, BUFFER] {
            let start = self.text.peek(size)?;
            if start.starts_with(BAM_MAGIC) {
                return Sam::binary(&mut self.text).map(|bam| Some(Other::Sam(bam)));
            } else if sniff::is_sam(start) {
                return Ok(Some(Other::Sam(Sam::text())));
            } else if sniff::has_header(start) {
                return Ok(None);
            }
        }
        let start = Start::of(&mut self.text)?;
        let is_chosen = !self.columns.sequences.is_empty();
        if let Some(what) = sniff::no_table(&start.bytes).or(sniff::alignment(&start.bytes).filter(|_| !is_chosen)) {
            return Err(Cause::Foreign(what));
        }
        let layout = layout::find(&start, &self.columns, self.options.raw)?;
        Ok(layout.map(|layout| Other::Table(Table::new(layout, &mut self.warnings))))
    }

    /// Reads one record of FASTA, FASTQ or `.seq`. False at the end of the input.
    #[inline]
    fn record(&mut self, record: &mut Builder) -> Result<bool, Cause> {
        let was_fastq = self.format == Format::Fastq;
        if !self.header()? {
            return Ok(false);
        }
        let Self { text, options, header, .. } = self;
        let mut is_separated = false;
        if self.format == Format::Seq {
            // Both records of a pair are called by the pair's number.
            record.set_header(b"", b"", self.count / 2 + 1);
            let mut first = (self.count == 0).then(|| Text::new(Box::new(io::Cursor::new(mem::take(header)))));
            first.as_mut().unwrap_or(text).symbols(&mut Symbols::sequence(options.max_length), record.bytes())?;
            record.end_sequence();
        } else {
            let (name, description) = split_header(header, options);
            record.set_header(name, description, self.count + 1);
        }
        if self.format == Format::Fasta {
            is_separated = fasta::sequence(text, record.bytes(), options)?;
            // Qualities that no record accounts for may begin with `>` too.
            if record.end_sequence() == 0 && was_fastq {
                return Err(Cause::Marker { expected: '@', found: b'>' });
            } else if !options.raw {
                fasta::check_header(header, record.sequence())?;
            }
        } else if self.format == Format::Fastq {
            fastq::body(text, record, options)?;
        }
        if !letters::is_plain(record.sequence()) {
            let length = marks::without_separators(record.sequence()).len();
            if length < record.sequence().len() && !options.raw {
                is_separated = true;
                record.truncate(length);
            }
            let (sequence, qualities) = record.parts_mut();
            let length = letters::tidy(sequence, (self.format == Format::Fastq).then_some(qualities), options)?;
            record.truncate(length);
        }
        if is_separated && self.format != Format::Seq {
            let (name, description) = split_header(marks::without_separators(header), options);
            record.replace_header(name, description, self.count + 1);
        }
        Ok(true)
    }

    /// Consumes the next header, or the marker of a `.seq` line, and sets the format. False at the end of the input.
    #[inline]
    fn header(&mut self) -> Result<bool, Cause> {
        self.header.clear();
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
        if found == b'"' {
            let mut cells = Cells::default();
            self.text.header_line(&mut self.header)?;
            Splitter::new(b'\t').split(&self.header, &mut cells);
            self.header = marks::without_separators(&cells.get(0)[1..]).into();
            return Ok(true);
        }
        self.text.consume(1);
        if self.count == 0 && self.format == Format::Fasta {
            if fasta::first_line(&mut self.text, &mut self.header, &self.options)? {
                self.format = Format::Seq;
            }
        } else if self.format != Format::Seq {
            self.text.header_line(&mut self.header)?;
        }
        Ok(true)
    }
}
