//! Tailors `within` for a part whose bounds depend on values: there is a way for each place where it may lie.

use super::draft::{Fork, Ways};
use super::tailor::Tailor;
use crate::plan::{Condition, Each, Holder, PartStart};
use crate::run::Scope;

impl<'p> Tailor<'_, 'p> {
    /// None unless the item looks at the first part that begins with a certain subfield, and at nothing else.
    pub fn within_part(&mut self, each: &'p Each, scope: &Scope, from: Ways, tells: bool) -> Option<Fork> {
        let Holder::Part(part) = &each.path.holder else { return None };
        let PartStart::From(opener) = &part.start else { return None };
        if !each.first_only || each.when.is_some() || each.path.filter.is_some() || each.path.codes.is_some() {
            return None;
        }
        let (starts, absent) = self.first_fitting(Some(opener), scope, scope.start, from);
        let mut all = Fork::settled(false, absent);
        for (start, ways) in starts {
            let (ends, to_the_end) = self.first_fitting(part.until.as_ref(), scope, start + 1, ways);
            for (end, ways) in ends.into_iter().chain([(scope.end, to_the_end)]) {
                let ran = self.program(&each.program, &self.view.run_scope(scope, start..end)?, ways, tells);
                all = Fork { yes: all.yes + ran.yes, no: all.no + ran.no };
            }
        }
        Some(all)
    }

    /// The ways on which each subfield from `slot` on is the first to meet the condition, and those on which none does.
    fn first_fitting(
        &mut self,
        condition: Option<&'p Condition>,
        scope: &Scope,
        slot: u32,
        mut from: Ways,
    ) -> (Vec<(u32, Ways)>, Ways) {
        let mut found = Vec::new();
        for slot in (slot..scope.end).filter(|_| condition.is_some()) {
            let fits = self.allows(condition, &self.view.subfield_scope(scope, slot), from);
            found.extend(Some((slot, fits.yes)).filter(|(_, ways)| !ways.is_empty()));
            from = fits.no;
        }
        (found, from)
    }
}
