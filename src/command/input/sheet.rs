//! The first rows of a list or a table: its separator, its header, and what each column holds.

use super::cell::{self, Evidence, Topic};
use super::marks;
use super::rows::{Dialect, Row, Start};

/// The columns beyond these are not looked at.
const MOST_COLUMNS: usize = 1000;

pub struct Sheet {
    pub dialect: Dialect,
    pub rows: Vec<Row>,
    /// The line of `[Data]`, if the rows are that section of an Illumina sample sheet.
    pub section_line: Option<u64>,
    /// Whether the table has no more rows.
    pub is_whole: bool,
    /// The places in `rows` of those that hold a sequence.
    with_sequence: Vec<usize>,
    pub columns: Vec<Column>,
    /// How many cells most rows have.
    pub width: usize,
}

/// What at least half of a column's cells are, from the first row that holds a sequence.
#[derive(Clone, Copy)]
pub struct Column {
    pub of_all: Evidence,
    /// Of those that are not missing, since a heading may stand over a column with many such.
    pub of_filled: Evidence,
}

/// The name of a section of an Illumina sample sheet, if `row` begins one.
pub fn section(row: &Row) -> Option<&[u8]> {
    let name = marks::unframed(row.cell(0)).strip_prefix(b"[")?.strip_suffix(b"]");
    name.filter(|_| row.filled().count() == 1)
}

/// The rows that are no comments.
pub fn data(rows: &[Row]) -> impl Iterator<Item = &Row> + Clone {
    rows.iter().filter(|row| !row.is_comment())
}

/// The highest value that at least half of `values` reach.
fn median<T: Ord + Copy>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut values = Vec::from_iter(values);
    values.sort_unstable();
    values.get(values.len() / 2).copied()
}

impl Sheet {
    /// `start` cut at each separator, the best fit first.
    pub fn all(start: &Start) -> Vec<Self> {
        let mut sheets = Vec::from_iter(Dialect::all().map(|dialect| Self::new(start, dialect)));
        // Tabs that line up the columns leave equally many cells filled in rows of unequal widths.
        let body = Vec::from_iter(data(sheets[0].body()));
        let is_even = |row: &&Row| {
            row.filled().count() == body[0].filled().count() && row.filled().last() == row.cells.iter().last()
        };
        if body.iter().all(is_even) && body.iter().any(|row| row.cells.len() != body[0].cells.len()) {
            sheets[0] = Self::new(start, Dialect { separator: b'\t', is_padded: true });
        }
        sheets.sort_by_cached_key(|sheet| std::cmp::Reverse(sheet.fit()));
        sheets
    }

    fn new(start: &Start, dialect: Dialect) -> Self {
        let mut rows = start.rows(dialect);
        let mut is_whole = start.is_whole;
        let is_data = |row: &Row| section(row).is_some_and(|name| name.to_ascii_lowercase().ends_with(b"data"));
        let section_line =
            rows.iter().position(is_data).and_then(|at| rows.drain(..=at).next_back()).map(|row| row.line);
        let is_next = |row: &Row| section(row).is_some_and(|name| section_line.is_some() || name == b"Header");
        if let Some(end) = rows.iter().position(is_next) {
            rows.truncate(end);
            is_whole = true;
        }
        let judge = |row: &Row| match row.is_comment() {
            true => Vec::new(),
            false => Vec::from_iter(row.cells.iter().take(MOST_COLUMNS).map(cell::evidence)),
        };
        let cells = Vec::from_iter(rows.iter().map(judge));
        let least =
            cells.iter().flatten().max().map_or(Evidence::Word, |&best| best.clamp(Evidence::Word, Evidence::Likely));
        let with_sequence = Vec::from_iter((0..rows.len()).filter(|&at| cells[at].iter().any(|&own| own >= least)));
        let body = (with_sequence.first().copied().unwrap_or(0)..rows.len()).filter(|&at| !rows[at].is_comment());
        let column = |column: usize| {
            let evidence = |at: usize| cells[at].get(column).copied().unwrap_or(Evidence::None);
            let filled = body.clone().filter(|&at| !cell::is_missing(rows[at].cell(column)));
            Column {
                of_all: median(body.clone().map(evidence)).unwrap_or(Evidence::None),
                of_filled: median(filled.map(evidence)).unwrap_or(Evidence::None),
            }
        };
        let columns = Vec::from_iter((0..cells.iter().map(Vec::len).max().unwrap_or(0)).map(column));
        let width = median(body.map(|at| std::cmp::Reverse(rows[at].cells.len()))).map_or(0, |width| width.0);
        Self { dialect, rows, section_line, is_whole, with_sequence, columns, width }
    }

