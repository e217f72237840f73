//! The local, overlap and extend modes, and free ends.

use crate::support::{Folder, fasta, fastq, random_dna, related};

/// `GATTACAG` is at 3..11 of the query and 1..9 of the reference, and the second query is the first's other strand.
fn shared_stretch() -> Folder {
    let queries = "@f\nCCCGATTACAGC\n+\nabcdefghijkl\n@b\nGCTGTAATCGGG\n+\nabcdefghijkl\n@n\nCCCC\n+\nIIII\n";
    Folder::with(queries, ">r\nTGATTACAGTTT\n>r\nTGATTACAGTTT\n>s\nATAT\n")
}

const LOCAL: &str = "pairs q r --mode local --preset blastn --strand both";

fn lines(text: &str) -> Vec<String> {
    text.lines().filter(|line| !line.starts_with('@')).map(|line| line.replace('\t', " ")).collect()
}

/// Related pairs, each sequence between flanks of its own, and every other query on the minus strand.
fn flanked_pairs(count: usize) -> Folder {
    let mut random = fastrand::Rng::with_seed(1);
    let mut flank = || {
        let length = random.usize(..12);
        random_dna(&mut random, length)
    };
    let (mut queries, mut references) = related(count, 0..70);
    for sequence in queries.iter_mut().chain(&mut references) {
        *sequence = format!("{}{sequence}N{}", flank(), flank());
    }
    for query in queries.iter_mut().step_by(2) {
        let mut reverse = Vec::new();
        pairlane::reverse_complement(query.as_bytes(), &mut reverse).unwrap();
        *query = String::from_utf8(reverse).unwrap();
    }
    queries[0].clear();
    Folder::with(fastq("q", &queries), fasta("r", &references))
}

const MODES: [&str; 5] = [
    "--mode local",
    "--mode overlap",
    "--mode extend",
    "--free-ends query-start,reference-end",
    "--free-ends query-end",
];

#[test]
fn default_columns_have_both_ranges_on_the_forward_strands() {
    let expected = [
        "query reference query_length reference_length score strand query_start query_end reference_start reference_end cigar",
        "f r 12 12 16 + 3 11 1 9 8=",
        "b r 12 12 16 - 1 9 1 9 8=",
        "n s 4 4 0 + 0 0 0 0 *",
    ];
    assert_eq!(lines(&shared_stretch().run(&format!("{LOCAL} --cigar"))), expected);
    let csv = shared_stretch().run(&format!("{LOCAL} --format csv --no-header --min-score 16"));
    assert_eq!(lines(&csv), ["f,r,12,12,16,+,3,11,1,9", "b,r,12,12,16,-,1,9,1,9", "n,s,4,4,NA,NA,NA,NA,NA,NA"]);
}

#[test]
fn each_mode_and_free_end_has_its_own_result() {
    let folder = Folder::with(">q\nCCGATTACA\n", ">r\nGATTACATTT\n");
    for (mode, expected) in [
        ("--mode overlap", "14 2 9 0 7 7="),
        ("--mode extend", "10 0 9 0 7 2I7="),
        ("--free-ends query-start", "8 2 9 0 10 7=3D"),
        ("--free-ends reference-end", "10 0 9 0 7 2I7="),
        ("--free-ends reference-end,query-start --mode global", "14 2 9 0 7 7="),
        ("--free-ends reference-start --free-ends query-end", "4 0 9 0 10 2I7=3D"),
    ] {
        let table = folder.run(&format!("pairs q r --scores 2,-3,-2 --cigar --no-header {mode}"));
        assert_eq!(lines(&table), [format!("q r 9 10 {expected}")], "{mode}");
    }
}

