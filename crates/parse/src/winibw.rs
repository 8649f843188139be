//! What WinIBW adds to a record: header lines, `ƒ` before subfields, and display text glued to links.

use picamarc_record::{FieldName, Finding, PicaRecord, Tag};

use crate::error::quote;
use crate::field::bad_code;

const MARK: char = 'ƒ';
const LINK: u8 = b'9';
const DISPLAY_TEXT: u8 = b'8';

/// The lines above a downloaded record.
#[derive(Default)]
pub(crate) struct Header<'t> {
    /// `SET: S1 [1] TTL: 1 PPN: 123 SEITE1 .`
    pub set: &'t str,
    /// `Eingabe: who:date Änderung: who:date time Status: who:date`
    pub dates: &'t str,
}

impl Header<'_> {
    pub fn is_present(&self) -> bool {
        !self.set.is_empty() || !self.dates.is_empty()
    }

    /// Adds the system fields that a download in PICA3 shows only here. Their tags are the same in every catalogue.
    pub fn complete(&self, record: &mut PicaRecord) {
        if !self.is_present() {
            return;
        }
        let sources = [
            (self.dates, "Eingabe:", b"001A"),
            (self.dates, "nderung:", b"001B"),
            (self.dates, "Status:", b"001D"),
            (self.set, "PPN:", b"003@"),
            (self.set, "IDN:", b"003@"),
        ];
        for (line, label, tag) in sources {
            let (Some((_, after)), Some(tag)) = (line.split_once(label), Tag::parse(tag)) else { continue };
            let mut words = after.split_ascii_whitespace();
            let Some(value) = words.next().filter(|word| word.contains(|c: char| c.is_ascii_digit())) else { continue };
            if value.starts_with("SEITE") || record.fields().any(|field| field.tag() == tag) {
                continue;
            }
            record.start_field(tag, 0);
            record.push_subfield(b'0', value);
            if let Some(time) = words.next().filter(|word| matches!(word.as_bytes(), [b'0'..=b'2', _, b':', ..])) {
                record.push_subfield(b't', time);
            }
        }
    }
}

/// Adds the field whose subfields are `body`, which begins with `ƒ`.
pub(crate) fn parse_field(
    name: FieldName,
    body: &str,
    record: &mut PicaRecord,
    findings: &mut Vec<Finding>,
) -> Result<(), Finding> {
    record.start_field(name.tag, name.occurrence);
    let mut parts = body.split(MARK).skip(1).enumerate().peekable();
    while let Some((index, part)) = parts.next() {
        match part.as_bytes() {
            [LINK, ..] if parts.peek().is_none_or(|(_, next)| !next.as_bytes().starts_with(&[DISPLAY_TEXT])) => {
                let (id, text) = split_link(name, &part[1..], findings);
                record.push_subfield(LINK, id);
                if !text.is_empty() {
                    record.push_subfield(DISPLAY_TEXT, text);
                }
            }
            [code, ..] if code.is_ascii_alphanumeric() => record.push_subfield(*code, &part[1..]),
            found if index == 0 => return Err(bad_code(name, "ƒ", found, "")),
            // The format has no escape, so the florin sign of a price stands as it is.
            _ => {
                record.extend_value(MARK.encode_utf8(&mut [0; 2]));
                record.extend_value(part);
            }
        }
    }
    Ok(())
}

/// Splits a link into the id, which has 9 or 10 characters and ends in a check digit, and the display text.
fn split_link<'a>(name: FieldName, value: &'a str, findings: &mut Vec<Finding>) -> (&'a str, &'a str) {
    let fits = |len| value.as_bytes().get(..len).is_some_and(has_check_digit);
    match (fits(9), fits(10) && !value.starts_with('0')) {
        (true, false) => value.split_at(9),
        (false, true) => value.split_at(10),
        (true, true) if value.len() == 10 => (value, ""),
        (true, true) => {
            // A notation such as 83.30 follows a short id; a word follows a long one.
            let next = value.as_bytes()[10];
            let (id, text) =
                value.split_at(if next.is_ascii_digit() || next == b'.' || next.is_ascii_lowercase() { 9 } else { 10 });
            let message = format!(
                "the check digit allows two ids in {}; {id} was taken; download the record in PICA3 to be sure",
                quote(value)
            );
            findings.push(Finding::warning("ambiguous-link", message).in_field(name));
            (id, text)
        }
        (false, false) => (value, ""),
    }
}

fn has_check_digit(id: &[u8]) -> bool {
    let Some((last, digits)) = id.split_last().filter(|(_, digits)| digits.iter().all(u8::is_ascii_digit)) else {
        return false;
    };
    let sum: usize = digits.iter().rev().zip(2..).map(|(digit, weight)| usize::from(digit - b'0') * weight).sum();
    b"0123456789X"[(11 - sum % 11) % 11] == last.to_ascii_uppercase()
}
