//! Text as spreadsheets save it, for tables of weights, of sequences and of names.

use std::io::Read;

use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// What may stand between cells, the likeliest first where a line has several.
pub const SEPARATORS: [u8; 3] = *b"\t;,";

/// `source` without its byte-order mark, and as UTF-8 if that mark is UTF-16's. Other bytes pass as they are.
pub fn to_utf8(source: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(source)
}

/// The cells of one row, without their quotes and padding.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Cells {
    /// How many cells there are, the empty ones included.
    #[allow(clippy::len_without_is_empty, reason = "a row is empty where its cells are, however many")]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Cells beyond the row's end are empty.
    #[inline]
    pub fn get(&self, column: usize) -> &[u8] {
        let Some(&end) = self.ends.get(column) else { return &[] };
        let cell = &self.bytes[if column == 0 { 0 } else { self.ends[column - 1] }..end];
        match cell.trim_ascii() {
            // CSV has no quotes after padding, but people type them.
            [b'"', inner @ .., b'"'] if cell[0] == b' ' => inner,
            trimmed => trimmed,
        }
    }

    /// The cells, from the left.
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> + Clone {
        (0..self.len()).map(|column| self.get(column))
    }

    /// Makes each run of separators count as one.
    #[cfg(feature = "cli")]
    pub fn drop_empty(&mut self) {
        self.ends.dedup();
        self.ends.retain(|&end| end > 0);
    }
}

/// Cuts rows into cells at one separator.
pub struct Splitter(csv_core::Reader);

impl Splitter {
    /// A splitter takes some microseconds to make, so one should serve many rows.
    pub fn new(separator: u8) -> Self {
        Self::with_quotes(separator, true)
    }

    /// The same, but unless it `has_quotes`, a quote is a byte like any other.
    pub fn with_quotes(separator: u8, has_quotes: bool) -> Self {
        Self(ReaderBuilder::new().delimiter(separator).quoting(has_quotes).terminator(Terminator::Any(b'\n')).build())
    }

    /// Replaces `cells` with those of `row`, which has line ends only within quotes. False if a quote is still open.
    pub fn split(&mut self, row: &[u8], cells: &mut Cells) -> bool {
        let Cells { bytes, ends } = cells;
        bytes.resize(row.len() + 2, 0);
        ends.resize(ends.len().max(8), 0);
        self.0.reset();
        let mut length = 0;
        let mut count = 0;
        let mut is_closed = true;
        // The parser takes empty input for the end of the file, which closes a quote that the line end did not.
        'parts: for mut part in [row, b"\n", b""] {
            loop {
                let (result, read, written, ended) = self.0.read_record(part, &mut bytes[length..], &mut ends[count..]);
                length += written;
                count += ended;
                match result {
                    ReadRecordResult::OutputEndsFull => ends.resize(2 * ends.len(), 0),
                    ReadRecordResult::InputEmpty => break,
                    _ => {
                        is_closed = !part.is_empty() || count == 0;
                        break 'parts;
                    }
                }
                part = &part[read..];
            }
        }
        ends.truncate(count);
        is_closed
    }
}
