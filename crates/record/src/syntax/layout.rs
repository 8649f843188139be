use std::cmp::Reverse;

use super::{Cue, Mark};
use crate::CodeSet;
use crate::scan::Few;

const LONGEST_NUMBER: usize = 40;

/// A subfield and how it is typed.
// What reading needs stands first, in one cache line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[repr(C, align(64))]
pub struct SubfieldSyntax {
    /// The PICA+ code.
    pub code: u8,
    /// Whether it stands only after a link, or only where no link came before.
    pub with_link: Option<bool>,
    /// For a link: the code of the display text behind it.
    pub display: Option<u8>,
    /// Whether blanks before text that has no mark belong to the value.
    pub keep_blanks: bool,
    /// Whether it may occur twice in a field.
    pub repeatable: bool,
    /// Whether its text may hold filing marks.
    pub filing: bool,
    /// The subfields that it can directly follow. A `$` code can follow any.
    pub after: CodeSet,
    /// Without a mark, it takes only a short text that consists of these characters.
    pub made_of: Option<String>,
    /// Texts around which an enclosing mark does not count, with `?` for any one character.
    pub except: Vec<String>,
    /// What a mark that takes no text stands for.
    pub value: Option<String>,
    /// What it holds; may be empty.
    pub label: String,
    /// The mark that is written.
    pub mark: Mark,
    /// The mark where it opens the line, if that differs.
    pub first_mark: Option<Mark>,
    /// The mark of a second value, where it differs.
    pub repeat_mark: Option<Mark>,
    /// Marks that are read, but not written.
    pub other_marks: Vec<Mark>,
    /// A subfield that is typed before this one, but stored after it.
    pub stored_before: Option<u8>,
}

impl SubfieldSyntax {
    /// Whether it takes text that has no mark.
    pub fn can_be_bare(&self) -> bool {
        self.mark.is_bare() || self.other_marks.iter().any(Mark::is_bare)
    }

    /// Whether [`made_of`](Self::made_of) lets it take this text without a mark.
    #[inline]
    pub fn takes_bare(&self, text: &str) -> bool {
        let consists_of = |signs: &String| {
            text.len() <= LONGEST_NUMBER
                && text.chars().all(|one| {
                    if one.is_ascii() { signs.bytes().any(|sign| sign == one as u8) } else { signs.contains(one) }
                })
        };
        self.made_of.as_ref().is_none_or(consists_of)
    }

    /// Whether [`except`](Self::except) names this text.
    #[inline]
    pub fn refuses(&self, text: &str) -> bool {
        self.except.iter().any(|pattern| {
            let mut letters = text.chars();
            pattern.chars().all(|wanted| letters.next().is_some_and(|letter| wanted == letter || wanted == '?'))
                && letters.next().is_none()
        })
    }
}

/// The subfields of a field, in the order in which they are typed.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Layout {
    /// The subfield that takes any line without a mark.
    unmarked: Option<u8>,
    links: CodeSet,
    moved: CodeSet,
    cues: Vec<Cue>,
    anchors: Few,
    subfields: Vec<SubfieldSyntax>,
    bare: Vec<usize>,
    /// Each moved subfield, and the one before which it is stored.
    moves: Vec<(u8, u8)>,
    /// For each byte, 0 or one more than the index of its first cue.
    first_cues: [u8; 256],
}

impl Default for Layout {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl Layout {
    /// The most marks that one field can have.
    pub const MOST_MARKS: usize = 128;

    /// Prepares the subfields' marks for searching.
    pub fn new(subfields: Vec<SubfieldSyntax>) -> Self {
        let mut cues = Vec::with_capacity(subfields.len());
        for (index, subfield) in subfields.iter().enumerate() {
            let cue = |mark, after, first| Cue::new(mark, (index, subfield), after, first);
            let marks = [&subfield.mark].into_iter().chain(&subfield.other_marks);
            cues.extend(marks.filter_map(|mark| cue(mark, subfield.after, true)));
            cues.extend(subfield.first_mark.iter().filter_map(|mark| cue(mark, CodeSet::EMPTY, true)));
            cues.extend(subfield.repeat_mark.iter().filter_map(|mark| cue(mark, CodeSet::of(subfield.code), false)));
        }
        cues.sort_by_key(|cue| (cue.anchor, Reverse(cue.mark.open.len())));
        let mut first_cues = [0; 256];
        for (index, cue) in cues.iter().enumerate().take(Self::MOST_MARKS).rev() {
            first_cues[usize::from(cue.anchor)] = index as u8 + 1;
        }
        let links = subfields.iter().filter(|one| one.display.is_some()).map(|one| one.code).collect();
        let bare = (0..subfields.len()).filter(|&index| subfields[index].can_be_bare()).collect();
        let moves: Vec<_> = subfields.iter().filter_map(|one| Some((one.code, one.stored_before?))).collect();
        let moved = moves.iter().map(|&(code, _)| code).collect();
        let mut sought: Vec<_> = cues.iter().take(Self::MOST_MARKS).map(|cue| cue.anchor).collect();
        sought.dedup();
        let first_bare = subfields.iter().find(|one| one.can_be_bare() && one.with_link != Some(true));
        let unmarked = first_bare.filter(|one| one.made_of.is_none() && one.display.is_none()).map(|one| one.code);
        Self { unmarked, links, moved, cues, anchors: Few::new(&sought), subfields, bare, moves, first_cues }
    }

    /// The subfields that are typed. Display texts, counters and the script prefix are not among them.
    #[inline]
    pub fn subfields(&self) -> &[SubfieldSyntax] {
        &self.subfields
    }

    /// The subfield with this code.
    #[inline]
    pub fn subfield(&self, code: u8) -> Option<&SubfieldSyntax> {
        self.subfields.iter().find(|subfield| subfield.code == code)
    }

    /// The subfields that have no mark.
    #[inline]
    pub fn bare(&self) -> impl Iterator<Item = &SubfieldSyntax> {
        self.bare.iter().map(|&index| &self.subfields[index])
    }

    /// The subfields that are stored earlier than they are typed.
    #[inline]
    pub fn moved(&self) -> CodeSet {
        self.moved
    }

    /// Whether the subfield `code` is stored before `other`, though it is typed after it.
    #[inline]
    pub fn is_stored_before(&self, code: u8, other: u8) -> bool {
        self.moves.contains(&(code, other))
    }

    /// The subfields that are links.
    #[inline]
    pub fn links(&self) -> CodeSet {
        self.links
    }

    /// Every mark.
    #[doc(hidden)]
    #[inline]
    pub fn cues(&self) -> &[Cue] {
        &self.cues
    }

    /// The anchors of all marks.
    #[doc(hidden)]
    #[inline]
    pub fn anchors(&self) -> &Few {
        &self.anchors
    }

    /// The code of the subfield that takes any line in which no mark stands, if there is such a subfield.
    #[doc(hidden)]
    #[inline]
    pub fn unmarked(&self) -> Option<u8> {
        self.unmarked
    }

    /// The marks with this anchor, longest first, each with a number below [`MOST_MARKS`](Self::MOST_MARKS).
    #[doc(hidden)]
    #[inline]
    pub fn cues_at(&self, byte: u8) -> impl Iterator<Item = (usize, &Cue)> {
        let first = usize::from(self.first_cues[usize::from(byte)].wrapping_sub(1));
        let rest = self.cues.get(first..self.cues.len().min(Self::MOST_MARKS)).unwrap_or_default();
        (first..).zip(rest).take_while(move |(_, cue)| cue.anchor == byte)
    }
}
