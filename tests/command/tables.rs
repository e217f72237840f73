//! Lists and tables as input.

use crate::support::{COMPRESSORS, Folder, fasta, gzip, related};

const REFERENCE: &str = ">r\nACGTTGCA\n";
const SHOW: &str = "cross q r --no-header --columns query,query_length,distance";
const NAMED: &str = "bc1\t8\t0\nbc2\t8\t1\n";
const LISTED: &str = "ACGTTGCA\t8\t0\nACGTTGCC\t8\t1\n";

#[track_caller]
fn rows(content: impl AsRef<[u8]>, options: &str) -> String {
    Folder::with(content, REFERENCE).run(&format!("{SHOW} {options}"))
}

#[test]
fn each_line_of_a_list_is_its_own_name() {
    for text in [
        "ACGTTGCA\nACGTTGCC",
        "\u{FEFF}ACGTTGCA\r\n\r\nACGTTGCC\r\n",
        "ACGTTGCA\rACGTTGCC\r",
        "barcode\nACGTTGCA\nACGTTGCC\n",
        "DNA\nACGTTGCA\nACGTTGCC\nDNA\n",
        "Barcode list\nBARCODES\nACGTTGCA\nACGTTGCC\n",
        "Our kit, version 2\n\n# a note\n  ACGTTGCA \n;another\nACGTTGCC\t\n",
        "\"ACGTTGCA\",,\n,,\n\"ACGTTGCC\",,\n",
        ";ACGTTGCA\n;ACGTTGCC\n",
        "5'-ACG TTG CA-3'\nACGTTGCC\u{A0}\n",
    ] {
        assert_eq!(rows(text, ""), LISTED, "{text:?}");
    }
    for text in ["ACGTTGCA\t12\nACGTTGCC\t3\n", "ACGTTGCA\tACGTTGCN,TCGTTGCA\t4\nACGTTGCC\tACGTTGCN,TCGTTGCC\t9\n"] {
        assert_eq!(rows(text, ""), LISTED, "{text:?}");
    }
    assert_eq!(rows("ACGTTGCA-1\nACGU+UGCC\n", ""), "ACGTTGCA-1\t8\t0\nACGU+UGCC\t8\t1\n");
    assert_eq!(rows("TAG\nACGTTGCA\n", ""), "TAG\t3\t6\nACGTTGCA\t8\t0\n");
    assert_eq!(rows("CASSLGF\nCASSQETQYF\n", "").lines().count(), 2);
    assert_eq!(rows("kitten\nsitting\n", "--raw"), "kitten\t6\t6\nsitting\t7\t6\n");
    assert_eq!(rows("name,sequence\n", ""), "");
    assert_eq!(rows("gaattc\nrgatcy\nggatcc\n", "").lines().count(), 3);
}

