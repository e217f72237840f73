//! SAM and BAM as reads: the primary records, in the direction in which they were sequenced, as `samtools fastq` gives them.

use std::io::{self, ErrorKind, Read};
use std::sync::LazyLock;
use std::{array, mem};

use noodles_sam::alignment::record::Flags;

use super::alphabet::as_dna;
use super::error::Cause;
use super::options::ReadOptions;
use super::records::Draft;
use super::scan;
use super::text::Text;

pub const BAM_MAGIC: &[u8] = b"BAM\x01";
/// The symbols of BAM's codes.
const BASES: &[u8; 16] = b"=ACMGRSVTWYHKDBN";
/// The bytes that a record may have besides its bases and qualities. Signals and base modifications take many.
const MOST_TAGS: usize = 256 << 20;
const NOT_COLLATED: &str = "one file is read as pairs of mates, but this read is not paired with its own; \
                            put mates together with `samtools collate`, and remove lone reads";

/// The record that noodles reads into.
enum Raw {
    Bam(noodles_bam::Record),
    Sam(noodles_sam::Record),
}

pub struct Sam {
    raw: Raw,
    /// The record after a mate is read at once. It has flags until it is given.
    ahead: Draft,
    ahead_flags: Option<Flags>,
    /// Whether that is the other mate.
    is_mate_ahead: bool,
}

/// 1 or 2 for a mate. The two bits that tell mean nothing without the one for a pair.
pub fn mate(flags: Flags) -> Option<u8> {
    let is_one_end = flags.is_segmented() && flags.is_first_segment() != flags.is_last_segment();
    is_one_end.then(|| 1 + u8::from(flags.is_last_segment()))
}

/// Replaces `bases` with the `count` that BAM has `packed`, two in each byte.
#[inline]
pub fn unpack_bases(packed: &[u8], count: usize, bases: &mut Vec<u8>) {
    static PAIRS: LazyLock<[[u8; 2]; 256]> =
        LazyLock::new(|| array::from_fn(|byte| [BASES[byte / 16], BASES[byte % 16]]));
    let pairs = &*PAIRS;
    bases.clear();
    bases.extend(packed.iter().flat_map(|&byte| pairs[usize::from(byte)]));
    bases.truncate(count);
}

impl Sam {
    /// A reader of SAM or BAM. It skips the header of BAM, which says nothing about the reads.
    pub fn new(text: &mut Text) -> Result<Self, Cause> {
        let mut raw = Raw::Sam(Default::default());
        if text.peek(BAM_MAGIC.len())? == BAM_MAGIC {
            skip_header(text).map_err(|error| malformed(error, "truncated BAM: the file ends in its header"))?;
            raw = Raw::Bam(Default::default());
        }
        Ok(Self { raw, ahead: Draft::default(), ahead_flags: None, is_mate_ahead: false })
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
        let follows_mate = mem::take(&mut self.is_mate_ahead);
        let flags = match self.ahead_flags.take() {
            None => self.raw.read(text, draft, options)?,
            flags => flags.inspect(|_| mem::swap(draft, &mut self.ahead)),
        };
        let Some(mut flags) = flags else { return Ok(false) };
        if !follows_mate && let Some(own) = mate(flags) {
            // A fault of the next record is not to be given this one's name.
            self.ahead_flags = self.raw.read(text, &mut self.ahead, options).inspect_err(|_| draft.clear())?;
            self.is_mate_ahead = self.ahead_flags.and_then(mate) == Some(3 - own) && self.ahead.header == draft.header;
            if let Some(first) = self.ahead_flags.as_mut().filter(|_| self.is_mate_ahead && own == 2) {
                mem::swap(&mut flags, first);
                mem::swap(draft, &mut self.ahead);
            }
        }
        if let Some(mate) = mate(flags) {
            if draft.header.is_empty() {
                draft.header.extend((index + 1).to_string().bytes());
            }
            draft.header.extend([b'/', b'0' + mate]);
            if options.interleaved && !follows_mate && !(self.is_mate_ahead && index.is_multiple_of(2)) {
                return Err(Cause::Record(NOT_COLLATED));
            }
        }
        check(draft, options)?;
        if flags.is_reverse_complemented() {
            let forward = mem::take(&mut draft.sequence);
            pairlane::reverse_complement(&forward, &mut draft.sequence).map_err(io::Error::other)?;
            draft.qualities.reverse();
        }
        Ok(true)
    }
}

