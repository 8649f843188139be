//! Takes an item's values from their source.

use std::ops::Range;

use picamarc_record::{CodeSet, MarcRecord, Subfields};

use super::non_sort::{self, is_void};
use super::short::Short;
use super::work::TieKey;
use super::{Scope, View, Work};
use crate::definition::{Filing, Take, TieBy};
use crate::plan::{Path, Piece, Source, Write};

impl Work {
    /// Writes the subfields of the scope that have the source's codes.
    #[inline(always)]
    pub(super) fn write_here(&mut self, view: &View<'_>, write: &Write, scope: &Scope, out: &mut MarcRecord) -> bool {
        match view.only_slot(write.codes, scope) {
            Some(slot) => write.take != Some(Take::Rest) && self.write_subfield(view, write, scope, out, slot),
            None => self.write_several(view, write, scope, out),
        }
    }

    #[inline(never)]
    fn write_several(&mut self, view: &View<'_>, write: &Write, scope: &Scope, out: &mut MarcRecord) -> bool {
        let slots = &mut view.slots_with(write.codes, scope);
        let mut write_one = |slot| self.write_subfield(view, write, scope, out, slot);
        match write.take {
            Some(Take::First) => slots.any(write_one),
            Some(Take::Last) => slots.next_back().is_some_and(write_one),
            take => slots.skip(take.is_some().into()).fold(false, |wrote, slot| write_one(slot) | wrote),
        }
    }

    #[inline(never)]
    fn write_subfield(
        &mut self,
        view: &View<'_>,
        write: &Write,
        scope: &Scope,
        out: &mut MarcRecord,
        slot: u32,
    ) -> bool {
        let wrote = self.emit(view, write, view.value(slot), view.code(slot), out);
        if wrote {
            self.take(slot);
            if write.appended != CodeSet::EMPTY
                && slot + 1 < scope.limit
                && write.appended.contains(view.code(slot + 1))
            {
                self.append(view, write, slot + 1..scope.limit, out);
            }
        }
        wrote
    }

    #[inline(always)]
    pub(super) fn write(&mut self, view: &View<'_>, write: &Write, scope: &Scope, out: &mut MarcRecord) -> bool {
        match (&write.source, write.take) {
            (Source::Path(path), None | Some(Take::First)) if !path.is_property() => {
                self.write_from_holders(view, write, scope, out, path)
            }
            (Source::Path(path), _) => self.write_counted(view, write, scope, out, path),
            _ => self.write_text(view, write, scope, out),
        }
    }

    #[inline(never)]
    fn write_from_holders(
        &mut self,
        view: &View<'_>,
        write: &Write,
        scope: &Scope,
        out: &mut MarcRecord,
        path: &Path,
    ) -> bool {
        let mut wrote = false;
        view.any_holder(
            path,
            scope,
            #[inline(always)]
            |holder| {
                wrote |= holder.codes.intersects(write.codes) && self.write_here(view, write, holder, out);
                wrote && write.take.is_some()
            },
        );
        wrote
    }

    /// The general case, in which `take` counts across holders.
    #[inline(never)]
    fn write_counted(
        &mut self,
        view: &View<'_>,
        write: &Write,
        scope: &Scope,
        out: &mut MarcRecord,
        path: &Path,
    ) -> bool {
        let mut skip = match write.take {
            Some(Take::Rest) => 1,
            Some(Take::Last) => count_values(view, path, scope).saturating_sub(1),
            Some(Take::First) | None => 0,
        };
        let mut wrote = false;
        view.any_value(path, scope, |text, subfield| {
            match subfield {
                _ if skip > 0 => skip -= 1,
                Some(subfield) => wrote |= self.write_subfield(view, write, subfield, out, subfield.start),
                None => wrote |= self.emit_text(view, write, text, out),
            }
            false
        });
        wrote
    }

    #[inline(never)]
    fn write_text(&mut self, view: &View<'_>, write: &Write, scope: &Scope, out: &mut MarcRecord) -> bool {
        let (used, data) = (self.used.len(), self.data);
        let mut emit = |work: &mut Self, text: &str| work.emit_text(view, write, text, out);
        let fill = |work: &mut Self, scratch: &mut MarcRecord| match &write.source {
            Source::Value(program) | Source::Sum(program) => work.run(view, program, scope, scratch),
            Source::Template(pieces) => work.fill(view, pieces, write.append_filing, scope, scratch),
            Source::Tie(letter, by) => work.tie(view, *letter, *by, scratch),
            Source::Path(_) | Source::Text(_) => false,
        };
        let wrote = match &write.source {
            Source::Text(text) => Some(emit(self, text)),
            Source::Sum(_) => self.with_scratch(fill, |work, terms, _| {
                sum(terms).is_some_and(|sum| emit(work, Short::decimal(sum, 1).as_str()))
            }),
            _ => self.with_scratch(fill, |work, _, text| emit(work, text)),
        };
        if wrote != Some(true) {
            self.used.truncate(used);
            self.data = data;
        }
        wrote == Some(true)
    }

    #[inline(never)]
    fn append(&mut self, view: &View<'_>, write: &Write, slots: Range<u32>, out: &mut MarcRecord) {
        for slot in slots {
            let Some(appendix) = write.append.iter().find(|appendix| appendix.code == view.code(slot)) else { break };
            let value = view.value(slot);
            if !view.index.spend(1 + value.len()) {
                break;
            }
            if !is_void(value) {
                out.extend_value(&appendix.before);
                non_sort::append(value, write.append_filing, &view.filing_marks, out);
                out.extend_value(&appendix.after);
                self.used.push(slot);
            }
            self.appended_until = slot + 1;
        }
    }

    #[inline(never)]
    fn fill(&mut self, view: &View<'_>, pieces: &[Piece], filing: Filing, scope: &Scope, out: &mut MarcRecord) -> bool {
        out.push_subfield(0, "");
        pieces.iter().all(|piece| match piece {
            Piece::Text(text) => {
                out.extend_value(text);
                true
            }
            Piece::Path(path) => view.any_value(path, scope, |value, subfield| {
                if is_void(value) {
                    return false;
                }
                non_sort::append(value, filing, &view.filing_marks, out);
                if let Some(subfield) = subfield {
                    self.take(subfield.start);
                }
                true
            }),
        })
    }

    #[inline(never)]
    fn tie(&mut self, view: &View<'_>, letter: u8, by: TieBy, out: &mut MarcRecord) -> bool {
        let key = (TieKey::of(view, by), letter);
        let number = *self.ties.entry(key).or_insert_with(|| {
            self.tie_order.push(key);
            self.tie_order.len() as u32
        });
        out.push_subfield(0, Short::decimal(number, 1).as_str());
        out.extend_value("\\");
        out.extend_value(char::from(letter).encode_utf8(&mut [0; 4]));
        true
    }
}

#[inline(never)]
fn count_values(view: &View<'_>, path: &Path, scope: &Scope) -> usize {
    let mut count = 0;
    view.any_value(path, scope, |_, _| {
        count += 1;
        false
    });
    count
}

fn sum(terms: Subfields<'_>) -> Option<u32> {
    terms.iter().try_fold(0u32, |sum, term| sum.checked_add(term.value.parse().ok()?))
}
