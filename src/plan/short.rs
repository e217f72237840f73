//! A call for one short query in one short reference, in the prefix or infix mode, which needs no planner.

use super::planner::Pair;
use super::rules::Rules;
use crate::engine::bitvector::search::ShortSearch;
use crate::model::choice::Engine;
use crate::model::config::{GapPlace, Strands};
use crate::model::results::{Interval, Results, Row};
use crate::model::task::{ANY_SCORE, Metric};

impl Rules {
    /// The search for such calls, if it suits these rules.
    pub fn short_search(&self) -> Option<ShortSearch> {
        let config = &self.config;
        let suits = self.metric == Some(Metric::Edit)
            && (config.strands, config.engine, config.gaps) == (Strands::Forward, Engine::Auto, GapPlace::Left)
            && !(config.iupac || config.all_hits || self.has_exact_ends());
        self.extent.semi_global().filter(|_| suits).map(|search| ShortSearch::new(search, config.case_sensitive))
    }

    /// Replaces `results` with the finished row of a pair, and tells whether it has. It leaves a long sequence, a bad
    /// symbol and a query that may have codes to the planner.
    pub fn search_short(&self, search: &mut ShortSearch, (query, reference): Pair, results: &mut Results) -> bool {
        let may_have_codes = || !query.iter().all(|symbol| matches!(symbol & !0x20, b'A' | b'C' | b'G' | b'T'));
        if !ShortSearch::takes(query.len(), reference.len())
            || (self.config.pattern_codes && may_have_codes())
            || self.check(query).and(self.check(reference)).is_err()
        {
            return false;
        }
        results.reset(self.report);
        results.engines.add(Engine::Bitvector, 1);
        let bound = self.bound(query, reference.len(), ANY_SCORE).unwrap_or(0);
        if let Some(found) = search.find(query, reference, bound, self.config.cigar) {
            results.rows.push(Row {
                score: -(found.cost as i64),
                largest: self.largest_distance(query.len(), reference.len()),
                in_query: Interval::prefix(query.len()),
                in_reference: Interval { start: found.in_reference.start as u32, end: found.in_reference.end as u32 },
                ..Row::default()
            });
            if self.config.cigar {
                results.push_cigar(found.runs);
            }
        }
        self.enforce_bound(results);
        true
    }
}
