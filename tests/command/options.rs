//! The command line itself: combinations of options, help, completions and the man page.

use crate::support::{Folder, assert_failure, folder_of_pairs};

const OPTIONS: [&str; 43] = [
    "--metric indel",
    "--costs 2,1,1",
    "--scores 2,-3,-5",
    "--matrix blosum62 --gap -4",
    "--preset emboss",
    "--gap-open 3",
    "--long-gap 9,0",
    "--mode prefix",
    "--mode infix",
    "--mode local --preset bwa",
    "--mode overlap",
    "--free-ends query-end",
    "-k 3",
    "--min-similarity 0.8",
    "--min-score -4",
    "--strand both",
    "--iupac",
    "--case-sensitive",
    "--ungap",
    "--rna",
    "--raw",
    "--strict",
    "--format csv",
    "--cigar",
    "--gaps right",
    "--all-hits",
    "--top 2",
    "--format paf",
    "--format sam",
    "--format pretty",
    "--format phylip",
    "--columns query,identity",
    "--no-header",
    "--check-names",
    "--summary /dev/null",
    "--shard 2/2",
    "--simd portable",
    "--engine wavefront",
    "--engine onp",
    "--engine bitpal",
    "--engine runs",
    "--all-rotations",
    "--rotated /dev/null",
];

fn assert_each_pair_works_or_is_refused(command: &str) {
    let folder = Folder::with(">a\nACGTTA\n>b\nGGC\n>c\n", ">a\nCGTTAA\n>b\nGGCA\n>c\nA\n");
    let mut worked = 0;
    for (at, first) in OPTIONS.iter().enumerate() {
        for second in &OPTIONS[..at] {
            let run = format!("{command} {first} {second}");
            let output = folder.command(&run).output().unwrap();
            if output.status.success() {
                let warns = run.contains("--all-rotations") && run.contains("--format sam");
                assert_eq!(output.stderr.is_empty(), !warns, "{run}");
                worked += 1;
            } else {
                assert_failure(&run, &output, 2, &["pairlane: "]);
                assert!(output.stdout.is_empty(), "{run}");
            }
        }
    }
    assert!(worked > 80, "only {worked} combinations work");
}

#[test]
fn each_pair_of_options_in_pairs() {
    assert_each_pair_works_or_is_refused("pairs q r");
}

#[test]
fn each_pair_of_options_in_cross() {
    assert_each_pair_works_or_is_refused("cross q");
}

#[test]
fn each_pair_of_options_in_rotate() {
    assert_each_pair_works_or_is_refused("rotate q r");
}

#[test]
fn mistakes_get_a_reason() {
    let folder = folder_of_pairs(2, 5..9);
    for (arguments, reason) in [
        ("pairs", "QUERY"),
        ("pairs - -", "standard input"),
        ("pairs q r --top 1", "only of `pairlane cross`"),
        ("pairs q r --threds 1", "--threads"),
        ("pairs q r -t 0", "from 1"),
        ("pairs q r -k -1", "from 0"),
        ("pairs q r --shard 0/2", "from 1 to N"),
        ("pairs q r --max-length 5x", "20k"),
        ("pairs q r --min-similarity 97", "from 0 to 1"),
        ("pairs q r --costs 1,0.5,1", "whole numbers"),
        ("pairs q r --costs -1,1,1", "from 0"),
        ("pairs q r --scores 1,-1", "three"),
        ("pairs q r --scores 1,-1,-99999999999", "overflow"),
        ("pairs q r --scores 2000000000,-1,-1", "overflow"),
        ("pairs q r --matrix blosum62", "--gap"),
        ("pairs q r --scores 2,-3,-5 -k 1", "--min-score"),
        ("pairs q r --columns score", "--scores"),
        ("pairs q r --summary -", "-o"),
        ("pairs q r -o rows.bz2", ".gz or .zst"),
        ("rotate q r --all-hits", "--all-rotations"),
        ("cross q r --format phylip", "one file"),
        ("cross q --format phylip --costs 1,1,2", "both directions"),
    ] {
        folder.fails(arguments, 2, &[reason]);
    }
}

#[test]
fn defaults_and_choices_of_speed_change_no_row() {
    let folder = folder_of_pairs(20, 5..90);
    let expected = folder.run("pairs q r");
    let defaults = "--metric edit, --mode global, --strand forward, --format TSV, -o -, --output /dev/stdout, \
        --threads 3, --quiet, --max-length 1.5M, --simd auto, --engine auto";
    let simds = pairlane::Simd::available().map(|simd| format!("--simd {simd}"));
    let engines = pairlane::Engine::FORCED.iter().map(|engine| format!("--engine {engine}"));
    for option in defaults.split(", ").map(String::from).chain(simds).chain(engines) {
        assert_eq!(folder.run(&format!("pairs q r {option}")), expected, "{option}");
    }
}

#[test]
fn help_completions_and_the_man_page_cover_the_options() {
    let folder = Folder::new();
    assert!(folder.run("--help").contains("Examples:"));
    for command in ["pairs", "cross", "rotate", "demux", "cluster", "bench", "report", "workflow"] {
        let help = folder.run(&format!("{command} --help"));
        assert!(help.split_once("Examples:").is_some_and(|(_, rest)| rest.contains("Options:")), "{help}");
    }
    assert!(!folder.run("rotate --help").contains("--all-hits"));
    assert_eq!(folder.run("--version"), concat!("pairlane ", env!("CARGO_PKG_VERSION"), "\n"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.run(&format!("completions {shell}")).contains("min-similarity"));
    }
    let completed = "source <(pairlane completions bash); COMP_WORDS=(pairlane cross --to); COMP_CWORD=2; _pairlane pairlane --to cross; echo $COMPREPLY";
    assert_eq!(folder.shell(completed), "--top\n");
    let page = folder.run("man");
    assert!(page.contains(".TH pairlane 1") && page.contains(r"\-\-check\-names"));
}
