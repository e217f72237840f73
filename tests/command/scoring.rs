//! Affine gaps, presets, decimals and matrix files.

use crate::support::{Folder, folder_of_pairs, gzip};

/// The query lacks a run of 4 bases, and has one mismatch among its 16.
fn folder() -> Folder {
    Folder::with(">q\nGATTACAGTCTGAGCT\n", ">r\nGATTACAGCCCCTCTGTGCT\n")
}

fn score(folder: &Folder, options: &str) -> String {
    folder.run(&format!("pairs q r --no-header --columns score {options}")).trim_end().into()
}

#[test]
fn gap_options_take_either_sign_and_decimals() {
    let folder = folder();
    for (options, expected) in [
        ("--scores 2,-4,-2 --gap-open 0", "18"),
        ("--scores 2,-4,-2 --gap-open 4", "14"),
        ("--scores 2,-4,-2 --gap-open -4", "14"),
        ("--scores 2,-4,-2 --gap-open 4 --long-gap 5,1", "17"),
        ("--scores 2,-4,-2 --gap-open 4 --long-gap -5,-1", "17"),
        ("--scores 2,-4,-2 --gap-open 4 --long-gap 24,1", "14"),
        ("--scores 2,-4,-2 --gap-open 4 --long-gap 5,0.99", "17.04"),
        ("--scores 2,-4,-2.25 --gap-open 4", "13"),
        ("--scores 0.1,-0.25,-0.3 --gap-open 0.55", "-0.5"),
        ("--matrix EDNAFULL --gap -.5 --gap-open 9.5", "59.5"),
        ("--preset EMBOSS", "59.5"),
    ] {
        assert_eq!(score(&folder, options), expected, "{options}");
    }
    let distance = |gaps| folder.run(&format!("pairs q r --no-header --columns distance --costs 4,2,2 {gaps}"));
    assert_eq!(["--gap-open -6", "--gap-open 6 --long-gap 7,1"].map(distance), ["18\n", "15\n"]);
}

#[test]
fn a_preset_equals_its_options() {
    let folder = folder_of_pairs(30, 20..90);
    for (preset, options) in [
        ("map-ont", "--scores 2,-4,-2 --gap-open 4 --long-gap 24,1"),
        ("megablast", "--scores 1,-2,-2.5"),
        ("emboss", "--matrix ednafull --gap -0.5 --gap-open 9.5"),
    ] {
        for run in ["pairs q r --cigar --strand both", "cross q r --mode infix --top 2 --format paf"] {
            assert_eq!(folder.run(&format!("{run} --preset {preset}")), folder.run(&format!("{run} {options}")));
        }
    }
}

#[test]
fn every_format_has_the_score_in_the_user_s_units() {
    let folder = folder();
    for (format, expected) in [
        ("tsv", "\t59.5\n"),
        ("csv", ",59.5\n"),
        ("sam", "\tAS:f:59.5\t"),
        ("paf", "\tAS:f:59.5\t"),
        ("pretty", "score 59.5\n"),
    ] {
        assert!(folder.run(&format!("pairs q r --preset emboss --format {format}")).contains(expected), "{format}");
    }
    assert!(folder.run("pairs q r --preset megablast --format sam").contains("\tAS:f:3\t"));
    assert!(folder.run("pairs q r --scores 2.0,-4,-2 --gap-open 4 --format sam").contains("\tAS:i:14\t"));
}

#[test]
fn the_least_score_is_in_the_user_s_units() {
    let folder = folder();
    let bounded = |least| score(&folder, &format!("--preset emboss --min-score {least}"));
    assert_eq!(["59", "59.5", "59.51", "60"].map(bounded), ["59.5", "59.5", "NA", "NA"]);
    let bounded = |least| score(&folder, &format!("--preset wfa --min-score {least}"));
    assert_eq!(["-18.5", "-18", "-17.99"].map(bounded), ["-18", "-18", "NA"]);
}

#[test]
fn a_gap_counts_once_in_the_gap_columns() {
    let columns = "--no-header --columns gap_opens,gap_compressed_identity";
    assert_eq!(folder().run(&format!("pairs q r --preset blastn {columns}")), "1\t0.882353\n");
    let folder = Folder::with(">a\nGAAT\n>b\n>c\nAAAAAAAA\n", ">a\nGCCT\n>b\n>c\nC\n");
    assert_eq!(folder.run(&format!("pairs q r --metric indel -k 4 {columns}")), "2\t0.500000\n0\t1.000000\nNA\tNA\n");
}

#[test]
fn a_matrix_file_is_read_and_never_replaced() {
    let folder = folder();
    let matrix = ";A;C;G;T\nA;1,5;-1;-1;-1\nC;-1;1,5;-1;-1\nG;-1;-1;1,5;-1\nT;-1;-1;-1;1,5\n";
    folder.write("m.csv", matrix);
    folder.write("m.gz", gzip(matrix.as_bytes()));
    for file in ["m.csv", "m.gz"] {
        assert_eq!(score(&folder, &format!("--matrix {file} --gap -1 --gap-open 3 --strand both")), "14.5");
    }
    folder.fails("pairs q r --matrix m.csv --gap -1 -o m.csv", 1, &["m.csv", "input"]);
    folder.fails("pairs q r --matrix m.gz --gap -1 --summary ./m.gz", 1, &["m.gz", "input"]);
    assert_eq!(folder.read("m.csv"), matrix);
    folder.write("EDNAFULL", matrix);
    folder.fails("pairs q r --matrix EDNAFULL --gap -1", 2, &["./EDNAFULL"]);
    assert_eq!(
        ["./EDNAFULL", "ednafull"].map(|name| score(&folder, &format!("--matrix {name} --gap -1"))),
        ["17.5", "69"]
    );
    folder.write("broken", matrix.replace("C;-1;", "C;x;"));
    folder.fails("pairs q r --matrix broken --gap -1", 1, &["broken: line 3", "not a number"]);
    folder.write("r", ">r\nACNT\n");
    folder.fails("pairs q r --matrix m.csv --gap -1 --no-header", 1, &["r: record 1", "'N'"]);
}