#[test]
fn every_saved_form_of_a_table_reads_the_same() {
    let clean = "name,seq\nbc1,ACGTTGCA\nbc2,ACGTTGCC\n";
    for text in [
        clean.into(),
        clean.replace(',', "\t"),
        clean.replace(',', "  "),
        clean.replace(',', " ; ").replace('\n', ";;\r\n;;;\r\n"),
        clean.replace("name,seq\n", ""),
        clean.replace("name,seq", "#id,bases"),
        clean.replace("name,seq", "GENE,PRIMER"),
        clean.replace("bc2", "name,seq\nbc2"),
        clean.replace("\nbc", "\n,bc").replace("name", ",name"),
        format!("sep=,\nBarcodes of plate 1,\nAdapter: AGATCGGAAGAGC\n,\n{clean}"),
        "bc1\t\t\tACGTTGCA\nbc2\tACGTTGCC\n".into(),
        "note,well,barcode,name\nfirst plate,A01,ACGTTGCA,bc1\nfirst plate,A02,ACGTTGCC,bc2\n".into(),
        "Primer,Sequence (5' to 3'),Product\nbc1,ACGTTGCA,TTGGCCAATT\nbc2,ACGTTGCC,GGTTGGCCAA\n".into(),
        "chrT\t10\t30\tbc1\t1\t+\tACGTTGCA\nchrT\t50\t70\tbc2\t1\t-\tACGTTGCC\n".into(),
        "[Data],,\nLane,Sample_ID,index\n1,bc1,ACGTTGCA\n1,bc2,ACGTTGCC\n,,\n[Cloud_Data],,\nSample_ID,a,b\nbc1,c,d\n".into(),
        "[Header]\nA,1\n[Settings]\nAdapterRead1,CTGTCTCTTA\nAdapterRead2,CTGTCTCTTA\n[BCLConvert_Data]\nSample_ID,Index,Index2\nbc1,ACGTTGCA,\nbc2,ACGTTGCC,\n".into(),
        "seq\nbc1\tACGTTGCA\nbc2\tACGTTGCC\n".into(),
        "Our plate\nname barcode\nbc1 ACGTTGCA\nbc2 ACGTTGCC the new one\n".into(),
        "sample,barcode,group\nbc1,ACGTTGCA,TREATMENT\nbc2,ACGTTGCC,PARENTAL\n".into(),
        "ACGTTGCA,bc1,12\nACGTTGCC,bc2,7\n".into(),
        "\"name\",\"seq\",\"note\"\n\"bc1\",\"ACGTTGCA\",\"a \"\"b\"\", c\"\n\"bc2\",\"ACGTTGCC\",\"two,\nlines\"\n"
            .into(),
        "id\tgene\tok\tbases\tnote\nbc1\tGAPDH\tTRUE\tACGTTGCA\t5\" tube; new\nbc2\tACTB\tFALSE\tACGTTGCC\tsee \"a\n"
            .into(),
        "[Settings]\nAdapter,AGATCGGAAGAGC\n[Data]\nSample_ID,Well,index\nbc1,A01,ACGTTGCA\nbc2,A02,ACGTTGCC\n".into(),
    ] {
        assert_eq!(rows(&text, ""), NAMED, "{text:?}");
    }
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(rows(Vec::from_iter(format!("\u{FEFF}{clean}").encode_utf16().flat_map(unit)), ""), NAMED);
    }
    for (_, compress) in COMPRESSORS {
        assert_eq!(rows(compress(clean.as_bytes()), ""), NAMED);
    }
    let names = "\"a\tb c\",ACGTTGCA\n,ACGTTGCA\n#3,ACGTTGCA\n";
    assert_eq!(rows(format!("name,seq\n{names}"), ""), "a b c\t8\t0\n2\t8\t0\n#3\t8\t0\n");
}

#[test]
fn long_tables_give_the_rows_of_fasta_in_every_command() {
    for (count, lengths) in [(3000, 20..60), (3, 70_000..80_000)] {
        let (queries, references) = related(count, lengths);
        let folder = Folder::with(fasta("q", &queries), fasta("r", &references));
        let lines = (0..count).map(|at| format!("q{at};\"{}\";r{at};{}\n", queries[at], references[at]));
        folder.write("t", gzip(format!("name;first;b;second\n{}", String::from_iter(lines)).as_bytes()));
        let both = "--sequence-column first --sequence-column SECOND --name-column 1 --name-column b";
        folder.fails("pairs t r", 1, &["'first' (2), 'second' (4)"]);
        let pairs = folder.run("pairs q r");
        assert_eq!(folder.run(&format!("pairs t {both}")), pairs);
        assert_eq!(folder.run(&format!("pairs t t {both}")), pairs);
        assert_eq!(folder.shell("cat t | pairlane pairs - r --sequence-column 2"), pairs);
        if count > 3 {
            assert_eq!(folder.run(&format!("cross t t -k 2 {both}")), folder.run("cross q r -k 2"));
            assert_eq!(folder.run(&format!("rotate t t {both}")), folder.run("rotate q r"));
        }
    }
}

