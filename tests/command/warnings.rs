//! What could be meant either way gets one warning, and the option that it names settles it.

use crate::support::{Folder, fasta, fastq, related};

const DISTANCES: &str = "--no-header --columns distance";

#[test]
fn each_doubt_names_its_first_record_deep_in_a_file() {
    let sequences = related(3000, 40..80).0;
    for (clean, odd, remedy) in [
        (fasta("s", &sequences), ">x\nACGT--ACGT\n", "--ungap"),
        (fastq("s", &sequences), "@x\nAC-T\n+\nIIII\n", "--ungap"),
        (fasta("s", &sequences), ">x\nACGUUGCA\n", "--rna"),
        (fastq("s", &sequences), "@x\nacgu\n+\nIIII\n", "--rna"),
        (fasta("s", &sequences), ">x\tACGTTGCA\n", "a line of its own"),
        (fasta("s", &sequences), ">x\n3'-ACGTTGCA-5'\n", "--raw"),
        (fasta("s", &sequences), ">x\n/5Phos/ACGTTGCAACGTTGCA\n", "--raw"),
        (fastq("s", &sequences), "@x\nACGT\n+y\nIIII\n", "another read"),
        (fasta("s", &sequences), ">x\nACGTTGCA\n# end>b\nACGT\n", "joined"),
        (fasta("s", &sequences), ">x\nMKVLAUGIVGLLQE>b\nMKV\n", "joined"),
        (fasta("s", &sequences), ">x\nACGTTGCAACGTTGCA\nPlasmid\nACGTTGCA\n; note\n", "words"),
        (fasta("s", &sequences), ">x\nACGTTGCAACGTTGCA\nPrimers\n# end\n", "words"),
        (fasta("s", &sequences), ">x\nACGTTGCAAC[A>G]TTGCA\n", "punctuation"),
        (fasta("s", &sequences), ">x\nsiinfekl,\n", "punctuation"),
        (fasta("s", &sequences), ">x\nsiinfekl\n--\n", "--ungap"),
        (fasta("s", &sequences), ">x\t>y\nACGTTGCAAG\tGCTTAACCGA\n", "two cells"),
        (fasta("s", &sequences), ">x\n 1 acgttgcaag\n//\n 1 ttggccaagg\n//\n", "two sequences"),
        (fasta("s", &sequences), ">x\n5'-ACGTTGCAAG-3'\n5'-GCTTAACCGA-3'\n", "two sequences"),
        (fasta("s", &sequences), ">x\n#N/A\n", "spreadsheet"),
        (fasta("s", &sequences), ">x\t5'-ACGTTGCAAGGC-3'\n", "header seems"),
        (fasta("s", &sequences), ">x\tACG TTG CAA\n", "header seems"),
        (fasta("s", &sequences), ">x\tMKTAYIAKQRQISF*\n", "header seems"),
        (fasta("s", &sequences), ">x\nACGT>empty\n", "joined"),
        (fasta("s", &sequences), ">x\npromoter\nACGTTGCA\n", "words"),
        (fasta("s", &sequences), ">x\nACGTTGCA\nPlasmid\nACGTTGCA\n", "words"),
        (fasta("s", &sequences), ">x\n; note\nACGTTGCAACGTTGCA\nPlasmid\nACGTTGCA\n", "words"),
        (fasta("s", &sequences), ">x\nACGTTGCA\nPlate two\n", "words"),
        (fasta("s", &sequences), ">x\nACGTTGCAACGTTGCA\nPrimers\n", "words"),
        (fasta("s", &sequences), ">x\nACGTTGCA\nBatch\n\n", "words"),
        (fasta("s", &sequences), ">x\nACGTTGCAACGT\tforward\n", "words"),
        (fasta("s", &sequences), ">x\nMKWVTFISLLFLFSSAYSRG\nsecond lot\n", "words"),
        (fasta("s", &sequences), ">=x\nACGT\n", "--format csv"),
        (fastq("s", &sequences), "@\"x\nACGT\n+\nIIII\n", "--format csv"),
    ] {
        let text = format!("{clean}{odd}").repeat(2);
        for text in [text.replace('\n', "\r\n"), text] {
            let folder = Folder::with(text, ">r\nACGT\n");
            let rows = folder.warns("cross q r -t 2", &["q: record 3001 (", "x)", remedy]);
            assert_eq!(rows.lines().count(), 6003);
        }
    }
}

