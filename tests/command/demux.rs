//! `pairlane demux`: which file each read goes to, and that the files are whole or absent.

use std::fs;

use pairlane::{Aligner, Bound, Config, Mode};

use crate::support::{Folder, assert_failure, fasta, fastq, gzip, mutated, random_dna};

const BARCODES: &str = ">a\nAAAACCCC\n>b\nGGGGTGTG\n";

fn read(header: &str, sequence: &str) -> String {
    let qualities: String = ('0'..).take(sequence.len()).collect();
    format!("@{header}\n{sequence}\n+\n{qualities}\n")
}

/// The standard output of a run that succeeds, perhaps with a warning of close barcodes.
fn succeeds(folder: &Folder, script: &str) -> String {
    let output = folder.try_shell(script);
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn reads_come_out_as_they_came_in_or_trimmed() {
    let reads =
        [read("r1 x\ty", "AAACCCCTT.G"), read("r2", "gggguguguu-a"), read("r3 z", "TTTTTTTTTT"), read("r4", "")];
    let folder = Folder::with(BARCODES, reads.concat());
    let counts = "name\treads\na\t1\nb\t1\nunassigned\t2\nambiguous\t0\n";
    assert_eq!(folder.run("demux q r -k 1 -o out/{name}.fq"), counts);
    assert_eq!([folder.read("out/a.fq"), folder.read("out/b.fq")], reads[..2]);
    assert_eq!(folder.read("out/unassigned.fq"), reads[2..].concat());
    assert_eq!(folder.read("out/ambiguous.fq"), "");
    assert_eq!(folder.run("demux q r -k 1 --trim -o out/{name}.fq"), counts);
    assert_eq!(folder.read("out/a.fq"), "@r1 x\ty\nTT.G\n+\n789:\n");
    assert_eq!(folder.read("out/unassigned.fq"), reads[2..].concat());
    folder.run("demux q r -k 1 --trim -o {name}/reads.fa");
    assert_eq!(folder.read("b/reads.fa"), ">r2\nuu-a\n");
}

#[test]
fn every_read_goes_where_a_plain_loop_sends_it_on_any_threads() {
    let random = &mut fastrand::Rng::with_seed(33);
    let barcodes = Vec::from_iter((0..40).map(|_| random_dna(random, 8)));
    let read = |at: usize| mutated(random, &barcodes[at % 3 * at % 40]) + &random_dna(random, 60);
    let reads = Vec::from_iter((0..9000).map(read));
    let folder = Folder::with(fasta("b", &barcodes), fastq("r", &reads));
    folder.write("m.gz", gzip(fastq("r", &Vec::from_iter(reads.iter().rev().cloned())).as_bytes()));
    let mut aligner = Aligner::new(&Config::new().with_mode(Mode::Prefix).with_bound(Bound::MaxDistance(2))).unwrap();
    let mut expected = vec![String::new(); 42];
    for (at, read) in reads.iter().enumerate() {
        let hits = aligner.pairs(barcodes.iter().map(|barcode| (barcode, read))).unwrap();
        let best = hits.iter().map(|hit| hit.score()).max();
        let (sample, cut) = match Vec::from_iter(hits.iter().filter(|hit| Some(hit.score()) == best))[..] {
            [] => (40, 0),
            [only] => (only.query(), only.reference_range().end),
            _ => (41, 0),
        };
        expected[sample] += &format!(">r{at}\n{}\n", &read[cut..]);
    }
    assert!(expected.iter().skip(40).all(|leftovers| !leftovers.is_empty()));
    let counts = succeeds(&folder, "pairlane demux q r m.gz -k 2 --trim -t 1 -o 1/{name}.{mate}.fa.gz");
    assert_eq!(succeeds(&folder, "pairlane demux q r m.gz -k 2 --trim -t 4 -o 4/{name}.{mate}.fa.gz"), counts);
    folder.shell("diff -r 1 4; gzip -d 1/*");
    for (row, expected) in counts.lines().skip(1).zip(&expected) {
        let (name, reads) = row.split_once('\t').unwrap();
        assert_eq!(&folder.read(&format!("1/{name}.1.fa")), expected);
        assert_eq!(reads.parse(), Ok(expected.lines().count() / 2));
        let mates = folder.read(&format!("1/{name}.2.fa"));
        assert!(mates.lines().step_by(2).eq(expected.lines().step_by(2)));
    }
}

#[test]
fn a_window_searches_both_ends_and_no_middle() {
    let insert = "CATCATCATCATCATCATCAT";
    let reads = [
        format!("TTAAAACCCC{insert}GGGGTTTTAA"),
        format!("{insert}CACACCCCT"),
        format!("{insert}AAAACCCC{insert}"),
        format!("AAAACCCC{insert}GGGGTGTG"),
        format!("AAAACCCC{insert}GGGGTCTG"),
    ];
    let folder = Folder::with(BARCODES, fasta("r", &reads));
    succeeds(&folder, "pairlane demux q r --mode infix --strand both --window 12 -k 1 --trim -o {name}.fa");
    assert_eq!(folder.read("a.fa"), format!(">r0\n{insert}\n>r4\n{insert}GGGGTCTG\n"));
    assert_eq!(folder.read("b.fa"), format!(">r1\n{insert}\n"));
    assert_eq!(folder.read("unassigned.fa"), format!(">r2\n{}\n", reads[2]));
    assert_eq!(folder.read("ambiguous.fa"), format!(">r3\n{}\n", reads[3]));
}

#[test]
fn a_table_of_barcodes_may_have_codes() {
    let folder = Folder::with("sample,barcode\nliver,NNAACCAC\nlung,GGGGTGTG\n", ">r\nCTAACCACG\n");
    assert!(folder.run("demux q r -k 0 --trim -o {name}.fa").contains("liver\t1\n"));
    assert_eq!(folder.read("liver.fa"), ">r\nG\n");
}

#[test]
fn a_barcode_that_starts_a_longer_one_ties_with_it() {
    let folder = Folder::with(">short\nACGTAC\n>long\nACGTACGG\n", ">r1\nACGTACGGT\n>r2\nACGTACTTT\n");
    let counts = folder.warns("demux q r -k 0 -o {name}.fa", &["short and long (0)"]);
    assert_eq!(counts, "name\treads\nshort\t1\nlong\t0\nunassigned\t0\nambiguous\t1\n");
}

#[test]
fn two_thousand_barcodes_need_few_open_files() {
    let code = |number: usize| String::from_iter((0..6).map(|at| ['A', 'C', 'G', 'T'][number >> (2 * at) & 3]));
    let barcodes = Vec::from_iter((0..2000).map(code));
    // The last barcode gets enough reads for several writes.
    let reads = Vec::from_iter((0..4000).map(|at| barcodes[at.min(1999)].clone() + &"A".repeat(60)));
    let folder = Folder::with(fasta("b", &barcodes), fasta("r", &reads));
    folder.shell("ulimit -n 256; pairlane demux q r -k 0 -o out/{name}.fa > counts");
    assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 2002);
    assert_eq!(folder.shell("cat out/b{0..1999}.fa"), folder.read("r"));
}

