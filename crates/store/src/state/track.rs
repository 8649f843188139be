//! Follows one run, record by record in input order, and works out what has vanished.

use std::collections::BTreeSet;

use picamarc_record::MarcRecord;
use xxhash_rust::xxh3::xxh3_64;

use super::entry::Entry;
use super::merge::{Appender, entries};
use super::{Change, STATE, Sighting, State, Successor};
use crate::sort::Sorter;
use crate::table::Draft;
use crate::{Duplicate, Error, Place};

/// How many rejected records without an id are told apart.
const MAX_NAMELESS: usize = 100_000;

/// What the input of a run stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// The whole catalogue: a record that it lacks is deleted.
    Everything,
    /// Some records: the others stay as they are.
    Changes,
}

/// What became of the records that the input lacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Records that consumers had after the last successful run.
    pub held: u64,
    /// Those of them that have vanished.
    pub vanished: u64,
    /// Deletions that were given out.
    pub deleted: u64,
    /// Deletions that wait, because a rejected record without an id may be any of those records.
    pub withheld: u64,
}

/// Collects the records of a run in bounded memory, but for one bit a known record.
#[derive(Debug)]
pub struct Tracker<'s> {
    state: &'s State,
    sorter: Sorter,
    /// By serial: whether this run has sent a version of the record.
    sent: Vec<u64>,
    /// The digests of the rejected records without an id.
    nameless: BTreeSet<u64>,
}

impl<'s> Tracker<'s> {
    /// Begins a run on this state.
    pub fn new(state: &'s State) -> Self {
        let sent = vec![0; state.table.len.div_ceil(64) as usize];
        Self { state, sorter: Sorter::new(&state.scratch), sent, nameless: BTreeSet::new() }
    }

    /// Notes a record that was converted, and says what it is to consumers. That differs from
    /// [`Sighting::change`] only if an earlier record with the same id was sent, which this one must then replace.
    ///
    /// # Errors
    ///
    /// The working file cannot be written.
    pub fn converted(&mut self, sighting: &Sighting, place: Place) -> Result<Change, Error> {
        let (id, entry) = sighting.bytes.split_at(sighting.id_length);
        self.sorter.push(id, place, entry)?;
        let Some(serial) = sighting.known_as else { return Ok(sighting.change) };
        let word = self.sent.get_mut((serial / 64) as usize).ok_or_else(|| self.state.table.malformed())?;
        let bit = 1 << (serial % 64);
        if sighting.change != Change::Unchanged {
            *word |= bit;
        } else if *word & bit != 0 {
            let is_held = Entry::decode(id, entry).is_some_and(|entry| entry.held);
            return Ok(if is_held { Change::Changed } else { Change::Deleted });
        }
        Ok(sighting.change)
    }

    /// Notes a rejected record. Consumers keep the version that they have.
    ///
    /// # Errors
    ///
    /// The working file cannot be written.
    pub fn rejected(&mut self, id: &str, place: Place) -> Result<(), Error> {
        self.sorter.push(id.as_bytes(), place, &[])
    }

    /// Notes a rejected record whose id is unknown, by its bytes. It may be any record that seems to have vanished,
    /// so all deletions wait, unless the same bytes were there in a run that had no deletion waiting.
    pub fn rejected_without_id(&mut self, bytes: &[u8]) {
        if self.nameless.len() <= MAX_NAMELESS {
            self.nameless.insert(xxh3_64(bytes));
        }
    }

    /// Gives out a deletion for each record that has vanished, in the order of the ids, and makes the next state.
    ///
    /// # Errors
    ///
    /// The state or a working file fails, or `on_deletion` does.
    pub fn finish<E: From<Error>>(
        self,
        coverage: Coverage,
        mut on_duplicate: impl FnMut(Duplicate),
        mut on_deletion: impl FnMut(&MarcRecord) -> Result<(), E>,
    ) -> Result<(Outcome, Successor<'s>), E> {
        let Self { state, sorter, nameless, .. } = self;
        let table = &state.table;
        // The note lists the nameless records that are known to be none of those sent.
        let harmless: BTreeSet<_> = table.note.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
        let withhold = nameless.len() > MAX_NAMELESS || !nameless.is_subset(&harmless);
        let (mut seen, mut outcome) = (sorter.finish()?, Outcome::default());

        let draft = Draft::build(&STATE, &state.scratch, |append| -> Result<_, E> {
            let (mut out, mut known) = (Appender::new(append), entries(table)?);
            loop {
                let more = seen.advance(&mut on_duplicate)?;
                while let Some((id, old)) = known.peek()?.filter(|&(id, _)| !more || id <= &seen.id[..]) {
                    outcome.held += u64::from(old.held);
                    if more && id == seen.id {
                        if seen.value.is_empty() {
                            out.push(id, old)?;
                        }
                    } else if coverage == Coverage::Changes {
                        out.push(id, old)?;
                    } else if old.held || old.in_doubt {
                        outcome.vanished += u64::from(old.held);
                        if withhold {
                            outcome.withheld += 1;
                            out.push(id, old)?;
                        } else {
                            outcome.deleted += 1;
                            on_deletion(&old.deletion())?;
                        }
                    }
                    known.advance()?;
                }
                if !more {
                    break;
                }
                if let Some(new) = Entry::decode(&seen.id, &seen.value) {
                    out.push(&seen.id, new)?;
                }
            }
            let is_proof = coverage == Coverage::Everything && outcome.withheld == 0;
            let harmless = if is_proof { nameless } else { harmless };
            Ok(harmless.into_iter().flat_map(u64::to_le_bytes).collect())
        })?;
        Ok((outcome, Successor { state, draft }))
    }
}
