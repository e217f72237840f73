//! Gathers the rows of `cross` in any order, keeps all or each query's best, and puts them in their final order.

use std::num::NonZeroUsize;

use super::selection::Selection;
use crate::model::results::Row;
use crate::model::task::ANY_SCORE;
use crate::plan::rules::Rules;

/// A reference's place among those of a query, the best one least. It is the [preference](Row::preference) of its best row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// Minus the score.
    loss: i64,
    reference: usize,
}

/// The rows of the best references of one query so far.
#[derive(Debug)]
struct Leaders<T> {
    top: usize,
    ties: bool,
    rows: Vec<(Rank, T)>,
    /// How many rows the last trim left.
    kept: usize,
    /// The last rank that is wanted, once there have been enough references, or from the start where it is given.
    last: Option<Rank>,
}

impl<T: Copy> Leaders<T> {
    fn new(top: NonZeroUsize, ties: bool) -> Self {
        Self { top: top.get(), ties, rows: Vec::new(), kept: 0, last: None }
    }

    /// Takes all the `rows` of one reference, each of which `row_of` gives.
    #[inline]
    fn offer(&mut self, rows: &[T], row_of: impl Fn(&T) -> &Row) {
        let ranks = rows.iter().map(row_of).map(|row| Rank { loss: -row.score, reference: row.reference });
        if let Some(rank) = ranks.min().filter(|&rank| self.last.is_none_or(|last| rank < last)) {
            self.rows.extend(rows.iter().map(|&row| (rank, row)));
            // Trimming only once the rows have grown by a quarter keeps the time of the sorts linear.
            if self.rows.len() >= self.top.max(self.kept + self.kept / 4 + 1) {
                self.trim();
            }
        }
    }

    /// Orders the rows, drops those that are not wanted, and tells whether they are of enough references.
    fn trim(&mut self) -> bool {
        self.rows.sort_by_key(|&(rank, _)| rank);
        let last = self.rows.chunk_by(|a, b| a.0 == b.0).map(|rows| rows[0].0).nth(self.top - 1);
        // Where ties are kept, no reference of the last score is too late.
        let last = last.map(|last| if self.ties { Rank { reference: usize::MAX, ..last } } else { last });
        debug_assert!(self.last.is_none() || last <= self.last, "the floor never falls");
        self.last = last.or(self.last);
        self.rows.truncate(self.rows.partition_point(|&(rank, _)| last.is_none_or(|last| rank <= last)));
        self.kept = self.rows.len();
        last.is_some()
    }

    /// Forgets the rows, and from now on takes only those that score at least `floor`.
    fn restart(&mut self, floor: i64) {
        self.rows.clear();
        self.kept = 0;
        self.last = (floor != ANY_SCORE).then(|| Rank { loss: -floor, reference: usize::MAX });
    }

    /// Takes out the rows that are wanted, in order, and starts anew.
    #[inline]
    fn drain(&mut self) -> impl Iterator<Item = T> {
        if self.rows.len() > self.kept {
            self.trim();
        }
        self.kept = 0;
        self.last = None;
        self.rows.drain(..).map(|(_, row)| row)
    }
}

/// The rows of one call.
#[derive(Debug)]
pub struct Ranking<'a> {
    rows: &'a mut Vec<Row>,
    selection: &'a Selection,
    all_hits: bool,
    /// For each query, or none where all references are wanted.
    leaders: Vec<Leaders<Row>>,
    /// For a query whose rows come all at once, which then needs no memory of its own.
    spare: Option<Leaders<Row>>,
    /// The floor of all queries.
    floor: i64,
}

impl<'a> Ranking<'a> {
    /// A ranking for this many queries, which ends up in the empty `rows`.
    pub fn new(rows: &'a mut Vec<Row>, queries: usize, selection: &'a Selection, rules: &Rules) -> Self {
        let leaders = (0..queries).map_while(|_| Some(Leaders::new(selection.top?, selection.ties))).collect();
        let spare = selection.top.map(|top| Leaders::new(top, selection.ties));
        Self { rows, selection, all_hits: rules.config.all_hits, leaders, spare, floor: ANY_SCORE }
    }

    /// Says that no query needs rows below `floor`.
    pub fn raise_floor(&mut self, floor: i64) {
        self.floor = floor;
    }

    /// Forgets the best rows of `query`, so that another route can find them. It then wants only those that score at least
    /// `floor`: that is safe for a floor that it had, and else once it [has enough](Self::has_enough).
    pub fn restart(&mut self, query: usize, floor: i64) {
        if let Some(leaders) = self.leaders.get_mut(query) {
            leaders.restart(floor);
        }
    }

