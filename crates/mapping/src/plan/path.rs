use std::sync::Arc;

use picamarc_record::{CodeSet, Tag};

use super::{Condition, Guard};
use crate::expression::{Occurrences, Selector};

/// Where a path looks.
#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Holder {
    Here,
    Title(TitleFields),
    Fields(Selector),
    Near(Near),
    Earlier,
    Later,
    Part(Arc<Part>),
    Property(Property),
}

impl Holder {
    pub fn fields(selector: Selector) -> Self {
        match (selector.tag, selector.occurrences) {
            (Some(tag), Occurrences::Between(lowest, highest)) if tag.level() == 0 => {
                Self::Title(TitleFields { tag, lowest, highest })
            }
            _ => Self::Fields(selector),
        }
    }
}

/// A single holder that the current field determines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Near {
    Field,
    Previous,
    Next,
    Following,
    Own,
    Expansion,
}

/// A value that is no subfield.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Property {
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

    /// What the current scope must have for the path to find anything.
    pub fn guard(&self) -> Guard {
        let codes = self.codes.map_or(Guard::OPEN, Guard::one_of);
        match &self.holder {
            Holder::Here => codes,
            Holder::Part(part) => codes.and(part.guard()).0,
            _ => Guard::OPEN,
        }
    }

    /// Whether all that it finds lies inside the current scope.
    pub fn stays_in_scope(&self) -> bool {
        matches!(self.holder, Holder::Here | Holder::Part(_))
    }

    /// The fields, if the path names one tag of the title level.
    pub fn title_fields(&self) -> Option<TitleFields> {
        if let Holder::Title(fields) = &self.holder { Some(*fields) } else { None }
    }

    pub fn is_property(&self) -> bool {
        matches!(self.holder, Holder::Property(_))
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
    fn guard(&self) -> Guard {
        match &self.start {
            PartStart::Scope => Guard::OPEN,
            PartStart::From(opener) | PartStart::After(opener) => opener.guard.for_any_subfield(),
        }
    }
}

/// The title level's fields with one tag and a range of occurrences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TitleFields {
    pub tag: Tag,
    pub lowest: u16,
    pub highest: u16,
}

impl TitleFields {
    pub fn selector(self) -> Selector {
        Selector::new(self.tag.bytes(), Some(Occurrences::Between(self.lowest, self.highest)))
    }
}
