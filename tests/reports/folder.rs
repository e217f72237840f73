//! A scratch folder with the sample data, in which the command runs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// The two files of the sample pairs.
pub const SAMPLE: &str = "sample.query.fq sample.reference.fa";

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("data")).unwrap() {
            let entry = entry.unwrap();
            if entry.path().is_file() {
                fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
            }
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn run(&self, arguments: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pairlane"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).output().unwrap()
    }

    /// The standard output of a run that must succeed.
    pub fn ok(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Asserts that a run fails with one line that holds `cause`, and leaves no output file.
    pub fn refuses(&self, arguments: &str, cause: &str) {
        let output = self.run(&format!("{arguments} -o refused"));
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{arguments}: {message}");
        assert!(message.contains(cause), "{arguments}: {message}");
        assert!(!self.path("refused").exists());
    }

    /// Runs every shard into `PREFIX1.SUFFIX`, `PREFIX1.json` and so on, and lists them from last to first.
    pub fn shards(&self, arguments: &str, count: usize, prefix: &str, suffix: &str) -> String {
        let shard = |number| {
            let (table, summary) = (format!("{prefix}{number}.{suffix}"), format!("{prefix}{number}.json"));
            self.ok(&format!("{arguments} --shard {number}/{count} -o {table} --summary {summary}"));
            format!(" {table} {summary}")
        };
        (1..=count).rev().map(shard).collect()
    }
}

/// A summary without what may differ between runs that give the same table.
pub fn reproducible(mut summary: Value) -> Value {
    for pointer in ["/run/seconds", "/run/threads", "/pairs_per_engine"] {
        summary.pointer_mut(pointer).unwrap().take();
    }
    summary
}
