//! Short values are copied and searched as blocks of one size, which takes neither a call nor a loop.

use std::ops::Range;

use crate::scan::{self, Test};

/// Most values are shorter than this.
const WINDOW: usize = 32;

/// A value inside a longer text. It fits in two registers.
#[derive(Clone, Copy, Debug)]
pub struct Excerpt<'a> {
    text: &'a String,
    /// The start in the low half, and the length in the high one.
    place: u64,
}

impl<'a> Excerpt<'a> {
    /// Behind a text, it lets every value in it be read as a block.
    pub const PADDING: &'static str = "                                                                ";

    /// A range of `text`.
    #[inline(always)]
    pub fn new(text: &'a String, range: Range<u32>) -> Self {
        Self { text, place: u64::from(range.start) | u64::from(range.end.wrapping_sub(range.start)) << u32::BITS }
    }

    /// All of `text`.
    #[inline(always)]
    pub fn whole(text: &'a String) -> Self {
        Self::new(text, 0..text.len() as u32)
    }

    #[inline(always)]
    fn start(self) -> usize {
        self.place as u32 as usize
    }

    /// The value's length in bytes.
    #[inline(always)]
    pub fn len(self) -> usize {
        (self.place >> u32::BITS) as usize
    }

    /// Whether the value is empty.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The value.
    #[inline]
    pub fn as_str(self) -> &'a str {
        &self.text[self.start()..self.start() + self.len()]
    }

    /// The value's bytes.
    #[inline(always)]
    pub fn as_bytes(self) -> &'a [u8] {
        &self.text.as_bytes()[self.start()..self.start() + self.len()]
    }

    /// The bytes at this range of the value, as far as it has them.
    #[inline(always)]
    #[must_use]
    pub fn part(self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len());
        Self::new(self.text, (self.start() + range.start.min(end)) as u32..(self.start() + end) as u32)
    }

    /// So many bytes from the value's start on, whether they belong to it or not.
    #[inline(always)]
    pub fn block<const N: usize>(self) -> Option<&'a [u8; N]> {
        self.text.as_bytes().get(self.start()..self.start() + N)?.first_chunk()
    }

    /// The index of the value's first byte that passes `test`.
    #[inline(always)]
    pub fn position(self, test: impl Test) -> Option<usize> {
        if self.len() <= WINDOW
            && let Some(window) = self.block::<WINDOW>()
        {
            return Some(scan::bits(window, test).trailing_zeros() as usize).filter(|&at| at < self.len());
        }
        self.position_in_long(test)
    }

    #[inline(never)]
    fn position_in_long(self, test: impl Test) -> Option<usize> {
        scan::position(self.as_bytes(), test)
    }

    /// Appends the value.
    #[inline(always)]
    #[expect(unsafe_code, reason = "a conversion takes 5% longer with push_str")]
    pub fn append_to(self, out: &mut String) {
        let starts_character = |byte: u8| byte.cast_signed() >= -0x40;
        if self.len() < WINDOW
            && let Some(window) = self.block::<WINDOW>()
            && starts_character(window[0])
            && starts_character(window[self.len()])
            // SAFETY: `out` stays UTF-8, since it grows by bytes of a `str` from one character's start to another's.
            && let bytes = unsafe { out.as_mut_vec() }
            && let (end, Some(room)) = (bytes.len() + self.len(), bytes.spare_capacity_mut().first_chunk_mut::<WINDOW>())
        {
            room.write_copy_of_slice(window);
            // SAFETY: The window was just written behind the old end, and the value is its start.
            unsafe { bytes.set_len(end) };
        } else {
            self.append_long_to(out);
        }
    }

    #[inline(never)]
    fn append_long_to(self, out: &mut String) {
        out.push_str(self.as_str());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_run_of_a_text_is_copied_and_searched_without_its_neighbours() {
        let text = "Bücher; € und 𝄞 in einem Text, der für mehr als zwei Fenster reicht; Ende ü".to_owned();
        for (start, end) in (0..=text.len()).flat_map(|start| (0..=text.len()).map(move |end| (start, end))) {
            let Some(value) = text.get(start..end) else { continue };
            let (excerpt, mut out) = (Excerpt::whole(&text).part(start..end), String::with_capacity(end));
            out.push('ß');
            excerpt.append_to(&mut out);
            assert_eq!(out, format!("ß{value}"));
            assert_eq!(excerpt.position(|bytes| bytes.is(b' ')), value.find(' '));
        }
    }

    #[test]
    fn half_a_character_is_never_copied() {
        let text = format!("ü{}", Excerpt::PADDING);
        for half in [0..1, 1..2] {
            let append = || Excerpt::new(&text, half).append_to(&mut String::with_capacity(100));
            assert!(std::panic::catch_unwind(append).is_err());
        }
    }
}