#[test]
fn barcodes_that_cannot_be_meant_are_refused() {
    let folder = Folder::with("", read("r", "ACGT"));
    for (barcodes, words) in [
        (">../up\nACGTACGT\n", "cannot name a file"),
        (">..\nACGTACGT\n", "cannot name a file"),
        (">Unassigned\nACGTACGT\n", "reads that get no barcode"),
        (">ambiguous\nACGTACGT\n", "reads that get no barcode"),
        (">a one\nACGTACGT\n>A two\nTTTTACGT\n", "record 1 has this name too"),
        (">a\nACGTACGA\n>b\nacgtacga\n", "record 2 (b): the barcode is the same as that of a"),
        (">a\nAAAACCCC\n>b\nGGGGTTTT\n", "the reverse complement of that of a"),
        (">a\n>b\nACGTACGT\n", "record 1 (a): the barcode is empty"),
        (">a\nACGTEFGT\n", "record 1 (a): 'E' at position 5"),
        ("@r\nACGT\n+\nIIII\n", "give the barcodes first"),
        ("", "no barcode"),
    ] {
        folder.write("q", barcodes);
        folder.fails("demux q r -k 0 --strand both -o out/{name}/x.fq", 1, &["q: ", words]);
    }
    assert_eq!(folder.names(), ["q", "r"]);
}

#[test]
fn close_barcodes_and_interleaved_mates_get_a_warning() {
    let folder = Folder::with(">a\nAAAACCCC\n>b\nGGGGTGTG\n>c\nAATACGCC\n", read("r", "AATACCCC"));
    assert!(folder.warns("demux q r -k 1 -o {name}.fq", &["a and c (2)"]).ends_with("ambiguous\t1\n"));
    folder.write("r", read("r/1", "AAAACCCC") + &read("r/2", "ACGT"));
    folder.warns("demux q r -k 0 -o {name}.fq", &["named as mates"]);
}

