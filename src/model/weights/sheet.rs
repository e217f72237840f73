//! Text as editors and spreadsheets save it, cut into numbered rows of cells.

use crate::model::cells::{SEPARATORS, unquote};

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
    let text = decode(text).replace("\r\n", "\n");
    let rows = text.split(['\n', '\r']).zip(1..).map(|(text, line)| SheetRow { line, cells: cells(text, has_remarks) });
    // A spreadsheet quotes a comment that holds its separator.
    rows.filter(|row| row.cells.first().is_some_and(|first| first == "#" || !first.starts_with('#'))).collect()
}

fn decode(text: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().copied().map(unit)))
    };
    match text {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    }
}

fn is_text(&(character, _): &(char, bool)) -> bool {
    !character.is_whitespace()
}

fn cells(line: &str, has_remarks: bool) -> Vec<String> {
    let (mut characters, _) = unquote(line.chars(), |_| true);
    characters.truncate(has_remarks.then(|| remark(&characters)).flatten().unwrap_or(usize::MAX));
    let first_filled = characters.iter().position(is_text);
    // Within a row, `#N/A` is a spreadsheet's error, not a comment.
    let stands_alone = |place: usize| characters.get(place + 1).is_none_or(|next| next.0.is_whitespace());
    let begins_comment =
        |&place: &usize| characters[place] == ('#', false) && (stands_alone(place) || Some(place) == first_filled);
    characters.truncate((0..characters.len()).find(begins_comment).unwrap_or(usize::MAX));
    let last_filled = characters.iter().rposition(is_text).unwrap_or(0);
    let separator = SEPARATORS.map(char::from).into_iter().find(|&separator| {
        // A tab before a trailing comment is padding.
        characters.iter().take(last_filled + 1).any(|&found| found == (separator, false))
    });
    let separates = |&(character, quoted): &(char, bool)| {
        let is_space = character.is_whitespace() && matches!(separator, None | Some('\t'));
        !quoted && (is_space || Some(character) == separator)
    };
    let cell = |cell: &[(char, bool)]| String::from_iter(cell.iter().map(|found| found.0)).trim().to_owned();
    characters.split(separates).map(cell).skip_while(String::is_empty).collect()
}

/// Where the remark of a row starts: at the first word after two labels or numbers.
fn remark(line: &[(char, bool)]) -> Option<usize> {
    let (mut start, mut short, mut after_number, mut is_spaced) = (0, 0, false, true);
    for end in 0..=line.len() {
        let (character, quoted) = line.get(end).copied().unwrap_or(('\t', false));
        let is_separator = !quoted && SEPARATORS.map(char::from).contains(&character);
        if !(is_separator || (is_spaced && !quoted && character.is_whitespace())) {
            continue;
        }
        let cell = String::from_iter(line[start..end].iter().map(|found| found.0));
        let (length, is_number) =
            (cell.trim().chars().count(), cell.trim().replace(['−', ','], "").parse::<f64>().is_ok());
        if short >= 2 && !is_number && cell.contains(char::is_alphabetic) && (length > 1 || after_number) {
            return Some(start);
        } else if length > 0 {
            (short, after_number) = (if length == 1 || is_number { short + 1 } else { 0 }, is_number);
        }
        (start, is_spaced) = (end + 1, is_spaced && !is_separator);
    }
    None
}
