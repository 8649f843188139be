//! A file that gets its name only when it is complete.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The drafts that have a temporary name. Whoever holds the lock may make, rename and remove them.
static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn temporary_files() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all drafts for a process that is about to end. While the result is held, none is made or published.
#[cfg(unix)]
pub(crate) fn discard_all() -> impl Sized {
    let mut paths = temporary_files();
    paths.drain(..).for_each(|path| drop(fs::remove_file(path)));
    paths
}

/// The future content of `target`, in the same folder. Dropping it leaves nothing behind.
pub(super) struct Draft {
    target: PathBuf,
    /// None for a file without any name, which vanishes even if the process is killed.
    path: Option<PathBuf>,
}

impl Draft {
    pub fn create(target: PathBuf) -> io::Result<(Self, File)> {
        let nameless = nameless::create(folder_of(&target));
        Self::around(target, nameless)
    }

    fn around(target: PathBuf, nameless: Option<File>) -> io::Result<(Self, File)> {
        let mut draft = Self { target, path: None };
        let file = match nameless {
            Some(file) => file,
            None => draft.name(|path| File::create_new(path))?,
        };
        if let Ok(earlier) = fs::metadata(&draft.target) {
            if earlier.permissions().readonly() {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is write-protected"));
            }
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(earlier.permissions());
        }
        Ok((draft, file))
    }

    /// Does all that a full disk can make fail.
    pub fn secure(&mut self, file: &File) -> io::Result<()> {
        file.sync_all()?;
        if self.path.is_none() {
            self.name(|path| nameless::link(file, path))?;
        }
        Ok(())
    }

    /// Puts a secured draft in the place of the target, durably.
    pub fn publish(mut self) -> io::Result<()> {
        let mut paths = temporary_files();
        if let Some(path) = &self.path {
            fs::rename(path, &self.target)?;
            paths.retain(|other| other != path);
            self.path = None;
        }
        // Not every system can sync a folder.
        let _ = File::open(folder_of(&self.target)).and_then(|folder| folder.sync_all());
        Ok(())
    }

    fn name<T>(&mut self, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<T> {
        let mut paths = temporary_files();
        let made = tempfile::Builder::new().prefix(".picamarc-").make_in(folder_of(&self.target), make)?;
        let (made, path) = made.keep()?;
        paths.push(path.clone());
        self.path = Some(path);
        Ok(made)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            let mut paths = temporary_files();
            let _ = fs::remove_file(path);
            paths.retain(|other| other != path);
        }
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, PathBuf, io};

    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// The end-to-end tests meet only nameless drafts on Linux.
    #[test]
    fn a_named_draft_is_published_or_vanishes() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        fs::write(&target, "old").unwrap();
        for (publish, expected) in [(false, "old"), (true, "new")] {
            let (mut draft, mut file) = Draft::around(target.clone(), None).unwrap();
            file.write_all(b"new").unwrap();
            draft.secure(&file).unwrap();
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
            if publish {
                draft.publish().unwrap()
            } else {
                drop(draft)
            }
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
            assert_eq!(fs::read_to_string(&target).unwrap(), expected);
        }
    }
}
