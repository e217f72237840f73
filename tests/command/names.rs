//! Names and descriptions in the output, and the names of the output files.

use crate::support::{Folder, folder_of_pairs};

#[test]
fn tsv_keeps_names_as_text_and_a_list_reads_them_back() {
    let names = ["\"clone", "=1+1", "+A1", "-2+3", "@SUM(A1)", "@read1", "-1", "a=b", "a\"b", "'a"];
    let text = ["\"\"\"clone\"", "'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", "@read1", "-1", "a=b", "a\"b", "'a"];
    let records = names.map(|name| format!(">{name}\nACGT\n")).concat();
    let folder = Folder::with(&records, &records);
    let rows = |names: [&str; 10]| names.map(|name| format!("{name}\t{name}\t4\t4\t0\t1.000000\n")).concat();
    assert_eq!(folder.run("pairs q r --no-header"), rows(text));
    assert_eq!(folder.run("pairs q r --no-header --raw"), rows(names));
    for table in ["-o list", "--raw -o list", "--format csv -o list"] {
        folder.run(&format!("pairs q r {table}"));
        let raw = if table.contains("--raw") { "--raw" } else { "" };
        let whole = folder.run(&format!("pairs q r {raw}"));
        assert_eq!(folder.run(&format!("pairs q r --from list {raw}")), whole, "{table}");
        for shard in 1..=2 {
            folder.run(&format!("pairs q r {raw} --shard {shard}/2 -o {shard}.tsv --summary {shard}.json"));
        }
        assert_eq!(folder.run("gather 1.tsv 2.tsv 1.json 2.json"), whole);
    }
}

#[test]
fn descriptions_tell_apart_what_names_do_not() {
    let folder = Folder::with(">a =x\ty\nACGT\n", ">Barcode 1, fwd\nACGT\n>Barcode 2\nACGA\n>bare\nAAAA\n");
    folder.warns("cross q r --top 1", &["r: record 2 (Barcode)", "reference_description"]);
    folder.warns("cross r q", &["r: record 2 (Barcode)", "query_description"]);
    folder.warns("cross r", &["r: record 2 (Barcode)", "reference_description"]);
    let run = "cross q r --no-header --columns query_description,reference,reference_description";
    for per in ["query", "reference"] {
        let rows = "'=x y\tBarcode\t1, fwd\n'=x y\tBarcode\t2\n'=x y\tbare\t\n";
        assert_eq!(folder.run(&format!("{run} --per {per}")), rows);
    }
    assert!(folder.run(&format!("{run} --format csv")).starts_with("'=x\ty,Barcode,\"1, fwd\"\n"));
    folder.write("list", "a\tbare\n");
    assert_eq!(folder.run("pairs q r --from list --no-header --columns query_description --raw"), "=x y\n");
}

#[test]
fn names_that_a_format_cannot_tell_apart_or_hold() {
    let folder = Folder::with(">Mus one\nACGT\n>b\nAC\n>Mus two\nACGA\n", ">a\nACGT\n>b(1):2\nACGA\n");
    folder.warns("cross q --format phylip", &["q: record 3 (Mus)", "earlier record"]);
    folder.warns("cross r --format phylip", &["r: record 2 (b(1):2)", "tree"]);
    folder.write("sheet", "name,sequence\nMus one,ACGTACGT\nb,ACGTACGA\n");
    assert_eq!(folder.run("cross sheet --format phylip"), "2\nMus_one    0 1\nb          1 0\n");
    folder.write("windows", ">x\nA\n>y\nC\n>z\nG\n");
    folder.warns("pairs q windows --format sam", &["q: record 3 (Mus)", "two primary"]);
    folder.write("interleaved", ">a\nA\n>a\nC\n>b\nA\n>a\nC\n");
    folder.run("pairs interleaved --format sam");
}

#[test]
fn the_ending_chooses_the_format() {
    let folder = folder_of_pairs(5, 10..20);
    for (ending, format) in [("csv", "csv"), ("SAM", "sam"), ("paf", "paf"), ("phy", "phylip"), ("txt", "tsv")] {
        let expected = folder.run(&format!("cross r --format {format}"));
        let script =
            format!("pairlane cross r -o x.{ending}; pairlane cross r -o x.{ending}.gz; gzip -dc x.{ending}.gz");
        assert_eq!([folder.shell(&script), folder.read(&format!("x.{ending}"))], [&*expected; 2]);
    }
    folder.warns("pairs q r --format tsv -o x.csv", &["x.csv", "--format"]);
    assert_eq!(folder.read("x.csv"), folder.run("pairs q r"));
}

#[test]
fn a_name_that_promises_what_cannot_be_written_is_refused() {
    let folder = Folder::with(">a\nACGT\n", ">r\nACGT\n");
    folder.run("pairs q r --shard 1/1 -o s.tsv --summary s.json");
    for (run, name, remedy) in [
        ("pairs q r -o", "x.cram", ".bam"),
        ("pairs q r -o", "x.xlsx", ".csv"),
        ("cluster q -k 1 -o", "x.fa", "a table"),
        ("pairs q r -o", "x.XZ", ".gz or .zst"),
        ("pairs q r -o", "x.bam.gz", ".bam"),
        ("pairs q r --format sam -o", "x.bam", "--format"),
        ("pairs q r --format bam -o", "x.sam", ".bam"),
        ("pairs q r --summary", "x.zip", ".gz or .zst"),
        ("pairs q r --summary", "x.csv", "JSON"),
        ("rotate q r --rotated", "x.sam", "FASTA"),
        ("rotate q r --rotated", "x.fq", "FASTA"),
        ("gather s.tsv s.json -o", "x.csv", "TSV"),
        ("report s.json -o", "x.xz", ".gz or .zst"),
    ] {
        folder.fails(&format!("{run} {name}"), 2, &[name, remedy]);
        assert!(!folder.path(name).exists());
    }
    folder.fails("pairs q r -o x.bam --no-header", 2, &["header"]);
    folder.fails("rotate q r -o x.sam --all-rotations", 2, &["each rotation"]);
}
