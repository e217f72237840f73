//! A scratch folder in which to run the binary, and small random inputs.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_pairlane");
pub const HEADER: &str = "query\treference\tquery_length\treference_length\tdistance\tsimilarity\n";

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder with the files `q` and `r`.
    pub fn with(queries: impl AsRef<[u8]>, references: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write("q", queries);
        folder.write("r", references);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
        let mut names: Vec<_> = entries.map(Result::unwrap).map(name).collect();
        names.sort();
        names
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace());
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// The output of a run that must succeed in silence.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> String {
        quiet_success(arguments, self.command(arguments).output().unwrap())
    }

    /// The same for a bash script, in which `pairlane` is the binary under test.
    #[track_caller]
    pub fn shell(&self, script: &str) -> String {
        quiet_success(script, self.try_shell(script))
    }

    pub fn try_shell(&self, script: &str) -> Output {
        let script = format!("pairlane() {{ timeout 60 \"$BINARY\" \"$@\"; }}; {script}");
        let mut bash = Command::new("bash");
        bash.args(["-euo", "pipefail", "-c", &script]).env("BINARY", BINARY);
        bash.current_dir(self.0.path()).output().unwrap()
    }

    /// The output of a run that must give one warning, with all of `words`, and fail with them under `--strict`.
    #[track_caller]
    pub fn warns(&self, arguments: &str, words: &[&str]) -> String {
        self.fails(&format!("{arguments} --strict"), 1, words);
        let output = self.command(arguments).output().unwrap();
        assert_failure(arguments, &output, 0, &[words, &["pairlane: warning: "]].concat());
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// Asserts that a run exits with `code` and one line that holds all of `words`.
    #[track_caller]
    pub fn fails(&self, arguments: &str, code: i32, words: &[&str]) {
        assert_failure(arguments, &self.command(arguments).output().unwrap(), code, words);
    }
}

#[track_caller]
fn quiet_success(what: &str, output: Output) -> String {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && message.is_empty(), "{what}: {}: {message}", output.status);
    String::from_utf8_lossy(&output.stdout).into_owned()
}

#[track_caller]
pub fn assert_failure(what: &str, output: &Output, code: i32, words: &[&str]) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{what}: {message}");
    assert_eq!(message.lines().count(), 1, "{what}: {message}");
    for word in words {
        assert!(message.contains(word), "{what}: no '{word}' in: {message}");
    }
}

pub fn random_dna(random: &mut fastrand::Rng, length: usize) -> String {
    (0..length).map(|_| ['A', 'C', 'G', 'T'][random.usize(..4)]).collect()
}

pub fn reverse_complement(sequence: &str) -> String {
    let mut reverse = Vec::new();
    pairlane::reverse_complement(sequence.as_bytes(), &mut reverse).unwrap();
    String::from_utf8(reverse).unwrap()
}

/// Substitutes, inserts or deletes at one position in ten.
pub fn mutated(random: &mut fastrand::Rng, sequence: &str) -> String {
    let mut edit = |base: char| match random.u8(..30) {
        0 => String::new(),
        1 => random_dna(random, 1),
        2 => random_dna(random, 2),
        _ => base.to_string(),
    };
    sequence.chars().map(&mut edit).collect()
}

/// Queries, and a related reference for each.
pub fn related(count: usize, lengths: std::ops::Range<usize>) -> (Vec<String>, Vec<String>) {
    let mut random = fastrand::Rng::with_seed(count as u64);
    let pair = |_| {
        let length = random.usize(lengths.clone());
        let reference = random_dna(&mut random, length);
        (mutated(&mut random, &reference), reference)
    };
    (0..count).map(pair).unzip()
}

/// Records named `prefix0`, `prefix1` and so on.
pub fn fasta(prefix: &str, sequences: &[String]) -> String {
    let record = |(at, sequence)| format!(">{prefix}{at}\n{sequence}\n");
    sequences.iter().enumerate().map(record).collect()
}

pub fn fastq(prefix: &str, sequences: &[String]) -> String {
    let record = |(at, sequence): (usize, &String)| {
        let quality: String = ('!'..='~').cycle().skip(at % 94).take(sequence.len()).collect();
        format!("@{prefix}{at}\n{sequence}\n+\n{quality}\n")
    };
    sequences.iter().enumerate().map(record).collect()
}

/// A folder with related pairs in `q` (FASTQ) and `r` (FASTA).
pub fn folder_of_pairs(count: usize, lengths: std::ops::Range<usize>) -> Folder {
    let (queries, references) = related(count, lengths);
    Folder::with(fastq("q", &queries), fasta("r", &references))
}

pub fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

/// Blocks of 5,000 bytes, and the empty block that ends a file.
pub fn bgzf(text: &[u8]) -> Vec<u8> {
    let block = |text: &[u8]| {
        let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut encoder = builder.write(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text).unwrap();
        let mut block = encoder.finish().unwrap();
        let size = u16::try_from(block.len() - 1).unwrap();
        block[16..18].copy_from_slice(&size.to_le_bytes());
        block
    };
    text.chunks(5000).chain([&[][..]]).flat_map(block).collect()
}

pub type Compressor = fn(&[u8]) -> Vec<u8>;

pub const COMPRESSORS: [(&str, Compressor); 5] = [
    ("gzip", gzip),
    ("BGZF", bgzf),
    ("zstd", |text| zstd::encode_all(text, 1).unwrap()),
    ("xz", |text| liblzma::encode_all(text, 0).unwrap()),
    ("bzip2", |text| {
        let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
        encoder.write_all(text).unwrap();
        encoder.finish().unwrap()
    }),
];
