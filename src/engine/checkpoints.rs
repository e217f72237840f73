//! The traceback of a long pair in bounded memory, by checkpoints (Grice, Hughey and Speck 1997).
//!
//! A pass saves evenly spaced rows of the table. The traceback then takes them from the last to the first. It crosses
//! the rows below a checkpoint where their moves fit in memory, and otherwise recomputes them for finer checkpoints.
//! Only paths to the cell that it has reached are recomputed, which is a narrow band.

/// Evenly spaced rows `R` among those that a pass offers, from the first on.
#[derive(Debug)]
pub struct Checkpoints<R> {
    /// Each row, with its size in bytes.
    rows: Vec<(R, usize)>,
    /// The most bytes to hold.
    budget: usize,
    held: usize,
    offered: usize,
    spacing: usize,
}

impl<R: Clone> Checkpoints<R> {
    /// This many rows are kept whatever their size, so that each pass divides its part of the table.
    const FEWEST: usize = 8;

    /// No rows yet, and room for `budget` bytes of them.
    pub fn new(budget: usize) -> Self {
        Self { rows: Vec::new(), budget, held: 0, offered: 0, spacing: 1 }
    }

    /// Takes the next row, which owns `bytes`, if its turn has come. Where memory runs out, every other row goes.
    pub fn offer(&mut self, row: &R, bytes: usize) {
        if self.offered.is_multiple_of(self.spacing) {
            self.held += size_of::<R>() + bytes;
            self.rows.push((row.clone(), size_of::<R>() + bytes));
        }
        self.offered += 1;
        if self.held > self.budget && self.rows.len() > Self::FEWEST {
            self.rows = std::mem::take(&mut self.rows).into_iter().step_by(2).collect();
            self.held = self.rows.iter().map(|row| row.1).sum();
            self.spacing *= 2;
        }
    }

    /// Gives `climb` each checkpoint from the last. It takes the traceback up to that row, or gives finer checkpoints.
    pub fn trace_back(self, climb: &mut impl FnMut(R) -> Option<Self>) {
        for (row, _) in self.rows.into_iter().rev() {
            if let Some(finer) = climb(row) {
                finer.trace_back(climb);
            }
        }
    }
}
