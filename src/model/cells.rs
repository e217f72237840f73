//! Text as spreadsheets save it, for tables of weights, of sequences and of names.

use std::io::Read;
use std::ops::Range;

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
    /// Where each cell lies in them. A table's rules look at some cells many times.
    places: Vec<Range<usize>>,
}

impl Cells {
    /// How many cells there are, the empty ones included.
    #[allow(clippy::len_without_is_empty, reason = "a row is empty where its cells are, however many")]
    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// Cells beyond the row's end are empty.
    #[inline]
    pub fn get(&self, column: usize) -> &[u8] {
        self.places.get(column).map_or(&[], |place| &self.bytes[place.clone()])
    }

    /// The cells, from the left.
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> + Clone {
        (0..self.len()).map(|column| self.get(column))
    }

    /// Makes each run of separators count as one.
    #[cfg(feature = "cli")]
    pub fn drop_empty(&mut self) {
        self.places.retain(|place| !place.is_empty());
    }
}

/// Cuts rows into cells at one separator.
pub struct Splitter {
    parser: csv_core::Reader,
    ends: Vec<usize>,
}

impl Splitter {
    /// A splitter takes some microseconds to make, so one should serve many rows.
    pub fn new(separator: u8) -> Self {
        Self::with_quotes(separator, true)
    }

    /// The same, but unless it `has_quotes`, a quote is a byte like any other.
    pub fn with_quotes(separator: u8, has_quotes: bool) -> Self {
        let parser =
            ReaderBuilder::new().delimiter(separator).quoting(has_quotes).terminator(Terminator::Any(b'\n')).build();
        Self { parser, ends: vec![0; 8] }
    }

    /// Replaces `cells` with those of `row`, which has line ends only within quotes. False if a quote is still open.
    pub fn split(&mut self, row: &[u8], cells: &mut Cells) -> bool {
        let Self { parser, ends } = self;
        let Cells { bytes, places } = cells;
        bytes.resize(bytes.len().max(row.len() + 2), 0);
        parser.reset();
        let mut length = 0;
        let mut count = 0;
        let mut is_closed = true;
        // The parser takes empty input for the end of the file, which closes a quote that the line end did not.
        'parts: for mut part in [row, b"\n", b""] {
            loop {
                let (result, read, written, ended) = parser.read_record(part, &mut bytes[length..], &mut ends[count..]);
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
        places.clear();
        let mut start = 0;
        for &end in &ends[..count] {
            let cell = &bytes[start..end];
            let first = end - cell.trim_ascii_start().len();
            let trimmed = cell.trim_ascii();
            // CSV has no quotes after padding, but people type them.
            let quotes = usize::from(matches!(trimmed, [b'"', .., b'"']) && cell[0] == b' ');
            places.push(first + quotes..first + trimmed.len() - quotes);
            start = end;
        }
        is_closed
    }
}
