//! Decides which columns of a list or a table are its sequences and their names, and where its records begin.

use std::collections::HashSet;

use super::alphabet::{has_lower_case, is_bases, is_nucleotides};
use super::cell::{self, Content, Evidence, Topic};
use super::error::{Cause, quoted};
use super::options::Columns;
use super::rows::{Row, Start, data};
use super::sheet::{Column, Sheet};

/// The rows that may stand above the records where no header is known. More are prose.
const LONGEST_TITLE: usize = 6;

pub struct Layout {
    pub sheet: Sheet,
    /// The records of a row: one, or a pair.
    pub fields: Vec<Field>,
    /// The place of the first record among the sheet's rows.
    pub first: usize,
    /// Whether this is a list of any words, in which no line is a title or a comment.
    pub is_verbatim: bool,
    /// Whether records get [all their cells](Columns::others).
    pub keeps_cells: bool,
}

/// Where a row has a record.
pub struct Field {
    /// The columns that are joined to make the sequence.
    pub sequence: Vec<usize>,
    /// Without this, the sequence is its own name.
    pub name: Option<usize>,
}

/// The layout of a file that begins with `start`, or nothing if it is no list or table of sequences. `raw` lets a list
/// hold any words.
pub fn find(start: &Start, wanted: &Columns, raw: bool) -> Result<Option<Layout>, Cause> {
    let keeps_cells = wanted.others.is_some();
    let mut sheets = Sheet::all(start);
    let named = sheets.iter().enumerate().find_map(|(at, sheet)| Some((at, named_header(sheet, wanted)?)));
    let (at, header) = named.unzip();
    let mut sheet = sheets.swap_remove(at.unwrap_or(0));
    let wanted = if header.is_none() && sheet.is_list() { &Columns::default() } else { wanted };
    let is_word =
        |row: &Row| row.cells.len() == 1 && row.cell(0).iter().all(|byte| byte.is_ascii_graphic() && *byte != b'>');
    let is_words = data(&sheet.rows).next().is_some() && data(&sheet.rows).all(is_word);
    if raw && header.is_none() && is_words && !sheet.holds(0, Evidence::Sure) {
        return Ok(Some(Layout {
            sheet,
            fields: vec![Field { sequence: vec![0], name: None }],
            first: 0,
            is_verbatim: true,
            keeps_cells,
        }));
    } else if let Some(at) = header.or_else(|| sheet.usual_header()) {
        sheet.set_header(at);
    }
    // Whoever asked for the other columns reports those that are missing.
    let others = Vec::from_iter(wanted.others.iter().flatten().flat_map(|name| called(&sheet, name, "")).flatten());
    let chosen = wanted.sequences.iter().map(|name| called(&sheet, name, "--sequence-column"));
    let mut sequences = chosen.collect::<Result<Vec<_>, _>>()?;
    if sequences.is_empty() {
        // FASTA or FASTQ that has lost its start.
        let is_marked = |row: &Row| row.cells.len() == 1 && matches!(row.cell(0), [b'>' | b'@' | b'+', ..]);
        let is_prose = |column| data(&sheet.rows[..first_record(&sheet, column)]).count() > LONGEST_TITLE;
        match &candidates(&sheet, &others)[..] {
            _ if data(&sheet.rows).any(is_marked) => return Ok(None),
            &[only] if sheet.header.is_some() || !is_prose(only) => sequences.push(vec![only]),
            [] | [_] => return Ok(None),
            several => {
                let remedy = "choose one with --sequence-column, or join two as in --sequence-column A+B";
                let several = listed(&sheet, several.iter().copied());
                return Err(Cause::Table(format!("several columns could be the sequences: {several}; {remedy}")));
            }
        }
    }
    let first = first_record(&sheet, sequences[0][0]);
    let usual_names = names(&sheet, first, &[sequences.concat(), others].concat(), keeps_cells);
    let mut fields = Vec::new();
    for (at, sequence) in sequences.into_iter().enumerate() {
        let name = wanted.names.get(at).or(wanted.names.first()).map(|name| called(&sheet, name, "--name-column"));
        match name.transpose()?.as_deref() {
            Some([_, _, ..]) => return Err(Cause::Table("--name-column takes one column".into())),
            name => fields.push(Field { sequence, name: name.map(|name| name[0]).or(usual_names) }),
        }
    }
    Ok(Some(Layout { sheet, fields, first, is_verbatim: false, keeps_cells }))
}

