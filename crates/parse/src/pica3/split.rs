//! Cuts the text of a PICA3 line into subfields.

use std::ops::Range;

use picamarc_record::syntax::{Cue, Layout, ScriptPrefix, SubfieldSyntax};

const LONGEST_ID: usize = 32;
const LONGEST_SCRIPT_PREFIX: usize = 48;
/// Stands for the subfield before the first.
const START: u8 = 0;

/// A subfield that was found.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub code: u8,
    /// Where its text stands in the line; `None` if the table gives the value.
    pub text: Option<Range<usize>>,
}

/// Why a line cannot be cut.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Unreadable {
    /// No subfield takes the text from this byte on.
    StrayText(usize),
    /// The script prefix lacks its end.
    OpenScriptPrefix,
}

/// Cuts off a prefix such as `$T01$UCyrl%%` and returns its length.
pub(super) fn script_prefix(script: &ScriptPrefix, text: &str, pieces: &mut Vec<Piece>) -> Result<usize, Unreadable> {
    let bytes = text.as_bytes();
    let before = pieces.len();
    let mut at = 0;
    while let [b'$', code, rest @ ..] = &bytes[at..]
        && script.codes.contains(*code)
    {
        let start = at + 2;
        let ends = |index: usize| rest[index] == b'$' || rest[index..].starts_with(script.end.as_bytes());
        at = start + (0..rest.len()).find(|&index| ends(index)).unwrap_or(rest.len());
        pieces.push(Piece { code: *code, text: Some(start..at) });
        if at <= LONGEST_SCRIPT_PREFIX && bytes[at..].starts_with(script.end.as_bytes()) {
            return Ok(at + script.end.len());
        }
    }
    // One such code alone can be a word that begins with a dollar sign.
    let found = pieces.len() - before;
    pieces.truncate(before);
    if found > 1 { Err(Unreadable::OpenScriptPrefix) } else { Ok(0) }
}

/// What the text since the last mark belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    /// The subfield whose mark came before it.
    Marked,
    /// A link, as display text with this code.
    Display(u8),
    /// A mark that follows it, or else the subfield that has none.
    Undecided,
}

struct Splitter<'a> {
    layout: &'a Layout,
    text: &'a str,
    pieces: &'a mut Vec<Piece>,
    /// Where the text since the last mark begins.
    start: usize,
    /// The first byte from there on that is no blank.
    first_sign: usize,
    owner: Owner,
    previous: u8,
    linked: bool,
    /// These two keep the search for closing marks linear in the line's length.
    never_closed: u128,
    searched_to: usize,
}

/// Appends the subfields of `text[from..]` in the order in which they are typed.
pub(super) fn split(layout: &Layout, text: &str, from: usize, pieces: &mut Vec<Piece>) -> Result<(), Unreadable> {
    let (owner, previous) = (Owner::Undecided, START);
    let mut splitter = Splitter {
        layout,
        text,
        pieces,
        start: from,
        first_sign: from,
        owner,
        previous,
        linked: false,
        never_closed: 0,
        searched_to: 0,
    };
    splitter.begin_text(from, owner, previous);
    let bytes = text.as_bytes();
    let mut at = from;
    while let Some(distance) = layout.first_anchor(&bytes[at..]) {
        at += distance;
        at = if splitter.take_mark(at)? { splitter.start } else { at + 1 };
    }
    splitter.end_text(bytes.len())
}

/// Marks are so short that a call of `memcmp` would cost more than the comparison.
#[inline]
fn stands_at(bytes: &[u8], at: usize, mark: &str) -> bool {
    bytes.get(at..at + mark.len()).is_some_and(|there| there.iter().zip(mark.as_bytes()).all(|(a, b)| a == b))
}

