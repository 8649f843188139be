//! Runs items, which write into the open field of a MARC record.

use picamarc_record::{FieldName, MarcRecord, MarcTag, Subfields, UnicodeForm};
use rustc_hash::FxHashMap;

use super::changes::{self, split_once};
use super::non_sort::{self, is_void};
use super::view::decimal;
use super::{NONE, Scope, View};
use crate::definition::{Filing, Take, TieBy};
use crate::marc21;
use crate::plan::{Action, Item, Path, Piece, Source, Target, Write};

/// The tag of fields that only collect text.
const SCRATCH_TAG: MarcTag = MarcTag::new(999).unwrap();

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum TieKey {
    Field(u32),
    Name(FieldName),
}

/// What items leave behind, and the buffers that they reuse.
#[derive(Debug, Default)]
pub(crate) struct Work {
    /// The slots whose values were used, in the order of use. Cutting it back undoes the use.
    pub(super) used: Vec<u32>,
    /// How many values of the record were written.
    pub(super) data: usize,
    /// A field that was used and has a form in another script.
    pub(super) paired: Option<u32>,
    /// The fixed field that is being filled.
    pub(super) fixed: Vec<u8>,
    pub(super) ties: FxHashMap<(TieKey, u8), u32>,
    /// The keys of `ties` in the order of their numbers.
    pub(super) tie_order: Vec<(TieKey, u8)>,
    /// The scopes of a rule with `each`.
    pub(super) rounds: Vec<Scope>,
    appended_until: u32,
    changed: String,
    spare: String,
    scratch: Vec<MarcRecord>,
}

impl Work {
    pub fn clear(&mut self) {
        self.used.clear();
        self.ties.clear();
        self.tie_order.clear();
    }

    pub fn used(&self) -> &[u32] {
        &self.used
    }

    /// Leaves `scratch` with one open field and nothing else.
    pub(super) fn open_scratch(scratch: &mut MarcRecord) {
        scratch.clear();
        scratch.start_field(SCRATCH_TAG, *b"  ");
    }

