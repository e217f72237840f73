//! A guess at the best path: a chain of anchors, which are k-mers that the two sequences share.
//!
//! Only speed depends on the guess. It jumps long gaps, and passes by repeats and moved regions where
//! reaching them would cost more than they save. Tuned on `edit/strains` and `edit/ultralong`.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::kmers::{Kmers, bucket, key};
use super::table::{PairTable, TableCell};
use crate::engine::team;
use crate::simd::{lanes_of, prefetch};

/// The length of a k-mer.
const K: i64 = 16;
/// The symbols whose samples come from one read of the planes.
const STRIDE: i64 = 48;
/// The most diagonals between anchors that follow one path.
const DRIFT: i64 = 40;
/// The rows between the anchors that are kept along one path.
const SPACING: i64 = 128;
/// How many anchors back a chain can link.
const LOOK_BACK: usize = 4096;

/// The samples whose places in the index are fetched together. Tuned on `edit/chromosome`.
const BATCH: usize = 64;

/// The position and the key of a k-mer.
type SampledKmer = (u32, u32);

/// The column of a key that has not been seen, and of one that has been seen twice.
const UNSEEN: u32 = u32::MAX;
const REPEATED: u32 = u32::MAX - 1;

/// An anchor, with the best chain that ends in it.
#[derive(Clone, Copy, Debug, Default)]
struct Link {
    cell: TableCell,
    cost: i64,
    before: usize,
}

/// Finds chains, in memory that it keeps.
#[derive(Debug, Default)]
pub struct Anchors {
    /// Keys of the reference above their columns, by hash. A key that finds its place taken is left out.
    /// Where two threads race for a place, either entry will do.
    index: Vec<AtomicU64>,
    links: Vec<Link>,
    chain: Vec<TableCell>,
}

impl Anchors {
    /// Cells from the table's first to its corner, none above or left of the one before. `threads` share the search.
    pub fn chain(&mut self, table: &PairTable, threads: usize) -> &[TableCell] {
        self.index.clear();
        self.index.resize_with(table.reference.length / 8 + 1, || AtomicU64::new(UNSEEN.into()));
        let share = |symbols: i64, thread: usize| {
            let [start, end] = [thread, thread + 1].map(|thread| (symbols - K) * thread as i64 / threads as i64);
            start..end
        };
        team::map(threads, |thread| self.index_reference(table, share(table.columns(), thread)));
        let anchors = team::map(threads, |thread| self.look_up(table, share(table.rows(), thread)));
        self.links.clear();
        self.links.push(Link::default());
        anchors.into_iter().flatten().for_each(|anchor| self.link(anchor));
        self.link(table.corner());
        let chain = std::iter::successors(Some(self.links.len() - 1), |&at| (at > 0).then(|| self.links[at].before));
        self.chain.clear();
        self.chain.extend(chain.map(|at| self.links[at].cell));
        self.chain.reverse();
        &self.chain
    }

    fn slot(&self, key: u32) -> usize {
        bucket(key, self.index.len())
    }

    /// The key and the column in the place of `key`.
    fn entry(&self, key: u32) -> (u32, u32) {
        let entry = self.index[self.slot(key)].load(Relaxed);
        ((entry >> 32) as u32, entry as u32)
    }

    fn index_reference(&self, table: &PairTable, columns: Range<i64>) {
        for_each_batch(Kmers::new(&table.reference), columns, |samples| {
            self.prefetch(samples);
            for &(column, key) in samples {
                let column = match self.entry(key) {
                    (_, UNSEEN) => column,
                    (found, _) if found == key => REPEATED,
                    _ => continue,
                };
                self.index[self.slot(key)].store(u64::from(key) << 32 | u64::from(column), Relaxed);
            }
        });
    }

    fn prefetch(&self, samples: &[SampledKmer]) {
        samples.iter().for_each(|&(_, key)| prefetch(&self.index, self.slot(key)));
    }

    /// The anchors that start in `rows`.
    fn look_up(&self, table: &PairTable, rows: Range<i64>) -> Vec<TableCell> {
        let mut anchors = Vec::new();
        let mut hit_before = TableCell::default();
        for_each_batch(Kmers::new(&table.query), rows, |samples| {
            self.prefetch(samples);
            for &(row, key) in samples {
                let (found, column) = self.entry(key);
                if found != key || column >= REPEATED {
                    continue;
                }
                let hit = TableCell { row: row.into(), column: column.into() };
                let last = anchors.last().copied().unwrap_or_default();
                // A hit that the one before does not bear out may be chance.
                if continues(hit_before, hit) && !(continues(last, hit) && hit.row < last.row + SPACING) {
                    anchors.push(hit);
                }
                hit_before = hit;
            }
        });
        anchors
    }

    fn link(&mut self, cell: TableCell) {
        let count = self.links.len();
        let last = self.links[count - 1].cell;
        let look_back = if continues(last, cell) && cell.row < last.row + 8 * SPACING { 1 } else { LOOK_BACK };
        let candidates = (count.saturating_sub(look_back)..count).chain([0]).filter_map(|before| {
            let link = self.links[before];
            let rows = cell.row - link.cell.row;
            let columns = cell.column - link.cell.column;
            (columns >= 0).then(|| Link { cell, cost: link.cost + likely_cost(rows, columns), before })
        });
        self.links.extend(candidates.min_by_key(|link| link.cost));
    }
}

fn continues(from: TableCell, to: TableCell) -> bool {
    to.column >= from.column && (to.diagonal() - from.diagonal()).abs() <= DRIFT
}

/// About the distance between two anchors. Far apart, what lies between them is unrelated DNA.
fn likely_cost(rows: i64, columns: i64) -> i64 {
    let gap = (rows - columns).abs();
    let unrelated = (rows.min(columns) - 2 * SPACING).max(0);
    (gap + unrelated / 8).max((gap + unrelated) / 2 + gap / 8)
}

/// Visits about one in 16 of the k-mers at `starts`, chosen by its content so that both sequences choose alike.
fn for_each_batch(kmers: Kmers, starts: Range<i64>, mut visit: impl FnMut(&[SampledKmer])) {
    let mut samples = Vec::new();
    for start in starts.clone().step_by(STRIDE as usize) {
        let bits @ [low, high] = kmers.bits(start);
        let inside = (1 << STRIDE.min(starts.end - start)) - 1;
        let chosen =
            (low ^ high >> 5) & (low >> 1 ^ low >> 7) & (high >> 2 ^ low >> 9) & !(high >> 3 ^ high >> 11) & inside;
        samples
            .extend(lanes_of(chosen).map(|offset| (start as u32 + offset as u32, key(bits, offset as i64, K) as u32)));
        if samples.len() >= BATCH {
            visit(&samples);
            samples.clear();
        }
    }
    visit(&samples);
}
