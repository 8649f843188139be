//! Makes a new table of entries by going through two sources in the order of their ids.

use std::path::Path;

use super::STATE;
use super::entry::Entry;
use crate::Error;
use crate::table::{Append, Draft, Table};

/// Appends entries and gives them their serials.
pub(super) struct Appender<'a> {
    append: Append<'a>,
    serial: u64,
    bytes: Vec<u8>,
}

impl<'a> Appender<'a> {
    pub fn new(append: Append<'a>) -> Self {
        Self { append, serial: 0, bytes: Vec::new() }
    }

    pub fn push(&mut self, id: &[u8], entry: Entry<'_>) -> Result<(), Error> {
        self.bytes.clear();
        Entry { serial: self.serial, ..entry }.encode(id, &mut self.bytes);
        self.serial += 1;
        (self.append)(id, &self.bytes)
    }
}

/// A table's entries, to be taken in step with another source.
pub(super) struct Entries<'t, I> {
    table: &'t Table,
    rows: I,
    next: Option<Row<'t>>,
}

type Row<'t> = (crate::table::Value<'t>, crate::table::Value<'t>);

pub(super) fn entries(table: &Table) -> Result<Entries<'_, impl Iterator<Item = Result<Row<'_>, Error>>>, Error> {
    let mut rows = table.rows()?;
    Ok(Entries { table, next: rows.next().transpose()?, rows })
}

impl<'t, I: Iterator<Item = Result<Row<'t>, Error>>> Entries<'t, I> {
    /// The next id and its entry.
    pub fn peek(&self) -> Result<Option<(&[u8], Entry<'_>)>, Error> {
        let Some((id, bytes)) = &self.next else { return Ok(None) };
        let entry = Entry::decode(id.value(), bytes.value()).ok_or_else(|| self.table.malformed())?;
        Ok(Some((id.value(), entry)))
    }

    pub fn advance(&mut self) -> Result<(), Error> {
        self.next = self.rows.next().transpose()?;
        Ok(())
    }
}

/// An id, and its entry in either source or in both.
pub(super) type Pair<'a> = (&'a [u8], Option<Entry<'a>>, Option<Entry<'a>>);

/// What consumers have if nobody knows whether they got the output that belongs to `pending`.
pub(super) fn with_doubts(delivered: &Table, pending: &Table, folder: &Path) -> Result<Draft, Error> {
    Draft::build(&STATE, folder, |append| {
        let (mut out, mut before, mut after) = (Appender::new(append), entries(delivered)?, entries(pending)?);
        loop {
            let (id, old, new): Pair<'_> = match (before.peek()?, after.peek()?) {
                (Some((id, old)), Some((other, new))) if id == other => (id, Some(old), Some(new)),
                (Some((id, old)), other) if other.is_none_or(|(other, _)| id < other) => (id, Some(old), None),
                (_, Some((id, new))) => (id, None, Some(new)),
                _ => return Ok(delivered.note.clone()),
            };
            let in_doubt = !old.zip(new).is_some_and(|(old, new)| old.matches(&new));
            if let Some(mut entry) = old.or(new) {
                (entry.in_doubt, entry.held) = (in_doubt, old.is_some_and(|old| old.held));
                out.push(id, entry)?;
            }
            let (in_old, in_new) = (old.is_some(), new.is_some());
            if in_old {
                before.advance()?;
            }
            if in_new {
                after.advance()?;
            }
        }
    })
}
