//! Every accepted form of a file gives the rows of the clean file.

use crate::support::{COMPRESSORS, Folder, HEADER, bgzf, fasta, fastq, gzip, related};

/// Enough records to cross the reader's buffers several times. The last one is empty.
fn sequences() -> Vec<String> {
    let mut sequences = related(2500, 0..120).0;
    sequences.push(String::new());
    sequences
}

/// Asserts that each form of the query file gives the same output as `clean`.
fn assert_same(options: &str, clean: &str, forms: Vec<(&str, Vec<u8>)>) {
    let mut references = related(2500, 0..120).1;
    references.push("A".into());
    let folder = Folder::with(clean, fasta("r", &references));
    let expected = folder.run(&format!("pairs q r {options}"));
    assert!(expected.lines().count() > 2500);
    for (name, form) in forms {
        folder.write(name, form);
        let found = folder.run(&format!("pairs {name} r -t 3 {options}"));
        assert!(found == expected, "{name} gives other rows");
    }
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect()
}

fn wrapped(line: &str) -> String {
    let lines: Vec<_> = line.as_bytes().chunks(17).collect();
    String::from_utf8(lines.join(&b'\n')).unwrap()
}

/// Rewrites line `which` of each record of `size` lines.
fn edit_lines(text: &str, size: usize, which: &[usize], edit: fn(&str) -> String) -> Vec<u8> {
    let line = |(at, line): (usize, &str)| match which.contains(&(at % size)) {
        true => edit(line) + "\n",
        false => format!("{line}\n"),
    };
    text.lines().enumerate().map(line).collect::<String>().into()
}

fn untidy_forms(clean: &str, size: usize) -> Vec<(&'static str, Vec<u8>)> {
    let described = edit_lines(clean, size, &[0], |line| format!("{line}\tx > é 🧬"));
    let described = String::from_utf8(described).unwrap();
    vec![
        ("bom", format!("\u{FEFF}{clean}").into()),
        ("utf16le", utf16(&described, u16::to_le_bytes)),
        ("utf16be", utf16(&clean.replace('\n', "\r\n"), u16::to_be_bytes)),
        ("titled", format!("# made by hand\nPlate 1, second try\n====================\n\n{clean}").into()),
        ("utf16-gzip", gzip(&utf16(clean, u16::to_le_bytes))),
        ("crlf", clean.replace('\n', "\r\n").into()),
        ("cr", clean.replace('\n', "\r").into()),
        ("no-final-newline", clean.trim_end().into()),
        ("blank-ends", format!("\n \n{clean}\n\n").into()),
        ("blank-between", edit_lines(clean, size, &[0], |line| format!("\n{line}"))),
        ("double-spaced", clean.replace('\n', "\n\n").into()),
        ("trailing-blanks", clean.replace('\n', " \t\n").into()),
        ("wrapped", edit_lines(clean, size, &[1, 3], wrapped)),
        ("spaced", edit_lines(clean, size, &[1], |line| wrapped(line).replace('\n', " \t"))),
        ("lower-case", edit_lines(clean, size, &[1], str::to_lowercase)),
        ("latin-1", described.chars().map(|symbol| symbol as u8 | u8::from(symbol > 'ÿ') << 7).collect()),
        ("described", described.into()),
    ]
}

#[test]
fn untidy_fasta() {
    let clean = fasta("q", &sequences());
    let mut forms = untidy_forms(&clean, 2);
    forms.push(("comments", format!("; one\n\n;two\n{clean}").into()));
    assert_same("", &clean, forms);
}

#[test]
fn untidy_fastq_keeps_its_qualities() {
    let clean = fastq("q", &sequences());
    assert!(clean.contains("\n+\n@") && clean.contains("\n+\n+"));
    let mut forms = untidy_forms(&clean, 4);
    let named_plus = clean
        .lines()
        .collect::<Vec<_>>()
        .chunks(4)
        .flat_map(|lines| format!("{}\n{}\n+{} again\n{}\n", lines[0], lines[1], &lines[0][1..], lines[3]).into_bytes())
        .collect();
    forms.push(("named-plus", named_plus));
    let sam = Folder::with(&clean, fasta("r", &sequences()));
    let body = |name: &str| sam.shell(&format!("pairlane pairs {name} r --format sam | grep -v ^@"));
    let expected = body("q");
    for (name, form) in forms.iter().filter(|(name, _)| ["wrapped", "crlf"].contains(name)) {
        sam.write(name, form);
        assert!(body(name) == expected, "{name} gives other SAM records");
    }
    assert_same("", &clean, forms);
}

