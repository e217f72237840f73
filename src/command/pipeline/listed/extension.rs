//! Aligns the two ends of a mapping anew, so that they may pass the listed ranges or fall short of them.
//!
//! ```text
//!                     core
//!        ├───────────────────────────────┤
//! read  ─┼──────┬━━━━━━━━━━━━━━━━━┬──────┼────────
//!      ◀─ tip ──┤     middle      ├── tip ──▶
//!              pin               pin
//! ```
//!
//! The listed ranges have been aligned end to end. The *core* is all of that alignment or, where the mapper only chained
//! seeds, its best part. The *middle* of the core stays. From the *pin* on each side of the middle, an exact search
//! outwards finds the best *tip*. A pin lies beside a match, so no gap spans it, and the three scores add up. The core's own
//! tips are among those that are searched, so the score can only rise.

use std::ops::Range;

use pairlane::{Aligner, Bound, Cigar, Config, Engine, Error, Mode, Op, Results, Side};

use super::realigner::{ListedPair, Origin};
use crate::model::cigar::Trace;
use crate::model::results::{Interval, Report, Row};
use crate::model::task::Task;
use crate::model::weights::Weights;
use crate::plan::rules::Rules;

// These decide the result, so the page on listed pairs states them.
/// How many symbols of the query a tip takes from the core.
const TIP_DEPTH: usize = 256;
/// How many symbols of the query beyond the listed range the first search takes.
const FIRST_REACH: usize = 1024;
/// The most that it takes beyond the core, since its time grows with the square.
const LONGEST_FIRST_REACH: usize = 4096;
/// A tip may pass the core in the reference by so many times the symbols that it takes of the query.
const REFERENCE_REACH: usize = 3;

/// A point between two columns of an alignment, by what lies before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Point {
    column: usize,
    query: usize,
    reference: usize,
}

impl Point {
    fn after(self, op: Op, length: usize) -> Self {
        Self {
            column: self.column + length,
            query: self.query + if op == Op::Deletion { 0 } else { length },
            reference: self.reference + if op == Op::Insertion { 0 } else { length },
        }
    }
}

/// One end of an alignment, from its pin outwards.
struct Tip {
    pair: usize,
    is_start: bool,
    pin: Point,
    /// Whether the tip must reach the end of the read, because the mapper's alignment does.
    is_unclipped: bool,
    /// The column at which the core ends on this side.
    core_column: usize,
    /// How many symbols the core has beyond the pin.
    core_query: usize,
    core_reference: usize,
    /// How many symbols of the query beyond those the search takes.
    reach: usize,
    /// The best tip so far.
    query: usize,
    reference: usize,
    score: i64,
    /// Whether that is another than the core's.
    has_moved: bool,
}

impl Tip {
    /// The range of so many symbols on `side`, from the pin outwards.
    fn range(&self, side: Side, length: usize) -> Range<usize> {
        let pin = if side == Side::Query { self.pin.query } else { self.pin.reference };
        if self.is_start { pin - length..pin } else { pin..pin + length }
    }

    /// How many symbols lie beyond the pin on `side`.
    fn room(&self, side: Side, pair: &ListedPair) -> usize {
        match (side, self.is_start) {
            (Side::Query, true) => self.pin.query,
            (Side::Query, false) => pair.query.len() - self.pin.query,
            (Side::Reference, true) => self.pin.reference,
            (Side::Reference, false) => pair.reference.len() - self.pin.reference,
        }
    }

    /// The symbols of the query that the search takes.
    fn window<'a>(&self, pair: &ListedPair<'a>) -> &'a [u8] {
        &pair.query[self.range(Side::Query, self.room(Side::Query, pair).min(self.core_query + self.reach))]
    }
}

pub struct Extender {
    weights: Weights,
    /// For the tips that reach the end of the read.
    to_read_end: Aligner,
    /// For the others.
    to_best_score: Aligner,
    /// Gives the parts that have changed their CIGARs.
    tracer: Aligner,
    found: Results,
}

