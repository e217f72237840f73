//! Names and numbers as HTML text.

use std::fmt::{self, Display, Formatter, Write};

/// Text that a browser shows as it is, in an element or in a quoted attribute.
pub struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            '\'' => out.write_str("&#39;"),
            _ if character.is_control() => out.write_char(char::REPLACEMENT_CHARACTER),
            _ => out.write_char(character),
        })
    }
}

/// A number with commas between thousands, such as `-12,345.60`.
pub fn number(value: f64, decimals: usize) -> String {
    let mut text = format!("{:.decimals$}", value.abs());
    let digits = text.find('.').unwrap_or(text.len());
    for at in (1..digits).rev().skip(2).step_by(3) {
        text.insert(at, ',');
    }
    if value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit)) {
        text.insert(0, '−');
    }
    text
}

/// The decimals that `value` has, up to the two of a score.
pub fn decimals(value: f64) -> usize {
    2 - format!("{value:.2}").bytes().rev().take(2).take_while(|&digit| digit == b'0').count()
}

/// A score or distance, with no trailing zeros.
pub fn short(value: f64) -> String {
    number(value, decimals(value))
}

/// A share from 0 to 1, such as `12.5%`.
pub fn percent(share: f64, decimals: usize) -> String {
    number(100.0 * share, decimals) + "%"
}

pub fn count(value: u64) -> String {
    number(value as f64, 0)
}

/// Such as `1 record` or `1,200 records`.
pub fn counted(value: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(value), if value == 1 { "" } else { "s" })
}

#[test]
fn thousands_are_separated() {
    let numbers = [(0.0, 0), (999.0, 0), (1000.0, 0), (-1234567.891, 2), (123456.0, 1)];
    let texts = numbers.map(|(value, decimals)| number(value, decimals));
    assert_eq!(texts, ["0", "999", "1,000", "−1,234,567.89", "123,456.0"]);
}
