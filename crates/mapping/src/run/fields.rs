//! Runs one rule, which makes MARC fields.

use std::ops::Range;

use picamarc_record::{Finding, MarcRecord, MarcTag};

use super::scripts::MOST_SCRIPTS;
use super::work::TieKey;
use super::{NONE, Scope, View, Work};
use crate::definition::TieBy;
use crate::marc21::{self, SCRIPT_TAG, TIE_CODE};
use crate::plan::{Path, Program, Rule, Shape};

/// A record that gives more is too complex.
pub(super) const MOST_FIELDS: usize = 1 << 24;

/// Where a MARC field, or a part of the leader, came from.
#[derive(Clone, Debug)]
pub(crate) struct Made {
    pub rule: usize,
    pub(super) tag: MarcTag,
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
    #[inline(always)]
    pub fn apply(&mut self, number: usize, source: u32) {
        let rule = &self.view.environment.plan.rules[number];
        self.view.source = source;
        let scope = self.view.field_scope(source);
        if rule.tied.is_some_and(|letter| !self.is_tied(letter)) {
            return;
        }
        match &rule.each {
            Some(path) => self.apply_to_each(number, rule, path, scope),
            None if self.view.allows(rule.when.as_ref(), scope) => self.make_in_all_scripts(number, rule, scope, 0),
            None => {}
        }
    }

    #[inline(never)]
    fn apply_to_each(&mut self, number: usize, rule: &Rule, path: &Path, scope: &Scope) {
        let mut scopes = std::mem::take(&mut self.work.rounds);
        scopes.clear();
        self.view.any_scope(path, scope, |found| {
            scopes.push(*found);
            false
        });
        for (round, scope) in scopes.iter().enumerate() {
            if self.view.allows(rule.when.as_ref(), scope) {
                self.make_in_all_scripts(number, rule, scope, round);
                *self.view.count.get_mut() += 1;
            }
        }
        self.view.count.set(1);
        self.work.rounds = scopes;
    }

    #[inline(never)]
    fn is_tied(&self, letter: u8) -> bool {
        let is_given = |by| self.work.ties.contains_key(&(TieKey::of(&self.view, by), letter));
        !self.work.ties.is_empty() && [TieBy::Field, TieBy::Occurrence, TieBy::Tag].into_iter().any(is_given)
    }

    fn make_in_all_scripts(&mut self, number: usize, rule: &Rule, scope: &Scope, round: usize) {
        let Some(tag) = rule.tag else { return self.fill_leader(number, rule, scope) };
        if (rule.once && self.spent.contains(&number)) || !marc21::has_room(&self.view.written, tag) {
            return;
        }
        if self.made.len() + MOST_SCRIPTS >= MOST_FIELDS {
            return self.view.index.exhaust();
        }
        if !self.make(number, rule, tag, scope, round) {
            return;
        }
        if rule.distinct && self.is_repetition() {
            // The values still count as mapped: they are in the record.
            self.out.pop_field();
            self.made.pop();
            return;
        }
        self.view.written.insert(tag);
        if rule.once {
            self.spent.push(number);
        }
        if self.view.index.scripts.has_forms() && rule.script {
            self.make_other_scripts(number, rule, round);
        }
    }

    #[inline(never)]
    fn is_repetition(&self) -> bool {
        let mut fields = self.out.fields();
        let last = fields.next_back();
        self.view.index.spend(self.out.len() / 4) && fields.any(|earlier| Some(earlier) == last)
    }

