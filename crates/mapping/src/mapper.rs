use picamarc_record::{Finding, LinkError, LinkSource, MarcRecord, PicaField, PicaRecord, UnicodeForm};

use crate::marc21::LEADER_CODES;
use crate::run::{self, Assembly, Environment, Fates, Index, Patterns, Resolver, Scope, View, Work};
use crate::{Fate, NonSort, Profile};

/// The user's choices for MARC output.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The Unicode form.
    pub unicode: UnicodeForm,
    /// How non-sort text is shown. None is the profile's way.
    pub non_sort: Option<NonSort>,
    /// Whether library and copy fields are mapped.
    pub holdings: bool,
}

/// What became of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The MARC record is filled.
    Mapped,
    /// It has no MARC bibliographic record, as an authority record has none.
    Skipped,
}

/// Why a record was not mapped.
#[derive(Debug, thiserror::Error)]
pub enum MapError {
    /// This record cannot be mapped; the next one may be.
    #[error(transparent)]
    Rejected(Finding),
    /// Linked records cannot be read.
    #[error(transparent)]
    Links(LinkError),
}

/// Turns PICA+ records into MARC records. It holds one worker's buffers, and nothing else outlives a record.
#[derive(Debug)]
pub struct Mapper<'p> {
    pub(crate) profile: &'p Profile,
    options: Options,
    patterns: Patterns,
    index: Index,
    resolver: Resolver,
    pub(crate) work: Work,
    pub(crate) assembly: Assembly,
    fates: Fates,
}

impl<'p> Mapper<'p> {
    /// A mapper for this profile.
    pub fn new(profile: &'p Profile, options: Options) -> Self {
        Self {
            profile,
            options,
            patterns: Patterns::default(),
            index: Index::default(),
            resolver: Resolver::default(),
            work: Work::default(),
            assembly: Assembly::default(),
            fates: Fates::default(),
        }
    }

    /// Refills `marc` from `record`, and adds any warnings to `findings`.
    ///
    /// `record` is left as the rules saw it: composed, and with its links expanded.
    pub fn map(
        &mut self,
        record: &mut PicaRecord,
        marc: &mut MarcRecord,
        links: Option<&mut dyn LinkSource>,
        findings: &mut Vec<Finding>,
    ) -> Result<Outcome, MapError> {
        let plan = &self.profile.plan;
        let Options { unicode, non_sort, holdings } = self.options;
        let composed = unicode != UnicodeForm::Keep;
        let environment = Environment { plan, patterns: &self.patterns, holdings, composed };
        self.fates.clear();
        self.resolver.clear();
        if composed {
            record.normalize(UnicodeForm::Nfc);
        }
        self.index.build(plan, record, holdings);
        let view = View::new(environment, record, &self.index);
        if plan.settings.skip.as_ref().is_some_and(|skip| view.holds(skip, &Scope::RECORD)) {
            return Ok(Outcome::Skipped);
        }

        self.resolver.resolve(environment, &mut self.work, record, &mut self.index, links).map_err(MapError::Links)?;
        self.assembly.run(View::new(environment, record, &self.index), &mut self.work, marc, findings);
        self.fates.settle(View::new(environment, record, &self.index), self.work.used());
        if self.index.is_exhausted() {
            let message = "the record repeats fields that refer to each other too often to be mapped; divide it";
            return Err(MapError::Rejected(Finding::error("too-complex", message)));
        }
        check_leader(&marc.leader).map_err(MapError::Rejected)?;
        if marc.is_empty() {
            let message = "no rule makes a MARC field from this record; check --profile and --from";
            return Err(MapError::Rejected(Finding::error("no-fields", message)));
        }
        if unicode == UnicodeForm::Nfd {
            marc.normalize(unicode);
        }
        run::show_non_sort(marc, non_sort.unwrap_or(plan.settings.non_sort));
        self.warn(&View::new(environment, record, &self.index), findings);
        Ok(Outcome::Mapped)
    }

    fn warn(&self, view: &View<'_>, findings: &mut Vec<Finding>) {
        let (plan, record) = (&self.profile.plan, view.record);
        let required = [(plan.settings.id, "missing-id", "id"), (plan.settings.record_type, "missing-type", "type")];
        for (address, kind, what) in required {
            if let Some(address) = address.filter(|&address| view.first_value(address).is_none()) {
                let message = format!("expected the record's {what} in ${}, found none", char::from(address.code));
                findings.push(Finding::warning(kind, message).in_field(address.tag));
            }
        }
        for field in self.fates.incomplete.iter().map(|&at| record.field(at)) {
            let is_known = plan.dispatch.of(field.tag()).is_known()
                || self.fates.by_slot[field.slots()].contains(&Fate::Mapped)
                || !self.profile.syntax().by_name(field.name()).is_empty();
            if !is_known {
                let message = "no table of the profile knows this tag, so the field is left out; check --profile";
                findings.push(Finding::warning("unknown-tag", message).in_field(field.name()).on_line(field.line()));
            }
        }
    }

    /// Each field of the record that was mapped last, with the fate of each of its subfields.
    pub fn fates<'a>(&'a self, record: &'a PicaRecord) -> impl Iterator<Item = (PicaField<'a>, &'a [Fate])> {
        record.fields().filter_map(|field| Some((field, self.fates.by_slot.get(field.slots())?)))
    }

    /// The linked records that the record mapped last needed in vain: each id, with the field that leads to it.
    pub fn unresolved<'a>(&'a self, record: &'a PicaRecord) -> impl Iterator<Item = (PicaField<'a>, &'a str)> {
        self.resolver.missing().filter(|&(at, _)| at < record.len()).map(|(at, id)| (record.field(at), id))
    }

    /// Replaces each structured link expansion by its display text, as PICA3 shows it.
    pub fn collapse_links(&mut self, record: &mut PicaRecord) {
        let environment =
            Environment { plan: &self.profile.plan, patterns: &self.patterns, holdings: false, composed: false };
        self.index.build(environment.plan, record, false);
        run::collapse_links(environment, &mut self.work, record, &self.index);
    }
}

fn check_leader(leader: &[u8; 24]) -> Result<(), Finding> {
    let Some((at, allowed)) = LEADER_CODES.iter().find(|(at, allowed)| !allowed.contains(&leader[*at])) else {
        return Ok(());
    };
    let (found, allowed) = (char::from(leader[*at]), allowed.escape_ascii());
    let message =
        format!("the tables give \"{found}\" for position {at:02}, not one of \"{allowed}\"; mend the leader rule");
    Err(Finding::error("bad-leader", message).in_field("LDR"))
}
