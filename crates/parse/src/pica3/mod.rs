//! Reads lines of PICA3, as a [`Syntax`] describes them.

mod anchors;
mod order;
mod read_back;
mod sort_key;
mod split;

use picamarc_record::syntax::{FieldSyntax, Layout, SortKey};
use picamarc_record::{CodeSet, FieldName, Finding, PicaField, PicaRecord, Syntax};

use anchors::Anchors;
pub use read_back::ReadBack;
use sort_key::KeyMaker;
use split::{Piece, Unreadable};

use crate::stored::Stored;

const LONGEST_QUOTE: usize = 200;

/// What the lines of a record leave for [`finish`], and memory to work in.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    has_pica3: bool,
    /// The index of each link whose sort key is to come from another field.
    waiting_for_key: Vec<usize>,
    pieces: Vec<Piece>,
    keys: KeyMaker,
    key_field: PicaRecord,
}

impl State {
    /// Forgets the last record.
    pub(crate) fn reset(&mut self) {
        self.has_pica3 = false;
        self.waiting_for_key.clear();
    }
}

/// Adds the field of one line, given without its line end.
///
/// It adds no field if the tag is unknown or the line is empty. The caller sets the line number of the field and of
/// the findings. Fields from lines of PICA Plain may be added to `record` between calls.
#[inline(always)]
pub(crate) fn parse_line(
    syntax: &Syntax,
    stored: Stored<'_>,
    state: &mut State,
    record: &mut PicaRecord,
    findings: &mut Vec<Finding>,
) -> Result<(), Finding> {
    let line = stored.text;
    let (tag, text) = match line.as_bytes().get(4) {
        Some(b' ' | b'\t') => (&line[..4], &line[5..]),
        _ => (line, &line[line.len()..]),
    };
    state.has_pica3 = true;
    let Some(field) = syntax.by_pica3(tag) else {
        findings.push(unknown_tag(line));
        return Ok(());
    };
    let (text, layout) = (stored.narrow(text), &field.entry.layout);
    let anchors = Anchors::first(layout, text);
    // Most lines are one value without any mark.
    if let (Some(code), None, 0) = (layout.unmarked(), &field.counter, field.pica.tag.level())
        && anchors.is_none()
        && !matches!(text.text.as_bytes(), [] | [b' ' | b'$', ..])
    {
        record.start_field(field.pica.tag, field.pica.occurrence);
        record.push_span(code, text.base..text.base + text.text.len());
        return Ok(());
    }
    parse_marked(syntax, field, (text, anchors), state, record, findings)
}

