//! Finds, in the first rows of a list or a table, its separator, its header and its columns of sequences and names.

use std::cmp::Reverse;

use super::candidate::{self, Candidate, Content, Evidence, data};
use super::cell;
use super::error::Cause;
use super::options::Columns;
use super::rows::{self, Row};
use crate::model::cells::SEPARATORS;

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

/// The first rows of a file with one separator, and their likeliest columns of sequences.
struct Sheet {
    separator: u8,
    rows: Vec<Row>,
    found: Vec<Candidate>,
    /// Whether the file has no more rows.
    is_whole: bool,
}

/// The shape of a file that begins with `start`, or nothing if it is no list or table of sequences. `raw` lets a list
/// hold any words.
pub fn find(start: &[u8], is_whole: bool, wanted: &Columns, raw: bool) -> Result<Option<Shape>, Cause> {
    let mut sheets = Vec::from_iter(SEPARATORS.into_iter().chain([b' ']).map(|separator| {
        let rows = rows::sample(start, is_whole, separator);
        let (mut found, all) = (candidate::best(&rows), data(&rows).count());
        // Prose has spaces too, but neither as many in each line nor sequences in most.
        let is_even = data(&rows).zip(data(&rows).skip(1)).all(|(row, next)| row.width() == next.width());
        let is_sure = |own: &Candidate| own.evidence == Evidence::Clear && own.count > 1 && 2 * own.count >= all;
        found.retain(|own| separator != b' ' || is_even || is_sure(own));
        Sheet { separator, rows, found, is_whole }
    }));
    sheets.sort_by_cached_key(|sheet| Reverse(sheet.rank()));
    match sheets.iter().find_map(|sheet| sheet.by_headings(wanted)) {
        Some(shape) => shape.map(Some),
        None => sheets[0].by_content(wanted, raw),
    }
}

impl Sheet {
    /// How well its separator fits. Spaces are the last resort, since any cell may hold them.
    fn rank(&self) -> impl Ord + use<> {
        let (evidence, count) = self.found.iter().map(|own| (own.evidence, own.count)).max().unzip();
        let has_columns = 2 * data(&self.rows).filter(|row| row.width() > 1).count() > data(&self.rows).count();
        (evidence, self.separator != b' ', count, has_columns)
    }

    /// The shape, if a row has the headings of the `wanted` sequences.
    fn by_headings(&self, wanted: &Columns) -> Option<Result<Shape, Cause>> {
        let named = wanted.sequences.iter().find(|name| name.parse::<usize>().is_err())?;
        let heading = || (0..self.rows.len()).filter(|&at| place(&self.rows[at], named).is_some());
        let at = heading().find(|&at| self.rows[at].filled() > 1).or(heading().next())?;
        Some(self.sequence_columns(Some(&self.rows[at]), wanted).and_then(|columns| {
            let content = Candidate::of(&self.rows, columns[0]).map_or(Content::Text, |own| own.content);
            self.shape(&columns, at + 1, content, wanted)
        }))
    }

    fn by_content(&self, wanted: &Columns, raw: bool) -> Result<Option<Shape>, Cause> {
        let body = data(&self.rows[self.found.first().map_or(0, |own| own.first)..]);
        let (is_list, none) = (body.clone().all(|row| row.filled() == 1), &Columns::default());
        let is_word = |row: &Row| row.cell(0).iter().all(|byte| byte.is_ascii_graphic() && *byte != b'>');
        let is_clear = self.found.iter().any(|own| own.evidence == Evidence::Clear);
        if !wanted.sequences.is_empty() && !is_list {
            let columns = self.sequence_columns(None, wanted)?;
            let is_headed = self.rows.first().is_some_and(|row| cell::is_heading(row.cell(columns[0])));
            let lead = Candidate::of(&self.rows, columns[0]).map(|own| (own.first, own.content));
            let (first, content) = lead.unwrap_or((is_headed.into(), Content::Text));
            return self.shape(&columns, first, content, wanted).map(Some);
        }
        if raw
            && !is_clear
            && body.clone().next().is_some()
            && data(&self.rows).all(|row| row.width() == 1 && is_word(row))
        {
            return self.shape(&[0], 0, Content::Text, none).map(Some);
        }
        match (&self.found[..], &self.rows[..]) {
            ([only], _) => {
                self.shape(&[only.column], only.first, only.content, if is_list { none } else { wanted }).map(Some)
            }
            // A table with a header and no rows.
            ([], [header])
                if self.is_whole
                    && header.cells().any(cell::heads_sequences)
                    && header.cells().all(|cell| cell.len() < 20) =>
            {
                self.shape(&[0], 1, Content::Text, none).map(Some)
            }
            ([], _) => Ok(None),
            _ => Err(Cause::Table(format!(
                "several columns hold sequences: {}; choose one with --sequence-column",
                self.candidates()
            ))),
        }
    }

