//! Checks that need no plain table, and so suit many pairs and long ones. Each takes another way to the same answer.

use std::num::NonZeroUsize;

use pairlane::{
    Aligner, Bound, Config, Engine, FreeEnds, Mode, References, Results, Rotator, Scoring, Selection, Simd, Strands,
};

use super::{Found, Hit, Oracle, OwnedPair, Rng, backwards, borrowed, found, pick};

type Pair<'a> = (&'a [u8], &'a [u8]);

/// The row of each of `pairs`, which are aligned so many at a time.
fn rows_of(config: &Config, pairs: &[Pair], at_a_time: usize) -> Vec<Option<Hit>> {
    let mut aligner = Aligner::new(config).unwrap();
    let mut results = Results::new();
    let mut rows = vec![None; pairs.len()];
    for (batch, rows) in pairs.chunks(at_a_time).zip(rows.chunks_mut(at_a_time)) {
        if let [(query, reference)] = batch {
            rows[0] = aligner.align(query, reference).unwrap().map(Hit::from);
        } else {
            aligner.align_batch(batch, &mut results).unwrap();
            results.iter().for_each(|row| rows[row.query()] = Some(row.into()));
        }
    }
    rows
}

pub fn any_simd(rng: &mut Rng) -> Simd {
    pick(rng, &Vec::from_iter(Simd::available()))
}

/// The bound that keeps the rows of at least `score`.
pub fn bound_at(config: &Config, score: i64) -> Bound {
    match config.scoring {
        Scoring::Scores(_) => Bound::MinScore(score),
        _ => Bound::MaxDistance(score.min(0).unsigned_abs()),
    }
}

pub fn is_within(bound: Bound, score: i64) -> bool {
    match bound {
        Bound::MinScore(least) => score >= least,
        Bound::MaxDistance(most) => score.unsigned_abs() <= most,
        _ => true,
    }
}

/// Some pairs with their rows from one full batch, whose CIGARs have been seen to score what the rows say.
pub struct Baseline<'a> {
    oracle: &'a Oracle,
    pairs: Vec<Pair<'a>>,
    pub rows: Vec<Hit>,
}

impl<'a> Baseline<'a> {
    /// The settings of `oracle` have no bound.
    pub fn new(oracle: &'a Oracle, pairs: &'a [OwnedPair], simd: Simd) -> Self {
        let pairs = borrowed(pairs);
        let config = oracle.config.clone().with_cigar(true).with_simd(simd);
        let results = Aligner::new(&config).unwrap().pairs(pairs.iter().copied()).unwrap();
        assert_eq!(results.len(), pairs.len(), "with no bound, every pair has a row: {config:?}");
        results.iter().zip(&pairs).for_each(|(row, pair)| oracle.replay(pair.0, pair.1, row));
        Self { oracle, rows: results.iter().map(Hit::from).collect(), pairs }
    }

    /// Asserts that `config`, which differs in no way that changes a score, gives these rows within its bound.
    pub fn is_repeated_by(&self, config: &Config, at_a_time: usize) {
        for (index, found) in rows_of(config, &self.pairs, at_a_time).into_iter().enumerate() {
            let mut expected = Some(self.rows[index].clone()).filter(|row| is_within(config.bound, row.score));
            if let (Some(expected), Some(found)) = (&mut expected, &found) {
                if !config.cigar || config.engine != Engine::Auto {
                    expected.cigar.clone_from(&found.cigar);
                }
                if config.score_only && !config.cigar {
                    *expected = Hit { score: expected.score, reverse: expected.reverse, ..found.clone() };
                }
            }
            assert_eq!(found, expected, "{}", self.case(index, config, at_a_time));
        }
    }