    /// Runs the rule again with each other script's fields standing in.
    #[cold]
    fn make_other_scripts(&mut self, number: usize, rule: &Rule, round: usize) {
        let (index, regular) = (self.view.index, self.out.len() - 1);
        let used = &self.work.used[self.made[regular].used.clone()];
        let Some(paired) = used.iter().find_map(|&slot| index.scripts.paired_field(slot)) else { return };
        self.view.is_regular_script = false;
        for (script, (facts, fields)) in (1..).zip(&index.stand_ins) {
            let Some(form) = index.scripts.form(paired, script) else { break };
            (self.view.facts, self.view.fields) = (*facts, fields);
            let field = self.view.field_scope(self.view.source);
            let mut other = Some(*field);
            if let Some(path) = &rule.each {
                let mut rounds = 0..;
                other = None;
                self.view.any_scope(path, field, |found| {
                    other = Some(*found).filter(|_| rounds.next() == Some(round));
                    other.is_some()
                });
            }
            if !other.is_some_and(|other| self.make(number, rule, SCRIPT_TAG, &other, round)) {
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
        (self.view.facts, self.view.fields, self.view.is_regular_script) = (index.facts, &index.fields, true);
    }

    fn use_script_codes(&mut self, fields: [u32; 2]) {
        let Some(script) = &self.view.environment.plan.settings.script else { return };
        let slots = fields.into_iter().flat_map(|field| self.view.index.fields[field as usize].slots());
        self.work.used.extend(slots.filter(|&slot| script.codes().contains(self.view.code(slot))));
    }

    /// Adds one field, or leaves everything as it was.
    #[inline(always)]
    fn make(&mut self, number: usize, rule: &Rule, tag: MarcTag, scope: &Scope, round: usize) -> bool {
        let (used, data, ties) = (self.work.used.len(), self.work.data, self.work.tie_order.len());
        self.out.start_field(tag, rule.indicators);
        let filled = match &rule.shape {
            Shape::Data(_) => self.work.run(&self.view, &rule.program, scope, self.out) && self.is_worth_writing(rule),
            Shape::Control => {
                let (view, out) = (&self.view, &mut *self.out);
                let run = |work: &mut Work, scratch: &mut MarcRecord| work.run(view, &rule.program, scope, scratch);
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
        if let Shape::Data(Some(programs)) = &rule.shape {
            self.work_out_indicators(rule, programs, tag, scope);
        }
        let used = used..self.work.used.len();
        self.made.push(Made { rule: number, tag, source: self.view.source, round, used, script_source: NONE });
        true
    }

    #[inline(always)]
    fn is_worth_writing(&self, rule: &Rule) -> bool {
        let is_wanted = |code| rule.needs.map_or(code != TIE_CODE, |codes| codes.contains(code));
        self.out.last_code().is_some_and(is_wanted)
            || self.out.field(self.out.len() - 1).subfields.codes().any(is_wanted)
    }

    #[inline(never)]
    fn work_out_indicators(&mut self, rule: &Rule, programs: &[Program; 2], tag: MarcTag, scope: &Scope) {
        let mut indicators = rule.indicators;
        for (indicator, program) in
            indicators.iter_mut().zip(programs).filter(|(_, program)| program.guard.admits(scope.codes))
        {
            *indicator = self.work_out_indicator(rule, program, scope).unwrap_or(*indicator);
        }
        self.out.set_head(self.out.len() - 1, tag, indicators);
    }

    fn work_out_indicator(&mut self, rule: &Rule, program: &Program, scope: &Scope) -> Option<u8> {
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
        let run = |work: &mut Work, scratch: &mut MarcRecord| work.run(view, program, scope, scratch);
        self.work.with_scratch(run, check).flatten()
    }

    /// Items with positions write to `Work::fixed`, but they too expect an open field.
    fn fill_positions(&mut self, rule: &Rule, base: &[u8], scope: &Scope) {
        self.work.fixed.clear();
        self.work.fixed.extend_from_slice(base);
        self.work.run(&self.view, &rule.program, scope, self.out);
    }

    #[inline(never)]
    fn fill_leader(&mut self, number: usize, rule: &Rule, scope: &Scope) {
        let Shape::Leader(base) = rule.shape else { return };
        let used = self.work.used.len();
        self.out.start_field(SCRIPT_TAG, *b"  ");
        self.fill_positions(rule, &base.unwrap_or(self.out.leader), scope);
        self.out.pop_field();
        self.out.leader.copy_from_slice(&self.work.fixed);
        let used = used..self.work.used.len();
        self.leader_made.push(Made {
            rule: number,
            tag: SCRIPT_TAG,
            source: self.view.source,
            round: 0,
            used,
            script_source: NONE,
        });
    }
}
