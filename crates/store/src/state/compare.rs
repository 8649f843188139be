//! Compares converted records with the state. This is the part of an export that workers do side by side.

use picamarc_record::MarcRecord;

use super::State;
use super::entry::{DELETED, Entry, STATUS};
use crate::Error;

/// What a record is to consumers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// They do not have it.
    New,
    /// They have another version.
    Changed,
    /// Its own leader says that it is deleted.
    Deleted,
    /// They were sent just this.
    Unchanged,
}

/// A converted record, as far as the state cares.
#[derive(Debug)]
pub struct Sighting {
    pub(super) change: Change,
    /// The serial of the record's earlier entry.
    pub(super) known_as: Option<u64>,
    /// The id, then the new entry.
    pub(super) bytes: Vec<u8>,
    pub(super) id_length: usize,
}

impl Sighting {
    /// How the record compares with the last successful run.
    pub fn change(&self) -> Change {
        self.change
    }
}

/// One thread's access to a state.
#[derive(Debug)]
pub struct Comparison<'s> {
    state: &'s State,
    scratch: Vec<u8>,
}

impl<'s> Comparison<'s> {
    /// Compares with this state.
    pub fn new(state: &'s State) -> Self {
        Self { state, scratch: Vec::new() }
    }

    /// Compares the record that has this id in the source, and sets its status to `n` or `c`, unless that is `d`.
    /// Gives `None` for a record without a 001, which consumers could never replace or delete.
    ///
    /// # Errors
    ///
    /// The state cannot be read, or the record was sent with another 001.
    pub fn compare(&mut self, id: &str, record: &mut MarcRecord) -> Result<Option<Sighting>, Error> {
        let Some(now) = Entry::of(record, &mut self.scratch) else { return Ok(None) };
        let table = &self.state.table;
        let stored = table.get(id.as_bytes())?;
        let decode = |bytes| Entry::decode(id.as_bytes(), bytes).ok_or_else(|| table.malformed());
        let before = stored.as_ref().map(|stored| decode(stored.value())).transpose()?;
        if let Some(before) = before.filter(|before| before.control_number != now.control_number) {
            let [id, before, now] = [id, before.control_number, now.control_number].map(str::to_owned);
            return Err(Error::Renumbered { id, before, now });
        }
        let (status, change) = match before {
            _ if !now.held => (DELETED, Change::Deleted),
            Some(before) if before.held => (b'c', Change::Changed),
            _ => (b'n', Change::New),
        };
        let change = if before.is_some_and(|before| before.matches(&now)) { Change::Unchanged } else { change };

        let mut bytes = Vec::with_capacity(id.len() + 32);
        bytes.extend_from_slice(id.as_bytes());
        now.encode(id.as_bytes(), &mut bytes);
        record.leader[STATUS] = status;
        Ok(Some(Sighting { change, known_as: before.map(|before| before.serial), bytes, id_length: id.len() }))
    }
}
