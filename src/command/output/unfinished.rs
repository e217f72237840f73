//! Temporary files that are removed however the run ends, short of SIGKILL.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

/// Creating, renaming and removing all hold this lock, so a signal cannot fall between their steps.
static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

type Files = MutexGuard<'static, Vec<PathBuf>>;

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

fn discard(files: Files) -> Files {
    for path in files.iter() {
        // The run is ending for another reason, which is the one to report.
        let _ = fs::remove_file(path);
    }
    files
}

pub struct Unfinished(PathBuf);

impl Unfinished {
    pub fn create(folder: &Path) -> io::Result<(File, Self)> {
        #[cfg(unix)]
        signals::watch()?;
        let mut files = files();
        // `File::create_new` gives the usual permissions, where tempfile's own would be private.
        let mut builder = tempfile::Builder::new();
        let named = builder.prefix(".pairlane-").suffix(".tmp");
        let (file, path) = named.make_in(folder, |path| File::create_new(path))?.keep()?;
        files.push(path.clone());
        Ok((file, Self(path)))
    }

    pub fn rename(self, target: &Path) -> io::Result<()> {
        let _no_signal_now = files();
        fs::rename(&self.0, target)
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let mut files = files();
        files.retain(|path| *path != self.0);
        // After `rename` there is nothing to remove.
        let _ = fs::remove_file(&self.0);
    }
}

#[cfg(unix)]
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
