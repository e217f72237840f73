use serde_json::json;

use crate::folder::{Folder, SAMPLE, reproducible};

#[test]
fn the_summary_describes_the_table() {
    let folder = Folder::new();
    let table = folder.ok(&format!("pairs {SAMPLE} -k 10 --no-header --columns distance,similarity --summary s.json"));
    let rows = table.lines().map(|row| row.split_once('\t').unwrap());
    let parsed =
        rows.filter_map(|(distance, similarity)| distance.parse::<i64>().ok().zip(similarity.parse::<f64>().ok()));
    let (mut distances, similarities): (Vec<_>, Vec<_>) = parsed.unzip();
    distances.sort();
    let (pairs, results) = (table.lines().count(), distances.len());
    assert!(0 < results && results < pairs);

    let summary = folder.json("s.json");
    assert_eq!(summary["format_version"], 2);
    let counts =
        json!({"queries": pairs, "queries_without_result": pairs - results, "pairs": pairs, "results": results});
    assert_eq!(summary["counts"], counts);
    assert_eq!(summary["histograms"]["value"]["sum"], distances.iter().sum::<i64>());
    assert_eq!(summary["distance"]["max"], distances[results - 1]);
    for percent in [5, 25, 50, 75, 99] {
        let quantile = &summary["distance"]["quantiles"][format!("p{percent:02}")];
        assert_eq!(*quantile, distances[(results * percent).div_ceil(100) - 1]);
    }
    let mean = similarities.iter().sum::<f64>() / results as f64;
    assert!((summary["similarity"]["mean"].as_f64().unwrap() - mean).abs() < 1e-9);
    assert_eq!(summary["run"]["inputs"][0]["records"], pairs);
}

#[test]
fn scores_may_be_negative_and_large() {
    let folder = Folder::new();
    let table =
        folder.ok(&format!("pairs {SAMPLE} --scores 10,-300,-250 --no-header --columns score --summary s.json"));
    let mut scores: Vec<i64> = table.lines().map(|score| score.parse().unwrap()).collect();
    scores.sort();
    let summary = folder.json("s.json");
    assert_eq!(summary["score"]["min"], scores[0]);
    assert!(scores[0] < -1024 && summary.get("similarity").is_none());
    let exact = scores[(scores.len() * 5).div_ceil(100) - 1];
    let shortfall = exact - summary["score"]["quantiles"]["p05"].as_i64().unwrap();
    assert!((0..=exact.abs() / 512).contains(&shortfall));
}

#[test]
fn cross_counts_every_pair() {
    let folder = Folder::new();
    let rows = folder.ok("cross amplicons.fa --no-header --summary s.json").lines().count();
    assert_eq!(folder.json("s.json")["counts"]["pairs"], rows);
    let queries = folder.ok("cross reads.fa amplicons.fa --top 1 --no-header --summary s.json").lines().count();
    let references = folder.read("amplicons.fa").matches('>').count();
    let counts =
        json!({"queries": queries, "queries_without_result": 0, "pairs": queries * references, "results": queries});
    assert_eq!(folder.json("s.json")["counts"], counts);
}

#[test]
fn warnings_are_counted_once_for_all_shards() {
    let folder = Folder::new();
    let doubtful = "cross probes.fa --preset wfa --mode local";
    for shard in [1, 2] {
        let run = folder.run(&format!("{doubtful} --shard {shard}/2 -o {shard}.tsv --summary {shard}.json"));
        assert_eq!((run.status.code(), String::from_utf8(run.stderr).unwrap().lines().count()), (Some(0), 1));
    }
    folder.ok("gather 1.tsv 2.tsv 1.json 2.json --summary whole.json");
    folder.ok("cross amplicons.fa --summary clean.json");
    let counts = ["1.json", "2.json", "whole.json", "clean.json"].map(|name| folder.json(name)["warnings"].clone());
    assert_eq!(counts, [1, 1, 1, 0]);
}

#[test]
fn threads_do_not_change_the_summary() {
    let folder = Folder::new();
    for name in SAMPLE.split(' ') {
        folder.write(name, folder.read(name).repeat(20));
    }
    folder.ok(&format!("pairs {SAMPLE} -t 1 --summary one.json"));
    folder.ok(&format!("pairs {SAMPLE} -t 3 --summary three.json"));
    assert_eq!(reproducible(folder.json("one.json")), reproducible(folder.json("three.json")));
}

/// The files in version1/ and version2/ are as the pairlane of their time wrote them: never rewrite them.
#[test]
fn stored_summaries_and_shards_keep_opening() {
    for (summary, table, charts) in [
        (include_str!("version1/shard.json"), include_str!("version1/shard.tsv"), 2),
        (include_str!("version2/shard.json"), include_str!("version2/shard.tsv"), 3),
    ] {
        let folder = Folder::new();
        folder.write("shard.json", summary);
        folder.write("shard.tsv", table);
        let rows = table.split_inclusive('\n').map(|row| row.split_once('\t').unwrap().1);
        assert_eq!(folder.ok("gather shard.tsv shard.json --summary whole.json"), String::from_iter(rows));
        let [whole, stored] = ["whole.json", "shard.json"].map(|name| folder.json(name));
        for field in ["/counts", "/distance", "/score", "/similarity", "/histograms", "/run/settings", "/run/inputs"] {
            assert_eq!(whole.pointer(field), stored.pointer(field), "{field}");
        }
        assert_eq!(folder.ok("report shard.json").matches("<svg").count(), charts);
    }
}

#[test]
fn settings_and_checksums_are_as_in_a_stored_summary() {
    let folder = Folder::new();
    folder.write("stored.json", include_str!("version2/shard.json"));
    folder.ok("cross probes.fa amplicons.fa --preset emboss --mode local --top 1 --cigar --shard 1/1 --summary s.json");
    let [new, stored] = ["s.json", "stored.json"].map(|name| folder.json(name));
    for field in ["/run/settings", "/run/scale", "/run/inputs/1/checksum", "/table/checksum", "/score"] {
        assert_eq!(new.pointer(field).unwrap(), stored.pointer(field).unwrap(), "{field}");
    }
    for (name, histogram) in stored["histograms"].as_object().unwrap() {
        assert_eq!(new["histograms"][name], *histogram, "{name}");
    }
}

#[test]
fn unknown_fields_are_skipped_and_other_faults_are_refused() {
    let folder = Folder::new();
    folder.ok(&format!("pairs {SAMPLE} --summary s.json"));
    let good = folder.read("s.json");
    folder.write("more.json", good.replacen('{', r#"{"later": [1],"#, 1));
    assert!(folder.ok("report more.json").contains("<h2>more</h2>"));
    for (bad, cause) in [
        (good.replace(r#""format_version": 2"#, r#""format_version": 3"#), "format version 3"),
        (good.replace(r#""results": "#, r#""results": 1"#), "does not add up"),
        (good.replace(r#""counts""#, r#""other""#), "missing field `counts`"),
        (good[..good.len() / 2].to_owned(), "bad.json: not a summary"),
        (String::new(), "bad.json: not a summary"),
    ] {
        folder.write("bad.json", bad);
        folder.refuses("report bad.json", cause);
    }
}
