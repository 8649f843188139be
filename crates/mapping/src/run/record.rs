//! Runs all rules on a record and puts the fields in order.

use std::fmt::Write as _;

use picamarc_record::{Finding, MarcRecord};

use super::fields::Maker;
use super::{Made, NONE, View, Work};
use crate::marc21::{self, LINKAGE_CODE, SCRIPT_TAG};
use crate::plan::Rule;

/// The fields of the last record with their origins, and the buffers for making them.
#[derive(Debug, Default)]
pub(crate) struct Assembly {
    made: Vec<Made>,
    leader_made: Vec<Made>,
    /// A sort key and an index into `made`, for each field of the finished record.
    order: Vec<(u64, u32)>,
    late: Vec<(usize, u32)>,
    spent: Vec<usize>,
    linkage: String,
}

impl Assembly {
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
        for (at, field) in (0u32..).zip(record.fields()) {
            if (field.tag().level() == 0 || environment.holdings) && index.scripts.is_regular(at) {
                let mut previous = None;
                for &(selector, rule) in &plan.dispatch.of(field.tag()).rules {
                    // A rule may name a field twice, through overlapping ranges.
                    if selector.matches(field.name()) && previous.replace(rule) != Some(rule) {
                        run(rule, at);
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

    fn sort(&mut self, view: &View<'_>, out: &mut MarcRecord) {
        let rules = &view.environment.plan.rules;
        self.order.clear();
        self.order.extend(self.made.iter().zip(out.fields()).zip(0..).map(|((made, field), at)| {
            let Rule { rank, turn, .. } = rules[made.rule];
            (sort_key(field.tag.number(), rank, made.source.wrapping_add(1), turn, made.round), at)
        }));
        self.order.sort_unstable();
        if self.made.iter().any(|made| made.script_source != NONE) {
            self.link_scripts(view, out);
        }
        out.reorder(self.order.iter().map(|&(_, at)| at as usize));
    }

    /// Numbers the pairs in the order of their regular fields, and puts the 880s in that order too.
    fn link_scripts(&mut self, view: &View<'_>, out: &mut MarcRecord) {
        let Some(script) = &view.environment.plan.settings.script else { return };
        let script_of = |made: &Made| view.record.field(made.script_source as usize).first(script.code);
        let mut numbers = vec![0; self.made.len()];
        let mut number = 0;
        for &(_, regular) in &self.order {
            let (regular, tag) = (regular as usize, out.field(regular as usize).tag);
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
        for (key, at) in &mut self.order {
            if out.field(*at as usize).tag == SCRIPT_TAG {
                *key = sort_key(SCRIPT_TAG.number(), 0, numbers[*at as usize], 0, 0);
            }
        }
        self.order.sort_unstable();
    }

    /// For each field of the finished record, where it came from.
    pub fn fields(&self) -> impl Iterator<Item = &Made> {
        self.order.iter().map(|&(_, at)| &self.made[at as usize])
    }

    pub fn leader(&self) -> impl Iterator<Item = &Made> {
        self.leader_made.iter()
    }
}

/// Numbers too high for their bits count as equal, which leaves those fields in the order of their making.
fn sort_key(tag: u16, rank: i8, position: u32, turn: usize, round: usize) -> u64 {
    let rank = rank.cast_unsigned() ^ 0x80;
    let parts = [(tag.into(), 10), (rank.into(), 8), (position.into(), 22), (turn as u64, 14), (round as u64, 10)];
    parts.into_iter().fold(0, |key, (part, bits): (u64, u32)| key << bits | part.min((1 << bits) - 1))
}
