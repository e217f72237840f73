//! Summaries: any bytes are read or refused; what is read can be written, joined and drawn; and
//! shards join to exactly the summary of the whole.
#![no_main]

use std::path::Path;

use pairlane::internals::report::{self, sample::Sample};
use pairlane::internals::summary::{self, Measure, Run, Shard, Summary, Tally};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(summary) = Summary::from_json(data) {
        join_with_itself(&summary);
        write_and_draw(summary);
    } else if !data.starts_with(b"{") {
        let whole = tally(data, None);
        let shards = [1, 2, 3].map(|number| tally(data, Some(Shard { number, count: 3, header: true })));
        let joined = summary::join(&shards.each_ref().map(|shard| (Path::new("shard"), shard))).unwrap();
        assert_eq!(joined, whole);
        write_and_draw(whole);
    }
});

/// The summary of results made from `data`, of every magnitude.
fn tally(data: &[u8], shard: Option<Shard>) -> Summary {
    let scale = [1, 10, 100][data.len() % 3];
    let mut tally = Tally::with_scale(scale);
    for (index, &[length, length_shift, value, value_shift]) in (0..).zip(data.as_chunks().0).take(64) {
        if shard.is_none_or(|shard| index % shard.count + 1 == shard.number) {
            let similarity = data.len().is_multiple_of(2).then(|| f64::from(value) / 255.0);
            let value = i64::from(value.cast_signed()) << (value_shift % 54);
            tally.add_result(usize::from(length) << (length_shift % 22), value, similarity);
            if data.len().is_multiple_of(5) {
                tally.add_aligned_length(usize::from(length) << (value_shift % 22));
            }
            tally.add_queries(1, 0, 1);
        }
    }
    let run = Run {
        command: "pairs".into(),
        inputs: Vec::new(),
        measure: Measure::Score,
        scale,
        settings: Default::default(),
        shard,
        threads: 1,
        simd: "portable".into(),
        seconds: 0.0,
    };
    Summary::new(run, [tally]).unwrap()
}

fn join_with_itself(summary: &Summary) {
    let shards = [1, 2].map(|number| {
        let mut shard = summary.clone();
        shard.run.shard = Some(Shard { number, count: 2, header: true });
        shard
    });
    if let Ok(joined) = summary::join(&shards.each_ref().map(|shard| (Path::new("shard"), shard))) {
        assert_eq!(joined.statistics.counts.results, 2 * summary.statistics.counts.results);
    }
}

fn write_and_draw(summary: Summary) {
    assert_eq!(Summary::from_json(&summary.to_json()).unwrap().statistics, summary.statistics);
    let samples = [Sample { name: summary.run.command.clone(), summary }];
    serde_json::from_str::<serde_json::Value>(&report::multiqc::section(&samples)).unwrap();
    let page = report::page::Page(&samples).to_string();
    for chart in page.split("<svg").skip(1).map(|rest| rest.split_once("</svg>").unwrap().0) {
        assert!(!chart.contains("NaN") && !chart.contains("inf") && !chart.contains("=\"-"), "{chart}");
    }
}
