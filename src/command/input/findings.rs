//! The last step for each record that is not plain: `--ungap`, `--rna`, and what could be meant either way.

use memchr::{memchr, memchr2};
use wide::i8x16;

use super::biology::{as_dna, is_biological, is_mostly_biological, is_nucleotides, is_sequence, share};
use super::error::locate;
use super::options::ReadOptions;
use super::records::Builder;
use super::{marks, scan};

const GAPS: &str =
    "this looks aligned, and its '-' and '.' are scored as symbols; --ungap drops them, --raw keeps them";
const STRAY: &str =
    "this sequence holds digits or punctuation, which are scored as symbols; remove them, or keep them with --raw";
const ONE_LINE: &str =
    "the sequence is empty, but the header seems to hold one; give it a line of its own, or accept this with --raw";
pub const JOINED: &str = "a '>' within a line may be a header that `cat` joined to it, and its record is then part of this one; give it a line of its own, or accept this with --raw";
pub const WORDS: &str =
    "this sequence seems to hold words, which are scored as symbols; remove them, or keep them with --raw";
pub const TWO: &str = "this record seems to hold two cells or two sequences, which are scored as one; give each a header and a line of its own, or accept this with --raw";
pub const FAILED_CELL: &str =
    "this record holds only a spreadsheet's error, and is read as an empty one; fill it in or remove it";
pub const ODD: &str =
    "this does not look like a sequence, but is read as one; remove the row, or accept this with --raw";
const COMMENT: &str =
    "this record seems to hold only a comment, which is scored as symbols; remove it, or keep it with --raw";
pub const OTHER_READ: &str =
    "the '+' line names another read, so the qualities may be that read's; check the file, or empty its '+' lines";

/// So many symbols of the first record tell what kind of file this is.
const SAMPLE: usize = 1000;

/// What the records of a file have shown so far.
#[derive(Debug, Default, PartialEq)]
pub struct Findings {
    /// Each cause for doubt, with the place of its first record.
    pub doubts: Vec<(&'static str, String)>,
    /// The place of the first record of nucleotides with a U.
    pub first_rna: Option<String>,
    pub has_t: bool,
    pub(super) first: First,
}

/// The first record of a file, which speaks for records that could be read in two ways.
#[derive(Debug, Default, PartialEq)]
pub struct First {
    /// Whether it is nucleotides or amino acids.
    pub is_biological: bool,
    /// Whether that can hardly be chance.
    is_telling: bool,
    /// Whether it is wrapped, with two symbols on its last line.
    pub ends_in_two: bool,
    pub length: usize,
    /// Its place, if it begins as a comment does.
    comment: Option<String>,
}

/// Which of T and U a file has shown. Only the first of each needs a closer look.
#[derive(Clone, Copy)]
pub struct Seen {
    t: bool,
    u: bool,
}

impl Seen {
    /// The last letter, in lower case, up to which all are plain.
    #[inline(always)]
    pub fn last_plain(self) -> u8 {
        match (self.t, self.u) {
            (false, _) => b's',
            (true, false) => b't',
            (true, true) => b'z',
        }
    }

    /// A quick test for the sequences in which [`Findings::review`] would find and change nothing, now or later.
    #[inline(always)]
    pub fn plain(self, is_fastq: bool, options: &ReadOptions) -> impl Fn(&[u8]) -> bool + use<> {
        // The letters to look out for. T and U differ in their last bit.
        let (ignored_bits, watched) = match (self.t, self.u) {
            (false, false) => (0x21, b'u'),
            (true, false) => (0x20, b'u'),
            (false, true) => (0x20, b't'),
            (true, true) => (0x20, 0),
        };
        let usual = if is_fastq && !options.ungap { b'.' } else { b'*' };
        let class = move |bytes| {
            (scan::letter(bytes) | scan::is(bytes, usual)) & !scan::is(bytes | i8x16::splat(ignored_bits), watched)
        };
        #[inline(always)]
        move |sequence| scan::all_within(sequence, 0x20, b'a', self.last_plain()) || scan::all(sequence, class)
    }
}

impl Findings {
    #[inline]
    pub(super) fn seen(&self) -> Seen {
        Seen { t: self.has_t, u: self.first_rna.is_some() }
    }

