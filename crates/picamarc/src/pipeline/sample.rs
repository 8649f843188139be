//! Asks the first records of an input which catalogue they come from.

use std::path::Path;
use std::sync::OnceLock;

use picamarc_mapping::Profile;
use picamarc_parse::{Batch, Format, Frame, Parser};
use picamarc_record::{Finding, PicaRecord};

/// So many records of each input are asked.
pub(crate) const PROFILE_SAMPLE: u64 = 300;
/// What the reader says of PICA3 lines that do not fit a profile.
const MISFITS: [&str; 2] = ["unknown-tag", "pica3-syntax"];

/// The other profile that a record clearly belongs to, if there is one.
pub(crate) type Vote = Option<String>;

pub(super) struct Sampler<'p> {
    profile: &'p Profile,
    /// Whether the profile matters even for PICA+ input.
    always: bool,
    /// The other built-in profiles, loaded only when PICA3 does not fit.
    rivals: OnceLock<Vec<Profile>>,
}

impl<'p> Sampler<'p> {
    pub fn new(profile: &'p Profile, always: bool) -> Self {
        Self { profile, always, rivals: OnceLock::new() }
    }

    /// The vote of a record in the sample. `record` is `None` if it could not be read; `findings` are the reader's.
    pub fn ask(&self, batch: &Batch, frame: &Frame, record: Option<&PicaRecord>, findings: &[Finding]) -> Option<Vote> {
        if frame.position().record > PROFILE_SAMPLE {
            return None;
        }
        let trouble = Trouble::of(record.is_some(), findings);
        let profile_matters = self.always || batch.format() == Format::Pica3;
        if trouble.misfits == 0 && !(profile_matters && record.is_some()) {
            return None;
        }
        let as_read = record.and_then(|record| self.profile.recognise(record));
        Some(as_read.or_else(|| self.better_reader(batch, frame, trouble)).map(str::to_owned))
    }

    /// PICA3 that was read by the wrong syntax hides its origin, so each other profile reads it too.
    fn better_reader(&self, batch: &Batch, frame: &Frame, trouble: Trouble) -> Option<&str> {
        if trouble.misfits == 0 {
            return None;
        }
        let reads_better = |rival: &&Profile| {
            let (mut record, mut findings) = (PicaRecord::new(), Vec::new());
            let readable = Parser::new(rival.syntax()).parse(batch, frame, &mut record, &mut findings).is_ok();
            readable && Trouble::of(true, &findings) < trouble && self.profile.recognise(&record) == Some(rival.name())
        };
        self.rivals().iter().find(reads_better).map(Profile::name)
    }

    fn rivals(&self) -> &[Profile] {
        self.rivals.get_or_init(|| {
            let names = crate::BUILT_IN_TABLES.iter().filter_map(|(path, _)| path.strip_suffix("/profile.toml"));
            let others = names.filter(|&name| name != self.profile.name());
            others.filter_map(|name| crate::load_profile(Path::new(name)).ok()).collect()
        })
    }
}

/// How badly a record reads. An unreadable one is worse than any other.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Trouble {
    unreadable: bool,
    misfits: usize,
}

impl Trouble {
    fn of(readable: bool, findings: &[Finding]) -> Self {
        Self { unreadable: !readable, misfits: findings.iter().filter(|one| MISFITS.contains(&one.kind)).count() }
    }
}
