//! The header of SAM or BAM: its references, and the text that the output gets.

use std::num::NonZeroUsize;

use anyhow::{Context, Result, ensure};
use noodles_sam as sam;
use noodles_sam::header::record::value::Map;
use noodles_sam::header::record::value::map::ReferenceSequence;

use crate::command::input::Records;

/// A reference as the header lists it.
pub struct Contig {
    pub name: Vec<u8>,
    pub length: u32,
}

pub struct Header {
    /// Without their ends.
    lines: Vec<Vec<u8>>,
    pub contigs: Vec<Contig>,
}

/// The value of a field of `line`, such as that of `SN:`.
fn field<'a>(line: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    line.split(|&byte| byte == b'\t').find_map(|field| field.strip_prefix(key))
}

impl Header {
    /// A header of BAM, which lists its `contigs` besides its `text`.
    pub fn of_bam(text: &[u8], contigs: Vec<Contig>) -> Self {
        let lines = text.split(|byte| b"\n\r\0".contains(byte)).filter(|line| !line.is_empty());
        Self { lines: lines.map(Vec::from).collect(), contigs }
    }

    /// A header of SAM. One that lists no reference gets those of the `genome`.
    pub fn of_sam(text: &[u8], genome: &Records) -> Result<Self> {
        let mut header = Self::of_bam(text, Vec::new());
        let contig = |line: &[u8]| {
            let length = str::from_utf8(field(line, b"LN:")?).ok()?.parse().ok()?;
            Some(Contig { name: field(line, b"SN:")?.into(), length })
        };
        let listed = header.lines_of(b"@SQ").map(contig).collect::<Option<_>>();
        header.contigs = listed.context("malformed SAM header: an @SQ line lacks its name or its length")?;
        if header.contigs.is_empty() {
            let filled = genome.iter().filter(|record| !record.sequence.is_empty());
            header
                .contigs
                .extend(filled.map(|record| Contig { name: record.name.into(), length: record.sequence.len() as u32 }));
        }
        Ok(header)
    }

    fn lines_of(&self, kind: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
        self.lines.iter().map(Vec::as_slice).filter(move |line| line.starts_with(kind))
    }

    pub fn is_sorted_by_position(&self) -> bool {
        self.lines_of(b"@HD").any(|line| field(line, b"SO:") == Some(b"coordinate"))
    }

    /// The references alone, which is all that noodles needs to turn a record from one format into the other.
    pub fn dictionary(&self) -> Result<sam::Header> {
        let mut dictionary = sam::Header::default();
        for Contig { name, length } in &self.contigs {
            let length = NonZeroUsize::new(*length as usize).unwrap_or(NonZeroUsize::MIN);
            let references = dictionary.reference_sequences_mut();
            let earlier = references.insert(name.as_slice().into(), Map::<ReferenceSequence>::new(length));
            ensure!(earlier.is_none(), "two references are called '{}'", name.escape_ascii());
        }
        Ok(dictionary)
    }

    /// The header of the realigned records, as SAM.
    pub fn to_sam(&self) -> Vec<u8> {
        let mut lines = vec![self.first_line()];
        if self.lines_of(b"@SQ").next().is_none() {
            let line = |Contig { name, length }: &Contig| {
                [b"@SQ\tSN:", &name[..], format!("\tLN:{length}").as_bytes()].concat()
            };
            lines.extend(self.contigs.iter().map(line));
        }
        lines.extend(self.lines.iter().filter(|line| !line.starts_with(b"@HD")).cloned());
        lines.push(self.program_line());
        lines.iter().flat_map(|line| line.iter().chain(b"\n")).copied().collect()
    }

    /// The same as BAM.
    pub fn to_bam(&self) -> Vec<u8> {
        let count = |count: usize| (count as u32).to_le_bytes();
        let text = self.to_sam();
        let mut bytes = [b"BAM\x01", &count(text.len())[..], &text, &count(self.contigs.len())].concat();
        for Contig { name, length } in &self.contigs {
            bytes.extend([&count(name.len() + 1), &name[..], &[0], &length.to_le_bytes()].concat());
        }
        bytes
    }

    /// The `@HD` line. An order by position is restored, and any other is kept, so `SO` and `GO` stay true. A finer
    /// order, `SS`, stays true only where the names decide it.
    fn first_line(&self) -> Vec<u8> {
        let line = self.lines_of(b"@HD").next().unwrap_or(b"@HD\tVN:1.6");
        let is_true = |field: &&[u8]| !field.starts_with(b"SS:") || field.starts_with(b"SS:queryname:");
        let mut fields = Vec::from_iter(line.split(|&byte| byte == b'\t').filter(is_true));
        fields.extend(field(line, b"SO:").is_none().then_some(&b"SO:unsorted"[..]));
        fields.join(&b'\t')
    }

    /// A `@PG` line with an ID of its own, which follows the last program.
    fn program_line(&self) -> Vec<u8> {
        let earlier = Vec::from_iter(self.lines_of(b"@PG").filter_map(|line| field(line, b"ID:")));
        let mut ids = ["pairlane".to_owned()].into_iter().chain((1..).map(|number| format!("pairlane.{number}")));
        let id = ids.find(|id| !earlier.contains(&id.as_bytes())).expect("the numbers have no end");
        let mut line = format!("@PG\tID:{id}\tPN:pairlane\tVN:{}", env!("CARGO_PKG_VERSION")).into_bytes();
        line.extend(earlier.last().map(|last| [b"\tPP:", *last].concat()).unwrap_or_default());
        line
    }
}
