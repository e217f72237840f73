//! Blocks of any size, on any threads, read as the tolerant parsers alone do.

use std::io::{self, Read, Write};

use fastrand::Rng;

use super::file::SharedFile;
use super::{ReadOptions, Reader, Records, Source};

/// Gives a few bytes at a time, so that little is read before the first block is cut.
struct Trickle<R>(R);

impl<R: Read> Read for Trickle<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(50).read(buffer)
    }
}

/// A reader of `text` as a pipe, or as a file that its helpers read too.
fn open(text: &str, is_file: bool, raw: bool) -> Reader {
    let options = ReadOptions {
        max_length: 1000,
        raw,
        keeps_descriptions: true,
        keeps_qualities: true,
        ..ReadOptions::default()
    };
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(text.as_bytes()).unwrap();
    let file = SharedFile::new(file).unwrap();
    let bytes = Box::new(Trickle(file.at(0)));
    Reader::open(Source { name: "file".into(), bytes, file: is_file.then_some(file) }, options)
}

/// The records, the warnings or the fault, and how many chunks were blocks.
fn read(mut reader: Reader, size: usize) -> (Vec<String>, String, usize) {
    let mut chunk = Records::default();
    let mut records = Vec::new();
    let mut blocks = 0;
    loop {
        let more = reader.read(&mut chunk, size);
        // Only a block counts its records from its first.
        blocks += usize::from(chunk.first > 0);
        records.extend(chunk.iter().map(|record| format!("{record:?}")));
        match more {
            Ok(true) => {}
            Ok(false) => return (records, format!("{:?}", reader.warnings()), blocks),
            Err(fault) => return (records, fault.to_string(), blocks),
        }
    }
}

fn record(rng: &mut Rng, number: usize, is_fastq: bool) -> String {
    let length = if rng.u8(..50) == 0 { 700 } else { rng.usize(2..60) };
    let symbols = rng.usize(4..=6);
    let bases = String::from_iter((0..length).map(|_| ['A', 'C', 'g', 'T', 'n', 'R'][rng.usize(..symbols)]));
    let qualities = String::from_iter((0..length).map(|_| ['@', '+', '>', 'I'][rng.usize(..4)]));
    let [(front, back), (early, late)] = [&bases, &qualities].map(|line| line.split_at(length / 2));
    match (is_fastq, rng.u16(..400)) {
        (true, 0..8) => format!("@r{number}\n{front}\n{back}\n+\n{early}\n{late}\n"),
        (true, 8..12) => format!("@r{number}\n{front}-U.{back}\n+\n{early}123{late}\n\n"),
        (true, 12) => format!("@r{number}\n{bases}\n+\n{early}\n"),
        (true, 100..120) => format!("@r{number}\n{bases}U\n+\n{qualities}I\n"),
        (true, 13..16) => "@\n\n+\n\n".into(),
        (true, 16..100) => format!("@r{number} x\n{bases}\n+r{number} x\n{qualities}\n"),
        (true, _) => format!("@r{number}\n{bases}\n+\n{qualities}\n"),
        (false, 0..4) => format!(">r{number}\n{bases}"),
        (false, 4..8) => format!(">r{number}\n{front}\n; note\n{back}U\n"),
        (false, 8..12) => format!(">\n{bases}\n>r{number}\n"),
        (false, 12) if rng.u8(..4) == 0 => format!(">r{number}\n{front}\nPlasmid\n{back}\n"),
        (false, 13..30) => format!(">r{number}\n{front}-u\n{back}*\n--\n"),
        (false, 290..300) if rng.u8(..8) == 0 => format!(">r{number}\n+{front}_;\n@{back}:\n"),
        (false, 200..230) => format!(">r{number}\n{front}.U{back}*\n"),
        (false, 230..260) => format!(">r{number}\n{}\n{back}\n", front.replace('T', "U")),
        (false, 260..290) => format!(">r{number}\nUEL{0}\n{0}\n", bases.to_uppercase()),
        (false, 30..200) => format!(">r{number}\tx\n{front}\n{back}\n\n"),
        (false, _) => format!(">r{number}\n{bases}\n"),
    }
}

#[test]
fn records_and_faults_do_not_depend_on_the_cuts() {
    let rng = &mut Rng::with_seed(1);
    let mut blocks = 0;
    let pools = [1, 3].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for round in 0..100 {
        let switch = if round % 5 == 0 { 200 } else { usize::MAX };
        let file = String::from_iter((0..300).map(|number| record(rng, number, (round % 2 == 0) == (number < switch))));
        let file = if round % 3 == 0 { file.replace('\n', "\r\n") } else { file };
        let file = if round % 7 == 0 { file.trim_end() } else { &file };
        let raw = round % 11 == 1;
        // Lines that end in CR alone are read by the tolerant parsers.
        let (records, end, _) = read(open(&file.replace("\r\n", "\n").replace('\n', "\r"), false, raw), 1 << 16);
        let sizes = [rng.usize(1..300), rng.usize(100..3000), rng.usize(1..300), rng.usize(1000..6000)];
        for (turn, size) in sizes.into_iter().enumerate() {
            let found = pools[turn % 2].install(|| read(open(file, turn >= 2, raw), size));
            assert!(found.0 == records && found.1 == end, "round {round}, size {size}: {} against {end}", found.1);
            blocks += found.2;
        }
    }
    assert!(blocks > 4000, "only {blocks} blocks were taken");
}
