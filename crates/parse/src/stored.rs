//! Text of which the record holds a copy, so that its values need only be marked out.

use picamarc_record::PicaRecord;

#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub text: &'a str,
    /// The text and whatever follows it, for reading in blocks.
    pub onward: &'a [u8],
    /// Where the copy begins in the record's text.
    pub base: usize,
}

impl<'a> Stored<'a> {
    #[inline]
    pub fn new(text: &'a str, record: &mut PicaRecord) -> Self {
        Self { text, onward: text.as_bytes(), base: record.push_text(text) }
    }

    /// `part` must be a slice of this text.
    #[inline(always)]
    pub fn narrow(self, part: &'a str) -> Self {
        let offset = part.as_ptr().addr() - self.text.as_ptr().addr();
        Self { text: part, onward: &self.onward[offset..], base: self.base + offset }
    }
}