    /// Lets `fill` write into a field of its own, and hands the subfields and their text to `read`.
    pub(super) fn with_scratch<T>(
        &mut self,
        fill: impl FnOnce(&mut Self, &mut MarcRecord) -> bool,
        read: impl FnOnce(&mut Self, Subfields<'_>, &str) -> T,
    ) -> Option<T> {
        let mut scratch = self.scratch.pop().unwrap_or_default();
        Self::open_scratch(&mut scratch);
        let result = fill(self, &mut scratch).then(|| read(self, scratch.field(0).subfields, scratch.text()));
        self.scratch.push(scratch);
        result
    }

    /// Says whether the item wrote anything.
    #[inline]
    pub(super) fn run(&mut self, view: &View<'_>, item: &Item, scope: Scope, out: &mut MarcRecord) -> bool {
        item.guard.is_none_or(|codes| scope.codes.intersects(codes)) && self.act(view, &item.action, scope, out)
    }

    fn act(&mut self, view: &View<'_>, action: &Action, scope: Scope, out: &mut MarcRecord) -> bool {
        let mut wrote = false;
        match action {
            Action::Copy { codes, to, filing } => {
                for slot in scope.slots().filter(|&slot| codes.contains(view.code(slot))) {
                    let value = view.value(slot);
                    if !is_void(value) && view.index.spend(1 + value.len()) {
                        out.push_subfield(to.unwrap_or(view.code(slot)), "");
                        non_sort::append(value, *filing, view.environment.plan.settings.filing, out);
                        self.take(view, scope.field, slot);
                        wrote = true;
                    }
                }
                view.index.spend(scope.slots().len());
            }
            Action::Constant(code, text) => {
                out.push_subfield(*code, text);
                wrote = true;
            }
            Action::Write(write) => wrote = self.write(view, write, scope, out),
            Action::Uses(path) => {
                view.any_value(path, scope, |_, subfield| {
                    self.used.extend(subfield.map(|subfield| subfield.start));
                    false
                });
            }
            Action::All(items) => items.iter().for_each(|item| wrote |= self.run(view, item, scope, out)),
            Action::First(items) => wrote = items.iter().any(|item| self.run(view, item, scope, out)),
            Action::InOrder(items) => {
                let mut slot = scope.start;
                while slot < scope.end && view.index.spend(1) {
                    self.appended_until = 0;
                    let subfield = view.subfield_scope(scope, slot);
                    items.iter().for_each(|item| wrote |= self.run(view, item, subfield, out));
                    slot = if (slot + 1..=scope.limit).contains(&self.appended_until) {
                        self.appended_until
                    } else {
                        slot + 1
                    };
                }
            }
            Action::When(condition, item) => wrote = view.holds(condition, scope) && self.run(view, item, scope, out),
            Action::Each { path, when, first_only, item } => {
                let mut count = 0;
                view.any_scope(path, scope, |found| {
                    let found = Scope { count: if *first_only { scope.count } else { count + 1 }, ..found };
                    let chosen = view.allows(when.as_deref(), found);
                    if chosen {
                        count += 1;
                        wrote |= self.run(view, item, found, out);
                    }
                    chosen && *first_only
                });
            }
        }
        wrote
    }

    /// Notes that a value of the record was written.
    #[inline]
    fn take(&mut self, view: &View<'_>, field: u32, slot: u32) {
        self.used.push(slot);
        self.data += 1;
        if view.index.scripts.form(field, 1).is_some() {
            self.paired.get_or_insert(field);
        }
    }

    fn write(&mut self, view: &View<'_>, write: &Write, scope: Scope, out: &mut MarcRecord) -> bool {
        let (used, data) = (self.used.len(), self.data);
        let emit_text = |work: &mut Self, _: Subfields<'_>, text: &str| {
            let filing = if write.filing == Filing::Whole { Filing::Whole } else { Filing::Keep };
            work.emit_pieces(view, write, text, 0, filing, out)
        };
        let wrote = match &write.source {
            Source::Path(path) => return self.write_values(view, write, path, scope, out),
            Source::Text(text) => return self.emit_pieces(view, write, text, 0, write.filing, out),
            Source::Value(item) => self.with_scratch(|work, scratch| work.run(view, item, scope, scratch), emit_text),
            Source::Sum(item) => self.with_scratch(
                |work, scratch| work.run(view, item, scope, scratch),
                |work, terms, _| {
                    let sum = terms.iter().try_fold(0u32, |sum, term| sum.checked_add(term.value.parse().ok()?));
                    sum.is_some_and(|sum| {
                        work.emit_pieces(view, write, decimal(sum, 1, &mut [0; 10]), 0, Filing::Keep, out)
                    })
                },
            ),
            Source::Template(pieces) => self
                .with_scratch(|work, scratch| work.fill(view, pieces, write.append_filing, scope, scratch), emit_text),
            Source::Tie(letter, by) => {
                self.with_scratch(|work, scratch| work.tie(view, *letter, *by, scratch), emit_text)
            }
        };
        if wrote != Some(true) {
            self.used.truncate(used);
            self.data = data;
        }
        wrote == Some(true)
    }

    fn write_values(
        &mut self,
        view: &View<'_>,
        write: &Write,
        path: &Path,
        scope: Scope,
        out: &mut MarcRecord,
    ) -> bool {
        let mut skip = match write.take {
            Some(Take::Rest) => 1,
            Some(Take::Last) => {
                let mut count = 0usize;
                view.any_value(path, scope, |_, _| {
                    count += 1;
                    false
                });
                count.saturating_sub(1)
            }
            Some(Take::First) | None => 0,
        };
        let mut wrote = false;
        view.any_value(path, scope, |value, subfield| {
            let code = subfield.map_or(0, |subfield| view.code(subfield.start));
            if skip > 0 {
                skip -= 1;
            } else if self.emit_pieces(view, write, value, code, write.filing, out) {
                wrote = true;
                if let Some(subfield) = subfield {
                    self.take(view, subfield.field, subfield.start);
                    self.append(view, write, subfield, out);
                }
            }
            wrote && write.take == Some(Take::First)
        });
        wrote
    }

    fn append(&mut self, view: &View<'_>, write: &Write, subfield: Scope, out: &mut MarcRecord) {
        for slot in subfield.end..subfield.limit {
            let Some(appendix) = write.append.iter().find(|appendix| appendix.code == view.code(slot)) else { break };
            let value = view.value(slot);
            if !is_void(value) && view.index.spend(1 + value.len()) {
                out.extend_value(&appendix.before);
                non_sort::append(value, write.append_filing, view.environment.plan.settings.filing, out);
                out.extend_value(&appendix.after);
                self.used.push(slot);
            }
            self.appended_until = slot + 1;
        }
    }

