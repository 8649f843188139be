//! A line of PICA Plain.

use picamarc_record::{FieldName, Finding, PicaRecord, scan};

use crate::field::{bad_code, no_subfield};
use crate::stored::Stored;

/// Adds the field whose subfields are `body`, which begins with `$`.
pub(crate) fn parse_field(
    name: FieldName,
    Stored { text: body, base, .. }: Stored<'_>,
    record: &mut PicaRecord,
) -> Result<(), Finding> {
    let bytes = body.as_bytes();
    if bytes.starts_with(b"$$") {
        return Err(no_subfield(name, "$ and a code", bytes));
    }
    record.start_field(name.tag, name.occurrence);
    let mut at = 0;
    for end in scan::positions(bytes, |bytes| bytes.is(b'$')).chain([bytes.len()]) {
        match bytes[at + 1..] {
            // The sign at the start, or the second of a pair.
            _ if end < at + 2 && end < bytes.len() => continue,
            [b'$', ..] => record.extend_value(&body[at + 1..end]),
            [code, ..] if code.is_ascii_alphanumeric() => record.push_span(code, base + at + 2..base + end),
            ref found => return Err(bad_code(name, "$", found, "; write a dollar sign as $$")),
        }
        at = end;
    }
    Ok(())
}
