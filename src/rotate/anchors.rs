//! The best rotation of a query that is like its circle, from seeds that every best alignment must match.
//!
//! ```text
//!   query    ──■■■■■──x──■■■──────■■■■■■──      ■  an anchor: a seed that occurs once, in the circle's order
//!            head                       tail    ─  a link, which is aligned on its own
//! ```
//!
//! The anchors and the links between them are one path round the circle, the *chain*. A path that does not match a seed
//! exactly pays a [price](Price) for it. So take a path that leaves the chain at one anchor and next meets it at another.
//! It pays for each anchor between the two, and for each seed there that occurs nowhere. If that is more than the chain
//! costs between them, the path is not the best of any rotation: it would do better to follow the chain.
//!
//! An anchor is *forced* if this holds for every way round it, those across the query's ends included. Then every best
//! path of the best rotations matches all the forced anchors. Its cost is the sum of the links between them, and the
//! link from the last round to the first, the tail and the head, decides the rotation alone.
//!
//! The choice of the chain, and the constants, decide how often this succeeds, and never the result.

use super::circle::{Circle, Placing, backwards};
use super::seeds::{CircleKmers, SeedHit, SeedHits};
use super::solver::Solver;
use crate::engine::weighted::pack::BandedTable;
use crate::model::error::Side;
use crate::model::task::UNBOUNDED;
use crate::model::weights::Weights;
use crate::plan::Pair;

/// Prices are in parts of a unit of cost, this many to one. There is a price for as many tilts, and one more.
const PARTS: i128 = 32;
/// A chain with less than one in so many of the seeds has more edits than seeds, so its links are not aligned.
const LEAST_SHARE: usize = 3;

/// What a path pays at least for a seed that it does not match, under tilted costs.
///
/// Between two cells, all paths have the same excess of deletions over insertions. So a `tilt` may be taken off the
/// cost of each deleted symbol and put on each inserted one, with no change in which path is best. The right tilt makes
/// a long gap cheap, so that the seeds on its two sides can outweigh it. No tilted cost is below 0.
#[derive(Clone, Copy, Debug)]
struct Price {
    tilt: i128,
    seed: i128,
}

impl Price {
    /// The prices above 0 of seeds of this `length`. There are none unless equal bases cost nothing.
    fn all(weights: &Weights, length: usize) -> Vec<Self> {
        const BASES: [u8; 4] = *b"ACGT";
        if BASES.iter().any(|&base| weights.substitution(base, base) > 0) {
            return Vec::new();
        }
        fn least(costs: impl IntoIterator<Item = u32>) -> i128 {
            costs.into_iter().min().unwrap_or(0).into()
        }
        let mismatch = least(BASES.into_iter().flat_map(|query| {
            BASES.into_iter().filter(move |&other| other != query).map(move |other| weights.substitution(query, other))
        }));
        let least_insertion = least(weights.symbols().map(|symbol| weights.insertion(symbol)));
        let least_deletion = least(weights.symbols().map(|symbol| weights.deletion(symbol)));
        let at_step = |step: i128| {
            let tilt = step * (least_insertion + least_deletion) - PARTS * least_insertion;
            let by_gaps = (0..weights.gaps.0.len().max(1)).map(|piece| {
                let piece = weights.gaps.0.get(piece);
                let extra = |side, base| piece.map_or(0, |piece| piece.extra(side, base));
                let open = PARTS * piece.map_or(0, |piece| i128::from(piece.open));
                let deleted =
                    PARTS * least(BASES.map(|base| weights.deletion(base) + extra(Side::Reference, base))) - tilt;
                let inserted =
                    PARTS * least(BASES.map(|base| weights.insertion(base) + extra(Side::Query, base))) + tilt;
                // An insertion may spoil several seeds, as `Seeding::new` of the seed index reckons without a tilt.
                (open + deleted).min(open / 2 + inserted).min(length as i128 * inserted)
            });
            Self { tilt, seed: by_gaps.fold(PARTS * mismatch, i128::min) }
        };
        (0..=PARTS).map(at_step).filter(|price| price.seed > 0).collect()
    }

    /// The least that a path costs, in parts, if it misses so many `seeds` in these `rows` and `columns`, of which so
    /// many are `odd`. Each of those may spare it the price of one seed.
    fn floor(self, Region { seeds, odd, rows, columns }: Region) -> i128 {
        self.seed * (seeds as i128 - odd as i128) + self.tilt * (columns as i128 - rows as i128)
    }
}

/// A part of the table, and the seeds there that a path misses.
#[derive(Clone, Copy)]
struct Region {
    seeds: usize,
    odd: usize,
    rows: usize,
    columns: usize,
}

