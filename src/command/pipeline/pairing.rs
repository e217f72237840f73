//! What `pairs` and `rotate` share: a run on pairs of records, and each pair's alignments.

use anyhow::{Result, anyhow};
use pairlane::{Alignment, Results, Side};

use super::emit::{Counts, Emitter};
use super::stage::{Files, Stage, schedule};
use crate::command::output::Head;
use crate::parallel::stream::{PairCutter, Pairs, Parts, RecordPair, Work};

/// Calls `write` with each of `pairs` and its alignments among `results`.
#[inline]
pub fn each(
    pairs: &Pairs<Files>,
    results: &Results,
    mut write: impl FnMut(RecordPair, &[Alignment]) -> Result<()>,
) -> Result<Counts> {
    let alignments: Vec<_> = results.iter().collect();
    let (mut rest, mut counts) = (&alignments[..], Counts::default());
    for pair in pairs.iter() {
        let count = rest.iter().take_while(|alignment| alignment.query() as u64 == counts.queries).count();
        (counts.queries, counts.without_result) = (counts.queries + 1, counts.without_result + u64::from(count == 0));
        write(pair, &rest[..count])?;
        rest = &rest[count..];
    }
    Ok(Counts { pairs: counts.queries, ..counts })
}

/// Runs a task on pairs. `task` learns whether it must list its references for SAM's header.
pub fn run<T: Work<Files, Job = Pairs<Files>> + Send + 'static>(
    mut stage: Stage,
    job_load: u64,
    task: impl FnOnce(Emitter, bool) -> T,
) -> Result<Parts<Files, T::Worker>> {
    let dictionary = stage.sam_dictionary();
    let lists_references = dictionary.is_some();
    if let Some(dictionary) = dictionary {
        stage.sink.head = Head::pending(dictionary, &stage.sink.table)?;
    }
    let files = [Side::Query, Side::Reference].map(|side| stage.emitter.file(side).to_owned());
    let cutter = PairCutter::new(stage.feeds.len(), job_load, stage.request.threads, move |totals: &[u64]| {
        uneven(&files, totals)
    });
    schedule(&stage.pool, task(stage.emitter, lists_references), cutter, Parts::new(stage.feeds, stage.sink))
}

fn uneven(files: &[String; 2], totals: &[u64]) -> anyhow::Error {
    let shorter = usize::from(totals.last() < totals.first());
    let (file, other, total) = (&files[shorter], &files[1 - shorter], totals[shorter]);
    let plural = if total == 1 { "" } else { "s" };
    match totals.len() {
        1 => anyhow!(
            "{file}: an odd number of records ({total}), so the last has no mate; one file is read as interleaved pairs"
        ),
        _ => anyhow!(
            "{file} ends after {total} record{plural}, but {other} has more; `pairlane cross` compares every query with every reference"
        ),
    }
}
