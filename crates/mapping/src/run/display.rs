//! Turns a link's display text into an expansion, and back.

use picamarc_record::{MarcRecord, PicaRecord, Subfields};

use super::links::{expansion_of, is_display_text, open_expansion};
use super::{Environment, Index, Scope, View, Work};
use crate::plan::{Link, Reading};

/// The shape that fits the text. Its expansion is left in `out`.
pub(super) fn read<'l>(
    view: &View<'_>,
    link: &'l Link,
    field: &Scope,
    text: &str,
    spare: &mut String,
    out: &mut PicaRecord,
) -> Option<&'l Reading> {
    let text = view.comparable(text);
    open_expansion(out);
    link.readings.iter().filter(|reading| view.allows(reading.when.as_ref(), field)).find(|reading| {
        let matched = view.environment.patterns.with(&reading.pattern, |regex, groups| {
            regex.captures_read(groups, &text)?;
            for (code, template) in &reading.gives {
                spare.clear();
                if template.fill(regex, groups, &text, spare) {
                    push_coded(*code, spare, &reading.coded, out);
                }
            }
            Some(())
        });
        matched.flatten().is_some() && !out.field(0).subfields().is_empty()
    })
}

/// Adds `text` under `code`, and a further subfield for each `$` in it that one of the `coded` codes follows.
fn push_coded(mut code: u8, text: &str, coded: &[(u8, u8)], out: &mut PicaRecord) {
    let (bytes, mut start) = (text.as_bytes(), 0);
    for at in memchr::memchr_iter(b'$', bytes) {
        let Some(&(_, next)) = coded.iter().find(|(written, _)| bytes.get(at + 1) == Some(written)) else { continue };
        if start < at {
            out.push_subfield(code, &text[start..at]);
        }
        (code, start) = (next, at + 2);
    }
    if start < text.len() {
        out.push_subfield(code, &text[start..]);
    }
}

/// Replaces each structured expansion by its display text, where the tables give one.
pub(crate) fn collapse_links(environment: Environment<'_>, work: &mut Work, record: &mut PicaRecord, index: &Index) {
    let Some(codes) = environment.plan.settings.link else { return };
    let mut display = MarcRecord::new();
    for at in 0..record.len() {
        let field = record.field(at);
        let Some((link, run)) = expansion_of(environment.plan, field) else { continue };
        let Some(item) =
            link.display.as_ref().filter(|_| !run.is_empty() && !is_display_text(environment.plan, field, &run))
        else {
            continue;
        };
        let view = View::new(environment, record, index);
        let field = view.field_scope(at as u32);
        let Some(scope) = view.run_scope(field, field.start + run.start as u32..field.start + run.end as u32) else {
            continue;
        };
        work.clear();
        Work::open_scratch(&mut display);
        let keep = |_: &mut Work, _: Subfields<'_>, text: &str| display.push_subfield(codes.display, text);
        if work.with_scratch(|work, scratch| work.run(&view, item, &scope, scratch), keep).is_some()
            && !index.is_exhausted()
        {
            record.splice(at, run, display.field(0).subfields);
        }
    }
}
