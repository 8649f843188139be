//! MARCXML. Markup is copied in pieces of a fixed size, which compile to a few moves.

use picamarc_record::MarcRecord;

use crate::escape;

pub(super) const BEGIN: &[u8] =
    b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<collection xmlns=\"http://www.loc.gov/MARC21/slim\">\n";
pub(super) const END: &[u8] = b"</collection>\n";

pub(super) fn write(leader: &[u8; 24], record: &MarcRecord, has_markup: bool, out: &mut Vec<u8>) {
    out.extend_from_slice(b"<record>\n <leader>");
    out.extend_from_slice(leader);
    out.extend_from_slice(b"</leader>\n");
    if has_markup {
        write_fields(record, out, escape::xml);
    } else {
        write_fields(record, out, escape::verbatim);
    }
    out.extend_from_slice(b"</record>\n");
}

fn write_fields(record: &MarcRecord, out: &mut Vec<u8>, text: impl Fn(&str, &mut Vec<u8>)) {
    for field in record.fields() {
        let mut subfields = field.subfields.iter();
        let Some(first) = subfields.next() else { continue };
        if field.tag.is_control() {
            append(out, b" <controlfield tag=\"...\">")[20..23].copy_from_slice(&field.tag.bytes());
            text(first.value, out);
            out.extend_from_slice(b"</controlfield>\n");
            continue;
        }
        let head = append(out, b" <datafield tag=\"...\" ind1=\".\" ind2=\".\"><subfield code=\".\">");
        head[17..20].copy_from_slice(&field.tag.bytes());
        [head[28], head[37]] = field.indicators;
        head[56] = first.code;
        text(first.value, out);
        for subfield in subfields {
            append(out, b"</subfield><subfield code=\".\">")[27] = subfield.code;
            text(subfield.value, out);
        }
        out.extend_from_slice(b"</subfield></datafield>\n");
    }
}

/// Appends markup and returns the copy, so that its dots can be filled in.
#[inline]
fn append<'a, const N: usize>(out: &'a mut Vec<u8>, markup: &[u8; N]) -> &'a mut [u8] {
    let start = out.len();
    out.extend_from_slice(markup);
    &mut out[start..start + N]
}
