//! Warns where `cross` leaves pairs out because sequences of unequal lengths have no Hamming distance.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use pairlane::{Mode, Scoring};

use crate::command::input::Record;
use crate::command::pipeline::feed::Feed;
use crate::command::pipeline::request::Request;
use crate::parallel::stream::Meets;

/// Counts the pairs of the `held` records of `file` with those that will be `streamed`, or else with each other.
pub fn add<'a>(
    request: &Request,
    held: impl Iterator<Item = Record<'a>>,
    file: &str,
    meets: Meets,
    streamed: Option<&mut Feed>,
) -> Result<()> {
    if !matches!(request.config.scoring, Scoring::Hamming) || request.config.mode != Mode::Global {
        return Ok(());
    }
    let mut by_length = BTreeMap::<usize, u64>::new();
    held.for_each(|record| *by_length.entry(record.sequence.len()).or_default() += 1);
    let all: u64 = by_length.values().sum();
    let warnings = Arc::clone(&request.warnings);
    let warn = move |file: &str, pairs: u64| {
        let have = if pairs == 1 { "pair has" } else { "pairs have" };
        let cause = format!(
            "{pairs} {have} unequal lengths, and so no Hamming distance and no row; --mode prefix compares \
             a query with the start of a longer reference"
        );
        if pairs > 0 { warnings.add(file, file, &cause) } else { Ok(()) }
    };
    let Some(streamed) = streamed else {
        let both_ways: u64 = by_length.values().map(|count| count * (all - count)).sum();
        return warn(file, if meets == Meets::Later { both_ways / 2 } else { both_ways });
    };
    let files = format!("{} and {file}", streamed.name());
    let mut pairs = 0;
    streamed.add_check(move |records, is_last| {
        pairs += records.iter().map(|record| all - by_length.get(&record.sequence.len()).unwrap_or(&0)).sum::<u64>();
        if is_last { warn(&files, pairs) } else { Ok(()) }
    });
    Ok(())
}