    /// Asserts that the pairs score the same under `config` once `change` has turned them.
    fn is_scored_alike(&self, config: &Config, at_a_time: usize, change: impl Fn(Pair) -> OwnedPair) {
        let changed = Vec::from_iter(self.pairs.iter().copied().map(change));
        for (index, found) in rows_of(config, &borrowed(&changed), at_a_time).into_iter().enumerate() {
            let case = || self.case(index, config, at_a_time);
            assert_eq!(found.map(|row| row.score), Some(self.rows[index].score), "turned: {}", case());
        }
    }

    fn case(&self, index: usize, config: &Config, at_a_time: usize) -> String {
        let (query, reference) = self.pairs[index];
        format!(
            "pair {index}, {at_a_time} at a time\n{}\n{}\n{config:?}",
            query.escape_ascii(),
            reference.escape_ascii()
        )
    }

    /// Asserts that the pairs score the same alone and in batches, with and without coordinates, on other back ends and
    /// engines, swapped and reversed; and that a bound keeps just the rows within it. The symbols are of `alphabet`.
    pub fn check_invariants(&self, rng: &mut Rng, alphabet: &[u8]) {
        let any_config = |rng: &mut Rng| {
            let config = self.oracle.config.clone().with_simd(any_simd(rng));
            config.with_cigar(rng.u8(..3) == 0).with_score_only(rng.bool())
        };
        let all = self.pairs.len();
        let any_batch = |rng: &mut Rng| pick(rng, &[3, 11, 37, all, all, all]);
        self.is_repeated_by(&any_config(rng), 1);

        let config = any_config(rng);
        let score = self.rows[rng.usize(..all)].score + rng.i64(0..=1);
        let at_a_time = if rng.u8(..4) == 0 { 1 } else { any_batch(rng) };
        self.is_repeated_by(&config.clone().with_bound(bound_at(&config, score)), at_a_time);

        let forced = any_config(rng).with_engine(pick(rng, &[Engine::Bytes, Engine::Bitvector]));
        if Aligner::new(&forced).is_ok() {
            self.is_repeated_by(&forced, any_batch(rng));
        }
        // The other engines take time in the square of the distance or of the weights, so they get a few short pairs.
        let forced = any_config(rng).with_engine(pick(rng, Engine::FORCED));
        let most = if forced.engine == Engine::Bitpal { 70 } else { 2000 };
        let few = self.pairs.iter().take(20).take_while(|pair| pair.0.len().max(pair.1.len()) <= most).count();
        if Aligner::new(&forced).is_ok() {
            let head = Self { oracle: self.oracle, pairs: self.pairs[..few].to_vec(), rows: self.rows[..few].to_vec() };
            head.is_repeated_by(&forced, any_batch(rng));
        }

        let config = any_config(rng).with_cigar(false);
        let FreeEnds { query_start, query_end, reference_start, reference_end } = config.free_ends;
        let is_even = !matches!(config.mode, Mode::Prefix | Mode::Infix) && config.strands == Strands::Forward;
        if is_even && self.oracle.is_symmetric(alphabet) {
            let swapped = config.clone().with_free_ends(FreeEnds {
                query_start: reference_start,
                query_end: reference_end,
                reference_start: query_start,
                reference_end: query_end,
            });
            self.is_scored_alike(&swapped, any_batch(rng), |pair| (pair.1.to_vec(), pair.0.to_vec()));
        }
        if !matches!(config.mode, Mode::Prefix | Mode::Extend) {
            let reversed = config.with_free_ends(FreeEnds {
                query_start: query_end,
                query_end: query_start,
                reference_start: reference_end,
                reference_end: reference_start,
            });
            self.is_scored_alike(&reversed, any_batch(rng), |pair| (backwards(pair.0), backwards(pair.1)));
        }
    }
}

/// The row of each query with each reference, from batches of pairs. `config` has no bound.
pub fn every_row(config: &Config, queries: &[&[u8]], references: &[&[u8]]) -> Vec<Found> {
    let pairs = queries.iter().flat_map(|query| references.iter().map(move |reference| (query, reference)));
    let results = Aligner::new(config).unwrap().pairs(pairs).unwrap();
    let count = references.len();
    assert_eq!(results.len(), queries.len() * count, "with no bound, every pair has a row: {config:?}");
    results.iter().map(|row| found(row.query() / count, row.query() % count, row)).collect()
}

