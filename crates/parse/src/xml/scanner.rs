//! Steps through XML. quick-xml reads the markup; the caller takes the text between, and may take short cuts.

use memchr::memchr;
use quick_xml::Reader;
use quick_xml::events::Event;

pub(crate) struct Scanner<'a> {
    reader: Reader<&'a [u8]>,
    len: usize,
}

impl<'a> Scanner<'a> {
    /// The caller matches end tags with start tags, because the scanner does not see them all.
    pub fn new(data: &'a [u8]) -> Self {
        let mut reader = Reader::from_reader(data);
        reader.config_mut().check_end_names = false;
        reader.config_mut().allow_unmatched_ends = true;
        Self { reader, len: data.len() }
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.reader.get_ref()
    }

    #[inline]
    pub fn offset(&self) -> usize {
        self.len - self.rest().len()
    }

    #[inline]
    pub fn skip(&mut self, count: usize) {
        *self.reader.get_mut() = &self.rest()[count..];
    }

    /// Takes what stands before the next markup or the end.
    #[inline]
    pub fn text(&mut self) -> &'a [u8] {
        let rest = self.rest();
        let len = memchr(b'<', rest).unwrap_or(rest.len());
        self.skip(len);
        &rest[..len]
    }

    /// Takes the markup that follows [`text`](Self::text).
    pub fn markup(&mut self) -> quick_xml::Result<Event<'a>> {
        self.reader.read_event()
    }
}

/// A name without its prefix. Real files put PICA into any namespace or none, so names alone count.
pub(crate) fn local(name: &[u8]) -> &[u8] {
    name.rsplit(|&byte| byte == b':').next().unwrap_or(name)
}
