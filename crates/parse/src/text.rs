//! Records with one field a line: PICA3, PICA Plain and WinIBW downloads, which may be mixed.

use picamarc_record::{Finding, PicaRecord, Syntax, Tag};

use crate::blanks::{may_have_no_break_space, tidy};
use crate::error::quote;
use crate::field::{bad_tag, no_subfield};
use crate::line::{Kind, field_name, is_usual_pica3, lines, resembles_field, trim, trim_text_start};
use crate::stored::Stored;
use crate::winibw::Header;
use crate::{normalized, pica3, plain, winibw};

/// More warnings than this reject the record, so that they cannot fill the memory.
const MAX_WARNINGS: usize = 100_000;

#[derive(Debug)]
pub(crate) struct TextParser<'s> {
    syntax: &'s Syntax,
    state: pica3::State,
    /// A line of PICA3 whose blanks had to be tidied.
    tidied: String,
}

/// What the lines so far have shown.
#[derive(Default)]
struct Seen<'t> {
    header: Header<'t>,
    pica3: bool,
    no_break_space: bool,
}

impl<'s> TextParser<'s> {
    pub fn new(syntax: &'s Syntax) -> Self {
        Self { syntax, state: pica3::State::default(), tidied: String::new() }
    }

    /// Reads on after a bad line, so that the record's id is known, and returns the first fault.
    pub fn parse(
        &mut self,
        text: &str,
        plain_only: bool,
        record: &mut PicaRecord,
        warnings: &mut Vec<Finding>,
    ) -> Result<(), Finding> {
        self.state.reset();
        let (mut seen, mut fault) = (Seen { no_break_space: may_have_no_break_space(text), ..Seen::default() }, None);
        let whole = Stored::new(text, record);
        for (number, line) in lines(text) {
            let (fields, warned) = (record.len(), warnings.len());
            if warned > MAX_WARNINGS {
                warnings.truncate(1);
                return Err(Finding::error("bad-line", format!("more than {MAX_WARNINGS} lines cannot be read")));
            }
            let line = whole.narrow(trim(line));
            let result = if is_usual_pica3(line.text.as_bytes()) && !plain_only && !seen.no_break_space {
                seen.pica3 = true;
                pica3::parse_line(self.syntax, line, &mut self.state, record, warnings)
            } else {
                self.parse_line(line, plain_only, &mut seen, record, warnings)
            };
            if let Err(finding) = result {
                fault.get_or_insert(finding.on_line(number));
            }
            if record.len() > fields {
                record.set_line(number);
            }
            warnings[warned..].iter_mut().for_each(|warning| warning.line = number);
        }
        if seen.pica3 {
            seen.header.complete(record);
        }
        pica3::finish(self.syntax, &mut self.state, record);
        fault.map_or_else(|| check_is_one_record(record, warnings), Err)
    }

    #[inline(never)]
    fn parse_line<'t>(
        &mut self,
        stored: Stored<'t>,
        plain_only: bool,
        seen: &mut Seen<'t>,
        record: &mut PicaRecord,
        warnings: &mut Vec<Finding>,
    ) -> Result<(), Finding> {
        let line = stored.text;
        let kind = Kind::of(line.as_bytes());
        let is_numbered = || line.as_bytes().get(3).is_none_or(|last| !matches!(last, b'@'..=b'Z'));
        let is_system_field =
            || line.starts_with("000") || line.get(..4).is_some_and(|tag| self.syntax.by_pica3(tag).is_some());
        match (kind, field_name(line.as_bytes())) {
            (Kind::Blank, _) => {}
            // Some marks of PICA3 begin with this sign too, so it may be the rest of a wrapped line.
            (Kind::Comment, _) => warnings.push(left_out("a line that begins with #", line)),
            (Kind::Plain, Some((name, len))) => {
                plain::parse_field(name, stored.narrow(trim_text_start(&line[len..])), record)?
            }
            (Kind::Florin, Some((name, len))) => {
                winibw::parse_field(name, trim_text_start(&line[len..]), record, warnings)?;
            }
            (Kind::Delimited, _) => normalized::parse_line(line.trim_start_matches('\x1E'), record, warnings)?,
            (Kind::Pica3, _) if plain_only && is_numbered() => {
                return Err(bad_tag(&format!("{}; for PICA3, leave out --from", quote(line))));
            }
            // Among lines of PICA3, a download shows some system fields with a letter in their tag.
            (Kind::Pica3, _) if is_numbered() || (!plain_only && is_system_field()) => {
                seen.pica3 = true;
                let line = Stored::new(tidy(line, seen.no_break_space, &mut self.tidied, warnings), record);
                pica3::parse_line(self.syntax, line, &mut self.state, record, warnings)?;
            }
            (Kind::Pica3, Some((name, len))) => {
                return Err(no_subfield(name, "$", line[len..].trim_start().as_bytes()));
            }
            (Kind::Pica3, None) => return Err(bad_tag(&quote(line))),
            (Kind::Set, _) => seen.header.set = line,
            (Kind::Dates, _) => seen.header.dates = line,
            (Kind::Library, _) => warnings.push(left_out("a library's name above its holdings", line)),
            _ if record.is_empty() && seen.header.is_present() && line.starts_with("Warnung:") => {}
            _ if record.is_empty() && seen.header.is_present() && !resembles_field(line.as_bytes()) => {
                warnings.push(left_out("a line of the download's header", line));
            }
            _ => return Err(no_field(line)),
        }
        Ok(())
    }
}

/// Only an empty line separates records, and it is easily lost, as when files are joined.
/// Every catalogue keeps the record type in 002@ and the id in 003@.
fn check_is_one_record(record: &PicaRecord, warnings: &mut Vec<Finding>) -> Result<(), Finding> {
    let [id, record_type] = [b"003@", b"002@"].map(|tag| Tag::parse(tag));
    let second = |tag| record.fields().filter(|field| Some(field.tag()) == tag).nth(1);
    let message =
        |what| format!("expected one {what}, found a second; if another record begins, put an empty line before it");
    if let Some(field) = second(id) {
        return Err(Finding::error("joined-records", message("id")).in_field(field.name()).on_line(field.line()));
    } else if let Some(field) = second(record_type) {
        warnings.push(
            Finding::warning("joined-records", message("record type")).in_field(field.name()).on_line(field.line()),
        );
    }
    Ok(())
}

#[cold]
fn left_out(what: &str, line: &str) -> Finding {
    Finding::warning("ignored-text", format!("{what} is no field and was left out: {}", quote(line)))
}

#[cold]
fn no_field(line: &str) -> Finding {
    let message = format!(
        "expected a tag and a blank at the start of the line, found {}; \
         correct the tag, or join the line to the one above if it continues it",
        quote(line)
    );
    Finding::error("bad-line", message)
}
