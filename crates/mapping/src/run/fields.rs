//! Runs one rule, which makes MARC fields.

use std::ops::Range;

use picamarc_record::{Finding, MarcRecord, MarcTag};

use super::items::tie_key;
use super::{NONE, Scope, View, Work};
use crate::definition::TieBy;
use crate::marc21::{self, SCRIPT_TAG, TIE_CODE};
use crate::plan::{Indicator, Rule, Shape};

/// How many other scripts one field can have. Further forms are reported as unmapped.
const MOST_SCRIPTS: usize = 8;

/// Where a MARC field, or a part of the leader, came from.
#[derive(Clone, Debug)]
pub(crate) struct Made {
    pub rule: usize,
    pub source: u32,
    /// Which scope of the rule's `each` it was made for.
    pub(super) round: usize,
    /// Its run of [`Work::used`].
    pub used: Range<usize>,
    /// For a field in two scripts, the source field that names its script.
    pub(super) script_source: u32,
}

/// Makes the fields of one record.
pub(super) struct Maker<'r, 'a> {
    pub view: View<'a>,
    pub work: &'r mut Work,
    pub out: &'r mut MarcRecord,
    /// One entry for each field of `out`.
    pub made: &'r mut Vec<Made>,
    pub leader_made: &'r mut Vec<Made>,
    /// The rules with `once` that have made their field.
    pub spent: &'r mut Vec<usize>,
    pub findings: &'r mut Vec<Finding>,
}

impl Maker<'_, '_> {
    pub fn apply(&mut self, number: usize, source: u32) {
        let rule = &self.view.environment.plan.rules[number];
        self.view.source = source;
        let scope = self.view.field_scope(source);
        if rule.tied.is_some_and(|letter| !self.is_tied(letter)) {
            return;
        }
        if rule.each.is_none() {
            if self.view.allows(rule.when.as_ref(), scope) {
                self.make_in_all_scripts(number, rule, scope, 0);
            }
            return;
        }
        let mut scopes = std::mem::take(&mut self.work.rounds);
        self.collect_rounds(rule, scope, &mut scopes);
        let mut count = 1;
        for (round, &scope) in scopes.iter().enumerate() {
            let scope = Scope { count, ..scope };
            if self.view.allows(rule.when.as_ref(), scope) {
                self.make_in_all_scripts(number, rule, scope, round);
                count += 1;
            }
        }
        self.work.rounds = scopes;
    }

    fn collect_rounds(&self, rule: &Rule, scope: Scope, scopes: &mut Vec<Scope>) {
        scopes.clear();
        if let Some(path) = &rule.each {
            self.view.any_scope(path, scope, |found| {
                scopes.push(found);
                false
            });
        }
    }

    fn is_tied(&self, letter: u8) -> bool {
        let is_given = |by| self.work.ties.contains_key(&(tie_key(&self.view, by), letter));
        !self.work.ties.is_empty() && [TieBy::Field, TieBy::Occurrence, TieBy::Tag].into_iter().any(is_given)
    }

    fn make_in_all_scripts(&mut self, number: usize, rule: &Rule, scope: Scope, round: usize) {
        let Some(tag) = rule.tag else { return self.fill_leader(number, rule, scope) };
        if (rule.once && self.spent.contains(&number)) || !marc21::has_room(&self.view.written, tag) {
            return;
        }
        self.work.paired = None;
        if !self.make(number, rule, tag, scope) {
            return;
        }
        if rule.distinct && self.is_repetition() {
            // The values still count as mapped: they are in the record.
            self.out.pop_field();
            self.made.pop();
            return;
        }
        self.made[self.out.len() - 1].round = round;
        self.view.written.insert(tag);
        if rule.once {
            self.spent.push(number);
        }
        if let Some(paired) = self.work.paired.filter(|_| rule.script) {
            self.make_other_scripts(number, rule, paired, scope, round);
        }
    }

    fn is_repetition(&self) -> bool {
        let mut fields = self.out.fields();
        let last = fields.next_back();
        self.view.index.spend(self.out.len() / 4) && fields.any(|earlier| Some(earlier) == last)
    }

    /// Runs the rule again with each other script's fields standing in.
    fn make_other_scripts(&mut self, number: usize, rule: &Rule, paired: u32, scope: Scope, round: usize) {
        let regular = self.out.len() - 1;
        for script in 1..=MOST_SCRIPTS {
            let Some(form) = self.view.index.scripts.form(paired, script) else { break };
            self.view.script = script;
            let mut other = Some(self.view.field_scope(self.view.in_script(self.view.source)));
            if let (Some(path), Some(field)) = (&rule.each, other) {
                let mut rounds = 0..;
                other = None;
                self.view.any_scope(path, field, |found| {
                    other = Some(found).filter(|_| rounds.next() == Some(round));
                    other.is_some()
                });
            }
            if !other.is_some_and(|other| self.make(number, rule, SCRIPT_TAG, Scope { count: scope.count, ..other })) {
                continue;
            }
            let last = self.out.len() - 1;
            if self.out.field(last).subfields == self.out.field(regular).subfields {
                self.out.pop_field();
                self.made.pop();
            } else {
                (self.made[regular].script_source, self.made[last].script_source) = (paired, form);
            }
            self.use_script_codes([paired, form]);
        }
        self.view.script = 0;
    }

