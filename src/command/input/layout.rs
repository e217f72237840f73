//! Decides which columns of a list or a table are its sequences and their names, and where its records begin.

use std::collections::HashSet;

use super::alphabet::{has_lower_case, is_bases, is_nucleotides, letters};
use super::cell::{self, Evidence, Topic};
use super::error::{Cause, quoted};
use super::options::Columns;
use super::rows::{Dialect, Row, Start};
use super::sheet::{Sheet, data};

/// The rows that may stand above the records where no header is known. More are prose.
const LONGEST_TITLE: usize = 6;

pub struct Layout {
    pub dialect: Dialect,
    /// The records of a row: one, or a pair.
    pub fields: Vec<Field>,
    /// The first line that may hold a record.
    pub first_line: u64,
    /// The first row above that line that could be a record.
    pub doubtful: Option<Row>,
    pub header: Option<Row>,
    /// How many cells a row usually has.
    pub width: usize,
    pub is_list: bool,
    /// Whether the table ends at the next section of an Illumina sample sheet.
    pub is_section: bool,
}

/// Where a row has a record.
pub struct Field {
    /// The columns that are joined to make the sequence.
    pub sequence: Vec<usize>,
    /// Without this, the sequence is its own name.
    pub name: Option<usize>,
    pub content: Content,
    /// Whether its heading speaks of indexes or barcodes, in which a `-` is no gap.
    pub is_barcode: bool,
}

/// What most cells of a column are. A word among them is an error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Nucleotides,
    Capitals,
    Text,
}

/// A sheet under its header.
struct Headed<'a> {
    sheet: &'a Sheet,
    /// The place of the header among the rows.
    header: Option<usize>,
    headings: Vec<&'a [u8]>,
}

/// The layout of a file that begins with `start`, or nothing if it is no list or table of sequences. `raw` lets a list
/// hold any words.
pub fn find(start: &Start, wanted: &Columns, raw: bool) -> Result<Option<Layout>, Cause> {
    let sheets = Sheet::all(start);
    let named = wanted.sequences.first().filter(|name| !name.split('+').all(|part| part.parse::<usize>().is_ok()));
    let by_name = named.and_then(|name| {
        let with_heading = |sheet: &'_ Sheet, at: usize| Headed::new(sheet, Some(at)).columns(name, "").is_ok();
        sheets.iter().find_map(|sheet| {
            let mut headers = (0..sheet.rows.len()).filter(|&at| with_heading(sheet, at));
            let header = headers.clone().find(|&at| sheet.rows[at].filled().count() > 1).or(headers.next())?;
            Some(Headed::new(sheet, Some(header)))
        })
    });
    let is_ignored = by_name.is_none() && sheets[0].is_list();
    let table = by_name.unwrap_or_else(|| Headed::new(&sheets[0], sheets[0].header()));
    let wanted = if is_ignored { &Columns::default() } else { wanted };
    if !wanted.sequences.is_empty() {
        let sequences = wanted.sequences.iter().map(|name| table.columns(name, "--sequence-column"));
        return table.layout(sequences.collect::<Result<_, _>>()?, wanted).map(Some);
    }
    let sheet = table.sheet;
    let is_word =
        |row: &Row| row.cells.len() == 1 && row.cell(0).iter().all(|byte| byte.is_ascii_graphic() && *byte != b'>');
    if raw && !sheet.holds(0, Evidence::Sure) && data(&sheet.rows).next().is_some() && data(&sheet.rows).all(is_word) {
        let mut layout = Headed::new(sheet, None).layout(vec![vec![0]], wanted)?;
        layout.fields[0].content = Content::Text;
        return Ok(Some(Layout { first_line: 0, doubtful: None, ..layout }));
    }
    // FASTA or FASTQ that has lost its start.
    let is_marked = |row: &Row| row.cells.len() == 1 && matches!(row.cell(0), [b'>' | b'@' | b'+', ..]);
    match table.candidates()[..] {
        _ if data(&sheet.rows).any(is_marked) => Ok(None),
        [only] if table.header.is_some() || data(&sheet.rows[..table.first_record(only)]).count() <= LONGEST_TITLE => {
            table.layout(vec![vec![only]], wanted).map(Some)
        }
        [] | [_] => Ok(None),
        _ => Err(Cause::Table(format!(
            "several columns could be the sequences: {}; choose one with --sequence-column, or join two as in --sequence-column A+B",
            table.listed(table.candidates())
        ))),
    }
}