#[test]
fn coverage_is_the_aligned_share_in_any_mode() {
    let (folder, columns) = (shared_stretch(), "--no-header --columns query_coverage,reference_coverage");
    let expected = ["0.666667 0.666667", "0.666667 0.666667", "0.000000 0.000000"];
    assert_eq!(lines(&folder.run(&format!("{LOCAL} {columns}"))), expected);
    let folder = Folder::with(">q\nTTA\n", ">r\nGATTACAG\n");
    for command in ["pairs", "cross"] {
        let table = folder.run(&format!("{command} q r --mode infix {columns},query_start,query_end"));
        assert_eq!(lines(&table), ["1.000000 0.375000 0 3"]);
    }
    assert_eq!(lines(&folder.run(&format!("rotate q r {columns},query_end"))), ["1.000000 1.000000 3"]);
}

#[test]
fn a_column_alone_is_as_in_the_whole_table() {
    let folder = flanked_pairs(30);
    let columns = "score,strand,query_start,query_end,reference_start,reference_end,query_coverage,reference_coverage";
    for mode in MODES {
        for command in ["pairs q r", "cross q r --top 2 --min-score 4"] {
            let run = format!("{command} {mode} --preset sr --strand both --columns");
            let whole = folder.run(&format!("{run} {columns},cigar"));
            for (at, column) in columns.split(',').enumerate() {
                let cells = whole.lines().map(|row| row.split('\t').nth(at).unwrap());
                assert!(folder.run(&format!("{run} {column}")).lines().eq(cells), "{run} {column}");
            }
        }
    }
}

#[test]
fn cross_ranks_by_score_and_takes_iupac_codes() {
    let folder = Folder::with(">q\nCCGARTACACC\n", ">a\nTTACAT\n>b\nTGAGTACAT\n>c\nTTTT\n>d\nGTACA\n");
    let table = folder.run("cross q r --mode local --scores 1,-3,-3 --iupac --top 2 --no-header");
    assert_eq!(lines(&table), ["q b 11 9 7 2 9 1 8", "q d 11 5 5 4 9 0 5"]);
}

#[test]
fn paf_has_the_query_s_range() {
    let expected = [
        "f 12 3 11 + r 12 1 9 8 8 255 NM:i:0 AS:i:16 tp:A:P s2:i:0 cs:Z::8 cg:Z:8M",
        "b 12 1 9 - r 12 1 9 8 8 255 NM:i:0 AS:i:16 tp:A:P s2:i:0 cs:Z::8 cg:Z:8M",
        "n 4 0 0 + s 4 0 0 0 0 255 NM:i:0 AS:i:0 tp:A:P s2:i:0",
    ];
    assert_eq!(lines(&shared_stretch().run(&format!("{LOCAL} --format paf"))), expected);
}

#[test]
fn sam_has_soft_clips_and_leaves_the_empty_alignment_unmapped() {
    let expected = [
        "f 0 r 2 255 3S8=1S * 0 0 CCCGATTACAGC abcdefghijkl NM:i:0 AS:i:16 MD:Z:8",
        "b 16 r 2 255 3S8=1S * 0 0 CCCGATTACAGC lkjihgfedcba NM:i:0 AS:i:16 MD:Z:8",
        "n 4 * 0 0 * * 0 0 CCCC IIII",
    ];
    assert_eq!(lines(&shared_stretch().run(&format!("{LOCAL} --format sam"))), expected);
}

#[test]
fn sam_has_one_primary_record_among_alignments_with_an_empty_side() {
    let folder = Folder::with(">a\nCC\n>b\nGG\n", ">r\nT\n>s\nAAAAACC\n>t\nA\n");
    let places = |mode| {
        let records = lines(&folder.run(&format!("cross q r --scores 1,-5,-1 --format sam {mode}")));
        Vec::from_iter(records.iter().map(|record| Vec::from_iter(record.split(' ').take(3)).join(" ")))
    };
    assert_eq!(places("--mode local"), ["a 0 s", "b 4 *"]);
    // Against `r` and `t` the score is better, but is that of a deletion alone.
    assert_eq!(places("--free-ends query-start,query-end"), ["a 0 s", "b 4 *"]);
}

