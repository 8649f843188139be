//! Framing of PICA JSON: records one after the other, or in arrays.

use memchr::{memchr, memchr3, memmem};

use super::{Cuts, Fault};
use crate::MAX_DEPTH;
use crate::error::quote;
use crate::line::trim_start;

#[derive(Default)]
pub(crate) struct JsonFramer {
    in_array: bool,
}

impl JsonFramer {
    pub fn cut(&mut self, data: &[u8], ended: bool, cuts: &mut Cuts<'_>) -> Result<usize, Fault> {
        let closing = memmem::Finder::new(b"]]");
        // Given up at the first miss, so that no byte is searched twice.
        let mut by_line = true;
        let mut at = 0;
        loop {
            let rest = trim_start(&data[at..]);
            at = data.len() - rest.len();
            let fault = |message| Fault { at, message };
            let len = match rest {
                [] if ended && self.in_array => return Err(fault(cut_off())),
                [] => return Ok(at),
                // Perhaps part of a byte-order mark or a no-break space.
                [0x80..=0xFF] | [0xEF, _] if !ended => return Ok(at),
                [b',', ..] => 1,
                [b']', ..] if self.in_array => {
                    self.in_array = false;
                    1
                }
                [b'[', after @ ..] if !self.in_array && holds_records(after).unwrap_or(ended) => {
                    self.in_array = true;
                    1
                }
                [b'[', after @ ..] if !self.in_array && holds_records(after).is_none() => return Ok(at),
                [b'[' | b'{', ..] => {
                    let line = if by_line { line_len(rest, &closing) } else { None };
                    by_line = line.is_some();
                    let len = match line.map_or_else(|| value_len(rest), |len| Ok(Some(len))).map_err(fault)? {
                        Some(len) => len,
                        None if !ended => return Ok(at),
                        None if self.in_array => return Err(fault(cut_off())),
                        None => rest.len(),
                    };
                    cuts.record(at..at + rest[..len].trim_ascii_end().len());
                    len
                }
                _ if self.in_array => {
                    return Err(fault(format!("expected a record, found {}; mend the JSON", quote(rest))));
                }
                // A damaged line is rejected like a record.
                _ => {
                    let Some(len) = memchr(b'\n', rest).or(ended.then_some(rest.len())) else { return Ok(at) };
                    cuts.record(at..at + rest[..len].trim_ascii_end().len());
                    len
                }
            };
            at += len;
        }
    }
}

/// Whether the array that continues with `after` holds records, and is not itself one. `None` if that is not yet known.
fn holds_records(after: &[u8]) -> Option<bool> {
    match after.trim_ascii_start() {
        [b'[', inner @ ..] => inner.trim_ascii_start().first().map(|&next| next == b'[' || next == b']'),
        next => next.first().map(|&next| next == b'{' || next == b']'),
    }
}

/// The length of a record that fills its line, which is the usual case and needs no look at each byte.
#[inline]
fn line_len(text: &[u8], closing: &memmem::Finder<'_>) -> Option<usize> {
    if !text.starts_with(b"[[\"") {
        return None;
    }
    let line = &text[..memchr(b'\n', text)?];
    let len = line.strip_suffix(b",").unwrap_or(line.trim_ascii_end()).len();
    (closing.find(line)? + 2 == len).then_some(len)
}

/// The length of the array or object that `text` begins with. A damaged one ends where a line shows it.
fn value_len(text: &[u8]) -> Result<Option<usize>, String> {
    let (mut at, mut depth) = (0, 0);
    while let Some(&byte) = text.get(at) {
        at += 1;
        match byte {
            b'[' | b'{' if depth == MAX_DEPTH => {
                return Err(format!("expected at most {MAX_DEPTH} nested arrays and objects, found more"));
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' if depth == 1 => return Ok(Some(at)),
            b']' | b'}' => depth -= 1,
            b'\n' if text[0] == b'[' && text[at..].starts_with(b"[[") => return Ok(Some(at)),
            b'"' => loop {
                let Some(len) = text.get(at..).and_then(|rest| memchr3(b'"', b'\\', b'\n', rest)) else {
                    return Ok(None);
                };
                at += len + 1;
                match text[at - 1] {
                    b'"' => break,
                    b'\n' => return Ok(Some(at)),
                    _ => at += usize::from(text.get(at) != Some(&b'\n')),
                }
            },
            _ => {}
        }
    }
    Ok(None)
}

fn cut_off() -> String {
    "expected the end of the array of records, found the end of the file; the JSON is cut off, so fetch it again".into()
}
