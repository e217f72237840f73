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
use crate::simd::Cpu;

/// No two sequences that have profiles are further apart.
const FURTHEST: u32 = 2 * LONGEST as u32;

/// The settings of a dense matrix.
#[derive(Clone, Copy, Debug)]
pub struct Dense {
    cpu: Cpu,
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
        Ok(Some(Self { cpu: rules.cpu, metric, limit }))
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
        // All the queries meet a block while its profile is in the cache.
        for (block, members) in blocks(selection.range(references.len())) {
            for (place, query) in queries.iter().enumerate() {
                let first = selection.after.as_ref().map_or(0, |after| after[place] + 1).max(members.start);
                if first < members.end {
                    let lanes = first - block * BLOCK..members.end - block * BLOCK;
                    let patterns = (references.profile(block), lanes.clone());
                    distances.measure((self.cpu, self.metric), patterns, query, self.limit, &mut costs);
                    costs.iter_mut().for_each(|cost| *cost = (*cost).min(self.limit + 1));
                    debug_assert!(costs[lanes.clone()].iter().all(|&cost| cost <= FURTHEST), "no pair is left out");
                    write(place, first, &costs[lanes])?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
