//! The aligned lengths of local and overlap runs in summaries, shards and reports.

use serde_json::json;

use crate::folder::{Folder, SAMPLE, reproducible};

const MATES: &str = "pairs mates_R1.fq mates_R2.fq --strand reverse --mode overlap --preset bwa";

#[test]
fn aligned_lengths_are_counted_whatever_the_columns() {
    let folder = Folder::new();
    folder.write("p.fa", ">a\nCCGATTACA\n>b\nGATTACATT\n>c\nCCGAT\n>d\nGATTT\n>e\nAAA\n>f\nCCC\n");
    folder.ok("pairs p.fa --mode overlap --preset megablast --columns score --summary s.json");
    let summary = folder.json("s.json");
    let lengths = json!({"sum": 10, "min": 0, "max": 7, "histogram": [[0, 0, 1], [3, 3, 1], [7, 7, 1]]});
    assert_eq!(summary["histograms"]["aligned_length"], lengths);
    assert_eq!(summary["aligned_length"]["quantiles"]["p50"], 3);

    let page = folder.ok("report s.json");
    for text in ["<figcaption>Aligned length", "<title>7: 1</title>", "mode overlap"] {
        assert!(page.contains(text), "no {text} in {page}");
    }
    folder.ok("report s.json --format multiqc -o m.json");
    let row = &folder.json("m.json")["data"]["s"];
    assert_eq!(json!([row["nothing_aligned"], row["median_aligned_length"]]), json!([1.0, 3.0]));

    folder.write("odd.json", folder.json("s.json").to_string().replace("[3,3,1]", "[3,3,2]"));
    folder.refuses("report odd.json", "does not add up");
}

#[test]
fn the_aligned_length_of_mates_is_their_overlap() {
    let folder = Folder::new();
    let table =
        folder.ok(&format!("{MATES} --min-score 15 --no-header --columns query_start,query_end --summary s.json"));
    let reads = folder.read("mates_R1.fq");
    let fragments = reads.lines().filter_map(|line| line.split_once("fragment=")?.1.parse::<i64>().ok());
    let mut total = 0;
    for (row, fragment) in table.lines().zip(fragments) {
        let expected = fragment.min(200 - fragment);
        match row.split_once('\t').and_then(|(start, end)| Some(end.parse::<i64>().ok()? - start.parse::<i64>().ok()?))
        {
            Some(length) => {
                // A simulated indel moves the end of a read.
                assert!((length - expected).abs() <= 3, "{row} for a fragment of {fragment}");
                total += length;
            }
            None => assert!(expected < 30, "no overlap for a fragment of {fragment}"),
        }
    }
    assert_eq!(folder.json("s.json")["histograms"]["aligned_length"]["sum"], total);
}

#[test]
fn other_modes_have_no_aligned_lengths() {
    let folder = Folder::new();
    folder.ok(&format!("pairs {SAMPLE} --mode infix --summary s.json"));
    assert!(!folder.read("s.json").contains("aligned") && !folder.read("s.json").contains("free_ends"));
    assert!(!folder.ok("report s.json").to_lowercase().contains("aligned"));
}

#[test]
fn shards_equal_the_whole() {
    let folder = Folder::new();
    for run in [
        MATES,
        "cross proteins.query.fa proteins.database.fa --mode local --preset emboss-protein --top 4 --cigar",
        "cross probes.fa --mode extend --preset blastn --min-score 2",
        "pairs mates_R1.fq mates_R2.fq --strand both --preset sr --free-ends reference-start,query-end",
    ] {
        let whole = folder.ok(&format!("{run} --summary whole.json"));
        let parts = folder.shards(run, 4, "part", "tsv");
        assert_eq!(folder.ok(&format!("gather {parts} --summary joined.json")), whole);
        assert_eq!(reproducible(folder.json("joined.json")), reproducible(folder.json("whole.json")));
    }
}

#[test]
fn shards_gather_only_with_the_same_free_ends() {
    let folder = Folder::new();
    for (prefix, ends) in [("a", "query-end,query-start"), ("b", "query-start,query-end"), ("c", "query-end")] {
        folder.shards(&format!("pairs probes.fa --preset bwa --free-ends {ends}"), 2, prefix, "tsv");
    }
    folder.ok("gather a1.tsv a1.json b2.tsv b2.json");
    folder.refuses("gather a1.tsv a1.json c2.tsv c2.json", "the setting \"free_ends\" differs");
    assert!(folder.ok("report a1.json a2.json").contains("free_ends query-start,query-end"));
}