#[test]
fn faults_name_their_cause_and_leave_nothing() {
    let reads = Vec::from_iter((0..3000).map(|at| read(&format!("r{at}x"), "AAAACCCCACGTACGTACGTACGT")));
    let folder = Folder::with(BARCODES, reads.concat());
    let whole = gzip(reads.concat().as_bytes());
    for (mates, words) in [
        ([&reads[..2500], &reads[2501..]].concat().concat().into(), &["record 2501 (r2500x)", "out of step"][..]),
        (reads[..2999].concat().into(), &["m ends after read 2999", "cut short"]),
        (reads.concat()[..100_030].into(), &["m: record", "truncated"]),
        (whole[..whole.len() / 2].to_vec(), &["m: ", "truncated"]),
        (b">r0x\nACGT\n".to_vec(), &["m: record 1", "needs qualities"]),
    ] {
        folder.write("m", mates);
        folder.fails("demux q r m -k 1 -o out/new/{name}_{mate}.fq.gz --summary s.json", 1, words);
    }
    let full = folder.try_shell("ulimit -f 20; pairlane demux q r -k 1 -o out/{name}.fq");
    assert_failure("a limit on size", &full, 1, &["out/a.fq: cannot write"]);
    assert_eq!(folder.names(), ["m", "q", "r"]);
    folder.write("m", fastq("other", &vec!["ACGT".into(); 3000]));
    folder.run("demux q r m -k 1 --by-position -o {name}_{mate}.fq");
    assert_eq!(folder.read("a_2.fq"), folder.read("m"));
    folder.fails("demux q a_1.fq -k 1 -o {name}_1.fq", 1, &["also an input"]);
}

#[test]
fn mistakes_are_found_before_any_file_is_read() {
    let folder = Folder::new();
    for (arguments, words) in [
        ("-o {name}.fq", "needs a bound"),
        ("-k 1 -o out.fq", "needs {name}"),
        ("m -k 1 -o {name}.fq", "needs {mate}"),
        ("-k 1 -o {name}{sample}.fq", "only {name} and {mate}"),
        ("-k 1 -o {name}.bam", "FASTQ or FASTA"),
        ("-k 1 --window 9 -o {name}.fq", "--mode infix"),
        ("-k 1 --mode local -o {name}.fq", "prefix, infix, global"),
        ("-k 1 --summary - -o {name}.fq", "standard output"),
    ] {
        folder.fails(&format!("demux q r {arguments}"), 2, &[words]);
    }
}

#[test]
fn the_summary_counts_every_read_and_the_report_draws_them() {
    let reads = ["AAAACCCC", "AAAACCCA", "GGGGTGTG", "TTTTTTTT"].map(String::from);
    let folder = Folder::with(BARCODES.replace(">b", ">b<i>"), fasta("r", &reads));
    folder.run("demux q r -k 1 -o {name}.fa --summary s.json");
    let summary: serde_json::Value = serde_json::from_str(&folder.read("s.json")).unwrap();
    let barcodes = serde_json::json!([{"name": "a", "reads": 2}, {"name": "b<i>", "reads": 1}]);
    assert_eq!(summary["groups"]["demux"], serde_json::json!({"barcodes": barcodes, "unassigned": 1, "ambiguous": 0}));
    assert_eq!(summary["counts"]["queries"], 4);
    let page = folder.run("report s.json");
    assert!(page.contains("b&lt;i&gt;") && !page.contains("b<i>"));
    folder.write("s.json", folder.read("s.json").replace("\"unassigned\": 1", "\"unassigned\": 2"));
    folder.fails("report s.json", 1, &["do not add up"]);
}

#[test]
fn codes_that_would_not_match_and_a_file_that_is_its_own_mate_are_refused() {
    let folder = Folder::with(">a\nNNACGTAC\n", read("r1", "GGACGTAC"));
    folder.fails("demux q r -k 0 --mode global -o {name}.fq", 1, &["codes", "--iupac"]);
    assert!(folder.run("demux q r -k 0 --mode global --iupac -o {name}.fq").contains("a\t1\n"));
    folder.fails("demux q r ./r -k 0 -o {name}{mate}.fq", 2, &["same file"]);
}
