//! Reads lines of PICA3, as a [`Syntax`] describes them.

use picamarc_record::{Finding, PicaRecord, Syntax};

/// What earlier lines of a record mean for later ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {}

impl State {
    /// Forgets the last record.
    pub(crate) fn reset(&mut self) {}
}

/// Adds the field of one line, given without its line end and with its trailing blanks.
///
/// It adds no field if the tag is unknown. The caller sets the line number of the field and of the findings.
/// Fields from lines of PICA Plain may be added to `record` between calls.
pub(crate) fn parse_line(
    _syntax: &Syntax,
    line: &str,
    _state: &mut State,
    _record: &mut PicaRecord,
    findings: &mut Vec<Finding>,
) -> Result<(), Finding> {
    findings.push(Finding::warning("unknown-tag", format!("the line \"{line}\" was left out")));
    Ok(())
}

/// Completes a record after its last line.
pub(crate) fn finish(_syntax: &Syntax, _state: &mut State, _record: &mut PicaRecord) {}
