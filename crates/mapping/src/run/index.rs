use std::cell::Cell;

use picamarc_record::{PicaRecord, Tag};

use super::NONE;
use super::holdings::Holdings;
use super::scripts::Scripts;
use crate::plan::Plan;

/// The steps that a record may take. Real records need under a tenth; the limit keeps the time linear.
const BASE_STEPS: usize = 200_000;
const STEPS_PER_SUBFIELD: usize = 1_000;

/// What is worked out once per record to find its fields quickly.
#[derive(Debug)]
pub(crate) struct Index {
    first_by_tag: Box<[u32]>,
    /// For each field its tag, and the next field with that tag.
    chain: Vec<(Tag, u32)>,
    pub(super) scripts: Scripts,
    pub(super) holdings: Holdings,
    pub(super) verdicts: Vec<Cell<Option<bool>>>,
    steps_left: Cell<isize>,
}

impl Default for Index {
    fn default() -> Self {
        Self {
            first_by_tag: vec![NONE; Tag::COUNT].into(),
            chain: Vec::new(),
            scripts: Scripts::default(),
            holdings: Holdings::default(),
            verdicts: Vec::new(),
            steps_left: Cell::new(0),
        }
    }
}

impl Index {
    /// Stays valid while only subfields change, but for [`forget_verdicts`](Self::forget_verdicts).
    pub fn build(&mut self, plan: &Plan, record: &PicaRecord, with_holdings: bool) {
        for (tag, _) in self.chain.drain(..) {
            self.first_by_tag[tag.index()] = NONE;
        }
        self.chain.extend(record.fields().map(|field| (field.tag(), NONE)));
        for (at, (tag, next)) in self.chain.iter_mut().enumerate().rev() {
            *next = std::mem::replace(&mut self.first_by_tag[tag.index()], at as u32);
        }
        self.scripts.pair(plan.settings.script.as_ref(), record);
        self.holdings.clear();
        if with_holdings {
            self.holdings.group(&plan.settings, record);
        }
        self.verdicts.resize(plan.cached_conditions, Cell::new(None));
        self.forget_verdicts();
        let steps = BASE_STEPS + STEPS_PER_SUBFIELD * record.slots().len() + 8 * record.text().len();
        self.steps_left.set(steps as isize);
    }

    pub fn forget_verdicts(&mut self) {
        self.verdicts.fill(Cell::new(None));
    }

    #[inline]
    pub(super) fn first(&self, tag: Tag) -> u32 {
        self.first_by_tag[tag.index()]
    }

    #[inline]
    pub(super) fn next(&self, field: u32) -> u32 {
        self.chain[field as usize].1
    }

    /// Counts work, and says whether the record may go on.
    #[inline]
    pub(super) fn spend(&self, steps: usize) -> bool {
        self.steps_left.set(self.steps_left.get().saturating_sub_unsigned(steps));
        !self.is_exhausted()
    }

    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.steps_left.get() < 0
    }
}
