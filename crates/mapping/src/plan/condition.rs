use std::sync::Arc;

use picamarc_record::{CodeSet, MarcTag};
use rustc_hash::FxHashMap;

use super::Pattern;
use crate::check_digit::Scheme;
use crate::definition::Miss;
use crate::expression::{Glob, Selector};

/// Where a path looks.
#[derive(Debug)]
pub(crate) enum Holder {
    Here,
    Field,
    Previous,
    Next,
    Following,
    Earlier,
    Later,
    Own,
    Expansion,
    Part(Arc<Part>),
    Fields(Selector),
    Tag,
    Occurrence,
    Repetition,
    Count,
}

#[derive(Debug)]
pub(crate) struct Path {
    pub holder: Holder,
    pub filter: Option<Box<Condition>>,
    pub codes: Option<CodeSet>,
}

impl Path {
    /// The codes, if the path names subfields of the current scope and nothing else.
    pub fn local_codes(&self) -> Option<CodeSet> {
        self.codes.filter(|_| matches!(self.holder, Holder::Here))
    }

    /// Codes of which the current scope must have one for the path to find anything.
    pub fn guard(&self) -> Option<CodeSet> {
        match &self.holder {
            Holder::Here => self.codes,
            Holder::Part(part) => part.guard().or(self.codes),
            _ => None,
        }
    }

    /// Whether it names a value that is no subfield.
    pub fn is_property(&self) -> bool {
        matches!(self.holder, Holder::Tag | Holder::Occurrence | Holder::Repetition | Holder::Count)
    }
}

#[derive(Debug)]
pub(crate) enum PartStart {
    Scope,
    From(Condition),
    After(Condition),
}

#[derive(Debug)]
pub(crate) struct Part {
    pub start: PartStart,
    pub until: Option<Condition>,
}

impl Part {
    fn guard(&self) -> Option<CodeSet> {
        match &self.start {
            PartStart::Scope => None,
            PartStart::From(opener) | PartStart::After(opener) => opener.guard(),
        }
    }
}

#[derive(Debug)]
pub(crate) enum Test {
    Like(Vec<Glob>),
    SameAs(Path),
    Matches(Arc<Pattern>),
    In(Arc<CodeList>),
    Is(Scheme),
}

#[derive(Debug)]
pub(crate) enum Condition {
    Has(CodeSet),
    Exists(Path),
    Repeated(Path),
    Test(Path, Test),
    Wrote(Box<MarcTagSet>),
    Holdings,
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Shared(Arc<Self>),
    /// One that is the same for every field of a record, with its place in the record's cache.
    Cached(usize, Arc<Self>),
}

impl Condition {
    /// Codes of which the current scope must have one for the condition to hold.
    pub fn guard(&self) -> Option<CodeSet> {
        match self {
            Self::Has(codes) => Some(*codes),
            Self::Exists(path) | Self::Repeated(path) | Self::Test(path, _) => path.guard(),
            Self::All(all) => all.iter().find_map(Self::guard),
            Self::Any(any) => any.iter().try_fold(CodeSet::EMPTY, |codes, one| Some(codes.union(one.guard()?))),
            Self::Shared(inner) => inner.guard(),
            Self::Wrote(_) | Self::Holdings | Self::Not(_) | Self::Cached(..) => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct CodeList {
    pub codes: FxHashMap<Box<str>, Box<str>>,
    pub miss: Miss,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MarcTagSet([u64; 16]);

impl MarcTagSet {
    pub const fn of(numbers: &[u16]) -> Self {
        let mut words = [0; 16];
        let mut at = 0;
        while at < numbers.len() {
            words[numbers[at] as usize / 64] |= 1 << (numbers[at] % 64);
            at += 1;
        }
        Self(words)
    }

    pub fn insert(&mut self, tag: MarcTag) {
        self.0[usize::from(tag.number()) / 64] |= 1 << (tag.number() % 64);
    }

    pub fn contains(&self, tag: MarcTag) -> bool {
        self.0[usize::from(tag.number()) / 64] & 1 << (tag.number() % 64) != 0
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(own, other)| own & other != 0)
    }
}