/// The place of the row that has a heading of the `wanted` sequences or other columns. A title may be that word too.
fn named_header(sheet: &Sheet, wanted: &Columns) -> Option<usize> {
    let names =
        wanted.sequences.iter().chain(wanted.others.iter().flatten()).flat_map(|name| name.split('+').chain([&**name]));
    let names = Vec::from_iter(names.filter(|name| name.parse::<usize>().is_err()));
    let has_name = |row: &Row| row.cells.iter().any(|cell| names.iter().any(|name| is_called(cell, name)));
    let rows = sheet.rows.iter().enumerate().filter(|(_, row)| has_name(row));
    rows.min_by_key(|(_, row)| row.lone_cell().is_some()).map(|(at, _)| at)
}

fn is_called(heading: &[u8], name: &str) -> bool {
    let heading = heading.strip_prefix(b"#").unwrap_or(heading).trim_ascii();
    heading.eq_ignore_ascii_case(name.trim_start_matches('#').trim().as_bytes())
}

/// The columns that `option` calls `name`: a heading or a number from 1, or several such that `+` joins.
fn called(sheet: &Sheet, name: &str, option: &str) -> Result<Vec<usize>, Cause> {
    let column = |name: &str| {
        let exact = sheet.columns.iter().position(|own| own.heading == name.as_bytes());
        let numbered = name.parse::<usize>().ok().filter(|number| (1..=sheet.columns.len()).contains(number));
        exact
            .or(sheet.columns.iter().position(|own| is_called(&own.heading, name)))
            .or(numbered.map(|number| number - 1))
    };
    column(name).map(|whole| vec![whole]).or_else(|| name.split('+').map(column).collect()).ok_or_else(|| {
        let all = listed(sheet, 0..sheet.columns.len());
        Cause::Table(format!("the table has no column '{name}' for {option}; it has {all}"))
    })
}

fn listed(sheet: &Sheet, columns: impl Iterator<Item = usize>) -> String {
    let described = columns.take(30).map(|column| match &sheet.columns[column].heading[..] {
        [] => format!("column {}", column + 1),
        heading => format!("{} ({})", quoted(heading), column + 1),
    });
    Vec::from_iter(described).join(", ")
}

/// The columns that could be the sequences: those that meet the first of these rules that any does, but for `others`.
fn candidates(sheet: &Sheet, others: &[usize]) -> Vec<usize> {
    let has_no_rows = sheet.header.is_some_and(|at| data(&sheet.rows[at + 1..]).next().is_none());
    let is_list = sheet.is_list();
    let rule = |column: &Column| {
        let is_dna = column.content == Content::Nucleotides;
        match (cell::heading(&column.heading), column.evidence) {
            (Some(Topic::Sequences), Evidence::Sure) => Some(1),
            (Some(Topic::Sequences), _) if is_dna || has_no_rows => Some(1),
            // A heading such as `Target` may stand over names, so it does not outrank sure cells.
            (Some(Topic::Sequences), Evidence::Likely) => Some(2),
            (Some(Topic::Sequences), Evidence::Word | Evidence::Capitals) => Some(4),
            _ if sheet.section_line.is_some() => None,
            (None, Evidence::Sure) => Some(2),
            (Some(Topic::Names), Evidence::Sure) => Some(3),
            (None, Evidence::Likely) if is_dna || sheet.header.is_none() => Some(5),
            (_, Evidence::Likely | Evidence::Capitals) if is_list => Some(6),
            _ => None,
        }
    };
    let free = (0..sheet.columns.len()).filter(|at| !others.contains(at));
    let first = free.clone().filter_map(|at| rule(&sheet.columns[at])).min();
    let found = free.filter(|&at| first.is_some() && rule(&sheet.columns[at]) == first);
    found.take(if has_no_rows { 1 } else { usize::MAX }).collect()
}

