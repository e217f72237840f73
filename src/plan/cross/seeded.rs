//! The references that the seed index cannot rule out, the most promising first.
//!
//! The seeds that a reference lacks put a ceiling on its score. Where only the best references are wanted, the first
//! few give a floor, and a search ends once no ceiling reaches that. Many queries take their turns together, so that
//! their pairs fill the lanes.

use super::call::{CHECKED, Call};
use super::filtered::suits_filter;
use super::pairwise::Candidate;
use super::placed::Window;
use super::references::{IndexRequest, References};
use crate::engine::bitvector::profile::LONGEST;
use crate::engine::seed_index::{Absences, SeedIndex, SeedShape, Seeding};
use crate::model::choice::Engine;
use crate::model::config::Bound;
use crate::model::task::ANY_SCORE;
use crate::plan::rules::Rules;

// These are tuned on `nearest/classify`.
/// With fewer references, a sweep is as quick.
const FEWEST_REFERENCES: usize = 32;
/// With no bound, a query needs so many seeds for them to tell the references apart.
const FEWEST_SEEDS: usize = 3;
/// Building the index takes about as long as so many queries that meet each reference as a pair.
const QUERIES_FOR_AN_INDEX: usize = 8;
/// To choose the seeds takes a pass over the references and a table of weights, which a few queries do not repay.
const SHAPES_FOR_AN_INDEX: f64 = 8.0;
/// Profiles and filters sweep so many references in the time of a pair.
const SWEPT_FOR_A_PAIR: usize = 8;
/// Each turn takes so many times the references of the one before.
pub const GROWTH: usize = 4;
/// The counts of the queries that go together take about so many bytes, unless those would be too few.
const COUNTED_BYTES: usize = 1 << 20;
const FEWEST_TOGETHER: usize = 16;

/// The memory of the route.
#[derive(Debug, Default)]
pub struct SeedSearch {
    /// What the aligner's weights make of the last shape that it met.
    seeding: Option<(SeedShape, Option<Seeding>)>,
    absences: Vec<Absences>,
    taken: Vec<usize>,
}

impl SeedSearch {
    /// The seed index of `references` and its seeding, if it serves the `request` and the `queries` so far repay it.
    pub fn index<'r>(
        &mut self,
        request: IndexRequest,
        references: &'r References,
        queries: &[&[u8]],
    ) -> Option<(&'r SeedIndex, Seeding)> {
        let rules = request.rules;
        let can_rule_out = (request.ranks || rules.config.bound != Bound::None) && rules.extent.partial().is_none();
        if !can_rule_out || rules.config.engine != Engine::Auto || references.len() < FEWEST_REFERENCES {
            return None;
        }
        let mean_length = references.symbol_count() / references.len();
        // The symbols of a reference that a query would sweep, in the time of a pair.
        let saved = |query: &&[u8]| {
            let is_prefix = rules.extent.semi_global().is_some_and(|search| !search.free_start);
            let swept = if is_prefix { mean_length.min(2 * query.len()) } else { mean_length };
            let limit = rules.bound(query, mean_length, ANY_SCORE).unwrap_or(0);
            if has_quick_sweep(rules, query.len(), limit) { swept / (2 * SWEPT_FOR_A_PAIR) } else { swept }
        };
        let share_of = |saved: usize| saved as f64 / (QUERIES_FOR_AN_INDEX * mean_length.max(1)) as f64;
        let shape = references.seed_shape(|| SHAPES_FOR_AN_INDEX * share_of(queries.iter().map(saved).sum()))?;
        if self.seeding.is_none_or(|(known, _)| known != shape) {
            let matchings = [rules.config.matching(), rules.config.pattern_matching()];
            let weights: Option<Vec<_>> =
                matchings.into_iter().map(|matching| rules.weights_for(matching).ok()).collect();
            self.seeding = Some((shape, weights.and_then(|weights| Seeding::new(shape, &weights))));
        }
        let seeding = self.seeding?.1?;
        let suited = queries.iter().filter(|query| has_enough_seeds(request, seeding, query, mean_length));
        Some((references.seed_index(seeding, share_of(suited.map(saved).sum()), request.threads)?, seeding))
    }
}

/// Whether `query` has the seeds to rule out a reference of some `length`.
fn has_enough_seeds(request: IndexRequest, seeding: Seeding, query: &[u8], length: usize) -> bool {
    let seeds = (query.len() / seeding.shape.length).min(Absences::MOST);
    let tightens = request.ranks && !request.rules.config.all_hits;
    (tightens && seeds >= FEWEST_SEEDS)
        || (seeds > 0 && request.rules.bound(query, length, ANY_SCORE) < Some(seeds as u64 * seeding.cost))
}

/// Whether a query of some `length`, within a `limit`, can meet all references in a quicker way than pair by pair.
fn has_quick_sweep(rules: &Rules, length: usize, limit: u64) -> bool {
    (rules.profiled_metric().is_some() && length <= LONGEST) || suits_filter(rules, length, limit)
}