impl Extender {
    /// An extender for the scores of `config`. Where nothing scores above 0, no tip can gain, and there is none.
    pub fn new(config: &Config) -> Result<Option<Self>, Error> {
        let weights = Rules::new(config)?.weights();
        if weights.best_partial_score(b"A") == 0 {
            return Ok(None);
        }
        let plain = config.clone().with_bound(Bound::None).with_engine(Engine::Auto).with_score_only(false);
        let aligner = |mode, cigar| Aligner::new(&plain.clone().with_mode(mode).with_cigar(cigar));
        Ok(Some(Self {
            weights,
            to_read_end: aligner(Mode::Prefix, false)?,
            to_best_score: aligner(Mode::Extend, false)?,
            tracer: aligner(Mode::Global, true)?,
            found: Results::new(),
        }))
    }

    /// Gives the rows of `results` their best tips. Each pair has one, which is the global alignment of its ranges, at
    /// their place and with a CIGAR.
    pub fn extend(&mut self, pairs: &[ListedPair], results: &mut Results) -> Result<(), Error> {
        let mut tips = Vec::with_capacity(2 * pairs.len());
        for (index, (pair, alignment)) in pairs.iter().zip(results.iter()).enumerate() {
            tips.extend(
                self.core_tips(index, pair, alignment.cigar().expect("it was asked for")).into_iter().flatten(),
            );
        }
        let may_gain = |tip: &Tip| self.may_gain(tip, &pairs[tip.pair]);
        let (unclipped, mut open): (Vec<_>, Vec<_>) =
            (0..tips.len()).filter(|&tip| may_gain(&tips[tip])).partition(|&tip| tips[tip].is_unclipped);
        self.search(pairs, &mut tips, &unclipped)?;
        while !open.is_empty() {
            self.search(pairs, &mut tips, &open)?;
            // A tip that has taken over half of its reach is searched again, twice as far.
            open.retain(|&tip| {
                let tip = &mut tips[tip];
                let has_room = tip.core_query + tip.reach < tip.room(Side::Query, &pairs[tip.pair]);
                let goes_far = tip.query > tip.core_query + tip.reach / 2;
                tip.reach *= 2;
                has_room && goes_far
            });
        }
        self.join(pairs, tips.as_chunks().0, results)
    }

    /// The two tips of the core, unless that has no match in its second half.
    fn core_tips(&self, index: usize, pair: &ListedPair, cigar: Cigar) -> Option<[Tip; 2]> {
        let start = Point { column: 0, query: pair.in_query.start, reference: pair.in_reference.start };
        let end = Point { column: usize::MAX, query: pair.in_query.end, reference: pair.in_reference.end };
        let core = if pair.origin == Origin::Chain { self.best_part(pair, start, cigar) } else { start..end };
        let left_out = |is_start| if is_start { core.start.query - start.query } else { end.query - core.end.query };
        let middle = middle(cigar, &core)?;
        let tip = |is_start, from: Point, to: Point| Tip {
            pair: index,
            is_start,
            pin: if is_start { to } else { from },
            is_unclipped: pair.origin.is_unclipped(is_start),
            core_column: if is_start { from.column } else { to.column },
            core_query: to.query - from.query,
            core_reference: to.reference - from.reference,
            reach: LONGEST_FIRST_REACH.min(left_out(is_start) + FIRST_REACH),
            query: to.query - from.query,
            reference: to.reference - from.reference,
            score: self.score(pair, from, columns(cigar, from.column..to.column)),
            has_moved: false,
        };
        Some([tip(true, core.start, middle.start), tip(false, middle.end, core.end)])
    }

    /// The first and shortest of the best-scoring series of runs in `cigar`, which starts `at` this point (Kadane's scan).
    fn best_part(&self, pair: &ListedPair, mut at: Point, cigar: Cigar) -> Range<Point> {
        let mut best = at..at;
        let mut best_score = 0;
        let mut start = at;
        let mut score = 0;
        for (op, length) in cigar.runs() {
            score += self.score(pair, at, [(op, length)]);
            at = at.after(op, length);
            if score <= 0 {
                start = at;
                score = 0;
            } else if score > best_score {
                best = start..at;
                best_score = score;
            }
        }
        best
    }

    /// The score of `runs`, which start `at` this point of `pair`.
    fn score(&self, pair: &ListedPair, at: Point, runs: impl IntoIterator<Item = (Op, usize)>) -> i64 {
        self.weights.score_of(&pair.query[at.query..], &pair.reference[at.reference..], runs)
    }

    /// How far `tip` lies below a score that no tip of its window passes.
    fn shortfall(&self, tip: &Tip, pair: &ListedPair) -> u64 {
        (self.weights.best_partial_score(tip.window(pair)) - tip.score) as u64
    }

