use std::fmt;

/// A PICA3 tag: four digits, of which the first or the last may be a capital instead.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pica3Tag([u8; 4]);

impl Pica3Tag {
    pub(super) const COUNT: usize = 36_000 + 26_000;

    /// Reads exactly four bytes.
    #[inline]
    pub fn parse(text: &[u8]) -> Option<Self> {
        match *text {
            [a @ (b'0'..=b'9' | b'A'..=b'Z'), b @ b'0'..=b'9', c @ b'0'..=b'9', d @ b'0'..=b'9']
            | [a @ b'0'..=b'9', b @ b'0'..=b'9', c @ b'0'..=b'9', d @ b'A'..=b'Z'] => Some(Self([a, b, c, d])),
            _ => None,
        }
    }

    /// The value of exactly four digits, which is also their tag's index.
    #[doc(hidden)]
    #[inline(always)]
    pub fn number(text: &[u8]) -> Option<usize> {
        // All four at once: a digit's value has no high bits, even with 6 added.
        let digits = u32::from_le_bytes(text.try_into().ok()?) ^ u32::from_le_bytes(*b"0000");
        let pairs = (digits.wrapping_mul(10).wrapping_add(digits >> 8)) & 0x00FF_00FF;
        ((digits | digits.wrapping_add(0x0606_0606)) & 0xF0F0_F0F0 == 0)
            .then_some(((pairs & 0xFF) * 100 + (pairs >> 16)) as usize)
    }

    /// The four ASCII characters.
    #[inline]
    pub fn bytes(self) -> [u8; 4] {
        self.0
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        let value = |at: usize| usize::from(if self.0[at] > b'9' { self.0[at] - b'A' + 10 } else { self.0[at] - b'0' });
        let (a, b, c, d) = (value(0), value(1), value(2), value(3));
        let front = a * 100 + b * 10 + c;
        if d < 10 { front * 10 + d } else { 36_000 + (d - 10) * 1000 + front }
    }
}

impl fmt::Display for Pica3Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.escape_ascii())
    }
}

impl fmt::Debug for Pica3Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_tag_has_an_index_of_its_own() {
        let ends = || (b'0'..=b'9').chain(b'A'..=b'Z');
        let tags =
            ends().flat_map(|a| (0..100).flat_map(move |n| ends().map(move |d| [a, b'0' + n / 10, b'0' + n % 10, d])));
        let mut indexes: Vec<_> = tags.filter_map(|tag| Pica3Tag::parse(&tag)).map(Pica3Tag::index).collect();
        for text in (0..4).flat_map(|at| (0..=255).map(move |byte| [&b"9709"[..at], &[byte], &b"190"[at..]].concat())) {
            let index = Pica3Tag::parse(&text).filter(|_| text.iter().all(u8::is_ascii_digit)).map(Pica3Tag::index);
            assert_eq!(Pica3Tag::number(&text), index);
        }
        indexes.sort_unstable();
        assert!(indexes.into_iter().eq(0..Pica3Tag::COUNT));
    }
}
