//! A line of PICA Plain.

use memchr::memchr;
use picamarc_record::{FieldName, Finding, PicaRecord};

use crate::field::{bad_code, no_subfield};

/// Adds the field whose subfields are `body`, which begins with `$`.
pub(crate) fn parse_field(name: FieldName, body: &str, record: &mut PicaRecord) -> Result<(), Finding> {
    if body.starts_with("$$") {
        return Err(no_subfield(name, "$ and a code", body.as_bytes()));
    }
    record.start_field(name.tag, name.occurrence);
    let mut rest = body;
    while let Some(after) = rest.strip_prefix('$') {
        let code = match after.as_bytes() {
            [code, ..] if code.is_ascii_alphanumeric() || *code == b'$' => *code,
            found => return Err(bad_code(name, "$", found, "; write a dollar sign as $$")),
        };
        let end = 1 + memchr(b'$', &after.as_bytes()[1..]).unwrap_or(after.len() - 1);
        match code {
            b'$' => record.extend_value(&after[..end]),
            _ => record.push_subfield(code, &after[1..end]),
        }
        rest = &after[end..];
    }
    Ok(())
}