#[test]
fn other_spellings_are_told_the_right_one() {
    let folder = folder();
    for (options, words) in [
        ("--scores 2,-4,-4,-2", &["`--scores 2,-4,-2 --gap-open 4`", "`--scores 2,-4,-2 --gap-open 2`"][..]),
        ("--scores 5,4,10,0.1", &["`--scores 5,-4,-0.1 --gap-open 10`", "--gap-open 9.9`"]),
        ("--scores 2,4,4,2,24,1", &["`--scores 2,-4,-2 --gap-open 4 --long-gap 24,1`"]),
        ("--scores 2,4,-2", &["more than a match", "`--scores 2,-4,-2`"]),
        ("--scores 2,4,2 --gap-open 4", &["`--scores 2,-4,-2`"]),
        ("--matrix blosum62 --gap -10,-1", &["`--gap -1 --gap-open 10`", "`--gap -1 --gap-open 9`"]),
        ("--matrix blosum62 --gap -0,5", &["-0.5"]),
        ("--matrix blosum62 --gap 0.5", &["-0.5"]),
        ("--matrix blosum62 --gap-open 11 --gap-extend 1", &["--gap with --matrix"]),
        ("--matrix blosum63 --gap -1", &["blosum62", "file"]),
        ("--scores 2,-4,-2 --gap-open 4,24", &["--long-gap 24,1"]),
        ("--scores 2,-4,-2 --gap-open 4 --long-gap 24", &["24,1"]),
        ("--scores 2,-4,-2 --long-gap 24,1", &["needs --gap-open"]),
        ("--scores 2,-4,-0.125", &["--scores", "two decimals"]),
        ("--scores 2,-4,-2 --gap-open 1e10", &["--gap-open", "overflow"]),
        ("--scores 2,-4,-2 --gap-open nan", &["one number"]),
        ("--scores 100000000,-4,-2 --gap-open 0.5", &["decimals", "overflow"]),
        ("--scores 2,-4,-2 --min-score inf", &["a number"]),
        ("--costs 4,2,2 --gap-open 1.5", &["whole numbers"]),
        ("--costs 4,2,2 --gap-open 1 --long-gap 99999999999,1", &["--long-gap", "overflow"]),
        ("--costs 4,2,2,6", &["--gap-open"]),
        ("--gap-open 4", &["--costs 1,1,1"]),
        ("--preset bwa --gap-open 4", &["sets all the weights"]),
        ("--preset bwa --scores 1,-1,-1", &["sets all the weights"]),
        ("--preset ont", &["map-ont"]),
        ("--preset bwa -k 3", &["--min-score"]),
        ("--preset blastp --strand both", &["proteins"]),
    ] {
        folder.fails(&format!("pairs q r {options}"), 2, words);
    }
}

#[test]
fn a_preset_for_the_other_alphabet_names_the_record() {
    let folder = Folder::with(">dna\nGATTACAGTCTGAGCT\n", ">protein\nMKVLAAGIVGLLLAQWERT\n");
    for command in ["pairs", "cross"] {
        folder.fails(&format!("{command} q r --preset blastn --no-header"), 1, &["r: record 1 (protein)", "blastp"]);
        folder.fails(&format!("{command} q r --preset blastp --no-header"), 1, &["q: record 1 (dna)", "blastn"]);
    }
}

#[test]
fn a_gap_lies_left_or_right() {
    let folder = Folder::with(">q\nGATACA\n", ">r\nGATTACA\n");
    let cigar = |gaps| folder.run(&format!("pairs q r --no-header --columns cigar {gaps}"));
    assert_eq!(["", "--gaps left", "--gaps right"].map(cigar), ["2=1D4=\n", "2=1D4=\n", "3=1D3=\n"]);
}

#[test]
fn phylip_needs_both_pieces_to_be_symmetric() {
    let folder = Folder::with(">a\nACGTTTTA\n>b\nACGA\n", "");
    let matrix = folder.run("cross q --format phylip --costs 3,2,2 --gap-open 4 --long-gap 6,1");
    assert_eq!(matrix, "2\na          0 10\nb          10 0\n");
    // The second piece is the cheaper for a gap of one symbol, on either side.
    for gaps in ["--gap-open 9", "--gap-open 9 --long-gap 0,5"] {
        folder.fails(&format!("cross q --format phylip --costs 3,1,2 {gaps}"), 2, &["both directions"]);
    }
}

#[test]
fn u_is_t_under_a_nucleotide_preset() {
    let folder = Folder::with(">q\nACGUACGUACGUACGUACGU\n", ">r\nACGTACGTACGTACGTACGT\n");
    assert_eq!(
        ["--preset map-ont --strict", "--preset bwa --strict"].map(|preset| score(&folder, preset)),
        ["40", "20"]
    );
}
