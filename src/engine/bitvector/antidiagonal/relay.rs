//! Several stripes at once, each on a thread of its own and a little behind the one above it.
//!
//! ```text
//!   ░░░░░░░░░░░░█           A stripe hands each run of its bottom boundary
//!   ░░░░░░░░█               to the stripe below as soon as it is done.
//!   ░░░░█
//! ```

use std::sync::OnceLock;
use std::thread;

use super::bit_sliced::{BlockRun, RUN, run_of};
use super::boundary::{Boundary, RISING};
use super::stripe::{Stripe, sweep_sliced};
use super::table::PairTable;
use crate::engine::team;

/// The boundary below as many bit-sliced stripes as there are `columns`, each of which reaches at least to its column.
pub fn sweep(table: &PairTable, top: &Boundary, columns: &[i64]) -> Boundary {
    let stripe = Stripe::BitSliced;
    // Where each boundary starts, and how long it is, does not depend on any cost.
    let mut outlines = vec![Boundary { blocks: Vec::new(), ..*top }];
    let mut runs = Vec::new();
    for (above, &column) in columns.iter().enumerate() {
        let count = stripe.blocks(table, &outlines[above], column).div_ceil(RUN);
        runs.push(vec![OnceLock::<BlockRun>::new(); count]);
        outlines.push(stripe.outline(table, &outlines[above]));
    }
    let mut bottoms = team::map(columns.len(), |number| {
        let _ending = Ending(&runs[number]);
        let mut bottom = outlines[number + 1].clone();
        bottom.blocks.resize(stripe.blocks(table, &outlines[number], columns[number]), RISING);
        let hand_over = |done: &[_]| {
            if let Some(last) = done.len().div_ceil(RUN).checked_sub(1) {
                runs[number][last].get_or_init(|| run_of(done, last * RUN));
            }
        };
        let exchange = |done: &[_]| {
            hand_over(done);
            match number.checked_sub(1) {
                None => run_of(&top.blocks, done.len()),
                Some(above) => runs[above].get(done.len() / RUN).map_or([RISING; RUN], wait),
            }
        };
        bottom.last_cost += sweep_sliced(table, outlines[number].start, &exchange, &mut bottom.blocks);
        hand_over(&bottom.blocks);
        bottom
    });
    bottoms.pop().unwrap_or_else(|| top.clone())
}

/// Fills what is missing of a stripe's runs when it ends, so that after a panic no other stripe waits for ever.
struct Ending<'a>(&'a [OnceLock<BlockRun>]);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        for run in self.0 {
            run.get_or_init(|| [RISING; RUN]);
        }
    }
}

/// A run takes microseconds, which is less than sleeping would.
fn wait(run: &OnceLock<BlockRun>) -> BlockRun {
    loop {
        match run.get() {
            Some(&run) => return run,
            None => thread::yield_now(),
        }
    }
}
