//! Global edit and indel distances for a dense matrix, with no row for each pair.
//!
//! A short pair takes less time to score than its row takes to write, so the costs go straight from the lanes to the
//! caller. The tiles are in no order.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::memory::Runner;
use crate::engine::bitvector::profile::{Alphabet, BLOCK, Distances, Profile};
use crate::model::alphabet::Matching;
use crate::model::choice::Engine;
use crate::model::config::{Bound, Config, Strands};
use crate::model::error::{Error, Side};
use crate::plan::cross::References;
use crate::plan::rules::Rules;
use crate::simd::Cpu;

// Time `scripts/python_benchmark.py` when one of these changes.
/// Beside longer pairs a row costs nothing, and a block of them would be slow to stop.
const LONGEST: usize = 2048;
/// Fewer references leave lanes empty, where `cross` would fill them with the queries.
const FEWEST: usize = 32;
/// The queries and the references of a tile, whose profiles stay in the cache. They serve `scripts/python_benchmark.py`.
const TILE: (usize, usize) = (32, 8 * BLOCK);

/// References, with the profiles of their blocks as far as they have been needed.
#[derive(Debug)]
pub struct MatrixReferences {
    pub references: References,
    cpu: Cpu,
    matching: Matching,
    longest: usize,
    alphabet: Alphabet,
    profiles: Vec<OnceLock<Box<Profile>>>,
}

impl MatrixReferences {
    /// Fails as [`References::of`] does.
    pub fn new(config: &Config, sequences: &[&[u8]]) -> Result<Self, Error> {
        Ok(Self {
            references: References::of(config, sequences)?,
            cpu: Cpu::new(config.simd)?,
            matching: config.matching(),
            longest: sequences.iter().map(|sequence| sequence.len()).max().unwrap_or(0),
            alphabet: Alphabet::new(config.matching()),
            profiles: sequences.chunks(BLOCK).map(|_| OnceLock::new()).collect(),
        })
    }

    fn profile(&self, block: usize) -> &Profile {
        self.profiles[block].get_or_init(|| {
            let members = (block * BLOCK..).take(BLOCK).map_while(|index| self.references.get(index));
            Box::new(Profile::new(self.cpu, &self.alphabet, members.enumerate()))
        })
    }
}

impl Runner<'_> {
    /// Gives `write` a query, a reference, and the distances from that reference on, until it has had every pair once.
    /// A pair beyond the bound has the bound and 1. If `triangular`, a query meets only the references after its index.
    ///
    /// Gives false, and does nothing, unless the settings and the sequences suit this way. It stops at once when asked.
    pub fn distances(
        &self,
        queries: &[&[u8]],
        references: &MatrixReferences,
        triangular: bool,
        write: &(dyn Fn(usize, usize, &[u32]) + Sync),
    ) -> Result<bool, Error> {
        let (config, rules, count) = (self.config, Rules::new(self.config)?, references.references.len());
        let suits = rules.extent.is_global()
            && config.strands == Strands::Forward
            && matches!(config.engine, Engine::Auto | Engine::Bitvector)
            && (references.matching, references.cpu.simd()) == (config.matching(), rules.cpu.simd())
            && count >= FEWEST
            && queries.iter().fold(references.longest, |longest, query| longest.max(query.len())) <= LONGEST;
        let (metric, limit) = match (rules.metric, config.bound) {
            (Some(metric), Bound::None) if suits => (metric, 2 * LONGEST as u32),
            (Some(metric), Bound::MaxDistance(most)) if suits => (metric, most.min(2 * LONGEST as u64) as u32),
            _ => return Ok(false),
        };
        rules.diagnose_all(Side::Query, queries)?;

        let across = count.div_ceil(TILE.1);
        let fill = |distances: &mut Distances, tile: usize| {
            let mut costs = [0; BLOCK];
            let columns = span(tile % across, TILE.1, count);
            for query in span(tile / across, TILE.0, queries.len()) {
                let mut first = columns.start.max(if triangular { query + 1 } else { 0 });
                while first < columns.end {
                    if self.stop.load(Ordering::Relaxed) {
                        return None;
                    }
                    let wanted = first % BLOCK..BLOCK.min(columns.end - first / BLOCK * BLOCK);
                    let patterns = (references.profile(first / BLOCK), wanted.clone());
                    distances.measure((rules.cpu, metric), patterns, queries[query], limit, &mut costs);
                    if config.bound != Bound::None {
                        costs.iter_mut().for_each(|cost| *cost = (*cost).min(limit + 1));
                    }
                    write(query, first, &costs[wanted.clone()]);
                    first += wanted.len();
                }
            }
            Some(())
        };
        let (mut tiles, mut distances) = (0..across * queries.len().div_ceil(TILE.0), Distances::default());
        if self.threads == 1 {
            tiles.try_for_each(|tile| fill(&mut distances, tile));
        } else {
            tiles.into_par_iter().with_max_len(8).try_for_each_init(Distances::default, fill);
        }
        Ok(true)
    }
}

/// Part `number` of `0..count`, in parts of `size`.
fn span(number: usize, size: usize, count: usize) -> Range<usize> {
    number * size..count.min((number + 1) * size)
}
