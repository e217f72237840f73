//! What the page shows of one sample: its main figures, its charts, and how it was run.

use std::fmt::{self, Formatter};

use serde_json::Value;

use super::text::{Escaped, count, counted, number};
use super::{chart, differences, groups, heat_map, overview, positions, totals};
use crate::command::summary::{MILLION, Measure, Summary};

pub fn draw(out: &mut Formatter, summary: &Summary) -> fmt::Result {
    figures(out, summary)?;
    writeln!(out, r#"<div class="charts">"#)?;
    charts(out, summary)?;
    writeln!(out, "</div>")?;
    facts(out, summary)
}

/// The figures of a run that finds alignments, in large type.
fn figures(out: &mut Formatter, summary: &Summary) -> fmt::Result {
    let statistics = &summary.statistics;
    let Some((differences, identities)) =
        statistics.differences.as_ref().zip(statistics.histograms.identity_millionths.as_ref())
    else {
        return Ok(());
    };
    let per_kilobase = |columns| totals::per_kilobase(differences, columns).map(|rate| number(rate, 2));
    let figures = [
        ("alignments", Some(count(statistics.counts.results))),
        ("mean identity", Some(overview::share(identities.mean() / MILLION as f64))),
        ("QV", differences.qv().map(|qv| number(qv, 1))),
        ("mismatches per kb", per_kilobase(differences.mismatches)),
        ("insertions per kb", per_kilobase(differences.insertions)),
        ("deletions per kb", per_kilobase(differences.deletions)),
    ];
    write!(out, r#"<div class="figures">"#)?;
    for (name, figure) in figures {
        write!(out, "<div><b>{}</b>{name}</div>", figure.as_deref().unwrap_or("–"))?;
    }
    writeln!(out, "</div>")
}

fn charts(out: &mut Formatter, summary: &Summary) -> fmt::Result {
    if let Some(found) = &summary.groups {
        return groups::charts(out, found);
    }
    let histograms = &summary.statistics.histograms;
    let Some(values) = &histograms.value else {
        return writeln!(out, "<p>This sample has no results.</p>");
    };
    let measure = match summary.run.measure {
        Measure::Distance => "Distance",
        Measure::Score => "Score",
    };
    let scale = f64::from(summary.run.scale);
    let differences = summary.statistics.differences.as_ref();
    if let Some(by_position) = differences.and_then(|differences| differences.by_position.as_ref()) {
        positions::draw(out, by_position)?;
    }
    match (&histograms.identity_millionths, &histograms.similarity_millionths) {
        (Some(identities), _) => {
            chart::figure(out, "Identity", "", |out| chart::share_histogram(out, "Identity", identities))
        }
        (None, Some(shares)) => {
            chart::figure(out, "Similarity", "", |out| chart::share_histogram(out, "Similarity", shares))
        }
        (None, None) => chart::figure(out, measure, "", |out| chart::histogram(out, measure, "Results", values, scale)),
    }?;
    if let Some(differences) = differences {
        differences::substitutions(out, differences)?;
        differences::gaps(out, differences)?;
    }
    if let Some(lengths) = &histograms.aligned_length {
        let title = "Aligned length";
        chart::figure(out, title, "of the query", |out| chart::histogram(out, title, "Results", lengths, 1.0))?;
    }
    chart::figure(out, &format!("{measure} against length"), "stronger colour: more results", |out| {
        heat_map::draw(out, measure, &histograms.value_by_query_length, scale)
    })
}

fn unquoted(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn facts(out: &mut Formatter, summary: &Summary) -> fmt::Result {
    let Summary { version, run, statistics, .. } = summary;
    writeln!(out, "<dl>")?;
    let mut fact = |term: &str, text: &str| match text {
        "" => Ok(()),
        _ => writeln!(out, "<dt>{term}</dt><dd>{}</dd>", Escaped(text)),
    };
    for (position, input) in run.inputs.iter().enumerate() {
        let records = counted(input.content.records, "record");
        let symbols = counted(input.content.symbols, "symbol");
        let term = match (position, run.inputs.len()) {
            (_, 1) => "Input",
            (0, _) if summary.groups.is_some() => "Barcodes",
            _ if summary.groups.is_some() => "Reads",
            (0, _) => "Query",
            _ => "Reference",
        };
        fact(term, &format!("{} ({records}, {symbols})", input.path))?;
    }
    let settings = run.settings.iter().filter_map(|(name, value)| match value {
        // The table's columns do not bear on the results.
        _ if name == "columns" => None,
        Value::Null | Value::Bool(false) => None,
        Value::Array(items) => Some(format!("{name} {}", Vec::from_iter(items.iter().map(unquoted)).join(","))),
        Value::Bool(true) => Some(name.clone()),
        _ => Some(format!("{name} {}", unquoted(value))),
    });
    fact("Settings", &settings.collect::<Vec<_>>().join(" · "))?;
    let engines = statistics.engines.iter().map(|(name, &pairs)| format!("{name} {}", count(pairs)));
    fact("Pairs per engine", &engines.collect::<Vec<_>>().join(" · "))?;
    let command = &run.command;
    let simd = &run.simd;
    let threads = run.threads;
    let seconds = number(run.seconds, 2);
    fact("Run", &format!("pairlane {version} {command} · simd {simd} · threads {threads} · {seconds} s"))?;
    writeln!(out, "</dl>")
}
