//! Affine gaps and decimal scores in summaries, shards and reports.

use serde_json::json;

use crate::folder::{Folder, SAMPLE, reproducible};

#[test]
fn summaries_and_reports_are_in_the_user_s_units() {
    let folder = Folder::new();
    folder.write("p.fa", ">a\nACGT\n>b\nACGT\n>c\nACGT\n>d\nACG\n>e\nA\n>f\nACGT\n");
    let weights = "--scores 1,-2,-0.5 --gap-open 1 --long-gap 20,0.25 --min-score -7.5";
    assert_eq!(
        folder.ok(&format!("pairs p.fa {weights} --no-header --columns score --summary s.json")),
        "4\n1.5\n-1.5\n"
    );
    let summary = folder.json("s.json");
    let (score, settings) = (&summary["score"], &summary["run"]["settings"]);
    assert_eq!(json!([score["min"], score["quantiles"]["p50"], score["max"]]), json!([-1.5, 1.5, 4]));
    assert!((score["mean"].as_f64().unwrap() - 4.0 / 3.0).abs() < 1e-9);
    assert_eq!(
        json!([summary["format_version"], summary["run"]["scale"], summary["histograms"]["value"]["sum"]]),
        json!([2, 100, 400])
    );
    let given = ["scores", "gap_open", "long_gap", "min_score"].map(|name| &settings[name]);
    assert_eq!(json!(given), json!([[1, -2, -0.5], 1, [20, 0.25], -7.5]));

    let page = folder.ok("report s.json");
    for text in
        ["<td>1.33</td><td>1.5</td>", "<title>1.5 to under 1.6: 1</title>", "Score 1.44 to 1.51", "scores 1,-2,-0.5"]
    {
        assert!(page.contains(text), "no {text} in {page}");
    }
    folder.ok("report s.json --format multiqc -o m.json");
    let section = folder.json("m.json");
    assert_eq!(section["data"]["s"]["median_score"], 1.5);
    assert_eq!(section["headers"]["median_score"]["format"], "{:,.1f}");

    folder.write("odd.json", folder.read("s.json").replace(r#""scale": 100"#, r#""scale": 0"#));
    folder.refuses("report odd.json", "scale of 0");
}

#[test]
fn quantiles_with_decimals_are_exact_below_1024() {
    let folder = Folder::new();
    let table = folder.ok(&format!("pairs {SAMPLE} --preset emboss --no-header --columns score --summary s.json"));
    let mut scores = Vec::from_iter(table.lines().map(|score| score.parse::<f64>().unwrap()));
    scores.sort_by(f64::total_cmp);
    for percent in [1, 5, 25, 50, 75, 95] {
        let found = folder.json("s.json")["score"]["quantiles"][format!("p{percent:02}")].as_f64();
        assert_eq!(found, Some(scores[(scores.len() * percent).div_ceil(100) - 1]));
    }
}

#[test]
fn shards_with_decimals_equal_the_whole() {
    let folder = Folder::new();
    let run = format!("pairs {SAMPLE} --preset emboss");
    let whole = folder.ok(&format!("{run} --summary whole.json"));
    let parts = folder.shards(&run, 3, "part", "tsv");
    assert_eq!(folder.ok(&format!("gather {parts} --summary joined.json")), whole);
    assert_eq!(reproducible(folder.json("joined.json")), reproducible(folder.json("whole.json")));
}

#[test]
fn shards_with_other_settings_do_not_gather() {
    let folder = Folder::new();
    for (file, score) in [("one.txt", 1), ("two.txt", 2)] {
        folder.write(file, format!("A C G T\nA {score} 0 0 0\nC 0 1 0 0\nG 0 0 1 0\nT 0 0 0 1\n"));
    }
    for (one, other, setting) in [
        ("--costs 1,1,1", "--costs 1,1,1 --gap-open 2", "gap_open"),
        ("--scores 1,-1,-1 --gap-open 2", "--scores 1,-1,-1 --gap-open 2.5", "gap_open"),
        ("--costs 1,2,2 --gap-open 2", "--costs 1,2,2 --gap-open 2 --long-gap 9,1", "long_gap"),
        ("--cigar", "--cigar --engine wavefront", "engine"),
        ("--columns identity --engine onp", "--columns identity --engine wavefront", "engine"),
        ("--cigar", "--cigar --gaps right", "gaps"),
        ("--cigar", "", "columns"),
        ("--raw", "", "raw"),
        ("--preset sr", "--preset map-ont", "preset"),
        ("--matrix one.txt --gap -1", "--matrix two.txt --gap -1", "matrix_table"),
    ] {
        folder.shards(&format!("pairs probes.fa {one}"), 2, "a", "tsv");
        folder.shards(&format!("pairs probes.fa {other}"), 2, "b", "tsv");
        folder.refuses("gather a1.tsv a1.json b2.tsv b2.json", &format!("the setting \"{setting}\" differs"));
    }
}