#[test]
fn a_column_that_is_not_evident_must_be_named() {
    let folder = Folder::with("name,i7,i5\nbc1,ACGTTGCA,TTTTCCCC\nbc2,ACGTTGCC,GGGGAAAA\n", REFERENCE);
    folder.fails(SHOW, 1, &["q: several columns", "'i7' (2), 'i5' (3)", "--sequence-column"]);
    assert_eq!(folder.run(&format!("{SHOW} --sequence-column i7")), NAMED);
    assert_eq!(folder.run(&format!("{SHOW} --sequence-column 2 --name-column i7")), LISTED);
    folder.fails(&format!("{SHOW} --sequence-column i6"), 1, &["no column 'i6'", "'i7' (2)"]);
    folder.fails(
        &format!("{SHOW} --sequence-column i7 --name-column id"),
        1,
        &["no column 'id'", "'name' (1), 'i7' (2)"],
    );
    folder.fails("cross q --sequence-column i7 --sequence-column i5", 2, &["name the table twice"]);
    folder.write("r", "ACGTTGCA\n");
    assert_eq!(folder.run(&format!("{SHOW} --sequence-column i7")), NAMED);
    assert_eq!(rows("Barcode\nname,barcode\nbc1,ACGTTGCA\nbc2,ACGTTGCC\n", "--sequence-column barcode"), NAMED);
    // R gives its row names no heading.
    assert_eq!(rows("fwd,rev\nbc1,TTTTTT,ACGTTGCA\nbc2,GGGGGG,ACGTTGCC\n", "--sequence-column rev"), NAMED);
    assert_eq!(rows("id,seq\n1,bc1,ACGTTGCA\n2,bc2,ACGTTGCC\n", "--name-column id"), NAMED);
    assert_eq!(rows("id,seq\nbc1,ACGTTGCA,5\nbc2,ACGTTGCC,6\n", "--sequence-column seq"), NAMED);
    folder.write("q", "fwd,rev,n\nbc1,TTTTTT,ACGTTGCA,1\n");
    assert_eq!(folder.run(&format!("{SHOW} --sequence-column rev")), "bc1\t8\t0\n");
    assert_eq!(rows("id,word\nw1,kitten\n", "--sequence-column word"), "w1\t6\t6\n");
}

#[test]
fn columns_of_ten_bases_are_not_taken_for_blocks_of_one_sequence() {
    let columns = "ACGTTGCAAC TTGGCCAATT\nACGTTGCAAG GGTTAACCGG\n";
    for text in [columns.into(), format!("i7 i5\n{columns}"), columns.replace('\n', " ACACACACAC\n")] {
        Folder::with(&text, REFERENCE).fails(SHOW, 1, &["q: several columns", "A+B"]);
        assert_eq!(rows(&text, "--sequence-column 1"), "ACGTTGCAAC\t10\t2\nACGTTGCAAG\t10\t2\n");
    }
    let joined = "ACGTTGCAACTTGGCCAATT\t20\t12\nACGTTGCAAGGGTTAACCGG\t20\t12\n";
    assert_eq!(rows(format!("sequence\n{columns}"), ""), joined);
    assert_eq!(rows(format!("{columns}ACGTTGCAAC TTGGCCAATT GG\n"), "").lines().count(), 3);
}

#[test]
fn two_columns_can_be_joined() {
    let folder = Folder::with("[Data]\nSample_ID,Index,Index2\nbc1,ACGTT,GCAAA\nbc2,ACGTT,\n", ">r\nACGTTGCAAA\n");
    folder.fails(SHOW, 1, &["'Index' (2), 'Index2' (3)", "A+B"]);
    for columns in ["Index+index2", "2+3", "2+3 --raw"] {
        assert_eq!(folder.run(&format!("{SHOW} --sequence-column {columns}")), "bc1\t10\t0\nbc2\t5\t5\n");
    }
    assert_eq!(rows("ACGTT,GCA\n", "--sequence-column 1+2"), "ACGTT+GCA\t8\t0\n");
    assert_eq!(rows("id,a,b,a+b\nx,A,C,ACGTTGCA\n", "--sequence-column a+b"), "x\t8\t0\n");
}

