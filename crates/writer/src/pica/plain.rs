//! PICA Plain.

use picamarc_record::{Finding, PicaRecord};

use crate::escape;

pub(super) fn write(record: &PicaRecord, out: &mut Vec<u8>, warnings: &mut Vec<Finding>) {
    let has_dollar = memchr::memchr(b'$', record.text().as_bytes()).is_some();
    for field in record.fields() {
        super::write_name(field, out);
        for subfield in field.subfields().iter() {
            out.extend_from_slice(&[b'$', subfield.code]);
            if has_dollar {
                escape::substitute(subfield.value, out, |byte| (byte == b'$').then_some("$$"));
            } else {
                escape::verbatim(subfield.value, out);
            }
        }
        if matches!(out.last(), Some(b' ' | b'\t')) {
            let message = "the field ends in a blank, which is lost when PICA Plain is read; --to normalized keeps it";
            warnings.push(Finding::warning("trailing-blank", message).in_field(field.name()).on_line(field.line()));
        }
        out.push(b'\n');
    }
    out.push(b'\n');
}
