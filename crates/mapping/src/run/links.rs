//! Gives each link its expansion: from the linked record, else as stored, else from its display text.

use std::ops::Range;

use picamarc_record::{
    CodeSet, FieldName, LinkError, LinkSource, MarcRecord, PicaField, PicaRecord, Subfields, UnicodeForm,
};

use super::{Environment, Index, Scope, View, Work};
use crate::plan::{Link, LinkCodes, Plan, Reading};

/// A volume's series, the series' work, and the work's creator. The limit also ends any cycle.
const DEEPEST_LINK: usize = 3;
/// How many records may be fetched on behalf of one link.
const MOST_FETCHES: usize = 32;

/// The field's link table, and which of its subfields are the expansion. The id stands just before them.
#[inline]
pub(super) fn expansion_of<'p>(plan: &'p Plan, field: PicaField<'_>) -> Option<(&'p Link, Range<usize>)> {
    find_expansion(
        plan,
        plan.settings.link.filter(|codes| field.codes().contains(codes.id))?,
        field.name(),
        field.subfields(),
    )
}

#[inline(never)]
pub(super) fn find_expansion<'p>(
    plan: &'p Plan,
    codes: LinkCodes,
    name: FieldName,
    subfields: Subfields<'_>,
) -> Option<(&'p Link, Range<usize>)> {
    let link = &plan.links[plan.dispatch.of(name.tag).link(name.occurrence)?];
    let start = subfields.position(codes.id)? + 1;
    if start < subfields.len() && subfields.code(start) == codes.display {
        return Some((link, start..start + 1));
    }
    let belongs = |&at: &usize| !link.own.contains(subfields.code(at)) || link.lead_in.contains(subfields.code(at - 1));
    let end = (start..subfields.len()).rfind(belongs).map_or(start, |last| last + 1);
    Some((link, start..end))
}

fn is_display_text(plan: &Plan, field: PicaField<'_>, run: &Range<usize>) -> bool {
    run.len() == 1 && plan.settings.link.is_some_and(|codes| field.subfields().code(run.start) == codes.display)
}

/// The buffers for linked records, one for each depth, and the unresolved links of the last record.
#[derive(Debug, Default)]
pub(crate) struct Resolver {
    levels: Vec<(PicaRecord, Index)>,
    expansion: MarcRecord,
    text: String,
    fetches_left: usize,
    /// The field of the mapped record whose link is being resolved.
    origin: usize,
    /// Each as its origin and a run of `missing_ids`.
    missing: Vec<(usize, Range<usize>)>,
    missing_ids: String,
}

/// Where in a chain of links a record stands.
#[derive(Clone, Copy)]
struct Level<'a> {
    environment: Environment<'a>,
    depth: usize,
    /// The link that led here. Only the fields that it reads need their own expansions.
    via: Option<&'a Link>,
}

impl Level<'_> {
    fn needs(self, field: PicaField<'_>) -> bool {
        match self.via {
            Some(link) => link.reads.binary_search(&field.tag()).is_ok(),
            None => self.environment.holdings || field.tag().level() == 0,
        }
    }
}

impl Resolver {
    #[inline(never)]
    pub fn resolve(
        &mut self,
        environment: Environment<'_>,
        work: &mut Work,
        record: &mut PicaRecord,
        index: &mut Index,
        source: Option<&mut (dyn LinkSource + '_)>,
    ) -> Result<(), LinkError> {
        self.resolve_at(Level { environment, depth: 0, via: None }, work, record, index, source)
    }

    pub fn clear(&mut self) {
        self.missing.clear();
        self.missing_ids.clear();
    }

    /// Each record that was needed and not found, with the field that needed it.
    pub fn missing(&self) -> impl Iterator<Item = (usize, &str)> {
        self.missing.iter().map(|(field, id)| (*field, &self.missing_ids[id.clone()]))
    }

    fn resolve_at(
        &mut self,
        level: Level<'_>,
        work: &mut Work,
        record: &mut PicaRecord,
        index: &mut Index,
        mut source: Option<&mut (dyn LinkSource + '_)>,
    ) -> Result<(), LinkError> {
        let (Level { environment, depth, .. }, mut is_changed) = (level, false);
        let id = environment.plan.settings.link.map_or(CodeSet::EMPTY, |codes| CodeSet::of(codes.id));
        for at in index.fields.iter().filter(|field| field.codes.intersects(id)).map(|field| field.field as usize) {
            let field = record.field(at);
            let Some((link, run)) = expansion_of(environment.plan, field).filter(|_| level.needs(field)) else {
                continue;
            };
            if depth == 0 {
                (self.origin, self.fetches_left) = (at, MOST_FETCHES);
            }
            let id = field.subfields().value(run.start - 1);
            let may_fetch = depth < DEEPEST_LINK && self.fetches_left > 0;
            let mut found = match source.as_deref_mut().filter(|_| may_fetch) {
                Some(source) => self.expand_linked_record(level, work, link, id, source)?,
                None => false,
            };
            let mut certain = found || !run.is_empty();
            if !found && is_display_text(environment.plan, field, &run) {
                let view = View::new(environment, record, index);
                let text = field.subfields().value(run.start);
                let reading = self.read_display_text(&view, link, view.field_scope(at as u32), text);
                (found, certain) = (reading.is_some(), reading.is_some_and(|reading| !reading.guess));
            }
            if !certain && may_fetch && link.expansion.is_some() {
                let start = self.missing_ids.len();
                self.missing_ids.push_str(id);
                self.missing.push((self.origin, start..self.missing_ids.len()));
            }
            if found {
                record.splice(at, run, self.expansion.field(0).subfields);
                is_changed = true;
            }
        }
        if is_changed {
            index.refresh(environment.plan, record);
        }
        Ok(())
    }

    fn expand_linked_record(
        &mut self,
        Level { environment, depth, .. }: Level<'_>,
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
            let below = Level { environment, depth: depth + 1, via: Some(link) };
            self.resolve_at(below, work, &mut linked, &mut index, Some(source))?;
            work.clear();
            Work::open_scratch(&mut self.expansion);
            found = work.run(&View::new(environment, &linked, &index), item, &Scope::RECORD, &mut self.expansion);
            found &= !index.is_exhausted();
        }
        self.levels.push((linked, index));
        Ok(found)
    }

    /// The shape that fits the text. Its expansion is left in `self.expansion`.
    fn read_display_text<'l>(
        &mut self,
        view: &View<'_>,
        link: &'l Link,
        field: &Scope,
        text: &str,
    ) -> Option<&'l Reading> {
        let text = view.comparable(text);
        Work::open_scratch(&mut self.expansion);
        link.readings.iter().filter(|reading| view.allows(reading.when.as_ref(), field)).find(|reading| {
            let matched = view.environment.patterns.with(&reading.pattern, |regex, groups| {
                regex.captures_read(groups, &text)?;
                for (code, template) in &reading.gives {
                    self.text.clear();
                    if template.fill(regex, groups, &text, &mut self.text) {
                        push_coded(*code, &self.text, &reading.coded, &mut self.expansion);
                    }
                }
                Some(())
            });
            matched.flatten().is_some() && !self.expansion.field(0).subfields.is_empty()
        })
    }
}

/// Adds `text` under `code`, and a further subfield for each `$` in it that one of the `coded` codes follows.
fn push_coded(mut code: u8, text: &str, coded: &[(u8, u8)], out: &mut MarcRecord) {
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
