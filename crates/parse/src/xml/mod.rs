//! A record of PICA XML or PPXML, with whatever wraps it in an SRU, OAI-PMH or FOLIO record.

pub(crate) mod scanner;
mod shortcut;

use std::ops::Range;

use memchr::memchr;
use picamarc_record::{FieldName, Finding, PicaRecord};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use crate::MAX_DEPTH;
use crate::error::quote;
use crate::field::{bad_code, bad_tag, parse_occurrence, without_subfields};
use crate::line::count_lines;
use scanner::{Scanner, local};

/// What an element means for the record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Field,
    Subfield,
    /// SRU's `recordData`, whose text may be the record as a string.
    Data,
    /// FOLIO's `status`.
    Status,
    /// The `message` of an SRU diagnostic that stands in for the record.
    Message,
    Other,
}

#[derive(Debug, Default)]
pub(crate) struct XmlParser {
    /// Where the name of each open element stands, and its role.
    open: Vec<(Range<usize>, Role)>,
    /// The occurrence of PPXML's open `copy`, for fields that state none.
    copy: u16,
    /// A record that SRU packed as a string.
    packed: String,
}

impl XmlParser {
    pub fn parse(&mut self, text: &str, record: &mut PicaRecord, warnings: &mut Vec<Finding>) -> Result<(), Finding> {
        self.packed.clear();
        self.read(text, record, warnings)?;
        if record.is_empty() && !self.packed.trim_ascii().is_empty() {
            let packed = std::mem::take(&mut self.packed);
            self.read(&packed, record, warnings)?;
            self.packed = packed;
        }
        if record.is_empty() {
            let message = "expected datafield elements (PICA XML) or tag elements (PPXML), found none; \
                           ask the server for a PICA schema, such as picaxml or PicaPlus-xml";
            return Err(Finding::error("empty-record", message));
        }
        Ok(())
    }

    fn read(&mut self, text: &str, record: &mut PicaRecord, warnings: &mut Vec<Finding>) -> Result<(), Finding> {
        self.open.clear();
        self.copy = 0;
        let mut scanner = Scanner::new(text.as_bytes());
        // The line is counted field by field, so that each knows its own.
        let (mut line, mut counted) = (0, 0);
        while !scanner.rest().is_empty() {
            if self.role() == Role::Other {
                scanner.skip(scanner.rest().len() - scanner.rest().trim_ascii_start().len());
            }
            let (at, fields) = (scanner.offset(), record.len());
            let mut line_here = || {
                line += count_lines(&text.as_bytes()[std::mem::replace(&mut counted, at)..at]) as u32;
                line
            };
            match self.step(text, &mut scanner, record, warnings) {
                Ok(()) if record.len() > fields => record.set_line(line_here()),
                Ok(()) => {}
                Err(fault) => return Err(fault.on_line(line_here())),
            }
        }
        match self.open.last() {
            Some((name, _)) => {
                Err(malformed(format!("expected </{}>, found the end of the record", &text[name.clone()])))
            }
            None => Ok(()),
        }
    }

    #[inline]
    fn role(&self) -> Role {
        self.open.last().map_or(Role::Other, |(_, role)| *role)
    }

