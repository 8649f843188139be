//! MARCXML. Markup and short values are copied in blocks of one size, which compile to a few moves.

use picamarc_record::{Excerpt, MarcField, MarcRecord, scan};

use super::structure::Soundness;
use crate::escape;
use crate::room::Room;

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
    let text = record.text().len() * if has_markup { MOST_GROWTH } else { 1 };
    let size = FIELD_MARKUP * record.len() + SUBFIELD_MARKUP * record.slots().len() + text + WINDOW;
    let is_sound = Room::fill(out, size, |room| {
        if has_markup { write_fields::<true>(record, room) } else { write_fields::<false>(record, room) }
    });
    out.extend_from_slice(b"</record>\n");
    is_sound
}

#[inline(never)]
fn write_fields<'a, const ESCAPE: bool>(record: &MarcRecord, mut room: Room<'a>) -> Option<Room<'a>> {
    let mut fields = record.fields();
    let mut field = loop {
        let Some(field) = fields.next() else { return Some(room) };
        if !field.tag.is_control() {
            break field;
        }
        let value = field.subfields.excerpts().next().filter(|_| field.subfields.len() == 1)?.1;
        let fill = |dots: &mut [u8]| dots[20..23].copy_from_slice(&field.tag.bytes());
        room = element::<ESCAPE, _>(room, b" <controlfield tag=\"...\">", fill, value);
        room = room.put(b"</controlfield>\n");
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
        room = room.put(b"</subfield></datafield>\n");
        let Some(next) = fields.next() else { return soundness.is_full().then_some(room) };
        field = next;
    }
}

/// Writes markup whose dots `fill` replaces, and a value.
#[inline(always)]
fn element<'a, const ESCAPE: bool, const N: usize>(
    room: Room<'a>,
    markup: &[u8; N],
    fill: impl FnOnce(&mut [u8]),
    value: Excerpt<'_>,
) -> Room<'a> {
    room.expect(WINDOW);
    let room = room.put_amended(markup, fill);
    if value.len() < SHORT_VALUE
        && let Some(block) = value.block::<SHORT_VALUE>()
        && (!ESCAPE || scan::bits(block, escape::is_markup).trailing_zeros() as usize >= value.len())
    {
        room.put_start(block, value.len())
    } else {
        write_slowly::<ESCAPE>(value.as_bytes(), room)
    }
}

#[inline(never)]
fn write_slowly<'a, const ESCAPE: bool>(mut rest: &[u8], mut room: Room<'a>) -> Room<'a> {
    while ESCAPE && let Some(at) = scan::position(rest, escape::is_markup) {
        room = room.put(&rest[..at]).put(match rest[at] {
            b'&' => b"&amp;",
            b'<' => b"&lt;",
            _ => b"&gt;",
        });
        rest = &rest[at + 1..];
    }
    room.put(rest)
}
