//! Gives each link its expansion: from the linked record, else as stored, else from its display text.

use std::ops::Range;

use picamarc_record::{LinkError, LinkSource, MarcRecord, PicaField, PicaRecord, Tag, UnicodeForm};

use super::outline::{LINK, OPEN_LINK};
use super::{Environment, Index, Scope, View, Work, display};
use crate::plan::Link;

/// A volume's series, the series' work, and the work's creator. The limit also ends any cycle.
const DEEPEST_LINK: usize = 3;
/// How many records may be fetched on behalf of one link.
const MOST_FETCHES: usize = 32;
const MISSING_ID: u8 = b'0';

/// The buffers for linked records, one for each depth, and the unresolved links of the last record.
#[derive(Debug, Default)]
pub(crate) struct Resolver {
    levels: Vec<(PicaRecord, Index)>,
    /// One field with the expansion. As it is remembered, a field for each record that it lacks follows.
    expansion: PicaRecord,
    collected: MarcRecord,
    key: Vec<u8>,
    spare: String,
    fetches_left: usize,
    missing: Missing,
}

#[derive(Debug, Default)]
struct Missing {
    /// The field of the mapped record whose link is being resolved.
    origin: usize,
    /// Each as its origin and a run of `ids`.
    links: Vec<(usize, Range<usize>)>,
    ids: String,
}

impl Missing {
    fn note(&mut self, id: &str) {
        self.links.push((self.origin, self.ids.len()..self.ids.len() + id.len()));
        self.ids.push_str(id);
    }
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
    #[inline]
    pub fn resolve(
        &mut self,
        environment: Environment<'_>,
        work: &mut Work,
        record: &mut PicaRecord,
        index: &mut Index,
        source: Option<&mut (dyn LinkSource + '_)>,
    ) -> Result<(), LinkError> {
        if source.is_none() && index.traits & OPEN_LINK == 0 {
            return Ok(());
        }
        self.resolve_at(Level { environment, depth: 0, via: None }, work, record, index, source)
    }

    pub fn clear(&mut self) {
        self.missing.links.clear();
        self.missing.ids.clear();
    }

    /// Each record that was needed and not found, with the field that needed it.
    pub fn missing(&self) -> impl Iterator<Item = (usize, &str)> {
        self.missing.links.iter().map(|(field, id)| (*field, &self.missing.ids[id.clone()]))
    }

    fn resolve_at(
        &mut self,
        level: Level<'_>,
        work: &mut Work,
        record: &mut PicaRecord,
        index: &mut Index,
        mut source: Option<&mut (dyn LinkSource + '_)>,
    ) -> Result<(), LinkError> {
        let (Level { environment, depth, .. }, slots) = (level, record.slots().len());
        let wanted = if source.is_some() { LINK } else { OPEN_LINK };
        for (at, scope) in index.fields.iter().enumerate().filter(|(_, scope)| scope.traits & wanted != 0) {
            let Some(expansion) = &index.outlines.get(scope.outline).link else { continue };
            let (field, link, run) = (record.field(at), &environment.plan.links[expansion.link], expansion.run.clone());
            if !level.needs(field) {
                continue;
            }
            if depth == 0 {
                (self.missing.origin, self.fetches_left) = (at, MOST_FETCHES);
            }
            let id = field.subfields().value(run.start - 1);
            let may_fetch = link.expansion.is_some() && depth < DEEPEST_LINK && self.fetches_left > 0;
            let mut found = match source.as_deref_mut().filter(|_| may_fetch) {
                Some(source) => self.look_up(level, work, link, id, source)?,
                None => false,
            };
            let mut certain = found || !run.is_empty();
            if !found && expansion.is_display_text {
                let view = View::new(environment, record, index);
                let text = field.subfields().value(run.start);
                let reading =
                    display::read(&view, link, view.field_scope(at as u32), text, &mut self.spare, &mut self.expansion);
                (found, certain) = (reading.is_some(), reading.is_some_and(|reading| !reading.guess));
            }
            if !certain && may_fetch {
                self.missing.note(id);
            }
            if found {
                record.splice(at, run, self.expansion.field(0).subfields());
            }
        }
        // Until here, the conditions of readings have seen all fields as they were read.
        if record.slots().len() > slots {
            record.pad();
            index.revise(environment.plan, record, slots);
        }
        Ok(())
    }

    /// Leaves the expansion from the linked record in `self.expansion`, and says whether there is one.
    fn look_up(
        &mut self,
        level: Level<'_>,
        work: &mut Work,
        link: &Link,
        id: &str,
        source: &mut (dyn LinkSource + '_),
    ) -> Result<bool, LinkError> {
        // Further down, the result also depends on how deep the link stands.
        if level.depth > 0 {
            self.expand(level, work, link, id, source)?;
            return Ok(!self.expansion.field(0).subfields().is_empty());
        }
        self.key.clear();
        self.key.push(level.environment.composed.into());
        self.key.extend_from_slice(&link.number.to_le_bytes());
        self.key.extend_from_slice(id.as_bytes());
        if source.recall(&self.key, &mut self.expansion) {
            for missing in self.expansion.fields().skip(1).filter_map(|field| field.first(MISSING_ID)) {
                self.missing.note(missing);
            }
        } else {
            let earlier = self.missing.links.len();
            self.expand(level, work, link, id, source)?;
            for (_, missing) in &self.missing.links[earlier..] {
                self.expansion.start_field(Tag::FIRST, 0);
                self.expansion.push_subfield(MISSING_ID, &self.missing.ids[missing.clone()]);
            }
            source.remember(&self.key, &self.expansion);
        }
        Ok(self.expansion.fields().next().is_some_and(|field| !field.subfields().is_empty()))
    }

    fn expand(
        &mut self,
        Level { environment, depth, .. }: Level<'_>,
        work: &mut Work,
        link: &Link,
        id: &str,
        source: &mut (dyn LinkSource + '_),
    ) -> Result<(), LinkError> {
        self.fetches_left -= 1;
        let (mut linked, mut index) = self.levels.pop().unwrap_or_default();
        let found = source.fetch(id, &mut linked)?;
        if found {
            if environment.composed {
                linked.normalize(UnicodeForm::Nfc);
            }
            index.build(environment.plan, &linked, false);
            let below = Level { environment, depth: depth + 1, via: Some(link) };
            self.resolve_at(below, work, &mut linked, &mut index, Some(source))?;
        }
        open_expansion(&mut self.expansion);
        if let Some(items) = link.expansion.as_ref().filter(|_| found) {
            let view = View::new(environment, &linked, &index);
            work.clear();
            self.collected.clear();
            work.begin_text(&mut self.collected);
            if work.run(&view, items, &Scope::RECORD, &mut self.collected) && !index.is_exhausted() {
                self.collected
                    .field(0)
                    .subfields
                    .iter()
                    .for_each(|one| self.expansion.push_subfield(one.code, one.value));
            }
            work.end_text(&mut self.collected);
        }
        self.levels.push((linked, index));
        Ok(())
    }
}

/// Leaves `out` with one open field, for an expansion.
pub(super) fn open_expansion(out: &mut PicaRecord) {
    out.clear();
    out.start_field(Tag::FIRST, 0);
}
