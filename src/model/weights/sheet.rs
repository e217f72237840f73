//! The text of a table of weights, as editors and spreadsheets save it, cut into numbered rows of cells.

use std::cell::LazyCell;
use std::io::Read;

use crate::model::cells::{Cells, SEPARATORS, Splitter, to_utf8};

/// A line that has cells.
#[derive(Debug)]
pub struct SheetRow {
    /// The line's number, from 1.
    pub line: usize,
    /// The cells from the first that is not empty, without quotes or padding.
    pub cells: Vec<String>,
}

impl SheetRow {
    /// The cells that are not empty.
    pub fn filled(&self) -> Vec<&str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty()).collect()
    }
}

/// The rows of `text`, without blank rows and comments, and if it `has_remarks` without their last column.
pub fn rows(text: &[u8], has_remarks: bool) -> Vec<SheetRow> {
    let mut utf8 = Vec::new();
    to_utf8(text).read_to_end(&mut utf8).expect("reading from memory cannot fail");
    let is_odd_blank = |character: char| character.is_whitespace() && !"\t\r\n".contains(character);
    let text = String::from_utf8_lossy(&utf8).replace("\r\n", "\n").replace(is_odd_blank, " ");
    let [mut by_semicolon, mut by_comma, mut by_space] =
        b";, ".map(|separator| LazyCell::new(move || Splitter::new(separator)));
    let mut cells = Cells::default();
    let mut rows = Vec::new();
    for (text, line) in text.split(['\n', '\r']).zip(1..) {
        let mut outline = outline(text);
        outline.truncate(has_remarks.then(|| remark(&outline)).flatten().unwrap_or(usize::MAX));
        outline.truncate(comment(&outline).unwrap_or(usize::MAX));
        let text = &text[..outline.len()];
        // A tab before a trailing comment is padding.
        match SEPARATORS.into_iter().find(|separator| outline.trim_end().as_bytes().contains(separator)) {
            Some(b';') => by_semicolon.split(text.as_bytes(), &mut cells),
            Some(b',') => by_comma.split(text.as_bytes(), &mut cells),
            _ => by_space.split(text.replace('\t', " ").as_bytes(), &mut cells),
        };
        let cells = cells.iter().skip_while(|cell| cell.is_empty());
        rows.push(SheetRow { line, cells: cells.map(|cell| String::from_utf8_lossy(cell).into()).collect() });
    }
    // A spreadsheet quotes a comment that holds its separator.
    rows.retain(|row| row.cells.first().is_some_and(|first| first == "#" || !first.starts_with('#')));
    rows
}

/// `line` with `_` for each separator, space and `#` in quotes, so that those that remain give its layout.
fn outline(line: &str) -> String {
    let is_quoted = [false, true].into_iter().cycle();
    let part = |(part, is_quoted): (&str, bool)| {
        if is_quoted { part.replace(['\t', ';', ',', ' ', '#'], "_") } else { part.into() }
    };
    Vec::from_iter(line.split('"').zip(is_quoted).map(part)).join("\"")
}

/// Where the comment of a line starts. Within a row its `#` must stand alone, since `#N/A` is a spreadsheet's error.
fn comment(outline: &str) -> Option<usize> {
    outline.match_indices('#').map(|(place, _)| place).find(|&place| {
        outline[..place].trim().is_empty() || outline[place + 1..].chars().next().is_none_or(char::is_whitespace)
    })
}

/// Where the remark of a row starts: at the first word after two labels or numbers.
fn remark(outline: &str) -> Option<usize> {
    let mut start = 0;
    let mut short_cells = 0;
    let mut follows_number = false;
    // Spaces end cells until another separator has been seen.
    let mut is_spaced = true;
    for (end, byte) in outline.bytes().chain(*b"\t").enumerate() {
        let is_separator = SEPARATORS.contains(&byte);
        if !(is_separator || (is_spaced && byte == b' ')) {
            continue;
        }
        let cell = outline[start..end].trim_matches([' ', '"']);
        let length = cell.chars().count();
        let is_number = cell.replace(['−', ',', '_'], "").parse::<f64>().is_ok();
        if short_cells >= 2 && !is_number && cell.contains(char::is_alphabetic) && (length > 1 || follows_number) {
            return Some(start);
        } else if length > 0 {
            short_cells = if length == 1 || is_number { short_cells + 1 } else { 0 };
            follows_number = is_number;
        }
        start = end + 1;
        is_spaced &= !is_separator;
    }
    None
}
