use std::sync::Arc;

use picamarc_record::{CodeSet, MarcTag, Tag};

use super::{Condition, GroupText, Path, Pattern, Program, TagBits};

/// What is needed for every field stands first, in one cache line.
#[derive(Debug)]
#[repr(C, align(64))]
pub(crate) struct Rule {
    /// A data field stays only with one of these.
    pub needs: CodeSet,
    /// Its tag, and the tags that leave no room for it.
    pub own_tag: TagBits,
    pub rival_tags: TagBits,
    /// Its place in the plan.
    pub number: u32,
    /// The place of its tag and rank among those of all rules. The leader comes first.
    pub class: u32,
    /// Means nothing for the leader.
    pub tag: MarcTag,
    pub indicators: [u8; 2],
    /// Whether a field with nothing but constants is dropped.
    pub needs_data: bool,
    /// Whether it has none of the next three.
    pub is_ordinary: bool,
    pub distinct: bool,
    pub once: bool,
    /// Whether it may make a field before one that belongs in front of it, or after one that belongs behind.
    pub may_overtake: bool,
    /// Whether it depends on what other rules wrote, and so runs after them.
    pub late: bool,
    /// Whether a record may have no room for its field.
    pub is_limited: bool,
    pub tied: Option<u8>,
    pub gives_tie: bool,
    /// Whether `when` is about the source field, and depends on no other rule.
    pub can_ask_early: bool,
    pub shape: Shape,
    pub script: bool,
    pub rank: i8,
    /// Whether it reads the round of an `each`.
    pub counts: bool,
    /// Its place among the rules. Rules that take turns share one.
    pub turn: usize,
    pub each: Option<Path>,
    pub when: Option<Condition>,
    pub program: Program,
    pub name: String,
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

impl Ignore {
    /// Whether a field's outline alone decides what it covers.
    pub fn follows_outline(&self) -> bool {
        self.each.as_ref().is_none_or(Path::follows_outline)
            && self.when.as_ref().is_none_or(|when| when.follows_outline)
    }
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
    pub trim: bool,
    pub guess: bool,
}
