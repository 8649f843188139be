//! Records whose subfields begin with byte 1F: normalized and binary PICA+, and the import format.

use std::ops::Range;

use picamarc_record::{FieldName, Finding, PicaRecord, scan};

use crate::error::quote;
use crate::field::{bad_code, bad_tag, no_subfield};
use crate::line::{field_name, lines, trim, trim_start};
use crate::regular::Segments;

pub(crate) const FIELD_END: u8 = 0x1E;
pub(crate) const SUBFIELD: u8 = 0x1F;

#[inline(always)]
pub(crate) fn is_mark(bytes: scan::Block) -> scan::Block {
    bytes.is(FIELD_END) | bytes.is(SUBFIELD)
}

/// A record of normalized or binary PICA+.
pub(crate) fn parse(
    text: &str,
    segments: &mut Segments,
    record: &mut PicaRecord,
    warnings: &mut Vec<Finding>,
) -> Result<(), Finding> {
    if segments.read(text, record) {
        return Ok(());
    }
    record.clear();
    let bytes = text.as_bytes();
    let base = record.push_text(text);
    let start = if field_name(bytes).is_some() { 0 } else { prefix_len(bytes) };
    let open = fields(bytes, start..bytes.len(), base, record, warnings)?;
    // Where 1E stands before each field, the record's end closes the last one.
    if open && start == 0 {
        let message = "expected byte 1E after the last field, found the end of the record; \
                       the record may be cut off, or a value may hold a line break";
        return Err(Finding::error("cut-record", message).in_field(record.field(record.len() - 1).name()));
    }
    Ok(())
}

/// A record of the import format.
pub(crate) fn parse_import(text: &str, record: &mut PicaRecord, warnings: &mut Vec<Finding>) -> Result<(), Finding> {
    for (number, line) in lines(text) {
        let line = line.strip_prefix('\x1D').unwrap_or(line);
        if matches!(trim_start(line.as_bytes()), [] | [b'#', ..]) {
            continue;
        }
        // Programs write this format, so blanks at the end of a field are data.
        let line = line.strip_prefix('\x1E').unwrap_or_else(|| trim(line));
        parse_line(line, record, warnings).map_err(|finding| finding.on_line(number))?;
        record.set_line(number);
    }
    Ok(())
}

/// A field that its line ends.
pub(crate) fn parse_line(line: &str, record: &mut PicaRecord, warnings: &mut Vec<Finding>) -> Result<(), Finding> {
    let base = record.push_text(line);
    fields(line.as_bytes(), 0..line.len(), base, record, warnings).map(drop)
}

/// Reads the sound fields of a damaged record, so that it can be named by its id.
#[cold]
pub(crate) fn salvage(text: &str, record: &mut PicaRecord) {
    record.clear();
    for field in text.split(['\x1E', '\n', '\r']) {
        let sound = record.len();
        if parse_line(field, record, &mut Vec::new()).is_err() && record.len() > sound {
            record.pop_field();
        }
    }
}

/// The length of what some exports put before the first field: byte 1E, perhaps after the record's number.
fn prefix_len(bytes: &[u8]) -> usize {
    let len = bytes.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b' ').count();
    let is_number = len >= 5 && bytes[..5].iter().all(u8::is_ascii_digit);
    if bytes.get(len) == Some(&FIELD_END) && (len == 0 || is_number) { len + 1 } else { 0 }
}

/// Adds the fields in `range` of `bytes`, which the record holds at `base`. Returns whether the last lacks its 1E.
fn fields(
    bytes: &[u8],
    range: Range<usize>,
    base: usize,
    record: &mut PicaRecord,
    warnings: &mut Vec<Finding>,
) -> Result<bool, Finding> {
    let (bytes, base) = (&bytes[range.clone()], base + range.start);
    let mut marks = scan::positions(bytes, is_mark);
    let mut start = 0;
    while let Some(mut mark) = marks.next() {
        let head = &bytes[start..mark];
        if bytes[mark] == FIELD_END {
            only_blanks(head)?;
            start = mark + 1;
            continue;
        }
        let name = head.strip_suffix(b" ").and_then(FieldName::parse).map_or_else(|| loose_name(head), Ok)?;
        record.start_field(name.tag, name.occurrence);
        loop {
            let next = marks.next();
            let subfield = &bytes[mark + 1..next.unwrap_or(bytes.len())];
            match subfield.first() {
                Some(&code) if code.is_ascii_alphanumeric() => {
                    record.push_span(code, base + mark + 2..base + mark + 1 + subfield.len());
                }
                _ => leave_out(subfield, record, warnings)?,
            }
            let Some(end) = next else { return Ok(true) };
            mark = end;
            if bytes[end] == FIELD_END {
                break;
            }
        }
        start = mark + 1;
    }
    only_blanks(&bytes[start..]).map(|()| false)
}

/// A subfield without a proper code rejects its record, unless it trails a system field (001X).
/// Real dumps have such leftovers, and no cataloguer can mend them.
#[cold]
fn leave_out(subfield: &[u8], record: &PicaRecord, warnings: &mut Vec<Finding>) -> Result<(), Finding> {
    const MOST: usize = 100;
    let field = record.field(record.len() - 1);
    if !field.tag().bytes().starts_with(b"001") || field.subfields().is_empty() || warnings.len() >= MOST {
        return Err(bad_code(field.name(), "byte 1F", subfield, ""));
    }
    let message = format!("a subfield of this system field has no proper code and was left out: {}", quote(subfield));
    warnings.push(Finding::warning("ignored-text", message).in_field(field.name()));
    Ok(())
}

#[cold]
fn loose_name(head: &[u8]) -> Result<FieldName, Finding> {
    FieldName::parse(head.trim_ascii()).ok_or_else(|| bad_tag(&quote(head)))
}

#[inline]
fn only_blanks(text: &[u8]) -> Result<(), Finding> {
    match trim_start(text) {
        [] => Ok(()),
        text => Err(match field_name(text) {
            Some((name, len)) => no_subfield(name, "byte 1F", text[len..].trim_ascii_start()),
            None => bad_tag(&quote(text)),
        }),
    }
}
