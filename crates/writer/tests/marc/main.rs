//! The MARC writers, checked by readers that share no code with them.

mod agreement;
mod exact;
mod limits;
mod readers;

use picamarc_record::{Finding, MarcRecord, MarcTag};
use picamarc_writer::{MarcFormat, Oversize};

const ISO: MarcFormat = MarcFormat::Iso2709(Oversize::Reject);
const SPLIT: MarcFormat = MarcFormat::Iso2709(Oversize::Split);
const FORMATS: [MarcFormat; 5] = [MarcFormat::Xml, ISO, SPLIT, MarcFormat::Json, MarcFormat::Mrk];

/// A field as plain data. A control field has blank indicators, and one subfield with the code 0.
#[derive(Clone, Debug, PartialEq)]
struct Field {
    tag: u16,
    indicators: [u8; 2],
    subfields: Vec<(u8, String)>,
}

fn control(tag: u16, value: &str) -> Field {
    data(tag, b"  ", &[(0, value)])
}

fn data(tag: u16, indicators: &[u8; 2], subfields: &[(u8, &str)]) -> Field {
    Field {
        tag,
        indicators: *indicators,
        subfields: subfields.iter().map(|&(code, text)| (code, text.into())).collect(),
    }
}

fn record(fields: &[Field]) -> MarcRecord {
    let mut record = MarcRecord::new();
    for field in fields {
        record.start_field(MarcTag::new(field.tag).unwrap(), field.indicators);
        field.subfields.iter().for_each(|(code, value)| record.push_subfield(*code, value));
    }
    record
}

/// A file of one record, and the warnings. A refusal must leave nothing of the record behind.
fn write(format: MarcFormat, record: &MarcRecord) -> Result<(Vec<u8>, Vec<Finding>), Finding> {
    let (mut out, mut warnings) = (b"earlier".to_vec(), vec![Finding::warning("earlier", "")]);
    format.begin(&mut out);
    let before = out.clone();
    format.write(record, &mut out, &mut warnings).inspect_err(|_| assert!(out == before && warnings.len() == 1))?;
    format.end(&mut out);
    Ok((out.strip_prefix(b"earlier").unwrap().to_vec(), warnings.split_off(1)))
}
