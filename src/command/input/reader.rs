//! Tells an input's format from its content, and reads it a chunk of records at a time.

use super::ahead::helpers;
use super::clean::Parser;
use super::decode::decode;
use super::error::{Cause, InputError, Warning, locate};
use super::file::SharedFile;
use super::names::split_header;
use super::options::{Columns, ReadOptions};
use super::records::{Draft, Record, Records};
use super::rows::Start;
use super::sam::{BAM_MAGIC, Sam};
use super::source::{Source, lazy};
use super::table::Table;
use super::text::Text;
use super::{fasta, fastq, foreign, layout, letters, marks, sniff};
use crate::model::cells::{Cells, Splitter};

enum Format {
    /// Nothing is read before it is needed, so that making a reader never waits.
    Unknown,
    Fasta,
    Fastq,
    Seq,
    Sam(Box<Sam>),
    Table(Box<Table>),
}

pub struct Reader {
    name: String,
    options: ReadOptions,
    columns: Columns,
    /// The file, if it is plain, so that blocks may be read straight from it.
    file: Option<SharedFile>,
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
    pub fn open(Source { name, bytes, file }: Source, options: ReadOptions) -> Self {
        Self {
            name,
            options,
            columns: Columns::default(),
            file: file.filter(SharedFile::is_plain),
            text: Text::new(lazy(|| decode(bytes))),
            format: Format::Unknown,
            draft: Draft::default(),
            splitter: None,
            warnings: Vec::new(),
            count: 0,
        }
    }

    /// The same, with the columns to take if the input is a table.
    pub fn with_columns(self, columns: Columns) -> Self {
        Self { columns, ..self }
    }

