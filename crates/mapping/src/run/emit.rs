//! Changes one value and puts it in its place.

use std::borrow::Cow;

use picamarc_record::MarcRecord;

use super::non_sort::{self, is_void};
use super::{View, Work, changes};
use crate::marc21;
use crate::plan::{Target, Write};

impl Work {
    #[inline(never)]
    pub(super) fn emit_text(&mut self, view: &View<'_>, write: &Write, text: &str, out: &mut MarcRecord) -> bool {
        self.emit(view, write, text, 0, out)
    }

    /// `code` is the one that the value had in the source. Says whether anything was written.
    #[inline(always)]
    pub(super) fn emit(&mut self, view: &View<'_>, write: &Write, value: &str, code: u8, out: &mut MarcRecord) -> bool {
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
