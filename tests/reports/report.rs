use serde_json::Value;

use crate::folder::{Folder, SAMPLE};

fn multiqc_rows(folder: &Folder, summaries: &str) -> serde_json::Map<String, Value> {
    let section: Value = serde_json::from_str(&folder.ok(&format!("report {summaries} --format multiqc"))).unwrap();
    section["data"].as_object().unwrap().clone()
}

#[test]
fn the_page_stands_alone_and_draws_every_result() {
    let folder = Folder::new();
    folder.write("empty.fa", "");
    let rows = folder.ok(&format!("pairs {SAMPLE} --no-header --summary edit.summary.json")).lines().count();
    folder.ok(&format!("pairs {SAMPLE} --scores 2,-3,-5 --summary scored.json"));
    folder.ok("pairs empty.fa --summary empty.json");
    let page = folder.ok("report edit.summary.json scored.json empty.json");
    for text in ["<h2>edit</h2>", "Distance against length", "Score against length", "has no results"] {
        assert!(page.contains(text), "{text}");
    }
    for text in ["<script", "<link", "src=", "url(", "://", "NaN"] {
        assert!(!page.contains(text), "{text}");
    }
    // Each mark's tooltip ends with the number of results in it.
    let results_in = |chart: &str| -> usize {
        let tips = chart.split_inclusive("</title>").filter_map(|mark| mark.strip_suffix("</title>"));
        tips.map(|tip| tip.rsplit_once(": ").unwrap().1.parse::<usize>().unwrap()).sum()
    };
    assert_eq!(page.split("<svg").skip(1).map(results_in).collect::<Vec<_>>(), [rows; 4]);
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    let name = "<img&\"é'>";
    folder.write(name, folder.read("amplicons.fa"));
    folder.ok(&format!("pairs {name} --summary {name}.json"));
    let page = folder.ok(&format!("report {name}.json"));
    let escaped = "&lt;img&amp;&quot;é&#39;&gt;";
    assert!(!page.contains("<img"));
    assert!(page.contains(&format!("<h2>{escaped}</h2>")));
    assert!(multiqc_rows(&folder, &format!("{name}.json")).contains_key(escaped));
}

#[test]
fn samples_of_one_name_are_told_apart() {
    let folder = Folder::new();
    folder.ok("pairs amplicons.fa --summary s.json");
    folder.write("b/s.json", folder.read("s.json"));
    assert_eq!(multiqc_rows(&folder, "s.json b/s.json").keys().collect::<Vec<_>>(), ["b | s.json", "s.json"]);
    folder.refuses("report s.json s.json", "given twice");
}

#[test]
fn multiqc_cannot_merge_two_samples() {
    let folder = Folder::new();
    folder.ok("pairs amplicons.fa --summary s.json");
    let data = |names: [&str; 2]| {
        names.iter().for_each(|name| folder.write(&format!("{name}.json"), folder.read("s.json")));
        let section = folder.ok(&format!("report {}.json {}.json --format multiqc", names[0], names[1]));
        serde_json::from_str::<Value>(&section).unwrap()["data"].take()
    };
    // MultiQC shortens no name in a list.
    for names in [["S1_R1.fastq", "S1_R1.trimmed"], ["a", "a_val"], ["a", "a-"], ["a", "accs"], ["a", "runs_a"]] {
        assert_eq!(Vec::from_iter(data(names)[0].as_object().unwrap().keys()), names);
    }
    for names in [["S1_R1.fastq", "S1_R2.fastq"], ["s_1", "s_2"], ["s_A", "s_B"], ["é.1", "é.2"]] {
        assert_eq!(Vec::from_iter(data(names).as_object().unwrap().keys()), names);
    }
    // A control character is shown as U+FFFD, so these two would have one name.
    assert_eq!(data(["a\x01", "a\x02"]).as_object().unwrap().len(), 2);
}

#[test]
fn shards_make_one_sample() {
    let folder = Folder::new();
    folder.shards(&format!("pairs {SAMPLE}"), 2, "a", "tsv");
    folder.ok(&format!("pairs {SAMPLE} --summary whole.json"));
    let rows = multiqc_rows(&folder, "a2.json whole.json a1.json");
    assert_eq!(rows.len(), 2);
    assert_eq!(rows["sample.query.fq"], rows["whole"]);
    folder.refuses("report a2.json whole.json", "shard 1/2 of its run is missing");
}

#[test]
fn shards_are_told_apart_by_content_and_only_then_by_path() {
    let folder = Folder::new();
    for name in ["renamed.fa", "x/s.fa", "y/s.fa"] {
        folder.write(name, folder.read("amplicons.fa"));
    }
    for (input, prefix) in [("amplicons.fa", "a"), ("renamed.fa", "b"), ("x/s.fa", "x"), ("y/s.fa", "y")] {
        folder.shards(&format!("pairs {input}"), 2, prefix, "tsv");
    }
    assert_eq!(multiqc_rows(&folder, "a1.json b2.json").len(), 1);
    assert_eq!(multiqc_rows(&folder, "a1.json x1.json y1.json x2.json y2.json a2.json").len(), 3);
}

#[test]
fn bars_of_large_values_count_what_their_tooltips_say() {
    let folder = Folder::new();
    folder
        .write("flat.fa", String::from_iter((2048..2560).map(|length| format!(">q\n{}\n>r\n\n", "A".repeat(length)))));
    for (weights, bar) in
        [("--costs 1,1,1", "2,064 to under 2,080: 16"), ("--scores 1,-1,-1", "Over −2,080 to −2,064: 16")]
    {
        folder.ok(&format!("pairs flat.fa {weights} --summary flat.json"));
        let page = folder.ok("report flat.json");
        let histogram = page.split("<svg").nth(1).unwrap();
        assert!(histogram.contains(bar), "{histogram}");
        assert_eq!(histogram.matches(": 16</title>").count(), 32);
    }
}

#[test]
fn the_summary_rounds_as_the_table_does_and_gather_keeps_its_settings() {
    let folder = Folder::new();
    folder.write("tie.fa", format!(">q\n{}\n>r\n{}\n", "A".repeat(125), "A".repeat(128)));
    let parts = folder.shards("pairs tie.fa --min-similarity 0.9123456789012345", 1, "a", "tsv");
    assert!(folder.ok(&format!("gather {parts} --summary whole.json")).ends_with("\t0.976562\n"));
    assert_eq!(folder.json("whole.json")["similarity"]["min"], 0.976562);
    assert!(folder.read("whole.json").contains("0.9123456789012345"));
}
