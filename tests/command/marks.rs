//! Marks that can mean only one thing give the clean file's rows.

use crate::support::{Folder, fasta, gzip, random_dna};

const ROWS: &str = "--no-header --columns query,query_length,distance";

/// Writes a record from its name and its sequence.
type Form = fn(&str, &str) -> String;

fn numbered(sequence: &str, line: fn(usize, usize, String) -> String) -> String {
    let lines = sequence.as_bytes().chunks(60).enumerate().map(|(at, bases)| {
        let blocks = String::from_utf8(bases.chunks(10).collect::<Vec<_>>().join(&b' ')).unwrap();
        line(at * 60 + 1, at * 60 + bases.len(), blocks.to_lowercase())
    });
    lines.collect()
}

fn fastq(name: &str, sequence: &str, end: &str) -> String {
    format!("@{name}{end}\n{sequence}{end}\n+{end}\n{}{end}\n", "I".repeat(sequence.len()))
}

const FORMS: [(&str, Form); 18] = [
    ("joined", |name, bases| format!(">{name} née x\n{bases}")),
    ("comment", |name, bases| format!(">{name}\n;a > b\n{}\n# geprüft\n{}\n; done;\n", &bases[..5], &bases[5..])),
    ("genbank", |name, bases| {
        format!(">{name}\nORIGIN\n{}//\n", numbered(bases, |at, _, line| format!("{at:9} {line}\n")))
    }),
    ("embl", |name, bases| format!(">{name}\n{}//\n", numbered(bases, |_, end, line| format!("   {line} {end:9}\n")))),
    ("primes", |name, bases| format!(">{name}\n5'-{bases}-3'\n")),
    ("curly-primes", |name, bases| format!(">{name}\n5’ {}\n{} – 3′\n", &bases[..5], &bases[5..])),
    ("commas", |name, bases| format!(">{name},,\n{bases},,\n,,\n")),
    ("semicolons", |name, bases| format!(">{name};\n{bases};\n")),
    ("quoted-header", |name, bases| format!("\">{name} a, \"\"b\"\"\"\n{bases}\n")),
    ("all-quoted", |name, bases| format!("\">{name}\",\n\"{bases}\",\n")),
    ("blank-name", |name, bases| format!("> \t{name} x\n{bases}\n")),
    ("grep", |name, bases| format!(">{name}\n{bases}\n--\n")),
    ("fastq", |name, bases| fastq(name, bases, "")),
    ("fastq-grep", |name, bases| fastq(name, bases, "") + "--\n"),
    ("fastq-comment", |name, bases| fastq(name, bases, "") + "# next lane\n"),
    ("fastq-commas", |name, bases| fastq(name, bases, ",")),
    ("fastq-blank-name", |name, bases| fastq(&format!(" {name}"), bases, "")),
    ("fastq-quoted", |name, bases| fastq(name, bases, "").replacen('@', "\"@", 1).replacen('\n', " a,b\"\n", 1)),
];

/// Asserts that `sequences` read the same with each form on every `period`-th of them.
fn assert_forms(sequences: &[String], period: usize) {
    let folder = Folder::with("", fasta("r", sequences));
    let row = |(at, sequence): (usize, &String)| format!("q{at}\t{}\t0\n", sequence.len());
    let expected: String = sequences.iter().enumerate().map(row).collect();
    for (name, form) in FORMS {
        let record = |(at, sequence): (usize, &String)| match at % period {
            0 => form(&format!("q{at}"), sequence),
            _ => format!(">q{at}\n{sequence}\n"),
        };
        let text: String = sequences.iter().enumerate().map(record).collect();
        for file in [text.clone().into(), gzip(text.replace('\n', "\r\n").as_bytes())] {
            folder.write(name, file);
            assert!(folder.run(&format!("pairs {name} r {ROWS}")) == expected, "{name}, one in {period}");
        }
    }
}

#[test]
fn marks_anywhere_in_a_large_file_of_dna() {
    let random = &mut fastrand::Rng::with_seed(1);
    let length = |at: usize| if at % 1402 == 701 { 150_000 } else { 6 + at % 150 };
    let sequences: Vec<_> = (0..2500).map(|at| random_dna(random, length(at))).collect();
    assert_forms(&sequences, 1);
    assert_forms(&sequences, 701);
}

#[test]
fn marks_on_proteins() {
    let sequences =
        ["MKWVTFISLLFLFSSAYSRGVFRRDAHKSEVAHRFKDLGEENFKALVLIAFAQYLQQCPFEDHVK", "CASSLGQAYEQYF", "MEEPQSDPSV"];
    assert_forms(&sequences.map(String::from), 1);
}

#[test]
fn a_record_of_only_marks_is_empty() {
    let folder = Folder::with(">a,\nACGT,\n>b,\n,\n>c\n; no amplicon\n>d\n--\n", ">r\n");
    assert_eq!(folder.run(&format!("cross q r {ROWS}")), "a\t4\t4\nb\t0\t0\nc\t0\t0\nd\t0\t0\n");
}

#[test]
fn a_mark_of_grep_stays_one_where_it_would_make_the_lengths_equal() {
    let folder = Folder::with(">a\nACGTA\nCGT\n>b\nACGTAC\n--\n", ">r\n");
    assert_eq!(folder.run(&format!("cross q r {ROWS}")), "a\t8\t8\nb\t6\t6\n");
}

#[test]
fn names_keep_the_separators_that_are_their_own() {
    let folder = Folder::with(">a;size=3;\nACGT\n>b,c\nACGT,\n>d;\nACGT\n; note;\n", ">r\nACGT\n");
    assert_eq!(folder.run(&format!("cross q r {ROWS}")), "a;size=3;\t4\t0\nb,c\t4\t0\nd;\t4\t0\n");
}

#[test]
fn raw_keeps_every_symbol() {
    let texts =
        ["#hashtag", "Hello, world,", "5'-ACGU-3'\n;x", "AC-GT,\n--", "AC>d\nGT", "CAT\n@home", "rArC*", "12 345"];
    let folder = Folder::with(texts.map(|text| format!(">t,\n{text}\n")).concat().repeat(4000), ">empty\n");
    let row = |text: &str| format!("t,\t{0}\t{0}\n", text.replace([' ', '\n'], "").len());
    assert!(folder.run(&format!("cross q r --raw {ROWS}")) == texts.map(row).concat().repeat(4000));
}

#[test]
fn marks_do_not_count_towards_the_limit() {
    let folder = Folder::with(">a\n1 ACGTACGTAC\n; a long comment\n", ">r\nA\n");
    assert_eq!(folder.run(&format!("cross q r --max-length 10 {ROWS}")), "a\t10\t9\n");
    folder.fails("cross q r --max-length 9", 1, &["--max-length 9"]);
}
