//! A sequence is its letters, in every format and at any place in a file. Anything else is an error.

use crate::support::{Folder, fasta, fastq, related};

const DISTANCES: &str = "--no-header --columns distance";

/// Files in which `text` is the first record and the last, and stands far from both, each with the number of others.
fn files_with(text: &str) -> [(String, usize); 4] {
    let others = related(3000, 40..80).0;
    let record = format!(">x\n{text}\n");
    let rows = String::from_iter(others.iter().map(|sequence| format!("s,{sequence}\n")));
    [
        (record.clone(), 0),
        (format!("{0}{record}{0}", fasta("s", &others)), 3000),
        (format!("{0}{record}{0}", fasta("s", &others)).replace('\n', "\r\n"), 3000),
        (format!("name,sequence\n{rows}x,\"{text}\"\n"), 3000),
    ]
}

/// Asserts that `text` is read as `letters`, which `--raw` takes as they are.
#[track_caller]
fn assert_read(text: &str, letters: &str, options: &str) {
    for (file, before) in files_with(text) {
        let folder = Folder::with(file, ">r\n\n");
        let rows = folder.run(&format!("cross q r -t 2 --no-header --columns query,query_length {options}"));
        assert_eq!(rows.lines().nth(before), Some(&*format!("x\t{}", letters.len())), "{text:?}");
        folder.write("r", format!(">r\n{letters}\n"));
        let rows = folder.run(&format!("cross q r -t 2 {DISTANCES} {options}"));
        assert_eq!(rows.lines().nth(before), Some("0"), "{text:?}");
    }
}

#[test]
fn gaps_joiners_and_a_final_stop_are_not_sequence() {
    for (text, letters) in [
        ("--ACGTTG-CA..GG.", "ACGTTGCAGG"),
        ("ACGT--\n--ACGT\n--", "ACGTACGT"),
        ("GTTACA+CAGTTG", "GTTACACAGTTG"),
        ("GTTACAGCCATGACCT-12", "GTTACAGCCATGACCT"),
        ("MKVLAAGIVGLLLAQWERT*", "MKVLAAGIVGLLLAQWERT"),
        ("MKVLAAGIV*GLLL-AQWERT*--", "MKVLAAGIV*GLLLAQWERT"),
        ("5' gaytgygayrtnathmg 3'", "gaytgygayrtnathmg"),
        ("ACG TTG\u{A0}CA", "ACGTTGCA"),
        ("ACGUUGCAnryu", "ACGTTGCANRYT"),
    ] {
        assert_read(text, letters, "");
    }
}

#[test]
fn u_is_t_only_in_a_record_of_nucleotides_unless_an_option_says_so() {
    let folder = Folder::with(">rna\nAAGGCUUC\n>protein\nMUSEFQLK\n", ">dna\nAAGGCTTC\n>protein\nMTSEFQLK\n");
    for (options, distances) in [("", "0\n1\n"), ("--rna", "0\n0\n"), ("--raw", "2\n1\n"), ("--raw --rna", "0\n0\n")] {
        assert_eq!(folder.run(&format!("pairs q r {DISTANCES} {options}")), distances, "{options}");
    }
    let reads = related(3000, 40..80).0;
    let rna = Vec::from_iter(reads.iter().map(|read| read.replace('T', "U")));
    let folder = Folder::with(fastq("s", &rna), fasta("s", &reads));
    folder.write("dna", fastq("s", &reads));
    assert!(folder.run("pairs q r -t 2 --format sam") == folder.run("pairs dna r --format sam"));
}

