//! Accounts for every subfield of the source record.

use picamarc_record::CodeSet;

use super::non_sort::is_void;
use super::{Scope, View};
use crate::plan::Plan;

/// What became of a source subfield.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// A rule used it.
    Mapped,
    /// It is left out on purpose.
    Ignored(Reason),
    /// No table deals with it.
    Unmapped,
}

/// Why a subfield is left out; [`Profile::reason`](crate::Profile::reason) has the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reason(u16);

impl Reason {
    const EMPTY: Self = Self(u16::MAX);
    const HOLDINGS: Self = Self(u16::MAX - 1);

    /// Its place among the `[ignore]` entries; past their end if it is the engine's own.
    pub(crate) fn entry(self) -> usize {
        self.0.into()
    }

    pub(crate) fn text(self, plan: &Plan) -> &str {
        match self {
            Self::EMPTY => "the subfield is empty",
            Self::HOLDINGS => "holdings are written only with --holdings",
            Self(number) => plan.ignores.get(usize::from(number)).map_or("", |ignore| &ignore.reason),
        }
    }
}

/// The fate of each slot of the last record.
#[derive(Debug, Default)]
pub(crate) struct Fates(pub Vec<Fate>);

impl Fates {
    pub fn settle(&mut self, mut view: View<'_>, used: &[u32]) {
        self.0.clear();
        self.0.resize(view.slots.len(), Fate::Unmapped);
        used.iter().for_each(|&slot| self.0[slot as usize] = Fate::Mapped);

        let plan = view.environment.plan;
        for (at, field) in (0u32..).zip(view.record.fields()) {
            if !self.0[field.slots()].contains(&Fate::Unmapped) {
                continue;
            }
            let scope = view.field_scope(at);
            if field.tag().level() > 0 && !view.environment.holdings {
                self.ignore(&view, scope, CodeSet::ALL, Reason::HOLDINGS);
                continue;
            }
            view.source = at;
            let mut open = self.open_codes(&view, scope);
            for &(selector, (codes, number)) in &plan.dispatch.of(field.tag()).ignores {
                if !open.intersects(codes) || !selector.matches(field.name()) {
                    continue;
                }
                let ignore = &plan.ignores[number];
                let mut ignore_in = |scope: Scope| {
                    if view.allows(ignore.when.as_ref(), scope) {
                        self.ignore(&view, scope, codes, Reason(number as u16));
                    }
                    false
                };
                match &ignore.each {
                    Some(path) => view.any_scope(path, scope, ignore_in),
                    None => ignore_in(scope),
                };
                open = self.open_codes(&view, scope);
            }
            for slot in scope.slots().filter(|_| open != CodeSet::EMPTY) {
                if self.0[slot as usize] == Fate::Unmapped && is_void(view.value(slot)) {
                    self.0[slot as usize] = Fate::Ignored(Reason::EMPTY);
                }
            }
        }
    }

    fn open_codes(&self, view: &View<'_>, scope: Scope) -> CodeSet {
        scope.slots().filter(|&slot| self.0[slot as usize] == Fate::Unmapped).map(|slot| view.code(slot)).collect()
    }

    fn ignore(&mut self, view: &View<'_>, scope: Scope, codes: CodeSet, reason: Reason) {
        for slot in scope.slots() {
            if self.0[slot as usize] == Fate::Unmapped && codes.contains(view.code(slot)) {
                self.0[slot as usize] = Fate::Ignored(reason);
            }
        }
    }
}
