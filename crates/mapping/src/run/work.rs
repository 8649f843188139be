//! What items leave behind, and the buffers that they reuse.

use picamarc_record::{FieldName, MarcRecord, MarcTag, Subfields};
use rustc_hash::FxHashMap;

use super::{NONE, Scope, View};
use crate::definition::TieBy;

/// The tag of fields that only collect text.
const SCRATCH_TAG: MarcTag = MarcTag::new(999).unwrap();

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum TieKey {
    Field(u32),
    Name(FieldName),
}

impl TieKey {
    pub fn of(view: &View<'_>, by: TieBy) -> Self {
        if view.source == NONE {
            return Self::Field(NONE);
        }
        let name = view.record.field(view.source as usize).name();
        match by {
            TieBy::Field => Self::Field(view.source),
            TieBy::Tag => Self::Name(FieldName { occurrence: u16::MAX, ..name }),
            TieBy::Occurrence => Self::Name(name),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Work {
    /// The slots whose values were used, in the order of use. Cutting it back undoes the use.
    pub(super) used: Vec<u32>,
    /// How many values of the record were written.
    pub(super) data: usize,
    /// The fixed field that is being filled.
    pub(super) fixed: Vec<u8>,
    pub(super) ties: FxHashMap<(TieKey, u8), u32>,
    /// The keys of `ties` in the order of their numbers.
    pub(super) tie_order: Vec<(TieKey, u8)>,
    /// The scopes of a rule with `each`.
    pub(super) rounds: Vec<Scope>,
    /// The slot after the last one that `append` took.
    pub(super) appended_until: u32,
    /// One buffer for each change that makes a new text.
    pub(super) changed: Vec<String>,
    #[expect(clippy::vec_box, reason = "they are taken out and put back for every nested text")]
    scratch: Vec<Box<MarcRecord>>,
}

impl Work {
    pub fn clear(&mut self) {
        self.used.clear();
        self.ties.clear();
        self.tie_order.clear();
    }

    pub fn used(&self) -> &[u32] {
        &self.used
    }

    /// Notes that a value of the record was written.
    #[inline(always)]
    pub(super) fn take(&mut self, slot: u32) {
        self.used.push(slot);
        self.data += 1;
    }

    /// Leaves `scratch` with one open field and nothing else.
    #[inline]
    pub(super) fn open_scratch(scratch: &mut MarcRecord) {
        scratch.clear();
        scratch.start_field(SCRATCH_TAG, *b"  ");
    }

    /// Lets `fill` write into a field of its own, and hands the subfields and their text to `read`.
    #[inline]
    pub(super) fn with_scratch<T>(
        &mut self,
        fill: impl FnOnce(&mut Self, &mut MarcRecord) -> bool,
        read: impl FnOnce(&mut Self, Subfields<'_>, &str) -> T,
    ) -> Option<T> {
        let mut scratch = self.scratch.pop().unwrap_or_default();
        Self::open_scratch(&mut scratch);
        let result = fill(self, &mut scratch).then(|| read(self, scratch.field(0).subfields, scratch.text()));
        self.scratch.push(scratch);
        result
    }
}
