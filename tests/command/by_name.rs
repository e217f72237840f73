//! `pairs --by-name`.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::support::{Folder, assert_failure, gzip, mutated, random_dna};

const BEFORE: &str = "@a\nACGT\n+\nIIII\n@lost\nCCCCC\n+\nIIIII\n@b x\nGGGG\n+\nIIII\n";
const AFTER: &str = ">new\nTT\n>b y\nGGAG\n>newer\nTT\n>a\nACGT\n";
const NOTE: &str = "pairlane: no partner by name: 1 of 3 queries in q, and 2 of 4 references in r\n";

/// The standard output and the standard error of a script that must succeed.
#[track_caller]
fn outputs(folder: &Folder, script: &str) -> [String; 2] {
    let output = folder.try_shell(script);
    let texts = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(output.status.success(), "{script}: {}", texts[1]);
    texts
}

fn counts(folder: &Folder, summary: &str) -> Value {
    folder.read(summary).parse::<Value>().unwrap()["counts"].take()
}

#[test]
fn rows_follow_the_queries_and_the_unmatched_are_counted() {
    let folder = Folder::with(BEFORE, AFTER);
    let rows = "a\ta\t4\t4\t0\t1.000000\nlost\tNA\t5\tNA\tNA\tNA\nb\tb\t4\t4\t1\t0.750000\n";
    assert_eq!(outputs(&folder, "pairlane pairs q r --by-name --strict --no-header --summary s"), [rows, NOTE]);
    let expected = json!({
        "queries": 3, "queries_without_result": 1, "pairs": 2, "results": 2,
        "queries_without_reference": 1, "references_without_query": 2,
    });
    assert_eq!(counts(&folder, "s"), expected);
    let bounded = "pairlane pairs q r --by-name -k 0 --no-header --columns reference,reference_description,distance";
    assert_eq!(outputs(&folder, bounded)[0], "a\t\t0\nNA\tNA\tNA\nb\ty\tNA\n");
}

#[test]
fn every_format_shows_a_query_with_no_partner() {
    let folder = Folder::with(BEFORE, AFTER);
    let written = |format: &str| {
        let [text, note] = outputs(&folder, &format!("pairlane pairs q r --by-name --format {format}"));
        assert_eq!(note, NOTE);
        text
    };
    let sam = written("sam");
    assert!(sam.contains("@SQ\tSN:a\tLN:4\n@SQ\tSN:b\tLN:4\na\t0\ta\t1\t"), "{sam}");
    assert!(sam.contains("\nlost\t4\t*\t0\t0\t*\t*\t0\t0\tCCCCC\tIIIII\n"), "{sam}");
    assert_eq!(Vec::from_iter(written("paf").lines().map(|line| &line[..2])), ["a\t", "b\t"]);
    assert!(written("csv").contains("\nlost,NA,5,NA,NA,NA\n"));
    assert!(written("pretty").contains("\nlost (length 5): no reference has its name\n"));
}

#[test]
fn an_empty_file_leaves_the_other_unmatched() {
    let folder = Folder::with(BEFORE, "");
    for (files, rows, unmatched) in [("q r", 3, [3, 0]), ("r q", 0, [0, 3]), ("r r", 0, [0, 0])] {
        let [table, _] = outputs(&folder, &format!("pairlane pairs {files} --by-name --no-header --summary s"));
        let counts = counts(&folder, "s");
        assert_eq!(table.lines().count(), rows);
        assert_eq!([&counts["queries_without_reference"], &counts["references_without_query"]], unmatched);
    }
}

#[test]
fn the_suffixes_of_mates_count_only_where_they_tell_records_apart() {
    let named = |names: &str| String::from_iter(names.split(' ').map(|name| format!(">{name}\nACGT\n")));
    for (queries, references, partners) in [
        ("a/1 b/1 c/1", "c/2 a/2", "a/2 NA c/2"),
        ("a.1 b.1", "b.2 a.2", "a.2 b.2"),
        ("a b", "b/1 a/1", "a/1 b/1"),
        ("a/1 a/2 b/1 b/2", "b/2 a/2 a/1", "a/1 a/2 NA b/2"),
        ("a/2 b/2", "a/1 a/2 b/1", "a/2 NA"),
        ("A.1 B.1", "X.3 Y.3 A.1", "A.1 NA"),
        ("SRR1.1 SRR1.3", "SRR1.2 SRR1.3", "NA SRR1.3"),
    ] {
        let folder = Folder::with(named(queries), named(references));
        let [found, _] = outputs(&folder, "pairlane pairs q r --by-name --no-header --columns reference");
        assert_eq!(Vec::from_iter(found.lines()).join(" "), partners);
    }
}

#[test]
fn a_repeated_name_is_an_error_wherever_it_is() {
    let filler = String::from_iter((0..30_000).map(|at| format!(">r{at}\nACGT\n")));
    let folder = Folder::with(">a\nAC\n>b\nAC\n", "");
    for repeated in ["a", "r0"] {
        folder.write("r", format!(">a\nAC\n>b\nAC\n{filler}>{repeated}\nAC\n"));
        for run in ["q r", "r q", "q r --shard 2/2", "r q --shard 2/2"] {
            let place = format!("r: record 30003 ({repeated})");
            folder.fails(&format!("pairs {run} --by-name -o out"), 1, &[&place, "earlier record has this name"]);
            assert_eq!(folder.names(), ["q", "r"]);
        }
    }
}

