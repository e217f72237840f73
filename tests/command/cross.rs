//! `pairlane cross` against `pairlane pairs` on the expanded list.

use crate::support::{Folder, fasta, related};

/// A folder with `q`, `r`, and in `expanded` each pair that `wanted` accepts.
fn expanded(queries: &[String], references: &[String], wanted: fn(usize, usize) -> bool) -> Folder {
    let folder = Folder::with(fasta("s", queries), fasta("s", references));
    let mut pairs = String::new();
    for (i, query) in queries.iter().enumerate() {
        for (j, reference) in references.iter().enumerate().filter(|(j, _)| wanted(i, *j)) {
            pairs += &format!(">s{i}\n{query}\n>s{j}\n{reference}\n");
        }
    }
    folder.write("expanded", pairs);
    folder
}

/// The rows of a run that must succeed, with no warning but that of lengths that have no Hamming distance.
fn rows(folder: &Folder, run: &str) -> String {
    let output = folder.command(run).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && message.lines().all(|line| line.contains("unequal lengths")),
        "{run}: {message}"
    );
    String::from_utf8(output.stdout).unwrap()
}

/// Asserts that `cross` gives the rows of `pairs` by either side, and that `--top` gives the best of them.
fn assert_like_pairs(folder: &Folder, inputs: &str, options: &str, tops: &[&str]) {
    let table = folder.run(&format!("pairs expanded --no-header {options}"));
    let mut all: Vec<_> = table.lines().filter(|row| !row.contains("\tNA")).collect();
    let number = |row: &str, at| row.split('\t').nth(at).unwrap().trim_start_matches('s').parse::<i64>().unwrap();
    let loss = |row: &&str| number(row, 4) * if options.contains("--scores") { -1 } else { 1 };
    for (side, per) in ["query", "reference"].into_iter().enumerate().take(inputs.split(' ').count()) {
        all.sort_by_cached_key(|row| number(row, side));
        let best = |ties: bool| {
            let of_one = |rows: &[_]| {
                let mut rows = rows.to_vec();
                rows.sort_by_cached_key(loss);
                let tied = rows.get(2).filter(|_| ties).map(|last| rows.partition_point(|row| loss(row) <= loss(last)));
                rows.into_iter().take(tied.unwrap_or(3))
            };
            all.chunk_by(|a, b| number(a, side) == number(b, side)).flat_map(of_one).collect()
        };
        for (top, expected) in [("--top 3", best(false)), ("--top 3 --ties", best(true)), ("", all.clone())] {
            if !tops.contains(&top) {
                continue;
            }
            for threads in [1, 4] {
                let run = format!("cross {inputs} --no-header {options} {top} --per {per} -t {threads}");
                assert!(rows(folder, &run).lines().eq(expected.iter().copied()), "{run}");
            }
        }
    }
}

const OPTIONS: [&str; 5] = [
    "",
    "-k 9 --cigar",
    "--mode infix --strand both -k 4",
    "--scores 2,-3,-5",
    "--metric hamming --strand both --cigar",
];

#[test]
fn two_files_of_any_shape() {
    for (queries, references) in [(1, 700), (300, 1), (6, 600), (3, 0), (0, 3)] {
        let folder = expanded(&related(queries, 8..20).0, &related(references, 0..30).1, |_, _| true);
        for options in OPTIONS {
            assert_like_pairs(&folder, "q r", options, &["", "--top 3", "--top 3 --ties"]);
        }
    }
}

#[test]
fn one_file_gives_each_pair_once_or_the_best_of_the_others() {
    for size in [1, 2, 50] {
        let sequences = related(size, 5..25).0;
        let folder = expanded(&sequences, &sequences, |i, j| i < j);
        let others = expanded(&sequences, &sequences, |i, j| i != j);
        for options in OPTIONS {
            assert_like_pairs(&folder, "q", options, &[""]);
            assert_like_pairs(&others, "q", options, &["--top 3", "--top 3 --ties"]);
        }
    }
}