#[test]
fn hamming_keeps_gaps_and_a_read_keeps_its_no_calls() {
    let folder = Folder::with(">a\nACGT--\n>b\n--ACGT\n", "@a\nA-C.GT\n+\n123456\n");
    for (options, distance) in [("", "0\n"), ("--metric hamming", "6\n"), ("--metric hamming --ungap", "0\n")] {
        assert_eq!(folder.run(&format!("pairs q {DISTANCES} {options}")), distance, "{options}");
    }
    let lengths = "cross r q --no-header --columns query_length";
    assert_eq!(folder.run(lengths), "5\n5\n");
    assert_eq!(folder.run("cross r q --ungap --format sam").matches("\t4=\t*\t0\t0\tACGT\t1356\t").count(), 2);
    for barcodes in ["id,index\nx,GTTACA-CAGTTG\n", "GTTACA-CAGTTG\n"] {
        let folder = Folder::with("GTTACA+CAGTTC\n", barcodes);
        assert_eq!(folder.run(&format!("pairs q r --metric hamming {DISTANCES}")), "1\n");
    }
    let aligned = Folder::with("id,sequence\nx,GTTACA-CAGTTG\ny,GTTACATCAGTTG\n", "");
    assert_eq!(aligned.run(&format!("pairs q --metric hamming {DISTANCES}")), "1\n");
}

#[test]
fn any_other_symbol_is_an_error_that_names_it() {
    for (text, symbol) in [
        ("#N/A", "'#'"),
        ("#REF!", "'#'"),
        ("N/A", "'/'"),
        ("12345", "'1'"),
        ("/5Phos/ACGTTGCAAC", "'/'"),
        ("3'-ACGTTGCA-5'", "'3'"),
        ("A*C*G*GTCATTGC*A*G", "'*' at position 2"),
        ("+ACGTTGCA", "'+'"),
        ("ACGTTGCA\n+\nAAAACCCC", "'+'"),
        ("ACGTTGCAAC[A/G]TTGCA", "'['"),
        ("CASS_GQYF", "'_'"),
        ("rArCrGrGrUrCrArU", "'rA'"),
        ("GCUAGCUAGGdTdT", "'dT'"),
        ("FAM-ACGTTGCAAC-TAMRA", "'FAM'"),
        ("ACGTTGCAAC-MGB", "'MGB'"),
        ("H-MKVLAAGIVG-OH", "'OH'"),
        ("ACGTACGTAC\nPlate two", "'Plate two'"),
        ("promoter\nACGTTGCA", "'promoter'"),
        ("ACGTTGCAACGTTGCA\nPLASMID\nACGTTGCA", "'PLASMID'"),
        ("ACGTTGCA\nBatch", "'Batch'"),
        ("ACGTTGCAAC\nmutant", "'mutant'"),
        ("Mutant\nACGTTGCAAC", "'Mutant'"),
        ("ACGTTGCAAC cDNA", "'cDNA'"),
        ("acgttgcaac\nhuman", "'human'"),
        ("ACGTTGCAAC\nMUTANT\nACGTTGCAAC", "'MUTANT'"),
        ("ACGTTGCAAC\tforward", "'forward'"),
        ("MKWVTFISLLFLFSSAYSRG\nProteins", "'Proteins'"),
        ("Met Lys Val Leu", "'Met Lys Val Leu'"),
    ] {
        for (file, before) in files_with(text) {
            let place = if file.starts_with('>') { format!("record {} (x)", before + 1) } else { "line 3002".into() };
            Folder::with(file, ">r\nACGT\n").fails("cross q r -t 2 -o out", 1, &["q: ", &place, symbol, "--raw"]);
        }
    }
}

