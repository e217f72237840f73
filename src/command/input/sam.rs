//! SAM and BAM as reads: the primary records, in the direction in which they were sequenced, as `samtools fastq` gives them.

use std::io::{self, ErrorKind, Read};

use noodles_sam::alignment::record::Flags;

use super::error::Cause;
use super::options::ReadOptions;
use super::records::Draft;
use super::scan;
use super::text::Text;

pub const BAM_MAGIC: &[u8] = b"BAM\x01";
/// The symbols of BAM's codes. The reverse of a code's bits is its complement.
const BASES: &[u8; 16] = b"=ACMGRSVTWYHKDBN";
/// The two symbols of each byte of BAM.
const PAIRS: [[u8; 2]; 256] = {
    let mut table = [[0; 2]; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = [BASES[byte >> 4], BASES[byte & 15]];
        byte += 1;
    }
    table
};
/// The symbol that BAM would keep for each byte of SAM, and the complement of that.
const KEPT: [[u8; 256]; 2] = {
    let mut tables = [[b'N'; 256]; 2];
    let mut code = 0;
    while code <= BASES.len() {
        let (symbol, own) = if code < BASES.len() { (BASES[code], code) } else { (b'U', 8) };
        let both = [BASES[own], BASES[(own as u8).reverse_bits() as usize >> 4]];
        [tables[0][symbol as usize], tables[1][symbol as usize]] = both;
        [tables[0][symbol as usize | 0x20], tables[1][symbol as usize | 0x20]] = both;
        code += 1;
    }
    tables
};
/// The bytes that a record may have besides its bases and qualities. Signals and base modifications take many.
const MOST_TAGS: usize = 256 << 20;

/// A record as the file has it.
enum Raw {
    Bam(noodles_bam::Record),
    Sam(noodles_sam::Record, Flags),
}

impl Raw {
    fn name(&self) -> &[u8] {
        let name = match self {
            Self::Bam(record) => record.name(),
            Self::Sam(record, _) => record.name(),
        };
        name.map_or(&[], |name| name)
    }

    fn flags(&self) -> Flags {
        match self {
            Self::Bam(record) => record.flags(),
            Self::Sam(_, flags) => *flags,
        }
    }

    /// 1 or 2 for a mate. The two bits that tell mean nothing without the one for a pair.
    fn mate(&self) -> Option<u8> {
        let flags = self.flags();
        let is_one_end = flags.is_segmented() && flags.is_first_segment() != flags.is_last_segment();
        is_one_end.then(|| 1 + u8::from(flags.is_last_segment()))
    }

    fn is_mate_of(&self, other: &Self) -> bool {
        self.mate().zip(other.mate()).is_some_and(|(own, other)| own != other) && self.name() == other.name()
    }
}

pub struct Sam {
    /// The record that was read last, and the one before it.
    current: Raw,
    ahead: Raw,
    /// Whether `ahead` is still to be given, and whether it is the mate of the last that was.
    is_ahead: bool,
    is_mate_ahead: bool,
    line: Vec<u8>,
}

impl Sam {
    pub fn text() -> Self {
        Self::of(|| Raw::Sam(Default::default(), Flags::empty()))
    }

    /// Skips the header of BAM, which says nothing about the reads.
    pub fn binary(text: &mut Text) -> Result<Self, Cause> {
        fn number(text: &mut Text) -> io::Result<u64> {
            let mut bytes = [0; 4];
            text.read_exact(&mut bytes).map(|()| u32::from_le_bytes(bytes).into())
        }
        // noodles would hold the references, and refuse one of length 0.
        let skip = |text: &mut Text, more: u64| {
            let length = number(text)? + more;
            let is_whole = io::copy(&mut text.take(length), &mut io::sink())? == length;
            if is_whole { Ok(()) } else { Err(io::Error::from(ErrorKind::UnexpectedEof)) }
        };
        text.consume(BAM_MAGIC.len());
        let header = skip(text, 0).and_then(|()| (0..number(text)?).try_for_each(|_| skip(text, 4)));
        header.map_err(|error| malformed(error, "truncated BAM: the file ends in its header"))?;
        Ok(Self::of(|| Raw::Bam(Default::default())))
    }

    fn of(empty: fn() -> Raw) -> Self {
        Self { current: empty(), ahead: empty(), is_ahead: false, is_mate_ahead: false, line: Vec::new() }
    }

