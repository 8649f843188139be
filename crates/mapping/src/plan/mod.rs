//! The tables in compiled form: every name is resolved, and every string is parsed.

mod check;
mod condition;
mod dispatch;
mod facts;
mod flow;
mod guard;
mod item;
mod path;
mod pattern;
mod program;
mod rule;
mod tag_set;

use picamarc_record::{CodeSet, Tag};

pub(crate) use check::{Check, Wording};
pub(crate) use condition::{CodeList, Condition, Probe, Question, Test};
pub(crate) use dispatch::Dispatch;
pub(crate) use facts::{Evidence, FACT_WORDS, Facts};
pub(crate) use flow::{Bits, Flow, YES};
pub(crate) use guard::Guard;
pub(crate) use item::{Action, Appendix, Change, Copying, Each, Piece, Rewrite, Source, Target, Write};
pub(crate) use path::{Holder, Near, Part, PartStart, Path, Property, TitleFields};
pub(crate) use pattern::{GroupText, Pattern};
pub(crate) use program::Program;
pub(crate) use rule::{Ignore, Link, Reading, Rule, Shape};
pub(crate) use tag_set::MarcTagSet;

use crate::definition::NonSort;

#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub settings: Settings,
    pub rules: Vec<Rule>,
    pub ignores: Vec<Ignore>,
    pub links: Vec<Link>,
    pub checks: Vec<Check>,
    pub dispatch: Dispatch,
    pub record_rules: Vec<usize>,
    pub copy_rules: Vec<usize>,
    /// The tags that `expansion` items read in a linked record, in order.
    pub linked_tags: Vec<Tag>,
    pub cached_conditions: usize,
}

/// A subfield of the title level, named in the profile's settings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Address {
    pub tag: Tag,
    pub code: u8,
}

#[derive(Debug, Default)]
pub(crate) struct Settings {
    pub non_sort: NonSort,
    pub id: Option<Address>,
    pub record_type: Option<Address>,
    pub skip: Option<Condition>,
    pub link: Option<LinkCodes>,
    pub script: Option<Script>,
    pub filing: Option<FilingMarks>,
    pub library: Option<Tag>,
    pub once_per_copy: Vec<Tag>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkCodes {
    pub id: u8,
    pub display: u8,
}

#[derive(Debug)]
pub(crate) struct Script {
    pub pair: u8,
    pub code: u8,
    pub regular: String,
    pub name_regular: bool,
}

impl Script {
    pub fn codes(&self) -> CodeSet {
        CodeSet::of(self.pair).union(CodeSet::of(self.code))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FilingMarks {
    pub first_word: u8,
    pub skip_word: u8,
}