/// The best path through some anchors.
struct Links {
    /// The cost from each anchor to the next, and from the last round to the first.
    costs: Vec<u64>,
    rotation: usize,
}

/// Finds the forced anchors in one circle. It serves all the queries of a design.
#[derive(Debug)]
pub struct Anchors {
    kmers: CircleKmers,
    prices: Vec<Price>,
}

impl Anchors {
    /// The anchors in the reference of `circle`, unless it is too short to have any.
    pub fn new(weights: &Weights, circle: &Circle) -> Option<Self> {
        CircleKmers::new(circle).map(|kmers| Self { prices: Price::all(weights, kmers.seed_length), kmers })
    }

    /// Whether they are those in the reference of `circle`.
    pub fn are_of(&self, circle: &Circle) -> bool {
        self.kmers.is_of(circle)
    }

    /// Takes the best rotation of each strand that has forced anchors into `best`. Gives the other strands, but for
    /// those that lack too many seeds to be preferred.
    pub fn settle(&self, solver: &mut Solver, circle: &Circle, best: &mut Placing) -> Vec<usize> {
        let mut strands = Vec::from_iter(circle.queries.iter().map(|query| self.kmers.hits(query)).enumerate());
        strands.sort_by_key(|(_, hits)| hits.absent);
        let mut open = Vec::new();
        for (strand, hits) in strands {
            let whole = self.whole(circle, hits.absent);
            let floor = self.prices.iter().map(|price| price.floor(whole)).fold(0, i128::max);
            let floor = Placing { cost: (floor / PARTS) as u64, strand, rotation: 0 };
            if floor < *best {
                match self.best_of(solver, circle, strand, &hits) {
                    Some(placing) => {
                        debug_assert!(floor <= placing, "each absent seed costs its price");
                        *best = placing.min(*best);
                    }
                    None => open.push(floor),
                }
            }
        }
        open.iter().filter(|&&floor| floor < *best).map(|floor| floor.strand).collect()
    }

    /// The whole table, for a path that misses so many `seeds`.
    fn whole(&self, circle: &Circle, seeds: usize) -> Region {
        let columns = circle.length();
        Region { seeds, odd: self.kmers.odd_before(columns), rows: circle.query_length(), columns }
    }

    /// The best placing on `strand`, if it has a forced anchor.
    fn best_of(&self, solver: &mut Solver, circle: &Circle, strand: usize, hits: &SeedHits) -> Option<Placing> {
        let chain = self.chain(&hits.unique, circle.length());
        let seeds = circle.query_length().min(circle.length()) / self.kmers.seed_length;
        if self.prices.is_empty() || chain.len() <= seeds / LEAST_SHARE {
            return None;
        }
        let mut links = self.link(solver, circle, strand, &chain);
        debug_assert!(self.pay_their_prices(&chain, &links.costs), "no link costs less than its absent seeds");
        let forced = self.forced(circle, &chain, &links.costs, hits.absent);
        if forced.is_empty() {
            return None;
        }
        if forced.len() < chain.len() {
            let of_chain: u64 = links.costs.iter().sum();
            links = self.link(solver, circle, strand, &forced);
            debug_assert!(
                links.costs.iter().sum::<u64>() <= of_chain,
                "the chain is one path through the forced anchors"
            );
        }
        Some(Placing { cost: links.costs.iter().sum(), strand, rotation: links.rotation })
    }

    /// Whether each link within `chain` costs what every price says that it must.
    fn pay_their_prices(&self, chain: &[SeedHit], costs: &[u64]) -> bool {
        chain.array_windows().zip(costs).all(|([from, to], &cost)| {
            let link = Region {
                seeds: to.absent_before - from.absent_before,
                odd: self.kmers.odd_before(to.column) - self.kmers.odd_before(from.column),
                rows: to.row - from.row,
                columns: to.column - from.column,
            };
            self.prices.iter().all(|price| price.floor(link) <= PARTS * i128::from(cost))
        })
    }

    /// Some of the `hits` that follow each other once round a circle of this `length`, with columns that only rise.
    fn chain(&self, hits: &[SeedHit], length: usize) -> Vec<SeedHit> {
        let seed_length = self.kmers.seed_length;
        let onwards = |from: &SeedHit, to: &SeedHit| to.column + if to.column < from.column { length } else { 0 };
        // A hit by chance is far from the diagonals of both its neighbours.
        let agree = |pair: &[SeedHit]| {
            (onwards(&pair[0], &pair[1]) - pair[0].column).abs_diff(pair[1].row - pair[0].row) <= seed_length
        };
        let mut chain: Vec<SeedHit> = Vec::with_capacity(hits.len());
        for (at, hit) in hits.iter().enumerate() {
            let first = chain.first().unwrap_or(hit);
            let column = onwards(first, hit);
            if hits[at.saturating_sub(1)..hits.len().min(at + 2)].windows(2).any(agree)
                && chain.last().is_none_or(|last| last.column + seed_length <= column)
                && column + seed_length <= first.column + length
            {
                chain.push(SeedHit { column, ..*hit });
            }
        }
        chain
    }

