//! A collection against itself within one edit: all its pairs are found at once, and a query only reads its list.

use super::call::Call;
use crate::model::results::{Interval, Row};

/// The rows that are made together, so that the misses of the cache for their references' lengths overlap.
const ROWS_AT_ONCE: usize = 512;

struct Found {
    query: usize,
    reference: u32,
    distance: u8,
}

impl Call<'_> {
    /// Answers all the queries if each is the reference that it comes after, and their lists are repaid. Tells whether it has.
    pub(super) fn within_one_edit(&mut self) -> bool {
        let references = self.references;
        let Some(after) = self.after.filter(|_| references.may_list_neighbours(self.index_request())) else {
            return false;
        };
        if self.queries.iter().zip(after).any(|(&query, &itself)| query != references.sequence(itself)) {
            return false;
        }
        let Some(neighbours) = references.neighbours(self.index_request(), after.len()) else { return false };
        let mut found = Vec::new();
        let mut pairs = 0;
        for (query, &itself) in after.iter().enumerate() {
            if self.is_stopped() {
                return true;
            }
            let met = self.met(query);
            pairs += met.len();
            let first = found.len();
            neighbours.for_each_after(itself, |reference, distance| {
                if met.contains(&(reference as usize)) {
                    found.push(Found { query, reference, distance });
                }
            });
            found[first..].sort_unstable_by_key(|found| found.reference);
            if found.len() >= ROWS_AT_ONCE {
                self.rank_neighbours(&mut found);
            }
        }
        self.rank_neighbours(&mut found);
        self.count(pairs);
        true
    }

    /// Empties `found` into the ranking.
    fn rank_neighbours(&mut self, found: &mut Vec<Found>) {
        let rules = &self.planner.rules;
        self.ranking.extend(found.drain(..).map(|Found { query, reference, distance }| {
            let query_length = self.queries[query].len();
            let reference_length = self.references.sequence(reference as usize).len();
            Row {
                query,
                reference: reference as usize,
                score: -i64::from(distance),
                largest: rules.largest_distance(query_length, reference_length),
                in_query: Interval::prefix(query_length),
                in_reference: Interval::prefix(reference_length),
                reverse: false,
            }
        }));
    }
}