    fn sequence_columns(&self, header: Option<&Row>, wanted: &Columns) -> Result<Vec<usize>, Cause> {
        wanted.sequences.iter().map(|name| self.column(header, name, "--sequence-column")).collect()
    }

    /// The column that `option` calls `name`: a heading, or a number from 1.
    fn column(&self, header: Option<&Row>, name: &str, option: &str) -> Result<usize, Cause> {
        let width = self.rows.iter().map(Row::width).max().unwrap_or(0);
        let numbered = name.parse::<usize>().ok().filter(|number| (1..=width).contains(number));
        let headed = header.and_then(|header| place(header, name).map(|column| (header, column)));
        let headed = headed.map(|(header, column)| self.shift(header).map(|shift| column + shift).ok_or_else(|| {
            Cause::Table(format!("the header has one cell less than the rows, so '{name}' could be column {} or {}; give {option} that number", column + 1, column + 2))
        }));
        headed.transpose()?.or(numbered.map(|number| number - 1)).ok_or_else(|| {
            let known = match header {
                Some(header) => format!("the headings are {}", listed(header.cells().map(quoted))),
                None if self.found.is_empty() => format!("give a heading, or a number from 1 to {width}"),
                None => format!("sequences are in {}", self.candidates()),
            };
            Cause::Table(format!("the table has no column '{name}' for {option}; {known}"))
        })
    }

    /// The header of records that begin in the row `first`, with their sequences in `column`.
    fn header(&self, first: usize, column: usize) -> Option<&Row> {
        let is_short = |row: &&Row| row.width() == column && row.filled() == column;
        self.rows[..first].last().filter(is_short).or_else(|| candidate::header(&self.rows[..first], column))
    }

    /// How far the columns lie to the right of their headings, if that can be told. R gives its row names none.
    fn shift(&self, header: &Row) -> Option<usize> {
        let (body, last) = (data(&self.rows).filter(|row| row.line > header.line), header.width());
        if !(body.clone().all(|row| row.width() == last + 1) && body.clone().any(|row| !row.cell(last).is_empty())) {
            return Some(0);
        }
        let holds = |column| Candidate::of(&self.rows, column).is_some_and(|own| own.evidence > Evidence::Slight);
        let telling =
            (0..last).find(|&column| cell::heads_sequences(header.cell(column)) && holds(column) != holds(column + 1));
        telling.map(|column| holds(column + 1).into()).or(holds(last).then_some(1))
    }

    fn candidates(&self) -> String {
        listed(self.found.iter().map(|own| {
            let header = self.header(own.first, own.column);
            let heading = header.and_then(|header| Some(header.cell(own.column.checked_sub(self.shift(header)?)?)));
            match heading.filter(|heading| !heading.is_empty()) {
                Some(heading) => format!("{} ({})", quoted(heading), own.column + 1),
                None => format!("column {}", own.column + 1),
            }
        }))
    }

    /// The shape with these columns of `sequences`, whose records begin in the row `first`.
    fn shape(&self, sequences: &[usize], first: usize, content: Content, wanted: &Columns) -> Result<Shape, Cause> {
        let (header, body) = (self.header(first, sequences[0]), data(&self.rows[first..]));
        let is_used = |column: usize| body.clone().any(|row| !row.cell(column).is_empty());
        let width = body.clone().map(Row::width).max().unwrap_or(0);
        let other = (0..width).find(|column| !sequences.contains(column) && is_used(*column));
        let record = |(at, &sequence): (usize, &usize)| {
            let name = wanted.names.get(at).or(wanted.names.first());
            Ok((sequence, name.map(|name| self.column(header, name, "--name-column")).transpose()?.or(other)))
        };
        Ok(Shape {
            separator: self.separator,
            records: sequences.iter().enumerate().map(record).collect::<Result<_, Cause>>()?,
            first_line: first.checked_sub(1).map_or(1, |above| self.rows[above].line + 1),
            header: header.cloned(),
            content,
        })
    }
}

/// The column of `header` that is called `name`, in any case unless that tells two apart.
fn place(header: &Row, name: &str) -> Option<usize> {
    let headings = || header.cells().map(|cell| cell.strip_prefix(b"#").unwrap_or(cell).trim_ascii());
    let name = name.trim_start_matches('#').trim().as_bytes();
    headings().position(|cell| cell == name).or_else(|| headings().position(|cell| cell.eq_ignore_ascii_case(name)))
}

fn quoted(cell: &[u8]) -> String {
    format!("'{}'", String::from_utf8_lossy(&cell[..cell.len().min(40)]).replace(char::is_control, " "))
}

fn listed(items: impl Iterator<Item = String>) -> String {
    Vec::from_iter(items.take(30)).join(", ")
}