    /// The best path through `anchors`, of which there is at least one, and its smallest rotation.
    fn link(&self, solver: &mut Solver, circle: &Circle, strand: usize, anchors: &[SeedHit]) -> Links {
        let seed_length = self.kmers.seed_length;
        let query = &circle.queries[strand];
        let between = |at: usize| -> Pair {
            let [from, to] = [anchors[at], anchors[at + 1]];
            (&query[from.row + seed_length..to.row], &circle.doubled[from.column + seed_length..to.column])
        };
        let is_empty = |(query, reference): Pair| query.is_empty() && reference.is_empty();
        let places = Vec::from_iter((0..anchors.len() - 1).filter(|&at| !is_empty(between(at))));
        let mut costs = vec![0; anchors.len()];
        let pairs = Vec::from_iter(places.iter().map(|&at| between(at)));
        places.iter().zip(solver.costs(&pairs, |_| UNBOUNDED)).for_each(|(&at, cost)| costs[at] = cost);

        // The tail takes the first of the symbols that are left of the circle, and the head the others.
        let first = anchors[0];
        let last = anchors[anchors.len() - 1];
        let head = &query[..first.row];
        let tail = &query[last.row + seed_length..];
        let start = (last.column + seed_length) % circle.length();
        let left = start..start + first.column + circle.length() - (last.column + seed_length);
        let reference = &circle.doubled[left.clone()];
        let mut with_prefixes = |query: &[u8], reference: &[u8]| {
            solver.sweep((query, reference), BandedTable::with_pairs(query.len(), reference.len(), 0), &mut [0], 0)
        };
        let of_tail = with_prefixes(tail, reference);
        let of_head = with_prefixes(&backwards(head), &backwards(reference));
        let all_gaps = solver.weights.all_gaps(head, reference) + solver.weights.all_gaps(tail, &[]);
        let placings = of_tail.iter().zip(of_head.iter().rev()).zip(left.start..).map(|((tail, head), cut)| Placing {
            cost: all_gaps.wrapping_add_signed(-(tail + head)),
            strand,
            rotation: cut % circle.length(),
        });
        let best = placings.min().expect("a row has a cell");
        costs[anchors.len() - 1] = best.cost;
        Links { costs, rotation: best.rotation }
    }

    /// The anchors of `chain` that are forced, where its links have these `costs` and so many seeds are `absent`.
    fn forced(&self, circle: &Circle, chain: &[SeedHit], costs: &[u64], absent: usize) -> Vec<SeedHit> {
        // The chain's *lead* at an anchor is what a path that matches no anchor has paid more than it, at least.
        let whole = self.whole(circle, absent + chain.len());
        let price = *self.prices.iter().max_by_key(|price| price.floor(whole)).expect("there is a price");
        let lap = price.floor(whole) - PARTS * i128::from(costs.iter().sum::<u64>());
        if lap <= 0 {
            return Vec::new();
        }
        let mut paid = 0;
        let leads = Vec::from_iter(chain.iter().zip(costs).enumerate().map(|(at, (anchor, &cost))| {
            let odd = self.kmers.odd_before(anchor.column);
            let before = Region { seeds: anchor.absent_before + at, odd, rows: anchor.row, columns: anchor.column };
            let lead = price.floor(before) - PARTS * i128::from(paid);
            paid += cost;
            lead
        }));
        // A path between two anchors pays more than the chain by the rise of the lead, less the price of the first of
        // the two, which it matches. The lead is a `lap` higher each time round.
        let mut lowest_after = vec![lap + leads.iter().fold(leads[0], |lowest, &lead| lowest.min(lead)); chain.len()];
        for at in (1..chain.len()).rev() {
            lowest_after[at - 1] = lowest_after[at].min(leads[at]);
        }
        let mut highest_before = leads.iter().fold(leads[0], |highest, &lead| highest.max(lead)) - lap;
        let mut forced = Vec::with_capacity(chain.len());
        for ((&anchor, lead), lowest_after) in chain.iter().zip(leads).zip(lowest_after) {
            if lowest_after - highest_before > price.seed {
                forced.push(anchor);
            }
            highest_before = highest_before.max(lead);
        }
        forced
    }
}
