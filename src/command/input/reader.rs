//! Tells an input's format from its content, and reads it a stretch of records at a time.

use std::{io, mem};

use super::biology::is_biological;
use super::clean::Parser;
use super::decode::decode;
use super::error::{Cause, InputError, locate};
use super::file::SharedFile;
use super::findings::{Findings, OTHER_READ};
use super::names::{split_header, unquoted};
use super::options::{Columns, ReadOptions};
use super::records::{Builder, Records};
use super::sam::{BAM_MAGIC, Sam};
use super::source::Source;
use super::table::Table;
use super::text::{BUFFER, Bytes, MAX_HEADER, Symbols, Text};
use super::{columns, fasta, fastq, marks, rows, scan, sniff};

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
    findings: Findings,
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
            findings: Findings::default(),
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

    pub fn findings(&self) -> &Findings {
        &self.findings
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
            let read = if self.other.is_some() { self.other_record(&mut record) } else { self.record(&mut record) };
            match read {
                Ok(true) => record.finish(),
                Ok(false) => return Ok(false),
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
        let Self { options, format, .. } = *self;
        let is_usual = self.other.is_none() && format != Format::Seq;
        let parser = Parser { is_fastq: format == Format::Fastq, seen: self.findings.seen(), options };
        self.count >= 2 && is_usual && self.text.is_near_block(parser, size)
    }

    fn start(&mut self, source: Bytes) -> Result<(), Cause> {
        self.text = Text::new(decode(source)?);
        self.text.plain = self.plain.take();
        self.other = self.other_format()?.map(Box::new);
        if self.other.is_some() {
            return Ok(());
        }
        let mut has_heading = false;
        while let Some(mark) = self.text.next_line()?.filter(|&first| marks::is_comment(first)) {
            has_heading |= mark == b'#';
            self.skip_line()?;
        }
        let start = self.text.fill(sniff::WINDOW)?;
        let title = sniff::title(&start[..start.len().min(sniff::WINDOW)]).map_err(Cause::Foreign)?;
        self.text.consume(title);
        if (has_heading || title > 0) && !self.options.raw {
            let start = self.text.fill(sniff::WINDOW)?;
            sniff::check_first_record(&start[..start.len().min(sniff::WINDOW)]).map_err(Cause::Foreign)?;
        }
        Ok(())
    }

    fn other_format(&mut self) -> Result<Option<Other>, Cause> {
        // Only as much is waited for as the format needs, since the writer of a pipe may be waiting too.
        let start = self.text.fill(sniff::WINDOW)?;
        let start = &start[..start.len().min(sniff::WINDOW)];
        if start.starts_with(BAM_MAGIC) {
            return Sam::binary(&mut self.text).map(|bam| Some(Other::Sam(bam)));
        } else if sniff::has_header(start) && !start.starts_with(b"@CO\t") {
            return Ok(None);
        }
        let start = self.text.fill(BUFFER)?;
        if sniff::is_sam(start) {
            return Ok(Some(Other::Sam(Sam::text())));
        } else if sniff::has_header(start) {
            return Ok(None);
        } else if let Some(what) = sniff::no_table(start) {
            return Err(Cause::Foreign(what));
        }
        let (start, is_whole) = rows::start_of(&mut self.text)?;
        let shape = columns::find(&start, is_whole, &self.columns, self.options.raw)?;
        Ok(shape.map(|shape| Other::Table(Table::new(shape))))
    }

    #[inline(never)]
    fn other_record(&mut self, record: &mut Builder) -> Result<bool, Cause> {
        let Self { text, options, findings, name, other, .. } = self;
        match other.as_deref_mut() {
            Some(Other::Table(table)) => table.record(text, record, options, findings, name),
            Some(Other::Sam(sam)) => {
                let is_read = sam.record(text, record, options)?;
                if is_read {
                    findings.review(name, b"", record, true, options);
                }
                Ok(is_read)
            }
            None => Ok(false),
        }
    }

    fn skip_line(&mut self) -> Result<(), Cause> {
        if self.text.line(MAX_HEADER, |_| {})? { Ok(()) } else { Err(Cause::LongHeader) }
    }

    /// Reads one record. False at the end of the input.
    #[inline]
    fn record(&mut self, record: &mut Builder) -> Result<bool, Cause> {
        let (was_fastq, mut number) = (self.format == Format::Fastq, self.count + 1);
        if !self.header()? {
            return Ok(false);
        }
        let (text, options) = (&mut self.text, &self.options);
        if self.format == Format::Seq {
            // Both records of a pair are called by the pair's number.
            number = self.count / 2 + 1;
            let mut first =
                (self.count == 0).then(|| Text::new(Box::new(io::Cursor::new(mem::take(&mut self.header)))));
            record.set_header(b"", b"", number);
            first.as_mut().unwrap_or(text).symbols(&mut Symbols::sequence(options.max_length), record.bytes())?;
            record.end_sequence();
        } else {
            let (name, description) = split_header(&self.header, options);
            record.set_header(name, description, number);
        }
        let mut is_separated = false;
        if self.format == Format::Fasta {
            let lines = fasta::sequence(text, record.bytes(), options, &self.findings.first)?;
            record.end_sequence();
            is_separated = lines.is_separated;
            self.findings.first.ends_in_two |= self.count == 0 && lines.ends_in_two;
            if let Some(cause) = lines.doubt {
                self.findings.doubt(cause, &self.name, record);
            }
            // Qualities that no record accounts for may begin with `>` too.
            if was_fastq && !is_biological(record.sequence()) {
                return Err(Cause::Marker { expected: '@', found: b'>' });
            }
        } else if self.format == Format::Fastq && fastq::body(text, record, options)? {
            self.findings.doubt(OTHER_READ, &self.name, record);
        }
        let mut header = &self.header[..];
        if !options.raw {
            if self.format != Format::Fasta && !scan::all(record.sequence(), scan::residue) {
                is_separated = unframe(record);
            }
            if is_separated {
                header = marks::without_separators(header);
            }
            if matches!(header, [b' ' | b'\t', ..])
                && (record.sequence().is_empty() || is_biological(record.sequence()))
            {
                header = header.trim_ascii_start();
            }
            if header.len() < self.header.len() {
                let (name, description) = split_header(header, options);
                record.replace_header(name, description, number);
            }
        }
        self.findings.review(&self.name, header, record, self.format == Format::Fastq, options);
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
        let is_quoted = loop {
            let Some(found) = self.text.next_line()? else {
                return if expected == b'<' { Err(Cause::LoneQuery) } else { Ok(false) };
            };
            let marker = if found == b'"' { self.text.fill(2)?.get(1).copied() } else { Some(found) };
            self.format = match (self.format, marker) {
                (Format::Seq, _) if found == expected => Format::Seq,
                (Format::Fasta | Format::Fastq, Some(b'>')) => Format::Fasta,
                (Format::Fasta | Format::Fastq, Some(b'@')) => Format::Fastq,
                _ if !self.options.raw && sniff::is_filler(self.text.fill(sniff::WINDOW)?) => {
                    self.skip_line()?;
                    continue;
                }
                _ => return Err(Cause::Marker { expected: expected.into(), found }),
            };
            break found == b'"';
        };
        if self.count == 0 && self.format == Format::Fasta && !is_quoted {
            if fasta::first_line(&mut self.text, &mut self.header, &self.options)? {
                self.format = Format::Seq;
            }
            return Ok(true);
        }
        self.text.consume(1 + usize::from(is_quoted));
        if self.format != Format::Seq && !self.text.line(MAX_HEADER, |piece| self.header.extend_from_slice(piece))? {
            return Err(Cause::LongHeader);
        }
        if is_quoted {
            self.header = unquoted(&self.header);
        }
        Ok(true)
    }
}

/// Drops the marks around a sequence of FASTQ or `.seq`, and tells whether separators ended it.
#[cold]
fn unframe(record: &mut Builder) -> bool {
    let (whole, inner) = (record.sequence(), marks::unframed(record.sequence()));
    if !is_biological(inner) {
        return false;
    }
    let start = inner.as_ptr().addr() - whole.as_ptr().addr();
    let (kept, is_separated) = (start..start + inner.len(), marks::without_separators(whole) != whole);
    record.retain(|at, _| kept.contains(&at));
    is_separated
}
