//! Lines, and what their first characters say about them.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2};
use picamarc_record::syntax::Pica3Tag;
use picamarc_record::{FieldName, scan};

use crate::input::UTF8_MARK;

/// The line that begins at `start`, and where the next begins. `None` at the end, or where more input must show the line's end.
///
/// A line ends in LF, CR LF or CR. Converting CR LF twice gives CR CR LF, which is one line end too.
#[inline]
pub(crate) fn next_line(data: &[u8], start: usize, ended: bool) -> Option<(Range<usize>, usize)> {
    let Some(len) = memchr2(b'\n', b'\r', &data[start..]) else {
        return (ended && start < data.len()).then_some((start..data.len(), data.len()));
    };
    Some((start..start + len, behind_line_end(data, start + len, ended)?))
}

#[inline(always)]
fn behind_line_end(data: &[u8], end: usize, ended: bool) -> Option<usize> {
    if data.get(end) == Some(&b'\n') {
        return Some(end + 1);
    }
    Some(
        end + match &data[end..] {
            [b'\r', b'\n', ..] => 2,
            [b'\r', b'\r', b'\n', ..] => 3,
            b"\r" | b"\r\r" if !ended => return None,
            _ => 1,
        },
    )
}

/// The start of a line that is reached from the one at `start` through lines that all begin with a digit.
#[inline]
pub(crate) fn skip_numbered_lines(data: &[u8], mut start: usize) -> usize {
    let mut at = start;
    while let Some((block, behind)) =
        data.get(at + 1..).and_then(|next| data[at..].first_chunk::<64>().zip(next.first_chunk::<64>()))
    {
        let feeds = scan::bits(block, |bytes| bytes.is(b'\n'));
        let digits = scan::bits(behind, |bytes| bytes.at_least(b'0') & bytes.at_most(b'9'));
        let stops = feeds & !digits | scan::bits(block, |bytes| bytes.is(b'\r'));
        let passed = feeds & stops.wrapping_sub(1) & !stops;
        if passed != 0 {
            start = at + (u64::BITS - passed.leading_zeros()) as usize;
        }
        if stops != 0 {
            break;
        }
        at += block.len();
    }
    start
}

/// The complete lines of `data`, each with the start of the next. It is quicker than [`next_line`] for short lines.
#[inline(always)]
fn short_lines(data: &[u8], ended: bool) -> impl Iterator<Item = (Range<usize>, usize)> + Clone {
    let (mut start, mut breaks) = (0, scan::positions(data, |bytes| bytes.is(b'\n') | bytes.is(b'\r')));
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let (end, next) = match breaks.find(|&at| at >= start) {
                Some(end) => (end, behind_line_end(data, end, ended)?),
                None => (ended && start < data.len()).then_some((data.len(), data.len()))?,
            };
            Some((std::mem::replace(&mut start, next)..end, next))
        },
    )
}

/// The complete lines of `data`.
pub(crate) fn line_ranges(data: &[u8], ended: bool) -> impl Iterator<Item = Range<usize>> + Clone {
    short_lines(data, ended).map(|(line, _)| line)
}

/// Each line of `text` with its number, from 0.
#[inline(always)]
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (u32, &str)> + Clone {
    let (mut ranges, mut count) = (short_lines(text.as_bytes(), true), 0);
    std::iter::from_fn(
        #[inline(always)]
        move || {
            count += 1;
            Some((count - 1, &text[ranges.next()?.0]))
        },
    )
}

/// How many lines end in `data`.
#[inline]
pub(crate) fn count_lines(data: &[u8]) -> usize {
    if data == b"\n" {
        return 1;
    }
    let feeds = memchr_iter(b'\n', data).count();
    if memchr(b'\r', data).is_none() {
        return feeds;
    }
    feeds + memchr_iter(b'\r', data).filter(|&at| !matches!(data[at + 1..], [b'\n', ..] | [b'\r', b'\n', ..])).count()
}

/// Drops what may stand before a field or record: blanks, the byte-order mark of a file that was appended, and the DOS end mark.
#[inline]
pub(crate) fn trim_start(mut line: &[u8]) -> &[u8] {
    loop {
        line = match line {
            [b' ' | b'\t' | b'\r' | b'\n' | 0x0C | 0x1A, rest @ ..] | [0xC2, 0xA0, rest @ ..] => rest,
            [0xEF, ..] if line.starts_with(UTF8_MARK) => &line[UTF8_MARK.len()..],
            _ => return line,
        }
    }
}