    /// False where no search is needed. A tip that falls short by less than any gap costs has no gap, and no better one
    /// has. Only one tip without a gap reaches the end of the read.
    fn may_gain(&self, tip: &Tip, pair: &ListedPair) -> bool {
        let shortfall = self.shortfall(tip, pair);
        shortfall > 0 && !(tip.is_unclipped && shortfall < self.weights.gaps.least_opening())
    }

    /// Searches outwards for each of the `chosen` tips, which are all unclipped or all not, and keeps what gains.
    fn search(&mut self, pairs: &[ListedPair], tips: &mut [Tip], chosen: &[usize]) -> Result<(), Error> {
        let Some(&first) = chosen.first() else { return Ok(()) };
        let mut symbols = Vec::new();
        let mut places = Vec::with_capacity(chosen.len());
        for tip in chosen.iter().map(|&tip| &tips[tip]) {
            let pair = &pairs[tip.pair];
            let query = tip.window(pair);
            let reach = tip.room(Side::Reference, pair).min(tip.core_reference + REFERENCE_REACH * query.len());
            // A tip that covers more of the reference than this deletes so much that it cannot gain.
            let reference = &pair.reference[tip.range(Side::Reference, reach)];
            let cover = self.weights.longest_cover(Task { query, reference, bound: self.shortfall(tip, pair) });
            debug_assert!(cover >= tip.reference, "the best tip so far is among those that are searched");
            places.push([query, &pair.reference[tip.range(Side::Reference, cover)]].map(|part| {
                let start = symbols.len();
                symbols.extend_from_slice(part);
                if tip.is_start {
                    symbols[start..].reverse();
                }
                start..symbols.len()
            }));
        }
        let batch = Vec::from_iter(places.into_iter().map(|[query, reference]| (&symbols[query], &symbols[reference])));
        let aligner = if tips[first].is_unclipped { &mut self.to_read_end } else { &mut self.to_best_score };
        aligner.align_batch(&batch, &mut self.found).map_err(|mut error| {
            if let Error::Symbol { side, index, position, .. } = &mut error {
                let tip = &tips[chosen[*index]];
                let range = tip.range(*side, *position + 1);
                *position = if tip.is_start { range.start } else { range.end - 1 };
                *index = tip.pair;
            }
            error
        })?;
        for (&tip, found) in chosen.iter().zip(self.found.iter()) {
            let tip = &mut tips[tip];
            debug_assert!(found.score() >= tip.score, "the best tip so far is among those that are searched");
            if found.score() > tip.score {
                tip.has_moved = true;
                tip.score = found.score();
                tip.query = found.query_range().end;
                tip.reference = found.reference_range().end;
            }
        }
        Ok(())
    }

    /// Replaces each row of `results` that has `tips` with the alignment of those and its middle.
    fn join(&mut self, pairs: &[ListedPair], tips: &[[Tip; 2]], results: &mut Results) -> Result<(), Error> {
        let mut batch = Vec::new();
        for both @ [start, end] in tips {
            let pair = &pairs[start.pair];
            let mut trace = |from: Point, to: Point| {
                batch.push((&pair.query[from.query..to.query], &pair.reference[from.reference..to.reference]));
            };
            let outline = outline(both);
            if is_traced_whole(both) {
                trace(outline.start, outline.end);
                continue;
            }
            if start.has_moved {
                trace(outline.start, start.pin);
            }
            if end.has_moved {
                trace(end.pin, outline.end);
            }
        }
        self.tracer.align_batch(&batch, &mut self.found)?;

        let listed = std::mem::take(results);
        results.reset(Report::Score);
        results.engines = listed.engines;
        let mut traced = self.found.iter();
        let mut tips = tips.iter().peekable();
        let mut runs = Vec::new();
        let mut joined = Trace::default();
        for (index, old) in listed.iter().enumerate() {
            let Some(both @ [start, end]) = tips.next_if(|[start, _]| start.pair == index) else {
                results.push(old);
                continue;
            };
            let mut next = || traced.next().expect("each part was traced");
            let pair = &pairs[index];
            let old_cigar = old.cigar().expect("it was asked for");
            let middle = columns(old_cigar, start.pin.column..end.pin.column);
            let mut score = start.score + self.score(pair, start.pin, middle) + end.score;
            assert!(score >= old.score(), "no realignment scores less than that of the listed ranges");
            runs.clear();
            if is_traced_whole(both) {
                let whole = next();
                assert!(whole.score() >= score, "the tips and the middle are an alignment of the two ranges");
                score = whole.score();
                runs.extend(whole.cigar().into_iter().flat_map(Cigar::runs));
            } else {
                let [kept_from, kept_to] =
                    [start, end].map(|tip| if tip.has_moved { tip.pin.column } else { tip.core_column });
                let mut new_runs = |tip: &Tip| {
                    let found = tip.has_moved.then(&mut next);
                    assert!(found.is_none_or(|found| found.score() == tip.score), "a tip's CIGAR has the tip's score");
                    found.and_then(|found| found.cigar()).into_iter().flat_map(Cigar::runs)
                };
                let kept = columns(old_cigar, kept_from..kept_to);
                runs.extend(new_runs(start).chain(kept).chain(new_runs(end)));
            }
            let mut outline = outline(both);
            score -= self.clip_gaps(pair, &mut runs, &mut outline);
            results.rows.push(Row {
                score,
                in_query: Interval { start: outline.start.query as u32, end: outline.end.query as u32 },
                in_reference: Interval { start: outline.start.reference as u32, end: outline.end.reference as u32 },
                ..*old.row()
            });
            // A trace joins the runs that a pin has cut.
            joined.clear();
            runs.iter().rev().for_each(|&(op, length)| joined.prepend(op, length));
            results.push_cigar(&Vec::from_iter(joined.runs()));
        }
        Ok(())
    }

