//! MARC-in-JSON, one record a line.

use picamarc_record::{MarcRecord, scan};

use crate::escape;

pub(super) fn write(leader: &[u8; 24], record: &MarcRecord, out: &mut Vec<u8>) {
    let special = scan::any(record.text().as_bytes(), escape::is_special_in_json);
    let text = if special { escape::json } else { escape::verbatim };
    out.extend_from_slice(b"{\"leader\":\"");
    out.extend_from_slice(leader);
    out.extend_from_slice(b"\",\"fields\":[");
    for (index, field) in record.fields().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        out.extend_from_slice(b"{\"");
        out.extend_from_slice(&field.tag.bytes());
        if field.tag.is_control() {
            out.extend_from_slice(b"\":\"");
            text(field.subfields.value(0), out);
            out.extend_from_slice(b"\"}");
            continue;
        }
        out.extend_from_slice(b"\":{\"ind1\":\"");
        out.push(field.indicators[0]);
        out.extend_from_slice(b"\",\"ind2\":\"");
        out.push(field.indicators[1]);
        out.extend_from_slice(b"\",\"subfields\":");
        for (index, subfield) in field.subfields.iter().enumerate() {
            let before = if index == 0 { b'[' } else { b',' };
            out.extend_from_slice(&[before, b'{', b'"', subfield.code, b'"', b':', b'"']);
            text(subfield.value, out);
            out.extend_from_slice(b"\"}");
        }
        out.extend_from_slice(b"]}}");
    }
    out.extend_from_slice(b"]}\n");
}