#[test]
fn doubts_that_another_record_or_line_raises() {
    for (text, words) in [
        ("@r.1\nACGT\n+r.2\nIIII\n", ["record 1 (r.1)", "another read"]),
        (">a\n;no sequence yet\n>b\nACGT\n", ["record 1 (a)", "comment"]),
        (">a\nACGTAC\nGT\n>b\nACGTAC\n--\n", ["record 2 (b)", "--ungap"]),
        (">a\nACGT>empty\n>c\nACGT\n", ["record 1 (a)", "joined"]),
        (">p1|ACGTTGCAAGGCTTAACCGA\n", ["record 1", "header seems"]),
        (">p1|ACGTTGCAAGGCTTAACCGA note\n", ["record 1", "header seems"]),
        (">x seq=ACGTTGCAAGGCTTAACCGA\n", ["record 1", "header seems"]),
        (">x\t/5Phos/ACGTTGCAAGGCTTAACCGA\n", ["record 1", "header seems"]),
        (">a\nATCACG\n>b\nN/A\n", ["record 2 (b)", "--raw"]),
        (">a\nmkvlagivgllqe>b\nmkv\n", ["record 1 (a)", "joined"]),
    ] {
        Folder::with(text, ">r\nACGT\n").warns("cross q r", &words);
    }
}

#[test]
fn ungap_drops_gaps_with_their_qualities() {
    let folder = Folder::with(">a\nACGT--\n>b\n..ACGT\n>c\nAC\n-GT\n--\n", "@a\nA-C.GT\n+\n123456\n".repeat(3));
    assert_eq!(folder.warns(&format!("cross q {DISTANCES}"), &["q: record 1 (a)", "--ungap"]), "4\n1\n5\n");
    assert_eq!(folder.run(&format!("cross q --ungap {DISTANCES}")), "0\n0\n0\n");
    folder.write("one", "@a\nA-C.GT\n+\n123456\n");
    assert_eq!(folder.run("cross one q --ungap --format sam").matches("\t4=\t*\t0\t0\tACGT\t1356\t").count(), 3);
    assert_eq!(folder.run(&format!("pairs r q --ungap {DISTANCES}")), "0\n0\n0\n");
    folder.write("dots", ">a\nACGTAC\n>b\nAC..AC\n");
    folder.warns("cross dots dots", &["dots: record 2 (b)", "--ungap"]);
}

#[test]
fn rna_is_doubtful_only_where_it_meets_a_t() {
    let folder = Folder::with(">a\nAAGGCUUCN\n>b\nAGAAGCCuu\n", ">c\nAAGGCTTCA\n");
    assert_eq!(folder.run(&format!("pairs q q {DISTANCES}")), "0\n0\n");
    for run in ["cross q r --top 1", "cross r q --top 1", "pairs q --strand both"] {
        folder.warns(run, &["q: record 1 (a)", "--rna"]);
        assert!(folder.run(&format!("{run} --rna {DISTANCES}")).starts_with("1\n"), "{run}");
        assert!(folder.run(&format!("{run} --iupac {DISTANCES}")).starts_with("0\n"), "{run}");
    }
    folder.warns(&format!("cross q r --case-sensitive {DISTANCES}"), &["--rna"]);
    folder.write("lower", ">d\nacgu\n>e\nacgt\n");
    assert_eq!(folder.run(&format!("pairs lower --rna --case-sensitive {DISTANCES}")), "0\n");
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

#[test]
fn a_degenerate_primer_and_a_protein_that_ends_as_bases_do_are_in_no_doubt() {
    let folder = Folder::with(">f\n5'-gaytgygayrtnathmg-3'\n>p\nMKVLEEFPQL\nGGGGAGGGGA\n", ">r\nACGT\n");
    assert_eq!(folder.run("cross q r --strict --columns query_length --no-header"), "17\n20\n");
    for line in ["5' gaytgygayrtnathmg 3'", "5'-gaytgygayrtnathmg–3'", "5’gaytgygayrtnathmg3’"] {
        let folder = Folder::with(format!(">f\n{line}\n"), ">r\nACGT\n");
        assert_eq!(folder.run("cross q r --strict --columns query_length --no-header"), "17\n", "{line}");
    }
}

#[test]
fn what_only_resembles_a_fault_gets_no_warning() {
    for text in [
        ">M1:45:FC:1:1101:15:14 1:N:0:ATCACG\n>A1:45:HCGTNDSXX:1:ACGTTGCA\n>r2 runid=5c9aacc1e07f ch=12\n>r3\nACGT\n",
        ">r1 n.a.\n>r2_AACGTGATAAACATCGATGCCTAA_ACGTACGTAC\n",
        ">a\nADAM\n>b\nO'Neill\n>c\nJones-Lloyd\n",
        ">ENSG00000139618|ENST00000380152|BRCA2\n",
        ">a\nSMITH\n>b\nO'Neill\n>c\nJones-Lloyd\n",
        ">p\nNNNNNNNNNN\nMKVLEEFPQL\nMKVLEEFPQL\n",
        "name\tsequence\tnote\na\tACGTTGCAACGTTGCA\nb\tACGTTGCAACGTTGCC\tcut with GAATTCGGATCC\n",
        "name,sequence,\na,ACGTTGCAACGTTGCA\nb,ACGTTGCAACGTTGCC,\n",
    ] {
        Folder::with(text, ">r\nACGT\n").run("cross q r --strict");
    }
    let folder = Folder::with(">a\n5' by 3'\n>b\n5' high by 3'\n", ">r\nACGT\n");
    assert_eq!(folder.run("cross q r --columns query_length --no-header"), "6\n10\n");
}
