//! MARCXML. Markup and short values are copied in blocks of one size, which compile to a few moves.

use picamarc_record::{MarcField, MarcRecord, scan};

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
    let length = if has_markup { write_fields::<true>(record, room) } else { write_fields::<false>(record, room) };
    out.truncate(start + length.unwrap_or(0));
    out.extend_from_slice(b"</record>\n");
    length.is_some()
}

/// Returns how much of `room` is filled.
#[inline(never)]
fn write_fields<const ESCAPE: bool>(record: &MarcRecord, room: &mut [u8]) -> Option<usize> {
    let (mut page, mut soundness, mut in_data) = (Page::<ESCAPE> { room, filled: 0 }, Soundness::FULL, false);
    for MarcField { tag, indicators, subfields } in record.fields() {
        let mut values = subfields.onward_values();
        let (code, first) = values.next()?;
        if tag.is_control() {
            (!in_data && values.next().is_none()).then_some(())?;
            page.element(b" <controlfield tag=\"...\">", |dots| dots[20..23].copy_from_slice(&tag.bytes()), first);
            page.markup(b"</controlfield>\n");
            continue;
        }
        in_data = true;
        soundness.note_indicators(indicators);
        soundness.note_code(code);
        let fill = |dots: &mut [u8]| {
            dots[17..20].copy_from_slice(&tag.bytes());
            [dots[28], dots[37], dots[56]] = [indicators[0], indicators[1], code];
        };
        page.element(b" <datafield tag=\"...\" ind1=\".\" ind2=\".\"><subfield code=\".\">", fill, first);
        for (code, value) in values {
            soundness.note_code(code);
            page.element(b"</subfield><subfield code=\".\">", |dots| dots[27] = code, value);
        }
        page.markup(b"</subfield></datafield>\n");
    }
    soundness.is_full().then_some(page.filled)
}

struct Page<'a, const ESCAPE: bool> {
    room: &'a mut [u8],
    filled: usize,
}

impl<const ESCAPE: bool> Page<'_, ESCAPE> {
    #[inline(always)]
    fn markup<const N: usize>(&mut self, markup: &[u8; N]) {
        self.room[self.filled..self.filled + N].copy_from_slice(markup);
        self.filled += N;
    }

    /// Writes markup, lets `fill` replace its dots, and writes the value, which is the start of `onward`.
    #[inline(always)]
    fn element<const N: usize>(
        &mut self,
        markup: &[u8; N],
        fill: impl FnOnce(&mut [u8]),
        (onward, length): (&[u8], usize),
    ) {
        let (copy, behind) = self.room[self.filled..self.filled + WINDOW].split_at_mut(N);
        copy.copy_from_slice(markup);
        fill(copy);
        if length < SHORT_VALUE
            && let Some(block) = onward.first_chunk::<SHORT_VALUE>()
            && (!ESCAPE || scan::bits(block, escape::is_markup).trailing_zeros() as usize >= length)
        {
            behind[..SHORT_VALUE].copy_from_slice(block);
            self.filled += N + length;
        } else {
            self.filled += N + write_slowly::<ESCAPE>(&onward[..length], &mut self.room[self.filled + N..]);
        }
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
