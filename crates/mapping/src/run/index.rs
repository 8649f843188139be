use std::cell::Cell;

use picamarc_record::{PicaRecord, Tag};

use super::holdings::Holdings;
use super::non_sort::{is_void, may_have_controls};
use super::outline::{SCRIPT, Traits};
use super::outlines::{Key, Outlines, SHORT};
use super::scripts::{MOST_SCRIPTS, Scripts};
use super::{NONE, Scope};
use crate::plan::{Facts, Plan};

/// The steps that a record may take. Real records need under a tenth; the limit keeps the time linear.
const BASE_STEPS: usize = 200_000;
const STEPS_PER_SUBFIELD: usize = 1_000;

/// For a question about an outline.
const STEPS_ASIDE: i64 = 100_000;

/// What is worked out once per record to find its fields quickly.
#[derive(Debug)]
pub(crate) struct Index {
    /// The first regular field with each tag, plus `base`. Lower numbers are left over from earlier records.
    first_by_tag: Box<[u32; Tag::COUNT]>,
    base: u32,
    /// The next `base`.
    ceiling: u32,
    /// The code in each slot.
    codes: Vec<u8>,
    keys: Vec<Key>,
    pub(super) has_void: bool,
    /// Those of all outlines.
    pub(super) traits: Traits,
    pub(super) facts: Facts,
    pub fields: Vec<Scope>,
    pub outlines: Outlines,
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
            first_by_tag: Box::new([0; Tag::COUNT]),
            base: 1,
            ceiling: 1,
            codes: Vec::new(),
            keys: Vec::new(),
            has_void: false,
            traits: 0,
            facts: Facts::default(),
            fields: Vec::new(),
            outlines: Outlines::default(),
            stand_ins: Vec::new(),
            scripts: Scripts::default(),
            holdings: Holdings::default(),
            verdicts: Vec::new(),
            steps_left: Cell::new(0),
        }
    }
}

impl Index {
    pub fn build(&mut self, plan: &Plan, record: &PicaRecord, with_holdings: bool) {
        self.outlines.make_room();
        self.begin(record, |_| {});
        self.complete(plan, record, with_holdings);
    }

    /// Lists the fields, each with a guess at its outline, which `expect` is told. Values may change until the rest.
    #[inline(never)]
    pub fn begin(&mut self, record: &PicaRecord, expect: impl Fn(u32)) {
        self.has_void = false;
        self.list_codes(record, 0);
        self.fields.resize(record.len(), Scope::RECORD);
        self.keys.resize(record.len(), Key::default());
        let (outlines, codes) = (&self.outlines, self.codes.as_slice());
        for (((scope, key), field), at) in self.fields.iter_mut().zip(&mut self.keys).zip(record.fields()).zip(0..) {
            *key = Key::of(field, codes);
            *scope = Scope::of(at, field, outlines.guess(*key));
            expect(scope.outline);
        }
    }

    #[inline(never)]
    pub fn complete(&mut self, plan: &Plan, record: &PicaRecord, with_holdings: bool) {
        let (outlines, mut traits) = (&mut self.outlines, 0);
        for (scope, key) in self.fields.iter_mut().zip(&self.keys) {
            traits |= outlines.settle(plan, record, key, scope);
        }
        self.traits = traits;
        self.scripts.pair(plan.settings.script.as_ref().filter(|_| traits & SCRIPT != 0), record);
        self.holdings.clear();
        if with_holdings {
            self.holdings.group(&plan.settings, record);
        }
        self.verdicts.resize(plan.cached_conditions, Cell::new(None));
        self.survey(record);
        self.allow_steps(record);
    }

    #[inline(never)]
    fn list_codes(&mut self, record: &PicaRecord, from: usize) {
        let (slots, mut shortest) = (record.slots().run(from..record.slots().len()), u32::MAX);
        self.codes.truncate(from);
        self.codes.extend(slots.sizes().map(|(code, length)| {
            shortest = shortest.min(length);
            code
        }));
        self.codes.extend_from_slice(&[0; SHORT]);
        self.has_void |= shortest == 0
            || (may_have_controls(record.text()) && slots.iter().any(|subfield| is_void(subfield.value.as_bytes())));
    }