/// A line without the blanks around it. Byte 1E at its end is dropped, and protects the blanks before it.
#[inline(always)]
pub(crate) fn trim(line: &str) -> &str {
    if let [b'!'..=b'~', .., b'!'..=0xFF] = line.as_bytes() {
        return line;
    }
    trim_unusual(line)
}

fn trim_unusual(line: &str) -> &str {
    let line = trim_text_start(line).trim_end_matches([' ', '\t', '\x1A']);
    line.strip_suffix('\x1E').unwrap_or(line)
}

/// [`trim_start`] for text.
#[inline]
pub(crate) fn trim_text_start(text: &str) -> &str {
    &text[text.len() - trim_start(text.as_bytes()).len()..]
}

/// The PICA+ tag and occurrence at the start of `text`, and their length.
#[inline]
pub(crate) fn field_name(text: &[u8]) -> Option<(FieldName, usize)> {
    let len = match text.get(4) {
        Some(b'/') => 5 + text[5..].iter().take(4).take_while(|byte| byte.is_ascii_digit()).count(),
        _ => 4,
    };
    Some((FieldName::parse(text.get(..len)?)?, len))
}

/// What a line of a text format is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Blank,
    /// A PICA+ tag and `$`.
    Plain,
    /// A PICA+ tag and `ƒ`.
    Florin,
    /// A PICA+ tag and byte 1F, perhaps after byte 1E.
    Delimited,
    /// Any other line that begins with something like a tag.
    Pica3,
    /// `SET:`, with which WinIBW opens a record.
    Set,
    /// `Eingabe:`, under which WinIBW shows a record's dates.
    Dates,
    /// A library's number in brackets, which WinIBW shows above its holdings.
    Library,
    /// A line that begins with `#`.
    Comment,
    Other,
}

impl Kind {
    /// Works on UTF-8 and on Windows-1252.
    #[inline]
    pub fn of(line: &[u8]) -> Self {
        if is_usual_pica3(line) { Self::Pica3 } else { Self::of_unusual(line) }
    }

    fn of_unusual(line: &[u8]) -> Self {
        let line = trim_start(line);
        if let Some((_, len)) = field_name(line) {
            match trim_start(&line[len..]) {
                [b'$', ..] => return Self::Plain,
                [0xC6, 0x92, ..] | [0x83, ..] => return Self::Florin,
                [0x1F, ..] => return Self::Delimited,
                _ => {}
            }
        }
        let ends_tag = |rest: &[u8]| matches!(rest, [] | [b' ' | b'\t' | b'/' | 0xA0, ..] | [0xC2, 0xA0, ..]);
        match line {
            [] => Self::Blank,
            [b'#', ..] => Self::Comment,
            [0x1E, rest @ ..] if field_name(rest).is_some() => Self::Delimited,
            [b'0'..=b'9' | b'A'..=b'Z', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9' | b'@'..=b'Z', rest @ ..]
            | [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', rest @ ..]
                if ends_tag(rest) =>
            {
                Self::Pica3
            }
            [b'[', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..] if line.contains(&b']') => Self::Library,
            _ if line.starts_with(b"SET:") => Self::Set,
            _ if line.starts_with(b"Eingabe:") => Self::Dates,
            _ => Self::Other,
        }
    }

    pub fn is_field(self) -> bool {
        matches!(self, Self::Plain | Self::Florin | Self::Delimited | Self::Pica3)
    }
}

/// Whether a line has four digits, a blank and a visible ASCII sign at its start.
#[inline(always)]
pub(crate) fn is_usual_pica3(line: &[u8]) -> bool {
    matches!(line, [_, _, _, _, b' ', b'!'..=b'~', ..]) && Pica3Tag::number(&line[..4]).is_some()
}

/// Whether a line that is no field may be a mistyped one, which must not pass for a title or header.
pub(crate) fn resembles_field(line: &[u8]) -> bool {
    let line = trim_start(line);
    let word = line.split(|byte| matches!(byte, b' ' | b'\t')).next().unwrap_or_default();
    let digits = word.iter().take(4).filter(|byte| byte.is_ascii_digit()).count();
    let is_date = word.iter().filter(|byte| matches!(byte, b'.' | b'-')).count() == 2;
    let has_subfield = line.windows(2).any(|pair| matches!(pair[0], b'$' | 0x1F) && pair[1].is_ascii_alphanumeric());
    (digits >= 3 || (digits == 2 && word.len() <= 4 && !word.contains(&b'.'))) && !is_date || has_subfield
}
