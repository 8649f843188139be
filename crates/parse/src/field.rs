//! The faults that a PICA+ field can have in any serialization.

use picamarc_record::{FieldName, Finding};

use crate::error::quote;

#[cold]
pub(crate) fn bad_tag(found: &str) -> Finding {
    Finding::error(
        "bad-tag",
        format!("expected a PICA+ tag (a digit from 0 to 2, two digits, a capital or @), found {found}"),
    )
}

#[cold]
pub(crate) fn no_subfield(name: FieldName, mark: &str, found: &[u8]) -> Finding {
    Finding::error("bad-subfield", format!("expected a subfield, which begins with {mark}, found {}", quote(found)))
        .in_field(name)
}

#[cold]
pub(crate) fn bad_code(name: FieldName, mark: &str, found: &[u8], remedy: &str) -> Finding {
    let message =
        format!("expected a letter or digit as the subfield code after {mark}, found {}{remedy}", quote(found));
    Finding::error("bad-subfield", message).in_field(name)
}

#[cold]
pub(crate) fn without_subfields(name: FieldName) -> Finding {
    Finding::error("bad-subfield", "expected a subfield, found none").in_field(name)
}

/// An occurrence that stands apart from its tag: up to three digits, perhaps after a slash. Nothing means 0.
#[inline]
pub(crate) fn parse_occurrence(text: &[u8]) -> Option<u16> {
    let digits = text.strip_prefix(b"/").unwrap_or(text);
    (digits.len() <= 3 && digits.iter().all(u8::is_ascii_digit))
        .then(|| digits.iter().fold(0, |number, digit| number * 10 + u16::from(digit - b'0')))
}
