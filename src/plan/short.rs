//! A call for one short pair under unit costs, which takes less time than it would to plan a batch.

use super::planner::Pair;
use super::rules::Rules;
use super::sample;
use crate::engine::UnitSetup;
use crate::engine::bitvector::direct::{self, Direct};
use crate::engine::bitvector::search::ShortSearch;
use crate::engine::hamming::Hamming;
use crate::engine::index::Edits;
use crate::model::choice::Engine;
use crate::model::cigar::Trace;
use crate::model::config::{GapPlace, Strands};
use crate::model::error::MAX_LENGTH;
use crate::model::results::{Interval, Results, Row};
use crate::model::task::{ANY_SCORE, Attempt, Metric, Task};

/// The engine for such calls, and its memory.
#[derive(Debug)]
pub struct Shortcut {
    engine: ShortEngine,
    complemented: Vec<u8>,
    trace: Trace,
}

#[derive(Debug)]
enum ShortEngine {
    Global(Direct),
    Hamming(Box<Hamming>),
    Search(ShortSearch, Direct),
}

impl Shortcut {
    /// The shortcut for `rules`, if they have one.
    pub fn new(rules: &Rules) -> Option<Self> {
        let config = &rules.config;
        let moves_gaps = config.cigar && config.gaps != GapPlace::Left;
        if config.engine != Engine::Auto || config.all_hits || moves_gaps || rules.has_exact_ends() {
            return None;
        }
        let matching = config.matching();
        let direct = |metric| Direct::new(UnitSetup { cpu: rules.cpu, metric, matching });
        let engine = match (rules.edits()?, rules.extent.semi_global()) {
            (Edits::Edit, Some(search)) if config.strands == Strands::Forward => {
                ShortEngine::Search(ShortSearch::new(search, config.case_sensitive), direct(Metric::Edit)?)
            }
            _ if !rules.extent.is_global() => return None,
            (Edits::Hamming, _) => ShortEngine::Hamming(Box::new(Hamming::new(rules.cpu, matching))),
            (Edits::Edit | Edits::Indel, _) => ShortEngine::Global(direct(rules.metric?)?),
        };
        Some(Self { engine, complemented: Vec::new(), trace: Trace::default() })
    }

    /// Replaces `results` with the finished row of a pair. It leaves a bad symbol, and a pair that its engine does not
    /// take, to the planner, and then gives `None`.
    #[inline]
    pub fn align(&mut self, rules: &Rules, (query, reference): Pair, results: &mut Results) -> Option<()> {
        if !self.engine.takes(rules, query, reference) {
            return None;
        }
        let forward = Task { query, reference, bound: rules.bound(query, reference.len(), ANY_SCORE)? };
        results.reset(rules.report);
        if rules.config.strands == Strands::Forward {
            self.engine.offer(rules, forward, false, &mut self.trace, results)?;
        } else {
            self.align_strands(rules, forward, results)?;
        }
        results.engines.add(Engine::Bitvector, rules.strands().len());
        rules.enforce_bound(results);
        Some(())
    }

    /// The likelier strand runs first, and bounds the other.
    fn align_strands(&mut self, rules: &Rules, forward: Task, results: &mut Results) -> Option<()> {
        self.complemented.clear();
        rules.reverse_complement(forward.query, &mut self.complemented).ok()?;
        let strands = [forward, Task { query: &self.complemented, ..forward }];
        let is_both = rules.config.strands == Strands::Both;
        let first_is_reverse = !is_both || sample::shares_an_end(&strands[1]) && !sample::shares_an_end(&forward);
        self.engine.offer(rules, strands[usize::from(first_is_reverse)], first_is_reverse, &mut self.trace, results)?;
        // The forward strand wins a tie.
        let to_win = |first: &Row| first.score.unsigned_abs().checked_sub(u64::from(!first_is_reverse));
        if let Some(bound) = results.rows.first().map_or(Some(forward.bound), to_win).filter(|_| is_both) {
            let other = Task { bound, ..strands[usize::from(!first_is_reverse)] };
            self.engine.offer(rules, other, !first_is_reverse, &mut self.trace, results)?;
        }
        Some(())
    }
}

impl ShortEngine {
    #[inline]
    fn takes(&self, rules: &Rules, query: &[u8], reference: &[u8]) -> bool {
        let may_have_codes = || !query.iter().all(|symbol| matches!(symbol & !0x20, b'A' | b'C' | b'G' | b'T'));
        match self {
            Self::Global(_) => query.len().max(reference.len()) <= direct::LONGEST,
            Self::Hamming(_) => query.len() == reference.len() && query.len() <= MAX_LENGTH,
            Self::Search(..) => {
                ShortSearch::takes(query.len(), reference.len())
                    && !(rules.config.pattern_codes && may_have_codes())
                    && rules.check(query).and(rules.check(reference)).is_ok()
            }
        }
    }

    /// Replaces `results` with the row of `task`, if that is within its bound. `None` for a bad symbol.
    #[inline]
    fn offer(
        &mut self,
        rules: &Rules,
        task: Task,
        reverse: bool,
        trace: &mut Trace,
        results: &mut Results,
    ) -> Option<()> {
        let Task { query, reference, bound } = task;
        let traced = rules.config.cigar;
        let mut in_reference = 0..reference.len();
        trace.clear();
        let attempt = match self {
            Self::Global(direct) => direct.solve(task, direct::MOST_COLUMNS, traced.then_some(trace)),
            Self::Hamming(hamming) => hamming.solve(task, traced.then_some(trace)).ok()?,
            Self::Search(search, direct) => search.find(query, reference, bound).map_or(Attempt::Beyond, |found| {
                in_reference = found.in_reference;
                if traced {
                    let part = Task { query, reference: &reference[in_reference.clone()], bound: found.cost };
                    let again = direct.solve(part, direct::MOST_COLUMNS, Some(trace));
                    assert_eq!(again, Attempt::Exact(found.cost), "a row's CIGAR has the row's score");
                }
                Attempt::Exact(found.cost)
            }),
        };
        if let Attempt::Exact(cost) = attempt {
            results.reset(rules.report);
            results.rows.push(Row {
                score: -(cost as i64),
                largest: rules.largest_distance(query.len(), reference.len()),
                in_query: Interval::prefix(query.len()),
                in_reference: Interval { start: in_reference.start as u32, end: in_reference.end as u32 },
                reverse,
                ..Row::default()
            });
            if traced {
                results.push_trace(trace);
            }
        }
        (attempt != Attempt::GaveUp).then_some(())
    }
}