    fn fill(&mut self, view: &View<'_>, pieces: &[Piece], filing: Filing, scope: Scope, out: &mut MarcRecord) -> bool {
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
                non_sort::append(value, filing, view.environment.plan.settings.filing, out);
                if let Some(subfield) = subfield {
                    self.take(view, subfield.field, subfield.start);
                }
                true
            }),
        })
    }

    fn tie(&mut self, view: &View<'_>, letter: u8, by: TieBy, out: &mut MarcRecord) -> bool {
        let key = (tie_key(view, by), letter);
        let number = *self.ties.entry(key).or_insert_with(|| {
            self.tie_order.push(key);
            self.tie_order.len() as u32
        });
        out.push_subfield(0, decimal(number, 1, &mut [0; 10]));
        out.extend_value("\\");
        out.extend_value(char::from(letter).encode_utf8(&mut [0; 4]));
        true
    }

    #[inline]
    fn emit_pieces(
        &mut self,
        view: &View<'_>,
        write: &Write,
        text: &str,
        code: u8,
        filing: Filing,
        out: &mut MarcRecord,
    ) -> bool {
        let Some(separator) = &write.split else { return self.change_and_emit(view, write, text, code, filing, out) };
        let (mut rest, mut wrote) = (Some(text), false);
        while let Some(text) = rest {
            let (piece, after) =
                split_once(text, separator).map_or((text, None), |(piece, after)| (piece, Some(after)));
            wrote |= self.change_and_emit(view, write, piece.trim(), code, filing, out);
            rest = after;
        }
        wrote
    }

    fn change_and_emit(
        &mut self,
        view: &View<'_>,
        write: &Write,
        value: &str,
        code: u8,
        filing: Filing,
        out: &mut MarcRecord,
    ) -> bool {
        if is_void(value) || !view.index.spend(value.len()) {
            return false;
        }
        let Self { changed, spare, fixed, .. } = self;
        let mut changed_value: &str = value;
        if !write.changes.is_empty() {
            let comparable = view.comparable(value);
            if !changes::apply(&write.changes, view.environment.patterns, &comparable, changed, spare)
                || is_void(changed)
            {
                return false;
            }
            // Under `--unicode keep`, a value that the changes left alone keeps its form.
            if view.environment.composed || !UnicodeForm::Nfc.may_change(value) || **changed != *comparable {
                changed_value = changed;
            }
        }
        let value = changed_value;

        let open = out.field(out.len() - 1).subfields;
        let last_code = open.len().checked_sub(1).map(|last| open.code(last));
        let code = match (&write.target, last_code) {
            (Target::Code(code), _) => *code,
            (Target::SameCode, _) => code,
            (Target::Last, Some(last)) => last,
            (Target::Last, None) => return false,
            (Target::Positions(range), _) => return fill_positions(&mut fixed[range.clone()], write, value),
        };
        if write.distinct && view.index.spend(open.len()) {
            let is_same = |other: &str| {
                other.strip_prefix(&*write.prefix).and_then(|other| other.strip_suffix(&*write.suffix)) == Some(value)
            };
            if open.iter().any(|other| other.code == code && is_same(other.value)) {
                return true;
            }
        }
        match &write.join {
            Some(separator) if last_code == Some(code) => out.extend_value(separator),
            _ => out.push_subfield(code, &write.opening),
        }
        out.extend_value(&write.prefix);
        non_sort::append(value, filing, view.environment.plan.settings.filing, out);
        out.extend_value(&write.suffix);
        true
    }
}

pub(super) fn tie_key(view: &View<'_>, by: TieBy) -> TieKey {
    if view.source == NONE {
        return TieKey::Field(NONE);
    }
    let name = view.record.field(view.source as usize).name();
    match by {
        TieBy::Field => TieKey::Field(view.source),
        TieBy::Tag => TieKey::Name(FieldName { occurrence: u16::MAX, ..name }),
        TieBy::Occurrence => TieKey::Name(name),
    }
}

/// A value that does not fit is not cut: it stays unused, and so shows in the report.
fn fill_positions(positions: &mut [u8], write: &Write, value: &str) -> bool {
    let pieces = [&write.prefix, value, &write.suffix];
    let fits = pieces.iter().map(|piece| piece.len()).sum::<usize>() <= positions.len();
    if !fits || !pieces.iter().all(|piece| marc21::is_fixed_text(piece)) {
        return false;
    }
    positions
        .iter_mut()
        .zip(pieces.iter().flat_map(|piece| piece.bytes()))
        .for_each(|(position, byte)| *position = byte);
    true
}
