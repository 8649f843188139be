use std::ops::Range;
use std::sync::Arc;

use picamarc_record::CodeSet;

use super::flow::Task;
use super::{CodeList, Condition, GroupText, Guard, Path, Pattern, Probe, Program, Question};
use crate::date::DateLayouts;
use crate::definition::{Filing, Take, TieBy};
use crate::expression::GlobSet;

#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Action {
    Pass,
    Like(CodeSet, Arc<GlobSet>),
    Probe(Arc<Probe>),
    Copy(Copying),
    Constant(u8, Box<str>),
    /// A constant for a fixed field: one character, or more from this position on.
    PlaceOne(u32, u8),
    Place(u32, Box<[u8]>),
    /// A `Write` whose source is subfields of the scope.
    WriteHere(Box<Write>),
    Write(Box<Write>),
    Uses(Box<Path>),
    Group(Box<Program>),
    InOrder(Box<Program>),
    Each(Box<Each>),
}

impl Task for Action {
    const PASS: Self = Self::Pass;

    fn is_pass(&self) -> bool {
        matches!(self, Self::Pass)
    }
}

impl Action {
    pub(super) fn asking(question: Question) -> Self {
        match question {
            Question::Pass => Self::Pass,
            Question::Like(codes, globs) => Self::Like(codes, globs),
            Question::Probe(probe) => Self::Probe(probe),
        }
    }

    pub(super) fn guard(&self) -> Guard {
        match self {
            Self::Copy(copying) => Guard::one_of(copying.codes),
            Self::Pass
            | Self::Like(..)
            | Self::Probe(_)
            | Self::Constant(..)
            | Self::PlaceOne(..)
            | Self::Place(..) => Guard::OPEN,
            Self::Write(write) | Self::WriteHere(write) => match &write.source {
                Source::Path(path) => path.guard(),
                Source::Template(pieces) => pieces.iter().fold(Guard::OPEN, |guard, piece| match piece {
                    Piece::Path(path) => guard.and(path.guard()).0,
                    Piece::Text(_) => guard,
                }),
                Source::Value(program) | Source::Sum(program) => program.guard,
                Source::Text(_) | Source::Tie(..) => Guard::OPEN,
            },
            Self::Uses(path) => path.guard(),
            Self::Group(program) => program.guard,
            Self::InOrder(program) => program.guard.for_any_subfield(),
            Self::Each(each) if each.path.stays_in_scope() => {
                each.path.guard().and(each.program.guard.for_any_subfield()).0
            }
            Self::Each(_) => Guard::OPEN,
        }
    }

    /// The path that must find something for it to do anything.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Write(write) if let Source::Path(path) = &write.source => Some(path),
            Self::Uses(path) => Some(path),
            Self::Each(each) => Some(&each.path),
            _ => None,
        }
    }
}

/// Subfields of the scope as they are, under one code or under their own.
#[derive(Debug)]
pub(crate) struct Copying {
    pub codes: CodeSet,
    pub to: Option<u8>,
    pub filing: Filing,
}

#[derive(Debug)]
pub(crate) struct Each {
    pub path: Path,
    pub when: Option<Condition>,
    pub first_only: bool,
    pub program: Program,
}

/// What is needed for every value stands first, in one cache line.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Write {
    /// The codes of the source, and those of `append`.
    pub codes: CodeSet,
    pub appended: CodeSet,
    /// What opens a new subfield, and what continues one. Both end with the prefix.
    pub opening: Option<Box<str>>,
    pub join: Option<Box<str>>,
    pub target: Target,
    pub take: Option<Take>,
    pub filing: Filing,
    /// Whether it has neither `split` nor changes.
    pub keeps_value: bool,
    pub distinct: bool,
    pub suffix: Box<str>,
    pub changes: Box<[Change]>,
    pub split: Option<Box<str>>,
    pub prefix: Box<str>,
    pub source: Source,
    pub append: Vec<Appendix>,
    /// For appended subfields, whose marks count even if the value itself is non-sort text.
    pub append_filing: Filing,
}

#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Source {
    Path(Path),
    Text(Box<str>),
    Template(Vec<Piece>),
    Value(Program),
    Sum(Program),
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
    Positions(Range<u32>),
}

#[derive(Debug)]
pub(crate) struct Appendix {
    pub code: u8,
    pub before: Box<str>,
    pub after: Box<str>,
}

#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Change {
    Trim,
    Chars { skip: usize, length: Option<usize> },
    After(Box<str>),
    Before(Box<str>),
    Lookup(Arc<CodeList>),
    Rewrite(Rewrite),
}

/// A change whose result is a new text.
#[derive(Debug)]
pub(crate) enum Rewrite {
    Lowercase,
    Uppercase,
    Remove(Box<[char]>),
    Replace(Box<str>, Box<str>),
    Pad(usize, char),
    Date(DateLayouts),
    Extract(Arc<Pattern>, GroupText),
    Substitute(Arc<Pattern>, GroupText),
}
