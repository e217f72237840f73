//! Gathers the rows of `cross` in any order, keeps all or each query's best, and puts them in their final order.

use std::num::NonZeroUsize;

use super::selection::Selection;
use crate::model::results::Row;
use crate::model::task::ANY_SCORE;

/// A reference's place among those of a query: the [preference](Row::preference) of its best row.
type Rank = (i64, usize, bool);

/// The best references of one query so far.
#[derive(Debug, Default)]
struct Leaders {
    rows: Vec<(Rank, Row)>,
    /// How many rows the last trim left.
    kept: usize,
    /// The last that is wanted, once there have been enough.
    last: Option<Rank>,
}

impl Leaders {
    /// Orders the rows, and drops those past the first `top` references, unless they are `ties` of the last.
    fn trim(&mut self, top: usize, ties: bool) {
        self.rows.sort_by_key(|&(rank, _)| rank);
        let mut references = self.rows.chunk_by(|a, b| a.0 == b.0).map(|rows| rows[0].0);
        // Where ties are kept, no reference of the last score is too late.
        self.last = references.nth(top - 1).map(|last| if ties { (last.0, usize::MAX, true) } else { last });
        self.rows.truncate(self.rows.partition_point(|&(rank, _)| self.last.is_none_or(|last| rank <= last)));
        self.kept = self.rows.len();
    }
}

/// The rows of one call.
#[derive(Debug)]
pub struct Ranking<'a> {
    rows: &'a mut Vec<Row>,
    top: Option<NonZeroUsize>,
    ties: bool,
    all_hits: bool,
    leaders: Vec<Leaders>,
    in_order: bool,
}

impl<'a> Ranking<'a> {
    /// A ranking for this many queries, which ends up in the empty `rows`.
    pub fn new(
        rows: &'a mut Vec<Row>,
        queries: usize,
        &Selection { top, ties, .. }: &Selection,
        all_hits: bool,
    ) -> Self {
        let leaders = (0..top.map_or(0, |_| queries)).map(|_| Leaders::default()).collect();
        Self { rows, top, ties, all_hits, leaders, in_order: true }
    }

    /// How many references each query needs, if not all.
    pub fn top(&self) -> Option<usize> {
        self.top.map(NonZeroUsize::get)
    }

    /// How many of some equal references can be wanted.
    pub fn most_of_equal(&self) -> usize {
        self.top().filter(|_| !self.ties).unwrap_or(usize::MAX)
    }

    /// Whether rows can raise the [floor](Self::floor).
    pub fn tightens(&self) -> bool {
        // Every hit of a reference is wanted if its best one is.
        self.top.is_some() && !self.all_hits
    }

    /// The least score that can still matter to `query` from `reference` on.
    #[inline]
    pub fn floor(&self, query: usize, reference: usize) -> i64 {
        match self.leaders.get(query).and_then(|leaders| leaders.last).filter(|_| self.tightens()) {
            Some((loss, last, _)) => i64::from(reference > last) - loss,
            None => ANY_SCORE,
        }
    }

    /// Takes the rows of one query with some references, in their order. A reference has at most one.
    #[inline]
    pub fn extend(&mut self, rows: impl Iterator<Item = Row>) {
        if self.top.is_some() {
            rows.for_each(|row| self.offer(&[row]));
        } else {
            let first = self.rows.len();
            self.rows.extend(rows);
            self.note_order(first);
        }
    }

    /// Takes the rows of any pairs, where those of one pair lie together.
    pub fn offer_pairs(&mut self, rows: &[Row]) {
        if self.top.is_some() {
            return rows.chunk_by(same_pair).for_each(|rows| self.offer(rows));
        }
        self.in_order &= rows.is_sorted_by_key(|row| (row.query, row.reference));
        self.rows.extend_from_slice(rows);
        self.note_order(self.rows.len() - rows.len());
    }

    /// Takes all the rows of one pair.
    #[inline]
    pub fn offer(&mut self, rows: &[Row]) {
        let Some(best) = rows.iter().min_by_key(|row| row.preference()) else { return };
        let Some(top) = self.top.map(NonZeroUsize::get) else {
            self.rows.extend_from_slice(rows);
            return self.note_order(self.rows.len() - rows.len());
        };
        let (leaders, rank) = (&mut self.leaders[best.query], best.preference());
        if leaders.last.is_none_or(|last| rank < last) {
            leaders.rows.extend(rows.iter().map(|&row| (rank, row)));
            if leaders.rows.len() >= top.max(leaders.kept + leaders.kept / 4 + 1) {
                leaders.trim(top, self.ties);
            }
        }
    }

    /// Notes whether the rows from `first` on belong after those before them.
    #[inline]
    fn note_order(&mut self, first: usize) {
        if let Some([before, next, ..]) = self.rows.get(first.wrapping_sub(1)..) {
            self.in_order &= (before.query, before.reference) < (next.query, next.reference);
        }
    }

    /// Leaves the rows by query, and then by reference or rank.
    pub fn finish(self) {
        if !self.in_order {
            self.rows.sort_by_key(|row| (row.query, row.reference));
        }
        for mut leaders in self.leaders {
            leaders.trim(self.top.map_or(1, NonZeroUsize::get), self.ties);
            self.rows.extend(leaders.rows.into_iter().map(|(_, row)| row));
        }
    }
}

/// Whether two rows are of one query and one reference.
pub fn same_pair(a: &Row, b: &Row) -> bool {
    (a.query, a.reference) == (b.query, b.reference)
}
