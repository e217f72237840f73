//! One window alone, a [`Stripe`] of rows at a time.
//!
//! ```text
//!   ▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓     The row below a stripe tells which columns the next one needs.
//!   ··▓▓▓▓▓▓······▓▓▓▓▓▓····     Cells within the limit that are more than twice the limit apart
//!   ················▓▓▓▓▓···     never reach the same diagonal, so they go on as separate bands.
//!   ··················▓▓▓▓··
//! ```

use super::round::{Round, TextWindow};
use crate::engine::bitvector::antidiagonal::boundary::{BlockCells, Boundary, FLAT, RISING};
use crate::engine::bitvector::antidiagonal::stripe::Stripe;
use crate::engine::bitvector::antidiagonal::table::{PairTable, TableCell, WORD};

// No benchmark covers this. It matters for a long query in infix mode.
/// A band within a smaller limit is narrow or ends early, so its stripes are of one vector.
const LIMIT_FOR_TALL_STRIPES: i64 = 128;

/// Offers the last row of `window` to its trial, and sets the bound of the trial's next round.
pub fn search(table: &mut PairTable, round: &mut Round, window: &TextWindow) {
    let [query, text] = round.sequences(window);
    table.load(query, text).expect("the symbols have been checked");
    table.free_start = round.free_start;
    let trial = &mut round.trials[window.trial];
    let rows = table.rows();
    let columns = table.columns();
    let limit = trial.picker.limit() as i64;
    let blocks = if round.free_start { vec![FLAT; text.len().div_ceil(WORD as usize)] } else { vec![RISING] };
    let mut bands = vec![Boundary { blocks, ..Boundary::default() }];
    let mut row = 0;
    let width = if limit < LIMIT_FOR_TALL_STRIPES { 0 } else { 2 * (limit + table.vector_rows()) };
    while row < rows {
        let stripe = Stripe::choose(table, rows - row, width);
        let height = stripe.rows(table);
        // The rows that the rest of the text is too short for must be inserted.
        let spare = limit + columns - (rows - row);
        let live =
            |span: &BlockCells| span.floor() <= limit && span.column <= columns && span.costs[0] + span.column <= spare;
        // The top of each band of this stripe, and the last column of that row that a path can reach.
        let mut tops: Vec<(Boundary, i64)> = Vec::new();
        for band in &bands {
            let earlier = tops.len();
            let block = |column| ((column - band.start.column) / WORD) as usize;
            for span in band.spans().filter(live) {
                if tops[earlier..].last().is_none_or(|(top, _)| span.column - top.end().column > 2 * limit + height) {
                    let start = TableCell { row, column: span.column };
                    tops.push((Boundary { start, first_cost: span.costs[0], ..Boundary::default() }, 0));
                }
                let (top, reach) = tops.last_mut().expect("a band has been started");
                top.blocks.extend(&band.blocks[block(top.end().column)..=block(span.column)]);
                *reach = (span.column + WORD + limit - span.floor()).max(*reach);
            }
        }
        if tops.is_empty() {
            // The cost so far, carried on to the last row.
            let expected = (limit * rows / row.max(1)).min(rows) as usize;
            trial.next_bound = trial.next_bound.min((expected + expected / 4).max(2 * trial.bound));
            return;
        }
        bands.resize_with(tops.len(), Boundary::default);
        for ((top, reach), bottom) in tops.iter().zip(&mut bands) {
            stripe.sweep(table, top, (reach.min(&spare) + height).min(columns), bottom);
        }
        row += height;
    }
    trial.next_bound = 2 * trial.bound;
    for span in bands.iter().flat_map(Boundary::spans) {
        if span.floor() <= round.trials[window.trial].picker.limit() as i64 {
            round.offer(window, span, WORD, limit);
        }
    }
}