#[test]
fn top_counts_references_when_each_has_several_hits() {
    let mut references = vec!["CCCCCCCCCC".to_owned(); 600];
    references[3] = "GATTTCACCCCCCCCGATTTCA".into();
    references[300] = "GATTTCACCCCCCCCGATTACA".into();
    references[590] = "GATTTCA".into();
    let folder = Folder::with(">q\nGATTACA\n", fasta("r", &references));
    let options = "--mode infix -k 1 --all-hits --top 2 --no-header --columns reference,distance";
    for threads in [1, 3] {
        let rows = folder.run(&format!("cross q r {options} -t {threads}"));
        assert_eq!(rows, "r300\t1\nr300\t0\nr3\t1\nr3\t1\n");
    }
}

#[test]
fn a_query_with_more_rows_than_a_job_holds_keeps_their_order() {
    let references = 140_000;
    let folder = Folder::with(">a\nA\n>b\nC\n", ">\nA\n".repeat(references));
    let rows = folder.run("cross q r -t 2 --no-header --columns query,reference,distance");
    let of = |query, distance| (1..=references).map(move |at| format!("{query}\t{at}\t{distance}"));
    assert!(rows.lines().eq(of("a", 0).chain(of("b", 1))));
}

#[test]
fn a_search_in_many_references_is_complete_whether_hits_are_rare_or_not() {
    let (probes, reads) = (related(130, 12..14).0, related(4200, 16..20).1);
    let folder = Folder::with(fasta("q", &probes), fasta("r", &reads));
    let rows = |bound| {
        let options = "--mode infix -t 2 --no-header --columns distance,index,reference";
        folder.run(&format!("cross q r {options} -k {bound}"))
    };
    let (rare, all) = (rows(2), rows(99));
    assert_eq!(all.lines().count(), probes.len() * reads.len());
    let near = |row: &&str| matches!(row.split_once('\t'), Some(("0" | "1" | "2", _)));
    assert!(!rare.is_empty() && rare.lines().eq(all.lines().filter(near)));
}

#[test]
fn the_index_writes_the_bytes_of_the_sweep() {
    let (mut reads, known) = related(2500, 8..12);
    reads[100..900].fill(known[0].clone());
    let folder = Folder::with(fasta("q", &reads), fasta("r", &known));
    for options in [
        "q r -k 1",
        "q -k 2 --metric hamming",
        "q --min-similarity 0.9 --strand both",
        "q r --top 1 --ties --cigar",
        "q r -k 2 --top 2 --per reference --metric indel",
        "q r -k 1 --format sam",
    ] {
        let swept = rows(&folder, &format!("cross {options} --engine bitvector"));
        assert!(swept.lines().count() > 1000, "{options}");
        for threads in [1, 3] {
            assert!(rows(&folder, &format!("cross {options} -t {threads}")) == swept, "{options}");
        }
    }
}

#[test]
fn shards_of_the_references_gather_into_the_whole_run() {
    let (barcodes, reads) = related(40, 10..14);
    let folder = Folder::with(fasta("q", &barcodes[..9]), fasta("r", &reads));
    let run = "cross q r --mode infix -k 3 --per reference --top 1 --ties";
    for shard in 1..=3 {
        folder.run(&format!("{run} --shard {shard}/3 -o {shard}.tsv --summary {shard}.json"));
    }
    assert!(folder.read("2.tsv").contains("\n1\tq1\tr1\t"));
    let gathered = folder.run("gather 1.tsv 2.tsv 3.tsv 1.json 2.json 3.json --summary all.json");
    assert_eq!(gathered, folder.run(&format!("{run} --summary whole.json")));
    let [all, whole] = ["all.json", "whole.json"].map(|name| folder.read(name).parse::<serde_json::Value>().unwrap());
    assert_eq!((&all["counts"], &all["run"]["inputs"]), (&whole["counts"], &whole["run"]["inputs"]));
    assert_eq!([&all["counts"]["queries"], &all["counts"]["pairs"]], [40, 360]);
    assert_eq!([&all["run"]["settings"]["per"], &all["run"]["inputs"][0]["path"]], ["reference", "q"]);
}

#[test]
fn an_error_names_its_file_whichever_side_streams() {
    let folder = Folder::with(">a\nACGT\n>b\nACET\n", ">c\nACGT\n>d\nAC\x01T\n");
    folder.write("clean", ">e\nACGT\n");
    for per in ["query", "reference"] {
        folder.fails(&format!("cross q clean --strand both --per {per}"), 1, &["q: record 2 (b)", "'E'"]);
        folder.fails(&format!("cross clean r --per {per}"), 1, &["r: record 2 (d)"]);
        folder.fails(&format!("cross r clean --per {per}"), 1, &["r: record 2 (d)"]);
        assert_eq!(folder.run(&format!("cross clean q --strand both --per {per}")).lines().count(), 3);
    }
}

