use picamarc_record::{Finding, PicaRecord, Syntax};

use crate::input::decode::decode;
use crate::regular::Segments;
use crate::text::TextParser;
use crate::xml::XmlParser;
use crate::{Batch, Format, Frame, json, normalized};

/// Reads the records of [`Batch`]es. Keep one for each thread: it reuses its memory.
#[derive(Debug)]
pub struct Parser<'s> {
    readers: Readers<'s>,
    decoded: String,
}

#[derive(Debug)]
struct Readers<'s> {
    text: TextParser<'s>,
    xml: XmlParser,
    segments: Segments,
}

impl<'s> Parser<'s> {
    /// A parser that reads PICA3 by `syntax`.
    pub fn new(syntax: &'s Syntax) -> Self {
        Self {
            readers: Readers {
                text: TextParser::new(syntax),
                xml: XmlParser::default(),
                segments: Segments::default(),
            },
            decoded: String::new(),
        }
    }

    /// Lets the parser compose accents where that is convenient, for records that are brought into NFC anyway.
    #[doc(hidden)]
    pub fn may_compose(&mut self, allowed: bool) {
        self.readers.segments.compose = allowed;
    }

    /// Replaces the content of `record` with one of the batch's records, and appends to `warnings`.
    ///
    /// # Errors
    ///
    /// The record is damaged. `record` then holds what could be read, which is good only for naming it.
    pub fn parse(
        &mut self,
        batch: &Batch,
        frame: &Frame,
        record: &mut PicaRecord,
        warnings: &mut Vec<Finding>,
    ) -> Result<(), Finding> {
        let bytes = batch.bytes(frame);
        match decode(bytes, batch.encoding, batch.encoding_given, &mut self.decoded) {
            Ok(text) => self.readers.read(batch.format, batch.format_given, text, record, warnings),
            Err(fault) => {
                let text = String::from_utf8_lossy(bytes);
                let _only_for_the_id = self.readers.read(batch.format, false, &text, record, &mut Vec::new());
                Err(fault)
            }
        }
    }

    /// Like [`parse`](Self::parse), for one record or one field, given as lines of PICA3 or PICA Plain.
    pub fn parse_text(
        &mut self,
        text: &str,
        record: &mut PicaRecord,
        warnings: &mut Vec<Finding>,
    ) -> Result<(), Finding> {
        self.readers.read(Format::Pica3, false, text, record, warnings)
    }
}

impl Readers<'_> {
    fn read(
        &mut self,
        format: Format,
        format_given: bool,
        text: &str,
        record: &mut PicaRecord,
        warnings: &mut Vec<Finding>,
    ) -> Result<(), Finding> {
        record.clear();
        // The readers limit a record's warnings, so they must not see those of earlier ones.
        let mut own = Vec::new();
        let result = self.read_fields(format, format_given, text, record, &mut own);
        warnings.append(&mut own);
        result
    }

    fn read_fields(
        &mut self,
        format: Format,
        format_given: bool,
        text: &str,
        record: &mut PicaRecord,
        warnings: &mut Vec<Finding>,
    ) -> Result<(), Finding> {
        match format {
            Format::Normalized | Format::Binary => normalized::parse(text, &mut self.segments, record, warnings)
                .inspect_err(|_| normalized::salvage(text, record))?,
            Format::Import => {
                normalized::parse_import(text, record, warnings).inspect_err(|_| normalized::salvage(text, record))?
            }
            Format::PicaXml | Format::Ppxml => self.xml.parse(text, record, warnings)?,
            Format::PicaJson => json::parse(text, record)?,
            Format::Pica3 | Format::Plain | Format::WinIbw => {
                self.text.parse(text, format == Format::Plain && format_given, record, warnings)?
            }
        }
        if record.is_empty() {
            return Err(Finding::error("empty-record", "expected a record, found no field that can be read"));
        }
        Ok(())
    }
}
