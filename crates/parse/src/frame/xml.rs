//! Framing of XML. The outermost element named `record` is a record; quick-xml reads what stands around them.

use memchr::memmem::{self, Finder};
use memchr::{memchr2_iter, memrchr};
use picamarc_record::Finding;
use quick_xml::events::{BytesStart, Event};

use super::{Cuts, Fault};
use crate::error::quote;
use crate::line::trim_start;
use crate::xml::scanner::{Scanner, local};
use crate::{MAX_DEPTH, foreign};

const RECORD: &[u8] = b"record";
/// Roots that say, by holding no record, that there is none.
const CONTAINERS: &[&[u8]] = &[b"collection", b"records", b"searchRetrieveResponse", b"OAI-PMH"];
/// Names, prefixes and servers' messages are kept up to this size.
const KEPT_BYTES: usize = 4096;

pub(crate) struct XmlFramer {
    finder: Finder<'static>,
    /// The names of the open elements.
    open: Vec<Vec<u8>>,
    /// Each prefix that was declared outside a record, as an attribute.
    pub prefixes: Vec<u8>,
    /// The text of the SRU diagnostic or OAI-PMH error that is open.
    complaint: Option<Vec<u8>>,
    has_records: bool,
}

impl XmlFramer {
    pub fn new() -> Self {
        Self {
            finder: Finder::new(RECORD),
            open: Vec::new(),
            prefixes: Vec::new(),
            complaint: None,
            has_records: false,
        }
    }

    pub fn cut(&mut self, data: &[u8], ended: bool, cuts: &mut Cuts<'_>) -> Result<usize, Fault> {
        let mut scanner = Scanner::new(data);
        loop {
            let start = scanner.offset();
            let text = scanner.text();
            let at = scanner.offset();
            if at == data.len() && !ended {
                return Ok(start + text.iter().take_while(|byte| byte.is_ascii_whitespace()).count());
            }
            self.characters(text, at, cuts);
            let fault = |message| Fault { at, message };
            if at == data.len() {
                return self.open.last().map_or(Ok(at), |name| Err(fault(cut_off(name))));
            }
            if opens_record(scanner.rest()) {
                match self.record_len(scanner.rest()) {
                    Some(len) => self.record(data, at, len, cuts).map(|()| scanner.skip(len)).map_err(fault)?,
                    None if ended => return Err(fault(cut_off(RECORD))),
                    None => return Ok(at),
                }
                continue;
            }
            match scanner.markup() {
                Ok(Event::Start(element)) => self.start(&element).map_err(fault)?,
                Ok(Event::Empty(element)) => {
                    self.start(&element).and_then(|()| self.end(element.name().0, at, cuts)).map_err(fault)?;
                }
                Ok(Event::End(element)) => self.end(&element, at, cuts).map_err(fault)?,
                Ok(Event::CData(text)) => self.characters(&text, at + text.len(), cuts),
                Ok(_) => {}
                Err(quick_xml::Error::Syntax(_)) if !ended => return Ok(at),
                Err(error) => {
                    return Err(fault(format!("the XML is damaged or cut off ({error}); fetch the file again")));
                }
            }
        }
    }

    /// The length of the record element that `data` begins with, or `None` if its end is not there.
    fn record_len(&self, data: &[u8]) -> Option<usize> {
        let (mut at, mut depth) = (0, 0_usize);
        loop {
            let name = at + self.finder.find(&data[at..])?;
            // Only in these three can a tag's look deceive.
            let is_markup = |&mark: &usize| mark > 0 && data[at + mark - 1] == b'<';
            let (mut marks, mut passed) = (memchr2_iter(b'!', b'?', &data[at..name]).filter(is_markup), at);
            while let Some(mark) = marks.find(|mark| at + mark >= passed) {
                let end: &[u8] = match data[at + mark..] {
                    [b'?', ..] => b"?>",
                    [_, b'-', ..] => b"-->",
                    [_, b'[', ..] => b"]]>",
                    _ => b">",
                };
                passed = at + mark + memmem::find(&data[at + mark..], end)? + end.len();
            }
            if passed > name {
                at = passed;
                continue;
            }
            let tag = memrchr(b'<', &data[passed..name]).map(|start| &data[passed + start..]);
            at = name + RECORD.len();
            match tag {
                Some([b'<', b'/', rest @ ..]) if is_record(rest) => depth = depth.saturating_sub(1),
                Some(tag) if opens_record(tag) => depth += 1,
                _ => continue,
            }
            at += tag_len(&data[at..])?;
            depth -= usize::from(depth > 0 && data[at - 2] == b'/');
            if depth == 0 {
                return Some(at);
            }
        }
    }

