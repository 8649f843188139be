//! Finds a field's [`Outline`] among those that a worker has met.

use std::cmp::Reverse;

use picamarc_record::{PicaField, PicaRecord};
use rustc_hash::FxHashMap;

use super::Scope;
use super::outline::{Outline, Traits};
use super::prefetch::prefetch;
use crate::plan::{Facts, PRESENCE_WORDS, Plan};

/// So many codes fit in one number.
pub(super) const SHORT: usize = size_of::<u128>();
const RECENT: usize = 1 << 14;
/// How many subfields all outlines together may have, which bounds a worker's memory, and how many stay when it is reached.
const MOST_SUBFIELDS: usize = 24_000;
const KEPT_SUBFIELDS: usize = 16_000;

/// What tells outlines apart, as long as they have few codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Key {
    codes: [u64; 2],
    name_and_length: u64,
}

impl Key {
    const NONE: Self = Self { codes: [0; 2], name_and_length: u64::MAX };

    /// `codes` has the code in each slot of the field's record, and [`SHORT`] more bytes.
    #[inline(always)]
    pub fn of(field: PicaField<'_>, codes: &[u8]) -> Self {
        static MASKS: [u128; SHORT + 1] = {
            let (mut masks, mut length) = ([u128::MAX; SHORT + 1], 0);
            while length < SHORT {
                (masks[length], length) = ((1 << (8 * length)) - 1, length + 1);
            }
            masks
        };
        let (name, start, length) =
            (field.name(), field.slots().start, field.slots().end.wrapping_sub(field.slots().start));
        let codes =
            u128::from_le_bytes(codes[start..start + SHORT].try_into().unwrap_or_default()) & MASKS[length.min(SHORT)];
        let name_and_length = name.tag.index() as u64 | u64::from(name.occurrence) << 16 | (length as u64) << 32;
        Self { codes: [codes as u64, (codes >> 64) as u64], name_and_length }
    }

    #[inline(always)]
    fn place(self) -> usize {
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        let mixed = (self.name_and_length.wrapping_mul(SPREAD) ^ self.codes[0])
            .wrapping_add(self.codes[1])
            .wrapping_mul(SPREAD);
        (mixed >> (u64::BITS - RECENT.ilog2())) as usize
    }
}

/// The outlines that a worker has met, numbered from 0.
#[derive(Debug)]
pub(crate) struct Outlines {
    list: Vec<Outline>,
    /// By their spelling: the name and length as in the key, and all codes.
    numbers: FxHashMap<Box<[u8]>, u32>,
    spelled: Vec<u8>,
    /// For each place, a short outline whose key leads there or beside it.
    recent: Box<[u16; RECENT]>,
    subfields: usize,
}

impl Default for Outlines {
    fn default() -> Self {
        let recent = Box::new([u16::MAX; RECENT]);
        Self { list: Vec::new(), numbers: FxHashMap::default(), spelled: Vec::new(), recent, subfields: 0 }
    }
}

impl Outlines {
    /// Most likely the number of the outline with this key.
    #[inline(always)]
    pub(super) fn guess(&self, key: Key) -> u32 {
        let number = self.recent[key.place()];
        prefetch(self.list.as_ptr().wrapping_add(number.into()), 1);
        number.into()
    }

    /// Corrects the guess in `field` if need be, gives it its codes and traits, and returns those.
    #[inline(always)]
    pub(super) fn settle(&mut self, plan: &Plan, record: &PicaRecord, key: &Key, field: &mut Scope) -> Traits {
        if self.list.get(field.outline as usize).is_none_or(|outline| outline.key != *key) {
            field.outline = self.find_or_add(plan, record.field(field.field as usize), *key);
        }
        let outline = &mut self.list[field.outline as usize];
        outline.uses = outline.uses.wrapping_add(1);
        (field.codes, field.traits) = (outline.codes, outline.traits);
        outline.traits
    }

