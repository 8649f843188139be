use unicode_normalization::char::compose;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick, is_nfd_quick};

use crate::scan;

/// The first byte of U+0300. Text without a byte this high is in NFC.
const FIRST_COMBINING_LEAD: u8 = 0xCC;

/// A Unicode normalization form, or none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UnicodeForm {
    /// Composed: `ü` is one character.
    #[default]
    Nfc,
    /// Decomposed: `ü` is `u` and a combining diaeresis.
    Nfd,
    /// As the input has it.
    Keep,
}

impl UnicodeForm {
    /// A quick test; false means that `text` is in this form for certain.
    #[inline]
    pub fn may_change(self, text: &str) -> bool {
        self.first_unsettled_byte().is_some_and(|first| scan::any(text.as_bytes(), |byte| byte >= first))
    }

    /// How many bytes at the start give no reason to look closer.
    pub(crate) fn settled_length(self, text: &[u8]) -> usize {
        self.first_unsettled_byte().and_then(|first| scan::position(text, |byte| byte >= first)).unwrap_or(text.len())
    }

    /// Text with only lower bytes is in this form.
    #[inline]
    fn first_unsettled_byte(self) -> Option<u8> {
        match self {
            Self::Nfc => Some(FIRST_COMBINING_LEAD),
            Self::Nfd => Some(0x80),
            Self::Keep => None,
        }
    }

    /// Appends `text` in this form and returns true, or returns false if it needs no change.
    #[inline]
    pub fn write_if_changed(self, text: &str, out: &mut String) -> bool {
        self.may_change(text) && self.write_slowly(text, out)
    }

    fn write_slowly(self, text: &str, out: &mut String) -> bool {
        let start = out.len();
        if self == Self::Nfd {
            if is_nfd_quick(text.chars()) == IsNormalized::Yes {
                return false;
            }
            out.extend(text.nfd());
        } else if compose_simple_accents(text, out).is_none() {
            out.truncate(start);
            if is_nfc_quick(text.chars()) == IsNormalized::Yes {
                return false;
            }
            out.extend(text.nfc());
        }
        true
    }

    /// `text` in this form.
    pub fn apply(self, text: &str) -> String {
        let mut out = String::new();
        if self.write_if_changed(text, &mut out) { out } else { text.to_owned() }
    }
}

/// Composes text in which every character from U+0300 up is the only accent on an ASCII letter.
fn compose_simple_accents(text: &str, out: &mut String) -> Option<()> {
    let mut rest = text;
    while let Some(at) = scan::position(rest.as_bytes(), |byte| byte >= FIRST_COMBINING_LEAD) {
        let accent = rest[at..].chars().next()?;
        let letter = *rest.as_bytes()[..at].last().filter(|byte| byte.is_ascii())?;
        out.push_str(&rest[..at - 1]);
        out.push(compose(char::from(letter), accent)?);
        rest = &rest[at + accent.len_utf8()..];
    }
    out.push_str(rest);
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_paths_agree_with_the_full_algorithm() {
        let alphabet: Vec<char> =
            "aeuAs <ßüåк€한\u{300}\u{308}\u{323}\u{338}\u{340}\u{34f}\u{212b}\u{1161}".chars().collect();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let text: String = (0..random.usize(0..6)).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
            assert_eq!(UnicodeForm::Nfc.apply(&text), text.nfc().collect::<String>());
            assert_eq!(UnicodeForm::Nfd.apply(&text), text.nfd().collect::<String>());
            assert_eq!(UnicodeForm::Keep.apply(&text), text);
        }
    }
}