/// A query whose search goes on.
pub struct Turn<'m> {
    pub query: usize,
    pub absences: &'m mut Absences,
    /// The most references that it takes next.
    pub quota: usize,
    /// How many it has not taken.
    left: usize,
    /// Once the places of its seeds have been looked up: in order, the windows of the references that they leave.
    windows: Option<Vec<Window>>,
}

/// How a query's turn ended.
enum Progress {
    Open,
    Done,
    /// So many references are left that a sweep is quicker.
    ForSweep,
}

impl Call<'_> {
    /// Answers those of the `open` queries that the seed index suits, and gives the others.
    pub(super) fn seeded(&mut self, search: &mut SeedSearch, open: Vec<usize>) -> Vec<usize> {
        let request = self.index_request();
        let references = self.references;
        let sequences = Vec::from_iter(open.iter().map(|&query| self.queries[query]));
        let Some((index, seeding)) = search.index(request, references, &sequences) else { return open };
        let mean_length = references.symbol_count() / references.len();
        let suits = |&query: &usize| has_enough_seeds(request, seeding, self.queries[query], mean_length);
        let (suited, mut to_sweep): (Vec<usize>, _) = open.into_iter().partition(suits);
        let together = (COUNTED_BYTES / self.range.len().max(1)).max(FEWEST_TOGETHER);
        search.absences.resize_with(together.min(suited.len()), Absences::default);
        for queries in suited.chunks(together) {
            let mut turns = Vec::new();
            for (&query, absences) in queries.iter().zip(&mut search.absences) {
                if self.is_stopped() {
                    return Vec::new();
                }
                turns.push(self.first_turn(index, query, absences));
            }
            while !turns.is_empty() && !self.is_stopped() {
                turns.retain_mut(|turn| {
                    match self.take_turn(index, seeding, turn, &mut search.taken) {
                        Progress::Open => return true,
                        Progress::Done => self.count(turn.left),
                        Progress::ForSweep => {
                            self.ranking.restart(turn.query, self.ranking.floor(turn.query, 0));
                            to_sweep.push(turn.query);
                        }
                    }
                    false
                });
                self.flush();
            }
        }
        to_sweep.sort_unstable();
        to_sweep
    }

    /// Counts the seeds of `query` that each reference lacks.
    fn first_turn<'m>(&self, index: &SeedIndex, query: usize, absences: &'m mut Absences) -> Turn<'m> {
        absences.reset(self.met(query));
        self.for_each_strand(query, |strand| index.count(strand, absences));
        let quota = self.ranking.top().filter(|_| self.ranking.tightens()).unwrap_or(usize::MAX);
        Turn { query, absences, quota, left: self.met(query).len(), windows: None }
    }

    /// Gives `visit` `query` as it reads on each strand.
    pub(super) fn for_each_strand(&self, query: usize, mut visit: impl FnMut(&[u8])) {
        let rules = &self.planner.rules;
        let mut symbols = Vec::new();
        for &reverse in rules.strands() {
            symbols.clear();
            rules.on_strand(self.queries[query], reverse, &mut symbols).expect(CHECKED);
            visit(&symbols);
        }
    }

    /// Leaves the next references of a query to the planner. None of its pairs is waiting there.
    fn take_turn(&mut self, index: &SeedIndex, seeding: Seeding, turn: &mut Turn, taken: &mut Vec<usize>) -> Progress {
        let query = turn.query;
        let met = self.met(query);
        let rules = &self.planner.rules;
        let cpu = rules.cpu;
        let best_score = rules.best_score(self.queries[query]);
        let Some(limit) = self.limit(query, met.start, self.references.longest_of_all()) else { return Progress::Done };
        let most = (limit / seeding.cost).min(Absences::MOST as u64) as usize;
        if turn.windows.is_none()
            && let Some(windows) = self.windows(index, seeding, turn, limit, most)
        {
            debug_assert!(
                self.has_its_best_in(query, &windows),
                "the places of the seeds leave what is within the limit"
            );
            turn.absences.keep_only(windows.iter().map(|window| window.reference));
            turn.windows = Some(windows);
        }
        // The first turns are cheap, and may yet raise the floor.
        if turn.quota > met.len() / (GROWTH * GROWTH * SWEPT_FOR_A_PAIR)
            && (turn.left < met.len() || !self.ranking.tightens())
            && has_quick_sweep(rules, self.queries[query].len(), limit)
            && turn.absences.count_within(cpu, most) > met.len() / SWEPT_FOR_A_PAIR
        {
            return Progress::ForSweep;
        }
        let mut room = turn.quota;
        while room > 0 {
            let Some(absent) = turn.absences.take_best(cpu, most, room, taken) else { return Progress::Done };
            let ceiling = best_score - (absent as u64 * seeding.cost) as i64;
            let window = |reference| {
                let windows = turn.windows.as_ref()?;
                Some(windows[windows.partition_point(|window| window.reference < reference)].symbols.clone())
            };
            self.pairwise(
                query,
                taken.iter().map(|&reference| Candidate { reference, ceiling, window: window(reference) }),
            );
            room -= taken.len();
            turn.left -= taken.len();
        }
        turn.quota = turn.quota.saturating_mul(GROWTH);
        Progress::Open
    }
}
