//! Reads a whole input, and checks what must hold for any input. The fuzz targets use this too.

use std::io::{self, Read};

use picamarc_parse::{Batch, Error, Format, Options, Parser, Reader};
use picamarc_record::{Finding, PicaRecord, Position, Syntax};

/// All that an input gave.
#[derive(Debug, Default)]
pub struct Outcome {
    pub format: Format,
    pub records: Vec<Result<PicaRecord, Finding>>,
    pub positions: Vec<Position>,
    pub warnings: Vec<Finding>,
    /// A file of the rejected records.
    pub rejects: Vec<u8>,
}

pub fn read_with(input: impl Read + Send, options: Options, syntax: &Syntax) -> Result<Outcome, Error> {
    let mut reader = Reader::open(input, options)?;
    let mut outcome = Outcome { format: reader.format(), ..Outcome::default() };
    let (mut batch, mut parser, mut envelope) = (Batch::new(), Parser::new(syntax), None);
    while reader.fill(&mut batch)? {
        outcome.warnings.extend(batch.notes().iter().map(|(_, note)| note.clone()));
        for frame in batch.frames() {
            let mut record = PicaRecord::new();
            let result = parser.parse(&batch, frame, &mut record, &mut outcome.warnings);
            if result.is_err() {
                batch.write_rejected(frame, &mut outcome.rejects);
                envelope = Some(batch.envelope());
            }
            outcome.records.push(result.map(|()| record));
            outcome.positions.push(frame.position());
        }
    }
    if let Some(envelope) = envelope {
        outcome.rejects = [envelope.prologue(), &outcome.rejects, envelope.epilogue()].concat();
    }
    Ok(outcome)
}

/// Gives at most so many bytes a read, like a slow pipe.
pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl Read for Trickle<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = into.len().min(self.1);
        self.0.read(&mut into[..len])
    }
}

/// Reads `input` at once and in pieces of `piece` bytes, which must give the same sound records.
#[track_caller]
pub fn read_both_ways(input: &[u8], piece: usize, options: Options, syntax: &Syntax) -> Result<Outcome, Error> {
    let whole = read_with(input, options, syntax);
    match (&whole, read_with(Trickle(input, piece), options, syntax)) {
        (Ok(whole), Ok(pieces)) => {
            assert_eq!(whole.format, pieces.format, "{}", input.escape_ascii());
            assert_eq!(whole.records, pieces.records, "{}", input.escape_ascii());
            assert_eq!(whole.positions, pieces.positions, "{}", input.escape_ascii());
            for record in whole.records.iter().flatten() {
                assert!(!record.is_empty(), "{}", input.escape_ascii());
                for subfields in record.fields().map(|field| field.subfields()) {
                    let has_codes = subfields.iter().all(|subfield| subfield.code.is_ascii_alphanumeric());
                    assert!(has_codes && !subfields.is_empty(), "{}", input.escape_ascii());
                }
            }
        }
        (Err(_), Err(_)) => {}
        (whole, pieces) => panic!("{}\nat once: {whole:?}\nin pieces: {pieces:?}", input.escape_ascii()),
    }
    whole
}
