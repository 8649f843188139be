//! Gives each link its expansion: from the linked record, else as stored, else from its display text.

use std::ops::Range;

use picamarc_record::{LinkError, LinkSource, MarcRecord, PicaField, PicaRecord, Subfields, UnicodeForm};

use super::{Environment, Index, Scope, View, Work};
use crate::plan::{Link, Plan};

/// A volume's series, the series' work, and the work's creator. The limit also ends any cycle.
const DEEPEST_LINK: usize = 3;
/// How many records may be fetched on behalf of one link.
const MOST_FETCHES: usize = 32;

/// The field's link table, and which of its subfields are the expansion. The id stands just before them.
#[inline]
pub(super) fn expansion_of<'p>(plan: &'p Plan, field: PicaField<'_>) -> Option<(&'p Link, Range<usize>)> {
    let codes = plan.settings.link.filter(|codes| field.codes().contains(codes.id))?;
    let link = &plan.links[plan.dispatch.of(field.tag()).link(field.name())?];
    let subfields = field.subfields();
    let start = subfields.position(codes.id)? + 1;
    if start < subfields.len() && subfields.code(start) == codes.display {
        return Some((link, start..start + 1));
    }
    let end =
        (start..subfields.len()).rfind(|&at| !link.own.contains(subfields.code(at))).map_or(start, |last| last + 1);
    Some((link, start..end))
}

fn is_display_text(plan: &Plan, field: PicaField<'_>, run: &Range<usize>) -> bool {
    run.len() == 1 && plan.settings.link.is_some_and(|codes| field.subfields().code(run.start) == codes.display)
}

/// The id of the field's link, if it should have an expansion and has none.
pub(crate) fn is_unresolved<'r>(plan: &Plan, field: PicaField<'r>) -> Option<&'r str> {
    let (link, run) = expansion_of(plan, field)?;
    let is_bare = run.is_empty() || is_display_text(plan, field, &run);
    (is_bare && link.expansion.is_some()).then(|| field.subfields().value(run.start - 1))
}

/// The buffers for linked records, one for each depth.
#[derive(Debug, Default)]
pub(crate) struct Resolver {
    levels: Vec<(PicaRecord, Index)>,
    expansion: MarcRecord,
    text: String,
    fetches_left: usize,
}

impl Resolver {
    pub fn resolve(
        &mut self,
        environment: Environment<'_>,
        work: &mut Work,
        record: &mut PicaRecord,
        index: &Index,
        source: Option<&mut (dyn LinkSource + '_)>,
    ) -> Result<(), LinkError> {
        self.resolve_at(0, environment, work, record, index, source)
    }

    fn resolve_at(
        &mut self,
        depth: usize,
        environment: Environment<'_>,
        work: &mut Work,
        record: &mut PicaRecord,
        index: &Index,
        mut source: Option<&mut (dyn LinkSource + '_)>,
    ) -> Result<(), LinkError> {
        for at in 0..record.len() {
            let field = record.field(at);
            let Some((link, run)) = expansion_of(environment.plan, field) else { continue };
            if depth == 0 {
                self.fetches_left = MOST_FETCHES;
            }
            let mut found = false;
            if let Some(source) = source.as_deref_mut().filter(|_| depth < DEEPEST_LINK && self.fetches_left > 0) {
                let id = field.subfields().value(run.start - 1);
                found = self.expand_linked_record(depth, environment, work, link, id, source)?;
            }
            if !found && is_display_text(environment.plan, field, &run) {
                let view = View::new(environment, record, index);
                found = self.read_display_text(
                    &view,
                    link,
                    view.field_scope(at as u32),
                    field.subfields().value(run.start),
                );
            }
            if found {
                record.splice(at, run, self.expansion.field(0).subfields);
            }
        }
        Ok(())
    }

    fn expand_linked_record(
        &mut self,
        depth: usize,
        environment: Environment<'_>,
        work: &mut Work,
        link: &Link,
        id: &str,
        source: &mut (dyn LinkSource + '_),
    ) -> Result<bool, LinkError> {
        let Some(item) = &link.expansion else { return Ok(false) };
        self.fetches_left -= 1;
        let (mut linked, mut index) = self.levels.pop().unwrap_or_default();
        let mut found = source.fetch(id, &mut linked)?;
        if found {
            if environment.composed {
                linked.normalize(UnicodeForm::Nfc);
            }
            index.build(environment.plan, &linked, false);
            self.resolve_at(depth + 1, environment, work, &mut linked, &index, Some(source))?;
            index.forget_verdicts();
            work.clear();
            Work::open_scratch(&mut self.expansion);
            found = work.run(&View::new(environment, &linked, &index), item, Scope::RECORD, &mut self.expansion);
            found &= !index.is_exhausted();
        }
        self.levels.push((linked, index));
        Ok(found)
    }

    fn read_display_text(&mut self, view: &View<'_>, link: &Link, field: Scope, text: &str) -> bool {
        let text = view.comparable(text);
        Work::open_scratch(&mut self.expansion);
        link.readings.iter().filter(|reading| view.allows(reading.when.as_ref(), field)).any(|reading| {
            let matched = view.environment.patterns.with(&reading.pattern, |regex, groups| {
                regex.captures_read(groups, &text)?;
                for (code, template) in &reading.gives {
                    self.text.clear();
                    if template.fill(regex, groups, &text, &mut self.text) {
                        self.expansion.push_subfield(*code, &self.text);
                    }
                }
                Some(())
            });
            matched.flatten().is_some() && !self.expansion.field(0).subfields.is_empty()
        })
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
        if work.with_scratch(|work, scratch| work.run(&view, item, scope, scratch), keep).is_some()
            && !index.is_exhausted()
        {
            record.splice(at, run, display.field(0).subfields);
        }
    }
}
