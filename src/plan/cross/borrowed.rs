//! Calls whose references are not even copied into [`References`](super::References): those of a few queries that the
//! [`unprepared`](super::unprepared) route suits, and small ones of any kind, which are one batch of pairs.

use super::call::CHECKED;
use super::ranking::Ranking;
use super::unprepared::{Size, UnpreparedTime, setup};
use super::{CrossPlanner, Selection};
use crate::engine::bitvector::profile::BLOCK;
use crate::model::config::Bound;
use crate::model::error::{Error, Side};
use crate::model::results::Results;
use crate::model::task::ANY_SCORE;
use crate::plan::planner::Planner;
use crate::plan::rules::Rules;

// No benchmark row covers these. They matter for small calls from Python.
/// The nanoseconds that a call spends on a collection and its tiles, however small they are.
const SETUP_TIME: f64 = 1e4;
/// The most pairs of one batch, and the most cells of their tables. Larger calls may gain from a filter or a bound.
const MOST_PAIRS: usize = 1024;
const MOST_CELLS: usize = 1 << 19;
/// The most pairs of any call, whose rows are all held at once.
const MOST_ROWS: usize = 1 << 22;
/// The most columns of any call, which cannot be stopped. Its estimate counts few of them, but similar sequences take all.
const MOST_COLUMNS: usize = 1 << 26;

/// Queries and references where they lie.
#[derive(Clone, Copy, Debug)]
pub struct Borrowed<'a> {
    /// The queries.
    pub queries: &'a [&'a [u8]],
    /// The references.
    pub references: &'a [&'a [u8]],
}

impl Borrowed<'_> {
    /// About how many nanoseconds the call takes, unless it is quicker with prepared references.
    pub(crate) fn time(self, rules: &Rules) -> Option<f64> {
        let symbols = |sequences: &[&[u8]]| sequences.iter().map(|sequence| sequence.len()).sum::<usize>();
        let pairs = self.queries.len().checked_mul(self.references.len()).filter(|&pairs| pairs <= MOST_ROWS)?;
        let size = Size { sequences: self.references.len(), symbols: symbols(self.references) };
        self.queries.len().checked_mul(size.symbols).filter(|&columns| columns <= MOST_COLUMNS)?;
        if setup(rules).is_some() {
            let time = UnpreparedTime::of(rules, self.queries.iter().copied(), size)?;
            let other_time = 3.0 * pairs as f64 + 0.05 * size.symbols as f64;
            return (time.avoidable() < SETUP_TIME + size.profile_time()).then_some(time.0 + other_time);
        }
        let cells = symbols(self.queries).saturating_mul(size.symbols);
        let has_profiles = rules.profiled_metric().is_some();
        let most_pairs = if has_profiles { MOST_PAIRS / 8 } else { MOST_PAIRS };
        (pairs <= most_pairs && cells <= MOST_CELLS).then_some((100 * pairs + cells / 8 + size.symbols) as f64)
    }

    /// The first thing that is wrong with the references, or else with the queries.
    fn check(self, rules: &Rules) -> Result<(), Error> {
        rules.diagnose_all(Side::Reference, self.references)?;
        rules.diagnose_all(Side::Query, self.queries)
    }
}

impl CrossPlanner {
    /// As [`align`](Self::align), for a call that has a [time](Borrowed::time). Of the `selection`, only the ranks count.
    pub fn align_borrowed(
        &mut self,
        planner: &mut Planner,
        borrowed: Borrowed,
        selection: &Selection,
        results: &mut Results,
    ) -> Result<(), Error> {
        let Borrowed { queries, references } = borrowed;
        borrowed.check(&planner.rules)?;
        results.reset(planner.rules.report);
        let mut ranking = Ranking::new(&mut results.rows, queries.len(), selection, &planner.rules);
        if setup(&planner.rules).is_some() {
            for (first, block) in (0..).step_by(BLOCK).zip(references.chunks(BLOCK)) {
                self.shared.unprepared.rank(planner, (queries, |place| place), (block, first), &mut ranking);
            }
        } else {
            let pairs = queries.iter().flat_map(|&query| references.iter().map(move |&reference| (query, reference)));
            let mut placed = Results::new();
            planner.place(&Vec::from_iter(pairs), |_| ANY_SCORE, &mut placed).expect(CHECKED);
            for row in &mut placed.rows {
                row.reference = row.query % references.len();
                row.query /= references.len();
            }
            ranking.offer_pairs(&placed.rows);
        }
        ranking.finish();
        planner.finish(|_, row| (queries[row.query], references[row.reference]), results).expect(CHECKED);
        planner.rules.enforce_bound(results);
        Ok(())
    }

    /// As [`Dense::measure`](super::Dense::measure), for such a call. Gives false, and does nothing, unless it suits a
    /// dense matrix.
    pub fn measure_borrowed(
        &mut self,
        planner: &mut Planner,
        borrowed: Borrowed,
        write: impl Fn(usize, usize, &[u32]),
    ) -> Result<bool, Error> {
        let rules = &planner.rules;
        if setup(rules).is_none() || !matches!(rules.config.bound, Bound::None | Bound::MaxDistance(_)) {
            return Ok(false);
        }
        borrowed.check(rules)?;
        for (first, block) in (0..).step_by(BLOCK).zip(borrowed.references.chunks(BLOCK)) {
            let costs = self.shared.unprepared.measure(planner, borrowed.queries, block, |_| ANY_SCORE);
            costs.chunks(block.len()).enumerate().for_each(|(query, costs)| write(query, first, costs));
        }
        Ok(true)
    }
}
