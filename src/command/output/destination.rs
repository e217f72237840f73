//! Where output goes. A regular file appears whole or not at all; anything else is written directly.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::system;
use super::unfinished::Unfinished;

const STANDARD_OUTPUT: &str = "standard output";

/// The reader of standard output has gone, and the run has no other output: it ends quietly.
#[derive(Debug, thiserror::Error)]
#[error("standard output is closed")]
pub struct Closed;

pub struct Destination {
    name: String,
    /// `None` for standard output.
    file: Option<File>,
    /// The temporary name of `file`, and the name that it gets in the end.
    pending: Option<(Unfinished, PathBuf)>,
    /// That of the regular file that was there before.
    identity: Option<Identity>,
    /// What messages call all the outputs of the run.
    all_names: Arc<[String]>,
}

impl Destination {
    /// Opens `path`, or standard output for `None` and `-`. Refuses a file that is one of `inputs`.
    pub fn create(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        system::report_size_limit();
        let path = path.filter(|&path| path != "-" && path != "/dev/stdout");
        let name = path.map_or(STANDARD_OUTPUT.into(), |path| path.display().to_string());
        let earlier = identity(path.unwrap_or(Path::new("/dev/stdout")));
        for &input in inputs {
            let input = if input == "-" { Path::new("/dev/stdin") } else { input };
            if earlier.is_some() && earlier == identity(input) {
                bail!("{name}: the output is also an input; choose another name for it");
            }
        }
        let (file, pending) = path.map(open).transpose().with_context(|| format!("{name}: cannot write"))?.unzip();
        Ok(Self { name, file, pending: pending.flatten(), identity: earlier, all_names: Arc::default() })
    }

    /// Opens all the outputs of a run.
    pub fn create_all<'a>(paths: impl IntoIterator<Item = Option<&'a Path>>, inputs: &[&Path]) -> Result<Vec<Self>> {
        let mut all = Vec::<Self>::new();
        for path in paths {
            let new = Self::create(path, inputs)?;
            let collides = all.iter().any(|earlier| new.collides_with(earlier));
            ensure!(!collides, "{}: two outputs name the same file; choose another for one", new.name);
            all.push(new);
        }
        let names: Arc<[String]> = all.iter().map(|output| output.name.clone()).collect();
        all.iter_mut().for_each(|output| output.all_names = Arc::clone(&names));
        Ok(all)
    }

    /// Whether one would take the place of the other. Two that are written directly follow each other instead.
    fn collides_with(&self, other: &Self) -> bool {
        match (self.target(), other.target()) {
            (Some(own), Some(others)) => own == others,
            (None, None) => false,
            _ => self.identity.is_some() && self.identity == other.identity,
        }
    }

    /// The file that `commit` will make or replace.
    pub fn target(&self) -> Option<&Path> {
        self.pending.as_ref().map(|(_, target)| target.as_path())
    }

    /// Gives the file its name. Without this call, it is removed.
    pub fn commit(self) -> Result<()> {
        Self::commit_all(vec![self])
    }

    /// Gives the files their names, once all of them are whole.
    pub fn commit_all(mut all: Vec<Self>) -> Result<()> {
        for output in &mut all {
            output.flush()?;
            if let Some(file) = output.file.take() {
                let synced = if output.pending.is_some() { sync(&file) } else { Ok(()) };
                synced.and(system::close(file)).map_err(|error| output.named(error))?;
            }
        }
        for Self { name, pending, .. } in all {
            let renamed = pending.map_or(Ok(()), |(unfinished, target)| unfinished.rename(&target));
            renamed.with_context(|| format!("{name}: cannot write"))?;
        }
        Ok(())
    }

    fn named(&self, error: io::Error) -> io::Error {
        let mut message = format!("{}: cannot write: {error}", self.name);
        if error.kind() == ErrorKind::BrokenPipe {
            if self.all_names.len() > 1 {
                let others =
                    Vec::from_iter(self.all_names.iter().map(String::as_str).filter(|&name| name != self.name));
                message += &format!("; its reader left early, so the run did not finish {}", others.join(" or "));
            } else if self.name == STANDARD_OUTPUT {
                return io::Error::other(Closed);
            }
        }
        io::Error::new(error.kind(), message)
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.as_ref().map_or_else(|| io::stdout().write(bytes), |mut file| file.write(bytes));
        written.map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.file.is_some() { Ok(()) } else { io::stdout().flush().map_err(|error| self.named(error)) }
    }
}

/// Waits until the file is on its disk, where the file system can tell.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        synced => synced,
    }
}

fn open(path: &Path) -> Result<(File, Option<(Unfinished, PathBuf)>)> {
    let earlier = fs::metadata(path).ok();
    let descriptor = ["/dev/fd", "/dev/stderr", "/proc"].iter().any(|at| path.starts_with(at));
    if descriptor || earlier.as_ref().is_some_and(|file| !file.is_file()) {
        return Ok((OpenOptions::new().append(true).open(path)?, None));
    }
    let target = resolve(path)?;
    let (file, unfinished) = Unfinished::create(target.parent().unwrap_or(&target))?;
    if let Some(earlier) = earlier {
        ensure!(!earlier.permissions().readonly(), "the file is read-only");
        // Some network and FAT file systems have no permissions to carry over.
        let _ = file.set_permissions(earlier.permissions());
    }
    Ok((file, Some((unfinished, target))))
}

/// Follows symbolic links, so that the file behind a link is replaced and the link stays.
fn resolve(path: &Path) -> Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let is_folder = path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
    ensure!(!is_folder, "this names a folder, not a file");
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            bail!("this names a folder, not a file");
        };
        match fs::read_link(&path) {
            Ok(link) => path = folder.join(link),
            Err(_) => return Ok(fs::canonicalize(folder)?.join(name)),
        }
    }
    bail!("too many levels of symbolic links")
}

/// Equal for two paths that lead to one regular file.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    fs::canonicalize(path).ok()
}
