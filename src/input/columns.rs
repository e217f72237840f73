//! Finds, in the first rows of a list or a table, its separator, its header and its columns of sequences and names.

use std::collections::HashSet;

use super::biology::{is_nucleotides, share};
use super::cell;
use super::error::Cause;
use super::options::Columns;
use super::rows::{self, Row};
use crate::model::cells::SEPARATORS;

/// The lines of a title that may stand above few sequences. More text than that is prose.
const TITLE: usize = 3;

/// How a list or a table is read.
#[derive(Debug)]
pub struct Shape {
    pub separator: u8,
    /// The columns of the sequence and of the name of each record of a row.
    pub records: Vec<(usize, Option<usize>)>,
    /// The first line that may hold a record.
    pub first_line: u64,
    pub header: Option<Row>,
    pub content: Content,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Nucleotides,
    AminoAcids,
    Text,
}

/// How surely a column holds the sequences.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// Its cells may as well be short words or codes. That is enough where there is no other column.
    Slight,
    /// Its heading says so, or it has sequences among other symbols.
    Some,
    Clear,
}

/// A column, most of whose cells are sequences.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    column: usize,
    /// The first row of records.
    first: usize,
    count: usize,
    evidence: Evidence,
    content: Content,
}

/// The first rows of a file, with one separator.
struct Sheet {
    separator: u8,
    rows: Vec<Row>,
}

/// The shape of a file that begins with `start`, or nothing if it is no list or table of sequences. `raw` lets a list
/// hold any words.
pub fn find(start: &[u8], is_whole: bool, wanted: &Columns, raw: bool) -> Result<Option<Shape>, Cause> {
    let sheet = |separator| Sheet { separator, rows: rows::sample(start, is_whole, separator) };
    let sheets = Vec::from_iter(SEPARATORS.into_iter().chain([b' ']).map(sheet));
    if let Some(shape) = sheets.iter().find_map(|sheet| sheet.by_headings(wanted)) {
        return shape.map(Some);
    }
    let rank = |(sheet, found): &(&Sheet, Vec<Candidate>)| {
        found.iter().map(|own| (own.evidence, sheet.separator != b' ', own.count)).max()
    };
    let judged = sheets.iter().map(|sheet| (sheet, sheet.candidates())).filter(|(_, found)| !found.is_empty());
    let (sheet, found) = judged.rev().max_by_key(rank).unwrap_or_else(|| {
        let has_columns =
            |sheet: &&Sheet| 2 * sheet.data().filter(|row| row.width() > 1).count() > sheet.data().count();
        (sheets[..SEPARATORS.len()].iter().find(has_columns).unwrap_or(&sheets[0]), Vec::new())
    });
    let is_list = sheet.data().skip(found.first().map_or(0, |own| own.first.min(TITLE))).all(|row| row.width() == 1);
    let is_words = || sheet.data().all(|row| row.cell(0).iter().all(|byte| byte.is_ascii_graphic() && *byte != b'>'));
    let headings = sheet.data().next().filter(|_| sheet.data().count() == 1);
    let bare = headings.filter(|row| !row.cells().any(|cell| cell.contains(&b' ')) || row.width() > 1);
    let (columns, lead) = match found[..] {
        _ if !wanted.sequences.is_empty() && !is_list => {
            let number = |name: &String| sheet.column(None, name, "--sequence-column", &found);
            let columns = wanted.sequences.iter().map(number).collect::<Result<Vec<_>, _>>()?;
            let lead = sheet.candidate(columns[0]);
            (columns, lead)
        }
        _ if raw
            && is_list
            && sheet.data().next().is_some()
            && is_words()
            && found.iter().all(|own| own.evidence != Evidence::Clear) =>
        {
            (vec![0], None)
        }
        [only] => (vec![only.column], Some(only)),
        [] => {
            let column = bare.and_then(|row| row.cells().position(cell::heads_sequences));
            return column
                .map(|column| sheet.shape(vec![column], sheet.rows.len(), Content::Text, &Columns::default()))
                .transpose();
        }
        _ => {
            let names = sheet.names(&found);
            return Err(Cause::Table(format!(
                "several columns hold sequences: {names}; choose one with --sequence-column"
            )));
        }
    };
    let untitled =
        usize::from(!is_list && sheet.rows.first().is_some_and(|row| cell::is_heading(row.cell(columns[0]))));
    let (first, content) = lead.map_or((untitled, Content::Text), |lead| (lead.first, lead.content));
    sheet.shape(columns, first, content, &if is_list { Columns::default() } else { wanted.clone() }).map(Some)
}

