//! A table of costs or a matrix of scores, read from text. A matrix has no `-`.
//!
//! ```text
//!     A  C  -     a row is a query symbol, a column a reference symbol
//! A   0  1  3     the last column: a symbol only in the query
//! C   1  0  3
//! -   2  2  0     the last row: a symbol only in the reference
//! ```

use super::decimal::{as_whole, common_scale, scale_of, scaled};
use super::sheet::{self, SheetRow};
use super::table::{GAP, WeightTable};
use crate::model::error::{Error, MAX_WEIGHT};

/// What the cells of a table are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Costs,
    Scores,
}

impl Kind {
    /// What messages call a cell.
    fn cell(self) -> &'static str {
        if self == Self::Costs { "cost" } else { "score" }
    }

    /// What they call the table.
    fn table(self) -> &'static str {
        if self == Self::Costs { "cost table" } else { "matrix" }
    }
}

impl WeightTable {
    /// The table in `text` and the scale that made its cells whole, or what is wrong with it and where.
    pub fn parse(text: &[u8], kind: Kind) -> Result<(Self, u32), Error> {
        let read = |has_remarks| Self::of_rows(&sheet::rows(text, has_remarks), kind);
        read(false).or_else(|error| read(true).map_err(|_| error))
    }

    fn of_rows(rows: &[SheetRow], kind: Kind) -> Result<(Self, u32), Error> {
        let (header, body) = split_header(rows, kind)?;
        let labels = labels(header, body, kind).map_err(on_line(header.line))?;
        let mut found = vec![None; labels.len()];
        for row in body {
            let place = place(row, &labels).map_err(on_line(row.line))?;
            if found[place].is_some() {
                return Err(on_line(row.line)(format!("a second row for '{}'", row.cells[0])));
            }
            found[place] = Some((row.line, weights(row, place, &labels, kind).map_err(on_line(row.line))?));
        }
        if let Some(place) = found.iter().position(Option::is_none) {
            let label = char::from(labels[place]);
            return Err(on_line(header.line)(format!("the header has '{label}', but no row has that label")));
        }
        let scale = common_scale(found.iter().flatten().flat_map(|(_, weights)| weights).copied())?;
        let whole = |(line, weights): (usize, Vec<f64>)| {
            let cells = weights.into_iter().map(|weight| scaled(weight, scale));
            cells.collect::<Result<_, _>>().map_err(|error| on_line(line)(error.to_string()))
        };
        let rows = found.into_iter().flatten().map(whole).collect::<Result<_, _>>()?;
        let name = format!("line {} of the {}", header.line, kind.table());
        Ok((Self { labels, rows, name, for_nucleotides: false }, scale))
    }
}

/// The place of the label of `row`.
fn place(row: &SheetRow, labels: &[u8]) -> Result<usize, String> {
    let label = symbol(&row.cells[0])?;
    let place = labels.iter().position(|&known| known == label);
    let place = place.or_else(|| labels.iter().position(|known| known.eq_ignore_ascii_case(&label)));
    place.ok_or_else(|| format!("'{}' is not in the header", char::from(label)))
}

/// The weights in `row`, which is that of the label at `place`.
fn weights(row: &SheetRow, place: usize, labels: &[u8], kind: Kind) -> Result<Vec<f64>, String> {
    let mut cells = row.filled().split_off(1);
    // A gap against a gap means nothing, so people leave that cell empty or strike it out.
    if labels[place] == GAP {
        // Where separators also pad the cells, an empty one cannot be told from a weight that is missing.
        let is_empty = row.cells[1..].iter().position(String::is_empty) == Some(place);
        if is_empty && cells.len() < labels.len() {
            cells.insert(place, "0");
        } else if let Some(unused) = cells.get_mut(place).filter(|cell| !is_number(cell)) {
            *unused = "0";
        }
    }
    // Where every score has three digits after its mark, they are decimals.
    let has_format = kind == Kind::Scores && cells.iter().all(|cell| before_three_digits(cell).is_some());
    let weights = cells.into_iter().map(|cell| weight(cell, kind, has_format)).collect::<Result<Vec<_>, _>>()?;
    if weights.len() != labels.len() {
        let plural = if weights.len() == 1 { "" } else { "s" };
        return Err(format!("{} {}{plural}, but the header has {} symbols", weights.len(), kind.cell(), labels.len()));
    }
    Ok(weights)
}

fn on_line(line: usize) -> impl Fn(String) -> Error {
    move |problem| Error::Weights(format!("line {line}: {problem}"))
}

