//! Turns a link's display text into an expansion, and back.

use picamarc_record::{MarcRecord, PicaRecord, scan};

use super::links::open_expansion;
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
                    push_coded(
                        *code,
                        if reading.trim { spare.trim_end_matches(' ') } else { spare },
                        &reading.coded,
                        out,
                    );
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
    for at in scan::positions(bytes, |bytes| bytes.is(b'$')) {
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
    let (mut display, mut shown) = (MarcRecord::new(), PicaRecord::new());
    for at in 0..record.len() {
        let view = View::new(environment, record, index);
        let field = view.field_scope(at as u32);
        let Some(expansion) = view.expansion(field).filter(|expansion| !expansion.is_display_text) else { continue };
        let (Some(item), run) = (&environment.plan.links[expansion.link].display, expansion.run.clone()) else {
            continue;
        };
        let Some(scope) = view.run_scope(field, field.start + run.start as u32..field.start + run.end as u32) else {
            continue;
        };
        work.clear();
        display.clear();
        if let Some(text) = work.text_of(&view, item, &scope, &mut display).filter(|_| !index.is_exhausted()) {
            open_expansion(&mut shown);
            shown.push_subfield(codes.display, text);
            record.splice(at, run, shown.field(0).subfields());
        }
    }
}
