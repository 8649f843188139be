//! What the consumers of an export have been sent.
//!
//! An output and the state cannot change in one step, so a run goes: store the next state as `pending`, publish
//! the output, rename `pending` to `delivered`. A run that finds `pending` cannot know whether that output was
//! delivered. It holds each record in doubt on which the two files differ, and sends it whatever it is like now.

mod compare;
mod entry;
mod merge;
mod track;

use std::fmt;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

pub use self::compare::{Change, Comparison, Sighting};
pub use self::track::{Coverage, Outcome, Tracker};
use crate::Error;
use crate::seal::Kind;
use crate::table::{Draft, Table};

static STATE: Kind = Kind {
    magic: b"picamarc state\n\0",
    version: 1,
    remedy: "restore the folder from a backup, or begin a new --state and have consumers load everything afresh",
};

const LOCK: &str = "lock";
const DELIVERED: &str = "delivered";
const PENDING: &str = "pending";
/// A file while it is being written. A killed run may leave it, and the next one replaces it.
const PARTIAL: &str = "partial";

/// The state of an export, locked against other runs. Nothing in its folder changes before [`Successor::prepare`].
pub struct State {
    folder: PathBuf,
    /// Where working files go.
    scratch: PathBuf,
    table: Table,
    /// What `table` was made from, if the run before did not finish.
    recovered: Option<Draft>,
    _lock: Option<File>,
}

impl State {
    /// Opens the state in `folder`, which is made if need be.
    ///
    /// # Errors
    ///
    /// Another run holds the state, or it cannot be read, is damaged or is newer.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        fs::create_dir_all(folder).map_err(Error::io(folder))?;
        let path = folder.join(LOCK);
        let lock = File::options().create(true).append(true).open(&path).map_err(Error::io(&path))?;
        Self::read(folder, folder.to_owned(), Some(lock))
    }

    /// Opens the state for a run that only counts. It need not exist or be writable.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open).
    pub fn inspect(folder: &Path) -> Result<Self, Error> {
        let scratch = if tempfile::tempfile_in(folder).is_ok() { folder.to_owned() } else { std::env::temp_dir() };
        Self::read(folder, scratch, open_if_present(&folder.join(LOCK))?)
    }

    /// The files that the state in `folder` has or may get.
    pub fn files(folder: &Path) -> impl Iterator<Item = PathBuf> {
        [LOCK, DELIVERED, PENDING, PARTIAL].into_iter().map(|name| folder.join(name))
    }

    /// Whether the run before was cut off when its output may or may not have been delivered.
    pub fn was_interrupted(&self) -> bool {
        self.recovered.is_some()
    }

    fn read(folder: &Path, scratch: PathBuf, lock: Option<File>) -> Result<Self, Error> {
        lock.as_ref().map_or(Ok(()), File::try_lock).map_err(|error| match error {
            TryLockError::WouldBlock => Error::Busy { folder: folder.to_owned() },
            TryLockError::Error(cause) => Error::io(&folder.join(LOCK))(cause),
        })?;
        let open = |name| {
            let path = folder.join(name);
            open_if_present(&path)?.map(|file| Table::open(&STATE, file, &path, u64::MAX)).transpose()
        };
        let delivered = match open(DELIVERED)? {
            Some(table) => table,
            None => Draft::build(&STATE, &scratch, |_| Ok(Vec::new()))?.open()?,
        };
        let recovered = open(PENDING)?.map(|pending| merge::with_doubts(&delivered, &pending, &scratch)).transpose()?;
        let table = recovered.as_ref().map_or(Ok(delivered), Draft::open)?;
        Ok(Self { folder: folder.to_owned(), scratch, table, recovered, _lock: lock })
    }

    fn store(&self, draft: &Draft, name: &str) -> Result<(), Error> {
        let partial = self.folder.join(PARTIAL);
        let write = |mut file: File| draft.write_to(&mut file).and_then(|()| file.sync_all());
        let stored = File::create(&partial).and_then(write).and_then(|()| self.rename(PARTIAL, name));
        stored.inspect_err(|_| drop(fs::remove_file(&partial))).map_err(Error::io(&self.folder.join(name)))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        fs::rename(self.folder.join(from), self.folder.join(to))?;
        // The parent too, because the folder may be new. Not every system can sync a folder.
        for folder in [self.folder.clone(), self.folder.join("..")] {
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State").field("folder", &self.folder).finish_non_exhaustive()
    }
}

fn open_if_present(path: &Path) -> Result<Option<File>, Error> {
    match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        opened => opened.map(Some).map_err(Error::io(path)),
    }
}

/// The state after a run, not yet stored. Dropping it changes nothing.
#[derive(Debug)]
pub struct Successor<'s> {
    state: &'s State,
    draft: Draft,
}

impl<'s> Successor<'s> {
    /// Brings the state to disk as pending. Do this before the output can be seen.
    ///
    /// # Errors
    ///
    /// The folder cannot be written.
    pub fn prepare(self) -> Result<Prepared<'s>, Error> {
        let Self { state, draft } = self;
        // The doubts must outlive the pending state that raised them.
        state.recovered.as_ref().map_or(Ok(()), |recovered| state.store(recovered, DELIVERED))?;
        state.store(&draft, PENDING)?;
        Ok(Prepared(state))
    }
}

/// A state that waits for its output. If it is dropped, the next run sends this run's records again.
#[derive(Debug)]
#[must_use]
pub struct Prepared<'s>(&'s State);

impl Prepared<'_> {
    /// Makes this the last successful run. Do this once the output is safely on disk.
    ///
    /// # Errors
    ///
    /// The folder cannot be written.
    pub fn commit(self) -> Result<(), Error> {
        self.0.rename(PENDING, DELIVERED).map_err(Error::io(&self.0.folder.join(DELIVERED)))
    }
}
