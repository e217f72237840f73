//! Global edit and indel distances for a dense matrix, with no row for each pair.
//!
//! A short pair takes less time to score than its row takes to write, so the distances go straight from the lanes to
//! the caller.

use std::ops::ControlFlow;

use super::profiled::{blocks, fills_lanes};
use super::references::References;
use super::selection::Selection;
use crate::engine::bitvector::profile::{BLOCK, Distances, LONGEST};
use crate::model::choice::Engine;
use crate::model::config::{Bound, Strands};
use crate::model::error::{Error, Side};
use crate::model::task::Metric;
use crate::plan::rules::Rules;

/// No two sequences that have profiles are further apart.
const FURTHEST: u32 = 2 * LONGEST as u32;

/// So many symbols have profiles that stay in the second cache while all the queries meet them. Tuned on `cross/cross150`.
const CACHED_SYMBOLS: usize = 1 << 18;

/// The settings of a dense matrix.
#[derive(Clone, Copy, Debug)]
pub struct Dense {
    metric: Metric,
    limit: u32,
}

impl Dense {
    /// Checks the sequences, unless they or the `rules` do not suit this route.
    pub fn of(rules: &Rules, queries: &[&[u8]], references: &References) -> Result<Option<Self>, Error> {
        let config = &rules.config;
        let mut lengths = queries.iter().map(|query| query.len()).chain(references.lengths(0..references.len()));
        let suits = rules.extent.is_global()
            && config.strands == Strands::Forward
            && matches!(config.engine, Engine::Auto | Engine::Bitvector)
            && fills_lanes(references.len(), queries.len())
            && lengths.all(|length| length <= LONGEST);
        let Some(metric) = rules.metric.filter(|_| suits) else { return Ok(None) };
        let limit = match config.bound {
            Bound::None => FURTHEST,
            Bound::MaxDistance(most) => most.min(FURTHEST.into()) as u32,
            Bound::MinSimilarity(_) | Bound::MinScore(_) => return Ok(None),
        };
        references.check_fit(rules, 0..references.len())?;
        rules.diagnose_all(Side::Query, queries)?;
        Ok(Some(Self { metric, limit }))
    }

    /// Gives `write` a query's place, a reference, and the distances from that reference on, until it has had every
    /// selected pair once, or breaks. A pair beyond the bound has the bound and 1.
    pub fn measure(
        self,
        queries: &[&[u8]],
        references: &References,
        selection: &Selection,
        write: impl Fn(usize, usize, &[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut distances = Distances::default();
        let mut costs = [0; BLOCK];
        // A query meets several blocks in a row, since long runs of a matrix's cells are quicker to write.
        let together = (CACHED_SYMBOLS / BLOCK / references.longest_of_all().max(1)).max(1);
        for blocks in Vec::from_iter(blocks(selection.range(references.len()))).chunks(together) {
            for (place, query) in queries.iter().enumerate() {
                for (block, members) in blocks {
                    let first = selection.after.as_ref().map_or(0, |after| after[place] + 1).max(members.start);
                    if first >= members.end {
                        continue;
                    }
                    references.measure(&mut distances, self.metric, first..members.end, query, self.limit, &mut costs);
                    let costs = &mut costs[first - block * BLOCK..members.end - block * BLOCK];
                    if self.limit < FURTHEST {
                        costs.iter_mut().for_each(|cost| *cost = (*cost).min(self.limit + 1));
                    }
                    debug_assert!(costs.iter().all(|&cost| cost <= FURTHEST), "no pair is left out");
                    write(place, first, costs)?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
