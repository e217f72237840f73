//! A collection against itself within one edit: all its pairs are found at once, and a query only reads its list.

use super::call::Call;
use crate::model::results::{Interval, Row};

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
                break;
            }
            let met = self.met(query);
            pairs += met.len();
            neighbours.for_each_after(itself, |reference, distance| {
                if met.contains(&(reference as usize)) {
                    found.push((reference, distance));
                }
            });
            found.sort_unstable_by_key(|&(reference, _)| reference);
            let rules = &self.planner.rules;
            let length = self.queries[query].len();
            self.ranking.settle(found.drain(..).map(|(reference, distance)| {
                let reference_length = references.sequence(reference as usize).len();
                Row {
                    query,
                    reference: reference as usize,
                    score: -i64::from(distance),
                    largest: rules.largest_distance(length, reference_length),
                    in_query: Interval::prefix(length),
                    in_reference: Interval::prefix(reference_length),
                    reverse: false,
                }
            }));
        }
        self.count(pairs);
        true
    }
}
