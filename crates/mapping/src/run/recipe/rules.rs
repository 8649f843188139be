//! Tailors rules.

use super::draft::{Fork, Known, Ways};
use super::step::{Packed, Task};
use super::tailor::Tailor;
use super::{Recipe, RuleRecipes};
use crate::plan::{Rule, Shape};
use crate::run::Scope;
use crate::run::made::NO_RECIPE;

impl Recipe<'_> {
    fn unless_idle(self) -> Option<Self> {
        (self.0.len() > 1).then_some(self)
    }
}

impl<'p> Tailor<'_, 'p> {
    /// The recipe for running these rules on the field, and those for the rules that it puts off.
    pub fn for_rules(mut self, rules: impl Iterator<Item = &'p Rule>) -> RuleRecipes<'p> {
        let mut late = Vec::new();
        let ways = rules.filter(|rule| rule.tied.is_none()).fold(Ways::start(), |from, rule| {
            if !rule.late {
                return self.rule(rule, from);
            }
            let Some(recipe) = Tailor::new(self.view, self.field).for_rule(rule).unless_idle() else { return from };
            late.push(recipe);
            let place = u16::try_from(late.len() - 1).unwrap_or(NO_RECIPE);
            let wanted = self.allows(rule.when.as_ref().filter(|_| rule.can_ask_early), self.field, from);
            self.draft.then(wanted.yes, Task::Defer(place, Packed(rule))) + wanted.no
        });
        RuleRecipes { early: self.close(ways).unless_idle(), late: late.into() }
    }

    /// The recipe for one rule alone.
    pub fn for_rule(mut self, rule: &'p Rule) -> Recipe<'p> {
        let ways = self.rule(rule, Ways::start());
        self.close(ways)
    }

    fn close(mut self, ways: Ways) -> Recipe<'p> {
        self.draft.end(ways, false, false);
        self.draft.finish()
    }

    fn rule(&mut self, rule: &'p Rule, from: Ways) -> Ways {
        let scopes = rule.each.as_ref().map_or(Some(vec![*self.field]), |path| self.scopes(path, self.field));
        let Some(scopes) = scopes.filter(|scopes| !rule.counts && scopes.len() < u8::MAX.into()) else {
            return self.draft.then(from, Task::Apply(Packed(rule)));
        };
        (0..).zip(&scopes).fold(from, |from, (round, scope)| {
            let chosen = self.allows(rule.when.as_ref(), scope, from);
            self.marc_field(rule, scope, round, chosen.yes) + chosen.no
        })
    }

    fn marc_field(&mut self, rule: &'p Rule, scope: &Scope, round: u8, from: Ways) -> Ways {
        let opened = match rule.is_limited {
            true => self.draft.branch(from, Task::OpenIfRoom(Packed(rule))),
            false => Fork::settled(true, self.draft.then(from, Task::Open(Packed(rule)))),
        };
        let filled = self.program(&rule.program, scope, opened.yes, false).either();
        let Known { has_just_one, has_data, is_worthwhile, .. } = filled.known;
        let is_complete = is_worthwhile || (has_just_one && matches!(rule.shape, Shape::Control));
        let is_sure = is_complete && (has_data || !rule.needs_data);
        let indicators = match &rule.shape {
            Shape::Data(Some(programs)) if programs.iter().any(|program| program.guard.admits(scope.codes)) => programs,
            _ if is_sure => return self.draft.then(filled, Task::Finish(round, Packed(rule))) + opened.no,
            _ => return self.draft.then(filled, Task::JudgeAndFinish(round, Packed(rule))) + opened.no,
        };
        let mut kept =
            if is_sure { Fork::settled(true, filled) } else { self.draft.branch(filled, Task::Judge(Packed(rule))) };
        if !kept.yes.is_empty() {
            kept.yes = self.indicators(rule, indicators, scope, kept.yes);
        }
        self.draft.then(kept.yes, Task::Finish(round, Packed(rule))) + kept.no + opened.no
    }
}