/// noodles would hold the references, and refuse one of length 0.
fn skip_header(text: &mut Text) -> io::Result<()> {
    let number = |text: &mut Text| {
        let mut bytes = [0; 4];
        text.read_exact(&mut bytes).map(|()| u64::from(u32::from_le_bytes(bytes)))
    };
    // A number follows each text, so a cut in one shows.
    let skip_text = |text: &mut Text| {
        let length = number(text)?;
        io::copy(&mut text.take(length), &mut io::sink()).and_then(|_| number(text))
    };
    text.consume(BAM_MAGIC.len());
    (0..skip_text(text)?).try_for_each(|_| skip_text(text).map(drop))
}

impl Raw {
    /// Makes `draft` the next primary record as it is stored, and gives its flags. Nothing at the end.
    #[inline]
    fn read(&mut self, text: &mut Text, draft: &mut Draft, options: &ReadOptions) -> Result<Option<Flags>, Cause> {
        let limit = options.max_length.saturating_mul(2).saturating_add(MOST_TAGS);
        let is_primary = |flags: &Flags| !flags.intersects(Flags::SECONDARY | Flags::SUPPLEMENTARY);
        draft.clear();
        let Draft { header, sequence, qualities } = draft;
        match self {
            Self::Bam(record) => {
                while let size @ [_, ..] = text.peek(4)? {
                    if size
                        .first_chunk()
                        .is_some_and(|&size| !(1..=limit).contains(&(u32::from_le_bytes(size) as usize)))
                    {
                        return Err(Cause::Record("malformed BAM record: its size is 0, or far beyond --max-length"));
                    }
                    let read = noodles_bam::io::Reader::from(&mut *text).read_record(record);
                    read.map_err(|error| malformed(error, "truncated or malformed BAM record: it lacks some fields"))?;
                    let Some(flags) = Some(record.flags()).filter(is_primary) else { continue };
                    header.extend_from_slice(record.name().unwrap_or_default());
                    unpack_bases(record.sequence().as_bytes(), record.sequence().len(), sequence);
                    let scores = if options.keeps_qualities { record.quality_scores().as_bytes() } else { &[] };
                    qualities.extend(scores.iter().map(|&score| score.min(b'~' - b'!') + b'!'));
                    return Ok(Some(flags));
                }
            }
            Self::Sam(record) => {
                while text.next_line()?.is_some() {
                    let line = text.line(limit)?.ok_or(Cause::LongLine)?;
                    if line.starts_with(b"@") {
                        continue;
                    }
                    let read = noodles_sam::io::Reader::new(line).read_record(record);
                    read.map_err(|_| {
                        Cause::Record("truncated or malformed SAM record: it lacks one of its 11 fields")
                    })?;
                    let flags =
                        record.flags().map_err(|_| Cause::Record("malformed SAM record: its flags are no number"));
                    let Some(flags) = Some(flags?).filter(is_primary) else { continue };
                    header.extend_from_slice(record.name().unwrap_or_default());
                    // BAM would keep a no-call or a mask as N.
                    let kept = |symbol: &u8| if b".Xx".contains(symbol) { b'N' } else { symbol.to_ascii_uppercase() };
                    sequence.extend(record.sequence().as_ref().iter().map(kept));
                    as_dna(sequence);
                    qualities.extend_from_slice(record.quality_scores().as_ref());
                    return Ok(Some(flags));
                }
            }
        }
        Ok(None)
    }
}

/// Words an early end of the bytes. A fault of their source or their compression has its own words.
fn malformed(error: io::Error, words: &'static str) -> Cause {
    if error.kind() == ErrorKind::UnexpectedEof { Cause::Record(words) } else { error.into() }
}

#[inline]
fn check(Draft { header, sequence, qualities }: &Draft, options: &ReadOptions) -> Result<(), Cause> {
    Err(Cause::Record(if header.iter().any(u8::is_ascii_control) {
        "malformed record: its name holds a control character"
    } else if sequence.is_empty() {
        "this primary record has no sequence; drop such with `samtools view -h -e 'length(seq) > 0'`"
    } else if sequence.len() > options.max_length {
        return Err(Cause::LongSequence(options.max_length));
    } else if !scan::all(sequence, |bytes| scan::letter(bytes) & !scan::among(b"EFIJLOPQZ")(bytes)) {
        "this record has more than nucleotides; restore any bases that '=' stands for, and give proteins as FASTA"
    } else if !qualities.is_empty() && qualities.len() != sequence.len() {
        "truncated or malformed SAM record: its bases and qualities differ in number"
    } else if !scan::all(qualities, scan::printable) {
        "malformed SAM record: a quality is not printable ASCII"
    } else {
        return Ok(());
    }))
}
