//! The HTML page: the chart across the samples, a table of totals, then the details of each sample.
//!
//! It has no script and loads nothing. All text that comes from a summary goes through [`Escaped`].

use std::fmt::{self, Display, Formatter};

use super::details;
use super::overview::Overview;
use super::sample::Sample;
use super::text::{Escaped, number};
use super::totals::columns;

/// With more samples than this, only the details of the outliers are unfolded.
const MOST_UNFOLDED: usize = 12;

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
        let Self(samples) = self;
        let overview = Overview::new(samples);
        out.write_str(HEAD)?;
        overview.draw(out)?;
        totals(out, samples, &overview)?;
        // Where the others are folded, the outliers come first.
        let is_folded = |&position: &usize| samples.len() > MOST_UNFOLDED && overview.badge(position).is_empty();
        let mut positions = Vec::from_iter(0..samples.len());
        positions.sort_by_key(is_folded);
        for position in positions {
            let Sample { name, summary } = &samples[position];
            let open = if is_folded(&position) { "" } else { " open" };
            write!(out, "<details{open}><summary><h2>{}</h2>{}</summary>", Escaped(name), overview.badge(position))?;
            // A link to what is folded unfolds it.
            writeln!(out, r#"<div id="sample-{position}">"#)?;
            details::draw(out, summary)?;
            writeln!(out, "</div></details>")?;
        }
        writeln!(out, "</html>")
    }
}

fn totals(out: &mut Formatter, samples: &[Sample], overview: &Overview) -> fmt::Result {
    let columns = Vec::from_iter(columns(samples));
    let decimals = Vec::from_iter(columns.iter().map(|column| column.decimals(samples)));
    let note = if samples.len() > MOST_UNFOLDED {
        format!("{} samples: scroll for all", samples.len())
    } else {
        String::new()
    };
    write!(out, "<section><h2>Totals <small>{note}</small></h2>")?;
    write!(out, r#"<div class="totals" tabindex="0"><table><thead><tr><th>Sample</th>"#)?;
    for column in &columns {
        write!(out, r#"<th title="{}">{}</th>"#, column.description, column.title)?;
    }
    writeln!(out, "</tr></thead><tbody>")?;
    for (position, Sample { name, summary }) in samples.iter().enumerate() {
        write!(
            out,
            r##"<tr><th><a href="#sample-{position}">{}</a>{}</th>"##,
            Escaped(name),
            overview.badge(position)
        )?;
        for (column, &decimals) in columns.iter().zip(&decimals) {
            let value = (column.value)(summary).map(|value| number(value, decimals));
            write!(out, "<td>{}</td>", value.as_deref().unwrap_or("–"))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></div></section>")
}
