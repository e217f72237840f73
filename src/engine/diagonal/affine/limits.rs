//! An upper bound on a pair's level, and for each row a lower bound on the levels that are still to come.

use crate::engine::diagonal::greedy::Cluster;
use crate::engine::diagonal::pair::{CodedPair, FIRST_ROW};
use crate::engine::diagonal::seeds::{self, PathEdits};
use crate::engine::weighted::penalties::Penalties;
use crate::simd::extend::Upcoming;

/// The rows on either side of an isolated gap that show it to be needed. Tuned on `affine/hifi`.
const GAP_FLANK: usize = 10;

/// The levels that a path from a row, or from above it, has still to pay.
#[derive(Debug)]
pub struct LevelsLeft {
    pub row: u32,
    pub levels: usize,
}

/// What is known of a pair before the search.
#[derive(Debug, Default)]
pub struct LevelLimits {
    /// The highest level that is wanted.
    pub upper: usize,
    /// By rising rows.
    pub rest: Vec<LevelsLeft>,
    greedy: PathEdits,
}

impl LevelLimits {
    /// Starts with `upper`, and lowers it to the level of a greedy path. Gives the work of [`Self::prove`], if there is such a path.
    pub fn follow(
        &mut self,
        pair: &CodedPair,
        penalties: &Penalties,
        upper: usize,
        upcoming: &mut Upcoming,
    ) -> Option<u64> {
        self.upper = upper;
        self.rest.clear();
        let edits = self.greedy.follow(pair, u64::MAX, upcoming)?;
        let any_edit = penalties.mismatch.max(penalties.any_gap(1));
        let level_of = |cluster: &Cluster| match (cluster.cost, cluster.shift) {
            (1, 0) => penalties.mismatch,
            (edits, _) => edits * any_edit,
        };
        let last_gap = edits as usize - self.greedy.clusters.iter().map(|cluster| cluster.cost).sum::<usize>();
        self.upper = upper.min(self.greedy.clusters.iter().map(level_of).sum::<usize>() + penalties.any_gap(last_gap));
        Some(seeds::work(self.gap_symbols(pair, penalties), &self.greedy.clusters))
    }

    /// The most symbols that are against a gap, or left out, in a path within the upper bound.
    fn gap_symbols(&self, pair: &CodedPair, penalties: &Penalties) -> u64 {
        (self.upper / penalties.least_extend()).max(pair.last_diagonal() as usize) as u64
    }

    /// Finds the edits of the greedy path that every path within the upper bound must make, and what they cost at least.
    pub fn prove(&mut self, pair: &CodedPair, penalties: &Penalties, upcoming: &mut Upcoming) {
        let reach = self.gap_symbols(pair, penalties);
        self.greedy.prove(pair, reach, upcoming);
        let PathEdits { clusters, edits, .. } = &self.greedy;
        let mut isolated_gaps = clusters.iter().filter(|cluster| cluster.cost == 1 && cluster.shift != 0).peekable();
        let mut windows = edits.chunk_by(|a, b| a == b).peekable();
        let mut previous_end = FIRST_ROW as usize;
        while let Some(same) = windows.next() {
            let edits = same.len();
            let mut rows = same[0].start as usize..same[0].end as usize;
            let mut mismatches = edits;
            // A gap that is dearer than a mismatch would leave slack, unless a wider window shows that no mismatch will do.
            while let Some(gap) = isolated_gaps.next_if(|gap| gap.rows.start < rows.end) {
                let limit = windows.peek().map_or(pair.last_row(), |next| next[0].start) as usize;
                let wider = previous_end.max(gap.rows.start - GAP_FLANK)..limit.min(gap.rows.start + GAP_FLANK);
                let may_pay = mismatches == 1 && penalties.mismatch < penalties.any_gap(1) && wider.len() > GAP_FLANK;
                if may_pay && seeds::takes_more_than_a_mismatch(pair, wider.clone(), reach) {
                    rows = wider;
                    mismatches = 2;
                }
            }
            // A gap that runs on from the window before is open already, but has paid for the rows between them.
            let between = rows.start - previous_end;
            let gaps = penalties.gaps.iter().map(|gap| edits * gap.extend + gap.open.min(between * gap.extend));
            self.rest.push(LevelsLeft {
                row: rows.start as u32,
                levels: gaps.fold(mismatches * penalties.mismatch, usize::min),
            });
            previous_end = rows.end;
        }
        let mut later = 0;
        let mut end = previous_end as u32;
        for rest in self.rest.iter_mut().rev() {
            rest.levels += later;
            if penalties.skip > 0 {
                // A path may end within this window, at the latest where the next begins, and leave out the rows after `end`.
                rest.levels = rest.levels.min((pair.last_row() - end) as usize * penalties.skip);
            }
            later = rest.levels;
            end = rest.row;
        }
    }
}
