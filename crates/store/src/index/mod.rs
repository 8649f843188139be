//! The records that links point to, by id. The table's note lists the tags that were kept.

mod build;
mod cache;
mod links;
mod record;

use std::fmt;
use std::fs::File;
use std::path::Path;

pub use self::build::{BuiltIndex, IndexBuilder, IndexEntries};
pub use self::links::{Indexes, Links};
use crate::Error;
use crate::seal::Kind;
use crate::table::Table;

static INDEX: Kind = Kind { magic: b"picamarc index\n\0", version: 1, remedy: "build it again with `picamarc index`" };
/// Checking more at the start would hold up the conversion of a single record.
const VERIFIED_UP_TO: u64 = 16 << 20;

/// An open link index. Threads share it.
pub struct Index(Table);

impl Index {
    /// Whether the path is a regular file that begins like an index. A pipe is not read from.
    ///
    /// # Errors
    ///
    /// The file cannot be read, or is an index in a newer format.
    pub fn is_at(path: &Path) -> Result<bool, Error> {
        if !path.metadata().map_err(Error::io(path))?.is_file() {
            return Ok(false);
        }
        INDEX.recognises(&File::open(path).map_err(Error::io(path))?, path)
    }

    /// Opens an index that must have been built with at least these tags.
    ///
    /// # Errors
    ///
    /// The file cannot be read, is damaged or newer, or lacks a tag. In a large file, damage may show only in a lookup.
    pub fn open(path: &Path, fields: &[String]) -> Result<Self, Error> {
        let table = Table::open(&INDEX, File::open(path).map_err(Error::io(path))?, path, VERIFIED_UP_TO)?;
        let is_kept = |field: &&String| table.note.split(|&byte| byte == b' ').any(|kept| kept == field.as_bytes());
        let fields: Vec<_> = fields.iter().filter(|field| !is_kept(field)).cloned().collect();
        if fields.is_empty() { Ok(Self(table)) } else { Err(Error::Incomplete { path: path.to_owned(), fields }) }
    }

    /// The number of records.
    pub fn records(&self) -> u64 {
        self.0.len
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index").field("records", &self.records()).finish_non_exhaustive()
    }
}
