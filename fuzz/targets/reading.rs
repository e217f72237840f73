//! What the `input` and `seq` targets share: the command's reader, and untidy ways to write a file.

use std::io::{self, Cursor, Read, Write};

use fastrand::Rng;
use flate2::{Compression, write::GzEncoder};
use pairlane::internals::input::{ReadOptions, Reader, Records, Source};

const MAX_LENGTH: usize = 100_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    pub name: Vec<u8>,
    pub sequence: Vec<u8>,
    pub quality: Vec<u8>,
}

/// Hands out at most `step` bytes at a time, as a pipe may.
struct Trickle {
    bytes: Cursor<Vec<u8>>,
    step: usize,
}

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.step);
        self.bytes.read(&mut buffer[..length])
    }
}

/// The records, and the warnings.
fn read_in_steps(
    file: &[u8],
    interleaved: bool,
    settings: ReadOptions,
    step: usize,
) -> Result<(Vec<Record>, String), String> {
    let source = Box::new(Trickle { bytes: Cursor::new(file.to_vec()), step });
    let options = ReadOptions {
        max_length: MAX_LENGTH,
        keeps_qualities: true,
        keeps_descriptions: true,
        interleaved,
        ..settings
    };
    let mut reader = Reader::open(Source { name: "file".into(), bytes: source, file: None }, options);
    let own = |record: pairlane::internals::input::Record| Record {
        name: record.name.to_vec(),
        sequence: record.sequence.to_vec(),
        quality: record.qualities.to_vec(),
    };
    let (mut chunk, mut records, mut has_more) = (Records::default(), Vec::new(), true);
    while has_more {
        has_more = reader.read(&mut chunk, step.min(1 << 16) * 3).map_err(|error| error.to_string())?;
        assert!(chunk.iter().zip(records.len() as u64..).all(|(record, index)| record.index == index));
        records.extend(chunk.iter().map(own));
    }
    Ok((records, format!("{:?}", reader.warnings())))
}

/// Reads any bytes. The outcome must not depend on how they arrive, and an error is one line.
pub fn read(file: &[u8], interleaved: bool) -> Result<Vec<Record>, String> {
    read_with(file, interleaved, ReadOptions::default())
}

/// The same with any of the options that say what a sequence is.
pub fn read_with_any_options(rng: &mut Rng, file: &[u8], interleaved: bool) {
    let settings = ReadOptions {
        ungap: rng.bool(),
        rna: rng.bool(),
        raw: rng.bool(),
        keeps_gaps: rng.bool(),
        has_patterns: rng.bool(),
        ..ReadOptions::default()
    };
    let _ = read_with(file, interleaved, settings);
}

fn read_with(file: &[u8], interleaved: bool, settings: ReadOptions) -> Result<Vec<Record>, String> {
    let whole = read_in_steps(file, interleaved, settings, usize::MAX);
    let trickled = read_in_steps(file, interleaved, settings, 1 + file.len() % 67);
    assert_eq!(whole.as_ref().ok(), trickled.as_ref().ok(), "{whole:?} against {trickled:?}");
    if let Err(message) = &whole {
        assert!(!message.contains(['\n', '\r']), "{message:?}");
    }
    whole.map(|(records, _)| records)
}

/// Asserts that a file with these lines gives `records`, whatever its line ends and encoding.
pub fn check_lines(rng: &mut Rng, lines: &[Vec<u8>], interleaved: bool, records: &[Record]) {
    let line_end: &[u8] = [b"\n".as_slice(), b"\n", b"\r\n", b"\r"][rng.usize(..4)];
    let mut file = lines.join(line_end);
    if rng.bool() || lines.last().is_some_and(Vec::is_empty) {
        file.extend(line_end);
    }
    let utf16 = |bytes_of: fn(u16) -> [u8; 2]| {
        [0xfeff].into_iter().chain(file.iter().map(|&byte| u16::from(byte))).flat_map(bytes_of).collect()
    };
    let mut file = match rng.u8(..10) {
        0 => [b"\xef\xbb\xbf", file.as_slice()].concat(),
        1 => utf16(u16::to_le_bytes),
        2 => utf16(u16::to_be_bytes),
        _ => file.clone(),
    };
    let text = file.escape_ascii().to_string();
    if rng.u8(..16) == 0 {
        let (first, second) = file.split_at(rng.usize(..=file.len()));
        file = [gzip(first), gzip(second)].concat();
    }
    assert_eq!(read(&file, interleaved).as_deref(), Ok(records), "{text}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A generator that the fuzzer steers through `data`.
pub fn generator(data: &[u8]) -> Rng {
    Rng::with_seed(data.iter().fold(0, |seed: u64, &byte| seed.wrapping_mul(257).wrapping_add(byte.into())))
}

/// Bases, or amino acids that are no bases, so that no line can be taken for a word beside a sequence.
pub fn sequence(rng: &mut Rng) -> Vec<u8> {
    let longest = [0, 3, 40, 200][rng.usize(..4)];
    let letters = [b"ACGTNacgtn", b"EFLPQMKVWX"][rng.usize(..2)];
    (0..rng.usize(..=longest)).map(|_| letters[rng.usize(..10)]).collect()
}

/// Sometimes adds a space or a tab.
pub fn spaced(rng: &mut Rng, line: &[u8]) -> Vec<u8> {
    let mut line = line.to_vec();
    if rng.u8(..4) == 0 {
        line.insert(rng.usize(..=line.len()), if rng.bool() { b' ' } else { b'\t' });
    }
    line
}
