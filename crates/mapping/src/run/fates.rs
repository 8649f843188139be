//! Accounts for every subfield of the source record.

use picamarc_record::{CodeSet, PicaField};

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

/// What became of the last record's subfields.
#[derive(Debug, Default)]
pub(crate) struct Fates {
    pub by_slot: Vec<Fate>,
    /// The fields with an unmapped subfield.
    pub incomplete: Vec<usize>,
}

impl Fates {
    pub fn clear(&mut self) {
        self.by_slot.clear();
        self.incomplete.clear();
    }

    #[inline(never)]
    pub fn settle(&mut self, mut view: View<'_>, used: &[u32]) {
        self.by_slot.resize(view.slots.len(), Fate::Unmapped);
        used.iter().for_each(|&slot| self.by_slot[slot as usize] = Fate::Mapped);
        for (at, field) in view.record.fields().enumerate() {
            if self.by_slot[field.slots()].iter().any(|fate| matches!(fate, Fate::Unmapped)) {
                view.source = at as u32;
                self.settle_field(&view, field);
            }
        }
    }

    fn settle_field(&mut self, view: &View<'_>, field: PicaField<'_>) {
        let (plan, scope) = (view.environment.plan, view.field_scope(view.source));
        if field.tag().level() > 0 && !view.environment.holdings {
            self.ignore(view, scope, CodeSet::ALL, Reason::HOLDINGS);
            return;
        }
        let mut open = scope.codes;
        for entry in &plan.dispatch.of(field.tag()).ignores {
            let (codes, number) = (entry.detail, entry.number);
            if !open.intersects(codes) || !entry.covers(scope.occurrence) {
                continue;
            }
            let (ignore, reason) = (&plan.ignores[number], Reason(number as u16));
            if let Some(path) = &ignore.each {
                view.any_scope(path, scope, |found| {
                    if view.allows(ignore.when.as_ref(), found) {
                        self.ignore(view, found, codes, reason);
                    }
                    false
                });
            } else if view.allows(ignore.when.as_ref(), scope) {
                open = self.ignore(view, scope, codes, reason);
                if open == CodeSet::EMPTY {
                    return;
                }
            }
        }
        let fates = &mut self.by_slot[field.slots()];
        for (at, fate) in fates.iter_mut().enumerate() {
            if matches!(fate, Fate::Unmapped) && is_void(field.subfields().value(at)) {
                *fate = Fate::Ignored(Reason::EMPTY);
            }
        }
        if fates.contains(&Fate::Unmapped) {
            self.incomplete.push(view.source as usize);
        }
    }

    /// Gives the codes in the scope that stay unmapped.
    #[inline]
    fn ignore(&mut self, view: &View<'_>, scope: &Scope, codes: CodeSet, reason: Reason) -> CodeSet {
        let fates = &mut self.by_slot[scope.start as usize..scope.end as usize];
        let mut open = CodeSet::EMPTY;
        for (fate, code) in fates.iter_mut().zip(view.subfields(scope).codes()) {
            match fate {
                Fate::Unmapped if codes.contains(code) => *fate = Fate::Ignored(reason),
                Fate::Unmapped => open = open.union(CodeSet::of(code)),
                Fate::Mapped | Fate::Ignored(_) => {}
            }
        }
        open
    }
}
