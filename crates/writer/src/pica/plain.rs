//! PICA Plain.

use picamarc_record::{Finding, PicaField, PicaRecord};

use crate::escape;

pub(super) fn write(record: &PicaRecord, out: &mut Vec<u8>, warnings: &mut Vec<Finding>) {
    let has_dollar = memchr::memchr(b'$', record.text().as_bytes()).is_some();
    for field in record.fields() {
        write_field(field, has_dollar, out);
        if protect_line_end(out) {
            let message = "the field ends in a blank, so byte 1E was put behind it; \
                           for a program that does not expect this, use --to normalized";
            warnings.push(Finding::warning("trailing-blank", message).in_field(field.name()).on_line(field.line()));
        }
        out.push(b'\n');
    }
    out.push(b'\n');
}

/// A line without its end.
#[inline]
pub(crate) fn write_field(field: PicaField<'_>, may_have_dollar: bool, out: &mut Vec<u8>) {
    super::write_name(field, out);
    for subfield in field.subfields().iter() {
        out.extend_from_slice(&[b'$', subfield.code]);
        if may_have_dollar {
            escape::substitute(subfield.value, out, |byte| (byte == b'$').then_some("$$"));
        } else {
            escape::verbatim(subfield.value, out);
        }
    }
}

/// Blanks at the end of a line are trimmed when it is read, unless byte 1E follows them. Returns whether it was needed.
pub(crate) fn protect_line_end(out: &mut Vec<u8>) -> bool {
    let is_needed = matches!(out.last(), Some(b' ' | b'\t' | 0x1A));
    if is_needed {
        out.push(0x1E);
    }
    is_needed
}