#[test]
fn compressed_files_of_one_stream_or_several() {
    let clean = fastq("q", &sequences());
    let (front, back) = clean.as_bytes().split_at(100_001);
    let mut forms = vec![
        ("gzip-twice", gzip(&gzip(clean.as_bytes()))),
        ("bgzf-then-gzip", [bgzf(front), gzip(back)].concat()),
        ("gzip-then-bgzf", [gzip(front), bgzf(back)].concat()),
    ];
    for (name, compress) in COMPRESSORS {
        forms.push((name, compress(clean.as_bytes())));
        forms.push((name, [compress(front), compress(b""), compress(back)].concat()));
        forms.push((name, [compress(front), vec![0; 3], compress(back), vec![0; 70_001]].concat()));
    }
    assert_same("", &clean, forms);
}

#[test]
fn empty_files_have_no_records() {
    let folder = Folder::with("", "\n\n");
    folder.write("zero.gz", "");
    for arguments in ["pairs q r", "pairs zero.gz", "cross q r", "cross q", "pairs -"] {
        assert_eq!(folder.run(arguments), HEADER);
    }
    for (name, compress) in COMPRESSORS {
        folder.write(name, compress(b""));
        assert_eq!(folder.run(&format!("pairs {name} q")), HEADER);
    }
}

#[test]
fn names_end_at_a_blank_and_default_to_the_number() {
    let folder = Folder::with(">a b\nA\n>\nA\n> c\nA\n>é>\tx\nA\n", "@\nA\n+\nI\n".repeat(4));
    let names = folder.run("pairs q r --no-header --columns query,reference");
    assert_eq!(names, "a\t1\n2\t2\nc\t3\né>\t4\n");
}

#[test]
fn sequences_may_begin_with_markers() {
    let text = "@a\n+A\n+\nII\n@b\n@\n+\n+\n@c\n+\n@d\n+\n+\n@\n";
    let folder = Folder::with(text, text.replace('\n', "\r\n"));
    let rows = folder.run("pairs q r --raw --no-header --columns query,reference_length,distance");
    assert_eq!(rows, "a\t2\t0\nb\t1\t0\nc\t0\t0\nd\t1\t0\n");
}

#[test]
fn seq_files_hold_pairs() {
    let long = "ACGT".repeat(300_000);
    let folder = Folder::with(">ACGT\r\n<AGT\r\n>\n<AC\n\n>A\n<", format!(">{long}\n<A\n"));
    let columns = "--no-header --check-names --columns query,reference,distance";
    assert_eq!(folder.run(&format!("pairs q {columns}")), "1\t1\t1\n2\t2\t2\n3\t3\t1\n");
    assert_eq!(folder.run(&format!("pairs r {columns}")), "1\t1\t1199999\n");
}

#[test]
fn standard_input_and_process_substitution() {
    let folder = crate::support::folder_of_pairs(3000, 0..100);
    let expected = folder.run("pairs q r");
    for script in ["pairlane pairs - r < q", "gzip -c r | pairlane pairs q -", "pairlane pairs <(cat q) <(gzip -c r)"] {
        assert!(folder.shell(script) == expected, "{script}");
    }
}

#[test]
fn the_samples_read_as_in_needletail() {
    let folder = Folder::new();
    for sample in ["sample.query.fq", "reads.fa", "circles.reference.fa"] {
        let path = format!("{}/data/{sample}", env!("CARGO_MANIFEST_DIR"));
        let mut reader = needletail::parse_fastx_file(&path).unwrap();
        let (mut plain, mut expected) = (String::new(), String::new());
        while let Some(record) = reader.next() {
            let record = record.unwrap();
            let header = String::from_utf8_lossy(record.id());
            plain += &format!(">\n{}\n", String::from_utf8_lossy(&record.seq()));
            expected += &format!("{}\t0\n", header.split_whitespace().next().unwrap());
        }
        folder.write("sample", std::fs::read(path).unwrap());
        folder.write("plain", plain);
        let rows = folder.run("pairs sample plain --no-header --columns query,distance");
        assert_eq!(rows, expected, "{sample}");
    }
}
