//! A table of costs, read from text.
//!
//! ```text
//!     A  C  -     a row is a query symbol, a column a reference symbol
//! A   0  1  3     the last column: a symbol only in the query
//! C   1  0  3
//! -   2  2  0     the last row: a symbol only in the reference
//! ```

use super::sheet::{self, Row};
use super::table::{GAP, Table};
use crate::model::error::{Error, MAX_WEIGHT};

impl Table {
    /// The table in `text`, or what is wrong with it and where.
    pub fn parse(text: &[u8]) -> Result<Self, Error> {
        let rows = sheet::rows(text);
        let (header, body) = split_header(&rows)?;
        let labels = labels(header, body).map_err(on_line(header.line))?;
        let name = format!("line {} of the cost table", header.line);
        let mut table = Self { rows: vec![Vec::new(); labels.len()], labels, name };
        for row in body {
            table.read_row(row).map_err(on_line(row.line))?;
        }
        if let Some(place) = table.rows.iter().position(Vec::is_empty) {
            let label = char::from(table.labels[place]);
            return Err(on_line(header.line)(format!("the header has '{label}', but no row has that label")));
        }
        Ok(table)
    }

    fn read_row(&mut self, row: &Row) -> Result<(), String> {
        let label = symbol(&row.cells[0])?;
        let place =
            self.place(|known| known == label).or_else(|| self.place(|known| known.eq_ignore_ascii_case(&label)));
        let place = place.ok_or_else(|| format!("'{}' is not in the header", char::from(label)))?;
        if !self.rows[place].is_empty() {
            return Err(format!("a second row for '{}'", char::from(label)));
        }
        let mut cells: Vec<&str> = row.cells[1..].iter().map(String::as_str).collect();
        // A gap against a gap means nothing, so people leave that cell empty or strike it out.
        if let Some(unused) = cells.get_mut(place).filter(|cell| label == GAP && !is_number(cell)) {
            let is_padding = unused.is_empty() && row.filled().len() > self.labels.len();
            *unused = if is_padding { "" } else { "0" };
        }
        let costs = cells.into_iter().filter(|cell| !cell.is_empty()).map(cost).collect::<Result<Vec<_>, _>>()?;
        if costs.len() != self.labels.len() {
            return Err(format!("{} costs, but the header has {} symbols", costs.len(), self.labels.len()));
        }
        self.rows[place] = costs;
        Ok(())
    }
}

fn on_line(line: usize) -> impl Fn(String) -> Error {
    move |problem| Error::Weights(format!("line {line}: {problem}"))
}

/// The header, and the rows below it. Anything above it is a title.
fn split_header(rows: &[Row]) -> Result<(&Row, &[Row]), Error> {
    let holds_costs = |row: &Row| {
        let cells = row.filled();
        let numbers = cells[1..].iter().filter(|cell| is_number(cell)).count();
        // Digits can be labels, and then only the gap's label tells the header from a row of costs.
        numbers > 0 && 2 * numbers + 1 >= cells.len() && (cells[0] == "-" || !cells.contains(&"-"))
    };
    let is_labelled = |row: &Row| row.cells[0].len() == 1;
    let first = rows.iter().position(|row| is_labelled(row) && holds_costs(row));
    match first.or_else(|| rows.iter().position(holds_costs)) {
        Some(0) => Err(on_line(rows[0].line)("expected a header row of symbols, such as \"A C G T -\"".into())),
        Some(first) => {
            // The first rows of costs may be too faulty to be known as such.
            let is_header = |row: &Row| {
                row.filled().len() > 1
                    && row.filled().contains(&"-")
                    && row.cells[1..].iter().all(|cell| cell.len() <= 1)
            };
            let header = rows[..first].iter().rposition(is_header).unwrap_or(first - 1);
            Ok((&rows[header], &rows[header + 1..]))
        }
        None => Err(on_line(rows.first().map_or(1, |row| row.line))(
            "expected a table of costs: a header row of symbols, then a symbol and its costs on each line".into(),
        )),
    }
}

/// The symbols of the header, without the text in its corner.
fn labels(header: &Row, body: &[Row]) -> Result<Vec<u8>, String> {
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
    if !labels.contains(&GAP) {
        return Err("the header has no '-'; add a row and a column '-' with the costs of gaps".into());
    }
    if labels.len() == 1 {
        return Err("the header has no symbol but the gap".into());
    }
    Ok(labels)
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

fn cost(cell: &str) -> Result<i32, String> {
    let may_group_thousands = cell.rsplit_once([',', '.']).is_some_and(|(whole, rest)| whole != "0" && rest == "000");
    let problem = match number(cell) {
        None => "is not a number".into(),
        Some(cost) if cost < 0.0 => "is negative; costs are 0 or more".into(),
        Some(cost) if cost.fract() != 0.0 => "is not a whole number; scale all the costs up".into(),
        Some(_) if may_group_thousands => "can be read in two ways; write it in digits alone".into(),
        Some(cost) if cost > f64::from(MAX_WEIGHT) => format!("is beyond {MAX_WEIGHT} and could overflow"),
        Some(cost) => return Ok(cost as i32),
    };
    Err(format!("the cost {} {problem}", shown(cell)))
}

/// The start of `cell`, fit for a one-line message.
fn shown(cell: &str) -> String {
    format!("{:?}", String::from_iter(cell.chars().take(20)))
}
