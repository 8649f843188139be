//! Reads a field that is spelled the usual way, several times as fast as general XML.

use memchr::memchr3;
use picamarc_record::{FieldName, PicaRecord};

use super::{append_text, parse_occurrence};

/// How a dialect usually spells its markup.
struct Spelling {
    field: &'static [u8],
    occurrence: &'static [u8],
    subfield: &'static [u8],
    subfield_end: &'static [u8],
    field_end: &'static [u8],
}

const PICA_XML: Spelling = Spelling {
    field: b"<datafield tag=\"",
    occurrence: b" occurrence=\"",
    subfield: b"<subfield code=\"",
    subfield_end: b"</subfield>",
    field_end: b"</datafield>",
};

const PPXML: Spelling = Spelling {
    field: b"<ppxml:tag id=\"",
    occurrence: b" occ=\"",
    subfield: b"<ppxml:subf id=\"",
    subfield_end: b"</ppxml:subf>",
    field_end: b"</ppxml:tag>",
};

/// Adds the field that `text` begins with and returns its length, or adds nothing.
#[inline]
pub(super) fn field(text: &str, record: &mut PicaRecord) -> Option<usize> {
    let fields = record.len();
    let len = spelled(&PICA_XML, text, record).or_else(|| spelled(&PPXML, text, record));
    if len.is_none() && record.len() > fields {
        record.pop_field();
    }
    len
}

// Inlined so that the comparisons have constant lengths.
#[inline(always)]
fn spelled(spelling: &Spelling, text: &str, record: &mut PicaRecord) -> Option<usize> {
    let (tag, mut rest) = quoted(text.as_bytes().strip_prefix(spelling.field)?)?;
    let mut name = FieldName::parse(tag)?;
    if let Some(value) = rest.strip_prefix(spelling.occurrence) {
        let (digits, after) = quoted(value)?;
        name.occurrence = parse_occurrence(digits).filter(|_| name.occurrence == 0)?;
        rest = after;
    }
    if let Some(value) = rest.strip_prefix(b" fulltag=\"") {
        rest = quoted(value)?.1;
    }
    rest = rest.strip_prefix(b">")?.trim_ascii_start();
    if !rest.starts_with(spelling.subfield) {
        return None;
    }
    record.start_field(name.tag, name.occurrence);
    while let Some(after) = rest.strip_prefix(spelling.subfield) {
        let [code, b'"', b'>', value @ ..] = after else { return None };
        if !code.is_ascii_alphanumeric() {
            return None;
        }
        let start = text.len() - value.len();
        let mut len = memchr3(b'<', b'&', b'\r', value)?;
        record.push_subfield(*code, &text[start..start + len]);
        if value[len] != b'<' {
            let more = memchr::memchr(b'<', &value[len..])?;
            append_text(&text[start + len..start + len + more], &mut |part| record.extend_value(part)).ok()?;
            len += more;
        }
        rest = value[len..].strip_prefix(spelling.subfield_end)?.trim_ascii_start();
    }
    Some(text.len() - rest.strip_prefix(spelling.field_end)?.len())
}

/// A short attribute value, and what follows its closing quote.
#[inline(always)]
fn quoted(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let len = text.iter().take(10).position(|&byte| byte == b'"')?;
    Some((&text[..len], &text[len + 1..]))
}
