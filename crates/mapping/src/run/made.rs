//! What the rules have made of a record, beside the MARC fields themselves.

use std::ops::Range;

pub(super) const NO_RECIPE: u16 = u16::MAX;

/// Where a MARC field, or a part of the leader, came from.
#[derive(Clone, Debug)]
pub(crate) struct Made {
    pub rule: u32,
    pub(super) class: u32,
    pub source: u32,
    /// Which scope of the rule's `each` it was made for.
    pub(super) round: u32,
    /// Its run of [`Work::used`].
    pub used: Range<u32>,
    /// For a field in two scripts, the source field that names its script.
    pub(super) script_source: u32,
}

#[derive(Debug, Default)]
pub(super) struct Yield {
    /// One entry for each MARC field.
    pub made: Vec<Made>,
    pub leader_made: Vec<Made>,
    /// The rules with `once` that have made their field.
    pub spent: Vec<u32>,
    /// Whether fields from one source may have been made out of their order.
    pub needs_turns: bool,
    pub deferred: Vec<Deferred>,
    /// Whether one of those may give a tie.
    pub ties_later: bool,
}

/// A rule that waits for the others, in the order of their turns: its class and number, its source, and its recipe.
type Deferred = (u32, u32, u32, u16);

impl Yield {
    pub fn clear(&mut self) {
        self.made.clear();
        self.leader_made.clear();
        self.spent.clear();
        self.deferred.clear();
        (self.needs_turns, self.ties_later) = (false, false);
    }
}