    /// Takes a run of text, a piece of markup or a whole field.
    #[inline]
    fn step(
        &mut self,
        text: &str,
        scanner: &mut Scanner<'_>,
        record: &mut PicaRecord,
        warnings: &mut Vec<Finding>,
    ) -> Result<(), Finding> {
        let at = scanner.offset();
        if !scanner.rest().starts_with(b"<") {
            let len = scanner.text().len();
            return self.characters(&text[at..at + len], false, record, warnings);
        }
        if !matches!(self.role(), Role::Field | Role::Subfield)
            && let Some(len) = shortcut::field(&text[at..], record)
        {
            if self.copy == 0 || record.field(record.len() - 1).occurrence() != 0 {
                scanner.skip(len);
                return Ok(());
            }
            record.pop_field();
        }
        match scanner.markup().map_err(malformed)? {
            Event::Start(element) => {
                let role = self.start(&element, record)?;
                if self.open.len() == MAX_DEPTH {
                    return Err(Finding::error(
                        "too-deep",
                        format!("expected at most {MAX_DEPTH} nested elements, found more"),
                    ));
                }
                self.open.push((at + 1..at + 1 + element.name().0.len(), role));
            }
            Event::Empty(element) => {
                let role = self.start(&element, record)?;
                self.end(role, element.name().0, record)?;
            }
            Event::End(element) => match self.open.pop() {
                Some((name, role)) if text.as_bytes()[name.clone()] == *element => self.end(role, &element, record)?,
                open => {
                    let expected = open.map_or("no end tag".into(), |(name, _)| format!("</{}>", &text[name]));
                    return Err(malformed(format!(
                        "expected {expected}, found {}",
                        quote(&text[at..scanner.offset()])
                    )));
                }
            },
            Event::CData(data) => self.characters(&String::from_utf8_lossy(&data), true, record, warnings)?,
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, element: &BytesStart<'_>, record: &mut PicaRecord) -> Result<Role, Finding> {
        let occurrence = |names: &[&[u8]]| {
            let digits = attribute(element, names)?.unwrap_or_default();
            parse_occurrence(&digits).ok_or_else(|| bad_tag(&format!("the occurrence {}", quote(&digits))))
        };
        Ok(match (self.role(), local(element.name().0)) {
            (Role::Field, b"subfield" | b"subf") => {
                match *attribute(element, &[b"code", b"id"])?.unwrap_or_default() {
                    [code] if code.is_ascii_alphanumeric() => record.push_subfield(code, ""),
                    ref found => return Err(bad_code(open_field(record), "code=", found, "")),
                }
                Role::Subfield
            }
            (Role::Field | Role::Subfield, name) | (_, name @ (b"subfield" | b"subf")) => {
                let rule = "expected fields that hold subfields, and subfields that hold text";
                return Err(malformed(format!("{rule}, found the element {} out of place", quote(name))));
            }
            (_, kind @ (b"datafield" | b"tag")) => {
                let tag = match attribute(element, &[b"tag", b"id"])? {
                    None if kind == b"tag" && self.copy == 0 && record.is_empty() => return Ok(Role::Other),
                    tag => tag.unwrap_or_default(),
                };
                let name = FieldName::parse(tag.trim_ascii()).ok_or_else(|| bad_tag(&quote(&tag)))?;
                let stated = [occurrence(&[b"occurrence", b"occ"])?, name.occurrence, self.copy];
                record.start_field(name.tag, stated.into_iter().find(|&number| number != 0).unwrap_or(0));
                Role::Field
            }
            (_, b"controlfield" | b"leader") => return Err(Finding::error("not-pica", crate::foreign::marcxml())),
            (_, b"copy") => {
                self.copy = occurrence(&[b"occ"])?;
                Role::Other
            }
            (_, b"recordData") => Role::Data,
            (_, b"status") => Role::Status,
            (_, b"message") => Role::Message,
            _ => Role::Other,
        })
    }

    fn end(&mut self, role: Role, name: &[u8], record: &PicaRecord) -> Result<(), Finding> {
        if role == Role::Field && record.field(record.len() - 1).subfields().is_empty() {
            return Err(without_subfields(open_field(record)));
        } else if local(name) == b"copy" {
            self.copy = 0;
        }
        Ok(())
    }

    fn characters(
        &mut self,
        text: &str,
        is_cdata: bool,
        record: &mut PicaRecord,
        warnings: &mut Vec<Finding>,
    ) -> Result<(), Finding> {
        let append = |sink: &mut dyn FnMut(&str)| {
            if !is_cdata {
                return append_text(text, sink);
            }
            append_lines(text, sink);
            Ok(())
        };
        match (self.role(), text.trim_ascii()) {
            (Role::Subfield, _) => {
                append(&mut |part| record.extend_value(part)).map_err(|fault| fault.in_field(open_field(record)))?;
            }
            (Role::Data, _) => append(&mut |part| self.packed.push_str(part))?,
            (_, "") => {}
            (Role::Field, text) => {
                return Err(malformed(format!("expected a subfield, found the text {}", quote(text)))
                    .in_field(open_field(record)));
            }
            (Role::Status, "delete" | "deleted") if warnings.is_empty() => {
                let message = "the feed marks this record as deleted; it is read like any other";
                warnings.push(Finding::warning("deleted-record", message));
            }
            (Role::Message, text) if record.is_empty() => {
                return Err(Finding::error(
                    "server-error",
                    format!("expected a record, found the server's message \"{text}\""),
                ));
            }
            _ => {}
        }
        Ok(())
    }
}

fn open_field(record: &PicaRecord) -> FieldName {
    record.field(record.len() - 1).name()
}

/// The value of the attribute that has one of the names.
fn attribute<'e>(element: &'e BytesStart<'_>, names: &[&[u8]]) -> Result<Option<std::borrow::Cow<'e, [u8]>>, Finding> {
    let mut found = None;
    // quick-xml's own check for doubles takes quadratic time.
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        let Some(rank) = names.iter().position(|&name| name == attribute.key.0) else { continue };
        match found {
            Some((best, _)) if best == rank => {
                return Err(malformed(format!("{} is given twice", quote(attribute.key.0))));
            }
            Some((best, _)) if best < rank => {}
            _ => found = Some((rank, attribute.value)),
        }
    }
    let Some((_, value)) = found else { return Ok(None) };
    if !value.contains(&b'&') {
        return Ok(Some(value));
    }
    let mut plain = Vec::new();
    append_text(&String::from_utf8_lossy(&value), &mut |part| plain.extend_from_slice(part.as_bytes()))?;
    Ok(Some(plain.into()))
}

/// Hands over character data with its references resolved. Entities that a file defines are never expanded.
fn append_text(mut text: &str, sink: &mut dyn FnMut(&str)) -> Result<(), Finding> {
    while let Some((before, after)) = text.split_once('&') {
        append_lines(before, sink);
        let fault = || {
            let expected = "expected &amp; &lt; &gt; &quot; &apos; or a character's number";
            malformed(format!("{expected}, found {}; other entities are not expanded", quote(&text[before.len()..])))
        };
        let (name, rest) = after.split_once(';').ok_or_else(fault)?;
        match BytesRef::new(name).resolve_char_ref().map_err(|_| fault())? {
            Some(character) => sink(character.encode_utf8(&mut [0; 4])),
            None => sink(resolve_xml_entity(name).ok_or_else(fault)?),
        }
        text = rest;
    }
    append_lines(text, sink);
    Ok(())
}

/// XML reads every line end as a line feed.
fn append_lines(mut text: &str, sink: &mut dyn FnMut(&str)) {
    while let Some(at) = memchr(b'\r', text.as_bytes()) {
        sink(&text[..at]);
        text = &text[at + 1..];
        if !text.starts_with('\n') {
            sink("\n");
        }
    }
    sink(text);
}

#[cold]
fn malformed(why: impl ToString) -> Finding {
    Finding::error("bad-xml", why.to_string())
}