    pub(super) fn doubt(&mut self, cause: &'static str, file: &str, record: &Builder) {
        self.doubt_at(cause, || locate(file, record.index(), record.name()));
    }

    pub(super) fn doubt_at(&mut self, cause: &'static str, place: impl FnOnce() -> String) {
        if self.is_new(cause) {
            self.doubts.push((cause, place()));
        }
    }

    fn is_new(&self, cause: &str) -> bool {
        self.doubts.iter().all(|(earlier, _)| *earlier != cause)
    }

    #[inline]
    pub(super) fn review(
        &mut self,
        file: &str,
        header: &[u8],
        record: &mut Builder,
        is_fastq: bool,
        options: &ReadOptions,
    ) {
        let sample = &record.sequence()[..record.sequence().len().min(SAMPLE)];
        if record.index() == 0 {
            (self.first.length, self.first.is_biological) = (record.sequence().len(), is_biological(sample));
            // A short word is amino acids or nucleotide codes by chance.
            self.first.is_telling =
                sample.len() >= 8 || sample.len() >= 5 && share(sample, b"ACGTUN").0 == sample.len();
            let is_comment = !options.raw && sample.first().is_some_and(|&initial| marks::is_comment(initial));
            self.first.comment = is_comment.then(|| locate(file, 0, record.name()));
        } else if let Some(place) = self.first.comment.take().filter(|_| is_biological(sample)) {
            self.doubt_at(COMMENT, || place);
        }
        if record.sequence().is_empty() && !is_fastq && !options.raw && holds_sequence(header) {
            self.doubt(ONE_LINE, file, record);
        }
        self.has_t = self.has_t || memchr2(b'T', b't', record.sequence()).is_some();
        if self.seen().plain(is_fastq, options)(record.sequence()) {
            return;
        }
        if options.ungap {
            record.retain(|_, symbol| !matches!(symbol, b'-' | b'.'));
        }
        if options.rna {
            as_dna(record.sequence_mut());
        }
        let sequence = record.sequence();
        if options.raw {
            return;
        }
        if self.first_rna.is_none() && memchr2(b'U', b'u', sequence).is_some() && is_nucleotides(sequence) {
            self.first_rna = Some(locate(file, record.index(), record.name()));
        }
        // A table has a warning of its own for a row that is unlike the others.
        let is_telling = self.first.is_telling || !sequence.iter().any(u8::is_ascii_alphabetic);
        let follows_sequence = self.first.is_biological && is_telling && self.is_new(ODD);
        // A dot is also a no-call. It looks like a gap only in FASTA whose records are of one length.
        let gap = if !is_fastq && sequence.len() == self.first.length { b'.' } else { b'-' };
        if !scan::all(sequence, scan::residue) {
            let is_told = sequence.contains(&b'>') && !self.is_new(JOINED);
            if !is_told && self.is_new(STRAY) && (follows_sequence || is_mostly_biological(sequence)) {
                self.doubt(STRAY, file, record);
            }
        } else if self.is_new(GAPS)
            && (memchr(b'-', sequence).is_some() || memchr(gap, sequence).is_some())
            && (follows_sequence || is_biological(sequence))
        {
            self.doubt(GAPS, file, record);
        }
    }
}

fn holds_sequence(header: &[u8]) -> bool {
    let is_word = |word: &[u8]| scan::all(word, scan::residue) && !word.contains(&b'.') && is_sequence(word, 4, 8);
    let is_separator = |byte: &u8| b" \t,;\"".contains(byte);
    let rest = header.splitn(2, is_separator).nth(1).unwrap_or_default();
    // A read's header may hold an index or a UMI, which is shorter or follows a `_`.
    let mut fields = header.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_').skip(1);
    rest.split(is_separator).any(is_word)
        || marks::tidied(rest).is_some_and(|sequence| sequence.len() >= 8)
        || fields.any(|field| scan::all(field, scan::letter) && is_sequence(field, 18, 18))
}