#[test]
#[ignore = "needs samtools"]
fn calmd_agrees_with_clipped_records_on_both_strands() {
    let folder = flanked_pairs(60);
    for mode in MODES {
        for command in ["pairs q r --preset bwa", "cross q r --top 3 --scores 2,-3,-2 --iupac"] {
            // `shell` fails on any word on standard error, such as calmd's on an NM that it would change.
            let run = format!("pairlane {command} {mode} --strand both --format sam");
            let checked = lines(&folder.shell(&format!("{run} | samtools sort | samtools calmd -e - r")));
            let records = Vec::from_iter(checked.iter().map(|record| Vec::from_iter(record.split(' '))));
            let count = |flags: &[&str]| records.iter().filter(|fields| flags.contains(&fields[1])).count();
            assert_eq!(count(&["0", "4", "16"]), 60, "{run}");
            for flag in ["0", "16"] {
                assert!(records.iter().any(|fields| fields[1] == flag && fields[5].contains('S')), "{run}");
            }
        }
    }
}

#[test]
fn pretty_shows_the_overhangs() {
    let expected = "\
f (length 12, 3..11, +) against r (length 12, 1..9): score 16

query      0 cccGATTACAGc   12
                ||||||||
reference  0   tGATTACAGttt 12

b (length 12, 1..9, -) against r (length 12, 1..9): score 16

query     12 cccGATTACAGc   0
                ||||||||
reference  0   tGATTACAGttt 12

n (length 4, 0..0, +) against s (length 4, 0..0): score 0

";
    let pretty = shared_stretch().run(&format!("{LOCAL} --format pretty"));
    assert!(pretty.lines().map(str::trim_end).eq(expected.lines()), "{pretty}");
}

#[test]
fn pretty_cuts_long_overhangs_short() {
    let folder = Folder::with(">q\nGATTAG\n", format!(">r\n{0}GATTAG{0}\n", "C".repeat(500)));
    let pretty = folder.run("pairs q r --mode overlap --preset bwa --format pretty");
    let references = pretty.lines().filter(|line| line.starts_with("reference"));
    let expected = [
        format!("reference 440 {} 500", "c".repeat(60)),
        format!("reference 500 GATTAG{} 560", "c".repeat(54)),
        "reference 560 cccccc 566".into(),
    ];
    assert!(references.eq(expected), "{pretty}");
}

#[test]
fn options_that_make_no_sense_say_what_to_use() {
    let folder = shared_stretch();
    for mode in MODES {
        for (run, instead) in [
            ("pairs q r", "--preset blastn"),
            ("cross q r --costs 1,2,2", "--preset blastp"),
            ("pairs q r -k 3", "--min-score"),
            ("pairs q r --preset bwa -k 3", "--min-score"),
            ("pairs q r --preset bwa --min-similarity 0.9", "--min-score"),
            ("pairs q r --preset bwa --min-score 9 --all-hits", "--mode infix"),
            ("pairs q r --preset bwa --columns similarity", "`identity`"),
            ("pairs q r --preset bwa --engine onp", "auto or bytes"),
            ("pairs q r --scores 0,-1,-1 --engine bitvector", "auto or bytes"),
            ("cross q --preset bwa --format phylip", "--format tsv"),
            ("rotate q r", "`pairlane pairs`"),
        ] {
            folder.fails(&format!("{run} {mode}"), 2, &[instead]);
        }
    }
    for mode in ["infix", "local"] {
        folder.fails(&format!("pairs q r --preset bwa --free-ends query-end --mode {mode}"), 2, &[mode, "give one"]);
    }
    folder.fails("pairs q r --preset bwa --free-ends start", 2, &["query-start", "reference-end"]);
}

#[test]
fn weights_that_cannot_beat_the_empty_alignment_get_a_warning() {
    let folder = shared_stretch();
    for mode in &MODES[..4] {
        let run = format!("pairs q r --preset wfa {mode} --no-header --columns score");
        assert_eq!(folder.warns(&run, &["empty alignment", "--preset blastn"]), "0\n0\n0\n");
    }
    folder.run("pairs q r --preset wfa --free-ends reference-start,reference-end");
    folder.write("m", "A C G T\nA 0 1 0 0\nC 0 0 0 0\nG 0 0 0 0\nT 0 0 0 0\n");
    folder.run("pairs q r --matrix m --gap -1 --mode local");
}