    /// A second reader of the same version of a plain file, from its start.
    pub fn again(&self) -> Option<Self> {
        let file = self.file.clone()?;
        Some(Self::open(
            Source { name: self.name.clone(), bytes: Box::new(file.at(0)), file: Some(file) },
            self.options,
        ))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn options(&self) -> ReadOptions {
        self.options
    }

    /// The warnings so far, one for each cause.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// How many records have been read.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The layout of an input that its first read has shown to be a list or a table.
    pub fn layout(&self) -> Option<&layout::Layout> {
        if let Format::Table(table) = &self.format { Some(&table.layout) } else { None }
    }

    /// Replaces the records of `out` with the next ones, from about `size` bytes. False once the input has ended.
    ///
    /// After an error, `out` holds the records before the faulty one.
    pub fn read(&mut self, out: &mut Records, size: usize) -> Result<bool, InputError> {
        out.clear();
        if matches!(self.format, Format::Unknown) {
            self.format = self.start().map_err(|cause| InputError { place: self.name.clone(), cause })?;
            if matches!(self.format, Format::Fasta | Format::Fastq) {
                self.text.cut_blocks(self.parser(), size, self.file.clone().filter(|_| helpers() > 0));
            }
        }
        self.read_into(out, size).map_err(|cause| {
            let (name, _) = split_header(&self.draft.header, &self.options);
            // A table's fault has its line.
            let place =
                if matches!(cause, Cause::Table(_)) { self.name.clone() } else { locate(&self.name, self.count, name) };
            InputError { place, cause }
        })
    }

    fn parser(&self) -> Parser {
        Parser { is_fastq: matches!(self.format, Format::Fastq), options: self.options }
    }

    fn read_into(&mut self, out: &mut Records, size: usize) -> Result<bool, Cause> {
        while out.is_empty() || out.footprint() < size {
            self.draft.clear();
            let is_read = match &mut self.format {
                Format::Table(table) => {
                    table.record(&mut self.text, &mut self.draft, &self.options, &mut self.warnings)
                }
                Format::Sam(sam) => sam.record(&mut self.text, &mut self.draft, self.count, &self.options),
                _ => {
                    if self.text.is_at_block(self.parser())? {
                        break;
                    }
                    self.record()
                }
            };
            if !is_read? {
                return Ok(false);
            }
            let Draft { header, sequence, qualities } = &mut self.draft;
            let (name, description) = match &self.format {
                Format::Table(table) if table.layout.keeps_cells => {
                    header.split_at(header.iter().position(|&byte| byte == b'\t').unwrap_or(header.len()))
                }
                Format::Table(_) | Format::Sam(_) => (&header[..], &[][..]),
                _ => split_header(header, &self.options),
            };
            let qualities = if self.options.keeps_qualities { &qualities[..] } else { &[] };
            out.push_with(Record { index: self.count, name, description, sequence: &[], qualities }, sequence);
            self.count += 1;
        }
        if out.is_empty() {
            self.text.take_block(out);
            out.first = self.count;
            self.count += out.len() as u64;
        }
        Ok(true)
    }

    /// Tells the format, and consumes any title.
    fn start(&mut self) -> Result<Format, Cause> {
        let text = &mut self.text;
        // Only as much is waited for as the format needs, since the writer of a pipe may be waiting too.
        let start = text.peek(sniff::WINDOW)?;
        if start.starts_with(BAM_MAGIC) || sniff::is_sam(start) {
            return Ok(Format::Sam(Sam::new(text)?.into()));
        }
        let start = if sniff::title(start).is_some() {
            Start { bytes: start.into(), is_whole: false }
        } else {
            Start::of(text)?
        };
        if let Some(title) = sniff::title(&start.bytes) {
            text.consume(title);
        } else if let Some(what) =
            foreign::binary(&start.bytes).or(foreign::text(&start.bytes, !self.columns.sequences.is_empty()))
        {
            return Err(Cause::Foreign(what));
        } else if let Some(layout) = layout::find(&start, &self.columns, self.options.raw)? {
            return Ok(Format::Table(Table::new(layout, &self.options, &mut self.warnings).into()));
        } else if !sniff::lines(&start.bytes).all(|line| b";#".contains(&line[0])) {
            return Err(Cause::Foreign(foreign::unknown(&start.bytes)));
        }
        loop {
            match text.next_line()? {
                Some(b';' | b'#') => _ = text.header_line()?,
                Some(b'>') if fasta::is_seq(text, &self.options)? => return Ok(Format::Seq),
                Some(b'@') => return Ok(Format::Fastq),
                _ => return Ok(Format::Fasta),
            }
        }
    }

    /// Reads one record of FASTA, FASTQ or `.seq`. False at the end of the input.
    #[inline]
    fn record(&mut self) -> Result<bool, Cause> {
        let was_fastq = matches!(self.format, Format::Fastq);
        if !self.header()? {
            return Ok(false);
        }
        let Self { text, options, draft, .. } = self;
        let mut is_separated = false;
        match self.format {
            Format::Seq => {
                // Both records of a pair are called by the pair's number.
                draft.header.extend((self.count / 2 + 1).to_string().bytes());
                text.symbols("sequence", options.max_length, &mut draft.sequence)?;
            }
            Format::Fastq => fastq::body(text, draft, options)?,
            _ => {
                is_separated = fasta::sequence(text, &mut draft.sequence, options)?;
                // Qualities that no record accounts for may begin with `>` too.
                if was_fastq && matches!(draft.sequence[..], [] | [b'@', ..]) {
                    return Err(Cause::Marker { expected: '@', found: b'>' });
                } else if !options.raw {
                    fasta::check_header(&draft.header, &draft.sequence)?;
                }
            }
        }
        let Draft { header, sequence, qualities } = draft;
        if !letters::is_plain(sequence) {
            let length = if options.raw { sequence.len() } else { marks::without_separators(sequence).len() };
            is_separated |= length < sequence.len();
            let of_read = matches!(self.format, Format::Fastq).then_some(&mut qualities[..]);
            let length = letters::tidy(&mut sequence[..length], of_read, options)?;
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
            _ => b'>',
        };
        let found = loop {
            let Some(found) = self.text.next_line()? else {
                let lone = Cause::Record("truncated .seq file: the last '>' line has no '<' line");
                return if expected == b'<' { Err(lone) } else { Ok(false) };
            };
            let marker = if found == b'"' { self.text.fill(2)?.get(1).copied() } else { Some(found) };
            self.format = match (&self.format, marker) {
                (Format::Seq, _) if found == expected => Format::Seq,
                (Format::Fasta | Format::Fastq, Some(b'>')) => Format::Fasta,
                (Format::Fasta | Format::Fastq, Some(b'@')) => Format::Fastq,
                _ if !self.options.raw && sniff::is_filler(self.text.peek(sniff::WINDOW)?) => {
                    self.text.header_line()?;
                    continue;
                }
                _ => return Err(Cause::Marker { expected: expected.into(), found }),
            };
            break found;
        };
        self.text.consume(usize::from(found != b'"'));
        if found == b'"' {
            let mut cells = Cells::default();
            let splitter = self.splitter.get_or_insert_with(|| Splitter::new(b'\t').into());
            splitter.split(marks::without_separators(self.text.header_line()?), &mut cells);
            self.draft.header.extend_from_slice(&Vec::from_iter(cells.iter()).join(&b'\t')[1..]);
        } else if !matches!(self.format, Format::Seq) {
            self.draft.header.extend_from_slice(self.text.header_line()?);
        }
        Ok(true)
    }
}
