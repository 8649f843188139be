//! Cuts the text of a PICA3 line into subfields.

use std::ops::Range;

use picamarc_record::syntax::{Cue, Layout, Role, ScriptPrefix, SubfieldSyntax};

use super::anchors::Anchors;
use crate::stored::Stored;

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
    onward: &'a [u8],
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
pub(super) fn split(
    layout: &Layout,
    line: Stored<'_>,
    mut anchors: Anchors,
    from: usize,
    pieces: &mut Vec<Piece>,
) -> Result<(), Unreadable> {
    let (owner, previous) = (Owner::Undecided, START);
    let mut splitter = Splitter {
        layout,
        text: line.text,
        onward: line.onward,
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
    while let Some(anchor) = anchors.next(layout, line) {
        if anchor >= splitter.start {
            splitter.take_mark(anchor);
        }
    }
    let last = splitter.piece_before(line.text.len())?;
    pieces.extend(last);
    Ok(())
}

/// Marks are so short that a call of `memcmp` would cost more than the comparison.
#[inline]
fn stands_at(bytes: &[u8], at: usize, mark: &str) -> bool {
    bytes.get(at..at + mark.len()).is_some_and(|there| there.iter().zip(mark.as_bytes()).all(|(a, b)| a == b))
}

impl<'a> Splitter<'a> {
    /// Takes the longest mark that has its anchor at `anchor` and fits there.
    #[inline(always)]
    fn take_mark(&mut self, anchor: usize) {
        for (number, cue) in self.layout.cues_at(self.onward[anchor]) {
            if let Some(at) = anchor.checked_sub(cue.lead).filter(|&at| at >= self.start && self.has(cue, at))
                && if cue.role == Role::Closes {
                    self.take_closing(cue, at)
                } else {
                    self.take_opening(number, cue, at)
                }
            {
                break;
            }
        }
    }

    #[inline(always)]
    fn has(&self, cue: &Cue, at: usize) -> bool {
        cue.begins(&self.onward[at..], self.text.len() - at)
    }

    fn take_closing(&mut self, cue: &Cue, at: usize) -> bool {
        let taken = self.owner == Owner::Undecided
            // The colon of " : " is punctuation, and not the mark ": ".
            && !(cue.mark.close.ends_with(' ') && cue.lead == 0 && self.text[..at].ends_with(' '))
            && cue.fits(self.previous, self.linked);
        if taken {
            self.add_closed(cue, Some(self.first_sign.min(at)..at), at + cue.sought.length);
        }
        taken
    }

    #[inline(always)]
    fn take_opening(&mut self, number: usize, cue: &Cue, at: usize) -> bool {
        let Ok(before) = self.piece_before(at) else { return false };
        let previous =
            before.as_ref().filter(|_| self.owner == Owner::Undecided).map_or(self.previous, |piece| piece.code);
        if !cue.fits(previous, self.linked) {
            return false;
        }
        let inside = at + cue.sought.length;
        let (text, end) = match cue.role {
            Role::Opens => {
                if let Some(piece) = before {
                    self.pieces.push(piece);
                }
                self.begin_text(inside, Owner::Marked, cue.code);
                return true;
            }
            Role::StandsAlone if self.can_go_on(cue.code, inside) => (None, inside),
            Role::Encloses if let Some(close) = self.closing(number, cue, inside) => {
                (Some(inside..close), close + cue.mark.close.len())
            }
            _ => return false,
        };
        if let Some(piece) = before {
            self.pieces.push(piece);
        }
        self.add_closed(cue, text, end);
        true
    }

    /// Where the mark that was opened before `inside` is closed.
    fn closing(&mut self, number: usize, cue: &Cue, inside: usize) -> Option<usize> {
        let subfield = &self.layout.subfields()[cue.subfield];
        let close = match subfield.display {
            Some(_) => self.end_of_id(inside, &cue.mark.close),
            None => self.end_of_enclosed(number, cue, inside),
        };
        close.filter(|&close| subfield.except.is_empty() || !subfield.refuses(&self.text[inside..close]))
    }

    fn end_of_id(&self, inside: usize, close: &str) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let length = bytes[inside..].iter().take(LONGEST_ID).take_while(|byte| byte.is_ascii_alphanumeric()).count();
        (length > 0 && bytes[inside].is_ascii_digit() && stands_at(bytes, inside + length, close))
            .then_some(inside + length)
    }

    fn end_of_enclosed(&mut self, number: usize, cue: &Cue, inside: usize) -> Option<usize> {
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
        self.can_go_on(cue.code, close + mark.len()).then_some(close)
    }

    /// Whether the rest of the line can follow a subfield `code` whose mark ends at `end`.
    fn can_go_on(&self, code: u8, end: usize) -> bool {
        let next = self.skip_blanks(end);
        let follows = |cue: &Cue| {
            let at = next.checked_sub(cue.lead).filter(|&at| at >= end);
            (cue.role == Role::Closes || at.is_some_and(|at| self.has(cue, at))) && cue.fits(code, self.linked)
        };
        next == self.text.len() || self.bare(code).next().is_some() || self.layout.cues().iter().any(follows)
    }

    /// The subfields that can take unmarked text after `previous`.
    #[inline]
    fn bare(&self, previous: u8) -> impl Iterator<Item = &'a SubfieldSyntax> {
        let excluded = Some(!self.linked);
        self.layout
            .bare()
            .filter(move |one| (previous == START || one.after.contains(previous)) && one.with_link != excluded)
    }

    #[inline]
    fn skip_blanks(&self, from: usize) -> usize {
        from + self.text.as_bytes()[from..].iter().take_while(|&&byte| byte == b' ').count()
    }

    #[inline]
    fn begin_text(&mut self, start: usize, owner: Owner, previous: u8) {
        (self.start, self.first_sign, self.owner, self.previous) = (start, self.skip_blanks(start), owner, previous);
    }

    /// The text since the last mark with its subfield, if it gives one.
    #[inline(always)]
    fn piece_before(&self, end: usize) -> Result<Option<Piece>, Unreadable> {
        let (code, start) = match self.owner {
            Owner::Marked => (self.previous, self.start),
            _ if self.first_sign >= end => return Ok(None),
            Owner::Display(code) => (code, self.first_sign),
            Owner::Undecided => {
                let takes =
                    |one: &&SubfieldSyntax| one.made_of.is_none() || one.takes_bare(&self.text[self.first_sign..end]);
                let bare = self.bare(self.previous).find(takes).ok_or(Unreadable::StrayText(self.first_sign))?;
                (bare.code, if bare.keep_blanks { self.start } else { self.first_sign })
            }
        };
        Ok(Some(Piece { code, text: Some(start..end) }))
    }

    #[inline]
    fn add_closed(&mut self, cue: &Cue, text: Option<Range<usize>>, end: usize) {
        let display = self.layout.subfields()[cue.subfield].display;
        self.pieces.push(Piece { code: cue.code, text });
        self.begin_text(end, display.map_or(Owner::Undecided, Owner::Display), cue.code);
        self.linked |= display.is_some();
    }
}
