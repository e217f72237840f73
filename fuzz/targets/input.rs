//! Input tidying: any bytes are read or refused, and an untidy FASTA or FASTQ file reads as the clean one.
#![no_main]

mod reading;

use fastrand::Rng;
use reading::{Record, check_lines, generator, read, read_with_any_options, sequence, spaced};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = read(data, false);

    let rng = &mut generator(data);
    read_with_any_options(rng, data, false);
    check_marks(rng);
    check_letters(rng, data);
    check_blocks(data);
    let is_fastq = rng.bool();
    // Mostly clean files take the fast path, and leave it now and then.
    let untidiness = [0.05, 0.5][rng.usize(..2)];
    let (mut records, mut lines) = (Vec::new(), Vec::new());
    if !is_fastq && rng.bool() {
        lines.push(b"; a comment".to_vec());
    }
    for _ in 0..rng.usize(..20) {
        let name = (0..rng.usize(1..12)).map(|_| rng.u8(b'!'..=b'~')).collect();
        let sequence = sequence(rng);
        let quality = sequence.iter().filter(|_| is_fastq).map(|_| b"@+I!>~"[rng.usize(..6)]).collect();
        let record = Record { name, sequence, quality };
        let is_untidy = rng.f64() < untidiness;
        write(rng, &record, is_fastq, is_untidy, &mut lines);
        records.push(record);
    }
    check_lines(rng, &lines, false, &records);
});

/// DNA reads the same with any of the marks that can mean only one thing.
fn check_marks(rng: &mut Rng) {
    let (mut records, mut text) = (Vec::new(), String::new());
    for at in 0..rng.usize(1..8) {
        let bases: String = (0..rng.usize(1..90)).map(|_| ['A', 'C', 'g', 'T'][rng.usize(..4)]).collect();
        let (front, back) = bases.split_at(rng.usize(..bases.len()));
        let mut quality = String::new();
        text += &match rng.u8(..16) {
            0 => format!(">r{at}\n{front}\n;a >note\n{back}\n# another\n"),
            1 => format!(">r{at}\nORIGIN\n  1 {front}\n {} {back}\n//\n", front.len() + 1),
            2 => format!(">r{at}\n5'-{bases}-3'\n"),
            3 => format!(">r{at},,\n{bases},,\n,,\n"),
            4 if text.ends_with('\n') => format!("\">r{at} a, b\";\n\"{bases}\";\n"),
            5 => format!("> r{at}\n{bases}\n--\n"),
            6 => format!(">r{at}\n{bases}"),
            7 => {
                quality = "I".repeat(bases.len());
                format!("@r{at}\n{bases}\n+\n{quality}\n")
            }
            8 => format!(">r{at}\n..{front}--\n-{back}*\n"),
            9 => format!(">r{at}\n{}\n", bases.replace('T', "U")),
            _ => format!(">r{at}\n{bases}\n"),
        };
        records.push(Record { name: format!("r{at}").into(), sequence: bases.into(), quality: quality.into() });
    }
    check_lines(rng, &text.lines().map(Vec::from).collect::<Vec<_>>(), false, &records);
}

/// Whatever is read without `--raw` is letters, stops and no-calls, and a record reads the same after any others.
fn check_letters(rng: &mut Rng, data: &[u8]) {
    let record = [b">x\n", data].concat();
    let alone = read(&record, false);
    let is_sequence = |symbol: &u8| symbol.is_ascii_alphabetic() || b"*.".contains(symbol);
    assert!(alone.iter().flatten().all(|record| record.sequence.iter().all(is_sequence)));
    let others = [">a\nACGT\n", ">a\nMKVLE\n", ">a\nAC-U\n", ">a\nkitten\n"][rng.usize(..4)].repeat(3);
    let later = read(&[others.as_bytes(), &record].concat(), false);
    let sequences = |records: &[Record]| Vec::from_iter(records.iter().map(|record| record.sequence.clone()));
    assert_eq!(alone.ok().map(|all| sequences(&all)), later.ok().map(|all| sequences(&all[3..])));
}

/// Records that are far enough in to be parsed in blocks read as they do with CR for line ends, which no block takes.
fn check_blocks(data: &[u8]) {
    for (clean, marker) in [(">a\nACGT\n", ">"), ("@a\nAC\n+\nII\n", "@")] {
        let mut file = [clean.repeat(600).as_bytes(), marker.as_bytes(), data, b"\n", clean.as_bytes()].concat();
        file.retain(|&byte| byte != b'\r');
        let with_returns = Vec::from_iter(file.iter().map(|&byte| if byte == b'\n' { b'\r' } else { byte }));
        assert_eq!(read(&file, false).ok(), read(&with_returns, false).ok());
    }
}

fn write(rng: &mut Rng, record: &Record, is_fastq: bool, is_untidy: bool, lines: &mut Vec<Vec<u8>>) {
    let mut maybe = || is_untidy && rng.bool();
    let [blank_before, blank_after, wrapped, repeats_name] = [(); 4].map(|()| maybe());
    let width = if wrapped { rng.usize(1..80) } else { usize::MAX };
    let wrap = |text: &[u8]| match text {
        [] => vec![Vec::new()],
        _ => text.chunks(width).map(<[u8]>::to_vec).collect(),
    };
    let header = [&record.name, [b"".as_slice(), b" a >b", b"\t@c"][rng.usize(..3)]].concat();

    lines.extend(blank_before.then(Vec::new));
    lines.push([[if is_fastq { b'@' } else { b'>' }].as_slice(), header.as_slice()].concat());
    lines.extend(wrap(&record.sequence).into_iter().map(|line| if is_untidy { spaced(rng, &line) } else { line }));
    if is_fastq {
        lines.push([b"+".as_slice(), if repeats_name { header.as_slice() } else { b"" }].concat());
        lines.extend(wrap(&record.quality));
    }
    lines.extend(blank_after.then(Vec::new));
}
