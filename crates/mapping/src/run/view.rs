//! Finds what a path names.

use std::ops::Range;

use picamarc_record::{CodeSet, PicaRecord, Subfields};

use super::links::expansion_of;
use super::{Index, NONE, Patterns};
use crate::expression::Selector;
use crate::plan::{Condition, Holder, MarcTagSet, Part, PartStart, Path, Plan};

/// A run of subfields in one field, as slots of the record. Items and conditions are relative to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    pub field: u32,
    pub start: u32,
    pub end: u32,
    /// How far `append` may read when the scope is a single subfield.
    pub limit: u32,
    pub codes: CodeSet,
    /// The round of the nearest `each`, from 1.
    pub count: u32,
}

impl Scope {
    pub const RECORD: Self = Self { field: NONE, start: 0, end: 0, limit: 0, codes: CodeSet::EMPTY, count: 1 };

    #[inline]
    pub fn slots(self) -> Range<u32> {
        self.start..self.end
    }
}

/// What stays the same for all records of a worker.
#[derive(Clone, Copy)]
pub(crate) struct Environment<'a> {
    pub plan: &'a Plan,
    pub patterns: &'a Patterns,
    pub holdings: bool,
    /// Whether the record's text is known to be in NFC, as the tables are.
    pub composed: bool,
}

/// A record as one rule sees it.
pub(crate) struct View<'a> {
    pub(super) environment: Environment<'a>,
    pub(super) record: &'a PicaRecord,
    pub(super) slots: Subfields<'a>,
    pub(super) index: &'a Index,
    /// The field that the rule runs for, which decides the library and the copy.
    pub(super) source: u32,
    /// 0 for the regular script, or the number of the other script whose fields stand in.
    pub(super) script: usize,
    pub(super) written: MarcTagSet,
}

impl<'a> View<'a> {
    pub fn new(environment: Environment<'a>, record: &'a PicaRecord, index: &'a Index) -> Self {
        Self {
            environment,
            record,
            slots: record.slots(),
            index,
            source: NONE,
            script: 0,
            written: MarcTagSet::default(),
        }
    }

    #[inline]
    pub fn field_scope(&self, field: u32) -> Scope {
        if field == NONE {
            return Scope::RECORD;
        }
        let found = self.record.field(field as usize);
        let (start, end) = (found.slots().start as u32, found.slots().end as u32);
        Scope { field, start, end, limit: end, codes: found.codes(), count: 1 }
    }

    /// The field, or the form of it that stands in.
    #[inline]
    pub(super) fn in_script(&self, field: u32) -> u32 {
        self.index.scripts.form(field, self.script).unwrap_or(field)
    }

    #[inline]
    pub(super) fn code(&self, slot: u32) -> u8 {
        self.slots.code(slot as usize)
    }

