//! The marks of a field as the reader looks for them.

use super::{Mark, SubfieldSyntax};
use crate::CodeSet;

/// A mark that can occur in a line, with all that is needed to take it.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[repr(C)]
pub struct Cue {
    /// The first byte of the mark that is not a blank.
    pub anchor: u8,
    /// Its subfield's code.
    pub code: u8,
    /// What it does.
    pub role: Role,
    /// Whether it can open the field.
    first: bool,
    with_link: Option<bool>,
    /// How many blanks stand before the anchor.
    pub lead: usize,
    /// The subfields that it can directly follow.
    after: CodeSet,
    /// What is sought: the opening, or else the closing.
    pub sought: Sign,
    /// Its subfield's index in [`Layout::subfields`](super::Layout::subfields).
    pub subfield: usize,
    /// The mark.
    pub mark: Mark,
}

/// Where a mark has its subfield's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Behind it, up to the next mark.
    Opens,
    /// Before it.
    Closes,
    /// Inside it.
    Encloses,
    /// Nowhere, since the table gives the value.
    StandsAlone,
}

/// The length and the first eight bytes of a text, which are compared at once.
#[derive(Clone, Copy, Debug)]
pub struct Sign {
    bytes: u64,
    mask: u64,
    /// The whole text's length.
    pub length: usize,
}

impl Cue {
    pub(super) fn new(
        mark: &Mark,
        (index, subfield): (usize, &SubfieldSyntax),
        after: CodeSet,
        first: bool,
    ) -> Option<Self> {
        let sought = if mark.open.is_empty() { &mark.close } else { &mark.open }.as_bytes();
        let lead = sought.iter().position(|&byte| byte != b' ').unwrap_or(0);
        let (after, first) = if mark.is_code() { (CodeSet::ALL, true) } else { (after, first) };
        let role = match (mark.open.is_empty(), mark.close.is_empty()) {
            (true, _) => Role::Closes,
            _ if subfield.value.is_some() && !mark.is_code() => Role::StandsAlone,
            (false, true) => Role::Opens,
            (false, false) => Role::Encloses,
        };
        let number =
            |byte: fn(u8) -> u8| sought.iter().take(8).rev().fold(0, |all, &one| all << 8 | u64::from(byte(one)));
        let (anchor, code, with_link) = (*sought.get(lead)?, subfield.code, subfield.with_link);
        let sought = Sign { bytes: number(|byte| byte), mask: number(|_| u8::MAX), length: sought.len() };
        Some(Self { anchor, code, role, first, with_link, lead, after, sought, subfield: index, mark: mark.clone() })
    }

    /// Whether what is sought stands at the start of a text with this length. `onward` is that text, and may go on.
    #[inline(always)]
    pub fn begins(&self, onward: &[u8], length: usize) -> bool {
        match onward.first_chunk() {
            _ if self.sought.length > length => false,
            Some(&start) if self.sought.length <= 8 => {
                u64::from_le_bytes(start) & self.sought.mask == self.sought.bytes
            }
            _ => onward
                .starts_with(if self.role == Role::Closes { &self.mark.close } else { &self.mark.open }.as_bytes()),
        }
    }

    /// Whether it can follow the subfield `previous`, which is 0 at the start, in a field with a link or without.
    #[inline(always)]
    pub fn fits(&self, previous: u8, linked: bool) -> bool {
        (self.after.contains(previous) | (self.first & (previous == 0))) & (self.with_link != Some(!linked))
    }
}
