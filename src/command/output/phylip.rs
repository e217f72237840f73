//! The square distance matrix in relaxed PHYLIP, written row by row as the distances arrive.

use std::iter::repeat_n;
use std::mem;

use super::number;

/// Up to this size the matrix is mirrored, which holds up to a quarter of it in memory.
const MIRROR_LIMIT: usize = 6000;
/// Strict PHYLIP readers take this many characters as the name.
const NAME_WIDTH: usize = 10;

pub struct Matrix {
    names: Vec<Vec<u8>>,
    /// For each row to come, its distances to the rows that have been written.
    mirrored: Vec<Vec<i64>>,
    next_row: usize,
    /// The distances of the next row that have arrived.
    arrived: Vec<i64>,
}

impl Matrix {
    /// Whether a matrix of `size` sequences takes only the pairs i < j. Otherwise it takes whole rows.
    pub fn is_mirrored(size: usize) -> bool {
        size <= MIRROR_LIMIT
    }

    pub fn new(names: Vec<Vec<u8>>) -> Self {
        Self { mirrored: vec![Vec::new(); names.len()], names, next_row: 0, arrived: Vec::new() }
    }

    /// Takes the next distances in row order, as the bytes of `i64`s, and gives the text of the rows that they complete.
    pub fn advance(&mut self, distances: &[u8]) -> Vec<u8> {
        let mut distances = distances.as_chunks().0;
        let size = self.names.len();
        let mut out = Vec::new();
        while self.next_row < size {
            let row = self.next_row;
            let first = if Self::is_mirrored(size) { row + 1 } else { 0 };
            let lacking = size - first - self.arrived.len();
            let (taken, rest) = distances.split_at(lacking.min(distances.len()));
            self.arrived.extend(taken.iter().copied().map(i64::from_ne_bytes));
            if taken.len() < lacking {
                break;
            }
            let mut cells = mem::take(&mut self.mirrored[row]);
            cells.resize(first, 0);
            cells.append(&mut self.arrived);
            cells[row] = 0;
            if Self::is_mirrored(size) {
                for (later, &cell) in self.mirrored.iter_mut().zip(&cells).skip(first) {
                    later.push(cell);
                }
            }
            write_row(&self.names[row], &cells, &mut out);
            distances = rest;
            self.next_row += 1;
        }
        out
    }
}

fn write_row(name: &[u8], cells: &[i64], out: &mut Vec<u8>) {
    // A blank ends a name here. In a tree, `_` stands for one.
    out.extend(name.iter().map(|&byte| if byte == b' ' { b'_' } else { byte }));
    out.extend(repeat_n(b' ', NAME_WIDTH.saturating_sub(name.len())));
    for &cell in cells {
        out.push(b' ');
        number::integer(cell, out);
    }
    out.push(b'\n');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_matrix_takes_whole_rows_in_any_parts() {
        let size = MIRROR_LIMIT + 1;
        let mut matrix = Matrix::new(vec![b"name".to_vec(); size]);
        assert!(matrix.advance(&7_i64.to_ne_bytes().repeat(size - 1)).is_empty());
        let rest = " 7".repeat(size - 2);
        let rows = format!("name       0 7{rest}\nname       7 0{rest}\n");
        assert!(matrix.advance(&7_i64.to_ne_bytes().repeat(size + 5)) == rows.as_bytes());
    }
}