#[test]
fn guides_with_their_pam_on_both_strands() {
    let genome = ">g\nTTGATTACACTGGTTTCCTGTGTTATCTTTGATTACACTGATT\n";
    let folder = Folder::with(">a\nGATTACACNGG\n", genome);
    let run = "cross q r --mode infix --strand both --metric hamming -k 1 --all-hits --no-header \
               --columns strand,reference_start,distance";
    assert_eq!(folder.run(run), "+\t2\t0\n-\t16\t1\n+\t30\t1\n");
    assert_eq!(folder.run(&format!("{run} --exact-suffix 3")), "+\t2\t0\n-\t16\t1\n");
    assert_eq!(folder.run(&format!("{run} --exact-prefix 4")), "+\t2\t0\n+\t30\t1\n");
    folder.fails("cross q r --exact-suffix 3", 2, &["--mode infix"]);
}

#[test]
fn blast6_leaves_out_the_gaps_at_the_ends() {
    let queries = ">a\nGATTACAGGTCTAACC\n>b\nGGTTAGACTGTTATC\n>c\nCCCCCCCCCCCCCCC\n";
    let folder = Folder::with(queries, ">r\nCCGATTACAGGTCTAACCGG\n");
    let rows = folder.run("cross q r --mode infix --strand both -k 2 --format blast6");
    assert_eq!(rows, "a\tr\t100.0\t16\t0\t0\t1\t16\t3\t18\t-1\t0\nb\tr\t87.5\t16\t1\t1\t15\t1\t3\t18\t-1\t0\n");
    assert_eq!(folder.run("cross q r -k 4 --format blast6"), "a\tr\t100.0\t16\t0\t0\t1\t16\t1\t20\t-1\t0\n");
    let unrelated = Folder::with(">a\nAAAA\n", ">c\nCCCC\n");
    assert_eq!(unrelated.run("cross q r --mode local --preset blastn --format blast6"), "");
}

#[test]
fn hamming_distance_has_no_value_for_unequal_lengths() {
    let folder = Folder::with(">a\nGATTACA\n>b\nGATTACA\n", ">c\nATTACAG\n>d\nGATTAC\n");
    let rows = folder.run("pairs q r --metric hamming --no-header --columns distance,similarity,cigar");
    assert_eq!(rows, "6\t0.142857\t2X1=4X\nNA\tNA\tNA\n");
    assert_eq!(folder.run("cross q --metric hamming --format phylip"), "2\na          0 0\nb          0 0\n");
    folder.fails("cross r --metric hamming --format phylip", 1, &["r: record 2 (d)", "one length"]);
}

#[test]
fn options_that_lack_their_partner_say_what_to_add() {
    let folder = Folder::with(">a\nACGT\n", ">b\nACGT\n");
    folder.fails("cross q r --ties", 2, &["--top 1"]);
    folder.fails("cross q --per reference", 2, &["two files"]);
    folder.fails("cross q r --per reference --format sam", 2, &["--format paf"]);
    folder.fails("rotate q r --metric hamming", 2, &["Hamming"]);
    folder.fails("pairs q r --ties", 2, &["`pairlane cross`"]);
}

#[test]
fn all_hits_in_a_satellite_are_complete_when_they_fill_many_tiles() {
    let probes = [vec!["AC".repeat(10); 8], vec!["GT".repeat(5) + "GGGGGGGGGG"]].concat();
    let folder = Folder::with(fasta("p", &probes), fasta("s", &["AC".repeat(70_000), "T".repeat(50)]));
    for per in ["query", "reference"] {
        let run =
            format!("cross q r --mode infix -k 0 --all-hits --no-header --columns query,reference_start --per {per}");
        let rows = folder.run(&format!("{run} -t 3 --summary s"));
        let expected = (0..8).flat_map(|probe| (0..=69_990).map(move |unit| format!("p{probe}\t{}", 2 * unit)));
        assert!(rows.lines().eq(expected), "{run}");
        let counts = &folder.read("s").parse::<serde_json::Value>().unwrap()["counts"];
        assert_eq!([&counts["pairs"], &counts["queries_without_result"]], [18, 1], "{run}");
    }
}
