use std::cell::Cell;

use picamarc_record::{PicaRecord, Tag};

use super::holdings::Holdings;
use super::scripts::{MOST_SCRIPTS, Scripts};
use super::{NONE, Scope, facts};
use crate::plan::{Facts, Plan};

/// The steps that a record may take. Real records need under a tenth; the limit keeps the time linear.
const BASE_STEPS: usize = 200_000;
const STEPS_PER_SUBFIELD: usize = 1_000;

/// What is worked out once per record to find its fields quickly.
#[derive(Debug)]
pub(crate) struct Index {
    /// The first regular field with each tag.
    first_by_tag: Box<[u32; Tag::COUNT]>,
    pub(super) facts: Facts,
    pub(super) fields: Vec<Scope>,
    /// The same for each other script, with its forms standing in under the numbers of the regular ones.
    pub(super) stand_ins: Vec<(Facts, Vec<Scope>)>,
    pub(super) scripts: Scripts,
    pub(super) holdings: Holdings,
    pub(super) verdicts: Vec<Cell<Option<bool>>>,
    steps_left: Cell<i64>,
}

impl Default for Index {
    fn default() -> Self {
        Self {
            first_by_tag: Box::new([NONE; Tag::COUNT]),
            facts: Facts::default(),
            fields: Vec::new(),
            stand_ins: Vec::new(),
            scripts: Scripts::default(),
            holdings: Holdings::default(),
            verdicts: Vec::new(),
            steps_left: Cell::new(0),
        }
    }
}

impl Index {
    #[inline(never)]
    pub fn build(&mut self, plan: &Plan, record: &PicaRecord, with_holdings: bool) {
        self.scripts.pair(plan.settings.script.as_ref(), record);
        self.holdings.clear();
        if with_holdings {
            self.holdings.group(&plan.settings, record);
        }
        self.verdicts.resize(plan.cached_conditions, Cell::new(None));
        self.refresh(plan, record);
        let steps = BASE_STEPS + STEPS_PER_SUBFIELD * record.slots().len() + 8 * record.text().len();
        self.steps_left.set(steps as i64);
    }

    /// Takes note of changed subfields.
    pub fn refresh(&mut self, plan: &Plan, record: &PicaRecord) {
        self.verdicts.fill(Cell::new(None));
        self.fields.iter().for_each(|field| self.first_by_tag[field.tag.index()] = NONE);
        self.fields.clear();
        self.fields.extend(record.fields().enumerate().map(|(at, field)| Scope::of(at as u32, field)));
        for field in self.fields.iter_mut().rev().filter(|field| self.scripts.is_regular(field.field)) {
            field.next = std::mem::replace(&mut self.first_by_tag[field.tag.index()], field.field);
        }
        self.facts = self.facts_of(plan, record, &self.fields);
        self.stand_ins.clear();
        if self.scripts.has_forms() {
            self.add_stand_ins(plan, record);
        }
    }

    fn facts_of(&self, plan: &Plan, record: &PicaRecord, fields: &[Scope]) -> Facts {
        facts::gather(&plan.dispatch, record, fields.iter().filter(|field| self.scripts.is_regular(field.field)))
    }

    #[cold]
    fn add_stand_ins(&mut self, plan: &Plan, record: &PicaRecord) {
        self.scripts.locate(record);
        for script in 1..=MOST_SCRIPTS {
            let form = |field: &Scope| self.scripts.form(field.field, script).map(|form| self.fields[form as usize]);
            if !self.fields.iter().any(|field| form(field).is_some()) {
                break;
            }
            let stand_in =
                |field: &Scope| Scope { field: field.field, next: field.next, ..form(field).unwrap_or(*field) };
            let fields: Vec<Scope> = self.fields.iter().map(stand_in).collect();
            self.stand_ins.push((self.facts_of(plan, record, &fields), fields));
        }
    }

    #[inline]
    pub(super) fn first(&self, tag: Tag) -> u32 {
        self.first_by_tag[tag.index()]
    }

    /// Counts work that is linear in the current scope. Whatever leads to a wider one must [`spend`](Self::spend).
    #[inline]
    pub(super) fn charge(&self, steps: usize) {
        self.steps_left.set(self.steps_left.get().wrapping_sub(steps as i64));
    }

    /// Counts work, and says whether the record may go on.
    #[inline]
    pub(super) fn spend(&self, steps: usize) -> bool {
        self.charge(steps);
        !self.is_exhausted()
    }

    pub(super) fn exhaust(&self) {
        self.steps_left.set(-1);
    }

    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.steps_left.get() < 0
    }
}