impl<'a> Headed<'a> {
    fn new(sheet: &'a Sheet, header: Option<usize>) -> Self {
        Self { sheet, header, headings: header.map(|at| sheet.headings(at)).unwrap_or_default() }
    }

    fn heading(&self, column: usize) -> &[u8] {
        self.headings.get(column).copied().unwrap_or_default()
    }

    /// The columns that could be the sequences. Headings decide, and the cells only where they do not.
    fn candidates(&self) -> Vec<usize> {
        let sheet = self.sheet;
        let topic = |column: usize| cell::heading(self.heading(column));
        let is_headed = |column: usize, least| topic(column) == Some(Topic::Sequences) && sheet.holds(column, least);
        let holds = |column: usize, least| sheet.columns.get(column).is_some_and(|own| own.of_all >= least);
        let is_unnamed = |column: usize, least| topic(column) != Some(Topic::Names) && holds(column, least);
        let is_empty = sheet.is_whole && self.header.is_some_and(|at| data(&sheet.rows[at + 1..]).next().is_none());
        let all = 0..sheet.columns.len().max(self.headings.len());
        let rules: [&dyn Fn(usize) -> bool; 7] = [
            &|column| is_empty && all.clone().find(|&column| topic(column) == Some(Topic::Sequences)) == Some(column),
            &|column| is_headed(column, Evidence::Sure) || (is_headed(column, Evidence::Likely) && self.is_dna(column)),
            // A heading such as `Target` may stand over names.
            &|column| is_unnamed(column, Evidence::Sure) || is_headed(column, Evidence::Likely),
            &|column| holds(column, Evidence::Sure),
            &|column| is_headed(column, Evidence::Word),
            &|column| is_unnamed(column, Evidence::Likely),
            &|column| sheet.is_list() && holds(column, Evidence::Capitals),
        ];
        let mut found = rules.iter().map(|rule| Vec::from_iter(all.clone().filter(|&column| rule(column))));
        found.find(|columns| !columns.is_empty()).unwrap_or_default()
    }

    /// Whether over half of the cells of `column` that are not missing pass the `test`.
    fn is_mostly(&self, column: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        let cells = data(self.sheet.body()).map(|row| row.cell(column)).filter(|cell| !cell::is_missing(cell));
        2 * cells.clone().filter(|cell| test(cell)).count() > cells.count()
    }

    fn is_dna(&self, column: usize) -> bool {
        self.is_mostly(column, |cell| is_nucleotides(cell) || is_bases(cell))
    }

    fn content(&self, column: usize) -> Content {
        if self.is_dna(column) {
            Content::Nucleotides
        } else if self.is_mostly(column, |cell| !has_lower_case(cell) && cell::evidence(cell) >= Evidence::Capitals) {
            Content::Capitals
        } else {
            Content::Text
        }
    }

    /// The place of the first row of records, whose sequences are in `column`.
    fn first_record(&self, column: usize) -> usize {
        let least = if self.is_dna(column) { Evidence::Likely } else { Evidence::Capitals };
        let is_first = |row: &Row| {
            !row.is_comment()
                && (cell::evidence(row.cell(column)) >= least
                    || (is_bases(row.cell(column)) && !row.cell(column).contains(&b' ')))
        };
        let first =
            || self.sheet.rows.iter().position(is_first).filter(|_| self.sheet.holds(column, Evidence::Capitals));
        self.header.map(|at| at + 1).or_else(first).unwrap_or(0)
    }

    /// The column of names: one under a heading of names, or else the first whose cells differ and are neither
    /// numbers nor sequences. Cells that all differ make better names than those that only some do.
    fn names(&self, records: &[Row], sequences: &[usize]) -> Option<usize> {
        let count = data(records).count();
        let rank = |column: usize| {
            let cells = data(records).map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
            let distinct = HashSet::<_>::from_iter(cells.clone()).len();
            let heading = self.heading(column).to_ascii_lowercase();
            let is_plain = [&b"name"[..], b"id", b"sample"].iter().any(|word| heading.starts_with(word))
                && cell::exact_heading(&heading) == Some(Topic::Names);
            let is_sequence = |cell: &[u8]| letters(cell) >= 6 && is_bases(cell);
            let is_text = self.is_mostly(column, |cell| letters(cell) > 0 && !is_sequence(cell))
                && !self.sheet.holds(column, Evidence::Sure);
            let is_named =
                cell::heading(&heading) == Some(Topic::Names) || (is_text && cell::exact_heading(&heading).is_some());
            let differs = distinct > 1 || count == 1;
            let is_usable = !sequences.contains(&column)
                && 2 * cells.count() >= count
                && (is_plain || (differs && (is_named || is_text)));
            is_usable.then_some((!is_plain, distinct < count, !is_named, column))
        };
        (0..self.sheet.columns.len()).filter_map(rank).min().map(|(.., column)| column)
    }

