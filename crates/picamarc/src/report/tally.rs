//! Sums that each worker keeps for itself.

use std::iter::Sum;
use std::ops::AddAssign;

use picamarc_mapping::Fate;
use picamarc_record::{PicaField, Tag};
use serde::Serialize;

/// Subfield codes are ASCII.
const CODES: usize = 128;

#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub subfields: SubfieldTally,
    pub unresolved_links: u64,
    pub records_with_unresolved_links: u64,
    /// Fields that had no exact form in PICA3.
    pub plain_lines: u64,
    /// Records that the profile skips.
    pub without_marc: u64,
}

impl<'a> Sum<&'a Self> for Tally {
    fn sum<I: Iterator<Item = &'a Self>>(parts: I) -> Self {
        let mut sum = Self::default();
        for part in parts {
            sum.unresolved_links += part.unresolved_links;
            sum.records_with_unresolved_links += part.records_with_unresolved_links;
            sum.plain_lines += part.plain_lines;
            sum.without_marc += part.without_marc;
            for field in part.subfields.fields() {
                let row = sum.subfields.row(field.tag);
                field.codes.into_iter().for_each(|(code, fates)| row[code as usize] += fates);
            }
        }
        sum
    }
}

/// How many source subfields met each fate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Fates {
    pub mapped: u64,
    pub ignored: u64,
    pub unmapped: u64,
}

impl Fates {
    pub fn all(self) -> u64 {
        self.mapped + self.ignored + self.unmapped
    }
}

impl AddAssign for Fates {
    fn add_assign(&mut self, more: Self) {
        self.mapped += more.mapped;
        self.ignored += more.ignored;
        self.unmapped += more.unmapped;
    }
}

/// The fates of one tag's subfields.
pub(crate) struct FieldFates {
    pub tag: Tag,
    pub total: Fates,
    pub codes: Vec<(char, Fates)>,
}

/// Fates by tag and code. A tag gets its row when it first occurs.
#[derive(Debug)]
pub(crate) struct SubfieldTally(Vec<Option<Box<[Fates; CODES]>>>);

impl Default for SubfieldTally {
    fn default() -> Self {
        Self(vec![None; Tag::COUNT])
    }
}

impl SubfieldTally {
    #[inline]
    pub fn count(&mut self, field: PicaField<'_>, fates: &[Fate]) {
        let (row, subfields) = (self.row(field.tag()), field.subfields());
        for (index, fate) in fates.iter().enumerate() {
            let counts = &mut row[usize::from(subfields.code(index)) % CODES];
            *match fate {
                Fate::Mapped => &mut counts.mapped,
                Fate::Ignored(_) => &mut counts.ignored,
                Fate::Unmapped => &mut counts.unmapped,
            } += 1;
        }
    }

    #[inline]
    fn row(&mut self, tag: Tag) -> &mut [Fates; CODES] {
        self.0[tag.index()].get_or_insert_with(|| Box::new([Fates::default(); CODES]))
    }

    /// The tags that occurred, in order.
    pub fn fields(&self) -> impl Iterator<Item = FieldFates> {
        Tag::all().zip(&self.0).filter_map(|(tag, row)| {
            let codes = ('\0'..).zip(**row.as_ref()?);
            let codes: Vec<_> = codes.filter(|(_, fates)| fates.all() > 0).collect();
            let mut total = Fates::default();
            codes.iter().for_each(|&(_, fates)| total += fates);
            Some(FieldFates { tag, total, codes })
        })
    }

    /// The tags with unmapped subfields, those with the most first.
    pub fn unmapped(&self) -> Vec<FieldFates> {
        let mut fields: Vec<_> = self.fields().filter(|field| field.total.unmapped > 0).collect();
        fields.sort_by_key(|field| std::cmp::Reverse(field.total.unmapped));
        fields
    }

    pub fn total(&self) -> Fates {
        let mut total = Fates::default();
        self.fields().for_each(|field| total += field.total);
        total
    }
}

impl FieldFates {
    /// The unmapped codes, and how often each was.
    pub fn unmapped_codes(&self) -> impl Iterator<Item = (char, u64)> {
        self.codes.iter().map(|&(code, fates)| (code, fates.unmapped)).filter(|&(_, count)| count > 0)
    }
}