    /// Takes the gaps off both ends of an alignment, where they say no more than a clip does. Gives their score.
    fn clip_gaps(&self, pair: &ListedPair, runs: &mut Vec<(Op, usize)>, outline: &mut Range<Point>) -> i64 {
        let is_gap = |&(op, _): &(Op, usize)| matches!(op, Op::Insertion | Op::Deletion);
        let mut score = 0;
        for (op, length) in runs.drain(..runs.iter().take_while(|run| is_gap(run)).count()) {
            score += self.score(pair, outline.start, [(op, length)]);
            outline.start = outline.start.after(op, length);
        }
        while let Some((op, length)) = runs.pop_if(|run| is_gap(run)) {
            let gap = Point::default().after(op, length);
            outline.end.query -= gap.query;
            outline.end.reference -= gap.reference;
            score += self.score(pair, outline.end, [(op, length)]);
        }
        score
    }
}

/// Where the alignment with these tips starts and ends. The columns of the two points mean nothing.
fn outline([start, end]: &[Tip; 2]) -> Range<Point> {
    let first =
        Point { column: 0, query: start.pin.query - start.query, reference: start.pin.reference - start.reference };
    let last = Point { column: 0, query: end.pin.query + end.query, reference: end.pin.reference + end.reference };
    first..last
}

/// Whether an alignment has changed and is short. A repeat may then well span a pin, and only a CIGAR of the whole puts a
/// new gap in that repeat at its place.
fn is_traced_whole([start, end]: &[Tip; 2]) -> bool {
    (start.has_moved || end.has_moved) && end.pin.column == start.pin.column + 1
}

/// The part of the `core` that stays: from its first match to its last that lie [`TIP_DEPTH`] within it, along the query.
/// A short core keeps one match, the first in its second half.
fn middle(cigar: Cigar, core: &Range<Point>) -> Option<Range<Point>> {
    let earliest = core.start.query + TIP_DEPTH.min((core.end.query - core.start.query) / 2);
    let latest = core.end.query.saturating_sub(TIP_DEPTH);
    let mut at = core.start;
    let mut middle = None;
    for (op, length) in columns(cigar, core.start.column..core.end.column) {
        if op == Op::Match && at.query + length > earliest {
            let first = at.after(op, earliest.saturating_sub(at.query));
            let middle = middle.get_or_insert(first..first.after(op, 1));
            if latest > first.query {
                middle.end = at.after(op, length.min(latest - at.query));
            }
        }
        at = at.after(op, length);
    }
    middle
}

/// The runs of the `wanted` columns of `cigar`.
fn columns(cigar: Cigar, wanted: Range<usize>) -> impl Iterator<Item = (Op, usize)> {
    let mut end = 0;
    cigar.runs().filter_map(move |(op, length)| {
        let start = end;
        end += length;
        let shared = end.min(wanted.end).saturating_sub(start.max(wanted.start));
        (shared > 0).then_some((op, shared))
    })
}
