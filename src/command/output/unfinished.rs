//! Temporary files, and new folders that stay empty, which are removed however the run ends, short of SIGKILL.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::Context;

/// Creating, renaming and removing all hold this lock, so a signal cannot fall between their steps.
static FILES: Mutex<Made> = Mutex::new(Made { files: BTreeSet::new(), folders: Vec::new() });

pub struct Made {
    files: BTreeSet<OsString>,
    /// Each after the one that holds it.
    folders: Vec<PathBuf>,
}

type Files = MutexGuard<'static, Made>;

fn files() -> Files {
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file, then calls `end`, which must end the process.
pub fn discard_unfinished_and<T>(end: impl FnOnce() -> T) -> T {
    let _files = discard(files());
    end()
}

/// The same for a thread that is out of memory, and may hold the lock itself. It keeps what this gives until the end.
pub fn discard_unfinished_now() -> Option<Files> {
    let mut tries = (0..1000).map(|_| FILES.try_lock().inspect_err(|_| thread::sleep(Duration::from_millis(1))));
    tries.find_map(Result::ok).map(discard)
}

fn discard(made: Files) -> Files {
    // The run is ending for another reason, which is the one to report. A folder that has a file stays.
    made.files.iter().for_each(|path| drop(fs::remove_file(path)));
    made.folders.iter().rev().for_each(|path| drop(fs::remove_dir(path)));
    made
}

/// Makes `folder`, and those above it that are missing.
pub fn create_folders(folder: &Path) -> io::Result<()> {
    signals::watch()?;
    let mut made = files();
    let missing = folder.ancestors().take_while(|path| !path.as_os_str().is_empty() && !path.exists());
    made.folders.extend(Vec::from_iter(missing).into_iter().rev().map(Path::to_owned));
    fs::create_dir_all(folder)
}

pub struct Unfinished(PathBuf);

impl Unfinished {
    pub fn create(folder: &Path) -> io::Result<(File, Self)> {
        signals::watch()?;
        let mut made = files();
        // `File::create_new` gives the usual permissions, where tempfile's own would be private.
        let mut builder = tempfile::Builder::new();
        let named = builder.prefix(".pairlane-").suffix(".tmp");
        let (file, path) = named.make_in(folder, |path| File::create_new(path))?.keep()?;
        made.files.insert(path.clone().into());
        Ok((file, Self(path)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Gives each file its target's name, with no signal in between.
    pub fn rename_all<'a>(all: impl Iterator<Item = (&'a Self, &'a Path)>) -> anyhow::Result<()> {
        let mut made = files();
        for (Self(path), target) in all {
            fs::rename(path, target).with_context(|| format!("{}: cannot write", target.display()))?;
            made.files.remove(path.as_os_str());
        }
        Ok(())
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let mut made = files();
        if made.files.remove(self.0.as_os_str()) {
            // The run has failed for another reason, which is the one to report.
            let _ = fs::remove_file(&self.0);
        }
    }
}

mod signals {
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::{io, process, thread};

    use signal_hook::consts::signal::*;
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    use crate::command::output::system::has_default_action;

    /// Starts, once, the thread that tidies up after a signal and then lets it take its course.
    pub fn watch() -> io::Result<()> {
        static STARTED: AtomicBool = AtomicBool::new(false);
        if STARTED.swap(true, Ordering::Relaxed) {
            return Ok(());
        }
        let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPROF, SIGXCPU];
        let mut signals = Signals::new(fatal.into_iter().filter(|&signal| has_default_action(signal)))?;
        thread::Builder::new().spawn(move || {
            if let Some(signal) = signals.forever().next() {
                super::discard_unfinished_and(|| {
                    let _ = emulate_default_handler(signal);
                    process::exit(128 + signal)
                });
            }
        })?;
        Ok(())
    }
}
