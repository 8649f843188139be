//! Brings what was typed into the order in which a catalogue stores it.

use picamarc_record::syntax::Layout;
use picamarc_record::{FieldName, PicaRecord, Syntax, Tag};

use super::split::Piece;

/// Moves each subfield that is stored before another, as forenames are, in front of that one.
pub(super) fn store_in_order(layout: &Layout, pieces: &mut [Piece]) {
    for index in 1..pieces.len() {
        if layout.is_stored_before(pieces[index].code, pieces[index - 1].code) {
            pieces.swap(index - 1, index);
        }
    }
}

/// Puts the title's fields first and sorts them, and each copy's fields, by their PICA+ tags.
pub(super) fn sort_fields(syntax: &Syntax, record: &mut PicaRecord) {
    let end = record.len();
    let title_first = |name: FieldName| match name.tag.level() {
        0 => (name.tag.index() as u32) << 10 | u32::from(name.occurrence),
        _ => (Tag::COUNT as u32) << 10,
    };
    record.sort_fields(0..end, title_first);

    let mut start = end - record.fields().rev().take_while(|field| field.tag().level() > 0).count();
    while start < end {
        let first = record.field(start).name();
        let is_same_copy =
            |name: FieldName| [first, name].map(|one| one.tag.level()) == [2, 2] && name.occurrence == first.occurrence;
        let run = start..(start + 1..end).find(|&index| !is_same_copy(record.field(index).name())).unwrap_or(end);
        let opens = |&index: &usize| {
            syntax.by_name(record.field(index).name()).first().is_some_and(|one| one.entry.starts_copy)
        };
        // Two copies with one number would be mixed.
        if run.clone().filter(opens).count() == 1 {
            record.sort_fields(run.clone(), |name| name.tag.index() as u32);
        }
        start = run.end;
    }
}
