use std::array::from_fn;
use std::sync::LazyLock;

use unicode_normalization::char::compose;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick, is_nfd_quick};

use crate::{Excerpt, scan};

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
        self.first_unsettled_byte().is_some_and(|first| scan::any(text.as_bytes(), |bytes| bytes.at_least(first)))
    }

    /// Text with only lower bytes is in this form.
    #[inline]
    pub(crate) fn first_unsettled_byte(self) -> Option<u8> {
        match self {
            Self::Nfc => Some(FIRST_COMBINING_LEAD),
            Self::Nfd => Some(0x80),
            Self::Keep => None,
        }
    }

    /// Writes `text` in this form to the empty `out` and returns true, or returns false if it needs no change.
    #[inline]
    pub(crate) fn write_if_changed(self, text: Excerpt<'_>, out: &mut String) -> bool {
        (self == Self::Nfc && compose_simple_accents(text, out).is_some()) || self.write_slowly(text.as_str(), out)
    }

    #[inline(never)]
    fn write_slowly(self, text: &str, out: &mut String) -> bool {
        out.clear();
        match self {
            Self::Nfc if is_nfc_quick(text.chars()) != IsNormalized::Yes => out.extend(text.nfc()),
            Self::Nfd if is_nfd_quick(text.chars()) != IsNormalized::Yes => out.extend(text.nfd()),
            _ => return false,
        }
        true
    }

    /// `text` in this form.
    pub fn apply(self, text: &str) -> String {
        let (text, mut out) = (text.to_owned(), String::new());
        if self.may_change(&text) && self.write_if_changed(Excerpt::whole(&text), &mut out) { out } else { text }
    }
}

/// What the ASCII characters from `@` on become with each of the accents from U+0300 to U+032F.
static ACCENTED: LazyLock<[[Option<char>; 64]; 48]> = LazyLock::new(|| {
    from_fn(|accent| from_fn(|letter| compose(char::from(b'@' + letter as u8), char::from_u32(0x300 + accent as u32)?)))
});

/// `accent` is the second byte of a character that begins with [`FIRST_COMBINING_LEAD`].
#[inline]
fn accented(letter: u8, accent: u8) -> Option<char> {
    *ACCENTED.get(usize::from(accent & 0x3F))?.get(usize::from(letter.wrapping_sub(b'@')))?
}

/// Appends a text with the same NFC as `text`, in which most accents are composed. A letter after `guard` stays.
///
/// Says whether the result is in NFC for certain.
pub(crate) fn append_mostly_composed(text: &str, guard: u8, out: &mut String) -> bool {
    let (mut done, mut is_certain) = (0, true);
    for at in scan::positions(text.as_bytes(), |bytes| bytes.at_least(FIRST_COMBINING_LEAD)) {
        if let Some(&[before, letter, FIRST_COMBINING_LEAD, accent]) = text.as_bytes().get(at.wrapping_sub(2)..at + 2)
            && let Some(composed) = accented(letter, accent).filter(|_| before != guard)
        {
            out.push_str(&text[done..at - 1]);
            out.push(composed);
            done = at + 2;
        } else {
            is_certain = false;
        }
    }
    out.push_str(&text[done..]);
    is_certain
}

/// Composes text in which there are characters from U+0300 up, and each is the only accent on an ASCII letter.
#[inline(never)]
fn compose_simple_accents(mut rest: Excerpt<'_>, out: &mut String) -> Option<()> {
    let next_accent = |text: Excerpt<'_>| text.position(|bytes| bytes.at_least(FIRST_COMBINING_LEAD));
    let mut found = Some(next_accent(rest)?);
    while let Some(at) = found {
        let &[letter, FIRST_COMBINING_LEAD, accent] = rest.as_bytes().get(at.checked_sub(1)?..at + 2)? else {
            return None;
        };
        let composed = accented(letter, accent)?;
        rest.part(0..at - 1).append_to(out);
        out.push(composed);
        rest = rest.part(at + 2..usize::MAX);
        found = next_accent(rest);
    }
    rest.append_to(out);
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
            let mut mostly = String::new();
            let is_certain = append_mostly_composed(&text, b' ', &mut mostly);
            assert!(!is_certain || unicode_normalization::is_nfc(&mostly), "{text:?}");
            assert!(
                mostly
                    .split(' ')
                    .map(|word| word.nfc().collect::<String>())
                    .eq(text.split(' ').map(|word| word.nfc().collect::<String>()))
            );
            assert_eq!(mostly.matches(" u").count(), text.matches(" u").count());
            assert_eq!(UnicodeForm::Keep.apply(&text), text);
        }
    }
}