#[test]
fn a_skipped_line_that_could_be_a_record_is_named() {
    for (text, words, count) in [
        ("bc1,\nbc2,ACGTTGCC\nbc3,ACGTTGCC\n", ["line 1 ('bc1')", "title"], 2),
        ("no template,\nbc2,ACGTTGCC\n", ["line 1 ('no template')", "title"], 1),
        ("control,pending\nbc2,ACGTTGCC\n", ["line 1 ('control pending')", "header"], 1),
        ("bc1,ACGTTGCA\nname,seq\nbc2,ACGTTGCC\n", ["line 1", "title"], 1),
        ("siinfekl\nNLVPMVATV\nGILGFVFTL\n", ["line 1 ('siinfekl')", "title"], 2),
        ("tag\nACGTTGCA\nACGTTGCC\n", ["line 1 ('tag')", "header"], 2),
        ("name,seq\n#bc1,ACGTTGCA\nbc2,ACGTTGCC\n", ["line 2", "comment"], 1),
        (&format!("{0}\n{0}\n", "ACGTTG".repeat(10)), ["q: ", "wrapped"], 2),
    ] {
        assert_eq!(Folder::with(text, REFERENCE).warns(SHOW, &words).lines().count(), count, "{text:?}");
    }
}

#[test]
fn a_row_that_would_be_misread_is_an_error() {
    let many = "ACGTTGCA\n".repeat(10_000);
    for (text, words) in [
        ("bc1,ACGTTGCA\nbc2,ACGTTGCC\n\"bc3,ACGTTGCC\n", ["line 3", "never closed"]),
        ("control,ACG?T\nliver,ACGTTGCA\nkidney,ACGTTGCC\n", ["line 1", "'?'"]),
        ("name,seq\nbc1,\nbc2,ACGTTGCC\n", ["line 2", "no sequence"]),
        ("name,seq\nbc1,ACGTTGCA\nbc2,NA\n", ["line 3", "'NA' is no sequence"]),
        ("name,seq\nbc1,pending\nbc2,ACGTTGCC\n", ["line 2", "'pending' is no sequence"]),
        ("name,seq\nwt,no barcode\nfwd,ACGTTGCA\nrev,ACGTTGCC\n", ["line 2", "'no barcode'"]),
        ("name,seq\nbc1,ACGTTGCA\nbc2,mutant\nbc3,ACGTTGCC\n", ["line 3", "'mutant' is no sequence"]),
        ("name,seq\nbc1,ACGTTGCA\nbc2,NTC\nbc3,ACGTTGCC\n", ["line 3", "'NTC' is no sequence"]),
        ("ACGTTGCA\nhuman\nACGTTGCC\n", ["line 2", "'human' is no sequence"]),
        (&format!("{many}ACGTTGCA TTGGCCAA\n"), ["line 10001", "more cells"]),
        ("ACGTTGCA\n#N/A\nACGTTGCC\n", ["line 2", "'#'"]),
        ("cdr3\nCASSLGQAYEQYF\nNone\nCASSPGTGGYEQYF\n", ["line 3", "no sequence"]),
        ("ACGTTGCA\nACGTTGCC\nACGTTGCG\nTotal\n", ["line 4", "no sequence"]),
        ("name seq\nBC 1 ACGTTGCA\nBC 2 ACGTTGCC\n", ["line 2", "more cells"]),
        ("name,seq\nb,ACGTTGCA\nmutant, A,ACGTTGCC\nc,ACGTTGCC\n", ["line 3", "more cells"]),
        (
            "name,seq,well\nbc1,ACGTTGCA,A01\nbc2,ACGTTGCC,A02bc3,TTGGCCAA,A03\nbc4,GGTTGGCC,A04\n",
            ["line 3", "more cells"],
        ),
        ("name,seq,well\nbc1,ACGTTGCA,A1\nbc2,ACGTTGCC,A2name,seq,well\nbc4,GGTTGGCC,A4\n", ["line 3", "more cells"]),
        ("ACGTTGCA\ta1\nACGTTGCC\ta2\nACGTTGCG\ta3TTGGCCAA\tb1\nGGTTGGCC\tb2\n", ["line 3", "more cells"]),
        (&format!("{0}\n{0}\nACGT\n", "ACGTTG".repeat(10)), ["q: ", "wrapped"]),
        ("bc1,ACGTTGCA,\"\nbc2,ACGTTGCC,\"\n", ["line 1", "closed only in a later row"]),
        ("bc1,ACGTTGCA\nbc2,ACGTTGCC\nbc3,ACGTéTGCC\n", ["line 3", "not printable"]),
        (&format!("{many}>b\nACGT\n"), ["line 10001", "FASTA header"]),
        (&format!("{many}ACGT\tACGT\n"), ["line 10001", "more cells"]),
    ] {
        let folder = Folder::with(text, REFERENCE);
        folder.fails(&format!("{SHOW} -o out"), 1, &words);
        assert_eq!(folder.names(), ["q", "r"]);
    }
}

