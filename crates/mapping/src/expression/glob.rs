use std::ops::RangeInclusive;

/// The characters that may stand at one place.
#[derive(Clone, Debug, PartialEq)]
struct Class {
    /// One bit for each byte that is an ASCII member.
    ascii: [u64; 4],
    ranges: Vec<RangeInclusive<char>>,
    negated: bool,
}

impl Class {
    fn new(ranges: Vec<RangeInclusive<char>>, negated: bool) -> Self {
        let codes = ranges.iter().flat_map(|range| u32::from(*range.start())..=u32::from(*range.end()).min(127));
        let listed = codes.fold(0, |members, code| members | 1u128 << code);
        let members = if negated { !listed } else { listed };
        Self { ascii: [members as u64, (members >> 64) as u64, 0, 0], ranges, negated }
    }

    #[inline]
    fn has_ascii(&self, byte: u8) -> bool {
        self.ascii[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    /// Where the next character begins, if the one at `at` is a member.
    #[inline]
    fn take(&self, text: &str, at: usize) -> Option<usize> {
        let byte = *text.as_bytes().get(at)?;
        if byte.is_ascii() {
            return self.has_ascii(byte).then_some(at + 1);
        }
        let found = text.get(at..)?.chars().next()?;
        (self.ranges.iter().any(|range| range.contains(&found)) != self.negated).then(|| at + found.len_utf8())
    }
}

/// A text with wildcards: `?` is one character, `*` any run, `[a-c]` one of a set, `[!a-c]` one outside it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Glob {
    /// What stands before the first `*`.
    head: Vec<Class>,
    /// What stands after each `*`.
    pieces: Vec<Vec<Class>>,
}

impl Glob {
    /// None if a bracket is not closed.
    pub fn new(pattern: &str) -> Option<Self> {
        let (mut head, mut pieces) = (Vec::new(), Vec::new());
        let mut chars = pattern.chars();
        while let Some(next) = chars.next() {
            let class = match next {
                '*' => {
                    pieces.push(Vec::new());
                    continue;
                }
                '?' => Class::new(Vec::new(), true),
                '[' => {
                    let (set, rest) = chars.as_str().split_once(']')?;
                    chars = rest.chars();
                    let members = set.strip_prefix('!').filter(|members| !members.is_empty());
                    Class::new(ranges(members.unwrap_or(set)), members.is_some())
                }
                other => Class::new(vec![other..=other], false),
            };
            pieces.last_mut().unwrap_or(&mut head).push(class);
        }
        Some(Self { head, pieces })
    }

    /// Whether an ASCII text that matches can have this byte at this place; None is past its end.
    pub fn allows(&self, place: usize, byte: Option<u8>) -> bool {
        match self.head.get(place) {
            Some(class) => byte.is_some_and(|byte| class.has_ascii(byte)),
            None => byte.is_none() || !self.pieces.is_empty(),
        }
    }

    /// Whether every ASCII text matches whose first `places` it allows.
    pub fn is_settled_within(&self, places: usize) -> bool {
        self.head.len() < places && self.pieces.iter().all(Vec::is_empty)
    }

    pub fn matches(&self, text: &str) -> bool {
        let Some(start) = take_all(&self.head, text, 0) else { return false };
        let Some((last, middle)) = self.pieces.split_last() else { return start == text.len() };
        // The earliest place for a piece leaves the most room for the others.
        let Some(start) = middle.iter().try_fold(start, |at, piece| find(piece, text, at)) else { return false };
        let Some(length) = last.len().checked_sub(1) else { return true };
        text[start..].char_indices().nth_back(length).is_some_and(|(at, _)| take_all(last, text, start + at).is_some())
    }
}

#[inline]
fn take_all(classes: &[Class], text: &str, at: usize) -> Option<usize> {
    classes.iter().try_fold(at, |at, class| class.take(text, at))
}

/// Where the first occurrence of `piece` from `start` on ends.
fn find(piece: &[Class], text: &str, start: usize) -> Option<usize> {
    let Some(first) = piece.first() else { return Some(start) };
    let bytes = (start..).zip(&text.as_bytes()[start..]);
    bytes.filter(|&(_, &byte)| first.has_ascii(byte) || !byte.is_ascii()).find_map(|(at, _)| take_all(piece, text, at))
}

fn ranges(set: &str) -> Vec<RangeInclusive<char>> {
    let chars: Vec<char> = set.chars().collect();
    let (mut rest, mut ranges) = (chars.as_slice(), Vec::new());
    loop {
        rest = match rest {
            [low, '-', high, rest @ ..] => {
                ranges.push(*low..=*high);
                rest
            }
            [one, rest @ ..] => {
                ranges.push(*one..=*one);
                rest
            }
            [] => return ranges,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_agree_with_regular_expressions() {
        let pieces = [
            ("a", "a"),
            ("u", "u"),
            ("ü", "ü"),
            ("?", "."),
            ("*", ".*"),
            ("[a-b]", "[a-b]"),
            ("[!a]", "[^a]"),
            ("[*]", r"\*"),
        ];
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let (glob, regex): (String, String) = (0..random.usize(0..5)).map(|_| pieces[random.usize(..8)]).unzip();
            let (compiled, regex) = (Glob::new(&glob).unwrap(), regex::Regex::new(&format!("^{regex}$")).unwrap());
            for _ in 0..40 {
                let text: String = (0..random.usize(0..5)).map(|_| ['a', 'b', 'ü', '*'][random.usize(..4)]).collect();
                assert_eq!(compiled.matches(&text), regex.is_match(&text), "{glob} on {text}");
            }
        }
    }

    #[test]
    fn an_open_bracket_is_refused() {
        assert!(Glob::new("T[pn*").is_none());
    }
}
