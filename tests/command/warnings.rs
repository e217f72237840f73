//! What could be meant either way gets one warning, and the option that it names settles it.

use crate::support::{Folder, fasta, fastq, related};

const DISTANCES: &str = "--no-header --columns distance";

#[test]
fn a_name_that_a_spreadsheet_misreads_is_found_deep_in_a_file() {
    let sequences = related(3000, 40..80).0;
    for text in [fasta("s", &sequences) + ">=x\nACGT\n", fastq("s", &sequences) + "@\"x\nACGT\n+\nIIII\n"] {
        Folder::with(text, ">r\nACGT\n").warns("cross q r -t 2", &["q: record 3001 (", "x)", "--format csv"]);
    }
}

#[test]
fn clean_files_get_no_warning() {
    let reads = "@a/1\n..AC.T\n+a\nBBIIBI\n@b x\nACGTNN\n+b x\nIIIIII\n@c\n\n+c\n\n";
    let folder = Folder::with(reads, ">p\tx\nMUSEFQLK*\n>d ACGTAC\nacgtRYKMn\n>e trimmed away\n>f\nCATGGTGATGANVLTF\n");
    assert_eq!(folder.run("cross q r --strict").lines().count(), 13);
}

#[test]
fn inosine_is_n_only_under_iupac() {
    let folder = Folder::with(">a\nGAiCT\n>b\nAGITC\n", ">r\nTTGAGCTTT\n");
    let run = "cross q r --mode infix --strand both --no-header --columns distance,strand";
    assert_eq!(folder.run(run), "1\t+\n1\t-\n");
    for engine in ["auto", "bitvector", "bytes"] {
        assert_eq!(folder.run(&format!("{run} --iupac --engine {engine}")), "0\t+\n0\t-\n", "{engine}");
    }
    folder.write("proteins", ">a\nMIKI\n>b\nMNKA\n");
    assert_eq!(folder.run(&format!("pairs proteins {DISTANCES}")), "2\n");
}

#[test]
fn names_that_a_format_cannot_tell_apart_or_hold() {
    let folder = Folder::with(">Mus one\nACGT\n>b\nAC\n>Mus two\nACGA\n", ">a\nACGT\n>b(1):2\nACGA\n");
    folder.warns("cross q --format phylip", &["q: record 3 (Mus)", "earlier record"]);
    folder.warns("cross r --format phylip", &["r: record 2 (b(1):2)", "tree"]);
    folder.write("windows", ">x\nA\n>y\nC\n>z\nG\n");
    folder.warns("pairs q windows --format sam", &["q: record 3 (Mus)", "two primary"]);
    folder.write("interleaved", ">a\nA\n>a\nC\n>b\nA\n>a\nC\n");
    folder.run("pairs interleaved --format sam");
    folder.write("formula", ">=a\nA\n");
    assert_eq!(folder.warns("cross q formula --no-header --columns reference", &["formula: "]), "=a\n".repeat(3));
    folder.run("cross q formula --columns query");
}

#[test]
fn an_output_whose_name_promises_something_else() {
    let folder = Folder::with(">a\nACGT\n", ">r\nACGT\n");
    for (options, name, remedy) in [
        ("--format sam -o", "x.bam", "samtools view"),
        ("-o", "x.XZ", ".gz or .zst"),
        ("--summary", "x.zip", ".gz or .zst"),
        ("-o", "x.csv.gz", "--format"),
    ] {
        folder.fails(&format!("pairs q r {options} {name} --strict"), 1, &[name]);
        assert!(!folder.path(name).exists());
        folder.warns(&format!("pairs q r {options} {name}"), &[name, remedy]);
        assert!(folder.path(name).exists());
    }
    folder.run("pairs q r --format sam -o x.SAM.gz --summary s.json");
    assert!(folder.shell("pairlane report s.json -o report.xz 2>&1").contains("report.xz: this file gets plain text"));
}