    /// The columns that `option` calls `name`: a heading or a number from 1, or several such that `+` joins.
    fn columns(&self, name: &str, option: &str) -> Result<Vec<usize>, Cause> {
        let width = self.sheet.columns.len().max(self.headings.len());
        let column = |name: &str| {
            let name = name.trim_start_matches('#').trim();
            let exact = self.headings.iter().position(|heading| *heading == name.as_bytes());
            let folded = || self.headings.iter().position(|heading| heading.eq_ignore_ascii_case(name.as_bytes()));
            let numbered = || name.parse::<usize>().ok().filter(|number| (1..=width).contains(number));
            exact.or_else(folded).or_else(|| numbered().map(|number| number - 1))
        };
        column(name).map(|whole| vec![whole]).or_else(|| name.split('+').map(column).collect()).ok_or_else(|| {
            let known = if option.is_empty() { String::new() } else { self.listed(0..width) };
            Cause::Table(format!("the table has no column '{name}' for {option}; it has {known}"))
        })
    }

    fn listed(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let above = &self.sheet.rows[..self.sheet.rows.len() - self.sheet.body().len()];
        let heading = |column: usize| match (self.header, above.last()) {
            (None, Some(row)) if row.cells.len() == self.sheet.width => row.cell(column),
            _ => self.heading(column),
        };
        let described = columns.into_iter().take(30).map(|column| match heading(column) {
            [] => format!("column {}", column + 1),
            heading => format!("{} ({})", quoted(heading), column + 1),
        });
        Vec::from_iter(described).join(", ")
    }

    /// Whether a `row` that is taken as the title or the header could be a record like `next`.
    fn could_be_record(&self, row: &Row, next: Option<&Row>, column: usize) -> bool {
        let lone = row.filled().next().filter(|_| row.filled().count() == 1);
        let spelling = |cell: &[u8]| Vec::from_iter(cell.iter().copied().filter(u8::is_ascii_alphabetic));
        match (lone, self.header) {
            (Some(cell), Some(_)) => cell::evidence(cell) >= Evidence::Likely,
            (None, Some(at)) => {
                row.line != self.sheet.rows[at].line && cell::evidence(row.cell(column)) >= Evidence::Likely
            }
            (Some(cell), None) => {
                let is_named_alike =
                    next.is_some_and(|next| next.filled().any(|name| spelling(name) == spelling(cell)));
                let is_word = !cell.iter().any(|byte| b" =".contains(byte)) && cell::heading(cell).is_none();
                is_word || is_named_alike || cell::has_bases(cell)
            }
            (None, None) => true,
        }
    }

    /// The layout with a record in each of these sets of columns.
    fn layout(&self, sequences: Vec<Vec<usize>>, wanted: &Columns) -> Result<Layout, Cause> {
        let sheet = self.sheet;
        let all = sequences.concat();
        let (above, records) = sheet.rows.split_at(self.first_record(all[0]));
        let field = |(at, sequence): (usize, Vec<usize>)| {
            let name = match wanted.names.get(at).or(wanted.names.first()) {
                Some(name) => match self.columns(name, "--name-column")?[..] {
                    [only] => Some(only),
                    _ => return Err(Cause::Table("--name-column takes one column".into())),
                },
                None => self.names(records, &all),
            };
            let heading = String::from_utf8_lossy(self.heading(sequence[0])).to_lowercase();
            let is_barcode = heading.contains("index") || heading.contains("barcode");
            Ok(Field { content: self.content(sequence[0]), sequence, name, is_barcode })
        };
        Ok(Layout {
            dialect: sheet.dialect,
            fields: sequences.into_iter().enumerate().map(field).collect::<Result<_, Cause>>()?,
            first_line: above.last().map(|row| row.line).or(sheet.section_line).map_or(0, |line| line + 1),
            doubtful: data(above).find(|row| self.could_be_record(row, records.first(), all[0])).cloned(),
            header: self.header.map(|at| sheet.rows[at].clone()),
            width: sheet.width.max(self.headings.len()),
            is_list: sheet.is_list(),
            is_section: sheet.section_line.is_some(),
        })
    }
}
