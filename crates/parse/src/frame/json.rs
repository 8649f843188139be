//! Framing of PICA JSON: records one after the other, or in arrays.

use memchr::{memchr, memchr3};

use super::{Cuts, Fault};
use crate::MAX_DEPTH;
use crate::error::quote;
use crate::line::trim_start;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum JsonFramer {
    #[default]
    Outside,
    InArray,
    /// After a record that stood on one line.
    AfterRecord,
    /// That record has filled its line. So will the next, which needs no look at each byte.
    ByLine,
}

impl JsonFramer {
    pub fn cut(&mut self, data: &[u8], ended: bool, cuts: &mut Cuts<'_>) -> Result<usize, Fault> {
        let mut at = 0;
        loop {
            let rest = trim_start(&data[at..]);
            if *self == Self::AfterRecord && data[at..data.len() - rest.len()].contains(&b'\n') {
                *self = Self::ByLine;
            }
            at = data.len() - rest.len();
            if rest.len() < 3 && !ended {
                return Ok(at);
            }
            match self.step(rest, ended).map_err(|message| Fault { at, message })? {
                Step::Record(len) => {
                    cuts.record(at..at + rest[..len].trim_ascii_end().len());
                    at += len;
                }
                Step::Punctuation => at += 1,
                Step::Wait => return Ok(at),
            }
        }
    }

    fn step(&mut self, rest: &[u8], ended: bool) -> Result<Step, String> {
        let line = || memchr(b'\n', rest).or(ended.then_some(rest.len())).map_or(Step::Wait, Step::Record);
        let in_array = *self == Self::InArray;
        Ok(match rest {
            [] if in_array => return Err(cut_off()),
            [] => Step::Wait,
            [b'[', b'[', b'"', ..] | [b'{', b'"', ..] if *self == Self::ByLine => line(),
            [b',', ..] => self.enter(if in_array { Self::InArray } else { Self::Outside }),
            [b']', ..] if in_array => self.enter(Self::Outside),
            [b'[', after @ ..] if !in_array && holds_records(after).unwrap_or(ended) => self.enter(Self::InArray),
            [b'[', after @ ..] if !in_array && holds_records(after).is_none() => Step::Wait,
            [b'[' | b'{', ..] => match value_len(rest)? {
                Some(len) if in_array => Step::Record(len),
                Some(len) => {
                    *self = if memchr(b'\n', &rest[..len]).is_none() { Self::AfterRecord } else { Self::Outside };
                    Step::Record(len)
                }
                None if !ended => Step::Wait,
                None if in_array => return Err(cut_off()),
                None => Step::Record(rest.len()),
            },
            _ if in_array => return Err(format!("expected a record, found {}; mend the JSON", quote(rest))),
            // A damaged line is rejected like a record.
            _ => line(),
        })
    }

    fn enter(&mut self, state: Self) -> Step {
        *self = state;
        Step::Punctuation
    }
}

enum Step {
    /// A record of this length.
    Record(usize),
    Punctuation,
    /// More input is needed, or none is left.
    Wait,
}

/// Whether the array that continues with `after` holds records, and is not itself one. `None` if that is not yet known.
fn holds_records(after: &[u8]) -> Option<bool> {
    match after.trim_ascii_start() {
        [b'[', inner @ ..] => inner.trim_ascii_start().first().map(|&next| next == b'[' || next == b']'),
        next => next.first().map(|&next| next == b'{' || next == b']'),
    }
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
