//! Where output goes. A regular file appears whole or not at all; anything else is written directly.

use std::collections::HashSet;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use super::system;
use super::unfinished::Unfinished;

const STANDARD_OUTPUT: &str = "standard output";

/// The reader of standard output has gone, and the run has no other output: it ends quietly.
#[derive(Debug, thiserror::Error)]
#[error("standard output is closed")]
pub struct Closed;

/// Of a run's outputs, so many stay open. The others are opened for each write, since a process may be allowed as few as
/// 256 open files.
const MOST_OPEN: usize = 200;
/// Of many files, so many are waited for at once. A disk then takes them in one go, where each would cost it a flush.
const SYNCED_TOGETHER: usize = 16;

pub struct Destination {
    name: String,
    target: Target,
    /// That of the regular file that was there before.
    identity: Option<Identity>,
    /// What messages call all the outputs of the run.
    all_names: Arc<[String]>,
}

enum Target {
    StandardOutput,
    /// A pipe, a device or a descriptor, until it is closed.
    Direct(Option<File>),
    /// A temporary file, which gets the name `path` in the end. `file` is `None` while it is closed.
    Regular {
        unfinished: Unfinished,
        file: Option<File>,
        path: PathBuf,
    },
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
        let target = path.map_or(Ok(Target::StandardOutput), open).with_context(|| format!("{name}: cannot write"))?;
        Ok(Self { name, target, identity: earlier, all_names: Arc::default() })
    }

    /// Opens all the outputs of a run. None may take the place of another; two that are written directly follow each
    /// other instead.
    pub fn create_all<'a>(paths: impl IntoIterator<Item = Option<&'a Path>>, inputs: &[&Path]) -> Result<Vec<Self>> {
        let mut all = Vec::<Self>::new();
        let mut targets = HashSet::new();
        let mut replaced = HashSet::new();
        let mut written_directly = HashSet::new();
        for path in paths {
            let mut new = Self::create(path, inputs)?;
            let is_repeated = new.target().is_some_and(|target| !targets.insert(target.to_owned()));
            let (own_kind, other_kind) = match new.target() {
                Some(_) => (&mut replaced, &written_directly),
                None => (&mut written_directly, &replaced),
            };
            let collides = is_repeated || new.identity.iter().any(|identity| other_kind.contains(identity));
            ensure!(!collides, "{}: two outputs name the same file; choose another for one", new.name);
            own_kind.extend(new.identity.iter().cloned());
            if all.len() >= MOST_OPEN
                && let Target::Regular { file, .. } = &mut new.target
            {
                *file = None;
            }
            all.push(new);
        }
        let names: Arc<[String]> = all.iter().map(|output| output.name.clone()).collect();
        all.iter_mut().for_each(|output| output.all_names = Arc::clone(&names));
        Ok(all)
    }

    /// The file that `commit` will make or replace.
    pub fn target(&self) -> Option<&Path> {
        if let Target::Regular { path, .. } = &self.target { Some(path) } else { None }
    }

    /// Gives the file its name. Without this call, it is removed.
    pub fn commit(self) -> Result<()> {
        Self::commit_all(vec![self])
    }

    /// Gives the files their names, once all of them are whole.
    pub fn commit_all(mut all: Vec<Self>) -> Result<()> {
        let pool = (all.len() > SYNCED_TOGETHER).then(|| ThreadPoolBuilder::new().num_threads(SYNCED_TOGETHER).build());
        match pool {
            Some(Ok(pool)) => pool.install(|| all.par_iter_mut().try_for_each(Self::close))?,
            Some(Err(_)) | None => all.iter_mut().try_for_each(Self::close)?,
        }
        Unfinished::rename_all(all.iter().filter_map(|output| match &output.target {
            Target::Regular { unfinished, path, .. } => Some((unfinished, path.as_path())),
            Target::StandardOutput | Target::Direct(_) => None,
        }))
    }

    /// Waits until all is written. A file takes no more after this.
    fn close(&mut self) -> io::Result<()> {
        let closed = match &mut self.target {
            Target::StandardOutput => io::stdout().flush(),
            Target::Direct(file) => file.take().map_or(Ok(()), system::close),
            Target::Regular { unfinished, file, .. } => {
                let file = file.take().map_or_else(|| reopen(unfinished), Ok);
                file.and_then(|file| sync(&file).and(system::close(file)))
            }
        };
        closed.map_err(|error| self.named(error))
    }

    fn named(&self, error: io::Error) -> io::Error {
        const MOST_NAMED: usize = 3;
        let mut message = format!("{}: cannot write: {error}", self.name);
        if error.kind() == ErrorKind::BrokenPipe {
            if self.all_names.len() > 1 {
                let others =
                    Vec::from_iter(self.all_names.iter().map(String::as_str).filter(|&name| name != self.name));
                let others = if others.len() > MOST_NAMED { "its other files".into() } else { others.join(" or ") };
                message += &format!("; its reader left early, so the run did not finish {others}");
            } else if self.name == STANDARD_OUTPUT {
                return io::Error::other(Closed);
            }
        }
        io::Error::new(error.kind(), message)
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.target {
            Target::StandardOutput => io::stdout().write(bytes),
            Target::Direct(Some(file)) | Target::Regular { file: Some(file), .. } => file.write(bytes),
            Target::Direct(None) => unreachable!("only the commit closes it"),
            Target::Regular { unfinished, file: None, .. } => reopen(unfinished).and_then(|mut file| {
                let written = file.write(bytes)?;
                system::close(file).map(|()| written)
            }),
        };
        written.map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.target {
            Target::StandardOutput => io::stdout().flush().map_err(|error| self.named(error)),
            Target::Direct(_) | Target::Regular { .. } => Ok(()),
        }
    }
}

fn reopen(unfinished: &Unfinished) -> io::Result<File> {
    OpenOptions::new().append(true).open(unfinished.path())
}

/// Waits until the file is on its disk, where the file system can tell.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        synced => synced,
    }
}

fn open(path: &Path) -> Result<Target> {
    let earlier = fs::metadata(path).ok();
    let descriptor = ["/dev/fd", "/dev/stderr", "/proc"].iter().any(|at| path.starts_with(at));
    if descriptor || earlier.as_ref().is_some_and(|file| !file.is_file()) {
        return Ok(Target::Direct(Some(OpenOptions::new().append(true).open(path)?)));
    }
    let target = resolve(path)?;
    let (file, unfinished) = Unfinished::create(target.parent().unwrap_or(&target))?;
    if let Some(earlier) = earlier {
        ensure!(!earlier.permissions().readonly(), "the file is read-only");
        // Some network and FAT file systems have no permissions to carry over.
        let _ = file.set_permissions(earlier.permissions());
    }
    Ok(Target::Regular { unfinished, file: Some(file), path: target })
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
type Identity = (u64, u64);

fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((file.dev(), file.ino()))
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    identity(one).is_some_and(|one| Some(one) == identity(other))
}