#[test]
fn a_record_that_may_be_two_or_none_is_an_error() {
    let sequences = related(3000, 40..80).0;
    for (text, cause) in [
        (">x\tACGTTGCA\n", "the header holds one"),
        (">x\t5'-ACGTTGCAAGGC-3'\n", "the header holds one"),
        (">x\tACG TTG CAA\n", "the header holds one"),
        (">x,MKTAYIAKQRQLSF*\n", "the header holds one"),
        (">x seq=ACGTTGCAAGGCTTAACCGA\n", "the header holds one"),
        (">x\t>y\nACGTTGCAAG\tGCTTAACCGA\n", "side by side"),
        (">x\t>y\nACGTTGCAAG\n", "side by side"),
        (">x\n#hashtag\n", "'#'"),
        (">x\nACGTTGCA\n# end>b\nACGT\n", "joined"),
        (">x\nAC@GT\n", "'@'"),
        (">x\nACGT>empty\n", "joined"),
        (">x\nACGTTGCAA>GTTGCA\nACGT\n", "joined"),
        (">x\n 1 acgttgcaag\n//\n 1 ttggccaagg\n//\n", "second sequence"),
        (">x\n5'-ACGTTGCAAG-3'\nGCTTAACCGA\n", "second sequence"),
        ("@x\nACGT\n+y\nIIII\n", "another read"),
        ("@x\nAC?T\n+\nIIII\n", "'?'"),
    ] {
        let others = if text.starts_with('>') { fasta("s", &sequences) } else { fastq("s", &sequences) };
        let folder = Folder::with(format!("{others}{text}{others}"), ">r\nACGT\n");
        folder.fails("cross q r -t 2 -o out", 1, &["q: record 3001 (x", cause]);
        assert_eq!(folder.run("cross q r --raw").lines().count(), 6002);
    }
}

#[test]
fn the_cells_beside_a_header_in_quotes_are_not_lost() {
    let folder = Folder::with("\">x\"\t\"ACGTTGCAAG\"\n", ">r\nACGT\n");
    folder.fails("cross q r", 1, &["q: record 1 (x)", "the header holds one"]);
}

#[test]
fn what_only_resembles_a_fault_is_read() {
    let degenerate =
        ["ACGTTGCAAC nnk GTGyCAGCm", "ACGTTGCAAC\nGAYTGY", "ACGUUGCAAC\nGAUMGR", "TCGTCGGCAG\ngtgycagcmgccgcgg"];
    let masked = format!("{}\nmkvle", "MKVLEEFPQL".repeat(6));
    for text in ["MKVLEEFPQL\nGGGGAGGGGA", "NNNNNNNNNN\nMKVLEEFPQL\nMKV", "MKVLAAG IVGLLLAQ", "GTGyCAGCmGCC", &masked]
        .into_iter()
        .chain(degenerate)
    {
        let folder = Folder::with(format!(">x\n{text}\n").repeat(20_000), ">r\n");
        let length = text.replace([' ', '\n'], "").len();
        assert!(folder.run(&format!("cross q r {DISTANCES}")) == format!("{length}\n").repeat(20_000), "{text:?}");
    }
    let empty = ">M1:45:FC:1:1101:15:14 1:N:0:ATCACG\n>A1:45:HCGTNDSXX:1:ACGTTGCA\n>r2 runid=5c9aacc1e07f ch=12\n>r1 n.a.\n\
                 >r2_AACGTGATAAACATCGATGCCTAA_ACGTACGTAC\n>ENSG00000139618|BRCA2 trimmed away\n";
    assert_eq!(Folder::with(empty, ">r\nA\n").run(&format!("cross q r {DISTANCES}")), "1\n".repeat(6));
}

#[test]
fn cutadapts_syntax_in_a_pattern_is_an_error() {
    for (pattern, syntax) in [
        ("ACGGTCATTG...CAATGACCGT", "'...'"),
        ("^ACGGTCATTG", "'^'"),
        ("ACGGTCATTG$", "'$'"),
        ("ACGGTCATTG;min_overlap=5", "';'"),
        ("ACGGA{10}", "'{'"),
        ("XACGGTCATTG", "'X'"),
    ] {
        for (file, _) in files_with(pattern) {
            Folder::with(file, ">r\nACGT\n").fails("cross q r --mode infix -o out", 1, &["cutadapt", syntax]);
        }
    }
    let folder = Folder::with(">a\nACG...TCA\n", ">r\nTTACGTCATT\n");
    assert_eq!(folder.run(&format!("pairs q r --mode infix --ungap {DISTANCES}")), "0\n");
    assert_eq!(folder.run(&format!("pairs r q --mode infix {DISTANCES}")), "4\n");
}
