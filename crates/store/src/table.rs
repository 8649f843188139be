//! Values by record id, and a note about the whole, in a redb database that is written once.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::ops::Bound;
use std::path::{Path, PathBuf};

use redb::backends::FileBackend;
use redb::{BackendError, Database, ReadableDatabase, ReadableTable, ReadableTableMetadata, TableDefinition};

use crate::Error;
use crate::seal::{self, Kind, Sealed};

const RECORDS: TableDefinition<&[u8], &[u8]> = TableDefinition::new("records");
const NOTE: TableDefinition<(), &[u8]> = TableDefinition::new("note");

const READ_CACHE_BYTES: usize = 16 << 20;
const WRITE_CACHE_BYTES: usize = 16 << 20;

pub(crate) type Value<'a> = redb::AccessGuard<'a, &'static [u8]>;

/// An open table. Threads share it.
pub(crate) struct Table {
    kind: &'static Kind,
    path: PathBuf,
    records: redb::ReadOnlyTable<&'static [u8], &'static [u8]>,
    pub len: u64,
    pub note: Vec<u8>,
    _database: redb::ReadOnlyDatabase,
}

impl Table {
    /// A file of up to `verified_up_to` bytes is checked as a whole now; a larger one page by page as it is read.
    pub fn open(kind: &'static Kind, file: File, path: &Path, verified_up_to: u64) -> Result<Self, Error> {
        let sealed = Sealed::open(kind, file, path)?;
        let open = || -> Result<Self, redb::Error> {
            if sealed.stored() <= verified_up_to {
                sealed.verify()?;
            }
            let database = Database::builder().set_cache_size(READ_CACHE_BYTES).open_read_only_with_backend(sealed)?;
            let transaction = database.begin_read()?;
            let records = transaction.open_table(RECORDS)?;
            let note = transaction.open_table(NOTE)?.get(())?.map(|note| note.value().to_vec()).unwrap_or_default();
            Ok(Self { kind, path: path.to_owned(), len: records.len()?, records, note, _database: database })
        };
        open().map_err(|cause| failure(kind, path, cause))
    }

    #[inline]
    pub fn get(&self, id: &[u8]) -> Result<Option<Value<'_>>, Error> {
        self.records.get(id).map_err(|cause| failure(self.kind, &self.path, cause.into()))
    }

    /// Each id and its value, in order.
    pub fn rows(&self) -> Result<impl Iterator<Item = Result<(Value<'_>, Value<'_>), Error>>, Error> {
        let failure = |cause: redb::StorageError| failure(self.kind, &self.path, cause.into());
        Ok(self.records.iter().map_err(failure)?.map(move |row| row.map_err(failure)))
    }

    /// The error for a value that cannot be decoded.
    #[cold]
    pub fn malformed(&self) -> Error {
        Error::damaged(self.kind, &self.path, "an entry is malformed")
    }
}

#[cold]
fn failure(kind: &Kind, path: &Path, cause: redb::Error) -> Error {
    match cause {
        redb::Error::Io(cause) if cause.kind() == io::ErrorKind::InvalidData => Error::damaged(kind, path, cause),
        redb::Error::Io(cause) => Error::io(path)(cause),
        // Another thread met the cause.
        redb::Error::PreviousIo => Error::damaged(kind, path, "a page cannot be read"),
        cause => Error::damaged(kind, path, cause),
    }
}

/// Takes an id and its value. Ids must ascend.
pub(crate) type Append<'a> = &'a mut dyn FnMut(&[u8], &[u8]) -> Result<(), Error>;

/// A complete table in a working file, which has no name and so vanishes however the process ends.
#[derive(Debug)]
pub(crate) struct Draft {
    kind: &'static Kind,
    folder: PathBuf,
    file: File,
}

impl Draft {
    /// `fill` appends the rows and gives the note.
    pub fn build<E: From<Error>>(
        kind: &'static Kind,
        folder: &Path,
        fill: impl FnOnce(Append<'_>) -> Result<Vec<u8>, E>,
    ) -> Result<Self, E> {
        let failure = |cause: redb::Error| match cause {
            redb::Error::Io(cause) => Error::scratch(folder)(cause),
            cause => Error::scratch(folder)(io::Error::other(cause)),
        };
        let file = tempfile::tempfile_in(folder).map_err(Error::scratch(folder))?;
        let backend = Unsynced(FileBackend::new(file.try_clone().map_err(Error::scratch(folder))?));
        let database = Database::builder().set_cache_size(WRITE_CACHE_BYTES).create_with_backend(backend);
        let mut database = database.map_err(|cause| failure(cause.into()))?;
        let transaction = database.begin_write().map_err(|cause| failure(cause.into()))?;
        let note = {
            let mut records = transaction.open_table(RECORDS).map_err(|cause| failure(cause.into()))?;
            let mut end = records.upper_bound_mut(Bound::<&[u8]>::Unbounded).map_err(|cause| failure(cause.into()))?;
            let note = fill(&mut |id, value| end.insert_before(id, value).map_err(|cause| failure(cause.into())))?;
            end.close().map_err(|cause| failure(cause.into()))?;
            note
        };
        let close = || -> Result<(), redb::Error> {
            transaction.open_table(NOTE)?.insert((), &note[..])?;
            transaction.commit()?;
            // The file grows by doubling, so up to half of it is unused.
            database.compact(redb::CompactionMode::Balanced)?;
            Ok(database.close()?)
        };
        close().map_err(failure)?;
        Ok(Self { kind, folder: folder.to_owned(), file })
    }

    pub fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        seal::seal(self.kind, &self.file, out)
    }

    /// Opens a sealed copy, which is a working file too.
    pub fn open(&self) -> Result<Table, Error> {
        let copy = || {
            let mut file = tempfile::tempfile_in(&self.folder)?;
            self.write_to(&mut file)?;
            file.rewind().map(|()| file)
        };
        Table::open(self.kind, copy().map_err(Error::scratch(&self.folder))?, &self.folder, 0)
    }
}

/// A working file is of no use after a crash, so nobody need wait for it to reach the disk.
#[derive(Debug)]
struct Unsynced(FileBackend);

impl redb::StorageBackend for Unsynced {
    fn len(&self) -> Result<u64, BackendError> {
        self.0.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.0.read(offset, out)
    }

    fn set_len(&self, length: u64) -> Result<(), BackendError> {
        self.0.set_len(length)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.0.write(offset, data)
    }
}
