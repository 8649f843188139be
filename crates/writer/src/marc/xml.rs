//! MARCXML. Markup is copied in pieces of a fixed size, which compile to a few moves.

use picamarc_record::{MarcField, MarcRecord, Subfields};

use crate::escape;

pub(super) const BEGIN: &[u8] =
    b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<collection xmlns=\"http://www.loc.gov/MARC21/slim\">\n";
pub(super) const END: &[u8] = b"</collection>\n";

pub(super) fn write(leader: &[u8; 24], record: &MarcRecord, has_markup: bool, out: &mut Vec<u8>) {
    out.extend_from_slice(b"<record>\n <leader>");
    out.extend_from_slice(leader);
    out.extend_from_slice(b"</leader>\n");
    if has_markup {
        write_fields::<true>(record, out)
    } else {
        write_fields::<false>(record, out)
    }
    out.extend_from_slice(b"</record>\n");
}

#[inline(never)]
fn write_fields<const ESCAPE: bool>(record: &MarcRecord, out: &mut Vec<u8>) {
    for MarcField { tag, indicators, subfields } in record.fields().filter(|field| !field.subfields.is_empty()) {
        if tag.is_control() {
            append(out, b" <controlfield tag=\"...\">")[20..23].copy_from_slice(&tag.bytes());
            value::<ESCAPE>(subfields, 0, out);
            out.extend_from_slice(b"</controlfield>\n");
            continue;
        }
        let head = append(out, b" <datafield tag=\"...\" ind1=\".\" ind2=\".\"><subfield code=\".\">");
        head[17..20].copy_from_slice(&tag.bytes());
        [head[28], head[37]] = indicators;
        head[56] = subfields.code(0);
        value::<ESCAPE>(subfields, 0, out);
        for at in 1..subfields.len() {
            append(out, b"</subfield><subfield code=\".\">")[27] = subfields.code(at);
            value::<ESCAPE>(subfields, at, out);
        }
        out.extend_from_slice(b"</subfield></datafield>\n");
    }
}

#[inline(always)]
fn value<const ESCAPE: bool>(subfields: Subfields<'_>, at: usize, out: &mut Vec<u8>) {
    if ESCAPE { escape::xml(subfields.value(at), out) } else { escape::verbatim_value(subfields, at, out) }
}

/// Appends markup and returns the copy, so that its dots can be filled in.
#[inline]
fn append<'a, const N: usize>(out: &'a mut Vec<u8>, markup: &[u8; N]) -> &'a mut [u8] {
    let start = out.len();
    out.extend_from_slice(markup);
    &mut out[start..start + N]
}
