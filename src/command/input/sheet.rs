//! The first rows of a list or a table: its separator, its header, and what each column holds.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::alphabet::has_lower_case;
use super::cell::{self, Content, Evidence, Topic};
use super::marks;
use super::rows::{Dialect, Row, Start, data};

/// The columns beyond these are not looked at.
const MOST_COLUMNS: usize = 1000;

pub struct Sheet {
    pub dialect: Dialect,
    pub rows: Vec<Row>,
    /// The line of `[Data]`, if the rows are that section of a sequencer's sample sheet.
    pub section_line: Option<u64>,
    /// The places in `rows` of those that hold a sequence.
    with_sequence: Vec<usize>,
    pub columns: Vec<Column>,
    /// How many cells most rows have.
    pub width: usize,
    /// The place of the header in `rows`.
    pub header: Option<usize>,
}

/// What at least half of a column's cells are, from the first row that holds a sequence. Missing ones do not count.
#[derive(Clone, Default)]
pub struct Column {
    pub heading: Vec<u8>,
    pub evidence: Evidence,
    pub content: Content,
    pub is_upper_case: bool,
}

/// The name of a section of a sample sheet, in lower case, if `row` begins one.
pub fn section(row: &Row) -> Option<Vec<u8>> {
    Some(marks::unframed(row.lone_cell()?).strip_prefix(b"[")?.strip_suffix(b"]")?.to_ascii_lowercase())
}

/// The highest value that at least half of `values` reach.
fn median<T: Ord + Copy + Default>(values: impl Iterator<Item = T>) -> T {
    let mut values = Vec::from_iter(values);
    values.sort_unstable();
    values.get(values.len() / 2).copied().unwrap_or_default()
}

impl Sheet {
    /// `start` cut at each separator, the best fit first. None has a header yet.
    pub fn all(start: &Start) -> Vec<Self> {
        let mut sheets = Vec::from_iter(Dialect::all().map(|dialect| Self::new(start, dialect)));
        // Tabs that line up the columns leave equally many cells filled in rows of unequal widths.
        let body = Vec::from_iter(data(sheets[0].body()));
        let is_even = |row: &&Row| row.filled().count() == body[0].filled().count() && !row.last_cell().is_empty();
        if body.iter().all(is_even) && body.iter().any(|row| row.cells.len() != body[0].cells.len()) {
            sheets[0] = Self::new(start, Dialect { is_padded: true, ..sheets[0].dialect });
        }
        sheets.sort_by_cached_key(|sheet| Reverse(sheet.fit()));
        if sheets[0].may_be_columns_of_ten() {
            sheets.sort_by_key(|sheet| sheet.dialect.separator != b' ');
        }
        sheets
    }

    fn new(start: &Start, dialect: Dialect) -> Self {
        let mut rows = start.rows(dialect);
        let is_data = |row: &Row| section(row).is_some_and(|name| name.ends_with(b"data") || name == b"samples");
        let section_line = rows.iter().position(is_data).and_then(|at| Some(rows.drain(..=at).next_back()?.line));
        let is_other = |row: &Row| section(row).is_some_and(|name| section_line.is_some() || name == b"header");
        rows.truncate(rows.iter().position(is_other).unwrap_or(rows.len()));

        let best_of = |row: &Row| row.cells.iter().map(cell::evidence).max().filter(|_| !row.is_comment());
        let best = Vec::from_iter(rows.iter().map(best_of));
        let least = best.iter().max().copied().flatten().unwrap_or_default().clamp(Evidence::Word, Evidence::Likely);
        let with_sequence = Vec::from_iter((0..rows.len()).filter(|&at| best[at] >= Some(least)));
        let body = data(&rows[with_sequence.first().copied().unwrap_or(0)..]);
        let column = |at: usize| {
            let cells = body.clone().map(|row| row.cell(at)).filter(|cell| !cell::is_missing(cell));
            let evidence = median(cells.clone().map(cell::evidence));
            let is_upper_case = median(cells.clone().map(|cell| !has_lower_case(cell)));
            Column { heading: Vec::new(), evidence, content: median(cells.map(cell::content)), is_upper_case }
        };
        let widest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let columns = Vec::from_iter((0..widest.min(MOST_COLUMNS)).map(column));
        let Reverse(width) = median(body.map(|row| Reverse(row.cells.len())));
        Self { dialect, rows, section_line, with_sequence, columns, width, header: None }
    }

