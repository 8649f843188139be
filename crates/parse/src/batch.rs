use std::ops::Range;

use picamarc_record::{Finding, Position};

use crate::input::{Bytes, utf16};
use crate::{Encoding, Format};

const PICA_XML: &str = "info:srw/schema/5/picaXML-v1.0";

/// Where one record stands in a [`Batch`] and in the input.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) range: Range<usize>,
    pub(crate) position: Position,
}

impl Frame {
    /// Where the record begins in the input.
    pub fn position(&self) -> Position {
        self.position
    }
}

/// Some records of one input, not yet parsed. Refill it to reuse its memory.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub(crate) bytes: Bytes,
    pub(crate) frames: Vec<Frame>,
    pub(crate) notes: Vec<(Position, Finding)>,
    /// In XML, the prefixes that were declared around the records, as attributes.
    pub(crate) prefixes: Vec<u8>,
    pub(crate) format: Format,
    pub(crate) encoding: Encoding,
    /// The user named the format.
    pub(crate) format_given: bool,
    /// The user named the encoding.
    pub(crate) encoding_given: bool,
}

impl Batch {
    /// An empty batch.
    pub fn new() -> Self {
        Self::default()
    }

    /// The records, in input order.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// Warnings about the input that belong to no record, such as a guessed encoding or an ignored title line.
    pub fn notes(&self) -> &[(Position, Finding)] {
        &self.notes
    }

    /// The format of the input.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The bytes of one of this batch's records, without what separates records. UTF-16 has become UTF-8.
    #[inline]
    pub fn bytes(&self, frame: &Frame) -> &[u8] {
        self.bytes.filled().get(frame.range.clone()).unwrap_or_default()
    }

    /// Appends a record byte for byte as the input had it, with what separates it from the next.
    ///
    /// Such records, within the [`envelope`](Self::envelope), make a file that can be read again.
    pub fn write_rejected(&self, frame: &Frame, out: &mut Vec<u8>) {
        let record = self.bytes(frame);
        let line_end: &[u8] = if record.windows(2).any(|pair| pair == b"\r\n") { b"\r\n" } else { b"\n" };
        let parts: &[&[u8]] = match self.format.family() {
            Format::Plain => &[record, line_end, line_end],
            Format::Import if !record.starts_with(b"\x1D") => &[b"\x1D", line_end, record, line_end],
            Format::Binary => &[record, b"\x1D"],
            Format::PicaXml if !self.prefixes.is_empty() => {
                &[b"<rejected", &self.prefixes, b">", record, b"</rejected>\n"]
            }
            _ => &[record, line_end],
        };
        for part in parts {
            utf16::restore(part, self.encoding, out);
        }
    }

    /// What a file of this input's rejected records begins and ends with.
    pub fn envelope(&self) -> Envelope {
        let family = self.format.family();
        let (mut start, mut end) = (String::new(), "");
        if family == Format::PicaXml {
            let encoding = if self.encoding.is_utf16() { "utf-16" } else { self.encoding.name() };
            start = format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n<collection xmlns=\"{PICA_XML}\">\n");
            end = "</collection>\n";
        }
        let mut envelope = Envelope { family, prologue: Vec::new(), epilogue: Vec::new() };
        if self.encoding.is_utf16() {
            utf16::restore(crate::input::UTF8_MARK, self.encoding, &mut envelope.prologue);
        }
        utf16::restore(start.as_bytes(), self.encoding, &mut envelope.prologue);
        utf16::restore(end.as_bytes(), self.encoding, &mut envelope.epilogue);
        envelope
    }
}

/// The start and end of a file of rejected records. Records can share a file if their envelopes are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Envelope {
    family: Format,
    prologue: Vec<u8>,
    epilogue: Vec<u8>,
}

impl Envelope {
    /// What stands before the first record.
    pub fn prologue(&self) -> &[u8] {
        &self.prologue
    }

    /// What stands after the last record.
    pub fn epilogue(&self) -> &[u8] {
        &self.epilogue
    }
}