#[test]
fn a_file_of_something_else_is_named() {
    for (content, what) in [
        ("#!genome-build 1\nchr1\tHAVANA\tCDS\t11\t90\t.\t+\t.\tgene_id \"A\";\n".as_bytes(), "GTF"),
        (b"##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\n1\t5\t.\tACGTA\tA\n", "VCF"),
        (b"q\t8\t0\t8\t+\tr\t8\t0\t8\t8\t8\t60\n", "--from"),
        (b"chr1\t10\t90\tACTB\t0\t+\n", "no column of sequences"),
        (b"sample,group\nS1,CASE\nS2,CASE\n", "no column of sequences"),
        (include_bytes!("../../README.md"), "not FASTA or FASTQ"),
        (b"2 10\nMus       ACGGTCATTG\nRattus_norACGGTCATTG\n", "PHYLIP"),
        (b"CLUSTAL W (1.83)\n\nalpha   ACGGTCATTG\nbeta    ACGGTCATTG\n", "Clustal"),
        (b"# STOCKHOLM 1.0\nalpha ACGGTCATTG\nbeta ACGGTCATTG\n//\n", "Stockholm"),
        (b"H\tVN:Z:1.0\nS\tutg1\tACGGTCATTG\n", "GFA"),
        (b"[M::main] done\nr\t16\tc\t1\t0\t8M\t*\t0\t0\tACGGTCAT\t*\n", "SAM"),
        (b">\0a\0\n\0A\0\n\0", "UTF-16"),
        (include_bytes!("../../LICENSE-MIT"), "no column of sequences"),
        (b"PK\x03\x04\x14\0[Content_Types].xml", "save the sheet as CSV"),
        (b"CRAM\x03\0", "samtools fastq"),
    ] {
        Folder::with(content, REFERENCE).fails(SHOW, 1, &["q: not FASTA or FASTQ", what]);
    }
}

#[test]
fn the_log_of_minimap2_is_skipped_unless_it_cuts_a_line_or_tells_of_an_error() {
    let folder = Folder::with(">a\nACGTACGT\n", ">x\nTACGTACGTC\n");
    let paf = "a\t8\t0\t8\t+\tx\t10\t1\t9\t8\t8\t60\n";
    let log = "[M::main::0.003*1.40] loaded the index\n[WARNING]\x1B[1;31m For a multi-part index\x1B[0m\n";
    let run = "pairs q r --from list --no-header --columns query,reference,distance";
    folder.write("list", [log, log, paf, log, paf, log].concat());
    assert_eq!(folder.run(run), "a\tx\t0\n".repeat(2));
    for list in [[log, paf, &paf[..9], log, &paf[9..]].concat(), [log, paf, "[ERROR] failed to map\n"].concat()] {
        folder.write("list", list);
        folder.fails(run, 1, &["list: line 4", "log lines"]);
    }
}

#[test]
fn a_quote_in_paf_is_part_of_a_name() {
    let folder = Folder::with(">\"a\nACGTACGT\n", ">x\nTACGTACGTC\n");
    folder.write("list", "\"a\t8\t0\t8\t+\tx\t10\t1\t9\t8\t8\t60\n".repeat(2));
    assert_eq!(folder.run("pairs q r --from list --no-header --columns reference,distance"), "x\t0\n".repeat(2));
}