/// Those `rows` of one query that are within `bound`, or the `top` best of them.
pub fn selected_rows(rows: &[Found], bound: Bound, top: Option<NonZeroUsize>) -> Vec<Found> {
    let mut selected = Vec::from_iter(rows.iter().filter(|row| is_within(bound, row.2.score)).cloned());
    if let Some(top) = top {
        selected.sort_by_key(|row| -row.2.score);
        selected.truncate(top.get());
    }
    selected
}

/// Asserts that `cross`, under a bound or for the best few, gives the rows that its pairs get one by one with neither.
pub fn check_cross(rng: &mut Rng, config: &Config, queries: &[&[u8]], sequences: &[&[u8]]) {
    let config = config.clone().with_cigar(false);
    let all = every_row(&config, queries, sequences);
    let mut scores = Vec::from_iter(all.iter().map(|row| row.2.score));
    let rank = rng.usize(..scores.len().min(2 * queries.len()));
    let score = *scores.select_nth_unstable_by_key(rank, |score| -score).1;
    let bound = if rng.u8(..4) == 0 { Bound::None } else { bound_at(&config, score) };
    let mut selection = Selection::default();
    // Against itself, a collection has a route of its own for one edit.
    selection.after = (queries == sequences).then(|| Vec::from_iter(0..queries.len()));
    let bound = if selection.after.is_some() { bound_at(&config, -1) } else { bound };
    let config = config.with_bound(bound).with_simd(any_simd(rng));
    selection.top = NonZeroUsize::new(pick(rng, &[0, 0, 1, 3]));

    let mut results = Results::new();
    let references = References::of(&config, sequences).unwrap();
    Aligner::new(&config).unwrap().cross(queries, &references, &selection, &mut results).unwrap();
    for (query, rows) in all.chunks(sequences.len()).enumerate() {
        let met = &rows[selection.after.as_ref().map_or(0, |_| query + 1)..];
        let rows = Vec::from_iter(results.of_query(query).map(|row| found(query, row.reference(), row)));
        let expected = selected_rows(met, bound, selection.top);
        assert_eq!(rows, expected, "{}\n{config:?} {selection:?}", queries[query].escape_ascii());
    }
}

/// Asserts that the best rotation, under the scoring and strands of `config`, is the first that a loop over all
/// rotations finds.
pub fn check_rotation(rng: &mut Rng, config: &Config, (query, circle): &OwnedPair) {
    let config = config.clone().with_mode(Mode::Global).with_free_ends(FreeEnds::default());
    let doubled = circle.repeat(2);
    let rotations =
        Vec::from_iter((0..circle.len().max(1)).map(|start| (&query[..], &doubled[start..][..circle.len()])));
    let rows = rows_of(&config, &rotations, rotations.len()).into_iter().map(Option::unwrap);
    let (rotation, best) = rows.enumerate().min_by_key(|(_, row)| (-row.score, row.reverse)).unwrap();
    // A forced engine makes passes alone.
    let config =
        config.with_simd(any_simd(rng)).with_engine(if rng.u8(..4) == 0 { Engine::Bytes } else { Engine::Auto });
    let bound = if rng.bool() { Bound::None } else { bound_at(&config, best.score + rng.i64(0..=1)) };
    let mut results = Results::new();
    Rotator::new(&config.clone().with_bound(bound)).unwrap().rotate_batch(&[(query, circle)], &mut results).unwrap();
    assert_eq!(
        results.get(0).map(|row| (row.rotation(), Hit::from(row))),
        is_within(bound, best.score).then_some((rotation, best)),
        "{}\n{}\n{config:?} {bound:?}",
        query.escape_ascii(),
        circle.escape_ascii()
    );
}