    /// How well its separator fits.
    fn fit(&self) -> impl Ord + use<> {
        let evidence =
            self.columns.iter().map(|column| column.of_filled).max().filter(|&best| best >= Evidence::Likely);
        let count = if evidence.is_some() { self.with_sequence.len() } else { 0 };
        let is_spaced = self.dialect.separator == b' ';
        // A title may hold a sequence among its words, so spaces must find many more.
        (evidence, if is_spaced { count / 2 } else { count }, !is_spaced, self.width > 1)
    }

    /// The rows from the first that holds a sequence.
    pub fn body(&self) -> &[Row] {
        &self.rows[self.with_sequence.first().copied().unwrap_or(0)..]
    }

    pub fn holds(&self, column: usize, least: Evidence) -> bool {
        self.columns.get(column).is_some_and(|own| own.of_filled >= least)
    }

    /// The place of the row with the most usual headings. It stands above the records, but for a setting such as
    /// `Adapter,CTGTCTCTTATA`.
    pub fn header(&self) -> Option<usize> {
        let count = |at: usize| {
            // `primer1` and `sample 2` may as well be names.
            let is_usual = |&(column, heading): &(usize, &[u8])| match cell::exact_heading(heading) {
                Some(Topic::Sequences) if self.holds(column, Evidence::Word) => true,
                topic => topic.is_some() && !heading.iter().any(u8::is_ascii_digit),
            };
            self.headings(at).into_iter().enumerate().filter(is_usual).count()
        };
        let is_record = |at: usize| self.rows[at].filled().any(|cell| cell::evidence(cell) == Evidence::Sure);
        // A title or a comment may speak of barcodes too, but it does not span the table.
        let spans = |at: usize| self.rows[at].filled().count() + 1 >= self.width.min(3) || self.is_list();
        let end = self.with_sequence.get(1).copied().unwrap_or(self.rows.len());
        (0..end)
            .filter(|&at| !is_record(at) && spans(at) && count(at) > 0)
            .max_by_key(|&at| (count(at), self.with_sequence.first() > Some(&at)))
    }

    pub fn is_list(&self) -> bool {
        data(self.body()).all(|row| row.filled().count() == 1)
    }

    /// The cells of the row `at` as headings, one for each column. R writes none for its column of row names.
    pub fn headings(&self, at: usize) -> Vec<&[u8]> {
        let mut headings =
            Vec::from_iter(self.rows[at].cells.iter().map(|cell| cell.strip_prefix(b"#").unwrap_or(cell).trim_ascii()));
        let agreement = |shift: usize| -> isize {
            let over_sequences = (shift..).zip(&headings).filter(|&(column, _)| self.holds(column, Evidence::Likely));
            let topics = over_sequences.filter_map(|(_, heading)| cell::heading(heading));
            topics.map(|topic| if topic == Topic::Sequences { 1 } else { -1 }).sum()
        };
        let mut below = data(&self.rows[at + 1..]);
        let is_short = below.clone().all(|row| row.cells.len() == headings.len() + 1)
            && below.any(|row| !row.cell(headings.len()).is_empty());
        let is_unsure = self.holds(0, Evidence::Likely);
        if is_short && agreement(1) >= agreement(0) + isize::from(is_unsure) {
            headings.insert(0, b"");
        }
        headings
    }
}