    /// Takes note of the fields whose subfields were replaced, and now stand from this slot on.
    pub(super) fn revise(&mut self, plan: &Plan, record: &PicaRecord, from: usize) {
        self.list_codes(record, from);
        let mut has_values = false;
        for (scope, field) in
            self.fields.iter_mut().zip(record.fields()).filter(|(_, field)| field.slots().start >= from)
        {
            let (key, former) = (Key::of(field, &self.codes), scope.outline);
            *scope = Scope { next: scope.next, ..Scope::of(scope.field, field, self.outlines.guess(key)) };
            self.traits |= self.outlines.settle(plan, record, &key, scope);
            has_values |= self.outlines.get(former).has_values | self.outlines.get(scope.outline).has_values;
        }
        if has_values || self.scripts.has_forms() {
            return self.survey(record);
        }
        self.outlines.gather_presences(self.fields.iter(), &mut self.facts, |_, _, _| {});
        self.verdicts.fill(Cell::new(None));
    }

    /// Links each regular field to the next with its tag, and gathers the facts.
    #[inline(never)]
    fn survey(&mut self, record: &PicaRecord) {
        if self.ceiling > u32::MAX / 2 {
            self.first_by_tag.fill(0);
            self.ceiling = 1;
        }
        let base = self.ceiling;
        (self.base, self.ceiling) = (base, base + self.fields.len() as u32);
        let (first_by_tag, scripts, has_forms) = (&mut *self.first_by_tag, &self.scripts, self.scripts.has_forms());
        let regular = self.fields.iter_mut().rev().filter(|field| !has_forms || scripts.is_regular(field.field));
        let chained = regular.map(|field| {
            let later = std::mem::replace(&mut first_by_tag[field.tag.index()], base + field.field);
            field.next = later.checked_sub(base).unwrap_or(NONE);
            &*field
        });
        self.outlines.gather_facts(record, chained, &mut self.facts);
        self.verdicts.fill(Cell::new(None));
        self.stand_ins.clear();
        if has_forms {
            self.add_stand_ins(record);
        }
    }

    #[cold]
    fn add_stand_ins(&mut self, record: &PicaRecord) {
        self.scripts.locate(record);
        for script in 1..=MOST_SCRIPTS {
            let form = |field: &Scope| self.scripts.form(field.field, script).map(|form| self.fields[form as usize]);
            if !self.fields.iter().any(|field| form(field).is_some()) {
                break;
            }
            let stand_in =
                |field: &Scope| Scope { field: field.field, next: field.next, ..form(field).unwrap_or(*field) };
            let fields: Vec<Scope> = self.fields.iter().map(stand_in).collect();
            let (regular, mut facts) = (fields.iter().filter(|field| self.scripts.is_regular(field.field)), self.facts);
            self.outlines.gather_facts(record, regular, &mut facts);
            self.stand_ins.push((facts, fields));
        }
    }

    #[inline]
    pub(super) fn first(&self, tag: Tag) -> u32 {
        self.first_by_tag[tag.index()].checked_sub(self.base).unwrap_or(NONE)
    }

    /// What rules run for: the record, and each regular field.
    pub(super) fn sources(&self) -> impl Iterator<Item = &Scope> {
        [&Scope::RECORD].into_iter().chain(&self.fields).filter(|field| self.scripts.is_regular(field.field))
    }

    pub(super) fn steps_left(&self) -> i64 {
        self.steps_left.get()
    }

    /// Goes back to so many steps. What was decided without any is forgotten.
    pub(super) fn start_again(&self, steps: i64) {
        self.steps_left.set(steps);
        self.verdicts.iter().for_each(|verdict| verdict.set(None));
    }

    /// Gives the record all its steps.
    pub(super) fn allow_steps(&self, record: &PicaRecord) {
        self.steps_left.set((BASE_STEPS + STEPS_PER_SUBFIELD * record.slots().len() + 8 * record.text().len()) as i64);
    }

    /// Works something out at no cost to the record, which only happens to be the first to need it. None if it takes
    /// too long.
    pub(super) fn aside<T>(&self, work_out: impl FnOnce() -> T) -> Option<T> {
        let left = self.steps_left.replace(STEPS_ASIDE);
        let result = work_out();
        (self.steps_left.replace(left) >= 0).then_some(result)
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
