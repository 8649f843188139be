//! What the state keeps of one record.

use picamarc_record::{MarcRecord, MarcTag};
use xxhash_rust::xxh3::xxh3_64;

use crate::bytes::{Rest, put_counted, put_number};

/// Where the leader has the record status.
pub(super) const STATUS: usize = 5;
pub(super) const DELETED: u8 = b'd';
/// The positions of the leader that describe the record, and not its encoding or status.
const DESCRIPTION: [usize; 6] = [6, 7, 8, 17, 18, 19];
const CONTROL_NUMBER: u16 = 1;
const AGENCY: u16 = 3;

const HELD: u8 = 1;
const IN_DOUBT: u8 = 2;

/// Stored as: the flags (1 byte), the digest (8), the description (6), the serial, the 003, and the 001 unless it
/// is the id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry<'a> {
    /// Whether consumers had the record after the last successful run. They lack one that was sent as deleted.
    pub held: bool,
    /// Whether a run that did not finish may have delivered something else.
    pub in_doubt: bool,
    pub digest: u64,
    /// The entry's place in the table, from 0.
    pub serial: u64,
    pub description: [u8; 6],
    pub agency: &'a str,
    pub control_number: &'a str,
}

impl<'a> Entry<'a> {
    /// `None` for a record without a control number.
    pub fn of(record: &'a MarcRecord, scratch: &mut Vec<u8>) -> Option<Self> {
        let control = |tag| {
            let mut fields = record.fields().take_while(|field| field.tag.is_control());
            Some(fields.find(|field| field.tag.number() == tag)?.subfields.iter().next()?.value)
        };
        let (held, description) = (record.leader[STATUS] != DELETED, DESCRIPTION.map(|at| record.leader[at]));
        scratch.clear();
        scratch.extend_from_slice(&description);
        append_fields(record, scratch);
        let agency = control(AGENCY).unwrap_or_default();
        let control_number = control(CONTROL_NUMBER).filter(|number| !number.is_empty())?;
        Some(Self { held, in_doubt: false, digest: xxh3_64(scratch), serial: 0, description, agency, control_number })
    }

    pub fn decode(id: &'a [u8], bytes: &'a [u8]) -> Option<Self> {
        let mut rest = Rest(bytes);
        let [flags] = rest.array()?;
        Some(Self {
            held: flags & HELD != 0,
            in_doubt: flags & IN_DOUBT != 0,
            digest: u64::from_le_bytes(rest.array()?),
            description: rest.array()?,
            serial: rest.number()?,
            agency: rest.text()?,
            control_number: str::from_utf8(if rest.0.is_empty() { id } else { rest.0 }).ok()?,
        })
    }

    pub fn encode(&self, id: &[u8], out: &mut Vec<u8>) {
        out.push((u8::from(self.held) * HELD) | (u8::from(self.in_doubt) * IN_DOUBT));
        out.extend_from_slice(&self.digest.to_le_bytes());
        out.extend_from_slice(&self.description);
        put_number(out, self.serial);
        put_counted(out, self.agency.as_bytes());
        if self.control_number.as_bytes() != id {
            out.extend_from_slice(self.control_number.as_bytes());
        }
    }

    /// Whether consumers are known to have just what `other` describes.
    pub fn matches(&self, other: &Self) -> bool {
        (self.held, self.digest) == (other.held, other.digest) && !self.in_doubt && !other.in_doubt
    }

    /// The record that tells consumers to delete this one.
    pub fn deletion(&self) -> MarcRecord {
        let mut record = MarcRecord::new();
        record.leader[STATUS] = DELETED;
        DESCRIPTION.iter().zip(self.description).for_each(|(&at, code)| record.leader[at] = code);
        for (number, value) in [(CONTROL_NUMBER, self.control_number), (AGENCY, self.agency)] {
            if let Some(tag) = MarcTag::new(number).filter(|_| !value.is_empty()) {
                record.start_field(tag, *b"  ");
                record.push_subfield(0, value);
            }
        }
        record
    }
}

/// What the digest is taken of, whatever the output format. A change here would send every record again.
fn append_fields(record: &MarcRecord, out: &mut Vec<u8>) {
    // UTF-8 never has these bytes.
    const FIELD: u8 = 0xFE;
    const SUBFIELD: u8 = 0xFF;
    for field in record.fields() {
        let [low, high] = field.tag.number().to_le_bytes();
        let [first, second] = if field.tag.is_control() { *b"  " } else { field.indicators };
        out.extend_from_slice(&[FIELD, low, high, first, second]);
        for subfield in field.subfields.iter() {
            out.extend_from_slice(&[SUBFIELD, subfield.code]);
            out.extend_from_slice(subfield.value.as_bytes());
        }
    }
}
