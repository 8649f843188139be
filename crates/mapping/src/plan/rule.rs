use std::sync::Arc;

use picamarc_record::{CodeSet, MarcTag, Tag};

use super::{Condition, GroupText, Path, Pattern, Program};

#[derive(Debug)]
pub(crate) struct Rule {
    pub name: String,
    /// None for the leader.
    pub tag: Option<MarcTag>,
    pub indicators: [u8; 2],
    pub each: Option<Path>,
    pub when: Option<Condition>,
    pub tied: Option<u8>,
    /// Whether it depends on what other rules wrote, and so runs after them.
    pub late: bool,
    pub once: bool,
    pub shape: Shape,
    pub program: Program,
    pub needs: Option<CodeSet>,
    /// Whether a field with nothing but constants is dropped.
    pub needs_data: bool,
    pub distinct: bool,
    pub script: bool,
    pub rank: i8,
    /// Its place among the rules. Rules that take turns share one.
    pub turn: usize,
}

#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Shape {
    /// With the items for its indicators, if it has any.
    Data(Option<Box<[Program; 2]>>),
    Control,
    Fixed(Box<[u8]>),
    /// Positions over what the leader holds so far, or over a base.
    Leader(Option<[u8; 24]>),
}

/// The `from` entries of one `[ignore]` table share this.
#[derive(Debug)]
pub(crate) struct Ignore {
    pub each: Option<Path>,
    pub when: Option<Condition>,
    pub reason: String,
}

#[derive(Debug)]
pub(crate) struct Link {
    /// Its place among the links.
    pub number: u32,
    pub own: CodeSet,
    pub lead_in: CodeSet,
    pub expansion: Option<Program>,
    /// The tags that `expansion` reads in the linked record, in order.
    pub reads: Vec<Tag>,
    pub display: Option<Program>,
    pub readings: Vec<Reading>,
}

#[derive(Debug)]
pub(crate) struct Reading {
    pub when: Option<Condition>,
    pub pattern: Arc<Pattern>,
    pub gives: Vec<(u8, GroupText)>,
    /// Each code that starts a subfield inside the text, and that subfield's code.
    pub coded: Vec<(u8, u8)>,
    pub guess: bool,
}
