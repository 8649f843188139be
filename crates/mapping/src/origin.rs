//! Tells which rule made each MARC field, and from what.

use picamarc_record::PicaRecord;

use crate::run::Made;
use crate::{Mapper, TableEntry};

/// Where a MARC field, or a part of the leader, came from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Origin<'p> {
    /// The field's index in the MARC record. None for the leader.
    pub field: Option<usize>,
    /// The rule that made it.
    pub rule: TableEntry<'p>,
    /// The indexes of the PICA+ fields that the rule ran for or took values from, in order.
    pub sources: Vec<usize>,
}

impl<'p> Mapper<'p> {
    /// The origins of the leader and of each field of the record that was mapped last. `record` is as that left it.
    pub fn origins(&self, record: &PicaRecord) -> Vec<Origin<'p>> {
        let mut field_of_slot = vec![None; record.slots().len()];
        for (at, field) in record.fields().enumerate() {
            field_of_slot[field.slots()].fill(Some(at));
        }
        let rules: Vec<_> = self.profile.rules().collect();
        let origin = |field: Option<usize>, made: &Made| {
            let used = self.work.used_by(made);
            let mut sources: Vec<usize> = used.iter().filter_map(|&slot| *field_of_slot.get(slot as usize)?).collect();
            // An 880 runs for the regular form of its field, but belongs to the other one.
            let own = record.fields().nth(made.source as usize);
            if own.is_some_and(|own| !sources.iter().any(|&at| record.field(at).name() == own.name())) {
                sources.push(made.source as usize);
            }
            sources.sort_unstable();
            sources.dedup();
            Origin { field, rule: rules[made.rule as usize], sources }
        };
        let leader = self.assembly.leader().map(|made| origin(None, made));
        leader.chain(self.assembly.fields().enumerate().map(|(at, made)| origin(Some(at), made))).collect()
    }
}