/// The header, and the rows below it. Anything above it is a title.
fn split_header(rows: &[SheetRow], kind: Kind) -> Result<(&SheetRow, &[SheetRow]), Error> {
    let weight = kind.cell();
    let gap = if kind == Kind::Costs { " -" } else { "" };
    let holds_weights = |row: &SheetRow| {
        let cells = row.filled();
        let numbers = cells[1..].iter().filter(|cell| is_number(cell)).count();
        // Digits can be labels, and then only the gap's label tells the header from a row of costs.
        numbers > 0
            && 2 * numbers + 1 >= cells.len()
            && (kind == Kind::Scores || cells[0] == "-" || !cells.contains(&"-"))
    };
    let is_labelled = |row: &SheetRow| row.cells[0].len() == 1;
    let is_header = |row: &SheetRow| {
        row.filled().len() > 1
            && (kind == Kind::Scores || row.filled().contains(&"-"))
            && row.cells[1..].iter().all(|cell| cell.len() <= 1)
    };
    let first = rows.iter().position(|row| is_labelled(row) && holds_weights(row));
    let below_header = || (1..rows.len()).find(|&at| is_header(&rows[at - 1]) && is_labelled(&rows[at]));
    match first.or_else(|| rows.iter().position(holds_weights)).or_else(below_header) {
        Some(0) => Err(on_line(rows[0].line)(format!("expected a header row of symbols, such as \"A C G T{gap}\""))),
        Some(first) => {
            // The first rows of weights may be too faulty to be known as such.
            let header = rows[..first].iter().rposition(is_header).unwrap_or(first - 1);
            Ok((&rows[header], &rows[header + 1..]))
        }
        None => Err(on_line(rows.first().map_or(1, |row| row.line))(format!(
            "expected a table of {weight}s: a header row of symbols, then a symbol and its {weight}s on each line"
        ))),
    }
}

/// The symbols of the header, without the text in its corner.
fn labels(header: &SheetRow, body: &[SheetRow], kind: Kind) -> Result<Vec<u8>, String> {
    let mut cells = header.filled();
    let columns = body[0].filled().len() - 1;
    let labels_a_row = |cell: &str| body.iter().any(|row| row.cells[0].eq_ignore_ascii_case(cell));
    let is_corner = |cell: &str| cell.len() > 1 || !labels_a_row(cell);
    let corner = cells.iter().take(cells.len().saturating_sub(columns)).take_while(|cell| is_corner(cell)).count();
    cells.drain(..corner.max(usize::from(cells[0].len() > 1)));
    let labels = cells.into_iter().map(symbol).collect::<Result<Vec<u8>, _>>()?;
    if let Some(place) = (0..labels.len()).find(|&place| labels[..place].contains(&labels[place])) {
        return Err(format!("the header has '{}' twice", char::from(labels[place])));
    }
    let problem = match (kind, labels.contains(&GAP)) {
        (Kind::Costs, false) => "no '-'; add a row and a column '-' with the costs of gaps",
        (Kind::Costs, true) if labels.len() == 1 => "no symbol but the gap",
        (Kind::Scores, true) => {
            "'-', as a cost table does; a matrix takes its gap score apart, so drop that row and column"
        }
        _ => return Ok(labels),
    };
    Err(format!("the header has {problem}"))
}

fn symbol(cell: &str) -> Result<u8, String> {
    match cell.as_bytes() {
        [symbol] if symbol.is_ascii_graphic() => Ok(*symbol),
        _ => Err(format!("the label {} is not one printable ASCII character", shown(cell))),
    }
}

/// The number in `cell`, with a decimal point or comma.
fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('−', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

fn is_number(cell: &str) -> bool {
    number(cell).is_some()
}

/// The start of `cell`, where it ends in a point or comma and three digits, as both 1,250 and 1.250 do.
fn before_three_digits(cell: &str) -> Option<&str> {
    let (whole, rest) = cell.rsplit_once([',', '.'])?;
    (rest.len() == 3 && rest.bytes().all(|digit| digit.is_ascii_digit())).then_some(whole)
}

fn weight(cell: &str, kind: Kind, has_format: bool) -> Result<f64, String> {
    let may_group_thousands =
        !has_format && before_three_digits(cell).is_some_and(|whole| whole.trim_start_matches(['-', '−']) != "0");
    let problem = match (number(cell), kind) {
        (None, _) => "is not a number".into(),
        (Some(cost), Kind::Costs) if cost < 0.0 => "is negative; costs are 0 or more".into(),
        (Some(cost), Kind::Costs) if as_whole(cost).is_none() => "is not a whole number; scale all the costs up".into(),
        (Some(score), _) if scale_of(score).is_none() => {
            "has more than two decimals; round it, or scale all the scores up".into()
        }
        _ if may_group_thousands => "can be read in two ways; write it in digits alone, or with fewer decimals".into(),
        (Some(weight), _) if weight.abs() > f64::from(MAX_WEIGHT) => {
            format!("is beyond {MAX_WEIGHT} and could overflow")
        }
        (Some(weight), _) => return Ok(weight),
    };
    Err(format!("the {} {} {problem}", kind.cell(), shown(cell)))
}

/// The start of `cell`, fit for a one-line message.
fn shown(cell: &str) -> String {
    format!("{:?}", String::from_iter(cell.chars().take(20)))
}
