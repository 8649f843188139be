//! Characters that some MARC format cannot hold. They are replaced in all, so that the formats agree.

use picamarc_record::scan::{self, Block};
use picamarc_record::{Finding, MarcRecord};

use crate::escape::{NONCHARACTER_LEAD, is_markup, is_noncharacter};

/// What a look at a record's text has shown.
#[derive(Clone, Copy)]
pub(super) struct Scan {
    pub may_be_unfit: bool,
    pub has_markup: bool,
}

impl Scan {
    pub fn of(text: &str) -> Self {
        let start = (Block::of(b' '), Block::of(0), Block::of(0));
        let (lowest, highest, markup) = scan::fold(text.as_bytes(), start, |(lowest, highest, markup), bytes| {
            (lowest.min(bytes), highest.max(bytes), markup | is_markup(bytes))
        });
        Self {
            may_be_unfit: (lowest.at_most(0x1F) | highest.at_least(NONCHARACTER_LEAD)).any(),
            has_markup: markup.any(),
        }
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