impl Sheet {
    fn data(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| !row.is_comment())
    }

    /// The shape, if a row has the headings of the `wanted` sequences.
    fn by_headings(&self, wanted: &Columns) -> Option<Result<Shape, Cause>> {
        let named = wanted.sequences.iter().find(|name| name.parse::<usize>().is_err())?;
        let at = self
            .rows
            .iter()
            .position(|row| place(row, named).is_some() && (self.separator != b' ' || row.width() > 1))?;
        let column = |name: &String| self.column(Some(&self.rows[at]), name, "--sequence-column", &[]);
        Some(wanted.sequences.iter().map(column).collect::<Result<Vec<_>, _>>().and_then(|columns| {
            let content = self.candidate(columns[0]).map_or(Content::Text, |own| own.content);
            self.shape(columns, at + 1, content, wanted)
        }))
    }

    /// The column that `option` calls `name`: a heading, or a number from 1.
    fn column(&self, header: Option<&Row>, name: &str, option: &str, found: &[Candidate]) -> Result<usize, Cause> {
        let width = self.rows.iter().map(Row::width).max().unwrap_or(0);
        let numbered =
            name.parse::<usize>().ok().filter(|number| (1..=width).contains(number)).map(|number| number - 1);
        header.and_then(|header| place(header, name)).or(numbered).ok_or_else(|| {
            let known = match header {
                Some(header) => {
                    format!("the headings are {}", listed(header.cells().map(|cell| format!("'{}'", shown(cell)))))
                }
                None if found.is_empty() => format!("give a heading, or a number from 1 to {width}"),
                None => format!("sequences are in {}", self.names(found)),
            };
            Cause::Table(format!("the table has no column '{name}' for {option}; {known}"))
        })
    }

    fn names(&self, found: &[Candidate]) -> String {
        listed(found.iter().map(|own| match self.header(own.column, own.first) {
            Some(header) => format!("'{}' ({})", shown(header.cell(own.column)), own.column + 1),
            None => format!("column {}", own.column + 1),
        }))
    }

    /// The row above `first` that heads `column`.
    fn header(&self, column: usize, first: usize) -> Option<&Row> {
        self.rows[..first].iter().rev().find(|row| !row.cell(column).is_empty())
    }

    fn shape(&self, sequences: Vec<usize>, first: usize, content: Content, wanted: &Columns) -> Result<Shape, Cause> {
        let (header, body) = (self.header(sequences[0], first), &self.rows[first..]);
        let is_used = |column: usize| body.iter().any(|row| !row.is_comment() && !row.cell(column).is_empty());
        let width = body.iter().map(Row::width).max().unwrap_or(0);
        let other = (0..width).find(|column| !sequences.contains(column) && is_used(*column));
        let record = |(at, &sequence): (usize, &usize)| {
            let name = wanted.names.get(at).or(wanted.names.first());
            Ok((sequence, name.map(|name| self.column(header, name, "--name-column", &[])).transpose()?.or(other)))
        };
        Ok(Shape {
            separator: self.separator,
            records: sequences.iter().enumerate().map(record).collect::<Result<_, Cause>>()?,
            first_line: first.checked_sub(1).map_or(1, |above| self.rows[above].line + 1),
            header: header.cloned(),
            content,
        })
    }

    /// The columns that most surely hold sequences.
    fn candidates(&self) -> Vec<Candidate> {
        const MOST_COLUMNS: usize = 1000;
        let width = self.data().map(Row::width).max().unwrap_or(0).min(MOST_COLUMNS);
        let is_alone = |own: &Candidate| self.rows[own.first..].iter().all(|row| row.is_comment() || row.filled() == 1);
        let mut found = Vec::from_iter((0..width).filter_map(|column| self.candidate(column)));
        found.retain(|own| own.evidence > Evidence::Slight || is_alone(own));
        let best = found.iter().map(|own| own.evidence).max();
        found.retain(|own| Some(own.evidence) == best);
        found
    }

    fn candidate(&self, column: usize) -> Option<Candidate> {
        // Each cell that is a sequence, with its row and whether it is nothing else.
        let sequence = |(at, row): (usize, &Row)| {
            let cell = Some(row.cell(column)).filter(|cell| !row.is_comment() && !cell::is_missing(cell))?;
            let clean = cell::tidied(cell).map(|sequence| (at, sequence.to_vec(), true));
            clean.or_else(|| cell::is_decorated(cell).then(|| (at, cell.to_vec(), false)))
        };
        let mut cells = Vec::from_iter(self.rows.iter().enumerate().filter_map(sequence));
        if self.is_heading(cells.first()?, cells.get(1).map(|next| &next.1[..])) {
            cells.remove(0);
        }
        let (first, count) = (self.first_record(column, cells.first()?.0), cells.len());
        let body = || self.rows[first..].iter().filter(|row| !row.is_comment());
        let filled = body().filter(|row| !cell::is_missing(row.cell(column))).count();
        let heading = self.header(column, first).map(|header| header.cell(column));
        let is_headed = heading.is_some_and(cell::heads_sequences);
        let above = || self.rows[..first].iter().filter(|row| !row.is_comment());
        let is_list = body().all(|row| row.filled() == 1);
        let has_title = above().count() <= TITLE + count || (is_headed && !is_list);
        let is_fastx = above().chain(body()).any(|row| row.width() == 1 && row.cell(0).starts_with(b">"))
            || body().any(|row| row.width() == 1 && matches!(row.cell(0), [b'+' | b'@', ..]));
        let is_mostly = if is_headed && !is_list {
            2 * count >= filled
        } else {
            3 * count >= 2 * filled && 2 * count >= body().count()
        };
        if !has_title || is_fastx || !is_mostly {
            return None;
        }
        let shares = cells.iter().map(|cell| share(&cell.1, b"ACGTUN"));
        let (bases, letters) = shares.fold((0, 0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
        let (is_bases, length) = (10 * bases >= 9 * letters, letters / count);
        let is_varied = cells.iter().map(|cell| &cell.1).collect::<HashSet<_>>().len() >= count.min(3);
        let is_long = length >= 20 || (length >= 8 && is_varied && !heading.is_some_and(cell::heads_names));
        let is_clean = 2 * cells.iter().filter(|cell| cell.2).count() >= count;
        let evidence = match (is_long || (is_bases && length >= 3), is_clean) {
            (true, true) => Evidence::Clear,
            (true, false) => Evidence::Some,
            (false, _) if is_headed => Evidence::Some,
            (false, _) => Evidence::Slight,
        };
        let content = if 4 * bases >= 3 * letters { Content::Nucleotides } else { Content::AminoAcids };
        Some(Candidate { column, first, count, evidence, content })
    }

    /// Whether the first cell of a column that reads as a sequence is its heading, given the `next`.
    fn is_heading(&self, (row, cell, _): &(usize, Vec<u8>, bool), next: Option<&[u8]>) -> bool {
        if share(cell, b"ACGT").0 == cell.len() {
            let stands_out = self.rows[*row].filled() > 1 || cell.iter().any(u8::is_ascii_lowercase);
            return cell::is_heading(cell) && stands_out && next.is_some_and(|next| next.len() > 5);
        }
        cell::is_heading(cell)
            || (cell.len() < 8
                && !is_nucleotides(cell)
                && next.is_some_and(|next| next.len() > 5 && is_nucleotides(next)))
    }

    /// The first row of records, given that of the first sequence. A record above that has lost its sequence.
    fn first_record(&self, column: usize, first: usize) -> usize {
        let (own, above) = (&self.rows[first], &self.rows[..first]);
        let is_header = |row: &Row| row.filled() > 1 && cell::heads_sequences(row.cell(column));
        let stem = |name: &[u8]| Vec::from_iter(name.iter().copied().filter(|byte| !byte.is_ascii_digit()));
        let name = (0..own.width()).find(|&other| other != column && own.cell(other).iter().any(u8::is_ascii_digit));
        let is_record = |row: &&Row| {
            let (cell, is_like) = (row.cell(column), |name| stem(row.cell(name)) == stem(own.cell(name)));
            (cell::is_missing(cell) && !cell.is_empty())
                || name.is_some_and(|name| row.cell(name).iter().any(u8::is_ascii_digit) && is_like(name))
        };
        above
            .iter()
            .rposition(is_header)
            .map_or_else(|| first - above.iter().rev().take_while(is_record).count(), |at| at + 1)
    }
}

/// The column of `header` that is called `name`, in any case unless that tells two apart.
fn place(header: &Row, name: &str) -> Option<usize> {
    let headings = || header.cells().map(|cell| cell.strip_prefix(b"#").unwrap_or(cell).trim_ascii());
    let name = name.trim_start_matches('#').trim().as_bytes();
    headings().position(|cell| cell == name).or_else(|| headings().position(|cell| cell.eq_ignore_ascii_case(name)))
}

fn shown(cell: &[u8]) -> String {
    String::from_utf8_lossy(&cell[..cell.len().min(40)]).replace(char::is_control, " ")
}

fn listed(items: impl Iterator<Item = String>) -> String {
    Vec::from_iter(items.take(30)).join(", ")
}
