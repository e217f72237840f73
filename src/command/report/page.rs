//! The HTML page: a table of totals, then the charts and settings of each sample.
//!
//! It has no script and loads nothing. All text that comes from a summary goes through [`Escaped`].

use std::fmt::{self, Display, Formatter};

use serde_json::Value;

use super::chart;
use super::sample::Sample;
use super::text::{Escaped, count, number};
use super::totals::columns;
use crate::command::summary::{MILLION, Measure, Summary};

const HEAD: &str = concat!(
    r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>pairlane report</title>
<style>
"#,
    include_str!("page.css"),
    "</style>\n<h1>pairlane report</h1>\n"
);

pub struct Page<'a>(pub &'a [Sample]);

impl Display for Page<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(HEAD)?;
        totals(out, self.0)?;
        for (position, Sample { name, summary }) in self.0.iter().enumerate() {
            writeln!(out, r#"<section id="sample-{position}"><h2>{}</h2>"#, Escaped(name))?;
            charts(out, summary)?;
            facts(out, summary)?;
            writeln!(out, "</section>")?;
        }
        writeln!(out, "</html>")
    }
}

fn totals(out: &mut Formatter, samples: &[Sample]) -> fmt::Result {
    let columns: Vec<_> = columns(samples).map(|column| (column, column.decimals(samples))).collect();
    write!(out, r#"<div class="totals"><table><thead><tr><th>Sample</th>"#)?;
    for (column, _) in &columns {
        write!(out, r#"<th title="{}">{}</th>"#, column.description, column.title)?;
    }
    writeln!(out, "</tr></thead><tbody>")?;
    for (position, Sample { name, summary }) in samples.iter().enumerate() {
        write!(out, r##"<tr><th><a href="#sample-{position}">{}</a></th>"##, Escaped(name))?;
        for &(column, decimals) in &columns {
            let value = (column.value)(summary).map(|value| number(value, decimals));
            write!(out, "<td>{}</td>", value.as_deref().unwrap_or("–"))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></div>")
}

fn charts(out: &mut Formatter, summary: &Summary) -> fmt::Result {
    let histograms = &summary.statistics.histograms;
    let Some(values) = &histograms.value else {
        return writeln!(out, "<p>This sample has no results.</p>");
    };
    let measure = match summary.run.measure {
        Measure::Distance => "Distance",
        Measure::Score => "Score",
    };
    let scale = f64::from(summary.run.scale);
    let (title, values, unit) = match &histograms.similarity_millionths {
        Some(similarities) => ("Similarity", similarities, MILLION as f64),
        None => (measure, values, scale),
    };
    write!(out, r#"<div class="charts"><figure><figcaption>{title}</figcaption>"#)?;
    chart::histogram(out, title, values, unit)?;
    if let Some(lengths) = &histograms.aligned_length {
        write!(out, "</figure><figure><figcaption>Aligned length <small>of the query</small></figcaption>")?;
        chart::histogram(out, "Aligned length", lengths, 1.0)?;
    }
    write!(out, "</figure><figure><figcaption>{measure} against length ")?;
    write!(out, "<small>stronger colour: more results</small></figcaption>")?;
    chart::heat_map(out, measure, &histograms.value_by_query_length, scale)?;
    writeln!(out, "</figure></div>")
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
        let records = count(input.content.records);
        let symbols = count(input.content.symbols);
        let term = match (position, run.inputs.len()) {
            (_, 1) => "Input",
            (0, _) => "Query",
            _ => "Reference",
        };
        fact(term, &format!("{} ({records} records, {symbols} symbols)", input.path))?;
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
