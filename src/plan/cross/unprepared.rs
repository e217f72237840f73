//! A few queries against references for which nothing is prepared, since that would take longer than comparing them.

use super::call::{CHECKED, Call};
use super::profiled::{RowMaker, blocks};
use super::ranking::Ranking;
use crate::engine::UnitSetup;
use crate::engine::bitvector::profile::{Comparison, LEFT, LONGEST, TextLanes};
use crate::model::choice::Engine;
use crate::model::config::{Bound, Strands};
use crate::model::error::MAX_LENGTH;
use crate::model::results::Results;
use crate::model::task::ANY_SCORE;
use crate::plan::planner::Planner;
use crate::plan::rules::Rules;

// No benchmark row covers these. They matter for up to a dozen queries.
/// The nanoseconds that it takes to make the profiles of a reference, and of each of its symbols.
const PROFILE_TIME: f64 = 50.0;
const PROFILE_SYMBOL_TIME: f64 = 1.1;
/// The share of a query's time that profiles save.
const SAVED_BY_PROFILES: f64 = 0.6;

/// No two sequences are further apart.
const FURTHEST: u64 = 2 * MAX_LENGTH as u64;

/// The size of a collection.
#[derive(Clone, Copy)]
pub struct Size {
    pub sequences: usize,
    pub symbols: usize,
}

impl Size {
    /// About how many nanoseconds it takes to make its profiles.
    pub fn profile_time(self) -> f64 {
        PROFILE_TIME * self.sequences as f64 + PROFILE_SYMBOL_TIME * self.symbols as f64
    }
}

/// About how many nanoseconds some queries take with no profiles.
#[derive(Clone, Copy)]
pub struct UnpreparedTime(pub f64);

impl UnpreparedTime {
    /// The time of `queries` with `references`, if they and the `rules` suit this route.
    pub fn of<'a>(rules: &Rules, queries: impl Iterator<Item = &'a [u8]>, references: Size) -> Option<Self> {
        setup(rules)?;
        let length = references.symbols.checked_div(references.sequences)?;
        let time = |query: &[u8]| {
            let limit = limit(rules, query, length, ANY_SCORE).filter(|_| query.len() <= LONGEST)?;
            Some(TextLanes::time(rules.cpu, query.len(), references.sequences, length, limit) as f64)
        };
        queries.map(time).sum::<Option<f64>>().map(Self)
    }

    /// How much of it profiles would save.
    pub fn avoidable(self) -> f64 {
        SAVED_BY_PROFILES * self.0
    }
}

/// What the engine needs, if it can apply the `rules`.
pub fn setup(rules: &Rules) -> Option<UnitSetup> {
    let config = &rules.config;
    let suits = rules.extent.is_global() && (config.strands, config.engine) == (Strands::Forward, Engine::Auto);
    let metric = rules.metric.filter(|_| suits && !config.iupac)?;
    Some(UnitSetup { cpu: rules.cpu, metric, matching: config.matching() })
}

/// The largest distance that matters to `query` with references of up to some `length`, if they must score `floor`.
#[inline]
fn limit(rules: &Rules, query: &[u8], length: usize, floor: i64) -> Option<u32> {
    rules.bound(query, length, floor).map(|limit| limit.min(FURTHEST) as u32)
}

/// A distance, and the place of its reference in a block. The least ranks first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Close(u64);

impl Close {
    fn new(distance: u32, place: usize) -> Self {
        Self(u64::from(distance) << 32 | place as u64)
    }

    fn distance(self) -> u32 {
        (self.0 >> 32) as u32
    }

    fn place(self) -> usize {
        self.0 as u32 as usize
    }
}

/// The memory of the route.
#[derive(Debug, Default)]
pub struct Unprepared {
    lanes: TextLanes,
    /// For each query.
    limits: Vec<u32>,
    /// For each query, for each reference of a block.
    costs: Vec<u32>,
    /// The references of a block that may be wanted by one query.
    close: Vec<Close>,
    placed: Results,
}