    #[inline]
    pub(super) fn value(&self, slot: u32) -> &'a str {
        self.slots.value(slot as usize)
    }

    #[inline]
    pub(super) fn subfield_scope(&self, outer: Scope, slot: u32) -> Scope {
        Scope { start: slot, end: slot + 1, codes: CodeSet::of(self.code(slot)), ..outer }
    }

    pub(super) fn run_scope(&self, outer: Scope, slots: Range<u32>) -> Option<Scope> {
        let codes = slots.clone().map(|slot| self.code(slot)).collect();
        let within_limit = self.index.spend(slots.len());
        (within_limit && !slots.is_empty()).then_some(Scope {
            start: slots.start,
            end: slots.end,
            limit: slots.end,
            codes,
            ..outer
        })
    }

    /// Visits each field, part or subfield at `path` until `visit` returns true, and says whether it did.
    #[inline]
    pub fn any_scope(&self, path: &Path, scope: Scope, mut visit: impl FnMut(Scope) -> bool) -> bool {
        let Some(codes) = path.codes else { return self.any_holder(path, scope, &mut visit) };
        let mut in_holder = |holder: Scope| {
            holder.codes.intersects(codes)
                && self.index.spend(holder.slots().len())
                && holder
                    .slots()
                    .any(|slot| codes.contains(self.code(slot)) && visit(self.subfield_scope(holder, slot)))
        };
        match path.holder {
            Holder::Here => in_holder(scope),
            _ => self.any_holder(path, scope, &mut in_holder),
        }
    }

    fn any_holder(&self, path: &Path, scope: Scope, visit: &mut dyn FnMut(Scope) -> bool) -> bool {
        let mut visit =
            |found: Scope| path.filter.as_ref().is_none_or(|filter| self.holds(filter, found)) && visit(found);
        if let Holder::Fields(selector) = path.holder {
            return self
                .any_field(selector, scope, |field| visit(Scope { count: scope.count, ..self.field_scope(field) }));
        }
        if scope.field == NONE {
            return false;
        }
        let field = Scope { count: scope.count, ..self.field_scope(scope.field) };
        let found = match &path.holder {
            Holder::Here => Some(scope),
            Holder::Field => Some(field),
            Holder::Previous => (scope.start > field.start).then(|| self.subfield_scope(field, scope.start - 1)),
            Holder::Next => (scope.end < field.end).then(|| self.subfield_scope(field, scope.end)),
            Holder::Following => {
                self.following(scope.field).map(|field| Scope { count: scope.count, ..self.field_scope(field) })
            }
            Holder::Earlier | Holder::Later => {
                let mut others = self.namesakes(scope.field, matches!(path.holder, Holder::Earlier));
                return others
                    .any(|other| visit(Scope { count: scope.count, ..self.field_scope(self.in_script(other)) }));
            }
            Holder::Own => match self.expansion(field) {
                Some(expansion) => self.run_scope(field, expansion.end..field.end),
                None => Some(field),
            },
            Holder::Expansion => self.expansion(field).and_then(|expansion| self.run_scope(field, expansion)),
            Holder::Part(part) => return self.any_part(part, scope, visit),
            Holder::Fields(_) | Holder::Tag | Holder::Occurrence | Holder::Repetition | Holder::Count => None,
        };
        found.is_some_and(visit)
    }

    /// The regular form of a field that may stand in for the rule's source.
    fn regular(&self, field: u32) -> u32 {
        if self.source != NONE && field == self.in_script(self.source) { self.source } else { field }
    }

    /// The regular fields with one tag, from `first` on.
    fn chain(&self, first: u32) -> impl Iterator<Item = u32> {
        let present = |field| (field != NONE && self.index.spend(1)).then_some(field);
        let all = std::iter::successors(present(first), move |&field| present(self.index.next(field)));
        all.filter(|&field| self.index.scripts.is_regular(field))
    }

    fn following(&self, field: u32) -> Option<u32> {
        self.chain(self.index.next(self.regular(field))).next().map(|field| self.in_script(field))
    }

    /// The other fields with this one's tag and occurrence, before it or after it.
    fn namesakes(&self, field: u32, earlier: bool) -> impl Iterator<Item = u32> {
        let (field, name_of) = (self.regular(field), |field| self.record.field(field as usize).name());
        let name = name_of(field);
        let others = self.chain(if earlier { self.index.first(name.tag) } else { self.index.next(field) });
        others.take_while(move |&other| !earlier || other < field).filter(move |&other| name_of(other) == name)
    }

    fn expansion(&self, field: Scope) -> Option<Range<u32>> {
        let (_, run) = expansion_of(self.environment.plan, self.record.field(field.field as usize))?;
        self.index.spend(field.slots().len()).then(|| field.start + run.start as u32..field.start + run.end as u32)
    }

    #[inline]
    fn any_field(&self, selector: Selector, scope: Scope, mut visit: impl FnMut(u32) -> bool) -> bool {
        let index = self.index;
        let beside = selector.tag.and_then(|tag| index.holdings.first_beside(self.source, tag.level()));
        let mut field = match (beside, selector.tag) {
            (Some(first), _) => first,
            (None, Some(tag)) => index.first(tag),
            (None, None) => 0,
        };
        while (field as usize) < self.record.len() && index.spend(1) {
            let name = self.record.field(field as usize).name();
            if selector.has_tag(name.tag)
                && selector.has_occurrence(name.occurrence, self.occurrence(scope))
                && index.scripts.is_regular(field)
                && visit(self.in_script(field))
            {
                return true;
            }
            field = match (beside, selector.tag) {
                (Some(_), _) => index.holdings.next(field),
                (None, Some(_)) => index.next(field),
                (None, None) => field + 1,
            };
        }
        false
    }

    #[inline]
    pub(super) fn occurrence(&self, scope: Scope) -> u16 {
        if scope.field == NONE { 0 } else { self.record.field(scope.field as usize).occurrence() }
    }

    fn any_part(&self, part: &Part, scope: Scope, mut visit: impl FnMut(Scope) -> bool) -> bool {
        let find = |fits: &Condition, from: u32| {
            let found = (from..scope.end).find(|&slot| self.holds(fits, self.subfield_scope(scope, slot)));
            self.index.spend((from..found.unwrap_or(scope.end)).len());
            found
        };
        let mut rest = scope.start;
        while !self.index.is_exhausted() {
            let (start, body) = match &part.start {
                PartStart::Scope => (rest, rest),
                PartStart::From(opener) | PartStart::After(opener) => {
                    let Some(slot) = find(opener, rest) else { break };
                    (if matches!(part.start, PartStart::From(_)) { slot } else { slot + 1 }, slot + 1)
                }
            };
            rest = part.until.as_ref().and_then(|closer| find(closer, body)).unwrap_or(scope.end);
            if self.run_scope(scope, start..rest).is_some_and(&mut visit) {
                return true;
            }
            if matches!(part.start, PartStart::Scope) {
                break;
            }
        }
        false
    }

    /// Visits each value at `path`, with its subfield if it has one, until `visit` returns true.
    #[inline]
    pub(super) fn any_value(
        &self,
        path: &Path,
        scope: Scope,
        mut visit: impl FnMut(&str, Option<Scope>) -> bool,
    ) -> bool {
        let mut digits = [0; 10];
        match path.holder {
            Holder::Occurrence => visit(decimal(self.occurrence(scope).into(), 2, &mut digits), None),
            Holder::Tag | Holder::Repetition if scope.field == NONE => false,
            Holder::Tag => {
                visit(str::from_utf8(&self.record.field(scope.field as usize).tag().bytes()).unwrap_or_default(), None)
            }
            Holder::Repetition => {
                visit(decimal(self.namesakes(scope.field, true).count() as u32 + 1, 1, &mut digits), None)
            }
            Holder::Count => visit(decimal(scope.count, 1, &mut digits), None),
            _ => self.any_scope(path, scope, |subfield| {
                let value = self.value(subfield.start);
                self.index.spend(value.len() / 8) && visit(value, Some(subfield))
            }),
        }
    }
}

/// `number` with at least `width` digits.
pub(super) fn decimal(mut number: u32, width: usize, digits: &mut [u8; 10]) -> &str {
    let mut start = digits.len();
    while number > 0 || digits.len() - start < width {
        start -= 1;
        digits[start] = b'0' + (number % 10) as u8;
        number /= 10;
    }
    str::from_utf8(&digits[start..]).unwrap_or_default()
}