    /// How well its separator fits.
    fn fit(&self) -> impl Ord + use<> {
        let evidence = self.columns.iter().map(|column| column.evidence).max().filter(|&best| best >= Evidence::Likely);
        let count = if evidence.is_some() { self.with_sequence.len() } else { 0 };
        let is_spaced = self.dialect.separator == b' ';
        // A title may hold a sequence among its words, so spaces must find many more.
        (evidence, if is_spaced { count / 2 } else { count }, !is_spaced, self.width > 1)
    }

    /// Whether this is a list in blocks of ten that may as well be columns, as dual indexes of ten bases are: each row
    /// has two blocks, or as many full ones as the others. One word as its heading says that it is one column.
    fn may_be_columns_of_ten(&self) -> bool {
        let lengths = |row: &Row| Vec::from_iter(marks::words(row.lone_cell().unwrap_or_default()).map(<[u8]>::len));
        let Some(first) = data(self.body()).next().map(lengths) else { return false };
        let is_even = |own: Vec<usize>| matches!(own[..], [10, _] | [10, .., 10]) && own.len() == first.len();
        data(self.body()).map(lengths).all(is_even)
            && self.usual_header().is_none_or(|at| lengths(&self.rows[at]).len() > 1)
    }

    /// The rows from the first that holds a sequence.
    fn body(&self) -> &[Row] {
        &self.rows[self.with_sequence.first().copied().unwrap_or(0)..]
    }

    pub fn is_list(&self) -> bool {
        data(self.body()).all(|row| row.lone_cell().is_some())
    }

    pub fn holds(&self, column: usize, least: Evidence) -> bool {
        self.columns.get(column).is_some_and(|own| own.evidence >= least)
    }

    /// The place of the row with the most usual headings. At most one row above it holds a sequence, as the setting
    /// `Adapter,CTGTCTCTTATA` does.
    pub fn usual_header(&self) -> Option<usize> {
        // `primer1` and `sample 2` may as well be names.
        let is_usual = |&(column, heading): &(usize, &[u8])| match cell::exact_heading(heading) {
            Some(Topic::Sequences) if self.holds(column, Evidence::Word) => true,
            topic => topic.is_some() && !heading.iter().any(u8::is_ascii_digit),
        };
        let count = |at: usize| self.headings(at).enumerate().filter(is_usual).count();
        let is_record = |row: &Row| row.filled().any(|cell| cell::evidence(cell) == Evidence::Sure);
        // A title may speak of barcodes too, but it does not span the table.
        let spans = |row: &Row| row.filled().count() + 1 >= self.width.min(3) || self.is_list();
        let above = 0..self.with_sequence.get(1).copied().unwrap_or(self.rows.len());
        let headers = above.filter(|&at| !is_record(&self.rows[at]) && spans(&self.rows[at]) && count(at) > 0);
        headers.max_by_key(|&at| (count(at), self.with_sequence.first() > Some(&at)))
    }

    /// Makes the row `at` the header.
    pub fn set_header(&mut self, at: usize) {
        for (column, heading) in Vec::from_iter(self.headings(at).map(Vec::from)).into_iter().enumerate() {
            self.columns.get_mut(column).into_iter().for_each(|own| own.heading.clone_from(&heading));
        }
        self.header = Some(at);
    }

    /// The cells of the row `at` as headings, one for each column. R writes none for its row names, which all differ.
    fn headings(&self, at: usize) -> impl Iterator<Item = &[u8]> {
        let cells = &self.rows[at].cells;
        let agreement = |shift: usize| -> isize {
            let over_sequences = (shift..).zip(cells.iter()).filter(|&(at, _)| self.holds(at, Evidence::Likely));
            let topics = over_sequences.filter_map(|(_, heading)| cell::heading(heading));
            topics.map(|topic| if topic == Topic::Sequences { 1 } else { -1 }).sum()
        };
        let mut below = data(&self.rows[at + 1..]);
        let is_short = below.clone().all(|row| row.cells.len() == cells.len() + 1)
            && HashSet::<_>::from_iter(below.clone().map(|row| row.cell(0))).len() == below.clone().count()
            && below.any(|row| !row.last_cell().is_empty())
            && agreement(1) >= agreement(0) + isize::from(self.holds(0, Evidence::Likely));
        let headings = cells.iter().map(|cell| cell.strip_prefix(b"#").unwrap_or(cell).trim_ascii());
        is_short.then_some(&[][..]).into_iter().chain(headings)
    }
}