impl Unprepared {
    /// For each of `queries` in turn, its distances to a block of `references`, which is not empty. A query needs no pair
    /// below its `floor`, and a distance that is beyond its limit is that and 1.
    pub fn measure(
        &mut self,
        planner: &mut Planner,
        queries: &[&[u8]],
        references: &[&[u8]],
        floor: impl Fn(usize) -> i64,
    ) -> &[u32] {
        let rules = &planner.rules;
        let setup = setup(rules).expect("the route suits the rules");
        let width = references.len();
        let longest = references.iter().map(|reference| reference.len()).max().unwrap_or(0);
        self.limits.clear();
        // Where no distance matters, a limit of 0 finds only pairs that the ranking drops.
        let own_limit = |(place, query): (usize, &&[u8])| limit(rules, query, longest, floor(place)).unwrap_or(0);
        self.limits.extend(queries.iter().enumerate().map(own_limit));
        self.costs.resize(queries.len() * width, 0);
        let comparison = Comparison { patterns: queries, limits: &self.limits, texts: references };
        if self.lanes.measure(setup, comparison, &mut self.costs) {
            let left = Vec::from_iter((0..self.costs.len()).filter(|&at| self.costs[at] == LEFT));
            let pairs = Vec::from_iter(left.iter().map(|&at| (queries[at / width], references[at % width])));
            left.iter().for_each(|&at| self.costs[at] = self.limits[at / width] + 1);
            self.placed.reset(rules.report);
            planner.place(&pairs, |pair| -i64::from(self.limits[left[pair] / width]), &mut self.placed).expect(CHECKED);
            self.placed.rows.iter().for_each(|row| self.costs[left[row.query]] = -row.score as u32);
        }
        &self.costs
    }

    /// Ranks `queries`, each of which has a `number`, with a block of `references` that starts at number `first`.
    pub fn rank(
        &mut self,
        planner: &mut Planner,
        (queries, number): (&[&[u8]], impl Fn(usize) -> usize),
        (references, first): (&[&[u8]], usize),
        ranking: &mut Ranking,
    ) {
        self.measure(planner, queries, references, |place| ranking.floor(number(place), first));
        let rules = &planner.rules;
        // The limit is then that of the longest reference.
        let has_own_bounds = matches!(rules.config.bound, Bound::MinSimilarity(_));
        for (place, costs) in self.costs.chunks(references.len()).enumerate() {
            let least = costs.iter().fold(u32::MAX, |least, &cost| least.min(cost));
            if least > self.limits[place] {
                continue;
            }
            let limit = if ranking.top() == Some(1) && !has_own_bounds { least } else { self.limits[place] };
            let maker = RowMaker::new(rules, number(place), queries[place]);
            let row = |close: &Close| {
                maker.row(first + close.place(), references[close.place()].len(), [close.distance(); 2])
            };
            let within = costs.iter().enumerate().filter(|&(_, &cost)| cost <= limit);
            self.close.clear();
            self.close.extend(within.map(|(at, &cost)| Close::new(cost, at)));
            if has_own_bounds {
                self.close.retain(|close| row(close).score >= rules.least_score(row(close).largest));
            }
            // To offer a row to the ranking takes far longer than to drop it here.
            let most = ranking.most_of_equal();
            if most < self.close.len() {
                self.close.select_nth_unstable(most - 1);
                self.close.truncate(most);
            }
            ranking.extend(self.close.iter().map(row));
        }
    }
}

impl Call<'_> {
    /// Answers the `open` queries, unless those so far repay the profiles of the references. Tells whether it has.
    pub(super) fn unprepared(&mut self, open: &[usize]) -> bool {
        let references = self.references;
        let all_queries = self.queries;
        let queries = open.iter().map(|&query| all_queries[query]);
        let size = Size { sequences: self.range.len(), symbols: references.places(self.range.clone()).len() };
        let saved = || {
            let saved = UnpreparedTime::of(&self.planner.rules, queries.clone(), size)?.avoidable();
            Some(saved).filter(|&saved| saved < size.profile_time())
        };
        if self.after.is_some() || references.repay_profiles(saved) {
            return false;
        }
        let queries = Vec::from_iter(queries);
        let mut block = Vec::new();
        for (_, members) in blocks(self.range.clone()) {
            if self.is_stopped() {
                break;
            }
            block.clear();
            block.extend(members.clone().map(|reference| references.sequence(reference)));
            let queries = (&queries[..], |place| open[place]);
            self.unprepared.rank(self.planner, queries, (&block, members.start), &mut self.ranking);
        }
        self.count(open.len() * self.range.len());
        true
    }
}