    #[cold]
    fn find_or_add(&mut self, plan: &Plan, field: PicaField<'_>, key: Key) -> u32 {
        for number in [key.place(), key.place() ^ 1].map(|place| self.recent[place]) {
            if self.list.get(usize::from(number)).is_some_and(|outline| outline.key == key) {
                return number.into();
            }
        }
        self.spelled.clear();
        self.spelled.extend(key.name_and_length.to_le_bytes());
        self.spelled.extend(field.subfields().codes());
        let number = self.numbers.get(&*self.spelled).copied().unwrap_or_else(|| {
            // A long outline gets a key that no field has, since its own would fit others too.
            self.list.push(Outline::of(plan, field, if field.slots().len() <= SHORT { key } else { Key::NONE }));
            self.numbers.insert(self.spelled.as_slice().into(), self.list.len() as u32 - 1);
            self.subfields += weight(&self.spelled);
            self.list.len() as u32 - 1
        });
        self.list_as_recent(number);
        number
    }

    /// An outline whose place is taken stands in the one beside it. The first to come is likely the more common.
    fn list_as_recent(&mut self, number: u32) {
        let key = self.get(number).key;
        if key != Key::NONE {
            self.recent[key.place() ^ usize::from(self.recent[key.place()] != u16::MAX)] = number as u16;
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, number: u32) -> &Outline {
        &self.list[number as usize]
    }

    /// Sets `facts` to what these fields say about their record.
    #[inline(always)]
    pub(super) fn gather_facts<'s>(
        &self,
        record: &PicaRecord,
        fields: impl Iterator<Item = &'s Scope>,
        facts: &mut Facts,
    ) {
        let slots = record.slots();
        *facts = Facts::default();
        self.gather_presences(fields, facts, |outline, field, facts| {
            if outline.has_values {
                outline.weigh_values(&slots, field.start as usize, facts);
            }
        });
    }

    /// Sets just the facts about which fields are there. `also` sees each field.
    #[inline(always)]
    pub(super) fn gather_presences<'s>(
        &self,
        fields: impl Iterator<Item = &'s Scope>,
        facts: &mut Facts,
        also: impl Fn(&Outline, &Scope, &mut Facts),
    ) {
        let mut presences = [0; PRESENCE_WORDS];
        for field in fields {
            let outline = self.get(field.outline);
            presences = std::array::from_fn(|word| presences[word] | outline.presences[word]);
            also(outline, field, facts);
        }
        facts[1..=PRESENCE_WORDS].copy_from_slice(&presences);
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// If the outlines take too much room, drops the rarer ones. Gives the former number of each that stays.
    #[inline]
    pub fn make_room(&mut self) -> Option<Vec<usize>> {
        (self.subfields > MOST_SUBFIELDS).then(|| self.keep_the_common())
    }

    #[cold]
    fn keep_the_common(&mut self) -> Vec<usize> {
        let mut ranking: Vec<_> = self.numbers.drain().collect();
        ranking.sort_unstable_by_key(|&(_, number)| (Reverse(self.list[number as usize].uses), number));
        let mut former = Vec::new();
        self.subfields = 0;
        for (spelled, number) in ranking {
            if self.subfields + weight(&spelled) <= KEPT_SUBFIELDS {
                self.subfields += weight(&spelled);
                self.numbers.insert(spelled, former.len() as u32);
                former.push(number as usize);
            }
        }
        renumber(&mut self.list, &former);
        self.recent.fill(u16::MAX);
        for number in 0..self.list.len() {
            self.list[number].uses /= 2;
            self.list_as_recent(number as u32);
        }
        former
    }
}

/// An outline's subfields, and one more for itself.
fn weight(spelled: &[u8]) -> usize {
    1 + spelled.len() - size_of::<u64>()
}

/// Leaves the items at the `former` places, in that order, and gives the others. An outline may have had none yet.
pub(super) fn renumber<T: Default>(by_outline: &mut Vec<T>, former: &[usize]) -> Vec<T> {
    let mut others = std::mem::take(by_outline);
    by_outline.extend(former.iter().map(|&number| others.get_mut(number).map(std::mem::take).unwrap_or_default()));
    others
}