/// The place of the first row of records, whose sequences are in `column`.
fn first_record(sheet: &Sheet, column: usize) -> usize {
    let least =
        if sheet.columns[column].content == Content::Nucleotides { Evidence::Likely } else { Evidence::Capitals };
    let is_sequence = |cell: &[u8]| {
        cell::evidence(cell) >= least
            || (is_nucleotides(cell) && (!has_lower_case(cell) || (is_bases(cell) && !cell.contains(&b' '))))
    };
    let first = sheet.rows.iter().position(|row| !row.is_comment() && is_sequence(row.cell(column)));
    sheet.header.map(|at| at + 1).or(first.filter(|_| sheet.holds(column, Evidence::Capitals))).unwrap_or(0)
}

/// The column of names: one under a heading of names, or else the first whose cells differ and are neither numbers nor
/// sequences. Cells that all differ make better names than those that only some do, and where the names
/// `must_differ`, only a plain heading makes up for that.
fn names(sheet: &Sheet, first: usize, taken: &[usize], must_differ: bool) -> Option<usize> {
    let records = data(&sheet.rows[first..]);
    let count = records.clone().count();
    let rank = |(at, Column { heading, evidence, content, .. }): (usize, &Column)| {
        let cells = records.clone().map(|row| row.cell(at)).filter(|cell| !cell.is_empty());
        let distinct = HashSet::<_>::from_iter(cells.clone()).len();
        let exact = cell::exact_heading(heading);
        let is_plain = exact == Some(Topic::Names)
            && [&b"name"[..], b"id", b"sample"].iter().any(|word| heading.to_ascii_lowercase().starts_with(word));
        let is_text = matches!(content, Content::Text | Content::Capitals) && *evidence < Evidence::Sure;
        let is_headed = cell::heading(heading) == Some(Topic::Names) || (is_text && exact.is_some());
        let differ = if must_differ { distinct == count } else { distinct > 1 || count == 1 };
        let is_usable = is_plain || (differ && (is_headed || is_text));
        let is_filled = !taken.contains(&at) && 2 * cells.count() >= count;
        (is_usable && is_filled).then_some((!is_plain, distinct < count, !is_headed, at))
    };
    sheet.columns.iter().enumerate().filter_map(rank).min().map(|(.., at)| at)
}

impl Layout {
    /// How many columns the table has: those with a heading, and those of most rows.
    pub fn width(&self) -> usize {
        let headed = self.sheet.columns.iter().rposition(|column| !column.heading.is_empty());
        self.sheet.width.max(headed.map_or(0, |last| last + 1))
    }

    /// One for each of those, empty where it has none.
    pub fn headings(&self) -> Vec<&[u8]> {
        (0..self.width()).map(|at| self.sheet.columns.get(at).map_or(&[][..], |column| &column.heading)).collect()
    }

    pub fn holds_numbers(&self, column: usize) -> bool {
        self.sheet.columns.get(column).is_some_and(|column| column.content == Content::Numbers)
    }

    /// The columns that `option` calls `name`.
    pub fn columns_called(&self, name: &str, option: &str) -> Result<Vec<usize>, Cause> {
        called(&self.sheet, name, option)
    }

    /// The first row that is taken as the title or the header, and could be a record.
    pub fn doubtful(&self) -> Option<&Row> {
        let (above, records) = self.sheet.rows.split_at(self.first);
        data(above).find(|row| match (row.lone_cell(), self.sheet.header) {
            (Some(cell), Some(_)) => cell::evidence(cell) >= Evidence::Likely,
            (None, Some(at)) => {
                row.line < above[at].line && cell::evidence(row.cell(self.fields[0].sequence[0])) >= Evidence::Likely
            }
            (Some(cell), None) => {
                let lacks_sequence =
                    row.cells.len() > 1 && records.first().is_some_and(|next| next.line == row.line + 1);
                let is_word = !cell.contains(&b' ') && cell::heading(cell).is_none();
                !cell.starts_with(b"sep=") && (is_word || lacks_sequence || cell::has_bases(cell))
            }
            (None, None) => true,
        })
    }
}