    /// Reads the read at `index`. False at the end. Of mates that follow each other, the first comes first.
    #[inline]
    pub fn record(
        &mut self,
        text: &mut Text,
        draft: &mut Draft,
        index: u64,
        options: &ReadOptions,
    ) -> Result<bool, Cause> {
        if !std::mem::take(&mut self.is_ahead) && !self.read_ahead(text, options)? {
            return Ok(false);
        }
        std::mem::swap(&mut self.current, &mut self.ahead);
        let follows_mate = std::mem::take(&mut self.is_mate_ahead);
        if !follows_mate && self.current.mate().is_some() {
            self.is_ahead = self.read_ahead(text, options)?;
            self.is_mate_ahead = self.is_ahead && self.current.is_mate_of(&self.ahead);
            if self.is_mate_ahead && self.current.mate() == Some(2) {
                std::mem::swap(&mut self.current, &mut self.ahead);
            }
        }
        let raw = &self.current;
        draft.header.extend_from_slice(raw.name());
        if let Some(mate) = raw.mate() {
            if draft.header.is_empty() {
                draft.header.extend((index + 1).to_string().bytes());
            }
            draft.header.extend([b'/', b'0' + mate]);
            let is_in_step = follows_mate || (self.is_mate_ahead && index.is_multiple_of(2));
            if options.interleaved && !is_in_step {
                return Err(Cause::Record(
                    "one file is read as pairs of mates, but this read is not paired with its own; \
                     put mates together with `samtools collate`, and remove lone reads",
                ));
            }
        }
        if draft.header.iter().any(u8::is_ascii_control) {
            return Err(Cause::Record("malformed record: its name holds a control character"));
        }
        write(raw, draft, options).map(|()| true)
    }

    /// Puts the next primary record in `ahead`. False at the end.
    #[inline]
    fn read_ahead(&mut self, text: &mut Text, options: &ReadOptions) -> Result<bool, Cause> {
        let limit = options.max_length.saturating_mul(2).saturating_add(MOST_TAGS);
        loop {
            match &mut self.ahead {
                Raw::Bam(record) => {
                    match *text.fill(4)? {
                        [] => return Ok(false),
                        [a, b, c, d, ..] if !(1..=limit).contains(&(u32::from_le_bytes([a, b, c, d]) as usize)) => {
                            return Err(Cause::Record(
                                "malformed BAM record: its size is 0, or far beyond --max-length",
                            ));
                        }
                        _ => {}
                    }
                    let read = noodles_bam::io::Reader::from(&mut *text).read_record(record);
                    read.map_err(|error| {
                        malformed(error, "truncated or malformed BAM record: it ends before its fields do")
                    })?;
                }
                Raw::Sam(record, flags) => {
                    let Some(first) = text.next_line()? else { return Ok(false) };
                    self.line.clear();
                    if first == b'@' {
                        text.line(usize::MAX, |_| {})?;
                        continue;
                    } else if !text.line(limit, |piece| self.line.extend_from_slice(piece))? {
                        return Err(Cause::Record("the line is too long; if it holds a sequence, raise --max-length"));
                    }
                    let read = noodles_sam::io::Reader::new(&self.line[..]).read_record(record);
                    read.map_err(|_| {
                        Cause::Record("truncated or malformed SAM record: it lacks one of its 11 fields")
                    })?;
                    *flags =
                        record.flags().map_err(|_| Cause::Record("malformed SAM record: its flags are no number"))?;
                }
            }
            if !self.ahead.flags().intersects(Flags::SECONDARY | Flags::SUPPLEMENTARY) {
                return Ok(true);
            }
        }
    }
}

/// Words an early end of the bytes. A fault of their source or their compression has its own words.
fn malformed(error: io::Error, words: &'static str) -> Cause {
    if error.kind() == ErrorKind::UnexpectedEof { Cause::Record(words) } else { error.into() }
}

/// Gives the draft the bases of `raw`, and its qualities if those are wanted.
#[inline]
fn write(raw: &Raw, Draft { sequence, qualities, .. }: &mut Draft, options: &ReadOptions) -> Result<(), Cause> {
    match raw {
        Raw::Bam(own) => {
            let bases = own.sequence();
            sequence.resize(2 * bases.as_bytes().len(), 0);
            let pairs = sequence.as_chunks_mut().0.iter_mut().zip(bases.as_bytes());
            pairs.for_each(|(pair, &byte)| *pair = PAIRS[usize::from(byte)]);
            sequence.truncate(bases.len());
            if options.keeps_qualities {
                qualities.extend(own.quality_scores().as_bytes().iter().map(|&score| score.min(b'~' - b'!') + b'!'));
            }
        }
        Raw::Sam(own, _) => {
            sequence.extend(own.sequence().as_ref().iter().map(|&symbol| KEPT[0][usize::from(symbol)]));
            qualities.extend_from_slice(own.quality_scores().as_ref());
        }
    }
    if raw.flags().is_reverse_complemented() {
        sequence.reverse();
        sequence.iter_mut().for_each(|symbol| *symbol = KEPT[1][usize::from(*symbol)]);
        qualities.reverse();
    }
    Err(Cause::Record(if sequence.is_empty() {
        "this primary record has no sequence; drop such with `samtools view -h -e 'length(seq) > 0'`"
    } else if sequence.len() > options.max_length {
        return Err(Cause::LongSequence(options.max_length));
    } else if memchr::memchr(b'=', sequence).is_some() {
        "this record has '=' for the bases of its reference; restore them first"
    } else if !qualities.is_empty() && qualities.len() != sequence.len() {
        "truncated or malformed SAM record: its bases and qualities differ in number"
    } else if !scan::all(qualities, scan::printable) {
        "malformed SAM record: a quality is not printable ASCII"
    } else {
        return Ok(());
    }))
}
