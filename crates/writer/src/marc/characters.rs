//! Characters that some MARC format cannot hold. They are replaced in all, so that the formats agree.

use picamarc_record::{Finding, MarcRecord};

use crate::escape::{NONCHARACTER_LEAD, is_noncharacter};

/// What one pass over a record's text has seen.
#[derive(Clone, Copy)]
pub(super) struct Scan(u8);

impl Scan {
    const UNFIT: u8 = 1;
    const MARKUP: u8 = 2;

    /// Has no branch, so that it compiles to vector instructions.
    pub fn of(text: &str) -> Self {
        Self(text.bytes().fold(0, |seen, byte| {
            let unfit = (byte < b' ') | (byte == NONCHARACTER_LEAD);
            let markup = (byte == b'&') | (byte == b'<') | (byte == b'>');
            seen | (u8::from(unfit) * Self::UNFIT) | (u8::from(markup) * Self::MARKUP)
        }))
    }

    pub fn may_be_unfit(self) -> bool {
        self.0 & Self::UNFIT != 0
    }

    pub fn has_markup(self) -> bool {
        self.0 & Self::MARKUP != 0
    }
}

fn replacement(character: char) -> Option<char> {
    match character {
        '\t'..='\r' => Some(' '),
        _ if character < ' ' || is_noncharacter(character) => Some(char::REPLACEMENT_CHARACTER),
        _ => None,
    }
}

/// A copy of the record with those characters replaced, if it has any.
#[cold]
pub(super) fn replace_unfit(record: &MarcRecord, warnings: &mut Vec<Finding>) -> Option<MarcRecord> {
    let before = warnings.len();
    for field in record.fields() {
        let mut characters = field.subfields.iter().flat_map(|subfield| subfield.value.chars());
        if let Some((found, written)) = characters.find_map(|found| Some((found, replacement(found)?))) {
            let written = if written == ' ' { "a blank" } else { "U+FFFD" };
            let message = format!("MARC cannot hold U+{:04X}; {written} stands in its place", u32::from(found));
            warnings.push(Finding::warning("replaced-character", message).in_field(field.tag));
        }
    }
    (warnings.len() > before).then(|| {
        let mut cleaned = record.clone();
        cleaned.rewrite_values(|value, out| {
            out.extend(value.chars().map(|character| replacement(character).unwrap_or(character)));
            out != value
        });
        cleaned
    })
}