#[inline(never)]
fn parse_marked(
    syntax: &Syntax,
    field: &FieldSyntax,
    (stored @ Stored { text, base, .. }, anchors): (Stored<'_>, Anchors),
    state: &mut State,
    record: &mut PicaRecord,
    findings: &mut Vec<Finding>,
) -> Result<(), Finding> {
    let (layout, pieces) = (&field.entry.layout, &mut state.pieces);
    pieces.clear();
    let prefix = syntax
        .script()
        .filter(|_| text.starts_with('$'))
        .map_or(Ok(0), |script| split::script_prefix(script, text, pieces));
    let in_prefix = pieces.len();
    prefix
        .and_then(|from| split::split(layout, stored, anchors, from, pieces))
        .map_err(|why| unreadable(syntax, field, text, &why))?;
    if pieces.is_empty() {
        findings.push(Finding::warning("empty-field", "the line has no text and was left out").in_field(field.pica3));
        return Ok(());
    }
    let codes: CodeSet = pieces.iter().map(|piece| piece.code).collect();
    if codes.intersects(layout.moved()) {
        order::store_in_order(layout, pieces);
    }

    let mut key = "";
    let rule =
        field.entry.sort_key.as_ref().filter(|rule| !codes.contains(rule.code) && codes.intersects(layout.links()));
    match rule {
        Some(SortKey { field: Some(_), .. }) => state.waiting_for_key.push(record.len()),
        Some(rule) => {
            let numbering = pieces.iter().filter(|piece| rule.from.contains(piece.code));
            key = state.keys.make(rule, numbering.filter_map(|piece| text.get(piece.text.clone()?)));
        }
        None => {}
    }

    let is_in_copy = field.pica.tag.level() == 2 && !field.entry.starts_copy;
    record.start_field(field.pica.tag, if is_in_copy { current_copy(record) } else { field.pica.occurrence });
    for (index, piece) in pieces.iter().enumerate() {
        if let Some(rule) = rule.filter(|_| index == in_prefix && !key.is_empty()) {
            record.push_subfield(rule.code, key);
        }
        match &piece.text {
            Some(text) => record.push_span(piece.code, base + text.start..base + text.end),
            None => record.push_subfield(piece.code, fixed_value(layout, piece.code)),
        }
    }
    if let Some(counter) = &field.counter {
        record.push_subfield(counter.code, &counter.value);
    }
    Ok(())
}

/// Completes a record after its last line: adds the sort keys that come from other fields, and sorts the fields.
pub(crate) fn finish(syntax: &Syntax, state: &mut State, record: &mut PicaRecord) {
    // One key serves all: a record repeats such a link only in another script.
    state.key_field.clear();
    state.waiting_for_key.sort_unstable_by_key(|&index| record.field(index).tag());
    for &index in &state.waiting_for_key {
        let link = record.field(index);
        let Some(rule) = syntax.of_field(link).and_then(|field| field.entry.sort_key.as_ref()) else { continue };
        let in_prefix = |code| syntax.script().is_some_and(|script| script.codes.contains(code));
        let at = link.subfields().iter().take_while(|subfield| in_prefix(subfield.code)).count();
        if state.key_field.is_empty() || state.key_field.field(0).tag() != link.tag() {
            let sources = record.fields().filter(|field| Some(field.name()) == rule.field);
            let numbering =
                sources.flat_map(|field| field.subfields().iter()).filter(|one| rule.from.contains(one.code));
            state.key_field.clear();
            state.key_field.start_field(link.tag(), 0);
            state.key_field.push_subfield(rule.code, state.keys.make(rule, numbering.map(|one| one.value)));
        }
        let key = state.key_field.field(0).subfields();
        if !key.value(0).is_empty() {
            record.splice(index, at..at, key);
        }
    }
    if state.has_pica3 {
        order::sort_fields(syntax, record);
    }
    state.reset();
}

fn fixed_value(layout: &Layout, code: u8) -> &str {
    layout.subfield(code).and_then(|subfield| subfield.value.as_deref()).unwrap_or_default()
}

/// The number of the copy that is open. A library's data closes it, and a copy without an opening line is the first.
fn current_copy(record: &PicaRecord) -> u16 {
    match record.fields().rev().map(PicaField::name).find(|name| name.tag.level() > 0) {
        Some(FieldName { tag, occurrence }) if tag.level() == 2 => occurrence,
        _ => 1,
    }
}

fn quote(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((cut, _)) => format!("\"{}…\"", &text[..cut]),
        None => format!("\"{text}\""),
    }
}

#[cold]
fn unknown_tag(line: &str) -> Finding {
    let tag: String = line.chars().take(4).collect();
    let message = format!(
        "the profile has no such PICA3 tag, so {} was left out; check --profile, or add the field",
        quote(line)
    );
    Finding::warning("unknown-tag", message).in_field(tag)
}

#[cold]
fn unreadable(syntax: &Syntax, field: &FieldSyntax, text: &str, why: &Unreadable) -> Finding {
    let message = match *why {
        Unreadable::StrayText(at) => {
            let marks = field.entry.layout.subfields().iter().filter(|subfield| !subfield.mark.is_bare());
            let marks: Vec<_> = marks.map(|subfield| format!("\"{}\"", subfield.mark)).collect();
            format!("expected a mark ({}), found {}", marks.join(", "), quote(&text[at..]))
        }
        Unreadable::OpenScriptPrefix => {
            let end = syntax.script().map_or("", |script| &script.end);
            format!("expected \"{end}\" after the script code, found {}", quote(text))
        }
    };
    let help = format!("`picamarc mapping show {}` gives the syntax", field.pica3);
    Finding::error("pica3-syntax", format!("{message}; {help}")).in_field(field.pica3)
}
