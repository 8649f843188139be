//! The envelope of a finished database. redb trusts what it reads, so every page is checked before redb sees it.
//!
//! | Part | Content, numbers little-endian |
//! |---|---|
//! | first page | 16 bytes of magic, the format version (4), the database's length (8), its stored pages (8), zeros |
//! | stored pages | the database, without the zero pages at its end |
//! | last part | the low half of each stored page's XXH3 (4 each), then the XXH3 of the first page and these (8) |

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use redb::{BackendError, StorageBackend};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use crate::Error;
use crate::bytes::{Rest, read_at};

const PAGE: usize = 4096;
/// How much is read at once when the whole file is gone through.
const CHUNK: usize = 256 * PAGE;

/// A kind of stored file.
#[derive(Debug)]
pub(crate) struct Kind {
    pub magic: &'static [u8; 16],
    /// The version that is written. Every earlier one must stay readable.
    pub version: u32,
    /// What helps if such a file is damaged.
    pub remedy: &'static str,
}

impl Kind {
    /// Whether the file begins like one of this kind, even if it is cut. It is an error if it is newer.
    pub fn recognises(&self, file: &File, path: &Path) -> Result<bool, Error> {
        let mut start = Vec::new();
        file.take(20).read_to_end(&mut start).map_err(Error::io(path))?;
        let (magic, version) = start.split_at(start.len().min(self.magic.len()));
        if magic.is_empty() || !self.magic.starts_with(magic) {
            return Ok(false);
        }
        match version.try_into().map(u32::from_le_bytes) {
            Ok(found) if found > self.version => Err(Error::Newer { path: path.into(), found, known: self.version }),
            _ => Ok(true),
        }
    }
}

fn checksum(page: &[u8]) -> [u8; 4] {
    (xxh3_64(page) as u32).to_le_bytes()
}

fn checksum_of_rest(head: &[u8], checksums: &[u8]) -> [u8; 8] {
    let mut hasher = Xxh3Default::new();
    hasher.update(head);
    hasher.update(checksums);
    hasher.digest().to_le_bytes()
}

/// Copies a closed database to `out`, in its envelope.
pub(crate) fn seal(kind: &Kind, database: &File, out: &mut dyn Write) -> io::Result<()> {
    let length = database.metadata()?.len();
    let mut chunk = vec![0; CHUNK];
    let mut stored = length;
    while let Some(start) = stored.checked_sub(PAGE as u64) {
        read_at(database, start, &mut chunk[..PAGE])?;
        if chunk[..PAGE] != [0; PAGE] {
            break;
        }
        stored = start;
    }
    let pages = stored / PAGE as u64;
    let mut head = [&kind.magic[..], &kind.version.to_le_bytes(), &length.to_le_bytes(), &pages.to_le_bytes()].concat();
    head.resize(PAGE, 0);
    out.write_all(&head)?;

    let mut checksums = Vec::new();
    for start in (0..stored).step_by(CHUNK) {
        let chunk = &mut chunk[..(stored - start).min(CHUNK as u64) as usize];
        read_at(database, start, chunk)?;
        checksums.extend(chunk.chunks(PAGE).flat_map(checksum));
        out.write_all(chunk)?;
    }
    out.write_all(&checksums)?;
    out.write_all(&checksum_of_rest(&head, &checksums))
}

/// The database inside a sealed file, read-only. An altered page is an error of the kind `InvalidData`.
#[derive(Debug)]
pub(crate) struct Sealed {
    file: File,
    length: u64,
    checksums: Vec<u8>,
}

impl Sealed {
    /// Opens a file that was not read from yet.
    pub fn open(kind: &Kind, file: File, path: &Path) -> Result<Self, Error> {
        let damaged = |fault: &str| Error::damaged(kind, path, fault);
        if !kind.recognises(&file, path)? {
            return Err(damaged("it does not begin as picamarc wrote it"));
        }
        let size = file.metadata().map_err(Error::io(path))?.len();
        let mut head = vec![0; size.min(PAGE as u64) as usize];
        read_at(&file, 0, &mut head).map_err(Error::io(path))?;
        let layout = || {
            let mut rest = Rest(head.get(20..)?);
            let (length, pages) = (u64::from_le_bytes(rest.array()?), u64::from_le_bytes(rest.array()?));
            let expected = pages.checked_mul(PAGE as u64 + 4)?.checked_add(PAGE as u64 + 8)?;
            (expected == size).then_some((length, pages))
        };
        let (length, pages) = layout().ok_or_else(|| damaged("it is cut, or its length is wrong"))?;

        let mut checksums = vec![0; pages as usize * 4 + 8];
        read_at(&file, (pages + 1) * PAGE as u64, &mut checksums).map_err(Error::io(path))?;
        if checksums.split_off(pages as usize * 4) != checksum_of_rest(&head, &checksums) {
            return Err(damaged("its beginning or its end was altered"));
        }
        Ok(Self { file, length, checksums })
    }

    /// The bytes of the stored pages.
    pub fn stored(&self) -> u64 {
        (self.checksums.len() / 4 * PAGE) as u64
    }

    /// Checks every page now, rather than when it is needed.
    pub fn verify(&self) -> io::Result<()> {
        let mut chunk = vec![0; self.stored().min(CHUNK as u64) as usize];
        (0..self.stored()).step_by(CHUNK).try_for_each(|start| self.read_pages(start, &mut chunk))
    }

    /// Both `start` and the length of `out` are whole pages.
    fn read_pages(&self, start: u64, out: &mut [u8]) -> io::Result<()> {
        let present = self.stored().saturating_sub(start).min(out.len() as u64);
        let (stored, beyond) = out.split_at_mut(present as usize);
        beyond.fill(0);
        read_at(&self.file, start + PAGE as u64, stored)?;
        for (number, page) in (start as usize / PAGE..).zip(stored.chunks(PAGE)) {
            if checksum(page) != self.checksums[number * 4..][..4] {
                let fault = format!("the page at byte {} was altered", (number + 1) * PAGE);
                return Err(io::Error::new(io::ErrorKind::InvalidData, fault));
            }
        }
        Ok(())
    }
}

impl StorageBackend for Sealed {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.length)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let skip = (offset % PAGE as u64) as usize;
        if skip == 0 && out.len().is_multiple_of(PAGE) {
            return Ok(self.read_pages(offset, out)?);
        }
        let mut pages = vec![0; (skip + out.len()).next_multiple_of(PAGE)];
        self.read_pages(offset - skip as u64, &mut pages)?;
        out.copy_from_slice(&pages[skip..][..out.len()]);
        Ok(())
    }

    fn set_len(&self, _: u64) -> Result<(), BackendError> {
        Err(BackendError::Unsupported)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        Ok(())
    }

    fn write(&self, _: u64, _: &[u8]) -> Result<(), BackendError> {
        Err(BackendError::Unsupported)
    }
}
