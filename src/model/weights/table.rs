//! A square table of costs or scores, and which of its labels a symbol is read as.

use crate::model::alphabet::{self, INVALID, Matching};
use crate::model::error::Error;

/// The label of the gap in a table of costs.
pub const GAP: u8 = b'-';

/// A weight for each pair of labels. A row is a query symbol, and a column a reference symbol.
#[derive(Clone, Debug)]
pub struct WeightTable {
    pub labels: Vec<u8>,
    /// The rows, in the order of the labels.
    pub rows: Vec<Vec<i32>>,
    /// What messages call the table.
    pub name: String,
    /// Whether it is for nucleotides, whatever its labels.
    pub for_nucleotides: bool,
}

impl WeightTable {
    /// The table with the `weight` of each two of `labels`.
    pub fn from_fn(labels: &[u8], weight: impl Fn(u8, u8) -> i32, name: &str) -> Self {
        let rows = labels.iter().map(|&a| labels.iter().map(|&b| weight(a, b)).collect()).collect();
        Self { labels: labels.into(), rows, name: name.into(), for_nucleotides: false }
    }

    /// The place of the first label that is `wanted`.
    pub fn place(&self, wanted: impl Fn(u8) -> bool) -> Option<usize> {
        self.labels.iter().position(|&label| wanted(label))
    }

    /// Whether some label is a letter that stands for no nucleotide.
    pub fn is_for_proteins(&self) -> bool {
        let complements = alphabet::complements();
        !self.for_nucleotides && self.labels.iter().any(|&label| complements[usize::from(label)] == INVALID)
    }

    /// For each ASCII byte, the places of the labels that it may be read as: its own, or else those of its bases.
    /// Fails where two labels fold together and their weights differ.
    pub fn places(&self, matching: Matching) -> Result<Vec<Vec<usize>>, Error> {
        let places_of = |symbol: u8| match self.place(|label| matching.fold(label) == matching.fold(symbol)) {
            Some(own) => vec![own],
            None => {
                let is_base = |label: u8| alphabet::bases(label).is_power_of_two() && matching.matches(label, symbol);
                (0..self.labels.len()).filter(|&place| is_base(self.labels[place])).collect()
            }
        };
        for (place, &label) in self.labels.iter().enumerate() {
            let first = places_of(label)[0];
            if self.rows[place] != self.rows[first] || self.rows.iter().any(|row| row[place] != row[first]) {
                let [first, label] = [self.labels[first], label].map(char::from);
                let name = &self.name;
                let need = match first.eq_ignore_ascii_case(&label) {
                    true => "which needs case-sensitive matching",
                    false => "but with a reverse strand U is T",
                };
                return Err(Error::Weights(format!("{name}: '{first}' and '{label}' have different weights, {need}")));
            }
        }
        Ok((0..128).map(places_of).collect())
    }

    /// The weights in any of these rows and columns.
    pub fn cells(&self, rows: &[usize], columns: &[usize]) -> impl Iterator<Item = i32> {
        rows.iter().flat_map(move |&row| columns.iter().map(move |&column| self.rows[row][column]))
    }
}