    fn record(&mut self, data: &[u8], at: usize, len: usize, cuts: &mut Cuts<'_>) -> Result<(), String> {
        let record = &data[at..at + len];
        let has = |part: &[u8]| memmem::find(record, part).is_some();
        if !self.has_records && (has(b"controlfield ") || has(b"leader>")) && has(b"subfield") {
            return Err(foreign::marcxml());
        }
        self.has_records = true;
        let marks_deletion = || [&b"\"deleted\""[..], b"'deleted'", b">delete<", b">deleted<"].into_iter().any(has);
        if len < 1024 && !has(b"subf") && marks_deletion() {
            let words = record.split(|&byte| byte == b'<').filter_map(|tag| tag.splitn(2, |&byte| byte == b'>').nth(1));
            let id = words.map(trim_start).find(|word| word.iter().any(u8::is_ascii_digit)).unwrap_or_default();
            let message = format!("the notice that {} was deleted holds no record and was left out", quote(id));
            cuts.note(at, Finding::warning("deleted-record", message));
        } else {
            cuts.record(at..at + len);
        }
        Ok(())
    }

    fn start(&mut self, element: &BytesStart<'_>) -> Result<(), String> {
        let name = element.name().0;
        if self.open.len() == MAX_DEPTH {
            return Err(format!("expected at most {MAX_DEPTH} nested elements, found more"));
        }
        match local(name) {
            b"datafield" | b"subfield" | b"subf" => {
                return Err(format!("expected <record>, found {} outside a record; mend the XML", quote(name)));
            }
            root @ (b"html" | b"HTML" | b"Workbook") if self.open.is_empty() => return Err(foreign::xml_root(root)),
            b"diagnostic" | b"error" => self.complaint = Some(Vec::new()),
            _ => {}
        }
        for attribute in element.attributes().with_checks(false).map_while(Result::ok) {
            let (key, value) = (attribute.key.0, &*attribute.value);
            if let (b"code", Some(complaint)) = (key, &mut self.complaint) {
                add_words(complaint, value);
            } else if key.starts_with(b"xmlns:") && self.prefixes.len() + key.len() + value.len() < KEPT_BYTES {
                let declaration = [b" ", key, b"=\""].concat();
                if memmem::find(&self.prefixes, &declaration).is_none() && !value.contains(&b'"') {
                    self.prefixes.extend([&declaration, value, b"\""].concat());
                }
            }
        }
        self.open.push(kept(name).to_vec());
        Ok(())
    }

    fn end(&mut self, name: &[u8], at: usize, cuts: &mut Cuts<'_>) -> Result<(), String> {
        match self.open.pop() {
            Some(open) if open == kept(name) => {}
            open => {
                let expected = open.map_or("no end tag".into(), |open| format!("the end of {}", quote(open)));
                return Err(format!("expected {expected}, found the end of {}; mend the XML", quote(name)));
            }
        }
        let is_complaint = matches!(local(name), b"diagnostic" | b"error");
        if let Some(complaint) = self.complaint.take_if(|_| is_complaint) {
            let complaint = String::from_utf8_lossy(&complaint);
            let message = format!("the server reports \"{}\"", complaint.trim());
            if !complaint.contains("noRecordsMatch") {
                return Err(format!(
                    "expected records, but {message}; correct the request and fetch the records again"
                ));
            }
            cuts.note(at, Finding::warning("server-message", message));
        }
        if self.open.is_empty() && !self.has_records && !CONTAINERS.contains(&local(name)) {
            return Err(foreign::xml_root(name));
        }
        Ok(())
    }

    fn characters(&mut self, text: &[u8], end: usize, cuts: &mut Cuts<'_>) {
        let text = trim_start(text);
        if let Some(complaint) = &mut self.complaint {
            add_words(complaint, text.trim_ascii_end());
        } else if !text.is_empty() && self.open.last().is_none_or(|name| CONTAINERS.contains(&local(name))) {
            let message = format!("text between the records was left out: {}", quote(text.trim_ascii_end()));
            cuts.note(end - text.len(), Finding::warning("ignored-text", message));
        }
    }
}

#[inline]
fn opens_record(markup: &[u8]) -> bool {
    matches!(markup, [b'<', rest @ ..] if is_record(rest))
}

/// Whether `tag` begins with the name `record`, perhaps with a prefix.
#[inline]
fn is_record(tag: &[u8]) -> bool {
    let in_name = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'-' | b'_' | b'.' | 0x80..);
    tag.iter().take(256).position(|byte| !in_name(byte)).is_some_and(|len| local(&tag[..len]) == RECORD)
}

/// The length of the rest of a tag, whose attributes may hold `>`.
fn tag_len(rest: &[u8]) -> Option<usize> {
    use quick_xml::parser::{ElementParser, Parser};
    ElementParser::default().feed(rest).map(|end| end + 1)
}

fn kept(text: &[u8]) -> &[u8] {
    &text[..text.len().min(KEPT_BYTES)]
}

fn add_words(text: &mut Vec<u8>, words: &[u8]) {
    if !words.is_empty() && text.len() < KEPT_BYTES {
        text.extend([b" ", kept(words)].concat());
    }
}

fn cut_off(name: &[u8]) -> String {
    format!("expected the end of {}, found the end of the file; the XML is cut off, so fetch it again", quote(name))
}
