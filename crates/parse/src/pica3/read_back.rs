use picamarc_record::{Finding, PicaField, PicaRecord, Syntax};

use super::{State, parse_line};
use crate::stored::Stored;

/// Tells whether a line of PICA3 gives exactly one given field when it is read.
#[derive(Clone, Debug, Default)]
pub struct ReadBack {
    state: State,
    record: PicaRecord,
    findings: Vec<Finding>,
}

impl ReadBack {
    /// Whether `line` reads as `field`. A copy's number counts only in the field that opens the copy.
    pub fn is_same(&mut self, syntax: &Syntax, line: &str, field: PicaField<'_>) -> bool {
        self.state.reset();
        self.record.clear();
        self.findings.clear();
        if field.tag().level() == 2 {
            self.record.start_field(field.tag(), field.occurrence());
        }
        let before = self.record.len();
        let stored = Stored::new(line, &mut self.record);
        crate::blanks::arrives_unchanged(line)
            && parse_line(syntax, stored, &mut self.state, &mut self.record, &mut self.findings).is_ok()
            && self.state.waiting_for_key.is_empty()
            && self.record.fields().nth(before) == Some(field)
    }
}