impl<'a> Splitter<'a> {
    /// Takes the longest mark that has its anchor at `anchor` and fits there.
    fn take_mark(&mut self, anchor: usize) -> Result<bool, Unreadable> {
        let (layout, bytes) = (self.layout, self.text.as_bytes());
        for (number, cue) in layout.cues_at(bytes[anchor]) {
            let Some(at) = anchor.checked_sub(cue.lead).filter(|&at| at >= self.start) else { continue };
            let subfield = &layout.subfields()[cue.subfield];
            let taken = if cue.mark.open.is_empty() {
                self.take_closing(cue, subfield, at)
            } else {
                stands_at(bytes, at, &cue.mark.open) && self.take_opening(number, cue, subfield, at)?
            };
            if taken {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn take_closing(&mut self, cue: &Cue, subfield: &SubfieldSyntax, at: usize) -> bool {
        let taken = self.owner == Owner::Undecided
            && stands_at(self.text.as_bytes(), at, &cue.mark.close)
            // The colon of " : " is punctuation, and not the mark ": ".
            && !(cue.mark.close.ends_with(' ') && cue.lead == 0 && self.text[..at].ends_with(' '))
            && fits(cue, subfield, self.previous, self.linked);
        if taken {
            self.add_closed(subfield, Some(self.first_sign.min(at)..at), at + cue.mark.close.len());
        }
        taken
    }

    fn take_opening(
        &mut self,
        number: usize,
        cue: &Cue,
        subfield: &SubfieldSyntax,
        at: usize,
    ) -> Result<bool, Unreadable> {
        let has_text = self.owner == Owner::Undecided && self.first_sign < at;
        let previous = if has_text { self.owner_of_text(at).map(|bare| bare.code) } else { Some(self.previous) };
        if !previous.is_some_and(|previous| fits(cue, subfield, previous, self.linked)) {
            return Ok(false);
        }
        let inside = at + cue.mark.open.len();
        if subfield.value.is_some() && !cue.mark.is_code() {
            if !self.can_go_on(subfield.code, inside) {
                return Ok(false);
            }
            self.end_text(at)?;
            self.add_closed(subfield, None, inside);
        } else if cue.mark.close.is_empty() {
            self.end_text(at)?;
            self.begin_text(inside, Owner::Marked, subfield.code);
        } else {
            let close = match subfield.display {
                Some(_) => self.end_of_id(inside, &cue.mark.close),
                None => self.end_of_enclosed(number, cue, subfield.code, inside),
            };
            let Some(close) = close.filter(|&close| !subfield.refuses(&self.text[inside..close])) else {
                return Ok(false);
            };
            self.end_text(at)?;
            self.add_closed(subfield, Some(inside..close), close + cue.mark.close.len());
        }
        Ok(true)
    }

    fn end_of_id(&self, inside: usize, close: &str) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let length = bytes[inside..].iter().take(LONGEST_ID).take_while(|byte| byte.is_ascii_alphanumeric()).count();
        (length > 0 && bytes[inside].is_ascii_digit() && stands_at(bytes, inside + length, close))
            .then_some(inside + length)
    }

    fn end_of_enclosed(&mut self, number: usize, cue: &Cue, code: u8, inside: usize) -> Option<usize> {
        if self.never_closed & (1 << number) != 0 || inside <= self.searched_to {
            return None;
        }
        let (bytes, mark) = (self.text.as_bytes(), &cue.mark.close);
        let first = *mark.as_bytes().first()?;
        let Some(close) = (inside..bytes.len()).find(|&at| bytes[at] == first && stands_at(bytes, at, mark)) else {
            self.never_closed |= 1 << number;
            return None;
        };
        self.searched_to = close;
        self.can_go_on(code, close + mark.len()).then_some(close)
    }

    /// Whether the rest of the line can follow a subfield `code` whose mark ends at `end`.
    fn can_go_on(&self, code: u8, end: usize) -> bool {
        let bytes = self.text.as_bytes();
        let next = self.skip_blanks(end);
        let follows = |cue: &Cue| {
            let at = next.checked_sub(cue.lead).filter(|&at| at >= end);
            (cue.mark.open.is_empty() || at.is_some_and(|at| stands_at(bytes, at, &cue.mark.open)))
                && fits(cue, &self.layout.subfields()[cue.subfield], code, self.linked)
        };
        next == bytes.len() || self.bare(code).next().is_some() || self.layout.cues().iter().any(follows)
    }

    /// The subfields that can take unmarked text after `previous`.
    #[inline]
    fn bare(&self, previous: u8) -> impl Iterator<Item = &'a SubfieldSyntax> {
        let excluded = Some(!self.linked);
        self.layout
            .bare()
            .filter(move |one| (previous == START || one.after.contains(previous)) && one.with_link != excluded)
    }

    /// The subfield that takes the unmarked text before `end`.
    #[inline]
    fn owner_of_text(&self, end: usize) -> Option<&'a SubfieldSyntax> {
        let text = self.text.get(self.first_sign..end)?;
        self.bare(self.previous).find(|subfield| subfield.takes_bare(text))
    }

    #[inline]
    fn skip_blanks(&self, from: usize) -> usize {
        from + self.text.as_bytes()[from..].iter().take_while(|&&byte| byte == b' ').count()
    }

    #[inline]
    fn begin_text(&mut self, start: usize, owner: Owner, previous: u8) {
        (self.start, self.first_sign, self.owner, self.previous) = (start, self.skip_blanks(start), owner, previous);
    }

    /// Gives the text since the last mark to its subfield.
    #[inline]
    fn end_text(&mut self, end: usize) -> Result<(), Unreadable> {
        let (code, start) = match self.owner {
            Owner::Marked => (self.previous, self.start),
            _ if self.first_sign >= end => return Ok(()),
            Owner::Display(code) => (code, self.first_sign),
            Owner::Undecided => {
                let bare = self.owner_of_text(end).ok_or(Unreadable::StrayText(self.first_sign))?;
                (bare.code, if bare.keep_blanks { self.start } else { self.first_sign })
            }
        };
        self.pieces.push(Piece { code, text: Some(start..end) });
        Ok(())
    }

    fn add_closed(&mut self, subfield: &SubfieldSyntax, text: Option<Range<usize>>, end: usize) {
        self.pieces.push(Piece { code: subfield.code, text });
        self.begin_text(end, subfield.display.map_or(Owner::Undecided, Owner::Display), subfield.code);
        self.linked |= subfield.display.is_some();
    }
}

#[inline]
fn fits(cue: &Cue, subfield: &SubfieldSyntax, previous: u8, linked: bool) -> bool {
    (if previous == START { cue.first } else { cue.after.contains(previous) }) && subfield.with_link != Some(!linked)
}
