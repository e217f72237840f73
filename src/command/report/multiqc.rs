//! The table of totals as MultiQC custom content. One file holds one section.

use std::collections::HashSet;

use serde_json::{Map, Value, json};

use super::sample::Sample;
use super::text::Escaped;
use super::totals::{Total, columns};

pub fn section(samples: &[Sample]) -> String {
    let key = |column: &Total| column.title.to_lowercase().replace(' ', "_");
    let header = |(position, column): (usize, &Total)| {
        let decimals = column.decimals(samples);
        let header = json!({
            "title": column.title,
            "description": column.description,
            "format": format!("{{:,.{decimals}f}}"),
            "placement": position + 1,
        });
        (key(column), header)
    };
    let row = |sample: &Sample| {
        let cell = |column: &Total| Some((key(column), json!((column.value)(&sample.summary)?)));
        Value::Object(columns(samples).filter_map(cell).collect())
    };
    let mut rows = Map::new();
    for sample in samples {
        // MultiQC takes a name as HTML, and would drop the folders that tell two samples apart.
        let mut name = Escaped(&sample.name).to_string().replace('/', " | ");
        while rows.contains_key(&name) {
            name.push('+');
        }
        rows.insert(name, row(sample));
    }
    // MultiQC shortens the names of an object's rows, and merges those that end up alike. It leaves a list alone.
    let stems: HashSet<_> = rows.keys().map(|name| stem(name)).collect();
    let may_merge = stems.len() < rows.len() || (rows.len() > 1 && stems.contains(&None));
    let section = json!({
        "id": "pairlane",
        "section_name": "pairlane",
        "description": "Exact pairwise sequence distances and scores.",
        "plot_type": "table",
        "pconfig": {"id": "pairlane_totals", "title": "pairlane: totals", "namespace": "pairlane"},
        "headers": columns(samples).enumerate().map(header).collect::<Map<_, _>>(),
        "data": if may_merge { json!([rows]) } else { json!(rows) },
    });
    format!("{section:#}\n")
}

/// As little of a name as MultiQC may keep. It cuts where it sees a file's ending or a tool's word, and trims marks.
/// It also trims such words from the start, so there is no telling what it keeps of a name that starts with one.
fn stem(name: &str) -> Option<&str> {
    let is_mark = |character: char| character.is_whitespace() || ".:_-".contains(character);
    let starts_word = |rest: &str| rest.bytes().take_while(u8::is_ascii_alphabetic).count() > 1;
    let is_cut = |rest: &str| {
        rest.strip_prefix('.').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
            || rest.strip_prefix(['_', '|']).is_some_and(|rest| starts_word(rest.trim_start()))
            || ["Aligned", "Log.", "ReadsPerGene", "ccs"].iter().any(|word| rest.starts_with(word))
    };
    let is_trimmed = name.starts_with(is_mark) || name.starts_with("short_summary_") || name.starts_with("runs_");
    let end = name.char_indices().map(|(at, _)| at).find(|&at| is_cut(&name[at..]));
    (!is_trimmed).then(|| name[..end.unwrap_or(name.len())].trim_end_matches(is_mark))
}
