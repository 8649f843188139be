use picamarc_record::{CodeSet, PicaRecord};

use super::NONE;
use crate::plan::Script;

/// How many other scripts one field can have. Further forms are reported as unmapped.
pub(super) const MOST_SCRIPTS: usize = 8;

#[derive(Clone, Copy, Debug)]
struct Form {
    /// The same field in the next script.
    next: u32,
    is_regular: bool,
}

/// Which fields are forms of one another in different scripts.
#[derive(Debug, Default)]
pub(super) struct Scripts {
    /// Empty if the record has no such fields.
    forms: Vec<Form>,
    /// For each slot its field, if that has another form.
    paired: Vec<u32>,
    marked: Vec<u32>,
    regular: Vec<u32>,
}

impl Scripts {
    pub fn pair(&mut self, script: Option<&Script>, record: &PicaRecord) {
        self.forms.clear();
        let Some(script) = script else { return };
        let is_marked = |codes: CodeSet| codes.contains(script.code) && codes.contains(script.pair);
        self.marked.clear();
        self.marked
            .extend((0u32..).zip(record.fields()).filter(|(_, field)| is_marked(field.codes())).map(|(at, _)| at));
        if self.marked.len() < 2 {
            return;
        }

        self.forms.resize(record.len(), Form { next: NONE, is_regular: true });
        let field = |at: u32| record.field(at as usize);
        let key = |at: u32| (field(at).name(), field(at).first(script.pair));
        let script_of = |at: u32| field(at).first(script.code);
        self.marked.sort_by_key(|&at| key(at));
        for group in self.marked.chunk_by(|&left, &right| key(left) == key(right)) {
            let preferred = Some(script.regular.as_str());
            let regular =
                if group.iter().any(|&at| script_of(at) == preferred) { preferred } else { script_of(group[0]) };
            self.regular.clear();
            self.regular.extend(group.iter().filter(|&&at| script_of(at) == regular));
            // Where one pair number is used for several pairs, they are matched up in order.
            for (number, &other) in group.iter().filter(|&&at| script_of(at) != regular).enumerate() {
                let turn = number % self.regular.len();
                let last = std::mem::replace(&mut self.regular[turn], other);
                self.forms[last as usize].next = other;
                self.forms[other as usize].is_regular = false;
            }
        }
    }

    /// The field that holds this slot, if it has a form in another script.
    pub fn paired_field(&self, slot: u32) -> Option<u32> {
        self.paired.get(slot as usize).copied().filter(|&field| field != NONE)
    }

    /// Notes where the subfields of the paired fields stand.
    pub fn locate(&mut self, record: &PicaRecord) {
        self.paired.clear();
        self.paired.resize(record.slots().len(), NONE);
        for (at, field) in (0u32..).zip(record.fields()) {
            if self.next_form(at).is_some() {
                self.paired[field.slots()].fill(at);
            }
        }
    }

    #[inline]
    pub fn has_forms(&self) -> bool {
        !self.forms.is_empty()
    }

    #[inline]
    pub fn is_regular(&self, field: u32) -> bool {
        self.forms.get(field as usize).is_none_or(|form| form.is_regular)
    }

    /// The field in its `number`th other script.
    #[inline]
    pub fn form(&self, field: u32, number: usize) -> Option<u32> {
        (0..number).try_fold(field, |at, _| self.next_form(at))
    }

    fn next_form(&self, field: u32) -> Option<u32> {
        self.forms.get(field as usize).map(|form| form.next).filter(|&next| next != NONE)
    }
}
