use std::cmp::Reverse;
use std::ops::BitOr;

use super::Mark;
use crate::CodeSet;

const LONGEST_NUMBER: usize = 40;

/// A subfield and how it is typed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SubfieldSyntax {
    /// The PICA+ code.
    pub code: u8,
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
    /// Texts around which an enclosing mark does not count, with `?` for any one character.
    pub except: Vec<String>,
    /// Without a mark, it takes only a short text that consists of these characters.
    pub made_of: Option<String>,
    /// Whether blanks before text that has no mark belong to the value.
    pub keep_blanks: bool,
    /// Whether it may occur twice in a field.
    pub repeatable: bool,
    /// Whether its text may hold filing marks.
    pub filing: bool,
    /// The subfields that it can directly follow. A `$` code can follow any.
    pub after: CodeSet,
    /// Whether it stands only after a link, or only where no link came before.
    pub with_link: Option<bool>,
    /// For a link: the code of the display text behind it.
    pub display: Option<u8>,
    /// A subfield that is typed before this one, but stored after it.
    pub stored_before: Option<u8>,
    /// What a mark that takes no text stands for.
    pub value: Option<String>,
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

/// A mark that can occur in a line, prepared for searching.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cue {
    /// The first byte of the mark that is not a blank.
    pub anchor: u8,
    /// How many blanks stand before that byte.
    pub lead: usize,
    /// The mark.
    pub mark: Mark,
    /// The subfields that it can directly follow.
    pub after: CodeSet,
    /// Whether it can open the field.
    pub first: bool,
    /// Its subfield's index in [`Layout::subfields`].
    pub subfield: usize,
}

impl Cue {
    fn new(mark: &Mark, subfield: usize, after: CodeSet, first: bool) -> Option<Self> {
        let sought = if mark.open.is_empty() { &mark.close } else { &mark.open }.as_bytes();
        let lead = sought.iter().position(|&byte| byte != b' ').unwrap_or(0);
        let (after, first) = if mark.is_code() { (CodeSet::ALL, true) } else { (after, first) };
        Some(Self { anchor: *sought.get(lead)?, lead, mark: mark.clone(), after, first, subfield })
    }
}

/// The subfields of a field, in the order in which they are typed.
#[derive(Clone, Debug)]
pub struct Layout {
    subfields: Vec<SubfieldSyntax>,
    cues: Vec<Cue>,
    /// For each byte, 0 or one more than the index of its first cue.
    anchors: [u8; 256],
    bare: Vec<usize>,
    moved: CodeSet,
    /// The subfield that takes any line without a mark.
    unmarked: Option<u8>,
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
            let marks = [&subfield.mark].into_iter().chain(&subfield.other_marks);
            cues.extend(marks.filter_map(|mark| Cue::new(mark, index, subfield.after, true)));
            cues.extend(subfield.first_mark.iter().filter_map(|mark| Cue::new(mark, index, CodeSet::EMPTY, true)));
            let again = CodeSet::of(subfield.code);
            cues.extend(subfield.repeat_mark.iter().filter_map(|mark| Cue::new(mark, index, again, false)));
        }
        cues.sort_by_key(|cue| (cue.anchor, Reverse(cue.mark.open.len())));
        let mut anchors = [0; 256];
        for (index, cue) in cues.iter().enumerate().take(Self::MOST_MARKS).rev() {
            anchors[usize::from(cue.anchor)] = index as u8 + 1;
        }
        let bare = (0..subfields.len()).filter(|&index| subfields[index].can_be_bare()).collect();
        let moved = subfields.iter().filter(|one| one.stored_before.is_some()).map(|one| one.code).collect();
        let first_bare = subfields.iter().find(|one| one.can_be_bare() && one.with_link != Some(true));
        let unmarked = first_bare.filter(|one| one.made_of.is_none() && one.display.is_none()).map(|one| one.code);
        Self { subfields, cues, anchors, bare, moved, unmarked }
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

    /// Every mark.
    #[inline]
    pub fn cues(&self) -> &[Cue] {
        &self.cues
    }

    /// Where the first byte stands that is the anchor of a mark.
    #[inline]
    pub fn first_anchor(&self, text: &[u8]) -> Option<usize> {
        let anchor = |&byte: &u8| self.anchors[usize::from(byte)];
        let is_free = |eight: &&[u8; 8]| eight.iter().map(anchor).fold(0, BitOr::bitor) == 0;
        let start = 8 * text.as_chunks().0.iter().take_while(is_free).count();
        Some(start + text[start..].iter().position(|byte| anchor(byte) != 0)?)
    }

    /// The code of the subfield that takes all of `text`, if it is plain to see that one does.
    #[inline]
    pub fn only_code(&self, text: &str) -> Option<u8> {
        let begins_plainly = !matches!(text.as_bytes(), [] | [b' ' | b'$', ..]);
        self.unmarked
            .filter(|_| begins_plainly && (self.cues.is_empty() || self.first_anchor(text.as_bytes()).is_none()))
    }

    /// The marks with this anchor, longest first, each with a number below [`MOST_MARKS`](Self::MOST_MARKS).
    #[inline]
    pub fn cues_at(&self, byte: u8) -> impl Iterator<Item = (usize, &Cue)> {
        let first = usize::from(self.anchors[usize::from(byte)].wrapping_sub(1));
        let rest = self.cues.get(first..self.cues.len().min(Self::MOST_MARKS)).unwrap_or_default();
        (first..).zip(rest).take_while(move |(_, cue)| cue.anchor == byte)
    }
}
