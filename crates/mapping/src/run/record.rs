//! Runs all rules on a record and puts the fields in order.

use std::fmt::Write as _;

use picamarc_record::{Finding, MarcRecord, MarcTag};

use super::fields::{MOST_FIELDS, Maker};
use super::{Made, NONE, View, Work};
use crate::marc21::{self, LINKAGE_CODE, SCRIPT_TAG};

/// The fields of the last record with their origins, and the buffers for making them.
#[derive(Debug, Default)]
pub(crate) struct Assembly {
    made: Vec<Made>,
    leader_made: Vec<Made>,
    /// The fields of the finished record.
    order: Vec<SortKey>,
    late: Vec<(usize, u32)>,
    spent: Vec<usize>,
    linkage: String,
}

impl Assembly {
    #[inline(never)]
    pub fn run(&mut self, view: View<'_>, work: &mut Work, out: &mut MarcRecord, findings: &mut Vec<Finding>) {
        let (environment, record, index) = (view.environment, view.record, view.index);
        let plan = environment.plan;
        let Self { made, leader_made, late, spent, .. } = self;
        made.clear();
        leader_made.clear();
        late.clear();
        spent.clear();
        work.clear();
        out.clear();

        let mut maker = Maker { view, work, out, made, leader_made, spent, findings };
        let mut run = |rule: usize, source: u32| match plan.rules[rule].late {
            true => late.push((rule, source)),
            false => maker.apply(rule, source),
        };
        plan.record_rules.iter().for_each(|&rule| run(rule, NONE));
        for (field, scope) in record.fields().zip(&index.fields) {
            if (field.tag().level() == 0 || environment.holdings) && index.scripts.is_regular(scope.field) {
                let mut previous = usize::MAX;
                for rule in &plan.dispatch.of(field.tag()).rules {
                    // A rule may name a field twice, through overlapping ranges.
                    if rule.detail.admits(scope.codes) && rule.covers(scope.occurrence) && rule.number != previous {
                        previous = rule.number;
                        run(rule.number, scope.field);
                    }
                }
            }
        }
        for &copy in &index.holdings.copies {
            plan.copy_rules.iter().for_each(|&rule| run(rule, copy));
        }
        late.sort_unstable_by_key(|&(rule, source)| (plan.rules[rule].tag, plan.rules[rule].rank, rule, source));
        late.iter().for_each(|&(rule, source)| maker.apply(rule, source));

        let view = maker.view;
        self.sort(&view, out);
    }

    #[inline(never)]
    fn sort(&mut self, view: &View<'_>, out: &mut MarcRecord) {
        let rules = &view.environment.plan.rules;
        self.order.clear();
        self.order.extend(
            self.made
                .iter()
                .enumerate()
                .map(|(at, made)| SortKey::new(made.tag, rules[made.rule].rank, made.source.wrapping_add(1), at)),
        );
        self.order.sort_unstable();
        for run in self.order.chunk_by_mut(|one, other| one.place() == other.place()).filter(|run| run.len() > 1) {
            run.sort_unstable_by_key(|key| {
                (rules[self.made[key.index()].rule].turn, self.made[key.index()].round, *key)
            });
        }
        if self.made.iter().any(|made| made.script_source != NONE) {
            self.link_scripts(view, out);
        }
        out.reorder(self.order.iter().map(|key| key.index()));
    }

    /// Numbers the pairs in the order of their regular fields, and puts the 880s in that order too.
    #[cold]
    fn link_scripts(&mut self, view: &View<'_>, out: &mut MarcRecord) {
        let Some(script) = &view.environment.plan.settings.script else { return };
        let script_of = |made: &Made| view.record.field(made.script_source as usize).first(script.code);
        let mut numbers = vec![0; self.made.len()];
        let mut number = 0;
        for regular in self.order.iter().map(|key| key.index()) {
            let tag = out.field(regular).tag;
            if self.made[regular].script_source == NONE || tag == SCRIPT_TAG {
                continue;
            }
            number += 1;
            let others = (regular + 1..out.len()).take_while(|&at| out.field(at).tag == SCRIPT_TAG).count();
            for (at, numbered) in numbers.iter_mut().enumerate().skip(regular).take(others + 1) {
                *numbered = number;
                self.linkage.clear();
                let _ = write!(self.linkage, "{}-{number:02}", if at == regular { SCRIPT_TAG } else { tag });
                if let Some(name) = script_of(&self.made[at]).filter(|_| at != regular || script.name_regular) {
                    let _ = write!(self.linkage, "/{name}{}", if marc21::is_right_to_left(name) { "/r" } else { "" });
                }
                out.prepend_subfield(at, LINKAGE_CODE, &self.linkage);
            }
        }
        for key in self.order.iter_mut().filter(|key| out.field(key.index()).tag == SCRIPT_TAG) {
            *key = SortKey::new(SCRIPT_TAG, 0, numbers[key.index()], key.index());
        }
        self.order.sort_by_key(|key| key.place());
    }

    /// For each field of the finished record, where it came from.
    pub fn fields(&self) -> impl Iterator<Item = &Made> {
        self.order.iter().map(|key| &self.made[key.index()])
    }

    pub fn leader(&self) -> impl Iterator<Item = &Made> {
        self.leader_made.iter()
    }
}

/// A field's tag, rank and position, and its index among the fields as they were made. One number sorts quickest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct SortKey(u64);

impl SortKey {
    const POSITION_BITS: u32 = 22;
    const INDEX_BITS: u32 = MOST_FIELDS.ilog2();

    fn new(tag: MarcTag, rank: i8, position: u32, index: usize) -> Self {
        let class = u64::from(tag.number()) << u8::BITS | u64::from(rank.cast_unsigned() ^ 0x80);
        let place = class << Self::POSITION_BITS | u64::from(position.min((1 << Self::POSITION_BITS) - 1));
        Self(place << Self::INDEX_BITS | index as u64)
    }

    fn place(self) -> u64 {
        self.0 >> Self::INDEX_BITS
    }

    fn index(self) -> usize {
        self.0 as usize % MOST_FIELDS
    }
}
