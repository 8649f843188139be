//! Text as XML and JSON want it.

use picamarc_record::scan::{self, Block};

/// The first byte of U+FFFE and U+FFFF, which XML cannot hold.
pub(crate) const NONCHARACTER_LEAD: u8 = 0xEF;

/// The bytes of control characters, and those that may begin a noncharacter.
#[inline]
pub(crate) fn may_be_unfit(bytes: Block) -> Block {
    bytes.at_most(0x1F) | bytes.is(NONCHARACTER_LEAD)
}

/// Whether XML excludes this character although it is no control character.
pub(crate) fn is_noncharacter(character: char) -> bool {
    matches!(character, '\u{fffe}' | '\u{ffff}')
}

#[inline]
pub(crate) fn verbatim(text: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(text.as_bytes());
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
pub(crate) fn is_markup(bytes: Block) -> Block {
    bytes.is(b'&') | bytes.is(b'<') | bytes.is(b'>')
}

#[inline]
pub(crate) fn is_special_in_json(bytes: Block) -> Block {
    bytes.at_most(0x1F) | bytes.is(b'"') | bytes.is(b'\\')
}

/// Appends text as the content of a JSON string.
pub(crate) fn json(text: &str, out: &mut Vec<u8>) {
    const HEX: &[u8; 16] = b"0123456789abcdef";
    let mut rest = text.as_bytes();
    while let Some(at) = scan::position(rest, is_special_in_json) {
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
