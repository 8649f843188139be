use std::ops::Range;

use crate::UnicodeForm;

/// A subfield of a PICA or MARC field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subfield<'a> {
    /// An ASCII letter or digit; 0 for the one value of a MARC control field.
    pub code: u8,
    /// The text, which may be empty in PICA.
    pub value: &'a str,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub code: u8,
    pub start: u32,
    pub end: u32,
}

impl Span {
    #[inline]
    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[cold]
    fn move_to_end(&mut self, text: &mut String) {
        let start = text.len() as u32;
        text.extend_from_within(self.range());
        self.start = start;
    }
}

/// The text and bounds behind both record types. A change appends and repoints, so nothing moves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Buffer {
    pub text: String,
    pub spans: Vec<Span>,
    scratch: String,
}

impl Buffer {
    #[inline]
    pub fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, code: u8, value: &str) {
        let start = self.text.len() as u32;
        if !value.is_empty() {
            self.text.push_str(value);
        }
        self.spans.push(Span { code, start, end: self.text.len() as u32 });
    }

    #[inline(always)]
    pub fn extend_last(&mut self, more: &str) {
        let Some(last) = self.spans.last_mut().filter(|_| !more.is_empty()) else { return };
        if last.end as usize != self.text.len() {
            last.move_to_end(&mut self.text);
        }
        self.text.push_str(more);
        last.end = self.text.len() as u32;
    }

    #[inline]
    pub fn view(&self, range: Range<u32>) -> Subfields<'_> {
        Subfields { text: &self.text, spans: &self.spans[range.start as usize..range.end as usize] }
    }

    /// Offers each value to `change`, which writes a new one and returns true, or returns false.
    pub fn rewrite(&mut self, mut change: impl FnMut(&str, &mut String) -> bool) {
        (0..self.spans.len()).for_each(|index| self.rewrite_one(index, &mut change));
    }

    fn rewrite_one(&mut self, index: usize, change: impl FnOnce(&str, &mut String) -> bool) {
        let span = &mut self.spans[index];
        self.scratch.clear();
        if change(self.text.get(span.range()).unwrap_or_default(), &mut self.scratch) {
            span.start = self.text.len() as u32;
            self.text.push_str(&self.scratch);
            span.end = self.text.len() as u32;
        }
    }

    pub fn normalize(&mut self, form: UnicodeForm) {
        let length = self.text.len();
        let settled_from = |text: &str, start| start..start + form.settled_length(&text.as_bytes()[start..length]);
        // Values mostly stand in the order of the text, so one pass over it serves them all.
        let mut settled = settled_from(&self.text, 0);
        if settled.end == length {
            return;
        }
        for index in 0..self.spans.len() {
            let value = self.spans[index].range();
            if value.start > settled.end {
                settled = settled_from(&self.text, value.start);
            }
            if value.start < settled.start || value.end > settled.end {
                self.rewrite_one(index, |value, out| form.write_if_changed(value, out));
            }
        }
    }
}

/// The subfields of one field, or a run of them, in order.
#[derive(Clone, Copy, Debug)]
pub struct Subfields<'a> {
    text: &'a str,
    spans: &'a [Span],
}

impl<'a> Subfields<'a> {
    /// How many subfields there are.
    #[inline]
    pub fn len(self) -> usize {
        self.spans.len()
    }

    /// Whether there is none.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.spans.is_empty()
    }

    /// The code at `index`, which must be below [`len`](Self::len).
    #[inline]
    pub fn code(self, index: usize) -> u8 {
        self.spans[index].code
    }

    /// The value at `index`, which must be below [`len`](Self::len).
    #[inline]
    pub fn value(self, index: usize) -> &'a str {
        self.resolve(self.spans[index]).value
    }

    /// The record's text from the start of a value on, and the value's length. Reading on is quicker than stopping.
    #[doc(hidden)]
    #[inline]
    pub fn onward(self, index: usize) -> (&'a [u8], usize) {
        let Span { start, end, .. } = self.spans[index];
        (&self.text.as_bytes()[start as usize..], end.wrapping_sub(start) as usize)
    }

    /// The subfields at these indexes, which must be below [`len`](Self::len).
    #[inline]
    #[must_use]
    pub fn run(self, indexes: Range<usize>) -> Self {
        Self { spans: &self.spans[indexes], ..self }
    }

    /// The code of each subfield.
    #[inline]
    pub fn codes(self) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator + Clone {
        self.spans.iter().map(|span| span.code)
    }

    /// Each subfield.
    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Subfield<'a>> + ExactSizeIterator + Clone {
        self.spans.iter().map(move |&span| self.resolve(span))
    }

    /// The first value with this code.
    #[inline]
    pub fn first(self, code: u8) -> Option<&'a str> {
        self.position(code).map(|index| self.value(index))
    }

    /// The index of the first subfield with this code.
    #[inline]
    pub fn position(self, code: u8) -> Option<usize> {
        self.spans.iter().position(|span| span.code == code)
    }

    #[inline]
    fn resolve(self, span: Span) -> Subfield<'a> {
        Subfield { code: span.code, value: &self.text[span.range()] }
    }
}

impl PartialEq for Subfields<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}
