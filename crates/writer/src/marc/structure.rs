//! What every MARC format needs of a record, apart from its values.

use picamarc_record::{Finding, MarcField, MarcRecord};

const CODE: u8 = 1;
const INDICATOR: u8 = 2;
const LEADER: u8 = 4;

/// Where each byte may stand. None of them needs escaping in any format.
static ALLOWED: [u8; 256] = {
    let mut allowed = [0; 256];
    let mut byte = 0;
    while byte < 128 {
        allowed[byte as usize] = match byte {
            b'0'..=b'9' | b'a'..=b'z' => CODE | INDICATOR | LEADER,
            b'A'..=b'Z' => CODE | LEADER,
            b' ' => INDICATOR | LEADER,
            _ => 0,
        };
        byte += 1u8;
    }
    allowed
};

#[inline]
fn allowed(byte: u8) -> u8 {
    ALLOWED[usize::from(byte)]
}

/// Checks the record's leader and returns it, with zeros for both lengths.
pub(super) fn checked_leader(record: &MarcRecord) -> Result<[u8; 24], Finding> {
    let mut leader = record.leader;
    leader[..5].copy_from_slice(b"00000");
    leader[9..17].copy_from_slice(b"a2200000");
    leader[20..].copy_from_slice(b"4500");
    if leader.iter().fold(LEADER, |all, &byte| all & allowed(byte)) == 0 {
        let found = leader.escape_ascii();
        return Err(invalid(format!("expected letters, digits and blanks, found \"{found}\"")).in_field("LDR"));
    }
    Ok(leader)
}

/// Sums up codes and indicators without a branch, for a writer that sees them all anyway.
#[derive(Clone, Copy)]
pub(super) struct Soundness(u8);

impl Soundness {
    pub const FULL: Self = Self(CODE);

    #[inline(always)]
    pub fn note_code(&mut self, code: u8) {
        self.0 &= allowed(code);
    }

    #[inline(always)]
    pub fn note_indicators(&mut self, [first, second]: [u8; 2]) {
        self.0 &= (allowed(first) & allowed(second)) / INDICATOR;
    }

    pub fn is_full(self) -> bool {
        self.0 == CODE
    }
}

pub(super) fn check_fields(record: &MarcRecord) -> Result<(), Finding> {
    let mut in_data = false;
    for field in record.fields() {
        let fault = if field.tag.is_control() {
            control_fault(field, in_data)
        } else {
            in_data = true;
            data_fault(field)
        };
        if let Some(fault) = fault {
            return Err(invalid(fault.to_owned()).in_field(field.tag));
        }
    }
    Ok(())
}

#[inline]
fn control_fault(field: MarcField<'_>, in_data: bool) -> Option<&'static str> {
    if in_data {
        Some("a control field must stand before the data fields")
    } else {
        (field.subfields.len() != 1).then_some("a control field must have exactly one value")
    }
}

#[inline]
fn data_fault(field: MarcField<'_>) -> Option<&'static str> {
    let subfields = field.subfields;
    if allowed(field.indicators[0]) & allowed(field.indicators[1]) & INDICATOR == 0 {
        Some("an indicator must be a blank, a digit or a small letter")
    } else if subfields.is_empty() {
        Some("a data field must have a subfield")
    } else if (0..subfields.len()).any(|index| allowed(subfields.code(index)) & CODE == 0) {
        Some("a subfield code must be a letter or a digit")
    } else {
        None
    }
}

#[cold]
fn invalid(fault: String) -> Finding {
    Finding::error("invalid-marc", fault + "; check the rule that makes it")
}