    /// The rows that may yet be among the best of `query`.
    pub fn kept(&self, query: usize) -> impl Iterator<Item = &Row> {
        self.leaders.get(query).into_iter().flat_map(|leaders| &leaders.rows).map(|(_, row)| row)
    }

    /// Whether `query` has as many references as it needs. All that are below its floor are then worse than those.
    pub fn has_enough(&mut self, query: usize) -> bool {
        self.leaders[query].trim()
    }

    /// How many references each query needs, if not all.
    pub fn top(&self) -> Option<usize> {
        self.selection.top.map(NonZeroUsize::get)
    }

    /// How many of some equal references can be wanted. They score alike, so the earliest rank first.
    pub fn most_of_equal(&self) -> usize {
        self.top().filter(|_| !self.selection.ties).unwrap_or(usize::MAX)
    }

    /// Whether rows can raise the [floor](Self::floor). With all hits they cannot: every hit of a reference is wanted if
    /// its best one is.
    pub fn tightens(&self) -> bool {
        self.top().is_some() && !self.all_hits
    }

    /// The least score that can still matter to `query` from `reference` on.
    ///
    /// Enough references have the last rank or a better one, and are only ever replaced by better ones. To displace the
    /// last, an earlier reference must score as much, and a later one more.
    #[inline]
    pub fn floor(&self, query: usize, reference: usize) -> i64 {
        match self.leaders.get(query).and_then(|leaders| leaders.last).filter(|_| self.tightens()) {
            Some(last) => i64::from(reference > last.reference) - last.loss,
            None => self.floor,
        }
    }

    /// Takes rows of which no two are of one pair.
    #[inline]
    pub fn extend(&mut self, rows: impl Iterator<Item = Row>) {
        if self.top().is_some() {
            rows.for_each(|row| self.leaders[row.query].offer(&[row], |row| row));
        } else {
            self.rows.extend(rows);
        }
    }

    /// The same for all the rows of one query.
    #[inline]
    pub fn settle(&mut self, rows: impl ExactSizeIterator<Item = Row>) {
        match &mut self.spare {
            Some(leaders) if rows.len() > 1 => {
                rows.for_each(|row| leaders.offer(&[row], |row| row));
                self.rows.extend(leaders.drain());
            }
            _ => self.rows.extend(rows),
        }
    }

    /// Takes the rows of any pairs, where those of one pair lie together.
    pub fn offer_pairs(&mut self, rows: &[Row]) {
        if self.top().is_some() {
            rows.chunk_by(same_pair).for_each(|rows| self.leaders[rows[0].query].offer(rows, |row| row));
        } else {
            self.rows.extend_from_slice(rows);
        }
    }

    /// Leaves the rows by query, and then by reference or rank.
    pub fn finish(mut self) {
        if self.top().is_some() {
            self.leaders.iter_mut().filter(|own| !own.rows.is_empty()).for_each(|own| self.rows.extend(own.drain()));
            self.rows.sort_by_key(|row| row.query);
        } else {
            self.rows.sort_by_key(|row| (row.query, row.reference));
        }
    }
}

/// Joins the finished `parts` of so many `queries`, each for the next range of references, into what one call gives.
///
/// A reference that is among the best of all is so among those of its range, so the parts lack none that is wanted.
#[cfg(feature = "parallel")]
pub fn merge(parts: &[crate::Results], queries: usize, selection: &Selection) -> crate::Results {
    let mut merged = crate::Results::new();
    parts.iter().for_each(|part| merged.engines.merge(&part.engines));
    for query in 0..queries {
        let mut rows = Vec::from_iter(parts.iter().flat_map(|part| part.of_query(query)));
        let references = || rows.iter().map(|row| row.row().reference);
        debug_assert!(selection.top.is_some() || references().is_sorted(), "the ranges follow each other");
        if let Some(top) = selection.top {
            let pairs = || rows.chunk_by(|a, b| same_pair(a.row(), b.row())).count();
            debug_assert_eq!(
                pairs(),
                std::collections::BTreeSet::from_iter(references()).len(),
                "no reference is in two parts"
            );
            let mut leaders = Leaders::new(top, selection.ties);
            rows.chunk_by(|a, b| same_pair(a.row(), b.row())).for_each(|rows| leaders.offer(rows, |row| row.row()));
            rows = leaders.drain().collect();
        }
        rows.into_iter().for_each(|row| merged.push(row));
    }
    merged
}

/// Whether two rows are of one query and one reference.
pub fn same_pair(a: &Row, b: &Row) -> bool {
    a.query == b.query && a.reference == b.reference
}
