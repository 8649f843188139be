//! Text as XML and JSON want it.

use picamarc_record::{Subfields, scan};

/// The first byte of U+FFFE and U+FFFF, which XML cannot hold.
pub(crate) const NONCHARACTER_LEAD: u8 = 0xEF;

/// Whether XML excludes this character although it is no control character.
pub(crate) fn is_noncharacter(character: char) -> bool {
    matches!(character, '\u{fffe}' | '\u{ffff}')
}

#[inline]
pub(crate) fn verbatim(text: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(text.as_bytes());
}

/// Most values are short, and copying a fixed length takes a few moves instead of a call.
#[inline(always)]
pub(crate) fn verbatim_value(subfields: Subfields<'_>, at: usize, out: &mut Vec<u8>) {
    let ((onward, length), start) = (subfields.onward(at), out.len());
    match onward.first_chunk::<32>() {
        Some(more) if length <= more.len() => {
            out.extend_from_slice(more);
            out.truncate(start + length);
        }
        _ => out.extend_from_slice(&onward[..length]),
    }
}

/// Appends `text`, with each byte that has a substitute replaced by it.
#[inline]
pub(crate) fn substitute(text: &str, out: &mut Vec<u8>, substitute: impl Fn(u8) -> Option<&'static str>) {
    let text = text.as_bytes();
    let mut copied = 0;
    for (at, &byte) in text.iter().enumerate() {
        if let Some(replacement) = substitute(byte) {
            out.extend_from_slice(&text[copied..at]);
            verbatim(replacement, out);
            copied = at + 1;
        }
    }
    out.extend_from_slice(&text[copied..]);
}

#[inline]
pub(crate) fn is_markup(byte: u8) -> bool {
    (byte == b'&') | (byte == b'<') | (byte == b'>')
}

/// Appends text without control characters as the content of an element.
#[inline]
pub(crate) fn xml(text: &str, out: &mut Vec<u8>) {
    let mut rest = text.as_bytes();
    while scan::any(rest, is_markup)
        && let Some(at) = scan::position(rest, is_markup)
    {
        out.extend_from_slice(&rest[..at]);
        out.extend_from_slice(match rest[at] {
            b'&' => b"&amp;",
            b'<' => b"&lt;",
            _ => b"&gt;",
        });
        rest = &rest[at + 1..];
    }
    out.extend_from_slice(rest);
}

#[inline]
pub(crate) fn is_special_in_json(byte: u8) -> bool {
    (byte < b' ') | (byte == b'"') | (byte == b'\\')
}

/// Appends text as the content of a JSON string.
pub(crate) fn json(text: &str, out: &mut Vec<u8>) {
    const HEX: &[u8; 16] = b"0123456789abcdef";
    let mut rest = text.as_bytes();
    while let Some(at) = rest.iter().position(|&byte| is_special_in_json(byte)) {
        out.extend_from_slice(&rest[..at]);
        match rest[at] {
            byte @ (b'"' | b'\\') => out.extend_from_slice(&[b'\\', byte]),
            byte => {
                out.extend_from_slice(b"\\u00");
                out.extend_from_slice(&[byte >> 4, byte & 15].map(|digit| HEX[usize::from(digit)]));
            }
        }
        rest = &rest[at + 1..];
    }
    out.extend_from_slice(rest);
}
