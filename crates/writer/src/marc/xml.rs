//! MARCXML. Markup and short values are copied in blocks of one size, which compile to a few moves.

use picamarc_record::{Excerpt, MarcField, MarcRecord, scan};

use super::structure::Soundness;
use crate::escape;

pub(super) const BEGIN: &[u8] =
    b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<collection xmlns=\"http://www.loc.gov/MARC21/slim\">\n";
pub(super) const END: &[u8] = b"</collection>\n";

const FIELD_MARKUP: usize = 64;
const SUBFIELD_MARKUP: usize = 32;
const SHORT_VALUE: usize = 64;
/// Room for the longest markup and a short value.
const WINDOW: usize = FIELD_MARKUP + SHORT_VALUE;
/// `&amp;` for `&`.
const MOST_GROWTH: usize = 5;

/// Returns false for just those fields that [`check_fields`](super::structure::check_fields) refuses; `out` then holds anything.
pub(super) fn write(leader: &[u8; 24], record: &MarcRecord, has_markup: bool, out: &mut Vec<u8>) -> bool {
    out.extend_from_slice(b"<record>\n <leader>");
    out.extend_from_slice(leader);
    out.extend_from_slice(b"</leader>\n");
    let (start, text) = (out.len(), record.text().len() * if has_markup { MOST_GROWTH } else { 1 });
    out.resize(start + FIELD_MARKUP * record.len() + SUBFIELD_MARKUP * record.slots().len() + text + WINDOW, 0);
    let room = &mut out[start..];
    let left = if has_markup { write_fields::<true>(record, room) } else { write_fields::<false>(record, room) };
    out.truncate(left.map_or(start, |left| out.len() - left));
    out.extend_from_slice(b"</record>\n");
    left.is_some()
}

/// Returns how much of `room` is left.
#[inline(never)]
fn write_fields<const ESCAPE: bool>(record: &MarcRecord, mut room: &mut [u8]) -> Option<usize> {
    let mut fields = record.fields();
    let mut field = loop {
        let Some(field) = fields.next() else { return Some(room.len()) };
        if !field.tag.is_control() {
            break field;
        }
        let value = field.subfields.excerpts().next().filter(|_| field.subfields.len() == 1)?.1;
        let fill = |dots: &mut [u8]| dots[20..23].copy_from_slice(&field.tag.bytes());
        room = element::<ESCAPE, _>(room, b" <controlfield tag=\"...\">", fill, value);
        room = markup(room, b"</controlfield>\n");
    };
    let mut soundness = Soundness::FULL;
    loop {
        let MarcField { tag, indicators, subfields } = field;
        let mut values = subfields.excerpts();
        let (code, first) = values.next().filter(|_| !tag.is_control())?;
        soundness.note_indicators(indicators);
        soundness.note_code(code);
        let fill = |dots: &mut [u8]| {
            dots[17..20].copy_from_slice(&tag.bytes());
            [dots[28], dots[37], dots[56]] = [indicators[0], indicators[1], code];
        };
        room = element::<ESCAPE, _>(
            room,
            b" <datafield tag=\"...\" ind1=\".\" ind2=\".\"><subfield code=\".\">",
            fill,
            first,
        );
        for (code, value) in values {
            soundness.note_code(code);
            room = element::<ESCAPE, _>(room, b"</subfield><subfield code=\".\">", |dots| dots[27] = code, value);
        }
        room = markup(room, b"</subfield></datafield>\n");
        let Some(next) = fields.next() else { return soundness.is_full().then_some(room.len()) };
        field = next;
    }
}

/// Writes at the start of `room`, and returns the rest of it.
#[inline(always)]
fn markup<'a, const N: usize>(room: &'a mut [u8], markup: &[u8; N]) -> &'a mut [u8] {
    let (copy, rest) = room.split_at_mut(N);
    copy.copy_from_slice(markup);
    rest
}

/// The same for markup whose dots `fill` replaces, and a value.
#[inline(always)]
fn element<'a, const ESCAPE: bool, const N: usize>(
    room: &'a mut [u8],
    markup: &[u8; N],
    fill: impl FnOnce(&mut [u8]),
    value: Excerpt<'_>,
) -> &'a mut [u8] {
    let (copy, behind) = room[..WINDOW].split_at_mut(N);
    copy.copy_from_slice(markup);
    fill(copy);
    if value.len() < SHORT_VALUE
        && let Some(block) = value.block::<SHORT_VALUE>()
        && (!ESCAPE || scan::bits(block, escape::is_markup).trailing_zeros() as usize >= value.len())
    {
        behind[..SHORT_VALUE].copy_from_slice(block);
        &mut room[N + value.len()..]
    } else {
        let length = write_slowly::<ESCAPE>(value.as_bytes(), &mut room[N..]);
        &mut room[N + length..]
    }
}

/// Returns the length in `room`.
#[inline(never)]
fn write_slowly<const ESCAPE: bool>(value: &[u8], room: &mut [u8]) -> usize {
    let mut filled = 0;
    let mut write = |piece: &[u8]| {
        room[filled..filled + piece.len()].copy_from_slice(piece);
        filled += piece.len();
    };
    if ESCAPE {
        escape::xml(value, write)
    } else {
        write(value)
    }
    filled
}
