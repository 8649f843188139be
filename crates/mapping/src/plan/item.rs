use std::ops::Range;
use std::sync::Arc;

use picamarc_record::CodeSet;

use super::{CodeList, Condition, GroupText, Path, Pattern};
use crate::date::DateLayouts;
use crate::definition::{Filing, Take, TieBy};

#[derive(Debug)]
pub(crate) struct Item {
    /// Codes of which the scope must have one for the item to do anything. Most items end at this test.
    pub guard: Option<CodeSet>,
    pub action: Action,
}

impl Item {
    pub fn new(action: Action) -> Self {
        Self { guard: action.guard(), action }
    }
}

#[derive(Debug)]
pub(crate) enum Action {
    /// Subfields of the scope as they are, under one code or under their own.
    Copy {
        codes: CodeSet,
        to: Option<u8>,
        filing: Filing,
    },
    Constant(u8, Box<str>),
    Write(Box<Write>),
    Uses(Box<Path>),
    All(Vec<Item>),
    First(Vec<Item>),
    InOrder(Vec<Item>),
    When(Box<Condition>, Box<Item>),
    Each {
        path: Box<Path>,
        when: Option<Box<Condition>>,
        first_only: bool,
        item: Box<Item>,
    },
}

impl Action {
    fn guard(&self) -> Option<CodeSet> {
        let any_of = |items: &[Item]| items.iter().try_fold(CodeSet::EMPTY, |all, item| Some(all.union(item.guard?)));
        match self {
            Self::Copy { codes, .. } => Some(*codes),
            Self::Constant(..) => None,
            Self::Write(write) => match &write.source {
                Source::Path(path) => path.guard(),
                Source::Template(pieces) => pieces.iter().find_map(|piece| match piece {
                    Piece::Path(path) => path.guard(),
                    Piece::Text(_) => None,
                }),
                Source::Value(item) | Source::Sum(item) => item.guard,
                Source::Text(_) | Source::Tie(..) => None,
            },
            Self::Uses(path) | Self::Each { path, .. } => path.guard(),
            Self::All(items) | Self::First(items) | Self::InOrder(items) => any_of(items),
            Self::When(condition, item) => condition.guard().or(item.guard),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Write {
    pub source: Source,
    pub target: Target,
    pub take: Option<Take>,
    pub split: Option<Box<str>>,
    pub changes: Vec<Change>,
    pub filing: Filing,
    pub prefix: Box<str>,
    pub suffix: Box<str>,
    pub join: Option<Box<str>>,
    pub opening: Box<str>,
    pub append: Vec<Appendix>,
    /// For appended subfields, whose marks count even if the value itself is non-sort text.
    pub append_filing: Filing,
    pub distinct: bool,
}

#[derive(Debug)]
pub(crate) enum Source {
    Path(Path),
    Text(Box<str>),
    Template(Vec<Piece>),
    Value(Item),
    Sum(Item),
    Tie(u8, TieBy),
}

#[derive(Debug)]
pub(crate) enum Piece {
    Text(Box<str>),
    Path(Path),
}

#[derive(Clone, Debug)]
pub(crate) enum Target {
    /// Code 0 stands for text that is run together.
    Code(u8),
    SameCode,
    Last,
    Positions(Range<usize>),
}

#[derive(Debug)]
pub(crate) struct Appendix {
    pub code: u8,
    pub before: Box<str>,
    pub after: Box<str>,
}

#[derive(Debug)]
pub(crate) enum Change {
    Lowercase,
    Uppercase,
    Trim,
    Chars { skip: usize, length: Option<usize> },
    After(Box<str>),
    Before(Box<str>),
    Remove(Box<[char]>),
    Replace(Box<str>, Box<str>),
    Pad(usize, char),
    Date(DateLayouts),
    Lookup(Arc<CodeList>),
    Extract(Arc<Pattern>, GroupText),
    Substitute(Arc<Pattern>, GroupText),
}
