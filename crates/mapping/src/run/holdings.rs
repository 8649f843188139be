use picamarc_record::PicaRecord;
use rustc_hash::FxHashMap;

use super::NONE;
use crate::plan::Settings;

/// The first fields of the library and of the copy that a field belongs to.
#[derive(Clone, Copy, Debug)]
struct Member {
    library: u32,
    copy: u32,
    /// The next field of the same copy, or the library's next field on level 1.
    next: u32,
}

const ON_ITS_OWN: Member = Member { library: NONE, copy: NONE, next: NONE };

#[derive(Clone, Copy, Debug)]
struct OpenCopy {
    first: u32,
    last: u32,
    /// One bit for each of the fields that a copy has only once.
    seen: u64,
}

/// Which fields belong to one library and to one copy. Only their position says so.
#[derive(Debug, Default)]
pub(super) struct Holdings {
    members: Vec<Member>,
    /// The first field of each copy.
    pub copies: Vec<u32>,
    open: FxHashMap<u16, OpenCopy>,
}

impl Holdings {
    pub fn clear(&mut self) {
        self.members.clear();
        self.copies.clear();
    }

    pub fn group(&mut self, settings: &Settings, record: &PicaRecord) {
        self.members.resize(record.len(), ON_ITS_OWN);
        self.open.clear();
        let (mut library, mut last_local) = (NONE, NONE);
        for (at, field) in (0u32..).zip(record.fields()) {
            match field.tag().level() {
                0 => {}
                1 => {
                    if library == NONE || !self.open.is_empty() || settings.library == Some(field.tag()) {
                        library = at;
                        self.open.clear();
                    } else {
                        self.members[last_local as usize].next = at;
                    }
                    last_local = at;
                    self.members[at as usize].library = library;
                }
                _ => {
                    let once = settings.once_per_copy.iter().take(64).position(|&tag| tag == field.tag());
                    let once = once.map_or(0, |number| 1 << number);
                    if self.open.get(&field.occurrence()).is_some_and(|copy| copy.seen & once != 0) {
                        // Another library's copies follow, with no field of that library before them.
                        library = NONE;
                        self.open.clear();
                    }
                    let copy = self.open.entry(field.occurrence()).or_insert(OpenCopy { first: at, last: at, seen: 0 });
                    if copy.first == at {
                        self.copies.push(at);
                    } else {
                        self.members[copy.last as usize].next = at;
                    }
                    (copy.last, copy.seen) = (at, copy.seen | once);
                    self.members[at as usize] = Member { library, copy: copy.first, next: NONE };
                }
            }
        }
    }

    /// Where the fields on `level` that belong with `field` begin. None if all of the record's do.
    #[inline]
    pub fn first_beside(&self, field: u32, level: u8) -> Option<u32> {
        let member = self.members.get(field as usize)?;
        match level {
            1 if member.library != NONE || member.copy != NONE => Some(member.library),
            2 if member.copy != NONE => Some(member.copy),
            _ => None,
        }
    }

    pub fn next(&self, field: u32) -> u32 {
        self.members[field as usize].next
    }
}
