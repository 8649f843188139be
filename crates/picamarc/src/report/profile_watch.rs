//! Notices an input that belongs to another profile, which would give plausible but wrong results.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::pipeline::{Ledger, Origin, PROFILE_SAMPLE};
use crate::text::Visible;

/// An input whose first records mostly belong to another profile.
#[derive(Debug, Serialize)]
pub(crate) struct Mismatch {
    pub input: String,
    pub profile: String,
    pub recognised: u64,
    pub sampled: u64,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { input, profile, recognised, sampled } = self;
        write!(f, "{} looks like {profile} data ", Visible(input))?;
        write!(f, "({recognised} of {sampled} sampled records), so the result is probably wrong; ")?;
        write!(f, "use --profile {profile}")
    }
}

#[derive(Debug, Default)]
pub(crate) struct ProfileWatch {
    pub mismatches: Vec<Mismatch>,
    origin: Origin,
    sampled: u64,
    votes: BTreeMap<String, u64>,
}

impl ProfileWatch {
    pub fn add(&mut self, ledger: &Ledger) {
        if ledger.origin.number != self.origin.number {
            self.close();
        }
        self.origin = ledger.origin.clone();
        self.sampled += ledger.sample.len() as u64;
        for profile in ledger.sample.iter().flatten() {
            *self.votes.entry(profile.clone()).or_default() += 1;
        }
        if ledger.batch.frames().last().is_some_and(|frame| frame.position().record >= PROFILE_SAMPLE) {
            self.close();
        }
    }

    /// Judges the sample of the current input, if that has not happened yet.
    pub fn close(&mut self) {
        let sampled = std::mem::take(&mut self.sampled);
        let majority = std::mem::take(&mut self.votes).into_iter().find(|&(_, votes)| 2 * votes >= sampled);
        if let Some((profile, recognised)) = majority {
            self.mismatches.push(Mismatch { input: self.origin.name.to_string(), profile, recognised, sampled });
        }
    }
}