    fn use_script_codes(&mut self, fields: [u32; 2]) {
        let Some(script) = &self.view.environment.plan.settings.script else { return };
        let slots = fields.into_iter().flat_map(|field| self.view.field_scope(field).slots());
        self.work.used.extend(slots.filter(|&slot| script.codes().contains(self.view.code(slot))));
    }

    /// Adds one field, or leaves everything as it was.
    fn make(&mut self, number: usize, rule: &Rule, tag: MarcTag, scope: Scope) -> bool {
        let (used, data, ties) = (self.work.used.len(), self.work.data, self.work.tie_order.len());
        self.out.start_field(tag, *b"  ");
        let filled = match &rule.shape {
            Shape::Data(_) => self.work.run(&self.view, &rule.item, scope, self.out) && self.is_worth_writing(rule),
            Shape::Control => {
                let (view, out) = (&self.view, &mut *self.out);
                let run = |work: &mut Work, scratch: &mut MarcRecord| work.run(view, &rule.item, scope, scratch);
                self.work.with_scratch(run, |_, _, text| out.push_subfield(0, text)).is_some()
            }
            Shape::Fixed(base) => {
                self.fill_positions(rule, base, scope);
                self.out.push_subfield(0, str::from_utf8(&self.work.fixed).unwrap_or_default());
                true
            }
            Shape::Leader(_) => false,
        };
        if !filled || (rule.needs_data && self.work.data == data) {
            self.out.pop_field();
            self.work.used.truncate(used);
            for key in self.work.tie_order.drain(ties..) {
                self.work.ties.remove(&key);
            }
            return false;
        }
        if let Shape::Data([first, second]) = &rule.shape {
            let indicators = [self.indicator(rule, first, scope), self.indicator(rule, second, scope)];
            self.out.set_head(self.out.len() - 1, tag, indicators);
        }
        let used = used..self.work.used.len();
        self.made.push(Made { rule: number, source: self.view.source, round: 0, used, script_source: NONE });
        true
    }

    fn is_worth_writing(&self, rule: &Rule) -> bool {
        let subfields = self.out.field(self.out.len() - 1).subfields;
        let is_wanted = |code| rule.needs.map_or(code != TIE_CODE, |codes| codes.contains(code));
        (0..subfields.len()).any(|at| is_wanted(subfields.code(at)))
    }

    #[inline]
    fn indicator(&mut self, rule: &Rule, indicator: &Indicator, scope: Scope) -> u8 {
        let Some(item) = &indicator.item else { return indicator.default };
        let (view, findings) = (&self.view, &mut *self.findings);
        let check = |_: &mut Work, _: picamarc_record::Subfields<'_>, text: &str| {
            let found = text.bytes().next().filter(|_| text.len() == 1).and_then(marc21::indicator);
            if found.is_none() {
                let message = format!(
                    "the rule {} gives the indicator \"{text}\", not a digit, a small letter or a blank; \
                     its default is used",
                    rule.name
                );
                findings.push(Finding::warning("bad-indicator", message));
            }
            found
        };
        let run = |work: &mut Work, scratch: &mut MarcRecord| work.run(view, item, scope, scratch);
        self.work.with_scratch(run, check).flatten().unwrap_or(indicator.default)
    }

    /// Items with positions write to `Work::fixed`, but they too expect an open field.
    fn fill_positions(&mut self, rule: &Rule, base: &[u8], scope: Scope) {
        self.work.fixed.clear();
        self.work.fixed.extend_from_slice(base);
        self.work.run(&self.view, &rule.item, scope, self.out);
    }

    fn fill_leader(&mut self, number: usize, rule: &Rule, scope: Scope) {
        let Shape::Leader(base) = rule.shape else { return };
        let used = self.work.used.len();
        self.out.start_field(SCRIPT_TAG, *b"  ");
        self.fill_positions(rule, &base.unwrap_or(self.out.leader), scope);
        self.out.pop_field();
        self.out.leader.copy_from_slice(&self.work.fixed);
        let used = used..self.work.used.len();
        self.leader_made.push(Made { rule: number, source: self.view.source, round: 0, used, script_source: NONE });
    }
}
