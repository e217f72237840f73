//! Reads all the records of SAM or BAM, whole and in BAM's layout.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use anyhow::{Context, Result, anyhow, bail, ensure};
use noodles_sam::alignment::io::Write as _;
use {noodles_bam as bam, noodles_sam as sam};

use super::bam::BamRecord;
use super::header::{Contig, Header};
use crate::command::input::{Record, Records, locate, unpack_bases};
use crate::command::pipeline::feed::RecordSource;

const BUFFER: usize = 64 << 10;
/// The bytes that give the size of a record of BAM.
const SIZE: usize = 4;
/// No record is larger than this, by BAM's specification.
const LARGEST: u64 = i32::MAX as u64;
const TRUNCATED: &str = "truncated BAM: the file ends within its header or a record; copy it again";

/// SAM or BAM, with its compression undone.
pub struct AlignmentFile {
    /// What messages call it.
    pub name: String,
    pub bytes: Box<dyn Read + Send>,
    pub is_bam: bool,
}

/// Gives each record as a [`Record`] whose `description` is a [`BamRecord`], and whose `sequence` is SEQ.
pub struct AlignmentReader {
    name: String,
    bytes: BufReader<Box<dyn Read + Send>>,
    /// `None` for BAM.
    sam: Option<SamParser>,
    contigs: usize,
    max_length: usize,
    /// The latest record, with its size before it.
    record: Vec<u8>,
    bases: Vec<u8>,
    count: u64,
}

struct SamParser {
    dictionary: sam::Header,
    line: Vec<u8>,
    record: sam::Record,
}

impl AlignmentReader {
    /// Reads the header. SAM without one is taken to be against the `genome`.
    pub fn open(file: AlignmentFile, genome: &Records, max_length: usize) -> Result<(Self, Header)> {
        let AlignmentFile { name, bytes, is_bam } = file;
        let mut bytes = BufReader::with_capacity(BUFFER, bytes);
        let header = if is_bam { bam_header(&mut bytes) } else { sam_header(&mut bytes, genome) };
        let header = header.with_context(|| name.clone())?;
        let dictionary = header.dictionary().with_context(|| name.clone())?;
        let sam = (!is_bam).then(|| SamParser { dictionary, line: Vec::new(), record: sam::Record::default() });
        let contigs = header.contigs.len();
        Ok((Self { name, bytes, sam, contigs, max_length, record: Vec::new(), bases: Vec::new(), count: 0 }, header))
    }

    /// Appends the next record to `out`. False at the end.
    fn read_record(&mut self, out: &mut Records) -> Result<bool> {
        self.record.clear();
        match &mut self.sam {
            Some(parser) => parser.read(&mut self.bytes, &mut self.record)?,
            None if self.bytes.fill_buf()?.is_empty() => {}
            None => {
                let size = read_number(&mut self.bytes)?;
                self.record.extend(size.to_le_bytes());
                read_bytes(&mut self.bytes, size, &mut self.record)?;
            }
        }
        let Some(record) = self.record.get(SIZE..).map(BamRecord) else { return Ok(false) };
        ensure!(record.is_whole(), "malformed BAM record: its size is not that of its fields");
        for place in [record.place(), record.mate_place()] {
            let is_listed = (-1..self.contigs as i64).contains(&place.reference.into());
            ensure!(
                is_listed && place.position >= -1,
                "malformed BAM record: its place is on no reference of the header"
            );
        }
        let max_length = self.max_length;
        ensure!(record.base_count() <= max_length, "the sequence is longer than --max-length {max_length}");
        unpack_bases(record.packed_bases(), record.base_count(), &mut self.bases);
        let name = record.name();
        out.push(Record { index: self.count, name, description: record.0, sequence: &self.bases, qualities: &[] });
        Ok(true)
    }
}

impl RecordSource for AlignmentReader {
    fn count(&self) -> u64 {
        self.count
    }

    fn read(&mut self, out: &mut Records, size: usize) -> Result<bool> {
        out.clear();
        while out.footprint() < size {
            if !self.read_record(out).with_context(|| locate(&self.name, self.count, b""))? {
                return Ok(false);
            }
            self.count += 1;
        }
        Ok(true)
    }
}

impl SamParser {
    /// Appends the next line that is not blank to `out`, as BAM, or at the end nothing.
    fn read(&mut self, text: &mut impl BufRead, out: &mut Vec<u8>) -> Result<()> {
        self.line.clear();
        while self.line.trim_ascii().is_empty() {
            self.line.clear();
            if text.take(LARGEST).read_until(b'\n', &mut self.line)? == 0 {
                return Ok(());
            }
        }
        ensure!(
            self.line[0] != b'@',
            "a line of the header lies among the records; join SAM files with `samtools merge`"
        );
        let read = sam::io::Reader::new(&self.line[..]).read_record(&mut self.record);
        read.map_err(|_| anyhow!("truncated or malformed SAM record: it lacks one of its 11 fields"))?;
        if let Some(name) = self.record.reference_sequence_name() {
            let is_listed = self.dictionary.reference_sequences().contains_key(name);
            ensure!(is_listed, "its reference '{name}' is not in the header, or without one in the genome");
        }
        let written = bam::io::Writer::from(out).write_alignment_record(&self.dictionary, &self.record);
        written.context("truncated or malformed SAM record")
    }
}

fn sam_header(text: &mut impl BufRead, genome: &Records) -> Result<Header> {
    let mut lines = Vec::new();
    while text.fill_buf()?.first().is_some_and(|first| b"@\r\n".contains(first)) {
        text.read_until(b'\n', &mut lines)?;
    }
    Header::of_sam(&lines, genome)
}

fn bam_header(bytes: &mut impl BufRead) -> Result<Header> {
    let sized = |bytes: &mut _| {
        let mut content = Vec::new();
        let size = read_number(bytes)?;
        read_bytes(bytes, size, &mut content).map(|()| content)
    };
    let _magic = read_number(bytes)?;
    let text = sized(bytes)?;
    let mut contigs = Vec::new();
    for _ in 0..read_number(bytes)? {
        let mut name = sized(bytes)?;
        name.pop();
        contigs.push(Contig { name, length: read_number(bytes)? });
    }
    Ok(Header::of_bam(&text, contigs))
}

fn read_number(bytes: &mut impl BufRead) -> Result<u32> {
    let mut number = [0; SIZE];
    match bytes.read_exact(&mut number) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => bail!(TRUNCATED),
        read => Ok(read.map(|()| u32::from_le_bytes(number))?),
    }
}

/// Appends `count` bytes to `out`. It grows as they come, so a count that is wrong claims no memory.
fn read_bytes(bytes: &mut impl BufRead, count: u32, out: &mut Vec<u8>) -> Result<()> {
    ensure!(bytes.take(count.into()).read_to_end(out)? == count as usize, TRUNCATED);
    Ok(())
}
