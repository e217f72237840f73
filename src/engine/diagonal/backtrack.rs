//! The canonical alignment with no stored levels, where the lower bound has found every edit.
//!
//! The greedy path is then optimal, and the canonical one leaves it only around its clusters. There a depth-first search tries
//! the edits in the canonical order, so the first way that leads back to the greedy path is the canonical one. A wrong branch
//! ends at its next mismatch, since the windows above it need all the edits that are left.

use std::ops::Range;

use super::cell::DiagonalCell;
use super::greedy::{Cluster, two_words};
use super::pair::{CodedPair, FIRST_ROW};
use super::seeds::{PathEdits, matches_before};
use crate::model::cigar::{Op, Run, Trace, run_of};
use crate::simd::Backend;

/// The steps that may be tried for each edit. A cluster of e edits can take 3^e. Tuned on `cigar/hifi`.
const STEPS_PER_EDIT: usize = 32;

/// A mismatch on the way of a search.
#[derive(Clone, Copy, Debug)]
struct Branch {
    cell: DiagonalCell,
    /// The matches after it.
    matches: usize,
    /// How many of the edits have been tried.
    tried: usize,
}

/// A cell of the canonical path that lies on the greedy one, among the matches after the last of `clusters`.
#[derive(Clone, Copy)]
struct Shared<'a> {
    cell: DiagonalCell,
    clusters: &'a [Cluster],
    /// Its cost, and that of `clusters`.
    cost: usize,
}

/// The memory of the way back.
#[derive(Debug, Default)]
pub struct Backtrack {
    path: Vec<Branch>,
    runs: Vec<Run>,
}

impl Backtrack {
    /// Puts the alignment in `trace`, which is empty. Fails where that takes too many steps, and leaves it empty.
    #[inline(always)]
    pub fn run<B: Backend>(&mut self, backend: B, pair: &CodedPair, greedy: &PathEdits, trace: &mut Trace) -> bool {
        let mut steps = STEPS_PER_EDIT * greedy.edits.len();
        let mut at = Shared { cell: DiagonalCell::last(pair), clusters: &greedy.clusters, cost: greedy.edits.len() };
        self.runs.resize(self.runs.len().max(2 * greedy.clusters.len()), 0);
        loop {
            trace.prepend_runs(at.cross_isolated_edits(pair, &greedy.edits, &mut self.runs));
            let resumed = at.clusters.last().map_or(0, |cluster| cluster.rows.end as isize - FIRST_ROW as isize);
            trace.prepend(Op::Match, (at.cell.row - resumed) as usize);
            at.cell.row = resumed;
            if at.clusters.is_empty() {
                return true;
            }
            let Some(before) = search(backend, pair, greedy, at, &mut steps, &mut self.path, trace) else {
                trace.clear();
                return false;
            };
            at = before;
        }
    }
}

/// Goes back from the end of a cluster to the greedy path before it, in at most `steps`, which it counts down.
#[inline(always)]
fn search<'a, B: Backend>(
    backend: B,
    pair: &CodedPair,
    greedy: &PathEdits,
    from: Shared<'a>,
    steps: &mut usize,
    path: &mut Vec<Branch>,
    trace: &mut Trace,
) -> Option<Shared<'a>> {
    let edits = DiagonalCell::edits(pair);
    let prepend = |path: &[Branch], trace: &mut Trace| {
        for branch in path {
            trace.prepend(Op::Match, branch.matches);
            trace.prepend(edits[branch.tried - 1], 1);
        }
    };
    let mut cell = from.cell;
    path.clear();
    loop {
        *steps = steps.checked_sub(1)?;
        let matches = cell.slide_back(backend, pair);
        let left = from.cost - path.len();
        match cell.leading_gap(pair) {
            Some((op, length)) if length == left => {
                prepend(path, trace);
                trace.prepend(Op::Match, matches);
                trace.prepend(op, length);
                return Some(Shared { cell: DiagonalCell::default(), clusters: &[], cost: 0 });
            }
            None if left > 0 && FIRST_ROW + cell.row as u32 <= greedy.edits[left - 1].end => {
                path.push(Branch { cell, matches, tried: 0 });
            }
            _ => while path.pop_if(|branch| branch.tried == edits.len()).is_some() {},
        }
        let branch = path.last_mut()?;
        cell = branch.cell.before(pair, edits[branch.tried]);
        branch.tried += 1;
        if let Some(shared) = from.rejoined_at(cell, path.len()) {
            prepend(path, trace);
            return Some(shared);
        }
    }
}

impl Shared<'_> {
    /// Goes back over clusters of one edit, for as long as a search would find each other edit wrong at its first try.
    /// Gives their runs, in the memory of `runs`.
    #[inline(always)]
    fn cross_isolated_edits<'r>(&mut self, pair: &CodedPair, windows: &[Range<u32>], runs: &'r mut [Run]) -> &'r [Run] {
        let padded = pair.padded();
        let [in_shorter, in_longer] =
            if pair.swapped { [Op::Deletion, Op::Insertion] } else { [Op::Insertion, Op::Deletion] };
        let by_shift = [in_shorter, Op::Mismatch, in_longer].map(|op| run_of(op, 1));
        let Self { mut cell, mut clusters, mut cost } = *self;
        let mut count = 0;
        while let [.., previous, cluster @ Cluster { cost: 1, .. }] = clusters {
            let matches = matches_before(padded, cluster.rows.end, cell.diagonal);
            let row = cluster.rows.end - matches;
            let column = row.wrapping_add_signed(cell.diagonal);
            let has_room =
                row >= 9 + previous.rows.end.max(windows[cost - 2].end as usize) && column > 9 + FIRST_ROW as usize;
            // Eight matches then precede the greedy edit. An edit that fewer precede meets a mismatch below the next window.
            let [short_before, short] = two_words(padded.short, row - 9);
            let [long_before, long] = two_words(padded.long, column - 9);
            let leading_on =
                u8::from(short_before == long) + u8::from(short_before == long_before) + u8::from(short == long_before);
            let run = cell.row + FIRST_ROW as isize - row as isize;
            if !has_room || matches == 8 || leading_on > 1 || run == 0 {
                break;
            }
            runs[count..count + 2]
                .copy_from_slice(&[run_of(Op::Match, run as usize), by_shift[(cluster.shift + 1) as usize]]);
            count += 2;
            cell = DiagonalCell {
                row: cell.row - run - isize::from(cluster.shift <= 0),
                diagonal: cell.diagonal - cluster.shift,
            };
            clusters = &clusters[..clusters.len() - 1];
            cost -= 1;
        }
        *self = Self { cell, clusters, cost };
        &runs[..count]
    }

    /// `cell`, which is so many `edits` back from here, if the greedy path passes it at that cost.
    #[inline(always)]
    fn rejoined_at(self, cell: DiagonalCell, edits: usize) -> Option<Self> {
        let Self { mut clusters, mut cost, cell: DiagonalCell { mut diagonal, .. } } = self;
        let mut mismatch = 0;
        while cost > self.cost - edits {
            let cluster = clusters.split_off_last()?;
            cost -= cluster.cost;
            diagonal -= cluster.shift;
            mismatch = cluster.rows.start;
        }
        let resumed = clusters.last().map_or(FIRST_ROW as usize, |cluster| cluster.rows.end);
        let is_passed =
            diagonal == cell.diagonal && (resumed..=mismatch).contains(&(FIRST_ROW as usize + cell.row as usize));
        (is_passed && cost == self.cost - edits).then_some(Self { cell, clusters, cost })
    }
}
