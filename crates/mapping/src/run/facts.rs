use picamarc_record::PicaRecord;

use super::Scope;
use super::conditions::composed;
use crate::plan::{Dispatch, Evidence, FACT_WORDS, Facts};

/// What these fields say about their record.
#[inline(never)]
pub(super) fn gather<'s>(dispatch: &Dispatch, record: &PicaRecord, fields: impl Iterator<Item = &'s Scope>) -> Facts {
    let (mut facts, slots) = (Facts::default(), record.slots());
    for field in fields {
        for evidence in dispatch.of(field.tag).evidence.iter().filter(|evidence| evidence.covers(field.occurrence)) {
            match &evidence.detail {
                Evidence::Presence { codes, fact } => {
                    let is_present = codes.is_none_or(|codes| field.codes.intersects(codes));
                    facts[usize::from(fact.word) % FACT_WORDS] |= fact.mask * u64::from(is_present);
                }
                Evidence::Values { codes, globs, lowest } => {
                    for slot in
                        (field.start as usize..field.end as usize).filter(|&slot| codes.contains(slots.code(slot)))
                    {
                        let matching = globs.allowed_by_start(slots.onward(slot));
                        let matching = matching.unwrap_or_else(|| globs.matching(&composed(slots.value(slot))));
                        facts[usize::from(lowest.word) % FACT_WORDS] |= lowest.mask * u64::from(matching);
                    }
                }
            }
        }
    }
    facts
}