#[test]
fn faults_name_their_record() {
    let folder = Folder::with(">lost\nAC\n>a\nAC\n", ">b\nAC\n>a\nAE\n");
    folder.fails("pairs q r --by-name --preset blastn -o out", 1, &["r: record 2 (a)"]);
    folder.write("cut", "@a\nAC\n+\nII\n@lost\nAC\n+\nII\n@c\nACGT\n+\nI");
    for files in ["q cut", "cut q"] {
        folder.fails(&format!("pairs {files} --by-name -o out"), 1, &["cut: record 3 (c)"]);
    }
    folder.fails("pairs q --by-name", 2, &["two files"]);
    for other in ["--by-position", "--check-names", "--from q"] {
        folder.fails(&format!("pairs q r --by-name {other}"), 2, &["--by-name"]);
    }
    assert_failure("counts", &folder.try_shell("pairlane pairs q <(head -2 q) -o out"), 1, &["--by-name"]);
}

#[test]
fn the_strand_is_judged_by_the_pairs_of_one_name() {
    let forward = random_dna(&mut fastrand::Rng::with_seed(1), 200);
    let mut reverse = Vec::new();
    pairlane::reverse_complement(forward.as_bytes(), &mut reverse).unwrap();
    let reverse = String::from_utf8(reverse).unwrap();
    let folder = Folder::with(format!(">a\n{forward}\n>b\n{reverse}\n"), format!(">b\n{reverse}\n>a\n{forward}\n"));
    folder.run("pairs q r --by-name");
    folder.warns("pairs q r --by-name --strand reverse", &["on the forward strand"]);
}

#[test]
fn any_order_gives_the_rows_of_the_pairs_in_order() {
    let random = &mut fastrand::Rng::with_seed(2);
    let count = 6000;
    let references = Vec::from_iter((0..count).map(|_| random_dna(random, 60)));
    let queries = Vec::from_iter(references.iter().map(|reference| mutated(random, reference)));
    let file = |sequences: &[String], order: &[usize]| {
        String::from_iter(order.iter().map(|&at| format!(">read{at}\n{}\n", sequences[at])))
    };
    let all = Vec::from_iter(0..count);
    let folder = Folder::with(file(&queries, &all), file(&references, &all));
    let in_order = folder.run("pairs q r --cigar --no-header");
    let row_of = HashMap::<_, _>::from_iter(in_order.split_inclusive('\n').enumerate());
    let kept_queries = Vec::from_iter((0..count).filter(|at| at % 7 != 0));
    let mut kept_references = Vec::from_iter((0..count).filter(|at| at % 5 != 0));
    let expected = String::from_iter(kept_queries.iter().map(|&at| match at % 5 {
        0 => format!("read{at}\tNA\t{}\tNA\tNA\tNA\tNA\n", queries[at].len()),
        _ => row_of[&at].into(),
    }));
    folder.write("q", file(&queries, &kept_queries));
    for window in [1, 50, count] {
        kept_references.chunks_mut(window).for_each(|part| random.shuffle(part));
        folder.write("r", file(&references, &kept_references));
        folder.write("r.gz", gzip(folder.read("r").as_bytes()));
        for run in ["q r -t 1", "q r.gz -t 4", "<(cat q) <(cat r) -t 3"] {
            let [rows, note] = outputs(&folder, &format!("pairlane pairs {run} --by-name --cigar --no-header"));
            assert!(rows == expected, "{run}, shuffled by {window}");
            assert!(note.contains("1028 of 5142 queries") && note.contains("686 of 4800 references"), "{note}");
        }
    }
    let sharded = "run='pairs q r --by-name --cigar --no-header'; pairlane $run --summary whole -o table
        for shard in 1 2 3; do pairlane $run --shard $shard/3 -o part$shard --summary summary$shard; done
        pairlane gather part? summary? --summary gathered";
    assert!(outputs(&folder, sharded)[0] == expected);
    assert_eq!(counts(&folder, "gathered"), counts(&folder, "whole"));
}

/// The files are large enough for every look ahead, and larger than the memory that the run is allowed.
#[cfg(target_os = "linux")]
#[test]
fn files_that_are_nearly_in_order_need_little_memory() {
    let sequence = random_dna(&mut fastrand::Rng::with_seed(3), 20_000);
    let file = |numbers: &[usize]| {
        String::from_iter(numbers.iter().map(|at| format!(">read{at} d{at}\n{}\n", &sequence[at % 100..])))
    };
    let all = Vec::from_iter(0..7000);
    let kept = |is_kept: fn(&usize) -> bool| Vec::from_iter((0..7000).filter(is_kept));
    let moved = [vec![6999], kept(|at| at % 50 != 7 && *at != 6999), kept(|at| at % 50 == 7)].concat();
    for (queries, references) in [(kept(|at| at % 10 < 2), kept(|at| at % 20 != 0)), (all, moved)] {
        let folder = Folder::with(file(&queries), file(&references));
        let run = "pairlane pairs q r --by-name -t 1 --no-header --columns reference_description,distance";
        let [rows, _] = outputs(&folder, &format!("ulimit -d 100000; {run}"));
        let row = |at| if references.contains(at) { format!("d{at}\t0\n") } else { "NA\tNA\n".into() };
        assert!(rows == String::from_iter(queries.iter().map(row)));
    }
}
