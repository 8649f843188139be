//! Tailors indicators. Nearly all are a choice among constants, which needs no text to be collected and checked.

use picamarc_record::MarcRecord;

use super::draft::{Fork, Ways};
use super::step::{Packed, Task};
use super::tailor::Tailor;
use crate::marc21;
use crate::plan::{Action, Holder, Program, Property, Rule, YES};
use crate::run::{Scope, Work};

/// What a tailor is working on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Subfields,
    /// The first (0) or the second.
    Indicator(u8),
    /// An indicator that has turned out to be more than a choice among constants.
    Abandoned,
}

impl<'p> Tailor<'_, 'p> {
    pub fn indicators(&mut self, rule: &'p Rule, programs: &'p [Program; 2], scope: &Scope, from: Ways) -> Ways {
        let mut trial = Tailor::new(self.view, self.field);
        match trial.choose_indicators(programs, scope, Ways::start()) {
            Some(_) => {
                let effort = std::mem::take(&mut self.effort);
                let ways = self.choose_indicators(programs, scope, from);
                self.effort += effort;
                ways.unwrap_or_default()
            }
            None => self.draft.then(from, Task::Indicators(self.run(scope), Packed(rule))),
        }
    }

    fn choose_indicators(&mut self, programs: &'p [Program; 2], scope: &Scope, from: Ways) -> Option<Ways> {
        (0..).zip(programs).try_fold(from, |from, (which, program)| {
            self.goal = Goal::Indicator(which);
            let ways = self.program(program, scope, from, false).either();
            (std::mem::replace(&mut self.goal, Goal::Subfields) != Goal::Abandoned && writes_once(program))
                .then_some(ways)
        })
    }

    /// An action that writes, on behalf of an indicator.
    pub fn indicator_action(&mut self, action: &'p Action, scope: &Scope, from: Ways, tells: bool) -> Fork {
        match (self.goal, action) {
            (_, Action::Each(each)) if each.first_only && writes_once(&each.program) => {
                if let Some(fork) = self.inside_the_field(action, scope, from.clone(), tells) {
                    return fork;
                }
            }
            (Goal::Indicator(which), _) if is_constant(action) => {
                let (mut work, mut out) = (Work::default(), MarcRecord::new());
                work.begin_text(&mut out);
                match self.view.index.aside(|| work.act(self.view, action, scope, &mut out)) {
                    Some(false) => return Fork::settled(false, from),
                    Some(true) if let Some(indicator) = marc21::indicator_text(out.text()) => {
                        return Fork::settled(true, self.draft.then(from, Task::Indicator(which, indicator)));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        self.goal = Goal::Abandoned;
        Fork::settled(false, from)
    }
}

/// Whether the items end as soon as one of them has written.
fn writes_once(program: &Program) -> bool {
    program.flow.0.iter().all(|step| !step.task.writes() || step.if_yes == YES)
}

/// Whether the outline decides what it writes.
fn is_constant(action: &Action) -> bool {
    let holder = action.path().map(|path| &path.holder);
    matches!(action, Action::Constant(..))
        || matches!(holder, Some(Holder::Property(Property::Tag | Property::Occurrence)))
}
