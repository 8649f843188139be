//! Tells what became of each subfield of a field.

use picamarc_record::CodeSet;

use super::non_sort::is_void;
use super::{Scope, View};
use crate::plan::{Ignore, Plan};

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

/// Replaces [`Fate::Unmapped`] wherever there is a reason. `fates` are those of the view's source.
pub(super) fn explain(view: &View<'_>, fates: &mut [Fate]) {
    apply_ignores(view, fates, |_| true);
    for (fate, slot) in fates.iter_mut().zip(view.field_scope(view.source).slots()) {
        if *fate == Fate::Unmapped && is_void(view.excerpt(slot).as_bytes()) {
            *fate = Fate::Ignored(Reason::EMPTY);
        }
    }
}

/// The same for the reasons that these `[ignore]` entries give.
pub(super) fn apply_ignores(view: &View<'_>, fates: &mut [Fate], counts: impl Fn(&Ignore) -> bool) {
    let (plan, field) = (view.environment.plan, view.field_scope(view.source));
    let ignore = |fates: &mut [Fate], scope: &Scope, codes: CodeSet, reason: Reason| {
        for slot in view.slots_with(codes, scope).filter(|_| scope.field == field.field) {
            let fate = &mut fates[(slot - field.start) as usize];
            if *fate == Fate::Unmapped {
                *fate = Fate::Ignored(reason);
            }
        }
    };
    if field.tag.level() > 0 && !view.environment.holdings {
        return ignore(fates, field, CodeSet::ALL, Reason::HOLDINGS);
    }
    let unmapped = |fates: &[Fate]| -> CodeSet {
        view.subfields(field)
            .codes()
            .zip(fates)
            .filter(|(_, fate)| **fate == Fate::Unmapped)
            .map(|(code, _)| code)
            .collect()
    };
    let mut open = unmapped(fates);
    for concern in &plan.dispatch.of(field.tag).ignores {
        let (codes, entry, reason) = (concern.detail, &plan.ignores[concern.number], Reason(concern.number as u16));
        if !open.intersects(codes) || !concern.covers(field.occurrence) || !counts(entry) {
            continue;
        }
        let mut consider = |scope: &Scope| {
            if view.allows(entry.when.as_ref(), scope) {
                ignore(fates, scope, codes, reason);
            }
        };
        match &entry.each {
            Some(path) => view.each_scope(path, field, consider),
            None => consider(field),
        }
        open = unmapped(fates);
    }
}
