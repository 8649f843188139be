//! Takes an item's values from their source, changes them and puts them in their place.

use std::borrow::Cow;
use std::ops::Range;

use picamarc_record::{CodeSet, MarcRecord, Subfields};

use super::changes;
use super::non_sort::{self, is_void};
use super::short::Short;
use super::work::TieKey;
use super::{Scope, View, Work};
use crate::definition::{Filing, Take, TieBy};
use crate::marc21;
use crate::plan::{Path, Piece, Source, Target, Write};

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

    #[inline(never)]
    fn emit_text(&mut self, view: &View<'_>, write: &Write, text: &str, out: &mut MarcRecord) -> bool {
        self.emit(view, write, text, 0, out)
    }

    #[inline(always)]
    fn emit(&mut self, view: &View<'_>, write: &Write, value: &str, code: u8, out: &mut MarcRecord) -> bool {
        view.index.charge(value.len());
        if write.keeps_value {
            put(view, write, value, code, &mut self.fixed, out)
        } else {
            self.emit_changed(view, write, value, code, out)
        }
    }

    #[inline(never)]
    fn emit_changed(&mut self, view: &View<'_>, write: &Write, value: &str, code: u8, out: &mut MarcRecord) -> bool {
        let Some(separator) = &write.split else { return self.emit_piece(view, write, value, code, out) };
        value
            .split(&**separator)
            .fold(false, |wrote, piece| self.emit_piece(view, write, piece.trim(), code, out) | wrote)
    }

    #[inline(never)]
    fn emit_piece(&mut self, view: &View<'_>, write: &Write, text: &str, code: u8, out: &mut MarcRecord) -> bool {
        let comparable = view.comparable(text);
        let changed = changes::apply(&write.changes, view.environment.patterns, &comparable, &mut self.changed);
        changed.filter(|_| !is_void(text)).is_some_and(|changed| {
            // Under `--unicode keep`, a value that the changes left alone keeps its form.
            let text = if matches!(comparable, Cow::Owned(_)) && changed == comparable { text } else { changed };
            put(view, write, text, code, &mut self.fixed, out)
        })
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

#[inline(always)]
fn put(view: &View<'_>, write: &Write, value: &str, code: u8, fixed: &mut [u8], out: &mut MarcRecord) -> bool {
    if is_void(value) {
        return false;
    }
    let code = match &write.target {
        Target::Code(code) => *code,
        Target::SameCode => code,
        Target::Last if let Some(last) = out.last_code() => last,
        Target::Last => return false,
        Target::Positions(range) => {
            return fill_positions(&mut fixed[range.start as usize..range.end as usize], write, value);
        }
    };
    if write.distinct && is_present(view, write, code, value, out) {
        return true;
    }
    let (filing, marks) = (write.filing, &view.filing_marks);
    match (&write.join, &write.opening) {
        (Some(separator), _) if out.last_code() == Some(code) => {
            out.extend_value(separator);
            non_sort::append(value, filing, marks, out);
        }
        (_, Some(opening)) => {
            out.push_subfield(code, opening);
            non_sort::append(value, filing, marks, out);
        }
        (_, None) => non_sort::push(code, value, filing, marks, out),
    }
    if !write.suffix.is_empty() {
        out.extend_value(&write.suffix);
    }
    true
}

#[inline(never)]
fn is_present(view: &View<'_>, write: &Write, code: u8, text: &str, out: &MarcRecord) -> bool {
    let open = out.field(out.len() - 1).subfields;
    let is_same = |other: &str| {
        other.strip_prefix(&*write.prefix).and_then(|other| other.strip_suffix(&*write.suffix)) == Some(text)
    };
    view.index.spend(open.len()) && open.iter().any(|other| other.code == code && is_same(other.value))
}

/// A value that does not fit is not cut: it stays unused, and so shows in the report.
#[inline(never)]
fn fill_positions(mut positions: &mut [u8], write: &Write, value: &str) -> bool {
    let pieces = [&write.prefix, value, &write.suffix];
    let fits = pieces.iter().map(|piece| piece.len()).sum::<usize>() <= positions.len();
    if !fits || !pieces.iter().all(|piece| marc21::is_fixed_text(piece)) {
        return false;
    }
    for piece in pieces.into_iter().filter(|piece| !piece.is_empty()) {
        let (filled, rest) = positions.split_at_mut(piece.len());
        filled.copy_from_slice(piece.as_bytes());
        positions = rest;
    }
    true
}
